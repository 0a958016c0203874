//! Solves a chain by removing its states one at a time, cheapest first.
//!
//! As in the method of Grassmann, Taksar and Heyman, a loop is divided out by the sum of what leaves, so nothing
//! is subtracted, and rare events keep their precision. A relative change of δ in one row moves the solution by
//! 2δ at most, which bounds the error by the number of operations.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::number::Number;
use crate::checker::graph::NONE;

/// Costs in units of an edge visit in a sweep.
const COST_OF_ROW: u64 = 30;
const COST_OF_OPERATION: u64 = 2;

/// `x = (constant + Σ p x(target)) / (exit + Σ p)`. No entry is for the row itself, and no two for one target.
pub struct Row<T> {
    pub constant: T,
    pub exit: T,
    pub entries: Vec<(u32, T)>,
}

pub struct Solved<T> {
    pub values: Vec<T>,
    /// Relative.
    pub error: f64,
}

/// None if the budget runs out, too many entries are added, or some state never exits.
pub fn eliminate<T: Number>(mut rows: Vec<Row<T>>, budget: &mut u64) -> Option<Solved<T>> {
    *budget = budget.saturating_sub(T::COST * COST_OF_ROW * rows.len() as u64);
    let mut sources = vec![Vec::new(); rows.len()];
    for (source, row) in rows.iter().enumerate() {
        row.entries.iter().for_each(|(target, _)| sources[*target as usize].push(source as u32));
    }
    let mut degrees: Vec<usize> = sources.iter().map(Vec::len).collect();
    let mut queue: BinaryHeap<_> =
        (0..rows.len()).map(|at| Reverse((degrees[at] * rows[at].entries.len(), at))).collect();
    let (mut positions, mut is_removed) = (vec![NONE; rows.len()], vec![false; rows.len()]);
    let (mut removed, mut operations, mut fill) = (Vec::with_capacity(rows.len()), 0, 0);
    while let Some(Reverse((estimate, pivot))) = queue.pop() {
        let cost = degrees[pivot] * rows[pivot].entries.len();
        if cost > estimate {
            queue.push(Reverse((cost, pivot)));
            continue;
        }
        let mut row = Row { entries: std::mem::take(&mut rows[pivot].entries), ..rows[pivot] };
        let total = row.exit + row.entries.iter().fold(T::ZERO, |sum, (_, probability)| sum + *probability);
        if total.is_negligible() || fill > T::MAX_ENTRIES {
            return None;
        }
        (row.constant, row.exit) = (row.constant / total, row.exit / total);
        for (target, probability) in &mut row.entries {
            *probability = *probability / total;
            degrees[*target as usize] -= 1;
        }
        operations += 2 * row.entries.len() + 4;
        for source in std::mem::take(&mut sources[pivot]).into_iter().filter(|source| !is_removed[*source as usize]) {
            let into = &mut rows[source as usize];
            let at = into.entries.iter().position(|(target, _)| *target as usize == pivot)?;
            let share = into.entries.swap_remove(at).1;
            into.constant = into.constant + share * row.constant;
            into.exit = into.exit + share * row.exit;
            into.entries.iter().enumerate().for_each(|(at, (target, _))| positions[*target as usize] = at as u32);
            for &(target, probability) in row.entries.iter().filter(|(target, _)| *target != source) {
                if let Some(entry) = into.entries.get_mut(positions[target as usize] as usize) {
                    entry.1 = entry.1 + share * probability;
                } else {
                    into.entries.push((target, share * probability));
                    sources[target as usize].push(source);
                    degrees[target as usize] += 1;
                    fill += 1;
                }
            }
            into.entries.iter().for_each(|(target, _)| positions[*target as usize] = NONE);
            operations += 2;
            *budget =
                budget.saturating_sub(T::COST * COST_OF_OPERATION * (into.entries.len() + row.entries.len()) as u64);
        }
        if *budget == 0 {
            return None;
        }
        is_removed[pivot] = true;
        removed.push((pivot, row));
    }
    let mut values = vec![T::ZERO; rows.len()];
    for (pivot, row) in removed.iter().rev() {
        let terms = row.entries.iter().map(|&(target, probability)| probability * values[target as usize]);
        values[*pivot] = row.constant + terms.fold(T::ZERO, T::add);
    }
    Some(Solved { values, error: 2.0 * operations as f64 * T::EPSILON })
}
