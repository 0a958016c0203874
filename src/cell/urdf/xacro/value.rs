//! The values of xacro's expressions, which are Python's.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use indexmap::IndexMap;

use super::scopes::ScopeId;

/// A dictionary is searched from its start.
const MAX_ENTRIES: usize = 2000;

#[derive(Clone, Debug)]
pub enum Value {
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(Rc<str>),
    /// A tuple too. Only `pop` changes it, so it can't come to hold itself.
    List(Rc<RefCell<Vec<Value>>>),
    Dictionary(Rc<[Entry]>),
    /// What an `include` with `ns` has defined.
    Namespace(ScopeId),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: Value,
    pub value: Value,
}

impl Value {
    pub fn text(text: impl Into<Rc<str>>) -> Self {
        Self::Text(text.into())
    }

    pub fn list(items: impl IntoIterator<Item = Value>) -> Self {
        Self::List(Rc::new(RefCell::new(items.into_iter().collect())))
    }

    /// Of two entries with the same key, the later gives the value.
    pub fn dictionary(entries: Vec<Entry>) -> Result<Self, String> {
        let mut by_key = IndexMap::new();
        for entry in entries {
            if matches!(entry.key, Self::List(_) | Self::Dictionary(_)) {
                return Err(entry.key.is_not("a key"));
            }
            by_key.insert(entry.key.quoted(), entry);
        }
        if by_key.len() > MAX_ENTRIES {
            return Err(format!("a dictionary may have {MAX_ENTRIES} entries at most"));
        }
        Ok(Self::Dictionary(by_key.into_values().collect()))
    }

    /// A property or a parameter that reads as a number or a truth value is one. Single quotes keep it a text.
    pub fn into_literal(self) -> Self {
        let Self::Text(text) = &self else { return self };
        if let Some(quoted) = text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) {
            return Self::text(quoted);
        }
        if let Ok(whole) = text.trim().parse() {
            return Self::Int(whole);
        }
        if let Ok(number) = text.trim().parse() {
            return Self::Float(number);
        }
        match &**text {
            "true" | "True" => Self::Bool(true),
            "false" | "False" => Self::Bool(false),
            _ => self,
        }
    }

    pub fn is_true(&self) -> bool {
        match self {
            Self::None => false,
            Self::Bool(truth) => *truth,
            Self::Int(whole) => *whole != 0,
            Self::Float(number) => *number != 0.0,
            Self::Text(text) => !text.is_empty(),
            Self::List(items) => !items.borrow().is_empty(),
            Self::Dictionary(entries) => !entries.is_empty(),
            Self::Namespace(_) => true,
        }
    }

    /// As `xacro:if` takes it, which is stricter with a text than Python is.
    pub fn as_condition(&self) -> Result<bool, String> {
        let Self::Text(text) = self else { return Ok(self.is_true()) };
        match (text.trim(), text.trim().parse::<i64>()) {
            ("true" | "True", _) => Ok(true),
            ("false" | "False", _) => Ok(false),
            (_, Ok(whole)) => Ok(whole != 0),
            _ => Err(format!("the condition `{text:.80}` is neither true nor false")),
        }
    }

    pub fn as_whole(&self) -> Result<i64, String> {
        match self {
            Self::Bool(truth) => Ok(i64::from(*truth)),
            Self::Int(whole) => Ok(*whole),
            _ => Err(self.is_not("a whole number")),
        }
    }

    pub fn as_number(&self) -> Result<f64, String> {
        match self {
            Self::Float(number) => Ok(*number),
            Self::Bool(_) | Self::Int(_) => Ok(self.as_whole()? as f64),
            _ => Err(self.is_not("a number")),
        }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Bool(_) | Self::Int(_))
    }

    pub fn is_number(&self) -> bool {
        self.is_whole() || matches!(self, Self::Float(_))
    }

    pub fn as_text(&self) -> Result<&str, String> {
        if let Self::Text(text) = self { Ok(text) } else { Err(self.is_not("a text")) }
    }

    /// A list's items, a text's letters, or a dictionary's keys.
    pub fn items(&self) -> Result<Vec<Value>, String> {
        match self {
            Self::List(items) => Ok(items.borrow().clone()),
            Self::Text(text) => Ok(text.chars().map(|letter| Self::text(letter.to_string())).collect()),
            Self::Dictionary(entries) => Ok(entries.iter().map(|entry| entry.key.clone()).collect()),
            _ => Err(self.is_not("a list")),
        }
    }

    pub fn is_not(&self, expected: &str) -> String {
        match self {
            Self::List(_) => format!("a list is not {expected}"),
            Self::Dictionary(_) => format!("a dictionary is not {expected}"),
            _ => format!("{:.80} is not {expected}", self.quoted()),
        }
    }

    /// As it is written within a list.
    pub fn quoted(&self) -> String {
        if let Self::Text(text) = self { format!("'{text}'") } else { self.to_string() }
    }
}

pub fn look_up<'a>(entries: &'a [Entry], key: &Value) -> Option<&'a Value> {
    entries.iter().find(|entry| entry.key == *key).map(|entry| &entry.value)
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::None, Self::None) => true,
            (Self::Int(left), Self::Int(right)) => left == right,
            (Self::Text(left), Self::Text(right)) => left == right,
            (Self::List(left), Self::List(right)) => left == right,
            (Self::Dictionary(left), Self::Dictionary(right)) => {
                left.len() == right.len() && left.iter().all(|entry| look_up(right, &entry.key) == Some(&entry.value))
            }
            _ => self.is_number() && other.is_number() && self.as_number() == other.as_number(),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::None => f.write_str("None"),
            Self::Bool(truth) => f.write_str(if *truth { "True" } else { "False" }),
            Self::Int(whole) => write!(f, "{whole}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Text(text) => f.write_str(text),
            Self::List(items) => {
                let items: Vec<_> = items.borrow().iter().map(Self::quoted).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Self::Dictionary(entries) => {
                let show = |entry: &Entry| format!("{}: {}", entry.key.quoted(), entry.value.quoted());
                write!(f, "{{{}}}", entries.iter().map(show).collect::<Vec<_>>().join(", "))
            }
            Self::Namespace(_) => f.write_str("a namespace"),
        }
    }
}
