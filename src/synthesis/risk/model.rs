//! A risk model, with all its names resolved.

use std::path::Path;

use indexmap::IndexSet;

use super::contradictions::refuse_contradictions;
use super::control_loop::{Actor, ControlLoop};
use super::definitions::Definitions;
use super::factor::{self, Factor};
use super::factor_set::FactorSet;
use super::files::Files;
use super::mode::Modes;
use super::settings::Settings;
use super::state::RiskState;
use super::syntax::File;
use crate::base::source::{Diagnostic, Result, Source, Sources, Span};

/// A root file with all that it includes, and all the activities that can follow it.
#[derive(Debug)]
pub struct RiskModel {
    sources: Sources,
    /// Where each file starts in `sources`.
    starts: Vec<usize>,
    pub(super) settings: Settings,
    /// The root's is first.
    pub(super) activities: Vec<Activity>,
    /// What all files say.
    pub(super) whole: Structure,
    /// What the root's own files say, without its successors'.
    pub(super) root: Structure,
    pub(super) modes: Modes,
    pub(super) definitions: Definitions,
    pub(super) control_loop: ControlLoop,
}

/// An activity that has a file.
#[derive(Debug)]
pub struct Activity {
    pub name: String,
    /// Those that apply in it.
    pub factors: FactorSet,
}

/// Factors with their dependencies, and the phases they start in.
#[derive(Debug)]
pub struct Structure {
    pub factors: Vec<Factor>,
    pub initial: RiskState,
}

impl RiskModel {
    /// Reads a model whose other files lie beside its root.
    pub fn read(root: &Path) -> Result<Self> {
        Self::load(Source::read(root)?, &mut |name| Source::read(&root.with_file_name(name)))
    }

    /// `open` is given the names of files that lie beside the root, such as `base.yap`.
    pub fn load(root: Source, open: &mut dyn FnMut(&str) -> Result<Source>) -> Result<Self> {
        let _span = tracing::info_span!("risk_model", root = root.name()).entered();
        let files = Files::read(root, open)?;
        let mut model = Self::resolve(&files).map_err(|diagnostic| files.sources.error(diagnostic))?;
        model.sources = files.sources;
        model.starts = files.starts;
        tracing::debug!(files = model.starts.len(), factors = model.factors().len(), "read the risk model");
        Ok(model)
    }

    /// The model, but for its sources.
    fn resolve(files: &Files) -> Result<Self, Diagnostic> {
        let files_by_activity = files.activities()?;
        let root_files = files.numbered(&files_by_activity[0]);
        let all_numbers: IndexSet<&usize> = files_by_activity.values().flatten().collect();
        let all_files = files.numbered(all_numbers);

        let modes = Modes::read(&all_files)?;
        let definitions = Definitions::read(&all_files)?;
        let structure_of = |files: &[&File]| -> Result<Structure, Diagnostic> {
            let factors = factor::read(files, &all_files, &modes)?;
            let initial = RiskState::initial(&root_files, &factors)?;
            refuse_contradictions(&factors, initial.occurred())?;
            Ok(Structure { factors, initial })
        };
        let whole = structure_of(&all_files)?;
        let root = structure_of(&root_files)?;
        let settings = Settings::read(&root_files)?;
        let control_loop = ControlLoop::read(&all_files, &definitions.activities)?;

        let mut activities = Vec::new();
        for (name, numbers) in &files_by_activity {
            let factors = declared_in(&files.numbered(numbers), &whole.factors);
            activities.push(Activity { name: name.clone(), factors });
        }
        Ok(Self {
            sources: Sources::default(),
            starts: Vec::new(),
            settings,
            activities,
            whole,
            root,
            modes,
            definitions,
            control_loop,
        })
    }

    /// The files that were read. The root is first.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.starts.iter().map(|&start| {
            let (source, _) = self.sources.locate(Span::new(start, start));
            source
        })
    }

    /// The factors of all activities, in the order of their declarations. An included file comes before its includer.
    pub fn factors(&self) -> &[Factor] {
        &self.whole.factors
    }

    pub(super) fn actors(&self) -> &[Actor] {
        &self.control_loop.actors
    }

    pub(super) fn root_activity(&self) -> &str {
        &self.activities[0].name
    }
}

/// The factors that have a statement in these files.
fn declared_in(files: &[&File], factors: &[Factor]) -> FactorSet {
    let statements = files.iter().flat_map(|file| &file.factors);
    statements.filter_map(|statement| factor::number_of(&statement.name.text, factors)).collect()
}
