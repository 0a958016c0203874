//! Maximal end components: the largest sets of states in which a policy can stay for ever, and visit every state
//! again and again.

use super::components::for_each_component;
use super::reach::{Region, steer_to};
use super::{Choice, Graph, NONE, State};
use crate::checker::bits::Bits;

pub struct EndComponents {
    /// By state: the number of its component, or `NONE`. Empty if there is no component.
    numbers: Vec<u32>,
    /// By component: where its part of `members` starts. One more entry is for the end.
    first_member: Vec<usize>,
    members: Vec<State>,
    /// The states of all components.
    pub states: Bits,
    /// The usable choices that stay in their component.
    pub choices: Bits,
}

impl EndComponents {
    pub fn none(graph: &Graph) -> Self {
        Self {
            numbers: Vec::new(),
            first_member: vec![0],
            members: Vec::new(),
            states: graph.nowhere(),
            choices: Bits::none(graph.choice_count()),
        }
    }

    /// Splits `within` into strongly connected components and drops the choices that may leave theirs, until none does.
    pub fn find(graph: &Graph, within: &Bits, is_usable: impl Fn(Choice) -> bool) -> Self {
        let mut region = Region::new(graph, within.clone(), graph.nowhere(), is_usable);
        while !region.states.is_empty() {
            let candidates = Self::strongly_connected(graph, &region);
            let mut is_stable = true;
            let mut without_choice = Vec::new();
            for &state in &candidates.members {
                for choice in graph.choices(state) {
                    if region.choices.has(choice) && candidates.may_leave(graph, state, choice) {
                        region.choices.remove(choice);
                        is_stable = false;
                    }
                }
                if region.choice(state).is_none() {
                    without_choice.push(state);
                }
            }
            if is_stable {
                return Self { states: region.states, choices: region.choices, ..candidates };
            }
            region.remove(without_choice);
        }
        Self::none(graph)
    }

    /// Numbers the strongly connected components of a region. `states` and `choices` are left empty.
    fn strongly_connected(graph: &Graph, region: &Region) -> Self {
        let mut found = Self { numbers: vec![NONE; graph.state_count() as usize], ..Self::none(graph) };
        let is_usable = |choice| region.choices.has(choice);
        for_each_component(graph, &region.states, &region.states, is_usable, |members| found.push(members));
        found
    }

    fn push(&mut self, members: &[State]) {
        let number = self.count() as u32;
        for &state in members {
            self.numbers[state as usize] = number;
        }
        self.members.extend_from_slice(members);
        self.first_member.push(self.members.len());
    }

    #[inline]
    fn may_leave(&self, graph: &Graph, state: State, choice: Choice) -> bool {
        graph.targets(choice).any(|target| self.number(target) != self.number(state))
    }

    pub fn count(&self) -> usize {
        self.first_member.len() - 1
    }

    /// The number of the component that a state is in.
    #[inline]
    pub fn number(&self, state: State) -> Option<usize> {
        let number = *self.numbers.get(state as usize)?;
        if number == NONE { None } else { Some(number as usize) }
    }

    pub fn members(&self, number: usize) -> &[State] {
        &self.members[self.first_member[number]..self.first_member[number + 1]]
    }

    /// A choice by which a state stays in its component, or `NONE` if it is in none.
    pub fn staying_choice(&self, graph: &Graph, state: State) -> Choice {
        self.choices.first_in(graph.choices(state)).unwrap_or(NONE)
    }

    /// Sets `policy` to lead to `goal` from the other states of its components. Returns all states of those components.
    pub fn steer_to(&self, graph: &Graph, goal: &Bits, policy: &mut [Choice]) -> Bits {
        steer_to(graph, goal, |_, choice| self.choices.has(choice), policy)
    }
}
