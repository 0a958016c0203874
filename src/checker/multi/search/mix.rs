//! The best mixture of the known policies, by a linear program.

use super::Search;
use super::simplex::{Constraint, Number, maximise, minus};
use crate::checker::multi::mixture::Mixture;

pub struct Mixed {
    pub mixture: Mixture,
    /// By bounded objective: what the optimum would gain for each unit by which its limit is eased.
    pub prices: Vec<f64>,
}

/// What the linear program maximises.
#[derive(Clone, Copy)]
enum Aim<'a> {
    /// The height in this direction.
    Height(&'a [f64]),
    /// The least amount by which a limit is exceeded, which is negative if one is missed.
    Margin,
}

impl Search<'_> {
    /// The highest mixture that keeps to `limits`, as `feasible` must.
    pub(super) fn highest_mixture(&self, direction: &[f64], limits: &[f64]) -> Mixed {
        if limits.is_empty() {
            // With no bounds to meet, no mixture is better than the best of its policies.
            return Mixed { mixture: self.highest_known(direction).clone(), prices: Vec::new() };
        }
        self.mix(Aim::Height(direction), limits)
    }

    /// The mixture that exceeds all `limits` by most, or misses them by least.
    pub(super) fn most_feasible_mixture(&self, limits: &[f64]) -> Mixed {
        self.mix(Aim::Margin, limits)
    }

    fn highest_known(&self, direction: &[f64]) -> &Mixture {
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

    /// The unknowns are the share of each known policy, and then what is gained in the margin. `feasible` takes the
    /// share that is left, and all is measured from it. So the simplex can start with 0 for every unknown.
    fn mix(&self, aim: Aim, limits: &[f64]) -> Mixed {
        let one = Number::from(1.0);
        let (direction, margin_factor) = match aim {
            Aim::Height(direction) => (direction, Number::ZERO),
            Aim::Margin => (&[][..], one),
        };
        let base_height = self.wide_height(&self.feasible, direction);
        let mut gains: Vec<Number> =
            self.known.iter().map(|known| minus(self.wide_height(known, direction), base_height)).collect();
        gains.push(margin_factor);
        let mut constraints = self.limit_constraints(limits, margin_factor);
        constraints.push(Constraint { factors: vec![one; self.known.len()], limit: one });

        let optimal = maximise(&gains, constraints);
        let shares = &optimal.unknowns[..self.known.len()];
        let share_left = minus(one, shares.iter().fold(Number::ZERO, |sum, share| sum + *share));
        let parts = self.known.iter().zip(shares.iter().map(|share| share.float()));
        let mixture = Mixture::blend(parts.chain([(&self.feasible, share_left.float())]));
        Mixed { mixture, prices: optimal.prices[..limits.len()].to_vec() }
    }

    fn wide_height(&self, mixture: &Mixture, direction: &[f64]) -> Number {
        let mut height = Number::ZERO;
        for (weight, coordinate) in direction.iter().zip(self.coordinates(mixture, &self.free)) {
            height = height + Number::from(*weight) * Number::from(coordinate);
        }
        height
    }

    /// For each limit: what the shares lose against `feasible`, and the margin, must fit into the room that it has.
    fn limit_constraints(&self, limits: &[f64], margin_factor: Number) -> Vec<Constraint> {
        let base = self.coordinates(&self.feasible, &self.bounded);
        let below_base = |axis: usize, coordinate: f64| Number::from(base[axis]) - Number::from(coordinate);
        let points: Vec<Vec<f64>> = self.known.iter().map(|known| self.coordinates(known, &self.bounded)).collect();
        let rooms: Vec<Number> = limits.iter().enumerate().map(|(axis, limit)| below_base(axis, *limit)).collect();
        let base_margin = rooms.iter().copied().reduce(|a, b| if b < a { b } else { a }).unwrap_or(Number::ZERO);
        let mut constraints = Vec::new();
        for (axis, room) in rooms.into_iter().enumerate() {
            let mut factors: Vec<Number> = points.iter().map(|point| below_base(axis, point[axis])).collect();
            factors.push(margin_factor);
            constraints.push(Constraint { factors, limit: room - margin_factor * base_margin });
        }
        constraints
    }
}
