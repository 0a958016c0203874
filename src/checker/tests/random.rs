//! Seeded random models against exact arithmetic. An optimum is found by trying every policy.

use std::ops::Range;

use super::exact::Exact::{self, Finite};
use super::exact::{Chain, Row};
use super::ratio::Ratio;
use super::tiny_model::{Odds, TinyModel, assert_proven, exported_states, exported_transitions, is_near};
use super::*;
use crate::checker::Policy;

#[test]
fn unbounded_optima_are_within_their_bounds_and_their_policies_attain_them() {
    check_unbounded(Odds::Ordinary, 0..400);
}

#[test]
fn unbounded_optima_keep_their_precision_with_rare_events() {
    check_unbounded(Odds::Rare, 0..600);
}

#[test]
fn large_components_give_the_values_of_the_small_ones_that_they_copy() {
    check_large(Odds::Ordinary, 400..424, 503);
}

#[test]
fn large_components_keep_their_precision_with_rare_events() {
    check_large(Odds::Rare, 400..424, 101);
}

#[test]
fn bounded_optima_are_within_their_bounds_and_their_policies_attain_them() {
    check_bounded(Odds::Ordinary);
}

#[test]
fn bounded_optima_keep_their_precision_with_rare_events() {
    check_bounded(Odds::Rare);
}

/// A query with `%` for `min` or `max`, and its exact value on a chain.
struct UnboundedQuery {
    text: &'static str,
    exact: fn(&Chain) -> Exact,
}

/// The goal is `s=1`, and `s=2` ends an until.
const UNBOUNDED_QUERIES: [UnboundedQuery; 7] = [
    UnboundedQuery { text: "P%=? [s!=2 U s=1]", exact: |chain| Finite(chain.until(|s| s != 2, |s| s == 1)) },
    UnboundedQuery { text: "P%=? [G s!=1]", exact: |chain| Finite(Ratio::one() - &chain.until(|_| true, |s| s == 1)) },
    UnboundedQuery {
        text: "P%=? [s!=1 W s=2]",
        exact: |chain| Finite(Ratio::one() - &chain.until(|s| s != 2, |s| s == 1)),
    },
    UnboundedQuery { text: "R%=? [F s=1]", exact: |chain| chain.reward_until(0, |s| s == 1) },
    UnboundedQuery { text: "R%=? [C]", exact: |chain| chain.total(0) },
    UnboundedQuery { text: "R%=? [S]", exact: |chain| Finite(chain.average(|row| row.rewards[0])) },
    UnboundedQuery { text: "S%=? [s<2]", exact: |chain| Finite(chain.average(|row| (row.state < 2).into())) },
];

struct Case {
    query: String,
    exact: fn(&Chain) -> Exact,
    /// The optimum over all policies.
    truth: Exact,
}

/// Each query with each optimum.
fn unbounded_cases(model: &TinyModel) -> Vec<Case> {
    let chains = model.chains();
    let mut cases = Vec::new();
    for UnboundedQuery { text, exact } in UNBOUNDED_QUERIES {
        let values: Vec<Exact> = chains.iter().map(exact).collect();
        for (optimum, truth) in [("min", values.iter().min()), ("max", values.iter().max())] {
            cases.push(Case { query: text.replace('%', optimum), exact, truth: truth.unwrap().clone() });
        }
    }
    cases
}

/// How many true values were of each kind. A test that met few of one would prove little.
#[derive(Debug, Default)]
struct Tally {
    infinite: usize,
    zero_or_certain: usize,
    others: usize,
}

fn check_unbounded(odds: Odds, seeds: Range<u64>) {
    let mut tally = Tally::default();
    for seed in seeds {
        let model = TinyModel::new(seed, odds, false);
        let text = model.text(1);
        for Case { query, exact, truth } in unbounded_cases(&model) {
            let context = format!("{query}\n{text}");
            let (bounds, chain) = bounds_and_policy(&model, &text, &query);
            assert_proven(bounds, truth.float(), &context);
            let attained = exact(&chain).float();
            assert!(is_near(attained, truth.float()), "the policy gives {attained} for {bounds:?}: {context}");

            let is_infinite = truth == Exact::Infinite;
            let is_zero = truth.finite().is_some_and(Ratio::is_zero);
            let is_certain = truth == Finite(Ratio::one()) && !query.starts_with('R');
            assert_eq!(bounds.is_exact(), is_infinite || is_zero || is_certain, "{context}");
            if is_infinite {
                tally.infinite += 1;
            } else if is_zero || is_certain {
                tally.zero_or_certain += 1;
            } else {
                tally.others += 1;
            }
        }
    }
    assert!(tally.infinite > 500 && tally.zero_or_certain > 500 && tally.others > 500, "{tally:?}");
}

