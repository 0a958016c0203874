//! Mixes policies to meet bounds and to optimise under them (Forejt, Kwiatkowska and Parker, ATVA 2012).
//!
//! A linear program finds the best mixture of the policies known so far, and its prices are the weights for the
//! next one. Every objective is scaled to about 1 and turned so that more is better. A policy counts with the
//! worse end of its bounds, so a mixture that is found does meet the bounds.
//!
//! Weighted sums are solved in doubles for as long as that brings better policies. If the answer is still open
//! then, they are solved in wide numbers.

use super::corners::Sum;
use super::mixture::Mixture;
use super::objectives::{Objective, Role, is_near_one, is_near_zero};
use super::simplex::{Constraint, Number, maximise, minus};
use super::weighted::{Effort, Weighted};
use crate::checker::{Bounds, Trouble};
use crate::prism::{Op, Optimum};

/// Twice what rounding can do to a mixture's value, as a share of it.
const ROUNDING: f64 = 1e-14;
/// The most weighted sums that one search solves.
const MAX_SOLVES: usize = 2000;
/// Wide numbers decide whether bounds can be met, unless that turns on less than this share of them.
const CLOSEST_CALL: f64 = 1e-9;

pub struct Search<'a> {
    weighted: Weighted<'a>,
    objectives: &'a [Objective],
    /// The objectives to optimise, and those with a bound.
    pub free: Vec<usize>,
    bounded: Vec<usize>,
    /// The relative error that an answer may have.
    pub tolerance: f64,
    /// By objective.
    scales: Vec<f64>,
    known: Vec<Mixture>,
    solves: usize,
    /// A mixture that meets the bounds, or that comes nearest if it is too close to call.
    pub feasible: Mixture,
}

/// The best mixture that was found in a direction.
pub struct Reached {
    pub mixture: Mixture,
    /// No mixture that meets the bounds gets further.
    pub ceiling: f64,
}

struct Explored {
    /// No policy's weighted sum is above this.
    most: f64,
    /// Whether a policy was found that beats the known ones.
    is_gain: bool,
}

struct Mixed {
    mixture: Mixture,
    /// By bounded objective.
    prices: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(
        mut weighted: Weighted<'a>,
        objectives: &'a [Objective],
        free: Vec<usize>,
        bounded: Vec<usize>,
        tolerance: f64,
    ) -> Result<Self, Trouble> {
        let mut weights: Vec<_> = free.iter().chain(&bounded).map(|at| vec![(*at, 1.0)]).collect();
        weights.resize(weights.len().max(1), Vec::new());
        let alone = |weights: &Vec<_>| Ok(Mixture::of(weighted.best(weights, Effort::Doubles)?.point));
        let known = weights.iter().map(alone).collect::<Result<Vec<_>, Trouble>>()?;
        let scale = |(at, objective): (usize, &Objective)| match objective.role {
            Role::Bounded(threshold) if threshold.bound > 0.0 && threshold.bound.is_finite() => threshold.bound,
            _ => Some(known.iter().map(|mixture| mixture.total(at).value).fold(0.0, f64::max))
                .filter(|most| most.is_normal())
                .unwrap_or(1.0),
        };
        let scales = objectives.iter().enumerate().map(scale).collect();
        let feasible = known[0].clone();
        Ok(Self { weighted, objectives, free, bounded, tolerance, scales, feasible, known, solves: 0 })
    }

    pub fn is_spent(&self) -> bool {
        self.solves >= MAX_SOLVES
    }

    /// Whether this is a probability whose total comes near 1 for some known policy, and near 0 for none.
    pub fn is_better_turned(&self, at: usize) -> bool {
        let totals = || self.known.iter().map(|mixture| mixture.total(at).value);
        let objective = &self.objectives[at];
        // A tiny gain on a total of 0 would be lost on the other side.
        let is_low = |total: f64| is_near_zero(total) || total == 0.0 && objective.optimum == Optimum::Max;
        objective.is_probability && totals().any(is_near_one) && !totals().any(is_low)
    }

    fn scaled(&self, at: usize, total: f64) -> f64 {
        (self.objectives[at].optimum.sign() * total / self.scales[at]).clamp(-1e100, 1e100)
    }

    pub fn coordinates(&self, mixture: &Mixture, axes: &[usize]) -> Vec<f64> {
        let worst = |at: usize| {
            if self.objectives[at].optimum == Optimum::Max { mixture.total(at).low } else { mixture.total(at).high }
        };
        axes.iter().map(|at| self.scaled(*at, worst(*at))).collect()
    }

    fn height(&self, mixture: &Mixture, direction: &[f64]) -> Sum {
        Sum::of(direction, &self.coordinates(mixture, &self.free))
    }

    fn limits(&self) -> Vec<f64> {
        let limit = |at: &usize| match self.objectives[*at].role {
            Role::Bounded(threshold) => self.scaled(*at, threshold.bound),
            _ => 0.0,
        };
        self.bounded.iter().map(limit).collect()
    }

