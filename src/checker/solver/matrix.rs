//! The equations of one component as a direct solve takes them: a row for each choice, with its loop divided out.

use std::ops::Range;

use super::number::Number;
use crate::checker::graph::{Choice, NONE};
use crate::checker::prism::Optimum;

/// It is built node by node. Its nodes are numbered from 0 in that order.
pub struct Matrix<T> {
    pub optimum: Optimum,
    /// A bound on the relative rounding error of one row's value.
    pub rounding: f64,
    /// Was added to every value, to keep it above 0.
    pub offset: f64,
    pub rows: Vec<Row<T>>,
    /// By node, with one more entry for the end.
    first_row: Vec<usize>,
    entries: Vec<Entry<T>>,
}

/// A choice is worth `constant + Σ p x(target)` over its entries.
pub struct Row<T> {
    pub node: u32,
    /// `NONE` for resting.
    pub choice: Choice,
    pub constant: T,
    /// The probability of leaving the component. With those of the entries, it adds up to 1.
    pub exit: T,
    entries: Range<usize>,
}

/// An edge to a node of the same component.
#[derive(Clone, Copy, PartialEq)]
pub struct Entry<T> {
    pub target: u32,
    pub probability: T,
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
    pub fn push_row(&mut self, choice: Choice, constant: T, exit: T, inner: &mut Vec<Entry<f64>>) {
        let node = self.node_count() as u32;
        let total = |edges: &[Entry<f64>]| edges.iter().fold(T::ZERO, |sum, edge| sum + T::from(edge.probability));
        inner.retain(|edge| edge.target != node);
        let leaving = exit + total(inner);
        if leaving == T::ZERO {
            return;
        }
        inner.sort_unstable_by_key(|edge| edge.target);
        let start = self.entries.len();
        for parallel in inner.chunk_by(|a, b| a.target == b.target) {
            self.entries.push(Entry { target: parallel[0].target, probability: total(parallel) / leaving });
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
    pub fn sweep_cost(&self) -> u64 {
        T::COST * (self.rows.len() + self.entries.len()) as u64
    }

    #[inline]
    pub fn rows_of(&self, node: usize) -> Range<usize> {
        self.first_row[node]..self.first_row[node + 1]
    }

    #[inline]
    pub fn entries(&self, row: usize) -> &[Entry<T>] {
        &self.entries[self.rows[row].entries.clone()]
    }

    /// What a row is worth, given the values of the nodes.
    #[inline]
    pub fn value(&self, row: usize, values: &[T]) -> T {
        self.rows[row].constant + weighted_sum(self.entries(row), values)
    }

    /// Whether two rows are worth the same, whatever the values.
    pub fn are_alike(&self, row: usize, other: usize) -> bool {
        self.rows[row].constant == self.rows[other].constant
            && self.rows[row].exit == self.rows[other].exit
            && self.entries(row) == self.entries(other)
    }
}

/// `Σ p x(target)`.
#[inline]
pub fn weighted_sum<T: Number>(entries: &[Entry<T>], values: &[T]) -> T {
    entries.iter().fold(T::ZERO, |sum, entry| sum + entry.probability * values[entry.target as usize])
}
