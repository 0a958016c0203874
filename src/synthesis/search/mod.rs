//! Which candidates to evaluate, and which of them are best.

pub mod evolution;
mod genes;
pub mod grid;
pub mod pareto;
