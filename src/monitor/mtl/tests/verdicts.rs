//! Whether formulas hold, and what is said about them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::quarters::{self, QUARTERS, SECONDS, Window, by_quarter, is_whole_second, judged_at, tabulate};
use super::read;
use crate::monitor::mtl::Formula;
use crate::monitor::mtl::evaluate::Evaluation;

/// The verdict in words. Rows of `csv` are split by `;`.
fn check(formula: &str, csv: &str) -> String {
    let log = read(csv);
    match Formula::compile(formula, &log.scope) {
        Ok(formula) => formula.check(&log.trace, &log.scope).to_string(),
        Err(diagnostic) => diagnostic.message,
    }
}

const TOO_SHORT: &str = " (the trace is too short: a window runs past its end)";

#[test]
fn until_does_not_ask_for_its_left_side_at_the_goal() {
    assert_eq!(check("p U[0,2] q", "time,p,q; 0,1,0; 1,0,1; 3,0,0"), "holds");
}

#[test]
fn until_asks_for_its_left_side_before_the_window_too() {
    assert_eq!(check("p U[1,3] q", "time,p,q; 0,0,0; 1,1,0; 2,0,1; 4,0,0"), "violated at 0 s with p=0, q=0");
}

#[test]
fn a_missed_deadline_is_told_from_a_short_trace() {
    let rule = "G(a -> F[0,5] b)";
    assert_eq!(check(rule, "time,a,b; 0,0,0; 8,1,0; 9,0,0; 14,0,0"), "violated at 8 s with a=1, b=0");
    assert_eq!(check(rule, "time,a,b; 0,0,0; 8,1,0; 9,0,0; 13,0,0"), "violated at 8 s with a=1, b=0");
    assert_eq!(
        check(rule, "time,a,b; 0,0,0; 8,1,0; 9,0,0; 10,0,0"),
        format!("not held at 8 s with a=1, b=0{TOO_SHORT}")
    );
}

#[test]
fn a_pass_that_rests_on_a_cut_window_says_so() {
    let csv = "time,a,b; 0,0,1; 8,1,1; 9,0,1; 10,0,1";
    assert_eq!(check("G(a -> G[0,5] b)", csv), format!("holds{TOO_SHORT}"));
    assert_eq!(check("G(a -> G[0,1] b)", csv), "holds");
    assert_eq!(check("G b", csv), "holds");
    assert_eq!(check("F !b", csv), format!("not held at 0 s with b=1{TOO_SHORT}"));
}

#[test]
fn bounds_are_exact_where_floats_are_not() {
    let csv = "time,a,b; 0.1,1,0; 0.4,0,1";
    assert_eq!(check("F[0,0.3] b", csv), "holds");
    assert_eq!(check("F[0,300ms] b", csv), "holds");
    assert_eq!(check("F[0,0.3) b", csv), "violated at 0.1 s with b=0");
}

#[test]
fn a_formula_is_judged_at_the_first_row_not_at_zero() {
    assert_eq!(check("G a", "time,a; 5,false; 6,true"), "violated at 5 s with a=false");
}

#[test]
fn the_last_instant_counts() {
    assert_eq!(check("G a", "time,a; 5,true; 6,false"), "violated at 6 s with a=false");
}

#[test]
fn equality_is_true_or_false_not_a_margin() {
    assert_eq!(check("mode=2 -> speed<=0", "time,mode,speed; 0,2,1"), "violated at 0 s with mode=2, speed=1");
}

#[test]
fn since_holds_where_its_sides_meet_but_not_across_a_gap() {
    assert_eq!(check("G(a S b)", "time,a,b; 0,0,1; 1,1,0; 5,1,0"), "holds");
    assert_eq!(check("G(a S b)", "time,a,b; 0,0,1; 1,0,0; 1.000000001,1,0; 5,1,0"), "violated at 1 s with a=0, b=0");
    assert_eq!(check("G(a S[0,2] b)", "time,a,b; 0,0,1; 1,1,0; 5,1,0"), "violated at 3 s with a=1, b=0");
}

#[test]
fn an_untriggered_implication_is_vacuous() {
    let csv = "time,a,b; 0,0,0; 4,1,1; 6,0,0";
    let vacuous = "holds, but vacuously: an implication was never triggered";
    assert_eq!(check("G(a -> b)", csv), "holds");
    assert_eq!(check("G[0,3](a -> b)", csv), vacuous);
    assert_eq!(check("G(a -> (!b -> false))", csv), vacuous);
    assert_eq!(check("G(a -> b) & G(a & !b -> false)", csv), vacuous);
}

#[test]
fn blame_goes_to_the_invariant_that_broke() {
    let csv = "time,done,act,mit; 0,0,0,0; 2,0,1,0; 3,1,0,0; 9,1,0,0";
    assert_eq!(check("(F done -> G(act -> F[0,1] mit)) & G !mit", csv), "violated at 2 s with act=1, mit=0");
    assert_eq!(check("!act W mit", csv), "violated at 2 s with act=1");
}

