//! `E` and `A`: whether a path exists, whatever its probability, and a short one if it does.
//!
//! The window of `stay U[from,to] goal` is the steps in which the goal counts. It opens at step `from`.

use crate::checker::bits::Bits;
use crate::checker::graph::{Graph, State};
use crate::checker::prism::Path;
use crate::checker::trail::Trail;

const NEVER: u32 = u32::MAX;
/// The most bits that are kept to find the way to a window that opens late.
const MAX_BITS: u64 = 1 << 30;
/// A set of states counts as at least this many bits.
const MIN_BITS_PER_SET: u64 = 1024;

pub struct Distances<'a> {
    graph: &'a Graph,
    path: &'a Path,
    stay: &'a Bits,
    goal: &'a Bits,
    /// By state: the fewest steps that `stay U goal` can take, or for a negated path the most. `NEVER` if it isn't met.
    steps: Vec<u32>,
}

impl<'a> Distances<'a> {
    /// Searches backwards from the goal. A state gets its distance from the first of its edges that is reached, or for
    /// a negated path from the last.
    pub fn new(graph: &'a Graph, path: &'a Path, stay: &'a Bits, goal: &'a Bits) -> Self {
        let edges_needed = |state| if path.is_negated { graph.edges_from(state).len() as u32 } else { 1 };
        let mut edges_missing: Vec<u32> = graph.states().map(edges_needed).collect();
        let mut steps: Vec<u32> = graph.states().map(|state| if goal.has(state) { 0 } else { NEVER }).collect();
        let mut queue: Vec<State> = goal.iter().collect();
        let mut next = 0;
        while let Some(&target) = queue.get(next) {
            next += 1;
            for (state, _) in graph.predecessors(target) {
                if stay.has(state) && steps[state as usize] == NEVER {
                    edges_missing[state as usize] -= 1;
                    if edges_missing[state as usize] == 0 {
                        steps[state as usize] = steps[target as usize] + 1;
                        queue.push(state);
                    }
                }
            }
        }
        Self { graph, path, stay, goal, steps }
    }

    pub fn states_with_a_path(&self) -> Bits {
        let mut states = self.with_a_path_at_opening();
        for _ in 0..self.path.from {
            let earlier = self.with_a_path_one_step_before(&states);
            if earlier == states {
                break;
            }
            states = earlier;
        }
        states
    }

    /// A path from the first of `starts` that has a shortest one.
    pub fn witness(&self, starts: &Bits) -> Option<Trail> {
        let bits_per_set = u64::from(self.graph.state_count()).max(MIN_BITS_PER_SET);
        if self.path.from * bits_per_set > MAX_BITS {
            return None;
        }
        // By the number of steps before the window opens: the states with a path.
        let mut layers = vec![self.with_a_path_at_opening()];
        for steps in 0..self.path.from as usize {
            layers.push(self.with_a_path_one_step_before(&layers[steps]));
        }

        let mut state = self.nearest(starts.and(&layers.pop()?).iter())?;
        let mut trail = Trail { states: vec![state], loops_to: None };
        for layer in layers.iter().rev() {
            // Only a negated path can be here, and leaving `stay` has settled it.
            if !self.stay.has(state) {
                return Some(trail);
            }
            state = self.nearest(self.graph.successors(state).filter(|target| layer.has(*target)))?;
            trail.states.push(state);
        }
        if self.path.is_negated { self.miss_goal(trail) } else { self.meet_goal(trail) }
    }

    fn steps_from(&self, state: State) -> u32 {
        self.steps[state as usize]
    }

    fn nearest(&self, states: impl Iterator<Item = State>) -> Option<State> {
        states.min_by_key(|state| self.steps_from(*state))
    }

    /// Without an end, it is longer than any distance but `NEVER`.
    fn window_length(&self) -> u32 {
        self.path.to.map_or(NEVER - 1, |to| (to - self.path.from) as u32)
    }

    fn with_a_path_at_opening(&self) -> Bits {
        Bits::such_that(self.graph.state_count(), |state| {
            let is_in_time = self.steps_from(state) <= self.window_length();
            if self.path.is_negated { !is_in_time } else { is_in_time }
        })
    }

    fn with_a_path_one_step_before(&self, later: &Bits) -> Bits {
        Bits::such_that(self.graph.state_count(), |state| {
            if self.stay.has(state) {
                self.graph.successors(state).any(|target| later.has(target))
            } else {
                self.path.is_negated
            }
        })
    }

    /// Goes on from the window's opening by a shortest way to the goal.
    fn meet_goal(&self, mut trail: Trail) -> Option<Trail> {
        let mut state = *trail.states.last()?;
        while !self.goal.has(state) {
            state = self.nearest(self.graph.successors(state))?;
            trail.states.push(state);
        }
        Some(trail)
    }

    /// Goes on from the window's opening. It leaves `stay` before the goal if it can, and else keeps off the goal
    /// until the window closes, or for ever.
    fn miss_goal(&self, mut trail: Trail) -> Option<Trail> {
        let mut state = *trail.states.last()?;
        let not_goal = self.goal.complement();
        let way_out = Trail::shortest(self.graph, &self.graph.only(state), &not_goal, &not_goal.without(self.stay));
        if let Some(way_out) = way_out
            && way_out.step_count() <= self.window_length() as usize
        {
            trail.append(&way_out);
            return Some(trail);
        }

        let opening = trail.step_count();
        let mut seen = self.graph.only(state);
        for _ in 0..self.window_length() {
            // Of the successors that are furthest from the goal, one that closes a loop ends the trail soonest.
            state = self.graph.successors(state).max_by_key(|target| (self.steps_from(*target), seen.has(*target)))?;
            trail.states.push(state);
            if seen.has(state) {
                trail.loops_to = (opening..trail.states.len()).find(|index| trail.states[*index] == state);
                break;
            }
            seen.insert(state);
        }
        Some(trail)
    }
}
