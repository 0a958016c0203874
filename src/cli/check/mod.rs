//! `cobotwin check`.

mod export;
mod json;
mod path;
mod report;
mod text;

use std::path::PathBuf;

pub use path::Path;
use report::{Checked, Report};

use super::exit::Exit;
use super::print;
use crate::base::source::{Error, Overwrite, Result, Source, Sources};
use crate::checker::prism::{Model, ModelKind, Program, with_deep_stack};
use crate::checker::{Answer, Options, Policy, Space};

/// Check a DTMC or MDP in PRISM's language against its properties
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin check cell.prism --property 'Pmax=? [ F \"mishap\" ]' --const slip=0.01")]
pub struct Arguments {
    /// The model
    model: PathBuf,
    /// A property file. All its properties are checked, unless --property is given
    #[arg(value_name = "PROPS")]
    properties: Option<PathBuf>,
    /// A property to check: its name in PROPS, or its text; may be given many times
    #[arg(long, value_name = "NAME|TEXT", allow_hyphen_values = true)]
    property: Vec<String>,
    /// Values for constants and `evolve` parameters; may be given many times
    #[arg(long = "const", value_name = "a=1,b=x")]
    constants: Vec<String>,
    /// Read the model as this type, whatever it declares
    #[arg(long = "as", value_name = "TYPE", value_parser = ["dtmc", "mdp"])]
    kind: Option<String>,
    /// The relative error that an answer may have, from 1e-12 to 0.01
    #[arg(long, value_name = "ERROR", default_value = "1e-6", value_parser = precision)]
    precision: f64,
    /// Stop if the model has more states than this
    #[arg(long, value_name = "N", default_value_t = 50_000_000, value_parser = clap::value_parser!(u32).range(1..=2_000_000_000))]
    max_states: u32,
    /// Write the policy behind each answer to FILE.tra, .sta and .lab; several are numbered FILE-1.tra and so on
    #[arg(long, value_name = "FILE.tra")]
    export_policy: Option<PathBuf>,
    /// Replace policy files that exist
    #[arg(long, requires = "export_policy")]
    force: bool,
}

fn precision(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(value) if (1e-12..=0.01).contains(&value) => Ok(value),
        _ => Err("expected a number from 1e-12 to 0.01"),
    }
}

/// What the arguments ask about.
struct Request {
    program: Program,
    /// The numbers of the properties to check.
    properties: Vec<usize>,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let report = with_deep_stack(|| self.check())?;
        if json {
            print::json(&report)?;
        } else {
            print::text(&report)?;
        }
        Ok(Exit::held_if(report.results.iter().all(|result| result.holds)))
    }

    fn check(&self) -> Result<Report> {
        let request = self.read()?;
        let sources = &request.program.sources;
        let (model, properties) = request.program.instantiate(self.model_kind(), &request.properties)?;
        if let Some(path) = &self.export_policy {
            export::check_path(path)?;
        }

        let space = self.build(model, sources)?;
        let mut warnings = Vec::new();
        for diagnostic in space.warnings_for(&properties) {
            let warning = sources.error(diagnostic.clone()).to_string();
            print::warning(&warning);
            warnings.push(warning);
        }

        let options = Options { precision: self.precision, wants_policies: self.export_policy.is_some() };
        let mut answers = Vec::new();
        for property in &properties {
            answers.push(space.check(property, options).map_err(|error| error.placed(sources))?);
        }

        let mut files = self.export(&answers, &space, sources)?.into_iter();
        let mut results = Vec::new();
        for (property, answer) in properties.iter().zip(&answers) {
            let text = sources.text(property.span);
            results.push(Checked::new(property, text, answer, &space, self.precision, &mut files));
        }
        Ok(Report::new(&space, results, warnings))
    }

    fn read(&self) -> Result<Request> {
        let mut program = Program::parse(Source::read(&self.model)?)?;
        let mut properties = Vec::new();
        if let Some(path) = &self.properties {
            let in_file = program.add_properties(Source::read(path)?)?;
            if self.property.is_empty() {
                if in_file.is_empty() {
                    return Err(Error::new(format!("{} holds no property", path.display())));
                }
                properties.extend(in_file);
            }
        }
        for name_or_text in &self.property {
            properties.extend(program.select(Source::new("--property", name_or_text))?);
        }
        for settings in &self.constants {
            program.set_constants(Source::new("--const", settings))?;
        }
        Ok(Request { program, properties })
    }

    /// The type that `--as` names.
    fn model_kind(&self) -> Option<ModelKind> {
        let keyword = self.kind.as_deref()?;
        [ModelKind::Dtmc, ModelKind::Mdp].into_iter().find(|kind| kind.keyword() == keyword)
    }

    fn build(&self, model: Model, sources: &Sources) -> Result<Space> {
        let bar = print::progress(0, "states");
        let built = Space::build(model, self.max_states, &|done, known| {
            bar.set_length(known.into());
            bar.set_position(done.into());
        });
        bar.finish_and_clear();
        let space = built.map_err(|error| error.placed(sources))?;
        tracing::info!(model = %self.model.display(), states = space.graph.state_count(), "built the state space");
        Ok(space)
    }

    /// Writes the answers' policies if that was asked for. Returns the name of each one's transition file.
    fn export(&self, answers: &[Answer], space: &Space, sources: &Sources) -> Result<Vec<String>> {
        let Some(path) = &self.export_policy else { return Ok(Vec::new()) };
        let policies: Vec<&Policy> = answers.iter().flat_map(Answer::all_policies).collect();
        if policies.is_empty() {
            print::warning("no policy was written: only P, R, S and a `multi` that can be met have one");
        }
        export::write(path, Overwrite::if_forced(self.force), &policies, space, sources)
    }
}