#[test]
fn malformed_formulas_are_refused() {
    let csv = "time,p,gap; 0,true,n/a";
    assert_eq!(check("F[2,1] p", csv), "this interval is empty");
    assert_eq!(check("F(1,1] p", csv), "this interval is empty");
    assert_eq!(check("F[-1,1] p", csv), "expected a time of 0 or more, but found `-`");
    assert_eq!(check("F[0,1 sec] p", csv), "unknown unit `sec`");
    assert!(check("G gap!=1", csv).starts_with("`1` can't be compared with `gap`"));
    assert!(check("G gap!=p", csv).starts_with("`p` can't be compared with `gap`"));
    assert_eq!(check("G", csv), "expected a name, a number or `(`, but found the end");
    assert_eq!(check("G gap<1", csv), "expected a number, but this is a signal that holds words such as `n/a`");
}

/// A formula with its truth, straight from the definition, at each quarter second of a trace.
struct Sample {
    text: String,
    truth: Vec<bool>,
}

impl Sample {
    fn new(text: String, truth_at: impl Fn(usize) -> bool) -> Self {
        Self { text: format!("({text})"), truth: tabulate(truth_at) }
    }
}

/// `hold` is asked from now up to the witness. A witness inside a second needs `hold` in that second too.
fn until(now: usize, window: &Window, hold: &[bool], goal: &[bool]) -> bool {
    (now..QUARTERS).any(|witness| {
        let holds_on_the_way = !hold[now..witness].contains(&false);
        let holds_at_witness = witness == now || is_whole_second(witness) || hold[witness];
        goal[witness] && window.contains(witness - now) && holds_on_the_way && holds_at_witness
    })
}

fn since(now: usize, window: &Window, hold: &[bool], goal: &[bool]) -> bool {
    (0..=now).any(|witness| {
        let holds_on_the_way = !hold[witness + 1..now + 1].contains(&false);
        let holds_at_witness = witness == now || is_whole_second(witness) || hold[witness];
        let is_ordinary_witness = window.contains(now - witness) && holds_at_witness;
        goal[witness] && holds_on_the_way && (is_ordinary_witness || window.sees_last_moment(now, witness))
    })
}

fn random_window(rng: &mut ChaCha8Rng) -> Window {
    let from = rng.random_range(0..3);
    let width = rng.random_range(0..4);
    let is_from_open = width > 0 && rng.random();
    let is_to_open = width > 0 && rng.random();
    Window { from, width, is_from_open, is_to_open }
}

fn random_formula(rng: &mut ChaCha8Rng, signals: &[Vec<bool>], depth: u32) -> Sample {
    let choice = if depth == 0 { 0 } else { rng.random_range(0..7) };
    if choice == 0 {
        let signal = rng.random_range(0..signals.len());
        return Sample { text: format!("s{signal}"), truth: by_quarter(&signals[signal]) };
    }
    let Sample { text: left_text, truth: left } = random_formula(rng, signals, depth - 1);
    let Sample { text: right_text, truth: right } = random_formula(rng, signals, depth - 1);
    let window = random_window(rng);
    let always = [true; QUARTERS];
    match choice {
        1 => Sample::new(format!("!{left_text}"), |now| !left[now]),
        2 => Sample::new(format!("{left_text} & {right_text}"), |now| left[now] && right[now]),
        3 => Sample::new(format!("{left_text} U{window} {right_text}"), |now| until(now, &window, &left, &right)),
        4 => Sample::new(format!("{left_text} S{window} {right_text}"), |now| since(now, &window, &left, &right)),
        5 => Sample::new(format!("F{window} {right_text}"), |now| until(now, &window, &always, &right)),
        _ => Sample::new(format!("O{window} {right_text}"), |now| since(now, &window, &always, &right)),
    }
}

#[test]
fn the_monitor_agrees_with_the_definition_on_random_formulas() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..2000 {
        let mut random_signal = || (0..=SECONDS).map(|_| rng.random()).collect::<Vec<bool>>();
        let signals = [random_signal(), random_signal()];
        let csv = quarters::csv(&signals);
        let sample = random_formula(&mut rng, &signals, 3);
        for quarter in (0..QUARTERS).step_by(2) {
            let formula = judged_at(quarter, &sample.text);
            assert_eq!(check(&formula, &csv).starts_with("holds"), sample.truth[quarter], "{formula} on {csv}");
        }
    }
}

#[test]
fn the_work_does_not_grow_with_the_window() {
    let rows: String = (0..10_000).map(|time| format!("; {time},{}", time % 2)).collect();
    let log = read(&format!("time,p{rows}"));
    let ranges_made = |bound: u32| {
        let formula = Formula::compile(&format!("G(p -> O[3,{bound}] p | p U[1,{bound}] !p)"), &log.scope).unwrap();
        Evaluation::new(&formula, &log.trace).sets.iter().map(|set| set.ranges().len()).sum::<usize>()
    };
    assert!(ranges_made(10) > 10_000);
    assert_eq!(ranges_made(100), ranges_made(10));
    assert_eq!(ranges_made(1000), ranges_made(10));
}
