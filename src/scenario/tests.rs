use std::sync::Arc;

use rand::RngExt;

use crate::base::source::FileKind::{
    self, Cell as CellFile, Controller, People, Requirements, Robot, Scenario as ScenarioFile,
};
use crate::base::source::{Library, Opened, Origin, Result, Source};
use crate::controller::OnUnmodelled;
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
        library.add(Opened { kind, origin: Origin::BuiltIn(name.into()), source });
    }
    Setup::load(library, "use-case", None, OnUnmodelled::Stop).map(Arc::new)
}

#[test]
fn bad_files_are_refused_with_line_and_cause() {
    // The edit, a piece of the line that must be blamed, and a piece of the message.
    let cases: &[(Edit, &str, &str)] = &[
        ((CellFile, "format: 2", "format: 3"), "format: 3", "format 3 needs a newer cobotwin"),
        ((CellFile, "people: \"adults\",", "people: \"adults\""), "walking", "Expected comma"),
        ((CellFile, "run_down", "run_dwon"), "run_dwon", "did you mean `run_down`?"),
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
        ((CellFile, "at: (0, 2.05", "at: (-0.3, 2.05"), "Run(machine", "holds no part where the welder works"),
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
    let rng = &mut crate::base::random::stream(1, 0, "damage");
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
