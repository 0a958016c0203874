//! Python's operators, as far as xacro's expressions have them.

use std::cmp::Ordering;

use super::value::{Value, look_up};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    DivideDown,
    Remainder,
    Power,
}

impl Arithmetic {
    pub const SUMS: [(&str, Self); 2] = [("+", Self::Add), ("-", Self::Subtract)];
    pub const PRODUCTS: [(&str, Self); 4] =
        [("*", Self::Multiply), ("/", Self::Divide), ("//", Self::DivideDown), ("%", Self::Remainder)];

    pub fn apply(self, left: &Value, right: &Value) -> Result<Value, String> {
        match (self, left, right) {
            (Self::Add, Value::Text(left), Value::Text(right)) => return Ok(Value::text(format!("{left}{right}"))),
            (Self::Add, Value::List(_), Value::List(_)) => {
                return Ok(Value::list([left.items()?, right.items()?].concat()));
            }
            _ => {}
        }
        let left_number = left.as_number()?;
        let right_number = right.as_number()?;
        if matches!(self, Self::Divide | Self::DivideDown | Self::Remainder) && right_number == 0.0 {
            return Err("this divides by zero".into());
        }
        let gives_fraction = self == Self::Divide || (self == Self::Power && right_number < 0.0);
        if left.is_whole() && right.is_whole() && !gives_fraction {
            return Ok(Value::Int(
                self.on_wholes(left.as_whole()?, right.as_whole()?).ok_or("a whole number is too large")?,
            ));
        }
        Ok(Value::Float(self.on_numbers(left_number, right_number)))
    }

    fn on_wholes(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide | Self::DivideDown => {
                left.checked_sub(Self::Remainder.on_wholes(left, right)?)?.checked_div(right)
            }
            // It has the sign of the divisor.
            Self::Remainder => left.checked_rem(right)?.checked_add(right)?.checked_rem(right),
            Self::Power => left.checked_pow(right.try_into().ok()?),
        }
    }

    fn on_numbers(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::DivideDown => ((left - Self::Remainder.on_numbers(left, right)) / right).round(),
            Self::Remainder => {
                let remainder = left % right;
                if remainder != 0.0 && (remainder < 0.0) != (right < 0.0) { remainder + right } else { remainder }
            }
            Self::Power => left.powf(right),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    NotIn,
    Is,
    IsNot,
}

impl Comparison {
    pub const ALL: [(&str, Self); 10] = [
        ("==", Self::Equal),
        ("!=", Self::Unequal),
        ("<", Self::Less),
        ("<=", Self::AtMost),
        (">", Self::Greater),
        (">=", Self::AtLeast),
        ("in", Self::In),
        ("not in", Self::NotIn),
        ("is not", Self::IsNot),
        ("is", Self::Is),
    ];

    pub fn holds(self, left: &Value, right: &Value) -> Result<bool, String> {
        let is_same = || std::mem::discriminant(left) == std::mem::discriminant(right) && left == right;
        Ok(match self {
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::Less => order(left, right)?.is_some_and(Ordering::is_lt),
            Self::AtMost => order(left, right)?.is_some_and(Ordering::is_le),
            Self::Greater => order(left, right)?.is_some_and(Ordering::is_gt),
            Self::AtLeast => order(left, right)?.is_some_and(Ordering::is_ge),
            Self::In => contains(right, left)?,
            Self::NotIn => !contains(right, left)?,
            Self::Is => is_same(),
            Self::IsNot => !is_same(),
        })
    }
}

fn order(left: &Value, right: &Value) -> Result<Option<Ordering>, String> {
    if let (Value::Text(left), Value::Text(right)) = (left, right) {
        return Ok(Some(left.cmp(right)));
    }
    Ok(left.as_number()?.partial_cmp(&right.as_number()?))
}

fn contains(whole: &Value, part: &Value) -> Result<bool, String> {
    match whole {
        Value::Text(text) => Ok(text.contains(part.as_text()?)),
        _ => Ok(whole.items()?.contains(part)),
    }
}

/// `whole[key]`.
pub fn index(whole: &Value, key: &Value) -> Result<Value, String> {
    if let Value::Dictionary(entries) = whole {
        return look_up(entries, key).cloned().ok_or_else(|| key.is_not("a key of this dictionary"));
    }
    let mut items = whole.items()?;
    Ok(items.swap_remove(position(key, items.len())?))
}

/// One that is below 0 counts from the end.
pub fn position(key: &Value, length: usize) -> Result<usize, String> {
    let written = key.as_whole()?;
    let position = usize::try_from(if written < 0 { written + length as i64 } else { written }).ok();
    position.filter(|position| *position < length).ok_or_else(|| format!("there is no item {written} among {length}"))
}

/// `whole[start:end]`.
pub fn slice(whole: &Value, start: &Value, end: &Value) -> Result<Value, String> {
    let items = whole.items()?;
    let length = items.len() as i64;
    let bound = |value: &Value, default: i64| {
        let written = if matches!(value, Value::None) { default } else { value.as_whole()? };
        let from_start = if written < 0 { written + length } else { written };
        Ok::<_, String>(from_start.clamp(0, length) as usize)
    };
    let part = items.get(bound(start, 0)?..bound(end, length)?).unwrap_or_default();
    Ok(match whole {
        Value::Text(_) => Value::text(part.iter().map(Value::to_string).collect::<String>()),
        _ => Value::list(part.to_vec()),
    })
}
