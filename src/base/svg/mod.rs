//! The only code that writes SVG: a builder of elements, and the charts that are drawn with it.
//!
//! Positions are in pixels, with x to the right and y down. A picture has no ids and no style sheet, so several can
//! share a page.

pub mod chart;
mod element;
mod path;
mod style;

pub use element::{Anchor, Element};
pub use path::PathData;
pub use style::Style;
