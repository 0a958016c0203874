//! The course of a synthesis: choose candidates, evaluate them, and find the front.

use std::num::{NonZeroU32, NonZeroUsize};

use super::candidate::Candidate;
use super::doubts;
use super::families::{FamilyCache, Structure};
use super::front::{self, Synthesis};
use super::parallel::in_parallel;
use super::policies::{self, Evaluated};
use super::problem::{Problem, Reals};
use super::search::{evolution, grid};
use super::tables::Harness;
use crate::base::source::{Error, Result};
use crate::checker::prism::ModelKind;

/// The most candidates that are enumerated.
const MAX_CANDIDATES: f64 = 1e6;

/// How the candidates are chosen.
#[derive(Clone, Copy)]
pub struct Search {
    /// Enumerate, with this many values of each continuous parameter.
    pub grid: Option<NonZeroU32>,
    /// With no grid, a space with more candidates than this is searched, with this many.
    pub evaluations: usize,
    pub seed: u64,
    pub jobs: NonZeroUsize,
}

impl Search {
    pub const DEFAULT_EVALUATIONS: u32 = 5000;
    pub const DEFAULT_SEED: u64 = 1;
}

impl Default for Search {
    fn default() -> Self {
        Self {
            grid: None,
            evaluations: Self::DEFAULT_EVALUATIONS as usize,
            seed: Self::DEFAULT_SEED,
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
        }
    }
}

/// How a search goes on one problem.
struct Plan {
    is_exhaustive: bool,
    /// How many settings of the parameters are evaluated, at most.
    settings: usize,
}

impl Problem {
    /// Without a `harness`, the points get no tables.
    /// `progress` hears of each candidate, with the number that there will be.
    pub fn synthesise(
        &self,
        search: Search,
        harness: Option<&Harness>,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<Synthesis> {
        let _span = tracing::info_span!("synthesise", parameters = self.parameters.len()).entered();
        let plan = self.plan(search)?;
        tracing::info!(exhaustive = plan.is_exhaustive, settings = plan.settings, "planned the search");

        let families = FamilyCache::default();
        let mut warnings = Vec::new();
        let mut evaluate_batch = |batch: Vec<Vec<f64>>| {
            let results = in_parallel(&batch, search.jobs, |parameters| {
                progress(plan.settings);
                self.evaluate(parameters, &families).map_err(|error| self.note_parameters(error, parameters))
            })?;
            Ok(gather(results, &mut warnings))
        };
        let candidates = if plan.is_exhaustive {
            evaluate_batch(grid::all(&self.parameters, search.grid))?
        } else {
            evolution::search(&self.parameters, search.evaluations, search.seed, evaluate_batch)?
        };
        let structures = if self.is_mdp() { plan.settings } else { families.into_build_count() };
        tracing::info!(candidates = candidates.len(), structures, "evaluated the candidates");

        let front = front::find(self, &candidates, harness, search.jobs)?;
        let mut synthesis = Synthesis {
            candidates,
            is_exhaustive: plan.is_exhaustive,
            structures,
            front: front.points,
            rejected: front.rejected,
            warnings,
        };
        synthesis.warnings.extend(doubts::of_synthesis(self, &synthesis));
        Ok(synthesis)
    }

    fn plan(&self, search: Search) -> Result<Plan> {
        let size = grid::size(&self.parameters, search.grid);
        let is_exhaustive = search.grid.is_some() || size <= search.evaluations as f64;
        if is_exhaustive && size > MAX_CANDIDATES {
            return Err(Error::new(format!("this grid has {size:.3e} candidates, and the limit is {MAX_CANDIDATES}"))
                .with_help("use a coarser one, or none to search, or set some parameters with --const".to_owned()));
        }
        if self.is_mdp() && !is_exhaustive {
            return Err(Error::new("an MDP's parameters are enumerated, and this one has too many values")
                .with_help("pass --grid, or set some with --const".to_owned()));
        }
        let settings = if is_exhaustive { size as usize } else { search.evaluations };
        Ok(Plan { is_exhaustive, settings })
    }

    fn is_mdp(&self) -> bool {
        self.program.kind() == ModelKind::Mdp
    }

    /// One setting of the parameters is one candidate in a Markov chain, and one for each good policy in an MDP.
    fn evaluate(&self, parameters: &[f64], families: &FamilyCache<()>) -> Result<Evaluated> {
        if self.is_mdp() {
            return policies::evaluate(self, parameters);
        }
        let build = || {
            let instance = self.instantiate(parameters, self.design_goals())?;
            let family = self.build_family(instance.model, &instance.properties)?;
            Ok(Structure { family, is_reusable: instance.reals == Reals::Open, extra: () })
        };
        let values = families.evaluate(self, parameters, build)?.values;
        let candidate = Candidate::new(self, parameters.to_vec(), values);
        Ok(Evaluated { candidates: vec![candidate], doubt: None })
    }
}

/// All the candidates. Each doubt that is new is added to `warnings`.
fn gather(results: Vec<Evaluated>, warnings: &mut Vec<String>) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for evaluated in results {
        candidates.extend(evaluated.candidates);
        if let Some(doubt) = evaluated.doubt
            && !warnings.contains(&doubt)
        {
            warnings.push(doubt);
        }
    }
    candidates
}
