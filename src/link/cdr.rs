//! CDR, the encoding of ROS 2 messages: each number is aligned to its size, counted from after a four-byte header.

use serde_json::Value as Json;

use super::definition::{Count, Definition, Field, Kind};
use super::message::{List, MAX_ELEMENTS, NAME_FIELDS, NAME_LISTS, Scalar, Value};

const MAX_DEPTH: usize = 32;
/// The most values that are kept of one message.
const MAX_VALUES: usize = 1_000_000;
/// A writer may fill a message up to a multiple of four bytes.
const MAX_PADDING: usize = 3;
const LITTLE_ENDIAN: [u8; 4] = [0, 1, 0, 0];

/// Encodes a message as rosbridge writes it in JSON. A float that is `null` there is infinite.
pub fn encode(definition: &Definition, message: &Json) -> Vec<u8> {
    let mut body = Vec::new();
    put(definition, Kind::Message(0), message, &mut body);
    [&LITTLE_ENDIAN[..], &body].concat()
}

fn put(definition: &Definition, kind: Kind, value: &Json, body: &mut Vec<u8>) {
    fn aligned(bytes: &[u8], body: &mut Vec<u8>) {
        body.resize(body.len().next_multiple_of(bytes.len()), 0);
        body.extend(bytes);
    }
    let float = || value.as_f64().unwrap_or(f64::INFINITY);
    match kind {
        Kind::Bool => body.push((*value == true).into()),
        Kind::Signed(size) | Kind::Unsigned(size) => aligned(&value.as_i64().unwrap_or(0).to_le_bytes()[..size], body),
        Kind::Float(4) => aligned(&(float() as f32).to_le_bytes(), body),
        Kind::Float(_) => aligned(&float().to_le_bytes(), body),
        Kind::Text => {
            let text = value.as_str().unwrap_or_default();
            aligned(&(text.len() as u32 + 1).to_le_bytes(), body);
            body.extend(text.bytes().chain([0]));
        }
        Kind::Message(at) => {
            for Field { name, kind, count } in &definition.0[at] {
                let items = value[name].as_array().map_or(std::slice::from_ref(&value[name]), Vec::as_slice);
                if matches!(count, Count::Any) {
                    aligned(&(items.len() as u32).to_le_bytes(), body);
                }
                items.iter().for_each(|item| put(definition, *kind, item, body));
            }
        }
    }
}

/// Bytes that don't fit the definition are refused: every field after a missing one would be read out of place.
///
/// Of each list it keeps the first `elements`, and more if they could have names.
pub fn decode<'a>(definition: &'a Definition, data: &'a [u8], elements: usize) -> Result<Value<'a>, String> {
    let (header, body) = data.split_first_chunk().ok_or(ENDS_EARLY)?;
    let is_big_endian = match *header {
        [0, 0, _, _] => true,
        [0, 1, _, _] => false,
        [0, 2 | 3, _, _] => return Err("it is in CDR with parameter lists, and only plain CDR is read".into()),
        [0, 6..=11 | 16..=21, _, _] => return Err("it is in XCDR2, and only plain CDR is read".into()),
        _ => return Err("it is not in plain CDR".into()),
    };
    let kept_elements = if has_names(definition) { MAX_ELEMENTS } else { elements };
    let mut decoder = Decoder { definition, body, at: 0, is_big_endian, kept_elements, values: 0 };
    let message = decoder.value(Kind::Message(0), 0)?;
    let left_over = body.len() - decoder.at;
    if left_over > MAX_PADDING {
        return Err(format!("it is {left_over} bytes longer than its type says"));
    }
    Ok(message)
}

/// Whether the elements of some list could have names.
fn has_names(definition: &Definition) -> bool {
    let is_name = |name: &str| NAME_LISTS.contains(&name) || NAME_FIELDS.contains(&name);
    definition.0.iter().flatten().any(|field| is_name(&field.name))
}

const ENDS_EARLY: &str = "it is shorter than its type says";

struct Decoder<'a> {
    definition: &'a Definition,
    body: &'a [u8],
    at: usize,
    is_big_endian: bool,
    /// Of each list.
    kept_elements: usize,
    /// Those that are held now.
    values: usize,
}

