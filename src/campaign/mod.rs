//! Campaigns: many runs of a scenario, drawn at random or searched for, run in parallel and judged.
//!
//! A case is drawn (`sampling`) and run in the twin (`judged_run`). Its log gives an [`Outcome`], of which a short
//! record is kept in the journal. [`Results`] are counted from the records alone.
//!
//! The ways in are [`Campaign`], [`Merge`], [`Comparison`], [`Mutation`] and [`Falsification`].

mod bounds;
mod caveat;
mod comparison;
mod folder;
mod journal;
mod judged_run;
mod measures;
mod merge;
mod mutation;
mod outcome;
mod record;
mod repeat;
mod results;
mod runner;
mod sampling;
mod search;
mod statistics;
mod terms;
mod writers;

pub use caveat::Caveat;
pub use comparison::{Comparison, Contender};
pub use folder::{Finished, RESULTS_FILE};
pub use judged_run::JudgedRun;
#[cfg(test)]
pub use judged_run::run_case;
pub use merge::Merge;
pub use mutation::{Fate, Mutation};
pub use outcome::Outcome;
pub use record::{BUILT_IN_CHECKS, Finding};
pub use results::{Coverage, Failure, FaultCount, Measure, PropertyCount, Results, SituationCount, Totals};
pub use runner::Campaign;
pub use sampling::{choose_case, draw_case};
pub use search::{Falsification, FalsifyOptions, Found, Search};
pub use statistics::{Interval, Spread, runs_to_show};
pub use terms::{Sampling, Shard, Terms};
pub use writers::{PreparedLog, Writers};
