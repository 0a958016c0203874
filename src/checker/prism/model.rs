//! A typed model, with its modules flattened into commands.

use super::{Term, Type};
use crate::base::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelKind {
    Dtmc,
    Mdp,
}

impl ModelKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Dtmc => "dtmc",
            Self::Mdp => "mdp",
        }
    }
}

/// An index into [`Model::actions`].
pub type Action = u32;

#[derive(Clone, Debug)]
pub struct Model {
    pub kind: ModelKind,
    pub variables: Vec<Variable>,
    /// Holds in the initial states.
    pub initial: (Term, Span),
    /// The first is the empty name of `[]`.
    pub actions: Vec<String>,
    /// Sorted by group.
    pub commands: Vec<Command>,
    /// How many groups of commands there are. Some may be empty.
    pub groups: usize,
    pub synchronisations: Vec<Synchronisation>,
    pub rewards: Vec<Rewards>,
    pub labels: Vec<(String, Term)>,
    /// The model file's Boolean formulas.
    pub formulas: Vec<(String, Term)>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub low: i32,
    pub high: i32,
}

#[derive(Clone, Debug)]
pub struct Command {
    /// The commands of one module with one action are a group.
    pub group: usize,
    pub guard: Term,
    pub branches: Vec<Branch>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub probability: Term,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub variable: usize,
    pub value: Term,
    pub span: Span,
}

/// One way to take a step: an enabled command of each of these groups, together.
#[derive(Clone, Debug)]
pub struct Synchronisation {
    pub action: Action,
    pub groups: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Rewards {
    pub name: Option<String>,
    pub items: Vec<RewardItem>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub struct RewardItem {
    /// None for a state reward.
    pub action: Option<Action>,
    pub guard: Term,
    pub value: Term,
    pub span: Span,
}

impl Variable {
    pub fn show(&self, value: i32) -> String {
        self.ty.show(value.into())
    }
}

impl Model {
    /// The action of `[]`, on which nothing synchronises.
    pub const UNNAMED: Action = 0;

    /// Writes a state as `(x=1, b=true)`.
    pub fn show(&self, state: &[i32]) -> String {
        let assignment = |(variable, value): (&Variable, &i32)| format!("{}={}", variable.name, variable.show(*value));
        let assignments: Vec<_> = self.variables.iter().zip(state).map(assignment).collect();
        format!("({})", assignments.join(", "))
    }

    /// Adds to a diagnostic the state in which it arose.
    pub fn in_state(&self, diagnostic: impl Into<Diagnostic>, state: &[i32]) -> Diagnostic {
        let diagnostic = diagnostic.into();
        Diagnostic { message: format!("{}, in state {}", diagnostic.message, self.show(state)), ..diagnostic }
    }
}
