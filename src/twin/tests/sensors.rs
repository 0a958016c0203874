use glam::Vec3;

use super::*;
use crate::base::geometry::{Block, Capsule};
use crate::base::solid::Solid;
use crate::twin::colliders::Colliders;
use crate::twin::sensors::rays;

/// Among the shipped cell's safeguards.
const BARRIER: usize = 0;
const SCANNER: usize = 1;

/// An upright capsule.
fn post(x: f32, y: f32, radius: f32) -> Capsule {
    Capsule { a: Vec3::new(x, y, 0.1), b: Vec3::new(x, y, 1.5), radius }
}

/// The least range that the shipped scanner, at (0, 1.9) and facing the front, reads of `bodies` among `fixtures`.
fn least_range(fixtures: &[Solid], bodies: &[Capsule]) -> Option<f32> {
    let setup = load(&[]).unwrap();
    let mut fan = setup.scenario.cell.safeguards[SCANNER].cover.fan().unwrap().clone();
    fan.teach(fixtures);
    let mut hits = Vec::new();
    assert_eq!(fan.directions.len(), 551);
    rays::cast_at(&fan, bodies, &mut hits);
    assert_eq!(hits, rays::cast_all(&fan, fixtures, bodies));
    hits.iter().map(|hit| (hit.range * 1000.0).round() / 1000.0).reduce(f32::min)
}

#[test]
fn the_scanner_sees_a_person_at_their_surface() {
    assert_eq!(least_range(&[], &[post(0.0, -0.1, 0.25)]), Some(1.75));
    assert_eq!(least_range(&[], &[post(0.0, 1.85, 0.25)]), Some(0.0), "standing over the scanner");
    assert!(least_range(&[], &[post(-0.7, 2.65, 0.2)]).is_some(), "across the first ray");
}

#[test]
fn the_scanner_misses_what_is_hidden_behind_it_too_far_or_against_the_background() {
    let wall = Solid::from(Block { min: Vec3::new(-2.0, 0.0, 0.0), max: Vec3::new(2.0, 0.1, 1.0) });
    assert_eq!(least_range(&[wall], &[]), None);
    assert_eq!(least_range(&[wall], &[post(0.0, -0.5, 0.25)]), None);
    assert_eq!(least_range(&[wall], &[post(0.0, 0.13, 0.03)]), None);
    assert_eq!(least_range(&[wall], &[post(0.0, 0.3, 0.03)]), Some(1.57));
    assert_eq!(least_range(&[], &[post(0.0, 3.0, 0.25)]), None);
    assert_eq!(least_range(&[], &[post(0.0, -4.0, 0.25)]), None);
}

#[test]
fn zones_do_not_stop_rays() {
    // Straight ahead, three zones lie between the scanner and the bench. Without the bench, a wall stands at 3 m.
    let wall =
        (FileKind::Cell, "at: (0.8, 0, 0),      size: (2.0, 0.6, 0.9)", "at: (0.8, -1.2, 0), size: (2.0, 0.2, 0.9)");
    assert!(
        (load(&[wall]).unwrap().scenario.cell.safeguards[SCANNER].cover.fan().unwrap().background[275] - 3.0).abs()
            < 1e-5
    );
}

#[test]
fn a_scan_reads_the_pose_of_its_own_tick() {
    let at_once = [
        (FileKind::Cell, "scan_period: 0.03, samples: 2", "scan_period: 0.01, samples: 1"),
        (FileKind::Cell, "output_delay: 0.01", "output_delay: 0"),
    ];
    let setup = Trial { edits: &at_once, process: "start: 0, loaded: [], cycles: 1", ..TRIAL }.setup();
    let (mut twin, range) =
        (twin(&setup, 0, Effort::Lean), setup.scenario.cell.wiring.safeguards[SCANNER].ranges.unwrap().range);
    let body = twin.world.spawn(Colliders::new([post(0.0, -0.35, 0.25)])).id();
    for (y, expected) in [(0.65, 1.0), (1.15, 0.5)] {
        twin.world.get_mut::<Colliders>(body).unwrap().move_to([post(0.0, y, 0.25)]);
        twin.step();
        assert_eq!(twin.world.resource::<Bus>().latest(range), expected);
    }
}

#[test]
fn the_scanner_needs_two_scans_and_holds_its_reading_for_the_release_time() {
    let setup = Trial { process: "start: 0, loaded: [], cycles: 1", ..TRIAL }.setup();
    let field_changes = |ticks_in_view: u32| {
        let mut twin = twin(&setup, 0, Effort::Lean);
        let body = twin.world.spawn(Colliders::new([post(-0.5, 1.0, 0.06)])).id();
        (0..ticks_in_view).for_each(|_| twin.step());
        twin.world.despawn(body);
        (0..100).for_each(|_| twin.step());
        let ran = Ran { trace: twin.close().trace(setup.scenario.signals.channels.len()), setup: setup.clone() };
        ran.changes("rngDet").iter().map(|(time, field)| format!("{time}:{field}")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(field_changes(5), "0:0");
    assert_eq!(field_changes(6), "0:0 0.07:1 0.7:0");
}

#[test]
fn a_fast_hand_trips_the_barrier_between_two_long_ticks() {
    let setup = Trial {
        edits: &[(FileKind::Cell, "tick: 0.01", "tick: 0.05"), (FileKind::Cell, "period: 0.03", "period: 0.05")],
        ..TRIAL
    }
    .setup();
    // 4 cm across, at 3 m/s, midway between two beams. It is clear of them at the end of each tick.
    let hand = |y: f32| Capsule { a: Vec3::new(1.5, y, 1.235), b: Vec3::new(1.5, y, 1.235), radius: 0.02 };
    let trips = |from: f32| {
        let mut twin = twin(&setup, 0, Effort::Lean);
        let body = twin.world.spawn(Colliders::new([hand(from)])).id();
        twin.world.get_mut::<Colliders>(body).unwrap().move_to([hand(from + 0.15)]);
        [(); 4].map(|()| {
            twin.step();
            twin.world.get_mut::<Colliders>(body).unwrap().rest();
            twin.world.resource::<Bus>().latest(setup.scenario.cell.wiring.safeguards[BARRIER].signal) == 1
        })
    };
    for from in [-0.37, -0.35, -0.325, -0.28] {
        assert_eq!(trips(from), [false, true, false, false]);
    }
    assert_eq!(trips(-0.45), [false; 4]);
}

#[test]
fn the_barrier_answers_a_reach_within_its_response_time() {
    Trial { operators: &[("bench", r#"Wait(1), Reach("right"), Wait(1), Withdraw"#)], ..TRIAL }
        .run()
        .check(&["G(H[0,50ms] in_sharedTbl -> lgtBar)", "G(lgtBar -> O[20ms,50ms] in_sharedTbl)"]);
}
