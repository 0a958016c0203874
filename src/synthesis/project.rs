//! A project file, which ties a risk model, a process, objectives and a choice together.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::Problem;
use crate::controller::Table;
use crate::prism::Program;
use crate::risk::{Design, Generated, RiskModel};
use crate::source::{Entries, Error, Format, Opened, Result, Source, Text};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Project {
    #[serde(rename = "format")]
    _format: Format,
    pub name: String,
    pub cell: Text,
    risk: Text,
    process: Text,
    objectives: Text,
    design: Option<Text>,
    #[serde(default)]
    constants: Entries<String>,
    pub grid: Option<NonZeroU32>,
    pub pick: Option<String>,
}

/// A file that a synthesis read.
pub struct Input {
    /// None for a built-in one.
    pub path: Option<PathBuf>,
    pub name: String,
    pub sha256: String,
}

pub struct Inputs {
    pub files: Vec<Input>,
    pub problem: Problem,
    /// Least critical first.
    pub phases: Vec<String>,
    pub generated: Option<Generated>,
}

impl Input {
    fn of(path: Option<PathBuf>, source: &Source) -> Self {
        Self { path, name: source.name().into(), sha256: source.sha256() }
    }
}

impl Inputs {
    /// From a model in PRISM's language and its objectives.
    pub fn read(model: &Path, objectives: &Path, settings: Vec<Source>, max_states: u32) -> Result<Self> {
        let (model_text, objectives_text) = (Source::read(model)?, Source::read(objectives)?);
        let files =
            vec![Input::of(Some(model.into()), &model_text), Input::of(Some(objectives.into()), &objectives_text)];
        let problem = Problem::new(Program::parse(model_text)?, objectives_text, None, settings, max_states)?;
        Ok(Self { files, problem, phases: Vec::new(), generated: None })
    }

    /// The names of the files that the table was not made from, as they are now.
    pub fn unknown_to(&self, table: &Table) -> Vec<String> {
        let is_known = |input: &Input| table.provenance.files.iter().any(|(_, hash)| *hash == input.sha256);
        self.files.iter().filter(|input| !is_known(input)).map(|input| input.name.clone()).collect()
    }

    /// Moves an error in generated text to the line that the text came from.
    pub fn relocate(&self, error: Error) -> Error {
        self.generated.iter().fold(error, |error, generated| generated.relocate(error))
    }
}

impl Project {
    /// Generates the design space. `settings` come after the project's own constants.
    pub fn inputs(&self, file: &Opened, settings: Vec<Source>, max_states: u32) -> Result<Inputs> {
        let mut files = vec![Input::of(file.origin.path().map(Path::to_owned), &file.source)];
        let mut open = |name: &str| {
            let (path, source) = file.beside(name)?;
            files.push(Input::of(path, &source));
            Ok::<_, Error>(source)
        };
        let mut named = |name: &Text| open(name).map_err(|error| file.source.error_at(name, error.to_string()));
        let (root, process, objectives) = (named(&self.risk)?, named(&self.process)?, named(&self.objectives)?);
        let folder = self.risk.rfind(['/', '\\']).map_or("", |end| &self.risk[..=end]);
        let risk = RiskModel::load(root, &mut |name| open(&format!("{folder}{name}")))?;
        let design = self
            .design
            .as_ref()
            .map(|name| file.source.lookup("design", name, Design::ALL.map(Design::name)))
            .transpose()?;
        let generated = risk.generate(&process, design.map_or(Design::default(), |at| Design::ALL[at]))?;

        let name = format!("the constants of {}", file.source.name());
        let own = self.constants.iter().map(|(constant, value)| Source::new(&name, format!("{constant}={value}")));
        let requirements = Some(Source::new("the generated properties", &generated.properties));
        let problem = Program::parse(generated.source())
            .and_then(|program| {
                Problem::new(program, objectives, requirements, own.chain(settings).collect(), max_states)
            })
            .map_err(|error| generated.relocate(error))?;
        let mut handled: Vec<_> = risk.factors().iter().filter(|factor| factor.has_handler()).collect();
        handled.sort_by(|a, b| a.severity.total_cmp(&b.severity));
        Ok(Inputs {
            files,
            problem,
            phases: handled.iter().map(|factor| factor.phase_variable()).collect(),
            generated: Some(generated),
        })
    }
}
