//! A run that was served: its log, and what can be concluded from that.

use std::path::Path;
use std::sync::Arc;

use super::options::Part;
use crate::base::source::{Overwrite, Result, write_file};
use crate::base::time::Time;
use crate::campaign::JudgedRun;
use crate::monitor::trace::Log;
use crate::replay::save_log;
use crate::twin::{Case, Setup};

pub struct ServedRun {
    pub(super) setup: Arc<Setup>,
    pub(super) case: Case,
    pub(super) part: Part,
    pub(super) log: Log,
    pub(super) controller_loss: Option<ControllerLoss>,
    /// It was stopped or interrupted before its end.
    pub(super) is_cut_short: bool,
}

/// When an external controller was lost, and how.
#[derive(Clone, Copy)]
pub struct ControllerLoss {
    pub time: Time,
    pub cause: &'static str,
}

/// How long a shadow ran, and how often each of the causes of its fail-safe arose.
pub struct ShadowSummary {
    pub duration: Time,
    pub unmodelled: usize,
    pub watchdog: usize,
    pub overrun: usize,
}

impl ServedRun {
    /// Writes the log as CSV. Only a run that the twin made all of can be played back, and gets the files for that too.
    pub fn save(&self, path: &Path, overwrite: Overwrite) -> Result<()> {
        if self.part == Part::Audience && !self.is_cut_short {
            return save_log(path, &self.setup, &self.case, None, &self.log, overwrite);
        }
        let signals = &self.setup.scenario.signals;
        write_file(path, &self.log.to_csv(&signals.scope, &signals.actors), overwrite)
    }

    /// A run that lost its controller or was cut short counts as broken off, whatever its properties say.
    ///
    /// This is not for a shadow: a real cell has no ground truth, so the scenario's properties can't be judged.
    pub fn judge(self) -> JudgedRun {
        let end = self.log.end();
        let mut run = JudgedRun::of(&self.setup, self.case, self.log);
        if let Some(ControllerLoss { time, cause }) = self.controller_loss {
            run.break_off(&self.setup, time, format!("the controller was lost at {time} s: {cause}"));
        } else if self.is_cut_short {
            run.break_off(&self.setup, end, format!("the run was stopped at {end} s, before its end"));
        }
        run
    }

    pub fn shadow_summary(&self) -> ShadowSummary {
        let wiring = &self.setup.scenario.cell.wiring;
        ShadowSummary {
            duration: self.log.end(),
            unmodelled: self.times_raised(wiring.unmodelled.slot()),
            watchdog: self.times_raised(wiring.watchdog.slot()),
            overrun: self.times_raised(wiring.overrun.slot()),
        }
    }

    fn times_raised(&self, slot: usize) -> usize {
        self.log.rows().iter().filter(|row| usize::from(row.channel) == slot && row.value != 0.0).count()
    }
}
