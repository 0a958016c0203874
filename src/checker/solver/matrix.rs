//! The equations of one component as a direct solve takes them: a row for each choice, with its loop divided out.

use std::ops::Range;

use super::number::Number;
use super::{Choice, NONE};
use crate::prism::Optimum;

/// A choice is worth `constant + Σ p x(target)`. With `exit`, its probabilities add up to 1.
pub struct Row<T> {
    pub node: u32,
    /// `NONE` for resting.
    pub choice: Choice,
    pub constant: T,
    pub exit: T,
    entries: Range<usize>,
}

/// It is built node by node.
pub struct Matrix<T> {
    pub optimum: Optimum,
    /// A bound on the relative rounding error of one row's value.
    pub rounding: f64,
    /// Was added to every value, to keep it above 0.
    pub offset: f64,
    pub rows: Vec<Row<T>>,
    first_row: Vec<usize>,
    entries: Vec<(u32, T)>,
}

impl<T: Number> Matrix<T> {
    /// `rounding` is for doubles.
    pub fn new(optimum: Optimum, rounding: f64, offset: f64) -> Self {
        let rounding = rounding / f64::EPSILON * T::EPSILON;
        Self { optimum, rounding, offset, rows: Vec::new(), first_row: vec![0], entries: Vec::new() }
    }

    pub fn push_rest(&mut self, value: f64) {
        let constant = T::from(value) + T::from(self.offset);
        self.push_row(NONE, constant, T::from(1.0), &mut Vec::new());
    }

    /// `constant` and `exit` have what leaves the component, and `inner` the edges to its nodes.
    /// A choice that only loops gets no row.
    pub fn push_row(&mut self, choice: Choice, constant: T, exit: T, inner: &mut Vec<(u32, f64)>) {
        let node = self.node_count() as u32;
        let total =
            |edges: &[(u32, f64)]| edges.iter().fold(T::ZERO, |sum, (_, probability)| sum + T::from(*probability));
        inner.retain(|(target, _)| *target != node);
        let leaving = exit + total(inner);
        if leaving == T::ZERO {
            return;
        }
        inner.sort_unstable_by_key(|(target, _)| *target);
        let start = self.entries.len();
        for edges in inner.chunk_by(|a, b| a.0 == b.0) {
            let (target, _) = edges[0];
            self.entries.push((target, total(edges) / leaving));
        }
        let entries = start..self.entries.len();
        self.rows.push(Row { node, choice, constant: constant / leaving, exit: exit / leaving, entries });
    }

    pub fn end_node(&mut self) {
        self.first_row.push(self.rows.len());
    }

    pub fn node_count(&self) -> usize {
        self.first_row.len() - 1
    }

    /// The edge visits that one sweep is worth.
    pub fn cost(&self) -> u64 {
        T::COST * (self.rows.len() + self.entries.len()) as u64
    }

    #[inline]
    pub fn rows_of(&self, node: usize) -> Range<usize> {
        self.first_row[node]..self.first_row[node + 1]
    }

    #[inline]
    pub fn entries(&self, row: usize) -> &[(u32, T)] {
        &self.entries[self.rows[row].entries.clone()]
    }

    #[inline]
    pub fn value(&self, row: usize, values: &[T]) -> T {
        let terms = self.entries(row).iter().map(|&(target, probability)| probability * values[target as usize]);
        self.rows[row].constant + terms.fold(T::ZERO, T::add)
    }

    pub fn are_alike(&self, a: usize, b: usize) -> bool {
        self.rows[a].constant == self.rows[b].constant
            && self.rows[a].exit == self.rows[b].exit
            && self.entries(a) == self.entries(b)
    }
}
