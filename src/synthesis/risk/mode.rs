//! Modes: the detectors, mitigations and resumptions that factors choose from.

use indexmap::IndexMap;

use super::syntax::{Attribute, File, Phrase};
use crate::base::source::Diagnostic;

const KEYS: [&str; 13] = [
    "desc",
    "guard",
    "cause",
    "cf",
    "update",
    "event",
    "target",
    "type",
    "role",
    "embodiedBy",
    "disruption",
    "nuisance",
    "effort",
];

#[derive(Clone, Debug)]
pub struct Mode {
    pub name: Phrase,
    pub description: Option<Phrase>,
    /// Of a detector, what the sensors show. Of a resumption, what must hold before it starts.
    pub guard: Option<Phrase>,
    /// The causal factor, whose absence ends a mitigation.
    pub cause: Option<Phrase>,
    /// Switches a safety function on or off.
    pub update: Option<Phrase>,
    pub event: Option<Phrase>,
    pub target_activity: Option<Phrase>,
    pub target_safety_mode: Option<Phrase>,
    pub disruption: Option<Phrase>,
    pub nuisance: Option<Phrase>,
    pub effort: Option<Phrase>,
    class: Option<Phrase>,
    /// Stands for a class that has no modes yet. That is enough for a risk graph, but not for a controller.
    pub(super) is_abstract: bool,
}

impl Mode {
    fn named(name: &Phrase) -> Self {
        Self {
            name: name.clone(),
            description: None,
            guard: None,
            cause: None,
            update: None,
            event: None,
            target_activity: None,
            target_safety_mode: None,
            disruption: None,
            nuisance: None,
            effort: None,
            class: None,
            is_abstract: false,
        }
    }

    fn set(&mut self, attribute: &Attribute) -> Result<(), Diagnostic> {
        match attribute.key.text.as_str() {
            "desc" => attribute.store(&mut self.description),
            "guard" => attribute.store(&mut self.guard),
            "cause" | "cf" => attribute.store(&mut self.cause),
            "update" => attribute.store(&mut self.update),
            "event" => attribute.store_part(attribute.single()?.name()?, &mut self.event),
            "type" | "role" => attribute.store(&mut self.class),
            "disruption" => attribute.store(&mut self.disruption),
            "nuisance" => attribute.store(&mut self.nuisance),
            "effort" => attribute.store(&mut self.effort),
            "embodiedBy" => Ok(()),
            "target" => self.set_targets(attribute),
            _ => attribute.allow_as_note("attribute of a mode", &KEYS),
        }
    }

    fn set_targets(&mut self, attribute: &Attribute) -> Result<(), Diagnostic> {
        for entry in attribute.list()? {
            let (key, value) =
                entry.split_once('=').ok_or_else(|| entry.diagnostic("expected act=... or safmod=..."))?;
            match key.text.as_str() {
                "act" => attribute.store_part(&value, &mut self.target_activity)?,
                "safmod" => attribute.store_part(&value, &mut self.target_safety_mode)?,
                _ => return Err(key.unknown("target", ["act", "safmod"])),
            }
        }
        Ok(())
    }

    pub fn is_among(&self, modes: &[Mode]) -> bool {
        modes.iter().any(|other| other.name.text == self.name.text)
    }

    /// A mode's own name counts as a class with only that mode in it.
    fn is_of_class(&self, name: &str) -> bool {
        self.name.text == name || self.class.as_ref().is_some_and(|class| class.text == name)
    }
}

#[derive(Debug)]
pub struct Modes {
    by_name: IndexMap<String, Mode>,
}

impl Modes {
    pub fn read(files: &[&File]) -> Result<Self, Diagnostic> {
        let mut by_name = IndexMap::new();
        for statement in files.iter().flat_map(|file| &file.modes) {
            let mode = by_name.entry(statement.name.text.clone()).or_insert_with(|| Mode::named(&statement.name));
            for attribute in &statement.attributes {
                mode.set(attribute)?;
            }
        }
        Ok(Self { by_name })
    }

    /// Adds the modes that a list of `CLASS.mode`, `.mode` and `CLASS` names.
    pub fn select(&self, list: &Attribute, selected: &mut Vec<Mode>) -> Result<(), Diagnostic> {
        for entry in list.list()? {
            let modes = match entry.split_once('.') {
                Some((_, name)) => vec![self.named(&name)?],
                None => self.of_class(entry.name()?),
            };
            for mode in modes {
                if !mode.is_among(selected) {
                    selected.push(mode);
                }
            }
        }
        Ok(())
    }

    fn named(&self, name: &Phrase) -> Result<Mode, Diagnostic> {
        self.by_name.get(&name.text).cloned().ok_or_else(|| self.unknown(name))
    }

    fn of_class(&self, class: &Phrase) -> Vec<Mode> {
        let members: Vec<_> = self.by_name.values().filter(|mode| mode.is_of_class(&class.text)).cloned().collect();
        if members.is_empty() { vec![Mode { is_abstract: true, ..Mode::named(class) }] } else { members }
    }

    pub fn unknown(&self, name: &Phrase) -> Diagnostic {
        name.unknown("mode", self.by_name.keys())
    }
}
