//! What each property is for, from the comment above it, as in EvoChecker's property files.

use std::ops::Range;

use crate::base::number::significant;
use crate::base::source::{Diagnostic, Result, Source, Span};
use crate::checker::Bounds;
use crate::checker::prism::{Op, Optimum, Program, Property, Question, Type};

const HELP: &str =
    "write `// Objective, max`, `// Constraint, max, 0.01`, `// Constraint`, `// Requirement` or `// Report` above it";

#[derive(Clone, Debug)]
pub struct Goal {
    pub name: String,
    /// Its number in the program.
    pub property: usize,
    pub role: Role,
    pub span: Span,
    /// Its value is a Boolean.
    pub is_condition: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Objective(Optimum),
    /// A number must keep to its limit. A condition has none, and must hold.
    Constraint(Option<Limit>),
    /// A condition that only the table must meet. The design space may break it, as its steps have no order yet.
    Requirement,
    /// Recorded for the table, whatever its value.
    Report,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    /// `Max` for an upper limit, and `Min` for a lower one.
    pub side: Optimum,
    pub value: f64,
}

/// The goals of the properties with these numbers, which are those of one file.
/// `default` is the role of a property with no comment.
pub fn read(program: &Program, properties: Range<usize>, default: Option<Role>) -> Result<Vec<Goal>> {
    let mut goals: Vec<Goal> = Vec::new();
    let mut previous_end = 0;
    for property in properties {
        let (name, span_with_name, span) = program.heading(property);
        let (source, span_in_file) = program.sources.locate(span_with_name);
        let text_above = &source.text()[previous_end..span_in_file.start];
        previous_end = span_in_file.end;

        let Some(role) = nearest_role(source, text_above)?.or(default) else {
            let diagnostic = Diagnostic::new(span, "this property has no role").with_help(HELP.to_owned());
            return Err(program.sources.error(diagnostic));
        };
        let name = match name {
            Some(name) => name.to_owned(),
            None => {
                let earlier = goals.iter().filter(|goal| goal.role.word() == role.word()).count();
                format!("{}{}", role.word(), earlier + 1)
            }
        };
        goals.push(Goal { name, property, role, span, is_condition: false });
    }
    Ok(goals)
}

/// The role in the last comment that gives one. `text` is a slice of `source`.
fn nearest_role(source: &Source, text: &str) -> Result<Option<Role>> {
    for line in text.lines().rev() {
        let Some(comment) = line.trim().strip_prefix("//") else { continue };
        match Comment::parse(comment) {
            Comment::Role(role) => return Ok(Some(role)),
            Comment::MalformedRole => {
                return Err(source.error_in(comment.trim(), "this role is malformed").with_help(HELP.to_owned()));
            }
            Comment::Other => {}
        }
    }
    Ok(None)
}

enum Comment {
    Role(Role),
    MalformedRole,
    Other,
}

impl Comment {
    /// A second `//` starts a remark on the role.
    fn parse(comment: &str) -> Self {
        let before_remark = comment.split("//").next().unwrap_or_default().to_lowercase();
        let words: Vec<_> = before_remark.split(',').map(str::trim).collect();
        let role = match words[..] {
            ["objective", side] => parse_optimum(side).map(Role::Objective),
            ["constraint"] => Some(Role::Constraint(None)),
            ["constraint", side, value] => parse_limit(side, value).map(|limit| Role::Constraint(Some(limit))),
            ["requirement"] => Some(Role::Requirement),
            ["report"] => Some(Role::Report),
            ["objective" | "constraint" | "requirement", ..] => None,
            _ => return Self::Other,
        };
        role.map_or(Self::MalformedRole, Self::Role)
    }
}

fn parse_optimum(word: &str) -> Option<Optimum> {
    match word {
        "min" => Some(Optimum::Min),
        "max" => Some(Optimum::Max),
        _ => None,
    }
}

fn parse_limit(side: &str, value: &str) -> Option<Limit> {
    let side = parse_optimum(side)?;
    let value: f64 = value.parse().ok()?;
    value.is_finite().then_some(Limit { side, value })
}

impl Role {
    fn word(self) -> &'static str {
        match self {
            Self::Objective(_) => "objective",
            Self::Constraint(_) => "constraint",
            Self::Requirement => "requirement",
            Self::Report => "report",
        }
    }
}

