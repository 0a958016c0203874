//! Finds the contacts between one arm and one person with Rapier's collision pipeline.
//!
//! Both are kinematic, so there is nothing to solve, and Rapier's Bevy plugin would cost more than the rest of a
//! tick. The pipeline is stepped by hand instead: only while the two can touch, and in steps of a centimetre.

use bevy::prelude::*;
use bevy_rapier3d::rapier::prelude as rapier;

use crate::base::geometry::{Capsule, first_at_which};
use crate::twin::colliders::{Colliders, sub_steps};

/// The most that the two bodies move against each other between two looks, in metres.
const SUB_STEP: f32 = 0.01;

#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// The capsules that touch, by their place in the arm's and the person's [`Colliders`].
    pub link: usize,
    pub limb: usize,
    /// From the arm into the person, at the first moment of the tick at which they touch.
    pub normal: Vec3,
    /// The body part at that moment.
    pub limb_shape: Capsule,
    /// How far the two points that touch move in the whole tick.
    pub arm_displacement: Vec3,
    pub limb_displacement: Vec3,
}

impl Contact {
    /// Goes back from `seen`, a fraction of the tick at which two capsules overlap, to where they first touch.
    fn first(arm: &Colliders, link: usize, person: &Colliders, limb: usize, seen: f32) -> Self {
        let touches = |moment: f32| arm.during_tick(link, moment).distance(&person.during_tick(limb, moment)) <= 0.0;
        let moment = if touches(0.0) { 0.0 } else { first_at_which(0.0, seen, touches) };
        let link_shape = arm.during_tick(link, moment);
        let limb_shape = person.during_tick(limb, moment);
        let (in_link, in_limb) = link_shape.nearest_axis_points(&limb_shape);
        let arm_displacement = arm.displacement(link, link_shape.fraction_nearest(in_link));
        let limb_displacement = person.displacement(limb, limb_shape.fraction_nearest(in_limb));
        // Where the axes meet there is no normal, and the contact is taken to be head-on.
        let head_on = (arm_displacement - limb_displacement).normalize_or(Vec3::NEG_Z);
        let normal = (in_limb - in_link).normalize_or(head_on);
        Self { link, limb, normal, limb_shape, arm_displacement, limb_displacement }
    }
}

#[derive(Default)]
pub struct ContactWorld {
    pipeline: rapier::CollisionPipeline,
    islands: rapier::IslandManager,
    broad_phase: rapier::BroadPhaseBvh,
    narrow_phase: rapier::NarrowPhase,
    bodies: rapier::RigidBodySet,
    colliders: rapier::ColliderSet,
    /// The arm's, then the person's.
    handles: Vec<rapier::ColliderHandle>,
}

impl ContactWorld {
    pub fn new(arm: &Colliders, person: &Colliders) -> Self {
        let mut world = Self::default();
        for capsules in [arm.now(), person.now()] {
            let body = world.bodies.insert(rapier::RigidBodyBuilder::kinematic_position_based().can_sleep(false));
            for capsule in capsules {
                // By default Rapier ignores pairs in which neither body is dynamic.
                let collider = rapier::ColliderBuilder::new(rapier::SharedShape::new(capsule.shape()))
                    .active_collision_types(rapier::ActiveCollisionTypes::KINEMATIC_KINEMATIC)
                    .user_data(world.handles.len() as u128);
                world.handles.push(world.colliders.insert_with_parent(collider, body, &mut world.bodies));
            }
        }
        world
    }

    /// Each pair of capsules that touched during the last tick, as it first did.
    pub fn contacts(&mut self, arm: &Colliders, person: &Colliders) -> Vec<Contact> {
        let links = arm.now().len();
        let mut contacts: Vec<Contact> = Vec::new();
        for fraction in sub_steps(arm.travel() + person.travel(), SUB_STEP) {
            for (handle, (before, now)) in self.handles.iter().zip(arm.moves().chain(person.moves())) {
                self.colliders[*handle].set_shape(rapier::SharedShape::new(before.lerp(now, fraction).shape()));
            }
            let Self { pipeline, islands, broad_phase, narrow_phase, bodies, colliders, .. } = self;
            pipeline.step(0.0, islands, broad_phase, narrow_phase, bodies, colliders, &(), &());
            for pair in narrow_phase.contact_pairs() {
                if !pair.find_deepest_contact().is_some_and(|(_, deepest)| deepest.dist < 0.0) {
                    continue;
                }
                let first = colliders[pair.collider1].user_data as usize;
                let second = colliders[pair.collider2].user_data as usize;
                let link = first.min(second);
                let limb = first.max(second) - links;
                if contacts.iter().all(|known| known.link != link || known.limb != limb) {
                    contacts.push(Contact::first(arm, link, person, limb, fraction));
                }
            }
        }
        contacts
    }
}
