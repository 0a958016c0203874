//! Reads a message from CDR.

use crate::link::definition::{Count, Definition, Field, Kind};
use crate::link::message::{List, MAX_ELEMENTS, NAME_FIELDS, NAME_LISTS, Scalar, Value};

const MAX_DEPTH: usize = 32;
/// The most values that are kept of one message.
const MAX_VALUES: usize = 1_000_000;
/// A writer may fill a message up to a multiple of four bytes.
const MAX_PADDING: usize = 3;

pub const ENDS_EARLY: &str = "it is shorter than its type says";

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
    let mut decoder = Decoder { definition, body, position: 0, is_big_endian, kept_elements, values_held: 0 };
    let message = decoder.value(Kind::WHOLE_MESSAGE, 0)?;
    let left_over = body.len() - decoder.position;
    if left_over > MAX_PADDING {
        return Err(format!("it is {left_over} bytes longer than its type says"));
    }
    Ok(message)
}

/// Whether the elements of some list could have names.
fn has_names(definition: &Definition) -> bool {
    let is_name = |name: &str| NAME_LISTS.contains(&name) || NAME_FIELDS.contains(&name);
    definition.types.iter().flatten().any(|field| is_name(&field.name))
}

struct Decoder<'a> {
    definition: &'a Definition,
    body: &'a [u8],
    /// Of the next byte in `body`.
    position: usize,
    is_big_endian: bool,
    /// How many elements of each list are kept.
    kept_elements: usize,
    /// How many values are kept so far.
    values_held: usize,
}

impl<'a> Decoder<'a> {
    fn take(&mut self, length: usize, alignment: usize) -> Result<&'a [u8], &'static str> {
        let start = self.position.next_multiple_of(alignment);
        let bytes = self.body.get(start..).and_then(|rest| rest.get(..length)).ok_or(ENDS_EARLY)?;
        self.position = start + length;
        Ok(bytes)
    }

    /// Reads an unsigned number of `size` bytes.
    fn number(&mut self, size: usize) -> Result<u64, &'static str> {
        let bytes = self.take(size, size)?.iter();
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        Ok(if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }

    /// Reads the length of a text or of a list.
    fn length(&mut self) -> Result<usize, &'static str> {
        Ok(self.number(4)? as usize)
    }

    /// Every value takes a byte at least, so the work is bounded by the message's length.
    fn value(&mut self, kind: Kind, depth: usize) -> Result<Value<'a>, &'static str> {
        self.values_held += 1;
        if self.values_held > MAX_VALUES {
            return Err("it has more values than the limit of a million");
        }
        let scalar = match kind {
            Kind::Bool => match self.number(1)? {
                0 => Scalar::Bool(false),
                1 => Scalar::Bool(true),
                _ => return Err("it doesn't fit its type: a `bool` is neither 0 nor 1"),
            },
            Kind::Signed(size) => {
                // Shifting up and back down spreads the sign over the unused bits.
                let unused_bits = 64 - 8 * size;
                Scalar::Signed((self.number(size)? << unused_bits).cast_signed() >> unused_bits)
            }
            Kind::Unsigned(size) => Scalar::Unsigned(self.number(size)?),
            Kind::Float(4) => Scalar::Single(f32::from_bits(self.number(4)? as u32)),
            Kind::Float(_) => Scalar::Double(f64::from_bits(self.number(8)?)),
            Kind::Text => self.text()?,
            Kind::Message(index) => return self.message(index, depth),
        };
        Ok(Value::Scalar(scalar))
    }

    fn text(&mut self) -> Result<Scalar<'a>, &'static str> {
        let length = self.length()?;
        let mut bytes = self.take(length, 1)?;
        if bytes.last().is_some_and(|last| *last != 0) {
            return Err("it doesn't fit its type: a `string` has no zero at its end");
        }
        while let Some(shorter) = bytes.strip_suffix(&[0]) {
            bytes = shorter;
        }
        Ok(Scalar::Text(String::from_utf8_lossy(bytes)))
    }

    fn message(&mut self, index: usize, depth: usize) -> Result<Value<'a>, &'static str> {
        if depth == MAX_DEPTH {
            return Err("its types are nested too deeply");
        }
        let fields = &self.definition.types[index];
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
                    let length = self.length()?;
                    self.list(*kind, length, depth + 1)?
                }
            };
            values.push((name.into(), value));
        }
        Ok(Value::Fields(values))
    }

    fn list(&mut self, kind: Kind, length: usize, depth: usize) -> Result<Value<'a>, &'static str> {
        self.values_held += 1;
        let mut kept = Vec::new();
        for _ in 0..length.min(self.kept_elements) {
            kept.push(self.value(kind, depth)?);
        }
        if length > kept.len() {
            self.skip(kind, length - kept.len(), depth)?;
        }
        Ok(Value::List(List { kept, length }))
    }

    /// Reads past elements without keeping them. Numbers need no check, so they are passed over at once.
    fn skip(&mut self, kind: Kind, count: usize, depth: usize) -> Result<(), &'static str> {
        if let Kind::Signed(size) | Kind::Unsigned(size) | Kind::Float(size) = kind {
            self.take(count.saturating_mul(size), size)?;
            return Ok(());
        }
        let held = self.values_held;
        for _ in 0..count {
            self.value(kind, depth)?;
            self.values_held = held;
        }
        Ok(())
    }
}
