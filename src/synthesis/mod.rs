//! Synthesis: from a design space and its objectives to a Pareto front, and from each point to a verified table.

mod doubts;
mod families;
mod goals;
mod pick;
mod policies;
mod project;
mod search;
mod standing;
mod tables;
#[cfg(test)]
mod tests;

use std::num::{NonZeroU32, NonZeroUsize};
use std::ops::ControlFlow;

use families::{Built, Families};
pub use goals::{Goal, Role};
pub use pick::Pick;
pub use project::{Input, Inputs, Project};
use search::{evolution, grid, pareto};
pub use standing::standing_of;
pub use tables::{Bench, Verified};

use crate::checker::{Bounds, Family, Space};
use crate::parallel::in_order;
use crate::prism::{Domain, Model, ModelKind, Parameter, Program, Property, Term, with_deep_stack};
use crate::source::{Error, Result, Source};

const PRECISION: f64 = 1e-6;
/// The most candidates that are enumerated.
const MAX_CANDIDATES: f64 = 1e6;

pub struct Problem {
    pub program: Program,
    pub parameters: Vec<Parameter>,
    /// The objectives and constraints, and then the requirements.
    pub goals: Vec<Goal>,
    pub design_goals: usize,
    max_states: u32,
}

#[derive(Clone, Copy)]
pub struct Search {
    pub grid: Option<NonZeroU32>,
    /// With no grid, a space with more candidates than this is searched, with this many.
    pub evaluations: usize,
    pub seed: u64,
    pub jobs: NonZeroUsize,
}

pub struct Candidate {
    pub parameters: Vec<f64>,
    /// Of the objectives and constraints.
    pub values: Vec<Bounds>,
    /// The objectives, turned so that less is better.
    costs: Vec<pareto::Cost>,
    /// How far it is from feasible, if it is not.
    violation: Option<f64>,
    policy: Option<policies::Actions>,
}

pub struct Synthesis {
    pub candidates: Vec<Candidate>,
    pub is_exhaustive: bool,
    /// How many state spaces were built for the candidates.
    pub structures: usize,
    /// Candidates by their numbers, each with its table if the model has a controller.
    pub front: Vec<(usize, Option<Verified>)>,
    /// Candidates that would be on the front, but whose tables fail.
    pub rejected: Vec<(usize, Verified)>,
    /// What could not be proven, and so may make the front wrong.
    pub warnings: Vec<String>,
}

/// What one setting of the parameters gives.
struct Evaluated {
    candidates: Vec<Candidate>,
    /// Why better ones may have been missed.
    doubt: Option<String>,
}

impl Candidate {
    pub fn is_feasible(&self) -> bool {
        self.violation.is_none()
    }
}

impl Problem {
    /// `requirements` is a file of conditions that need no role. `settings` are as for `--const`.
    pub fn new(
        mut program: Program,
        objectives: Source,
        requirements: Option<Source>,
        settings: Vec<Source>,
        max_states: u32,
    ) -> Result<Self> {
        let name = objectives.name().to_owned();
        let listed = program.add_properties(objectives)?;
        let mut goals = goals::read(&program, listed, None)?;
        if !goals.iter().any(|goal| matches!(goal.role, Role::Objective(_))) {
            return Err(Error::new(format!("{name} has no objective"))
                .with_help("write `// Objective, max` above a property".to_owned()));
        }
        if let Some(requirements) = requirements {
            let listed = program.add_properties(requirements)?;
            goals.extend(goals::read(&program, listed, Some(Role::Requirement))?);
        }
        settings.into_iter().try_for_each(|settings| program.set_constants(settings))?;
        goals.sort_by_key(Goal::is_for_table_only);
        let design_goals = goals.iter().filter(|goal| !goal.is_for_table_only()).count();
        let mut problem = Self { parameters: program.parameters()?, program, goals, design_goals, max_states };
        let (_, properties, _) = problem.instantiate(&problem.any_candidate(), problem.goals.len())?;
        for (goal, property) in problem.goals.iter_mut().zip(&properties) {
            goal.fit(property).map_err(|fault| problem.program.sources.error(fault))?;
        }
        Ok(problem)
    }

