//! Standing behind: wherever a person can be past a safeguard and unseen, its stop must hold until a reset.
//!
//! The button must be out of their reach, and whoever presses it must be able to see them.

use glam::DVec3;
use serde::Serialize;

use super::access::Hideout;
use super::floor::Floor;
use super::footprint::Footprint;
use super::grid::{Mask, Square, area_of, centre, neighbours};
use super::polygon::in_words;
use super::spread::Passage;
use super::standards::iso13855::{self, LEANING_REACH};
use super::standards::iso13857::{self, LONGEST_REACH};
use super::survey::Survey;
use super::watch::{Sense, Watch};
use crate::base::number::thousandths;
use crate::base::solid::Solid;
use crate::cell::{Cell, Doorway, Effect, FixtureKind};

/// The eyes of a short adult at the button, and the back of someone who crouches inside, in metres. Assumed.
const EYE_HEIGHT: f64 = 1.42;
const CROUCHING_HEIGHT: f64 = 1.0;
/// The view is checked at every so many squares in each direction, which is closer than a body is wide.
const SQUARES_BETWEEN_LOOKS: i32 = 4;

#[derive(Clone, Debug, Serialize)]
pub struct StandingPlace {
    /// A point in it, near its middle.
    pub at: [f64; 2],
    /// In m².
    pub area: f64,
    /// The safeguards that it is behind, and the hazards that those stop.
    pub behind: Vec<String>,
    pub hazards: Vec<String>,
    /// The buttons without which they don't start again.
    pub resets: Vec<String>,
    pub met: bool,
    pub note: String,
    /// What would mend it, if it falls short.
    pub remedy: Option<String>,
    #[serde(skip)]
    pub floor: Mask,
}

struct Fault {
    note: String,
    remedy: String,
}

impl StandingPlace {
    /// So far it is for no hazard.
    pub fn of(cell: &Cell, survey: &Survey, hideout: &Hideout) -> Self {
        let behind: Vec<String> = hideout.behind.iter().map(|watch| survey.watches[*watch].name.clone()).collect();
        let mut buttons: Vec<usize> =
            hideout.latches.iter().filter_map(|watch| reset_of(&survey.watches[*watch])).collect();
        buttons.sort_unstable();
        buttons.dedup();
        let resets: Vec<String> = buttons.iter().map(|button| cell.safeguards[*button].name.to_string()).collect();
        let fault = if buttons.is_empty() {
            Some(no_reset(survey, hideout))
        } else {
            buttons.iter().find_map(|button| fault_of_a_button(cell, survey, hideout, *button))
        };
        let (note, remedy) = match fault {
            Some(Fault { note, remedy }) => (note, Some(remedy)),
            None => (
                format!(
                    "the stop holds until a reset at `{}`, which is out of reach and has a view",
                    resets.join("` or `")
                ),
                None,
            ),
        };
        Self {
            at: centre(hideout.middle).to_array().map(thousandths),
            area: thousandths(area_of(hideout.squares.len())),
            behind,
            hazards: Vec::new(),
            resets,
            met: remedy.is_none(),
            note,
            remedy,
            floor: Mask::of_squares(&hideout.squares),
        }
    }
}

fn reset_of(watch: &Watch) -> Option<usize> {
    if let Effect::Stop { reset } = watch.duty.effect { reset } else { None }
}

fn no_reset(survey: &Survey, hideout: &Hideout) -> Fault {
    let at = in_words(centre(hideout.middle));
    let round_it = hideout.behind.iter().map(|watch| &survey.watches[*watch]);
    let automatic: Vec<&str> =
        round_it.filter(|watch| !watch.duty.needs_reset()).map(|watch| watch.name.as_str()).collect();
    if automatic.is_empty() {
        return Fault {
            note: "a person can get here without setting off the stop that needs a reset".to_owned(),
            remedy: format!(
                "what guards the floor at {at} must never be muted or switched off, and be too deep to stride over"
            ),
        };
    }
    Fault {
        note: "a person can stand here unseen, and the cell restarts with no reset".to_owned(),
        remedy: format!(
            "a reset is missing for `{}`, or a scanner that sees the floor at {at}",
            automatic.join("` and `")
        ),
    }
}

