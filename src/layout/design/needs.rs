//! The floor that fields must watch: the rules of the check, worked backwards.

use crate::layout::access::Accesses;
use crate::layout::danger::{Danger, Slowed};
use crate::layout::demand::{Gauge, formula_of};
use crate::layout::floor::{Floor, LEG_CORE};
use crate::layout::grid::{Grid, Mask, STEP, Square, UNREACHED, centre, flood};
use crate::layout::lead::{EDGE_OF_A_FIELD, NeededLead, slows_to};
use crate::layout::parts::BODY_DEPTH;
use crate::layout::sets::PossibleSets;
use crate::layout::spread::{Passage, Spread};
use crate::layout::standards::iso13857::LONGEST_REACH;
use crate::layout::survey::Survey;
use crate::layout::watch::{Sense, Watch};
use crate::layout::ways::Ways;

/// A way may enter a field with a whole step, and the check measures from a leg's core further in. In metres.
const ALLOWANCE: f64 = STEP + LEG_CORE + 0.002;
/// Within this of its outer edge a field must leave no room for a leg beside a fixture. In metres.
const EDGE_DEPTH: f64 = 0.4;

/// How a design goes about it.
#[derive(Clone, Copy)]
pub struct Plan {
    pub takes_credit_for_slowing: bool,
    /// It covers all floor that takes a leg, and not only what takes a body.
    pub hugs_fixtures: bool,
    /// How much further out than the standard asks it goes, to get round a shadow. In metres.
    pub detour: f64,
}

pub struct Need {
    /// Any of these will do: at most one for each scanner, by their positions in the survey.
    pub fields: Vec<usize>,
    pub sets: PossibleSets,
    pub squares: Vec<Square>,
}

fn is_field(watch: &Watch) -> bool {
    matches!(watch.sense, Sense::Field { .. })
}

/// Of each scanner's `wanted` fields, the first of those that guard the fewest robots and machines.
fn fields(survey: &Survey, wanted: impl Fn(&Watch) -> bool) -> Vec<usize> {
    let watches = &survey.watches;
    let counts =
        |index: &usize| watches[*index].flaw.is_none() && is_field(&watches[*index]) && wanted(&watches[*index]);
    let mut fields: Vec<usize> = (0..watches.len()).filter(counts).collect();
    fields.sort_by_key(|index| (watches[*index].duty.safeguard, watches[*index].duty.targets.len()));
    fields.dedup_by_key(|index| watches[*index].duty.safeguard);
    fields
}

fn stop_fields(survey: &Survey, danger: &Danger) -> Vec<usize> {
    fields(survey, |watch| watch.duty.stops(danger.target()))
}

/// The reduced speed that the plan relies on.
fn slowed(danger: &Danger, plan: Plan) -> Option<Slowed> {
    danger.stopping.slowed.last().copied().filter(|_| plan.takes_credit_for_slowing)
}

/// All that is too near to the danger, and that no other safeguard keeps people from in time.
pub fn to_protect(danger: &Danger, plan: Plan, accesses: &mut Accesses) -> Option<Need> {
    let survey = accesses.survey;
    let floor = &*survey.floor;
    let stopping_time = |watch: &Watch| match slowed(danger, plan) {
        Some(slowed) if watch.duty.stops(danger.target()) => Some(slowed.time_to_stop),
        _ => danger.time_to_safety(&watch.duty),
    };
    // If slowing makes it harmless, the cell need not stop.
    let mut chosen = fields(survey, |watch| plan.takes_credit_for_slowing && danger.is_made_harmless_by(&watch.duty));
    if chosen.is_empty() {
        chosen = stop_fields(survey, danger);
    }
    let required = |watch: &Watch| Some(formula_of(watch, stopping_time(watch)?).distance());
    let farthest = chosen.iter().filter_map(|field| required(&survey.watches[*field])).reduce(f64::max)?;
    let limit = farthest.max(LONGEST_REACH) + ALLOWANCE + plan.detour;
    let spread = danger.footprint.ways(floor, limit, |_, _| Passage::Open);
    let gauge = Gauge { floor, footprint: &danger.footprint, spread };

    let others = accesses.past(danger.sets, |watch| !is_field(watch) && stopping_time(watch).is_some());
    let mut in_time = Mask::new(gauge.spread.grid(), false);
    for watch in others.watches.iter().map(|watch| &survey.watches[*watch]) {
        for square in watch.squares(danger.sets) {
            if gauge.demand(watch, square, stopping_time(watch)?).is_some_and(|demand| demand.margin() >= 0.0) {
                in_time.set(square, true);
            }
        }
    }
    let too_near =
        flood(in_time.grid, danger.footprint.squares(), |square| gauge.spread.is_open(square) && !in_time.get(square));
    let is_needed = |square: &Square| too_near.get(*square) != UNREACHED && others.is_unnoticed(*square);
    Some(Need {
        fields: chosen,
        sets: danger.sets.clone(),
        squares: gauge.spread.open.iter().copied().filter(is_needed).collect(),
    })
}

