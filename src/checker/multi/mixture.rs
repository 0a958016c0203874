//! Policies of which one is drawn at the start.

use std::rc::Rc;

use super::scored::{Score, ScoredPolicy};
use crate::checker::bounds::Bounds;
use crate::checker::prism::Optimum;

#[derive(Clone)]
pub struct Mixture {
    /// Their probabilities add up to 1, and no policy is in two of them.
    pub parts: Vec<Part>,
}

#[derive(Clone)]
pub struct Part {
    pub probability: f64,
    pub policy: Rc<ScoredPolicy>,
}

impl Mixture {
    pub fn of(policy: ScoredPolicy) -> Self {
        Self { parts: vec![Part { probability: 1.0, policy: Rc::new(policy) }] }
    }

    /// A mixture of mixtures, each with its weight.
    pub fn blend<'a>(mixtures: impl Iterator<Item = (&'a Self, f64)>) -> Self {
        let mut parts: Vec<Part> = Vec::new();
        for (mixture, weight) in mixtures.filter(|(_, weight)| *weight > 0.0) {
            for Part { probability, policy } in &mixture.parts {
                let probability = weight * probability;
                match parts.iter_mut().find(|part| Rc::ptr_eq(policy, &part.policy)) {
                    Some(part) => part.probability += probability,
                    None => parts.push(Part { probability, policy: policy.clone() }),
                }
            }
        }
        let sum: f64 = parts.iter().map(|part| part.probability).sum();
        for part in &mut parts {
            part.probability /= sum;
        }
        Self { parts }
    }

    pub fn is_one_policy(&self) -> bool {
        self.parts.len() <= 1
    }

    /// The objective's total reward, which the search works on.
    pub fn total(&self, objective: usize) -> Bounds {
        self.mean(objective, |score| score.total)
    }

    /// The value that the user asked about.
    pub fn asked(&self, objective: usize) -> Bounds {
        self.mean(objective, |score| score.asked)
    }

    fn complement(&self, objective: usize) -> Bounds {
        self.mean(objective, |score| score.complement)
    }

    /// As far as their bounds tell. Probabilities near 1 can be told apart only by their complements.
    pub fn is_as_good_as(&self, other: &Self, objective: usize, optimum: Optimum) -> bool {
        match optimum {
            Optimum::Max => self.may_be_at_least(other, objective),
            Optimum::Min => other.may_be_at_least(self, objective),
        }
    }

    fn may_be_at_least(&self, other: &Self, objective: usize) -> bool {
        self.asked(objective).high >= other.asked(objective).low
            && self.complement(objective).low <= other.complement(objective).high
    }

    fn mean(&self, objective: usize, read: impl Fn(&Score) -> Bounds) -> Bounds {
        let value = |part: &Part| read(&part.policy.scores[objective]);
        if let [only] = &self.parts[..] {
            return value(only);
        }
        self.parts
            .iter()
            .map(|part| Bounds::exact(part.probability).times(value(part)))
            .fold(Bounds::ZERO, Bounds::plus)
    }
}
