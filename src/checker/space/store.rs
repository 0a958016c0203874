//! States packed into words: each variable takes just the bits that its range needs.

use crate::checker::graph::State;
use crate::checker::prism::Variable;

#[derive(Debug)]
pub struct Store {
    /// By variable.
    pub fields: Vec<Field>,
    /// The number of words in a state.
    pub width: usize,
    /// All states, one after the other.
    words: Vec<u64>,
}

/// Where a variable is in a state. No variable lies across two words.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub word: usize,
    shift: u32,
    mask: u64,
    /// The variable's least value, which is stored as 0.
    low: i32,
}

impl Store {
    pub fn new(variables: &[Variable]) -> Self {
        let mut fields = Vec::with_capacity(variables.len());
        let mut word = 0;
        let mut used_bits = 0;
        for variable in variables {
            let greatest = variable.high.abs_diff(variable.low);
            let bits = (u32::BITS - greatest.leading_zeros()).max(1);
            if used_bits + bits > u64::BITS {
                word += 1;
                used_bits = 0;
            }
            fields.push(Field { word, shift: used_bits, mask: (1 << bits) - 1, low: variable.low });
            used_bits += bits;
        }
        Self { fields, width: word + 1, words: Vec::new() }
    }

    /// Makes room for more states, or says that there is none.
    #[inline]
    pub fn try_reserve(&mut self, states: usize) -> bool {
        self.words.try_reserve(states * self.width).is_ok()
    }

    #[inline]
    pub fn push(&mut self, words: &[u64]) {
        self.words.extend(words.iter().copied());
    }

    #[inline]
    pub fn packed(&self, state: State) -> &[u64] {
        &self.words[state as usize * self.width..][..self.width]
    }

    pub fn pack(&self, values: &[i32]) -> Vec<u64> {
        let mut words = vec![0; self.width];
        for (field, value) in self.fields.iter().zip(values) {
            words[field.word] |= field.bits(*value);
        }
        words
    }

    #[inline]
    pub fn unpack(&self, words: &[u64], values: &mut [i32]) {
        for (field, value) in self.fields.iter().zip(values) {
            *value = field.read(words);
        }
    }
}

impl Field {
    #[inline]
    pub fn read(&self, words: &[u64]) -> i32 {
        let stored = (words[self.word] >> self.shift) & self.mask;
        (stored as i32).wrapping_add(self.low)
    }

    /// The bits of a value in range, in their place.
    #[inline]
    pub fn bits(&self, value: i32) -> u64 {
        let stored = value.wrapping_sub(self.low) as u32;
        u64::from(stored) << self.shift
    }
}
