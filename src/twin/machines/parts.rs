//! The parts of a run: where each is, and what kind it is by now.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::cell::{Content, PartKind};
use crate::scenario::ScriptStep;
use crate::twin::run::Run;

/// They are all there from the start, and keep their order.
#[derive(Resource)]
pub struct Parts(Vec<Part>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    pub holder: Holder,
    pub kind: PartKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Holder {
    /// Outside the cell, before it is loaded.
    Stock,
    Station(usize),
    /// That of the robot with this index.
    Gripper(usize),
    /// That of the operator with this index.
    Hand(usize),
    /// Outside the cell, after it is unloaded.
    Delivered,
}

impl Holder {
    pub fn station(self) -> Option<usize> {
        if let Self::Station(station) = self { Some(station) } else { None }
    }
}

impl Parts {
    /// Those that lie in the stations, and one in stock for each that a script loads.
    pub fn new(run: &Run) -> Self {
        let scenario = run.scenario();
        let steps = scenario.operators.iter().flat_map(|operator| &operator.script);
        let mut stock = steps.filter(|step| matches!(step, ScriptStep::Load { .. })).count();
        if run.is_hands_on {
            // A visitor's parts go round: one for each station, each gripper and the hand.
            stock += scenario.cell.stations.count() + scenario.cell.robots.len() + 1;
        }
        let loaded = scenario.loaded.iter().map(|station| Holder::Station(*station));
        let holders = loaded.chain(std::iter::repeat_n(Holder::Stock, stock));
        Self(holders.map(|holder| Part { holder, kind: PartKind::FIRST }).collect())
    }

    pub fn all(&self) -> &[Part] {
        &self.0
    }

    pub fn content(&self, station: usize) -> Content {
        self.0.iter().find(|part| part.holder == Holder::Station(station)).map(|part| part.kind)
    }

    pub fn full_stations(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|part| part.holder.station())
    }

    /// Moves a part, if `from` has one and `to` has room. Returns whether it did.
    pub fn hand_over(&mut self, from: Holder, to: Holder) -> bool {
        if to != Holder::Delivered && self.held_by(to).is_some() {
            return false;
        }
        let Some(part) = self.held_by(from) else { return false };
        part.holder = to;
        true
    }

    pub fn held_by(&mut self, holder: Holder) -> Option<&mut Part> {
        self.0.iter_mut().find(|part| part.holder == holder)
    }

    /// What this operator holds, and what was delivered, is new stock again.
    pub fn restock(&mut self, operator: usize) {
        for part in &mut self.0 {
            if part.holder == Holder::Hand(operator) || part.holder == Holder::Delivered {
                *part = Part { holder: Holder::Stock, kind: PartKind::FIRST };
            }
        }
    }
}
