//! `multi(...)`: whether bounds can be met together, the optimum under them, and Pareto fronts.

mod corners;
mod front;
mod mixture;
mod objectives;
mod search;
mod simplex;
mod weighted;

use mixture::{Mixture, Share};
use objectives::{Objective, Role, is_near_one};
use search::Search;
use weighted::Weighted;

use super::evaluate::Evaluator;
use super::graph::{EndComponents, Graph, Mdp};
use super::unfolding::Unfolding;
use super::{Bits, Bounds, Policy, Space, Trouble};
use crate::prism::{Measure, Op, Optimum};
use crate::source::Fault;

#[derive(Debug)]
pub struct Tradeoff {
    /// Whether the bounds can be met.
    pub is_feasible: Bounds,
    pub best: Best,
    /// None if the bounds can't be met, several for a front, and else one.
    pub points: Vec<Achieved>,
}

#[derive(Debug)]
pub enum Best {
    /// Nothing was optimised, or nothing is feasible.
    None,
    Optimum(Bounds),
    /// The objectives that were optimised, and how far beyond the front a policy might be, as a share of its values.
    Front {
        axes: Vec<usize>,
        gap: f64,
    },
}

#[derive(Debug)]
pub struct Achieved {
    /// By objective.
    pub values: Vec<Bounds>,
    /// One is drawn at the start, with these probabilities.
    pub policies: Vec<(f64, Policy)>,
    /// By policy: its own values.
    pub parts: Vec<Vec<Bounds>>,
}

/// What the searches have found.
struct Findings {
    is_feasible: Bounds,
    mixtures: Vec<Mixture>,
    /// For one free objective, as it was asked.
    optimum: Option<Bounds>,
    /// For several.
    gap: f64,
    /// The search was broken off, as this probability is better searched by its other side.
    to_turn: Option<usize>,
}

pub fn solve<'a>(evaluator: &Evaluator<'a>, measures: &'a [Measure], tolerance: f64) -> Result<Tradeoff, Trouble> {
    let space = evaluator.space;
    if space.initial.count() > 1 {
        return Err(Fault::new(measures[0].span, "`multi` needs a model with one initial state").into());
    }
    let free: Vec<_> = (0..measures.len()).filter(|at| measures[*at].threshold.is_none()).collect();
    let (product, mut objectives) = objectives::unfold(evaluator, measures, &[])?;
    let mdp = Mdp { graph: &product.graph, ..space.mdp() };
    let mut turned = Vec::new();
    let mut findings = search(mdp, &objectives, &free, &free, tolerance)?;
    while let Some(at) = findings.to_turn {
        turned.push(at);
        let turnable: Vec<_> = free.iter().copied().filter(|at| !turned.contains(at)).collect();
        (_, objectives) = objectives::unfold(evaluator, measures, &turned)?;
        findings = search(mdp, &objectives, &free, &turnable, tolerance)?;
    }

    // A probability that comes near both 0 and 1 is searched by both sides.
    let is_turned_next = |at: &usize| turned.contains(at) != findings.needs_other_side(&objectives, *at, tolerance);
    let turned_next: Vec<_> = free.iter().copied().filter(is_turned_next).collect();
    turned.sort_unstable();
    if turned_next != turned {
        let (_, objectives) = objectives::unfold(evaluator, measures, &turned_next)?;
        findings.add(search(mdp, &objectives, &free, &[], tolerance)?);
    }

    let Findings { is_feasible, mixtures, optimum, gap, .. } = findings;
    let mut points = undominated(mixtures, measures, &free)
        .iter()
        .map(|mixture| achieved(space, &product, &objectives, mixture))
        .collect::<Result<Vec<_>, _>>()?;
    let first = |point: &Achieved| free.first().map_or(0.0, |at| point.values[*at].value);
    points.sort_by(|a, b| first(a).total_cmp(&first(b)));
    let best = match optimum {
        Some(optimum) => Best::Optimum(optimum),
        None if free.len() > 1 && !points.is_empty() => Best::Front { axes: free, gap },
        None => Best::None,
    };
    Ok(Tradeoff { is_feasible, best, points })
}

