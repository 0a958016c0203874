//! The constants and functions that xacro takes from Python, and that need nothing but their arguments.

use std::f64::consts::{E, PI, TAU};

use super::operators::{Arithmetic, Comparison};
use super::value::{Entry, Value};

/// Of a list that one call makes.
const MAX_ITEMS: i64 = 100_000;

pub fn constant(name: &str) -> Option<Value> {
    let number = match name {
        "pi" => PI,
        "tau" => TAU,
        "e" => E,
        "inf" => f64::INFINITY,
        "nan" => f64::NAN,
        _ => return None,
    };
    Some(Value::Float(number))
}

pub fn call(name: &str, arguments: &[Value]) -> Result<Value, String> {
    if let (Some(function), [argument]) = (of_one_number(name), arguments) {
        return defined(name, function(argument.as_number()?));
    }
    if let (Some(function), [first, second]) = (of_two_numbers(name), arguments) {
        return defined(name, function(first.as_number()?, second.as_number()?));
    }
    match (name, arguments) {
        ("abs", [Value::Int(whole)]) => Ok(Value::Int(whole.saturating_abs())),
        ("abs", [number]) => Ok(Value::Float(number.as_number()?.abs())),
        ("floor", [number]) => whole(number.as_number()?.floor()),
        ("ceil", [number]) => whole(number.as_number()?.ceil()),
        ("round", [number]) => whole(number.as_number()?.round_ties_even()),
        ("round", [number, digits]) => round(number, digits.as_whole()?),
        ("int", [Value::Text(text)]) => {
            text.trim().parse().map(Value::Int).map_err(|_| arguments[0].is_not("a whole number"))
        }
        ("int" | "trunc", [number]) => whole(number.as_number()?.trunc()),
        ("float", [Value::Text(text)]) => {
            text.trim().parse().map(Value::Float).map_err(|_| arguments[0].is_not("a number"))
        }
        ("float", [number]) => Ok(Value::Float(number.as_number()?)),
        ("bool", [value]) => Ok(Value::Bool(value.is_true())),
        ("str", [value]) => Ok(Value::text(value.to_string())),
        ("len", [value]) => Ok(Value::Int(value.items()?.len() as i64)),
        ("list" | "tuple", []) => Ok(Value::list([])),
        ("list" | "tuple", [value]) => Ok(Value::list(value.items()?)),
        ("range", [end]) => range(0, end.as_whole()?),
        ("range", [start, end]) => range(start.as_whole()?, end.as_whole()?),
        ("any", [list]) => Ok(Value::Bool(list.items()?.iter().any(Value::is_true))),
        ("all", [list]) => Ok(Value::Bool(list.items()?.iter().all(Value::is_true))),
        ("sum", [list]) => list.items()?.iter().try_fold(Value::Int(0), |sum, item| Arithmetic::Add.apply(&sum, item)),
        ("min", _) => extreme(arguments, Comparison::Less),
        ("max", _) => extreme(arguments, Comparison::Greater),
        // Every dictionary has its keys as members here.
        ("dotify", [dictionary]) => Ok(dictionary.clone()),
        _ => Err(format!("the function `{name}` is not supported with {} argument(s)", arguments.len())),
    }
}

fn of_one_number(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "radians" => f64::to_radians,
        "degrees" => f64::to_degrees,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "log" => f64::ln,
        "log2" => f64::log2,
        "log10" => f64::log10,
        "fabs" => f64::abs,
        _ => return None,
    })
}

fn of_two_numbers(name: &str) -> Option<fn(f64, f64) -> f64> {
    Some(match name {
        "atan2" => f64::atan2,
        "hypot" => f64::hypot,
        "pow" => f64::powf,
        "log" => f64::log,
        "copysign" => f64::copysign,
        "fmod" => |left, right| left % right,
        _ => return None,
    })
}

fn defined(function: &str, result: f64) -> Result<Value, String> {
    if result.is_nan() { Err(format!("`{function}` is not defined for this value")) } else { Ok(Value::Float(result)) }
}

fn whole(number: f64) -> Result<Value, String> {
    if number.abs() < 1e18 { Ok(Value::Int(number as i64)) } else { Err(format!("{number:e} is no whole number")) }
}

fn round(value: &Value, digits: i64) -> Result<Value, String> {
    let digits = usize::try_from(digits).map_err(|_| "`round` is not supported with digits below 0")?.min(400);
    if value.is_whole() {
        return Ok(value.clone());
    }
    let number = value.as_number()?;
    Ok(Value::Float(format!("{number:.digits$}").parse().unwrap_or(number)))
}

fn range(start: i64, end: i64) -> Result<Value, String> {
    if end.saturating_sub(start) > MAX_ITEMS {
        return Err(format!("a `range` may have {MAX_ITEMS} items at most"));
    }
    Ok(Value::list((start..end).map(Value::Int)))
}

/// The one that `beats` the others, among several arguments or the items of one.
fn extreme(arguments: &[Value], beats: Comparison) -> Result<Value, String> {
    let items = if let [list] = arguments { list.items()? } else { arguments.to_vec() };
    let mut best = items.first().ok_or("an empty list has no least or greatest item")?;
    for item in &items {
        if beats.holds(item, best)? {
            best = item;
        }
    }
    Ok(best.clone())
}

/// `dict(a=1)`, `dict(other, a=1)` or `dict([('a', 1)])`.
pub fn dictionary(arguments: &[Value], keywords: Vec<Entry>) -> Result<Value, String> {
    let mut entries = Vec::new();
    match arguments {
        [] => {}
        [Value::Dictionary(other)] => entries.extend_from_slice(other),
        [pairs] => {
            for pair in pairs.items()? {
                let [key, value] = pair.items()?.try_into().map_err(|_| pair.is_not("a pair"))?;
                entries.push(Entry { key, value });
            }
        }
        _ => return Err("`dict` takes one argument without a name at most".into()),
    }
    entries.extend(keywords);
    Value::dictionary(entries)
}
