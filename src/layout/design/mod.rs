//! `layout --fix`: the smallest fields that meet the check, and lower speeds where no field can.
//!
//! Start with `fix.rs`. A design never looks at the shapes that it replaces, so a second one changes nothing.

mod export;
mod fields;
mod fix;
mod needs;
mod rewrite;
mod speeds;
mod star;

pub use export::FieldFormat;
pub use fix::{Change, Fix};
