//! Finds what an arm would hit on a move.
//!
//! Against fixtures and the floor, a tool and a part count by their own shapes, since they come down on those by design.

use glam::{Affine3A, Quat, Vec3};

use super::arm::Arm;
use super::file::CollisionCheck;
use super::program::Motion;
use crate::base::geometry::{Block, Capsule};
use crate::base::solid::Solid;
use crate::base::source::Text;
use crate::cell::Fixture;
use crate::cell::kinematics::{FLANGE, Frames};
use crate::cell::shapes::Piece;

/// A move is checked at poses this far apart, in metres, and at no fewer than so many.
const SPACING: f64 = 0.02;
const LEAST_POSES: u32 = 64;
const MOST_POSES: u32 = 1000;
/// A tool or a part may dip into what it rests on by this much, in metres.
const PLAY: f32 = 0.002;
/// Capsules are thicker than the links in them, so two links hit only if they overlap by this share of their radii.
const OVERLAP: f32 = 0.25;

pub struct Clearance<'a> {
    pub arm: &'a Arm,
    pub check: CollisionCheck,
    pub fixtures: &'a [Fixture],
    /// What never moves of the other robots.
    pub bases: Vec<Base<'a>>,
    /// The pairs of the arm's capsules that could hit each other.
    pub pairs: Vec<(usize, usize)>,
}

pub struct Base<'a> {
    pub robot: &'a Text,
    pub capsule: Capsule,
}

/// Neighbours overlap by design, and so does whatever touches at `home`.
pub fn pairs_to_check(arm: &Arm, home: &Frames) -> Vec<(usize, usize)> {
    let capsules: Vec<Capsule> = arm.capsules(home, true).collect();
    let mut pairs = Vec::new();
    for second in 0..capsules.len() {
        for first in 0..second {
            let are_neighbours = arm.frame_of(first).abs_diff(arm.frame_of(second)) < 2;
            if !are_neighbours && capsules[first].distance(&capsules[second]) > 0.0 {
                pairs.push((first, second));
            }
        }
    }
    pairs
}

impl Clearance<'_> {
    /// The first collision of a move, in words.
    pub fn collision(&self, motion: &Motion, is_holding: bool) -> Option<String> {
        let poses = match self.check {
            CollisionCheck::Everything => ((motion.leverage / SPACING) as u32).clamp(LEAST_POSES, MOST_POSES),
            CollisionCheck::LinksAgainstFixtures => LEAST_POSES,
        };
        (0..=poses).find_map(|pose| {
            let frames = self.arm.chain.frames(&motion.angles(f64::from(pose) / f64::from(poses)));
            let capsules: Vec<Capsule> = self.arm.capsules(&frames, is_holding).collect();
            let of_links = self.link_on_a_fixture(&capsules);
            if of_links.is_some() || self.check == CollisionCheck::LinksAgainstFixtures {
                return of_links;
            }
            self.load_on_a_fixture(&frames, is_holding).or_else(|| self.on_a_robot(&capsules, is_holding))
        })
    }

    fn link_on_a_fixture(&self, capsules: &[Capsule]) -> Option<String> {
        let under_the_base = self.arm.chain.world_from_base.as_affine3a().transform_point3(Vec3::NEG_Z * 0.01);
        for (link, capsule) in self.arm.own_links().iter().zip(capsules).filter(|(link, _)| link.frame > 0) {
            for fixture in self.fixtures {
                // What only turns on the base can't come nearer to the fixture under it, though its capsule may dip in.
                let carries_it = || link.frame == 1 && fixture.contains(under_the_base);
                if fixture.solids.iter().any(|solid| solid.touches(capsule)) && !carries_it() {
                    return Some(format!("the robot's {} hits the {}", link.name, fixture.name));
                }
            }
            let is_under_the_floor = capsule.a.z.min(capsule.b.z) < 0.0;
            if is_under_the_floor && link.frame > 1 && self.check == CollisionCheck::Everything {
                return Some(format!("the robot's {} hits the floor", link.name));
            }
        }
        None
    }

    /// Of the tool and a held part.
    fn load_on_a_fixture(&self, frames: &Frames, is_holding: bool) -> Option<String> {
        let flange = frames[FLANGE].as_affine3a();
        let gripper = &self.arm.gripper;
        let stem = Capsule { a: Vec3::ZERO, b: Vec3::Z * gripper.length.0 as f32, radius: gripper.radius.0 as f32 };
        let mut tool = self.arm.tool_pieces.iter().copied().chain([Piece::Cylinder(stem)]);
        if let Some(hit) = tool.find_map(|piece| self.hit_by(&piece, flange)) {
            return Some(format!("the tool hits the {hit}"));
        }
        let half = self.arm.part.size.as_vec3() / 2.0;
        let world_from_part = self.arm.world_from_part(&frames[FLANGE]).as_affine3a();
        let hit = self.hit_by(&Piece::Box(Block { min: -half, max: half }), world_from_part).filter(|_| is_holding)?;
        Some(format!("the part hits the {hit}"))
    }

    /// The name of what a piece hits. A cylinder is taken for the two boxes of an eight-pointed star in it.
    fn hit_by(&self, piece: &Piece, world_from_frame: Affine3A) -> Option<&str> {
        let hits = |solid: &Solid| match *piece {
            Piece::Box(Block { min, max }) => {
                let play = Vec3::splat(PLAY).min((max - min) / 4.0);
                solid.touches_box(&Block { min: min + play, max: max - play }, world_from_frame)
            }
            Piece::Sphere(Capsule { a, radius, .. }) => {
                solid.distance_to_point(world_from_frame.transform_point3(a)) < radius - PLAY
            }
            Piece::Cylinder(Capsule { a, b, radius }) => {
                let half =
                    Vec3::new(radius / 2.0_f32.sqrt(), radius / 2.0_f32.sqrt(), (a.distance(b) / 2.0 - PLAY).max(0.0));
                let along = Quat::from_rotation_arc(Vec3::Z, (b - a).normalize_or(Vec3::Z));
                [0.0, std::f32::consts::FRAC_PI_4].into_iter().any(|turn| {
                    let frame = Affine3A::from_rotation_translation(along * Quat::from_rotation_z(turn), a.midpoint(b));
                    solid.touches_box(&Block { min: -half, max: half }, world_from_frame * frame)
                })
            }
        };
        let fixture = self.fixtures.iter().find(|fixture| fixture.solids.iter().any(hits));
        fixture.map(|fixture| fixture.name.as_str()).or_else(|| hits(&super::clamping::FLOOR.into()).then_some("floor"))
    }

    /// Of the arm on itself, or on another's base.
    fn on_a_robot(&self, capsules: &[Capsule], is_holding: bool) -> Option<String> {
        let hit = |a: &Capsule, b: &Capsule| a.distance(b) < -OVERLAP * (a.radius + b.radius);
        let name = |capsule: usize| self.arm.name_of(capsule, is_holding);
        // The last capsule is the part's, if there is one.
        let mut pairs = self.pairs.iter().filter(|(_, second)| is_holding || *second < capsules.len() - 1);
        if let Some((first, second)) = pairs.find(|(first, second)| hit(&capsules[*first], &capsules[*second])) {
            return Some(format!("the robot's {} hits its own {}", name(*second), name(*first)));
        }
        for Base { robot, capsule: base } in &self.bases {
            if let Some(capsule) = capsules.iter().position(|capsule| capsule.distance(base) < 0.0) {
                return Some(format!("the robot's {} hits the base of `{robot}`", name(capsule)));
            }
        }
        None
    }
}
