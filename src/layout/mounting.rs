//! Whether a safeguard is placed so that it notices a person at all. If it isn't, its distance counts for nothing.
//!
//! Lengths are in metres. Those from ISO 13855 are second-hand, and of its 2010 edition.

use glam::DVec2;

use super::floor::Floor;
use super::grid::square_at;
use super::polygon::distance_to_edge;
use super::sensing::usable_range;
use super::standards::iso13855::{CRAWL_HEIGHT, CRAWL_HEIGHT_2024, LEG_RADIUS, STRIDE};
use super::standards::iso13857::SLOT_FOR_FINGERS;
use crate::base::geometry::Capsule;
use crate::base::solid::Solid;
use crate::cell::{Area, Beams, Cell, Cover, Doorway, Fan};

/// A higher level field can miss even a person who walks.
const HIGHEST_FIELD: f64 = 1.0;
/// Below this, a scan plane runs along the soles of shoes. Assumed.
const LOWEST_FIELD: f64 = 0.02;
/// Two beams may stand at 0.4 and 0.9 m, which is the highest start and the widest spacing of the standard's sets.
const LOWEST_OF_TWO_BEAMS: f64 = 0.4;
const WIDEST_PITCH: f64 = 0.5;
/// A person can step over a barrier that ends below this.
const LOWEST_TOP_BEAM: f64 = 0.9;
/// No body gets between a barrier and a fixture that is this near. Assumed.
const BESIDE: f64 = 0.125;
/// Barriers are looked at in steps of this, up to so many.
const STEP: f64 = 0.01;
const MAX_STEPS: f64 = 4000.0;
/// The slots beside their ends are looked at in steps of this height.
const TIER: f64 = 0.05;
/// Fixtures are in single precision.
const ROUNDING: f64 = 1e-4;

/// Why a safeguard with this cover doesn't count, if it doesn't.
pub fn flaw(cover: &Cover, fixtures: &[Solid], floor: &Floor) -> Option<String> {
    match cover {
        Cover::Beams(beams) => beams_flaw(beams, fixtures, floor),
        Cover::Fan(fan) => fan_flaw(fan),
        Cover::Floor(area) => mat_flaw(area),
        Cover::Doorway(_) | Cover::Nothing => None,
    }
}

/// What an assessor should know of one that counts.
pub fn remarks(cover: &Cover, fixtures: &[Solid]) -> Vec<String> {
    let clearance = match cover {
        Cover::Beams(beams) => open_below(beams, fixtures),
        Cover::Fan(fan) => fan.origin.z,
        Cover::Floor(_) | Cover::Doorway(_) | Cover::Nothing => 0.0,
    };
    let mut remarks = Vec::new();
    if clearance > CRAWL_HEIGHT_2024 + ROUNDING {
        remarks.push(format!(
            "leaves {clearance:.2} m open below: the 2010 edition allows that, and the 2024 edition only {CRAWL_HEIGHT_2024} m"
        ));
    }
    if let Some(fan) = cover.fan().filter(|fan| fan.reach() > usable_range(fan)) {
        remarks.push(format!(
            "counts only out to {:.2} m: further out a leg can slip between its rays",
            usable_range(fan)
        ));
    }
    remarks
}

/// The ends of a barrier or a door that leave a slot beside them which takes an arm. One that takes a leg is a way in.
pub fn open_ends(cell: &Cell, safeguard: usize) -> Vec<DVec2> {
    let cover = &cell.safeguards[safeguard].cover;
    let unnoticed = cover.beams().map_or(0.0, |beams| beams.pitch).max(SLOT_FOR_FINGERS);
    let others = cell.safeguards.iter().enumerate().filter(|(index, _)| *index != safeguard);
    let lines: Vec<_> = others.filter_map(|(_, other)| other.cover.threshold()).collect();
    let (lowest, highest) = cover.beams().map_or((0.0, Doorway::HEIGHT), |beams| (beams.lowest, beams.highest()));
    let is_open = |end: &DVec2| {
        let near: Vec<&Solid> =
            cell.solids.iter().filter(|solid| solid.distance_in_plan(*end) < 2.0 * LEG_RADIUS).collect();
        let to_a_line = lines.iter().map(|line| distance_to_edge(*end, *line)).fold(f64::INFINITY, f64::min);
        let slot_at = |height: f64| {
            let there =
                near.iter().filter(|solid| (solid.bounds.min.z..=solid.bounds.max.z).contains(&(height as f32)));
            there.map(|solid| solid.distance_in_plan(*end)).fold(to_a_line, f64::min)
        };
        let heights = (0..).map(|tier| lowest + f64::from(tier) * TIER).take_while(|height| *height <= highest);
        heights.map(slot_at).any(|slot| slot > unnoticed + ROUNDING && slot < 2.0 * LEG_RADIUS)
    };
    cover.threshold().into_iter().flatten().filter(is_open).collect()
}

