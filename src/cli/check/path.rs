//! A witness or a counterexample, in the shape of its JSON.

use serde::Serialize;

use super::json::{Valuation, changes, valuation};
use crate::checker::{Space, State, Trail};

/// The most steps of a path that are listed.
const MAX_STEPS: usize = 10_000;

#[derive(Serialize)]
pub struct Path {
    pub start: Valuation,
    /// The number of steps, which may be more than are listed.
    pub length: usize,
    pub steps: Vec<Step>,
    /// The path goes on for ever: its last state is the one after this many steps.
    pub loops_to: Option<usize>,
}

#[derive(Serialize)]
pub struct Step {
    pub action: String,
    pub changes: Valuation,
}

impl Path {
    pub fn new(space: &Space, trail: &Trail) -> Self {
        let listed = trail.states.windows(2).take(MAX_STEPS);
        Self {
            start: valuation(space, trail.states[0]),
            length: trail.step_count(),
            steps: listed.map(|pair| Step::between(space, pair[0], pair[1])).collect(),
            loops_to: trail.loops_to,
        }
    }
}

impl Step {
    fn between(space: &Space, source: State, target: State) -> Self {
        Self { action: space.action_between(source, target).into(), changes: changes(space, source, target) }
    }
}
