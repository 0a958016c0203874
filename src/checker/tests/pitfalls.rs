//! Bugs that users met in other model checkers.

use super::*;

#[test]
fn rare_exits_do_not_end_the_iteration_early() {
    let exits = "1e-7:(s'=1) + 1e-7:(s'=2) + (1-2e-7)";
    check(&module("dtmc", &format!("[] s=0 -> {exits}:true;")), "P=? [F s=1] ==> 0.5");
    let two_states = format!("[] s=0 -> {exits}:(s'=3); [] s=3 -> (s'=0);");
    check(&module("dtmc", &two_states), "P=? [F s=1] ==> 0.5");
    let with_a_choice = two_states + "[] s=3 -> 1e-7:(s'=1) + (1-1e-7):(s'=0);";
    check(
        &module("mdp", &with_a_choice),
        "Pmin=? [F s=1] ==> 0.5
         Pmax=? [F s=1] ==> 0.6666666",
    );
}

#[test]
fn thresholds_of_zero_and_one_do_not_rest_on_rounding() {
    let tenths = format!("[] s=0 -> {};", ["0.1:(s'=1)"; 10].join(" + "));
    check(
        &module("dtmc", &tenths),
        "P>=1 [F s=1] ==> true
         P>=1 [X s=1] ==> true
         P>=1 [F<=3 s=1] ==> true",
    );
    check(
        &module("dtmc", "[] s<3 -> 1e-200:(s'=s+1) + 1-1e-200:(s'=9);"),
        "P<=0 [F s=3] ==> false
         P>0 [F<=3 s=3] ==> true
         P>=1 [G s!=3] ==> false
         P>=1 [F<=9 s=9] ==> false
         S>0 [s=3] ==> true",
    );
}

#[test]
fn a_policy_attains_its_value_where_a_loop_ties_with_progress() {
    let model = module("mdp", "[stay] s=0 -> true; [go] s=0 -> (s'=1); # rewards true : 1; endrewards");
    check(
        &model,
        "Pmax=? [F s=1] ==> 1
         Rmax=? [F s=1] ==> Infinity",
    );
    assert_eq!(policy_actions(&model, "Pmax=? [F s=1]"), "go");
    assert_eq!(policy_actions(&model, "Rmax=? [F s=1]"), "stay");
}

#[test]
fn a_free_loop_is_no_way_to_the_goal() {
    let model = module("mdp", "[stay] s=0 -> true; [go] s=0 -> (s'=1); # rewards [go] true : 5; endrewards");
    check(
        &model,
        "Rmin=? [F s=1] ==> 5
         Rmin=? [C] ==> 0",
    );
    assert_eq!(policy_actions(&model, "Rmin=? [F s=1]"), "go");
}

#[test]
fn the_loop_of_a_deadlock_earns_no_action_reward() {
    check(&module("dtmc", "[] s=0 -> (s'=1); # rewards [] true : 3; endrewards"), "R=? [C] ==> 3");
}

#[test]
fn a_broken_command_is_reported_with_line_caret_and_state() {
    let short = "model:4:1: the probabilities of this command add up to 0.8, not 1, in state (s=0)\n 4 | [] s=0 -> 0.5:(s'=1) + 0.3:true;\n   | ^^^";
    refuse(&module("dtmc", "[] s=0 -> 0.5:(s'=1) + 0.3:true;"), "true", short);
    refuse(&module("dtmc", "x : [0..3] init 7;"), "true", "model:4:17: `x` starts at 7, outside its range [0..3]");
    refuse(
        &module("dtmc", "[] true -> (s'=s+1);"),
        "true",
        "model:4:13: this sets `s` to 10, outside its range [0..9], in state (s=9)",
    );
    refuse(&module("dtmc", "[] true -> 1.5:true + -0.5:true;"), "true", "negative probability -0.5");
}

#[test]
fn expressions_are_read_as_the_manual_says() {
    let model = "dtmc formula early = late & distribution=0; formula late = !x=1;
                 module m x : [0..2]; distribution : [0..1]; [] early -> (x'=1); endmodule";
    check(
        model,
        "mod(-2,5) ==> 3
         early ==> true
         P=? [X late] ==> 0",
    );
}

#[test]
fn commands_that_overlap_in_a_chain_share_the_probability_with_a_warning() {
    let model = module("dtmc", "[a] s=0 -> (s'=1); [b] s=0 -> (s'=2); # rewards [a] true : 4; endrewards");
    check(
        &model,
        "P=? [F s=1] ==> 0.5
         R=? [C] ==> 2",
    );
    assert!(answer(&model, "true", |space, _| space.warnings[0].message.contains("2 commands are enabled at once")));
    assert!(answer(&model.replace("dtmc", "mdp"), "true", |space, _| space.warnings.is_empty()));
}

#[test]
fn a_front_keeps_a_point_with_an_infinite_cost_and_each_point_has_its_policy() {
    let model = module(
        "mdp",
        "[dear] s=0 -> (s'=1); [cheap] s=0 -> (s'=1); [endless] s=0 -> (s'=2);
         # rewards s=2 : 1; endrewards rewards [dear] true : 5; [cheap] true : 3; [endless] true : 1; endrewards",
    );
    let query = "multi(R{1}min=? [C], R{2}min=? [C])";
    assert_eq!(shown(&model, query), "(0,3)(inf,1)");
    answer(&model, query, |space, answer| {
        for (point, action) in tradeoff_of(answer).points.iter().zip(["cheap", "endless"]) {
            let (_, policy) = &point.policies[0];
            assert!(policy.explicit(space).unwrap().transitions.contains(action));
        }
    });
}

#[test]
fn a_small_risk_is_not_rounded_away() {
    let model = module("dtmc", "[] s=0 -> 4e-5:(s'=1) + 1-4e-5:(s'=2);");
    check(
        &model,
        "P<=1e-5 [F s=1] ==> false
         P=? [F s=1] ==> 4e-5
         P=? [G s!=2] ==> 4e-5
         1-P=? [F s=2] ==> 4e-5",
    );
}
