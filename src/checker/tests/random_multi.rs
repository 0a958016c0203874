//! `multi` on seeded random models, against all mixtures of policies in exact arithmetic.

use std::ops::Range;

use super::exact::Chain;
use super::exact::Exact::{self, Finite};
use super::ratio::Ratio;
use super::tiny::{Odds, Tiny, assert_proven, is_near};
use super::*;
use crate::checker::multi::Achieved;

/// A model with more policies is left out.
const MAX_POLICIES: usize = 200;

#[derive(Clone, Copy)]
struct Objective {
    /// With `%` for the optimum or the threshold.
    text: &'static str,
    is_maximised: bool,
    exact: fn(&Chain) -> Exact,
}

const REACH: Objective =
    Objective { text: "P% [F s=1]", is_maximised: true, exact: |chain| Finite(chain.until(|_| true, |s| s == 1)) };
const RISK: Objective = Objective { is_maximised: false, ..REACH };
const SAFETY: Objective = Objective {
    text: "P% [G s!=1]",
    is_maximised: true,
    exact: |chain| Finite(Ratio::one() - &chain.until(|_| true, |s| s == 1)),
};
const PERIL: Objective = Objective { is_maximised: false, ..SAFETY };
const COST: Objective = Objective { text: "R{1}% [C]", is_maximised: false, exact: |chain| chain.total(0) };
const YIELD: Objective = Objective { text: "R{2}% [C]", is_maximised: true, exact: |chain| chain.total(1) };

impl Objective {
    fn optimised(self) -> String {
        self.text.replace('%', if self.is_maximised { "max=?" } else { "min=?" })
    }

    fn bounded(self, bound: &str) -> String {
        self.text.replace('%', &format!("{}{bound}", if self.is_maximised { ">=" } else { "<=" }))
    }

    fn sign(self) -> f64 {
        if self.is_maximised { 1.0 } else { -1.0 }
    }

    fn is_as_good<T: PartialOrd>(self, a: T, b: T) -> bool {
        if self.is_maximised { a >= b } else { a <= b }
    }
}

/// A model with some objectives.
struct Trial {
    tiny: Tiny,
    /// As in [`Tiny::text`].
    noise: u32,
    objectives: Vec<Objective>,
    /// The values of each policy that keeps them finite.
    points: Vec<Vec<Ratio>>,
}

/// What `multi` answered.
struct Reply {
    is_feasible: Bounds,
    optimum: Option<Bounds>,
    gap: Option<f64>,
    /// The exact values of each point's policies, if they are finite.
    points: Vec<Vec<Ratio>>,
    is_mixed: bool,
    context: String,
}

impl Trial {
    /// None if there are too many policies, a maximised reward can be infinite, or a cost is never finite.
    fn new(seed: u64, odds: Odds, objectives: &[Objective]) -> Option<Self> {
        // With `ends`, state 1 is never left, so there is nothing to remember.
        let ends = seed.is_multiple_of(2);
        let tiny = Tiny::new(seed, odds, ends);
        let chains = if ends { tiny.chains() } else { tiny.with_memory().chains() };
        if !(2..=MAX_POLICIES).contains(&chains.len()) {
            return None;
        }
        let mut points = Vec::new();
        for chain in &chains {
            let values: Vec<_> = objectives.iter().map(|objective| (objective.exact)(chain)).collect();
            if objectives
                .iter()
                .zip(&values)
                .any(|(objective, value)| objective.is_maximised && *value == Exact::Infinite)
            {
                return None;
            }
            points.extend(values.iter().map(|value| value.finite().cloned()).collect::<Option<Vec<_>>>());
        }
        points.sort();
        points.dedup();
        (!points.is_empty()).then(|| Self { tiny, noise: 1, objectives: objectives.into(), points })
    }

    fn ask(&self, parts: &[String]) -> Reply {
        let text = self.tiny.text(self.noise);
        let query = format!("multi({})", parts.join(", "));
        let context = format!("{query}\n{text}");
        answer(&text, &query, |space, answer| {
            let Value::Multi(Tradeoff { is_feasible, best, points }) = answer.value else { panic!("{context}") };
            Reply {
                is_feasible,
                optimum: if let Best::Optimum(bounds) = best { Some(bounds) } else { None },
                gap: if let Best::Front { gap, .. } = best { Some(gap) } else { None },
                is_mixed: points.iter().any(|point| point.policies.len() > 1),
                points: points.iter().filter_map(|point| self.attained(space, point, &context)).collect(),
                context,
            }
        })
    }

