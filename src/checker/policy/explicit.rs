//! A policy's chain in PRISM's explicit format.

use std::collections::BTreeMap;

use super::Policy;
use crate::base::source::Diagnostic;
use crate::checker::graph::State;
use crate::checker::prism::{ModelKind, Type};
use crate::checker::space::Space;
use crate::checker::unfolding::{Memory, Node};

/// The texts of the three files.
pub struct ExplicitFiles {
    /// For `.sta`: the variables' values in each state.
    pub states: String,
    /// For `.lab`: the labels of each state.
    pub labels: String,
    /// For `.tra`: source, choice, target, probability and action of each transition. A chain has no column of choices.
    pub transitions: String,
}

impl Policy {
    pub fn explicit(&self, space: &Space) -> Result<ExplicitFiles, Diagnostic> {
        Ok(ExplicitFiles {
            states: self.states_text(space),
            labels: self.labels_text(space)?,
            transitions: self.transitions_text(space),
        })
    }

    fn states_text(&self, space: &Space) -> String {
        let variables = &space.model.variables;
        let memory_variables = MemoryVariable::used_in(&self.chain.nodes);
        let mut names: Vec<String> = variables.iter().map(|variable| variable.name.clone()).collect();
        for variable in &memory_variables {
            let mut name = variable.name();
            while names.contains(&name) {
                name.push('_');
            }
            names.push(name);
        }
        let mut text = format!("({})\n", names.join(","));
        for (number, node) in self.chain.nodes.iter().enumerate() {
            let mut values: Vec<String> =
                variables.iter().zip(space.values(node.state)).map(|(variable, value)| variable.show(value)).collect();
            values.extend(memory_variables.iter().map(|variable| variable.show(node.memory)));
            text += &format!("{number}:({})\n", values.join(","));
        }
        text
    }

    fn labels_text(&self, space: &Space) -> Result<String, Diagnostic> {
        let labels = &space.model.labels;
        let names = ["init", "deadlock"].into_iter().chain(labels.iter().map(|(name, _)| name.as_str()));
        let header: Vec<String> = names.enumerate().map(|(label, name)| format!("{label}=\"{name}\"")).collect();
        let mut text = header.join(" ") + "\n";
        let mut readers: Vec<_> = labels.iter().map(|(_, term)| space.term_reader(term)).collect();
        for (number, node) in self.chain.nodes.iter().enumerate() {
            let mut truths = vec![number < self.chain.start_count, space.deadlocks.has(node.state)];
            for truth_in in &mut readers {
                truths.push(truth_in(node.state)? != 0.0);
            }
            let holding: Vec<String> =
                (0..truths.len()).filter(|label| truths[*label]).map(|label| label.to_string()).collect();
            if !holding.is_empty() {
                text += &format!("{number}: {}\n", holding.join(" "));
            }
        }
        Ok(text)
    }

    fn transitions_text(&self, space: &Space) -> String {
        let is_mdp = space.model.kind == ModelKind::Mdp;
        let choice_column = if is_mdp { " 0" } else { "" };
        let mut body = String::new();
        let mut count = 0;
        for source in self.chain.graph.states() {
            for ((target, action), probability) in self.transitions_from(source, space) {
                let probability = Type::Double.show(probability.min(1.0));
                body += format!("{source}{choice_column} {target} {probability} {action}").trim_end();
                body.push('\n');
                count += 1;
            }
        }
        // An MDP's header counts its choices too, and each state has one.
        let states = self.state_count();
        if is_mdp { format!("{states} {states} {count}\n{body}") } else { format!("{states} {count}\n{body}") }
    }

    /// The probability of each target and action. Edges that agree in both are one transition.
    fn transitions_from<'a>(&self, source: State, space: &'a Space) -> BTreeMap<(State, &'a str), f64> {
        let probabilities = space.mdp().probabilities;
        let mut transitions = BTreeMap::new();
        for &edge in self.chain.graph.edges_from(source) {
            let sum = transitions.entry((edge.target, space.action(edge))).or_insert(0.0);
            *sum += probabilities[edge.kind as usize];
        }
        transitions
    }
}

/// A part of a policy's memory, which is written as a further variable of the model.
#[derive(Clone, Copy)]
enum MemoryVariable {
    Step,
    Decided { objective: usize },
}

impl MemoryVariable {
    /// The parts that change in some node.
    fn used_in(nodes: &[Node]) -> Vec<Self> {
        let mut used = Vec::new();
        if nodes.iter().any(|node| node.memory.step > 0) {
            used.push(Self::Step);
        }
        for objective in 0..Memory::MAX_OBJECTIVES {
            if nodes.iter().any(|node| node.memory.is_decided(objective)) {
                used.push(Self::Decided { objective });
            }
        }
        used
    }

    fn name(self) -> String {
        match self {
            Self::Step => "_step".into(),
            Self::Decided { objective } => format!("_decided{}", objective + 1),
        }
    }

    fn show(self, memory: Memory) -> String {
        match self {
            Self::Step => memory.step.to_string(),
            Self::Decided { objective } => memory.is_decided(objective).to_string(),
        }
    }
}
