//! Strongly connected components, by Tarjan's depth-first search with Pearce's single array.

use super::{Choice, Graph, State};
use crate::checker::bits::Bits;

/// In `Search::low`: the search has not met the state.
const UNSEEN: u32 = 0;
/// In `Search::low`: the state's component has been visited, or the state is not to be searched.
const DONE: u32 = u32::MAX;

/// Visits the components that `roots` reach inside `within`, each after all that it leads to.
pub fn for_each_component(
    graph: &Graph,
    roots: &Bits,
    within: &Bits,
    is_usable: impl Fn(Choice) -> bool,
    mut visit: impl FnMut(&[State]),
) {
    let low = graph.states().map(|state| if within.has(state) { UNSEEN } else { DONE }).collect();
    let mut search = Search { graph, low, seen: 0, path: Vec::new(), finished: Vec::new() };
    for root in roots.iter() {
        if search.low[root as usize] != UNSEEN {
            continue;
        }
        search.enter(root);
        while let Some(frame) = search.path.last_mut() {
            match frame.next_unseen(graph, &mut search.low, &is_usable) {
                Some(target) => search.enter(target),
                None => search.leave(&mut visit),
            }
        }
    }
}

struct Search<'a> {
    graph: &'a Graph,
    /// By state: the least number of a state on the path that it is known to reach.
    low: Vec<u32>,
    /// How many states the search has met.
    seen: u32,
    /// From the root to the state being searched. It takes the place of recursion, which would overflow the stack.
    path: Vec<Frame>,
    /// The states that have left the path, and whose component is not complete yet.
    finished: Vec<State>,
}

/// A state on the path, and how far its edges have been followed.
struct Frame {
    state: State,
    /// The order in which the search met the state, from 1.
    number: u32,
    choice: Choice,
    edge: u32,
}

impl Search<'_> {
    #[inline]
    fn enter(&mut self, state: State) {
        self.seen += 1;
        self.low[state as usize] = self.seen;
        let choice = self.graph.choices(state).start;
        let edge = self.graph.first_edge[choice as usize];
        self.path.push(Frame { state, number: self.seen, choice, edge });
    }

    /// Takes the last state off the path. If it reaches no earlier one, it completes a component.
    #[inline]
    fn leave(&mut self, visit: &mut impl FnMut(&[State])) {
        let Some(Frame { state, number, .. }) = self.path.pop() else { return };
        self.finished.push(state);
        if self.low[state as usize] != number {
            return;
        }
        let size = self.finished.iter().rev().take_while(|member| self.low[**member as usize] >= number).count();
        let start = self.finished.len() - size;
        let members = &self.finished[start..];
        visit(members);
        for &member in members {
            self.low[member as usize] = DONE;
        }
        self.finished.truncate(start);
    }
}

impl Frame {
    /// Follows edges until one leads to a state that the search has not met.
    /// The frame stays at that edge, so the next call takes in what the search has found beyond it.
    #[inline]
    fn next_unseen(&mut self, graph: &Graph, low: &mut [u32], is_usable: &impl Fn(Choice) -> bool) -> Option<State> {
        let state = self.state as usize;
        while self.choice < graph.first_choice[state + 1] {
            let end = graph.first_edge[self.choice as usize + 1];
            while self.edge < end && is_usable(self.choice) {
                let target = graph.edges[self.edge as usize].target;
                if low[target as usize] == UNSEEN {
                    return Some(target);
                }
                low[state] = low[state].min(low[target as usize]);
                self.edge += 1;
            }
            self.choice += 1;
            self.edge = end;
        }
        None
    }
}
