//! A table, and what its check found.

use std::sync::Arc;

use super::composition::CHECKS;
use crate::base::source::{Result, Source, Span};
use crate::checker::Bounds;
use crate::controller::{Heading, Table};
use crate::synthesis::goals::{Goal, Role};

/// A table and what it does in the model's process.
pub struct Verified {
    pub rules: Arc<Rules>,
    pub states: u32,
    /// Of all goals, and then the checks that every table gets.
    pub results: Vec<GoalResult>,
    pub failures: Vec<String>,
}

pub struct GoalResult {
    pub goal: Goal,
    pub value: Bounds,
}

#[derive(Default)]
pub struct Rules {
    /// All of the table's text but its heading.
    pub text: String,
    pub rows: usize,
    /// Observations for which the model's controller does different things, by what a table can't observe.
    pub ambiguous: usize,
}

impl Verified {
    /// `values` are those of the goals, and then of the checks. One that is missing is unknown, which fails.
    pub(super) fn new(goals: &[Goal], values: &[Bounds], rules: Arc<Rules>, states: u32) -> Self {
        let all_goals = goals.iter().cloned().chain(CHECKS.map(goal_of_check));
        let mut results = Vec::new();
        for (index, goal) in all_goals.enumerate() {
            let value = values.get(index).copied().unwrap_or(Bounds::UNKNOWN);
            results.push(GoalResult { goal, value });
        }
        let failures = results.iter().filter_map(|result| result.goal.explain_miss(result.value)).collect();
        Self { rules, states, results, failures }
    }

    pub fn holds(&self) -> bool {
        self.failures.is_empty()
    }

    /// The table as the runtime would read it, with an empty heading.
    pub fn load(&self) -> Result<Table> {
        load_rules(&self.rules.text)
    }

    /// The table's whole text, with this heading and a seal.
    pub fn sealed_text(&self, heading: &Heading) -> Result<String> {
        heading.seal(&new_table(heading, &self.rules.text))
    }
}

impl GoalResult {
    pub fn is_missed(&self) -> bool {
        self.goal.shortfall(self.value).is_some()
    }

    pub fn show(&self) -> String {
        self.goal.show(self.value)
    }
}

/// Reads a table from all of its text but the heading.
pub fn load_rules(text: &str) -> Result<Table> {
    Table::load(&Arc::new(new_table(&Heading::default(), text)))
}

fn new_table(heading: &Heading, rules: &str) -> Source {
    Source::new("the new table", heading.with(rules))
}

fn goal_of_check(check: &str) -> Goal {
    let name = format!("the table {check}");
    Goal { name, property: 0, role: Role::Requirement, span: Span::default(), is_condition: true }
}