fn mat_flaw(area: &Area) -> Option<String> {
    let [one, other] = area.corners();
    let depth = (one - other).abs().min_element();
    (depth < STRIDE - ROUNDING)
        .then(|| format!("it is {depth:.2} m deep, and a person can stride over less than {STRIDE} m"))
}

fn fan_flaw(fan: &Fan) -> Option<String> {
    let height = fan.origin.z;
    if height > HIGHEST_FIELD {
        Some(format!("its height is {height} m, and a field above {HIGHEST_FIELD} m can miss a person"))
    } else if height > CRAWL_HEIGHT {
        Some(format!("its height is {height} m, and a person can crawl under a field above {CRAWL_HEIGHT} m"))
    } else if height < LOWEST_FIELD {
        Some(format!("its height is {height} m, and a field below {LOWEST_FIELD} m lies in the floor"))
    } else {
        None
    }
}

/// A fixture in line with the beams, such as a table, closes what it fills.
fn beams_flaw(beams: &Beams, fixtures: &[Solid], floor: &Floor) -> Option<String> {
    let Beams { lowest, pitch, .. } = *beams;
    let top = beams.highest();
    if beams.count > 1 && pitch > WIDEST_PITCH {
        return Some(format!(
            "its beams are {pitch} m apart, and a person can climb between any over {WIDEST_PITCH} m"
        ));
    }
    let allowed_opening = if beams.count == 2 { LOWEST_OF_TWO_BEAMS } else { CRAWL_HEIGHT };
    let opening = open_below(beams, fixtures);
    if opening > allowed_opening + ROUNDING {
        return Some(format!(
            "its lowest beam is {lowest} m high, and a person can crawl through the {opening:.2} m that are open below"
        ));
    }
    // Above a low barrier, only a fixture that leaves no room to crawl through will do.
    let can_step_over = |(point, beside): (DVec2, Vec<&Solid>)| {
        let needed = floor.profile(square_at(point)).footing + LOWEST_TOP_BEAM;
        top < needed - ROUNDING && highest_opening(top, needed + CRAWL_HEIGHT, &beside) > CRAWL_HEIGHT
    };
    along(beams, fixtures).any(can_step_over).then(|| {
        format!("its top beam is {top:.2} m high, and a person can step over any less than {LOWEST_TOP_BEAM} m above their feet")
    })
}

/// The highest opening under the lowest beam.
fn open_below(beams: &Beams, fixtures: &[Solid]) -> f64 {
    along(beams, fixtures).map(|(_, beside)| highest_opening(0.0, beams.lowest, &beside)).fold(0.0, f64::max)
}

/// Points of the line, each with the fixtures that leave no room for a body before or behind it, lowest first.
fn along<'a>(beams: &Beams, fixtures: &'a [Solid]) -> impl Iterator<Item = (DVec2, Vec<&'a Solid>)> {
    let in_plan = |from: DVec2, to: DVec2, radius| Capsule::new(from.extend(0.0), to.extend(0.0), radius);
    let mut near: Vec<&Solid> =
        fixtures.iter().filter(|solid| solid.touches_in_plan(&in_plan(beams.from, beams.to, BESIDE))).collect();
    near.sort_by(|a, b| a.bounds.min.z.total_cmp(&b.bounds.min.z));

    // Along the line, a gap that takes a leg stays open.
    let radius = LEG_RADIUS - STEP;
    let across = (beams.to - beams.from).normalize().perp() * (BESIDE - radius);
    let steps = (beams.from.distance(beams.to) / STEP).ceil().clamp(1.0, MAX_STEPS);
    let Beams { from, to, .. } = *beams;
    (0..steps as u32).map(move |step| {
        let point = from.lerp(to, (f64::from(step) + 0.5) / steps);
        let probe = in_plan(point - across, point + across, radius);
        (point, near.iter().copied().filter(|solid| solid.touches_in_plan(&probe)).collect())
    })
}

/// The longest stretch between two heights that none of the fixtures fills. They come lowest first.
fn highest_opening(from: f64, to: f64, fixtures: &[&Solid]) -> f64 {
    let mut filled_to = from;
    let mut highest = 0.0_f64;
    for solid in fixtures {
        highest = highest.max(f64::from(solid.bounds.min.z).min(to) - filled_to);
        filled_to = filled_to.max(f64::from(solid.bounds.max.z));
    }
    highest.max(to - filled_to)
}
