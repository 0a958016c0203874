use std::sync::Arc;

use glam::DVec3;
use rand::RngExt;

use super::units::Kilograms;
use super::*;
use crate::controller::OnUnmodelled;
use crate::kinematics::{Chain, FLANGE, joint_angles};
use crate::source::FileKind::{
    self, Cell as CellFile, Controller, People, Requirements, Robot, Scenario as ScenarioFile,
};
use crate::source::{Library, Opened, Origin, Result, Source};
use crate::twin::Setup;

/// Replaces the first match of a text in a shipped file; an empty text stands for the whole file.
pub type Edit<'a> = (FileKind, &'a str, &'a str);

/// The use case, with edits.
pub fn load(edits: &[Edit]) -> Result<Arc<Setup>> {
    let mut library = Library::default();
    for (kind, name) in [
        (ScenarioFile, "use-case"),
        (Requirements, "welding-safety"),
        (CellFile, "welding-cell"),
        (Robot, "ur10"),
        (People, "adults"),
        (Controller, "one-operator"),
    ] {
        let mut text = kind.built_in().find(|(other, _)| *other == name).unwrap().1.to_owned();
        for (_, old, new) in edits.iter().filter(|edit| edit.0 == kind) {
            assert!(text.contains(old), "`{old}` is not in {name}");
            text = if old.is_empty() { new.to_string() } else { text.replacen(old, new, 1) };
        }
        let source = Arc::new(Source::new(format!("{kind:?}"), text));
        library.insert(Opened { kind, origin: Origin::BuiltIn(name.into()), source });
    }
    Setup::load(library, "use-case", None, OnUnmodelled::Stop).map(Arc::new)
}

fn ur10() -> Chain {
    Chain { world_from_base: glam::DAffine3::IDENTITY, ..load(&[]).unwrap().scenario.cell.arm.chain.clone() }
}

#[test]
fn the_ur10_puts_its_flange_where_the_maker_says() {
    for (angles, expected) in
        [([0.0; 6], [-1.1843, -0.256141, 0.0116]), ([0.1, -1.0, 1.2, -0.5, 0.7, 0.3], [-0.954178, -0.331374, 0.435602])]
    {
        assert!(ur10().frames(&joint_angles(angles))[FLANGE].translation.distance(DVec3::from(expected)) < 1e-6);
    }
}

#[test]
fn inverse_kinematics_finds_the_angles_back_and_knows_its_limits() {
    let (chain, home) = (ur10(), joint_angles([0.0, -1.9, 1.9, -1.57, -1.57, 0.0]));
    let rng = &mut crate::random::stream(1, 0, "test");
    for _ in 0..500 {
        let spread = [2.8, 0.0, 0.5, 0.5, 0.5, 1.0];
        let mut angles = joint_angles((0..6).map(|joint| home[joint] + spread[joint] * rng.random_range(-1.0..1.0)));
        angles[1] += rng.random_range(0.0..1.2);
        let target = chain.frames(&angles)[FLANGE];
        let solved = chain.solve(&target, &home).unwrap();
        assert!(chain.frames(&solved)[FLANGE].abs_diff_eq(target, 1e-8));
        assert!((solved[2] - angles[2]).abs() < 1e-6, "the elbow stays on its side");
    }
    assert_eq!(chain.solve(&glam::DAffine3::from_translation(DVec3::X * 1.6), &home), None);
    let mut stiff = chain.clone();
    stiff.joints[0].range = -0.1..=0.1;
    assert_eq!(stiff.solve(&chain.frames(&joint_angles([1.0, -1.9, 1.9, -1.57, -1.57, 0.0]))[FLANGE], &home), None);
}

#[test]
fn separation_follows_the_worked_example() {
    let as_in_the_example =
        (CellFile, "reaction_time: 0.12, deceleration: 1.6", "reaction_time: 0.1, deceleration: 2.0");
    let ssmon = load(&[as_in_the_example]).unwrap().scenario.cell.file.modes.ssmon;
    assert!((ssmon.distance_needed(1.0) - 2.51).abs() < 1e-9);
    assert!((ssmon.allowed_speed(2.0) - 0.608319).abs() < 1e-6);
    assert!((ssmon.allowed_speed(2.51) - 1.0).abs() < 1e-9);
    assert!(ssmon.allowed_speed(1.36) < 1e-9);
    assert_eq!(ssmon.allowed_speed(0.2), 0.0);
}

