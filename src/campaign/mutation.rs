//! Runs a campaign on damaged tables, to see whether its properties would notice a bad controller.
//!
//! A damaged table is a mutant. A run kills it by failing under it, though it passes under the table itself.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Arc;

use serde::Serialize;

use super::judged_run::JudgedRun;
use super::record::Record;
use super::sampling::draw_case;
use crate::base::parallel::in_order;
use crate::base::source::{Error, JsonFormat, Result};
use crate::cell::Installed;
use crate::controller::{Mutant, mutants};
use crate::twin::Setup;

#[derive(Serialize)]
pub struct Mutation {
    format: JsonFormat,
    /// Without the equivalent ones.
    pub mutants: usize,
    pub killed: usize,
    pub survived: usize,
    pub equivalent: usize,
    /// The runs that the table itself passes. Only those can kill.
    pub runs: usize,
    pub results: Vec<TestedMutant>,
}

#[derive(Serialize)]
pub struct TestedMutant {
    /// From 1.
    pub row: usize,
    pub event: String,
    pub change: String,
    pub fate: Fate,
    /// Of a killed mutant: the run, and what failed first.
    case: Option<u64>,
    property: Option<String>,
    /// Whether the table's own row fired in any run. If not, the scenario is to blame rather than the properties.
    pub row_fired: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    Killed,
    Survived,
    Equivalent,
}

/// The undamaged table, and the runs that it passes.
struct Baseline<'a> {
    setup: &'a Setup,
    installed: &'a Installed,
    seed: u64,
    passing: Vec<Record>,
}

impl Mutation {
    /// `progress` hears of each mutant, with the number that there are.
    pub fn run(setup: &Arc<Setup>, seed: u64, runs: u64, jobs: NonZeroUsize, progress: impl Fn(usize)) -> Result<Self> {
        let _span = tracing::info_span!("mutate", runs).entered();
        let baseline = Baseline::run(setup, seed, runs, jobs)?;
        let mutants = mutants(&baseline.installed.table);
        let total = mutants.len();
        tracing::info!(mutants = total, passing_runs = baseline.passing.len(), "testing the mutants");
        let mut results = Vec::new();
        let test = |mutant| baseline.test(mutant);
        in_order(mutants, jobs, test, |tested| {
            progress(total);
            results.push(tested);
            Ok(ControlFlow::Continue(()))
        })?;
        let count = |fate| results.iter().filter(|tested| tested.fate == fate).count();
        Ok(Self {
            format: JsonFormat,
            mutants: count(Fate::Killed) + count(Fate::Survived),
            killed: count(Fate::Killed),
            survived: count(Fate::Survived),
            equivalent: count(Fate::Equivalent),
            runs: baseline.passing.len(),
            results,
        })
    }
}

impl<'a> Baseline<'a> {
    fn run(setup: &'a Arc<Setup>, seed: u64, runs: u64, jobs: NonZeroUsize) -> Result<Self> {
        let Some(installed) = &setup.controller else {
            return Err(Error::new("there is no table to damage: give one with --controller"));
        };
        let mut passing = Vec::new();
        let run = |index| record_of(setup, seed, index);
        in_order(0..runs, jobs, run, |record| {
            if record.has_passed() {
                passing.push(record);
            }
            Ok(ControlFlow::Continue(()))
        })?;
        if passing.is_empty() {
            return Err(Error::new("the table itself fails every run, so no run can tell a mutant from it"));
        }
        Ok(Self { setup, installed, seed, passing })
    }

    fn test(&self, mutant: Mutant) -> TestedMutant {
        let table = &self.installed.table;
        let is_equivalent = mutant.is_equivalent_to(table);
        let killer = if is_equivalent { None } else { self.first_killer(&mutant) };
        let fate = if is_equivalent {
            Fate::Equivalent
        } else if killer.is_some() {
            Fate::Killed
        } else {
            Fate::Survived
        };
        TestedMutant {
            row: mutant.row + 1,
            event: table.rows[mutant.row].event.clone(),
            change: mutant.change,
            fate,
            case: killer.as_ref().map(|record| record.case),
            property: killer.as_ref().and_then(Record::first_to_fail).map(str::to_owned),
            row_fired: self.passing.iter().any(|record| record.fired.contains(&mutant.row)),
        }
    }

    /// The runs in which the damaged row fires are the likeliest to kill, so they are tried first.
    fn first_killer(&self, mutant: &Mutant) -> Option<Record> {
        let table = Arc::new(mutant.applied_to(&self.installed.table));
        let damaged = Arc::new(self.setup.with_mutant(Installed { table, channels: self.installed.channels.clone() }));
        let (likely, unlikely): (Vec<_>, Vec<_>) =
            self.passing.iter().partition(|record| record.fired.contains(&mutant.row));
        let cases = likely.into_iter().chain(unlikely).map(|record| record.case);
        cases.map(|case| record_of(&damaged, self.seed, case)).find(|record| !record.has_passed())
    }
}

fn record_of(setup: &Arc<Setup>, seed: u64, index: u64) -> Record {
    JudgedRun::new(setup, draw_case(&setup.scenario, seed, index)).record
}
