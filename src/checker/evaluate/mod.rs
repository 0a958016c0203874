//! Evaluates formulas on a state space, carrying error bounds and doubt through every operator.

mod distances;
mod evidence;
mod filter;
mod measure;
mod truths;
mod values;

use distances::Distances;
use truths::{Reading, Truths};
pub use values::Values;

use super::bits::Bits;
use super::bounds::Bounds;
use super::error::CheckError;
use super::graph::State;
use super::policy::Policy;
use super::prism::{Formula, Path, Type};
use super::space::Space;
use crate::base::source::Diagnostic;

/// Solves formulas to one tolerance, and gathers what is learnt on the way.
pub struct Evaluator<'a> {
    pub space: &'a Space,
    /// The relative error to aim for in each solution.
    pub tolerance: f64,
    /// The greatest relative error of any solution so far.
    pub error: f64,
    /// Whether a condition inside another operator was too close to call in some state.
    pub has_doubt: bool,
    /// The policy of each outermost `P`, `R` or `S`. None while policies are not wanted.
    pub policies: Option<Vec<Policy>>,
    pub printed: Vec<PrintedValue>,
}

/// A line of what a `print` filter lists.
#[derive(Clone, Copy, Debug)]
pub struct PrintedValue {
    pub state: State,
    pub value: f64,
    pub ty: Type,
}

impl<'a> Evaluator<'a> {
    pub fn new(space: &'a Space, tolerance: f64, wants_policies: bool) -> Self {
        let policies = wants_policies.then(Vec::new);
        Self { space, tolerance, error: 0.0, has_doubt: false, policies, printed: Vec::new() }
    }

    /// The result is right in the `wanted` states, and may be wrong in others.
    pub fn values(&mut self, formula: &'a Formula, wanted: &Bits) -> Result<Values<'a>, CheckError> {
        let space = self.space;
        match formula {
            Formula::State(term) => Ok(Values::Term(Box::new(space.term_reader(term)))),
            Formula::Initial => Ok(Values::Truths(Truths::certain(space.initial.clone()))),
            Formula::Deadlock => Ok(Values::Truths(Truths::certain(space.deadlocks.clone()))),
            Formula::Apply(op, operands, span) => {
                let mut values = Vec::with_capacity(operands.len());
                for operand in operands {
                    values.push(self.values(operand, wanted)?);
                }
                Ok(Values::Apply(*op, values, *span))
            }
            Formula::Exists(path) => self.exists(path).map(Values::Truths),
            Formula::Filter(filter) => self.filter(filter, wanted),
            Formula::Measure(measure) => {
                let measured = self.measure(measure, wanted)?;
                let Some(threshold) = measure.threshold else { return Ok(measured) };
                let bound = Values::Constant(Bounds::exact(threshold.bound));
                Ok(Values::Apply(threshold.op, vec![measured, bound], measure.span))
            }
        }
    }

    /// Where a condition inside another operator holds, among all states.
    pub fn truths(&mut self, condition: &'a Formula) -> Result<Truths, CheckError> {
        let space = self.space;
        if let Formula::State(term) = condition {
            return Ok(Truths::certain(space.satisfying(term)?));
        }
        // Only the outermost operators have policies.
        let policies = self.policies.take();
        let mut values = self.values(condition, &space.graph.everywhere())?;
        self.policies = policies;
        self.collect_truths(|state| values.at(state))
    }

    fn collect_truths(
        &mut self,
        truth_in: impl FnMut(State) -> Result<Bounds, Diagnostic>,
    ) -> Result<Truths, CheckError> {
        let truths = Truths::collect(&self.space.graph, truth_in)?;
        if !truths.is_certain() {
            self.has_doubt = true;
        }
        Ok(truths)
    }

    /// `E`: the states with a path, however unlikely.
    fn exists(&mut self, path: &'a Path) -> Result<Truths, CheckError> {
        let stay = self.truths(&path.stay)?;
        let goal = self.truths(&path.goal)?;
        let graph = &self.space.graph;
        let with_a_path = |reading: Reading| {
            Distances::new(graph, path, stay.under(reading), goal.under(reading)).states_with_a_path()
        };
        let assumed = with_a_path(Reading::Assumed);
        if stay.is_certain() && goal.is_certain() {
            return Ok(Truths::certain(assumed));
        }
        let under_sure = with_a_path(Reading::Sure);
        let under_possible = with_a_path(Reading::Possible);
        // The more states meet the operands, the fewer meet a negated path.
        if path.is_negated {
            Ok(Truths::new(assumed, under_possible, under_sure))
        } else {
            Ok(Truths::new(assumed, under_sure, under_possible))
        }
    }
}
