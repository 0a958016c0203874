//! Decides whether a table counts as verified: by its seal, or else by checking it again against its models.

use std::path::{Path, PathBuf};

use super::project::{Inputs, Project};
use super::tables::Harness;
use crate::base::source::{FileKind, Library, Opened, Result, has_extension, shell_word};
use crate::cell::Cell;
use crate::checker::prism::with_deep_stack;
use crate::controller::{Role, Seal, Standing, Table};

/// A larger model is not checked unasked, since every command that runs the table would wait for it.
const MAX_STATES: u32 = 1_000_000;

/// `file` is the table's own. `cell` serves for models that name none.
pub fn standing_of(table: &Table, file: &Opened, cell: &Cell) -> Standing {
    let Some(reason) = why_unverified(table, file, cell) else { return Standing::Verified };
    let models = Models::of(table, file).map_or("PROJECT".to_owned(), |models| models.arguments());
    let table = shell_word(&file.origin.argument());
    Standing::Unverified(format!("{reason}. To check and seal it: cobotwin synth {models} --verify {table} --seal"))
}

/// None if the table counts as verified.
fn why_unverified(table: &Table, file: &Opened, cell: &Cell) -> Option<String> {
    let changed_models = table.changed_models(file);
    match table.seal() {
        Seal::Broken => Some("it was edited after its verification".into()),
        _ if !table.claims_verification() => Some("it has no record of a check against a model".into()),
        _ if !changed_models.is_empty() => Some(format!("{} has changed since its verification", changed_models[0])),
        Seal::Intact => None,
        Seal::Missing => {
            let Some(models) = Models::of(table, file) else {
                return Some("it has no seal, and its models are not at hand".into());
            };
            match with_deep_stack(|| models.check_again(table, file, cell)) {
                Ok(None) => None,
                Ok(Some(flaw)) => Some(format!("it has no seal, and {flaw}")),
                Err(_) => Some("it has no seal, and could not be checked against its models".into()),
            }
        }
    }
}

/// The models that a table names.
enum Models {
    Project(Opened),
    /// In PRISM's language, with no project to name their cell.
    Plain {
        model: PathBuf,
        objectives: PathBuf,
    },
}

impl Models {
    /// Where the table says that they are, or else the built-in project that has the same hash.
    fn of(table: &Table, file: &Opened) -> Option<Self> {
        match named_file(table, file, 0) {
            Some(project) if has_extension(&project, "ron") => {
                Opened::read(FileKind::Project, project).ok().map(Self::Project)
            }
            Some(model) if table.claims_verification() => {
                let objectives = named_file(table, file, 1)?;
                Some(Self::Plain { model, objectives })
            }
            _ => {
                let (_, hash) = table.provenance.files.first()?;
                let built_in = FileKind::Project.built_in();
                let mut projects = built_in.filter_map(|(name, _)| Opened::built_in(FileKind::Project, name));
                projects.find(|project| project.source.has_hash(hash)).map(Self::Project)
            }
        }
    }

    /// As `synth` takes them.
    fn arguments(&self) -> String {
        let word = |path: &Path| shell_word(&path.display().to_string());
        match self {
            Self::Project(project) => shell_word(&project.origin.argument()),
            Self::Plain { model, objectives } => format!("{} {}", word(model), word(objectives)),
        }
    }

    /// Returns what is wrong with the table, if anything is.
    fn check_again(&self, table: &Table, file: &Opened, cell: &Cell) -> Result<Option<String>> {
        let _span = tracing::info_span!("check_unsealed", table = file.source.name()).entered();
        match self {
            Self::Project(project_file) => {
                let project: Project = project_file.source.parse_ron()?;
                let project_cell = project.load_cell(project_file, &mut Library::default())?;
                let inputs = project.inputs(project_file, Vec::new(), MAX_STATES)?;
                find_flaw(&inputs, table, file, &project_cell)
            }
            Self::Plain { model, objectives } => {
                let inputs = Inputs::read(model, objectives, Vec::new(), MAX_STATES)?;
                find_flaw(&inputs, table, file, cell)
            }
        }
    }
}

/// The path of one of the files in a table's provenance, if that file is there.
fn named_file(table: &Table, file: &Opened, index: usize) -> Option<PathBuf> {
    let (name, _) = table.provenance.files.get(index)?;
    let path = file.origin.path()?.with_file_name(name.replace('\\', "/"));
    path.is_file().then_some(path)
}

fn find_flaw(inputs: &Inputs, table: &Table, file: &Opened, cell: &Cell) -> Result<Option<String>> {
    if let Some(changed) = inputs.unknown_to(table).first() {
        return Ok(Some(format!("was not made from {changed} as it is now")));
    }
    let problem = &inputs.problem;
    let phases = table.slots(Role::Phase).map(|slot| table.variables.variable(slot).name.to_owned()).collect();
    let harness = Harness::of(cell, phases, Harness::default_prefixes()).fit_to(problem)?.required()?;
    let verification = problem.verify(table, &file.source, &harness)?;
    if let Some(failure) = verification.verified.failures.first() {
        return Ok(Some(format!("fails when it is checked again: {failure}")));
    }
    // The model never leaves the envelope, so the check above can't see a wider one, or another fail-safe.
    if !problem.gives_table(table, &file.source, &harness)? {
        return Ok(Some("is not the table that its models give".into()));
    }
    Ok(None)
}
