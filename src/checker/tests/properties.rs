//! The property language, with values that can be worked out on paper.

use super::*;

/// A part is welded (1) or scrapped (2). A welded one is shipped (3) or reworked (0).
const LINE: &str = r#"dtmc
    module m
        s : [0..3];
        [weld] s=0 -> 0.8:(s'=1) + 0.2:(s'=2);
        [test] s=1 -> 0.5:(s'=3) + 0.5:(s'=0);
    endmodule
    label "shipped" = s=3;
    rewards "time" s<2 : 1; [weld] true : 2; endrewards
    rewards "bin" s=2 : 6; endrewards"#;

#[test]
fn every_temporal_operator() {
    check(
        LINE,
        "P=? [X s=1] ==> 0.8
         P=? [F \"shipped\"] ==> 0.6666667
         P=? [G s!=3] ==> 0.3333333
         P=? [!(F s=3)] ==> 0.3333333
         P=? [s=0 U s=1] ==> 0.8
         P=? [(s!=2) U (s=9)] ==> 0
         P=? [s!=2 W s=9] ==> 0.6666667
         P=? [s=1 R s!=2] ==> 0.8
         P=? [F<=2 s=3] ==> 0.4
         P=? [F<2 s=3] ==> 0
         P=? [F=2 s=0] ==> 0.4
         P=? [F[1,2] s=0] ==> 0.4
         P=? [F>2 s=0] ==> 0.16
         P=? [G<=2 s<2] ==> 0.4
         P=? [G>=1 s>0] ==> 0.6
         P=? [s<2 W<=2 s=3] ==> 0.8
         P=? [s=0 U>=2 true] ==> 0
         const k = 1; P=? [F<=k (s=2)] ==> 0.2
         P=? [F<=1000000 s=3] ==> 0.6666667",
    );
}

#[test]
fn every_kind_of_reward_and_the_long_run() {
    check(
        LINE,
        "R=? [F s>=2] ==> 6.333333
         R=? [F s=3] ==> Infinity
         R=? [C] ==> 6.333333
         R{\"bin\"}=? [C] ==> Infinity
         R=? [C<=2] ==> 3.8
         R=? [C<2] ==> 3
         R=? [I=0] ==> 1
         R{2}=? [I=1] ==> 1.2
         R{2}=? [S] ==> 2
         R=? [S] ==> 0
         S=? [s=2] ==> 0.3333333
         S>=1 [s>=2] ==> true
         R<7 [C] ==> true",
    );
    let cycle = module("mdp", "[] s=0 -> (s'=1); [] s=0 -> (s'=2); [] s=1 -> (s'=0); [] s=2 -> 0.5:true + 0.5:(s'=0);");
    check(
        &cycle,
        "Smax=? [s=0] ==> 0.5
         Smin=? [s=0] ==> 0.3333333
         S<0.6 [s=0] ==> true
         S>0.4 [s=0] ==> false",
    );
}

#[test]
fn filters_nesting_and_arithmetic() {
    check(
        LINE,
        "filter(min, P=? [F s=3], s<2) ==> 0.6666667
         filter(max, P=? [F s=3], s<2) ==> 0.8333333
         filter(range, s*2) ==> [0, 6]
         filter(avg, P=? [F s=3], s<2) ==> 0.75
         filter(sum, s) ==> 6
         filter(count, \"deadlock\") ==> 2
         filter(first, s, s>0) ==> 1
         filter(forall, s<3) ==> false
         filter(exists, s=3) ==> true
         filter(forall, false, s=9) ==> true
         filter(state, s, filter(argmax, P=? [F s=3], s<3)) ==> 1
         P=? [F s=3 {s=1}] ==> 0.8333333
         P=? [F s=3 {s<2}{min}] ==> 0.6666667
         P=? [F P>0.7 [F s=3]] ==> 0.8
         R=? [C] / P=? [F s=3] ==> 9.5
         \"p\": P=? [F s=3]; 3 * \"p\" ==> 2",
    );
    refuse(LINE, "filter(state, s, s<2)", "exactly one state, but picks 2");
    refuse(LINE, "filter(max, s, s=9)", "picks no reachable state");
    assert_eq!(answer(LINE, "filter(print, s, s<3)", |_, answer| answer.printed.len()), 2);
}

#[test]
fn quantifiers_see_paths_of_probability_zero() {
    check(
        LINE,
        "P>=1 [F s>=2] ==> true
         A [F s>=2] ==> false
         E [G s<2] ==> true
         E [F \"deadlock\" & s=2] ==> true
         E [F<=1 s=3] ==> false
         A [G (s=1 => A [X s=0 | s=3])] ==> true
         A [G (s=0 => A [F<2 s>0])] ==> true
         A [s=0 U s>0] ==> true
         A [s<2 W s=3] ==> false
         A [G (s=1 => P>0.8 [F s=3])] ==> true
         E [F=3 s=0] ==> false
         E [s<2 U>=3 s=2] ==> true
         A [G>=1 s>0] ==> false",
    );
}

#[test]
fn a_threshold_on_a_decision_process_is_for_every_policy() {
    let model = module("mdp", "[] s=0 -> 0.3:(s'=1) + 0.7:(s'=2); [] s=0 -> 0.6:(s'=1) + 0.4:(s'=2);");
    check(
        &model,
        "P>0.5 [F s=1] ==> false
         P<0.5 [F s=1] ==> false
         P>0.2 [F s=1] ==> true
         Pmax>0.5 [F s=1] ==> true
         P>0.5 [G s!=1] ==> false",
    );
    refuse(&model, "P=? [F s=1]", "ask for `min=?` or `max=?`");
}

#[test]
fn a_threshold_too_close_to_call_stays_in_doubt_as_far_as_it_matters() {
    check(
        LINE,
        "P>=2/3 [F s=3] ==> true?
         P>2/3 [F s=3] ==> false?
         P>0.666666666 [F s=3] ==> true
         P<=0.666666666 [F s=3] ==> false
         !(P>2/3 [F s=3]) ==> true?
         P>=2/3 [F s=3] | s=0 ==> true
         A [G P>=2/3 [F s=3]] ==> false
         A [G (s=2 | P>=2/3 [F s=3])] ==> true?
         P=? [F P>=2/3 [F s=3]] ==> 1?
         filter(count, P>=2/3 [F s=3]) ==> 3?",
    );
}

#[test]
fn what_cannot_be_checked_is_refused() {
    for ltl in [
        "P=? [F G s=1]",
        "P=? [(F s=1) & (F s=2)]",
        "A [G (s=0 => F s=1)]",
        "P=? [s=0 U s=1 U s=2]",
        "E [F (s=0 U s=1)]",
        "P=? [X X s=1]",
    ] {
        refuse(LINE, ltl, "LTL formulas are not supported");
    }
    for (property, words) in [
        ("<<1>> P=? [F s=1]", "games"),
        ("P=? [F{\"time\"}<=3 s=1]", "a bound on rewards"),
        ("P=? [F \"shiped\"]", "did you mean `shipped`?"),
        ("R{\"tim\"}=? [C]", "did you mean `time`?"),
        ("R{3}=? [C]", "the model has 2"),
        ("P>1.5 [F s=1]", "not a probability"),
        ("P=? [F<=-1 s=1]", "whole number from 0"),
        ("P=? [F<=1.5 s=1]", "whole number from 0"),
        ("P=? [F[3,2] s=1]", "ends before it starts"),
        ("P=? [F s]", "expected a Boolean"),
        ("\"a\": !\"a\"", "in terms of itself"),
        ("R=? [F s=3] - R=? [F s=2]", "no value as a number"),
    ] {
        refuse(LINE, property, words);
    }
}
