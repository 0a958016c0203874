//! A URDF's poses and shapes, as transforms and capsules.

use glam::{DAffine3, DQuat, DVec3, EulerRot};
use urdf_rs::{Geometry, Pose};

use super::capsules::{DCapsule, enclose};
use super::meshes::read_mesh;
use super::packages::Packages;

pub fn affine(pose: &Pose) -> DAffine3 {
    let [roll, pitch, yaw] = *pose.rpy;
    DAffine3::from_rotation_translation(DQuat::from_euler(EulerRot::ZYX, yaw, pitch, roll), DVec3::from(*pose.xyz))
}

/// Capsules that together enclose a shape, in the shape's own frame.
pub fn capsules_around(geometry: &Geometry, packages: &Packages) -> Result<Vec<DCapsule>, String> {
    Ok(match geometry {
        Geometry::Sphere { radius } => vec![along_z(*radius, 0.0)?],
        Geometry::Cylinder { radius, length } | Geometry::Capsule { radius, length } => {
            vec![along_z(*radius, *length)?]
        }
        Geometry::Box { size } => vec![DCapsule::around(&box_corners(DVec3::from(**size)))],
        Geometry::Mesh { filename, scale } => {
            let scale = scale.map_or(DVec3::ONE, |scale| DVec3::from(*scale));
            enclose(read_mesh(filename, scale, packages)?)
        }
    })
}

fn along_z(radius: f64, length: f64) -> Result<DCapsule, String> {
    let is_valid = radius > 0.0 && length >= 0.0;
    if !is_valid {
        return Err("a shape needs a radius above 0, and a length that is not below".into());
    }
    Ok(DCapsule { from: DVec3::Z * -length / 2.0, to: DVec3::Z * length / 2.0, radius })
}

fn box_corners(size: DVec3) -> Vec<DVec3> {
    let mut corners = Vec::new();
    for z in [-0.5, 0.5] {
        for y in [-0.5, 0.5] {
            for x in [-0.5, 0.5] {
                corners.push(DVec3::new(x, y, z) * size);
            }
        }
    }
    corners
}
