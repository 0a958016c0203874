//! Paths that show a verdict.

use super::*;

/// The value of `s` in each state of the evidence.
///
/// From 0 there is a long way to 9 and a short one, and a loop between 1 and 2.
fn path(property: &str) -> String {
    let model = module("mdp", "[] s<9 -> (s'=s+1); [] s=2 -> (s'=1); [] s=3 -> 0.01:(s'=8) + 0.99:true;");
    answer(&model, property, |space, answer| {
        let trail = answer.evidence.unwrap_or_default();
        let states: String = trail.states.iter().map(|state| space.values(*state)[0].to_string()).collect();
        match trail.loops_to {
            Some(index) => format!("{states} again from {index}"),
            None => states,
        }
    })
}

#[test]
fn a_failed_invariant_gives_a_shortest_path_in_each_of_its_forms() {
    for invariant in [
        "A [G s<9]",
        "P>=1 [G s<9]",
        "P<=0 [F s=9]",
        "P<0.1 [F s=9]",
        "!E [F s=9]",
        "filter(forall, s<9)",
        "s=0 & A [G s<9]",
    ] {
        assert_eq!(path(invariant), "012389", "{invariant}");
    }
    assert_eq!(path("A [G s<=9]"), "");
}

#[test]
fn a_witness_keeps_to_its_window_and_its_left_side() {
    assert_eq!(path("E [s!=8 U s=7]"), "01234567");
    assert_eq!(path("E [F=4 s=2]"), "01212");
    assert_eq!(path("A [s<3 U s=9]"), "0123");
    assert_eq!(path("A [F<=2 s=3]"), "012");
}

#[test]
fn a_response_that_never_comes_is_a_path_into_a_loop() {
    assert_eq!(path("A [G (s=1 => A [F s=3])]"), "0121 again from 1");
}

#[test]
fn a_deadlock_has_a_path() {
    let model = module("mdp", "[] s<4 -> (s'=s+1); [] s=1 -> (s'=4);");
    assert_eq!(answer(&model, "true", |space, _| space.path_to_deadlock().unwrap().states.len()), 3);
    assert!(answer(&module("mdp", "[] true -> true;"), "true", |space, _| space.path_to_deadlock().is_none()));
}
