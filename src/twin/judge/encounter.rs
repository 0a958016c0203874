//! One arm and one person: how near they are, and what their contacts do.

use super::contact::{Contact, ContactWorld};
use super::injury::Presses;
use crate::base::geometry::{Block, Capsule};
use crate::twin::colliders::Colliders;
use crate::twin::run::Effort;

/// More than rounding can put a distance off by, in metres.
const SLACK: f32 = 1e-3;

#[derive(Default)]
pub struct Encounter {
    /// Of the nearest pair that is known, in metres. It is negative while they overlap.
    pub separation: f32,
    nearest: NearestPair,
    /// No other pair is nearer.
    is_exact: bool,
    /// Made when the two first come near.
    contact_world: Option<Box<ContactWorld>>,
    pub presses: Presses,
}

/// The capsule of an arm and the limb of a person that are nearest to each other.
#[derive(Clone, Copy, Debug, Default)]
pub struct NearestPair {
    pub link: usize,
    pub limb: usize,
}

impl NearestPair {
    pub fn of(links: &[Capsule], limbs: &[Capsule]) -> Self {
        let [arm, body] = &[links, limbs].map(|capsules| Colliders::new(capsules.iter().copied()));
        let mut encounter = Encounter::default();
        encounter.estimate(arm, body);
        encounter.measure(arm, body, f32::INFINITY, Effort::Lean);
        encounter.nearest
    }
}

impl Encounter {
    /// After a move, the pair that was nearest before it gives a first answer.
    pub fn estimate(&mut self, arm: &Colliders, body: &Colliders) {
        self.separation = arm.now()[self.nearest.link].distance(&body.now()[self.nearest.limb]);
        self.is_exact = false;
    }

    /// Finds the nearest pair, if that may have touched or is nearer than `of_interest`. Boxes rule out most others.
    pub fn measure(&mut self, arm: &Colliders, body: &Colliders, of_interest: f32, effort: Effort) {
        if self.is_exact {
            return;
        }
        let of_interest = of_interest.max(arm.travel() + body.travel() + SLACK);
        let may_be_nearer = |first: &Block, second: &Block, known: f32| {
            effort == Effort::Plain || first.gap_squared(second) <= (known.min(of_interest).max(0.0) + SLACK).powi(2)
        };
        if !may_be_nearer(arm.bounds(), body.bounds(), self.separation) {
            return;
        }
        for (link, link_box) in arm.boxes().iter().enumerate() {
            if !may_be_nearer(link_box, body.bounds(), self.separation) {
                continue;
            }
            for (limb, limb_box) in body.boxes().iter().enumerate() {
                if !may_be_nearer(link_box, limb_box, self.separation) {
                    continue;
                }
                let distance = arm.now()[link].distance(&body.now()[limb]);
                if distance < self.separation {
                    self.separation = distance;
                    self.nearest = NearestPair { link, limb };
                }
            }
        }
        self.is_exact = self.separation <= of_interest;
    }

    /// Each pair of capsules that touched during the last tick.
    pub fn contacts(&mut self, arm: &Colliders, body: &Colliders, effort: Effort) -> Vec<Contact> {
        let may_have_touched = self.separation <= arm.travel() + body.travel() + SLACK;
        if effort == Effort::Lean && !may_have_touched {
            return Vec::new();
        }
        self.contact_world.get_or_insert_with(|| Box::new(ContactWorld::new(arm, body))).contacts(arm, body)
    }
}
