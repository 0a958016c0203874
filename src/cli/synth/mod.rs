//! `cobotwin synth`.

mod files;
mod plot;
mod report;

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use report::{Report, Verification};

use super::subject::{Jobs, default_cell};
use super::{Exit, print};
use crate::controller::Table;
use crate::prism::with_deep_stack;
use crate::scene::Cell;
use crate::source::{Error, FileKind, Library, Result, Source, has_extension};
use crate::synthesis::{Bench, Inputs, Pick, Project, Search};
use crate::twin::Installed;

const DEFAULT_PROJECT: &str = "one-operator";

/// Find the best controllers of a design space, and write each as a verified table
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin synth two-operators --pick 'time, risk<=0.01' --out results/two")]
pub struct Arguments {
    /// A project file or a built-in name (one-operator, two-operators, stop-only, palletiser); or a model with `evolve` parameters
    #[arg(value_name = "PROJECT|MODEL", default_value = DEFAULT_PROJECT)]
    subject: String,
    /// For a model: its properties, each with its role in a comment above it
    objectives: Option<PathBuf>,
    /// Values for constants and `evolve` parameters; may be given many times
    #[arg(long = "const", value_name = "a=1,b=x")]
    constants: Vec<String>,
    /// Enumerate, with N evenly spaced values of each continuous parameter, both ends included
    #[arg(long, value_name = "N")]
    grid: Option<NonZeroU32>,
    /// With no grid, a space with more candidates than this is searched, with this many
    #[arg(long, default_value_t = 5000, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    evaluations: u32,
    /// The same files and seed give the same search
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    jobs: Jobs,
    /// Which point to choose: objectives to be best in and limits on them, as in 'time, risk<=0.01'
    #[arg(long, value_name = "CHOICE")]
    pick: Option<String>,
    /// The folder for the front and the tables [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the chosen table here
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Synthesise nothing, but check this table against the models, and whether they have changed since it was made
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["out", "table", "pick", "grid"])]
    verify: Option<String>,
    /// If the table passes that check, record the results in it and seal it, so that it counts as verified
    #[arg(long, requires = "verify")]
    seal: bool,
    /// The cell that the tables are for [default: the project's, or that of the use case]
    #[arg(long)]
    cell: Option<String>,
    /// The variables that hold the phases, least critical first [default: a project's by severity, or those named like HSp]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    phases: Vec<String>,
    /// The prefixes of the controller's actions
    #[arg(long, value_delimiter = ',', default_value = Bench::PREFIXES, value_name = "A,B")]
    actions: Vec<String>,
    /// Stop if a model has more states than this
    #[arg(long, value_name = "N", default_value_t = 10_000_000, value_parser = clap::value_parser!(u32).range(1..=2_000_000_000))]
    max_states: u32,
    /// Replace the results that are in the folder, and the table
    #[arg(long)]
    force: bool,
}

/// Does what `synth PROJECT --out FOLDER --table TABLE --force` does, and prints nothing.
pub fn quietly(project: &Path, folder: &Path, table: &Path) -> Result<()> {
    use clap::{Args, FromArgMatches};
    let defaults =
        Arguments::from_arg_matches(&Arguments::augment_args(clap::Command::new("synth")).get_matches_from(["synth"]));
    let (subject, out, table) = (project.display().to_string(), Some(folder.into()), Some(table.into()));
    let arguments = Arguments { subject, out, table, force: true, ..defaults.expect("every argument has a default") };
    let report = with_deep_stack(|| arguments.synthesise(&mut arguments.read()?))?;
    if report.failures.is_empty() { Ok(()) } else { Err(Error::new(report.to_string())) }
}

