//! The hash table that finds the number of a packed state.
//!
//! It uses open addressing. A slot has the top half of a state's hash, and below that the state's number plus 1.
//! So the table grows without reading a state, and a probe reads one only when it is almost sure to match.

use super::store::Store;
use crate::checker::graph::State;

const EMPTY: u64 = 0;
/// The part of a slot that is taken from the hash.
const HASH_BITS: u64 = 0xffff_ffff_0000_0000;
const FIRST_POSITION_BITS: u32 = 10;
/// The table doubles when more of its slots than this are taken.
const MAX_LOAD_IN_TENTHS: usize = 7;

pub struct StateIndex {
    /// Their number is a power of 2.
    slots: Vec<u64>,
    /// A hash that is shifted right by this is the position of the first slot to try.
    shift: u32,
    /// The number of states.
    pub count: u32,
}

impl StateIndex {
    pub fn new() -> Self {
        Self { slots: vec![EMPTY; 1 << FIRST_POSITION_BITS], shift: u64::BITS - FIRST_POSITION_BITS, count: 0 }
    }

    /// The number of a state, which is added here and to the store if it is new. Room must have been reserved.
    #[inline]
    pub fn number(&mut self, store: &mut Store, words: &[u64]) -> State {
        let hash = hash_of(words);
        let mut position = (hash >> self.shift) as usize;
        loop {
            let slot = self.slots[position];
            if slot == EMPTY {
                let state = self.count;
                self.count += 1;
                self.slots[position] = hash | u64::from(state + 1);
                store.push(words);
                return state;
            }
            if slot & HASH_BITS == hash {
                let state = slot as u32 - 1;
                // Word by word, as `==` on slices would call `memcmp` for what is mostly one word.
                if store.packed(state).iter().zip(words).all(|(stored, word)| stored == word) {
                    return state;
                }
            }
            position = next_position(position, &self.slots);
        }
    }

    /// Reads the slots of several states at once, so that their cache misses overlap.
    #[inline]
    pub fn prefetch(&self, states: &[u64], width: usize) {
        let mut checksum = 0;
        for words in states.chunks_exact(width) {
            checksum ^= self.slots[(hash_of(words) >> self.shift) as usize];
        }
        // This keeps the compiler from dropping the reads.
        std::hint::black_box(checksum);
    }

    /// Makes room for more states, or says that there is none.
    #[inline]
    pub fn try_reserve(&mut self, states: usize) -> bool {
        while (self.count as usize + states) * 10 > self.slots.len() * MAX_LOAD_IN_TENTHS {
            if !self.try_double() {
                return false;
            }
        }
        true
    }

    fn try_double(&mut self) -> bool {
        // A slot keeps 32 bits of the hash, so a position can't have more.
        if self.shift <= 32 {
            return false;
        }
        let mut slots = Vec::new();
        if slots.try_reserve_exact(self.slots.len() * 2).is_err() {
            return false;
        }
        slots.resize(self.slots.len() * 2, EMPTY);
        self.shift -= 1;
        for &slot in self.slots.iter().filter(|slot| **slot != EMPTY) {
            let mut position = (slot >> self.shift) as usize;
            while slots[position] != EMPTY {
                position = next_position(position, &slots);
            }
            slots[position] = slot;
        }
        self.slots = slots;
        true
    }
}

/// After the last slot comes the first.
#[inline]
fn next_position(position: usize, slots: &[u64]) -> usize {
    (position + 1) & (slots.len() - 1)
}

/// Mixes each word in by a wide multiplication, whose two halves are folded together.
#[inline]
fn hash_of(words: &[u64]) -> u64 {
    let mut hash: u64 = 0x2545_f491_4f6c_dd1d;
    for word in words {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        let folded = (product >> 64) as u64 ^ product as u64;
        hash = folded.wrapping_mul(0xd6e8_feb8_6659_fd93);
    }
    hash & HASH_BITS
}
