//! A synthesis from end to end: the files that it reads, the point that it picks, and the files that it writes.

mod check;
mod files;
mod plot;
mod provenance;
mod reading;
mod report;
mod running;

pub use check::TableCheck;
pub use files::Written;
pub use reading::{Job, JobOptions};
pub use running::{Destination, Outcome, Progress};