    /// The values that a point's policies give, which must be those that it reports.
    fn attained(&self, space: &Space, point: &Achieved, context: &str) -> Option<Vec<Ratio>> {
        if self.noise > 1 {
            // The chains are too large for exact arithmetic.
            let reported =
                |bounds: &Bounds| bounds.value.is_finite().then(|| Ratio::decimal(&format!("{:e}", bounds.value)));
            return point.values.iter().map(reported).collect();
        }
        let chains: Vec<_> = point.policies.iter().map(|(_, policy)| self.tiny.follow(space, policy)).collect();
        let shares: Vec<_> = point.policies.iter().map(|(share, _)| Ratio::decimal(&format!("{share:e}"))).collect();
        let whole = shares.iter().fold(Ratio::zero(), |sum, share| sum + share);
        let value = |(objective, reported): (&Objective, &Bounds)| {
            let add = |sum: Ratio, (chain, share): (&Chain, &Ratio)| {
                Some(sum + &(share.clone() * (objective.exact)(chain).finite()?))
            };
            let value = chains.iter().zip(&shares).try_fold(Ratio::zero(), add).map(|sum| sum / &whole);
            assert_proven(*reported, value.as_ref().map_or(f64::INFINITY, Ratio::float), context);
            value
        };
        self.objectives.iter().zip(&point.values).map(value).collect()
    }

    /// The best second value of a mixture whose first value meets the bound.
    fn optimum_under(&self, points: &[Vec<Ratio>], bound: &Ratio) -> Option<Ratio> {
        let (meeting, missing): (Vec<_>, Vec<_>) =
            points.iter().partition(|point| self.objectives[0].is_as_good(&point[0], bound));
        let mut values = Vec::new();
        for a in meeting {
            values.push(a[1].clone());
            for b in &missing {
                let of_a = distance(&b[0], bound);
                let of_b = distance(&a[0], bound);
                values.push((of_a.clone() * &a[1] + &(of_b.clone() * &b[1])) / &(of_a + &of_b));
            }
        }
        if self.objectives[1].is_maximised { values.into_iter().max() } else { values.into_iter().min() }
    }

    /// Bounds of three digits on the first objective: around the values of the first and the last policy, and between.
    fn bounds(&self) -> Vec<String> {
        let least = &self.points[0][0];
        let most = &self.points[self.points.len() - 1][0];
        let middle = (least.clone() + most) * &Ratio::new(1, 2);
        let is_probability = self.objectives[0].text.starts_with('P');
        let mut bounds = Vec::new();
        for (value, factor) in [(least, 0.9), (least, 1.1), (&middle, 0.987), (most, 0.9), (most, 1.1)] {
            let bound = if is_probability && value.float() > 0.5 {
                let rest = crate::number::significant(factor * (Ratio::one() - value).float(), 3);
                crate::number::significant(1.0 - rest, 15)
            } else {
                crate::number::significant(factor * value.float(), 3)
            };
            if bound > 0.0 && !(is_probability && bound == 1.0) {
                bounds.push(format!("{bound:e}"));
            }
        }
        bounds
    }
}

fn distance(a: &Ratio, b: &Ratio) -> Ratio {
    a.max(b).clone() - a.min(b)
}

/// No policy may be beyond the front by more than its precision, as a share of the policy's own values.
/// Returns the number of its points.
fn check_front(trial: &Trial) -> usize {
    let objectives = &trial.objectives;
    let reply = trial.ask(&objectives.iter().map(|objective| objective.optimised()).collect::<Vec<_>>());
    assert!(reply.gap.is_some_and(|gap| gap <= 1e-6), "the gap is {:?}: {}", reply.gap, reply.context);
    let turned = |point: &Vec<Ratio>| -> Vec<f64> {
        objectives.iter().zip(point).map(|(objective, value)| objective.sign() * value.float()).collect()
    };
    let front: Vec<_> = reply.points.iter().map(turned).collect();
    for point in trial.points.iter().map(turned) {
        for digits in 0..6usize.pow(point.len() as u32) {
            let factor = |axis: usize| [0.0, 0.01, 0.3, 1.0, 4.0, 1e3][digits / 6usize.pow(axis as u32) % 6];
            let weights: Vec<_> = (0..point.len()).map(|axis| factor(axis) / point[axis].abs().max(1e-150)).collect();
            let sum = |point: &Vec<f64>| weights.iter().zip(point).map(|(weight, value)| weight * value).sum::<f64>();
            let size = sum(&point.iter().map(|value| value.abs()).collect());
            let is_covered = front.iter().any(|corner| sum(corner) >= sum(&point) - 2e-6 * size);
            assert!(is_covered, "{point:?} is beyond {front:?}: {}", reply.context);
        }
    }
    front.len()
}

