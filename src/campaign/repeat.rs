//! How a user gets a run again: the name of its log, and the command that repeats it.

use crate::base::source::{FileKind, shell_word};
use crate::controller::OnUnmodelled;
use crate::twin::{NO_CONTROLLER, Setup};

pub fn log_name(case: u64) -> String {
    format!("run-{case}.csv")
}

/// It names the table even where the scenario chose it. `chosen_values` is empty for a run whose values were drawn.
pub fn repeat_command(setup: &Setup, seed: u64, case: u64, chosen_values: &[f64]) -> String {
    let scenario = file_argument(setup, FileKind::Scenario);
    if setup.is_controlled_externally {
        return format!("cobotwin serve {scenario} --external --lock-step --seed {seed} --case {case}");
    }
    let mut command = format!("cobotwin run {scenario} --controller {}", file_argument(setup, FileKind::Controller));
    if setup.on_unmodelled == OnUnmodelled::Hold {
        command += " --on-unmodelled hold";
    }
    command += &format!(" --seed {seed} --case {case}");
    if !chosen_values.is_empty() {
        let values: Vec<String> = chosen_values.iter().map(f64::to_string).collect();
        command += &format!(" --values={}", values.join(","));
    }
    format!("{command} --log {}", log_name(case))
}

/// Only the controller's file can be missing.
fn file_argument(setup: &Setup, kind: FileKind) -> String {
    match setup.library.get(kind) {
        Some(file) => shell_word(&file.origin.argument()),
        None => shell_word(NO_CONTROLLER),
    }
}