fn bounds_and_policy(model: &TinyModel, text: &str, query: &str) -> (Bounds, Chain) {
    answer(text, query, |space, answer| (bounds_of(&answer), model.follow(space, &answer.policies[0])))
}

fn check_large(odds: Odds, seeds: Range<u64>, noise: u32) {
    for seed in seeds {
        let model = TinyModel::new(seed, odds, false);
        let text = model.text(noise);
        for Case { query, truth, .. } in unbounded_cases(&model) {
            let context = format!("{query}\n{text}");
            let (bounds, under_policy) = answer(&text, &query, |space, answer| {
                (bounds_of(&answer), restricted_to(&answer.policies[0], space, &text))
            });
            assert_proven(bounds, truth.float(), &context);
            // The chain is too large for exact arithmetic, so the checker measures it, for some of the MDPs.
            if seed % 3 == 1 {
                let attained = answer(&under_policy, &query, |_, answer| bounds_of(&answer).value);
                assert!(is_near(attained, truth.float()), "the policy gives {attained} for {bounds:?}: {context}");
            }
        }
    }
}

/// The model's text with a module that allows only the choices of a policy without memory.
fn restricted_to(policy: &Policy, space: &Space, text: &str) -> String {
    let files = policy.explicit(space).unwrap();
    let states = exported_states(&files.states);
    let mut allowed = Vec::new();
    for transition in exported_transitions(&files.transitions) {
        let values = &states[transition.source];
        allowed.push(format!("[{}] s={} & n={} -> true;\n", transition.action, values[0], values[1]));
    }
    allowed.dedup();
    // A module blocks only the actions that it names.
    let named: Vec<String> =
        space.model.actions[1..].iter().map(|action| format!("[{action}] false -> true;")).collect();
    format!("{text} module policy {} {} endmodule", named.concat(), allowed.concat())
}

/// A query over steps 0 to 4, with `%` for `min` or `max`.
struct BoundedQuery {
    text: &'static str,
    /// What a row is worth at a step, given what it can expect after it.
    worth: fn(&Row, usize, Ratio) -> Ratio,
}

const BOUNDED_QUERIES: [BoundedQuery; 3] = [
    BoundedQuery {
        text: "R%=? [C<=4]",
        worth: |row, step, later| if step < 4 { Ratio::whole(row.rewards[0]) + &later } else { Ratio::zero() },
    },
    BoundedQuery {
        text: "P%=? [s!=2 U[2,4] s=1]",
        worth: |row, step, later| match row.state {
            1 if step >= 2 => Ratio::one(),
            2 => Ratio::zero(),
            _ => later,
        },
    },
    BoundedQuery {
        text: "P%=? [G<=4 s!=1]",
        worth: |row, step, later| match row.state {
            1 => Ratio::zero(),
            _ if step == 4 => Ratio::one(),
            _ => later,
        },
    },
];

impl BoundedQuery {
    /// The exact optimum by backward induction. `choices` is by state.
    fn optimum(&self, choices: &[Vec<Row>], optimum: &str) -> f64 {
        let mut later = vec![Ratio::zero(); choices.len()];
        for step in (0..=4).rev() {
            let best = |rows: &Vec<Row>| {
                let values = rows.iter().map(|row| (self.worth)(row, step, row.expectation(&later)));
                if optimum == "min" { values.min() } else { values.max() }
            };
            later = choices.iter().filter_map(best).collect();
        }
        later[0].float()
    }
}

fn check_bounded(odds: Odds) {
    for seed in 0..200 {
        let model = TinyModel::new(seed, odds, false);
        let text = model.text(1);
        for bounded in &BOUNDED_QUERIES {
            for optimum in ["min", "max"] {
                let query = bounded.text.replace('%', optimum);
                let context = format!("{query}\n{text}");
                let truth = bounded.optimum(&model.choices, optimum);
                let (bounds, chain) = bounds_and_policy(&model, &text, &query);
                assert_proven(bounds, truth, &context);
                let chosen: Vec<Vec<Row>> = chain.rows.into_iter().map(|row| vec![row]).collect();
                assert!(is_near(bounded.optimum(&chosen, optimum), truth), "{context}");
            }
        }
    }
}
