//! Turns a model checker's counterexample into operators' scripts.
//!
//! Only the cell's safeguards carry over. Where the path breaks a light barrier, one person reaches to a receptacle;
//! where it changes a scanner's field, another walks to a place in that field. Each is timed for when the arm is where
//! the path has it. A model has no clock, so the waits are left to vary, for a search to settle.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value as Json;

use super::rewrite::reference;
use crate::campaign::{Run, draw_case};
use crate::scene::Cell;
use crate::source::{Error, FileKind, Result, Source, quoted};
use crate::twin::{NO_CONTROLLER, Setup};

const STATURE: f64 = 1.755;
const WALKING_SPEED: f64 = 1.4;
/// How long a person is taken to stay before the next step, and the time that the cell gets to finish, in seconds.
const DWELL: f64 = 1.0;
const SPARE_TIME: f64 = 60.0;

/// What `check --json` and `synth --verify --json` print.
#[derive(Deserialize)]
struct Verdicts {
    #[serde(rename = "format")]
    _format: Option<crate::source::Format>,
    path: Option<Trail>,
    #[serde(default)]
    results: Vec<Verdicts>,
}

#[derive(Deserialize)]
struct Trail {
    start: IndexMap<String, Json>,
    steps: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    changes: IndexMap<String, Json>,
}

#[derive(Default)]
struct Person {
    /// By its number among the cell's places.
    start: usize,
    place: usize,
    steps: Vec<String>,
    /// When the steps so far are done.
    time: f64,
}

struct Writer<'a> {
    cell: &'a Cell,
    vary: Vec<String>,
}

fn number(value: &Json) -> Option<usize> {
    value.as_bool().map(usize::from).or(value.as_u64().map(|number| number as usize))
}

/// A scenario for the set-up's cell, requirements and table, to be saved at `path`, whose folder must exist.
pub fn scenario_from_path(setup: &Setup, verdicts: &Source, path: &Path) -> Result<String> {
    let Verdicts { path: own, results, .. } = verdicts.parse_json()?;
    let none = || {
        Error::new(format!("{} holds no path", verdicts.name()))
            .with_help("save the --json output of a `check` or a `synth --verify` that fails".to_owned())
    };
    let trail = own.or(results.into_iter().find_map(|result| result.path)).ok_or_else(none)?;
    let (cell, wiring) = (&setup.scenario.cell, &setup.scenario.cell.wiring);
    let name = |slot: usize| cell.signals.scope.variable(slot).name;
    let mut writer = Writer { cell, vary: Vec::new() };
    let exit = cell.file.places.names().position(|place| **place == *cell.file.exit).unwrap_or(0);
    let (mut reacher, mut walker, mut receptacle) =
        (None, Person { start: exit, place: exit, ..Person::default() }, "");
    let (mut stays, mut time, mut is_reaching) = (arm_stays(setup), 0f64, false);
    for changes in [&trail.start].into_iter().chain(trail.steps.iter().map(|step| &step.changes)) {
        let changed = |slot: usize| changes.get(name(slot)).and_then(number);
        if let Some(zone) = changed(wiring.robot_location.slot())
            && let Some(at) = stays.iter().position(|(own, _)| *own == zone)
        {
            stays.drain(..at);
            time = time.max(stays[0].1);
        }
        if let Some(is_broken) = wiring
            .barriers
            .iter()
            .find_map(|barrier| changed(barrier.slot()))
            .map(|value| value != 0)
            .filter(|is_broken| *is_broken != is_reaching)
        {
            if reacher.is_none() {
                let place;
                (place, receptacle) = writer.reaching_place()?;
                reacher = Some(Person { start: place, place, ..Person::default() });
            }
            is_reaching = is_broken;
            let step = if is_broken { format!("Reach({})", quoted(receptacle)) } else { "Withdraw".into() };
            reacher
                .iter_mut()
                .for_each(|person| time = writer.act(person, step.clone(), cell.people.reach_time.seconds(), time));
        }
        if let Some((scanner, field)) =
            wiring.scanners.iter().enumerate().find_map(|(at, scanner)| Some((at, changed(scanner.field.slot())?)))
        {
            let route = writer.route(walker.place, |place| {
                if field == 0 { place == exit } else { writer.field_at(scanner, place) == field }
            });
            let unreachable = || {
                Error::new(format!(
                    "the cell has no place in reach where `{}` reads {field}",
                    name(wiring.scanners[scanner].field.slot())
                ))
            };
            time = writer.walk(&mut walker, &route.ok_or_else(unreachable)?, time);
        }
    }
    if writer.vary.is_empty() {
        return Err(Error::new(format!(
            "the path in {} changes none of the cell's barriers and scanners",
            verdicts.name()
        )));
    }
    let route = writer.route(walker.place, |place| place == exit).unwrap_or_default();
    time = writer.walk(&mut walker, &route, time + 4.0 * DWELL);
    reacher
        .iter_mut()
        .filter(|_| is_reaching)
        .for_each(|person| time = writer.act(person, "Withdraw".into(), 0.0, time));
    let people = [("reacher", reacher), ("walker", Some(walker))]
        .into_iter()
        .filter_map(|(name, person)| Some((name, person.filter(|person| !person.steps.is_empty())?)));
    Ok(writer.scenario(setup, people.collect(), 2.0 * time + SPARE_TIME, path))
}

