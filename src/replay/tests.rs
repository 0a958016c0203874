use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::base::source::{Library, Overwrite};
use crate::base::time::Time;
use crate::campaign::{draw_case, run_case};
use crate::controller::OnUnmodelled;
use crate::monitor::mtl::Formula;
use crate::twin::{Command, Setup};

fn setup(scenario: &str, controller: &str) -> Arc<Setup> {
    Arc::new(Setup::load(Library::default(), scenario, Some(controller), OnUnmodelled::Stop).unwrap())
}

fn player(scenario: &str, controller: &str) -> Player {
    let setup = setup(scenario, controller);
    Player::new(Replay::simulate(setup.clone(), draw_case(&setup.scenario, 1, 1), None).unwrap())
}

fn choice(player: &Player, name: &str) -> usize {
    player.choices.iter().position(|choice| choice.name == name).unwrap()
}

fn refusal(path: &Path) -> String {
    open_log(path).map(drop).unwrap_err().to_string()
}

#[test]
fn playing_scrubbing_and_comparing_leave_the_log_as_the_headless_run_has_it() {
    let mut player = player("use-case", "one-operator");
    let place = |player: &Player| player.moments().next().unwrap().snapshot.people[0].posture;
    player.advance(14.5);
    let first_time = place(&player);
    for seconds in [25.0, 2.0, 19.0, 0.0] {
        player.seek(Time::from_seconds(seconds));
        assert_ne!(place(&player), first_time);
    }
    player.compare_with(Some(choice(&player, "none"))).unwrap();
    player.seek(Time::from_seconds(14.47));
    player.step(3);
    assert_eq!((player.time().seconds(), place(&player)), (14.5, first_time));
    assert!(player.replays()[0].log == run_case(&setup("use-case", "one-operator"), 1, 1).1);
    assert!(player.replays()[1].log == run_case(&setup("use-case", "none"), 1, 1).1);
}

#[test]
fn playback_keeps_to_its_speeds_and_stops_at_the_end() {
    let mut player = player("use-case", "one-operator");
    (0..9).for_each(|_| player.change_speed(false));
    (0..100).for_each(|_| player.advance(0.01));
    assert_eq!((player.speed, player.time().seconds()), (0.1, 0.1));
    (0..9).for_each(|_| player.change_speed(true));
    player.advance(60.0);
    assert_eq!((player.speed, player.time(), player.is_playing), (10.0, player.duration(), false));
    player.toggle_playing();
    assert_eq!((player.time(), player.is_playing), (Time::ZERO, true));
}

#[test]
fn only_controllers_that_fit_the_cell_are_offered() {
    let offered = |scenario, controller| -> Vec<_> {
        player(scenario, controller).choices.into_iter().map(|choice| choice.name).collect()
    };
    assert_eq!(offered("use-case", "stop-only"), ["one-operator", "stop-only", "two-operators", "none"]);
    assert_eq!(offered("palletiser", "none"), ["palletiser", "none"]);
}

#[test]
fn marks_lead_from_violation_to_violation_and_captions_follow_the_controller() {
    let mut player = player("two-operators", "one-operator");
    player.choose(player.chosen(0).unwrap(), OnUnmodelled::Hold).unwrap();
    let mut captions = Vec::new();
    for _ in 0..player.replays()[0].marks().len() {
        player.next_mark();
        assert!(!player.is_playing && player.replays()[0].marks().iter().any(|(time, _)| *time == player.time()));
        captions.push(player.moments().next().unwrap().caption().unwrap().text.clone());
    }
    assert!(captions.iter().any(|caption| caption.starts_with("Injury: sparks")), "{captions:?}");

    let told = |controller| {
        let player = self::player("use-case", controller);
        let replay = &player.replays()[0];
        let mut told = (0..replay.snapshots.len() as u32).filter_map(|tick| replay.at(replay.tick() * tick).caption());
        told.any(|caption| caption.text.ends_with("the robot slows"))
    };
    assert!(told("one-operator") && !told("none") && !told("stop-only"));
}

#[test]
fn the_controller_answers_a_visitor_and_the_visit_replays() {
    let (mut player, folder) = (player("use-case", "one-operator"), tempfile::tempdir().unwrap());
    player.visits_folder = folder.path().into();
    player.set_hands_on(true).unwrap();
    for (command, seconds) in [
        (Command::Reach(1), 3.0),
        (Command::Steer(std::f64::consts::FRAC_PI_2), 3.0),
        (Command::Go([-0.42, 1.8]), 7.0),
        (Command::Load(0), 12.0),
        (Command::Unload(1), 30.0),
        (Command::Steer(3.0), 0.7),
        (Command::Halt, 20.0),
    ] {
        player.seek(Time::ZERO);
        player.command(command);
        (0..10).for_each(|_| player.advance(seconds / 10.0));
    }
    let Replay { setup, trace, log, snapshots, .. } = &player.replays()[0];
    let (scope, log) = (&setup.scenario.signals.scope, log.clone());
    let story = "F(safmod=pflim & F(safmod=srmst & F(left=raw & F(right=welded & F(right=empty & F right=welded))))) & G !mishap";
    assert_eq!(Formula::compile(story, scope).unwrap().check(trace, scope).to_string(), "holds");
    let places: Vec<_> = snapshots.iter().map(|snapshot| snapshot.people[0].posture.position).collect();
    assert!(
        places.windows(2).all(|step| setup.scenario.cell.obstacle(step[0], step[1], 1.5).is_none()),
        "never through a fixture"
    );

    player.set_hands_on(false).unwrap();
    assert_eq!(player.saved, [folder.path().join("hands-on-1.csv")]);
    let (replay, notices) = open_log(&player.saved[0]).unwrap();
    assert!(replay.log == log && notices.is_empty());
}

