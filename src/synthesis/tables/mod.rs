//! The table of a candidate, and the check of a table against the process that it is for.
//!
//! A harness says which part of a model is the controller. Extraction writes that part down as a table, and
//! composition puts a table back in its place, so that what is verified is the table as it will run.

mod composition;
mod extraction;
mod fit;
mod harness;
mod interface;
mod reactions;
mod verification;
mod verified;

pub use fit::Fit;
pub use harness::Harness;
pub use verification::Verification;
pub use verified::Verified;
