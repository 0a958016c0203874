//! The Pareto front of the candidates whose tables pass their check.

use std::collections::HashMap;
use std::num::NonZeroUsize;

use super::candidate::{Candidate, front_among};
use super::families::FamilyCache;
use super::parallel::in_parallel;
use super::problem::Problem;
use super::tables::{Harness, Verified};
use crate::base::source::Result;

/// What a synthesis found.
pub struct Synthesis {
    pub candidates: Vec<Candidate>,
    pub is_exhaustive: bool,
    /// How many state spaces were built for the candidates.
    pub structures: usize,
    /// Candidates by their indices, each with its table if the model has a controller.
    pub front: Vec<(usize, Option<Verified>)>,
    /// Candidates that would be on the front, but whose tables fail.
    pub rejected: Vec<(usize, Verified)>,
    /// What could not be proven, and so may make the front wrong.
    pub warnings: Vec<String>,
}

/// A candidate with its table.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub candidate: &'a Candidate,
    pub table: Option<&'a Verified>,
}

impl Synthesis {
    /// The points of the front. People know them by their numbers, from 1.
    pub fn points(&self) -> impl Iterator<Item = Point<'_>> {
        self.front.iter().map(|(index, table)| Point { candidate: &self.candidates[*index], table: table.as_ref() })
    }

    pub fn rejected_points(&self) -> impl Iterator<Item = Point<'_>> {
        self.rejected.iter().map(|(index, table)| Point { candidate: &self.candidates[*index], table: Some(table) })
    }

    pub fn feasible(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter().filter(|candidate| candidate.is_feasible())
    }

    /// The infeasible candidate that comes nearest.
    pub fn nearest(&self) -> Option<&Candidate> {
        let infeasible = self.candidates.iter().filter_map(|candidate| Some((candidate, candidate.violation?)));
        let (nearest, _) = infeasible.min_by(|(_, one), (_, other)| one.total_cmp(other))?;
        Some(nearest)
    }
}

/// [`Synthesis::front`] and [`Synthesis::rejected`].
pub struct Front {
    pub points: Vec<(usize, Option<Verified>)>,
    pub rejected: Vec<(usize, Verified)>,
}

/// A point whose table fails is taken off the front, which may bring others onto it. So this goes in rounds, until
/// every point of the front has passed.
pub fn find(
    problem: &Problem,
    candidates: &[Candidate],
    harness: Option<&Harness>,
    jobs: NonZeroUsize,
) -> Result<Front> {
    let _span = tracing::info_span!("front", with_tables = harness.is_some()).entered();
    let families = FamilyCache::default();
    let table_of = |index: &usize| -> Result<Option<Verified>> {
        let Some(harness) = harness else { return Ok(None) };
        let candidate = &candidates[*index];
        let table = problem.table_for(candidate, harness, &families);
        table.map(Some).map_err(|error| problem.note_parameters(error, &candidate.parameters))
    };

    let mut is_eligible: Vec<bool> = candidates.iter().map(Candidate::is_feasible).collect();
    let mut passed: HashMap<usize, Option<Verified>> = HashMap::new();
    let mut rejected = Vec::new();
    loop {
        let front = front_among(candidates, (0..candidates.len()).filter(|index| is_eligible[*index]));
        let unchecked: Vec<usize> = front.iter().copied().filter(|index| !passed.contains_key(index)).collect();
        if unchecked.is_empty() {
            tracing::info!(points = front.len(), rejected = rejected.len(), "found the front");
            let points = front.into_iter().map(|index| (index, passed.remove(&index).flatten())).collect();
            return Ok(Front { points, rejected });
        }
        let tables = in_parallel(&unchecked, jobs, table_of)?;
        for (index, table) in unchecked.into_iter().zip(tables) {
            match table {
                Some(table) if !table.holds() => {
                    is_eligible[index] = false;
                    rejected.push((index, table));
                }
                _ => {
                    passed.insert(index, table);
                }
            }
        }
    }
}
