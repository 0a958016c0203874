//! One arm and one person: how near they are, and what their contacts do.

use super::contact::{Contact, ContactWorld};
use super::injury::Presses;
use crate::base::geometry::{Block, Capsule};
use crate::cell::LIMBS;
use crate::twin::colliders::Colliders;
use crate::twin::run::Effort;

/// More than rounding can put a distance off by, in metres.
const SLACK: f32 = 1e-3;

#[derive(Default)]
pub struct Encounter {
    /// In metres. It is negative while they overlap.
    pub separation: f32,
    pub nearest: NearestPair,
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

impl Encounter {
    /// The pair that was nearest a tick ago gives a first answer, and bounding boxes then rule out most others.
    pub fn measure(&mut self, links: &[Capsule], limbs: &[Capsule], effort: Effort) {
        let limb_bounds: [Block; LIMBS.len()] = std::array::from_fn(|limb| limbs[limb].bounds());
        let body_bounds = Block::around(limb_bounds);
        self.separation = links[self.nearest.link].distance(&limbs[self.nearest.limb]);
        for (link, capsule) in links.iter().enumerate() {
            let link_bounds = capsule.bounds();
            if !self.may_be_nearer(&link_bounds, &body_bounds, effort) {
                continue;
            }
            for (limb, bounds) in limb_bounds.iter().enumerate() {
                if !self.may_be_nearer(&link_bounds, bounds, effort) {
                    continue;
                }
                let distance = capsule.distance(&limbs[limb]);
                if distance < self.separation {
                    self.separation = distance;
                    self.nearest = NearestPair { link, limb };
                }
            }
        }
    }

    /// Whether what is in two boxes could be nearer to each other than the nearest pair so far.
    fn may_be_nearer(&self, first: &Block, second: &Block, effort: Effort) -> bool {
        effort == Effort::Plain || first.gap_squared(second) <= (self.separation.max(0.0) + SLACK).powi(2)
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
