//! MCAP: `run` writes it, and `monitor` reads it.

use serde_json::json;

use super::*;

const FORMULAS: &str = "--formula 'G(rngDet=close -> F[0,500ms] armSpeed=0)' --formula 'G(separation>0.4 | safmod=normal)' --formula 'G(HSp=act -> F[0,1ms] HSp=mit2)'";

#[test]
fn a_recording_gives_the_verdicts_of_its_log_and_holds_the_arm_too() {
    let desk = Desk::new();
    let [log, recording] = ["run.csv", "run.mcap"].map(|name| {
        desk.run(&format!("run --case 27 --log {name}"), 0);
        desk.json(&format!("monitor {name} {FORMULAS}"), 1)
    });
    assert!(
        log["results"] == recording["results"]
            && log["end"] == recording["end"]
            && recording["warnings"] == log["warnings"]
    );
    desk.run("monitor run.mcap --formula 'F joint_states.velocity.shoulder_pan_joint>0.5 & G joint_states.velocity.shoulder_pan_joint<2.1'", 0);
    desk.refuse(
        "monitor run.mcap --formula 'G joint_states.velocty.shoulder_pan_joint<2'",
        "did you mean `joint_states.velocity.shoulder_pan_joint`",
    );
}

#[test]
fn a_cut_recording_is_read_as_far_as_it_is_whole_and_a_damaged_one_is_refused() {
    let desk = Desk::new();
    desk.run("run --log run.mcap", 0);
    let (mut whole, mut end) = (fs::read(desk.path("run.mcap")).unwrap(), 0.0);
    for share in 1..=8 {
        desk.write("cut", &whole[..whole.len() * share / 10]);
        let report = desk.json("monitor cut --formula 'G !mishap'", 0);
        assert!(
            report["warnings"][0].as_str().unwrap().contains("cut off") && report["results"][0]["cut_short"] == true
        );
        assert!(std::mem::replace(&mut end, report["end"].as_f64().unwrap()) < end);
    }
    desk.write("cut.mcap", &whole[..100]);
    desk.refuse("monitor cut.mcap --formula true", "no whole message");
    // The first chunk's opcode follows the header record.
    let chunk = 17 + usize::from(whole[9]);
    for (bytes, words) in [(&[0x46][..], "before its channel"), (&[0; 9], "its records break off")] {
        let second = chunk + 9 + u32::from_le_bytes(whole[chunk + 1..][..4].try_into().unwrap()) as usize;
        let at = if bytes[0] == 0 { second } else { chunk };
        desk.write("damaged.mcap", [&whole[..at], bytes, &whole[at + bytes.len()..]].concat());
        desk.refuse("monitor damaged.mcap --formula true", words);
    }
    whole[chunk - 1] ^= 1;
    desk.write("damaged.mcap", &whole);
    desk.refuse("monitor damaged.mcap --formula true", "checksum is wrong");
    whole[20_000] ^= 1;
    desk.write("damaged.mcap", whole);
    desk.refuse("monitor damaged.mcap --formula true", "a chunk is damaged");
    desk.write("text.mcap", "time,p\n0,1\n");
    desk.refuse("monitor text.mcap --formula p", "doesn't start as an MCAP");
}

/// A recording of JSON messages, each with its time in seconds.
fn record(desk: &Desk, messages: &[(u64, &str, &str)]) {
    let mut writer = mcap::Writer::new(fs::File::create(desk.path("plant.mcap")).unwrap()).unwrap();
    for (second, topic, message) in messages {
        let (channel_id, time) =
            (writer.add_channel(0, topic, "json", &Default::default()).unwrap(), second * 1_000_000_000);
        let header = mcap::records::MessageHeader { channel_id, sequence: 0, log_time: time, publish_time: time };
        writer.write_to_known_channel(&header, message.as_bytes()).unwrap();
    }
    writer.finish().unwrap();
}

