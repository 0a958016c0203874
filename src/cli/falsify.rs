//! `cobotwin falsify`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;

use super::campaign::MAX_RUNS;
use super::check::to_json;
use super::subject::{Jobs, Subject};
use super::{Exit, print, summary};
use crate::campaign::{
    Caveat, Falsifier, Finding, Record, Run, draw_case, log_name, repeat_command, scenario_from_path, scenario_of_case,
};
use crate::playback::save_log;
use crate::prism::Type;
use crate::source::{
    Error, Library, Overwrite, Result, Source, nearest, new_folder, require_vacant, shell_word, write_file,
};
use crate::twin::Setup;

const FOUND: &str = "found.ron";
const COUNTEREXAMPLE: &str = "counterexample.ron";

/// Search a scenario's varied quantities for a run that fails, and save the simplest as a scenario
#[derive(clap::Args)]
#[command(
    after_help = "Example: cobotwin falsify two-operators --controller one-operator --on-unmodelled hold\n\nThe exit status is 1 if a run fails."
)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// The most runs to search
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..=MAX_RUNS))]
    runs: u64,
    /// Look only for a failure of this property
    #[arg(long, value_name = "NAME")]
    property: Option<String>,
    /// Search the scripts of a model checker's counterexample, from the --json output of `check` or `synth --verify`
    #[arg(long, value_name = "FILE.json")]
    path: Option<PathBuf>,
    /// Draw every run at random, as a campaign does, to compare with
    #[arg(long)]
    unguided: bool,
    #[command(flatten)]
    jobs: Jobs,
    /// The folder for what is found [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace what is in the folder
    #[arg(long)]
    force: bool,
}

#[derive(Default, Serialize)]
struct Report {
    found: bool,
    /// Up to the first that failed.
    runs: u64,
    /// By property: the least in any run.
    robustness: IndexMap<String, serde_json::Value>,
    shrinking_runs: u64,
    values: IndexMap<String, f64>,
    violations: Vec<Finding>,
    scenario: Option<String>,
    command: Option<String>,
    log: Option<String>,
    /// Of the search.
    caveats: Vec<Caveat>,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let (mut setup, overwrite) = (self.subject.load()?, Overwrite::if_forced(self.force));
        let verdicts = self.path.as_deref().map(Source::read).transpose()?;
        let folder = || self.out.clone().map_or_else(|| new_folder(Path::new("results"), "falsify"), Ok);
        let mut made = None;
        self.out.iter().try_for_each(|folder| require_vacant(&folder.join(FOUND), overwrite))?;
        if let Some(verdicts) = verdicts {
            let path = made.insert(folder()?).join(COUNTEREXAMPLE);
            write_file(&path, scenario_from_path(&setup, &verdicts, &path)?.as_bytes(), overwrite)?;
            setup = self.open(&path)?;
        }
        let names = || setup.scenario.properties.iter().map(|property| &property.name);
        let unknown = |name: &String| {
            Error::new(format!("the scenario has no property `{name}`")).with_help(nearest(name, names()))
        };
        let property = self
            .property
            .as_ref()
            .map(|name| names().position(|own| own == name).ok_or_else(|| unknown(name)))
            .transpose()?;
        let falsifier = Falsifier {
            setup: &setup,
            seed: self.subject.seed,
            jobs: self.jobs.get(),
            property,
            is_guided: !self.unguided,
        };
        let progress = print::progress(self.runs, "runs");
        let search = falsifier.search(self.runs, || progress.inc(1));
        progress.finish_and_clear();
        let search = search?;
        let robustness = names()
            .cloned()
            .zip(&search.least_robustness)
            .enumerate()
            .filter(|(at, _)| property.is_none_or(|only| only == *at));
        let robustness = robustness.map(|(_, (name, least))| (name, to_json(*least, Type::Double))).collect();
        let mut report = Report { runs: search.runs, robustness, caveats: search.results.caveats, ..Report::default() };
        if let Some(failure) = search.failure {
            let (failure, shrinking_runs) = falsifier.shrink(failure);
            report = Report { shrinking_runs, ..self.save(&setup, failure, &made.map_or_else(folder, Ok)?, report)? };
        } else if let Some(old) = self.out.as_ref().map(|folder| folder.join(FOUND)).filter(|old| old.exists()) {
            std::fs::remove_file(&old).map_err(|cause| Error::io("remove", &old, &cause))?;
        }
        if json {
            print::json(&report)?
        } else {
            print::text(report.text())?
        }
        Ok(Exit::held_if(!report.found))
    }

    fn open(&self, scenario: &Path) -> Result<Arc<Setup>> {
        Setup::load(Library::default(), &scenario.display().to_string(), None, self.subject.on_unmodelled).map(Arc::new)
    }

    /// What is reported is what the saved scenario does when it is opened again.
    fn save(&self, setup: &Setup, failure: Record, folder: &Path, report: Report) -> Result<Report> {
        let (path, log, overwrite) =
            (folder.join(FOUND), folder.join(log_name(failure.case)), Overwrite::if_forced(self.force));
        let remark =
            format!("One case in which `{}` fails, as `cobotwin falsify` found it.", failure.violations[0].property);
        write_file(&path, scenario_of_case(setup, &failure.values, &remark, &path)?.as_bytes(), overwrite)?;
        let saved = self.open(&path)?;
        let run = Run::new(&saved, draw_case(&saved.scenario, self.subject.seed, failure.case));
        if run.record.violations != failure.violations {
            print::warning(format_args!(
                "{} doesn't fail as the search did: is there a file beside it that it takes in place of its own?",
                path.display()
            ));
        }
        save_log(&log, &saved, &run.outcome.case, None, &run.log, overwrite)?;
        Ok(Report {
            found: true,
            values: setup
                .scenario
                .quantities
                .iter()
                .map(|quantity| quantity.name.to_string())
                .zip(failure.values)
                .collect(),
            violations: failure.violations,
            scenario: Some(path.display().to_string()),
            command: Some(repeat_command(&saved, self.subject.seed, failure.case, None)),
            log: Some(log.display().to_string()),
            ..report
        })
    }
}

impl Report {
    fn text(&self) -> String {
        let (Some(scenario), Some(command), Some(log)) = (&self.scenario, &self.command, &self.log) else {
            let margins = self.robustness.iter().filter(|(_, least)| least.is_number()).map(|(name, least)| {
                format!("\n  {name}: the least robustness was {:.3}", least.as_f64().unwrap_or_default())
            });
            return format!(
                "{}No failure in {} searched runs. That gives no bound on the failure rate.{}",
                summary::caveats(&self.caveats),
                self.runs,
                margins.collect::<String>()
            );
        };
        let values: String = self.values.iter().map(|(name, value)| format!("  {name} = {value}\n")).collect();
        let violations: String =
            self.violations.iter().map(|finding| format!("  {}: {}\n", finding.property, finding.message)).collect();
        let (runs, more, log) = (self.runs, self.shrinking_runs, shell_word(log));
        format!(
            "FOUND in run {runs} of the search, and simplified in {more} more:\n{values}\n{violations}\nScenario: {scenario}\n  $ {command}\n  $ cobotwin view {log}"
        )
    }
}
