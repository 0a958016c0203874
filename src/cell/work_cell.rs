//! A work cell: all that is worked out from its file, once for all runs.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use glam::DVec2;

use super::declaration::{Equipment, declare_signals};
use super::duties::{Duty, Parties, Target};
use super::file::CellFile;
use super::fixture::Fixture;
use super::floor::Place;
use super::format_1::in_current_format;
use super::light::Light;
use super::machine::Machine;
use super::modes::Modes;
use super::people::People;
use super::robots::{Robot, Surroundings, anvils, load_robots};
use super::route::shortest_route;
use super::safeguards::Leaf;
use super::safeguards::{Fan, Safeguard, Site, read_safeguards};
use super::shapes::ShapeReader;
use super::signals::Signals;
use super::stations::Stations;
use super::walkways::{Walking, Walkways};
use super::wiring::Wiring;
use super::zones::Zones;
use crate::base::boxing::bounds_of;
use crate::base::geometry::{Block, Capsule};
use crate::base::solid::Solid;
use crate::base::source::{Entries, FileKind, Library, Opened, Result, Source, Text};
use crate::base::time::Time;
use crate::base::units::Distance;

/// Longer ticks would let a whole state of a machine, or a braking arm, slip between two of them.
const TICKS: RangeInclusive<Time> = Time::from_nanos(100_000)..=Time::from_nanos(100_000_000);
const USUAL_TICK: Time = Time::from_nanos(10_000_000);
/// How many rows must have time to fire within a tick, and how many have unless the cell says otherwise.
const MIN_STEPS_PER_TICK: u32 = 20;
const USUAL_STEPS_PER_TICK: i64 = 500;
/// Unless the cell says otherwise, the watchdog waits this long, or this many scans if those take longer. Assumed.
const WATCHDOG_TIMEOUT: Time = Time::from_nanos(100_000_000);
const WATCHDOG_SCANS: u32 = 3;
/// Of all fixtures together. A mesh has several.
const MAX_SOLIDS: usize = 5000;
/// The stature that a place must have room for where no operator is named, in metres.
const TYPICAL_STATURE: f64 = 1.755;

#[derive(Clone, Debug)]
pub struct Cell {
    pub name: String,
    tick: Time,
    /// The time that one row of a table takes to fire.
    pub controller_step: Time,
    /// How long a sensor may give no sign of life.
    pub watchdog_timeout: Time,
    pub people: People,
    pub walking: Walking,
    /// Worked out when it is first needed.
    walkways: Arc<OnceLock<Walkways>>,
    pub fixtures: Vec<Fixture>,
    /// The fixtures' boxes.
    pub solids: Vec<Solid>,
    pub places: Entries<Place>,
    /// The place that people leave to.
    pub exit: Option<Text>,
    pub zones: Zones,
    pub stations: Stations,
    /// There is at least one.
    pub robots: Vec<Robot>,
    pub machines: Vec<Machine>,
    pub safeguards: Vec<Safeguard>,
    /// What the safeguards must cause.
    pub duties: Vec<Duty>,
    pub lights: Vec<Light>,
    pub modes: Modes,
    /// A body part with less room than this between it and a fixture, the floor or a part can't give way.
    pub clamping_room: Distance,
    pub signals: Signals,
    pub wiring: Wiring,
}

