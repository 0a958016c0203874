//! The one interface through which the layout check, faults, drawing and the link know a safeguard.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use glam::DVec3;

use super::cover::Cover;
use crate::base::expr::Type;
use crate::base::geometry::Block;
use crate::base::source::{Result, Source, Text};
use crate::base::time::Time;
use crate::cell::fixture::Fixture;
use crate::cell::sketch::Sketch;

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
    /// Where a hand presses it, if people can.
    pub button: Option<DVec3>,
    /// Its own figures, which only its sensor in the twin reads.
    pub kind: Arc<dyn SafeguardKind>,
}

/// The figures of one kind of safeguard, as a cell's file gives them.
pub trait SafeguardKind: Any + Debug + Send + Sync {
    /// Checks the figures against the cell, and says what the safeguard does there.
    fn install(self: Arc<Self>, site: &Site) -> Result<Safeguard>;

    /// Draws it among `fixtures`. `signal` is the slot of its signal, for what moves or lights up.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer draws"))]
    fn draw(&self, sketch: &mut Sketch, fixtures: &[Block], signal: usize);
}

/// The cell that a safeguard is installed in.
pub struct Site<'a> {
    pub source: &'a Source,
    pub fixtures: &'a [Fixture],
    /// The fixtures' boxes.
    pub blocks: &'a [Block],
    pub tick: Time,
}

impl Safeguard {
    /// Its own figures, if it is of this kind.
    pub fn as_kind<K: SafeguardKind>(&self) -> Option<&K> {
        let kind: &dyn Any = &*self.kind;
        kind.downcast_ref()
    }
}
