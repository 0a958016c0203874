//! Stops as makers measure them, and stops on contact.

use super::*;

/// The worst time in seconds and the worst distance in degrees that Techman publishes for a TM5-700, at each share of
/// its speed (Safety System 3.3 Safety Manual, table 16).
const TM5: [(f64, f64, f64); 3] = [(0.33, 0.681, 9.38), (0.66, 0.675, 18.28), (1.0, 0.666, 31.10)];
/// From the axis of the arm that `turntable` has, to its end, in metres.
const RADIUS: f64 = 0.5;

/// An arm of one joint that turns at a share of 180°/s, as a TM5-700's first does. An emergency stop halts it half way.
fn turntable(share: f64, rows: &str) -> Trial {
    let trial = Trial::new();
    let joint = format!("(d: 0, a: {RADIUS}, alpha: 180, range: (-360, 360), speed: 180)");
    let link = format!(r#"(name: "arm", frame: 1, from: (-{RADIUS}, 0, 0), to: (0, 0, 0), radius: 0.04)"#);
    let figures = "moving_mass: 10, reaction_time: 0.024, acceleration: 5000";
    trial.dir.write("arm.ron", format!("Robot(format: 2, {figures}, joints: [{joint}], links: [{link}])"));
    let speed = share * std::f64::consts::PI * RADIUS;
    let far = far_point();
    let robot = format!(
        r#"robots: [(name: "arm", model: "arm.ron", base: (at: (0, 0, 0.8), heading: 0), gripper: (length: 0.1, radius: 0.04),
        payload: 2, power_up_time: 0.5, home: (0), stop: Measured({rows}),
        poses: {{"far": (at: {far}, heading: 179)}},
        program: [(action: "go", task: Move(to: "far", speed: {speed})), (action: "back", task: Home(speed: {speed}))])],"#
    );
    trial.replace("robots: [", "safeguards: [", &robot);
    trial.safeguards(r#"EmergencyStop(name: "button", signal: "halt", at: (2, 0.4, 1.1), response_time: 0)"#);
    trial.visit(&[(2.0, 0.0)], r#"Press("button"), Wait(2), Release("button")"#, "process: (start: 0.7, cycles: 1)");
    trial
}

fn far_point() -> String {
    let (sine, cosine) = 179.0_f64.to_radians().sin_cos();
    format!("({}, {}, 0.7)", RADIUS * cosine, RADIUS * sine)
}

/// From the command until the arm stands: the time, and the degrees that it turned.
fn stop_of(trial: &Trial) -> (f64, f64) {
    let command = trial.check(&["F final"]).first("safmod", "srmst");
    let speeds: Vec<(f64, f64)> =
        trial.changes("toolSpeed").iter().map(|(time, speed)| (*time, speed.parse().unwrap())).collect();
    // A row gives the speed in the tick that ends at its time.
    let mut distance = 0.0;
    let mut tick = (command / 0.01).round() + 1.0;
    loop {
        let (_, speed) = speeds.iter().rfind(|(time, _)| *time <= tick * 0.01 + 1e-6).unwrap();
        if *speed == 0.0 {
            return ((tick - 1.0) * 0.01 - command, (distance / RADIUS).to_degrees());
        }
        distance += speed * 0.01;
        tick += 1.0;
    }
}

#[test]
fn the_twin_takes_a_tm5s_published_times_and_no_less_than_its_distances() {
    let rows =
        TM5.map(|(speed, time, distance)| format!("(speed: {speed}, time: {time}, distance: {distance}),")).concat();
    for (share, published_time, published_distance) in TM5 {
        let (time, distance) = stop_of(&turntable(share, &format!("speeds: Joints, rows: [{rows}]")));
        assert_close(time, published_time, 0.01);
        assert_above(distance, published_distance);
    }
}

#[test]
fn a_distance_that_even_braking_would_not_reach_is_kept_too() {
    // Braking evenly from 1 m/s for 0.4 s would take 0.2 m.
    let trial =
        turntable(1.0 / std::f64::consts::PI / RADIUS, "speeds: Tool, rows: [(speed: 1, time: 0.4, distance: 0.33)]");
    let (time, degrees) = stop_of(&trial);
    assert_close(time, 0.4, 0.0101);
    assert_in_range(degrees.to_radians() * RADIUS, 0.33..0.345);
    assert!(!caveat_kinds(&trial.dir.json("campaign scenario.ron --runs 1", 0)).contains(&"assumed"));
}

#[test]
fn a_table_that_cannot_be_true_or_ends_too_soon_is_refused() {
    for (rows, words) in [
        (
            "speeds: Joints, rows: [(speed: 0.33, time: 0.6)]",
            "in step 1 the arm gets to a speed of 0.66, and its stop table ends at 0.33",
        ),
        ("speeds: Joints, rows: [(speed: 66, time: 0.6)]", "must be 1 at most"),
        ("speeds: Tool, rows: [(speed: 2, time: 0.1, distance: 0.3)]", "can't go that distance"),
        ("speeds: Tool, rows: [(speed: 2, time: 0.5), (speed: 1, time: 0.4)]", "by rising speed"),
        ("speeds: Tool, rows: [(speed: 2, time: 0.01)]", "before the arm's reaction time"),
    ] {
        turntable(0.66, rows).refuse(words);
    }
}

#[test]
fn an_arm_stops_on_contact_only_if_the_cell_says_so_and_only_above_its_threshold() {
    let stop_after_touch = |setting: &str| {
        let trial = Trial::new();
        trial.safeguards("").edit("payload: 2,", &format!("payload: 2, {setting}"));
        // The person stands half way along the move between the stations.
        for _station_and_pose in 0..2 {
            trial.edit("(0.3, 0.5, 0.9)", "(0.5, -0.35, 0.9)");
        }
        trial.visit(&[(0.6, 0.45)], "Wait(9), Leave([])", "").check(&["F(touch & contactForce>60) & F final"]);
        let touch = trial.first("touch", "true");
        let stops = trial.changes("armSpeed").into_iter().filter(|(time, speed)| *time > touch && speed == "0");
        stops.map(|(time, _)| time - touch).next().unwrap()
    };
    let drives_on = stop_after_touch("");
    let prompt = stop_after_touch("on_contact: Stops(above: 50, after: 0),");
    assert_above(drives_on, prompt + 0.15);
    assert_close(stop_after_touch("on_contact: Stops(above: 50, after: 0.1),"), prompt + 0.1, 0.021);
    assert_close(stop_after_touch("on_contact: Stops(above: 90000, after: 0),"), drives_on, 1e-9);
}
