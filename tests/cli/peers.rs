//! Other people's programs at the far end. These tests run with `--ignored`, and need a `python3` on the path that has
//! `roslibpy`, `mcap` and `mcap-ros2-support`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::serve::Served;
use super::*;

fn python(desk: &Desk, script: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new("python3");
    command.arg(shipped(script)).args(arguments).current_dir(desk.path(".")).env_remove("COBOTWIN_TOKEN");
    command
}

fn printed(mut command: Command) -> String {
    let output = Output::from(command.output().unwrap());
    assert_eq!(output.status, 0, "{}", output.stderr);
    output.stdout
}

#[test]
#[ignore = "needs roslibpy"]
fn the_example_controller_passes_the_use_case_and_leaves_the_cell_stopped_if_it_is_killed() {
    let desk = Desk::new();
    let served = Served::new(&desk, "--external --lock-step --case 27 --token 1/2");
    let mut controller = python(&desk, "examples/controller.py", &[&served.url]);
    controller.env("COBOTWIN_TOKEN", "1/2");
    let told = printed(controller);
    assert!(["HRWp", "HSp", "HCp", "all clear"].iter().all(|words| told.contains(words)), "{told}");
    assert_eq!(counts(&served.end(0), ["passed", "completed", "mishaps"]), [1, 1, 0]);

    // The controller goes on until the kill lands, so this run is long enough to outlast that.
    desk.copy("scenes/two-operators.ron", "min: 24, max: 30", "min: 500, max: 500");
    desk.write("long.ron", desk.read("scenes/two-operators.ron").replace("time_limit: 90", "time_limit: 600"));
    assert_eq!(desk.json("run long.ron --controller none --log none.csv", 1)["mishaps"], 1);
    let served = Served::new(&desk, "long.ron --external --lock-step");
    let mut controller =
        python(&desk, "examples/controller.py", &[&served.url]).stdout(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(controller.stdout.as_mut().unwrap()).lines().next();
    controller.kill().and(controller.wait()).unwrap();
    assert!(first.unwrap().unwrap().contains("HRWp"));
    let results = served.end(1);
    assert!(results["mishaps"] == 0 && results["failures"].to_string().contains("its connection ended"));
    desk.run(
        "monitor run.csv --formula 'F watchdog & G(O[0.6,inf) watchdog -> safmod=stopped & armSpeed=0 & weld=idle)'",
        0,
    );
}

#[test]
#[ignore = "needs mcap and mcap-ros2-support"]
fn python_decodes_our_recording() {
    let desk = Desk::new();
    let ticks = desk.json("run --case 27 --log run.mcap", 0)["simulated_seconds"].as_f64().unwrap() * 100.0;
    let topics: Value =
        serde_json::from_str(&printed(python(&desk, "tests/data/mcap_peer.py", &["read", "run.mcap"]))).unwrap();
    let (joints, scan) = (&topics["/joint_states"], &topics["/scan/lidar"]["last"]);
    assert!(joints["type"] == "sensor_msgs/msg/JointState" && joints["count"] == ticks.round() as u64 + 1);
    assert!((joints["last"]["position"][1].as_f64().unwrap().to_degrees() + 110.0).abs() < 1e-9);
    assert!(scan["header"]["frame_id"] == "lidar_scan" && (scan["ranges"][275].as_f64().unwrap() - 1.6).abs() < 1e-6);
    assert!(topics["/cell/final"]["last"]["data"] == true && topics["/cell/right"]["last"]["data"] == "welded");
    assert_eq!(topics["/tf"]["last"]["transforms"][0]["transform"]["translation"]["x"], 1.05);
}

#[test]
#[ignore = "needs mcap and mcap-ros2-support"]
fn monitor_reads_what_python_wrote_whole_or_cut() {
    let desk = Desk::new();
    for compression in ["ZSTD", "LZ4", "NONE"] {
        printed(python(&desk, "tests/data/mcap_peer.py", &["write", "plant.mcap", compression]));
        let rule =
            |bound| format!("--formula 'G(plant.door -> F[0,{bound}](arm.speeds.1=0 & arm.mode=halt & arm.load=-3))'");
        let held = desk.json(&format!("monitor plant.mcap {} --formula 'F arm.speeds.1=0.1'", rule("300ms")), 0);
        assert!(held["rows"] == 1998 && held["results"][0]["from"] == 0.02 && held["results"][0]["vacuous"] == false);
        assert_eq!(desk.json(&format!("monitor plant.mcap {}", rule("299ms")), 1)["results"][0]["time"], 5.0);

        let whole = fs::read(desk.path("plant.mcap")).unwrap();
        desk.write("cut.mcap", &whole[..whole.len() * 2 / 3]);
        let cut = desk.json(&format!("monitor cut.mcap {}", rule("299ms")), 1);
        assert!(cut["warnings"][0].as_str().unwrap().contains("cut off") && cut["end"].as_f64() < Some(9.9));
    }
}
