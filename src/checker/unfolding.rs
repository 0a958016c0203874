//! A graph unfolded with memory: a step counter, and which goals have been decided.
//!
//! A policy that needs such memory on the graph needs none on the unfolding.

use std::ops::Range;

use indexmap::IndexSet;

use super::error::CheckError;
use super::graph::{Choice, Edge, Graph, State};

const MAX_NODES: usize = 20_000_000;

/// Its edges have the kinds of the edges that they copy.
#[derive(Debug)]
pub struct Unfolding {
    pub graph: Graph,
    /// By state of `graph`: what it is a copy of. The starts come first.
    pub nodes: Vec<Node>,
    /// By choice of `graph`: the choice that it is a copy of.
    pub choices: Vec<Choice>,
    pub start_count: usize,
}

/// A state of the original graph, and what is remembered on arriving there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub state: State,
    pub memory: Memory,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory {
    /// Stops counting once no bound is ahead.
    pub step: u32,
    /// A bit for each objective.
    decided: u8,
}

/// How an unfolding goes on from a node.
pub struct Continuation {
    /// The choices of the node's state that are kept.
    pub choices: Range<Choice>,
    /// What is remembered after any of them.
    pub memory: Memory,
}

impl Unfolding {
    pub fn new(
        base: &Graph,
        starts: impl IntoIterator<Item = State>,
        mut continuation: impl FnMut(Node) -> Continuation,
    ) -> Result<Self, CheckError> {
        let mut nodes: IndexSet<Node> =
            starts.into_iter().map(|state| Node { state, memory: Memory::default() }).collect();
        let start_count = nodes.len();
        let mut graph = Graph::default();
        let mut copied_choices = Vec::new();
        while let Some(&node) = nodes.get_index(graph.state_count() as usize) {
            if nodes.len() > MAX_NODES {
                return Err(CheckError::UnfoldingTooLarge { limit: MAX_NODES });
            }
            if !graph.try_reserve(base.edges_from(node.state).len()) {
                return Err(CheckError::OutOfMemory { states: graph.state_count() });
            }
            let Continuation { choices, memory } = continuation(node);
            for choice in choices {
                for edge in base.edges(choice) {
                    let (target, _) = nodes.insert_full(Node { state: edge.target, memory });
                    graph.push_edge(Edge { target: target as State, kind: edge.kind });
                }
                graph.end_choice();
                copied_choices.push(choice);
            }
            graph.end_state();
        }
        Ok(Self { graph, nodes: nodes.into_iter().collect(), choices: copied_choices, start_count })
    }

    /// The chain that a policy without memory leaves of a graph.
    pub fn of_policy(
        base: &Graph,
        starts: impl IntoIterator<Item = State>,
        policy: impl Fn(State) -> Choice,
    ) -> Result<Self, CheckError> {
        Self::new(base, starts, |Node { state, memory }| Continuation {
            choices: single_choice(base, state, policy(state)),
            memory,
        })
    }

    /// This unfolding of `middle`, as one of the graph that `middle` unfolds.
    pub fn through(&self, middle: &Self) -> Self {
        let nodes = self.nodes.iter().map(|node| middle.nodes[node.state as usize]).collect();
        let choices = self.choices.iter().map(|choice| middle.choices[*choice as usize]).collect();
        Self { graph: self.graph.clone(), nodes, choices, start_count: self.start_count }
    }
}

impl Memory {
    pub const MAX_OBJECTIVES: usize = u8::BITS as usize;

    pub fn is_decided(self, objective: usize) -> bool {
        self.decided & (1 << objective) != 0
    }

    pub fn decide(&mut self, objective: usize) {
        self.decided |= 1 << objective;
    }
}

/// The one choice that a policy keeps in a state. Where the policy names none of the state's, it is the first.
pub fn single_choice(graph: &Graph, state: State, choice: Choice) -> Range<Choice> {
    let choices = graph.choices(state);
    let kept = if choices.contains(&choice) { choice } else { choices.start };
    kept..kept + 1
}
