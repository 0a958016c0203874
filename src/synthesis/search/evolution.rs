//! NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002), for design spaces that are too large to enumerate.
//!
//! A feasible candidate beats an infeasible one, and of two infeasible ones the nearer wins. No candidate is
//! evaluated twice, and the front is taken from all of them, not only from the last generation.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ops::Range;

use rand::RngExt;

use super::genes::{Gene, genes, rounded_within};
use super::pareto::crowding_distances;
use crate::base::random::{Stream, stream};
use crate::base::source::Result;
use crate::checker::prism::{Domain, Parameter};
use crate::synthesis::candidate::{Candidate, front_among};

const POPULATION: usize = 100;
/// How often a child is bred before the space is taken to have no new one.
const ATTEMPTS: usize = 100;

/// Evaluates up to `budget` candidates, a generation at a time, and returns them all.
pub fn search(
    parameters: &[Parameter],
    budget: usize,
    seed: u64,
    mut evaluate: impl FnMut(Vec<Vec<f64>>) -> Result<Vec<Candidate>>,
) -> Result<Vec<Candidate>> {
    let mut breeder = Breeder { genes: genes(parameters), random: stream(seed, 0, "synthesis"), seen: HashSet::new() };
    let mut evaluated: Vec<Candidate> = Vec::new();
    // Indices into `evaluated`, the best first.
    let mut population: Vec<usize> = Vec::new();
    while evaluated.len() < budget {
        let parents: Vec<&[f64]> = population.iter().map(|index| &evaluated[*index].parameters[..]).collect();
        let children = breeder.generation(&parents, POPULATION.min(budget - evaluated.len()));
        if children.is_empty() {
            break;
        }
        population.extend(evaluated.len()..evaluated.len() + children.len());
        evaluated.extend(evaluate(children)?);
        population = survivors(&evaluated, population);
    }
    Ok(evaluated)
}

/// The best of a population, in order of merit: front by front, and then the infeasible ones, the nearest first.
fn survivors(candidates: &[Candidate], population: Vec<usize>) -> Vec<usize> {
    let (mut feasible, mut infeasible): (Vec<_>, Vec<_>) =
        population.into_iter().partition(|index| candidates[*index].is_feasible());
    let mut ranked = Vec::new();
    while !feasible.is_empty() && ranked.len() < POPULATION {
        let front = front_among(candidates, feasible.iter().copied());
        feasible.retain(|index| !front.contains(index));
        ranked.extend(least_crowded_first(candidates, &front));
    }
    let violation = |index: &usize| candidates[*index].violation;
    infeasible.sort_by(|one, other| violation(one).partial_cmp(&violation(other)).unwrap_or(Ordering::Equal));
    ranked.extend(infeasible);
    ranked.truncate(POPULATION);
    ranked
}

fn least_crowded_first(candidates: &[Candidate], front: &[usize]) -> Vec<usize> {
    let costs: Vec<_> = front.iter().map(|index| &candidates[*index].costs[..]).collect();
    let distances = crowding_distances(&costs);
    let mut order: Vec<usize> = (0..front.len()).collect();
    order.sort_by(|one, other| distances[*other].total_cmp(&distances[*one]));
    order.into_iter().map(|place| front[place]).collect()
}

struct Breeder<'a> {
    genes: Vec<Gene<'a>>,
    random: Stream,
    /// The bits of every child so far.
    seen: HashSet<Vec<u64>>,
}

#[derive(Clone, Copy)]
struct Parents<'a> {
    first: &'a [f64],
    second: &'a [f64],
}

