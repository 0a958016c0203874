//! Which of the scenario's situations the runs met, and which of the table's rows they fired.

use serde::Serialize;

use crate::campaign::record::Record;
use crate::twin::Setup;

#[derive(Debug, Serialize)]
pub struct Coverage {
    /// Both leave out the excluded situations.
    pub covered: usize,
    pub total: usize,
    /// How many runs it took to meet them all.
    pub complete_after: Option<u64>,
    pub situations: Vec<SituationCount>,
    pub rows: Vec<RowCount>,
}

#[derive(Debug, Serialize)]
pub struct SituationCount {
    pub group: String,
    /// Its conditions, joined by ` & `.
    pub name: String,
    pub runs: u64,
    /// Why it can't occur.
    pub excluded: Option<String>,
    /// Where in `name` that starts.
    #[serde(skip)]
    last_condition_start: usize,
}

#[derive(Debug, Serialize)]
pub struct RowCount {
    pub event: String,
    pub guard: String,
    pub runs: u64,
}

impl Coverage {
    pub(super) fn new(setup: &Setup) -> Self {
        let situations = &setup.scenario.situations;
        let counts = situations.iter().map(|situation| SituationCount {
            group: situation.group.clone(),
            name: situation.name.clone(),
            runs: 0,
            excluded: situation.excluded.clone(),
            last_condition_start: situation.last_part,
        });
        let mut rows = Vec::new();
        if let Some(installed) = &setup.controller {
            for row in &installed.table.rows {
                rows.push(RowCount { event: row.event.clone(), guard: row.guard_text.clone(), runs: 0 });
            }
        }
        Self {
            covered: 0,
            total: situations.iter().filter(|situation| situation.excluded.is_none()).count(),
            complete_after: None,
            situations: counts.collect(),
            rows,
        }
    }

    /// `runs_so_far` counts this run too.
    pub(super) fn add(&mut self, record: &Record, runs_so_far: u64) {
        for &index in &record.met {
            let situation = &mut self.situations[index];
            if situation.is_missed() {
                self.covered += 1;
            }
            situation.runs += 1;
        }
        if self.complete_after.is_none() && self.covered == self.total {
            self.complete_after = Some(runs_so_far);
        }
        for &row in &record.fired {
            self.rows[row].runs += 1;
        }
    }

    /// The names of the situations that no run met, and that are not excluded.
    pub fn missed(&self) -> Vec<&str> {
        let missed = self.situations.iter().filter(|situation| situation.is_missed());
        missed.map(|situation| situation.name.as_str()).collect()
    }
}

impl SituationCount {
    /// All but the last.
    pub fn leading_conditions(&self) -> &str {
        self.name[..self.last_condition_start].trim_end_matches([' ', '&'])
    }

    pub fn last_condition(&self) -> &str {
        &self.name[self.last_condition_start..]
    }

    fn is_missed(&self) -> bool {
        self.runs == 0 && self.excluded.is_none()
    }
}
