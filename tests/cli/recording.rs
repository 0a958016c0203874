//! MCAP: `run` writes it, and `monitor` reads it.

use serde_json::json;

use super::*;

const FORMULAS: &str = "--formula 'G(rngDet=close -> F[0,500ms] armSpeed=0)' --formula 'G(separation>0.4 | safmod=normal)' --formula 'G(HSp=act -> F[0,1ms] HSp=mit2)'";

/// An MCAP record starts with one byte for its opcode and eight for the length of the rest.
const RECORD_PREFIX: usize = 9;

fn end_of_record(recording: &[u8], start: usize) -> usize {
    let length_bytes = recording[start + 1..start + RECORD_PREFIX].try_into().unwrap();
    let length = usize::try_from(u64::from_le_bytes(length_bytes)).unwrap();
    start + RECORD_PREFIX + length
}

/// Writes `plant.mcap` with JSON messages, each given by its time in seconds, its topic and its text.
fn record(dir: &WorkDir, messages: &[(u64, &str, &str)]) {
    let mut writer = mcap::Writer::new(fs::File::create(dir.path("plant.mcap")).unwrap()).unwrap();
    for (second, topic, message) in messages {
        let channel_id = writer.add_channel(0, topic, "json", &Default::default()).unwrap();
        let time = second * 1_000_000_000;
        let header = mcap::records::MessageHeader { channel_id, sequence: 0, log_time: time, publish_time: time };
        writer.write_to_known_channel(&header, message.as_bytes()).unwrap();
    }
    writer.finish().unwrap();
}

/// Writes `plant.mcap` with one message on `/plant`, in little-endian CDR.
fn record_cdr(dir: &WorkDir, definition: &str, body: &[u8]) {
    let mut writer = mcap::Writer::new(fs::File::create(dir.path("plant.mcap")).unwrap()).unwrap();
    let schema = writer.add_schema("plant/msg/State", "ros2msg", definition.as_bytes()).unwrap();
    let channel_id = writer.add_channel(schema, "/plant", "cdr", &Default::default()).unwrap();
    let header = mcap::records::MessageHeader { channel_id, sequence: 0, log_time: 0, publish_time: 0 };
    let little_endian_mark: &[u8] = &[0, 1, 0, 0];
    writer.write_to_known_channel(&header, &[little_endian_mark, body].concat()).unwrap();
    writer.finish().unwrap();
}

/// A message for `/tf`, with each child frame at its x in the parent frame.
fn transforms(parent: &str, children: &[(&str, f64)]) -> String {
    let mut transforms = Vec::new();
    for (child, x) in children {
        transforms.push(json!({
            "header": {"frame_id": parent},
            "child_frame_id": child,
            "transform": {"translation": {"x": x}},
        }));
    }
    json!({"transforms": transforms}).to_string()
}

/// Whether the formula holds on `plant.mcap`, which must give no warning.
#[track_caller]
fn holds(dir: &WorkDir, formula: &str) -> bool {
    let output = dir.run_to_verdict(&format!("monitor plant.mcap --formula '{formula}'"));
    assert_eq!(output.stderr, "", "{formula}");
    output.status == 0
}

/// What is printed beside a formula that holds on `plant.mcap`.
#[track_caller]
fn warnings(dir: &WorkDir, formula: &str) -> String {
    dir.run(&format!("monitor plant.mcap --formula '{formula}'"), 0).stderr
}

#[test]
fn a_recording_gives_the_verdicts_of_its_log_and_holds_the_arm_too() {
    let dir = WorkDir::new();
    let [log, recording] = ["run.csv", "run.mcap"].map(|name| {
        dir.run(&format!("run --case 27 --log {name}"), 0);
        dir.json(&format!("monitor {name} {FORMULAS}"), 1)
    });
    assert_eq!(list(&log["results"]).len(), 3);
    for name in ["results", "end", "warnings"] {
        assert_eq!(field(&recording, name), field(&log, name), "{name}");
    }
    dir.run("monitor run.mcap --formula 'F joint_states.velocity.shoulder_pan_joint>0.5 & G joint_states.velocity.shoulder_pan_joint<2.1'", 0);
    dir.refuse(
        "monitor run.mcap --formula 'G joint_states.velocty.shoulder_pan_joint<2'",
        "did you mean `joint_states.velocity.shoulder_pan_joint`",
    );
}

