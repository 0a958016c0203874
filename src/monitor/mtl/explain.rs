//! Verdicts with their evidence: where a formula failed, and whether it was put to the test at all.

use std::fmt;
use std::ops::RangeInclusive;

use super::evaluate::Evaluation;
use super::formula::{Formula, Node, NodeId};
use super::timeset::{Position, Range, TimeSet};
use crate::base::expr::Scope;
use crate::base::time::Time;
use crate::monitor::trace::Trace;

#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    /// Why the formula doesn't hold on the trace as it is.
    pub violation: Option<Violation>,
    /// It holds, but one of its implications was never triggered.
    pub is_vacuous: bool,
    /// The verdict rests on a window that runs past the end of the trace.
    pub is_cut_short: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub time: Time,
    /// The signals of the failing part and their values at that time.
    pub values: Vec<(String, String)>,
}

impl Verdict {
    pub fn holds(&self) -> bool {
        self.violation.is_none()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.violation {
            None if self.is_vacuous => f.write_str("holds, but vacuously: an implication was never triggered")?,
            None => f.write_str("holds")?,
            Some(Violation { time, values }) => {
                let outcome = if self.is_cut_short { "not held" } else { "violated" };
                write!(f, "{outcome} at {time} s")?;
                for (index, (name, value)) in values.iter().enumerate() {
                    let joiner = if index == 0 { " with" } else { "," };
                    write!(f, "{joiner} {name}={value}")?;
                }
            }
        }
        if self.is_cut_short {
            f.write_str(" (the trace is too short: a window runs past its end)")?;
        }
        Ok(())
    }
}

impl Formula {
    /// The verdict at the trace's first instant. The signals that it reads must have values from there on.
    pub fn check(&self, trace: &Trace, scope: &Scope) -> Verdict {
        let evaluation = Evaluation::new(self, trace);
        let is_cut_short = evaluation.is_cut_short();
        if evaluation.holds() {
            return Verdict { violation: None, is_vacuous: evaluation.is_vacuous(), is_cut_short };
        }
        let failure = evaluation.blame(self.root(), 0);
        let time = evaluation.time(failure.position);
        let mut values = Vec::new();
        for slot in self.slots_below(failure.node) {
            if let Some(value) = trace.signals[slot].value_at(time) {
                let signal = scope.variable(slot);
                values.push((signal.name.to_owned(), signal.ty.show(value).to_string()));
            }
        }
        Verdict { violation: Some(Violation { time, values }), is_vacuous: false, is_cut_short }
    }

    /// The stretches of the trace in which this holds, each from its first to its last nanosecond.
    pub fn times(&self, trace: &Trace) -> Vec<RangeInclusive<Time>> {
        let evaluation = Evaluation::new(self, trace);
        let stretch = |range: &Range| evaluation.time(range.start)..=evaluation.time(range.end - 1);
        evaluation.root_set().ranges().iter().map(stretch).collect()
    }

    /// Whether this holds at any time in the trace.
    pub fn ever_holds(&self, trace: &Trace) -> bool {
        !Evaluation::new(self, trace).root_set().is_empty()
    }
}

/// The part of a formula to show to the user, and the position at which it went wrong.
struct Failure {
    node: NodeId,
    position: Position,
}

impl Evaluation<'_> {
    /// Follows a node that is false at `position` down to the invariant that broke, and the first time that it did.
    /// With no invariant in it, the node itself is to blame.
    fn blame(&self, node: NodeId, position: Position) -> Failure {
        self.broken_invariant(node, position).unwrap_or(Failure { node, position })
    }

    fn broken_invariant(&self, node: NodeId, position: Position) -> Option<Failure> {
        let nodes = &self.formula.nodes;
        match &nodes[node] {
            Node::And(items) => {
                let first_false = items.iter().find(|item| !self.sets[**item].contains(position))?;
                self.broken_invariant(*first_false, position)
            }
            Node::Or(items) => {
                // It is lost only once its last alternative is.
                let failures = items.iter().filter_map(|item| self.broken_invariant(*item, position));
                failures.max_by_key(|failure| failure.position)
            }
            Node::Implies(_, conclusion) => self.broken_invariant(*conclusion, position),
            Node::Not(inner) => {
                // An invariant is compiled to `!F breach` or `!O breach`.
                let Node::Reach { direction, window, hold: None, goal: breach } = nodes[*inner] else { return None };
                let first_breach = self.sets[breach].first_in(Range::single(position).shifted(direction, window))?;
                Some(match nodes[breach] {
                    Node::Not(invariant) => self.blame(invariant, first_breach),
                    _ => Failure { node: breach, position: first_breach },
                })
            }
            Node::Atom { .. } | Node::Iff(..) | Node::Reach { .. } => None,
        }
    }

    /// Whether some implication's premise is false at every time that the formula looks at it.
    fn is_vacuous(&self) -> bool {
        let nodes = &self.formula.nodes;
        let Some(first_implication) = nodes.iter().position(|node| matches!(node, Node::Implies(..))) else {
            return false;
        };
        // By node: the times at which the formula looks at it. They are handed down from each operator to its operands.
        let mut looked_at = vec![TimeSet::default(); nodes.len()];
        looked_at[self.formula.root()] = TimeSet::of(Range::single(0));
        for id in (first_implication..nodes.len()).rev() {
            let times = std::mem::take(&mut looked_at[id]);
            let mut look_at = |operand: NodeId, times: &TimeSet| looked_at[operand] = looked_at[operand].union(times);
            match nodes[id] {
                Node::Implies(premise, conclusion) => {
                    let triggered = times.intersection(&self.sets[premise]);
                    if triggered.is_empty() {
                        return true;
                    }
                    look_at(premise, &times);
                    look_at(conclusion, &triggered);
                }
                Node::Reach { direction, window, hold, goal } => {
                    look_at(goal, &times.shifted(direction, window, self.all));
                    if let Some(hold) = hold {
                        look_at(hold, &times.shifted(direction, window.extended_to_now(), self.all));
                    }
                }
                ref other => {
                    for operand in other.operands() {
                        look_at(operand, &times);
                    }
                }
            }
        }
        false
    }
}
