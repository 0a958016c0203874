//! A process template: its markers, and as much of its declarations as can be told before it is filled.

use indexmap::{IndexMap, IndexSet};

use super::markers::{self, Marker, Slot};
use super::tokens::tokens;
use crate::base::source::{Diagnostic, Span};
use crate::synthesis::risk::syntax::Phrase;

pub struct Template<'a> {
    pub text: &'a str,
    /// Its position among the sources.
    pub start: usize,
    pub markers: Vec<Marker>,
    pub declared: IndexMap<&'a str, Declared>,
    /// The labels of its commands, and the new names in renamed modules, which may be labels.
    actions: IndexSet<&'a str>,
    pub words: IndexSet<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    Integer,
    Boolean,
    /// With its value, if that is a plain whole number.
    Constant(Option<i64>),
    Formula,
}

impl<'a> Template<'a> {
    pub fn read(text: &'a str, start: usize) -> Result<Self, Diagnostic> {
        let tokens = tokens(text);
        let mut declared = IndexMap::new();
        let mut actions = IndexSet::new();
        for first in 0..tokens.len() {
            if let Some((name, kind)) = declaration_at(&tokens[first..]) {
                declared.insert(name, kind);
            } else if let Some(action) = action_at(&tokens[first..]) {
                actions.insert(action);
            }
        }
        let markers = markers::read(text, start)?;
        Ok(Self { text, start, markers, declared, actions, words: tokens.into_iter().collect() })
    }

    /// The first of its kind.
    pub fn marker(&self, slot: Slot) -> Option<&Marker> {
        self.markers.iter().find(|marker| marker.slot == slot)
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.marker(slot).is_some()
    }

    pub fn declares(&self, name: &str) -> bool {
        self.declared.contains_key(name)
    }

    pub fn require_action(&self, action: &Phrase) -> Result<(), Diagnostic> {
        if self.actions.contains(action.text.as_str()) { Ok(()) } else { Err(action.unknown("action", &self.actions)) }
    }

    pub fn lacks_marker(&self, name: &str) -> Diagnostic {
        Diagnostic::new(Span::new(self.start, self.start), format!("the template lacks the marker //<%YAP#{name}%>"))
    }
}

/// The name that is declared at the start of these tokens, with its kind.
fn declaration_at<'a>(tokens: &[&'a str]) -> Option<(&'a str, Declared)> {
    match *tokens {
        [name, ":", "[" | "int", ..] => Some((name, Declared::Integer)),
        [name, ":", "bool", ..] => Some((name, Declared::Boolean)),
        ["formula", name, ..] => Some((name, Declared::Formula)),
        ["const" | "evolve", "int" | "double" | "bool", name, ref rest @ ..] | ["const", name, ref rest @ ..] => {
            let value = if let ["=", value, ";", ..] = rest { value.parse().ok() } else { None };
            Some((name, Declared::Constant(value)))
        }
        _ => None,
    }
}

/// The label in `[label]`, or the new name in `[old=new, ...]`.
fn action_at<'a>(tokens: &[&'a str]) -> Option<&'a str> {
    match *tokens {
        ["[", action, "]", ..] | ["[" | ",", _, "=", action, "," | "]", ..] => Some(action),
        _ => None,
    }
}
