//! Where a condition holds, when a threshold in it may be too close to call in some states.

use std::rc::Rc;

use crate::base::source::Diagnostic;
use crate::checker::bits::Bits;
use crate::checker::bounds::Bounds;
use crate::checker::graph::{Graph, State};

#[derive(Clone)]
pub struct Truths {
    /// Where it holds if values that can't be told apart are taken to be equal.
    pub assumed: Rc<Bits>,
    pub sure: Rc<Bits>,
    pub possible: Rc<Bits>,
}

/// One of the three sets. What is monotone in a condition lies between its values under the last two.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Assumed,
    Sure,
    Possible,
}

impl Reading {
    /// The readings that something must be worked out for, if it depends on these conditions.
    pub fn needed_for(conditions: &[&Truths]) -> &'static [Self] {
        if conditions.iter().all(|condition| condition.is_certain()) {
            &[Self::Assumed]
        } else {
            &[Self::Assumed, Self::Sure, Self::Possible]
        }
    }
}

impl Truths {
    pub fn new(assumed: Bits, sure: Bits, possible: Bits) -> Self {
        Self { assumed: Rc::new(assumed), sure: Rc::new(sure), possible: Rc::new(possible) }
    }

    pub fn certain(states: Bits) -> Self {
        let states = Rc::new(states);
        Self { assumed: states.clone(), sure: states.clone(), possible: states }
    }

    pub fn collect(
        graph: &Graph,
        mut truth_in: impl FnMut(State) -> Result<Bounds, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut assumed = graph.nowhere();
        let mut sure = graph.nowhere();
        let mut possible = graph.nowhere();
        for state in graph.states() {
            let truth = truth_in(state)?;
            if truth.value == 1.0 {
                assumed.insert(state);
            }
            if truth.low == 1.0 {
                sure.insert(state);
            }
            if truth.high == 1.0 {
                possible.insert(state);
            }
        }
        Ok(Self::new(assumed, sure, possible))
    }

    pub fn is_certain(&self) -> bool {
        self.sure == self.possible
    }

    pub fn under(&self, reading: Reading) -> &Bits {
        match reading {
            Reading::Assumed => &self.assumed,
            Reading::Sure => &self.sure,
            Reading::Possible => &self.possible,
        }
    }

    pub fn at(&self, state: State) -> Bounds {
        Bounds {
            low: self.sure.has(state).into(),
            value: self.assumed.has(state).into(),
            high: self.possible.has(state).into(),
        }
    }
}
