//! Other people's programs at the far end. These tests run with `--ignored`, and need a `python3` on the path that has
//! the packages in `tests/data/requirements.txt`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use glam::DVec3;

use super::robot::point;
use super::support::server::Server;
use super::*;

fn python(dir: &WorkDir, script: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new("python3");
    command.arg(shipped(script)).args(arguments).current_dir(dir.path(".")).env_remove("COBOTWIN_TOKEN");
    command
}

/// Runs a command that must succeed.
fn stdout_of(mut command: Command) -> String {
    let output = Output::of(&mut command);
    assert_eq!(output.status, 0, "{}", output.stderr);
    output.stdout
}

#[test]
#[ignore = "needs roslibpy"]
fn the_example_controller_passes_the_use_case_and_leaves_the_cell_stopped_if_it_is_killed() {
    let dir = WorkDir::new();
    let server = Server::start(&dir, "--external --lock-step --case 27 --token 1/2");
    let mut controller = python(&dir, "examples/controller.py", &[&server.url]);
    controller.env("COBOTWIN_TOKEN", "1/2");
    let told = stdout_of(controller);
    for words in ["HRWp", "HSp", "HCp", "all clear"] {
        assert_contains(&told, words);
    }
    assert_eq!(counts(&server.end(0), ["passed", "completed", "mishaps"]), [1, 1, 0]);

    // The controller goes on until the kill lands, so this run is long enough to outlast that.
    dir.copy_edited("scenes/two-operators.ron", "min: 24, max: 30", "min: 500, max: 500");
    dir.write("long.ron", dir.read("scenes/two-operators.ron").replace("time_limit: 90", "time_limit: 600"));
    assert_eq!(dir.json("run long.ron --controller none --log none.csv", 1)["mishaps"], 1);
    let server = Server::start(&dir, "long.ron --external --lock-step");
    let mut controller = python(&dir, "examples/controller.py", &[&server.url]).stdout(Stdio::piped()).spawn().unwrap();
    let first_line = BufReader::new(controller.stdout.as_mut().unwrap()).lines().next();
    kill(&mut controller);
    assert_contains(&first_line.unwrap().unwrap(), "HRWp");
    let results = server.end(1);
    assert_eq!(results["mishaps"], 0);
    assert_contains(&first_failure_messages(&results), "its connection ended");
    dir.run(
        "monitor run.csv --formula 'F watchdog & G(O[0.6,inf) watchdog -> safmod=stopped & armSpeed=0 & weld=idle)'",
        0,
    );
}

#[test]
#[ignore = "needs mcap and mcap-ros2-support"]
fn python_decodes_our_recording() {
    let dir = WorkDir::new();
    let results = dir.json("run --case 27 --log run.mcap", 0);
    let ticks = (number(&results["simulated_seconds"]) * 100.0).round();
    let topics = parse_json(&stdout_of(python(&dir, "tests/data/mcap_peer.py", &["read", "run.mcap"])));

    let joints = &topics["/joint_states"];
    assert_eq!(joints["type"], "sensor_msgs/msg/JointState");
    assert_eq!(number(&joints["count"]), ticks + 1.0);
    assert_close(number(&joints["last"]["position"][1]).to_degrees(), -110.0, 1e-9);

    let scan = &topics["/scan/lidar"]["last"];
    assert_eq!(scan["header"]["frame_id"], "lidar_scan");
    assert_close(number(&scan["ranges"][275]), 1.6, 1e-6);

    assert_eq!(topics["/cell/final"]["last"]["data"], true);
    assert_eq!(topics["/cell/right"]["last"]["data"], "welded");
    assert_eq!(topics["/tf"]["last"]["transforms"][0]["transform"]["translation"]["x"], 1.05);
}

