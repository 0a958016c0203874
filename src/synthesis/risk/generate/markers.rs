//! The markers of a template, such as `//<%YAP#TYPES%>`, which say where generated text goes.

use std::ops::Range;

use crate::base::source::{Diagnostic, Span};
use crate::synthesis::risk::syntax::Phrase;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Types,
    Evolvables,
    FixedEvolvables,
    Predicates,
    Labels,
    MainModule,
    Module,
    InitialState,
    Controller,
    Rewards,
}

const SLOTS: [(&str, Slot); 10] = [
    ("TYPES", Slot::Types),
    ("EVOLVABLES", Slot::Evolvables),
    ("EVOLVABLES_FIX", Slot::FixedEvolvables),
    ("PREDICATES", Slot::Predicates),
    ("LABELS", Slot::Labels),
    ("MAINMODULEHOOK", Slot::MainModule),
    ("MODULEHOOK", Slot::Module),
    ("INISTATE", Slot::InitialState),
    ("CONTROLLER", Slot::Controller),
    ("REWARDS", Slot::Rewards),
];

impl Slot {
    pub fn name(self) -> &'static str {
        SLOTS.into_iter().find(|(_, slot)| *slot == self).map_or("", |(name, _)| name)
    }
}

pub struct Marker {
    pub slot: Slot,
    /// Whose module it is in, for `MODULEHOOK`.
    pub actor: Option<Phrase>,
    /// In the template's text.
    pub range: Range<usize>,
    pub span: Span,
}

/// `start` is the text's position among the sources.
pub fn read(text: &str, start: usize) -> Result<Vec<Marker>, Diagnostic> {
    let mut markers: Vec<Marker> = Vec::new();
    let mut line_end = 0;
    for line in text.split_inclusive('\n') {
        line_end += line.len();
        let Some(comment_start) = line.find("//") else { continue };
        let comment = &line[comment_start..];
        let offset = line_end - comment.len();
        let comment = Phrase { text: comment.into(), span: Span::new(start + offset, start + line_end) };
        if let Some(marker) = Marker::parse(&comment, offset, &markers)? {
            markers.push(marker);
        }
    }
    Ok(markers)
}

impl Marker {
    pub fn actor_name(&self) -> Option<&String> {
        self.actor.as_ref().map(|actor| &actor.text)
    }

    /// A marker is the start of a comment, so one that is itself commented out is passed over.
    /// `offset` is the comment's place in the template's text.
    fn parse(comment: &Phrase, offset: usize, earlier: &[Marker]) -> Result<Option<Self>, Diagnostic> {
        let Some(rest) = comment.text["//".len()..].trim_start().strip_prefix("<%YAP") else { return Ok(None) };
        let Some((inside, after)) = rest.strip_prefix('#').and_then(|rest| rest.split_once("%>")) else {
            return Err(comment.diagnostic("a marker has the form //<%YAP#NAME%>"));
        };
        let (name, actor) = match inside.strip_suffix(')').and_then(|inside| inside.split_once('(')) {
            Some((name, actor)) => (comment.part(name), Some(comment.part(actor))),
            None => (comment.part(inside), None),
        };
        let Some((_, slot)) = SLOTS.into_iter().find(|(known, _)| *known == name.text) else {
            return Err(name.unknown("marker", SLOTS.map(|(known, _)| known)));
        };
        if (slot == Slot::Module) != actor.is_some() {
            return Err(name.diagnostic("MODULEHOOK, and no other marker, takes an actor's name in parentheses"));
        }
        // The rest of the line is part of the comment, and so is replaced with it.
        let range = offset..offset + comment.text.trim_end().len();
        let span = Span::new(comment.span.start, comment.span.end - after.len());
        let marker = Self { slot, actor, range, span };

        let is_repeated = earlier.iter().any(|other| other.slot == slot && other.actor_name() == marker.actor_name());
        if is_repeated && slot != Slot::InitialState {
            return Err(name.diagnostic("this marker is given twice"));
        }
        Ok(Some(marker))
    }
}
