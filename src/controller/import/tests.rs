use std::sync::Arc;

use super::{ImportOptions, Imported, Policy, import};
use crate::base::expr::Type;
use crate::base::source::{Result, Source};
use crate::controller::{Access, OnUnmodelled, Port, Runtime, Step};

/// A door, a mode, and two factors that the open door sets off. `inside` is ground truth.
const STATES: &str = "(inside,door,mode,Ap,Bp)
0:(0,false,0,0,0)
1:(1,true,0,0,0)
2:(1,true,0,1,0)
3:(1,true,0,0,1)
4:(1,true,0,1,1)
5:(1,true,1,2,1)
6:(1,true,2,1,2)
7:(1,true,2,2,2)
8:(1,true,2,6,2)
9:(0,true,0,0,0)
";

const TRANSITIONS: &str = "0 1 1 enter
1 2 0.5 s_detectA
1 3 0.5 s_detectB
2 4 1 s_detectB
3 4 1 s_detectA
4 5 0.5 s_slow
4 6 0.5 s_stop
5 7 1 s_stop
6 7 1 s_slow
7 8 1 accident
";

fn check(phases: &str, states: &str, transitions: &str) -> Result<Imported> {
    let port = |name: &str, ty, access, fail_safe| Port { name: name.into(), ty, access, fail_safe };
    let ports = [
        port("inside", Type::Bool, Access::None, None),
        port("door", Type::Bool, Access::Read, None),
        port("mode", Type::enumeration(["run", "slow", "stop"]), Access::Write, Some(2.0)),
    ];
    let transitions = Source::new("p.tra", format!("10 {}\n{transitions}", transitions.lines().count()));
    let states = Source::new("p.sta", states);
    let phases: Vec<String> = phases.split(',').map(String::from).collect();
    let options =
        ImportOptions { name: "a \"quoted\" name", phases: &phases, action_prefixes: &["s_".into()], ports: &ports };
    import(&Policy::parse(&transitions, &states, None)?, &options)
}

fn error(phases: &str, states: &str, transitions: &str) -> String {
    check(phases, states, transitions).err().expect("the policy is refused").to_string()
}

/// The steps that the imported table takes as the door opens and then shuts.
fn steps(phases: &str) -> String {
    let table = Arc::new(check(phases, STATES, TRANSITIONS).unwrap().load().unwrap());
    let door = table.variables.find("door").unwrap().slot;
    let mut runtime = Runtime::new(table.clone(), OnUnmodelled::Stop);
    let mut steps = Vec::new();
    for is_open in [true, false] {
        runtime.set_input(door, f64::from(is_open));
        runtime.settle(&mut 10, |_, step| match step {
            Step::Fired(row) => steps.push(table.rows[row].event.as_str()),
            _ => steps.push("unmodelled"),
        });
    }
    steps.join(" ")
}

#[test]
fn ties_go_to_a_detection_and_then_to_the_factor_listed_last() {
    assert_eq!(steps("Ap,Bp"), "s_detectB s_detectA s_stop s_slow unmodelled");
    assert_eq!(steps("Bp,Ap"), "s_detectA s_detectB s_slow s_stop unmodelled");
}

#[test]
fn the_envelope_is_what_the_policy_reaches_before_a_mishap() {
    let imported = check("Ap,Bp", STATES, TRANSITIONS).unwrap();
    assert_eq!(imported.states, 9);
    assert_eq!(imported.envelope, 8);
    assert_eq!(imported.observations, 6);
    assert_eq!(imported.ties, 2);
    assert_eq!(imported.hidden, ["inside"]);
    let table = imported.load().unwrap();
    // Every combination of the door's 2 values, the mode's 3, and each phase's 7.
    let all = (0..2 * 3 * 7 * 7).map(|index| [index % 2, index / 2 % 3, index / 6 % 7, index / 42].map(f64::from));
    assert_eq!(all.filter(|values| table.envelope.holds(values)).count(), 8);
}

#[test]
fn a_policy_that_needs_ground_truth_is_refused() {
    let message = error("Ap,Bp", STATES, &format!("{TRANSITIONS}9 9 1 s_idle\n"));
    assert!(
        message.starts_with(
            "p.tra:3:1: the policy needs ground truth: it takes `s_detectA` in state 1 but not in state 9"
        ),
        "{message}"
    );
    assert!(message.contains("only in `inside`"));
}

#[test]
fn a_policy_that_waits_for_something_unseen_is_refused_unless_it_waits_for_its_turn() {
    let states =
        "(inside,door,mode,Ap)\n0:(0,false,0,0)\n1:(1,true,0,0)\n2:(1,true,2,3)\n3:(1,false,2,3)\n4:(0,false,2,3)\n";
    let cycle = "0 1 1 enter\n1 2 1 s_stop\n2 3 1 shut\n3 4 1 leave\n4 0 1 s_resume";
    assert!(error("Ap", states, cycle).contains("it takes `s_resume` in state 4 but not in state 3"));
    let turns =
        "(turn,door,mode,Ap)\n0:(1,false,0,0)\n1:(0,true,0,0)\n2:(1,true,2,3)\n3:(1,false,2,3)\n4:(0,false,2,3)\n";
    assert_eq!(check("Ap", turns, cycle).unwrap().observations, 2);
}

#[test]
fn broken_policies_name_the_line() {
    for (phases, states, transitions, expected) in [
        ("Ap,BP", STATES, TRANSITIONS, "did you mean `Bp`?"),
        ("Ap,Ap", STATES, TRANSITIONS, "given twice"),
        (
            "Ap,Bp",
            &STATES.replace("5:(1,true,1", "5:(1,true,3"),
            TRANSITIONS,
            "p.sta:7:11: `mode` is one of run, slow, stop",
        ),
        ("Ap,Bp", &STATES.replace("0:(0,false,", "0:(0,"), TRANSITIONS, "p.sta:2:1: 4 values for 5 variables"),
        ("Ap,Bp", STATES, "0 77 1 enter", "p.tra:2:3: state 77 is not in p.sta"),
        ("Ap,Bp", STATES, "0 1 1.5 enter", "p.tra:2:5: `1.5` is not a probability"),
        ("Ap,Bp", STATES, "0 1 1 enter\n\n", "p.tra:1:1: the header promises 2 transitions, but the file has 1"),
        ("Ap,Bp", STATES, "0 1 1 enter", "no action that starts with s_"),
        ("Ap,Bp", STATES, "0 1 1 s_open", "sets `door`, which it can only read"),
        ("Ap,Bp", STATES, "0 1 0.6 enter", "p.tra:2:1: the probabilities of this choice add up to 0.6"),
        ("Ap,Bp", STATES, "4 5 0.01 s_slow\n4 6 0.99 s_stop", "random outcome"),
        ("Ap,Bp", STATES, "1 2 1 detect", "is not an action of the controller"),
        ("Ap,Bp", STATES, "1 2 0.5 s_toss\n1 3 0.5 s_toss", "random outcome"),
    ] {
        let message = error(phases, states, transitions);
        assert!(message.contains(expected), "{message}");
    }
}
