//! The probabilistic model checker: state spaces, graph analysis, solvers with proven bounds, and PCTL.
//!
//! Layers run one way: `space` makes a `graph` with numbers, `solver` sees only that, `unbounded`, `bounded` and
//! `long_run` pose it the problems, and `evaluate` and `multi` read properties. Nothing here reads or writes a file.

mod bits;
mod bounded;
mod bounds;
mod evaluate;
mod evidence;
mod family;
mod filter;
mod graph;
mod long_run;
mod multi;
mod paths;
mod policy;
mod solver;
mod space;
#[cfg(test)]
mod tests;
mod unbounded;
mod unfolding;

use bits::Bits;
pub use bounds::Bounds;
use evaluate::Evaluator;
pub use family::Family;
pub use graph::State;
pub use multi::{Best, Tradeoff};
pub use paths::Trail;
pub use policy::Policy;
pub use space::{Space, Stepper};

use crate::prism::{Formula, Op, Property, Question, Type};
use crate::source::{Error, Fault, Sources};

/// Why there is no answer.
#[derive(Debug)]
pub enum Trouble {
    Fault(Fault),
    /// A limit, and what it counts.
    TooMany(u64, &'static str),
    /// The limit on states with a policy's memory.
    TooMuchMemory(usize),
    /// The machine's memory ran out, at this many states.
    Memory(u32),
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Trouble {
    pub fn placed(self, sources: &Sources) -> Error {
        match self {
            Self::Fault(fault) => sources.error(fault),
            Self::TooMany(limit, things) => Error::new(format!("the model has more than {limit} {things}"))
                .with_help("make it smaller, or raise --max-states if the machine has the memory".to_owned()),
            Self::TooMuchMemory(limit) => {
                Error::new(format!("with its steps counted, the model has more than {limit} states"))
                    .with_help("use a smaller step bound".to_owned())
            }
            Self::Memory(states) => Error::new(format!("memory ran out at {states} states")),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Options {
    /// The relative error that an answer may have.
    pub precision: f64,
    pub wants_policies: bool,
}

#[derive(Debug)]
pub struct Answer {
    pub value: Value,
    /// The value is imprecise because a threshold inside it is too close to call.
    pub is_in_doubt: bool,
    /// A path that shows why a Boolean is what it is.
    pub evidence: Option<Trail>,
    /// Of each outermost `P`, `R` or `S`, if they were asked for.
    pub policies: Vec<Policy>,
    /// From `print` filters.
    pub printed: Vec<(State, f64, Type)>,
}

#[derive(Debug)]
pub enum Value {
    One(Bounds, Type),
    Range([Bounds; 2], Type),
    Multi(Tradeoff),
}

impl Value {
    fn is_within(&self, precision: f64) -> bool {
        match self {
            Self::One(bounds, _) => bounds.is_within(precision),
            Self::Range(ends, _) => ends.iter().all(|bounds| bounds.is_within(precision)),
            Self::Multi(_) => true,
        }
    }
}

impl Space {
    pub fn check(&self, property: &Property, options: Options) -> Result<Answer, Trouble> {
        let (value, evaluator) = self.value(property, options)?;
        let is_in_doubt = evaluator.has_doubt.get() && !value.is_within(options.precision);
        let (policies, printed) = (evaluator.policies.take().unwrap_or_default(), evaluator.printed.take());
        let evidence = match (&property.question, &value) {
            (Question::Value(formula, _), Value::One(truth, Type::Bool)) if truth.is_exact() => {
                let truth = truth.value == 1.0;
                let starts = if self.initial.count() == 1 {
                    self.initial.clone()
                } else {
                    evaluator.narrow(&self.initial, formula, truth)?
                };
                evaluator.evidence(formula, truth, &starts)?
            }
            _ => None,
        };
        Ok(Answer { value, is_in_doubt, evidence, policies, printed })
    }

    /// Solves again, more finely, while a threshold is in doubt or arithmetic has cost the answer its precision.
    fn value<'a>(&'a self, property: &'a Property, options: Options) -> Result<(Value, Evaluator<'a>), Trouble> {
        let mut tolerance = options.precision;
        loop {
            let evaluator = Evaluator::new(self, tolerance);
            evaluator.policies.replace(options.wants_policies.then(Vec::new));
            let value = match &property.question {
                Question::Value(formula, ty) => self.initially(&evaluator, formula, *ty)?,
                Question::Range(filter) => {
                    let mut picked = evaluator.pick(filter, &Bits::none(self.graph.state_count()))?;
                    Value::Range([picked.extreme(Op::Min)?, picked.extreme(Op::Max)?], filter.ty)
                }
                Question::Multi(objectives) => Value::Multi(multi::solve(&evaluator, objectives, options.precision)?),
            };
            let can_gain = tolerance > 1e-11 && (1e-12..=tolerance * 2.0).contains(&evaluator.error.get());
            if value.is_within(options.precision) || !can_gain {
                return Ok((value, evaluator));
            }
            tolerance /= 1000.0;
        }
    }

    /// With several initial states, a condition must hold in all, and a number that differs among them is a range.
    fn initially<'a>(&self, evaluator: &Evaluator<'a>, formula: &'a Formula, ty: Type) -> Result<Value, Trouble> {
        let mut values = evaluator.values(formula, &self.initial)?;
        let mut ends = [values.at(0)?; 2];
        for state in self.initial.iter().skip(1) {
            let value = values.at(state)?;
            ends = [Bounds::combine(Op::Min)(ends[0], value), Bounds::combine(Op::Max)(ends[1], value)];
        }
        Ok(if ty == Type::Bool || self.initial.count() == 1 || is_global(formula) {
            Value::One(ends[0], ty)
        } else {
            Value::Range(ends, ty)
        })
    }

    /// A shortest path to a deadlock.
    pub fn way_to_deadlock(&self) -> Option<Trail> {
        let everywhere = Bits::all(self.graph.state_count());
        let states = (!self.deadlocks.is_empty())
            .then(|| paths::shortest(&self.graph, &self.initial, &everywhere, &self.deadlocks))??;
        Some(Trail { states, loops_to: None })
    }
}

/// Whether a formula has one value for the whole model.
fn is_global(formula: &Formula) -> bool {
    use crate::prism::FilterOp::{ArgMax, ArgMin, Print, PrintAll};
    match formula {
        Formula::State(term) => term.constant().is_some(),
        Formula::Filter(filter) => ![ArgMin, ArgMax, Print, PrintAll].contains(&filter.op),
        Formula::Apply(_, operands, _) => operands.iter().all(is_global),
        _ => false,
    }
}
