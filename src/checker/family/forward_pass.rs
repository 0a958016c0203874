//! The expected visits to each state of a chain in its first steps, as a fixed list of multiplications.
//!
//! Probability moves forwards through slots. A slot is a state at one step, and stays the same slot for as long as
//! its probability is only handed on whole. Slot 0 is the initial state at the start.

use crate::checker::graph::{EdgeKind, Graph, Mdp, State};

/// The most operations that a pass may lay down.
const MAX_OPERATIONS: usize = 4_000_000;

type Slot = u32;

pub struct ForwardPass {
    pub steps: u64,
    /// The relative error of the expected visits.
    pub error: f64,
    slot_count: Slot,
    /// Each comes after all the flows into its source.
    flows: Vec<Flow>,
    visits: Vec<Visit>,
}

/// Adds the probability of one slot, times that of an edge, to another.
struct Flow {
    target: Slot,
    source: Slot,
    kind: EdgeKind,
}

/// A state at some step, and the slot that has its probability then.
#[derive(Clone, Copy)]
struct Visit {
    state: State,
    slot: Slot,
}

/// An edge that is taken in the step at hand. They sort by their targets first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Arrival {
    target: State,
    source: Slot,
    kind: EdgeKind,
    /// The edge is its state's only one.
    is_certain: bool,
}

impl ForwardPass {
    /// None if the graph is not a chain, or the pass would be too long.
    pub fn new(graph: &Graph, steps: u64) -> Option<Self> {
        let mut pass = Self { steps, error: 0.0, slot_count: 1, flows: Vec::new(), visits: Vec::new() };
        let mut current = vec![Visit { state: 0, slot: 0 }];
        let mut longest_sum = 0;
        for _ in 0..steps {
            if !graph.is_chain() || pass.flows.len() + pass.visits.len() > MAX_OPERATIONS {
                return None;
            }
            pass.visits.extend(&current);
            let arrivals = arrivals_from(graph, &current);
            current.clear();
            for in_one_state in arrivals.chunk_by(|a, b| a.target == b.target) {
                longest_sum = in_one_state.len().max(longest_sum);
                current.push(Visit { state: in_one_state[0].target, slot: pass.slot_for(in_one_state) });
            }
        }
        let error_of_step = graph.rounding() + (longest_sum + 1) as f64 * f64::EPSILON;
        pass.error = (steps as f64 * error_of_step).exp_m1();
        Some(pass)
    }

    /// The slot that has the sum of the arrivals in one state.
    fn slot_for(&mut self, arrivals: &[Arrival]) -> Slot {
        if let [only] = arrivals
            && only.is_certain
        {
            return only.source;
        }
        let target = self.slot_count;
        self.slot_count += 1;
        self.flows.extend(arrivals.iter().map(|arrival| Flow { target, source: arrival.source, kind: arrival.kind }));
        target
    }

    /// By state.
    pub fn expected_visits(&self, mdp: Mdp) -> Vec<f64> {
        let mut slots = vec![0.0; self.slot_count as usize];
        slots[0] = 1.0;
        for flow in &self.flows {
            slots[flow.target as usize] += slots[flow.source as usize] * mdp.probabilities[flow.kind as usize];
        }
        let mut visits = vec![0.0; mdp.graph.state_count() as usize];
        for visit in &self.visits {
            visits[visit.state as usize] += slots[visit.slot as usize];
        }
        visits
    }
}

/// Sorted.
fn arrivals_from(graph: &Graph, visits: &[Visit]) -> Vec<Arrival> {
    let mut arrivals = Vec::new();
    for visit in visits {
        let edges = graph.edges_from(visit.state);
        let is_certain = edges.len() == 1;
        for edge in edges {
            arrivals.push(Arrival { target: edge.target, source: visit.slot, kind: edge.kind, is_certain });
        }
    }
    arrivals.sort_unstable();
    arrivals
}