#[test]
fn contact_follows_the_worked_example() {
    let setup = load(&[]).unwrap();
    let cell = &setup.scenario.cell;
    let arm = cell.arm.impactor(0, false);
    assert_eq!(arm.mass, Kilograms(28.435 / 2.0 + 5.0));
    for (region, speed) in [
        (Region::Chest, 0.4915),
        (Region::Hand, 1.340),
        (Region::Forearm, 1.189),
        (Region::Skull, 0.0),
        (Region::Face, 0.0),
    ] {
        assert!((cell.people.limits(region).allowed_free_speed(&arm) - speed).abs() < 5e-4, "{region:?}");
    }
    assert!((cell.people.limits(Region::Chest).free_force(1.0, &arm).0 - 569.7).abs() < 0.05);
    assert!((cell.force_limited_speed - 0.4915).abs() < 5e-5);

    let hand = cell.people.limits(Region::Hand);
    assert_eq!((hand.free_limit(&arm).0, hand.clamped_limit(&arm).0), (280.0, 140.0));
    assert_eq!((hand.free_force(0.22, &arm).0.round(), hand.clamped_force(0.22, 0.0, &arm).0.round()), (46.0, 264.0));
    // The hand's spring gives 75 N for each millimetre that the arm drives on.
    assert_eq!(hand.clamped_force(0.01, 0.004, &arm).0, 300.0);
}

#[test]
fn a_body_stands_on_the_floor_at_its_stature_and_its_hand_gets_to_the_target() {
    let setup = load(&[]).unwrap();
    for stature in [1.3, 1.525, 1.7, 1.87, 2.1] {
        let body = setup.scenario.cell.people.body(stature);
        let bounds = body.limbs(&Posture::default()).map(|limb| limb.bounds());
        let whole = bounds.iter().fold(bounds[0], |all, limb| all.union(limb));
        assert!(whole.min.z.abs() < 1e-3 && (f64::from(whole.max.z) - stature).abs() < 1e-3, "{whole:?}");

        let target = DVec3::new(0.6, 0.0, 0.95);
        let lean = body.lean_to_reach(glam::DVec2::ZERO, 0.0, target).unwrap();
        let limbs = body
            .limbs(&Posture { reach: Some(Reach { target, lean, extent: 1.0, is_high: false }), ..Posture::default() });
        assert_eq!(LIMBS[WORKING_HAND], Region::Hand);
        assert!(limbs[WORKING_HAND].b.distance(target.as_vec3()) < 1e-3);
    }
}

