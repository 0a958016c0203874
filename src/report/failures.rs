//! The page's sections on failures: which fault goes with which, and one example of each kind.

use std::cmp::Reverse;
use std::sync::Arc;

use serde::Serialize;

use super::example::Pictures;
use crate::campaign::{Failure, FaultCount, Results};
use crate::layout::Plan;
use crate::twin::Setup;

/// The most kinds of failure whose examples are drawn.
const MAX_DRAWN: usize = 40;

#[derive(Serialize)]
pub struct FaultRow<'a> {
    /// None for the runs without a fault.
    name: Option<&'a str>,
    runs: u64,
    failed: u64,
    /// The runs with no other fault, and those of them that failed.
    alone: u64,
    failed_alone: u64,
    /// What failed first in those, each as `property (runs)`.
    failed_first: Vec<String>,
}

/// About one kind of failure.
#[derive(Serialize)]
pub struct FailureSection<'a> {
    /// The one that failed first.
    property: &'a str,
    runs: u64,
    example: &'a Failure,
    pictures: Option<Pictures>,
}

impl<'a> FaultRow<'a> {
    pub fn of(fault: &'a FaultCount) -> Self {
        Self {
            name: fault.name.as_deref(),
            runs: fault.runs,
            failed: fault.failed,
            alone: fault.alone,
            failed_alone: fault.failed_alone.values().sum(),
            failed_first: fault.failed_alone.iter().map(|(property, runs)| format!("{property} ({runs})")).collect(),
        }
    }
}

impl<'a> FailureSection<'a> {
    /// The most frequent kind first.
    pub fn all(setup: &Arc<Setup>, results: &'a Results, plan: &Plan) -> Vec<Self> {
        let mut sections = Vec::new();
        for (property, kind) in &results.kinds {
            sections.push(Self { property, runs: kind.runs, example: &kind.example, pictures: None });
        }
        sections.sort_by_key(|section| Reverse(section.runs));
        for section in sections.iter_mut().take(MAX_DRAWN) {
            section.pictures = Some(Pictures::of(setup, results.seed, section.example, plan));
        }
        sections
    }
}
