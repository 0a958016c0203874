//! What the scripts and faults of a scenario may refer to.

use glam::DVec2;

use super::quantity::{Allowed, Amount, AmountFile, Quantity};
use crate::base::source::{Entries, Result, Source, Spanned, Text};
use crate::cell::{Cell, Place};

pub(super) struct Context<'a> {
    /// The scenario's file.
    pub source: &'a Source,
    pub cell: &'a Cell,
    /// The scenario's own places, which come before the cell's.
    pub places: &'a Entries<Place>,
    pub quantities: &'a [Quantity],
}

impl Context<'_> {
    pub fn amount(&self, written: &Spanned<AmountFile>, allowed: Allowed) -> Result<Amount> {
        Amount::resolve(self.source, written, self.quantities, allowed)
    }

    pub fn waypoints(&self) -> impl Iterator<Item = DVec2> {
        self.places.values().chain(self.cell.places.values()).map(|place| place.at.0)
    }

    pub fn place(&self, name: &Text) -> Result<Place> {
        let position = self.source.lookup("place", name, self.places.names().chain(self.cell.places.names()))?;
        let places: Vec<&Place> = self.places.values().chain(self.cell.places.values()).collect();
        Ok(*places[position])
    }

    /// The name of the cell's exit. An error about it is blamed on `culprit`, which needs it.
    pub fn exit<T>(&self, culprit: &Spanned<T>) -> Result<Text> {
        let Some(exit) = &self.cell.exit else {
            let error = self.source.error_at(culprit, "this operator leaves the cell, but the cell has no `exit`");
            return Err(error.with_help("give the cell one of its `places` as its `exit`".to_owned()));
        };
        Ok(culprit.with(exit.to_string()))
    }

    /// Refuses `goal` unless operators of every stature can find a way to it from `start`.
    pub fn require_route(&self, start: Place, goal: &Text, stature: &Amount) -> Result<()> {
        let tallest = *stature.range.end();
        if self.cell.route(start.at.0, self.place(goal)?.at.0, self.waypoints(), tallest).is_none() {
            let error = self.source.error_at(goal, format!("this operator has no way round the fixtures to `{goal}`"));
            return Err(error.with_help("add a place to turn at".to_owned()));
        }
        Ok(())
    }
}
