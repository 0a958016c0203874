//! Work on several threads whose results come in order, so that they don't depend on the number of threads.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use crossbeam_channel::{Receiver, Sender};

use crate::base::source::{Error, Result};

/// How many items are handed out for each thread before a result is taken. More would only hold more results in memory.
const ITEMS_AHEAD: usize = 4;

/// An item to work on, and where to send its result.
struct Task<T, U> {
    item: T,
    result_sender: Sender<U>,
}

/// Works on `items` on `jobs` threads, and hands the results to `take` in the items' order until it breaks off.
pub fn in_order<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    jobs: NonZeroUsize,
    work: impl Fn(T) -> U + Sync,
    mut take: impl FnMut(U) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let mut items = items.into_iter().fuse();
    let work = &work;
    std::thread::scope(|scope| {
        // These channels must be dropped before the scope waits for the workers, since that is what ends them.
        let (task_sender, tasks) = crossbeam_channel::unbounded();
        let mut awaited: VecDeque<Receiver<U>> = VecDeque::new();
        let mut workers = 0;
        loop {
            while awaited.len() < jobs.get() * ITEMS_AHEAD
                && let Some(item) = items.next()
            {
                if workers < jobs.get() {
                    let tasks = tasks.clone();
                    std::thread::Builder::new()
                        .spawn_scoped(scope, move || run_worker(&tasks, work))
                        .map_err(|cause| Error::new(format!("cannot start {jobs} jobs: {cause}")))?;
                    workers += 1;
                }
                let (result_sender, result_receiver) = crossbeam_channel::bounded(1);
                task_sender.send(Task { item, result_sender }).expect("`tasks` is still here");
                awaited.push_back(result_receiver);
            }
            let Some(oldest) = awaited.pop_front() else { return Ok(()) };
            // A worker that panics sends no result, and the scope then passes its panic on.
            let Ok(result) = oldest.recv() else { return Ok(()) };
            if take(result)?.is_break() {
                return Ok(());
            }
        }
    })
}

/// Ends when the tasks do, or when nobody waits for its result.
fn run_worker<T, U>(tasks: &Receiver<Task<T, U>>, work: &impl Fn(T) -> U) {
    for Task { item, result_sender } in tasks {
        let result = work(item);
        if result_sender.send(result).is_err() {
            return;
        }
    }
}
