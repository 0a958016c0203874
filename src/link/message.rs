//! A decoded message: a tree of values, from CDR or from JSON.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

/// This many elements of a list always become signals by their place. Later ones do only if a formula asks for them.
pub const USUAL_ELEMENTS: usize = 16;
/// No more elements of any list are kept.
pub const MAX_ELEMENTS: usize = 4096;

/// Lists that name the elements of other lists. The first that a message has counts.
pub const NAME_LISTS: [&str; 4] = ["name", "names", "joint_names", "interface_names"];
/// Fields whose text names the element of a list that they are in.
pub const NAME_FIELDS: [&str; 4] = [CHILD_FRAME, "name", "key", "id"];
pub const CHILD_FRAME: &str = "child_frame_id";

/// What an empty string is called. In a CSV log, an empty cell leaves the value as it was.
const EMPTY: &str = "empty";

#[derive(Debug)]
pub enum Value<'a> {
    Scalar(Scalar<'a>),
    List(List<'a>),
    /// Names with their values, in their order. In JSON a name can come twice.
    Fields(Vec<(Cow<'a, str>, Value<'a>)>),
}

#[derive(Debug)]
pub struct List<'a> {
    /// Its first elements.
    pub kept: Vec<Value<'a>>,
    /// The count of all its elements, kept or not.
    pub length: usize,
}

#[derive(Debug)]
pub enum Scalar<'a> {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Single(f32),
    Double(f64),
    Text(Cow<'a, str>),
    Null,
}

impl Value<'_> {
    pub fn field(&self, name: &str) -> Option<&Self> {
        let Self::Fields(fields) = self else { return None };
        fields.iter().find(|(field, _)| field == name).map(|(_, value)| value)
    }

    /// The field of this name, if it holds a text that is not empty.
    pub fn text(&self, name: &str) -> Option<&str> {
        match self.field(name)? {
            Self::Scalar(Scalar::Text(text)) if !text.trim().is_empty() => Some(text),
            _ => None,
        }
    }
}

/// As a cell of a CSV log.
impl fmt::Display for Scalar<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Signed(value) => write!(f, "{value}"),
            Self::Unsigned(value) => write!(f, "{value}"),
            // With a fraction or an exponent, so that a large one isn't taken for a whole number that was rounded.
            Self::Single(value) => write!(f, "{value:?}"),
            Self::Double(value) => write!(f, "{value:?}"),
            Self::Text(text) if text.trim().is_empty() => f.write_str(EMPTY),
            Self::Text(text) => f.write_str(text),
            Self::Null => f.write_str("null"),
        }
    }
}

/// `serde_json`'s own tree would keep only the last of two fields of one name.
impl<'de> Deserialize<'de> for Value<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(JsonVisitor)
    }
}

struct JsonVisitor;

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = Value<'de>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Value::Scalar(Scalar::Null))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(Value::Scalar(Scalar::Bool(value)))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(Value::Scalar(Scalar::Signed(value)))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Self::Value, E> {
        Ok(Value::Scalar(Scalar::Unsigned(value)))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self::Value, E> {
        Ok(Value::Scalar(Scalar::Double(value)))
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Value::Scalar(Scalar::Text(text.to_owned().into())))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut list = List { kept: Vec::new(), length: 0 };
        while let Some(item) = items.next_element()? {
            if list.length < MAX_ELEMENTS {
                list.kept.push(item);
            }
            list.length += 1;
        }
        Ok(Value::List(list))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut fields = Vec::new();
        while let Some((name, value)) = entries.next_entry::<String, Value>()? {
            fields.push((name.into(), value));
        }
        Ok(Value::Fields(fields))
    }
}
