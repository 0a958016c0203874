//! The check and the design as a whole, on cells that are simple enough to work out by hand.

mod credit;
mod design;
mod hall;
mod plan;
mod platforms;
mod standing;
mod ways;

use super::row::Row;
use super::{Assessment, Survey};
use crate::base::source::{FileKind, Library, Opened, Source};
use crate::cell::Cell;

const ARM: &str = "arm's sweep";
const HEAT: &str = "heat";

/// A small arm at the origin, and an oven whose heat lies round all its sweep: 1 m each way, from 0.8 to 1.2 m high.
/// Each field is RON, or part of it.
#[derive(Clone, Copy)]
struct Sketch<'a> {
    fixtures: &'a str,
    safeguards: &'a str,
    /// Of the move to the station `out`, in m/s.
    speed: f64,
    /// The robot's further fields.
    robot: &'a str,
    /// The oven's, in seconds. With none there is no oven.
    run_down: Option<f64>,
    /// That of the gripper and the part.
    contact_area: &'a str,
}

const SKETCH: Sketch =
    Sketch { fixtures: "", safeguards: "", speed: 0.5, robot: "", run_down: Some(0.5), contact_area: "" };
const ARM_ALONE: Sketch = Sketch { run_down: None, ..SKETCH };

impl Sketch<'_> {
    fn text(self) -> String {
        let Self { fixtures, safeguards, speed, robot, run_down, contact_area } = self;
        let oven = run_down.map_or(String::new(), |run_down| {
            format!(
                r#"(name: "oven", station: "out", reaction_time: 0, cycle: [(state: "heating", time: 2, live: ["heat"])],
                    hazards: [(name: "heat", space: Box((-1, -1, 0.8), (1, 1, 1.2)), run_down: {run_down})])"#
            )
        });
        format!(
            r#"Cell(
    format: 2, name: "sketch", people: "adults", ground_truth: (clamping_room: 0.05),
    parts: (size: (0.1, 0.1, 0.05), {contact_area}),
    stations: {{"in": (at: (-0.3, 0.5, 0.9), heading: 90), "out": (at: (0.3, 0.5, 0.9), heading: 90)}},
    robots: [(
        name: "arm", model: "ur5e", base: (at: (0, 0, 0.8), heading: 270), {robot}
        gripper: (length: 0.14, radius: 0.04, {contact_area}), payload: 2, power_up_time: 0.5,
        home: (0, -100, 110, -100, -90, 0),
        poses: {{"in": (at: (-0.3, 0.5, 0.9), heading: 90), "out": (at: (0.3, 0.5, 0.9), heading: 90)}},
        program: [
            (action: "pick",  task: Move(to: "in", speed: 0.25)),
            (action: "pick",  task: Grip(from: "in", time: 0.3)),
            (action: "place", task: Move(to: "out", speed: {speed})),
            (action: "place", task: Release(to: "out", time: 0.3)),
            (action: "leave", task: Home(speed: 0.25)),
        ],
    )],
    machines: [{oven}],
    fixtures: [{fixtures}],
    safeguards: [{safeguards}],
)"#
        )
    }

    fn assess(self) -> Assessment {
        assess(&self.text())
    }
}

/// A cell with its file, and the library that it was loaded through.
fn load(text: &str) -> (Cell, Opened, Library) {
    let mut library = Library::default();
    let shipped = library.open(FileKind::Cell, "minimal").unwrap();
    let file = Opened { source: Source::new("cell", text.to_owned()).into(), ..shipped };
    (Cell::load(&file, &mut library).unwrap_or_else(|error| panic!("{error}")), file, library)
}

fn assess(text: &str) -> Assessment {
    let (cell, ..) = load(text);
    Assessment::of(&cell, &Survey::of(&cell))
}

fn shipped_text(name: &str) -> String {
    Library::default().open(FileKind::Cell, name).unwrap().source.text().to_owned()
}

/// The way to a hazard that has the least to spare.
#[track_caller]
fn worst<'a>(assessment: &'a Assessment, hazard: &str) -> &'a Row {
    assessment.rows.iter().find(|row| row.hazard == hazard).unwrap()
}

/// The grid may err by this much, and only on the safe side.
#[track_caller]
fn assert_measures(row: &Row, metres: f64) {
    assert!((metres - 0.06..=metres + 1e-3).contains(&row.actual), "{metres} m is expected of {row:#?}");
}

#[track_caller]
fn assert_met(assessment: &Assessment) {
    assert!(assessment.is_met(), "{:#?}", assessment.remedies().collect::<Vec<_>>());
}

/// One of the remedies must have these words.
#[track_caller]
fn assert_short(assessment: &Assessment, words: &str) {
    let remedies: Vec<&str> = assessment.remedies().collect();
    assert!(remedies.iter().any(|remedy| remedy.contains(words)), "{words:?} is not in {remedies:#?}");
}

/// It sees all round, and answers in 0.07 s. `fields` may be followed by sets.
fn scanner(name: &str, at: (f64, f64, f64), fields: &str) -> String {
    format!(
        r#"Scanner(name: "{name}", signal: "{name}Field", at: {at:?}, facing: 90, field_of_view: 360, step: 0.5, range: 5.5,
            tolerance: 0.1, scan_period: 0.03, samples: 2, output_delay: 0.01, release_time: 0.6, clear: "free", fields: {fields}),"#
    )
}

/// With one circular field round the robot.
fn ring(height: f64, radius: f64) -> String {
    scanner("floor", (0.0, 0.0, height), &format!(r#"[(name: "inner", shape: Circle({radius}))]"#))
}

/// A box between two corners.
fn block(name: &str, kind: &str, [left, front, bottom]: [f64; 3], [right, back, top]: [f64; 3]) -> String {
    let at = (left.midpoint(right), front.midpoint(back), bottom);
    format!(r#"(name: "{name}", kind: {kind}, at: {at:?}, size: {:?}),"#, (right - left, back - front, top - bottom))
}

/// Fences 2.5 m high, 2 m to the left of the robot, to its right and behind it. They end at `front`.
fn three_fences(front: f64) -> String {
    [
        block("left fence", "Fence", [-2.04, front, 0.0], [-2.0, 2.0, 2.5]),
        block("right fence", "Fence", [2.0, front, 0.0], [2.04, 2.0, 2.5]),
        block("back fence", "Fence", [-2.04, 2.0, 0.0], [2.04, 2.04, 2.5]),
    ]
    .concat()
}

const LATCHES: &str = r#"role: Stop(restart: Reset("panel"))"#;

/// Between the fences. Its beams are 30 mm apart, and it answers in 0.02 s.
fn curtain(front: f64, lowest: f64, beams: u32, role: &str) -> String {
    format!(
        r#"Barrier(name: "curtain", signal: "handIn", from: (-1.99, {front}), to: (1.99, {front}), lowest: {lowest}, pitch: 0.03,
            beams: {beams}, response_time: 0.02, {role}),"#
    )
}

fn button(x: f64, y: f64) -> String {
    format!(r#"ResetButton(name: "panel", signal: "reset", at: ({x}, {y}, 1.1), response_time: 0.02),"#)
}
