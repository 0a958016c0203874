//! The quantitative semantics: by how much a formula holds or fails.

use super::evaluate::{each_constant_range, extent};
use super::formula::{Formula, Node, NodeId};
use super::steps::Steps;
use crate::base::expr::{BinaryOp, Term};
use crate::monitor::trace::Trace;

impl Formula {
    /// The signed margin at the trace's start, in the units of the comparison that decides it. It is never NaN.
    ///
    /// Above 0 the formula holds and below 0 it fails. At 0 it may do either, as `x<=1` and `x<1` do where x is 1.
    /// It is infinite where no change of a number could change the verdict.
    pub fn robustness(&self, trace: &Trace) -> f64 {
        let mut margins = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let margin = self.margin_over_time(node, &margins, trace);
            margins.push(margin);
        }
        // Adding 0 turns -0 into 0, whose sign would suggest a verdict.
        margins[self.root()].first() + 0.0
    }

    /// `margins` has those of the nodes before this one.
    fn margin_over_time(&self, node: &Node, margins: &[Steps], trace: &Trace) -> Steps {
        let end = extent(trace).end;
        let combine_all = |items: &[NodeId], neutral: f64, pick: fn(f64, f64) -> f64| {
            items.iter().fold(Steps::constant(neutral, end), |so_far, item| so_far.combine(&margins[*item], pick))
        };
        match *node {
            Node::Atom { ref term, ref slots } => {
                let mut steps = Steps::constant(0.0, end);
                each_constant_range(trace, slots, |range, values| steps.set(range.start, self.margin(term, values)));
                steps
            }
            Node::Not(inner) => margins[inner].negated(),
            Node::And(ref items) => combine_all(items, f64::INFINITY, f64::min),
            Node::Or(ref items) => combine_all(items, f64::NEG_INFINITY, f64::max),
            Node::Implies(premise, conclusion) => margins[premise].combine(&margins[conclusion], implies),
            Node::Iff(left, right) => margins[left].combine(&margins[right], iff),
            Node::Reach { direction, window, hold: Some(hold), goal } => {
                margins[hold].reach(direction, window, &margins[goal])
            }
            Node::Reach { direction, window, hold: None, goal } => margins[goal].greatest_within(direction, window),
        }
    }

    /// Of a condition without temporal operators, where the signals have these `values`.
    fn margin(&self, term: &Term, values: &[f64]) -> f64 {
        let margin_of = |term: &Term| self.margin(term, values);
        let all_or_nothing = || if term.holds(values) { f64::INFINITY } else { f64::NEG_INFINITY };
        let margin = match term {
            Term::Is(slot, value) if self.is_number[*slot] => -(values[*slot] - value).abs(),
            Term::Constant(_) | Term::Variable(_) | Term::Is(..) => all_or_nothing(),
            Term::Not(inner) => -margin_of(inner),
            Term::All(terms) => terms.iter().map(margin_of).fold(f64::INFINITY, f64::min),
            Term::Any(terms) => terms.iter().map(margin_of).fold(f64::NEG_INFINITY, f64::max),
            Term::Binary(op, left, right) => match op {
                BinaryOp::Less | BinaryOp::LessOrEqual => -excess(left, right, values),
                BinaryOp::Greater | BinaryOp::GreaterOrEqual => excess(left, right, values),
                BinaryOp::Equal => self.margin_of_equality(left, right, values),
                BinaryOp::NotEqual => -self.margin_of_equality(left, right, values),
                BinaryOp::Implies => implies(margin_of(left), margin_of(right)),
                BinaryOp::Iff => iff(margin_of(left), margin_of(right)),
                BinaryOp::Xor => -iff(margin_of(left), margin_of(right)),
                BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide => all_or_nothing(),
            },
        };
        // A comparison with 0/0 has a verdict but no margin.
        if margin.is_nan() { all_or_nothing() } else { margin }
    }

    /// Numbers miss equality by their distance. Between conditions, `=` is `<->`.
    fn margin_of_equality(&self, left: &Term, right: &Term, values: &[f64]) -> f64 {
        if self.is_numeric(left) && self.is_numeric(right) {
            -excess(left, right, values).abs()
        } else {
            iff(self.margin(left, values), self.margin(right, values))
        }
    }

    fn is_numeric(&self, term: &Term) -> bool {
        match term {
            Term::Constant(_) => true,
            Term::Variable(slot) => self.is_number[*slot],
            Term::Binary(op, ..) => {
                matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide)
            }
            Term::Is(..) | Term::Not(_) | Term::All(_) | Term::Any(_) => false,
        }
    }
}

fn excess(left: &Term, right: &Term, values: &[f64]) -> f64 {
    left.value(values) - right.value(values)
}

fn implies(premise: f64, conclusion: f64) -> f64 {
    (-premise).max(conclusion)
}

fn iff(left: f64, right: f64) -> f64 {
    implies(left, right).min(implies(right, left))
}
