//! Finds a job's front, and picks one point of it.

use std::fs;
use std::path::PathBuf;

use super::reading::Job;
use super::report::Report;
use crate::base::source::{Error, Overwrite, Result};
use crate::synthesis::front::{Point, Synthesis};
use crate::synthesis::pick::Pick;
use crate::synthesis::tables::Fit;

/// Hears of each candidate, with the number that there will be. Any thread may call it.
pub type Progress<'a> = &'a (dyn Fn(usize) + Sync);

/// Where the results are to go.
pub struct Destination {
    /// None for a new one under `results/`.
    pub folder: Option<PathBuf>,
    /// A further place for the chosen table.
    pub table: Option<PathBuf>,
    pub overwrite: Overwrite,
}

pub struct Outcome {
    pub synthesis: Synthesis,
    pub report: Report,
}

impl Job {
    /// Writes no result yet, but fails before the search if `destination` can't be served.
    pub fn synthesise(&self, destination: &Destination, progress: Progress) -> Result<Outcome> {
        let problem = self.problem();
        let fit = self.fit_harness()?;
        let pick = Pick::parse(problem, &self.pick)?;
        let (harness, why_no_tables) = match fit {
            Fit::Tables(harness) => (Some(harness), None),
            Fit::NoTables { reason } if destination.table.is_some() => return Err(reason),
            Fit::NoTables { reason } => (None, Some(reason)),
        };
        if let Some(folder) = &destination.folder {
            fs::create_dir_all(folder).map_err(|cause| Error::io("write to the folder", folder, &cause))?;
        }

        let synthesis = problem.synthesise(self.options.search, harness.as_ref(), progress)?;
        // Only tables that would run are written. The first stands for all.
        if let Some(table) = synthesis.points().next().and_then(|point| point.table) {
            self.cell.fit_table(table.load()?)?;
        }

        let candidates: Vec<_> = synthesis.points().map(|point| point.candidate).collect();
        let mut report = Report::new(problem, &synthesis, &pick.among(&candidates));
        if let Some(reason) = why_no_tables {
            report.warnings.push(format!("the points have no tables: {reason}"));
        }
        tracing::info!(point = report.chosen, "picked from the front");
        Ok(Outcome { synthesis, report })
    }
}

impl Outcome {
    pub fn chosen(&self) -> Option<Point<'_>> {
        self.synthesis.points().nth(self.report.chosen? - 1)
    }
}