impl Breeder<'_> {
    /// Up to `size` children that are all new. `population` is in order of merit.
    fn generation(&mut self, population: &[&[f64]], size: usize) -> Vec<Vec<f64>> {
        let mut children = Vec::new();
        while children.len() < size {
            let Some(child) = self.new_child(population) else { break };
            children.push(child);
        }
        children
    }

    /// When half the attempts have given only known children, the rest are drawn with no parents.
    fn new_child(&mut self, population: &[&[f64]]) -> Option<Vec<f64>> {
        for attempt in 0..ATTEMPTS {
            let mut parents = None;
            if !population.is_empty() && attempt < ATTEMPTS / 2 {
                let first = self.tournament(population);
                let second = self.tournament(population);
                parents = Some(Parents { first, second });
            }
            let child = self.breed(parents);
            let is_new = self.seen.insert(child.iter().map(|value| value.to_bits()).collect());
            if is_new {
                return Some(child);
            }
        }
        None
    }

    /// The better of two that are drawn, which is the one in the earlier place.
    fn tournament<'p>(&mut self, population: &[&'p [f64]]) -> &'p [f64] {
        let one = self.random.random_range(0..population.len());
        let other = self.random.random_range(0..population.len());
        population[one.min(other)]
    }

    /// With no parents, a uniform draw.
    /// Else each gene comes from one parent or from between them, and about one mutates.
    fn breed(&mut self, parents: Option<Parents>) -> Vec<f64> {
        let mutation_rate = 1.0 / self.genes.len().max(2) as f64;
        let random = &mut self.random;
        let mut child = Vec::new();
        for gene in &self.genes {
            let crossover = Crossover::draw(parents, mutation_rate, random);
            match *gene.domain {
                Domain::Whole(low, high) => child.push(crossover.whole(gene.places.start, low, high, random)),
                Domain::Real(low, high) => child.push(crossover.real(gene.places.start, low, high, random)),
                Domain::Share(_) => child.extend(crossover.distribution(gene.places.clone(), random)),
            }
        }
        child
    }
}

/// How a child gets one gene.
struct Crossover<'a> {
    parents: Option<Parents<'a>>,
    is_mutated: bool,
    /// 0 is the first parent's value, and 1 the second's. It may lie a little beyond either.
    blend: f64,
}

impl<'a> Crossover<'a> {
    fn draw(parents: Option<Parents<'a>>, mutation_rate: f64, random: &mut Stream) -> Self {
        let is_mutated = random.random_bool(mutation_rate);
        let is_mixed = random.random_bool(0.5);
        let blend = if is_mixed { random.random_range(-0.25..1.25) } else { f64::from(random.random_bool(0.5)) };
        Self { parents, is_mutated, blend }
    }

    fn whole(&self, place: usize, low: f64, high: f64, random: &mut Stream) -> f64 {
        match self.parents {
            Some(parents) if !self.is_mutated => {
                let nearer = if self.blend > 0.5 { parents.second } else { parents.first };
                nearer[place]
            }
            _ => random.random_range(low as i64..=high as i64) as f64,
        }
    }

    fn real(&self, place: usize, low: f64, high: f64, random: &mut Stream) -> f64 {
        let value = match self.parents {
            Some(parents) => self.inherit(parents, place, low, high, random),
            None => random.random_range(low..=high),
        };
        rounded_within(value, low, high)
    }

    fn distribution(&self, places: Range<usize>, random: &mut Stream) -> Vec<f64> {
        let mut weights: Vec<f64> = match self.parents {
            Some(parents) => places.clone().map(|place| self.inherit(parents, place, 0.0, 1.0, random)).collect(),
            None => Vec::new(),
        };
        if !weights.iter().any(|weight| *weight > 0.0) {
            // Normalised exponential draws are uniform on the simplex.
            weights = places.map(|_| -random.random_range(f64::MIN_POSITIVE..1.0).ln()).collect();
        }
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }

    /// A cube keeps most mutations small. Clamping lets the search reach the ends of a range, where optima often are.
    fn inherit(&self, parents: Parents, place: usize, low: f64, high: f64, random: &mut Stream) -> f64 {
        let first = parents.first[place];
        let second = parents.second[place];
        let mutation = if self.is_mutated { (high - low) * random.random_range(-1f64..1.0).powi(3) / 2.0 } else { 0.0 };
        (first + self.blend * (second - first) + mutation).clamp(low, high)
    }
}
