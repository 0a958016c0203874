//! A set of risk factors, by their numbers.

use std::ops::{BitAnd, BitOr, BitOrAssign};

/// Bit `i` stands for factor `i`. `|` is the union, and `&` the intersection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FactorSet(u64);

impl FactorSet {
    /// How many factors a model can have.
    pub const CAPACITY: usize = u64::BITS as usize;
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn only(factor: usize) -> Self {
        Self(1 << factor)
    }

    pub fn insert(&mut self, factor: usize) {
        *self |= Self::only(factor);
    }

    pub fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    pub fn contains(self, factor: usize) -> bool {
        self.overlaps(Self::only(factor))
    }

    pub fn overlaps(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    /// In rising order.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let end = Self::CAPACITY - self.0.leading_zeros() as usize;
        (0..end).filter(move |factor| self.contains(*factor))
    }
}

impl BitOr for FactorSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for FactorSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for FactorSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl FromIterator<usize> for FactorSet {
    fn from_iter<I: IntoIterator<Item = usize>>(factors: I) -> Self {
        factors.into_iter().fold(Self::EMPTY, |set, factor| set | Self::only(factor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_and_the_last_factor_fit() {
        let set: FactorSet = [63, 0, 5].into_iter().collect();
        assert_eq!(set.iter().collect::<Vec<_>>(), [0, 5, 63]);
        assert_eq!(set.without(FactorSet::only(5)).iter().collect::<Vec<_>>(), [0, 63]);
        assert_eq!(FactorSet::EMPTY.iter().count(), 0);
    }
}
