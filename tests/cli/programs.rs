//! Programs, tools, mounts, machines and fixtures, and what loading refuses of them.

use super::*;

fn with_fixture(fixture: &str) -> Trial {
    let trial = Trial::new();
    trial.edit("parts:", &format!(r#"fixtures: [(name: "block", kind: Machine, {fixture})], parts:"#));
    trial
}

#[test]
fn a_straight_line_keeps_the_tool_at_its_speed_and_off_what_a_joint_move_hits() {
    // A joint move between the two stations bulges out to y = 0.58.
    let wall = "at: (0, 0.62, 0), size: (0.05, 0.08, 0.9)";
    with_fixture(wall).refuse("in step 3 the");
    let trial = with_fixture(wall);
    trial.edit(r#"Move(to: "out", speed: 0.5)"#, r#"MoveL(to: "out", speed: 0.2)"#);
    trial.edit(r#"(action: "leave""#, r#"(action: "leave", task: MoveL(to: "in", speed: 0.5)), (action: "leave""#);
    trial.edit("home: (0, -100, 110, -100", "home: (0, -120, 110, -80");
    trial.check(&[
        "G(armAction=place -> toolSpeed<=0.201)",
        "F H[0,2.5] (toolSpeed>=0.199 & armAction=place)",
        "F out=raw",
    ]);
}

#[test]
fn a_straight_line_through_the_base_is_refused() {
    let trial = Trial::new();
    trial.edit(r#"poses: {"#, r#"poses: {"behind": (at: (0.3, -0.5, 0.9), heading: 90), "#);
    trial
        .edit(r#"Move(to: "out""#, r#"MoveL(to: "behind""#)
        .refuse("in step 3 the straight line leaves the arm's reach");
}

#[test]
fn a_program_waits_for_a_time_and_for_a_signal() {
    let trial = Trial::new();
    let waits = r#"(action: "rest", task: Wait(1.5)), (action: "hold", task: WaitFor("out=empty")), (action: "leave""#;
    trial.edit(r#"(action: "leave""#, waits).safeguards("");
    trial.check(&["F H[0,60] armAction=hold & G !final"]);
    assert_close(trial.first("armAction", "hold") - trial.first("armAction", "rest"), 1.5, 0.06);
    trial.edit("out=empty", "out=raw").check(&["F final"]);
    trial.edit("out=raw", "uot=raw").refuse("did you mean `out`?");
}

#[test]
fn a_stop_holds_up_a_started_machine_and_the_robot_does_not_take_that_for_done() {
    let trial = Trial::in_cell("machine-tending");
    trial.visit(&[(0.0, -5.0), (0.0, -2.0)], r#"Wait(12), WalkTo(["1"]), Wait(3), WalkTo(["0"])"#, "").check(&[
        "F(millState=cutting & F[0,10ms] millState=halted)",
        "G(millState=halted -> armAction=wait & vise=blank)",
        "G(millState=cutting -> mill.door.position=1 & G[0,1] mill.spindle.live)",
        "G(armAction=unload -> mill.door.position=0) & F(final & done=finished)",
    ]);
}

#[test]
fn a_door_hurts_only_once_it_has_got_to_the_arm_in_its_way() {
    let trial = Trial::in_cell("machine-tending");
    trial.safeguards("").visit(&[(-0.33, 0.68)], r#"Wait(11), Reach("vise"), Wait(6)"#, "");
    trial.edit(r#"Start("mill"))"#, r#"Wait(4)), (action: "wait", task: Start("mill"))"#);
    trial.check(&["F(mill.door.live & !mill.door.injury & mill.door.position>0.05 & F mill.door.injury)"]);
}

#[test]
fn loading_refuses_what_would_hit_and_says_which_step() {
    with_fixture("at: (-0.3, 0.5, 0), size: (0.2, 0.2, 0.95)").refuse("in step 1 the tool hits the block");
    with_fixture("at: (-0.3, 0.5, 0), size: (0.2, 0.2, 0.89)").refuse("in step 3 the part hits the block");

    let beside = "at: (-0.45, 0.5, 0), size: (0.05, 0.1, 1.0)";
    with_fixture(beside).dir.run_to_verdict("layout cell.ron");
    let plate = "radius: 0.04, shapes: [Box((-0.2, -0.2, 0.08), (0.2, 0.2, 0.1))]";
    with_fixture(beside).edit("radius: 0.04", plate).refuse("in step 1 the tool hits the block");

    let long = "radius: 0.04, shapes: [Cylinder((0, 0, 0.05), (-0.6, 0.2, 0.05), 0.05)]";
    let trial = Trial::new();
    trial.edit("home: (0, -100, 110, -100, -90, 0)", "home: (0, -100, 110, -100, -90, 90)");
    trial.edit("radius: 0.04", long);
    trial.edit(r#"poses: {"#, r#"poses: {"close": (at: (0, 0.25, 0.9), heading: 0), "#);
    trial.edit(r#"(action: "leave""#, r#"(action: "leave", task: Move(to: "close", speed: 1)), (action: "leave""#);
    trial.edit(r#"(0, 0.25, 0.9), heading: 0"#, r#"(0, 0.25, 0.85), heading: 90, pitch: 0"#).refuse("hits its own");

    let trial = Trial::in_cell("assembly");
    trial.edit("base: (at: (0.5, 1.2, 0.9)", "base: (at: (0.05, 0.62, 0.9)").refuse("hits the base of `right`");
}

#[test]
fn robots_that_meet_fail_the_run() {
    let trial = Trial::in_cell("assembly");
    trial.check(&["G !truth.armsMeet & F final"]);
    trial.edit(r#"(action: "take", task: Home"#, r#"(action: "lurk", task: Wait(9)), (action: "take", task: Home"#);
    let results = trial.dir.json("campaign scenario.ron --runs 1", 1);
    assert_contains(&first_failure_messages(&results), "two robots hit each other");
}

#[test]
fn an_arm_works_from_the_ceiling_and_from_a_wall_with_its_tool_turned() {
    for (base, home) in [
        ("(at: (0, 0, 1.7), heading: 270, roll: 180)", "(0, -30, -70, -170, 90, 0)"),
        ("(at: (0, 0, 1.2), heading: 90, pitch: 90)", "(0, -100, 70, -60, -90, 0)"),
    ] {
        let trial = Trial::new();
        trial.edit("(at: (0, 0, 0.8), heading: 270)", base).edit("(0, -100, 110, -100, -90, 0)", home);
        trial.edit("poses: {", r#"poses: {"tilted": (at: (0.2, 0.6, 1.1), heading: 90, pitch: -45), "#);
        trial.edit(
            r#"(action: "leave""#,
            r#"(action: "show", task: MoveL(to: "tilted", speed: 0.3)), (action: "leave""#,
        );
        trial.check(&["F(out=raw & F armAction=show) & F final"]);
    }
}

/// A wall 2 m long and high and 0.1 m thick, in millimetres, with a doorway 0.9 m wide in its middle.
fn wall_with_a_doorway() -> String {
    let mut obj = String::new();
    for (number, [left, right, bottom]) in [[-1000, -450, 0], [450, 1000, 0], [-450, 450, 1950]].into_iter().enumerate()
    {
        for corner in 0..8 {
            obj += &format!(
                "v {} {} {}\n",
                [left, right][corner & 1],
                [-50, 50][corner >> 1 & 1],
                [bottom, 2200][corner >> 2]
            );
        }
        for face in [[1, 2, 4, 3], [5, 6, 8, 7], [1, 2, 6, 5], [3, 4, 8, 7], [1, 3, 7, 5], [2, 4, 8, 6]] {
            obj += &format!("f {}\n", face.map(|corner| (corner + 8 * number).to_string()).join(" "));
        }
    }
    obj
}

#[test]
fn a_turned_mesh_hides_what_is_behind_it_and_results_open_without_it() {
    let trial = with_fixture(r#"at: (1.5, 0, 0), heading: 90, mesh: "wall.obj", scale: 0.001"#);
    trial.dir.write("wall.obj", wall_with_a_doorway());
    trial.visit(&[(2.2, 1.05)], "Wait(2)", "").check(&["G field=free"]);
    trial.visit(&[(2.2, 0.0)], "Wait(2)", "").check(&["G[0.1,2] field=entered"]);

    trial.dir.run_to_verdict("campaign scenario.ron --runs 2 --out results");
    trial.edit(", scale: 0.001", "").refuse("add `scale: 0.001`");
    fs::remove_file(trial.dir.path("wall.obj")).unwrap();
    trial.refuse("wall.obj");
    assert_eq!(trial.dir.json_of_verdict("merge results --out merged")["runs"], 2);
}

#[test]
fn a_tools_shapes_touch_people() {
    let touches = |shapes: &str| {
        let trial = Trial::new();
        trial.dir.write("tool.obj", wall_with_a_doorway());
        trial.safeguards("").edit("radius: 0.04", &format!("radius: 0.04, shapes: [{shapes}]"));
        trial.edit("size: (0.1, 0.1, 0.05)", "shape: Cylinder((0, 0, -0.02), (0, 0, 0.02), 0.05)");
        trial.visit(&[(0.0, 1.0)], "Wait(9)", "").check(&["F final"]).changes("touch").len() > 1
    };
    assert!(!touches(""));
    assert!(touches("Sphere((0.3, 0, 0.05), 0.08)"));
    assert!(touches(r#"Mesh(file: "tool.obj", scale: 0.00001), Box((0, -0.02, 0), (0.35, 0.02, 0.04))"#));
}
