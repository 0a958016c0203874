//! The scripts of two people who act out a counterexample, written as a scenario. Times are in seconds.

use std::collections::VecDeque;
use std::path::Path;

use glam::DVec2;

use super::rewrite::reference;
use crate::base::source::{Error, FileKind, Format, Result, quoted};
use crate::cell::{Cell, Fan};
use crate::twin::{NO_CONTROLLER, Setup};

const STATURE: f64 = 1.755;
const WALKING_SPEED: f64 = 1.4;
/// How long a person is taken to stay before the next step.
pub const DWELL: f64 = 1.0;
/// What the cell gets to finish in.
const SPARE_TIME: f64 = 60.0;

pub struct Scripts<'a> {
    cell: &'a Cell,
    /// When the next step is due.
    pub time: f64,
    /// The distribution of each wait, as RON.
    waits: Vec<String>,
    /// Made for the first reach.
    reacher: Option<Reacher>,
    walker: Person,
}

struct Reacher {
    person: Person,
    station: usize,
    is_reaching: bool,
}

/// Places go by their positions among the cell's.
struct Person {
    start: usize,
    place: usize,
    steps: Vec<String>,
    /// When the steps so far are done.
    time: f64,
}

impl Person {
    fn at(place: usize) -> Self {
        Self { start: place, place, steps: Vec::new(), time: 0.0 }
    }

    /// Adds a wait and a step that lasts `seconds`, to be done `by` about that time. Returns when the next step can be.
    fn act(&mut self, step: String, seconds: f64, by: f64, waits: &mut Vec<String>) -> f64 {
        let wait = (by - seconds - self.time).max(0.0);
        let name = quoted(&format!("wait {}", waits.len() + 1));
        let least = (0.7 * wait - DWELL).max(0.0);
        let most = 1.3 * wait + DWELL;
        waits.push(format!("Uniform(name: {name}, min: {least:.1}, max: {most:.1})"));
        self.steps.extend([format!("Wait({name})"), step]);
        self.time += wait + seconds;
        self.time + DWELL
    }
}

impl<'a> Scripts<'a> {
    pub fn new(cell: &'a Cell) -> Self {
        let is_exit = |place: &str| cell.exit.as_ref().is_some_and(|exit| **exit == place);
        let exit = cell.places.names().position(|place| is_exit(place)).unwrap_or(0);
        Self { cell, time: 0.0, waits: Vec::new(), reacher: None, walker: Person::at(exit) }
    }

    pub fn is_empty(&self) -> bool {
        self.waits.is_empty()
    }

    pub fn set_reaching(&mut self, is_reaching: bool) -> Result<()> {
        if is_reaching && self.reacher.is_none() {
            self.reacher = Some(self.nearest_reacher()?);
        }
        let Some(reacher) = self.reacher.as_mut().filter(|reacher| reacher.is_reaching != is_reaching) else {
            return Ok(());
        };
        reacher.is_reaching = is_reaching;
        let station = quoted(self.cell.stations.name(reacher.station));
        let step = if is_reaching { format!("Reach({station})") } else { "Withdraw".into() };
        self.time = reacher.person.act(step, self.cell.people.reach_time.seconds(), self.time, &mut self.waits);
        Ok(())
    }

    /// To where a scanner's `signal` reads `field`. For 0, that is the exit.
    pub fn walk_into_field(&mut self, signal: &str, fan: &Fan, field: usize) -> Result<()> {
        let reads = |place: usize| {
            let point = self.position(place);
            fan.fields_entered(0, point, point.distance(fan.origin.truncate())).innermost()
        };
        let route = self.route(|place| if field == 0 { place == self.walker.start } else { reads(place) == field });
        let route = route
            .ok_or_else(|| Error::new(format!("the cell has no place in reach where `{signal}` reads {field}")))?;
        self.walk(&route);
        Ok(())
    }

    pub fn leave(&mut self) {
        let route = self.route(|place| place == self.walker.start).unwrap_or_default();
        self.walk(&route);
    }

