//! What each property is for, from the comment above it, as in EvoChecker's property files.

use std::ops::Range;

use crate::checker::Bounds;
use crate::number::significant;
use crate::prism::{Op, Optimum, Program, Property, Question, Type};
use crate::source::{Fault, Result, Span};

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
    /// A condition must hold, whatever limit it has. `Max` is an upper limit on a number.
    Constraint(Option<(Optimum, f64)>),
    /// A condition that only the table must meet. The design space may break it, as its steps have no order yet.
    Requirement,
    /// Recorded for the table, whatever its value.
    Report,
}

const HELP: &str =
    "write `// Objective, max`, `// Constraint, max, 0.01`, `// Constraint`, `// Requirement` or `// Report` above it";

/// `default` is the role of a property with no comment.
pub fn read(program: &Program, properties: Range<usize>, default: Option<Role>) -> Result<Vec<Goal>> {
    let (mut goals, mut previous_end): (Vec<Goal>, _) = (Vec::new(), 0);
    for property in properties {
        let (name, whole, span) = program.heading(property);
        let (source, local) = program.sources.locate(whole);
        let above = source.text()[previous_end..local.start].lines().rev();
        previous_end = local.end;
        let comments = above.filter_map(|line| line.trim().strip_prefix("//"));
        let role = comments
            .filter_map(|comment| {
                Some(role(comment)?.ok_or_else(|| {
                    source.error_in(comment.trim(), "this role is malformed").with_help(HELP.to_owned())
                }))
            })
            .next();
        let missing =
            || program.sources.error(Fault::new(span, "this property has no role").with_help(HELP.to_owned()));
        let role = role.transpose()?.or(default).ok_or_else(missing)?;
        let word = match role {
            Role::Objective(_) => "objective",
            Role::Constraint(_) => "constraint",
            Role::Requirement => "requirement",
            Role::Report => "report",
        };
        let number =
            1 + goals.iter().filter(|goal| std::mem::discriminant(&goal.role) == std::mem::discriminant(&role)).count();
        goals.push(Goal {
            name: name.map_or_else(|| format!("{word}{number}"), str::to_owned),
            property,
            role,
            span,
            is_condition: false,
        });
    }
    Ok(goals)
}

/// None for a comment that gives no role, and `Some(None)` for one that is malformed.
fn role(comment: &str) -> Option<Option<Role>> {
    let comment = comment.split("//").next()?.to_lowercase();
    let words: Vec<_> = comment.split(',').map(str::trim).collect();
    let optimum = |word| {
        [("min", Optimum::Min), ("max", Optimum::Max)]
            .into_iter()
            .find(|(name, _)| *name == word)
            .map(|(_, optimum)| optimum)
    };
    Some(match words[..] {
        ["objective", side] => optimum(side).map(Role::Objective),
        ["constraint"] => Some(Role::Constraint(None)),
        ["constraint", side, limit] => optimum(side)
            .zip(limit.parse().ok().filter(|limit: &f64| limit.is_finite()))
            .map(|limit| Role::Constraint(Some(limit))),
        ["requirement"] => Some(Role::Requirement),
        ["report"] => Some(Role::Report),
        ["objective" | "constraint" | "requirement", ..] => None,
        _ => return None,
    })
}

impl Goal {
    /// Checks that the role suits the property, and drops the limit of a condition.
    pub fn fit(&mut self, property: &Property) -> Result<(), Fault> {
        self.is_condition = matches!(property.question, Question::Value(_, Type::Bool));
        match (self.role, self.is_condition) {
            (Role::Constraint(_), true) => self.role = Role::Constraint(None),
            (Role::Objective(_), true) => {
                return Err(Fault::new(self.span, "an objective must be a number, but this is a condition"));
            }
            (Role::Constraint(None) | Role::Requirement, false) => {
                return Err(Fault::new(self.span, "this is a number, so it needs a limit").with_help(HELP.to_owned()));
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether a value meets this goal's condition or limit. The bounds differ if that is too close to call.
    pub fn is_met(&self, value: Bounds) -> Bounds {
        match self.role {
            Role::Report | Role::Objective(_) => Bounds::exact(1.0),
            Role::Constraint(None) | Role::Requirement => value,
            Role::Constraint(Some((side, limit))) => {
                let op = if side == Optimum::Max { Op::AtMost } else { Op::AtLeast };
                Bounds::combine(op)(value, Bounds::exact(limit))
            }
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
            Role::Constraint(Some((side, limit))) => Some((side.sign() * (value.value - limit)).max(0.0)),
        }
    }

    pub fn is_for_table_only(&self) -> bool {
        matches!(self.role, Role::Requirement | Role::Report)
    }

    /// With 6 significant digits, which every platform agrees on. A value that is proven to be below 1 gets as many
    /// as show that.
    pub fn show(&self, value: Bounds) -> String {
        match value.value {
            _ if self.is_condition && !value.is_exact() => "too close to call".into(),
            truth if self.is_condition => Type::Bool.show(truth),
            number if number.is_nan() => "unknown".into(),
            _ if self.is_rough(value) => {
                format!("between {} and {}", Type::Double.show(value.low), Type::Double.show(value.high))
            }
            number if value.high < 1.0 && significant(number, 6) == 1.0 => {
                let nines = -(1.0 - number).log10().ceil() as usize;
                Type::Double.show(significant(number, (nines + 2).min(17)))
            }
            number => Type::Double.show(significant(number, 6)),
        }
    }

    /// Why a value misses this goal.
    pub fn complaint(&self, value: Bounds) -> String {
        let (name, shown) = (&self.name, self.show(value));
        match (self.role, self.shortfall(value)) {
            (Role::Constraint(Some((side, limit))), Some(by)) if !value.value.is_nan() => {
                let (limit, side) = (Type::Double.show(limit), if side == Optimum::Max { "above" } else { "below" });
                match by > 0.0 && !(value.low..=value.high).contains(&(value.value - by)) {
                    true => format!(
                        "`{name}` is {shown}, which is {} {side} its limit of {limit}",
                        self.show(Bounds::exact(by))
                    ),
                    false => format!("`{name}` is {shown}, too close to its limit of {limit} to call"),
                }
            }
            _ => format!("`{name}` is {shown}"),
        }
    }
}
