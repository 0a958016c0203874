//! A stretch of the vertical.

use crate::base::geometry::Block;

/// In metres above the floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heights {
    pub low: f64,
    pub high: f64,
}

impl Heights {
    /// To a tenth of a millimetre, since a block is in single precision.
    pub fn of(block: &Block) -> Self {
        let rounded = |height: f32| (f64::from(height) * 1e4).round() / 1e4;
        Self { low: rounded(block.min.z), high: rounded(block.max.z) }
    }

    pub fn length(self) -> f64 {
        self.high - self.low
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Its length is negative if they are apart.
    pub fn overlap(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// 0 if they overlap.
    pub fn distance(self, other: Self) -> f64 {
        (-self.overlap(other).length()).max(0.0)
    }
}
