//! Several objectives at once.

use super::*;

/// Fast work earns 10 with a risk of 0.2, steady work 8 with 0.1, and slow work 2 with none.
const WORK: &str = r#"mdp
    module m
        s : [0..2];
        [fast] s=0 -> 0.8:(s'=1) + 0.2:(s'=2);
        [steady] s=0 -> 0.9:(s'=1) + 0.1:(s'=2);
        [slow] s=0 -> (s'=1);
        [wait] s=0 -> true;
    endmodule
    rewards "parts" [fast] true : 10; [steady] true : 8; [slow] true : 2; endrewards
    rewards "time" s=0 : 1; endrewards"#;

#[test]
fn achievability_optimum_and_front() {
    check(
        WORK,
        "multi(R>=4.9 [C], P<=0.05 [F s=2]) ==> true
         multi(R>=5.1 [C], P<=0.05 [F s=2]) ==> false
         multi(R>=5 [C], P<=0.05 [F s=2]) ==> true?
         multi(Rmax=? [C], P<=0.15 [F s=2]) ==> 9
         multi(Rmax=? [C], P>=0.85 [G s!=2]) ==> 9
         multi(Pmin=? [F s=2], R>=5 [C]) ==> 0.05
         multi(Pmin=? [F s=2], R>=11 [C]) ==> false
         multi(Rmax=? [C], Pmin=? [F s=2]) ==> (2,0)(8,0.1)(10,0.2)
         multi(Rmax=? [C], Pmin=? [F s=2], P<=0.15 [X s=2], R{2}<=1.0000001 [C]) ==> (2,0)(8,0.1)(9,0.15)",
    );
}

#[test]
fn bounds_of_zero_and_one_are_decided_exactly() {
    check(
        WORK,
        "multi(Rmax=? [C], P<=0 [F s=2]) ==> 2
         multi(Rmax=? [C], P>=1 [F s=1]) ==> 2
         multi(Rmin=? [C], P>=1 [F s>0]) ==> 2
         multi(Rmin=? [C], P>=0 [F s>0]) ==> 0
         multi(P>=1 [F s=1], P>=1 [G s=0]) ==> false
         multi(P>=1 [G s<2], R<=0 [C]) ==> true",
    );
    check(&module("mdp", "[] s=0 -> 1e-30:(s'=2) + 1:(s'=1);"), "multi(P>=1 [F s=1]) ==> false");
}

#[test]
fn an_infinite_cost_is_an_answer_and_an_infinite_gain_is_refused() {
    check(
        WORK,
        "multi(R{2}min=? [C], P>=0.5 [G s=0]) ==> Infinity
         multi(R{2}min=? [F s=1], R>=1 [C]) ==> 1
         multi(R{2}min=? [F s=1], R>=3 [C]) ==> Infinity",
    );
    refuse(WORK, "multi(R{2}max=? [C], P>=0.5 [F s=1])", "makes this reward infinite");
    refuse(WORK, "multi(Smax=? [s=1], P>=0.5 [F s=1])", "not `S` or `I=k`");
}

#[test]
fn a_small_cost_is_not_lost_beside_one_that_rare_events_make_huge() {
    let model = module(
        "mdp",
        "[run] s=0 -> 1e-9:(s'=1) + 1-1e-9:(s'=3); [next] s=3 -> (s'=0); [quit] s=0 -> (s'=2);
         [fix] s=1 -> 1e-9:(s'=2) + 1-1e-9:(s'=0); # rewards [fix] true : 2; endrewards",
    );
    check(
        &model,
        "multi(Pmax=? [F s=1], Rmin=? [C]) ==> (0,0)(1,2)
         multi(Rmin=? [C], P>=0.5 [F s=1]) ==> 1",
    );
}

#[test]
fn a_policy_remembers_the_goals_that_it_has_met() {
    let model = module("mdp", "[left] s=0 -> (s'=1); [right] s=0 -> (s'=2); [] s>0 & s<3 -> 0.5:(s'=0) + 0.5:(s'=3);");
    let query = "multi(Pmax=? [F s=1], Pmax=? [F s=2])";
    assert_eq!(shown(&model, query), "(0.5,1)(1,0.5)");
    answer(&model, query, |space, answer| {
        let tradeoff = tradeoff_of(answer);
        let (_, policy) = &tradeoff.points[0].policies[0];
        let files = policy.explicit(space).unwrap();
        assert!(files.states.contains("_decided2"));
        assert!(files.transitions.contains("left"));
        assert!(files.transitions.contains("right"));
    });
}
