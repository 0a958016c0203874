//! The signals of a cell, as a controller sees them.

use crate::base::expr::Type;

/// One signal of a cell.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub ty: Type,
    pub access: Access,
    /// What a generated table sets this output to outside its envelope.
    pub fail_safe: Option<f64>,
}

/// What a controller may do with a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A sensor or a machine's status.
    Read,
    /// A mode or a light, which the controller alone sets.
    Write,
    /// An activity, which the process sets and the controller may overrule.
    ReadWrite,
    /// Ground truth and the like, which no real controller could know.
    None,
}

impl Access {
    pub fn can_read(self) -> bool {
        matches!(self, Self::Read | Self::ReadWrite)
    }

    pub fn can_write(self) -> bool {
        matches!(self, Self::Write | Self::ReadWrite)
    }
}
