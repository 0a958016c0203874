//! Paths through a state space, as witnesses and counterexamples. A `Path` is the formula that they are about.

use super::bits::Bits;
use super::graph::{Graph, NONE, State};

/// A run of states. One that goes on for ever ends by returning to an earlier state of its own.
#[derive(Debug, Default)]
pub struct Trail {
    pub states: Vec<State>,
    /// The index in `states` of that earlier state.
    pub loops_to: Option<usize>,
}

/// A state in the queue of a breadth-first search.
struct Visit {
    state: State,
    /// The index of the visit that led here, or `NONE` for a start.
    parent: u32,
}

impl Trail {
    /// A shortest path from `starts` to `ends` whose steps all lead into `within`.
    pub(super) fn shortest(graph: &Graph, starts: &Bits, within: &Bits, ends: &Bits) -> Option<Self> {
        let mut queue: Vec<Visit> = starts.iter().map(|state| Visit { state, parent: NONE }).collect();
        let mut seen = starts.clone();
        let mut next = 0;
        while let Some(&Visit { state, .. }) = queue.get(next) {
            if ends.has(state) {
                return Some(Self::traced_back(&queue, next));
            }
            for target in graph.successors(state) {
                if within.has(target) && !seen.has(target) {
                    seen.insert(target);
                    queue.push(Visit { state: target, parent: next as u32 });
                }
            }
            next += 1;
        }
        None
    }

    fn traced_back(queue: &[Visit], last: usize) -> Self {
        let mut visit = &queue[last];
        let mut states = vec![visit.state];
        while visit.parent != NONE {
            visit = &queue[visit.parent as usize];
            states.push(visit.state);
        }
        states.reverse();
        Self { states, loops_to: None }
    }

    pub fn step_count(&self) -> usize {
        self.states.len() - 1
    }

    /// Goes on by a trail that starts where this one ends.
    pub(super) fn append(&mut self, rest: &Self) {
        self.loops_to = rest.loops_to.map(|index| index + self.step_count());
        self.states.extend(&rest.states[1..]);
    }
}
