//! The layout check: each safeguard's distance against ISO 13855, the scanners' blind spots, and a plan of the cell.
//!
//! It reads the cell alone, and takes each safeguard as one that stops each hazard. All distances are straight lines
//! seen from above, which are never longer than the way that a person must take. `docs/layout.md` gives the method.

mod floor;
mod grid;
mod guarded;
mod hazard;
mod iso13855;
mod mounting;
mod plan;
mod polygon;
mod separation;
mod svg;
#[cfg(test)]
mod tests;

use serde::Serialize;

pub use guarded::{GuardedSpace, Whereabouts};
pub use plan::Plan;
pub use separation::kind_settings;

use crate::number::thousandths;
use crate::scene::{Barrier, Cell, Scanner, Switch, Trigger};
use floor::{Floor, LEG_RADIUS};
use grid::Mask;
use hazard::{Gap, Hazard};
use iso13855::Edition;

/// A sensor's message can just miss one tick, and the controller has the next to fire its rows.
const LOGIC_TICKS: u32 = 2;

#[derive(Clone, Debug, Serialize)]
pub struct Assessment {
    /// Barriers, scanners' fields, switches, and then the blind floor, each against each hazard.
    pub rows: Vec<Row>,
    /// Floor in the guarded area that a person can get to, in m².
    pub floor_area: f64,
    /// The part of that on which no field shows a leg, in m².
    pub blind_area: f64,
    /// Its connected pieces, largest first.
    pub blind_spots: Vec<BlindSpot>,
    #[serde(skip)]
    blind: Mask,
}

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
    gap: Option<Gap>,
}

#[derive(Clone, Debug, Serialize)]
pub struct BlindSpot {
    /// A point in it, near its middle.
    pub at: [f64; 2],
    /// In m².
    pub area: f64,
}

impl Assessment {
    pub fn of(cell: &Cell) -> Self {
        let hazards = Hazard::all(cell);
        let floor = Floor::around_fields(cell, &hazards);
        let logic_time = (cell.tick() * LOGIC_TICKS).seconds();
        let mut rows = Vec::new();
        for barrier in &cell.file.barriers {
            let flaw = mounting::barrier_flaw(barrier, &cell.blocks);
            rows.extend(
                hazards.iter().map(|hazard| Row::of_barrier(barrier, hazard, logic_time).unless(flaw.as_deref())),
            );
        }
        for (index, scanner) in cell.file.scanners.iter().enumerate() {
            let flaw = mounting::scanner_flaw(scanner);
            for field in &scanner.fields {
                let edge = floor.edge_of_field(index, field.below.0);
                let name = format!("{}, field {}", scanner.name, field.name);
                for hazard in &hazards {
                    rows.push(Row::of_field(&name, scanner, &edge, hazard, logic_time).unless(flaw.as_deref()));
                }
            }
        }
        for switch in &cell.file.switches {
            let flaw = mounting::switch_flaw(switch, &cell.blocks);
            rows.extend(
                hazards.iter().map(|hazard| Row::of_switch(switch, hazard, logic_time).unless(flaw.as_deref())),
            );
        }
        let (guarded, blind) = Floor::guarded_and_blind(cell, &hazards);
        rows.extend(hazards.iter().filter_map(|hazard| Row::of_blind_floor(&blind, hazard)));

        let spot = |piece: Mask| {
            Some(BlindSpot { at: piece.middle()?.to_array().map(thousandths), area: thousandths(piece.area()) })
        };
        let mut blind_spots: Vec<_> = blind.pieces().filter_map(spot).collect();
        blind_spots.sort_by(|a, b| b.area.total_cmp(&a.area));
        let (floor_area, blind_area) = (thousandths(guarded.area()), thousandths(blind.area()));
        Self { rows, floor_area, blind_area, blind_spots, blind }
    }

    pub fn is_met(&self) -> bool {
        self.rows.iter().all(|row| row.met)
    }
}

impl Row {
    fn new(safeguard: &str, hazard: &Hazard, required: f64, gap: Option<Gap>, note: String) -> Self {
        let (required, actual) = (thousandths(required), thousandths(gap.map_or(0.0, |gap| gap.length)));
        let (safeguard, hazard) = (safeguard.to_owned(), hazard.name.to_owned());
        Self { safeguard, hazard, required, required_2010: None, actual, met: actual >= required, note, gap }
    }