/// The zones that the arm goes through when nobody is there, each with a time in the middle of its stay.
fn arm_stays(setup: &Setup) -> VecDeque<(usize, f64)> {
    let unattended = Arc::new(setup.unattended());
    let scenario = &unattended.scenario;
    let case = draw_case(scenario, 0, 0);
    let start = scenario.process_start.value(&case.values).max(0.0);
    let slot = scenario.cell.wiring.robot_location.slot();
    let trace = Run::new(&unattended, case).trace;
    let changes = trace.signals[slot].changes();
    let ends = changes.iter().skip(1).map(|(time, _)| *time).chain([trace.end]);
    changes
        .iter()
        .zip(ends)
        .map(|((from, zone), to)| (*zone as usize, (from.seconds().max(start).midpoint(to.seconds()) - start).max(0.0)))
        .collect()
}

impl<'a> Writer<'a> {
    fn position(&self, place: usize) -> glam::DVec2 {
        self.cell.file.places[place].1.at.0
    }

    fn field_at(&self, scanner: usize, place: usize) -> usize {
        let scanner = &self.cell.file.scanners[scanner];
        scanner.field_at(self.position(place).distance(scanner.origin().truncate().as_dvec2()))
    }

    /// The place and receptacle that are nearest to each other.
    fn reaching_place(&self) -> Result<(usize, &'a str)> {
        let (bench, body) = (&self.cell.file.bench, self.cell.people.body(STATURE));
        let pairs =
            (0..self.cell.file.places.len()).flat_map(|place| (0..bench.receptacles.len()).map(move |at| (place, at)));
        let way = |(place, at): &(usize, usize)| bench.hand_target(*at).truncate() - self.position(*place);
        let reaching = pairs.filter(|pair| {
            body.lean_to_reach(self.position(pair.0), way(pair).to_angle(), bench.hand_target(pair.1)).is_ok()
        });
        let nearest = reaching.min_by(|a, b| way(a).length().total_cmp(&way(b).length()));
        nearest
            .map(|(place, at)| (place, bench.receptacles[at].0.as_str()))
            .ok_or_else(|| Error::new("the cell has no place from which a receptacle is in reach"))
    }

    /// The way over the fewest places to one that is wanted.
    fn route(&self, from: usize, is_wanted: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let (mut queue, mut seen) = (VecDeque::from([(from, Vec::new())]), vec![from]);
        while let Some((here, route)) = queue.pop_front() {
            if is_wanted(here) {
                return Some(route);
            }
            for next in 0..self.cell.file.places.len() {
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

    fn walk(&mut self, person: &mut Person, route: &[usize], by: f64) -> f64 {
        let Some(&last) = route.last() else { return by };
        let legs = [person.place].into_iter().chain(route.iter().copied()).zip(route);
        let seconds = legs.map(|(from, to)| self.position(from).distance(self.position(*to)) / WALKING_SPEED).sum();
        let names: Vec<_> = route.iter().map(|place| quoted(&self.cell.file.places[*place].0)).collect();
        person.place = last;
        self.act(person, format!("WalkTo([{}])", names.join(", ")), seconds, by)
    }

    /// Adds a wait and a step that lasts `seconds`, to be done `by` about that time. Returns when the next step can be.
    fn act(&mut self, person: &mut Person, step: String, seconds: f64, by: f64) -> f64 {
        let (wait, name) = ((by - seconds - person.time).max(0.0), quoted(&format!("wait {}", self.vary.len() + 1)));
        self.vary.push(format!(
            "Uniform(name: {name}, min: {:.1}, max: {:.1})",
            (0.7 * wait - DWELL).max(0.0),
            1.3 * wait + DWELL
        ));
        person.steps.extend([format!("Wait({name})"), step]);
        person.time += wait + seconds;
        person.time + DWELL
    }

    fn scenario(&self, setup: &Setup, people: Vec<(&str, Person)>, seconds: f64, path: &Path) -> String {
        let files =
            [("cell", FileKind::Cell), ("requirements", FileKind::Requirements), ("controller", FileKind::Controller)];
        let named =
            |kind| reference(setup, kind, path).or((kind == FileKind::Controller).then(|| quoted(NO_CONTROLLER)));
        let files: String =
            files.into_iter().filter_map(|(field, kind)| Some(format!("    {field}: {},\n", named(kind)?))).collect();
        let vary: String = self.vary.iter().map(|line| format!("        {line},\n")).collect();
        let loaded: Vec<_> =
            setup.scenario.loaded.iter().map(|at| quoted(&self.cell.file.bench.receptacles[*at].0)).collect();
        let operator = |(name, person): (&str, Person)| {
            let (start, script) = (quoted(&self.cell.file.places[person.start].0), person.steps.join(", "));
            format!(
                "        (name: \"{name}\", start: {start}, stature: {STATURE}, walking_speed: {WALKING_SPEED},\n         script: [{script}]),\n"
            )
        };
        let (loaded, operators) = (loaded.join(", "), people.into_iter().map(operator).collect::<String>());
        format!(
            "// A model checker's counterexample, as scripts.\nScenario(\n    format: 1,\n    name: \"counterexample\",\n{files}    time_limit: {seconds:.0},\n    \
             vary: [\n{vary}    ],\n    process: (start: 0, loaded: [{loaded}], cycles: 1),\n    operators: [\n{operators}    ],\n)\n"
        )
    }
}
