//! A project file, which ties a risk model, a process, objectives and a choice together.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::problem::Problem;
use super::risk::{Design, Generated, RiskModel};
use crate::base::source::{Entries, Error, FileKind, Format, Library, Opened, Result, Source, Text};
use crate::cell::Cell;
use crate::checker::prism::Program;
use crate::controller::Table;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Project {
    #[serde(rename = "format")]
    _format: Format,
    pub name: String,
    cell: Text,
    risk: Text,
    process: Text,
    objectives: Text,
    design: Option<Text>,
    #[serde(default)]
    constants: Entries<String>,
    pub grid: Option<NonZeroU32>,
    pub pick: Option<String>,
}

/// A problem, with what it was made from.
pub struct Inputs {
    pub files: Vec<InputFile>,
    pub problem: Problem,
    /// The variables that hold the phases, least critical first. Only a project knows them.
    pub phases: Vec<String>,
    /// The design space of a project.
    pub generated: Option<Generated>,
}

/// A file that a synthesis read.
pub struct InputFile {
    /// None for a built-in one.
    pub path: Option<PathBuf>,
    pub source: Source,
}

impl Project {
    /// Generates the design space. `file` is the project's own. `settings` come after its constants.
    pub fn inputs(&self, file: &Opened, settings: Vec<Source>, max_states: u32) -> Result<Inputs> {
        let mut reader = Reader::new(file);
        let risk_root = reader.read_named(&self.risk)?;
        let process = reader.read_named(&self.process)?;
        let objectives = reader.read_named(&self.objectives)?;
        let risk = RiskModel::load(risk_root, &mut |name| reader.read(&format!("{}{name}", self.risk_folder())))?;
        let generated = risk.generate(&process, self.design(&file.source)?)?;

        let mut all_settings = self.settings(&file.source);
        all_settings.extend(settings);
        let requirements = Some(generated.properties_source());
        let problem = Program::parse(generated.source())
            .and_then(|program| Problem::new(program, objectives, requirements, all_settings, max_states))
            .map_err(|error| generated.relocate(error))?;
        Ok(Inputs { files: reader.files, problem, phases: phases_by_severity(&risk), generated: Some(generated) })
    }

    /// A cell that `library` already has open takes the place of the project's.
    pub fn load_cell(&self, file: &Opened, library: &mut Library) -> Result<Cell> {
        let cell_file = library.follow(FileKind::Cell, file, &self.cell)?;
        Cell::load(&cell_file, library)
    }

    /// With its last separator, or empty.
    fn risk_folder(&self) -> &str {
        self.risk.rfind(['/', '\\']).map_or("", |end| &self.risk[..=end])
    }

    fn design(&self, source: &Source) -> Result<Design> {
        let Some(name) = &self.design else { return Ok(Design::default()) };
        let index = source.lookup("design", name, Design::ALL.map(Design::name))?;
        Ok(Design::ALL[index])
    }

    fn settings(&self, source: &Source) -> Vec<Source> {
        let name = format!("the constants of {}", source.name());
        self.constants.iter().map(|(constant, value)| Source::new(&name, format!("{constant}={value}"))).collect()
    }
}

fn phases_by_severity(risk: &RiskModel) -> Vec<String> {
    let mut handled: Vec<_> = risk.factors().iter().filter(|factor| factor.has_handler()).collect();
    handled.sort_by(|one, other| one.severity.total_cmp(&other.severity));
    handled.iter().map(|factor| factor.phase_variable()).collect()
}

/// Reads the files of a project, and keeps a list of them.
struct Reader<'a> {
    project: &'a Opened,
    files: Vec<InputFile>,
}

impl<'a> Reader<'a> {
    fn new(project: &'a Opened) -> Self {
        let path = project.origin.path().map(Path::to_owned);
        Self { project, files: vec![InputFile::new(path, &project.source)] }
    }

    fn read(&mut self, name: &str) -> Result<Source> {
        let (path, source) = self.project.beside(name)?;
        self.files.push(InputFile::new(path, &source));
        Ok(source)
    }

    /// An error points at the name in the project file.
    fn read_named(&mut self, name: &Text) -> Result<Source> {
        self.read(name).map_err(|error| self.project.source.error_at(name, error.to_string()))
    }
}

impl Inputs {
    /// From a model in PRISM's language and its objectives.
    pub fn read(model: &Path, objectives: &Path, settings: Vec<Source>, max_states: u32) -> Result<Self> {
        let model_source = Source::read(model)?;
        let objectives_source = Source::read(objectives)?;
        let files = vec![
            InputFile::new(Some(model.into()), &model_source),
            InputFile::new(Some(objectives.into()), &objectives_source),
        ];
        let problem = Problem::new(Program::parse(model_source)?, objectives_source, None, settings, max_states)?;
        Ok(Self { files, problem, phases: Vec::new(), generated: None })
    }

    /// The names of the files that the table was not made from, as they are now.
    pub fn unknown_to(&self, table: &Table) -> Vec<String> {
        let is_known = |file: &InputFile| table.provenance.files.iter().any(|(_, hash)| file.source.has_hash(hash));
        self.files.iter().filter(|file| !is_known(file)).map(|file| file.source.name().to_owned()).collect()
    }

    /// Moves an error in generated text to the line that the text came from.
    pub fn relocate(&self, error: Error) -> Error {
        match &self.generated {
            Some(generated) => generated.relocate(error),
            None => error,
        }
    }
}

impl InputFile {
    fn new(path: Option<PathBuf>, source: &Source) -> Self {
        Self { path, source: Source::new(source.name(), source.text()) }
    }
}
