//! By how much formulas hold or fail.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::quarters::{self, QUARTERS, SECONDS, Window, by_quarter, is_whole_second, judged_at, tabulate};
use super::read;
use crate::base::source::Source;
use crate::monitor::mtl::Formula;
use crate::monitor::trace::Recording;

const INFINITY: f64 = f64::INFINITY;

/// The robustness, whose sign must be the Boolean monitor's verdict.
#[track_caller]
fn check(text: &str, log: &Recording) -> f64 {
    let formula = Formula::compile(text, &log.scope).unwrap();
    let margin = formula.robustness(&log.trace);
    if margin != 0.0 {
        assert_eq!(margin > 0.0, formula.check(&log.trace, &log.scope).holds(), "{text}: {margin}");
    }
    margin
}

#[test]
fn numbers_have_a_margin_and_other_signals_have_none() {
    let log = read("time,x,door,mode; 0,2.5,true,fast");
    for (formula, margin) in [
        ("x<3", 0.5),
        ("x>=3", -0.5),
        ("x=2", -0.5),
        ("2*x!=1", 4.0),
        ("x<2.5", 0.0),
        ("door", INFINITY),
        ("door=true", INFINITY),
        ("mode!=fast", -INFINITY),
        ("door -> x>1", 1.5),
        ("door=(x>1)", 1.5),
        ("x>1 ^ x>2", -0.5),
        ("0/0<x", -INFINITY),
        ("F[1,2] x>0", -INFINITY),
    ] {
        assert_eq!(check(formula, &log), margin, "{formula}");
    }
}

#[test]
fn a_definition_has_the_margin_of_its_text() {
    let mut log = read("time,x,door; 0,2.5,true; 1,1.25,true; 2,0.5,false");
    let source = Source::new("definitions", r#"{"near": "door & x<1", "safe": "near -> x>9 | x=7"}"#);
    log.scope.define(&source, &source.parse_ron().unwrap()).unwrap();
    assert_eq!(check("G !near", &log), 0.25);
    assert_eq!(check("G safe", &log), 0.25);
}

/// A formula with its robustness, straight from the definition, at each quarter second of a trace.
struct Sample {
    text: String,
    margins: Vec<f64>,
}

impl Sample {
    fn new(text: String, margin_at: impl Fn(usize) -> f64) -> Self {
        Self { text: format!("({text})"), margins: tabulate(margin_at) }
    }
}

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(INFINITY, f64::min)
}

/// `hold` is asked from now up to the witness. A witness inside a second needs `hold` in that second too.
fn until(now: usize, window: &Window, hold: &[f64], goal: &[f64]) -> f64 {
    let margin_of = |witness: usize| {
        let is_asked_at_witness = witness != now && !is_whole_second(witness);
        let end = if is_asked_at_witness { witness + 1 } else { witness };
        goal[witness].min(least(&hold[now..end]))
    };
    let witnesses = (now..QUARTERS).filter(|witness| window.contains(witness - now));
    witnesses.map(margin_of).fold(-INFINITY, f64::max)
}

fn since(now: usize, window: &Window, hold: &[f64], goal: &[f64]) -> f64 {
    let is_last_moment = |witness: usize| window.sees_last_moment(now, witness);
    let margin_of = |witness: usize| {
        let is_asked_at_witness = witness != now && !is_whole_second(witness) && !is_last_moment(witness);
        let start = if is_asked_at_witness { witness } else { witness + 1 };
        goal[witness].min(least(&hold[start..now + 1]))
    };
    let witnesses = (0..=now).filter(|witness| window.contains(now - witness) || is_last_moment(*witness));
    witnesses.map(margin_of).fold(-INFINITY, f64::max)
}

fn random_window(rng: &mut ChaCha8Rng) -> Window {
    let from = rng.random_range(0..3);
    let width = [0, 1, 2, 3, Window::ENDLESS][rng.random_range(0..5)];
    let is_from_open = width > 0 && rng.random();
    let is_to_open = width == Window::ENDLESS || (width > 0 && rng.random());
    Window { from, width, is_from_open, is_to_open }
}

fn random_formula(rng: &mut ChaCha8Rng, signals: &[Vec<f64>], depth: u32) -> Sample {
    let choice = if depth == 0 { 0 } else { rng.random_range(0..13) };
    if choice == 0 {
        let signal = rng.random_range(0..signals.len());
        return Sample { text: format!("s{signal}>0"), margins: by_quarter(&signals[signal]) };
    }
    let Sample { text: left_text, margins: left } = random_formula(rng, signals, depth - 1);
    let Sample { text: right_text, margins: right } = random_formula(rng, signals, depth - 1);
    let window = random_window(rng);
    let always = [INFINITY; QUARTERS];
    let not_right: Vec<f64> = right.iter().map(|margin| -margin).collect();
    let both = |now: usize| left[now].min(right[now]);
    let either = |now: usize| left[now].max(right[now]);
    match choice {
        1 => Sample::new(format!("!{left_text}"), |now| -left[now]),
        2 => Sample::new(format!("{left_text} & {right_text}"), both),
        3 => Sample::new(format!("{left_text} | {right_text}"), either),
        4 => Sample::new(format!("{left_text} <-> {right_text}"), |now| both(now).max(-either(now))),
        5 => Sample::new(format!("F{window} {right_text}"), |now| until(now, &window, &always, &right)),
        6 => Sample::new(format!("O{window} {right_text}"), |now| since(now, &window, &always, &right)),
        7 => Sample::new(format!("G{window} {right_text}"), |now| -until(now, &window, &always, &not_right)),
        8 => Sample::new(format!("H{window} {right_text}"), |now| -since(now, &window, &always, &not_right)),
        9 | 10 => Sample::new(format!("{left_text} U{window} {right_text}"), |now| until(now, &window, &left, &right)),
        _ => Sample::new(format!("{left_text} S{window} {right_text}"), |now| since(now, &window, &left, &right)),
    }
}

#[test]
fn robustness_agrees_with_the_definition_and_the_verdict_on_random_formulas() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..4000 {
        // No value is 0, so that every sign says something.
        let mut random_signal = || (0..=SECONDS).map(|_| f64::from(rng.random_range(-4..4)) + 0.5).collect::<Vec<_>>();
        let signals = [random_signal(), random_signal()];
        let sample = random_formula(&mut rng, &signals, 3);
        let csv = quarters::csv(&signals);
        let log = read(&csv);
        for quarter in (0..QUARTERS).step_by(2) {
            let formula = judged_at(quarter, &sample.text);
            assert_eq!(check(&formula, &log), sample.margins[quarter], "{formula} on {csv}");
        }
    }
}

/// A search of each window would take 10¹⁰ steps here.
#[test]
fn a_wide_window_over_a_long_trace_is_no_harder() {
    let rows: String = (0..200_000).map(|time| format!("; {time},{}", 200_000 - time)).collect();
    let log = read(&format!("time,x{rows}"));
    assert_eq!(check("G[0,100000](x>0 U[2,50000] x>1)", &log), 99_997.0);
}
