//! Arranges a risk graph's states in columns, with few crossings.

use super::{RiskGraph, Step};
use crate::synthesis::risk::state::RiskState;

/// Passes of the barycentre heuristic, which settles within a few.
const SWEEPS: usize = 12;

impl RiskGraph<'_> {
    /// The states of each column, from the top. Each sweep sorts a column by the mean height of its states' neighbours.
    pub(super) fn columns(&self) -> Vec<Vec<usize>> {
        let depths = self.depths();
        let neighbours = self.neighbours(&depths);
        let mut columns = group_by_depth(&depths);
        let mut heights = vec![0.0; depths.len()];
        for sweep in 0..SWEEPS {
            for column in &mut columns {
                let barycentre = |state: usize| {
                    // The first sweep has placed only the columns to the left.
                    let placed = neighbours[state].iter().filter(|other| sweep > 0 || depths[**other] < depths[state]);
                    let total: f64 = placed.clone().map(|other| heights[*other]).sum();
                    total / placed.count().max(1) as f64
                };
                column.sort_by(|one, other| barycentre(*one).total_cmp(&barycentre(*other)));
                let middle = column.len() as f64 / 2.0;
                for (row, state) in column.iter().enumerate() {
                    heights[*state] = row as f64 - middle;
                }
            }
        }
        columns
    }

    /// Where factors are resumed from, a state's column counts how far they have got: an endangerment and a
    /// mitigation each go one column on, and a resumption two back. Otherwise it is the distance from the start.
    fn depths(&self) -> Vec<usize> {
        if self.transitions.iter().any(|transition| transition.step == Step::Resumption) {
            let progress = |state: &RiskState| state.active.count() + 2 * state.mitigated.count();
            return self.states.iter().map(|state| progress(state) as usize).collect();
        }
        let mut depths = vec![usize::MAX; self.states.len()];
        depths[0] = 0;
        // Transitions are in the order of a breadth-first search.
        for transition in &self.transitions {
            let (from, to) = transition.ends();
            depths[to] = depths[to].min(depths[from] + 1);
        }
        depths
    }

    /// By state: those that it is joined to by a transition from left to right.
    fn neighbours(&self, depths: &[usize]) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); depths.len()];
        for transition in &self.transitions {
            let (from, to) = transition.ends();
            if depths[to] > depths[from] {
                neighbours[from].push(to);
                neighbours[to].push(from);
            }
        }
        neighbours
    }
}

fn group_by_depth(depths: &[usize]) -> Vec<Vec<usize>> {
    let count = depths.iter().max().map_or(0, |deepest| deepest + 1);
    let mut columns = vec![Vec::new(); count];
    for (state, depth) in depths.iter().enumerate() {
        columns[*depth].push(state);
    }
    columns.retain(|column| !column.is_empty());
    columns
}