impl Cell {
    pub fn load(opened: &Opened, library: &mut Library) -> Result<Self> {
        let _span = tracing::info_span!("cell", file = opened.source.name()).entered();
        let opened = &Opened { source: in_current_format(&opened.source)?, ..opened.clone() };
        let source = &*opened.source;
        let file = CellFile::read(source)?;

        let tick = tick(source, &file)?;
        let controller_step = controller_step(source, &file, tick)?;
        let people_elsewhere = file.people_elsewhere.as_ref();
        let zones = Zones::new(source, &file.name, &file.zones, people_elsewhere, file.tool_elsewhere.as_ref())?;
        if let Some(exit) = &file.exit {
            source.lookup("place", exit, file.places.names())?;
        }
        let mut shapes = ShapeReader::of(opened);
        let stations = Stations::new(source, &file.name, file.parts.as_ref(), &file.stations, &mut shapes, library)?;
        let machines = file.machines.iter().map(|machine| Machine::new(source, machine, &stations, &zones));
        let machines = machines.collect::<Result<Vec<_>>>()?;
        let fixtures = file.fixtures.iter().map(|fixture| Fixture::new(source, fixture, &mut shapes, library));
        let fixtures = fixtures.collect::<Result<Vec<_>>>()?;
        let solids: Vec<Solid> = fixtures.iter().flat_map(|fixture| fixture.solids.iter().copied()).collect();
        source.require_short("fixtures", &solids, MAX_SOLIDS)?;
        let site = Site { source, fixtures: &fixtures, solids: &solids, tick };
        let safeguards = read_safeguards(&file.safeguards, &site)?;

        let people = People::load(&library.follow(FileKind::People, opened, &file.people)?.source)?;
        let surroundings = Surroundings {
            source,
            fixtures: &fixtures,
            solids: &solids,
            zones: &zones,
            stations: &stations,
            machines: &machines,
            people: &people,
            force_limiting: file.modes.pflim.as_ref(),
            clamping_room: file.ground_truth.clamping_room,
        };
        let robots = load_robots(&file.robots, &surroundings, opened, &mut shapes, library)?;
        let duties = Parties { source, robots: &robots, machines: &machines, safeguards: &safeguards }.duties()?;
        require_pressure_limits(source, &file, &robots, &people)?;

        let equipment = Equipment {
            file: &file,
            zones: &zones,
            stations: &stations,
            robots: &robots,
            machines: &machines,
            safeguards: &safeguards,
            duties: &duties,
        };
        let (signals, wiring) = declare_signals(source, &equipment)?;
        tracing::info!(robots = robots.len(), machines = machines.len(), safeguards = safeguards.len(), "loaded");
        let cell = Self {
            watchdog_timeout: watchdog_timeout(source, &file, &safeguards)?,
            name: file.name.to_string(),
            tick,
            controller_step,
            people,
            walking: file.walking,
            walkways: Arc::default(),
            fixtures,
            solids,
            duties,
            places: file.places,
            exit: file.exit,
            zones,
            stations,
            robots,
            machines,
            safeguards,
            lights: file.lights,
            modes: file.modes,
            clamping_room: file.ground_truth.clamping_room,
            signals,
            wiring,
        };
        cell.check_places(source, &cell.places)?;
        Ok(cell)
    }

    pub fn tick(&self) -> Time {
        self.tick
    }

    /// How many steps the controller can take in a tick. Two steps' time is kept back for its closing messages.
    pub fn firings(&self) -> u32 {
        (self.tick.nanos() / self.controller_step.nanos() - 2).min(10_000) as u32
    }

    /// The robot whose program runs a machine. One that no program runs goes with the first.
    pub fn robot_of(&self, machine: usize) -> usize {
        self.robots.iter().position(|robot| robot.program.runs(machine)).unwrap_or(0)
    }

    /// The robots, and then the machines.
    pub fn targets(&self) -> impl Iterator<Item = Target> + use<> {
        (0..self.robots.len()).map(Target::Robot).chain((0..self.machines.len()).map(Target::Machine))
    }

    /// The stations that must hold a part at the start for the robots to do their job by themselves.
    pub fn infeeds(&self) -> Vec<usize> {
        let mut infeeds = Vec::new();
        for robot in &self.robots {
            let others = || self.robots.iter().filter(|other| *other.name != *robot.name);
            let is_supplied = |station: &usize| others().any(|other| other.program.fills(*station));
            infeeds.extend(robot.program.sources().into_iter().filter(|station| !is_supplied(station)));
        }
        infeeds.sort_unstable();
        infeeds.dedup();
        infeeds
    }

    /// Each safeguard that people must open, by its position among all of them, with its leaf.
    pub fn gates(&self) -> impl Iterator<Item = (usize, &Leaf)> {
        self.safeguards.iter().enumerate().filter_map(|(index, safeguard)| Some((index, safeguard.leaf.as_ref()?)))
    }

