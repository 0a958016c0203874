//! The simplex method for the few rows of a mixture of policies. It gives the dual values too, which name the next
//! weights to try.
//!
//! One row can hold a risk of 0.5 beside one of 1e-30, so no number is too small to count. The method works in wide
//! numbers, and takes for 0 only what is left of a cancellation.

use crate::checker::prism::wide::Wide;

pub type Number = Wide<6>;

/// A difference that has lost this many of its 384 bits is rounding.
const CANCELLED_BITS: i64 = 300;
/// The method stops after this many pivots for each column. Stopping early leaves a feasible solution.
const MAX_PIVOTS_PER_COLUMN: usize = 100;
/// The steepest column enters for this many pivots for each row, which is quick. From then on the first one that gains
/// does. That is Bland's rule, which can't go round in circles.
const STEEPEST_PIVOTS_PER_ROW: usize = 20;

/// `factors · x ≤ limit`. Missing factors count as 0, and so does a limit below 0.
pub struct Constraint {
    pub factors: Vec<Number>,
    pub limit: Number,
}

pub struct Optimal {
    /// The best `x`.
    pub unknowns: Vec<Number>,
    /// By constraint: its dual value.
    pub prices: Vec<f64>,
}

/// Maximises `gains · x` over `x ≥ 0` under the constraints, which must bound `x`.
pub fn maximise(gains: &[Number], constraints: Vec<Constraint>) -> Optimal {
    let mut tableau = Tableau::new(gains, constraints);
    for pivots in 0..MAX_PIVOTS_PER_COLUMN * tableau.width {
        let takes_steepest = pivots < STEEPEST_PIVOTS_PER_ROW * tableau.rows.len();
        let entering = if takes_steepest { tableau.steepest_column() } else { tableau.gaining_columns().next() };
        let Some(entering) = entering else { break };
        let Some(leaving) = tableau.tightest_row(entering) else { break };
        tableau.pivot(leaving, entering);
    }
    tableau.solution(gains.len())
}

/// `left - right`, or 0 if that is only rounding.
pub fn minus(left: Number, right: Number) -> Number {
    left.minus_or_zero(right, CANCELLED_BITS)
}

/// Its columns are the unknowns, and then a slack for each constraint.
struct Tableau {
    /// The number of those columns. Each row has one more entry, for its limit.
    width: usize,
    /// By constraint.
    rows: Vec<Vec<Number>>,
    /// By row: the column that it gives the value of. All other columns are 0.
    basis: Vec<usize>,
    /// By column: what a unit of it would gain.
    reduced_gains: Vec<Number>,
}

impl Tableau {
    fn new(gains: &[Number], constraints: Vec<Constraint>) -> Self {
        let width = gains.len() + constraints.len();
        let basis: Vec<usize> = (gains.len()..width).collect();
        let mut rows = Vec::new();
        for (constraint, &slack) in constraints.into_iter().zip(&basis) {
            let mut row = constraint.factors;
            row.resize(width, Number::ZERO);
            row[slack] = Number::from(1.0);
            row.push(at_least_zero(constraint.limit));
            rows.push(row);
        }
        let mut reduced_gains = gains.to_vec();
        reduced_gains.resize(width, Number::ZERO);
        Self { width, rows, basis, reduced_gains }
    }

    fn limit(&self, row: usize) -> Number {
        at_least_zero(self.rows[row][self.width])
    }

    fn gaining_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.width).filter(|column| self.reduced_gains[*column] > Number::ZERO)
    }

    fn steepest_column(&self) -> Option<usize> {
        let gains = &self.reduced_gains;
        self.gaining_columns().reduce(|best, column| if gains[column] > gains[best] { column } else { best })
    }

    /// The row that first stops a column from growing. Of several, it is the one with the first column in the basis.
    fn tightest_row(&self, entering: usize) -> Option<usize> {
        let factor = |row: usize| self.rows[row][entering];
        let tighter = |row: usize, other: usize| {
            // It has the sign of the difference between their ratios of limit to factor.
            let difference = minus(self.limit(row) * factor(other), self.limit(other) * factor(row));
            let wins_tie = difference.is_zero() && self.basis[row] < self.basis[other];
            if difference < Number::ZERO || wins_tie { row } else { other }
        };
        (0..self.rows.len()).filter(|row| factor(*row) > Number::ZERO).reduce(tighter)
    }

    fn pivot(&mut self, leaving: usize, entering: usize) {
        let scale = Number::from(1.0) / self.rows[leaving][entering];
        let pivot_row: Vec<Number> = self.rows[leaving].iter().map(|entry| *entry * scale).collect();
        for (index, row) in self.rows.iter_mut().enumerate() {
            if index != leaving {
                clear_column(row, entering, &pivot_row);
            }
        }
        clear_column(&mut self.reduced_gains, entering, &pivot_row);
        self.rows[leaving] = pivot_row;
        self.basis[leaving] = entering;
    }

    fn solution(&self, unknown_count: usize) -> Optimal {
        let mut unknowns = vec![Number::ZERO; unknown_count];
        for (row, &column) in self.basis.iter().enumerate() {
            if column < unknown_count {
                unknowns[column] = self.limit(row);
            }
        }
        let slack_gains = &self.reduced_gains[unknown_count..];
        let prices = slack_gains.iter().map(|gain| at_least_zero(-*gain).float()).collect();
        Optimal { unknowns, prices }
    }
}

/// Subtracts the multiple of the pivot row that takes a row's entry in `column` to 0.
fn clear_column(row: &mut [Number], column: usize, pivot_row: &[Number]) {
    let factor = row[column];
    if factor.is_zero() {
        return;
    }
    for (entry, pivot) in row.iter_mut().zip(pivot_row) {
        *entry = minus(*entry, factor * *pivot);
    }
}

fn at_least_zero(number: Number) -> Number {
    if number > Number::ZERO { number } else { Number::ZERO }
}
