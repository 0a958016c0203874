//! The one interface through which the layout check, faults, drawing and the link know a safeguard.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::cover::Cover;
use super::role::Assignment;
use crate::base::expr::Type;
use crate::base::solid::Solid;
use crate::base::source::{Result, Source, Text};
use crate::base::time::Time;
use crate::cell::fixture::Fixture;
use crate::cell::sketch::Sketch;
use crate::cell::wiring::SafeguardWiring;

/// A safeguard that is installed in a cell.
#[derive(Clone, Debug)]
pub struct Safeguard {
    pub name: Text,
    /// What people call its kind, such as `light barrier`.
    pub noun: &'static str,
    /// The signal by which it tells of a person, and that signal's type. The first value means nobody.
    pub signal: Text,
    pub values: Type,
    pub cover: Cover,
    /// The longest time from a person's setting it off until its signal changes.
    pub response_time: Time,
    /// The time between its signs of life. It is 0 for one that gives them every tick.
    pub period: Time,
    pub roles: Vec<Assignment>,
    /// Further signals that it publishes, each true or false.
    pub details: Vec<Text>,
    /// The signal by which the controller works it, if there is one.
    pub command: Option<Command>,
    /// Where a hand presses it, if people can.
    pub button: Option<Button>,
    /// What keeps people out until they have opened it, if anything does.
    pub leaf: Option<Leaf>,
    /// Its own figures, which only its sensor in the twin reads.
    pub kind: Arc<dyn SafeguardKind>,
}

/// An output of the controller. Its first value is the usual one, and that of the fail-safe.
#[derive(Clone, Debug)]
pub struct Command {
    pub signal: Text,
    pub values: Type,
    /// For each value after the first: the condition under which `wired` sets it. The first that holds counts.
    pub conditions: Vec<Text>,
}

#[derive(Clone, Copy, Debug)]
pub struct Button {
    pub at: DVec3,
    pub kind: ButtonKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ButtonKind {
    /// It stays down until someone releases it.
    Latching,
    /// It springs back, and permits a restart. Its command is its lamp.
    Reset,
}

/// It fills the line between two posts.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub from: DVec2,
    pub to: DVec2,
    /// To open, and to shut again.
    pub opening_time: Time,
    /// From outside it opens only once all that it guards is still.
    pub is_locked_until_still: bool,
}

/// The figures of one kind of safeguard, as a cell's file gives them.
pub trait SafeguardKind: Any + Debug + Send + Sync {
    /// Checks the figures against the cell, and says what the safeguard does there.
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard>;

    /// Draws it among `fixtures`. What moves or lights up follows its `channels`.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer draws"))]
    fn draw(&self, sketch: &mut Sketch, fixtures: &[Solid], channels: &SafeguardWiring);
}

/// The cell that a safeguard is installed in.
pub struct Site<'a> {
    pub source: &'a Source,
    pub fixtures: &'a [Fixture],
    /// The fixtures' boxes.
    pub solids: &'a [Solid],
    pub tick: Time,
}

impl Site<'_> {
    /// Refuses a device, called `noun`, that is inside a fixture.
    pub fn require_room(&self, name: &Text, noun: &str, at: DVec3) -> Result<()> {
        match self.fixtures.iter().find(|fixture| fixture.contains(at.as_vec3())) {
            Some(fixture) => Err(self.source.error_at(name, format!("this {noun} is inside the {}", fixture.name))),
            None => Ok(()),
        }
    }

    pub fn require_apart(&self, name: &Text, noun: &str, from: DVec2, to: DVec2) -> Result<()> {
        if from.distance(to) < 0.01 {
            return Err(self.source.error_at(name, format!("this {noun}'s posts stand in the same place")));
        }
        Ok(())
    }
}

impl Safeguard {
    /// One whose signal is true or false, and that so far covers nothing and has no role.
    pub fn switch(
        kind: Arc<dyn SafeguardKind>,
        noun: &'static str,
        name: &Text,
        signal: &Text,
        response_time: Time,
    ) -> Self {
        Self {
            name: name.clone(),
            noun,
            signal: signal.clone(),
            values: Type::Bool,
            cover: Cover::Nothing,
            response_time,
            period: Time::ZERO,
            roles: Vec::new(),
            details: Vec::new(),
            command: None,
            button: None,
            leaf: None,
            kind,
        }
    }

    pub fn is_reset(&self) -> bool {
        self.button.is_some_and(|button| button.kind == ButtonKind::Reset)
    }

    /// Its own figures, if it is of this kind.
    pub fn as_kind<K: SafeguardKind>(&self) -> Option<&K> {
        let kind: &dyn Any = &*self.kind;
        kind.downcast_ref()
    }
}
