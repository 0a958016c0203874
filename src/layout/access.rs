//! Where a person can be while some watches notice nothing: outside them, and hidden behind them.

use std::collections::HashMap;
use std::rc::Rc;

use glam::DVec2;

use super::floor::{BODY_CORE, Floor, LEG_CORE};
use super::grid::{Grid, Layer, Mask, STEP, Square, UNREACHED, centre, flood, middle_of, neighbours, squares_along};
use super::polygon::distance_to_edge;
use super::sets::PossibleSets;
use super::spread::{Passage, Spread};
use super::standards::iso13855::STRIDE;
use super::survey::Survey;
use super::watch::Watch;

/// A watch by its position in the survey, with a bit for each set that it may be in.
pub type Active = (usize, u64);

/// Works out each different [`Access`] once.
pub struct Accesses<'a> {
    pub survey: &'a Survey,
    any_sets: PossibleSets,
    known: HashMap<Vec<Active>, Rc<Access>>,
}

pub struct Access {
    pub watches: Vec<usize>,
    /// Over all floor on which a person is unnoticed and no stop holds for them: the steps from where they set out.
    steps: Layer<u32>,
    outside: Mask,
    pub hideouts: Vec<Hideout>,
}

/// Floor that is past a safeguard and unseen, with room for a body.
pub struct Hideout {
    pub squares: Vec<Square>,
    pub middle: Square,
    /// The watches round it.
    pub behind: Vec<usize>,
    /// Those that need a reset, if nobody gets here without setting one of them off.
    pub latches: Vec<usize>,
    /// Then all the floor that a person can go to from here without setting one off again.
    pub room: Option<Rc<Mask>>,
}

impl<'a> Accesses<'a> {
    pub fn new(survey: &'a Survey, any_sets: PossibleSets) -> Self {
        Self { survey, any_sets, known: HashMap::new() }
    }

    /// Past all the watches that count and are `wanted`.
    pub fn past(&mut self, sets: &PossibleSets, wanted: impl Fn(&Watch) -> bool) -> Rc<Access> {
        let watches = self.survey.watches.iter().enumerate().filter(|(_, watch)| watch.flaw.is_none() && wanted(watch));
        let active: Vec<Active> = watches.map(|(index, watch)| (index, sets.of(watch.duty.safeguard))).collect();
        let make = |active: &Vec<Active>| Rc::new(Access::new(self.survey, active, &self.any_sets));
        self.known.entry(active).or_insert_with_key(make).clone()
    }
}

impl Access {
    fn new(survey: &Survey, active: &[Active], any_sets: &PossibleSets) -> Self {
        let floor = &*survey.floor;
        let unseen = unseen_by(survey, active);
        let mut steps = flood(floor.grid, floor.entrances.iter().copied(), |square| unseen.get(square));
        let outside = steps.map(|count| count != UNREACHED);

        let lines: Vec<_> = active.iter().filter_map(|(watch, _)| survey.watches[*watch].sense.line()).collect();
        let has_room = |square: &Square| {
            floor.roomy.get(*square) && lines.iter().all(|line| distance_to_edge(centre(*square), *line) > BODY_CORE)
        };
        let mut pieces = Mask::of(floor.grid, |square| unseen.get(square) && !outside.get(square)).into_pieces();
        pieces.retain(|piece| piece.iter().any(has_room));
        let latching = active.iter().map(|(watch, _)| *watch).filter(|watch| survey.watches[*watch].duty.needs_reset());
        let latching: Vec<Active> =
            latching.map(|watch| (watch, any_sets.of(survey.watches[watch].duty.safeguard))).collect();
        let rooms =
            if latching.is_empty() || pieces.is_empty() { None } else { Some(latched_rooms(survey, &latching)) };

        let mut hideouts = Vec::new();
        for squares in pieces {
            let roomy: Vec<Square> = squares.iter().copied().filter(|square| floor.roomy.get(*square)).collect();
            let middle = middle_of(&roomy).expect("it has room");
            let piece = Mask::of_squares(&squares);
            let room = rooms.iter().flatten().find(|room| room.get(middle));
            let latches = room.map_or(Vec::new(), |room| bordering(survey, &latching, room));
            if latches.is_empty() {
                let from_the_middle = flood(piece.grid, [middle], |square| piece.get(square));
                for square in &squares {
                    steps.set(*square, from_the_middle.get(*square));
                }
            }
            hideouts.push(Hideout {
                behind: bordering(survey, active, &piece),
                squares,
                middle,
                latches,
                room: room.cloned(),
            });
        }
        Self { watches: active.iter().map(|(watch, _)| *watch).collect(), steps, outside, hideouts }
    }

