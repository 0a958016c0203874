//! Bounds the time, the memory and the stack that an expansion takes.

use super::value::Value;
use crate::base::xml::{self, Element};

/// A step is an element, an operation, or [`BYTES_PER_STEP`] of text.
const MAX_STEPS: usize = 2_000_000;
const BYTES_PER_STEP: usize = 16;
/// Of elements, macros, includes and expressions within each other.
const MAX_DEPTH: usize = 200;
/// Of lists and dictionaries within each other.
pub const MAX_VALUE_DEPTH: usize = 32;

#[derive(Default)]
pub struct Budget {
    steps: usize,
    depth: usize,
}

impl Budget {
    pub fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MAX_STEPS {
            return Err(format!("the xacro expands without end: it has taken {MAX_STEPS} steps by here"));
        }
        Ok(())
    }

    pub fn spend_on_text(&mut self, text: &str) -> Result<(), String> {
        self.spend(1 + text.len() / BYTES_PER_STEP)
    }

    /// As much as it takes to go through the whole value. A list can hold another many times over.
    pub fn spend_on_value(&mut self, value: &Value) -> Result<(), String> {
        self.spend_within(value, 0)
    }

    fn spend_within(&mut self, value: &Value, depth: usize) -> Result<(), String> {
        if depth > MAX_VALUE_DEPTH {
            return Err(format!("lists are nested more than {MAX_VALUE_DEPTH} deep"));
        }
        match value {
            Value::Text(text) => return self.spend_on_text(text),
            Value::List(items) => items.borrow().iter().try_for_each(|item| self.spend_within(item, depth + 1))?,
            Value::Dictionary(entries) => {
                for entry in entries.iter() {
                    self.spend_within(&entry.key, depth + 1)?;
                    self.spend_within(&entry.value, depth + 1)?;
                }
            }
            _ => {}
        }
        self.spend(1)
    }

    /// As much as it takes to copy the element, which lies within `depth` others.
    pub fn spend_on_element(&mut self, element: &Element, depth: usize) -> Result<(), String> {
        if depth > xml::MAX_DEPTH {
            return Err(format!("elements are nested more than {} deep", xml::MAX_DEPTH));
        }
        self.spend_on_tag(element)?;
        element.children.iter().try_for_each(|child| self.spend_on_element(child, depth + 1))
    }

    /// The same, without its children.
    pub fn spend_on_tag(&mut self, element: &Element) -> Result<(), String> {
        self.spend_on_text(&element.name)?;
        self.spend_on_text(&element.text)?;
        for attribute in &element.attributes {
            self.spend_on_text(&attribute.key)?;
            self.spend_on_text(&attribute.value)?;
        }
        Ok(())
    }

    pub fn descend(&mut self) -> Result<(), String> {
        self.spend(1)?;
        if self.depth == MAX_DEPTH {
            return Err(format!("the xacro expands without end: it is nested {MAX_DEPTH} deep here"));
        }
        self.depth += 1;
        Ok(())
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }
}
