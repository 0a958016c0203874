//! Models and properties as they are written.

use std::collections::HashSet;

use super::{FilterOp, ModelKind, Op, Optimum, Type};
use crate::base::source::{Diagnostic, Span};

/// What a model file and its property files declare.
#[derive(Debug, Default)]
pub struct Declarations {
    pub kind: Option<ModelKind>,
    pub constants: Vec<Constant>,
    pub formulas: Vec<Definition>,
    pub labels: Vec<Definition>,
    pub globals: Vec<Variable>,
    pub modules: Vec<Module>,
    pub rewards: Vec<Rewards>,
    /// The condition in `init ... endinit`.
    pub initial: Option<Expr>,
    pub system: Option<System>,
    pub properties: Vec<Property>,
}

#[derive(Clone, Copy)]
pub struct DefinitionCounts {
    pub constants: usize,
    pub formulas: usize,
    pub labels: usize,
}

impl Declarations {
    pub fn definition_counts(&self) -> DefinitionCounts {
        DefinitionCounts { constants: self.constants.len(), formulas: self.formulas.len(), labels: self.labels.len() }
    }

    /// Whether a constant or a formula has this name.
    pub fn defines(&self, name: &str) -> bool {
        self.constants.iter().any(|constant| constant.name.text == name)
            || self.formulas.iter().any(|formula| formula.name.text == name)
    }

    pub fn property_names(&self) -> impl Iterator<Item = &Name> {
        self.properties.iter().filter_map(|property| property.name.as_ref())
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub fn refuse_repeats<'a>(names: impl IntoIterator<Item = &'a Name>) -> Result<(), Diagnostic> {
    let mut seen = HashSet::new();
    for name in names {
        let is_new = seen.insert(&name.text);
        if !is_new {
            return Err(Diagnostic::new(name.span, format!("`{}` is given twice", name.text)));
        }
    }
    Ok(())
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The levels of `Apply` in it, plus one.
    pub depth: u32,
}

impl Expr {
    /// For any kind but `Apply`.
    pub fn leaf(kind: ExprKind, span: Span) -> Self {
        Self { kind, span, depth: 1 }
    }

    pub fn as_query(&self) -> Option<&Query> {
        match &self.kind {
            ExprKind::Query(query) => Some(query),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Type, f64),
    Name(String),
    /// A name in quotes: a label, or another property.
    Label(String),
    Apply(Op, Vec<Expr>),
    Query(Box<Query>),
}

/// `name = expr`: a formula, a label, or a value for a constant.
#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub expr: Expr,
}

#[derive(Debug)]
pub struct Constant {
    pub name: Name,
    pub ty: Type,
    pub value: Option<Expr>,
    /// What an `evolve` declaration allows.
    pub domain: Option<Domain>,
}

impl Constant {
    pub fn is_share_of(&self, distribution: &str) -> bool {
        matches!(&self.domain, Some(Domain::Share(name)) if name == distribution)
    }
}

#[derive(Debug)]
pub enum Domain {
    Range(Range),
    Boolean,
    /// A part of the distribution of that name.
    Share(String),
    /// The number of one of the modules that have the constant's name, from 0.
    Alternative,
}

/// `[low..high]`, with both ends included.
#[derive(Debug)]
pub struct Range {
    pub low: Expr,
    pub high: Expr,
}

impl Range {
    pub fn span(&self) -> Span {
        self.low.span.to(self.high.span)
    }
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub ty: Type,
    pub range: Option<Range>,
    pub initial: Option<Expr>,
}

#[derive(Debug)]
pub struct Module {
    pub name: Name,
    /// Declared with `evolve`: the model has one of the modules of this name.
    pub is_alternative: bool,
    pub body: ModuleBody,
}

#[derive(Debug)]
pub enum ModuleBody {
    Written { variables: Vec<Variable>, commands: Vec<Command> },
    Renamed { base: Name, renames: Vec<Rename> },
}

#[derive(Debug)]
pub struct Rename {
    pub old: Name,
    pub new: Name,
}

/// `[action] guard -> branches;`
#[derive(Debug)]
pub struct Command {
    pub action: Option<Name>,
    pub guard: Expr,
    pub branches: Vec<Branch>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Branch {
    pub probability: Option<Expr>,
    pub assignments: Vec<Assignment>,
}

/// `(variable'=value)`
#[derive(Debug)]
pub struct Assignment {
    pub variable: Name,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Rewards {
    pub name: Option<Name>,
    pub items: Vec<RewardItem>,
}

#[derive(Debug)]
pub struct RewardItem {
    /// None for a state reward, and an empty name for `[]`.
    pub action: Option<Name>,
    pub guard: Expr,
    pub value: Expr,
}

/// The process algebra of `system ... endsystem`.
#[derive(Debug)]
pub enum System {
    Module(Name),
    /// Synchronised on the listed actions, or with no list on those that the parts share.
    Parallel {
        parts: Vec<System>,
        actions: Option<Vec<Name>>,
    },
    /// Hiding is renaming to the empty name.
    Renamed {
        inner: Box<System>,
        renames: Vec<Rename>,
    },
}

#[derive(Debug)]
pub struct Property {
    pub name: Option<Name>,
    pub expr: Expr,
}

impl Property {
    pub fn is_named(&self, wanted: &str) -> bool {
        self.name.as_ref().is_some_and(|name| name.text == wanted)
    }
}

/// An operator that only properties have.
#[derive(Debug)]
pub enum Query {
    Measure(Measure),
    /// `A [ path ]` if it is universal, or else `E [ path ]`.
    Quantified {
        is_universal: bool,
        path: Path,
    },
    Filter(Filter),
    Multi(Vec<Expr>),
}

/// A `P`, `R` or `S` operator.
#[derive(Debug)]
pub struct Measure {
    pub quantity: Quantity,
    pub optimum: Option<Optimum>,
    /// None for `=?`.
    pub threshold: Option<Threshold>,
}

#[derive(Debug)]
pub struct Threshold {
    pub op: Op,
    pub bound: Expr,
}

#[derive(Debug)]
pub struct Filter {
    pub op: FilterOp,
    pub value: Expr,
    /// None for all states.
    pub states: Option<Expr>,
}

#[derive(Debug)]
pub enum Quantity {
    Probability(Path),
    LongRun(Expr),
    /// With the reward structure's name or number, if one is given.
    Reward {
        structure: Option<Expr>,
        accumulation: Accumulation,
    },
}

#[derive(Debug)]
pub enum Accumulation {
    Until(Expr),
    Total,
    Steps(StepBound),
    Instant(Expr),
    LongRun,
}

#[derive(Debug)]
pub struct Path {
    pub temporal: Temporal,
    pub window: Window,
    /// None for the operators that take one operand.
    pub left: Option<Expr>,
    pub right: Expr,
    pub is_negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temporal {
    Next,
    Eventually,
    Globally,
    Until,
    WeakUntil,
    Release,
}

/// The steps at which a temporal operator looks.
#[derive(Debug)]
pub enum Window {
    Exactly(Expr),
    Between { from: Option<StepBound>, to: Option<StepBound> },
}

#[derive(Debug)]
pub struct StepBound {
    pub steps: Expr,
    /// Written with `<` or `>`, which leave that step out.
    pub is_strict: bool,
}
