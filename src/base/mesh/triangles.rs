//! Gathers a mesh's triangles, up to a limit. A small file can place one part many times over.

use glam::{DAffine3, DMat4, DVec4, Vec3};

use super::Triangle;

pub const MAX_TRIANGLES: usize = 5_000_000;
/// Of the nodes of a scene, each counted as often as it is placed.
const MAX_NODES: usize = 1_000_000;
const MAX_NODE_DEPTH: usize = 64;

#[derive(Default)]
pub struct Triangles {
    pub all: Vec<Triangle>,
    nodes: usize,
}

impl Triangles {
    pub fn add(&mut self, triangle: Triangle) -> Result<(), String> {
        if self.all.len() == MAX_TRIANGLES {
            return Err(format!("has more than the limit of {MAX_TRIANGLES} triangles"));
        }
        self.all.push(triangle);
        Ok(())
    }

    /// Each three corners are a triangle.
    pub fn add_list(&mut self, corners: &[Vec3]) -> Result<(), String> {
        let (triangles, rest) = corners.as_chunks();
        if !rest.is_empty() {
            return Err("has a list of triangles that ends within one".into());
        }
        triangles.iter().try_for_each(|triangle| self.add(*triangle))
    }

    /// A polygon too. If that is concave, the fan covers more than it does, never less.
    pub fn add_fan(&mut self, corners: &[Vec3]) -> Result<(), String> {
        let Some((hub, rim)) = corners.split_first() else { return Ok(()) };
        rim.windows(2).try_for_each(|edge| self.add([*hub, edge[0], edge[1]]))
    }

    pub fn add_strip(&mut self, corners: &[Vec3]) -> Result<(), String> {
        for (index, three) in corners.windows(3).enumerate() {
            // Every other triangle is wound the other way round.
            let order = if index % 2 == 0 { [0, 1, 2] } else { [1, 0, 2] };
            self.add(order.map(|corner| three[corner]))?;
        }
        Ok(())
    }

    pub fn add_placed(&mut self, part: &[Triangle], mesh_from_part: DAffine3) -> Result<(), String> {
        for triangle in part {
            self.add(triangle.map(|corner| mesh_from_part.transform_point3(corner.as_dvec3()).as_vec3()))?;
        }
        Ok(())
    }

    /// Counts a node that lies within `depth` others.
    pub fn enter_node(&mut self, depth: usize) -> Result<(), String> {
        self.nodes += 1;
        if depth > MAX_NODE_DEPTH {
            return Err(format!("has a node that holds itself, or nodes nested more than {MAX_NODE_DEPTH} deep"));
        }
        if self.nodes > MAX_NODES {
            return Err(format!("places more than {MAX_NODES} nodes"));
        }
        Ok(())
    }
}

/// A node's matrix as a transform.
pub fn affine(matrix: DMat4) -> Result<DAffine3, String> {
    if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-5) {
        return Err("has a matrix whose last row is not 0 0 0 1".into());
    }
    Ok(DAffine3::from_mat4(matrix))
}
