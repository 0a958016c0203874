//! Gives edges with the same probability and action one kind, as far as a small cache notices.
//!
//! A miss only makes a second kind that equals the first, which costs memory and changes no answer.

use super::symbols::Weight;
use crate::checker::graph::{EdgeKind, NONE};
use crate::checker::prism::Action;

const CACHE_BITS: u32 = 14;

pub struct EdgeKinds {
    /// By hash: the last kind that had it, or `NONE`.
    cache: Vec<EdgeKind>,
    /// By kind.
    pub weights: Vec<Weight>,
    /// By kind.
    pub actions: Vec<Action>,
}

impl EdgeKinds {
    pub fn new() -> Self {
        Self { cache: vec![NONE; 1 << CACHE_BITS], weights: Vec::new(), actions: Vec::new() }
    }

    #[inline]
    pub fn kind_of(&mut self, weight: Weight, action: Action) -> EdgeKind {
        let key = weight.coefficient.to_bits().rotate_left(20) ^ u64::from(action) ^ (u64::from(weight.monomial) << 32);
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - CACHE_BITS);
        let kind = &mut self.cache[hash as usize];
        let is_hit = self.weights.get(*kind as usize) == Some(&weight) && self.actions[*kind as usize] == action;
        if !is_hit {
            *kind = self.actions.len() as EdgeKind;
            self.weights.push(weight);
            self.actions.push(action);
        }
        *kind
    }
}