    fn any_candidate(&self) -> Vec<f64> {
        let value = |parameter: &Parameter| match parameter.domain {
            Domain::Whole(_, high) => high,
            Domain::Real(low, high) => low.midpoint(high),
            Domain::Share(_) => {
                1.0 / self.parameters.iter().filter(|other| other.domain == parameter.domain).count() as f64
            }
        };
        self.parameters.iter().map(value).collect()
    }

    pub fn objectives(&self) -> impl Iterator<Item = (usize, &Goal, crate::prism::Optimum)> {
        self.goals.iter().enumerate().filter_map(|(at, goal)| {
            if let Role::Objective(optimum) = goal.role { Some((at, goal, optimum)) } else { None }
        })
    }

    /// The model and the first `goals` properties, and whether the real parameters could be left open in them.
    /// They can't if one shapes the model, as in a guard.
    fn instantiate(&self, candidate: &[f64], goals: usize) -> Result<(Model, Vec<Property>, bool)> {
        let properties: Vec<_> = self.goals[..goals].iter().map(|goal| goal.property).collect();
        let with = |is_open: bool| {
            let term = |(index, (parameter, value)): (usize, (&Parameter, &f64))| match parameter.domain {
                Domain::Real(..) | Domain::Share(_) if is_open => {
                    Term::Parameter { index: index as u32, typical: *value }
                }
                _ => Term::Constant(*value),
            };
            let terms = self.parameters.iter().zip(self.parameters.iter().zip(candidate).enumerate().map(term));
            self.program
                .instantiate_with(None, &properties, terms)
                .map(|(model, properties)| (model, properties, is_open))
        };
        with(true).or_else(|_| with(false))
    }

    fn family(&self, model: Model, properties: &[Property]) -> Result<Family> {
        let family = Space::build(model, self.max_states, &|_, _| ())
            .and_then(|space| Family::new(space, properties, PRECISION));
        family.map_err(|trouble| trouble.placed(&self.program.sources))
    }

    fn candidate(&self, parameters: Vec<f64>, values: Vec<Bounds>) -> Candidate {
        let costs = self.objectives().map(|(at, _, optimum)| pareto::Cost::new(values[at], optimum)).collect();
        let scale = |goal: &Goal| {
            if let Role::Constraint(Some((_, limit))) = goal.role
                && limit != 0.0
            {
                limit.abs()
            } else {
                1.0
            }
        };
        let violation = self
            .goals
            .iter()
            .zip(&values)
            .filter_map(|(goal, value)| Some(goal.shortfall(*value)? / scale(goal)))
            .reduce(|a, b| a + b);
        Candidate { parameters, values, costs, violation, policy: None }
    }

    /// As `--const` would set them.
    pub fn settings(&self, candidate: &[f64]) -> Vec<(String, String)> {
        self.parameters
            .iter()
            .zip(candidate)
            .map(|(parameter, value)| (parameter.name.clone(), parameter.ty.show(*value)))
            .collect()
    }

    fn blame(&self, candidate: &[f64]) -> impl Fn(Error) -> Error {
        move |error| {
            let settings: Vec<_> =
                self.settings(candidate).into_iter().map(|(name, value)| format!("{name}={value}")).collect();
            if settings.is_empty() {
                error
            } else {
                error.with_note(format!("the parameters were {}", settings.join(",")))
            }
        }
    }

