//! Models at the edges of floating point.

use super::*;

#[test]
fn underflow_gives_no_answer_rather_than_a_wrong_one() {
    let chain = |n: u32| {
        format!(
            "dtmc const N = {n}; module m x : [0..2*N] init N; [] x=N -> 0.7:(x'=N-1) + 0.3:(x'=N+1);
             [] x>0 & x<N -> 0.5:(x'=x-1) + 0.5:(x'=N); [] x>N & x<2*N -> 0.5:(x'=x+1) + 0.5:(x'=N); endmodule"
        )
    };
    check(&chain(500), "P=? [F x=0] ==> 0.7");
    let bounds = answer(&chain(1100), "P=? [F x=0]", |_, answer| bounds_of(&answer));
    assert!(bounds.low <= 0.7 && 0.7 <= bounds.high, "{bounds:?}");
}

#[test]
fn a_long_run_average_does_not_depend_on_a_rare_initial_state() {
    let queue = "dtmc module m x : [0..1000]; [] true -> 0.7:(x'=min(x+1,1000)) + 0.3:(x'=max(x-1,0)); endmodule";
    check(
        queue,
        "S=? [x=1000] ==> 0.5714286
         S<1e-6 [x=990] ==> false",
    );
}

#[test]
fn a_remainder_is_what_the_decimals_leave() {
    for rest in [
        "0.7:true + 0.3:true + 1-0.7-0.3",
        "1/3:true + 2/3:true + 1-1/3-2/3",
        "1:true + 1-0.9999-0.0001",
        "1:true + 1-(0.1+0.2+0.7)",
    ] {
        check(&module("dtmc", &format!("[] s=0 -> {rest}:(s'=1);")), "P<=0 [F s=1] ==> true");
    }
    let rare = "[] s=0 -> p:true + 1-p:(s'=1); # const double p = 0.999999999999; rewards true : 1; endrewards";
    check(&module("dtmc", rare), "R=? [F s=1] ==> 1000000000000");
}

#[test]
fn a_difference_keeps_the_digits_of_the_rare_events_in_it() {
    let failing = |chance: &str| {
        let constants = "const double p = 1e-12; const double q = 1e-17; const double works = 1-q; const n = 3;";
        module("dtmc", &format!("[] s=0 -> ({chance}):(s'=1) + 1-({chance}):(s'=2); # {constants}"))
    };
    for (chance, expected) in [
        ("1-(1-p)*(1-p)", "2e-12"),
        ("1-(1-q)*(1-q)", "2e-17"),
        ("1-works", "1e-17"),
        ("-works+1", "1e-17"),
        ("1-0.9999999999999999", "1e-16"),
        ("1-0.99999999999999999975", "2.5e-19"),
        ("1-pow(works, n+s)", "3e-17"),
        ("1-(s=0 ? works : 0.5)", "1e-17"),
        ("1-min(works, 1-2*q)", "2e-17"),
        ("1-1/(1+q/3)", "3.333333e-18"),
        // Two of three fail.
        ("1-pow(1-p, n)-n*p*pow(1-p, n-1)", "3e-24"),
        ("1-pow(2.718281828459045, -p*(s+5))", "5e-12"),
        ("1-pow(works, 1e17)", "0.6321206"),
        ("1-works-q", "0"),
        ("1-0.3333333333333333-0.6666666666666666", "0"),
    ] {
        assert_eq!(shown(&failing(chance), "P=? [F s=1]"), expected, "{chance}");
    }
}

#[test]
fn a_bound_near_one_keeps_its_distance_from_one() {
    let model = module("mdp", "[] s=0 -> 1.05e-16:(s'=1) + 1-1.05e-16:(s'=2);");
    check(
        &model,
        "multi(P>=1-1e-16 [G s!=1]) ==> false
         multi(P>=1-1.1e-16 [G s!=1]) ==> true",
    );
    refuse(&model, "P<1-1e-17 [G s!=1]", "put the bound 1e-17 on the opposite event");
}

#[test]
fn a_tie_behind_rare_events_is_proven() {
    let model = module(
        "mdp",
        "[now] s=0 -> (s'=3); [later] s=0 -> (s'=1); [] s=1 -> (s'=2); [] s=2 -> 1e-7:(s'=3) + 1-1e-7:(s'=1);
         [] s=3 -> 1e-9:(s'=4) + 1e-8:(s'=5) + 1-1e-9-1e-8:(s'=0);",
    );
    check(
        &model,
        "Pmax=? [F s=4] ==> 0.09090909
         Pmin=? [F s=5] ==> 0.9090909",
    );
}

#[test]
fn tiny_and_zero_bounds_among_several_objectives() {
    let model = module("mdp", "[] s=0 -> (s'=1); [] s=0 -> (s'=2);");
    check(
        &model,
        "multi(P>0 [F s=3]) ==> false
         multi(Pmax=? [F s=3], P>=1 [F s=1]) ==> 0",
    );
    assert_ne!(shown(&model, "multi(P>=1e-20 [G s=0])"), "true");
}

#[test]
fn a_number_that_rests_on_a_close_threshold_is_in_doubt() {
    let model = module("dtmc", "[] s=0 -> 0.25:(s'=1) + 0.75:(s'=2);");
    let is_in_doubt = |property| answer(&model, property, |_, answer| answer.is_in_doubt);
    assert!(is_in_doubt("P=? [F P>=0.25 [X s=1]]"));
    assert!(!is_in_doubt("P=? [F P>=0.2 [X s=1]]"));
}
