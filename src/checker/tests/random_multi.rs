//! `multi` on seeded random models, against all mixtures of policies in exact arithmetic.

use std::ops::Range;

use super::ratio::Ratio;
use super::tiny_model::{Odds, assert_proven, is_near};
use super::trial::{MAX_AVOID, MAX_REACH, MAX_YIELD, MIN_AVOID, MIN_COST, MIN_REACH, Objective, Point, Reply, Trial};

#[test]
fn no_mixture_of_policies_is_beyond_a_front() {
    check_fronts(Odds::Ordinary, 0..900);
}

#[test]
fn no_mixture_of_policies_is_beyond_a_front_with_rare_events() {
    check_fronts(Odds::Rare, 0..1500);
}

#[test]
fn a_constrained_optimum_is_that_of_all_mixtures_of_policies() {
    check_optima(Odds::Ordinary, 0..300);
}

#[test]
fn a_constrained_optimum_is_that_of_all_mixtures_of_policies_with_rare_events() {
    check_optima(Odds::Rare, 0..300);
}

#[test]
fn large_models_with_rare_events_have_the_fronts_and_optima_of_the_small_ones_that_they_copy() {
    let mut tally = Tally::default();
    for seed in 0..100 {
        for objectives in [[MAX_REACH, MIN_COST], [MAX_AVOID, MAX_YIELD]] {
            let Some(small) = Trial::new(seed, Odds::Rare, &objectives) else { continue };
            let large = small.with_noise(101);
            check_front(&large);
            for bound in large.bounds_to_try() {
                check_optimum(&large, &bound, &mut tally);
            }
        }
    }
    assert!(tally.mixed > 10 && tally.found > 50, "{tally:?}");
}

fn check_fronts(odds: Odds, seeds: Range<u64>) {
    let queries: [&[Objective]; 6] = [
        &[MAX_REACH, MIN_COST],
        &[MIN_REACH, MIN_COST],
        &[MAX_AVOID, MAX_YIELD],
        &[MIN_AVOID, MIN_COST],
        &[MIN_COST, MAX_YIELD],
        &[MAX_REACH, MIN_COST, MAX_YIELD],
    ];
    let mut rich_fronts = 0;
    for seed in seeds {
        for objectives in queries {
            let Some(trial) = Trial::new(seed, odds, objectives) else { continue };
            let point_count = check_front(&trial);
            if point_count > 2 {
                rich_fronts += 1;
            }
        }
    }
    assert!(rich_fronts > 30, "only {rich_fronts} fronts have three or more points");
}

/// No policy may be beyond the front by more than its precision, as a share of the policy's own values.
/// Returns the number of its points.
fn check_front(trial: &Trial) -> usize {
    let parts: Vec<String> = trial.objectives.iter().map(|objective| objective.optimised()).collect();
    let Reply { gap, points, context, .. } = trial.ask(&parts);
    assert!(gap.is_some_and(|gap| gap <= 1e-6), "the gap is {gap:?}: {context}");

    let more_is_better = |point: &Point| -> Vec<f64> {
        trial.objectives.iter().zip(point).map(|(objective, value)| objective.sign() * value.float()).collect()
    };
    let front: Vec<Vec<f64>> = points.iter().map(more_is_better).collect();
    for point in trial.points.iter().map(more_is_better) {
        let magnitudes: Vec<f64> = point.iter().map(|value| value.abs()).collect();
        for weights in weights_to_try(&magnitudes) {
            let least_allowed = weighted_sum(&weights, &point) - 2e-6 * weighted_sum(&weights, &magnitudes);
            let is_covered = front.iter().any(|vertex| weighted_sum(&weights, vertex) >= least_allowed);
            assert!(is_covered, "{point:?} is beyond {front:?}: {context}");
        }
    }
    front.len()
}

/// Every combination of some factors, each over the magnitude of its objective's value.
fn weights_to_try(magnitudes: &[f64]) -> Vec<Vec<f64>> {
    let mut combinations: Vec<Vec<f64>> = vec![Vec::new()];
    for magnitude in magnitudes {
        let mut longer = Vec::new();
        for weights in &combinations {
            for factor in [0.0, 0.01, 0.3, 1.0, 4.0, 1e3] {
                longer.push([weights.as_slice(), &[factor / magnitude.max(1e-150)]].concat());
            }
        }
        combinations = longer;
    }
    combinations
}

fn weighted_sum(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// How many optima were of each kind. A test that met few of one would prove little.
#[derive(Debug, Default)]
struct Tally {
    infeasible: usize,
    found: usize,
    /// Those of `found` that take more than one policy.
    mixed: usize,
}

fn check_optima(odds: Odds, seeds: Range<u64>) {
    let queries = [
        [MAX_REACH, MIN_COST],
        [MIN_REACH, MIN_COST],
        [MAX_AVOID, MAX_YIELD],
        [MIN_COST, MAX_REACH],
        [MAX_YIELD, MIN_REACH],
        [MIN_COST, MIN_AVOID],
        [MIN_COST, MAX_YIELD],
    ];
    let mut tally = Tally::default();
    for seed in seeds {
        for objectives in &queries {
            let Some(trial) = Trial::new(seed, odds, objectives) else { continue };
            for bound in trial.bounds_to_try() {
                check_optimum(&trial, &bound, &mut tally);
            }
        }
    }
    assert!(tally.infeasible > 100 && tally.mixed > 100 && tally.found > 1000, "{tally:?}");
}

/// The optimum of the second objective under a bound on the first.
fn check_optimum(trial: &Trial, bound: &str, tally: &mut Tally) {
    let [bounded, free] = trial.objectives[..] else { panic!("an optimum is for two objectives") };
    let Reply { is_feasible, optimum, points, is_mixed, context, .. } =
        trial.ask(&[bounded.bounded(bound), free.optimised()]);
    let bound = Ratio::decimal(bound);
    if !is_feasible.is_exact() {
        let is_close = |point: &Point| point[0].distance(&bound).float() <= 1e-8 * bound.float();
        assert!(trial.points.iter().any(is_close), "this is not too close to call: {context}");
        return;
    }
    for point in &points {
        assert!(bounded.meets(&point[0], &bound), "the policies miss the bound: {context}");
    }
    let Some(truth) = trial.optimum_under(&bound) else {
        // An infinite cost may still meet the bound.
        assert!(optimum.is_none_or(|optimum| optimum.high == f64::INFINITY), "{optimum:?}: {context}");
        tally.infeasible += 1;
        return;
    };
    let truth = truth.float();
    let Some(optimum) = optimum else { panic!("no optimum for {truth}: {context}") };
    assert_proven(optimum, truth, &context);
    assert!(is_near(points[0][1].float(), truth), "{optimum:?} is not attained: {context}");
    tally.found += 1;
    if is_mixed {
        tally.mixed += 1;
    }
}