#[test]
#[ignore = "needs mcap and mcap-ros2-support"]
fn monitor_reads_what_python_wrote_whole_or_cut() {
    let dir = WorkDir::new();
    for compression in ["ZSTD", "LZ4", "NONE"] {
        stdout_of(python(&dir, "tests/data/mcap_peer.py", &["write", "plant.mcap", compression]));
        let rule =
            |bound| format!("--formula 'G(plant.door -> F[0,{bound}](arm.speeds.1=0 & arm.mode=halt & arm.load=-3))'");
        let held = dir.json(&format!("monitor plant.mcap {} --formula 'F arm.speeds.1=0.1'", rule("300ms")), 0);
        assert_eq!(held["rows"], 1998);
        assert_eq!(held["results"][0]["from"], 0.02);
        assert_eq!(held["results"][0]["vacuous"], false);
        assert_eq!(dir.json(&format!("monitor plant.mcap {}", rule("299ms")), 1)["results"][0]["time"], 5.0);

        let whole = dir.read_bytes("plant.mcap");
        dir.write("cut.mcap", &whole[..whole.len() * 2 / 3]);
        let cut = dir.json(&format!("monitor cut.mcap {}", rule("299ms")), 1);
        assert_contains(string(&cut["warnings"][0]), "cut off");
        assert_below(number(&cut["end"]), 9.9);
    }
}

/// How far a point lies outside a capsule of `robot --json`.
fn distance_to(capsule: &Value, corner: DVec3) -> f64 {
    let from = point(&capsule["from"]);
    let axis = point(&capsule["to"]) - from;
    let share = (corner - from).dot(axis) / axis.length_squared().max(f64::MIN_POSITIVE);
    corner.distance(from + axis * share.clamp(0.0, 1.0)) - number(&capsule["radius"])
}

/// In random poses, the flange must be where yourdfpy has it, and each link's capsules must hold its shapes.
fn compare_with_yourdfpy(dir: &WorkDir, description: &str, joints: usize) {
    let show = |options: &[&str]| {
        let mut command = dir.command("robot --json");
        command.arg(description).args(options);
        stdout_of(command)
    };
    dir.write("robot.json", show(&[]));
    let peer = parse_json(&stdout_of(python(dir, "tests/data/urdf_peer.py", &["poses", description, "robot.json"])));
    for pose in non_empty_list(&peer["poses"]) {
        let angles: Vec<_> = list(&pose["angles"]).iter().map(Value::to_string).collect();
        assert_eq!(angles.len(), joints, "{description}");
        let robot = parse_json(&show(&["--angles", &angles.join(",")]));
        let error = point(&robot["flange"]).distance(point(&pose["flange"]));
        assert!(error < 1e-6, "{description}: the flange is {error} m off");
        // Where the flange is guessed, the gripper may point along x.
        let turn = [0, 2].map(|axis| point(&robot["direction"]).distance(point(&pose["axes"][axis])));
        assert!(turn[0].min(turn[1]) < 1e-6, "{description}: the flange is turned");
        for shape in non_empty_list(&pose["shapes"]) {
            let capsules: Vec<_> =
                list(&robot["capsules"]).iter().filter(|capsule| capsule["link"] == shape["link"]).collect();
            for corner in non_empty_list(&shape["corners"]).iter().map(point) {
                let is_held = capsules.iter().any(|capsule| distance_to(capsule, corner) < 1e-6);
                assert!(is_held, "{description}: {} sticks out at {corner}", shape["link"]);
            }
        }
    }
}

#[test]
#[ignore = "needs example-robot-data, xacrodoc and yourdfpy"]
fn published_arms_stand_where_yourdfpy_puts_them() {
    let dir = WorkDir::new();
    let folder = stdout_of(python(&dir, "tests/data/urdf_peer.py", &["folder"]));
    for (arm, joints) in [
        ("ur_description/urdf/ur3_robot.urdf", 6),
        ("ur_description/urdf/ur5_robot.urdf", 6),
        ("ur_description/urdf/ur10_robot.urdf", 6),
        ("panda_description/urdf/panda.urdf", 7),
        ("kinova_description/robots/kinova.urdf", 6),
        ("xarm_description/urdf/xarm7.urdf", 7),
        ("z1_description/urdf/z1.urdf", 7),
        ("so_arm_description/urdf/so101.urdf", 6),
    ] {
        compare_with_yourdfpy(&dir, &format!("{}/{arm}", folder.trim()), joints);
    }
}

#[test]
#[ignore = "needs xacrodoc and yourdfpy"]
fn a_xacro_expands_as_it_does_in_python() {
    let dir = WorkDir::new();
    let seed = read_shipped("tests/data/seeds/xacro/arm");
    let (xacro, yaml) = seed.split_once("\n%%\n").unwrap();
    dir.write("arm.xacro", xacro);
    dir.write("data.yaml", yaml);
    compare_with_yourdfpy(&dir, "arm.xacro", 3);
}
