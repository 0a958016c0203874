//! Solves `x(s) = best over choices c of (reward(c) + Σ p(c, t) x(t))` with a proven bound on the relative error.
//!
//! Start at [`Equations::solve`]. It solves strongly connected components one by one, each after those that it leads
//! to. A lone state takes one step. A larger component gets policy iteration with direct solves and optimistic value
//! iteration in turns, with growing budgets, since each is fast where the other is slow. Rare events are for the
//! direct solves, which go over to wider numbers where doubles give no proof.
//!
//! The solution is monotone in the values outside a component and scales with them, so relative errors add up
//! along a path of components, and no faster.
//!
//! [`best_gain`] finds the long-run average reward of an end component.
//!
//! Work is counted in edge visits, never in time, so that an answer is the same on a slow machine and a fast one.

mod attempt;
mod by_component;
mod direct;
mod direct_gain;
mod elimination;
mod end_component;
mod equations;
mod gain;
mod matrix;
mod number;
mod policy_iteration;
mod solution;
mod subproblem;
mod value_iteration;
mod wide;

pub use direct::SMALL_EDGE_COUNT;
pub use end_component::EndComponent;
pub use equations::{Backup, Equations, Rest};
pub use gain::best_gain;
pub use number::NEGLIGIBLE;
pub use solution::{Solution, ValueKind};
