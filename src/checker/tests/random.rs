//! Seeded random models against exact arithmetic. An optimum is found by trying every policy.

use std::ops::Range;

use super::exact::Exact::{self, Finite};
use super::exact::{Chain, Row};
use super::ratio::Ratio;
use super::tiny::{Odds, Tiny, assert_proven, is_near};
use super::*;
use crate::checker::Policy;

type OfChain = fn(&Chain) -> Exact;

/// The goal is `s=1`, and `s=2` ends an until.
const QUERIES: [(&str, OfChain); 7] = [
    ("P%=? [s!=2 U s=1]", |chain| Finite(chain.until(|s| s != 2, |s| s == 1))),
    ("P%=? [G s!=1]", |chain| Finite(Ratio::one() - &chain.until(|_| true, |s| s == 1))),
    ("P%=? [s!=1 W s=2]", |chain| Finite(Ratio::one() - &chain.until(|s| s != 2, |s| s == 1))),
    ("R%=? [F s=1]", |chain| chain.reward_until(0, |s| s == 1)),
    ("R%=? [C]", |chain| chain.total(0)),
    ("R%=? [S]", |chain| Finite(chain.average(|row| row.rewards[0]))),
    ("S%=? [s<2]", |chain| Finite(chain.average(|row| (row.state < 2).into()))),
];

struct Case {
    query: String,
    exact: OfChain,
    truth: Exact,
}

/// Each query with each optimum.
fn cases(tiny: &Tiny) -> Vec<Case> {
    let chains = tiny.chains();
    let mut cases = Vec::new();
    for (query, exact) in QUERIES {
        let values: Vec<_> = chains.iter().map(exact).collect();
        for (optimum, truth) in [("min", values.iter().min()), ("max", values.iter().max())] {
            cases.push(Case { query: query.replace('%', optimum), exact, truth: truth.unwrap().clone() });
        }
    }
    cases
}

fn check_unbounded(odds: Odds, seeds: Range<u64>) {
    let mut kinds = [0; 3];
    for seed in seeds {
        let tiny = Tiny::new(seed, odds, false);
        let text = tiny.text(1);
        for Case { query, exact, truth } in cases(&tiny) {
            let context = format!("{query}\n{text}");
            let (bounds, chain) =
                answer(&text, &query, |space, answer| (bounds_of(&answer), tiny.follow(space, &answer.policies[0])));
            assert_proven(bounds, truth.float(), &context);
            let attained = exact(&chain).float();
            assert!(is_near(attained, truth.float()), "the policy gives {attained} for {bounds:?}: {context}");
            let is_extreme =
                truth.finite().is_none_or(|truth| truth.is_zero() || *truth == Ratio::one() && !query.starts_with('R'));
            assert_eq!(bounds.is_exact(), is_extreme, "{context}");
            kinds[usize::from(is_extreme) + usize::from(truth == Exact::Infinite)] += 1;
        }
    }
    assert!(kinds.iter().all(|count| *count > 500), "proper, extreme and infinite values: {kinds:?}");
}

#[test]
fn unbounded_optima_are_within_their_bounds_and_their_policies_attain_them() {
    check_unbounded(Odds::Ordinary, 0..400);
}

#[test]
fn unbounded_optima_keep_their_precision_with_rare_events() {
    check_unbounded(Odds::Rare, 0..600);
}

fn check_large(odds: Odds, seeds: Range<u64>, noise: u32) {
    for seed in seeds {
        let tiny = Tiny::new(seed, odds, false);
        let text = tiny.text(noise);
        for Case { query, truth, .. } in cases(&tiny) {
            let context = format!("{query}\n{text}");
            let (bounds, attained) = answer(&text, &query, |space, answer| {
                (bounds_of(&answer), as_model(space, &answer.policies[0], &text))
            });
            assert_proven(bounds, truth.float(), &context);
            if seed % 3 == 1 {
                let attained = answer(&attained, &query, |_, answer| bounds_of(&answer).value);
                assert!(is_near(attained, truth.float()), "the policy gives {attained} for {bounds:?}: {context}");
            }
        }
    }
}

#[test]
fn large_components_give_the_values_of_the_small_ones_that_they_copy() {
    check_large(Odds::Ordinary, 400..424, 503);
}

#[test]
fn large_components_keep_their_precision_with_rare_events() {
    check_large(Odds::Rare, 400..424, 101);
}

/// The model with a module that allows only the choices of a policy without memory.
fn as_model(space: &Space, policy: &Policy, text: &str) -> String {
    let [(_, states), _, (_, transitions)] = policy.explicit(space).unwrap();
    let states: Vec<_> = states.lines().skip(1).map(|line| line.split(['(', ',', ')']).collect::<Vec<_>>()).collect();
    let allow = |line: &str| {
        let fields: Vec<_> = line.split(' ').collect();
        let state = &states[fields[0].parse::<usize>().unwrap()];
        format!("[{}] s={} & n={} -> true;\n", fields[4], state[1], state[2])
    };
    let mut allowed: Vec<_> = transitions.lines().skip(1).map(allow).collect();
    allowed.dedup();
    let known: String = space.model.actions[1..].iter().map(|action| format!("[{action}] false -> true;")).collect();
    format!("{text} module policy {known} {} endmodule", allowed.concat())
}

/// What a row is worth at a step, given what it can expect after it.
type Worth = fn(&Row, usize, Ratio) -> Ratio;

const BOUNDED_QUERIES: [(&str, Worth); 3] = [
    ("R%=? [C<=4]", |row, step, later| if step < 4 { Ratio::whole(row.rewards[0]) + &later } else { Ratio::zero() }),
    ("P%=? [s!=2 U[2,4] s=1]", |row, step, later| match row.state {
        1 if step >= 2 => Ratio::one(),
        2 => Ratio::zero(),
        _ => later,
    }),
    ("P%=? [G<=4 s!=1]", |row, step, later| match row.state {
        1 => Ratio::zero(),
        _ if step == 4 => Ratio::one(),
        _ => later,
    }),
];

/// The optimum over steps 0 to 4, for the choices of each state.
fn backwards(choices: &[Vec<Row>], worth: Worth, optimum: &str) -> f64 {
    let mut later = vec![Ratio::zero(); choices.len()];
    for step in (0..=4).rev() {
        let best = |rows: &Vec<Row>| {
            let values = rows.iter().map(|row| worth(row, step, row.expect(&later)));
            if optimum == "min" { values.min() } else { values.max() }
        };
        later = choices.iter().flat_map(best).collect();
    }
    later[0].float()
}

fn check_bounded(odds: Odds) {
    for seed in 0..200 {
        let tiny = Tiny::new(seed, odds, false);
        let text = tiny.text(1);
        for ((query, worth), optimum) in BOUNDED_QUERIES.into_iter().flat_map(|query| [(query, "min"), (query, "max")])
        {
            let query = query.replace('%', optimum);
            let truth = backwards(&tiny.0, worth, optimum);
            let (bounds, chain) =
                answer(&text, &query, |space, answer| (bounds_of(&answer), tiny.follow(space, &answer.policies[0])));
            assert_proven(bounds, truth, &format!("{query}\n{text}"));
            let chosen: Vec<_> = chain.0.into_iter().map(|row| vec![row]).collect();
            assert!(is_near(backwards(&chosen, worth, optimum), truth), "{query}\n{text}");
        }
    }
}

#[test]
fn bounded_optima_are_within_their_bounds_and_their_policies_attain_them() {
    check_bounded(Odds::Ordinary);
}

#[test]
fn bounded_optima_keep_their_precision_with_rare_events() {
    check_bounded(Odds::Rare);
}
