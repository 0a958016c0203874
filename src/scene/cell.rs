//! A work cell: its file, and what is worked out from it once for all runs.

use glam::DVec3;
use serde::Deserialize;

use super::arm::Arm;
use super::collaboration::Modes;
use super::layout::{Bench, Fixture, Light, Place, Zone};
use super::people::People;
use super::program::{Program, RobotSettings};
use super::robot::Robot;
use super::sensors::{Barrier, Fan, Scanner};
use super::signals::Signals;
use super::switch::Switch;
use super::units::{Distance, Length, Point};
use super::wiring::{Wiring, wire};
use crate::controller::ValueType;
use crate::expr::Type;
use crate::geometry::{Block, Capsule};
use crate::source::{Entries, FileKind, Format, Library, Opened, Result, Source, Spanned, Text};
use crate::time::Time;

/// Longer ticks would let a whole weld phase or a braking arm slip between two of them.
const TICKS: std::ops::RangeInclusive<Time> = Time::from_nanos(100_000)..=Time::from_nanos(100_000_000);
/// The fewest rows that must have time to fire within a tick.
const MIN_STEPS_PER_TICK: u32 = 20;
/// Unless the cell says otherwise, the watchdog waits this long, or this many scans if those take longer. Assumed.
const WATCHDOG_TIMEOUT: Time = Time::from_nanos(100_000_000);
const WATCHDOG_SCANS: u32 = 3;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename = "Cell", deny_unknown_fields)]
pub struct CellFile {
    #[serde(rename = "format")]
    _format: Format,
    pub name: String,
    pub tick: Spanned<Time>,
    pub controller_step: Spanned<Time>,
    #[serde(default)]
    watchdog_timeout: Option<Spanned<Time>>,
    people: Text,
    pub fixtures: Vec<Fixture>,
    pub places: Entries<Place>,
    pub exit: Text,
    pub zones: Vec<Zone>,
    people_elsewhere: Text,
    tool_elsewhere: Text,
    pub bench: Bench,
    pub robot: RobotSettings,
    #[serde(default)]
    pub welder: Option<Welder>,
    #[serde(default)]
    pub barriers: Vec<Barrier>,
    #[serde(default)]
    pub scanners: Vec<Scanner>,
    #[serde(default)]
    pub switches: Vec<Switch>,
    #[serde(default)]
    pub lights: Vec<Light>,
    pub modes: Modes,
    pub ground_truth: GroundTruth,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Welder {
    /// Between the electrodes.
    pub spot: Point,
    /// While the tool is in this zone, the activity of both machines is welding.
    pub zone: Text,
    pub squeeze: Time,
    pub current: Time,
    pub hold: Time,
    pub reaction_time: Time,
    /// Sparks injure any part of a body within this distance of the spot.
    pub spark_radius: Length,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GroundTruth {
    pub touch: Text,
    pub harsh_collision: Text,
    /// Only a cell with a welder needs one.
    #[serde(default)]
    pub spark_injury: Option<Text>,
    /// A body part with less room than this between it and a fixture can't give way.
    pub clamping_room: Distance,
}

impl CellFile {
    pub(super) fn zone_of_tool(&self, tool: DVec3) -> Option<usize> {
        self.zones.iter().rposition(|zone| zone.tool.iter().any(|area| area.is_near(tool.truncate(), 0.0)))
    }

    fn watchdog_timeout(&self, source: &Source) -> Result<Time> {
        let period = self.scanners.iter().map(|scanner| scanner.scan_period).max().unwrap_or_default();
        match &self.watchdog_timeout {
            None => Ok(WATCHDOG_TIMEOUT.max(period * WATCHDOG_SCANS)),
            Some(timeout) if **timeout >= period => Ok(**timeout),
            Some(timeout) => {
                Err(source.error_at(timeout, format!("the watchdog would trip between two scans, {period} s apart")))
            }
        }
    }

    fn check_clock(&self, source: &Source) -> Result<()> {
        if !TICKS.contains(&self.tick) {
            return Err(
                source.error_at(&self.tick, format!("the tick must be from {} to {} s", TICKS.start(), TICKS.end()))
            );
        }
        if *self.controller_step == Time::ZERO || *self.controller_step * MIN_STEPS_PER_TICK > *self.tick {
            let message =
                format!("a controller's step must take more than 0 s, and {MIN_STEPS_PER_TICK} must fit in a tick");
            return Err(source.error_at(&self.controller_step, message));
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub file: CellFile,
    pub people: People,
    pub arm: Arm,
    pub program: Program,
    /// The fixtures' boxes.
    pub blocks: Vec<Block>,
    /// By scanner.
    pub fans: Vec<Fan>,
    /// The arm's greatest speed under power and force limiting, in m/s.
    pub force_limited_speed: f64,
    /// How long a sensor may give no sign of life.
    pub watchdog_timeout: Time,
    pub welder_zone: Option<usize>,
    pub people_elsewhere: usize,
    tool_elsewhere: usize,
    pub signals: Signals,
    pub wiring: Wiring,
}

impl Cell {
    pub fn load(opened: &Opened, library: &mut Library) -> Result<Self> {
        let source = &*opened.source;
        let file: CellFile = source.parse_ron()?;
        source.require_short(&[
            ("fixtures", file.fixtures.len(), 1000),
            ("barriers", file.barriers.len(), 100),
            ("scanners", file.scanners.len(), 32),
            ("switches", file.switches.len(), 1000),
            ("program", file.robot.program.len(), 10_000),
        ])?;
        file.check_clock(source)?;
        let zones: Vec<Text> = file.zones.iter().map(|zone| zone.name.clone()).collect();
        let zone = |name: &Text| source.lookup("zone", name, &zones);
        let (people_elsewhere, tool_elsewhere) = (zone(&file.people_elsewhere)?, zone(&file.tool_elsewhere)?);
        let welder_zone = file.welder.as_ref().map(|welder| zone(&welder.zone)).transpose()?;
        ValueType::Enum(zones).check(source, &file.people_elsewhere.with("zones".into()))?;
        source.lookup("place", &file.exit, file.places.names())?;

        let blocks: Vec<Block> = file.fixtures.iter().map(Fixture::block).collect();
        let fixtures: Vec<(&str, Block)> =
            file.fixtures.iter().map(|fixture| (fixture.name.as_str(), fixture.block())).collect();
        file.barriers.iter().try_for_each(|barrier| barrier.check(source, &fixtures))?;
        file.scanners.iter().try_for_each(|scanner| scanner.check(source, &fixtures, *file.tick))?;
        file.switches.iter().try_for_each(|switch| switch.check(source))?;

        let people = People::load(&library.follow(FileKind::People, opened, &file.people)?.source)?;
        let arm = Arm::new(Robot::follow(opened, &file.robot, library)?, &file.robot, file.bench.workpiece);
        let program = Program::plan(source, &file, &arm, &fixtures)?;
        let regions = &file.modes.pflim.regions;
        let limits = regions.iter().map(|region| people.limits(*region));
        let speeds = limits.flat_map(|limits| arm.impactors().map(|impactor| limits.allowed_free_speed(&impactor)));
        let force_limited_speed =
            speeds.reduce(f64::min).ok_or_else(|| source.error_at(regions, "name at least one body region"))?;
        let has_contact_area = arm.impactors().iter().any(|impactor| impactor.area.is_some());
        if let Some(region) = people.lacks_pressure().filter(|_| has_contact_area) {
            let message =
                format!("the cell gives a `contact_area`, but this body model has no `pressure` for {region:?}");
            let help = "give each region a `pressure` in N/cm², as the built-in `adults` does".to_owned();
            return Err(source.error_at(&file.people, message).with_help(help));
        }

        let (signals, wiring) = wire(source, &file, Type::enumeration(&program.actions))?;
        let fans = file.scanners.iter().map(|scanner| scanner.teach(&blocks)).collect();
        let mut cell = Self {
            watchdog_timeout: file.watchdog_timeout(source)?,
            file,
            people,
            arm,
            program,
            blocks,
            fans,
            force_limited_speed,
            welder_zone,
            people_elsewhere,
            tool_elsewhere,
            signals,
            wiring,
        };
        cell.check_places(source, &cell.file.places)?;
        cell.allow_for_clamping();
        Ok(cell)
    }

    /// How many steps the controller can take in a tick. Two steps' time is kept back for its closing messages.
    pub fn firings(&self) -> u32 {
        (self.tick().nanos() / self.file.controller_step.nanos() - 2).min(10_000) as u32
    }

    /// The names of the barriers, the scanners and the switches, in that order.
    pub fn sensors(&self) -> impl Iterator<Item = &Text> {
        let barriers = self.file.barriers.iter().map(|barrier| &barrier.name);
        barriers
            .chain(self.file.scanners.iter().map(|scanner| &scanner.name))
            .chain(self.file.switches.iter().map(|switch| &switch.name))
    }

    pub fn tick(&self) -> Time {
        *self.file.tick
    }

    /// The fixtures, and room for a tall person at each place and at the robot's base.
    pub fn outline(&self) -> impl Iterator<Item = Block> {
        let places =
            self.file.places.iter().map(|(_, place)| place.at.0.extend(0.0)).chain([self.file.robot.base.at.0]);
        places
            .map(|at| Capsule::new(at.with_z(0.25), at.with_z(1.65), 0.25).bounds())
            .chain(self.blocks.iter().copied())
    }

    /// A box around the [`outline`](Self::outline).
    pub fn extent(&self) -> Block {
        self.outline().fold(Block::EMPTY, |all, block| all.union(&block))
    }

    pub fn zone_of_tool(&self, tool: DVec3) -> usize {
        self.file.zone_of_tool(tool).unwrap_or(self.tool_elsewhere)
    }

    /// As bits, of which at least one is set.
    pub fn zones_of_person(&self, limbs: &[Capsule]) -> u64 {
        let holds_person =
            |zone: &Zone| zone.people.iter().any(|area| limbs.iter().any(|limb| area.holds_part_of(limb)));
        let zones = self.file.zones.iter().enumerate().filter(|(_, zone)| holds_person(zone));
        zones.map(|(index, _)| 1 << index).reduce(|all, bit| all | bit).unwrap_or(1 << self.people_elsewhere)
    }
}
