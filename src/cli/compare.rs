//! `cobotwin compare`.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::campaign::{DEFAULT_RUNS, MAX_RUNS};
use super::subject::{DEFAULT_SCENARIO, DEFAULT_SEED, Jobs};
use super::{Exit, print};
use crate::campaign::{Caveat, Comparison, Run, draw_case};
use crate::controller::OnUnmodelled;
use crate::parallel::in_order;
use crate::source::{Library, Result};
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
        let load = |table: &String| {
            Setup::load(Library::default(), &self.scenario, Some(table), self.on_unmodelled).map(Arc::new)
        };
        let setups = self.controllers.iter().map(load).collect::<Result<Vec<_>>>()?;
        let mut comparison = Comparison::new(&setups, &self.controllers, self.seed, self.runs);
        let progress = print::progress(self.runs, "runs");
        let each = |case| {
            setups
                .iter()
                .map(|setup| Run::new(setup, draw_case(&setup.scenario, self.seed, case)).record)
                .collect::<Vec<_>>()
        };
        in_order(0..self.runs, self.jobs.get(), each, |records| {
            comparison.add(&records);
            progress.inc(1);
            Ok(ControlFlow::Continue(()))
        })?;
        progress.finish_and_clear();
        comparison.finish();
        if json {
            print::json(&comparison)?
        } else {
            print::text(text(&comparison))?
        }
        Ok(Exit::held_if(comparison.controllers.iter().all(|contender| contender.passed == comparison.runs)))
    }
}

fn text(comparison: &Comparison) -> String {
    let Comparison { scenario, seed, runs, controllers } = comparison;
    let line = |title: &str, cells: Vec<String>| [title.to_owned()].into_iter().chain(cells).collect::<Vec<_>>();
    let mut lines = vec![line("", controllers.iter().map(|contender| contender.name.clone()).collect())];
    for (at, title) in ["runs passed", "runs completed", "runs with a mishap"].into_iter().enumerate() {
        lines.push(line(
            title,
            controllers.iter().map(|own| [own.passed, own.completed, own.mishaps][at].to_string()).collect(),
        ));
    }
    for (at, measure) in controllers[0].measures.iter().enumerate() {
        let spreads = || controllers.iter().map(|contender| contender.measures[at].spread.as_ref());
        if spreads().flatten().any(|spread| spread.max != 0.0) {
            let cells = spreads().map(|spread| {
                spread
                    .map_or("-".into(), |spread| format!("{:.2} ({:.2} to {:.2})", spread.mean, spread.min, spread.max))
            });
            lines.push(line(
                format!("{}, {}", measure.name, measure.unit).trim_end_matches([',', ' ']),
                cells.collect(),
            ));
        }
    }
    format!(
        "Scenario {scenario}, seed {seed}: the same {runs} runs for each controller. Measures are the mean and the range.\n\n{}\n\nCaveats:{}",
        print::columns(&lines),
        caveats(comparison)
    )
}

/// A line for each: first those that all controllers share, and then each one's own.
fn caveats(comparison: &Comparison) -> String {
    let controllers = &comparison.controllers;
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