    /// `progress` hears of each candidate, with the number that there will be.
    pub fn synthesise(
        &self,
        search: Search,
        bench: Option<&Bench>,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<Synthesis> {
        let (size, is_mdp) = (grid::size(&self.parameters, search.grid), self.program.kind() == ModelKind::Mdp);
        let is_exhaustive = search.grid.is_some() || size <= search.evaluations as f64;
        if is_exhaustive && size > MAX_CANDIDATES {
            return Err(Error::new(format!("this grid has {size:.3e} candidates, and the limit is {MAX_CANDIDATES}"))
                .with_help("use a coarser one, or none to search, or set some parameters with --const".to_owned()));
        } else if is_mdp && !is_exhaustive {
            return Err(Error::new("an MDP's parameters are enumerated, and this one has too many values")
                .with_help("pass --grid, or set some with --const".to_owned()));
        }
        let families = Families::default();
        let evaluate = |parameters: &Vec<f64>| {
            progress(if is_exhaustive { size as usize } else { search.evaluations });
            if is_mdp {
                return self.policies(parameters).map_err(self.blame(parameters));
            }
            let build = || {
                let (model, properties, is_reusable) = self.instantiate(parameters, self.design_goals)?;
                Ok(Built { family: self.family(model, &properties)?, is_reusable, extra: () })
            };
            let (values, _) = families
                .evaluate(&self.parameters, parameters, &self.program.sources, build)
                .map_err(self.blame(parameters))?;
            Ok(Evaluated { candidates: vec![self.candidate(parameters.clone(), values)], doubt: None })
        };
        let mut warnings = Vec::new();
        let mut all = |batch: Vec<Vec<f64>>| {
            let mut candidates = Vec::new();
            for evaluated in in_parallel(&batch, search.jobs, evaluate)? {
                candidates.extend(evaluated.candidates);
                warnings.extend(evaluated.doubt.filter(|doubt| !warnings.contains(doubt)));
            }
            Ok(candidates)
        };
        let candidates: Vec<Candidate> = match is_exhaustive {
            true => all(grid::all(&self.parameters, search.grid))?,
            false => evolution::search(&self.parameters, search.evaluations, search.seed, all)?,
        };
        let structures = if is_mdp { size as usize } else { families.builds.into_inner() };
        let mut synthesis =
            Synthesis { candidates, is_exhaustive, structures, front: Vec::new(), rejected: Vec::new(), warnings };
        self.find_front(&mut synthesis, bench, search.jobs)?;
        synthesis.warnings.extend(self.doubts(&synthesis));
        Ok(synthesis)
    }

    /// A point whose table fails is taken off the front, which may bring others onto it.
    fn find_front(&self, synthesis: &mut Synthesis, bench: Option<&Bench>, jobs: NonZeroUsize) -> Result<()> {
        let (candidates, tables) = (&synthesis.candidates, Families::default());
        let mut is_out: Vec<_> = candidates.iter().map(|candidate| !candidate.is_feasible()).collect();
        let mut passed = std::collections::HashMap::new();
        loop {
            let front = pareto::front(
                (0..candidates.len()).filter(|at| !is_out[*at]).map(|at| (at, &candidates[at].costs[..])),
            );
            let new: Vec<_> = front.iter().copied().filter(|at| !passed.contains_key(at)).collect();
            if new.is_empty() {
                synthesis.front = front.into_iter().map(|at| (at, passed.remove(&at).flatten())).collect();
                return Ok(());
            }
            let table = |at: &usize| {
                let candidate = &candidates[*at];
                bench
                    .map(|bench| self.table_for(candidate, bench, &tables).map_err(self.blame(&candidate.parameters)))
                    .transpose()
            };
            for (at, table) in new.iter().zip(in_parallel(&new, jobs, table)?) {
                match table {
                    Some(table) if !table.failures.is_empty() => {
                        is_out[*at] = true;
                        synthesis.rejected.push((*at, table));
                    }
                    _ => _ = passed.insert(*at, table),
                }
            }
        }
    }
}

impl Synthesis {
    /// The infeasible candidate that comes nearest.
    pub fn nearest(&self) -> Option<&Candidate> {
        let infeasible = self.candidates.iter().filter_map(|candidate| Some((candidate.violation?, candidate)));
        infeasible.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
    }
}

/// The results are in the items' order, and an error is that of the first item with one, for any number of jobs.
fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    jobs: NonZeroUsize,
    work: impl Fn(&T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let (chunks, mut all) = (items.chunks(items.len().div_ceil(16 * jobs.get()).max(1)), Vec::new());
    let work = |chunk: &[T]| with_deep_stack(|| chunk.iter().map(&work).collect::<Result<Vec<_>>>());
    in_order(chunks, jobs, work, |results| results.map(|results| all.extend(results)).map(ControlFlow::Continue))?;
    Ok(all)
}
