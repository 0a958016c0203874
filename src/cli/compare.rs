//! `cobotwin compare`.

use std::sync::Arc;

use super::campaign::{DEFAULT_RUNS, MAX_RUNS};
use super::exit::Exit;
use super::options::{DEFAULT_SCENARIO, DEFAULT_SEED, Jobs};
use super::print;
use crate::base::source::{Library, Result};
use crate::campaign::{Caveat, Comparison, Contender, Spread};
use crate::controller::OnUnmodelled;
use crate::twin::Setup;

/// Run several controllers on the same runs, and compare what they cost and how near they come to harm
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin compare use-case --controllers one-operator,stop-only,none")]
pub struct Arguments {
    /// A scenario file or a built-in name
    #[arg(default_value = DEFAULT_SCENARIO)]
    scenario: String,
    /// Table files, built-in names or `none`. Differences are from the first
    #[arg(long, required = true, value_delimiter = ',', value_name = "A,B")]
    controllers: Vec<String>,
    /// What the controllers do outside their envelopes
    #[arg(long, value_enum, default_value_t, value_name = "ACTION")]
    on_unmodelled: OnUnmodelled,
    /// The same files and seed give the same runs
    #[arg(long, default_value_t = DEFAULT_SEED)]
    seed: u64,
    /// How many runs each controller makes
    #[arg(long, default_value_t = DEFAULT_RUNS, value_parser = clap::value_parser!(u64).range(1..=MAX_RUNS))]
    runs: u64,
    #[command(flatten)]
    jobs: Jobs,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let mut setups = Vec::new();
        for controller in &self.controllers {
            let setup = Setup::load(Library::default(), &self.scenario, Some(controller), self.on_unmodelled)?;
            setups.push(Arc::new(setup));
        }
        let progress = print::progress(self.runs, "runs");
        let comparison =
            Comparison::run(&setups, &self.controllers, self.seed, self.runs, self.jobs.get(), || progress.inc(1))?;
        progress.finish_and_clear();
        if json {
            print::json(&comparison)?;
        } else {
            print::text(text(&comparison))?;
        }
        Ok(Exit::held_if(comparison.has_passed()))
    }
}

fn text(comparison: &Comparison) -> String {
    let Comparison { scenario, seed, runs, controllers } = comparison;
    format!(
        "Scenario {scenario}, seed {seed}: the same {runs} runs for each controller. Measures are the mean and the range.\n\n{}\n\nCaveats:{}",
        print::columns(&table(controllers)),
        caveats(controllers)
    )
}

/// A column for each controller. A measure is left out if its greatest value is 0 under all of them.
fn table(controllers: &[Contender]) -> Vec<Vec<String>> {
    let mut lines = vec![
        line("", controllers.iter().map(|contender| &contender.name)),
        line("runs passed", controllers.iter().map(|contender| contender.passed)),
        line("runs completed", controllers.iter().map(|contender| contender.completed)),
        line("runs with a mishap", controllers.iter().map(|contender| contender.mishaps)),
    ];
    for (index, measure) in controllers[0].measures.iter().enumerate() {
        let spreads: Vec<_> = controllers.iter().map(|contender| contender.measures[index].spread.as_ref()).collect();
        if spreads.iter().flatten().all(|spread| spread.max == 0.0) {
            continue;
        }
        let title = match measure.unit {
            "" => measure.name.clone(),
            unit => format!("{}, {unit}", measure.name),
        };
        lines.push(line(&title, spreads.into_iter().map(mean_and_range)));
    }
    lines
}

fn line(title: &str, cells: impl Iterator<Item = impl ToString>) -> Vec<String> {
    let mut line = vec![title.to_owned()];
    line.extend(cells.map(|cell| cell.to_string()));
    line
}

fn mean_and_range(spread: Option<&Spread>) -> String {
    match spread {
        Some(spread) => format!("{:.2} ({:.2} to {:.2})", spread.mean, spread.min, spread.max),
        None => "-".into(),
    }
}

/// A line for each: first those that all controllers share, and then each one's own.
fn caveats(controllers: &[Contender]) -> String {
    let is_shared = |caveat: &Caveat| controllers.iter().all(|contender| contender.caveats.contains(caveat));
    let mut text = String::new();
    for caveat in controllers[0].caveats.iter().filter(|caveat| is_shared(caveat)) {
        text += &format!("\n  {caveat}");
    }
    for contender in controllers {
        for caveat in contender.caveats.iter().filter(|caveat| !is_shared(caveat)) {
            text += &format!("\n  under {}, {caveat}", contender.name);
        }
    }
    text
}
