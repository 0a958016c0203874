//! A checker for tiny models in exact rational arithmetic, which shares nothing with the real one.

use super::natural::Natural;
use super::ratio::Ratio;

/// A value that may be infinite.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exact {
    Finite(Ratio),
    Infinite,
}

impl Exact {
    pub fn float(&self) -> f64 {
        self.finite().map_or(f64::INFINITY, Ratio::float)
    }

    pub fn finite(&self) -> Option<&Ratio> {
        if let Self::Finite(value) = self { Some(value) } else { None }
    }
}

/// A choice of a model, or a state of a chain.
#[derive(Clone, Debug)]
pub struct Row {
    /// Targets with their weights. A probability is a weight's share of them all.
    pub branches: Vec<(usize, u128)>,
    pub rewards: [u32; 2],
    /// The model's state.
    pub state: usize,
}

impl Row {
    pub fn weight(&self) -> u128 {
        self.branches.iter().map(|(_, weight)| weight).sum()
    }

    pub fn expect(&self, values: &[Ratio]) -> Ratio {
        let add = |sum: Ratio, (target, weight): &(usize, u128)| sum + &(Ratio::whole(*weight) * &values[*target]);
        self.branches.iter().fold(Ratio::zero(), add) / &Ratio::whole(self.weight())
    }
}

/// It starts in its first row.
pub struct Chain(pub Vec<Row>);

impl Chain {
    /// The rows that can be reached from `start`, going on only from those that are `passable`.
    fn reach(&self, start: usize, passable: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut found, mut next) = (vec![start], 0);
        while let Some(&at) = found.get(next) {
            for (target, _) in self.0[at].branches.iter().filter(|_| passable(at)) {
                found.extend((!found.contains(target)).then_some(target));
            }
            next += 1;
        }
        found
    }

    fn is_recurrent(&self, at: usize) -> bool {
        self.reach(at, |_| true).iter().all(|other| self.reach(*other, |_| true).contains(&at))
    }

    /// Solves `x = constant + P x` in the open rows and `x = constant` in the others.
    ///
    /// This is Bareiss's elimination, in which every division is exact. Each equation is kept as
    /// `row[own] x(own) = row[size] + Σ row[other] x(other)`, so no number is negative.
    fn solve(&self, is_open: impl Fn(usize) -> bool, constant: impl Fn(usize) -> u32) -> Vec<Ratio> {
        let size = self.0.len();
        let equation = |own: usize| {
            let mut row = vec![0; size + 1];
            row[own] = if is_open(own) { self.0[own].weight() } else { 1 };
            row[size] = row[own] * u128::from(constant(own));
            for &(target, weight) in self.0[own].branches.iter().filter(|_| is_open(own)) {
                row[target] = if target == own { row[target] - weight } else { row[target] + weight };
            }
            row.into_iter().map(Natural::new).collect()
        };
        let mut matrix: Vec<Vec<Natural>> = (0..size).map(equation).collect();
        let mut divisor = Natural::new(1);
        for at in 0..size {
            let pivot = matrix[at].clone();
            for (own, row) in matrix.iter_mut().enumerate().filter(|(own, _)| *own != at) {
                let factor = std::mem::replace(&mut row[at], Natural::new(0));
                for column in (0..=size).filter(|column| *column != at) {
                    let kept = row[column].times(&pivot[at]);
                    let through_pivot = factor.times(&pivot[column]);
                    let entry = if column == own { kept.minus(&through_pivot) } else { kept.plus(&through_pivot) };
                    (row[column], _) = entry.divided(&divisor);
                }
            }
            divisor = pivot[at].clone();
        }
        let value = |own: usize| Ratio { numerator: matrix[own][size].clone(), denominator: matrix[own][own].clone() };
        (0..size).map(value).collect()
    }

    pub fn until(&self, stay: impl Fn(usize) -> bool, goal: impl Fn(usize) -> bool) -> Ratio {
        let (stay, goal) = (|at: usize| stay(self.0[at].state), |at: usize| goal(self.0[at].state));
        self.solve(|at| !goal(at) && self.reach(at, stay).into_iter().any(goal), |at| goal(at).into()).remove(0)
    }

    pub fn reward_until(&self, structure: usize, goal: impl Fn(usize) -> bool) -> Exact {
        if self.until(|_| true, &goal) != Ratio::one() {
            return Exact::Infinite;
        }
        let before = self.reach(0, |at| !goal(self.0[at].state));
        let is_open = |at| before.contains(&at) && !goal(self.0[at].state);
        Exact::Finite(self.solve(is_open, |at| if is_open(at) { self.0[at].rewards[structure] } else { 0 }).remove(0))
    }

    pub fn total(&self, structure: usize) -> Exact {
        let reward = |at: usize| self.0[at].rewards[structure];
        if self.reach(0, |_| true).into_iter().any(|at| reward(at) != 0 && self.is_recurrent(at)) {
            return Exact::Infinite;
        }
        Exact::Finite(self.solve(|at| !self.is_recurrent(at), reward).remove(0))
    }

    /// From the stationary distribution: a recurrent row's share of time is 1 over its mean time to return.
    pub fn average(&self, reward: impl Fn(&Row) -> u32) -> Ratio {
        let share = |at: usize| {
            let class = self.reach(at, |_| true);
            let is_away = |other| other != at && class.contains(&other);
            let arrives =
                self.solve(|other| !self.is_recurrent(other), |other| class.contains(&other).into()).remove(0);
            arrives / &(Ratio::one() + &self.0[at].expect(&self.solve(is_away, |other| is_away(other).into())))
        };
        (0..self.0.len())
            .filter(|at| reward(&self.0[*at]) > 0 && self.is_recurrent(*at))
            .fold(Ratio::zero(), |sum, at| sum + &(share(at) * &Ratio::whole(reward(&self.0[at]))))
    }
}
