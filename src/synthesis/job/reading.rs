//! Reads all that a synthesis needs: a project, or a model with its objectives, and the cell.

use std::path::Path;

use crate::base::source::{Error, FileKind, Library, Opened, Result, Source, has_extension};
use crate::cell::Cell;
use crate::synthesis::problem::Problem;
use crate::synthesis::project::{Inputs, Project};
use crate::synthesis::synthesise::Search;
use crate::synthesis::tables::{Fit, Harness};

/// Those of models, which may be taken for a project by mistake.
const MODEL_EXTENSIONS: [&str; 4] = ["pm", "nm", "prism", "yap"];

/// What a user may set beside the files. Where a project says the same, these win.
pub struct JobOptions {
    /// Each is a text such as `a=1,b=x`.
    pub constants: Vec<String>,
    /// A path or a built-in name.
    pub cell: Option<String>,
    pub pick: Option<String>,
    /// The variables that hold the phases, least critical first.
    pub phases: Vec<String>,
    /// Of the controller's actions.
    pub prefixes: Vec<String>,
    pub max_states: u32,
    pub search: Search,
}

impl JobOptions {
    pub const DEFAULT_MAX_STATES: u32 = 10_000_000;

    fn settings(&self) -> Vec<Source> {
        self.constants.iter().map(|text| Source::new("--const", text)).collect()
    }

    fn pick(&self) -> Source {
        Source::new("--pick", self.pick.as_deref().unwrap_or_default())
    }

    fn open_cell(&self, library: &mut Library) -> Result<Option<Opened>> {
        self.cell.as_ref().map(|cell| library.open(FileKind::Cell, cell)).transpose()
    }
}

impl Default for JobOptions {
    fn default() -> Self {
        Self {
            constants: Vec::new(),
            cell: None,
            pick: None,
            phases: Vec::new(),
            prefixes: Harness::default_prefixes(),
            max_states: Self::DEFAULT_MAX_STATES,
            search: Search::default(),
        }
    }
}

/// All that was read.
pub struct Job {
    /// What its tables are called.
    pub(super) name: String,
    pub(super) inputs: Inputs,
    pub(super) cell: Cell,
    pub(super) pick: Source,
    pub(super) options: JobOptions,
}

impl Job {
    /// `reference` is a path or a built-in name.
    pub fn from_project(reference: &str, mut options: JobOptions) -> Result<Self> {
        let _span = tracing::info_span!("read_project", project = reference).entered();
        let mut library = Library::default();
        // Once it is open in the library, this cell takes the place of the project's.
        options.open_cell(&mut library)?;
        refuse_model(Path::new(reference))?;
        let file = library.open(FileKind::Project, reference)?;
        let project: Project = file.source.parse_ron()?;
        let cell = project.load_cell(&file, &mut library)?;
        let inputs = project.inputs(&file, options.settings(), options.max_states)?;
        let pick = match &project.pick {
            Some(pick) if options.pick.is_none() => Source::new(format!("the pick of {}", file.source.name()), pick),
            _ => options.pick(),
        };
        options.search.grid = options.search.grid.or(project.grid);
        Ok(Self { name: project.name, inputs, cell, pick, options })
    }

    /// From a model in PRISM's language. That names no cell, so `default_cell` serves if the options name none either.
    pub fn from_model(
        model: &Path,
        objectives: &Path,
        options: JobOptions,
        default_cell: impl FnOnce() -> Result<Cell>,
    ) -> Result<Self> {
        let _span = tracing::info_span!("read_model", model = %model.display()).entered();
        let mut library = Library::default();
        let cell_file = options.open_cell(&mut library)?;
        let inputs = Inputs::read(model, objectives, options.settings(), options.max_states)?;
        let cell = match cell_file {
            Some(file) => Cell::load(&file, &mut library)?,
            None => default_cell()?,
        };
        let name = model.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, inputs, cell, pick: options.pick(), options })
    }

    pub fn problem(&self) -> &Problem {
        &self.inputs.problem
    }

    /// Those that arose when the design space was generated.
    pub fn warnings(&self) -> &[String] {
        match &self.inputs.generated {
            Some(generated) => &generated.warnings,
            None => &[],
        }
    }

    /// Moves an error in generated text to the line that the text came from.
    pub fn relocate(&self, error: Error) -> Error {
        self.inputs.relocate(error)
    }

    pub(super) fn fit_harness(&self) -> Result<Fit> {
        let phases = if self.options.phases.is_empty() { &self.inputs.phases } else { &self.options.phases };
        let phases = phases.iter().map(|phase| phase.trim().to_owned()).collect();
        Harness::of(&self.cell, phases, self.options.prefixes.clone()).fit_to(self.problem())
    }
}

fn refuse_model(path: &Path) -> Result<()> {
    if MODEL_EXTENSIONS.iter().any(|extension| has_extension(path, extension)) {
        let help = "a model in PRISM's language needs its objectives after it, and a risk model needs a project file";
        return Err(Error::new(format!("{} is not a project", path.display())).with_help(help.to_owned()));
    }
    Ok(())
}
