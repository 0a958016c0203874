//! The checker's values in JSON.

use serde_json::{Value as Json, json};

use super::prism::Type;

/// Below this size, a double holds every whole number.
const MAX_WHOLE: f64 = (1u64 << 53) as f64;

/// A value that is unknown is `null`, and an infinite one is a string, since JSON has no such numbers.
pub fn to_json(value: f64, ty: Type) -> Json {
    if value.is_nan() {
        return Json::Null;
    }
    if value.is_infinite() {
        return json!(ty.show(value));
    }
    match ty {
        Type::Bool => json!(value != 0.0),
        Type::Int if value.abs() < MAX_WHOLE => json!(value as i64),
        // Adding 0 turns -0 into 0.
        _ => json!(value + 0.0),
    }
}
