//! Logs, and metric temporal logic over them.
//!
//! `trace` reads and writes logs, and `mtl` judges one formula on one trace. [`check_log`] puts the two together
//! for a log from anywhere, and says what could make its verdicts wrong.

mod check;
pub mod mtl;
mod report;
pub mod trace;

pub use check::{MCAP_SETTLING, Options, Property, check_log};
pub use report::PropertyResult;
