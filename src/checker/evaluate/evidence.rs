//! Finds a path that shows why a property holds or fails.

use super::Evaluator;
use super::distances::Distances;
use crate::checker::bits::Bits;
use crate::checker::error::CheckError;
use crate::checker::prism::{Filter, FilterOp, Formula, Measure, Op, Path, Quantity};
use crate::checker::trail::Trail;

/// None if no single path can show it.
type Evidence = Result<Option<Trail>, CheckError>;

impl<'a> Evaluator<'a> {
    /// A path from an initial state that shows `formula` to be `truth` there.
    pub fn evidence(&mut self, formula: &'a Formula, truth: bool) -> Evidence {
        let initial = &self.space.initial;
        let starts = if initial.count() == 1 { initial.clone() } else { self.states_where(formula, truth, initial)? };
        self.show(formula, truth, &starts)
    }

    /// A path from one of `starts`, in all of which `formula` is `truth`.
    fn show(&mut self, formula: &'a Formula, truth: bool, starts: &Bits) -> Evidence {
        match formula {
            Formula::Apply(Op::Not, operands, _) => self.show(&operands[0], !truth, starts),
            Formula::Apply(op @ (Op::And | Op::Or | Op::Implies), operands, _) => {
                self.show_connective(*op, operands, truth, starts)
            }
            _ if starts.is_empty() => Ok(None),
            Formula::Exists(path) if truth => self.witness(path, path.is_negated, starts),
            Formula::Measure(measure) if !truth => self.show_missed_threshold(measure, starts),
            Formula::Filter(filter) if filter.op == FilterOp::Exists && truth => self.show_filter(filter, true, starts),
            Formula::Filter(filter) if filter.op == FilterOp::ForAll && !truth => {
                self.show_filter(filter, false, starts)
            }
            _ => Ok(None),
        }
    }

    /// The last operand is tried first: of `a => b`, it is `b` that tells what went wrong.
    fn show_connective(&mut self, op: Op, operands: &'a [Formula], truth: bool, starts: &Bits) -> Evidence {
        for (index, operand) in operands.iter().enumerate().rev() {
            if matches!(operand, Formula::State(_)) {
                continue;
            }
            let is_premise = op == Op::Implies && index == 0;
            let operand_truth = if is_premise { !truth } else { truth };
            let starts = self.states_where(operand, operand_truth, starts)?;
            if let Some(trail) = self.show(operand, operand_truth, &starts)? {
                return Ok(Some(trail));
            }
        }
        Ok(None)
    }

    /// A probability that is too high is shown by a path that meets the formula, and one too low by one that doesn't.
    fn show_missed_threshold(&mut self, measure: &'a Measure, starts: &Bits) -> Evidence {
        let Quantity::Probability(path) = &measure.quantity else { return Ok(None) };
        let Some(threshold) = measure.threshold else { return Ok(None) };
        let is_too_high = matches!(threshold.op, Op::Less | Op::AtMost);
        let is_negated = if is_too_high { path.is_negated } else { !path.is_negated };
        self.witness(path, is_negated, starts)
    }

    /// A shortest path to a selected state where the filter's operand is `truth`.
    fn show_filter(&mut self, filter: &'a Filter, truth: bool, starts: &Bits) -> Evidence {
        let selected = self.truths(&filter.states)?.assumed;
        let ends = self.states_where(&filter.value, truth, &selected)?;
        let graph = &self.space.graph;
        let Some(trail) = Trail::shortest(graph, starts, &graph.everywhere(), &ends) else { return Ok(None) };
        self.continued(trail, &filter.value, truth).map(Some)
    }

    /// A path that meets `stay U goal`, or with `is_negated` one that misses it. The path's own negation is ignored.
    fn witness(&mut self, path: &'a Path, is_negated: bool, starts: &Bits) -> Evidence {
        let stay = self.truths(&path.stay)?.assumed;
        let goal = self.truths(&path.goal)?.assumed;
        let shown = Path { is_negated, ..path.clone() };
        match Distances::new(&self.space.graph, &shown, &stay, &goal).witness(starts) {
            Some(trail) if !is_negated => self.continued(trail, &path.goal, true).map(Some),
            trail => Ok(trail),
        }
    }

    /// Goes on from the end of a trail, if a path can show that `formula` is `truth` there.
    fn continued(&mut self, mut trail: Trail, formula: &'a Formula, truth: bool) -> Result<Trail, CheckError> {
        let end = self.space.graph.only(trail.states[trail.step_count()]);
        if let Some(rest) = self.show(formula, truth, &end)? {
            trail.append(&rest);
        }
        Ok(trail)
    }

    fn states_where(&mut self, formula: &'a Formula, truth: bool, among: &Bits) -> Result<Bits, CheckError> {
        let mut values = self.values(formula, among)?;
        let mut states = self.space.graph.nowhere();
        for state in among.iter() {
            if values.at(state)?.value == f64::from(truth) {
                states.insert(state);
            }
        }
        Ok(states)
    }
}
