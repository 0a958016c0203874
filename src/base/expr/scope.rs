//! The names that an expression may use, and their types.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexMap;

use super::{Term, Type};
use crate::base::source::{self, Diagnostic, Source, Span, Text, nearest};

/// Definitions are copied into each use, so their size is capped, and that of all copies.
const MAX_DEFINITION_SIZE: usize = 2_000;
const MAX_COPIED: usize = 2_000_000;

/// Variables, numbered from 0 in the order of declaration, and named conditions over them.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    variables: IndexMap<String, Type>,
    definitions: IndexMap<String, Term>,
    /// How many terms have been copied out of definitions, by this scope and its clones.
    copied: Arc<AtomicUsize>,
    /// A name may be in another letter case, if only one variable fits it then.
    pub ignores_case: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    pub slot: usize,
    pub name: &'a str,
    pub ty: &'a Type,
}

impl Scope {
    /// Adds a variable and returns its slot. The name must be new.
    pub fn declare(&mut self, name: impl Into<String>, ty: Type) -> usize {
        let (slot, _) = self.variables.insert_full(name.into(), ty);
        slot
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.variables.contains_key(name) && !self.definitions.contains_key(name)
    }

    /// Refuses a name from a file that is taken, or that can't stand in an expression.
    pub fn require_free(&self, source: &Source, name: &Text) -> source::Result<()> {
        if !self.is_free(name) {
            return Err(source.error_at(name, format!("the name `{name}` is taken")));
        }
        source.require_plain(name)
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn variable(&self, slot: usize) -> Variable<'_> {
        let (name, ty) = self.variables.get_index(slot).expect("slots come from this scope");
        Variable { slot, name, ty }
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable<'_>> {
        (0..self.len()).map(|slot| self.variable(slot))
    }

    pub fn find(&self, name: &str) -> Option<Variable<'_>> {
        if let Some(slot) = self.variables.get_index_of(name) {
            return Some(self.variable(slot));
        }
        if !self.ignores_case {
            return None;
        }
        let mut matches = self.variables().filter(|variable| variable.name.eq_ignore_ascii_case(name));
        let first = matches.next()?;
        let is_ambiguous = matches.next().is_some();
        if is_ambiguous { None } else { Some(first) }
    }

    pub(super) fn add_definition(&mut self, source: &Source, name: &Text, term: Term) -> source::Result<()> {
        if term.size() > MAX_DEFINITION_SIZE {
            return Err(source.error_at(name, format!("`{name}` expands to more than {MAX_DEFINITION_SIZE} terms")));
        }
        self.definitions.insert(name.to_string(), term);
        Ok(())
    }

    /// For a name at `span` that is not a variable's.
    pub(super) fn copy_definition(&self, name: &str, span: Span) -> Result<Term, Diagnostic> {
        let Some(term) = self.definitions.get(name) else {
            let known = self.variables.keys().chain(self.definitions.keys());
            return Err(Diagnostic::new(span, format!("unknown signal `{name}`")).with_help(nearest(name, known)));
        };
        let copied_before = self.copied.fetch_add(term.size(), Ordering::Relaxed);
        if copied_before > MAX_COPIED {
            return Err(Diagnostic::new(span, format!("the uses of definitions come to more than {MAX_COPIED} terms")));
        }
        Ok(term.clone())
    }
}
