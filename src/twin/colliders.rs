//! The capsules of a moving body. Rays, distances and contacts all read these, so they can't disagree.

use bevy::prelude::*;

use crate::base::geometry::{Block, Capsule};

#[derive(Component)]
pub struct Colliders {
    now: Vec<Capsule>,
    /// A tick ago.
    before: Vec<Capsule>,
    /// Around each as it is now, and around all of them.
    boxes: Vec<Block>,
    bounds: Block,
    /// Around all, now and a tick ago.
    swept: Block,
    /// The farthest that any of them moved in the last tick, in metres.
    travel: f32,
    /// They moved, or were made, in the last tick.
    has_changed: bool,
}

/// Whether this body is in contact: an arm with any person, or a person's working arm with any robot.
#[derive(Component, Default)]
pub struct Touched {
    pub is_touched: bool,
    /// The greatest on an arm, in newtons.
    pub force: f64,
}

impl Colliders {
    pub fn new(capsules: impl IntoIterator<Item = Capsule>) -> Self {
        let now: Vec<_> = capsules.into_iter().collect();
        let boxes: Vec<_> = now.iter().map(Capsule::bounds).collect();
        let bounds = Block::around(boxes.iter().copied());
        Self { boxes, bounds, swept: bounds, before: now.clone(), now, travel: 0.0, has_changed: true }
    }

    pub fn move_to(&mut self, capsules: impl IntoIterator<Item = Capsule>) {
        std::mem::swap(&mut self.now, &mut self.before);
        self.now.clear();
        self.now.extend(capsules);
        self.travel = self.moves().map(|(before, now)| before.travel(now)).fold(0.0, f32::max);
        self.has_changed = true;
        self.boxes.clear();
        self.boxes.extend(self.now.iter().map(Capsule::bounds));
        let bounds = Block::around(self.boxes.iter().copied());
        self.swept = bounds.union(&self.bounds);
        self.bounds = bounds;
    }

    /// A tick without motion.
    pub fn rest(&mut self) {
        if self.has_changed {
            self.has_changed = false;
            self.before.copy_from_slice(&self.now);
            self.swept = self.bounds;
            self.travel = 0.0;
        }
    }

    pub fn now(&self) -> &[Capsule] {
        &self.now
    }

    /// Each capsule a tick ago and now.
    pub fn moves(&self) -> impl Iterator<Item = (&Capsule, &Capsule)> {
        self.before.iter().zip(&self.now)
    }

    /// The box round each capsule.
    pub fn boxes(&self) -> &[Block] {
        &self.boxes
    }

    pub fn bounds(&self) -> &Block {
        &self.bounds
    }

    pub fn swept(&self) -> &Block {
        &self.swept
    }

    pub fn has_changed(&self) -> bool {
        self.has_changed
    }

    pub fn travel(&self) -> f32 {
        self.travel
    }

    /// A capsule at a `moment` of the last tick, from 0 to 1.
    pub fn during_tick(&self, capsule: usize, moment: f32) -> Capsule {
        self.before[capsule].lerp(&self.now[capsule], moment)
    }

    /// How far the point that lies a `fraction` along a capsule's axis moved in the last tick.
    pub fn displacement(&self, capsule: usize, fraction: f32) -> Vec3 {
        self.now[capsule].on_axis(fraction) - self.before[capsule].on_axis(fraction)
    }
}

/// The moments within a tick, as fractions up to 1, at which to look so that nothing moves more than `most` between two.
pub fn sub_steps(travel: f32, most: f32) -> impl Iterator<Item = f32> {
    let count = (travel / most).ceil().clamp(1.0, 1000.0) as u16;
    (1..=count).map(move |step| f32::from(step) / f32::from(count))
}
