//! Keeps each structure that has been built, for the candidates that differ from it only in real parameters.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::problem::Problem;
use crate::base::source::Result;
use crate::checker::prism::Domain;
use crate::checker::{Bounds, Family};

/// When the structures in hand have more states than this, all are dropped.
const MAX_STATES: usize = 5_000_000;
/// A structure counts as at least this many states.
const MIN_STATES: usize = 1000;

/// A state space whose probabilities and rewards may still depend on the real parameters.
pub struct Structure<T> {
    pub family: Family,
    /// Whether it may serve other candidates than the one that it was built for.
    pub is_reusable: bool,
    /// Whatever else depends only on the structure.
    pub extra: T,
}

/// A candidate's values, and the structure that they were computed on.
pub struct Evaluation<T> {
    pub values: Vec<Bounds>,
    pub structure: Arc<Structure<T>>,
}

/// The structures of one setting of the whole parameters. There may be several, as a probability of 0 removes an edge.
type Variants<T> = Arc<Mutex<Vec<Arc<Structure<T>>>>>;

pub struct FamilyCache<T> {
    by_whole_parameters: Mutex<HashMap<Vec<i64>, Variants<T>>>,
    state_count: AtomicUsize,
    build_count: AtomicUsize,
}

impl<T> Default for FamilyCache<T> {
    fn default() -> Self {
        Self {
            by_whole_parameters: Mutex::default(),
            state_count: AtomicUsize::new(0),
            build_count: AtomicUsize::new(0),
        }
    }
}

impl<T> FamilyCache<T> {
    /// Evaluates a candidate on a structure that fits it, or else on the one that `build` makes for it.
    pub fn evaluate(
        &self,
        problem: &Problem,
        parameters: &[f64],
        build: impl FnOnce() -> Result<Structure<T>>,
    ) -> Result<Evaluation<T>> {
        let variants = self.variants(whole_values(problem, parameters));
        let values_on = |structure: &Structure<T>| {
            structure.family.evaluate(parameters).map_err(|cause| problem.check_error(cause))
        };

        // The list is unlocked during an evaluation. It stays locked from the moment that it has nothing left to try
        // until the new structure is in it, so that no other thread builds the same.
        let mut locked = lock(&variants);
        let mut tried = 0;
        while let Some(structure) = locked.get(tried).cloned() {
            drop(locked);
            if let Some(values) = values_on(&structure)? {
                return Ok(Evaluation { values, structure });
            }
            tried += 1;
            locked = lock(&variants);
        }
        let structure = Arc::new(build()?);
        self.build_count.fetch_add(1, Ordering::Relaxed);
        if structure.is_reusable {
            let states = structure.family.space.graph.state_count() as usize;
            self.state_count.fetch_add(states.max(MIN_STATES), Ordering::Relaxed);
            locked.push(structure.clone());
        }
        drop(locked);

        let values = values_on(&structure)?.expect("a structure fits the parameters that it was built for");
        Ok(Evaluation { values, structure })
    }

    /// Frees the structures, and says how many were built.
    pub fn into_build_count(self) -> usize {
        self.build_count.into_inner()
    }

    fn variants(&self, whole_values: Vec<i64>) -> Variants<T> {
        let mut all = lock(&self.by_whole_parameters);
        if self.state_count.load(Ordering::Relaxed) > MAX_STATES {
            all.clear();
            self.state_count.store(0, Ordering::Relaxed);
        }
        all.entry(whole_values).or_default().clone()
    }
}

fn whole_values(problem: &Problem, values: &[f64]) -> Vec<i64> {
    let pairs = problem.parameters.iter().zip(values);
    let whole = pairs.filter(|(parameter, _)| matches!(parameter.domain, Domain::Whole(..)));
    whole.map(|(_, value)| *value as i64).collect()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
