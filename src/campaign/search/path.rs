//! Turns a model checker's counterexample into operators' scripts.
//!
//! Only the cell's safeguards carry over. Where the path breaks a light barrier, one person reaches to a station;
//! where it changes a scanner's field, another walks to a place in that field. Each is timed for when the first arm is where
//! the path has it. A model has no clock, so the waits are left to vary, for a search to settle.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value as Json;

use super::path_scripts::{DWELL, Scripts};
use crate::base::source::{Error, JsonFormat, Result, Source};
use crate::campaign::{JudgedRun, draw_case};
use crate::cell::Cell;
use crate::twin::Setup;

/// What `check --json` and `synth --verify --json` print.
#[derive(Deserialize)]
struct Verdicts {
    #[serde(rename = "format")]
    _format: Option<JsonFormat>,
    path: Option<Witness>,
    #[serde(default)]
    results: Vec<Verdicts>,
}

#[derive(Deserialize)]
struct Witness {
    start: Changes,
    steps: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    changes: Changes,
}

/// New values, by variable.
type Changes = IndexMap<String, Json>;

/// A stretch that the first arm's tool spends in one zone.
struct Stay {
    zone: usize,
    /// In seconds after the process starts.
    middle: f64,
}

/// A scenario for the set-up's cell, requirements and table, to be saved at `path`, whose folder must exist.
pub fn scenario_from_path(setup: &Setup, verdicts: &Source, path: &Path) -> Result<String> {
    let witness = read_witness(verdicts)?;
    let cell = &setup.scenario.cell;
    let mut scripts = Scripts::new(cell);
    let mut stays = arm_stays(setup);
    for changes in [&witness.start].into_iter().chain(witness.steps.iter().map(|step| &step.changes)) {
        let new_value = |safeguard: usize| value_in(changes, cell, cell.wiring.safeguards[safeguard].signal.slot());
        if let Some(zone) = value_in(changes, cell, cell.wiring.robots[0].location.slot())
            && let Some(passed) = stays.iter().position(|stay| stay.zone == zone)
        {
            stays.drain(..passed);
            scripts.time = scripts.time.max(stays[0].middle);
        }
        let barriers =
            (0..cell.safeguards.len()).filter(|safeguard| cell.safeguards[*safeguard].cover.beams().is_some());
        if let Some(value) = barriers.filter_map(new_value).next() {
            scripts.set_reaching(value != 0)?;
        }
        for (safeguard, fan) in cell.fans() {
            if let Some(field) = new_value(safeguard) {
                scripts.walk_into_field(&cell.safeguards[safeguard].signal, fan, field)?;
                break;
            }
        }
    }
    if scripts.is_empty() {
        let name = verdicts.name();
        return Err(Error::new(format!("the path in {name} changes none of the cell's barriers and scanners")));
    }
    scripts.time += 4.0 * DWELL;
    scripts.leave();
    scripts.set_reaching(false)?;
    Ok(scripts.scenario(setup, path))
}

fn read_witness(verdicts: &Source) -> Result<Witness> {
    let Verdicts { path, results, .. } = verdicts.parse_json()?;
    path.or(results.into_iter().find_map(|result| result.path)).ok_or_else(|| {
        let help = "save the --json output of a `check` or a `synth --verify` that fails".to_owned();
        Error::new(format!("{} holds no path", verdicts.name())).with_help(help)
    })
}

/// The new value of the model's variable that has a signal's name.
fn value_in(changes: &Changes, cell: &Cell, slot: usize) -> Option<usize> {
    match changes.get(cell.signals.scope.variable(slot).name)? {
        Json::Bool(value) => Some(usize::from(*value)),
        number => number.as_u64()?.try_into().ok(),
    }
}

/// As the arm makes them when nobody is there.
fn arm_stays(setup: &Setup) -> VecDeque<Stay> {
    let unattended = Arc::new(setup.unattended());
    let scenario = &unattended.scenario;
    let case = draw_case(scenario, 0, 0);
    let start = scenario.process_start.value(&case.values).max(0.0);
    let trace = JudgedRun::new(&unattended, case).trace;
    let changes = trace.signals[scenario.cell.wiring.robots[0].location.slot()].changes();
    let ends = changes.iter().skip(1).map(|(time, _)| *time).chain([trace.end]);
    let mut stays = VecDeque::new();
    for ((from, zone), to) in changes.iter().zip(ends) {
        let middle = from.seconds().max(start).midpoint(to.seconds()) - start;
        stays.push_back(Stay { zone: *zone as usize, middle: middle.max(0.0) });
    }
    stays
}