/// All that was read.
struct Job {
    name: String,
    inputs: Inputs,
    cell: Cell,
    grid: Option<NonZeroU32>,
    pick: Source,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        with_deep_stack(|| {
            let mut job = self.read()?;
            job.inputs.generated.iter().flat_map(|generated| &generated.warnings).for_each(print::warning);
            let exit = match &self.verify {
                Some(table) => self.verify(&mut job, table, json),
                None => self.synthesise(&mut job).and_then(|report| {
                    report.warnings.iter().for_each(print::warning);
                    if json { print::json(&report) } else { print::text(&report) }
                        .map(|()| Exit::held_if(report.failures.is_empty()))
                }),
            };
            exit.map_err(|error| job.inputs.relocate(error))
        })
    }

    fn read(&self) -> Result<Job> {
        let mut library = Library::default();
        let settings = self.constants.iter().map(|text| Source::new("--const", text)).collect();
        let cell = self.cell.as_ref().map(|cell| library.open(FileKind::Cell, cell)).transpose()?;
        let pick = |own: Option<(&str, &String)>| match (&self.pick, own) {
            (None, Some((file, pick))) => Source::new(format!("the pick of {file}"), pick),
            (pick, _) => Source::new("--pick", pick.as_deref().unwrap_or_default()),
        };
        let model = Path::new(&self.subject);
        if let Some(objectives) = &self.objectives {
            let (name, inputs) = (
                model.file_stem().unwrap_or_default().to_string_lossy().into(),
                Inputs::read(model, objectives, settings, self.max_states)?,
            );
            let cell = cell.map_or_else(default_cell, |cell| Cell::load(&cell, &mut library))?;
            return Ok(Job { name, inputs, cell, grid: self.grid, pick: pick(None) });
        } else if ["pm", "nm", "prism", "yap"].iter().any(|extension| has_extension(model, extension)) {
            let help =
                "a model in PRISM's language needs its objectives after it, and a risk model needs a project file"
                    .to_owned();
            return Err(Error::new(format!("{} is not a project", model.display())).with_help(help));
        }
        let file = library.open(FileKind::Project, &self.subject)?;
        let project: Project = file.source.parse_ron()?;
        let cell = Cell::load(&library.follow(FileKind::Cell, &file, &project.cell)?, &mut library)?;
        let (inputs, pick) = (
            project.inputs(&file, settings, self.max_states)?,
            pick(project.pick.as_ref().map(|pick| (file.source.name(), pick))),
        );
        Ok(Job { name: project.name, inputs, cell, grid: self.grid.or(project.grid), pick })
    }

    fn bench(&self, job: &Job) -> Result<Result<Bench>> {
        let phases = if self.phases.is_empty() { &job.inputs.phases } else { &self.phases };
        let phases = phases.iter().map(|phase| phase.trim().into()).collect();
        job.inputs.problem.prepare(Bench::of(&job.cell, phases, self.actions.clone()))
    }

    fn synthesise(&self, job: &mut Job) -> Result<Report> {
        let (bench, problem) = (self.bench(job)?, &job.inputs.problem);
        let pick = Pick::parse(problem, &job.pick)?;
        let (bench, no_tables) = match bench {
            Ok(bench) => (Some(bench), None),
            Err(why) if self.table.is_some() => return Err(why),
            Err(why) => (None, Some(format!("the points have no tables: {why}"))),
        };
        self.out.iter().try_for_each(|folder| {
            std::fs::create_dir_all(folder).map_err(|cause| Error::io("write to the folder", folder, &cause))
        })?;

        let search =
            Search { grid: job.grid, evaluations: self.evaluations as usize, seed: self.seed, jobs: self.jobs.get() };
        let bar = print::progress(0, "candidates");
        let synthesis = problem.synthesise(search, bench.as_ref(), &|total| {
            if bar.position() == 0 {
                bar.set_length(total as u64);
            }
            bar.inc(1);
        });
        bar.finish_and_clear();
        let synthesis = synthesis?;
        let chosen = pick.among(&synthesis.front.iter().map(|(at, _)| &synthesis.candidates[*at]).collect::<Vec<_>>());
        if let Some(table) = synthesis.front.first().and_then(|(_, table)| table.as_ref()) {
            // Only tables that would run are written.
            let text = crate::controller::Heading::default().with(&table.rules.text);
            Installed::new(
                Table::load(&Arc::new(Source::new("the new table", text)))?,
                &mut job.cell.signals,
                job.cell.wiring.mode.slot(),
            )?;
        }
        let mut report = Report::new(&job.inputs.problem, &synthesis, chosen);
        report.warnings.extend(synthesis.warnings.iter().cloned());
        report.warnings.extend(no_tables);
        files::write(self, job, &synthesis, &mut report)?;
        Ok(report)
    }

    fn verify(&self, job: &mut Job, reference: &str, json: bool) -> Result<Exit> {
        let file = Library::default().open(FileKind::Controller, reference)?;
        let bench = self.bench(job)??;
        let table =
            Installed::new(Table::load(&file.source)?, &mut job.cell.signals, job.cell.wiring.mode.slot())?.table;
        let (verified, space, trail) = job.inputs.problem.verify(&table, &file.source, &bench)?;
        let mut stale = job.inputs.unknown_to(&table);
        let is_sealed = self.seal && verified.failures.is_empty();
        if is_sealed {
            files::seal(job, &file, &table, &verified)?;
            stale.clear();
        }
        let path = trail.map(|trail| super::check::Path::new(&space, &trail));
        let report = Verification::new(&verified, stale, is_sealed, path);
        if json {
            print::json(&report)?
        } else {
            print::text(&report)?
        }
        Ok(Exit::held_if(report.holds && report.stale.is_empty()))
    }
}
