//! Runs the searches for one form of the objectives, and gathers what they find.

use super::mixture::Mixture;
use super::objective::{Objective, is_near_one};
use super::search::{FrontOutcome, Search};
use super::weighted::WeightedSums;
use crate::checker::bounds::Bounds;
use crate::checker::error::CheckError;
use crate::checker::graph::{EndComponents, Graph, Mdp};
use crate::checker::prism::Optimum;

pub struct Findings {
    pub is_feasible: Bounds,
    pub mixtures: Vec<Mixture>,
    /// For one free objective: its optimum, as it was asked.
    pub optimum: Option<Bounds>,
    /// For several: how far beyond the front a policy might be.
    pub gap: f64,
    /// The search was broken off, as this probability is better searched by its other side.
    pub to_flip: Option<usize>,
}

impl Findings {
    /// It may be broken off for one of the `flippable` objectives.
    pub fn search(
        mdp: Mdp,
        objectives: &[Objective],
        free: &[usize],
        flippable: &[usize],
        tolerance: f64,
    ) -> Result<Self, CheckError> {
        let bounded: Vec<usize> = (0..objectives.len()).filter(|index| objectives[*index].bound().is_some()).collect();
        let mut findings =
            Self { is_feasible: Bounds::FALSE, mixtures: Vec::new(), optimum: None, gap: 0.0, to_flip: None };
        for kept in sets_to_keep_finite(mdp.graph, objectives, free) {
            let finite = [kept.as_slice(), &bounded].concat();
            let Some(sums) = WeightedSums::new(mdp, objectives, &finite)? else { continue };
            let mut search = Search::new(sums, objectives, kept.clone(), bounded.clone(), tolerance)?;
            let is_feasible = search.satisfy()?;
            if is_feasible.is_surely_false() {
                continue;
            }
            // Each mixture that is reported must meet the bounds, so doubt about one is doubt about the answer.
            findings.is_feasible =
                if findings.mixtures.is_empty() { is_feasible } else { findings.is_feasible.and(is_feasible) };

            if free.len() <= 1 {
                findings.add_best(search, objectives, free.first().copied(), kept.is_empty())?;
                break;
            }
            match search.front(flippable)? {
                FrontOutcome::Complete { mixtures, gap } => {
                    findings.mixtures.extend(mixtures);
                    findings.gap = findings.gap.max(gap);
                }
                FrontOutcome::BetterFlipped { objective } => {
                    findings.to_flip = Some(objective);
                    break;
                }
            }
        }
        Ok(findings)
    }

    /// Adds the one mixture that answers a question with at most one `free` objective.
    /// If that is a cost which `is_given_up`, it is infinite, and any feasible mixture is as good as another.
    fn add_best(
        &mut self,
        mut search: Search,
        objectives: &[Objective],
        free: Option<usize>,
        is_given_up: bool,
    ) -> Result<(), CheckError> {
        let Some(free) = free else {
            self.mixtures.push(search.feasible);
            return Ok(());
        };
        let (mixture, total) =
            if is_given_up { (search.feasible, Bounds::exact(f64::INFINITY)) } else { search.optimum()? };
        self.optimum = Some(objectives[free].as_asked(total));
        self.mixtures.push(mixture);
        Ok(())
    }

    /// Whether a probability's total came so near to 1 that its complement should be searched too.
    pub fn needs_other_side(&self, objectives: &[Objective], index: usize, tolerance: f64) -> bool {
        let objective = &objectives[index];
        if !objective.is_probability || self.mixtures.is_empty() {
            return false;
        }
        if let Some(optimum) = self.optimum {
            return objective.is_complement && optimum.value < 0.5 && !optimum.is_within(tolerance);
        }
        // What was asked is 0 where the total is 1, and a policy may have a little more.
        let may_hide_a_gain = objective.is_complement && objective.optimum == Optimum::Min;
        self.mixtures.iter().any(|mixture| {
            let total = mixture.total(index).value;
            is_near_one(total) || (may_hide_a_gain && total == 1.0)
        })
    }

    /// Takes in a search by the other side of some probabilities.
    pub fn add(&mut self, other: Self) {
        if other.mixtures.is_empty() {
            return;
        }
        self.is_feasible = self.is_feasible.and(other.is_feasible);
        self.gap = self.gap.max(other.gap);
        if other.optimum.is_some() {
            self.optimum = other.optimum;
            self.mixtures.clear();
        }
        self.mixtures.extend(other.mixtures);
    }
}

/// A cost that can be infinite may be given up for the sake of the other objectives. So these are the free objectives
/// without each set of such costs in turn, beginning with all of them.
fn sets_to_keep_finite(graph: &Graph, objectives: &[Objective], free: &[usize]) -> Vec<Vec<usize>> {
    let mut sets = vec![free.to_vec()];
    for cost in costs_that_can_be_infinite(graph, objectives, free) {
        let mut without_it = sets.clone();
        for set in &mut without_it {
            set.retain(|objective| *objective != cost);
        }
        sets.extend(without_it);
    }
    sets
}

fn costs_that_can_be_infinite(graph: &Graph, objectives: &[Objective], free: &[usize]) -> Vec<usize> {
    let is_cost = |objective: &Objective| objective.optimum == Optimum::Min && !objective.is_probability;
    let mut costs: Vec<usize> = free.iter().copied().filter(|index| is_cost(&objectives[*index])).collect();
    if !costs.is_empty() {
        let can_recur = EndComponents::find(graph, &graph.everywhere(), |_| true).choices;
        costs.retain(|index| !can_recur.and(&objectives[*index].must_not_recur).is_empty());
    }
    costs
}
