//! Reads a link's mesh, along the axes that ROS gives it.

use glam::DVec3;

use super::capsules::Triangle;
use super::packages::Packages;
use crate::base::mesh::Mesh;
use crate::base::source::has_extension;

/// In metres. A mesh that reaches further from its link was most likely drawn in millimetres.
const MAX_REACH: f64 = 10.0;
/// In metres. One that is smaller was most likely drawn in metres, and then scaled as if in millimetres.
const MIN_SIZE: f64 = 0.002;

/// `name` is the mesh's `filename` in the URDF.
pub fn read_mesh(name: &str, scale: DVec3, packages: &Packages) -> Result<Vec<Triangle>, String> {
    let path = packages.find(name).map_err(|what| format!("the mesh `{name}` {what}"))?;
    let refused = |what: String| format!("the mesh {} {what}", path.display());
    let mesh = Mesh::read(&path)?;
    if scale.cmpeq(DVec3::ZERO).any() {
        return Err(refused("has a `scale` of 0, which flattens it".into()));
    }
    // RViz and MoveIt pass over a DAE's `up_axis`. RViz does turn glTF upright.
    let unscaled = if has_extension(&path, "dae") { mesh.triangles } else { mesh.upright() };
    let triangles: Vec<_> = unscaled.iter().map(|corners| corners.map(|corner| corner.as_dvec3() * scale)).collect();
    require_likely_size(&triangles).map_err(refused)?;
    Ok(triangles)
}

/// Refuses a mesh that is most likely in the wrong unit.
fn require_likely_size(triangles: &[Triangle]) -> Result<(), String> {
    for corner in triangles.as_flattened() {
        if !corner.is_finite() || corner.length() > MAX_REACH {
            return Err(format!("reaches {:.0} m from its link: does it need a `scale`?", corner.length()));
        }
    }
    let size = size(triangles);
    if size < MIN_SIZE {
        return Err(format!("is only {:.2} mm across: is its `scale` too small?", size * 1e3));
    }
    Ok(())
}

/// The longest side of a box around the triangles.
fn size(triangles: &[Triangle]) -> f64 {
    let corners = triangles.iter().flatten().copied();
    let min = corners.clone().fold(DVec3::INFINITY, DVec3::min);
    let max = corners.fold(DVec3::NEG_INFINITY, DVec3::max);
    (max - min).max_element()
}