#[test]
fn a_cut_recording_is_read_as_far_as_it_is_whole_and_a_damaged_one_is_refused() {
    let dir = WorkDir::new();
    dir.run("run --log run.mcap", 0);
    let mut whole = dir.read_bytes("run.mcap");
    let mut previous_end = 0.0;
    for tenths in 1..=8 {
        dir.write("cut", &whole[..whole.len() * tenths / 10]);
        let report = dir.json("monitor cut --formula 'G !mishap'", 0);
        assert_contains(string(&report["warnings"][0]), "cut off");
        assert_eq!(report["results"][0]["cut_short"], true);
        let end = number(&report["end"]);
        assert_above(end, previous_end);
        previous_end = end;
    }
    dir.write("cut.mcap", &whole[..100]);
    dir.refuse("monitor cut.mcap --formula true", "no whole message");

    // The file starts with 8 magic bytes, the header record and the first chunk.
    let first_chunk = end_of_record(&whole, 8);
    let after_first_chunk = end_of_record(&whole, first_chunk);
    let unknown_opcode: &[u8] = &[0x46];
    let blank_prefix: &[u8] = &[0; RECORD_PREFIX];
    for (offset, bytes, words) in [
        (first_chunk, unknown_opcode, "before its channel"),
        (after_first_chunk, blank_prefix, "its records break off"),
    ] {
        let mut damaged = whole.clone();
        damaged[offset..offset + bytes.len()].copy_from_slice(bytes);
        dir.write("damaged.mcap", damaged);
        dir.refuse("monitor damaged.mcap --formula true", words);
    }
    whole[first_chunk - 1] ^= 1;
    dir.write("damaged.mcap", &whole);
    dir.refuse("monitor damaged.mcap --formula true", "checksum is wrong");
    whole[20_000] ^= 1;
    dir.write("damaged.mcap", whole);
    dir.refuse("monitor damaged.mcap --formula true", "a chunk is damaged");
    dir.write("text.mcap", "time,p\n0,1\n");
    dir.refuse("monitor text.mcap --formula p", "doesn't start as an MCAP");
}