    /// Weights that make every policy worse by a share of its own values. Then one whose large gains and costs
    /// cancel no longer ties with one whose values are all tiny, and its rounding can't hide that one.
    pub fn with_handicap(&self, axes: &[usize], weights: &[f64], share: f64) -> Vec<f64> {
        let worse = |(at, weight): (&usize, &f64)| weight * (1.0 - self.objectives[*at].optimum.sign() * share);
        axes.iter().zip(weights).map(worse).collect()
    }

    /// Adds the best policy for these weights, if it is a gain.
    fn explore(&mut self, of_free: &[f64], of_bounded: &[f64], effort: Effort) -> Result<Explored, Trouble> {
        let axes = [&self.free[..of_free.len()], &self.bounded].concat();
        let factors = [of_free, of_bounded].concat();
        let counted = axes.iter().zip(&factors).filter(|(_, factor)| **factor > 0.0);
        let mut weights: Vec<_> = counted.map(|(at, factor)| (*at, factor / self.scales[*at])).collect();
        weights.sort_by_key(|(at, _)| *at);
        let best = self.weighted.best(&weights, effort)?;
        let found = Mixture::of(best.point);
        let sum = |mixture| Sum::of(&factors, &self.coordinates(mixture, &axes));
        let its_sum = sum(&found);
        let is_gain = self.known.iter().all(|known| its_sum.above(sum(known)) > 0.0);
        if is_gain {
            self.known.push(found);
        }
        self.solves += 1;
        Ok(Explored { most: best.most, is_gain: is_gain && !self.is_spent() })
    }

    /// The best mixture that keeps to `limits`, as `feasible` does. With no direction, it is the one that exceeds
    /// them all by most, or misses them by least.
    fn mix(&self, direction: Option<&[f64]>, limits: &[f64]) -> Mixed {
        if let Some(direction) = direction
            && limits.is_empty()
        {
            return Mixed { mixture: self.highest(direction).clone(), prices: Vec::new() };
        }
        // The unknowns are the share of each known mixture, with `feasible` taking the rest, and then the margin.
        let one = Number::from(1.0);
        let margin = if direction.is_none() { one } else { Number::ZERO };
        let gain = |mixture| {
            let terms = direction.unwrap_or_default().iter().zip(self.coordinates(mixture, &self.free));
            terms.fold(Number::ZERO, |sum, (weight, value)| sum + Number::from(*weight) * Number::from(value))
        };
        let base_gain = gain(&self.feasible);
        let gains: Vec<_> = self.known.iter().map(|known| minus(gain(known), base_gain)).chain([margin]).collect();
        let base = self.coordinates(&self.feasible, &self.bounded);
        let points: Vec<_> = self.known.iter().map(|known| self.coordinates(known, &self.bounded)).collect();
        let below_base = |at: usize, value: f64| Number::from(base[at]) - Number::from(value);
        let room: Vec<_> = (0..limits.len()).map(|at| below_base(at, limits[at])).collect();
        let least_room = room.iter().copied().reduce(|a, b| if b < a { b } else { a }).unwrap_or(Number::ZERO);
        let mut constraints = Vec::new();
        for (at, room) in room.into_iter().enumerate() {
            let factors = points.iter().map(|point| below_base(at, point[at])).chain([margin]).collect();
            constraints.push(Constraint { factors, limit: room - margin * least_room });
        }
        constraints.push(Constraint { factors: vec![one; points.len()], limit: one });
        let mut optimal = maximise(&gains, constraints);
        optimal.prices.pop();
        let shares = &optimal.x[..points.len()];
        let rest = minus(one, shares.iter().fold(Number::ZERO, |sum, share| sum + *share));
        let parts = self.known.iter().zip(shares.iter().map(|share| share.float()));
        Mixed { mixture: Mixture::blend(parts.chain([(&self.feasible, rest.float())])), prices: optimal.prices }
    }

    /// With no bounds to meet, no mixture is better than the best of its policies.
    fn highest(&self, direction: &[f64]) -> &Mixture {
        let mut highest = &self.feasible;
        let mut greatest_height = self.height(highest, direction).value;
        for known in &self.known {
            let height = self.height(known, direction).value;
            if height > greatest_height {
                highest = known;
                greatest_height = height;
            }
        }
        highest
    }

    fn meets_bounds(&self, mixture: &Mixture) -> Bounds {
        let meets = |at: &usize| match self.objectives[*at].role {
            Role::Bounded(threshold) => {
                Bounds::combine(threshold.op)(mixture.total(*at), Bounds::exact(threshold.bound))
            }
            _ => Bounds::exact(1.0),
        };
        self.bounded.iter().map(meets).fold(Bounds::exact(1.0), Bounds::combine(Op::And))
    }