#[test]
fn bad_files_are_refused_with_line_and_cause() {
    // The edit, a piece of the line that must be blamed, and a piece of the message.
    let cases: &[(Edit, &str, &str)] = &[
        ((CellFile, "format: 1", "format: 2"), "format: 2", "format 2 needs a newer cobotwin"),
        ((CellFile, "people: \"adults\",", "people: \"adults\""), "fixtures", "Expected comma"),
        ((CellFile, "spark_radius", "spark_raduis"), "spark_raduis", "did you mean `spark_radius`?"),
        ((CellFile, "kind: Bench", "kind: Bnech"), "Bnech", "did you mean `Bench`?"),
        (
            (CellFile, "size: (2.0, 0.6", "size: (2.0, -0.6"),
            "workbench",
            "a size must be from 0.001 to 100 m, not -0.6",
        ),
        ((CellFile, "payload: 5", "payload: NaN"), "payload", "a mass must be"),
        ((CellFile, "tick: 0.01", "tick: 0"), "tick: 0", "the tick must be from"),
        ((CellFile, "controller_step: 0.00002", "controller_step: 0.005"), "controller_step", "must fit in a tick"),
        ((CellFile, "(at: (-0.9, 1.3)", "(at: (-1.6, 1.3)"), "\"aisle\"", "would stand inside the left fence"),
        ((CellFile, "\"gap\":   ", "\"bench\":"), "\"bench\": (at: (-0.9", "`bench` is given twice"),
        ((CellFile, "(0.193, 1.876, 1.06)", "(-1.0, 2.5, 1.06)"), "\"in welder\":", "is out of the arm's reach"),
        ((CellFile, "(0.5, 0.12, 1.135)", "(0.5, 0.12, 0.55)"), "to: \"above left\"", "hits the workbench"),
        ((CellFile, "(0.5, 0.12, 0.935)", "(0.6, 0.12, 0.935)"), "Grip(", "the gripper is 0.100 m from where"),
        ((CellFile, "to: \"in welder\"", "to: \"in weldr\""), "in weldr", "did you mean `in welder`?"),
        ((CellFile, "spot: (0, 2.05", "spot: (-0.3, 2.05"), "Weld(spots", "holds no workpiece between the electrodes"),
        ((CellFile, "home: (0, -110, 110", "home: (0, -110, 200"), "home:", "joint 3 is past its limit"),
        ((CellFile, "lowest: 0.92", "lowest: 0.5"), "name: \"barrier\"", "the workbench blocks a beam"),
        ((CellFile, "at: (0, 1.9, 0.3)", "at: (0, 2.6, 0.3)"), "name: \"lidar\"", "inside the welder column"),
        ((CellFile, "below: 0.5", "below: 2.5"), "fields:", "must end within 2 m"),
        ((CellFile, "signal: \"lgtBar\"", "signal: \"safmod\""), "safmod", "the name `safmod` is taken"),
        ((CellFile, "signal: \"lgtBar\"", "signal: \"=1+1,\""), "=1+1", "can't be a name"),
        (
            (CellFile, "name: \"lidar\"", "name: \"controller\""),
            "name: \"controller\"",
            "the name `controller` is taken",
        ),
        ((CellFile, "tolerance: 0.1", "tolerance: 6"), "name: \"lidar\"", "can see nothing"),
        ((Robot, "(-180, 180)", "(180, -180)"), "joints", "joint 3 needs its lower end first"),
        ((People, "max_lean: 40", "max_lean: -40"), "max_lean", "a lean must be"),
        ((Robot, "frame: 5", "frame: 9"), "wrist 3", "must be from 0 to 6"),
        (
            (People, "Neck:     (force: 150, pressure: 140, spring: 50,  mass: 1.2, transient: 2),", ""),
            "regions",
            "no limits for Neck",
        ),
        ((ScenarioFile, "[\"aisle\", \"welder\"]", "[\"aisle\", \"bench\"]"), "WalkTo", "leads through the workbench"),
        ((ScenarioFile, "start: \"bench\"", "start: \"gap\""), "Reach(", "out of reach for a person 1.525 m tall"),
        ((ScenarioFile, "Wait(\"wait at gap\")", "Wait(\"wait at gpa\")"), "gpa", "did you mean `wait at gap`?"),
        ((ScenarioFile, "Wait(\"wait at gap\")", "Wait(-1)"), "Wait(-1)", "a wait must be from 0"),
        ((ScenarioFile, "min: 1.525", "min: 0.2"), "stature: \"stature\"", "this can be 0.2"),
        ((ScenarioFile, "min: 1.3, max: 1.5", "min: 1.5, max: 1.3"), "walking speed", "the lower one first"),
        (
            (ScenarioFile, "(name: \"wait outside\")", "(name: \"wait outside\", min: 11)"),
            "Simplex",
            "can't add up to 10",
        ),
        (
            (
                ScenarioFile,
                "parts: [",
                "parts: [(name: \"a\", max: 4), (name: \"b\", max: 5)]), Simplex(total: 1, parts: [",
            ),
            "Simplex",
            "allow 0 to 9",
        ),
        (
            (ScenarioFile, "\"truth.toolZone=atTable\"", "\"truth.toolZone=atTabel\""),
            "atTabel",
            "did you mean `truth.toolZone=atTable`?",
        ),
        ((Requirements, "F final\"", "F finl\""), "the cycle finishes", "unknown signal `finl`"),
        ((Requirements, "notif=leaveArea", "notif=leaveAera"), "leaveAera", "did you mean `leaveArea`?"),
        ((Requirements, "G !(RC | WS)", "G !(RC | WS"), "no mishap\"", "expected `)`"),
        ((Controller, "\"lgtBar\": Bool,", "\"lgtBar\": Bool, \"mishap\": Bool,"), "mishap", "never ground truth"),
        (
            (Controller, "\"lgtBar\": Bool,", "\"lgtBar\": Bool, \"robotPowr\": Bool,"),
            "robotPowr",
            "did you mean `robotPower`?",
        ),
        (
            (Controller, "[\"far\", \"near\", \"close\"]", "[\"near\", \"far\", \"close\"]"),
            "rngDet",
            "is one of far, near, close in the cell",
        ),
        ((Controller, "{\"HCp\": \"act\"}", "{\"lgtBar\": \"false\"}"), "update: {\"lgtBar", "can't be set here"),
        (
            (Controller, "{\"safmod\": \"stopped\", \"notif\"", "{\"safmod\": \"pflim\", \"notif\""),
            "\"safmod\": Enum",
            "must set `safmod` to",
        ),
        ((Controller, "\"notif\": \"leaveArea\", \"notif_", "\"notif_"), "\"notif\": Enum", "`fail_safe` has no value"),
        ((Controller, "\"HCp\"],", "\"HCp\", \"mishap\"],"), "phases", "the name `mishap` is taken"),
    ];
    for (edit, line, cause) in cases {
        let message = load(&[*edit]).map(drop).expect_err(edit.2).to_string();
        let blamed = message.lines().nth(1).unwrap_or_default();
        assert!(
            message.starts_with(&format!("{:?}:", edit.0)) && blamed.contains(line) && message.contains(cause),
            "{edit:?}\n{message}"
        );
    }
}

#[test]
fn no_damage_to_a_shipped_file_makes_loading_panic() {
    let rng = &mut crate::random::stream(1, 0, "damage");
    let mut refused = 0;
    for (kind, name) in [
        (ScenarioFile, "use-case"),
        (CellFile, "welding-cell"),
        (Robot, "ur10"),
        (People, "adults"),
        (Controller, "one-operator"),
    ] {
        let text = kind.built_in().find(|(other, _)| *other == name).unwrap().1;
        for _ in 0..300 {
            let start = text.floor_char_boundary(rng.random_range(0..text.len()));
            let end = text.floor_char_boundary(start + rng.random_range(0..4));
            let patch = ["", "0", "-", "é", "\"", ")", "9e9", "[]"][rng.random_range(0..8)];
            refused += usize::from(load(&[(kind, "", &format!("{}{patch}{}", &text[..start], &text[end..]))]).is_err());
        }
    }
    assert!((500..1500).contains(&refused), "{refused}");
}
