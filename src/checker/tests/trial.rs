//! A tiny model with several objectives: the exact values of all its policies, and what `multi` says about it.

use super::exact::Chain;
use super::exact::Exact::{self, Finite};
use super::ratio::Ratio;
use super::tiny_model::{Odds, TinyModel, assert_proven};
use super::{answer, tradeoff_of};
use crate::base::number::significant;
use crate::checker::multi::Achieved;
use crate::checker::{Best, Bounds, Space, Tradeoff};

/// A model with more policies is left out.
const MAX_POLICIES: usize = 200;

#[derive(Clone, Copy)]
pub struct Objective {
    /// With `%` for the optimum or the threshold.
    text: &'static str,
    is_maximised: bool,
    exact: fn(&Chain) -> Exact,
}

pub const MAX_REACH: Objective =
    Objective { text: "P% [F s=1]", is_maximised: true, exact: |chain| Finite(chain.until(|_| true, |s| s == 1)) };
pub const MIN_REACH: Objective = Objective { is_maximised: false, ..MAX_REACH };
pub const MAX_AVOID: Objective = Objective {
    text: "P% [G s!=1]",
    is_maximised: true,
    exact: |chain| Finite(Ratio::one() - &chain.until(|_| true, |s| s == 1)),
};
pub const MIN_AVOID: Objective = Objective { is_maximised: false, ..MAX_AVOID };
pub const MIN_COST: Objective = Objective { text: "R{1}% [C]", is_maximised: false, exact: |chain| chain.total(0) };
pub const MAX_YIELD: Objective = Objective { text: "R{2}% [C]", is_maximised: true, exact: |chain| chain.total(1) };

impl Objective {
    pub fn optimised(self) -> String {
        self.text.replace('%', if self.is_maximised { "max=?" } else { "min=?" })
    }

    pub fn bounded(self, bound: &str) -> String {
        let op = if self.is_maximised { ">=" } else { "<=" };
        self.text.replace('%', &format!("{op}{bound}"))
    }

    /// The factor that makes more better.
    pub fn sign(self) -> f64 {
        if self.is_maximised { 1.0 } else { -1.0 }
    }

    pub fn meets(self, value: &Ratio, bound: &Ratio) -> bool {
        if self.is_maximised { value >= bound } else { value <= bound }
    }
}

/// A value for each objective.
pub type Point = Vec<Ratio>;

pub struct Trial {
    model: TinyModel,
    /// As in [`TinyModel::text`].
    noise: u32,
    pub objectives: Vec<Objective>,
    /// The values of each policy that keeps them finite, sorted.
    pub points: Vec<Point>,
}

/// What `multi` answered.
pub struct Reply {
    pub is_feasible: Bounds,
    pub optimum: Option<Bounds>,
    pub gap: Option<f64>,
    /// The exact values of each point's policies, if they are finite.
    pub points: Vec<Point>,
    /// Some point takes more than one policy.
    pub is_mixed: bool,
    /// The query and the model, for the message of a failure.
    pub context: String,
}

impl Trial {
    /// None if there are too many policies or just one, a maximised reward can be infinite, or a cost is never finite.
    pub fn new(seed: u64, odds: Odds, objectives: &[Objective]) -> Option<Self> {
        // As a sink, state 1 is never left, so there is nothing to remember.
        let has_sinks = seed.is_multiple_of(2);
        let model = TinyModel::new(seed, odds, has_sinks);
        let chains = if has_sinks { model.chains() } else { model.with_memory().chains() };
        if !(2..=MAX_POLICIES).contains(&chains.len()) {
            return None;
        }
        let mut points = Vec::new();
        for chain in &chains {
            let mut finite = Point::new();
            for objective in objectives {
                match (objective.exact)(chain) {
                    Finite(value) => finite.push(value),
                    Exact::Infinite if objective.is_maximised => return None,
                    Exact::Infinite => {}
                }
            }
            if finite.len() == objectives.len() {
                points.push(finite);
            }
        }
        if points.is_empty() {
            return None;
        }
        points.sort();
        points.dedup();
        Some(Self { model, noise: 1, objectives: objectives.into(), points })
    }

    /// The same trial on a large model.
    pub fn with_noise(self, noise: u32) -> Self {
        Self { noise, ..self }
    }

