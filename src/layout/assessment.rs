//! The whole check of one cell.

use serde::Serialize;

use super::access::Accesses;
use super::blind::BlindFloor;
use super::danger::Danger;
use super::floor::around;
use super::grid::{Mask, area_of, centre};
use super::hazard::Hazard;
use super::mounting;
use super::row::Row;
use super::sets::PossibleSets;
use super::standards::iso13855::ARM_REACH;
use super::standing::StandingPlace;
use super::survey::Survey;
use super::watch::Sense;
use super::ways::Ways;
use crate::base::number::thousandths;
use crate::cell::Cell;

#[derive(Clone, Debug, Serialize)]
pub struct Assessment {
    /// For each hazard the worst way past each safeguard and fixture, the one with the least to spare first.
    pub rows: Vec<Row>,
    pub standing_places: Vec<StandingPlace>,
    /// On how safeguards are mounted.
    pub notes: Vec<String>,
    /// The floor that the scanners' fields take, in m².
    pub field_area: f64,
    #[serde(flatten)]
    pub blind: BlindFloor,
}

impl Assessment {
    pub fn of(cell: &Cell, survey: &Survey) -> Self {
        let _span = tracing::info_span!("layout", cell = cell.name).entered();
        let mut assessment = Self {
            rows: Vec::new(),
            standing_places: Vec::new(),
            notes: notes_on_mounting(cell, survey),
            field_area: thousandths(field_area(survey)),
            blind: BlindFloor::of(cell, survey),
        };
        let mut accesses = Accesses::new(survey, PossibleSets::any(cell));
        for hazard in &survey.hazards {
            let dangers = Danger::all(cell, &survey.floor, hazard, &hazard.exposures);
            assessment.rows.extend(rows_of(cell, hazard, &dangers, &mut accesses));
            for danger in dangers.iter().filter(|danger| danger.can_hurt()) {
                assessment.add_standing_places(cell, danger, &mut accesses);
            }
        }
        assessment
    }

    pub fn is_met(&self) -> bool {
        self.remedies().next().is_none()
    }

    /// For all that falls short.
    pub fn remedies(&self) -> impl Iterator<Item = &str> {
        let of_rows = self.rows.iter().filter(|row| !row.met).map(|row| row.remedy.as_deref().unwrap_or(&row.note));
        of_rows.chain(self.standing_places.iter().filter_map(|place| place.remedy.as_deref()))
    }

    fn add_standing_places(&mut self, cell: &Cell, danger: &Danger, accesses: &mut Accesses) {
        let survey = accesses.survey;
        for hideout in &accesses.past(danger.sets, |watch| watch.duty.stops(danger.target())).hideouts {
            let at = centre(hideout.middle).to_array().map(thousandths);
            let is_same =
                |place: &StandingPlace| place.at == at && place.resets.is_empty() == hideout.latches.is_empty();
            let position = self.standing_places.iter().position(is_same).unwrap_or_else(|| {
                self.standing_places.push(StandingPlace::of(cell, survey, hideout));
                self.standing_places.len() - 1
            });
            let hazards = &mut self.standing_places[position].hazards;
            if !hazards.contains(&danger.hazard.name) {
                hazards.push(danger.hazard.name.clone());
            }
        }
    }
}

fn rows_of(cell: &Cell, hazard: &Hazard, dangers: &[Danger], accesses: &mut Accesses) -> Vec<Row> {
    let own_floor = around(&hazard.bounds);
    if own_floor.within(accesses.survey.floor.grid).len() < own_floor.len() {
        let note = "it is too far from the other hazards to be checked with them: give it a cell of its own".to_owned();
        return vec![Row::without_a_way("not checked", hazard, ARM_REACH, 0.0, note)];
    }
    let mut rows: Vec<Row> = Vec::new();
    let mut followed = f64::INFINITY;
    for danger in dangers.iter().filter(|danger| danger.can_hurt()) {
        let ways = Ways::to(danger, accesses);
        followed = followed.min(ways.limit);
        for row in Row::all(cell, &ways) {
            match rows.iter_mut().find(|known| known.kind() == row.kind()) {
                Some(known) if row.margin() < known.margin() => *known = row,
                Some(_) => {}
                None => rows.push(row),
            }
        }
    }
    rows.sort_by(|a, b| a.margin().total_cmp(&b.margin()));

    let harmless = dangers.iter().filter(|danger| danger.stopping.is_harmless);
    let harmless: Vec<_> = harmless.flat_map(|danger| danger.causes.iter().copied()).collect();
    if !harmless.is_empty() {
        rows.push(Row::of_force_limiting(hazard, &harmless));
    } else if rows.is_empty() && followed.is_finite() {
        rows.push(Row::without_a_way(
            "no way in",
            hazard,
            0.0,
            followed,
            "no way to it is shorter than this".to_owned(),
        ));
    } else if rows.is_empty() {
        rows.push(Row::without_a_way(
            "no way in",
            hazard,
            0.0,
            0.0,
            "nothing of it is live within reach of the floor".to_owned(),
        ));
    }
    rows
}

fn notes_on_mounting(cell: &Cell, survey: &Survey) -> Vec<String> {
    let mut notes = Vec::new();
    for safeguard in &cell.safeguards {
        let remarks = match mounting::flaw(&safeguard.cover, &cell.solids, &survey.floor) {
            Some(flaw) => vec![format!("doesn't count: {flaw}")],
            None => mounting::remarks(&safeguard.cover, &cell.solids),
        };
        notes.extend(remarks.into_iter().map(|remark| format!("`{}` {remark}", safeguard.name)));
    }
    notes
}

fn field_area(survey: &Survey) -> f64 {
    let mut taken = Mask::new(survey.floor.grid, false);
    for field in survey.watches.iter().filter(|watch| matches!(watch.sense, Sense::Field { .. })) {
        for square in field.squares_in(0) {
            taken.set(square, true);
        }
    }
    area_of(taken.members().count())
}
