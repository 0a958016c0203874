//! Metric temporal logic over dense time, future and past. `docs/mtl.md` gives the semantics.
//!
//! Each subformula is evaluated once, to the set of times at which it holds. Every operator is a merge of such
//! sets, so the cost is linear in the changes of the signals and independent of the bounds.

mod evaluate;
mod explain;
mod formula;
mod margin;
mod robustness;
mod spec;
mod steps;
#[cfg(test)]
mod tests;
mod timeset;

pub use explain::Verdict;
pub use formula::Formula;
pub use spec::read_spec;