fn check_fronts(odds: Odds, seeds: Range<u64>) {
    let kinds: [&[Objective]; 6] =
        [&[REACH, COST], &[RISK, COST], &[SAFETY, YIELD], &[PERIL, COST], &[COST, YIELD], &[REACH, COST, YIELD]];
    let trials = seeds.flat_map(|seed| kinds.iter().filter_map(move |objectives| Trial::new(seed, odds, objectives)));
    let rich = trials.filter(|trial| check_front(trial) > 2).count();
    assert!(rich > 30, "only {rich} fronts have three or more points");
}

#[test]
fn no_mixture_of_policies_is_beyond_a_front() {
    check_fronts(Odds::Ordinary, 0..900);
}

#[test]
fn no_mixture_of_policies_is_beyond_a_front_with_rare_events() {
    check_fronts(Odds::Rare, 0..1500);
}

#[test]
fn large_models_with_rare_events_have_the_fronts_and_optima_of_the_small_ones_that_they_copy() {
    let mut tally = Tally::default();
    for seed in 0..100 {
        for objectives in [[REACH, COST], [SAFETY, YIELD]] {
            let Some(small) = Trial::new(seed, Odds::Rare, &objectives) else { continue };
            let large = Trial { noise: 101, ..small };
            check_front(&large);
            for bound in large.bounds() {
                check_optimum(&large, &bound, &mut tally);
            }
        }
    }
    assert!(tally.mixed > 10 && tally.found > 50, "{tally:?}");
}

#[derive(Debug, Default)]
struct Tally {
    found: usize,
    infeasible: usize,
    mixed: usize,
}

/// The optimum of the second objective under a bound on the first.
fn check_optimum(trial: &Trial, bound: &str, tally: &mut Tally) {
    let [bounded, free] = trial.objectives[..] else { panic!("an optimum is for two objectives") };
    let Reply { is_feasible, optimum, points, is_mixed, context, .. } =
        trial.ask(&[bounded.bounded(bound), free.optimised()]);
    let bound = Ratio::decimal(bound);
    let truth = trial.optimum_under(&trial.points, &bound);
    if !is_feasible.is_exact() {
        let is_close = |point: &Vec<Ratio>| distance(&point[0], &bound).float() <= 1e-8 * bound.float();
        assert!(trial.points.iter().any(is_close), "this is not too close to call: {context}");
        return;
    }
    for point in &points {
        assert!(bounded.is_as_good(&point[0], &bound), "the policies miss the bound: {context}");
    }
    let Some(truth) = truth.map(|truth| truth.float()) else {
        // An infinite cost may still meet the bound.
        assert!(optimum.is_none_or(|optimum| optimum.high == f64::INFINITY), "{optimum:?}: {context}");
        tally.infeasible += 1;
        return;
    };
    let optimum = optimum.unwrap_or_else(|| panic!("no optimum for {truth}: {context}"));
    assert_proven(optimum, truth, &context);
    assert!(is_near(points[0][1].float(), truth), "{optimum:?} is not attained: {context}");
    tally.found += 1;
    tally.mixed += usize::from(is_mixed);
}

fn check_optima(odds: Odds, seeds: Range<u64>) {
    let kinds =
        [[REACH, COST], [RISK, COST], [SAFETY, YIELD], [COST, REACH], [YIELD, RISK], [COST, PERIL], [COST, YIELD]];
    let mut tally = Tally::default();
    for seed in seeds {
        for trial in kinds.iter().filter_map(|objectives| Trial::new(seed, odds, objectives)) {
            for bound in trial.bounds() {
                check_optimum(&trial, &bound, &mut tally);
            }
        }
    }
    assert!(tally.infeasible > 100 && tally.mixed > 100 && tally.found > 1000, "{tally:?}");
}

#[test]
fn a_constrained_optimum_is_that_of_all_mixtures_of_policies() {
    check_optima(Odds::Ordinary, 0..300);
}

#[test]
fn a_constrained_optimum_is_that_of_all_mixtures_of_policies_with_rare_events() {
    check_optima(Odds::Rare, 0..300);
}
