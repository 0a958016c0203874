//! A Yap file as it is written.

use crate::base::source::{Diagnostic, Span, nearest};

/// A name, a number or the inside of a quotation, with its place among the model's sources.
#[derive(Clone, Debug)]
pub struct Phrase {
    pub text: String,
    pub span: Span,
}

impl Phrase {
    pub(super) fn diagnostic(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.span, message)
    }

    /// For a name that is not among the `known` ones of its `kind`.
    pub(super) fn unknown<S: AsRef<str>>(&self, kind: &str, known: impl IntoIterator<Item = S>) -> Diagnostic {
        self.diagnostic(format!("unknown {kind} `{}`", self.text)).with_help(nearest(&self.text, known))
    }

    pub(super) fn given_twice(&self) -> Diagnostic {
        self.diagnostic(format!("`{}` is given twice", self.text))
    }

    pub(super) fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// `part` must be a slice of this text. It is trimmed.
    pub(super) fn part(&self, part: &str) -> Self {
        let part = part.trim();
        let start = self.span.start + offset_in(&self.text, part);
        Self { text: part.into(), span: Span::new(start, start + part.len()) }
    }

    pub(super) fn trimmed(&self) -> Self {
        self.part(&self.text)
    }

    pub(super) fn split(&self, separator: char) -> Vec<Self> {
        self.text.split(separator).map(|part| self.part(part)).filter(|part| !part.text.is_empty()).collect()
    }

    pub(super) fn split_once(&self, separator: char) -> Option<(Self, Self)> {
        self.text.split_once(separator).map(|(left, right)| (self.part(left), self.part(right)))
    }

    pub(super) fn number(&self) -> Result<f64, Diagnostic> {
        match self.text.trim().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            _ => Err(self.diagnostic(format!("expected a number, found `{}`", self.text))),
        }
    }

    /// This phrase, if it can be part of a name in PRISM.
    pub(super) fn name(&self) -> Result<&Self, Diagnostic> {
        let is_name = self.text.starts_with(|c: char| !c.is_ascii_digit()) && self.text.chars().all(is_in_word);
        if is_name { Ok(self) } else { Err(self.diagnostic(format!("expected a name, found `{}`", self.text))) }
    }
}

/// Where `part`, a slice of `text`, starts in it.
pub fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

pub fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

#[derive(Debug, Default)]
pub struct File {
    pub settings: Vec<Attribute>,
    pub activity: Vec<Attribute>,
    pub predicates: Vec<Definition>,
    pub items: Vec<Statement>,
    pub modes: Vec<Statement>,
    pub factors: Vec<Statement>,
    pub distances: Vec<Table>,
    pub weights: Vec<Table>,
    pub enumerations: Vec<Enumeration>,
}

/// `name = value`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Phrase,
    pub value: Phrase,
}

#[derive(Debug)]
pub struct Enumeration {
    pub name: Phrase,
    pub values: Vec<EnumValue>,
}

#[derive(Debug)]
pub struct EnumValue {
    pub name: Phrase,
    pub number: Option<Phrase>,
}

#[derive(Debug)]
pub struct Statement {
    pub name: Phrase,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug)]
pub struct Attribute {
    pub key: Phrase,
    pub value: Value,
}

#[derive(Debug)]
pub enum Value {
    Flag,
    Single(Phrase),
    /// `(a | b, c)`: bars part the groups, and commas their entries.
    List(Vec<Vec<Phrase>>),
}

#[derive(Debug)]
pub struct Table {
    pub name: Phrase,
    pub columns: Vec<Phrase>,
    pub rows: Vec<Row>,
}

#[derive(Debug)]
pub struct Row {
    pub name: Phrase,
    pub cells: Vec<Phrase>,
}

impl Attribute {
    pub fn single(&self) -> Result<&Phrase, Diagnostic> {
        match &self.value {
            Value::Single(phrase) => Ok(phrase),
            _ => Err(self.key.diagnostic(format!("`{}` needs one value", self.key.text))),
        }
    }

    pub fn list(&self) -> Result<&[Phrase], Diagnostic> {
        match &self.value {
            Value::List(groups) if groups.len() == 1 => Ok(&groups[0]),
            _ => Err(self.key.diagnostic(format!("`{}` needs a list such as (a, b)", self.key.text))),
        }
    }

    pub fn truth(&self) -> Result<bool, Diagnostic> {
        match &self.value {
            Value::Flag => Ok(true),
            Value::Single(phrase) if phrase.text == "true" => Ok(true),
            Value::Single(phrase) if phrase.text == "false" => Ok(false),
            _ => Err(self.key.diagnostic(format!("`{}` is either true or false", self.key.text))),
        }
    }

    /// Statements add up, so a value may be repeated, but not changed.
    pub fn store(&self, slot: &mut Option<Phrase>) -> Result<(), Diagnostic> {
        self.store_part(self.single()?, slot)
    }

    pub fn store_part(&self, value: &Phrase, slot: &mut Option<Phrase>) -> Result<(), Diagnostic> {
        if let Some(earlier) = slot
            && earlier.text != value.text
        {
            return Err(value.diagnostic(format!("`{}` was already given as `{}`", self.key.text, earlier.text)));
        }
        *slot = Some(value.clone());
        Ok(())
    }

    /// Yap lets users add `key=value` notes of their own. One that looks like a slip for a `known` key is refused,
    /// because passing over it would change the controller without a word.
    pub fn allow_as_note(&self, kind: &str, known: &[&str]) -> Result<(), Diagnostic> {
        let key = self.key.text.to_lowercase();
        let resembles = |known: &str| strsim::osa_distance(&key, &known.to_lowercase()) <= 1 + known.len() / 8;
        let is_note = matches!(self.value, Value::Single(_)) && !known.iter().copied().any(resembles);
        if is_note { Ok(()) } else { Err(self.key.unknown(kind, known)) }
    }
}