/// Leaves out the strips along fixtures that have no room for a body, except where a leg could step into one from outside.
pub fn leave_out_strips(needs: &mut [Need], floor: &Floor) {
    for index in 0..needs.len() {
        let alike = needs.iter().filter(|other| other.fields == needs[index].fields && other.sets == needs[index].sets);
        let covered = Mask::of_squares(&alike.flat_map(|need| need.squares.iter().copied()).collect::<Vec<_>>());
        let grid = covered.grid.grown(BODY_DEPTH);
        let outside = grid.squares().filter(|square| floor.roomy.get(*square) && !covered.get(*square));
        let steps = flood(grid, outside, |square| floor.reachable.get(square));
        needs[index]
            .squares
            .retain(|square| floor.roomy.get(*square) || f64::from(steps.get(*square)) * STEP < EDGE_DEPTH);
    }
}

/// Where a person could stand unseen, with no reset to hold the stop.
pub fn to_leave_no_hideout(danger: &Danger, accesses: &mut Accesses) -> Need {
    let survey = accesses.survey;
    let access = accesses.past(danger.sets, |watch| watch.duty.stops(danger.target()));
    let hideouts = access.hideouts.iter().filter(|hideout| hideout.latches.is_empty());
    let squares = hideouts.flat_map(|hideout| &hideout.squares).filter(|square| survey.floor.roomy.get(**square));
    Need { fields: stop_fields(survey, danger), sets: danger.sets.clone(), squares: squares.copied().collect() }
}

/// The floor before each stop that is too near for the arm's full speed.
pub fn to_slow_in_time(danger: &Danger, plan: Plan, accesses: &mut Accesses) -> Option<Need> {
    let survey = accesses.survey;
    let slowed = slowed(danger, plan)?;
    let chosen = fields(survey, |watch| slows_to(&watch.duty, danger.target(), slowed.speed));
    let ways = Ways::to(danger, accesses);
    let slowing = survey.watches.iter().filter(|watch| slows_to(&watch.duty, danger.target(), slowed.speed));
    let lead = NeededLead::of(slowing, slowed);
    let entries = Mask::of_squares(&ways.beginnings().map(|(_, entry)| entry).collect::<Vec<_>>());

    // Each starts so far below 0 that its lead ends there.
    let mut starts = Vec::new();
    for watch in ways.access.watches.iter().map(|watch| &survey.watches[*watch]) {
        let is_too_near = |square: &Square| {
            let is_first = entries.get(*square) || !watch.sense.is_level();
            is_first
                && ways.gauge.demand(watch, *square, danger.stopping.time).is_some_and(|demand| demand.margin() < 0.0)
        };
        if watch.duty.stops(danger.target()) {
            let start = -lead.before(watch.sense) - EDGE_OF_A_FIELD - plan.detour;
            starts.extend(watch.squares(danger.sets).filter(is_too_near).map(|square| (square, start)));
        }
    }
    let longest = -starts.iter().map(|(_, start)| *start).reduce(f64::min)?;
    let grid =
        Grid::around(starts.iter().map(|(square, _)| centre(*square))).grown(longest + STEP).within(survey.floor.grid);
    let passage = |square, _| if ways.gauge.lets_a_limb_through(square) { Passage::Open } else { Passage::Closed };
    let mut squares = Spread::new(grid, starts, 0.0, passage).open;
    let stops = accesses.past(danger.sets, |watch| watch.duty.stops(danger.target()));
    squares.retain(|square| stops.is_unnoticed(*square));
    Some(Need { fields: chosen, sets: danger.sets.clone(), squares })
}
