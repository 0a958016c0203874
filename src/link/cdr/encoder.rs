//! Writes a message as CDR.

use serde_json::Value as Json;

use crate::link::definition::{Count, Definition, Field, Kind};

/// The header of plain CDR with the least significant byte first.
pub const LITTLE_ENDIAN: [u8; 4] = [0, 1, 0, 0];

/// Encodes a message as rosbridge writes it in JSON. A float that is `null` there is infinite.
pub fn encode(definition: &Definition, message: &Json) -> Vec<u8> {
    let mut encoder = Encoder { definition, body: Vec::new() };
    encoder.value(Kind::WHOLE_MESSAGE, message);
    [LITTLE_ENDIAN.as_slice(), &encoder.body].concat()
}

struct Encoder<'a> {
    definition: &'a Definition,
    body: Vec<u8>,
}

impl Encoder<'_> {
    fn value(&mut self, kind: Kind, value: &Json) {
        let float = || value.as_f64().unwrap_or(f64::INFINITY);
        match kind {
            Kind::Bool => self.body.push(u8::from(value.as_bool().unwrap_or(false))),
            Kind::Signed(size) | Kind::Unsigned(size) => {
                self.number(&value.as_i64().unwrap_or(0).to_le_bytes()[..size])
            }
            Kind::Float(4) => self.number(&(float() as f32).to_le_bytes()),
            Kind::Float(_) => self.number(&float().to_le_bytes()),
            Kind::Text => self.text(value.as_str().unwrap_or_default()),
            Kind::Message(index) => {
                for field in &self.definition.types[index] {
                    self.field(field, &value[&field.name]);
                }
            }
        }
    }

    fn field(&mut self, field: &Field, value: &Json) {
        let items = match value {
            Json::Array(items) => items.as_slice(),
            single => std::slice::from_ref(single),
        };
        if matches!(field.count, Count::Any) {
            self.length(items.len());
        }
        for item in items {
            self.value(field.kind, item);
        }
    }

    /// A text ends with a zero, which its length counts.
    fn text(&mut self, text: &str) {
        self.length(text.len() + 1);
        self.body.extend(text.as_bytes());
        self.body.push(0);
    }

    fn length(&mut self, length: usize) {
        self.number(&(length as u32).to_le_bytes());
    }

    fn number(&mut self, bytes: &[u8]) {
        let aligned_start = self.body.len().next_multiple_of(bytes.len());
        self.body.resize(aligned_start, 0);
        self.body.extend(bytes);
    }
}