    /// A safeguard with a flaw in its mounting has no distance to its credit.
    fn unless(self, flaw: Option<&str>) -> Self {
        let Some(flaw) = flaw else { return self };
        let note = format!("doesn't count: {flaw}; {}", self.note);
        Self { actual: 0.0, met: false, gap: None, note, ..self }
    }

    fn of_barrier(barrier: &Barrier, hazard: &Hazard, logic_time: f64) -> Self {
        let (time, sum) = overall_time(barrier.response_time.seconds(), logic_time, hazard);
        let (required, kind) = match barrier.beams.0 {
            1 => (iso13855::single_beam(time), "a single beam".to_owned()),
            _ => (iso13855::curtain(barrier.pitch.0, time), format!("resolution {:.0} mm", barrier.pitch.0 * 1e3)),
        };
        let gap = hazard.gap_to_line(barrier.from.0, barrier.to.0);
        Self::new(&barrier.name, hazard, required, gap, format!("{sum}; {kind}"))
    }

    /// A person may step onto a mat from any side, so its nearest edge counts.
    fn of_switch(switch: &Switch, hazard: &Hazard, logic_time: f64) -> Self {
        let (time, sum) = overall_time(switch.response_time.seconds(), logic_time, hazard);
        let required = match switch.trigger {
            Trigger::Mat(_) => iso13855::scanner(Edition::Of2024, 0.0, 0.0, time),
            Trigger::Door { .. } => iso13855::curtain(f64::INFINITY, time),
        };
        let outline = switch.trigger.outline();
        let gaps = outline.windows(2).filter_map(|edge| hazard.gap_to_line(edge[0], edge[1]));
        let gap = gaps.min_by(|a, b| a.length.total_cmp(&b.length));
        Self::new(&switch.name, hazard, required, gap, format!("{sum}; a {}", switch.trigger.noun()))
    }

    /// `edge` is the floor on which a leg first shows in the field.
    fn of_field(name: &str, scanner: &Scanner, edge: &Mask, hazard: &Hazard, logic_time: f64) -> Self {
        let (time, sum) = overall_time(scanner_response_time(scanner), logic_time, hazard);
        // The tolerance is meant to cover the error of a range, but a cell can give a greater one.
        let error = scanner.tolerance.0.max(scanner.noise.map_or(0.0, |noise| noise.0));
        let required = |edition| iso13855::scanner(edition, scanner.at.0.z, error, time);
        let (earlier, gap) = (required(Edition::Of2010), hazard.gap_to_discs(edge.points(), LEG_RADIUS));
        let remark = match gap {
            None => "; no leg ever shows in this field",
            Some(_) if mounting::can_be_crawled_under(scanner) => {
                "; a person could crawl under it, which is not checked"
            }
            Some(_) => "",
        };
        let note = format!("{sum}; the 2010 edition asks for {earlier:.2} m{remark}");
        let row = Self::new(name, hazard, required(Edition::Of2024), gap, note);
        Self { required_2010: Some(thousandths(earlier)), ..row }
    }

    /// Nothing stops a machine for a person who stands unseen, so the hazard must be out of their reach.
    fn of_blind_floor(blind: &Mask, hazard: &Hazard) -> Option<Self> {
        let gap = hazard.gap_to_discs(blind.points(), LEG_RADIUS)?;
        let note = "a person can stand here unseen, so the hazard must be beyond an arm's reach".to_owned();
        Some(Self::new("blind floor", hazard, iso13855::ARM_REACH, Some(gap), note))
    }
}

/// In seconds. A leg can enter just after a scan, so each of the scans that must show it costs a whole period.
fn scanner_response_time(scanner: &Scanner) -> f64 {
    scanner.scan_period.seconds() * scanner.samples.0 as f64 + scanner.output_delay.seconds()
}

/// The standard's T in seconds, and its sum in words.
fn overall_time(response_time: f64, logic_time: f64, hazard: &Hazard) -> (f64, String) {
    let stop = hazard.stopping_time;
    let time = response_time + logic_time + stop;
    (time, format!("T = {time:.3} s (sensor {response_time:.3}, logic {logic_time:.3}, stop {stop:.3})"))
}
