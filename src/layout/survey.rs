//! What is measured of a cell once, for the layout check and for the judge of restarts.

use std::fmt;
use std::sync::Arc;

use super::floor::Floor;
use super::hazard::Hazard;
use super::watch::Watch;
use crate::cell::Cell;

pub struct Survey {
    pub(super) hazards: Vec<Hazard>,
    pub(super) floor: Arc<Floor>,
    pub(super) watches: Vec<Watch>,
}

impl Survey {
    pub fn of(cell: &Cell) -> Self {
        let _span = tracing::info_span!("survey", cell = cell.name).entered();
        let hazards = Hazard::all(cell);
        let floor = Floor::new(cell, &hazards);
        Self { watches: Watch::all(cell, &floor), floor: Arc::new(floor), hazards }
    }

    /// Of the same cell with other speeds, or with fields that are no wider.
    pub(super) fn again(&self, cell: &Cell) -> Self {
        Self { hazards: Hazard::all(cell), watches: Watch::all(cell, &self.floor), floor: self.floor.clone() }
    }
}

impl fmt::Debug for Survey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Survey").field("grid", &self.floor.grid).finish_non_exhaustive()
    }
}
