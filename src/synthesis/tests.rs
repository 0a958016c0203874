//! Fronts with rare events, and what is said about those that can't be proven.

use std::num::NonZeroUsize;

use super::{Candidate, Problem, Search};
use crate::base::source::Source;
use crate::checker::prism::{Program, with_deep_stack};

struct Outcome {
    /// The objectives of each point.
    front: String,
    warnings: Vec<String>,
}

fn synthesise(model: &str, objectives: &str) -> Outcome {
    let outcome = with_deep_stack(|| {
        let program = Program::parse(Source::new("model", model))?;
        let problem = Problem::new(program, Source::new("objectives", objectives), None, Vec::new(), 100_000)?;
        let search = Search { grid: None, evaluations: 100, seed: 1, jobs: NonZeroUsize::MIN };
        let synthesis = problem.synthesise(search, None, &|_| ())?;
        let front = synthesis.points().map(|point| show(&problem, point.candidate)).collect();
        Ok(Outcome { front, warnings: synthesis.warnings })
    });
    outcome.unwrap_or_else(|error| panic!("{error}"))
}

fn show(problem: &Problem, candidate: &Candidate) -> String {
    let values: Vec<_> =
        problem.objectives.iter().map(|objective| objective.goal.show(candidate.values[objective.index])).collect();
    format!("({})", values.join(", "))
}

/// A second guard costs 1, and makes a failure a hundred times as rare.
fn guarded(kind: &str, failure: &str) -> String {
    format!(
        "{kind} evolve int guards [1..2]; const double p = {failure} / (guards=1 ? 1 : 100);
         module m s : [0..2]; [work] s=0 -> p:(s'=1) + 1-p:(s'=2); endmodule rewards [work] true : guards; endrewards"
    )
}

const SAFETY_AND_COST: &str = "// Objective, max\n\"safe\": Pmax=? [G s!=1];\n// Objective, min\nRmin=? [C];";

#[test]
fn a_policy_that_stops_in_time_is_on_the_front() {
    let model = "mdp module m s : [0..3];
        [run] s=0 -> 1e-9:(s'=1) + 1-1e-9:(s'=3); [next] s=3 -> (s'=0); [quit] s=0 -> (s'=2);
        [fix] s=1 -> 1e-9:(s'=2) + 1-1e-9:(s'=0); endmodule rewards [fix] true : 2; endrewards";
    let outcome = synthesise(model, "// Objective, max\nPmax=? [F s=1];\n// Objective, min\nRmin=? [C];");
    assert_eq!(outcome.front, "(1, 2)(0, 0)");
    assert_eq!(outcome.warnings, [""; 0]);
}

#[test]
fn the_safer_of_two_nearly_certain_candidates_stays_on_the_front() {
    for kind in ["dtmc", "mdp"] {
        let outcome = synthesise(&guarded(kind, "1e-10"), SAFETY_AND_COST);
        assert_eq!(outcome.front, "(0.999999999999, 2)(0.9999999999, 1)");
        assert_eq!(outcome.warnings, [""; 0]);
    }
}

#[test]
fn an_objective_that_is_too_near_one_gives_a_warning() {
    let warnings = synthesise(&guarded("dtmc", "1e-17"), SAFETY_AND_COST).warnings.join("\n");
    assert!(warnings.starts_with("for 2 of 2 candidates, `safe` is too near 1"), "{warnings}");
}

#[test]
fn an_objective_that_has_lost_its_digits_gives_a_warning() {
    let outcome = synthesise(&guarded("dtmc", "1e-11"), "// Objective, min\n\"risk\": 1 - P=? [G s!=1];");
    assert!(outcome.front.starts_with("(between "), "{}", outcome.front);
    assert_eq!(
        outcome.warnings,
        ["for 2 of 2 candidates, `risk` is not proven to 5 digits, so the front may be wrong"]
    );
}

#[test]
fn a_constraint_that_is_too_close_to_call_gives_a_warning() {
    let objectives = "// Objective, min\nRmin=? [C];\n// Constraint, max, 1e-9\n\"risk\": Pmax=? [F s=1];";
    let left_out = "for 1 of 2 candidates, `risk` is neither proven to be met nor to be missed, so they are left out";
    let outcome = synthesise(&guarded("dtmc", "1e-9"), objectives);
    assert_eq!(outcome.front, "(2)");
    assert_eq!(outcome.warnings, [left_out]);
    assert_eq!(
        synthesise(&guarded("mdp", "1e-9"), objectives).warnings,
        ["whether a policy can meet the constraints is too close to call", left_out]
    );
}

#[test]
fn a_front_that_is_not_proven_gives_a_warning() {
    // The risk of one policy is 1e-400, which no double holds.
    let model = "mdp module m s : [0..3];
        [a] s=0 -> 1e-200:(s'=1) + 1:(s'=3); [] s=1 -> 1e-200:(s'=2) + 1:(s'=3); [b] s=0 -> (s'=3); endmodule
        rewards [a] true : 1; endrewards";
    let warnings = synthesise(model, "// Objective, max\nPmax=? [F s=2];\n// Objective, min\nRmin=? [C];").warnings;
    assert!(warnings.iter().any(|warning| warning.starts_with("the front is only proven to within")), "{warnings:?}");
}
