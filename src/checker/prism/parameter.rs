//! The `evolve` parameters that are still to be chosen.

use super::Type;

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
    pub domain: Domain,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Domain {
    /// The least value and the greatest. Both are included.
    Whole(f64, f64),
    Real(f64, f64),
    /// A part of the distribution of that name. Its parts stand together.
    Share(String),
}
