//! Campaigns: many runs of a scenario, drawn at random or searched for, run in parallel and judged.

mod caveats;
mod comparison;
mod journal;
mod measures;
mod mutation;
mod outcome;
mod record;
mod results;
mod sampling;
mod search;
mod statistics;
mod terms;

use std::sync::Arc;

pub use caveats::Caveat;
pub use comparison::Comparison;
pub use journal::{Header, JOURNAL, Reader, Writer};
pub use mutation::{Fate, Mutation};
pub use outcome::{Hit, Outcome};
pub use record::{Finding, OWN_CHECKS, Record};
pub use results::{Failure, Results, Totals};
pub use sampling::draw_case;
pub use search::{Director, Falsifier, scenario_from_path, scenario_of_case};
pub use statistics::{Interval, Spread, runs_to_show};
pub use terms::{Sampling, Shard, Terms};

use crate::controller::OnUnmodelled;
use crate::source::{FileKind, shell_word};
use crate::time::Time;
use crate::trace::{Log, Trace};
use crate::twin::{Case, Effort, NO_CONTROLLER, Setup, Twin};

/// A run that has been made and judged.
pub struct Run {
    pub outcome: Outcome,
    pub record: Record,
    pub log: Log,
    pub trace: Trace,
}

impl Run {
    pub fn new(setup: &Arc<Setup>, case: Case) -> Self {
        Self::of(setup, case.clone(), Twin::new(setup.clone(), case, Effort::Lean).run())
    }

    /// Fails the run for what befell its link to the outside, whatever its log shows.
    pub fn break_off(&mut self, setup: &Setup, time: Time, message: String) {
        self.outcome.broken_link = Some((time, message));
        self.record = Record::new(setup, &self.outcome, &self.trace);
    }

    pub fn of(setup: &Setup, case: Case, log: Log) -> Self {
        let trace = log.trace(setup.scenario.signals.channels.len());
        let outcome = Outcome::of(setup, case, &trace);
        Self { record: Record::new(setup, &outcome, &trace), outcome, log, trace }
    }
}

/// Run `index` of the campaign with this seed.
#[cfg(test)]
pub fn run_case(setup: &Arc<Setup>, seed: u64, index: u64) -> (Outcome, Log) {
    let Run { outcome, log, .. } = Run::new(setup, draw_case(&setup.scenario, seed, index));
    (outcome, log)
}

pub fn log_name(case: u64) -> String {
    format!("run-{case}.csv")
}

/// The command that repeats a run. It names the table even where the scenario chose it. `values` are those of a run that was not drawn.
pub fn repeat_command(setup: &Setup, seed: u64, case: u64, values: Option<&Vec<f64>>) -> String {
    let argument =
        |kind| shell_word(&setup.library.get(kind).map_or(NO_CONTROLLER.into(), |file| file.origin.argument()));
    let hold = if setup.on_unmodelled == OnUnmodelled::Hold { " --on-unmodelled hold" } else { "" };
    let values = values
        .filter(|values| !values.is_empty())
        .map(|values| format!(" --values={}", values.iter().map(f64::to_string).collect::<Vec<_>>().join(",")));
    let (scenario, table, values) =
        (argument(FileKind::Scenario), argument(FileKind::Controller), values.unwrap_or_default());
    if setup.is_controlled_externally {
        return format!("cobotwin serve {scenario} --external --lock-step --seed {seed} --case {case}");
    }
    format!(
        "cobotwin run {scenario} --controller {table}{hold} --seed {seed} --case {case}{values} --log {}",
        log_name(case)
    )
}
