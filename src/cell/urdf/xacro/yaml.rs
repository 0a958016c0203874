//! `xacro.load_yaml`: a YAML file as a value, with xacro's tags for units.

use std::collections::HashMap;
use std::f64::consts::PI;

use saphyr_parser::{Event, Parser, ScalarStyle, Tag};

use super::Expander;
use super::budget::MAX_VALUE_DEPTH;
use super::fault::Outcome;
use super::scopes::ScopeId;
use super::value::{Entry, Value};

/// Each tag, and its unit in radians or metres.
const UNITS: [(&str, f64); 6] = [
    ("radians", 1.0),
    ("degrees", PI / 180.0),
    ("meters", 1.0),
    ("millimeters", 0.001),
    ("foot", 0.3048),
    ("inches", 0.0254),
];

/// A list or a dictionary that has begun. A dictionary's keys and values take turns.
struct Open {
    anchor: usize,
    items: Vec<Value>,
}

#[derive(Default)]
struct Builder {
    open: Vec<Open>,
    anchored: HashMap<usize, Value>,
    root: Option<Value>,
}

impl Expander<'_> {
    pub(super) fn load_yaml(&mut self, name: &str) -> Outcome<Value> {
        let source = self.files.read(name, &mut self.budget)?;
        let mut builder = Builder::default();
        for event in Parser::new_from_str(source.text()) {
            let in_line = |line: usize, cause: &str| format!("{}:{line}: {cause}", source.name());
            let (event, span) = event.map_err(|cause| in_line(cause.marker().line(), cause.info()))?;
            let outcome = self.add_event(event, &mut builder);
            outcome.map_err(|fault| in_line(span.start.line(), &fault.into_diagnostic().message))?;
        }
        Ok(builder.root.unwrap_or(Value::None))
    }

    fn add_event(&mut self, event: Event, builder: &mut Builder) -> Outcome<()> {
        self.budget.spend(1)?;
        match event {
            Event::Scalar(text, style, anchor, tag) => builder.add(self.scalar(&text, style, tag.as_deref())?, anchor),
            Event::Alias(anchor) => {
                let value = builder.anchored.get(&anchor).ok_or("an alias stands within what it names")?.clone();
                self.budget.spend_on_value(&value)?;
                builder.add(value, 0)
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                if builder.open.len() == MAX_VALUE_DEPTH {
                    return Err(format!("lists are nested more than {MAX_VALUE_DEPTH} deep").into());
                }
                builder.open.push(Open { anchor, items: Vec::new() });
                Ok(())
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open { anchor, items }) = builder.open.pop() else { return Ok(()) };
                let value = if event == Event::SequenceEnd { Value::list(items) } else { dictionary(&items)? };
                builder.add(value, anchor)
            }
            _ => Ok(()),
        }
    }

    fn scalar(&mut self, text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Outcome<Value> {
        let Some(tag) = tag else {
            return Ok(if style == ScalarStyle::Plain { plain_scalar(text) } else { Value::text(text) });
        };
        if let Some((_, unit)) = UNITS.iter().find(|(name, _)| *name == tag.suffix) {
            // The number may be an expression, as in `!radians pi / 2`.
            return Ok(Value::Float(self.expression(text, ScopeId::EMPTY)?.as_number()? * unit));
        }
        match tag.suffix.as_str() {
            "str" => Ok(Value::text(text)),
            "int" | "bool" | "null" => Ok(plain_scalar(text)),
            "float" => Ok(Value::Float(plain_scalar(text).as_number()?)),
            other => Err(format!("the tag `!{other:.40}` is not supported").into()),
        }
    }
}

impl Builder {
    /// An `anchor` of 0 is none.
    fn add(&mut self, value: Value, anchor: usize) -> Outcome<()> {
        if anchor > 0 {
            self.anchored.insert(anchor, value.clone());
        }
        match self.open.last_mut() {
            Some(parent) => parent.items.push(value),
            None if self.root.is_some() => return Err("there is more than one document".into()),
            None => self.root = Some(value),
        }
        Ok(())
    }
}

/// The key `<<` merges other dictionaries in. Its own entries win over theirs, and an earlier one wins over a later.
fn dictionary(keys_and_values: &[Value]) -> Result<Value, String> {
    let mut merged = Vec::new();
    let mut own = Vec::new();
    for [key, value] in keys_and_values.as_chunks().0 {
        if *key != Value::text("<<") {
            own.push(Entry { key: key.clone(), value: value.clone() });
            continue;
        }
        let others = if let Value::List(_) = value { value.items()? } else { vec![value.clone()] };
        for other in others.iter().rev() {
            let Value::Dictionary(entries) = other else { return Err(other.is_not("a dictionary")) };
            merged.extend_from_slice(entries);
        }
    }
    merged.extend(own);
    Value::dictionary(merged)
}

/// As YAML 1.1 reads it, which is what xacro uses.
fn plain_scalar(text: &str) -> Value {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => return Value::None,
        "true" | "True" | "TRUE" | "yes" | "Yes" | "YES" | "on" | "On" | "ON" => return Value::Bool(true),
        "false" | "False" | "FALSE" | "no" | "No" | "NO" | "off" | "Off" | "OFF" => return Value::Bool(false),
        ".inf" | "+.inf" | ".Inf" | ".INF" => return Value::Float(f64::INFINITY),
        "-.inf" | "-.Inf" | "-.INF" => return Value::Float(f64::NEG_INFINITY),
        _ => {}
    }
    let unsigned = text.trim_start_matches(['+', '-']);
    if !unsigned.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.') {
        return Value::text(text);
    }
    let digits = text.replace('_', "");
    let radix = if unsigned.starts_with('0') { 8 } else { 10 };
    let whole = i64::from_str_radix(&digits, radix).map(Value::Int);
    whole.or_else(|_| digits.parse().map(Value::Float)).unwrap_or_else(|_| Value::text(text))
}
