//! A campaign's results as a page for people and as JUnit XML for machines.
//!
//! The markup is in the templates under `assets/report/`. The code here gathers what they show.

mod basis;
mod coverage;
mod example;
mod failures;
mod junit;
mod page;
mod rates;
mod templates;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

pub use rates::{percent, rate_in_words};

use crate::base::source::{Overwrite, Result, write_file};
use crate::campaign::Results;
use crate::twin::Setup;

pub const PAGE_FILE: &str = "report.html";
pub const JUNIT_FILE: &str = "junit.xml";

/// Writes both files into a folder, in the place of any earlier ones.
pub fn write(folder: &Path, setup: &Arc<Setup>, results: &Results) -> Result<()> {
    let _span = tracing::info_span!("report", kinds_of_failure = results.kinds.len()).entered();
    write_file(&folder.join(PAGE_FILE), page::html(setup, results)?.as_bytes(), Overwrite::Allow)?;
    write_file(&folder.join(JUNIT_FILE), junit::xml(results)?.as_bytes(), Overwrite::Allow)
}