/// It may be broken off for one of the `turnable` objectives.
fn search(
    mdp: Mdp,
    objectives: &[Objective],
    free: &[usize],
    turnable: &[usize],
    tolerance: f64,
) -> Result<Findings, Trouble> {
    let bounded: Vec<_> = (0..objectives.len()).filter(|at| matches!(objectives[*at].role, Role::Bounded(_))).collect();
    let mut findings =
        Findings { is_feasible: Bounds::exact(0.0), mixtures: Vec::new(), optimum: None, gap: 0.0, to_turn: None };
    // A cost that can be infinite may be given up for the sake of the others, so each set of those is left out in turn.
    let endless = may_be_infinite(mdp.graph, objectives, free);
    for given_up in 0..1u32 << endless.len() {
        let is_kept =
            |at: &usize| endless.iter().position(|other| other == at).is_none_or(|bit| given_up >> bit & 1 == 0);
        let kept: Vec<_> = free.iter().copied().filter(is_kept).collect();
        let Some(weighted) = Weighted::new(mdp, objectives, &[&kept[..], &bounded].concat())? else { continue };
        let mut search = Search::new(weighted, objectives, kept.clone(), bounded.clone(), tolerance)?;
        let verdict = search.satisfy()?;
        if verdict.high == 0.0 {
            continue;
        }
        findings.is_feasible = if findings.mixtures.is_empty() {
            verdict
        } else {
            Bounds::combine(Op::And)(findings.is_feasible, verdict)
        };
        if free.len() > 1 {
            let front = search.front(turnable)?;
            if front.to_turn.is_some() {
                return Ok(Findings { to_turn: front.to_turn, ..findings });
            }
            findings.mixtures.extend(front.corners);
            findings.gap = findings.gap.max(front.gap);
            continue;
        }
        let (mixture, bounds) =
            if kept.is_empty() { (search.feasible, Bounds::exact(f64::INFINITY)) } else { search.optimum()? };
        findings.optimum = free.first().map(|at| objectives[*at].as_asked(bounds));
        findings.mixtures.push(mixture);
        break;
    }
    Ok(findings)
}

impl Findings {
    /// Whether a probability's total came so near to 1 that its complement should be searched too.
    fn needs_other_side(&self, objectives: &[Objective], at: usize, tolerance: f64) -> bool {
        let objective = &objectives[at];
        if !objective.is_probability || self.mixtures.is_empty() {
            return false;
        }
        if let Some(optimum) = self.optimum {
            return objective.is_complement && optimum.value < 0.5 && !optimum.is_within(tolerance);
        }
        let totals = || self.mixtures.iter().map(|mixture| mixture.total(at).value);
        // What was asked is 0 there, and a policy may have a little more.
        let may_hide_a_gain = objective.is_complement && objective.optimum == Optimum::Min;
        totals().any(|total| is_near_one(total) || may_hide_a_gain && total == 1.0)
    }

    /// Takes in a search by the other side of some probabilities.
    fn add(&mut self, other: Self) {
        if other.mixtures.is_empty() {
            return;
        }
        self.is_feasible = Bounds::combine(Op::And)(self.is_feasible, other.is_feasible);
        self.gap = self.gap.max(other.gap);
        if other.optimum.is_some() {
            self.optimum = other.optimum;
            self.mixtures.clear();
        }
        self.mixtures.extend(other.mixtures);
    }
}

fn may_be_infinite(graph: &Graph, objectives: &[Objective], free: &[usize]) -> Vec<usize> {
    let mut costs: Vec<_> = free
        .iter()
        .copied()
        .filter(|at| objectives[*at].optimum == Optimum::Min && !objectives[*at].is_probability)
        .collect();
    if !costs.is_empty() {
        let recurring = EndComponents::find(graph, &Bits::all(graph.state_count()), |_| true).choices;
        costs.retain(|at| !recurring.and(&objectives[*at].restless).is_empty());
    }
    costs
}

/// Leaves out each mixture that another is as good as in every objective, as far as their bounds tell.
fn undominated(mixtures: Vec<Mixture>, measures: &[Measure], free: &[usize]) -> Vec<Mixture> {
    let covers = |a: &Mixture, b: &Mixture| free.iter().all(|&at| a.covers(b, at, measures[at].optimum));
    let mut kept: Vec<Mixture> = Vec::new();
    for mixture in mixtures {
        if !kept.iter().any(|other| covers(other, &mixture)) {
            kept.retain(|other| !covers(&mixture, other));
            kept.push(mixture);
        }
    }
    kept
}

fn achieved(
    space: &Space,
    product: &Unfolding,
    objectives: &[Objective],
    mixture: &Mixture,
) -> Result<Achieved, Trouble> {
    let policy = |part: &Share| Ok((part.probability, Policy::new(space, part.point.chain.through(product))?));
    let own = |part: &Share| {
        objectives.iter().zip(&part.point.scores).map(|(objective, score)| objective.in_range(score.asked)).collect()
    };
    Ok(Achieved {
        parts: mixture.parts.iter().map(own).collect(),
        values: objectives.iter().enumerate().map(|(at, objective)| objective.in_range(mixture.asked(at))).collect(),
        policies: mixture.parts.iter().map(policy).collect::<Result<_, Trouble>>()?,
    })
}

impl Objective {
    fn as_asked(&self, total: Bounds) -> Bounds {
        self.in_range(if self.is_complement { Bounds::combine(Op::Subtract)(Bounds::exact(1.0), total) } else { total })
    }

    fn in_range(&self, bounds: Bounds) -> Bounds {
        let most = if self.is_probability { 1.0 } else { f64::INFINITY };
        Bounds { low: bounds.low.max(0.0), value: bounds.value.clamp(0.0, most), high: bounds.high.min(most) }
    }
}
