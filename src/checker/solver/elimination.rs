//! Solves a chain by removing its nodes one at a time, cheapest first.
//!
//! As in the method of Grassmann, Taksar and Heyman, a loop is divided out by the sum of what leaves, so nothing
//! is subtracted, and rare events keep their precision. A relative change of δ in one row moves the solution by
//! 2δ at most, which bounds the error by the number of operations.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::matrix::{Entry, weighted_sum};
use super::number::Number;
use crate::checker::graph::NONE;

/// The cost of setting up a row, in edge visits of a sweep.
const COST_OF_ROW: u64 = 30;
/// The cost of handling one entry, in the same unit.
const COST_OF_ENTRY: u64 = 2;

/// `x = (constant + Σ p x(target)) / (exit + Σ p)`. No entry is for the row itself, and no two are for one target.
pub struct ChainRow<T> {
    pub constant: T,
    pub exit: T,
    pub entries: Vec<Entry<T>>,
}

pub struct ChainSolution<T> {
    /// By node.
    pub values: Vec<T>,
    /// The relative error of any value.
    pub error: f64,
}

/// Takes a row for each node. None if the budget runs out, too many entries are added, or some node never exits.
pub fn eliminate<T: Number>(rows: Vec<ChainRow<T>>, budget: &mut u64) -> Option<ChainSolution<T>> {
    let node_count = rows.len();
    *budget = budget.saturating_sub(T::COST * COST_OF_ROW * node_count as u64);
    let mut elimination = Elimination::new(rows);
    let mut queue: BinaryHeap<_> =
        (0..node_count).map(|node| Reverse(Candidate { cost: elimination.cost(node), node })).collect();
    while let Some(Reverse(candidate)) = queue.pop() {
        // Costs change as nodes are removed. A node whose cost has risen goes back into the queue.
        let cost = elimination.cost(candidate.node);
        if cost > candidate.cost {
            queue.push(Reverse(Candidate { cost, ..candidate }));
            continue;
        }
        elimination.remove(candidate.node, budget)?;
    }
    Some(elimination.substitute_back())
}

/// A node to remove, with its cost when it was queued.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    cost: usize,
    node: usize,
}

/// A node that has been removed. Its row reads only nodes that are removed later, and its probabilities add up to 1.
struct Pivot<T> {
    node: usize,
    row: ChainRow<T>,
}

struct Elimination<T> {
    /// By node.
    rows: Vec<ChainRow<T>>,
    /// By node: the nodes that have an entry for it, or had one when they were removed.
    sources: Vec<Vec<u32>>,
    /// By node: how many of its sources are left.
    source_counts: Vec<usize>,
    is_removed: Vec<bool>,
    removed: Vec<Pivot<T>>,
    /// By target: the index of its entry in the row that is being changed, or `NONE`.
    positions: Vec<u32>,
    /// The roundings that count towards the error.
    operations: usize,
    added_entries: usize,
}

impl<T: Number> Elimination<T> {
    fn new(rows: Vec<ChainRow<T>>) -> Self {
        let mut sources = vec![Vec::new(); rows.len()];
        for (source, row) in rows.iter().enumerate() {
            for entry in &row.entries {
                sources[entry.target as usize].push(source as u32);
            }
        }
        Self {
            source_counts: sources.iter().map(Vec::len).collect(),
            sources,
            is_removed: vec![false; rows.len()],
            removed: Vec::with_capacity(rows.len()),
            positions: vec![NONE; rows.len()],
            operations: 0,
            added_entries: 0,
            rows,
        }
    }

    /// The most entries that removing a node can add.
    #[inline]
    fn cost(&self, node: usize) -> usize {
        self.source_counts[node] * self.rows[node].entries.len()
    }

    #[inline]
    fn remove(&mut self, node: usize, budget: &mut u64) -> Option<()> {
        if self.added_entries > T::MAX_ENTRIES {
            return None;
        }
        let pivot = self.take_pivot(node)?;
        for source in std::mem::take(&mut self.sources[node]) {
            if self.is_removed[source as usize] {
                continue;
            }
            self.substitute(&pivot, source)?;
            let entry_count = self.rows[source as usize].entries.len() + pivot.row.entries.len();
            *budget = budget.saturating_sub(T::COST * COST_OF_ENTRY * entry_count as u64);
        }
        if *budget == 0 {
            return None;
        }
        self.is_removed[node] = true;
        self.removed.push(pivot);
        Some(())
    }

    /// Takes out a node's row and scales it to add up to 1. None if next to nothing leaves the node.
    #[inline]
    fn take_pivot(&mut self, node: usize) -> Option<Pivot<T>> {
        let mut entries = std::mem::take(&mut self.rows[node].entries);
        let ChainRow { constant, exit, .. } = self.rows[node];
        let total = exit + entries.iter().fold(T::ZERO, |sum, entry| sum + entry.probability);
        if total.is_negligible() {
            return None;
        }
        for entry in &mut entries {
            entry.probability = entry.probability / total;
            self.source_counts[entry.target as usize] -= 1;
        }
        self.operations += 2 * entries.len() + 4;
        Some(Pivot { node, row: ChainRow { constant: constant / total, exit: exit / total, entries } })
    }

    /// Replaces a source's entry for the pivot by the pivot's own row.
    #[inline]
    fn substitute(&mut self, pivot: &Pivot<T>, source: u32) -> Option<()> {
        let row = &mut self.rows[source as usize];
        let positions = &mut self.positions[..];
        let pivot_position = row.entries.iter().position(|entry| entry.target as usize == pivot.node)?;
        let share = row.entries.swap_remove(pivot_position).probability;
        row.constant = row.constant + share * pivot.row.constant;
        row.exit = row.exit + share * pivot.row.exit;

        for (position, entry) in row.entries.iter().enumerate() {
            positions[entry.target as usize] = position as u32;
        }
        for &Entry { target, probability } in &pivot.row.entries {
            // This would be a loop, which is divided out when the source becomes a pivot.
            if target == source {
                continue;
            }
            if let Some(entry) = row.entries.get_mut(positions[target as usize] as usize) {
                entry.probability = entry.probability + share * probability;
            } else {
                row.entries.push(Entry { target, probability: share * probability });
                self.sources[target as usize].push(source);
                self.source_counts[target as usize] += 1;
                self.added_entries += 1;
            }
        }
        for entry in &row.entries {
            positions[entry.target as usize] = NONE;
        }
        self.operations += 2;
        Some(())
    }

    /// Works out the values, from the last node removed to the first.
    fn substitute_back(self) -> ChainSolution<T> {
        let mut values = vec![T::ZERO; self.rows.len()];
        for Pivot { node, row } in self.removed.iter().rev() {
            values[*node] = row.constant + weighted_sum(&row.entries, &values);
        }
        ChainSolution { values, error: 2.0 * self.operations as f64 * T::EPSILON }
    }
}
