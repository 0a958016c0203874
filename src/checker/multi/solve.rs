//! Answers a `multi`, searching again wherever a probability turns out to need its other side.

use super::findings::Findings;
use super::mixture::Mixture;
use super::objective::Objective;
use super::product::Product;
use super::tradeoff::{Achieved, Best, Tradeoff};
use crate::base::source::Diagnostic;
use crate::checker::error::CheckError;
use crate::checker::evaluate::Evaluator;
use crate::checker::graph::Mdp;
use crate::checker::policy::Policy;
use crate::checker::prism::Measure;
use crate::checker::space::Space;
use crate::checker::unfolding::Unfolding;

pub fn solve<'a>(
    evaluator: &mut Evaluator<'a>,
    measures: &'a [Measure],
    tolerance: f64,
) -> Result<Tradeoff, CheckError> {
    let _span = tracing::info_span!("multi", objectives = measures.len()).entered();
    let space = evaluator.space;
    if space.initial.count() > 1 {
        return Err(Diagnostic::new(measures[0].span, "`multi` needs a model with one initial state").into());
    }
    let free: Vec<usize> = (0..measures.len()).filter(|index| measures[*index].threshold.is_none()).collect();
    // Flipping changes the rewards, and leaves the unfolding as it is.
    let Product { unfolding, mut objectives } = Product::new(evaluator, measures, &[])?;
    tracing::debug!(states = unfolding.graph.state_count(), free = free.len(), "unfolded");
    let mdp = Mdp { graph: &unfolding.graph, ..space.mdp() };

    let mut flipped = Vec::new();
    let mut findings = Findings::search(mdp, &objectives, &free, &free, tolerance)?;
    while let Some(objective) = findings.to_flip {
        tracing::debug!(objective, "starting again with a probability flipped");
        flipped.push(objective);
        let unflipped: Vec<usize> = free.iter().copied().filter(|index| !flipped.contains(index)).collect();
        objectives = Product::new(evaluator, measures, &flipped)?.objectives;
        findings = Findings::search(mdp, &objectives, &free, &unflipped, tolerance)?;
    }

    // A probability that comes near both 0 and 1 is searched by both sides.
    let two_sided: Vec<usize> =
        free.iter().copied().filter(|index| findings.needs_other_side(&objectives, *index, tolerance)).collect();
    if !two_sided.is_empty() {
        let is_flipped_now = |index: &usize| flipped.contains(index) != two_sided.contains(index);
        let flipped_now: Vec<usize> = free.iter().copied().filter(is_flipped_now).collect();
        let other_sides = Product::new(evaluator, measures, &flipped_now)?.objectives;
        findings.add(Findings::search(mdp, &other_sides, &free, &[], tolerance)?);
    }

    let mut points = Vec::new();
    for mixture in undominated(findings.mixtures, measures, &free) {
        points.push(achieved(space, &unfolding, &objectives, &mixture)?);
    }
    if let Some(&first_axis) = free.first() {
        points.sort_by(|a, b| a.values[first_axis].value.total_cmp(&b.values[first_axis].value));
    }
    let best = match findings.optimum {
        Some(optimum) => Best::Optimum(optimum),
        None if free.len() > 1 && !points.is_empty() => Best::Front { axes: free, gap: findings.gap },
        None => Best::None,
    };
    Ok(Tradeoff { is_feasible: findings.is_feasible, best, points })
}

/// Leaves out each mixture that another is as good as in every free objective, as far as their bounds tell.
fn undominated(mixtures: Vec<Mixture>, measures: &[Measure], free: &[usize]) -> Vec<Mixture> {
    let covers = |mixture: &Mixture, other: &Mixture| {
        free.iter().all(|&objective| mixture.is_as_good_as(other, objective, measures[objective].optimum))
    };
    let mut kept: Vec<Mixture> = Vec::new();
    for mixture in mixtures {
        if !kept.iter().any(|other| covers(other, &mixture)) {
            kept.retain(|other| !covers(&mixture, other));
            kept.push(mixture);
        }
    }
    kept
}

/// A mixture in the user's terms: the values that were asked about, and policies of the model itself.
fn achieved(
    space: &Space,
    unfolding: &Unfolding,
    objectives: &[Objective],
    mixture: &Mixture,
) -> Result<Achieved, CheckError> {
    let values =
        objectives.iter().enumerate().map(|(index, objective)| objective.clamp(mixture.asked(index))).collect();
    let mut policies = Vec::new();
    let mut parts = Vec::new();
    for part in &mixture.parts {
        let scored = objectives.iter().zip(&part.policy.scores);
        parts.push(scored.map(|(objective, score)| objective.clamp(score.asked)).collect());
        policies.push((part.probability, Policy::new(space, part.policy.chain.through(unfolding))?));
    }
    Ok(Achieved { values, policies, parts })
}
