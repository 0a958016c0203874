//! Cells that are drawn at random: an arm and an oven, behind fields, a curtain, a mat or a gate.

use std::f64::consts::TAU;
use std::ops::Range;

use glam::DVec2;
use rand::RngExt;

use crate::base::random::{Stream, stream};

const LATCHES: &str = r#"role: Stop(restart: Reset("panel"))"#;

pub struct RandomCell {
    pub text: String,
    /// C and Z of its safeguard's formula, in metres.
    pub allowance: f64,
    /// Its fields are to be replaced by the smallest that meet the check.
    pub is_to_be_fixed: bool,
}

/// What keeps people from the hazards.
struct Guarding {
    fixtures: String,
    safeguards: String,
    allowance: f64,
}

struct Dice(Stream);

impl Dice {
    /// To a hundredth.
    fn number(&mut self, range: Range<f64>) -> f64 {
        (self.0.random_range(range) * 100.0).round() / 100.0
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }
}

impl RandomCell {
    pub fn new(seed: u64) -> Self {
        let dice = &mut Dice(stream(seed, 0, "cell"));
        let kind = seed % 6;
        let Guarding { fixtures, safeguards, allowance } = match kind {
            0..3 => fields(dice),
            3 => fenced(dice, curtain),
            4 => fenced(dice, mat),
            _ => fenced(dice, gate),
        };
        let speed = dice.number(0.4..1.5);
        let stop = dice.number(0.3..1.1);
        let slow_stop = stop * dice.number(0.3..1.0);
        let (radius, run_down) = (dice.number(0.15..0.6), dice.number(0.0..1.2));
        let text = format!(
            r#"Cell(
    format: 2, name: "random {seed}", people: "adults", walking: Straight, ground_truth: (clamping_room: 0.05),
    parts: (size: (0.1, 0.1, 0.05)),
    stations: {{"in": (at: (-0.3, 0.5, 0.9), heading: 90), "out": (at: (0.3, 0.5, 0.9), heading: 90)}},
    robots: [(
        name: "arm", model: "ur5e", base: (at: (0, 0, 0.8), heading: 270),
        gripper: (length: 0.14, radius: 0.04), payload: 2, power_up_time: 0.5,
        stop: Measured(speeds: Tool, rows: [(speed: 0.25, time: {slow_stop:.2}), (speed: 2.0, time: {stop})]),
        home: (0, -100, 110, -100, -90, 0),
        poses: {{"in": (at: (-0.3, 0.5, 0.9), heading: 90), "out": (at: (0.3, 0.5, 0.9), heading: 90)}},
        program: [
            (action: "pick",  task: Move(to: "in", speed: {speed})),
            (action: "pick",  task: Grip(from: "in", time: 0.3)),
            (action: "place", task: Move(to: "out", speed: {speed})),
            (action: "place", task: Release(to: "out", time: 0.3)),
            (action: "leave", task: Start("oven")),
            (action: "leave", task: Home(speed: {speed})),
        ],
    )],
    machines: [(
        name: "oven", station: "out", reaction_time: 0.02, cycle: [(state: "heating", time: 3, live: ["heat"])],
        hazards: [(name: "heat", space: Sphere((0.3, 0.5, 0.9), {radius}), run_down: {run_down})],
    )],
    fixtures: [{fixtures}],
    safeguards: [{safeguards}],
)"#
        );
        Self { text, allowance, is_to_be_fixed: kind == 2 }
    }
}