    /// Whether the bounds can be met.
    pub fn satisfy(&mut self) -> Result<Bounds, Trouble> {
        let limits = self.limits();
        let mut effort = Effort::Doubles;
        loop {
            if let Some(sure) = self.known.iter().find(|mixture| self.meets_bounds(mixture).low == 1.0) {
                self.feasible = sure.clone();
                return Ok(Bounds::exact(1.0));
            }
            let Mixed { mixture, prices } = self.mix(None, &limits);
            self.feasible = mixture;
            let verdict = self.meets_bounds(&self.feasible);
            if verdict.low == 1.0 {
                return Ok(verdict);
            }
            let handicap = if effort == Effort::Doubles { 0.0 } else { CLOSEST_CALL };
            let prices = self.with_handicap(&self.bounded, &prices, handicap);
            let Explored { most, is_gain } = self.explore(&[], &prices, effort)?;
            if Sum::of(&prices, &limits).above(Sum { value: most, size: 0.0 }) > 0.0 {
                return Ok(Bounds::exact(0.0));
            }
            match effort {
                _ if is_gain => {}
                Effort::Doubles => effort = Effort::Wide { tolerance: CLOSEST_CALL },
                Effort::Wide { .. } => return Ok(Bounds { low: 0.0, value: verdict.value, high: 1.0 }),
            }
        }
    }

    /// The best mixture in a direction, to a share of its own size. In a large model, where wide numbers are slow,
    /// a share of `size_nearby` will do.
    pub fn optimise(&mut self, direction: &[f64], size_nearby: f64) -> Result<Reached, Trouble> {
        // The limits are drawn in by rounding's worth, but no further than the mixture at hand goes.
        let base = self.coordinates(&self.feasible, &self.bounded);
        let asked: Vec<_> = self.limits().into_iter().zip(&base).map(|(limit, base)| limit.min(*base)).collect();
        let limits: Vec<_> = asked.iter().zip(&base).map(|(limit, base)| (limit + ROUNDING).min(*base)).collect();
        let least_size = if self.weighted.is_small() { 0.0 } else { size_nearby };
        let mut ceiling = f64::INFINITY;
        let mut is_wide = false;
        loop {
            let Mixed { mixture, mut prices } = self.mix(Some(direction), &limits);
            let height = self.height(&mixture, direction);
            let enough = self.tolerance / 4.0 * height.size.max(least_size);
            if ceiling - height.value > enough {
                let mut effort = Effort::Doubles;
                if is_wide {
                    // Any prices give a ceiling. These raise it by no more than a quarter of what is allowed.
                    let handicap = (enough / Sum::of(&prices, &asked).size).min(self.tolerance) / 4.0;
                    prices = self.with_handicap(&self.bounded, &prices, handicap);
                    effort = Effort::Wide { tolerance: enough / 4.0 };
                }
                let Explored { most, is_gain } = self.explore(direction, &prices, effort)?;
                let paid = Sum::of(&prices, &asked);
                ceiling = ceiling.min(most - paid.value + ROUNDING * paid.size);
                if is_gain {
                    continue;
                } else if !is_wide && !self.is_spent() && ceiling - height.value > enough {
                    is_wide = true;
                    continue;
                }
            }
            return Ok(Reached { mixture: self.simplest(mixture, direction, &asked), ceiling });
        }
    }

    /// A single policy that is as good as the mixture but for rounding, or else the mixture if it keeps to `limits`.
    fn simplest(&self, mixture: Mixture, direction: &[f64], limits: &[f64]) -> Mixture {
        let keeps_to_limits = |mixture: &Mixture, slack: f64| {
            let values = self.coordinates(mixture, &self.bounded);
            values.iter().zip(limits).all(|(value, limit)| *value >= limit - slack * limit.abs())
        };
        if mixture.parts.len() > 1 {
            let height = self.height(&mixture, direction);
            let is_as_good = |known: &&Mixture| self.height(known, direction).above(height) >= 0.0;
            if let Some(single) = self.known.iter().filter(is_as_good).find(|known| self.meets_bounds(known).low == 1.0)
            {
                return single.clone();
            }
        }
        if keeps_to_limits(&mixture, ROUNDING) { mixture } else { self.feasible.clone() }
    }

    /// For one free objective: the best mixture, and bounds on the optimum of its total.
    pub fn optimum(&mut self) -> Result<(Mixture, Bounds), Trouble> {
        let Reached { mixture, ceiling } = self.optimise(&[1.0], 0.0)?;
        let at = self.free[0];
        let total = mixture.total(at);
        // The shares of a mixture are rounded.
        let blur = if mixture.parts.len() > 1 { 1e-11 * total.value } else { 0.0 };
        let total = Bounds { low: total.low - blur, high: total.high + blur, ..total };
        let ceiling = ceiling * self.scales[at];
        let bounds = match self.objectives[at].optimum {
            Optimum::Max => Bounds { high: ceiling.max(total.high), ..total },
            Optimum::Min => Bounds { low: (-ceiling).min(total.low).max(0.0), ..total },
        };
        Ok((mixture, bounds))
    }
}
