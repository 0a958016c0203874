//! `multi(...)`: whether bounds can be met together, the optimum under them, and Pareto fronts.
//!
//! Each objective becomes a total reward on an unfolding of the model (`product`). A weighted sum of those is one
//! ordinary problem (`weighted`), and a search over the weights (`search`) finds policies to mix (`mixture`).
//!
//! An objective is *free* if it is optimised, and *bounded* if it has a threshold. Objectives are named by their
//! index in the `multi`. A probability is the total reward for meeting its path, or 1 minus that for missing it.
//! Near 1, only the other of the two keeps its digits, and a probability is *flipped* if it is searched by that one.

mod findings;
mod mixture;
mod objective;
mod product;
mod scored;
mod search;
mod solve;
mod tradeoff;
mod viable;
mod weighted;

pub use solve::solve;
#[cfg(test)]
pub use tradeoff::Achieved;
pub use tradeoff::{Best, Tradeoff};
