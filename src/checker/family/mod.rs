//! Checks one structure for many values of its real parameters.
//!
//! What the graph decides is decided once. Rewards over a number of steps of a chain share one forward pass,
//! whose order of work is laid down once. The rest is checked afresh on the re-weighted space.

mod forward_pass;

use std::collections::BTreeSet;

use forward_pass::ForwardPass;

use super::answer::Value;
use super::bounds::Bounds;
use super::check::Options;
use super::error::CheckError;
use super::evaluate::Values;
use super::prism::{Accumulation, Formula, Measure, Op, Property, Quantity, Question, Type};
use super::solver::ValueKind;
use super::space::{Payment, Space, Symbols};
use crate::base::source::{Diagnostic, Span};

pub struct Family {
    /// With the typical values of the parameters.
    pub space: Space,
    options: Options,
    /// By property.
    plans: Vec<Plan>,
    /// The atoms of the rewards.
    symbols: Symbols,
    /// By reward structure. Empty for one that no property uses.
    payments: Vec<Vec<Payment>>,
    passes: Vec<ForwardPass>,
}

/// How to find the value of a formula for any member of the family.
enum Plan {
    /// It is the same for all.
    Known(Bounds),
    Apply(Op, Vec<Plan>, Span),
    /// A reward structure over the steps of a pass.
    Cumulative {
        structure: usize,
        pass: usize,
    },
    /// It is checked afresh.
    Check(Box<Property>),
}

/// The family's numbers for some values of the parameters.
struct Member {
    space: Space,
    /// By atom of [`Family::symbols`].
    rewards: Vec<f64>,
    /// By pass and state: the expected number of visits.
    visits: Vec<Vec<f64>>,
}

impl Family {
    pub fn new(space: Space, properties: &[Property], precision: f64) -> Result<Self, CheckError> {
        let _span = tracing::info_span!("plan", properties = properties.len()).entered();
        let mut symbols = Symbols::default();
        let used: BTreeSet<usize> = properties.iter().flat_map(|property| &property.rewards).copied().collect();
        let mut payments = Vec::new();
        for structure in 0..space.model.rewards.len() {
            let is_used = used.contains(&structure);
            payments.push(if is_used { space.payments(structure, &mut symbols)? } else { Vec::new() });
        }

        let options = Options { precision, wants_policies: false };
        let has_one_start = space.initial.count() == 1;
        let mut family = Self { space, options, plans: Vec::new(), symbols, payments, passes: Vec::new() };
        for property in properties {
            let plan = match &property.question {
                Question::Value(formula, ty) if has_one_start => family.plan(formula, *ty, property)?,
                _ => Plan::Check(Box::new(property.clone())),
            };
            family.plans.push(plan);
        }
        let known = family.plans.iter().filter(|plan| matches!(plan, Plan::Known(_))).count();
        tracing::debug!(known, forward_passes = family.passes.len(), "planned");
        Ok(family)
    }

    /// Each property's value, or None if these parameters give the model another structure.
    pub fn evaluate(&self, parameters: &[f64]) -> Result<Option<Vec<Bounds>>, CheckError> {
        let Some(space) = self.space.reweighted(parameters) else { return Ok(None) };
        let Some(rewards) = self.symbols.atoms_at(parameters) else { return Ok(None) };
        let visits = self.passes.iter().map(|pass| pass.expected_visits(space.mdp())).collect();
        let member = Member { space, rewards, visits };
        let values = self.plans.iter().map(|plan| self.follow(plan, &member)).collect::<Result<_, _>>()?;
        Ok(Some(values))
    }

    /// `formula` is a part of `whole`, or all of it.
    fn plan(&mut self, formula: &Formula, ty: Type, whole: &Property) -> Result<Plan, CheckError> {
        let part = Box::new(Property { question: Question::Value(formula.clone(), ty), ..whole.clone() });
        if !has_measure(formula) {
            return self.check(&self.space, &part).map(Plan::Known);
        }
        match formula {
            // Connectives are left whole, since they may skip an operand that has no value.
            Formula::Apply(op, operands, span) if !matches!(op, Op::If | Op::And | Op::Or | Op::Implies) => {
                let mut plans = Vec::new();
                for operand in operands {
                    plans.push(self.plan(operand, Type::Double, whole)?);
                }
                Ok(Plan::Apply(*op, plans, *span))
            }
            Formula::Measure(measure) => self.plan_measure(measure, part),
            _ => Ok(Plan::Check(part)),
        }
    }

