//! The modelling language.

use super::*;

#[derive(Debug, PartialEq)]
struct Size {
    states: u32,
    choices: u32,
    transitions: usize,
}

fn size(model: &str) -> Size {
    answer(model, "true", |space, _| Size {
        states: space.graph.state_count(),
        choices: space.graph.choice_count(),
        transitions: space.transition_count(),
    })
}

#[test]
fn operators_and_functions() {
    check(
        &module("dtmc", "b : bool init true; # const k = 2*j; const int j = 3; const double h = 1/2;"),
        "1+2*3-4-1 ==> 2
         7/2 ==> 3.5
         8/2/2 ==> 2
         2*3^2 ==> 18
         pow(2,-1.0) ==> 0.5
         -k*h ==> -3
         min(3,s+1,2) ==> 1
         max(1,2.5) ==> 2.5
         floor(-0.5) ==> -1
         ceil(0.1) ==> 1
         round(-1.5) ==> -1
         round(2.5) ==> 3
         log(8,2) ==> 3
         func(max,1,2) ==> 2
         .5e1 ==> 5
         s>0 ? 1 : s=0 ? 2 : 3 ==> 2
         true | false & false ==> true
         false => false => false ==> true
         b <=> s<1 ==> true
         b=false ==> false
         1<2=true ==> true
         s<0.5 & s!=0.5 & !(s>=0.5) & -0.5<s ==> true
         s=0 | mod(1,s)=0 ==> true
         1/s ==> Infinity",
    );
}

