//! Plain words for a run: captions, and names for signals and their values.

use std::collections::HashMap;

use serde::Deserialize;

use crate::base::expr::{Scope, Variable};
use crate::base::source::{Entries, Format, Result, Source, Text};
use crate::monitor::mtl::Formula;

#[derive(Deserialize)]
#[serde(rename = "Captions", deny_unknown_fields)]
struct CaptionsFile {
    #[serde(rename = "format")]
    _format: Format,
    captions: Vec<CaptionFile>,
    #[serde(default)]
    words: Entries<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CaptionFile {
    when: Text,
    #[serde(default)]
    tone: Tone,
    text: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub enum Tone {
    #[default]
    Calm,
    Caution,
    Alarm,
}

#[derive(Clone, Debug)]
pub struct Caption {
    pub when: Formula,
    pub tone: Tone,
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Captions {
    /// The first that holds is shown.
    pub lines: Vec<Caption>,
    /// By `signal`, `signal=value` or `value`.
    words: HashMap<String, String>,
}

impl Captions {
    pub(super) fn load(source: &Source, scope: &Scope) -> Result<Self> {
        let file: CaptionsFile = source.parse_ron()?;
        let mut known = Vec::new();
        for Variable { name, ty, .. } in scope.variables() {
            known.push(name.to_owned());
            known.extend(ty.values().into_iter().flat_map(|value| [format!("{name}={value}"), value.to_owned()]));
        }
        for key in file.words.names() {
            source.lookup("signal or value", key, &known)?;
        }
        let caption = |CaptionFile { when, tone, text }| {
            Ok(Caption { when: Formula::compile_in(source, &when, scope)?, tone, text })
        };
        Ok(Self {
            lines: file.captions.into_iter().map(caption).collect::<Result<_>>()?,
            words: file.words.iter().map(|(key, words)| (key.to_string(), words.clone())).collect(),
        })
    }

    /// A signal in plain words, or else its name.
    pub fn signal<'a>(&'a self, name: &'a str) -> &'a str {
        self.words.get(name).map_or(name, String::as_str)
    }

    /// A signal's value in plain words, if there are any.
    pub fn value(&self, signal: &str, value: &str) -> Option<&str> {
        self.words.get(&format!("{signal}={value}")).or_else(|| self.words.get(value)).map(String::as_str)
    }
}
