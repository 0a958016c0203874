//! The shape of a Markov decision process, apart from its numbers.
//!
//! In each state a policy picks one of the state's choices, and chance then picks one of that choice's edges.
//! A chain has one choice in each state.

mod components;
mod end_components;
mod reach;

use std::ops::Range;
use std::sync::OnceLock;

pub use components::for_each_component;
pub use end_components::EndComponents;
pub use reach::{Region, can_reach, can_reach_surely, steer_surely_to, steer_to};

use super::bits::Bits;

pub type State = u32;
/// Choices are numbered through all states.
pub type Choice = u32;
/// Says where to look up an edge's probability and action. Many edges are of one kind.
pub type EdgeKind = u32;
/// No state, choice, kind of edge or action.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub target: State,
    pub kind: EdgeKind,
}

/// Every state has a choice, and every choice an edge. A choice may have several edges to one state.
///
/// It is built state by state, with `push_edge`, `end_choice` and `end_state`.
#[derive(Clone, Debug)]
pub struct Graph {
    /// By state, with one more entry for the end.
    first_choice: Vec<Choice>,
    /// By choice, with one more entry for the end.
    first_edge: Vec<u32>,
    edges: Vec<Edge>,
    /// Is built when it is first needed.
    reverse: OnceLock<Reverse>,
}

/// A graph with its numbers.
#[derive(Clone, Copy)]
pub struct Mdp<'a> {
    pub graph: &'a Graph,
    /// By kind of edge. Each is above 0, and those of a choice add up to 1.
    pub probabilities: &'a [f64],
}

impl Mdp<'_> {
    /// The target and the probability of each edge.
    #[inline]
    pub fn branches(&self, choice: Choice) -> impl Iterator<Item = (State, f64)> {
        self.graph.edges(choice).iter().map(|edge| (edge.target, self.probabilities[edge.kind as usize]))
    }

    /// The mean of `values`, which are by state, after this choice.
    #[inline]
    pub fn expectation(&self, choice: Choice, values: &[f64]) -> f64 {
        self.branches(choice).map(|(target, probability)| probability * values[target as usize]).sum()
    }
}

impl Default for Graph {
    fn default() -> Self {
        Self { first_choice: vec![0], first_edge: vec![0], edges: Vec::new(), reverse: OnceLock::new() }
    }
}

