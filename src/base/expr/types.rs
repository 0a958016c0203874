//! The types of signals, and how their values are written.

use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Bool,
    Number,
    /// One of these names.
    Enum(Arc<[String]>),
    /// A column of a log that held only 0 and 1: a number, or a condition.
    Bit,
    /// A column of a log that held these words. A formula may name others, which then never match.
    Words(Arc<[String]>),
}

impl Type {
    pub fn enumeration<S: ToString>(names: impl IntoIterator<Item = S>) -> Self {
        Self::Enum(names.into_iter().map(|name| name.to_string()).collect())
    }

    /// Every value as it is written, in order; none for numbers.
    pub fn values(&self) -> Vec<&str> {
        match self {
            Self::Bool => vec!["false", "true"],
            Self::Number | Self::Bit => Vec::new(),
            Self::Enum(names) | Self::Words(names) => names.iter().map(String::as_str).collect(),
        }
    }

    /// Writes a value of this type as logs and messages show it.
    pub fn show(&self, value: f64) -> impl fmt::Display {
        fmt::from_fn(move |f| match self {
            Self::Bool => write!(f, "{}", value != 0.0),
            Self::Number | Self::Bit => write!(f, "{value}"),
            Self::Enum(names) | Self::Words(names) => f.write_str(&names[value as usize]),
        })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("true or false"),
            Self::Number | Self::Bit => f.write_str("a number"),
            Self::Enum(names) => write!(f, "one of {}", names.join(", ")),
            Self::Words(words) => {
                // A column of numbers becomes words through one odd cell, and that is the one to show.
                let is_number = |word: &str| word.parse().is_ok_and(f64::is_finite);
                match words.iter().find(|word| !is_number(word)) {
                    Some(word) => write!(f, "a signal that holds words such as `{word}`"),
                    None => f.write_str("a signal that holds words"),
                }
            }
        }
    }
}
