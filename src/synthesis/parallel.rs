//! Work on many candidates at once.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use crate::base::parallel::in_order;
use crate::base::source::Result;
use crate::checker::prism::with_deep_stack;

/// Each chunk needs a thread with a deep stack, so there are few. Several for each job even out the load.
const CHUNKS_PER_JOB: usize = 16;

/// The results are in the items' order, and an error is that of the first item with one, for any number of jobs.
pub fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    jobs: NonZeroUsize,
    work: impl Fn(&T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let chunk_size = items.len().div_ceil(CHUNKS_PER_JOB * jobs.get()).max(1);
    let work_on_chunk = |chunk: &[T]| with_deep_stack(|| chunk.iter().map(&work).collect::<Result<Vec<U>>>());
    let mut results = Vec::new();
    in_order(items.chunks(chunk_size), jobs, work_on_chunk, |chunk_results| {
        results.extend(chunk_results?);
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(results)
}
