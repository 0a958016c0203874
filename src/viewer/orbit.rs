//! Where the cameras look from.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;

use crate::cell::Cell;
use crate::replay::{Moment, Viewpoint};
use crate::twin::VISITOR;

/// Top to bottom, in radians.
const FIELD_OF_VIEW: f32 = 0.5;
const EYES_FIELD_OF_VIEW: f32 = 1.35;

/// Where the cameras look from, relative to a view that just holds the cell.
#[derive(Clone, Copy)]
pub struct Orbit {
    pub viewpoint: Viewpoint,
    /// The heading of the gaze, and how far below the level it is, in radians.
    yaw: f32,
    pitch: f32,
    zoom: f32,
    pan: Vec3,
}

impl Orbit {
    pub fn new(viewpoint: Viewpoint) -> Self {
        let (yaw, pitch) = match viewpoint {
            Viewpoint::Front => (FRAC_PI_2 - 0.36, 0.55),
            Viewpoint::Top => (FRAC_PI_2, FRAC_PI_2),
            // Counted from where the operator faces.
            Viewpoint::Eye => (0.0, 0.5),
        };
        Self { viewpoint, yaw, pitch, zoom: 1.0, pan: Vec3::ZERO }
    }

    /// By a drag, in points.
    pub fn turn(&mut self, drag: Vec2) {
        let lowest = if self.viewpoint == Viewpoint::Eye { -1.0 } else { 0.03 };
        self.yaw -= drag.x * 0.006;
        self.pitch = (self.pitch + drag.y * 0.006).clamp(lowest, FRAC_PI_2);
    }

    /// By a drag, as a fraction of the picture's height.
    pub fn pan(&mut self, drag: Vec2, lens: &Lens) {
        let height = 2.0 * lens.distance * (lens.field_of_view / 2.0).tan();
        self.pan += lens.pose.rotation * Vec3::new(-drag.x, drag.y, 0.0) * height;
    }

    pub fn zoom(&mut self, factor: f32) {
        self.zoom = (self.zoom * factor).clamp(0.3, 10.0);
    }

    pub fn lens(&self, moment: &Moment, aspect: f32) -> Lens {
        if let Some(person) = moment.snapshot.people.get(VISITOR).filter(|_| self.viewpoint == Viewpoint::Eye) {
            let skull = person.limbs[0];
            let heading = person.posture.heading as f32;
            let eyes = skull.a + Vec2::from_angle(heading).extend(0.0) * 1.6 * skull.radius;
            let pose = Transform::from_translation(eyes).with_rotation(gaze(heading + self.yaw, self.pitch));
            return Lens { pose, field_of_view: EYES_FIELD_OF_VIEW, aspect, distance: 0.0 };
        }
        // The framing is that of the preset, so that it doesn't pump as the view turns.
        let preset = Self::new(self.viewpoint);
        let (focus, distance) = frame(&moment.replay.setup.scenario.cell, gaze(preset.yaw, preset.pitch), aspect);
        let rotation = gaze(self.yaw, self.pitch);
        let focus = focus + self.pan;
        let distance = distance / self.zoom;
        Lens {
            pose: Transform::from_translation(focus + rotation * Vec3::Z * distance).with_rotation(rotation),
            field_of_view: FIELD_OF_VIEW,
            aspect,
            distance,
        }
    }
}

fn gaze(yaw: f32, pitch: f32) -> Quat {
    Quat::from_rotation_z(yaw - FRAC_PI_2) * Quat::from_rotation_x(FRAC_PI_2 - pitch)
}

/// The point to look at, and the least distance from it at which the whole cell shows, with a margin.
fn frame(cell: &Cell, rotation: Quat, aspect: f32) -> (Vec3, f32) {
    let middle = cell.extent().middle();
    let slope = Vec2::new(aspect, 1.0) * (FIELD_OF_VIEW / 2.0).tan() * 0.95;
    // How far out each side of the viewing pyramid must lie, measured level with the middle.
    let seen = cell.outline().flat_map(|block| block.corners()).map(|corner| rotation.inverse() * (corner - middle));
    let mut high = Vec2::NEG_INFINITY;
    let mut low = Vec2::NEG_INFINITY;
    for point in seen {
        high = high.max(slope * point.z + point.truncate());
        low = low.max(slope * point.z - point.truncate());
    }
    (middle + rotation * ((high - low) / 2.0).extend(0.0), ((high + low) / 2.0 / slope).max_element())
}

/// A camera, in the coordinates of its cell.
#[derive(Clone, Copy, Default)]
pub struct Lens {
    pub pose: Transform,
    pub field_of_view: f32,
    aspect: f32,
    /// To the point that it turns about.
    distance: f32,
}

impl Lens {
    /// The picture's half sizes at a distance of 1, with y down.
    fn spread(&self) -> Vec2 {
        Vec2::new(self.aspect, -1.0) * (self.field_of_view / 2.0).tan()
    }

    /// Where a point shows, from (0, 0) at the top left to (1, 1), if it is in the picture.
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let seen = self.pose.rotation.inverse() * (point - self.pose.translation);
        let place = seen.truncate() / -seen.z / self.spread();
        (seen.z < -0.2 && place.abs().max_element() < 1.0).then_some(place / 2.0 + 0.5)
    }

    /// The point of the floor that shows at a place in the picture.
    pub fn floor_at(&self, place: Vec2) -> Option<Vec2> {
        let direction = self.pose.rotation * ((place * 2.0 - 1.0) * self.spread()).extend(-1.0);
        (direction.z < -0.01)
            .then(|| (self.pose.translation - direction * self.pose.translation.z / direction.z).truncate())
    }

    /// The heading on the floor that is "up" in the picture, in radians.
    pub fn heading(&self) -> f32 {
        (self.pose.rotation * Vec3::X).truncate().to_angle() + FRAC_PI_2
    }
}
