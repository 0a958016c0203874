//! The methods of Python's texts, lists and dictionaries that xacro's expressions can call.

use std::cell::RefCell;

use super::operators::position;
use super::value::{Entry, Value, look_up};

/// In bytes, of a text that one call makes.
const MAX_LENGTH: usize = 1 << 20;

pub fn call(owner: &Value, name: &str, arguments: &[Value]) -> Result<Value, String> {
    let result = match owner {
        Value::Text(text) => of_text(text, name, arguments)?,
        Value::List(items) => of_list(items, name, arguments)?,
        Value::Dictionary(entries) => of_dictionary(entries, name, arguments),
        _ => None,
    };
    result.ok_or_else(|| format!("the method `{name}` is not supported here"))
}

fn of_text(text: &str, name: &str, arguments: &[Value]) -> Result<Option<Value>, String> {
    Ok(Some(match (name, arguments) {
        ("lower", []) => Value::text(text.to_lowercase()),
        ("upper", []) => Value::text(text.to_uppercase()),
        ("strip", []) => Value::text(text.trim()),
        ("strip", [Value::Text(letters)]) if letters.len() < 256 => {
            Value::text(text.trim_matches(|letter| letters.contains(letter)))
        }
        ("split", []) => Value::list(text.split_whitespace().map(Value::text)),
        ("split", [Value::Text(separator)]) if !separator.is_empty() => {
            Value::list(text.split(&**separator).map(Value::text))
        }
        ("startswith", [start]) => Value::Bool(alternatives(start)?.iter().any(|start| text.starts_with(start))),
        ("endswith", [end]) => Value::Bool(alternatives(end)?.iter().any(|end| text.ends_with(end))),
        ("find", [Value::Text(part)]) => {
            Value::Int(text.find(&**part).map_or(-1, |at| text[..at].chars().count() as i64))
        }
        ("replace", [Value::Text(old), Value::Text(new)]) => {
            require_short(text.matches(&**old).count(), new)?;
            Value::text(text.replace(&**old, new))
        }
        ("join", [list]) => {
            let parts = texts(list)?;
            require_short(parts.len(), text)?;
            Value::text(parts.join(text))
        }
        _ => return Ok(None),
    }))
}

/// One text, or those in a list.
fn alternatives(value: &Value) -> Result<Vec<String>, String> {
    if let Value::Text(text) = value { Ok(vec![text.to_string()]) } else { texts(value) }
}

fn texts(list: &Value) -> Result<Vec<String>, String> {
    list.items()?.iter().map(|item| item.as_text().map(str::to_owned)).collect()
}

fn require_short(copies: usize, text: &str) -> Result<(), String> {
    if copies.saturating_mul(text.len()) > MAX_LENGTH {
        return Err(format!("this makes a text of more than {MAX_LENGTH} bytes"));
    }
    Ok(())
}

fn of_list(items: &RefCell<Vec<Value>>, name: &str, arguments: &[Value]) -> Result<Option<Value>, String> {
    let length = items.borrow().len();
    let index = match (name, arguments) {
        ("pop", []) => position(&Value::Int(-1), length)?,
        ("pop", [index]) => position(index, length)?,
        ("copy", []) => return Ok(Some(Value::list(items.borrow().clone()))),
        _ => return Ok(None),
    };
    Ok(Some(items.borrow_mut().remove(index)))
}

fn of_dictionary(entries: &[Entry], name: &str, arguments: &[Value]) -> Option<Value> {
    Some(match (name, arguments) {
        ("get", [key]) => look_up(entries, key).cloned().unwrap_or(Value::None),
        ("get", [key, default]) => look_up(entries, key).unwrap_or(default).clone(),
        ("keys", []) => Value::list(entries.iter().map(|entry| entry.key.clone())),
        ("values", []) => Value::list(entries.iter().map(|entry| entry.value.clone())),
        ("items", []) => Value::list(entries.iter().map(|entry| Value::list([entry.key.clone(), entry.value.clone()]))),
        _ => return None,
    })
}
