//! Explores a model's reachable states, breadth first.

use std::sync::Arc;

use super::edge_kinds::EdgeKinds;
use super::initial::for_each_initial_state;
use super::state_index::StateIndex;
use super::store::Store;
use super::successors::Successors;
use super::symbols::Weight;
use super::{Shape, Space};
use crate::base::source::Diagnostic;
use crate::checker::bits::Bits;
use crate::checker::error::CheckError;
use crate::checker::graph::{Edge, Graph, NONE, State};
use crate::checker::prism::{Model, ModelKind};

/// A model may have this many transitions for each state that it may have.
const EDGES_PER_STATE: u64 = 20;
/// A low limit on states still allows the transitions of this many.
const MIN_STATES_FOR_EDGES: u64 = 1_000_000;
/// Progress is reported once in this many states.
const PROGRESS_INTERVAL: u32 = 1 << 16;

impl Space {
    /// `progress` hears now and then how many states are done, and how many are known.
    pub fn build(model: Model, max_states: u32, progress: &dyn Fn(u32, u32)) -> Result<Self, CheckError> {
        let _span = tracing::info_span!("build", kind = model.kind.keyword()).entered();
        let mut builder = Builder::new(&model, max_states);
        for_each_initial_state(&model, |values| builder.add_initial_state(values))?;
        let initial_count = builder.index.count;
        builder.explore(progress)?;

        let Builder { store, graph, kinds, successors, deadlocks, warnings, .. } = builder;
        let EdgeKinds { weights, actions, .. } = kinds;
        let symbols = successors.symbols;
        tracing::debug!(
            states = graph.state_count(),
            choices = graph.choice_count(),
            edges = graph.edge_count(),
            edge_kinds = weights.len(),
            words_per_state = store.width,
            "explored"
        );
        let initial = Bits::of(graph.state_count(), 0..initial_count);
        let deadlocks = Bits::of(graph.state_count(), deadlocks);
        let probabilities = symbols.probabilities(&weights, symbols.typical());
        let shape = Shape { model, store, graph, weights, actions, symbols, initial, deadlocks, warnings };
        Ok(Self { shape: Arc::new(shape), probabilities, parameters: Vec::new() })
    }
}

/// The states that `index` has numbered and `graph` doesn't have yet are the queue of the search.
struct Builder<'a> {
    model: &'a Model,
    is_chain: bool,
    max_states: u32,
    max_edges: u64,
    store: Store,
    index: StateIndex,
    successors: Successors<'a>,
    kinds: EdgeKinds,
    graph: Graph,
    deadlocks: Vec<State>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    fn new(model: &'a Model, max_states: u32) -> Self {
        Self {
            model,
            is_chain: model.kind == ModelKind::Dtmc,
            max_states,
            max_edges: u64::from(max_states).max(MIN_STATES_FOR_EDGES) * EDGES_PER_STATE,
            store: Store::new(&model.variables),
            index: StateIndex::new(),
            successors: Successors::new(model),
            kinds: EdgeKinds::new(),
            graph: Graph::default(),
            deadlocks: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn add_initial_state(&mut self, values: &[i32]) -> Result<(), CheckError> {
        self.reserve_states(1)?;
        let words = self.store.pack(values);
        self.index.number(&mut self.store, &words);
        self.check_limits()
    }

    fn explore(&mut self, progress: &dyn Fn(u32, u32)) -> Result<(), CheckError> {
        while self.graph.state_count() < self.index.count {
            let state = self.graph.state_count();
            self.add_to_graph(state)?;
            self.check_limits()?;
            if (state + 1).is_multiple_of(PROGRESS_INTERVAL) {
                progress(state, self.index.count);
            }
        }
        Ok(())
    }

    #[inline]
    fn add_to_graph(&mut self, state: State) -> Result<(), CheckError> {
        if let Err(diagnostic) = self.successors.expand(&self.store, self.store.packed(state)) {
            return Err(self.model.in_state(diagnostic, &self.successors.values).into());
        }
        let outcome_count = self.successors.outcomes.count();
        self.reserve_states(outcome_count)?;
        // The one more is for the loop of a deadlock.
        if !self.graph.try_reserve(outcome_count + 1) {
            return Err(CheckError::OutOfMemory { states: state });
        }
        if outcome_count > 1 {
            self.index.prefetch(&self.successors.outcomes.words, self.store.width);
        }
        if self.successors.steps.is_empty() {
            self.add_deadlock(state);
        } else {
            self.add_steps();
        }
        self.graph.end_state();
        if self.is_chain && self.successors.steps.len() > 1 && self.warnings.is_empty() {
            self.warn_of_overlap();
        }
        Ok(())
    }

    /// In an MDP each step is a choice. In a chain, all steps share the one choice with equal probability.
    #[inline]
    fn add_steps(&mut self) {
        let Successors { steps, outcomes, .. } = &self.successors;
        let width = self.store.width;
        let is_chain = self.is_chain;
        let share = if is_chain { 1.0 / steps.len() as f64 } else { 1.0 };
        for step in steps {
            for outcome in step.outcomes.clone() {
                let target = self.index.number(&mut self.store, outcomes.packed(outcome, width));
                let weight = outcomes.weights[outcome];
                let shared = Weight { coefficient: share * weight.coefficient, ..weight };
                self.graph.push_edge(Edge { target, kind: self.kinds.kind_of(shared, step.action) });
            }
            if !is_chain {
                self.graph.end_choice();
            }
        }
        if is_chain {
            self.graph.end_choice();
        }
    }

    fn add_deadlock(&mut self, state: State) {
        self.deadlocks.push(state);
        self.graph.push_edge(Edge { target: state, kind: self.kinds.kind_of(Weight::CERTAIN, NONE) });
        self.graph.end_choice();
    }

    /// Points at the second of the steps from the state that was last expanded.
    fn warn_of_overlap(&mut self) {
        let Successors { steps, values, .. } = &self.successors;
        let span = self.model.commands[steps[1].command as usize].span;
        let message = format!("{} commands are enabled at once, so each is taken with equal probability", steps.len());
        self.warnings.push(self.model.in_state(Diagnostic::new(span, message), values));
    }

    #[inline]
    fn reserve_states(&mut self, count: usize) -> Result<(), CheckError> {
        if self.index.try_reserve(count) && self.store.try_reserve(count) {
            Ok(())
        } else {
            Err(CheckError::OutOfMemory { states: self.index.count })
        }
    }

    #[inline]
    fn check_limits(&self) -> Result<(), CheckError> {
        if self.index.count > self.max_states {
            return Err(CheckError::TooMany(self.max_states.into(), "states"));
        }
        if self.graph.edge_count() as u64 > self.max_edges {
            return Err(CheckError::TooMany(self.max_edges, "transitions"));
        }
        Ok(())
    }
}
