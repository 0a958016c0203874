//! The single actions that an operator's script comes down to.

use std::collections::VecDeque;

use glam::{DVec2, DVec3};

use crate::base::time::Time;
use crate::cell::{Cell, Content};
use crate::scenario::ScriptStep;
use crate::twin::machines::Holder;

/// How long a button is held down. Assumed.
const PUSH: Time = Time::from_nanos(300_000_000);

#[derive(Clone, Debug)]
pub enum Action {
    /// For the time that is left.
    Wait(Time),
    WaitUntil(Time),
    /// The points still to pass, and the heading at the last.
    Walk {
        route: VecDeque<DVec2>,
        heading: f64,
        /// How many of the last points were given. Those before them are the person's own way to the first of those.
        given: usize,
    },
    Reach(DVec3),
    Withdraw,
    /// Until the station holds this.
    Await {
        station: usize,
        content: Content,
    },
    /// Moves a part.
    Pass {
        from: Holder,
        to: Holder,
    },
    SetButton {
        safeguard: usize,
        is_pressed: bool,
    },
    /// Presses a reset button, unless this person sees someone inside.
    PressIfClear(usize),
    Guide(Time),
}

impl Action {
    pub fn walk(route: impl IntoIterator<Item = DVec2>, heading: f64) -> Self {
        let route: VecDeque<DVec2> = route.into_iter().collect();
        Self::Walk { given: route.len(), route, heading }
    }

    /// Reaches for a button that springs back, and lets go of it after `press`.
    pub fn push_button(safeguard: usize, at: DVec3, press: Self) -> [Self; 5] {
        [Self::Reach(at), press, Self::Wait(PUSH), Self::SetButton { safeguard, is_pressed: false }, Self::Withdraw]
    }

    /// Whether it can be done only once a reach has got all the way.
    pub fn needs_the_hand_there(&self) -> bool {
        match self {
            Self::Pass { from, to } => from.station().is_some() || to.station().is_some(),
            Self::SetButton { .. } | Self::PressIfClear(_) => true,
            _ => false,
        }
    }

    /// The actions of one step, in a run in which the quantities have `values`.
    pub fn plan(step: &ScriptStep, operator: usize, cell: &Cell, values: &[f64]) -> Vec<Self> {
        let hand = Holder::Hand(operator);
        match *step {
            ScriptStep::Wait(ref time) => vec![Self::Wait(Time::from_seconds(time.value(values)))],
            ScriptStep::Guide(ref time) => vec![Self::Guide(Time::from_seconds(time.value(values))), Self::Withdraw],
            ScriptStep::Walk { ref points, heading } => vec![Self::walk(points.iter().copied(), heading)],
            ScriptStep::Reach(target) => vec![Self::Reach(target)],
            ScriptStep::Withdraw => vec![Self::Withdraw],
            ScriptStep::Load { station } => vec![
                Self::Pass { from: Holder::Stock, to: hand },
                Self::Await { station, content: None },
                Self::Reach(cell.stations.hand_target(station)),
                Self::Pass { from: hand, to: Holder::Station(station) },
                Self::Withdraw,
            ],
            ScriptStep::Unload { station } => vec![
                Self::Await { station, content: Some(cell.stations.last_kind()) },
                Self::Reach(cell.stations.hand_target(station)),
                Self::Pass { from: Holder::Station(station), to: hand },
                Self::Withdraw,
                Self::Pass { from: hand, to: Holder::Delivered },
            ],
            ScriptStep::Push { safeguard, at } => {
                Self::push_button(safeguard, at, Self::SetButton { safeguard, is_pressed: true }).into()
            }
            ScriptStep::SetButton { safeguard, at, is_pressed } => {
                vec![Self::Reach(at), Self::SetButton { safeguard, is_pressed }, Self::Withdraw]
            }
        }
    }
}
