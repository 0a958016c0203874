//! Machines: each is a cycle of timed states, with hazards that are live in some of them.
//!
//! No kind of machine has code of its own. A robot's program says when one runs.

use glam::DVec3;
use serde::Deserialize;

use super::signal_names::{HazardSignalNames, MachineSignalNames};
use super::signals::MachineState;
use super::signals::PartKind;
use super::stations::Stations;
use super::zones::Zones;
use crate::base::expr::Type;
use crate::base::geometry::{Block, Capsule};
use crate::base::source::{Result, Source, Text};
use crate::base::time::Time;
use crate::base::units::{Length, Point};
use crate::controller::ValueType;

/// What a machine's state is called between its cycles.
const IDLE: &str = "idle";
/// And while a stop keeps it from finishing a cycle that it was left to do by itself.
const HALTED: &str = "halted";
const MAX_HAZARDS: usize = 16;

#[derive(Deserialize)]
#[serde(rename = "Machine", deny_unknown_fields)]
pub struct MachineFile {
    pub name: Text,
    #[serde(default)]
    look: MachineLook,
    /// Where it works on a part that a robot holds.
    at: Option<Point>,
    /// Or else the station in which its part lies.
    station: Option<Text>,
    zone: Option<Text>,
    pub activity: Option<Text>,
    makes: Option<Text>,
    reaction_time: Time,
    cycle: Vec<StateFile>,
    hazards: Vec<Hazard>,
    #[serde(default)]
    pub signals: MachineSignalNames,
}

#[derive(Deserialize)]
#[serde(rename = "State", deny_unknown_fields)]
struct StateFile {
    state: Text,
    time: Time,
    #[serde(default)]
    live: Vec<Text>,
}

/// What is drawn at a machine's work point. It changes nothing in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub enum MachineLook {
    #[default]
    Plain,
    SpotWelder,
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub name: Text,
    #[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer draws it"))]
    pub look: MachineLook,
    pub work_point: DVec3,
    /// None if a robot holds the part.
    pub station: Option<usize>,
    /// It is engaged while its robot's tool is in this zone. With none, it is engaged while it has a task.
    pub zone: Option<usize>,
    /// What it turns its part into.
    pub makes: Option<PartKind>,
    /// From a command until it acts.
    pub reaction_time: Time,
    /// There is at least one state.
    pub cycle: Vec<State>,
    state_names: Vec<Text>,
    pub hazards: Vec<Hazard>,
}

#[derive(Clone, Debug)]
pub struct State {
    pub time: Time,
    /// The hazards that are live in it, by their positions among the machine's.
    pub live: Vec<usize>,
    /// By hazard: the share of its way that it moves in a second. It is negative on the way back.
    pub pace: Vec<f64>,
}

/// While it is live, it injures any part of a body that is in its space.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hazard {
    pub name: Text,
    pub space: HazardSpace,
    /// How long it stays live after the machine has left a state in which it was.
    pub run_down: Time,
    pub moves: Option<Travel>,
    #[serde(default)]
    pub signals: HazardSignalNames,
}

/// Of a hazard that slides, such as a door or a ram. It takes the whole of each state for its way.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Travel {
    pub by: Point,
    out: Text,
    back: Text,
}

impl Hazard {
    /// At a share of its way.
    pub fn space_at(&self, position: f64) -> HazardSpace {
        let shift = self.moves.as_ref().map_or(DVec3::ZERO, |travel| travel.by.0 * position);
        match self.space {
            HazardSpace::Sphere(Point(centre), radius) => HazardSpace::Sphere(Point(centre + shift), radius),
            HazardSpace::Box(Point(a), Point(b)) => HazardSpace::Box(Point(a + shift), Point(b + shift)),
        }
    }