    fn position(&self, place: usize) -> DVec2 {
        let (_, place) = &self.cell.places[place];
        place.at.0
    }

    fn place_name(&self, place: usize) -> String {
        let (name, _) = &self.cell.places[place];
        quoted(name)
    }

    /// At the place and for the station that are nearest to each other.
    fn nearest_reacher(&self) -> Result<Reacher> {
        let body = self.cell.people.body(STATURE);
        let mut nearest = None;
        let mut least_distance = f64::INFINITY;
        for place in 0..self.cell.places.len() {
            for station in 0..self.cell.stations.count() {
                let target = self.cell.stations.hand_target(station);
                let way = target.truncate() - self.position(place);
                if way.length() < least_distance
                    && body.lean_to_reach(self.position(place), way.to_angle(), target).is_ok()
                {
                    least_distance = way.length();
                    nearest = Some(Reacher { person: Person::at(place), station, is_reaching: false });
                }
            }
        }
        nearest.ok_or_else(|| Error::new("the cell has no place from which a station is in reach"))
    }

    /// The walker's way over the fewest places to one that is wanted.
    fn route(&self, is_wanted: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let start = self.walker.place;
        if start >= self.cell.places.len() {
            return None;
        }
        let mut queue = VecDeque::from([(start, Vec::new())]);
        let mut seen = vec![start];
        while let Some((here, route)) = queue.pop_front() {
            if is_wanted(here) {
                return Some(route);
            }
            for next in 0..self.cell.places.len() {
                if !seen.contains(&next)
                    && self.cell.obstacle(self.position(here), self.position(next), STATURE).is_none()
                {
                    seen.push(next);
                    queue.push_back((next, [&route[..], &[next]].concat()));
                }
            }
        }
        None
    }

    fn walk(&mut self, route: &[usize]) {
        if route.is_empty() {
            return;
        }
        let mut seconds = 0.0;
        for &next in route {
            seconds += self.position(self.walker.place).distance(self.position(next)) / WALKING_SPEED;
            self.walker.place = next;
        }
        let names: Vec<_> = route.iter().map(|place| self.place_name(*place)).collect();
        self.time = self.walker.act(format!("WalkTo([{}])", names.join(", ")), seconds, self.time, &mut self.waits);
    }

    /// It is to be saved at `path`.
    pub fn scenario(&self, setup: &Setup, path: &Path) -> String {
        let mut text = "// A model checker's counterexample, as scripts.\nScenario(\n".to_owned();
        text += &format!("    format: {},\n    name: \"counterexample\",\n", Format::CURRENT);
        for (field, kind) in [("cell", FileKind::Cell), ("requirements", FileKind::Requirements)] {
            if let Some(file) = reference(setup, kind, path) {
                text += &format!("    {field}: {file},\n");
            }
        }
        let controller = reference(setup, FileKind::Controller, path).unwrap_or_else(|| quoted(NO_CONTROLLER));
        text += &format!("    controller: {controller},\n");
        text += &format!("    time_limit: {:.0},\n    vary: [\n", 2.0 * self.time + SPARE_TIME);
        for wait in &self.waits {
            text += &format!("        {wait},\n");
        }
        let loaded: Vec<_> =
            setup.scenario.loaded.iter().map(|station| quoted(self.cell.stations.name(*station))).collect();
        text += &format!(
            "    ],\n    process: (start: 0, loaded: [{}], cycles: 1),\n    operators: [\n",
            loaded.join(", ")
        );
        if let Some(reacher) = &self.reacher {
            text += &self.operator("reacher", &reacher.person);
        }
        if !self.walker.steps.is_empty() {
            text += &self.operator("walker", &self.walker);
        }
        text + "    ],\n)\n"
    }

    fn operator(&self, name: &str, person: &Person) -> String {
        let start = self.place_name(person.start);
        let figures = format!("name: \"{name}\", start: {start}, stature: {STATURE}, walking_speed: {WALKING_SPEED}");
        format!("        ({figures},\n         script: [{}]),\n", person.steps.join(", "))
    }
}
