//! From a scenario to a failing run on disk: searches for one, makes it simple, and saves it as a scenario of its own.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::falsifier::{Falsifier, Search};
use super::path::scenario_from_path;
use super::rewrite::scenario_of_case;
use super::shrink::{Shrunk, shrink};
use crate::base::source::{Error, Library, Overwrite, Result, Source, nearest, new_folder, require_vacant, write_file};
use crate::campaign::folder::DEFAULT_PARENT;
use crate::campaign::judged_run::JudgedRun;
use crate::campaign::record::Finding;
use crate::campaign::repeat::{log_name, repeat_command};
use crate::campaign::sampling::{draw_case, named_values};
use crate::campaign::writers::Writers;
use crate::scenario::Scenario;
use crate::twin::Setup;

const FOUND_FILE: &str = "found.ron";
const COUNTEREXAMPLE_FILE: &str = "counterexample.ron";

pub struct FalsifyOptions<'a> {
    pub seed: u64,
    pub max_runs: u64,
    pub jobs: NonZeroUsize,
    /// Only a failure of the property with this name counts.
    pub property: Option<&'a str>,
    /// A model checker's verdicts. The scripts of their counterexample are searched, in the place of the scenario's.
    pub counterexample: Option<&'a Path>,
    /// Without guidance, the runs are those of a campaign.
    pub is_guided: bool,
    /// The folder for what is found. Without one, a new one is made when it is first needed.
    pub out: Option<&'a Path>,
    pub overwrite: Overwrite,
}

/// [`prepare`](Self::prepare) it, [`search`](Self::search), and [`save`](Self::save) what the search came to.
pub struct Falsification<'a> {
    options: FalsifyOptions<'a>,
    setup: Arc<Setup>,
    /// The index of the property that the options name.
    property: Option<usize>,
    folder: Option<PathBuf>,
}

/// A failing run, simplified and saved.
pub struct Found {
    pub shrinking_runs: u64,
    pub values: IndexMap<String, f64>,
    pub violations: Vec<Finding>,
    pub scenario: PathBuf,
    /// The command and the log are of the saved scenario, opened again.
    pub command: String,
    pub log: PathBuf,
    /// Whether that fails as the run did. A file beside it may take the place of one that the search had.
    pub is_reproduced: bool,
}

impl<'a> Falsification<'a> {
    /// Does all that can fail for bad input, before the search takes its time.
    pub fn prepare(setup: Arc<Setup>, options: FalsifyOptions<'a>) -> Result<Self> {
        let verdicts = options.counterexample.map(Source::read).transpose()?;
        if let Some(out) = options.out {
            require_vacant(&out.join(FOUND_FILE), options.overwrite)?;
        }
        let mut falsification = Self { folder: options.out.map(Path::to_owned), options, setup, property: None };
        if let Some(verdicts) = verdicts {
            falsification.adopt_counterexample(&verdicts)?;
        }
        if let Some(name) = falsification.options.property {
            falsification.property = Some(property_named(&falsification.setup.scenario, name)?);
        }
        Ok(falsification)
    }

    /// Saves the counterexample as a scenario, and goes on with that one.
    fn adopt_counterexample(&mut self, verdicts: &Source) -> Result<()> {
        let path = self.folder()?.join(COUNTEREXAMPLE_FILE);
        let scenario = scenario_from_path(&self.setup, verdicts, &path)?;
        write_file(&path, scenario.as_bytes(), self.options.overwrite)?;
        self.setup = self.open_scenario(&path)?;
        Ok(())
    }

    /// `progress` hears of each run.
    pub fn search(&self, progress: impl Fn()) -> Result<Search> {
        let FalsifyOptions { seed, max_runs, jobs, is_guided, .. } = self.options;
        let _span = tracing::info_span!("falsify", max_runs, is_guided).entered();
        let falsifier = Falsifier { setup: &self.setup, seed, jobs, property: self.property, is_guided };
        let search = falsifier.search(max_runs, progress)?;
        tracing::info!(runs = search.runs, found = search.failure.is_some(), "searched");
        Ok(search)
    }

    /// Simplifies and saves the failure. If the search has none, it removes the scenario that an earlier one left.
    pub fn save(mut self, search: &Search, writers: &dyn Writers) -> Result<Option<Found>> {
        let Some(failure) = &search.failure else {
            self.remove_earlier_find()?;
            return Ok(None);
        };
        let property = self.options.property.unwrap_or(&failure.violations[0].property);
        let _span = tracing::info_span!("shrink", property).entered();
        let shrunk = shrink(&self.setup, self.options.seed, property, failure.clone());
        self.write(shrunk, writers).map(Some)
    }

    fn write(&mut self, shrunk: Shrunk, writers: &dyn Writers) -> Result<Found> {
        let FalsifyOptions { seed, overwrite, .. } = self.options;
        let failure = shrunk.failure;
        let folder = self.folder()?;

        let scenario = folder.join(FOUND_FILE);
        let property = &failure.violations[0].property;
        let remark = format!("One case in which `{property}` fails, as `cobotwin falsify` found it.");
        let text = scenario_of_case(&self.setup, &failure.values, &remark, &scenario)?;
        write_file(&scenario, text.as_bytes(), overwrite)?;

        let saved = self.open_scenario(&scenario)?;
        let run = JudgedRun::new(&saved, draw_case(&saved.scenario, seed, failure.case));
        let log = folder.join(log_name(failure.case));
        writers.prepare_log(&saved, &run)?.write(&log, overwrite)?;
        Ok(Found {
            shrinking_runs: shrunk.runs,
            values: named_values(&self.setup.scenario, &failure.values),
            is_reproduced: run.record.violations == failure.violations,
            violations: failure.violations,
            scenario,
            command: repeat_command(&saved, seed, failure.case, &[]),
            log,
        })
    }

    fn remove_earlier_find(&self) -> Result<()> {
        let Some(out) = self.options.out else { return Ok(()) };
        let earlier = out.join(FOUND_FILE);
        if earlier.exists() {
            fs::remove_file(&earlier).map_err(|cause| Error::io("remove", &earlier, &cause))?;
        }
        Ok(())
    }

    /// Makes a new one if there is none yet.
    fn folder(&mut self) -> Result<PathBuf> {
        if let Some(folder) = &self.folder {
            return Ok(folder.clone());
        }
        let folder = new_folder(Path::new(DEFAULT_PARENT), "falsify")?;
        self.folder = Some(folder.clone());
        Ok(folder)
    }

    fn open_scenario(&self, path: &Path) -> Result<Arc<Setup>> {
        Setup::load(Library::default(), &path.display().to_string(), None, self.setup.on_unmodelled).map(Arc::new)
    }
}

fn property_named(scenario: &Scenario, name: &str) -> Result<usize> {
    let names: Vec<&str> = scenario.properties.iter().map(|property| property.name.as_str()).collect();
    match names.iter().position(|known| *known == name) {
        Some(property) => Ok(property),
        None => Err(Error::new(format!("the scenario has no property `{name}`")).with_help(nearest(name, names))),
    }
}
