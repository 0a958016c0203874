//! Whether a safeguard is placed so that it notices a person at all. If it isn't, its distance counts for nothing.
//!
//! Lengths are in metres. Those from ISO 13855 are second-hand, and of its 2010 edition.

use glam::DVec2;

use super::iso13855::LEG_RADIUS;
use crate::base::solid::Solid;
use crate::cell::{Area, Beams, Cover, Fan};

/// A level field counts up to this height, and so does a single beam, which is assumed.
const HIGHEST_FIELD: f64 = 1.0;
/// Below this, a scan plane runs along the soles of shoes. Assumed.
const LOWEST_FIELD: f64 = 0.02;
/// A person can crawl through an opening that is higher than this.
const CRAWL_HEIGHT: f64 = 0.3;
/// Two beams may stand at 0.4 and 0.9 m, which is the highest start and the widest spacing of the standard's sets.
const LOWEST_OF_TWO_BEAMS: f64 = 0.4;
const WIDEST_PITCH: f64 = 0.5;
/// A person can step over a barrier that ends below this.
const LOWEST_TOP_BEAM: f64 = 0.9;
/// A person can stride over a mat that is narrower than this. Assumed.
const NARROWEST_MAT: f64 = 0.75;
/// A foot fits under a fixture that starts at this height. Assumed.
const FOOT_HEIGHT: f32 = 0.1;
/// Barriers and mats are looked at in steps of this, up to so many along a side.
const STEP: f64 = 0.04;
const MAX_STEPS: f64 = 200.0;
/// Fixtures are in single precision.
const ROUNDING: f64 = 1e-4;

/// Why a safeguard with this cover doesn't count, if it doesn't.
pub fn flaw(cover: &Cover, fixtures: &[Solid]) -> Option<String> {
    match cover {
        Cover::Beams(beams) => beams_flaw(beams, fixtures),
        Cover::Fan(fan) => fan_flaw(fan),
        Cover::Floor(area) => floor_flaw(area, fixtures),
        Cover::Doorway(_) | Cover::Nothing => None,
    }
}

pub fn fan_flaw(fan: &Fan) -> Option<String> {
    let height = fan.origin.z;
    if height > HIGHEST_FIELD {
        Some(format!("its height is {height} m, and a field above {HIGHEST_FIELD} m can miss a person"))
    } else if height < LOWEST_FIELD {
        Some(format!("its height is {height} m, and a field below {LOWEST_FIELD} m lies in the floor"))
    } else {
        None
    }
}

pub fn can_be_crawled_under(fan: &Fan) -> bool {
    fan.origin.z > CRAWL_HEIGHT
}

/// A fixture in line with the beams, such as a table, closes what it fills.
fn beams_flaw(beams: &Beams, fixtures: &[Solid]) -> Option<String> {
    let Beams { lowest, pitch, .. } = *beams;
    let top = beams.highest();
    if beams.can_be_muted {
        return Some("it can be muted, and what a person can do meanwhile is not checked".to_owned());
    }
    if beams.count > 1 && pitch > WIDEST_PITCH {
        return Some(format!(
            "its beams are {pitch} m apart, and a person can climb between any over {WIDEST_PITCH} m"
        ));
    }
    let (allowed_opening, least_top) = match beams.count {
        1 => (HIGHEST_FIELD, CRAWL_HEIGHT),
        2 => (LOWEST_OF_TWO_BEAMS, LOWEST_TOP_BEAM),
        _ => (CRAWL_HEIGHT, LOWEST_TOP_BEAM),
    };
    for share in shares(beams.from.distance(beams.to)) {
        let point = beams.from.lerp(beams.to, share);
        let in_line = fixtures_beside(point, fixtures);
        let opening = highest_opening(0.0, lowest, &in_line);
        if opening > allowed_opening + ROUNDING {
            return Some(format!(
                "its lowest beam is {lowest} m high, and a person can pass through the {opening:.2} m that are open below"
            ));
        }
        // Above a low barrier, only a fixture that leaves no room to crawl through will do.
        let is_low = top < least_top - ROUNDING;
        if is_low && highest_opening(top, least_top + CRAWL_HEIGHT, &in_line) > CRAWL_HEIGHT {
            return Some(format!(
                "its top beam is {top:.2} m high, and a person can step over any below {least_top} m"
            ));
        }
    }
    None
}

fn floor_flaw(area: &Area, fixtures: &[Solid]) -> Option<String> {
    let [min, max] = area.corners();
    let size = max - min;
    let width = size.min_element();
    if width < NARROWEST_MAT - ROUNDING {
        return Some(format!("it is {width:.2} m wide, and a person can stride over a mat under {NARROWEST_MAT} m"));
    }
    let on_the_floor: Vec<_> = fixtures.iter().filter(|solid| solid.bounds.min.z < FOOT_HEIGHT).collect();
    let is_open = |point: DVec2| {
        area.is_near(point, 0.0) && on_the_floor.iter().all(|solid| solid.distance_in_plan(point) > LEG_RADIUS)
    };
    let mut points = shares(size.x).flat_map(|x| shares(size.y).map(move |y| min + size * DVec2::new(x, y)));
    (!points.any(is_open)).then(|| "fixtures cover it, so nobody can step on it".to_owned())
}

/// The middles of the steps along `length`, as shares of it.
fn shares(length: f64) -> impl Iterator<Item = f64> {
    let steps = (length / STEP).ceil().clamp(1.0, MAX_STEPS);
    (0..steps as u32).map(move |step| (f64::from(step) + 0.5) / steps)
}

/// Those that leave no room for a leg between them and `point`, lowest first.
fn fixtures_beside(point: DVec2, fixtures: &[Solid]) -> Vec<&Solid> {
    let mut near: Vec<_> = fixtures.iter().filter(|solid| solid.distance_in_plan(point) < 2.0 * LEG_RADIUS).collect();
    near.sort_by(|a, b| a.bounds.min.z.total_cmp(&b.bounds.min.z));
    near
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
