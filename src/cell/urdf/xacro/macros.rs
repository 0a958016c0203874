//! Defines macros, and calls them.

use std::rc::Rc;

use super::elements::required;
use super::fault::{Fault, Outcome};
use super::scopes::{Block, Property, ScopeId};
use super::value::Value;
use super::{Expander, PREFIX};
use crate::base::source::nearest;
use crate::base::xml::{Attribute, Element};

pub struct Macro {
    parameters: Vec<Parameter>,
    body: Element,
}

struct Parameter {
    name: String,
    kind: Kind,
}

enum Kind {
    /// `name`, `name:=default`, `name:=^` or `name:=^|default`. With `^` it inherits the caller's property.
    Value { inherits: bool, default: Option<String> },
    /// `*name` is an element.
    Element,
    /// `**name` is the content of one.
    Content,
}

impl Expander<'_> {
    pub(super) fn define_macro(&mut self, element: &Element, scope: ScopeId) -> Outcome<()> {
        let name = required(element, "name")?;
        let name = name.strip_prefix(PREFIX).unwrap_or(name);
        self.budget.spend_on_element(element, 0)?;
        let words = split_parameters(element.attribute("params").unwrap_or_default());
        let parameters = words.iter().map(|word| Parameter::parse(word)).collect();
        self.scopes.get_mut(scope).macros.insert(name.to_owned(), Rc::new(Macro { parameters, body: element.clone() }));
        Ok(())
    }

    pub(super) fn call_macro(
        &mut self,
        name: &str,
        call: &Element,
        scope: ScopeId,
        parent: &mut Element,
    ) -> Outcome<()> {
        let (home, definition) = self.find_macro(name, scope)?;
        self.budget.spend(definition.parameters.len() * (1 + call.attributes.len() / 16))?;
        let inner = self.scopes.add(home);
        self.bind_values(name, &definition, call, scope, inner)?;
        self.bind_blocks(name, &definition, call, scope, inner)?;
        self.expand_content(&definition.body, inner, parent)
    }

    /// Returns the scope that its body sees too: the caller's, or that of the namespace in a name such as `arm.link`.
    fn find_macro(&self, full_name: &str, scope: ScopeId) -> Outcome<(ScopeId, Rc<Macro>)> {
        let mut home = scope;
        let mut name = full_name;
        loop {
            if let Some(definition) = self.scopes.find(home, |scope| scope.macros.get(name)) {
                return Ok((home, definition.clone()));
            }
            let Some((namespace, rest)) = name.split_once('.') else { break };
            let Some(inner) = self.scopes.find(home, |scope| scope.namespaces.get(namespace)) else { break };
            home = *inner;
            name = rest;
        }
        let known = self.scopes.outwards(home).flat_map(|id| self.scopes.get(id).macros.keys());
        Err(Fault::new(format!("there is no macro `{full_name}`")).with_help(suggestion(name, known)))
    }

    fn bind_values(
        &mut self,
        name: &str,
        definition: &Macro,
        call: &Element,
        outer: ScopeId,
        inner: ScopeId,
    ) -> Outcome<()> {
        let names = || definition.parameters.iter().map(|parameter| &parameter.name);
        for Attribute { key, .. } in &call.attributes {
            let is_markup = key.starts_with("xmlns") || (key == "macro" && call.name == "xacro:call");
            if !is_markup && !names().any(|known| known == key) {
                return Err(Fault::new(format!("the macro `{name}` has no parameter `{key}`"))
                    .with_help(suggestion(key, names())));
            }
        }
        for parameter in &definition.parameters {
            let Kind::Value { inherits, default } = &parameter.kind else { continue };
            let value = match call.attribute(&parameter.name) {
                Some(text) => Some(self.fill(text, outer)?),
                None => self.default_value(&parameter.name, *inherits, default.as_deref(), outer)?,
            };
            let value = value.ok_or_else(|| format!("the macro `{name}` needs its parameter `{}`", parameter.name))?;
            self.budget.spend_on_text(&parameter.name)?;
            self.scopes.get_mut(inner).properties.insert(parameter.name.clone(), Property::Known(value.into_literal()));
        }
        Ok(())
    }

    fn default_value(
        &mut self,
        name: &str,
        inherits: bool,
        default: Option<&str>,
        scope: ScopeId,
    ) -> Outcome<Option<Value>> {
        if inherits && let Some(value) = self.property(name, scope)? {
            return Ok(Some(value));
        }
        default.map(|text| self.fill(text, scope)).transpose()
    }

    /// The call's children are the blocks, in order.
    fn bind_blocks(
        &mut self,
        name: &str,
        definition: &Macro,
        call: &Element,
        outer: ScopeId,
        inner: ScopeId,
    ) -> Outcome<()> {
        let mut given = Element::default();
        self.expand_content(call, outer, &mut given)?;
        let mut given = given.children.into_iter();
        for parameter in definition.parameters.iter().filter(|parameter| !matches!(parameter.kind, Kind::Value { .. }))
        {
            let element =
                given.next().ok_or_else(|| format!("the macro `{name}` needs its block `{}`", parameter.name))?;
            let elements = if matches!(parameter.kind, Kind::Content) { element.children } else { vec![element] };
            self.budget.spend_on_text(&parameter.name)?;
            self.scopes.get_mut(inner).blocks.insert(parameter.name.clone(), Block::Expanded(elements.into()));
        }
        match given.next() {
            Some(extra) => {
                Err(Fault::new(format!("the macro `{name}` has no block for `{}`", extra.name)).at(extra.span))
            }
            None => Ok(()),
        }
    }
}

/// Help for an unknown name. Only a few short ones are compared, since a fault may be met many times and let pass.
pub fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> Option<String> {
    nearest(name, known.take(200).filter(|other| other.len() < 64))
}

impl Parameter {
    fn parse(word: &str) -> Self {
        if let Some(name) = word.strip_prefix("**") {
            return Self { name: name.to_owned(), kind: Kind::Content };
        }
        if let Some(name) = word.strip_prefix('*') {
            return Self { name: name.to_owned(), kind: Kind::Element };
        }
        let (name, rest) = word.split_once('=').unwrap_or((word, ""));
        let inherited = rest.strip_prefix("^|").or(rest.strip_prefix('^'));
        let default = Some(inherited.unwrap_or(rest)).filter(|text| !text.is_empty()).map(str::to_owned);
        Self {
            name: name.trim_end_matches(':').to_owned(),
            kind: Kind::Value { inherits: inherited.is_some(), default },
        }
    }
}

/// Splits at white space, but not within quotes, `${}` or `$()`, nor round a `:=`.
fn split_parameters(text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut word = String::new();
    let mut closer = None;
    for letter in text.chars().chain([' ']) {
        if closer.is_none() && letter.is_whitespace() {
            let continues = word.starts_with([':', '=']) || words.last().is_some_and(|last| last.ends_with('='));
            match words.last_mut() {
                Some(last) if continues => *last += &word,
                _ if word.is_empty() => {}
                _ => words.push(word.clone()),
            }
            word.clear();
            continue;
        }
        closer = match (closer, letter) {
            (Some(awaited), _) if awaited == letter => None,
            (None, '\'' | '"') => Some(letter),
            (None, '{') if word.ends_with('$') => Some('}'),
            (None, '(') if word.ends_with('$') => Some(')'),
            _ => closer,
        };
        word.push(letter);
    }
    // What an open quote leaves over.
    words.extend(Some(word).filter(|word| !word.is_empty()));
    words
}
