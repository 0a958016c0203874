//! What every other module builds on: time, units, geometry, random streams, files and errors, and expressions.

pub mod boxing;
pub mod expr;
pub mod geometry;
pub mod mesh;
pub mod number;
pub mod parallel;
pub mod random;
pub mod solid;
pub mod source;
pub mod svg;
pub mod time;
pub mod units;
pub mod xml;
