//! Judges the contacts between an arm and a person: the force of each, its limit, and whether it is a harsh collision.
//!
//! `docs/twin.md` gives the method. Speeds and directions are those at the moment of touching, and travel is
//! counted as if braking began at that moment, so the length of the tick doesn't enter.

use glam::Vec3;

use super::contact::Contact;
use crate::base::solid::Solid;
use crate::base::units::Newtons;
use crate::cell::{Arm, Cell, LIMBS, Region};

/// An arm whose fastest point is slower than this, in m/s, stands still.
const STANDSTILL: f64 = 0.001;

/// What the judge knows of an arm and its surroundings in one tick.
pub struct ArmInMotion<'a> {
    pub cell: &'a Cell,
    pub arm: &'a Arm,
    /// Of the arm's fastest point, in m/s.
    pub speed: f64,
    /// A point's speed times this is its braking distance. In seconds.
    pub braking_factor: f64,
    pub is_holding: bool,
    /// What a body part can be clamped against: the fixtures, the floor, and the parts in stations.
    pub anvils: Vec<Solid>,
}

/// What one contact does to a body part.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub region: Region,
    pub force: Newtons,
    pub limit: Newtons,
    pub is_clamped: bool,
}

/// All contacts of one tick.
#[derive(Default)]
pub struct Harm {
    pub touch: bool,
    /// In newtons.
    pub greatest_force: f64,
    /// Of the contacts above their limits, the one with the greatest force.
    pub worst: Option<Load>,
    /// A contact above its limit with an arm that moves, whoever moves toward whom.
    pub harsh_collision: bool,
    /// A contact above its limit with an arm that stands still.
    pub bump: bool,
}

/// One person's contacts that have lasted since an earlier tick.
#[derive(Default)]
pub struct Presses(Vec<Press>);

#[derive(Clone, Copy)]
struct Press {
    link: usize,
    limb: usize,
    /// From the arm into the person, when they first touched.
    direction: Vec3,
    /// How far the arm has driven on in that direction since the end of that tick, in metres.
    travel: f64,
}

impl Harm {
    /// This is where a contact is found to be a harsh collision, a bump, or only a touch.
    fn add(&mut self, load: Load, motion: &ArmInMotion) {
        self.touch = true;
        self.greatest_force = self.greatest_force.max(load.force.0);
        if load.force <= load.limit {
            return;
        }
        if motion.speed > STANDSTILL {
            self.harsh_collision = true;
        } else {
            self.bump = true;
        }
        if self.worst.is_none_or(|worst| load.force > worst.force) {
            self.worst = Some(load);
        }
    }
}

impl Presses {
    pub fn end_all(&mut self) {
        self.0.clear();
    }

    /// Adds this tick's `contacts` to `harm`, and returns the greatest of their forces, in newtons.
    pub fn judge(&mut self, contacts: &[Contact], motion: &ArmInMotion, harm: &mut Harm) -> f64 {
        let mut greatest_force: f64 = 0.0;
        let earlier = std::mem::take(&mut self.0);
        for contact in contacts {
            let press = match earlier.iter().find(|press| press.link == contact.link && press.limb == contact.limb) {
                Some(press) => Press { travel: (press.travel + advance(contact, press.direction)).max(0.0), ..*press },
                None => Press { link: contact.link, limb: contact.limb, direction: contact.normal, travel: 0.0 },
            };
            let load = load(contact, &press, motion);
            greatest_force = greatest_force.max(load.force.0);
            harm.add(load, motion);
            self.0.push(press);
        }
        greatest_force
    }
}

/// How far the arm drove into the body part in this tick, in metres. What the part itself drew back is taken off.
fn advance(contact: &Contact, direction: Vec3) -> f64 {
    let forward = contact.arm_displacement.dot(direction);
    let drawn_back = contact.limb_displacement.dot(direction).max(0.0);
    f64::from(forward - drawn_back)
}

fn load(contact: &Contact, press: &Press, motion: &ArmInMotion) -> Load {
    let cell = motion.cell;
    let tick = cell.tick().seconds();
    let region = LIMBS[contact.limb];
    let limits = cell.people.limits(region);
    let arm = motion.arm.impactor(contact.link, motion.is_holding);

    let closing = (contact.arm_displacement - contact.limb_displacement).dot(contact.normal);
    let closing_speed = f64::from(closing).max(0.0) / tick;
    let free_force = limits.free_force(closing_speed, &arm);

    let pushing_speed = advance(contact, press.direction).max(0.0) / tick;
    let braking_distance = pushing_speed * motion.braking_factor;
    let travel = if pushing_speed > 0.0 { press.travel + braking_distance } else { 0.0 };

    // The part is clamped if the arm pushes it to within the clamping room of something that doesn't give way.
    let clamping_room = cell.clamping_room.0;
    let Some(room) = room_behind(contact, press.direction, clamping_room + travel, &motion.anvils) else {
        return Load { region, force: free_force, limit: limits.free_limit(&arm), is_clamped: false };
    };
    let free_travel = (room - clamping_room).max(0.0);
    let clamped_force = limits.clamped_force(pushing_speed, travel - free_travel, &arm);
    let force = Newtons(free_force.0.max(clamped_force.0));
    Load { region, force, limit: limits.clamped_limit(&arm), is_clamped: true }
}

/// How far the body part can be pushed before it meets an anvil, if that is within `most` metres.
fn room_behind(contact: &Contact, direction: Vec3, most: f64, anvils: &[Solid]) -> Option<f64> {
    let rooms = anvils.iter().filter_map(|anvil| anvil.stops(&contact.limb_shape, direction, most as f32));
    rooms.reduce(f32::min).map(f64::from)
}
