//! `serve`, with clients on loopback.

use serde_json::json;
use tungstenite::Message;

use super::support::server::{Client, MORE_THAN_A_RUN, Refusal, Server};
use super::*;

#[test]
fn a_served_run_is_the_headless_one_and_a_subscriber_that_never_reads_does_not_stall_it() {
    let dir = WorkDir::new();
    let server = Server::start(&dir, "--lock-step --case 27");
    let mut client = server.connect();
    let mut sleeper = server.connect();
    let listing = sleeper.call("/rosapi/topics");
    let all_topics: Vec<_> = non_empty_list(&listing["topics"]).iter().map(string).collect();
    sleeper.subscribe(&all_topics);
    // The answer shows that the server has taken the subscriptions. The sleeper reads nothing after it.
    sleeper.call("/rosapi/get_time");
    client.subscribe(&["/cell/safmod", "/joint_states", "/scan/lidar", "/clock", "/cell/logEnd"]);
    client.send(json!({"op": "subscribe", "topic": "/tf", "type": "tf2_msgs/TFMessage", "throttle_rate": 1000}));
    client.step(300);
    client.send(json!({"op": "unsubscribe", "topic": "/clock"}));
    client.step_to_end();
    client.expect_close();
    assert_eq!(client.values("logEnd"), "false true");
    // This sends the reply to the server's closing message.
    _ = client.socket.flush();
    server.end(0);

    dir.run("run --case 27 --log plain.csv", 0);
    dir.assert_same_file("run.csv", "plain.csv");
    assert!(dir.has("run.replay.json"));

    let log = dir.read("plain.csv");
    let modes: Vec<_> = log.lines().filter_map(|line| line.split_once(",safmod,")).map(|(_, mode)| mode).collect();
    assert_above(modes.len(), 3);
    assert_eq!(client.values("safmod"), modes.join(" "));

    let clocks = client.received("/clock");
    assert_eq!(clocks.len(), 300);
    assert_eq!(clocks[299]["clock"], json!({"sec": 3, "nanosec": 0}));

    let joints = client.received("/joint_states");
    assert_eq!(joints[0]["name"][2], "elbow_joint");
    assert_close(number(&joints[0]["position"][2]).to_degrees(), 110.0, 1.0);
    assert_eq!(client.received("/tf").len(), joints.len().div_ceil(100));

    let scans: Vec<_> = client.received("/scan/lidar").into_iter().map(|scan| list(&scan["ranges"])).collect();
    assert_eq!(scans.len(), joints.len() / 3);
    assert_eq!(scans[0].len(), 551);
    assert_eq!(scans[0][275], 1.6, "the bench is 1.6 m ahead");
    assert!(scans.iter().any(|scan| *scan != scans[0]), "no person shows in any scan");
}

