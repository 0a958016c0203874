//! The shipped arm, body and formulas, against figures that were worked out by hand.

use glam::DVec3;
use rand::RngExt;

use super::kinematics::{Chain, FLANGE, joint_angles};
use super::*;
use crate::base::source::FileKind::Cell as CellFile;
use crate::base::units::Kilograms;
use crate::scenario::tests::load;

fn ur10() -> Chain {
    Chain { world_from_base: glam::DAffine3::IDENTITY, ..load(&[]).unwrap().scenario.cell.robots[0].arm.chain.clone() }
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
    let rng = &mut crate::base::random::stream(1, 0, "test");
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
    let ssmon = load(&[as_in_the_example]).unwrap().scenario.cell.modes.ssmon.unwrap();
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
    let arm = cell.robots[0].arm.impactor(0, false);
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
    assert!((cell.robots[0].force_limited_speed - 0.4915).abs() < 5e-5);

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