fn fault_of_a_button(cell: &Cell, survey: &Survey, hideout: &Hideout, button: usize) -> Option<Fault> {
    let name = &cell.safeguards[button].name;
    let at = cell.safeguards[button].button?.at;
    if let Some(square) = reaches_it_from(survey, hideout, button, at) {
        let from = in_words(centre(square));
        return Some(Fault {
            note: format!("a person at {from} can reach the reset button `{name}` from inside"),
            remedy: format!("the reset button `{name}` must be further from {from}, or behind a higher guard"),
        });
    }
    let hidden = in_words(centre(hidden_from(cell, &survey.floor, hideout, at.with_z(EYE_HEIGHT))?));
    Some(Fault {
        note: format!("a person who crouches at {hidden} can't be seen from the reset button `{name}`"),
        remedy: format!(
            "the reset button `{name}` must have a view of {hidden}, or a scanner must see the floor there"
        ),
    })
}

/// The nearest square of the hideout's room from which a hand gets to the button. One through a curtain or a door keeps the
/// stop that it would reset.
fn reaches_it_from(survey: &Survey, hideout: &Hideout, button: usize, at: DVec3) -> Option<Square> {
    let target = Footprint::of_a_point(at);
    let heights = target.heights?;
    let mut barred = Vec::new();
    for watch in survey.watches.iter().filter(|watch| watch.flaw.is_none() && reset_of(watch) == Some(button)) {
        let unnoticed_reach = match watch.sense {
            Sense::Curtain(beams) => {
                iso13855::over_a_curtain(beams.highest(), heights).max(iso13855::through_a_curtain(beams.pitch))
            }
            Sense::Door { .. } => iso13857::over_a_fence(Doorway::HEIGHT, heights),
            Sense::Field { .. } | Sense::Mat => continue,
        };
        barred.extend(watch.squares_in(0).filter(|square| centre(*square).distance(at.truncate()) >= unnoticed_reach));
    }
    let barred = Mask::of_squares(&barred);
    let floor = &survey.floor;
    let ways =
        target.ways(floor, LONGEST_REACH, |square, _| if barred.get(square) { Passage::Closed } else { Passage::Open });
    let inside = hideout.room.as_ref()?;
    let reaches = |square: &Square| {
        let leans_on_a_fixture = neighbours(*square).any(|next| ways.is_open(next) && !floor.passable.get(next));
        leans_on_a_fixture || ways.distance(*square).is_some_and(|distance| distance < LEANING_REACH)
    };
    ways.open.iter().copied().filter(|square| inside.get(*square)).find(reaches)
}

/// People see through fences, and through nothing else.
fn hidden_from(cell: &Cell, floor: &Floor, hideout: &Hideout, eye: DVec3) -> Option<Square> {
    let fixtures = cell.fixtures.iter().filter(|fixture| fixture.kind != FixtureKind::Fence);
    let opaque: Vec<&Solid> = fixtures.flat_map(|fixture| &fixture.solids).collect();
    let is_hidden = |square: &Square| {
        let Some(passage) = floor.profile(*square).passage() else { return false };
        let back = centre(*square).extend((passage.low + CROUCHING_HEIGHT).min(passage.high - 0.05));
        let (direction, distance) = (back - eye).as_vec3().normalize_and_length();
        opaque.iter().any(|solid| solid.cast_ray(eye.as_vec3(), direction, distance).is_some())
    };
    let is_looked_at = |square: &Square| *square % SQUARES_BETWEEN_LOOKS == Square::ZERO && floor.roomy.get(*square);
    [hideout.middle].into_iter().chain(hideout.squares.iter().copied().filter(is_looked_at)).find(is_hidden)
}
