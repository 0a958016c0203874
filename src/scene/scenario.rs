//! A scenario: who does what in a cell, what varies, what must hold and what should be met.

use glam::DVec2;
use serde::Deserialize;

use super::captions::Captions;
use super::cell::Cell;
use super::coverage::{self, Exclusion, Group, Situation};
use super::fault::{Fault, FaultFile};
use super::layout::Place;
use super::quantity::{Amount, AmountFile, Distribution, Quantity};
use super::script::{Operator, OperatorFile, Stage};
use super::signals::Signals;
use super::units::Count;
use super::wiring::CONTROLLER;
use crate::controller::{Access, phase_type};
use crate::mtl::Formula;
use crate::source::{Entries, FileKind, Format, Library, Opened, Result, Source, Spanned, Text};
use crate::time::Time;

/// A run's log is held in memory.
const MAX_TICKS: u32 = 2_000_000;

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

/// What several scenarios of a cell share. A scenario may add to each field.
#[derive(Deserialize)]
#[serde(rename = "Requirements", deny_unknown_fields)]
struct RequirementsFile {
    #[serde(rename = "format")]
    _format: Format,
    #[serde(default)]
    phases: Vec<Text>,
    #[serde(default)]
    definitions: Entries<Text>,
    properties: Vec<PropertyFile>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PropertyFile {
    name: Text,
    formula: Text,
    hazard: Option<String>,
    requirement: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProcessFile {
    start: Spanned<AmountFile>,
    loaded: Vec<Text>,
    cycles: Count,
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub text: String,
    pub formula: Formula,
    /// What the property is there for, in words, for the report.
    pub hazard: Option<String>,
    pub requirement: Option<String>,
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
    /// The receptacles that hold a raw workpiece at the start.
    pub loaded: Vec<usize>,
    pub cycles: usize,
    pub operators: Vec<Operator>,
    /// Technical faults and human errors.
    pub faults: Vec<Fault>,
    /// The scenario's places and the cell's: where a way that no script gives may turn.
    pub waypoints: Vec<DVec2>,
    pub exit: Place,
    /// The cell's signals, the operators' and the phases, with the definitions over them.
    pub signals: Signals,
    pub properties: Vec<Property>,
    pub situations: Vec<Situation>,
    pub captions: Captions,
}

impl Scenario {
    pub fn load(opened: &Opened, library: &mut Library) -> Result<Self> {
        let source = &*opened.source;
        let file: ScenarioFile = source.parse_ron()?;
        source.require_short(&[
            ("operators", file.operators.len(), 100),
            ("vary", file.vary.len(), 1000),
            ("faults", file.faults.len(), 1000),
        ])?;
        let cell = Cell::load(&library.follow(FileKind::Cell, opened, &file.cell)?, library)?;
        if *file.time_limit < cell.tick() || *file.time_limit > cell.tick() * MAX_TICKS {
            return Err(source.error_at(
                &file.time_limit,
                format!("a run must last from 1 to {MAX_TICKS} ticks of {} s", cell.tick()),
            ));
        }
        let mut quantities = Vec::new();
        for distribution in &file.vary {
            quantities.extend(distribution.quantities(source)?);
        }
        source.require_distinct("quantity", quantities.iter().map(|quantity| &quantity.name))?;
        source.require_distinct("workpiece in", &file.process.loaded)?;
        let receptacle = |name| source.lookup("receptacle", name, cell.file.bench.receptacles.names());
        let loaded = file.process.loaded.iter().map(receptacle).collect::<Result<_>>()?;
        let process_start =
            Amount::resolve(source, &file.process.start, &quantities, ("a start", -86_400.0..=86_400.0, "s"))?;

        cell.check_places(source, &file.places)?;
        let mut signals = cell.signals.clone();
        let stage = Stage { source, cell: &cell, places: &file.places, quantities: &quantities };
        let operators: Vec<_> =
            file.operators.iter().map(|operator| stage.operator(operator, &mut signals)).collect::<Result<_>>()?;
        source.require_distinct("fault", file.faults.iter().map(|fault| &fault.name))?;
        let faults =
            file.faults.iter().map(|fault| stage.fault(fault, &operators, &mut signals)).collect::<Result<_>>()?;
        let (waypoints, exit) = (stage.waypoints().collect(), stage.place(&cell.file.exit)?);

        let mut properties = Vec::new();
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
            exit,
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

fn declare(source: &Source, phases: &[Text], definitions: &Entries<Text>, signals: &mut Signals) -> Result<()> {
    for name in phases {
        signals.add_named::<usize>(source, CONTROLLER, name, phase_type(), Access::None)?;
    }
    signals.scope.define(source, definitions)
}

fn compile(source: &Source, files: &[PropertyFile], signals: &Signals, properties: &mut Vec<Property>) -> Result<()> {
    source.require_short(&[("properties", files.len(), 10_000)])?;
    for PropertyFile { name, formula: text, hazard, requirement } in files {
        if properties.iter().any(|other| other.name == **name) {
            return Err(source.error_at(name, format!("there is already a property `{name}`")));
        }
        let formula = Formula::compile_in(source, text, &signals.scope)?;
        properties.push(Property {
            name: name.to_string(),
            text: text.to_string(),
            formula,
            hazard: hazard.clone(),
            requirement: requirement.clone(),
        });
    }
    Ok(())
}