impl Graph {
    pub fn push_edge(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    pub fn end_choice(&mut self) {
        self.first_edge.push(self.edges.len() as u32);
    }

    pub fn end_state(&mut self) {
        self.first_choice.push(self.choice_count());
    }

    /// Makes room for a state with that many edges, or says that there is none.
    pub fn try_reserve(&mut self, edges: usize) -> bool {
        self.edges.len() + edges < NONE as usize
            && self.edges.try_reserve(edges).is_ok()
            && self.first_edge.try_reserve(edges).is_ok()
            && self.first_choice.try_reserve(1).is_ok()
    }

    pub fn state_count(&self) -> u32 {
        self.first_choice.len() as u32 - 1
    }

    pub fn choice_count(&self) -> u32 {
        self.first_edge.len() as u32 - 1
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The number of edges from these states.
    pub fn edge_count_from(&self, states: &[State]) -> u64 {
        states.iter().map(|state| self.edges_from(*state).len() as u64).sum()
    }

    pub fn states(&self) -> Range<State> {
        0..self.state_count()
    }

    /// The set of all states.
    pub fn everywhere(&self) -> Bits {
        Bits::all(self.state_count())
    }

    /// The empty set of states.
    pub fn nowhere(&self) -> Bits {
        Bits::none(self.state_count())
    }

    /// The set of one state.
    pub fn only(&self, state: State) -> Bits {
        Bits::of(self.state_count(), [state])
    }

    pub fn is_chain(&self) -> bool {
        self.choice_count() == self.state_count()
    }

    #[inline]
    pub fn choices(&self, state: State) -> Range<Choice> {
        self.first_choice[state as usize]..self.first_choice[state as usize + 1]
    }

    #[inline]
    pub fn edges(&self, choice: Choice) -> &[Edge] {
        self.edges_of(choice..choice + 1)
    }

    #[inline]
    pub fn edges_from(&self, state: State) -> &[Edge] {
        self.edges_of(self.choices(state))
    }

    #[inline]
    fn edges_of(&self, choices: Range<Choice>) -> &[Edge] {
        let start = self.first_edge[choices.start as usize];
        let end = self.first_edge[choices.end as usize];
        &self.edges[start as usize..end as usize]
    }

    #[inline]
    pub fn targets(&self, choice: Choice) -> impl Iterator<Item = State> {
        self.edges(choice).iter().map(|edge| edge.target)
    }

    pub fn successors(&self, state: State) -> impl Iterator<Item = State> {
        self.edges_from(state).iter().map(|edge| edge.target)
    }

    /// A bound on the relative rounding error of one weighted sum over a choice.
    pub fn rounding(&self) -> f64 {
        let longest = self.first_edge.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0);
        rounding_of_sum(longest as usize)
    }

    /// The choices that may lead to `target`, once for each edge, with the states that they belong to.
    #[inline]
    pub fn predecessors(&self, target: State) -> impl Iterator<Item = (State, Choice)> {
        let reverse = self.reverse.get_or_init(|| Reverse::of(self));
        reverse.choices_into(target).iter().map(|&choice| (reverse.owner(choice), choice))
    }
}

/// A bound on the relative rounding error of a weighted sum of this many terms, none of them negative.
pub fn rounding_of_sum(terms: usize) -> f64 {
    (terms as f64 + 4.0) * f64::EPSILON
}

/// A graph's edges by their targets.
#[derive(Clone, Debug)]
struct Reverse {
    /// By target: where its part of `choices` starts. One more entry is for the end.
    first: Vec<u32>,
    choices: Vec<Choice>,
    owners: Vec<OwnerBlock>,
}

/// Tells which states 32 consecutive choices belong to, in two bits for each.
#[derive(Clone, Copy, Debug, Default)]
struct OwnerBlock {
    /// How many states have all their choices before the block.
    states_before: u32,
    /// A bit for each choice that is its state's last.
    last_choices: u32,
}

impl Reverse {
    /// A counting sort: `first` is filled with the end of each target's part, and moves down to its start.
    fn of(graph: &Graph) -> Self {
        let mut first = vec![0; graph.first_choice.len()];
        for edge in &graph.edges {
            first[edge.target as usize] += 1;
        }
        for state in 1..first.len() {
            first[state] += first[state - 1];
        }
        let mut choices = vec![0; graph.edges.len()];
        for choice in (0..graph.choice_count()).rev() {
            for target in graph.targets(choice) {
                let place = &mut first[target as usize];
                *place -= 1;
                choices[*place as usize] = choice;
            }
        }
        Self { first, choices, owners: Self::owners(graph) }
    }

    fn owners(graph: &Graph) -> Vec<OwnerBlock> {
        let mut blocks = vec![OwnerBlock::default(); graph.choice_count().div_ceil(32) as usize];
        for end in &graph.first_choice[1..] {
            let last_choice = end - 1;
            blocks[last_choice as usize / 32].last_choices |= 1 << (last_choice % 32);
        }
        let mut states_before = 0;
        for block in &mut blocks {
            block.states_before = states_before;
            states_before += block.last_choices.count_ones();
        }
        blocks
    }

    #[inline]
    fn choices_into(&self, target: State) -> &[Choice] {
        let start = self.first[target as usize];
        let end = self.first[target as usize + 1];
        &self.choices[start as usize..end as usize]
    }

    /// A choice's state has the number of the states that end before the choice.
    #[inline]
    fn owner(&self, choice: Choice) -> State {
        let block = self.owners[choice as usize / 32];
        let earlier_choices: u32 = (1 << (choice % 32)) - 1;
        block.states_before + (block.last_choices & earlier_choices).count_ones()
    }
}
