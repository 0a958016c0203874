//! A checker for tiny chains in exact rational arithmetic, which shares nothing with the real one.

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
    pub branches: Vec<Branch>,
    /// By reward structure.
    pub rewards: [u32; 2],
    /// The value of the model's variable `s`.
    pub state: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub target: usize,
    /// Its probability is this weight's share of all those of the row.
    pub weight: u128,
}

impl Row {
    pub fn total_weight(&self) -> u128 {
        self.branches.iter().map(|branch| branch.weight).sum()
    }

    /// The mean of `values`, which are by target.
    pub fn expectation(&self, values: &[Ratio]) -> Ratio {
        let mut sum = Ratio::zero();
        for branch in &self.branches {
            sum = sum + &(Ratio::whole(branch.weight) * &values[branch.target]);
        }
        sum / &Ratio::whole(self.total_weight())
    }
}

/// It starts in its first row, and its branches lead to rows.
pub struct Chain {
    pub rows: Vec<Row>,
}

impl Chain {
    /// The probability of `stay U goal`. Both are conditions on the model's state.
    pub fn until(&self, stay: impl Fn(usize) -> bool, goal: impl Fn(usize) -> bool) -> Ratio {
        let is_passable = |row: usize| stay(self.rows[row].state);
        let is_goal = |row: usize| goal(self.rows[row].state);
        let is_unknown = |row: usize| !is_goal(row) && self.reachable(row, is_passable).into_iter().any(is_goal);
        self.solve_at_start(is_unknown, |row| is_goal(row).into())
    }

    pub fn reward_until(&self, structure: usize, goal: impl Fn(usize) -> bool) -> Exact {
        if self.until(|_| true, &goal) != Ratio::one() {
            return Exact::Infinite;
        }
        let is_goal = |row: usize| goal(self.rows[row].state);
        let up_to_goal = self.reachable(0, |row| !is_goal(row));
        let is_unknown = |row: usize| up_to_goal.contains(&row) && !is_goal(row);
        let reward = |row: usize| if is_unknown(row) { self.rows[row].rewards[structure] } else { 0 };
        Exact::Finite(self.solve_at_start(is_unknown, reward))
    }

    pub fn total(&self, structure: usize) -> Exact {
        let reward = |row: usize| self.rows[row].rewards[structure];
        if self.reachable(0, |_| true).into_iter().any(|row| reward(row) != 0 && self.is_recurrent(row)) {
            return Exact::Infinite;
        }
        Exact::Finite(self.solve_at_start(|row| !self.is_recurrent(row), reward))
    }

    /// The long-run average of a reward, from the stationary distribution.
    pub fn average(&self, reward: impl Fn(&Row) -> u32) -> Ratio {
        let mut average = Ratio::zero();
        for (index, row) in self.rows.iter().enumerate() {
            if reward(row) > 0 && self.is_recurrent(index) {
                average = average + &(self.share_of_time(index) * &Ratio::whole(reward(row)));
            }
        }
        average
    }

    /// For a recurrent row, it is the probability of arriving in its class, over its mean time to return.
    fn share_of_time(&self, home: usize) -> Ratio {
        let class = self.reachable(home, |_| true);
        let arrives = self.solve_at_start(|row| !self.is_recurrent(row), |row| class.contains(&row).into());
        let is_away = |row: usize| row != home && class.contains(&row);
        let steps_home = self.solve(is_away, |row| is_away(row).into());
        let time_to_return = Ratio::one() + &self.rows[home].expectation(&steps_home);
        arrives / &time_to_return
    }

    /// The rows that can be reached from `start`, going on only from those that are passable.
    fn reachable(&self, start: usize, is_passable: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut found = vec![start];
        let mut next = 0;
        while let Some(&row) = found.get(next) {
            next += 1;
            if !is_passable(row) {
                continue;
            }
            for branch in &self.rows[row].branches {
                if !found.contains(&branch.target) {
                    found.push(branch.target);
                }
            }
        }
        found
    }

    fn is_recurrent(&self, row: usize) -> bool {
        self.reachable(row, |_| true).iter().all(|other| self.reachable(*other, |_| true).contains(&row))
    }

    fn solve_at_start(&self, is_unknown: impl Fn(usize) -> bool, constant: impl Fn(usize) -> u32) -> Ratio {
        self.solve(is_unknown, constant).remove(0)
    }

    /// Solves `x = constant + P x` in the unknown rows and `x = constant` in the others.
    ///
    /// This is Bareiss's elimination, in which every division is exact.
    fn solve(&self, is_unknown: impl Fn(usize) -> bool, constant: impl Fn(usize) -> u32) -> Vec<Ratio> {
        let size = self.rows.len();
        let mut matrix: Vec<Vec<Natural>> =
            (0..size).map(|row| self.equation(row, is_unknown(row), constant(row))).collect();
        let mut divisor = Natural::new(1);
        for pivot in 0..size {
            let pivot_equation = matrix[pivot].clone();
            for (row, equation) in matrix.iter_mut().enumerate().filter(|(row, _)| *row != pivot) {
                let factor = equation[pivot].clone();
                equation[pivot] = Natural::new(0);
                for column in (0..=size).filter(|column| *column != pivot) {
                    let kept = equation[column].times(&pivot_equation[pivot]);
                    let through_pivot = factor.times(&pivot_equation[column]);
                    let entry = if column == row { kept.minus(&through_pivot) } else { kept.plus(&through_pivot) };
                    let (quotient, _) = entry.divided(&divisor);
                    equation[column] = quotient;
                }
            }
            divisor = pivot_equation[pivot].clone();
        }
        let value = |row: usize| Ratio { numerator: matrix[row][size].clone(), denominator: matrix[row][row].clone() };
        (0..size).map(value).collect()
    }

    /// The factors `f` of `f[row] x(row) = f[size] + Σ f[other] x(other)`. In this form, none is ever negative.
    fn equation(&self, row: usize, is_unknown: bool, constant: u32) -> Vec<Natural> {
        let size = self.rows.len();
        let mut factors = vec![0; size + 1];
        factors[row] = if is_unknown { self.rows[row].total_weight() } else { 1 };
        factors[size] = factors[row] * u128::from(constant);
        if is_unknown {
            for branch in &self.rows[row].branches {
                if branch.target == row {
                    factors[row] -= branch.weight;
                } else {
                    factors[branch.target] += branch.weight;
                }
            }
        }
        factors.into_iter().map(Natural::new).collect()
    }
}
