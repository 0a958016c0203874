mod quarters;
mod robustness;
mod verdicts;

use crate::base::source::Source;
use crate::monitor::trace::{self, Recording};

/// Rows of `csv` are split by `;`.
fn read(csv: &str) -> Recording {
    trace::read(&Source::new("log", csv.replace("; ", "\n"))).unwrap()
}
