//! A change of one channel.

use crate::base::time::Time;
use crate::cell::Actor;

#[derive(Clone, Copy, Debug)]
pub struct Message {
    pub time: Time,
    pub origin: Actor,
    pub slot: usize,
    pub value: f64,
    /// The next message belongs with this one: a reader should take both before it acts.
    pub continues: bool,
}

/// A channel's slot, and its new value.
pub type Change = (usize, f64);