impl Limit {
    /// How a value must compare with the limit.
    pub fn comparison(self) -> Op {
        match self.side {
            Optimum::Max => Op::AtMost,
            Optimum::Min => Op::AtLeast,
        }
    }
}

impl Goal {
    /// Checks that the role suits the property, and drops the limit of a condition.
    pub fn fit(&mut self, property: &Property) -> Result<(), Diagnostic> {
        self.is_condition = matches!(property.question, Question::Value(_, Type::Bool));
        match self.role {
            Role::Constraint(_) if self.is_condition => self.role = Role::Constraint(None),
            Role::Objective(_) if self.is_condition => {
                return Err(Diagnostic::new(self.span, "an objective must be a number, but this is a condition"));
            }
            Role::Constraint(None) | Role::Requirement if !self.is_condition => {
                let diagnostic = Diagnostic::new(self.span, "this is a number, so it needs a limit");
                return Err(diagnostic.with_help(HELP.to_owned()));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn is_for_table_only(&self) -> bool {
        matches!(self.role, Role::Requirement | Role::Report)
    }

    /// Whether a value meets this goal's condition or limit, as 0 or 1. The bounds differ if that is too close to call.
    pub fn is_met(&self, value: Bounds) -> Bounds {
        match self.role {
            Role::Report | Role::Objective(_) => Bounds::exact(1.0),
            Role::Constraint(None) | Role::Requirement => value,
            Role::Constraint(Some(limit)) => Bounds::combine(limit.comparison())(value, Bounds::exact(limit.value)),
        }
    }

    /// Whether this is a number that is proven to fewer than 5 digits.
    pub fn is_rough(&self, value: Bounds) -> bool {
        !self.is_condition && !value.is_within(1e-5)
    }

    /// By how much a value misses this goal: None if it is proven to meet it, and 0 if it is too close to call.
    /// A condition misses by 1, and an objective by having no value.
    pub fn shortfall(&self, value: Bounds) -> Option<f64> {
        match self.role {
            Role::Report => None,
            Role::Objective(_) => value.value.is_nan().then_some(1.0),
            Role::Constraint(None) | Role::Requirement => (value.low != 1.0).then_some(1.0),
            Role::Constraint(Some(_)) if self.is_met(value).low == 1.0 => None,
            Role::Constraint(Some(_)) if value.value.is_nan() => Some(1.0),
            Role::Constraint(Some(limit)) => Some((limit.side.sign() * (value.value - limit.value)).max(0.0)),
        }
    }

    /// With 6 significant digits, which every platform agrees on. A value that is proven to be below 1 gets as many
    /// as show that.
    pub fn show(&self, value: Bounds) -> String {
        let number = value.value;
        if self.is_condition {
            return if value.is_exact() { Type::Bool.show(number) } else { "too close to call".into() };
        }
        if number.is_nan() {
            return "unknown".into();
        }
        if self.is_rough(value) {
            return format!("between {} and {}", Type::Double.show(value.low), Type::Double.show(value.high));
        }
        let would_pass_for_one = value.high < 1.0 && significant(number, 6) == 1.0;
        let digits = if would_pass_for_one {
            let nines = -(1.0 - number).log10().ceil();
            (nines as usize + 2).min(17)
        } else {
            6
        };
        Type::Double.show(significant(number, digits))
    }

    /// Why a value misses this goal. None if it is proven to meet it.
    pub fn explain_miss(&self, value: Bounds) -> Option<String> {
        let shortfall = self.shortfall(value)?;
        let statement = format!("`{}` is {}", self.name, self.show(value));
        let limit = match self.role {
            Role::Constraint(Some(limit)) if !value.value.is_nan() => limit,
            _ => return Some(statement),
        };
        let shown_limit = Type::Double.show(limit.value);
        let is_clear = shortfall > 0.0 && !(value.low..=value.high).contains(&(value.value - shortfall));
        if !is_clear {
            return Some(format!("{statement}, too close to its limit of {shown_limit} to call"));
        }
        let distance = self.show(Bounds::exact(shortfall));
        let direction = if limit.side == Optimum::Max { "above" } else { "below" };
        Some(format!("{statement}, which is {distance} {direction} its limit of {shown_limit}"))
    }
}
