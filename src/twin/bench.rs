//! The workbench: holds workpieces in its receptacles, and publishes what lies in each with no delay.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::bus::Bus;
use super::{CellSystems, Clock, Run, Tick};
use crate::scene::{Content, ScriptStep};

pub(super) fn plugin(app: &mut App, run: &Run) {
    let scenario = run.scenario();
    let loaded = scenario.loaded.iter().map(|receptacle| Holder::Receptacle(*receptacle));
    let steps = scenario.operators.iter().flat_map(|operator| &operator.script);
    let stock = steps.filter(|step| matches!(step, ScriptStep::Load(_))).map(|_| Holder::Stock);
    // A visitor's workpieces go round: one for each receptacle, the gripper and the hand.
    let spares = if run.is_hands_on { scenario.cell.file.bench.receptacles.len() + 2 } else { 0 };
    for holder in loaded.chain(stock).chain(std::iter::repeat_n(Holder::Stock, spares)) {
        app.world_mut().spawn(Workpiece { holder, is_welded: false });
    }
    app.add_systems(Tick, sense_receptacles.in_set(CellSystems::Sense));
}

#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Workpiece {
    pub holder: Holder,
    pub is_welded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Holder {
    /// Outside the cell, before it is loaded.
    Stock,
    Receptacle(usize),
    Gripper,
    /// The hand of the operator with this index.
    Hand(usize),
    /// Outside the cell, after it is unloaded.
    Delivered,
}

impl Holder {
    pub fn is_receptacle(self) -> bool {
        self.receptacle().is_some()
    }

    pub fn receptacle(self) -> Option<usize> {
        if let Self::Receptacle(receptacle) = self { Some(receptacle) } else { None }
    }
}

pub fn content<'a>(workpieces: impl IntoIterator<Item = &'a Workpiece>, receptacle: usize) -> Content {
    match workpieces.into_iter().find(|workpiece| workpiece.holder == Holder::Receptacle(receptacle)) {
        None => Content::Empty,
        Some(workpiece) if workpiece.is_welded => Content::Welded,
        Some(_) => Content::Raw,
    }
}

/// Moves a workpiece, if `from` has one and `to` has room. Returns whether it did.
pub fn hand_over(workpieces: &mut Query<&mut Workpiece>, from: Holder, to: Holder) -> bool {
    let has_room = to == Holder::Delivered || workpieces.iter().all(|workpiece| workpiece.holder != to);
    let workpiece = workpieces.iter_mut().find(|workpiece| has_room && workpiece.holder == from);
    workpiece.map(|mut workpiece| workpiece.holder = to).is_some()
}

pub(super) fn sense_receptacles(clock: Res<Clock>, run: Res<Run>, mut bus: ResMut<Bus>, workpieces: Query<&Workpiece>) {
    for (receptacle, channel) in run.cell().wiring.receptacles.iter().enumerate() {
        bus.publish(clock.now, *channel, content(workpieces, receptacle));
    }
}