    /// A space that holds it wherever it is.
    pub fn swept(&self) -> HazardSpace {
        if self.moves.is_none() {
            return self.space;
        }
        let Block { min, max } = self.space.bounds().union(&self.space_at(1.0).bounds());
        HazardSpace::Box(Point(min.as_dvec3()), Point(max.as_dvec3()))
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub enum HazardSpace {
    /// By its centre and its radius.
    Sphere(Point, Length),
    /// Along the axes, by two opposite corners.
    Box(Point, Point),
}

impl HazardSpace {
    pub fn bounds(&self) -> Block {
        match *self {
            Self::Sphere(centre, radius) => Capsule::new(centre.0, centre.0, radius.0).bounds(),
            Self::Box(Point(a), Point(b)) => Block { min: a.min(b).as_vec3(), max: a.max(b).as_vec3() },
        }
    }

    pub fn holds_part_of(&self, limb: &Capsule) -> bool {
        match *self {
            Self::Sphere(centre, radius) => f64::from(limb.distance_to_point(centre.0.as_vec3())) <= radius.0,
            Self::Box(..) => self.bounds().touches(limb),
        }
    }
}

impl Machine {
    pub fn new(source: &Source, file: &MachineFile, stations: &Stations, zones: &Zones) -> Result<Self> {
        let name = &file.name;
        let station = file.station.as_ref().map(|station| stations.find(source, station)).transpose()?;
        let work_point = match (file.at, station) {
            (Some(at), None) => at.0,
            (None, Some(station)) => stations.position(station),
            _ => {
                let help = "`at` is where a robot holds a part for it, and `station` where a part lies in it";
                let error = source.error_at(name, format!("`{name}` needs either `at` or `station`"));
                return Err(error.with_help(help.to_owned()));
            }
        };
        if !(1..64).contains(&file.cycle.len()) || file.hazards.len() > MAX_HAZARDS {
            let message = format!("`{name}` needs a cycle of 1 to 63 states, and at most {MAX_HAZARDS} hazards");
            return Err(source.error_at(name, message));
        }
        let state_names: Vec<Text> = file.cycle.iter().map(|state| state.state.clone()).collect();
        for Travel { out, back, .. } in file.hazards.iter().filter_map(|hazard| hazard.moves.as_ref()) {
            if source.lookup("state", out, &state_names)? == source.lookup("state", back, &state_names)? {
                return Err(source.error_at(back, "it can't move out and back in one state"));
            }
        }
        let machine = Self {
            name: name.clone(),
            look: file.look,
            work_point,
            station,
            zone: file.zone.as_ref().map(|zone| source.lookup("zone", zone, zones.names())).transpose()?,
            makes: file.makes.as_ref().map(|kind| stations.find_kind(source, kind)).transpose()?,
            reaction_time: file.reaction_time,
            cycle: file.cycle.iter().map(|state| state.resolve(source, &file.hazards)).collect::<Result<_>>()?,
            state_names,
            hazards: file.hazards.clone(),
        };
        machine.check_hazards(source)?;
        Ok(machine)
    }

    /// The type of the signal that shows its state.
    pub fn states(&self, source: &Source, works_by_itself: bool) -> Result<Type> {
        let mut names = vec![self.name.with(IDLE.into())];
        names.extend_from_slice(&self.state_names);
        if works_by_itself {
            names.push(self.name.with(HALTED.into()));
        }
        ValueType::Enum(names).check(source, &self.name)
    }

    /// The value of that signal that follows those of its cycle.
    pub fn halted(&self) -> MachineState {
        MachineState::InCycle(self.cycle.len())
    }

    /// A hazard that is never live would make every run look safe.
    fn check_hazards(&self, source: &Source) -> Result<()> {
        source.require_distinct("hazard", self.hazards.iter().map(|hazard| &hazard.name))?;
        for (index, Hazard { name, .. }) in self.hazards.iter().enumerate() {
            if !self.cycle.iter().any(|state| state.live.contains(&index)) {
                let error = source.error_at(name, format!("`{name}` is live in no state of `{}`", self.name));
                return Err(error.with_help(format!("add `live: [\"{name}\"]` to the states in which it can hurt")));
            }
        }
        Ok(())
    }
}

impl StateFile {
    fn resolve(&self, source: &Source, hazards: &[Hazard]) -> Result<State> {
        let find = |name| source.lookup("hazard", name, hazards.iter().map(|hazard| &hazard.name));
        let pace = |hazard: &Hazard| match &hazard.moves {
            Some(travel) if *travel.out == *self.state => 1.0 / self.time.seconds().max(1e-9),
            Some(travel) if *travel.back == *self.state => -1.0 / self.time.seconds().max(1e-9),
            _ => 0.0,
        };
        Ok(State {
            time: self.time,
            pace: hazards.iter().map(pace).collect(),
            live: self.live.iter().map(find).collect::<Result<_>>()?,
        })
    }
}
