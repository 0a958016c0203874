//! Runs a campaign on damaged tables, to see whether its properties would notice a bad controller.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Arc;

use serde::Serialize;

use super::{Record, Run, draw_case};
use crate::controller::{Mutant, mutants};
use crate::parallel::in_order;
use crate::source::{Error, Format, Result};
use crate::twin::{Installed, Setup};

#[derive(Serialize)]
pub struct Mutation {
    format: Format,
    /// Without the equivalent ones.
    pub mutants: usize,
    pub killed: usize,
    pub survived: usize,
    pub equivalent: usize,
    /// The runs that the table itself passes. Only those can kill.
    pub runs: usize,
    pub results: Vec<Tested>,
}

#[derive(Serialize)]
pub struct Tested {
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

impl Mutation {
    /// `progress` hears of each mutant, with the number that there are.
    pub fn run(setup: &Arc<Setup>, seed: u64, runs: u64, jobs: NonZeroUsize, progress: impl Fn(usize)) -> Result<Self> {
        let installed = setup
            .controller
            .as_ref()
            .ok_or_else(|| Error::new("there is no table to damage: give one with --controller"))?;
        let run = |setup: &Arc<Setup>, case| Run::new(setup, draw_case(&setup.scenario, seed, case)).record;
        let mut passing: Vec<Record> = Vec::new();
        in_order(
            0..runs,
            jobs,
            |case| run(setup, case),
            |record| {
                passing.extend(Some(record).filter(Record::has_passed));
                Ok(ControlFlow::Continue(()))
            },
        )?;
        if passing.is_empty() {
            return Err(Error::new("the table itself fails every run, so no run can tell a mutant from it"));
        }
        let test = |mutant: Mutant| {
            let (row, is_equivalent) = (mutant.row, mutant.is_equivalent_to(&installed.table));
            let damaged = Arc::new(setup.with_mutant(Installed {
                table: Arc::new(mutant.applied_to(&installed.table)),
                channels: installed.channels.clone(),
            }));
            // The runs in which the row fires are the likeliest to kill.
            let (likely, others): (Vec<_>, Vec<_>) = passing.iter().partition(|record| record.fired.contains(&row));
            let cases = likely.iter().chain(&others).filter(|_| !is_equivalent);
            let killer = cases.map(|record| run(&damaged, record.case)).find(|record| !record.has_passed());
            Tested {
                row: row + 1,
                event: installed.table.rows[row].event.clone(),
                change: mutant.change,
                fate: if killer.is_some() {
                    Fate::Killed
                } else if is_equivalent {
                    Fate::Equivalent
                } else {
                    Fate::Survived
                },
                case: killer.as_ref().map(|record| record.case),
                property: killer.map(|record| record.violations[0].property.clone()),
                row_fired: !likely.is_empty(),
            }
        };
        let (all, mut results) = (mutants(&installed.table), Vec::new());
        let count = all.len();
        in_order(all, jobs, test, |tested| {
            progress(count);
            results.push(tested);
            Ok(ControlFlow::Continue(()))
        })?;
        let [killed, survived, equivalent] = [Fate::Killed, Fate::Survived, Fate::Equivalent]
            .map(|fate| results.iter().filter(|tested| tested.fate == fate).count());
        Ok(Self {
            format: Format,
            mutants: killed + survived,
            killed,
            survived,
            equivalent,
            runs: passing.len(),
            results,
        })
    }
}
