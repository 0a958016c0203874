//! Reads the triangles of a mesh file: STL, OBJ, COLLADA (DAE) or glTF.
//!
//! Only the shape is read, so a fault in a material or a texture doesn't matter. What has a shape that can't be read
//! is refused, never left out.

mod collada;
mod collada_geometry;
mod gltf;
mod gltf_buffers;
mod gltf_file;
mod obj;
mod stl;
#[cfg(test)]
mod tests;
mod triangles;

use std::fs;
use std::path::Path;

use glam::Vec3;

pub type Triangle = [Vec3; 3];

/// Of a mesh's file. A million triangles take about half of this as text STL.
const MAX_MEBIBYTES: u64 = 512;

/// The triangles, with z up if the format says which way is up. There is at least one, and all are finite.
///
/// DAE and glTF come in metres. STL and OBJ have no unit, and come as they are. An error names the file.
pub fn read_triangles(path: &Path) -> Result<Vec<[Vec3; 3]>, String> {
    Ok(Mesh::read(path)?.upright())
}

/// Triangles along the axes of their file.
pub struct Mesh {
    pub triangles: Vec<Triangle>,
    up: Up,
}

/// The file's axis that points up.
#[derive(Clone, Copy)]
enum Up {
    X,
    Y,
    Z,
}

impl Mesh {
    /// The name's extension gives the format.
    pub fn read(path: &Path) -> Result<Self, String> {
        let mesh = Self::parse(path).and_then(Self::checked);
        let mesh = mesh.map_err(|what| format!("the mesh {} {what}", path.display()))?;
        tracing::debug!(file = %path.display(), triangles = mesh.triangles.len(), "read a mesh");
        Ok(mesh)
    }

    /// Here and in the readers, an error goes on from "the mesh NAME".
    fn parse(path: &Path) -> Result<Self, String> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "stl" => Ok(Self { triangles: stl::parse(read_bytes(path)?)?, up: Up::Z }),
            "obj" => Ok(Self { triangles: obj::parse(&read_bytes(path)?)?, up: Up::Z }),
            "dae" => collada::parse(read_bytes(path)?),
            "gltf" | "glb" => Ok(Self { triangles: gltf::parse(&read_bytes(path)?, path)?, up: Up::Y }),
            _ => Err("is not STL, OBJ, DAE, glTF or GLB, which are the kinds that are read".into()),
        }
    }

    fn checked(self) -> Result<Self, String> {
        if self.triangles.is_empty() {
            return Err("is empty".into());
        }
        if !self.triangles.as_flattened().iter().all(|corner| corner.is_finite()) {
            return Err("has a corner that is not a finite number".into());
        }
        Ok(self)
    }

    /// The triangles, turned so that z is up.
    pub fn upright(mut self) -> Vec<Triangle> {
        for corner in self.triangles.as_flattened_mut() {
            *corner = match self.up {
                Up::X => Vec3::new(-corner.y, -corner.z, corner.x),
                Up::Y => Vec3::new(corner.x, -corner.z, corner.y),
                Up::Z => *corner,
            };
        }
        self.triangles
    }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable = |cause| format!("cannot be read: {cause}");
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err("is not a file".into());
    }
    if metadata.len() > MAX_MEBIBYTES << 20 {
        return Err(format!("is larger than the limit of {MAX_MEBIBYTES} MiB"));
    }
    fs::read(path).map_err(unreadable)
}