    /// Whether a person can be here while the cell runs at full speed.
    pub fn is_unnoticed(&self, square: Square) -> bool {
        self.steps.get(square) != UNREACHED
    }

    pub fn is_outside(&self, square: Square) -> bool {
        self.outside.get(square)
    }

    /// A way to an unnoticed square that sets nothing off: from outside, or from the middle of its hideout.
    pub fn approach(&self, end: Square) -> Vec<DVec2> {
        let one_back = |square: &Square| {
            let count = self.steps.get(*square).checked_sub(1)?;
            neighbours(*square).find(|earlier| self.steps.get(*earlier) == count)
        };
        let squares: Vec<Square> = std::iter::successors(Some(end), one_back).collect();
        let mut corners = vec![end];
        for pair in squares.windows(2) {
            if !squares_along(corners[corners.len() - 1], pair[1]).all(|between| self.is_unnoticed(between)) {
                corners.push(pair[0]);
            }
        }
        corners.extend(squares.last().filter(|start| **start != end));
        corners.into_iter().rev().map(centre).collect()
    }
}

/// The floor that people can get to, without what the watches cover.
fn unseen_by(survey: &Survey, active: &[Active]) -> Mask {
    let mut unseen = survey.floor.reachable.clone();
    for square in active.iter().flat_map(|(watch, sets)| survey.watches[*watch].squares_in(*sets)) {
        unseen.set(square, false);
    }
    unseen
}

fn bordering(survey: &Survey, active: &[Active], piece: &Mask) -> Vec<usize> {
    let borders = |(watch, sets): &&Active| {
        survey.watches[*watch].squares_in(*sets).any(|square| neighbours(square).any(|next| piece.get(next)))
    };
    active.iter().filter(borders).map(|(watch, _)| *watch).collect()
}

/// The pieces of floor that nobody gets to without setting off one of the watches, not even with a long stride.
fn latched_rooms(survey: &Survey, latching: &[Active]) -> Vec<Rc<Mask>> {
    let floor: &Floor = &survey.floor;
    let upright: Vec<Active> =
        latching.iter().copied().filter(|(watch, _)| !survey.watches[*watch].sense.is_level()).collect();
    let can_stride = unseen_by(survey, &upright);
    let unseen = unseen_by(survey, latching);
    let pieces = unseen.clone().into_pieces();
    let mut numbers = Layer::new(floor.grid, None);
    for (number, piece) in pieces.iter().enumerate() {
        for square in piece {
            numbers.set(*square, Some(number));
        }
    }

    let mut is_open = vec![false; pieces.len()];
    let mut pending: Vec<usize> = floor.entrances.iter().filter_map(|square| numbers.get(*square)).collect();
    while let Some(number) = pending.pop() {
        if std::mem::replace(&mut is_open[number], true) {
            continue;
        }
        let is_at_a_field = |square: &Square| neighbours(*square).any(|next| can_stride.get(next) && !unseen.get(next));
        let edge: Vec<Square> = pieces[number].iter().copied().filter(is_at_a_field).collect();
        // A leg that is clear of a field has its square's centre this far from it, at each end of the stride.
        let longest = STRIDE + 2.0 * LEG_CORE - STEP / 5.0;
        let grid = Grid::around(edge.iter().copied().map(centre)).grown(longest + STEP);
        let passage = |square: Square, distance: f64| match numbers.get(square) {
            Some(landing) if distance > 0.0 => {
                pending.push(landing);
                Passage::End
            }
            _ if can_stride.get(square) => Passage::Open,
            _ => Passage::Closed,
        };
        Spread::new(grid, edge.iter().map(|square| (*square, 0.0)), longest, passage);
    }
    pieces
        .iter()
        .zip(is_open)
        .filter(|(_, is_open)| !is_open)
        .map(|(piece, _)| Rc::new(Mask::of_squares(piece)))
        .collect()
}
