//! A scenario together with the controller under test: all that the runs of a campaign share.

use std::sync::{Arc, OnceLock};

use crate::base::source::{Error, FileKind, Library, Opened, Origin, Result, Source, StoredFile};
use crate::cell::Installed;
use crate::cell::{WIRED, wired_table};
use crate::controller::{OnUnmodelled, Standing, Table};
use crate::layout::{Assessment, GuardedSpace, Survey};
use crate::scenario::{Scenario, open_scenario};
use crate::synthesis::standing_of;

/// The name that stands for no controller at all.
pub const NO_CONTROLLER: &str = "none";

#[derive(Clone, Debug)]
pub struct Setup {
    pub scenario: Scenario,
    pub controller: Option<Installed>,
    /// There is no table, because another program takes its place.
    pub is_controlled_externally: bool,
    pub on_unmodelled: OnUnmodelled,
    /// The files that this was made from.
    pub library: Library,
    /// These are worked out when they are first needed.
    standing: OnceLock<Standing>,
    survey: Arc<OnceLock<Survey>>,
    layout: Arc<OnceLock<Assessment>>,
    guarded_spaces: Arc<OnceLock<Vec<GuardedSpace>>>,
    latched_space: Arc<OnceLock<GuardedSpace>>,
}

impl Setup {
    /// Without a `controller`, the scenario's own is used.
    pub fn load(
        mut library: Library,
        scenario: &str,
        controller: Option<&str>,
        on_unmodelled: OnUnmodelled,
    ) -> Result<Self> {
        let opened = open_scenario(&mut library, scenario)?;
        let mut scenario = Scenario::load(&opened, &mut library)?;
        let name = controller.unwrap_or(&scenario.controller);
        let mut table = None;
        if name != NO_CONTROLLER {
            let found = match controller {
                Some(reference) => library.open(FileKind::Controller, reference),
                None => library.follow(FileKind::Controller, &opened, &scenario.controller),
            };
            // A user's own file of that name comes first.
            table = Some(match found {
                Err(_) if name == WIRED => {
                    library.add(Opened::derived(FileKind::Controller, WIRED, wired_table(&scenario.cell)))
                }
                found => found?,
            });
        }
        let mut controller = None;
        if let Some(file) = table {
            controller = Some(Installed::new(Table::load(&file.source)?, &scenario.cell, &mut scenario.signals)?);
        }
        Ok(Self {
            scenario,
            controller,
            is_controlled_externally: false,
            on_unmodelled,
            library,
            standing: OnceLock::new(),
            survey: Arc::default(),
            layout: Arc::default(),
            guarded_spaces: Arc::default(),
            latched_space: Arc::default(),
        })
    }

    /// The same, under a damaged copy of its table.
    pub fn with_mutant(&self, mutant: Installed) -> Self {
        Self { controller: Some(mutant), ..self.clone() }.with_standing(Standing::Unverified("it is a mutant".into()))
    }

    /// The cell at work by itself: with no controller, no people and no faults.
    pub fn unattended(&self) -> Self {
        let mut setup = Self { controller: None, is_controlled_externally: false, ..self.clone() };
        setup.scenario.operators.clear();
        setup.scenario.faults.clear();
        setup
    }

    /// From copies of its files, which `place` holds.
    pub fn restore(files: Vec<StoredFile>, on_unmodelled: OnUnmodelled, place: &str) -> Result<Self> {
        let mut library = Library::default();
        for StoredFile { kind, origin, text } in files {
            let source = Arc::new(Source::new(format!("the {} {} in {place}", kind.noun(), origin.argument()), text));
            library.add(Opened { kind, origin, source });
        }
        let argument = |kind| library.get(kind).map(|file| file.origin.argument());
        let scenario = argument(FileKind::Scenario)
            .ok_or_else(|| Error::new(format!("{place} is damaged: it has no scenario")))?;
        let controller = argument(FileKind::Controller).unwrap_or_else(|| NO_CONTROLLER.into());
        Self::load(library, &scenario, Some(&controller), on_unmodelled)
    }

    /// See [`Table::changed_models`].
    pub fn changed_models(&self) -> Vec<String> {
        let table = self.library.get(FileKind::Controller).zip(self.controller.as_ref());
        table.map(|(file, installed)| installed.table.changed_models(file)).unwrap_or_default()
    }

    /// Whether the table counts as verified, if there is one.
    pub fn standing(&self) -> Option<&Standing> {
        let file = self.library.get(FileKind::Controller)?;
        let table = &self.controller.as_ref()?.table;
        Some(self.standing.get_or_init(|| match file.origin {
            Origin::Derived(_) => {
                Standing::Unverified("it follows the safeguards' roles, and was checked against no model.".into())
            }
            _ => standing_of(table, file, &self.scenario.cell),
        }))
    }

    /// Takes the standing that the table had when its runs were made, wherever its models are now.
    pub fn with_standing(self, standing: Standing) -> Self {
        Self { standing: standing.into(), ..self }
    }

    /// Whether the controller, whatever it is, may give a channel this value.
    pub fn can_set(&self, channel: usize, value: f64) -> bool {
        match &self.controller {
            Some(installed) => installed.can_set(channel, value),
            None => self.is_controlled_externally,
        }
    }

    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| Survey::of(&self.scenario.cell))
    }

    pub fn layout(&self) -> &Assessment {
        self.layout.get_or_init(|| Assessment::of(&self.scenario.cell, self.survey()))
    }

    pub fn guarded_spaces(&self) -> &[GuardedSpace] {
        self.guarded_spaces.get_or_init(|| GuardedSpace::all(&self.scenario.cell, self.survey()))
    }

    pub fn latched_space(&self) -> &GuardedSpace {
        self.latched_space.get_or_init(|| GuardedSpace::latched(&self.scenario.cell, self.survey()))
    }

    pub fn controller_name(&self) -> &str {
        let without = if self.is_controlled_externally { "external" } else { NO_CONTROLLER };
        self.controller.as_ref().map_or(without, |installed| &installed.table.name)
    }
}
