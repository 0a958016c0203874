//! The simplex method for the few rows of a mixture of policies. It gives the dual values too, which name the next weights to try.
//!
//! One row can hold a risk of 0.5 beside one of 1e-30, so no number is too small to count. The method works in wide
//! numbers, and takes for 0 only what is left of a cancellation.

use crate::prism::wide::Wide;

pub type Number = Wide<6>;

/// A difference that has lost this many of its 384 bits is rounding.
const CANCELLED_BITS: i64 = 300;

/// `factors · x ≤ limit`. A limit below 0 counts as 0.
pub struct Constraint {
    pub factors: Vec<Number>,
    pub limit: Number,
}

pub struct Optimal {
    pub x: Vec<Number>,
    /// By constraint.
    pub prices: Vec<f64>,
}

pub fn minus(a: Number, b: Number) -> Number {
    a.minus_or_zero(b, CANCELLED_BITS)
}

fn at_least_zero(number: Number) -> Number {
    if number > Number::ZERO { number } else { Number::ZERO }
}

/// Maximises `gains · x` over `x ≥ 0` under the constraints, which must bound `x`.
pub fn maximise(gains: &[Number], constraints: Vec<Constraint>) -> Optimal {
    let width = gains.len() + constraints.len();
    let mut tableau = Vec::new();
    for (slack, Constraint { factors: mut row, limit }) in (gains.len()..).zip(constraints) {
        row.resize(width, Number::ZERO);
        row[slack] = Number::from(1.0);
        row.push(at_least_zero(limit));
        tableau.push(row);
    }
    let mut reduced = gains.to_vec();
    reduced.resize(width + 1, Number::ZERO);
    let mut basis: Vec<usize> = (gains.len()..width).collect();
    // Stopping early leaves a feasible `x`.
    for step in 0..100 * width {
        // The steepest column is quick. The first is Bland's rule, which can't go round in circles.
        let mut gaining = (0..width).filter(|column| reduced[*column] > Number::ZERO);
        let steeper = |a: usize, b: usize| if reduced[b] > reduced[a] { b } else { a };
        let entering = if step < 20 * basis.len() { gaining.reduce(steeper) } else { gaining.next() };
        let Some(entering) = entering else { break };
        let Some(leaving) = tightest_row(&tableau, &basis, entering) else { break };
        let scale = Number::from(1.0) / tableau[leaving][entering];
        let pivot: Vec<Number> = tableau[leaving].iter().map(|entry| *entry * scale).collect();
        for (at, row) in tableau.iter_mut().chain([&mut reduced]).enumerate() {
            let factor = row[entering];
            if at == leaving || factor.is_zero() {
                continue;
            }
            for (entry, pivot) in row.iter_mut().zip(&pivot) {
                *entry = minus(*entry, factor * *pivot);
            }
        }
        tableau[leaving] = pivot;
        basis[leaving] = entering;
    }
    let mut x = vec![Number::ZERO; width];
    for (row, column) in tableau.iter().zip(basis) {
        x[column] = at_least_zero(row[width]);
    }
    x.truncate(gains.len());
    Optimal { x, prices: reduced[gains.len()..width].iter().map(|gain| at_least_zero(-*gain).float()).collect() }
}

/// The row that first stops a column from growing. Of several, it is the one with the first column in the basis.
fn tightest_row(tableau: &[Vec<Number>], basis: &[usize], entering: usize) -> Option<usize> {
    let limit = |row: usize| at_least_zero(tableau[row][tableau[row].len() - 1]);
    let tighter = |a: usize, b: usize| {
        let difference = minus(limit(a) * tableau[b][entering], limit(b) * tableau[a][entering]);
        if difference < Number::ZERO || difference.is_zero() && basis[a] < basis[b] { a } else { b }
    };
    (0..tableau.len()).filter(|row| tableau[*row][entering] > Number::ZERO).reduce(tighter)
}