#[test]
fn a_replay_says_that_a_file_has_changed_and_shows_the_run_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let (table, log) = (folder.path().join("mine.ron"), folder.path().join("log.csv"));
    let text = include_str!("../../controllers/one-operator.ron");
    fs::write(&table, text).unwrap();
    let mut player = player("use-case", table.to_str().unwrap());
    player.save(&log, Overwrite::Refuse).unwrap();
    assert!(open_log(&log).unwrap().1.is_empty());

    fs::write(&table, text.replace("\"safmod\": \"ssmon\"", "\"safmod\": \"stopped\"")).unwrap();
    let (replay, notices) = open_log(&log).unwrap();
    assert!(notices[0].contains("mine.ron has changed since this run") && replay.log == player.replays()[0].log);
    fs::remove_file(&table).unwrap();
    assert!(open_log(&log).unwrap().1[0].contains("mine.ron is gone"));
}

#[test]
fn a_log_that_is_not_its_records_run_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.csv");
    player("use-case", "one-operator").save(&path, Overwrite::Refuse).unwrap();
    let (log, record) = (fs::read_to_string(&path).unwrap(), fs::read_to_string(record_path(&path)).unwrap());

    fs::write(&path, log.replace('\n', "\r\n").replace("true", "TRUE").replace(',', ";")).unwrap();
    assert!(open_log(&path).is_ok(), "a spreadsheet's way of saving changes nothing");
    fs::write(&path, log.replacen("safmod,ssmon", "safmod,srmst", 1)).unwrap();
    assert!(refusal(&path).contains("`safmod` differs at"));
    fs::write(&path, &log[..log[..log.len() / 2].rfind('\n').unwrap()]).unwrap();
    assert!(refusal(&path).contains("it ends at"));

    fs::write(&path, &log).unwrap();
    for (old, new, expected) in [
        ("\"format\": 1", "\"format\": 7", "log.replay.json:2:"),
        ("\"values\": [", "\"values\": [1,", "is damaged"),
        ("1.06), 0.5)", "1.06), 0.9)", "is not the run"),
    ] {
        fs::write(record_path(&path), record.replacen(old, new, 1)).unwrap();
        assert!(refusal(&path).contains(expected), "{}", refusal(&path));
    }
    fs::remove_file(record_path(&path)).unwrap();
    assert!(refusal(&path).contains("can't be played back without"));
}

#[test]
fn a_log_of_each_format_plays_back_and_a_newer_record_is_refused() {
    let (old, folder) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1"), tempfile::tempdir().unwrap());
    assert_eq!(open_log(&old.join("run.csv")).unwrap().0.setup.scenario.name, "palletiser");
    assert!(open_log(&old.with_file_name("format-2").join("run.csv")).is_ok());
    fs::copy(old.join("run.csv"), folder.path().join("run.csv")).unwrap();
    let newer =
        fs::read_to_string(old.join("run.replay.json")).unwrap().replacen(r#""format": 1"#, r#""format": 2"#, 1);
    fs::write(folder.path().join("run.replay.json"), newer).unwrap();
    assert!(refusal(&folder.path().join("run.csv")).contains("format 2 needs a newer cobotwin"));
}

#[test]
fn a_run_that_is_simulated_otherwise_here_plays_from_its_poses() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.csv");
    let mut player = player("use-case", "one-operator");
    player.save(&path, Overwrite::Refuse).unwrap();
    let original = &player.replays()[0];

    // Another value in the record stands for a platform or a version on which the same record moves differently.
    let mut record: serde_json::Value = serde_json::from_str(&fs::read_to_string(record_path(&path)).unwrap()).unwrap();
    record["values"][4] = 1.53.into();
    fs::write(record_path(&path), record.to_string()).unwrap();
    let (replay, notices) = open_log(&path).unwrap();
    assert!(notices[0].starts_with("This is the run as it was recorded"), "{notices:?}");

    assert_eq!((replay.duration(), replay.marks()), (original.duration(), original.marks()));
    for (ours, theirs) in replay.trace.signals.iter().zip(&original.trace.signals) {
        assert_eq!(ours.changes(), theirs.changes());
    }
    for (ours, theirs) in replay.snapshots.iter().zip(&original.snapshots) {
        let capsules = ours.arms[0]
            .capsules
            .iter()
            .zip(&theirs.arms[0].capsules)
            .chain(ours.people[0].limbs.iter().zip(&theirs.people[0].limbs));
        for (ours, theirs) in capsules {
            assert!(ours.a.abs_diff_eq(theirs.a, 0.0016) && ours.b.abs_diff_eq(theirs.b, 0.0016));
        }
        assert!(ours.arms[0].world_from_flange.abs_diff_eq(theirs.arms[0].world_from_flange, 0.01));
        assert_eq!(ours.parts, theirs.parts);
    }

    record["poses"]["people"] = serde_json::json!([["0 1 2"]]);
    fs::write(record_path(&path), record.to_string()).unwrap();
    assert!(refusal(&path).contains("is damaged"));
}

#[test]
fn an_earlier_judges_log_plays_with_a_notice_where_this_one_concludes_otherwise() {
    let old = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.csv");
    fs::copy(old.join("run.replay.json"), record_path(&path)).unwrap();
    let log = fs::read_to_string(old.join("run.csv")).unwrap();

    fs::write(&path, log.replacen("truth,contactForce,0", "truth,contactForce,46", 1)).unwrap();
    assert!(open_log(&path).unwrap().1.iter().any(|notice| notice.starts_with("An earlier judge made this log")));
    fs::write(&path, log.replacen("truth,armSpeed,0", "truth,armSpeed,1", 1)).unwrap();
    assert!(refusal(&path).contains("`armSpeed` differs"));
}
