//! The twin agrees with the layout check: a person who takes its worst ways gets to a live hazard only where it says so.

mod random_cell;

use std::fs;
use std::ops::Range;
use std::path::Path;

use glam::DVec2;

use super::*;
use crate::base::source::Library;
use crate::cell::Cell;
use crate::controller::OnUnmodelled;
use crate::layout::{Assessment, Fix, Survey};
use random_cell::RandomCell;

/// The person sets out at each of these moments in turn, so that they arrive at any point of the job. In seconds.
const MOMENTS: u16 = 64;
const BETWEEN_MOMENTS: f64 = 0.2;
/// They are at full speed within this, and walk on for this much past the edge of the hazard. In metres.
const RUN_UP: f64 = 2.0;
const RUN_OUT: f64 = 0.6;

#[derive(Debug, Default)]
struct Tally {
    met: u32,
    /// The seeds of those that meet the check, though the person gets to a live hazard.
    falsely_safe: Vec<u64>,
    within_the_allowances: u32,
    far_short: u32,
    far_short_and_reached: u32,
}

#[test]
fn on_a_few_random_cells() {
    compare(0..18);
}

#[test]
#[ignore = "it takes some minutes"]
fn on_many_random_cells() {
    compare(0..480);
}

fn compare(seeds: Range<u64>) {
    let folder = tempfile::tempdir().unwrap();
    let mut tally = Tally::default();
    for seed in seeds {
        let random = RandomCell::new(seed);
        let cell = write_and_load(&random, &folder.path().join("cell.ron"));
        let assessment = Assessment::of(&cell, &Survey::of(&cell));
        let ways = assessment.rows.iter().filter(|row| !row.path.is_empty());
        let gets_there = |path: &[[f64; 2]], hand: f64| gets_to_a_live_hazard(folder.path(), &route(&cell, path), hand);
        let mut far_short = ways.clone().filter(|row| -row.margin() > random.allowance || row.actual == 0.0).peekable();
        if assessment.is_met() {
            tally.met += 1;
            // A walker's hands hang down. Half the allowance stands for one that is held out.
            if ways.into_iter().any(|row| gets_there(&row.path, random.allowance / 2.0)) {
                tally.falsely_safe.push(seed);
            }
        } else if far_short.peek().is_some() {
            tally.far_short += 1;
            let is_reached = far_short.any(|row| gets_there(&row.path, 0.0));
            tally.far_short_and_reached += u32::from(is_reached);
            if !is_reached {
                println!("not reached in the cell of seed {seed}");
            }
        } else {
            tally.within_the_allowances += 1;
        }
    }
    println!("{tally:?}");
    assert!(tally.met >= 4 && tally.falsely_safe.is_empty(), "{tally:?}");
    assert!(tally.far_short >= 4 && 2 * tally.far_short_and_reached > tally.far_short, "{tally:?}");
}

fn write_and_load(random: &RandomCell, path: &Path) -> Cell {
    fs::write(path, &random.text).unwrap();
    let mut library = Library::default();
    let file = library.open(FileKind::Cell, path.to_str().unwrap()).unwrap();
    let cell = Cell::load(&file, &mut library).unwrap_or_else(|error| panic!("{error}"));
    if !random.is_to_be_fixed {
        return cell;
    }
    let fix = Fix::of(&cell, &file, &library).unwrap();
    fs::write(path, fix.text_for(path)).unwrap();
    fix.cell
}

/// As near to the way of a leg as a whole body can keep.
fn route(cell: &Cell, path: &[[f64; 2]]) -> Vec<DVec2> {
    let mut points: Vec<DVec2> = path.iter().copied().map(DVec2::from).collect();
    let beyond = |from: DVec2, to: DVec2, length: f64| to + (to - from).normalize_or_zero() * length;
    let end = points[points.len() - 1];
    let before_the_end = points.iter().rev().find(|point| point.distance(end) > 0.1).unwrap_or(&end);
    points.push(beyond(*before_the_end, end, RUN_OUT));

    let floor = cell.walkways();
    let with_room = |point: DVec2| {
        let rings = (0..20).flat_map(|ring| (0..16).map(move |turn| (f64::from(ring), f64::from(turn))));
        let near =
            rings.map(|(ring, turn)| point + DVec2::from_angle(turn * std::f64::consts::TAU / 16.0) * ring * 0.05);
        near.into_iter().find(|near| floor.has_room_at(*near) && cell.obstacle(*near, *near, 2.0).is_none())
    };
    let mut route: Vec<DVec2> = Vec::new();
    for point in points.into_iter().filter_map(with_room) {
        match route.last().copied() {
            None => route.push(point),
            Some(last) if last.distance(point) < 0.1 => {}
            Some(last) if cell.obstacle(last, point, 2.0).is_none() => route.push(point),
            Some(last) => route.extend(floor.way(last, point, |_| false).unwrap_or_default()),
        }
    }
    let earlier = beyond(DVec2::ZERO, route[0], RUN_UP);
    if cell.obstacle(earlier, route[0], 2.0).is_none() && route[0].length() > cell.extent().size().min_element().into()
    {
        route.insert(0, earlier);
    }
    route
}

/// At any of the moments. An arm that moves within `hand` metres of the person counts as reached.
fn gets_to_a_live_hazard(folder: &Path, route: &[DVec2], hand: f64) -> bool {
    let place = |(index, at): (usize, &DVec2)| format!(r#""{index}": (at: ({}, {}), facing: 90),"#, at.x, at.y);
    let places: String = route.iter().enumerate().map(place).collect();
    let stops: String = (1..route.len()).map(|index| format!(r#""{index}","#)).collect();
    let scenario = format!(
        r#"Scenario(format: 2, name: "way", cell: "cell.ron", controller: "wired", time_limit: 24, places: {{{places}}},
            vary: [Uniform(name: "wait", min: 0, max: 20)], process: (start: 6, cycles: 1),
            operators: [(name: "p", start: "0", stature: 1.755, walking_speed: 1.6, script: [Wait("wait"), WalkTo([{stops}])])])"#
    );
    let path = folder.join("scenario.ron");
    fs::write(&path, scenario).unwrap();
    let setup = Setup::load(Library::default(), path.to_str().unwrap(), None, OnUnmodelled::Stop);
    let setup = Arc::new(setup.unwrap_or_else(|error| panic!("{error}")));
    let signals = &setup.scenario.signals;
    let is_safe = format!("G(!oven.heat.injury & (separation<={hand} -> armSpeed=0))");
    let is_safe = Formula::compile(&is_safe, &signals.scope).unwrap();
    (0..MOMENTS).any(|moment| {
        let case = Case { seed: 1, index: 0, values: vec![f64::from(moment) * BETWEEN_MOMENTS] };
        let trace = Twin::new(setup.clone(), case, Effort::Lean).run().trace(signals.channels.len());
        !is_safe.check(&trace, &signals.scope).holds()
    })
}