/// A scanner under the arm. A slow field, a crate that casts a shadow, and a second scanner are each there by chance.
fn fields(dice: &mut Dice) -> Guarding {
    let radius = dice.number(0.8..4.6);
    let corner = |number: u8| DVec2::from_angle(TAU * f64::from(number) / 12.0) * radius * dice.number(0.85..1.15);
    let corners: String = (0..12).map(corner).map(|corner| format!("({:.2}, {:.2}),", corner.x, corner.y)).collect();
    let mut fields = format!(r#"(name: "inner", shape: Polygon([{corners}]))"#);
    if dice.chance(0.5) {
        fields = format!(r#"(name: "outer", shape: Circle(5.4), role: Slow(0.25)), {fields}"#);
    }
    let mut safeguards = scanner(dice, "floor", DVec2::ZERO, &fields);
    let mut fixtures = String::new();
    if dice.chance(0.4) {
        let direction = DVec2::from_angle(dice.number(0.0..TAU));
        let at = direction * dice.number(1.8..3.0);
        let (heading, width) = (dice.number(0.0..90.0), dice.number(0.4..0.9));
        fixtures = format!(
            r#"(name: "crate", kind: Machine, at: ({:.2}, {:.2}, 0), heading: {heading}, size: ({width}, 0.5, 1.1))"#,
            at.x, at.y
        );
        if dice.chance(0.6) {
            safeguards += &scanner(dice, "second", at + direction * 0.8, r#"(name: "inner", shape: Circle(2.5))"#);
        }
    }
    Guarding { fixtures, safeguards, allowance: 1.3 }
}

fn scanner(dice: &mut Dice, name: &str, at: DVec2, fields: &str) -> String {
    let (height, period) = (dice.number(0.15..0.3), dice.number(0.02..0.08));
    format!(
        r#"Scanner(name: "{name}", signal: "{name}Field", at: ({:.2}, {:.2}, {height}), facing: 90, field_of_view: 360,
            step: 0.5, range: 5.5, tolerance: 0.1, scan_period: {period}, samples: 2, output_delay: 0.01, release_time: 0.6,
            clear: "free", fields: [{fields}]),"#,
        at.x, at.y
    )
}

/// Fences on three sides, and across the fourth what `way_in` makes from its distance. The back may have a gap.
fn fenced(dice: &mut Dice, way_in: fn(&mut Dice, f64) -> (String, f64)) -> Guarding {
    let front = dice.number(0.7..4.0);
    let (length, middle) = (front + 2.0, (2.0 - front) / 2.0);
    let back = if dice.chance(0.15) { 3.0 } else { 4.08 };
    let fixtures = format!(
        r#"(name: "left", kind: Fence, at: (-2.02, {middle}, 0), size: (0.04, {length}, 2.5)),
           (name: "right", kind: Fence, at: (2.02, {middle}, 0), size: (0.04, {length}, 2.5)),
           (name: "back", kind: Fence, at: ({}, 2.02, 0), size: ({back}, 0.04, 2.5))"#,
        back / 2.0 - 2.04
    );
    let (safeguard, allowance) = way_in(dice, front);
    let button = format!(
        r#"ResetButton(name: "panel", signal: "reset", at: (2.5, {}, 1.1), response_time: 0.02)"#,
        -front - 1.5
    );
    Guarding { fixtures, safeguards: format!("{safeguard}, {button}"), allowance }
}

fn curtain(dice: &mut Dice, front: f64) -> (String, f64) {
    let time = dice.number(0.01..0.05);
    let text = format!(
        r#"Barrier(name: "curtain", signal: "handIn", from: (-1.99, -{front}), to: (1.99, -{front}), lowest: 0.05, pitch: 0.03,
            beams: 70, response_time: {time}, {LATCHES})"#
    );
    (text, 0.128)
}

fn mat(dice: &mut Dice, front: f64) -> (String, f64) {
    let (time, back) = (dice.number(0.01..0.1), dice.number(1.0..1.5) - front);
    let text = format!(
        r#"Mat(name: "mat", signal: "mat", area: Rectangle((-2, -{front}), (2, {back})), response_time: {time},
            release_time: 0.3, {LATCHES})"#
    );
    (text, 1.2)
}

/// It opens at a push, so that it holds nobody up unless it is locked.
fn gate(dice: &mut Dice, front: f64) -> (String, f64) {
    let is_locked = dice.chance(0.3);
    let text = format!(
        r#"Gate(name: "gate", signal: "tried", from: (-2, -{front}), to: (2, -{front}), response_time: 0.03,
            opening_time: 0.01, locked_until_still: {is_locked}, {LATCHES})"#
    );
    (text, 0.85)
}
