//! People who find their own way, beside those who keep to straight lines.

use super::*;

const STRAIGHT: &str = r#"people: "adults", walking: Straight,"#;

#[test]
fn a_walker_goes_round_a_wall_with_no_list_of_places() {
    let trial = Trial::new();
    let wall = r#"fixtures: [(name: "wall", kind: Fence, at: (0, -2, 0), heading: 20, size: (3, 0.05, 2))], parts:"#;
    trial.edit("parts:", wall).visit(&[(0.0, -3.0), (0.0, -1.2)], r#"WalkTo(["1"])"#, "");
    // Round its nearer end the way is about 4 m, and through it 1.8 m.
    assert_in_range(trial.check(&["F p.action=done"]).first("p.action", "done"), 3.3..4.6);
    trial.edit(r#"people: "adults","#, STRAIGHT);
    trial.dir.refuse("campaign scenario.ron", "leads through the wall");
}

#[test]
fn a_place_that_is_walled_in_is_refused() {
    let trial = Trial::in_cell("guarded-welding");
    trial.edit("fixtures: [", r#"fixtures: [(name: "crate", kind: Machine, at: (-0.9, 0.2, 0), size: (1.3, 0.4, 1)),"#);
    trial.visit(&[(-0.9, -2.0), (-0.9, 1.5)], r#"WalkTo(["1"])"#, "");
    trial.dir.refuse("campaign scenario.ron", "no way round the fixtures to `1`");
}

#[test]
fn a_walker_goes_round_an_arm_that_stands_in_the_way() {
    let trial = Trial::new();
    trial
        .visit(&[(-2.0, 0.3), (2.0, 0.3)], r#"WalkTo(["1"]), Leave([])"#, "")
        .check(&["G !touch & F separation<0.4 & F final"]);
    trial
        .edit(r#"people: "adults","#, STRAIGHT)
        .visit(&[(-2.0, 0.3), (2.0, 0.3)], r#"WalkTo(["1"])"#, "")
        .check(&["F bump"]);
}

#[test]
fn two_who_meet_head_on_pass_each_other() {
    let trial = Trial::new();
    let lane = r#"zones: [(name: "floor"), (name: "spot", people: [Circle((0, -4), 0.02)])], parts:"#;
    trial.edit("parts:", lane).scenario(
        r#"places: {"west": (at: (-2, -4), facing: 0), "east": (at: (2, -4), facing: 180)}, operators: [
            (name: "a", start: "west", stature: 1.755, walking_speed: 1.4, script: [WalkTo(["east"])]),
            (name: "b", start: "east", stature: 1.755, walking_speed: 1.4, script: [WalkTo(["west"])])]"#,
    );
    let both_on_the_spot = "F H[0,0.1](a.location=spot & b.location=spot)";
    trial.check(&[&format!("!({both_on_the_spot})"), "F[0,8](a.action=done & b.action=done)"]);
    trial.edit(r#"people: "adults","#, STRAIGHT).check(&[both_on_the_spot]);
}

#[test]
fn nobody_is_on_the_far_side_of_a_gate_that_never_opened() {
    let trial = Trial::in_cell("guarded-welding");
    // The welder never runs down, so the lock never lets go.
    trial.edit("run_down: 8", "run_down: 800").edit(r#"people: "adults","#, STRAIGHT);
    trial.visit(&[(-0.95, -3.0), (-0.95, 1.8)], r#"Wait(9), WalkTo(["1"])"#, "");
    trial.check(&["F H[0,60](gateTried & p.action=walk)", "G !gate.open & G separation>0.8"]);
}
