//! A scenario: who does what in a cell, what varies, what must hold and what should be met.

use glam::DVec2;
use serde::Deserialize;

use super::captions::Captions;
use super::context::Context;
use super::coverage::{self, Exclusion, Group, Situation};
use super::fault::{Fault, FaultFile};
use super::of_a_cell::requirements_of;
use super::quantity::{Allowed, Amount, AmountFile, Distribution, Quantity};
use super::requirements::{Property, PropertyFile, RequirementsFile, compile, declare};
use super::script::{Operator, OperatorFile};
use crate::base::source::{Entries, FileKind, Format, Library, Opened, Result, Source, Spanned, Text};
use crate::base::time::Time;
use crate::base::units::Count;
use crate::cell::{Cell, Place, Signals};

/// A run's log is held in memory.
const MAX_TICKS: u32 = 2_000_000;
const START: Allowed = Allowed { noun: "a start", range: -86_400.0..=86_400.0, unit: "s" };

#[derive(Deserialize)]
#[serde(rename = "Scenario", deny_unknown_fields)]
struct ScenarioFile {
    #[serde(rename = "format")]
    _format: Format,
    name: String,
    cell: Text,
    #[serde(default)]
    requirements: Option<Text>,
    #[serde(default)]
    captions: Option<Text>,
    #[serde(default)]
    cell_requirements: bool,
    controller: Text,
    time_limit: Spanned<Time>,
    #[serde(default)]
    vary: Vec<Distribution>,
    #[serde(default)]
    places: Entries<Place>,
    process: ProcessFile,
    operators: Vec<OperatorFile>,
    #[serde(default)]
    faults: Vec<FaultFile>,
    #[serde(default)]
    phases: Vec<Text>,
    #[serde(default)]
    definitions: Entries<Text>,
    #[serde(default)]
    properties: Vec<PropertyFile>,
    #[serde(default)]
    coverage: Vec<Group>,
    #[serde(default)]
    excluded: Vec<Exclusion>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProcessFile {
    start: Spanned<AmountFile>,
    loaded: Option<Vec<Text>>,
    cycles: Count,
}

#[derive(Clone, Debug)]
pub struct Scenario {
    pub name: String,
    pub cell: Cell,
    /// The table to use if none is asked for.
    pub controller: Text,
    pub time_limit: Time,
    pub distributions: Vec<Distribution>,
    /// What `distributions` draw, in order.
    pub quantities: Vec<Quantity>,
    /// When the process starts, in seconds after the scripts do. If negative, the scripts start later.
    pub process_start: Amount,
    /// The stations that hold a part of the first kind at the start.
    pub loaded: Vec<usize>,
    pub cycles: usize,
    pub operators: Vec<Operator>,
    /// Technical faults and human errors.
    pub faults: Vec<Fault>,
    /// The scenario's places and the cell's: where a way that no script gives may turn.
    pub waypoints: Vec<DVec2>,
    /// The cell's signals, the operators' and the phases, with the definitions over them.
    pub signals: Signals,
    pub properties: Vec<Property>,
    pub situations: Vec<Situation>,
    pub captions: Captions,
}

impl Scenario {
    pub fn load(opened: &Opened, library: &mut Library) -> Result<Self> {
        let _span = tracing::info_span!("scenario", file = opened.source.name()).entered();
        let source = &*opened.source;
        let file: ScenarioFile = source.parse_ron()?;
        source.require_short("operators", &file.operators, 100)?;
        source.require_short("vary", &file.vary, 1000)?;
        source.require_short("faults", &file.faults, 1000)?;
        let cell = Cell::load(&library.follow(FileKind::Cell, opened, &file.cell)?, library)?;
        if *file.time_limit < cell.tick() || *file.time_limit > cell.tick() * MAX_TICKS {
            let message = format!("a run must last from 1 to {MAX_TICKS} ticks of {} s", cell.tick());
            return Err(source.error_at(&file.time_limit, message));
        }
        let quantities = quantities(source, &file.vary)?;
        let context = Context { source, cell: &cell, places: &file.places, quantities: &quantities };
        let loaded = match &file.process.loaded {
            Some(names) => {
                source.require_distinct("part in", names)?;
                names.iter().map(|name| cell.stations.find(source, name)).collect::<Result<_>>()?
            }
            None => cell.infeeds(),
        };
        let process_start = context.amount(&file.process.start, START)?;

        cell.check_places(source, &file.places)?;
        let mut signals = cell.signals.clone();
        let operators = file
            .operators
            .iter()
            .enumerate()
            .map(|(index, operator)| Operator::new(index, operator, &context, &mut signals));
        let operators = operators.collect::<Result<Vec<_>>>()?;
        source.require_distinct("fault", file.faults.iter().map(|fault| &fault.name))?;
        let faults = file.faults.iter().map(|fault| Fault::new(fault, &context, &operators, &mut signals));
        let faults = faults.collect::<Result<_>>()?;
        let waypoints = context.waypoints().collect();

        let mut properties = Vec::new();
        if file.cell_requirements {
            let source = requirements_of(&cell);
            compile(&source, &source.parse_ron::<RequirementsFile>()?.properties, &signals, &mut properties)?;
        }
        if let Some(reference) = &file.requirements {
            let source = library.follow(FileKind::Requirements, opened, reference)?.source;
            let shared: RequirementsFile = source.parse_ron()?;
            declare(&source, &shared.phases, &shared.definitions, &mut signals)?;
            compile(&source, &shared.properties, &signals, &mut properties)?;
        }
        declare(source, &file.phases, &file.definitions, &mut signals)?;
        compile(source, &file.properties, &signals, &mut properties)?;
        let captions = match &file.captions {
            Some(reference) => {
                Captions::load(&library.follow(FileKind::Captions, opened, reference)?.source, &signals.scope)?
            }
            None => Captions::default(),
        };
        Ok(Self {
            captions,
            situations: coverage::situations(source, &file.coverage, &file.excluded, &signals.scope)?,
            name: file.name,
            cell,
            controller: file.controller,
            time_limit: *file.time_limit,
            distributions: file.vary,
            quantities,
            process_start,
            loaded,
            cycles: file.process.cycles.0,
            operators,
            faults,
            waypoints,
            signals,
            properties,
        })
    }

    /// Whether a channel is one that the safety controller alone publishes.
    pub fn is_controllers(&self, slot: usize) -> bool {
        self.signals.channels[slot].owner == self.signals.channels[self.cell.wiring.mode.slot()].owner
    }

    /// Whether each value is within its quantity's range.
    pub fn allows(&self, values: &[f64]) -> bool {
        self.quantities.len() == values.len()
            && self.quantities.iter().zip(values).all(|(quantity, value)| quantity.range.contains(value))
    }
}

fn quantities(source: &Source, distributions: &[Distribution]) -> Result<Vec<Quantity>> {
    let mut quantities = Vec::new();
    for distribution in distributions {
        quantities.extend(distribution.quantities(source)?);
    }
    source.require_distinct("quantity", quantities.iter().map(|quantity| &quantity.name))?;
    Ok(quantities)
}