    /// `property` asks for just this measure.
    fn plan_measure(&mut self, measure: &Measure, property: Box<Property>) -> Result<Plan, CheckError> {
        if let Some(threshold) = measure.threshold {
            let quantity = Formula::Measure(Box::new(Measure { threshold: None, ..measure.clone() }));
            let measured = self.plan(&quantity, Type::Double, &property)?;
            let bound = Plan::Known(Bounds::exact(threshold.bound));
            return Ok(Plan::Apply(threshold.op, vec![measured, bound], measure.span));
        }
        if has_nested_measure(measure) {
            return Ok(Plan::Check(property));
        }
        // A value that is exact came from the graph, which all members share.
        let typical = self.check(&self.space, &property)?;
        if typical.is_exact() {
            return Ok(Plan::Known(typical));
        }
        if let Quantity::Reward(structure, Accumulation::Steps(steps)) = measure.quantity
            && let Some(pass) = self.pass_for(steps)
        {
            return Ok(Plan::Cumulative { structure, pass });
        }
        Ok(Plan::Check(property))
    }

    /// The index of the pass for this many steps, if one is worth having and its error can be bounded.
    fn pass_for(&mut self, steps: u64) -> Option<usize> {
        if let Some(pass) = self.passes.iter().position(|pass| pass.steps == steps) {
            return Some(pass);
        }
        // Terms that cancel would leave the sum without a relative error.
        let can_bound_error = self.symbols.typical().iter().all(|reward| *reward >= 0.0);
        if !can_bound_error {
            return None;
        }
        self.passes.push(ForwardPass::new(&self.space.graph, steps)?);
        Some(self.passes.len() - 1)
    }

    fn follow(&self, plan: &Plan, member: &Member) -> Result<Bounds, CheckError> {
        match plan {
            Plan::Known(bounds) => Ok(*bounds),
            Plan::Check(property) => self.check(&member.space, property),
            Plan::Apply(op, operands, span) => {
                let mut constants = Vec::with_capacity(operands.len());
                for operand in operands {
                    constants.push(Values::Constant(self.follow(operand, member)?));
                }
                Ok(Values::Apply(*op, constants, *span).at(0)?)
            }
            Plan::Cumulative { structure, pass } => Ok(self.cumulative_reward(*structure, *pass, member)),
        }
    }

    /// The typical value was not exact, so this one is neither 0 nor infinite.
    fn cumulative_reward(&self, structure: usize, pass: usize, member: &Member) -> Bounds {
        let payments = &self.payments[structure];
        let visits = &member.visits[pass];
        // A pass is for a chain, in which a state and its one choice have the same number.
        let expected = |payment: &Payment| {
            let times_paid = visits[payment.choice as usize] * member.space.probability_or_one(payment.kind);
            times_paid * member.rewards[payment.atom as usize]
        };
        let total = ValueKind::Reward.keep_inexact(payments.iter().map(expected).sum());
        let error = if total < f64::MAX {
            self.passes[pass].error + payments.len() as f64 * f64::EPSILON
        } else {
            f64::INFINITY
        };
        Bounds::around(total, error, ValueKind::Reward)
    }

    fn check(&self, space: &Space, property: &Property) -> Result<Bounds, CheckError> {
        if let Value::One(bounds, _) = space.value_of(property, self.options)? {
            return Ok(bounds);
        }
        Err(Diagnostic::new(property.span, "synthesis needs one value here, not a range or several objectives").into())
    }
}

/// Whether a formula has a `P`, `R` or `S` in it, and so may depend on probabilities.
fn has_measure(formula: &Formula) -> bool {
    match formula {
        Formula::State(_) | Formula::Initial | Formula::Deadlock => false,
        Formula::Apply(_, operands, _) => operands.iter().any(has_measure),
        Formula::Measure(_) => true,
        Formula::Exists(path) => has_measure(&path.stay) || has_measure(&path.goal),
        Formula::Filter(filter) => has_measure(&filter.value) || has_measure(&filter.states),
    }
}

fn has_nested_measure(measure: &Measure) -> bool {
    match &measure.quantity {
        Quantity::Probability(path) => has_measure(&path.stay) || has_measure(&path.goal),
        Quantity::LongRun(formula) | Quantity::Reward(_, Accumulation::Until(formula)) => has_measure(formula),
        Quantity::Reward(..) => false,
    }
}