#[test]
fn modules_synchronise_and_copies_rename_inside_formulas() {
    let model = "dtmc const double p = 0.5; const double q = 0.1; global g : [0..1]; formula fresh = x=0;
                 module a x : [0..2]; [toss] fresh -> p:(x'=1) + 1-p:(x'=2); [] x=1 & y=1 -> (g'=1); endmodule
                 module b = a [x=y, y=x, p=q] endmodule";
    check(
        model,
        "P=? [X x=1 & y=1] ==> 0.05
         P=? [X x=0] ==> 0
         P=? [F g=1] ==> 0.05",
    );
    assert_eq!(size(model), Size { states: 6, choices: 6, transitions: 9 });
    // A module that can never take an action blocks it.
    check(&format!("{model} module c [toss] false -> true; endmodule"), "P=? [F x>0] ==> 0");
}

#[test]
fn each_pair_of_synchronising_commands_is_a_choice() {
    let model = "mdp module a x : [0..3]; [go] x=0 -> (x'=1); [go] x=0 -> 0.5:(x'=2) + 0.5:(x'=3); endmodule
                 module b = a [x=y] endmodule";
    assert_eq!(size(model), Size { states: 10, choices: 13, transitions: 18 });
    check(
        model,
        "Pmax=? [F x=2 & y=3] ==> 0.25
         Pmax=? [F x=1 & y=3] ==> 0.5",
    );
}

#[test]
fn a_system_block_sets_who_synchronises() {
    let modules = "mdp module a x : bool; [go] !x -> (x'=true); endmodule module b = a [x=y] endmodule
                   module c = a [x=z, go=other] endmodule rewards [go] true : 1; endrewards";
    for (system, states, reward) in [
        ("a || b || c", 4, "1"),
        ("a ||| b ||| c", 8, "2"),
        ("a |[go]| b || c", 4, "1"),
        ("(a / {go}) || b || c", 8, "1"),
        ("a || b || c {other<-go}", 2, "1"),
        ("(a ||| b) |[go]| c {other<-go}", 3, "1"),
    ] {
        let model = format!("{modules} system {system} endsystem");
        assert_eq!(size(&model).states, states, "{system}");
        assert_eq!(shown(&model, "Rmax=? [C]"), reward, "{system}");
    }
    refuse(&format!("{modules} system a || b endsystem"), "true", "missing from `system");
    refuse(&format!("{modules} system a || b || c || a endsystem"), "true", "in the system twice");
}

#[test]
fn several_initial_states_give_a_range_and_must_all_meet_a_condition() {
    let model =
        "dtmc module m x : [0..4]; y : [-1000000..1000000]; [] x>0 & x<4 -> 0.5:(x'=x-1) + 0.5:(x'=x+1); endmodule
                 init (x=1 | x=3) & y=-7 endinit";
    check(
        model,
        "P=? [F x=4] ==> [0.25, 0.75]
         P>0.5 [F x=4] ==> false
         P>0.2 [F x=4] ==> true
         filter(count, \"init\") ==> 2",
    );
    refuse(&model.replace("x=1 | x=3", "x=9"), "true", "no state meets this condition");
}

#[test]
fn wide_and_negative_variables_keep_their_values() {
    let wide = "a : int init -2000000000; b : [-5..2000000000] init 1999999999; c : int init 7; d : [3..3];
                [] s=0 -> (s'=1) & (a'=b) & (b'=-5) & (c'=a);";
    check(&module("dtmc", wide), "P=? [X a=1999999999 & b=-5 & c=-2000000000 & d=3] ==> 1");
}

#[test]
fn a_branch_that_cannot_happen_is_not_there() {
    let model = module("dtmc", "[] true -> 0:(s'=99) + 0.9:true + 0.1:true + (1-0.9-0.1):(s'=1);");
    assert_eq!(size(&model), Size { states: 1, choices: 1, transitions: 1 });
}

#[test]
fn errors_in_a_model_are_named() {
    for (text, words) in [
        ("[] s -> true;", "model:4:4: expected a Boolean, but this is an integer"),
        ("[] true -> (s'=1/2);", "expected an integer, but this is a double"),
        ("[] true -> (s=1);", "an update is written `(x'=1)`"),
        ("speed : bool; [] sped -> true;", "did you mean `speed`?"),
        ("[] true -> (s'=1) & (s'=2);", "`s` is given twice"),
        ("[] true -> (s'=mod(1,s));", "`mod` needs a divisor above 0, in state (s=0)"),
        ("[] true -> (s'=flor(1));", "did you mean `floor`?"),
        ("[] true -> true", "model:5:1: expected `;`, but found `endmodule`"),
        ("s : bool;", "`s` is declared twice"),
        ("x : [2..1];", "is empty"),
        ("x : [0..s];", "must be constant"),
        ("x : [0..N]; # const N;", "give it one with --const N=VALUE"),
        ("# formula a = b; formula b = a;", "defined in terms of itself"),
        ("# module other [] true -> (s'=1); endmodule", "belongs to another module"),
        ("# module copy = m [x=y] endmodule", "must rename the variable `s`"),
        (
            "[a] true -> (g'=true); # global g : bool; module n [a] true -> (g'=false); endmodule",
            "another module sets `g`",
        ),
        ("# label \"open = true;", "quote is not closed"),
        ("# const double tiny = 1e-999;", "out of the range"),
    ] {
        refuse(&module("mdp", text), "true", words);
    }
    refuse(
        &module("dtmc", "# rewards s=0 : -1; endrewards"),
        "R=? [C]",
        "not negative, but this comes to -1, in state (s=0)",
    );
}

#[test]
fn other_kinds_of_model_are_refused_by_name() {
    for (kind, name) in
        [("ctmc", "CTMCs"), ("stochastic", "CTMCs"), ("pta", "PTAs"), ("pomdp", "POMDPs"), ("smg", "games")]
    {
        refuse(&module(kind, ""), "true", name);
    }
    refuse(&module("", "c : clock;"), "true", "PTAs");
    refuse(&module("", "# player p m endplayer"), "true", "games");
    refuse(&module("dtmc", "[] true -> [0.4,0.6]:true + [0.4,0.6]:true;"), "true", "interval models");
}

#[test]
fn depth_and_size_are_limited_far_above_real_use() {
    let model = module("dtmc", "");
    let nested = |depth: usize| format!("{}s{}", "(1+".repeat(depth), ")".repeat(depth));
    assert_eq!(shown(&model, &nested(400)), "400");
    assert_eq!(shown(&model, &["s=1"; 50_000].join("|")), "false");
    for deep in [
        nested(100_000),
        "!".repeat(100_000) + "true",
        "s".to_owned() + &"+1-1".repeat(100_000),
        "E[F ".repeat(100_000),
    ] {
        refuse(&model, &deep, "nested more than");
    }
    let mut doubling = String::new();
    for n in 0..60 {
        let next = n + 1;
        doubling += &format!("formula f{next} = f{n} + f{n}; label \"l{next}\" = \"l{n}\" & \"l{n}\";");
    }
    refuse(&model, &format!("formula f0 = s; {doubling} f60"), "more than 1000000 parts");
    refuse(&model, &format!("label \"l0\" = \"init\"; {doubling} \"l60\""), "more than 1000000 parts");
}