#[test]
fn no_formula_holds_because_a_topic_starts_late_or_a_list_changes() {
    let dir = WorkDir::new();
    record(&dir, &[(9, "/stopped", r#"{"data": true}"#), (1, "/door", r#"{"data": true}"#)]);
    let rule = "monitor plant.mcap --formula 'G(door -> F[0,500ms] stopped)'";
    dir.refuse(rule, "`--settling 8` leaves");
    assert_contains(&dir.run(&format!("{rule} --settling 8"), 0).stdout, "judged from 8 s only");

    let arm = r#"{"name": ["elbow"], "velocity": [2]}"#;
    let finger = r#"{"name": ["finger"], "velocity": [0]}"#;
    record(&dir, &[(0, "/joints", arm), (0, "/d", r#"{"r": [2]}"#), (1, "/joints", finger), (1, "/d", r#"{"r": []}"#)]);
    dir.run("monitor plant.mcap --formula 'F joints.velocity.elbow=0'", 1);
    dir.refuse("monitor plant.mcap --formula 'F joints.velocity.0=0'", "unknown signal");
    dir.refuse("monitor plant.mcap --formula 'G d.r.0>1'", "`r.0` is in some messages on /d, but not in all");
}

#[test]
fn a_joint_is_read_wherever_it_stands_in_a_long_list() {
    let dir = WorkDir::new();
    let fingers: Vec<_> = (0..40).map(|finger| format!("finger{finger}")).collect();
    let first = json!({"name": ["elbow"], "velocity": [0]}).to_string();
    let names = [fingers, vec!["elbow".into()]].concat();
    let velocities = [vec![0; 40], vec![2]].concat();
    let second = json!({"name": names, "velocity": velocities}).to_string();
    record(&dir, &[(0, "/joints", &first), (1, "/joints", &second)]);
    assert!(!holds(&dir, "G joints.velocity.elbow=0"));

    // In CDR a list starts with its length. So does a string, which ends in a 0 and is padded to four bytes.
    let mut body = 20_u32.to_le_bytes().to_vec();
    for letter in b'a'..=b't' {
        body.extend([2, 0, 0, 0, letter, 0, 0, 0]);
    }
    body.extend(20_u32.to_le_bytes());
    body.extend(1..=20_u8);
    record_cdr(&dir, "string[] name\nuint8[] load", &body);
    assert!(holds(&dir, "G(plant.load.a=1 & plant.load.q=17 & plant.load.t=20)"));
}

#[test]
fn an_element_with_no_name_is_read_at_any_place_that_its_list_has() {
    let dir = WorkDir::new();
    record_cdr(&dir, "uint8[100] ranges\nuint8 last", &(0..=100).collect::<Vec<_>>());
    assert!(holds(&dir, "G(plant.ranges.16=16 & plant.ranges.99=99 & plant.last=100)"));
    dir.refuse("monitor plant.mcap --formula 'G plant.ranges.100>0'", "`plant.ranges` go by their place");
    record(&dir, &[(0, "/scan", &json!({"ranges": (0..100).collect::<Vec<_>>()}).to_string())]);
    assert!(holds(&dir, "G scan.ranges.20=20"));
}

#[test]
fn values_that_do_not_match_their_names_are_refused() {
    let dir = WorkDir::new();
    let whole = r#"{"name": ["elbow", "wrist"], "velocity": [0, 0]}"#;
    record(&dir, &[(0, "/joints", whole), (1, "/joints", r#"{"name": ["elbow", "wrist"], "velocity": [2]}"#)]);
    dir.refuse("monitor plant.mcap --formula 'G joints.velocity.wrist=0'", "doesn't have one for each name");
    record(&dir, &[(0, "/joints", r#"{"name": ["elbow", "elbow"], "velocity": [2, 0]}"#)]);
    dir.refuse("monitor plant.mcap --formula 'G joints.velocity.elbow=0'", "two values of one message");
    record(&dir, &[(0, "/gap", r#"{"least": 0, "least": 2}"#)]);
    dir.refuse("monitor plant.mcap --formula 'G gap.least>1'", "two values of one message");
}

#[test]
fn a_field_is_read_before_a_separator_on_its_line_and_bytes_with_no_field_are_refused() {
    let dir = WorkDir::new();
    let body = [9.0, 0.2_f64].map(f64::to_le_bytes).concat();
    record_cdr(&dir, "Limit limit\nfloat64 distance========\nMSG: plant/Limit\nfloat64 most", &body);
    assert!(holds(&dir, "G(plant.limit.most=9 & plant.distance=0.2)"));
    record_cdr(&dir, "float64 distance", &body);
    dir.refuse("monitor plant.mcap --formula 'G plant.distance>1'", "8 bytes longer than its type says");
}

#[test]
fn transforms_go_by_their_child_frame() {
    let dir = WorkDir::new();
    let person = transforms("world", &[("person", 3.0)]);
    let both = transforms("world", &[("cart", 0.5), ("/person", 3.0)]);
    record(&dir, &[(0, "/tf", &person), (1, "/tf", &both)]);
    assert!(holds(&dir, "G tf.person.translation.x>1"));
    let by_place = "monitor plant.mcap --formula 'G tf.transforms.0.transform.translation.x>0'";
    dir.refuse(by_place, "would mix the values of `person` in `world` with those of `cart` in `world`");

    record(&dir, &[(0, "/tf", &person), (1, "/tf", &person)]);
    dir.run(by_place, 0);
    record(&dir, &[(0, "/tf", &person), (1, "/tf", &transforms("cart", &[("person", 2.5)]))]);
    dir.refuse("monitor plant.mcap --formula 'G tf.person.translation.x>1'", "with those of `person` in `cart`");
}

#[test]
fn other_lists_go_by_the_names_of_their_elements_too() {
    let dir = WorkDir::new();
    let first = r#"{"status": [{"name": "lidar", "level": 0}, {"name": "door", "level": 2}]}"#;
    let second = r#"{"status": [{"name": "door", "level": 0}, {"name": "lidar", "level": 1}]}"#;
    record(&dir, &[(0, "/health", first), (1, "/health", second)]);
    assert!(!holds(&dir, "G health.status.lidar.level=0"));
    dir.refuse("monitor plant.mcap --formula 'G health.status.0.level=0'", "would mix the values of `lidar`");
    record(&dir, &[(0, "/arm", r#"{"joint_names": ["wrist", "elbow"], "actual": {"velocities": [0, 2]}}"#)]);
    assert!(holds(&dir, "G arm.actual.velocities.elbow=2"));
}

#[test]
fn a_signal_that_could_be_of_two_things_gets_a_warning() {
    let dir = WorkDir::new();
    record(&dir, &[(0, "/person", r#"{"id": 3, "x": 2}"#), (1, "/person", r#"{"id": 7, "x": 3}"#)]);
    assert_contains(&warnings(&dir, "G person.x>1"), "`person.x` comes with both `id` = `3` and `id` = `7`");
    assert!(holds(&dir, "G person.id>1"));
    let [map, camera] = ["map", "camera"].map(|frame| json!({"header": {"frame_id": frame}, "x": 2}).to_string());
    record(&dir, &[(0, "/person", &map), (1, "/person", &camera)]);
    assert_contains(&warnings(&dir, "G person.x>1"), "both the frames `map` and `camera`");
    record(&dir, &[(0, "/a/b", r#"{"data": 1}"#), (1, "/a", r#"{"b": 1}"#)]);
    dir.refuse("monitor plant.mcap --formula 'G a.b=1'", "stands for /a/b and for /a too");
}

#[test]
fn a_value_that_stops_coming_gets_a_warning_that_names_it() {
    let dir = WorkDir::new();
    let both = r#"{"name": ["elbow", "wrist"], "velocity": [0, 0]}"#;
    for last in [r#"{"name": ["wrist"], "velocity": [0]}"#, r#"{"name": ["elbow", "wrist"], "velocity": []}"#] {
        record(&dir, &[(0, "/joints", both), (1, "/joints", both), (2, "/joints", last)]);
        let printed = warnings(&dir, "G joints.velocity.elbow=0");
        assert_starts_with(&printed, "warning: `joints.velocity.elbow` gets no value after 1 s");
    }

    let gap = r#"{"data": 2.5}"#;
    for topic in ["/gap", "/cell/gap"] {
        record(&dir, &[(0, topic, gap), (1, topic, gap), (9, "/clock", "{}")]);
        assert_contains(&warnings(&dir, "G gap>1"), "`gap` gets no value after 1 s");
    }
    record(&dir, &[0, 1, 2, 8, 9].map(|second| (second, "/gap", gap)));
    assert_contains(&warnings(&dir, "G gap>1"), "`gap` gets no value between 2 s and 8 s");
    record(&dir, &[(0, "/tf_static", &transforms("world", &[("fence", 3.0)])), (9, "/clock", "{}")]);
    assert!(holds(&dir, "G tf_static.fence.translation.x=3"));
}

#[test]
fn a_topic_that_cannot_be_read_stops_only_the_formulas_that_use_it() {
    let dir = WorkDir::new();
    let door = r#"{"data": true}"#;
    record(&dir, &[(0, "/door", door), (0, "/gap", r#"{"data": 2}"#), (1, "/gap", "{"), (1, "/door", door)]);
    assert!(holds(&dir, "G door"));
    dir.refuse("monitor plant.mcap --formula 'G gap>1'", "lacks values of /gap: its message 2 can't be read");
    record(&dir, &[(0, "/door", door), (0, "/gap", "{")]);
    assert_contains(&warnings(&dir, "G door"), "/gap is left out");
}

#[test]
fn two_recordings_in_one_file_are_refused() {
    let dir = WorkDir::new();
    record(&dir, &[(0, "/door", r#"{"data": true}"#)]);
    dir.write("joined.mcap", dir.read_bytes("plant.mcap").repeat(2));
    dir.refuse("monitor joined.mcap --formula 'G door'", "as if two files had been joined");
}