impl<'a> Decoder<'a> {
    fn take(&mut self, length: usize, alignment: usize) -> Result<&'a [u8], &'static str> {
        let start = self.at.next_multiple_of(alignment);
        let bytes = self.body.get(start..).and_then(|rest| rest.get(..length)).ok_or(ENDS_EARLY)?;
        self.at = start + length;
        Ok(bytes)
    }

    fn number(&mut self, size: usize) -> Result<u64, &'static str> {
        let bytes = self.take(size, size)?.iter();
        let add = |sum: u64, byte: &u8| sum << 8 | u64::from(*byte);
        Ok(if self.is_big_endian { bytes.fold(0, add) } else { bytes.rfold(0, add) })
    }

    /// Every value takes a byte at least, so the work is bounded by the message's length.
    fn value(&mut self, kind: Kind, depth: usize) -> Result<Value<'a>, &'static str> {
        self.values += 1;
        if self.values > MAX_VALUES {
            return Err("it has more values than the limit of a million");
        }
        let scalar = match kind {
            Kind::Bool => match self.number(1)? {
                0 => Scalar::Bool(false),
                1 => Scalar::Bool(true),
                _ => return Err("it doesn't fit its type: a `bool` is neither 0 nor 1"),
            },
            Kind::Signed(size) => {
                let unused_bits = 64 - 8 * size;
                Scalar::Signed((self.number(size)? << unused_bits).cast_signed() >> unused_bits)
            }
            Kind::Unsigned(size) => Scalar::Unsigned(self.number(size)?),
            Kind::Float(4) => Scalar::Single(f32::from_bits(self.number(4)? as u32)),
            Kind::Float(_) => Scalar::Double(f64::from_bits(self.number(8)?)),
            Kind::Text => self.text()?,
            Kind::Message(at) => return self.message(at, depth),
        };
        Ok(Value::Scalar(scalar))
    }

    fn text(&mut self) -> Result<Scalar<'a>, &'static str> {
        let length = self.number(4)? as usize;
        let mut bytes = self.take(length, 1)?;
        if bytes.last().is_some_and(|last| *last != 0) {
            return Err("it doesn't fit its type: a `string` has no zero at its end");
        }
        while let Some(shorter) = bytes.strip_suffix(&[0]) {
            bytes = shorter;
        }
        Ok(Scalar::Text(String::from_utf8_lossy(bytes)))
    }

    fn message(&mut self, at: usize, depth: usize) -> Result<Value<'a>, &'static str> {
        if depth == MAX_DEPTH {
            return Err("its types are nested too deeply");
        }
        let fields = &self.definition.0[at];
        // ROS gives a type with no fields one byte.
        if fields.is_empty() {
            self.take(1, 1)?;
        }
        let mut values = Vec::with_capacity(fields.len());
        for Field { name, kind, count } in fields {
            let value = match count {
                Count::One => self.value(*kind, depth + 1)?,
                Count::Fixed(length) => self.list(*kind, *length, depth + 1)?,
                Count::Any => {
                    let length = self.number(4)? as usize;
                    self.list(*kind, length, depth + 1)?
                }
            };
            values.push((name.into(), value));
        }
        Ok(Value::Fields(values))
    }

    fn list(&mut self, kind: Kind, length: usize, depth: usize) -> Result<Value<'a>, &'static str> {
        self.values += 1;
        let mut kept = Vec::new();
        for _ in 0..length.min(self.kept_elements) {
            kept.push(self.value(kind, depth)?);
        }
        if length > kept.len() {
            self.skip(kind, length - kept.len(), depth)?;
        }
        Ok(Value::List(List { kept, length }))
    }

    fn skip(&mut self, kind: Kind, count: usize, depth: usize) -> Result<(), &'static str> {
        if let Kind::Signed(size) | Kind::Unsigned(size) | Kind::Float(size) = kind {
            self.take(count.saturating_mul(size), size)?;
            return Ok(());
        }
        let held = self.values;
        for _ in 0..count {
            self.value(kind, depth)?;
            self.values = held;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn show(path: &str, value: &Value) -> Vec<String> {
        match value {
            Value::Scalar(scalar) => vec![format!("{path}={scalar}")],
            Value::List(list) => {
                list.kept.iter().enumerate().flat_map(|(at, item)| show(&format!("{path}.{at}"), item)).collect()
            }
            Value::Fields(fields) => {
                fields.iter().flat_map(|(name, field)| show(&format!("{path}.{name}"), field)).collect()
            }
        }
    }

    fn check(text: &str, data: &[u8]) -> String {
        match Definition::parse("p/msg/M", text) {
            Ok(definition) => decode(&definition, data, 16).map_or_else(|why| why, |value| show("", &value).join(" ")),
            Err(why) => why,
        }
    }

    #[test]
    fn a_definition_needs_no_newline_beside_its_separators() {
        let data = [0, 1, 0, 0, 1, 2, 3];
        for joint in ["\n=====\n", "=====\n", "=====", "\n=====", " # note=====\n", "\nint8 K=1=====\n", "\r=====\r"] {
            let text =
                format!("Inner inner\nint8 last{joint}MSG: p/Inner\nint8 low\nint8 high{joint}MSG: p/Other\nbool x");
            assert_eq!(check(&text, &data), ".inner.low=1 .inner.high=2 .last=3", "{joint:?}");
        }
    }

    #[test]
    fn a_type_may_be_defined_twice_only_in_the_same_way() {
        let text = "Inner inner\n===\nMSG: p/Inner\nint8 x\n===\nMSG: p/Inner\n";
        assert_eq!(check(&format!("{text}int8 x"), &[0, 1, 0, 0, 255]), ".inner.x=-1");
        assert_eq!(check(&format!("{text}uint8 x"), &[0, 1, 0, 0, 255]), "the type `p/Inner` is defined in two ways");
    }

    #[test]
    fn bytes_that_do_not_fit_the_type_are_refused_and_padding_is_not() {
        assert_eq!(check("bool on", &[0, 1, 0, 3, 1, 0, 0, 0]), ".on=true");
        assert_eq!(check("bool on", &[0, 1, 0, 0, 1, 0, 0, 0, 0]), "it is 4 bytes longer than its type says");
        assert!(check("bool on", &[0, 1, 0, 0, 7]).contains("neither 0 nor 1"));
        assert!(check("string word", &[0, 1, 0, 0, 2, 0, 0, 0, b'h', b'i']).contains("no zero at its end"));
        assert!(check("bool on", &[0, 7, 0, 0, 1]).contains("XCDR2"));
    }

    #[test]
    fn a_field_after_a_long_list_is_read_in_its_place() {
        for ty in ["uint8", "bool"] {
            let data = [&LITTLE_ENDIAN[..], &[1; 40], &[9]].concat();
            assert!(check(&format!("{ty}[40] all\nint8 last"), &data).ends_with(" .last=9"));
        }
    }

    #[test]
    fn fields_are_aligned_in_either_byte_order() {
        let text =
            "int8 OFF = 0 # a constant\nbool on true\nInner[<=2] parts\nstring<=9 word\n===\nMSG: p/Inner\nint16 x";
        let little = [0, 1, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 0xfe, 0xff, 3, 0, 3, 0, 0, 0, b'h', b'i', 0];
        let big = [0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 2, 0xff, 0xfe, 0, 3, 0, 0, 0, 3, b'h', b'i', 0];
        for data in [little, big] {
            assert_eq!(check(text, &data), ".on=true .parts.0.x=-2 .parts.1.x=3 .word=hi");
        }
        let message = serde_json::json!({"on": true, "parts": [{"x": -2}, {"x": 3}], "word": "hi"});
        assert_eq!(encode(&Definition::parse("p/M", text).unwrap(), &message), little);
        assert_eq!(check(text, &little[..22]), ENDS_EARLY);
    }

    #[test]
    fn endless_types_and_counts_are_refused_at_once() {
        assert_eq!(check("M again", &[0, 1, 0, 0, 0]), "its types are nested too deeply");
        assert_eq!(check("E[] all\n===\nMSG: p/E", &[0, 1, 0, 0, 255, 255, 255, 255, 0]), ENDS_EARLY);
    }
}
