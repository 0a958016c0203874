//! Decides whether a table counts as verified: by its seal, or else by checking it again against its models.

use std::path::PathBuf;

use super::{Bench, Inputs, Project};
use crate::controller::{Role, Seal, Standing, Table};
use crate::prism::with_deep_stack;
use crate::scene::Cell;
use crate::source::{FileKind, Library, Opened, Result, has_extension, shell_word};

/// A larger model is not checked unasked, since every command that runs the table would wait for it.
const MAX_STATES: u32 = 1_000_000;

/// The models that a table names.
enum Models {
    Project(Opened),
    /// In PRISM's language, with no project to name their cell.
    Plain {
        model: PathBuf,
        objectives: PathBuf,
    },
}

/// `file` is the table's own. `cell` serves for models that name none.
pub fn standing_of(table: &Table, file: &Opened, cell: &Cell) -> Standing {
    let stale = table.changed_models(file);
    let reason = match table.seal() {
        Seal::Broken => "it was edited after its verification".to_owned(),
        _ if !table.claims_verification() => "it has no record of a check against a model".to_owned(),
        _ if !stale.is_empty() => format!("{} has changed since its verification", stale[0]),
        Seal::Intact => return Standing::Verified,
        Seal::Missing => match Models::of(table, file).map(|models| models.check_again(table, file, cell)) {
            None => "it has no seal, and its models are not at hand".to_owned(),
            Some(Ok(None)) => return Standing::Verified,
            Some(Ok(Some(flaw))) => format!("it has no seal, and {flaw}"),
            Some(Err(_)) => "it has no seal, and could not be checked against its models".to_owned(),
        },
    };
    let models = Models::of(table, file).map_or("PROJECT".to_owned(), |models| models.arguments());
    let table = shell_word(&file.origin.argument());
    Standing::Unverified(format!("{reason}. To check and seal it: cobotwin synth {models} --verify {table} --seal"))
}

impl Models {
    /// Where the table says that they are, or else the built-in project that has the same hash.
    fn of(table: &Table, file: &Opened) -> Option<Self> {
        let named = &table.provenance.files;
        let path = |index: usize| {
            let (name, _) = named.get(index)?;
            Some(file.origin.path()?.with_file_name(name.replace('\\', "/"))).filter(|path| path.is_file())
        };
        match path(0) {
            Some(project) if has_extension(&project, "ron") => {
                Opened::read(FileKind::Project, project).ok().map(Self::Project)
            }
            Some(model) if table.claims_verification() => Some(Self::Plain { model, objectives: path(1)? }),
            _ => {
                let (_, hash) = named.first()?;
                let built_in = FileKind::Project.built_in();
                let mut projects = built_in.filter_map(|(name, _)| Opened::built_in(FileKind::Project, name));
                projects.find(|project| project.source.sha256() == *hash).map(Self::Project)
            }
        }
    }

    /// As `synth` takes them.
    fn arguments(&self) -> String {
        match self {
            Self::Project(project) => shell_word(&project.origin.argument()),
            Self::Plain { model, objectives } => {
                format!(
                    "{} {}",
                    shell_word(&model.display().to_string()),
                    shell_word(&objectives.display().to_string())
                )
            }
        }
    }

    /// Returns what is wrong with the table, if anything is.
    fn check_again(&self, table: &Table, file: &Opened, cell: &Cell) -> Result<Option<String>> {
        with_deep_stack(|| match self {
            Self::Project(project_file) => {
                let project: Project = project_file.source.parse_ron()?;
                let mut library = Library::default();
                let own_cell = Cell::load(&library.follow(FileKind::Cell, project_file, &project.cell)?, &mut library)?;
                flaw(&project.inputs(project_file, Vec::new(), MAX_STATES)?, table, file, &own_cell)
            }
            Self::Plain { model, objectives } => {
                flaw(&Inputs::read(model, objectives, Vec::new(), MAX_STATES)?, table, file, cell)
            }
        })
    }
}

fn flaw(inputs: &Inputs, table: &Table, file: &Opened, cell: &Cell) -> Result<Option<String>> {
    if let Some(other) = inputs.unknown_to(table).first() {
        return Ok(Some(format!("was not made from {other} as it is now")));
    }
    let phases = table.slots(Role::Phase).map(|slot| table.variables.variable(slot).name.to_owned()).collect();
    let prefixes = Bench::PREFIXES.split(',').map(str::to_owned).collect();
    let bench = inputs.problem.prepare(Bench::of(cell, phases, prefixes))??;
    let (verified, ..) = inputs.problem.verify(table, &file.source, &bench)?;
    if let Some(failure) = verified.failures.first() {
        return Ok(Some(format!("fails when it is checked again: {failure}")));
    }
    // The model never leaves the envelope, so the check above can't see a wider one, or another fail-safe.
    if !inputs.problem.yields(table, &file.source, &bench)? {
        return Ok(Some("is not the table that its models give".into()));
    }
    Ok(None)
}