#[test]
fn no_formula_holds_because_a_topic_starts_late_or_a_list_changes() {
    let desk = Desk::new();
    record(&desk, &[(9, "/stopped", r#"{"data": true}"#), (1, "/door", r#"{"data": true}"#)]);
    let rule = "monitor plant.mcap --formula 'G(door -> F[0,500ms] stopped)'";
    desk.refuse(rule, "`--settling 8` leaves");
    assert!(desk.run(&format!("{rule} --settling 8"), 0).stdout.contains("judged from 8 s only"));

    let [arm, finger] = [r#"{"name": ["elbow"], "velocity": [2]}"#, r#"{"name": ["finger"], "velocity": [0]}"#];
    record(
        &desk,
        &[(0, "/joints", arm), (0, "/d", r#"{"r": [2]}"#), (1, "/joints", finger), (1, "/d", r#"{"r": []}"#)],
    );
    desk.run("monitor plant.mcap --formula 'F joints.velocity.elbow=0'", 1);
    desk.refuse("monitor plant.mcap --formula 'F joints.velocity.0=0'", "unknown signal");
    desk.refuse("monitor plant.mcap --formula 'G d.r.0>1'", "`r.0` is in some messages on /d, but not in all");
}

/// Whether the formula holds on `plant.mcap`, which must give no warning.
#[track_caller]
fn holds(desk: &Desk, formula: &str) -> bool {
    let output = Output::from(desk.command(&format!("monitor plant.mcap --formula '{formula}'")).output().unwrap());
    assert_eq!(output.stderr, "", "{formula}");
    output.status == 0
}

/// What is printed beside a formula that holds on `plant.mcap`.
#[track_caller]
fn warnings(desk: &Desk, formula: &str) -> String {
    desk.run(&format!("monitor plant.mcap --formula '{formula}'"), 0).stderr
}

/// A recording of one message on `/plant`, in little-endian CDR.
fn record_cdr(desk: &Desk, definition: &str, body: &[u8]) {
    let mut writer = mcap::Writer::new(fs::File::create(desk.path("plant.mcap")).unwrap()).unwrap();
    let schema = writer.add_schema("plant/msg/State", "ros2msg", definition.as_bytes()).unwrap();
    let channel_id = writer.add_channel(schema, "/plant", "cdr", &Default::default()).unwrap();
    let header = mcap::records::MessageHeader { channel_id, sequence: 0, log_time: 0, publish_time: 0 };
    writer.write_to_known_channel(&header, &[&[0, 1, 0, 0], body].concat()).unwrap();
    writer.finish().unwrap();
}

fn transforms(parent: &str, children: &[(&str, f64)]) -> String {
    let transform = |(child, x): &(&str, f64)| json!({"header": {"frame_id": parent}, "child_frame_id": child, "transform": {"translation": {"x": x}}});
    json!({"transforms": children.iter().map(transform).collect::<Vec<_>>()}).to_string()
}

#[test]
fn a_joint_is_read_wherever_it_stands_in_a_long_list() {
    let desk = Desk::new();
    let fingers: Vec<_> = (0..40).map(|finger| format!("finger{finger}")).collect();
    let first = json!({"name": ["elbow"], "velocity": [0]}).to_string();
    let names = [fingers, vec!["elbow".into()]].concat();
    let velocities = [vec![0; 40], vec![2]].concat();
    let second = json!({"name": names, "velocity": velocities}).to_string();
    record(&desk, &[(0, "/joints", &first), (1, "/joints", &second)]);
    assert!(!holds(&desk, "G joints.velocity.elbow=0"));

    let mut body = 20_u32.to_le_bytes().to_vec();
    for letter in b'a'..=b't' {
        body.extend([2, 0, 0, 0, letter, 0, 0, 0]);
    }
    body.extend(20_u32.to_le_bytes().into_iter().chain(1..=20));
    record_cdr(&desk, "string[] name\nuint8[] load", &body);
    assert!(holds(&desk, "G(plant.load.a=1 & plant.load.q=17 & plant.load.t=20)"));
}

#[test]
fn an_element_with_no_name_is_read_at_any_place_that_its_list_has() {
    let desk = Desk::new();
    record_cdr(&desk, "uint8[100] ranges\nuint8 last", &(0..=100).collect::<Vec<_>>());
    assert!(holds(&desk, "G(plant.ranges.16=16 & plant.ranges.99=99 & plant.last=100)"));
    desk.refuse("monitor plant.mcap --formula 'G plant.ranges.100>0'", "`plant.ranges` go by their place");
    record(&desk, &[(0, "/scan", &json!({"ranges": (0..100).collect::<Vec<_>>()}).to_string())]);
    assert!(holds(&desk, "G scan.ranges.20=20"));
}

#[test]
fn values_that_do_not_match_their_names_are_refused() {
    let desk = Desk::new();
    let whole = r#"{"name": ["elbow", "wrist"], "velocity": [0, 0]}"#;
    record(&desk, &[(0, "/joints", whole), (1, "/joints", r#"{"name": ["elbow", "wrist"], "velocity": [2]}"#)]);
    desk.refuse("monitor plant.mcap --formula 'G joints.velocity.wrist=0'", "doesn't have one for each name");
    record(&desk, &[(0, "/joints", r#"{"name": ["elbow", "elbow"], "velocity": [2, 0]}"#)]);
    desk.refuse("monitor plant.mcap --formula 'G joints.velocity.elbow=0'", "two values of one message");
    record(&desk, &[(0, "/gap", r#"{"least": 0, "least": 2}"#)]);
    desk.refuse("monitor plant.mcap --formula 'G gap.least>1'", "two values of one message");
}

#[test]
fn a_field_is_read_before_a_separator_on_its_line_and_bytes_with_no_field_are_refused() {
    let desk = Desk::new();
    let body = [9.0, 0.2_f64].map(f64::to_le_bytes).concat();
    record_cdr(&desk, "Limit limit\nfloat64 distance========\nMSG: plant/Limit\nfloat64 most", &body);
    assert!(holds(&desk, "G(plant.limit.most=9 & plant.distance=0.2)"));
    record_cdr(&desk, "float64 distance", &body);
    desk.refuse("monitor plant.mcap --formula 'G plant.distance>1'", "8 bytes longer than its type says");
}

#[test]
fn transforms_go_by_their_child_frame() {
    let desk = Desk::new();
    let person = transforms("world", &[("person", 3.0)]);
    let both = transforms("world", &[("cart", 0.5), ("/person", 3.0)]);
    record(&desk, &[(0, "/tf", &person), (1, "/tf", &both)]);
    assert!(holds(&desk, "G tf.person.translation.x>1"));
    let by_place = "monitor plant.mcap --formula 'G tf.transforms.0.transform.translation.x>0'";
    desk.refuse(by_place, "would mix the values of `person` in `world` with those of `cart` in `world`");

    record(&desk, &[(0, "/tf", &person), (1, "/tf", &person)]);
    desk.run(by_place, 0);
    record(&desk, &[(0, "/tf", &person), (1, "/tf", &transforms("cart", &[("person", 2.5)]))]);
    desk.refuse("monitor plant.mcap --formula 'G tf.person.translation.x>1'", "with those of `person` in `cart`");
}

#[test]
fn other_lists_go_by_the_names_of_their_elements_too() {
    let desk = Desk::new();
    let first = r#"{"status": [{"name": "lidar", "level": 0}, {"name": "door", "level": 2}]}"#;
    let second = r#"{"status": [{"name": "door", "level": 0}, {"name": "lidar", "level": 1}]}"#;
    record(&desk, &[(0, "/health", first), (1, "/health", second)]);
    assert!(!holds(&desk, "G health.status.lidar.level=0"));
    desk.refuse("monitor plant.mcap --formula 'G health.status.0.level=0'", "would mix the values of `lidar`");
    record(&desk, &[(0, "/arm", r#"{"joint_names": ["wrist", "elbow"], "actual": {"velocities": [0, 2]}}"#)]);
    assert!(holds(&desk, "G arm.actual.velocities.elbow=2"));
}

#[test]
fn a_signal_that_could_be_of_two_things_gets_a_warning() {
    let desk = Desk::new();
    record(&desk, &[(0, "/person", r#"{"id": 3, "x": 2}"#), (1, "/person", r#"{"id": 7, "x": 3}"#)]);
    assert!(warnings(&desk, "G person.x>1").contains("`person.x` comes with both `id` = `3` and `id` = `7`"));
    assert!(holds(&desk, "G person.id>1"));
    let [map, camera] = ["map", "camera"].map(|frame| json!({"header": {"frame_id": frame}, "x": 2}).to_string());
    record(&desk, &[(0, "/person", &map), (1, "/person", &camera)]);
    assert!(warnings(&desk, "G person.x>1").contains("both the frames `map` and `camera`"));
    record(&desk, &[(0, "/a/b", r#"{"data": 1}"#), (1, "/a", r#"{"b": 1}"#)]);
    desk.refuse("monitor plant.mcap --formula 'G a.b=1'", "stands for /a/b and for /a too");
}

#[test]
fn a_value_that_stops_coming_gets_a_warning_that_names_it() {
    let desk = Desk::new();
    let both = r#"{"name": ["elbow", "wrist"], "velocity": [0, 0]}"#;
    for last in [r#"{"name": ["wrist"], "velocity": [0]}"#, r#"{"name": ["elbow", "wrist"], "velocity": []}"#] {
        record(&desk, &[(0, "/joints", both), (1, "/joints", both), (2, "/joints", last)]);
        let printed = warnings(&desk, "G joints.velocity.elbow=0");
        assert!(printed.starts_with("warning: `joints.velocity.elbow` gets no value after 1 s"), "{printed}");
    }

    let gap = r#"{"data": 2.5}"#;
    for topic in ["/gap", "/cell/gap"] {
        record(&desk, &[(0, topic, gap), (1, topic, gap), (9, "/clock", "{}")]);
        assert!(warnings(&desk, "G gap>1").contains("`gap` gets no value after 1 s"));
    }
    record(&desk, &[0, 1, 2, 8, 9].map(|second| (second, "/gap", gap)));
    assert!(warnings(&desk, "G gap>1").contains("`gap` gets no value between 2 s and 8 s"));
    record(&desk, &[(0, "/tf_static", &transforms("world", &[("fence", 3.0)])), (9, "/clock", "{}")]);
    assert!(holds(&desk, "G tf_static.fence.translation.x=3"));
}

#[test]
fn a_topic_that_cannot_be_read_stops_only_the_formulas_that_use_it() {
    let desk = Desk::new();
    let door = r#"{"data": true}"#;
    record(&desk, &[(0, "/door", door), (0, "/gap", r#"{"data": 2}"#), (1, "/gap", "{"), (1, "/door", door)]);
    assert!(holds(&desk, "G door"));
    desk.refuse("monitor plant.mcap --formula 'G gap>1'", "lacks values of /gap: its message 2 can't be read");
    record(&desk, &[(0, "/door", door), (0, "/gap", "{")]);
    assert!(warnings(&desk, "G door").contains("/gap is left out"));
}

#[test]
fn two_recordings_in_one_file_are_refused() {
    let desk = Desk::new();
    record(&desk, &[(0, "/door", r#"{"data": true}"#)]);
    desk.write("joined.mcap", fs::read(desk.path("plant.mcap")).unwrap().repeat(2));
    desk.refuse("monitor joined.mcap --formula 'G door'", "as if two files had been joined");
}
