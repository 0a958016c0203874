//! The whole check of one cell.

use serde::Serialize;

use super::floor::Floor;
use super::grid::Mask;
use super::hazard::Hazard;
use super::mounting;
use super::row::{Row, Timing};
use crate::base::number::thousandths;
use crate::cell::{Cell, Cover};

#[derive(Clone, Debug, Serialize)]
pub struct Assessment {
    /// Each safeguard or field, and then the blind floor, each against each hazard.
    pub rows: Vec<Row>,
    /// Floor in the guarded area that a person can get to, in m².
    pub floor_area: f64,
    /// The part of that on which no field shows a leg, in m².
    pub blind_area: f64,
    /// Its connected pieces, largest first.
    pub blind_spots: Vec<BlindSpot>,
    #[serde(skip)]
    pub(super) blind: Mask,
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
        let _span = tracing::info_span!("layout", cell = cell.name).entered();
        let hazards = Hazard::all(cell);
        let floor = Floor::around_fields(cell, &hazards);
        let mut rows = Vec::new();
        for safeguard in 0..cell.safeguards.len() {
            rows.extend(rows_of(cell, safeguard, &floor, &hazards));
        }
        let is_guarded = |hazard: &&Hazard| {
            cell.duties.iter().any(|duty| {
                duty.stops(hazard.source) && !matches!(cell.safeguards[duty.safeguard].cover, Cover::Nothing)
            })
        };
        let unguarded: Vec<Row> =
            hazards.iter().filter(|hazard| !is_guarded(hazard)).map(Row::of_no_safeguard).collect();
        let survey = Floor::guarded_and_blind(cell, &hazards);
        rows.extend(hazards.iter().filter_map(|hazard| Row::of_blind_floor(&survey.blind, hazard)));

        for row in unguarded {
            if rows.iter().all(|other| other.hazard != row.hazard || other.met) {
                rows.push(row);
            }
        }
        let mut blind_spots: Vec<_> = survey.blind.pieces().filter_map(|piece| BlindSpot::of(&piece)).collect();
        blind_spots.sort_by(|a, b| b.area.total_cmp(&a.area));
        Self {
            rows,
            floor_area: thousandths(survey.guarded.area()),
            blind_area: thousandths(survey.blind.area()),
            blind_spots,
            blind: survey.blind,
        }
    }

    pub fn is_met(&self) -> bool {
        self.rows.iter().all(|row| row.met)
    }
}

/// A row for each hazard that the safeguard, or each of its fields, has the role to stop.
fn rows_of(cell: &Cell, index: usize, floor: &Floor, hazards: &[Hazard]) -> Vec<Row> {
    let safeguard = &cell.safeguards[index];
    let name = &safeguard.name;
    let timing = Timing::of(cell, safeguard);
    let stopped_by = |field: Option<usize>| {
        let duty = cell.duties.iter().find(|duty| duty.safeguard == index && duty.field == field);
        hazards.iter().filter(move |hazard| duty.is_some_and(|duty| duty.stops(hazard.source)))
    };
    let mut rows = Vec::new();
    match &safeguard.cover {
        Cover::Beams(beams) => rows.extend(stopped_by(None).map(|hazard| Row::of_beams(name, beams, hazard, timing))),
        Cover::Fan(fan) => {
            for (position, field) in fan.fields.iter().enumerate() {
                let edge = floor.edge_of_field(index, position);
                let name = format!("{name}, field {}", field.name);
                rows.extend(stopped_by(Some(position)).map(|hazard| Row::of_field(&name, fan, &edge, hazard, timing)));
            }
        }
        Cover::Floor(_) | Cover::Doorway(_) => {
            rows.extend(stopped_by(None).map(|hazard| Row::of_outline(safeguard, hazard, timing)));
        }
        Cover::Nothing => {}
    }
    if let Some(flaw) = mounting::flaw(&safeguard.cover, &cell.solids) {
        for row in &mut rows {
            row.discredit(&flaw);
        }
    }
    rows
}

impl BlindSpot {
    fn of(piece: &Mask) -> Option<Self> {
        Some(Self { at: piece.middle()?.to_array().map(thousandths), area: thousandths(piece.area()) })
    }
}
