//! What the scripts and faults of a scenario may refer to.

use glam::DVec2;

use super::quantity::{Allowed, Amount, AmountFile, Quantity};
use crate::base::source::{Entries, Result, Source, Spanned, Text};
use crate::base::units::{Degrees, PlanPoint};
use crate::cell::{Cell, Place, Walking};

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

    /// The cell's exit. People who find their own way need none: each then has a point outside, by their `number`.
    pub fn outside(&self, number: usize) -> Result<Option<Place>> {
        let exit = self.cell.exit.as_ref().map(|exit| self.place(exit)).transpose()?;
        if self.cell.walking == Walking::Straight || exit.is_some() {
            return Ok(exit);
        }
        Ok(Some(Place { at: PlanPoint(self.cell.walkways().outside(number)), facing: Degrees(90.0) }))
    }

    /// Where someone begins who is given no place. People who keep clear of each other can't all be at one exit.
    pub fn start<T>(&self, number: usize, culprit: &Spanned<T>) -> Result<Place> {
        let mut place = self.required_outside(number, culprit)?;
        if self.cell.walking == Walking::Aware && number > 0 {
            place.at = PlanPoint(self.cell.walkways().outside(number));
        }
        Ok(place)
    }

    /// The exit, for someone who needs it. An error about it is blamed on `culprit`.
    pub fn required_outside<T>(&self, number: usize, culprit: &Spanned<T>) -> Result<Place> {
        self.outside(number)?.ok_or_else(|| {
            let error = self.source.error_at(culprit, "this operator needs the cell's `exit`, but it has none");
            error.with_help("give the cell one of its `places` as its `exit`".to_owned())
        })
    }

    /// Refuses unless operators of every stature can find a way from `start` to the exit.
    pub fn require_way_out<T>(&self, start: Place, culprit: &Spanned<T>, stature: &Amount) -> Result<()> {
        self.require_route(start, self.required_outside(0, culprit)?, &self.name_of_the_exit(culprit), stature)
    }

    pub fn name_of_the_exit<T>(&self, culprit: &Spanned<T>) -> Text {
        culprit.with(self.cell.exit.as_ref().map_or("the outside".to_owned(), |exit| exit.to_string()))
    }

    /// Refuses `goal`, which has this `name`, unless operators of every stature can find a way to it from `start`.
    pub fn require_route(&self, start: Place, goal: Place, name: &Text, stature: &Amount) -> Result<()> {
        let tallest = *stature.range.end();
        if self.cell.route(start.at.0, goal.at.0, self.waypoints(), tallest).is_none() {
            let error = self.source.error_at(name, format!("this operator has no way round the fixtures to `{name}`"));
            return Err(
                error.with_help((self.cell.walking == Walking::Straight).then(|| "add a place to turn at".to_owned()))
            );
        }
        Ok(())
    }
}
