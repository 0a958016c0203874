//! One safeguard against one hazard: the distance that it needs, and the distance that it has.

use serde::Serialize;

use super::grid::Mask;
use super::hazard::{Gap, Hazard};
use super::iso13855::{self, Edition, LEG_RADIUS};
use super::mounting;
use crate::base::number::thousandths;
use crate::base::time::Time;
use crate::cell::{Beams, Cell, Cover, Fan, Safeguard};

#[derive(Clone, Debug, Serialize)]
pub struct Row {
    pub safeguard: String,
    pub hazard: String,
    /// In metres. For a scanner it is that of the 2024 edition, which is never the smaller.
    pub required: f64,
    /// For a scanner: what the 2010 edition asks for, in metres.
    pub required_2010: Option<f64>,
    /// In metres.
    pub actual: f64,
    pub met: bool,
    pub note: String,
    #[serde(skip)]
    pub(super) gap: Option<Gap>,
}

/// The time from setting off a safeguard until the command to stop, in seconds.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    sensor: f64,
    logic: f64,
}

/// A sensor's message can just miss one tick, and the controller has the next to fire its rows.
pub(super) fn logic_time(cell: &Cell) -> Time {
    cell.tick() * 2
}

impl Timing {
    pub fn of(cell: &Cell, safeguard: &Safeguard) -> Self {
        Self { sensor: safeguard.response_time.seconds(), logic: logic_time(cell).seconds() }
    }

    /// The standard's T.
    fn overall(self, hazard: &Hazard) -> f64 {
        self.sensor + self.logic + hazard.stopping_time
    }

    /// Its sum, in words.
    fn explain(self, hazard: &Hazard) -> String {
        let Self { sensor, logic } = self;
        format!(
            "T = {:.3} s (sensor {sensor:.3}, logic {logic:.3}, stop {:.3})",
            self.overall(hazard),
            hazard.stopping_time
        )
    }
}

impl Row {
    fn new(safeguard: &str, hazard: &Hazard, required: f64, gap: Option<Gap>, note: String) -> Self {
        let required = thousandths(required);
        let actual = thousandths(gap.map_or(0.0, |gap| gap.length));
        Self {
            safeguard: safeguard.to_owned(),
            hazard: hazard.name.clone(),
            required,
            required_2010: None,
            actual,
            met: actual >= required,
            note,
            gap,
        }
    }

    /// A safeguard with a flaw in its mounting has no distance to its credit.
    pub(super) fn discredit(&mut self, flaw: &str) {
        self.note = format!("doesn't count: {flaw}; {}", self.note);
        self.actual = 0.0;
        self.met = false;
        self.gap = None;
    }

    pub(super) fn of_beams(name: &str, beams: &Beams, hazard: &Hazard, timing: Timing) -> Self {
        let time = timing.overall(hazard);
        let (required, kind) = match beams.count {
            1 => (iso13855::single_beam(time), "a single beam".to_owned()),
            _ => (iso13855::curtain(beams.pitch, time), format!("resolution {:.0} mm", beams.pitch * 1e3)),
        };
        let gap = hazard.gap_to_line(beams.from, beams.to);
        Self::new(name, hazard, required, gap, format!("{}; {kind}", timing.explain(hazard)))
    }

    /// A person may step onto a sensing floor from any side, so its nearest edge counts.
    pub(super) fn of_outline(safeguard: &Safeguard, hazard: &Hazard, timing: Timing) -> Self {
        let time = timing.overall(hazard);
        let required = match safeguard.cover {
            Cover::Floor(_) => iso13855::scanner(Edition::Of2024, 0.0, 0.0, time),
            _ => iso13855::curtain(f64::INFINITY, time),
        };
        let outline = safeguard.cover.outline();
        let gaps = outline.windows(2).filter_map(|edge| hazard.gap_to_line(edge[0], edge[1]));
        let gap = gaps.min_by(|a, b| a.length.total_cmp(&b.length));
        Self::new(&safeguard.name, hazard, required, gap, format!("{}; a {}", timing.explain(hazard), safeguard.noun))
    }

    /// `edge` is the floor on which a leg first shows in the field.
    pub(super) fn of_field(name: &str, fan: &Fan, edge: &Mask, hazard: &Hazard, timing: Timing) -> Self {
        // The tolerance is meant to cover the error of a range, but a cell can give a greater one.
        let error = fan.tolerance.max(fan.noise.unwrap_or(0.0));
        let required = |edition| iso13855::scanner(edition, fan.origin.z, error, timing.overall(hazard));
        let required_2010 = required(Edition::Of2010);
        let gap = hazard.gap_to_discs(edge.points(), LEG_RADIUS);
        let remark = if gap.is_none() {
            "; no leg ever shows in this field"
        } else if mounting::can_be_crawled_under(fan) {
            "; a person could crawl under it, which is not checked"
        } else {
            ""
        };
        let note = format!("{}; the 2010 edition asks for {required_2010:.2} m{remark}", timing.explain(hazard));
        let row = Self::new(name, hazard, required(Edition::Of2024), gap, note);
        Self { required_2010: Some(thousandths(required_2010)), ..row }
    }

    pub(super) fn of_no_safeguard(hazard: &Hazard) -> Self {
        let note = "no safeguard that notices a person has the role to stop it".to_owned();
        Self::new("no safeguard", hazard, iso13855::ARM_REACH, None, note)
    }

    /// Nothing stops a machine for a person who stands unseen, so the hazard must be out of their reach.
    pub(super) fn of_blind_floor(blind: &Mask, hazard: &Hazard) -> Option<Self> {
        let gap = hazard.gap_to_discs(blind.points(), LEG_RADIUS)?;
        let note = "a person can stand here unseen, so the hazard must be beyond an arm's reach".to_owned();
        Some(Self::new("blind floor", hazard, iso13855::ARM_REACH, Some(gap), note))
    }
}
