//! What can be reached, avoided, or reached for certain. These answers are exact: they read no probability.

use super::{Choice, Graph, State};
use crate::checker::bits::Bits;

/// The states with a path of usable choices to `goal`.
pub fn can_reach(graph: &Graph, goal: &Bits, is_usable: impl Fn(State, Choice) -> bool) -> Bits {
    search_backwards(graph, goal, is_usable, |_, _| ())
}

/// As [`can_reach`], and sets `policy` in those states, outside `goal`, to the first choice of a shortest such path.
pub fn steer_to(graph: &Graph, goal: &Bits, is_usable: impl Fn(State, Choice) -> bool, policy: &mut [Choice]) -> Bits {
    search_backwards(graph, goal, is_usable, |state, choice| policy[state as usize] = choice)
}

/// The states from which some policy reaches `goal` with probability 1, by usable choices and inside `within`.
pub fn can_reach_surely(graph: &Graph, within: &Bits, goal: &Bits, is_usable: impl Fn(Choice) -> bool) -> Bits {
    search_almost_sure(graph, within, goal, is_usable, |_, _| ())
}

/// As [`can_reach_surely`], and sets `policy` to such a policy in those states, outside `goal`.
/// It may change the choices of other states inside `within` too.
pub fn steer_surely_to(
    graph: &Graph,
    within: &Bits,
    goal: &Bits,
    is_usable: impl Fn(Choice) -> bool,
    policy: &mut [Choice],
) -> Bits {
    search_almost_sure(graph, within, goal, is_usable, |state, choice| policy[state as usize] = choice)
}

/// Breadth first. Each state that is added is reported with the choice by which it was found.
fn search_backwards(
    graph: &Graph,
    goal: &Bits,
    is_usable: impl Fn(State, Choice) -> bool,
    mut report: impl FnMut(State, Choice),
) -> Bits {
    let mut found = goal.clone();
    let mut queue: Vec<State> = goal.iter().collect();
    let mut next = 0;
    while let Some(&target) = queue.get(next) {
        next += 1;
        for (state, choice) in graph.predecessors(target) {
            if !found.has(state) && is_usable(state, choice) {
                found.insert(state);
                report(state, choice);
                queue.push(state);
            }
        }
    }
    found
}

/// Shrinks a region until each of its states has a path to `goal` by choices that can't leave the region.
/// A state is reported in each round, and its last report counts.
fn search_almost_sure(
    graph: &Graph,
    within: &Bits,
    goal: &Bits,
    is_usable: impl Fn(Choice) -> bool,
    mut report: impl FnMut(State, Choice),
) -> Bits {
    let mut region = Region::new(graph, within.or(goal), goal.clone(), is_usable);
    loop {
        let reaching = search_backwards(graph, goal, |_, choice| region.choices.has(choice), &mut report);
        if reaching == region.states {
            return reaching;
        }
        let cut_off = region.states.without(&reaching);
        region.remove(cut_off.iter().collect());
    }
}

/// The largest part of some states that a policy can keep to, for ever or until it is in one of the `ends`.
pub struct Region<'a> {
    graph: &'a Graph,
    /// These states belong to the region without needing a choice that stays in it.
    ends: Bits,
    pub states: Bits,
    /// The usable choices that stay in the region, of the states that are not ends.
    pub choices: Bits,
}

impl<'a> Region<'a> {
    pub fn new(graph: &'a Graph, states: Bits, ends: Bits, is_usable: impl Fn(Choice) -> bool) -> Self {
        let inner = states.without(&ends);
        let mut choices = Bits::none(graph.choice_count());
        for state in inner.iter() {
            for choice in graph.choices(state) {
                if is_usable(choice) && graph.targets(choice).all(|target| states.has(target)) {
                    choices.insert(choice);
                }
            }
        }
        let mut region = Self { graph, ends, states, choices };
        let without_choice = inner.iter().filter(|state| region.choice(*state).is_none()).collect();
        region.remove(without_choice);
        region
    }

    /// The first choice by which a state stays in the region.
    pub fn choice(&self, state: State) -> Option<Choice> {
        self.choices.first_in(self.graph.choices(state))
    }

    /// Sets `policy` to stay in the region.
    pub fn keep_inside(&self, policy: &mut [Choice]) {
        for state in self.states.iter() {
            if let Some(choice) = self.choice(state) {
                policy[state as usize] = choice;
            }
        }
    }

    /// Removes these states, and then those that can no longer avoid them.
    pub fn remove(&mut self, mut pending: Vec<State>) {
        for &state in &pending {
            self.states.remove(state);
            for choice in self.graph.choices(state) {
                self.choices.remove(choice);
            }
        }
        while let Some(target) = pending.pop() {
            for (state, choice) in self.graph.predecessors(target) {
                let was_usable = self.choices.remove(choice);
                if was_usable && self.choice(state).is_none() && !self.ends.has(state) {
                    self.states.remove(state);
                    pending.push(state);
                }
            }
        }
    }
}