#[test]
fn a_malformed_message_gets_an_error_and_the_connection_lives_on() {
    let dir = WorkDir::new();
    let server = Server::start(&dir, "--lock-step --external");
    let mut client = server.connect();
    for (text, words) in [
        ("{", "not JSON"),
        (&"[".repeat(5000), "not JSON"),
        ("[1]", "an object with an `op`"),
        (r#"{"op": "dance"}"#, "unknown variant `dance`"),
        (r#"{"op": "subscribe"}"#, "missing field `topic`"),
        (r#"{"op": "subscribe", "topic": "/cell/safmode"}"#, "did you mean `/cell/safmod`"),
        (r#"{"op": "subscribe", "topic": "/clock", "type": "std_msgs/Bool"}"#, "is a rosgraph_msgs/msg/Clock"),
        (r#"{"op": "publish", "topic": "/cell/safmod", "msg": {"data": "fast"}}"#, "one of normal"),
        (r#"{"op": "publish", "topic": "/cell/safmod", "msg": 3}"#, "one of normal"),
        (r#"{"op": "publish", "topic": "/cell/mishap", "msg": {"data": false}}"#, "not for a controller"),
        (r#"{"op": "advertise", "topic": "/cell/lgtBar"}"#, "not for a controller"),
    ] {
        client.socket.send(Message::text(text)).unwrap();
        client.expect_error(words);
    }
    client.socket.send(Message::binary(vec![0xff])).unwrap();
    client.expect_error("as text");
    assert_contains(string(&client.call("/steps")), "did you mean `/step`");
    assert_eq!(client.call("/step")["message"], "0.01");

    let mut other = server.connect();
    other.publish("safmod", "normal");
    other.expect_error("another client is the controller");
    other.send(json!({"op": "x".repeat(20_000)}));
    other.expect_error("bytes at most");
    other.expect_close();
    assert_eq!(client.call("/step")["message"], "0.02");
    client.call("/stop");
    drop(client);
    drop(other);
    assert_contains(&first_failure_messages(&server.end(1)), "stopped at 0.02 s");
}

#[test]
fn only_clients_with_the_token_and_pages_of_allowed_origins_get_in() {
    let dir = WorkDir::new();
    let server = Server::start(&dir, "--lock-step --token a+b --allow-origin http://localhost:8000/");
    let own_origin = server.url.replace("ws:", "http:");
    for (query, headers, refusal_status) in [
        ("", &[][..], Some(401)),
        ("?token=a", &[], Some(401)),
        ("?token=a%2Bb", &[], None),
        ("", &[("Authorization", "Bearer a+b")], None),
        ("?token=a%2Bb", &[("Origin", "http://localhost:8000")], None),
        ("?token=a%2Bb", &[("Origin", &own_origin)], None),
        ("?token=a%2Bb", &[("Origin", "null")], Some(403)),
        ("?token=a%2Bb", &[("Origin", "http://localhost:8001")], Some(403)),
        ("?token=a%2Bb", &[("Origin", "http://page.example"), ("Host", "page.example")], Some(403)),
    ] {
        let refusal = server.try_connect(query, headers).err();
        assert_eq!(refusal, refusal_status.map(Refusal::HttpStatus), "{query} {headers:?}");
    }
    let crowd: Vec<_> = (0..40).filter_map(|_| server.try_connect("?token=a%2Bb", &[]).ok()).collect();
    assert_in_range(crowd.len(), 20..=32);
    // Both are refused before anything is bound.
    dir.refuse("serve --bind 0.0.0.0 --token ''", "needs a token");
    dir.refuse("serve --bind 0.0.0.0 --token short", "needs a token of 16");
}

/// The ways in which the server loses an external controller.
enum Loss {
    Disconnects,
    FallsSilent,
    Floods,
}

/// Sends nonsense, and reads the errors that come back, until the server ends the connection.
fn chatter_until_closed(mut client: Client) {
    for _ in 0..MORE_THAN_A_RUN {
        if client.socket.send(Message::text("?")).is_err() || client.answer().is_none() {
            return;
        }
    }
    panic!("the server never ended the connection");
}

#[test]
fn a_controller_that_does_nothing_lets_people_get_hurt_and_one_that_is_lost_leaves_the_cell_stopped() {
    let dir = WorkDir::new();
    let server = Server::start(&dir, "two-operators --lock-step --external");
    server.connect().step_to_end();
    assert_eq!(counts(&server.end(1), ["mishaps", "completed"]), [1, 1]);

    for (loss, flags, words) in [
        (Loss::Disconnects, "", "its connection ended"),
        (Loss::FallsSilent, "--timeout 1", "it fell silent"),
        (Loss::Floods, "", "more outputs"),
    ] {
        let server = Server::start(&dir, &format!("two-operators --lock-step --external {flags}"));
        let mut controller = server.connect();
        controller.step(100);
        match loss {
            Loss::Disconnects => drop(controller),
            // Another client's talk is no sign of the controller's life.
            Loss::FallsSilent => chatter_until_closed(server.connect()),
            Loss::Floods => {
                for _ in 0..499 {
                    controller.publish("safmod", "normal");
                }
            }
        }
        let results = server.end(1);
        assert_contains(&first_failure_messages(&results), words);
        assert_eq!(results["controller"], "external");
        assert_eq!(counts(&results, ["mishaps", "completed"]), [0, 0]);
        dir.run(
            "monitor run.csv --formula 'F armSpeed>0 & G[1.02,inf)(watchdog & safmod=stopped) & G[2,inf) armSpeed=0'",
            0,
        );
    }
}

#[test]
fn in_real_time_the_run_goes_on_by_itself_and_a_silent_controller_trips_the_fail_safe() {
    let dir = WorkDir::new();
    dir.copy_edited("scenes/two-operators.ron", "time_limit: 90", "time_limit: 1");
    let server = Server::start(&dir, "scenes/two-operators.ron");
    let mut client = server.connect();
    assert_contains(string(&client.call("/step")), "keeps real time");
    client.publish("safmod", "normal");
    client.expect_error("nothing can be published");
    client.subscribe(&["/clock"]);
    client.expect_close();
    assert_eq!(client.received("/clock").len(), 100);
    drop(client);
    server.end(1);

    let server = Server::start(&dir, "scenes/two-operators.ron --external");
    let mut client = server.connect();
    client.publish("safmod", "pflim");
    assert_contains(&first_failure_messages(&server.end(1)), "it fell silent");
    dir.run("monitor run.csv --formula 'F[0,0.01] safmod=pflim & G[0,0.09] !watchdog & G[0.12,inf) safmod=stopped'", 0);
}

#[test]
fn a_silent_sensor_covers_an_external_controllers_outputs_for_as_long_as_it_lasts() {
    let dir = WorkDir::new();
    let fault = r#"faults: [(name: "f", from: 1, lasts: 1, kind: Silent(sensor: "lidar"))], operators: ["#;
    dir.copy_edited("scenes/two-operators.ron", "operators: [", fault);
    let server = Server::start(&dir, "scenes/two-operators.ron --lock-step --external");
    let mut client = server.connect();
    client.subscribe(&["/cell/safmod"]);
    client.step(150);
    client.publish("safmod", "pflim");
    client.step(1);
    assert_eq!(client.values("safmod"), "normal stopped");
    client.step(100);
    assert_eq!(client.values("safmod"), "normal stopped pflim");
}

#[test]
fn in_shadow_mode_the_table_answers_a_real_cell_and_only_what_was_heard_is_logged() {
    let dir = WorkDir::new();
    let server = Server::start(&dir, "--shadow --lock-step");
    let mut cell = server.connect();
    let mut barrier = server.connect();
    cell.subscribe(&["/cell/safmod"]);
    for (channel, value) in [("ract", "exchWrkp"), ("wact", "idle"), ("rloc", "sharedTbl"), ("rngDet", "far")] {
        cell.publish(channel, value);
    }
    assert_eq!(cell.call("/step"), "these inputs have no value yet: lgtBar");
    // A pulse that is shorter than a tick.
    for is_broken in [false, true, false] {
        barrier.publish("lgtBar", is_broken);
    }
    barrier.publish("safmod", "normal");
    barrier.expect_error("not for a sensor or a machine");
    cell.step(5);
    assert_eq!(cell.values("safmod"), "normal pflim normal");

    cell.publish("rngDet", "nearish");
    cell.expect_error("one of far, near, close");
    cell.step(1);
    cell.publish("rngDet", "far");
    cell.step(1);
    assert_eq!(cell.values("safmod"), "normal pflim normal stopped normal");
    cell.send(json!({"op": "unadvertise", "topic": "/cell/rngDet"}));
    cell.step(1);
    cell.publish("rngDet", "far");
    cell.step(1);
    assert_eq!(cell.values("safmod"), "normal pflim normal stopped normal stopped normal");
    drop(barrier);
    // The server notices the lost sensor in its own time.
    let has_stopped = |cell: &Client| cell.values("safmod").ends_with("normal stopped");
    for _ in 0..MORE_THAN_A_RUN {
        cell.step(1);
        if has_stopped(&cell) {
            break;
        }
    }
    assert!(has_stopped(&cell), "the cell goes on without its light barrier");
    cell.publish("rngDet", "close");
    cell.call("/stop");
    drop(cell);
    assert_eq!(counts(&server.end(0), ["watchdog", "unmodelled"]), [3, 0]);
    dir.run("monitor run.csv --formula 'F rngDet=close & F lgtBar & G(lgtBar -> F[0,1ms] safmod=pflim)'", 0);
    dir.refuse("monitor run.csv --formula 'G !mishap'", "unknown signal `mishap`");
}
