//! Sets of states or of choices, one bit each.

use std::ops::Range;

/// A set of numbers below `universe`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bits {
    /// The bits from `universe` on are 0.
    words: Vec<u64>,
    universe: u32,
}

impl Bits {
    pub fn none(universe: u32) -> Self {
        Self { words: vec![0; universe.div_ceil(64) as usize], universe }
    }

    pub fn all(universe: u32) -> Self {
        Self::none(universe).complement()
    }

    pub fn of(universe: u32, members: impl IntoIterator<Item = u32>) -> Self {
        let mut bits = Self::none(universe);
        for member in members {
            bits.insert(member);
        }
        bits
    }

    pub fn such_that(universe: u32, mut belongs: impl FnMut(u32) -> bool) -> Self {
        Self::of(universe, (0..universe).filter(|member| belongs(*member)))
    }

    #[inline]
    pub fn has(&self, member: u32) -> bool {
        (self.words[member as usize / 64] >> (member % 64)) & 1 != 0
    }

    /// Returns whether the member is new.
    #[inline]
    pub fn insert(&mut self, member: u32) -> bool {
        let is_new = !self.has(member);
        self.words[member as usize / 64] |= 1 << (member % 64);
        is_new
    }

    /// Returns whether the member was there.
    #[inline]
    pub fn remove(&mut self, member: u32) -> bool {
        let was_there = self.has(member);
        self.words[member as usize / 64] &= !(1 << (member % 64));
        was_there
    }

    #[inline]
    pub fn first_in(&self, mut range: Range<u32>) -> Option<u32> {
        range.find(|member| self.has(*member))
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|word| *word == 0)
    }

    pub fn count(&self) -> u32 {
        self.words.iter().map(|word| word.count_ones()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        ones(&self.words)
    }

    pub fn complement(&self) -> Self {
        let mut words: Vec<_> = self.words.iter().map(|word| !word).collect();
        if let Some(last) = words.last_mut() {
            let unused_bits = (64 - self.universe % 64) % 64;
            *last &= u64::MAX >> unused_bits;
        }
        Self { words, ..*self }
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combined(other, |a, b| a & b)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.combined(other, |a, b| a | b)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.combined(other, |a, b| a & !b)
    }

    fn combined(&self, other: &Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        let words = self.words.iter().zip(&other.words).map(|(a, b)| combine(*a, *b)).collect();
        Self { words, ..*self }
    }
}

/// The positions of the bits that are set, in rising order.
pub fn ones(words: &[u64]) -> impl Iterator<Item = u32> {
    let mut words_read = 0;
    // The bits of the last word read that are still to be listed.
    let mut unlisted: u64 = 0;
    std::iter::from_fn(move || {
        while unlisted == 0 {
            unlisted = *words.get(words_read)?;
            words_read += 1;
        }
        let position = (words_read as u32 - 1) * 64 + unlisted.trailing_zeros();
        // This clears the lowest bit that is set.
        unlisted &= unlisted - 1;
        Some(position)
    })
}
