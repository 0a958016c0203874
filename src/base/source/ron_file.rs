//! RON files, with values that remember where they stood so that later checks can point at them.

use std::collections::HashSet;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer};

use super::{Diagnostic, Error, Result, Source, Span, nearest};

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_NEWTYPES)
}

impl Source {
    pub fn parse_ron<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        self.parse_slice(self.text())
    }

    pub fn read_part<T: DeserializeOwned>(&self, part: &Unread) -> Result<T> {
        self.parse_slice(self.text_of(part))
    }

    /// A part of this text, as it is written.
    pub fn text_of(&self, Unread(part): &Unread) -> &str {
        let span = self.span_at(part.address, part.length);
        self.text().get(span.start..span.end).unwrap_or_default()
    }

    fn parse_slice<'a, T: Deserialize<'a>>(&self, slice: &'a str) -> Result<T> {
        options().from_str(slice).map_err(|error| {
            let start = byte_at(slice, error.span.start);
            let end = byte_at(slice, error.span.end);
            // The parser's span may open with the white space and comments before the culprit.
            let culprit = slice[start.min(end)..end].rsplit('\n').next().unwrap_or_default().trim_start();
            let (message, help) = explain(&error.code);
            self.error_in(culprit, message).with_help(help)
        })
    }

    pub fn error_at<T>(&self, value: &Spanned<T>, message: impl Into<String>) -> Error {
        self.error(Diagnostic::new(self.span_at(value.address, value.length), message))
    }

    /// An error at a field of the file's outermost struct, for a value that is too long to be [`Spanned`].
    pub fn error_at_field(&self, field: &str, message: impl Into<String>) -> Error {
        let line = self.text().lines().map(str::trim).find(|line| line.starts_with(field));
        self.error_in(line.map_or(&self.text()[..0], |line| &line[..field.len()]), message)
    }

    /// Places a diagnostic whose span counts from the start of a string in this file.
    pub fn error_inside(&self, text: &Text, diagnostic: Diagnostic) -> Error {
        let literal = self.span_at(text.address, text.length);
        let written = self.text().get(literal.start..literal.end).unwrap_or_default();
        // With escapes the offsets differ, so the whole string is marked.
        let span = written.find(text.as_str()).map_or(literal, |quote| {
            Span::new(literal.start + quote + diagnostic.span.start, literal.start + quote + diagnostic.span.end)
        });
        self.error(Diagnostic { span, ..diagnostic })
    }

    /// The position of `name` among `known`, or an error that suggests the nearest.
    pub fn lookup<S: AsRef<str>>(&self, noun: &str, name: &Text, known: impl IntoIterator<Item = S>) -> Result<usize> {
        let known: Vec<S> = known.into_iter().collect();
        let position = known.iter().position(|other| other.as_ref() == name.as_str());
        position.ok_or_else(|| self.error_at(name, format!("unknown {noun} `{name}`")).with_help(nearest(name, &known)))
    }

    /// Refuses the list in `field` if it has more than `limit` entries.
    pub fn require_short<T>(&self, field: &str, list: &[T], limit: usize) -> Result<()> {
        if list.len() > limit {
            let message = format!("`{field}` has {} entries, and the limit is {limit}", list.len());
            return Err(self.error_at_field(field, message));
        }
        Ok(())
    }

    /// Refuses a name that comes twice.
    pub fn require_distinct<'a>(&self, noun: &str, names: impl IntoIterator<Item = &'a Text>) -> Result<()> {
        let mut seen = HashSet::new();
        match names.into_iter().find(|name| !seen.insert(name.as_str())) {
            Some(name) => Err(self.error_at(name, format!("there is already a {noun} `{name}`"))),
            None => Ok(()),
        }
    }
}

fn byte_at(text: &str, position: ron::error::Position) -> usize {
    let line_start: usize = text.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
    let before_in_line = text[line_start..].chars().take(position.col - 1);
    line_start + before_in_line.map(char::len_utf8).sum::<usize>()
}

/// The cause in our own words, and a suggestion if there is one.
fn explain(error: &ron::Error) -> (String, Option<String>) {
    match error {
        ron::Error::NoSuchStructField { expected, found, .. } => {
            (format!("unknown field `{found}`"), nearest(found, *expected))
        }
        ron::Error::NoSuchEnumVariant { expected, found, .. } => {
            (format!("unknown choice `{found}`"), nearest(found, *expected))
        }
        ron::Error::MissingStructField { field, .. } => (format!("the field `{field}` is missing"), None),
        ron::Error::Eof => ("the file ends too early".into(), None),
        other => (other.to_string(), None),
    }
}

/// A short value and where it stood. Only the [`Source`] that it was parsed from can place it.
#[derive(Clone, Debug)]
pub struct Spanned<T> {
    value: T,
    address: usize,
    length: usize,
}

pub type Text = Spanned<String>;

impl<T> Spanned<T> {
    /// Another value, blamed on the same place.
    pub fn with<U>(&self, value: U) -> Spanned<U> {
        Spanned { value, address: self.address, length: self.length }
    }
}

impl<T> Deref for Spanned<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        &self.value
    }
}

impl<T: fmt::Display> fmt::Display for Spanned<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Spanned<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = <&RawValue>::deserialize(deserializer)?.trim().get_ron();
        let value = options().from_str(written).map_err(|error| match explain(&error.code) {
            (message, Some(help)) => de::Error::custom(format!("{message}; {help}")),
            (message, None) => de::Error::custom(message),
        })?;
        Ok(Self { value, address: written.as_ptr().addr(), length: written.len() })
    }
}

const MAX_ENTRIES: usize = 2000;

/// A map from names that keeps the file's order and refuses a name that comes twice.
#[derive(Clone, Debug)]
pub struct Entries<T>(Vec<(Text, T)>);

impl<T> Entries<T> {
    pub fn names(&self) -> impl Iterator<Item = &Text> {
        self.0.iter().map(|(name, _)| name)
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|(_, value)| value)
    }
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// For names and values that come from no file, and so can't be pointed at.
impl FromIterator<(String, String)> for Entries<Text> {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(pairs: I) -> Self {
        let unplaced = |value| Spanned { value, address: 0, length: 0 };
        Self(pairs.into_iter().map(|(name, value)| (unplaced(name), unplaced(value))).collect())
    }
}

impl<T> Deref for Entries<T> {
    type Target = [(Text, T)];
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> de::Visitor<'de> for Visitor<T> {
            type Value = Entries<T>;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a map from names")
            }
            fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut entries = Vec::new();
                let mut seen = HashSet::new();
                while let Some(name) = map.next_key::<Text>()? {
                    if !seen.insert(name.to_string()) {
                        return Err(de::Error::custom(format!("`{name}` is given twice")));
                    }
                    if entries.len() == MAX_ENTRIES {
                        return Err(de::Error::custom(format!("a map may have {MAX_ENTRIES} entries at most")));
                    }
                    entries.push((name, map.next_value()?));
                }
                Ok(Entries(entries))
            }
        }
        deserializer.deserialize_map(Visitor(PhantomData))
    }
}

/// A value that is read later, with [`Source::read_part`], once its type is known.
#[derive(Clone, Debug)]
pub struct Unread(Spanned<()>);

impl<'de> Deserialize<'de> for Unread {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = <&RawValue>::deserialize(deserializer)?.trim().get_ron();
        Ok(Self(Spanned { value: (), address: written.as_ptr().addr(), length: written.len() }))
    }
}