    /// `parts` has the text of each objective.
    pub fn ask(&self, parts: &[String]) -> Reply {
        let text = self.model.text(self.noise);
        let query = format!("multi({})", parts.join(", "));
        let context = format!("{query}\n{text}");
        answer(&text, &query, |space, answer| {
            let Tradeoff { is_feasible, best, points } = tradeoff_of(answer);
            Reply {
                is_feasible,
                optimum: if let Best::Optimum(bounds) = best { Some(bounds) } else { None },
                gap: if let Best::Front { gap, .. } = best { Some(gap) } else { None },
                is_mixed: points.iter().any(|point| point.policies.len() > 1),
                points: points.iter().filter_map(|point| self.attained(space, point, &context)).collect(),
                context,
            }
        })
    }

    /// The values that a point's policies give, which must be those that it reports. None if one is infinite.
    fn attained(&self, space: &Space, point: &Achieved, context: &str) -> Option<Point> {
        if self.noise > 1 {
            // The chains are too large for exact arithmetic.
            return point
                .values
                .iter()
                .map(|bounds| bounds.value.is_finite().then(|| as_ratio(bounds.value)))
                .collect();
        }
        let mut mixture = Vec::new();
        for (probability, policy) in &point.policies {
            mixture.push(Drawn { share: as_ratio(*probability), chain: self.model.follow(space, policy) });
        }
        let mut values = Point::new();
        for (objective, reported) in self.objectives.iter().zip(&point.values) {
            let value = mean(&mixture, objective);
            assert_proven(*reported, value.float(), context);
            values.push(value.finite()?.clone());
        }
        Some(values)
    }

    /// The best second value of any mixture whose first value meets the bound. It takes at most two policies: one
    /// that meets the bound, and as much of one that misses it as there is room for.
    pub fn optimum_under(&self, bound: &Ratio) -> Option<Ratio> {
        let (meeting, missing): (Vec<&Point>, Vec<&Point>) =
            self.points.iter().partition(|point| self.objectives[0].meets(&point[0], bound));
        let mut values = Vec::new();
        for inside in meeting {
            values.push(inside[1].clone());
            for outside in &missing {
                let weight_inside = outside[0].distance(bound);
                let weight_outside = inside[0].distance(bound);
                let sum = weight_inside.clone() * &inside[1] + &(weight_outside.clone() * &outside[1]);
                values.push(sum / &(weight_inside + &weight_outside));
            }
        }
        if self.objectives[1].is_maximised { values.into_iter().max() } else { values.into_iter().min() }
    }

    /// Bounds of three digits on the first objective: around the values of the first and the last policy, and between.
    pub fn bounds_to_try(&self) -> Vec<String> {
        let least = &self.points[0][0];
        let most = &self.points[self.points.len() - 1][0];
        let middle = (least.clone() + most) * &Ratio::new(1, 2);
        let is_probability = self.objectives[0].text.starts_with('P');
        let mut bounds = Vec::new();
        for (value, factor) in [(least, 0.9), (least, 1.1), (&middle, 0.987), (most, 0.9), (most, 1.1)] {
            let bound = if is_probability && value.float() > 0.5 {
                let complement = significant(factor * (Ratio::one() - value).float(), 3);
                significant(1.0 - complement, 15)
            } else {
                significant(factor * value.float(), 3)
            };
            let is_certain = is_probability && bound == 1.0;
            if bound > 0.0 && !is_certain {
                bounds.push(format!("{bound:e}"));
            }
        }
        bounds
    }
}

/// A policy of a mixture.
struct Drawn {
    share: Ratio,
    chain: Chain,
}

/// The shares were rounded, so they are scaled to add up to 1.
fn mean(mixture: &[Drawn], objective: &Objective) -> Exact {
    let mut sum = Ratio::zero();
    let mut all_shares = Ratio::zero();
    for Drawn { share, chain } in mixture {
        let Finite(value) = (objective.exact)(chain) else { return Exact::Infinite };
        sum = sum + &(share.clone() * &value);
        all_shares = all_shares + share;
    }
    Finite(sum / &all_shares)
}

/// The shortest decimal that stands for a double.
fn as_ratio(value: f64) -> Ratio {
    Ratio::decimal(&format!("{value:e}"))
}
