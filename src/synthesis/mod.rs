//! Synthesis: from a design space and its objectives to a Pareto front, and from each point to a verified table.
//!
//! A [`Job`] reads the files and makes a [`Problem`] of them. [`Problem::synthesise`] evaluates its candidates, finds
//! the front, and makes and checks a table for each point. The job then picks one point, and writes the results.

mod candidate;
mod doubts;
mod families;
mod front;
mod goals;
mod job;
mod parallel;
mod pick;
mod policies;
mod problem;
mod project;
pub mod risk;
mod search;
mod standing;
pub mod starter;
mod synthesise;
mod tables;
#[cfg(test)]
mod tests;

pub use candidate::Candidate;
pub use job::{Destination, Job, JobOptions, Outcome, Progress, TableCheck, Written};
pub use problem::Problem;
pub use standing::standing_of;
pub use synthesise::Search;
pub use tables::Harness;
