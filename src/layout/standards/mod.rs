//! The standards' figures, in metres and seconds. They are second-hand, and nothing here claims conformity.

mod heights;
pub mod iso13855;
pub mod iso13857;
mod reach_table;
#[cfg(test)]
mod tests;

pub use heights::Heights;