    /// Square to the line between two posts, towards the nearest robot.
    pub fn inward(&self, from: DVec2, to: DVec2) -> DVec2 {
        let middle = from.midpoint(to);
        let bases = self.robots.iter().map(|robot| robot.arm.base().truncate());
        let robot = bases.min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle))).expect("a cell has a robot");
        let square = (to - from).perp();
        if square.dot(robot - from) >= 0.0 { square } else { -square }
    }

    pub fn walkways(&self) -> &Walkways {
        self.walkways.get_or_init(|| {
            let mut bounds = self.extent();
            for Safeguard { cover, button, .. } in &self.safeguards {
                let fields = cover.fan().into_iter().flat_map(Fan::seen_parts).flatten();
                let points = cover.outline().into_iter().chain(fields).chain(button.map(|button| button.at.truncate()));
                bounds = bounds.union(&bounds_of(&points.map(|point| point.extend(0.0).as_vec3()).collect::<Vec<_>>()));
            }
            Walkways::new(&bounds, &self.solids)
        })
    }

    /// Each safeguard that scans the floor, by its position among all of them, with its rays.
    pub fn fans(&self) -> impl Iterator<Item = (usize, &Fan)> {
        self.safeguards.iter().enumerate().filter_map(|(index, safeguard)| Some((index, safeguard.cover.fan()?)))
    }

    pub fn exit_place(&self) -> Option<&Place> {
        let exit = self.exit.as_ref()?;
        self.places.iter().find(|(name, _)| **name == **exit).map(|(_, place)| place)
    }

    /// What a body part can be clamped against, with parts lying in `full_stations`.
    pub fn anvils(&self, full_stations: impl IntoIterator<Item = usize>) -> Vec<Solid> {
        anvils(&self.solids, &self.stations, full_stations)
    }

    /// The fixtures, and room for a tall person at each place and at each robot's base.
    pub fn outline(&self) -> impl Iterator<Item = Block> {
        let places = self.places.values().map(|place| place.at.0.extend(0.0));
        let bases = self.robots.iter().map(|robot| robot.arm.base());
        let people = places.chain(bases).map(|at| Capsule::new(at.with_z(0.25), at.with_z(1.65), 0.25).bounds());
        people.chain(self.solids.iter().map(|solid| solid.bounds))
    }

    /// A box around the [`outline`](Self::outline).
    pub fn extent(&self) -> Block {
        Block::around(self.outline())
    }

    /// The fixture that a person of this stature would meet on the straight way between two points.
    pub fn obstacle(&self, from: DVec2, to: DVec2, stature: f64) -> Option<&Fixture> {
        let way = Capsule::new(from.extend(0.0), to.extend(0.0), self.people.body(stature).half_shoulders);
        let is_in_the_way = |solid: &Solid| {
            let Block { min, max } = solid.bounds;
            let is_at_body_height = f64::from(min.z) < stature && max.z > 0.0;
            is_at_body_height && solid.touches_in_plan(&way)
        };
        self.fixtures.iter().find(|fixture| fixture.solids.iter().any(is_in_the_way))
    }

    /// The points that a person of this stature must be given to get to `goal`, if they can. One who finds their own
    /// way needs only the goal, and any other the [`shortest_route`].
    pub fn route(
        &self,
        start: DVec2,
        goal: DVec2,
        waypoints: impl IntoIterator<Item = DVec2>,
        stature: f64,
    ) -> Option<Vec<DVec2>> {
        if self.walking == Walking::Aware {
            return self.walkways().connects(start, goal).then(|| vec![goal]);
        }
        shortest_route(start, goal, waypoints, |from, to| self.obstacle(from, to, stature).is_none())
    }

    /// Refuses a place, from `source`, at which there is no room to stand.
    pub fn check_places(&self, source: &Source, places: &Entries<Place>) -> Result<()> {
        for (name, place) in places.iter() {
            if let Some(fixture) = self.obstacle(place.at.0, place.at.0, TYPICAL_STATURE) {
                let message = format!("a person at `{name}` would stand inside the {}", fixture.name);
                return Err(source.error_at(name, message));
            }
        }
        Ok(())
    }
}

fn tick(source: &Source, file: &CellFile) -> Result<Time> {
    let Some(tick) = &file.tick else { return Ok(USUAL_TICK) };
    if !TICKS.contains(tick) {
        return Err(source.error_at(tick, format!("the tick must be from {} to {} s", TICKS.start(), TICKS.end())));
    }
    Ok(**tick)
}

fn controller_step(source: &Source, file: &CellFile, tick: Time) -> Result<Time> {
    let Some(step) = &file.controller_step else { return Ok(Time::from_nanos(tick.nanos() / USUAL_STEPS_PER_TICK)) };
    if **step == Time::ZERO || **step * MIN_STEPS_PER_TICK > tick {
        let message =
            format!("a controller's step must take more than 0 s, and {MIN_STEPS_PER_TICK} must fit in a tick");
        return Err(source.error_at(step, message));
    }
    Ok(**step)
}

fn watchdog_timeout(source: &Source, file: &CellFile, safeguards: &[Safeguard]) -> Result<Time> {
    let period = safeguards.iter().map(|safeguard| safeguard.period).max().unwrap_or_default();
    let Some(timeout) = &file.watchdog_timeout else { return Ok(WATCHDOG_TIMEOUT.max(period * WATCHDOG_SCANS)) };
    if **timeout < period {
        return Err(source.error_at(timeout, format!("the watchdog would trip between two scans, {period} s apart")));
    }
    Ok(**timeout)
}

fn require_pressure_limits(source: &Source, file: &CellFile, robots: &[Robot], people: &People) -> Result<()> {
    let mut impactors = robots.iter().flat_map(|robot| robot.arm.impactors());
    let has_contact_area = impactors.any(|impactor| impactor.area.is_some());
    match people.lacks_pressure() {
        Some(region) if has_contact_area => {
            let message =
                format!("the cell gives a `contact_area`, but this body model has no `pressure` for {region:?}");
            let help = "give each region a `pressure` in N/cm², as the built-in `adults` does".to_owned();
            Err(source.error_at(&file.people, message).with_help(help))
        }
        _ => Ok(()),
    }
}
