//! A duty as it lies on the floor: where a person sets it off, in what way, and how soon it gives its command.

use glam::DVec2;

use super::floor::{Floor, LEG_CORE};
use super::grid::{Grid, Mask, STEP, Square, centre};
use super::mounting;
use super::sensing::{along, in_view, touching};
use super::sets::PossibleSets;
use crate::base::time::Time;
use crate::cell::{Area, Beams, Cell, Cover, Duty, Fan, Safeguard};

pub struct Watch {
    pub duty: Duty,
    /// As a report calls it.
    pub name: String,
    pub sense: Sense,
    /// Why a person can get past it unnoticed, if they can. Then it doesn't count.
    pub flaw: Option<String>,
    /// The ends of its line that leave a slot for an arm.
    pub open_ends: Vec<DVec2>,
    /// In seconds.
    pub sensor_time: f64,
    pub logic_time: f64,
    /// Each with a bit for every set in which it is watched.
    squares: Vec<(Square, u64)>,
}

#[derive(Clone, Copy)]
pub enum Sense {
    /// It notices a leg. In metres.
    Field {
        height: f64,
        tolerance: f64,
    },
    Mat,
    /// It notices whatever crosses its line.
    Curtain(Beams),
    Door {
        line: [DVec2; 2],
        is_locked_until_still: bool,
    },
}

/// A sensor's message can just miss one tick, and the controller has the next to fire its rows.
pub fn logic_time(cell: &Cell) -> Time {
    cell.tick() * 2
}

impl Sense {
    /// None for one that lies level.
    pub fn line(self) -> Option<[DVec2; 2]> {
        match self {
            Self::Curtain(Beams { from, to, .. }) => Some([from, to]),
            Self::Door { line, .. } => Some(line),
            Self::Field { .. } | Self::Mat => None,
        }
    }

    pub fn is_level(self) -> bool {
        self.line().is_none()
    }
}

impl Watch {
    /// For each duty whose safeguard notices a person by itself.
    pub fn all(cell: &Cell, floor: &Floor) -> Vec<Self> {
        let mut watches = Vec::new();
        for (index, safeguard) in cell.safeguards.iter().enumerate() {
            let view = safeguard.cover.fan().map(|fan| in_view(fan, floor));
            for duty in cell.duties.iter().filter(|duty| duty.safeguard == index) {
                watches.extend(Self::new(cell, floor, duty, view.as_ref()));
            }
        }
        watches
    }

    /// A scanner has a `view`.
    fn new(cell: &Cell, floor: &Floor, duty: &Duty, view: Option<&Mask>) -> Option<Self> {
        let Safeguard { name, cover, leaf, response_time, .. } = &cell.safeguards[duty.safeguard];
        let mut name = name.to_string();
        // A barrier's second set is that in which it is muted.
        let in_the_usual_set = |squares: Vec<Square>| squares.into_iter().map(|square| (square, 1)).collect();
        let (sense, squares) = match cover {
            Cover::Fan(fan) => {
                name = format!("{name}, field {}", fan.fields[duty.field?].name);
                // The tolerance is meant to cover the error of a range, but a cell can give a greater one.
                let tolerance = fan.tolerance.max(fan.noise.unwrap_or(0.0));
                (Sense::Field { height: fan.origin.z, tolerance }, squares_of_a_field(fan, duty.field?, view?))
            }
            Cover::Floor(area) => (Sense::Mat, in_the_usual_set(squares_of_a_mat(area, floor))),
            Cover::Beams(beams) => {
                (Sense::Curtain(*beams), in_the_usual_set(along([beams.from, beams.to], floor.grid)))
            }
            Cover::Doorway(doorway) => {
                let line = [doorway.from, doorway.to];
                let is_locked_until_still = leaf.is_some_and(|leaf| leaf.is_locked_until_still);
                (Sense::Door { line, is_locked_until_still }, in_the_usual_set(along(line, floor.grid)))
            }
            Cover::Nothing => return None,
        };
        Some(Self {
            duty: duty.clone(),
            name,
            sense,
            flaw: mounting::flaw(cover, &cell.solids, floor),
            open_ends: mounting::open_ends(cell, duty.safeguard),
            sensor_time: response_time.seconds(),
            logic_time: logic_time(cell).seconds(),
            squares,
        })
    }

    /// Those that it watches whichever of the possible sets it is in.
    pub fn squares(&self, sets: &PossibleSets) -> impl Iterator<Item = Square> + use<'_> {
        self.squares_in(sets.of(self.duty.safeguard))
    }

    /// The same for sets that are given by a bit for each. With no bit they are those that it watches in any set.
    pub fn squares_in(&self, sets: u64) -> impl Iterator<Item = Square> {
        self.squares.iter().filter(move |(_, own)| own & sets == sets).map(|(square, _)| *square)
    }

    /// The standard's T, for a hazard that takes so long from the command.
    pub fn overall_time(&self, stopping_time: f64) -> f64 {
        self.sensor_time + self.logic_time + stopping_time
    }
}

fn squares_of_a_field(fan: &Fan, field: usize, view: &Mask) -> Vec<(Square, u64)> {
    let outlines = fan.fields[field].outlines.iter();
    let by_set: Vec<Mask> = outlines.map(|outline| touching(outline, fan.origin.truncate(), view.grid)).collect();
    let sets_at = |square| by_set.iter().enumerate().map(|(set, mask)| u64::from(mask.get(square)) << set).sum();
    view.members().map(|square| (square, sets_at(square))).filter(|(_, sets)| *sets != 0).collect()
}

/// Whoever stands on a low fixture doesn't press it.
fn squares_of_a_mat(area: &Area, floor: &Floor) -> Vec<Square> {
    let is_bare = |square: Square| floor.profile(square).is_always_at(0.0);
    let near = Grid::around(area.corners()).grown(STEP).within(floor.grid).squares();
    near.filter(|square| area.is_near(centre(*square), LEG_CORE) && is_bare(*square)).collect()
}
