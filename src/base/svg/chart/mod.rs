//! Charts, drawn from plain numbers and names.

mod histogram;
mod scatter;
mod timeline;

pub use histogram::Histogram;
pub use scatter::{Legend, ScatterPlot};
pub use timeline::{Bar, Lane, Timeline};
