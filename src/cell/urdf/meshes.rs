//! Finds a URDF's meshes, and reads them.

use std::fs;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use glam::DVec3;

use super::capsules::Triangle;
use crate::base::source::{Entries, Text, has_extension};

const MAX_BYTES: u64 = 64 << 20;
/// In metres. A mesh that reaches further from its link was most likely drawn in millimetres.
const MAX_REACH: f64 = 10.0;
/// In metres. One that is smaller was most likely drawn in metres, and then scaled as if in millimetres.
const MIN_SIZE: f64 = 0.002;
/// A binary STL file has a comment, a count of four bytes, and then the triangles. These are their sizes in bytes.
const COMMENT_BYTES: usize = 80;
const HEADER_BYTES: u64 = 84;
const TRIANGLE_BYTES: u64 = 50;

const PACKAGE_SCHEME: &str = "package://";

/// Where a URDF's meshes are looked for.
pub struct Meshes<'a> {
    urdf_folder: PathBuf,
    cell_folder: &'a Path,
    /// Each package's folder, from that of the cell.
    packages: &'a Entries<Text>,
}

impl<'a> Meshes<'a> {
    pub fn new(urdf: Option<&Path>, cell: Option<&'a Path>, packages: &'a Entries<Text>) -> Self {
        let urdf = urdf.and_then(|path| fs::canonicalize(path).ok()).unwrap_or_default();
        Self {
            urdf_folder: urdf.with_file_name(""),
            cell_folder: cell.and_then(Path::parent).unwrap_or(Path::new("")),
            packages,
        }
    }

    /// `name` is the mesh's `filename` in the URDF.
    pub fn read(&self, name: &str, scale: DVec3) -> Result<Vec<Triangle>, String> {
        let Some(path) = self.find(&name.replace('\\', "/")) else {
            let mut message = format!("the mesh `{name}` is missing");
            if name.starts_with(PACKAGE_SCHEME) {
                message += "; if its package lies elsewhere, name it in `packages` or ROS_PACKAGE_PATH";
            }
            return Err(message);
        };
        if !has_extension(&path, "stl") {
            return Err(format!("the mesh `{name}` is not STL, which is the only kind that is read"));
        }
        let triangles = read_stl(&path, scale)?;
        tracing::debug!(file = %path.display(), triangles = triangles.len(), "read a mesh");
        Ok(triangles)
    }

    fn find(&self, name: &str) -> Option<PathBuf> {
        if let Some(in_package) = name.strip_prefix(PACKAGE_SCHEME)
            && let Some((package, rest)) = in_package.split_once('/')
        {
            return self.package_folders(package).iter().map(|folder| folder.join(rest)).find(|path| path.is_file());
        }
        let path = self.urdf_folder.join(name.strip_prefix("file://").unwrap_or(name));
        path.is_file().then_some(path)
    }

    /// Where a package may be, the likeliest first. If the cell names its folder, it is nowhere else.
    fn package_folders(&self, package: &str) -> Vec<PathBuf> {
        if let Some((_, folder)) = self.packages.iter().find(|(name, _)| name.as_str() == package) {
            return vec![self.cell_folder.join(folder.replace('\\', "/"))];
        }
        // The package that the URDF is in, then one that it is beside, and then those that ROS's environment knows.
        let mut folders = Vec::new();
        for ancestor in self.urdf_folder.ancestors() {
            if is_package(ancestor, package) {
                folders.push(ancestor.to_owned());
            }
        }
        for ancestor in self.urdf_folder.ancestors() {
            folders.push(ancestor.join(package));
        }
        for parent in paths_in_variable("ROS_PACKAGE_PATH") {
            folders.push(parent.join(package));
        }
        for prefix in paths_in_variable("AMENT_PREFIX_PATH") {
            folders.push(prefix.join("share").join(package));
        }
        folders
    }
}

fn is_package(folder: &Path, package: &str) -> bool {
    let manifest = fs::read_to_string(folder.join("package.xml"));
    manifest.is_ok_and(|text| text.contains(&format!("<name>{package}</name>")))
}

fn paths_in_variable(variable: &str) -> Vec<PathBuf> {
    match std::env::var_os(variable) {
        Some(list) => std::env::split_paths(&list).collect(),
        None => Vec::new(),
    }
}

fn read_stl(path: &Path, scale: DVec3) -> Result<Vec<Triangle>, String> {
    let unreadable = |cause: io::Error| format!("cannot read the mesh {}: {cause}", path.display());
    let refused = |what: String| format!("the mesh {} {what}", path.display());
    if fs::metadata(path).map_err(unreadable)?.len() > MAX_BYTES {
        return Err(refused("is larger than the limit of 64 MiB".into()));
    }
    let mut bytes = fs::read(path).map_err(unreadable)?;
    // Many binary files start as text ones do, which would mislead the reader. Their length tells.
    if triangle_count(&bytes).is_some_and(|count| HEADER_BYTES + TRIANGLE_BYTES * count == bytes.len() as u64) {
        bytes[..COMMENT_BYTES].fill(0);
    }
    require_all_read(&bytes).map_err(refused)?;
    if scale.cmpeq(DVec3::ZERO).any() {
        return Err(refused("has a `scale` of 0, which flattens it".into()));
    }
    let triangles = parse_triangles(bytes, scale).map_err(unreadable)?;
    require_likely_size(&triangles).map_err(refused)?;
    Ok(triangles)
}

/// What the header says, if the file is binary.
fn triangle_count(bytes: &[u8]) -> Option<u64> {
    let count = bytes.get(COMMENT_BYTES..)?.first_chunk()?;
    Some(u32::from_le_bytes(*count).into())
}

/// The STL reader stops after the first solid of a text file, and after the counted triangles of a binary one.
fn require_all_read(bytes: &[u8]) -> Result<(), String> {
    if bytes.starts_with(b"solid ") {
        let lines = bytes.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii_start);
        let mut after_first_solid = lines.skip_while(|line| !line.starts_with(b"endsolid"));
        if after_first_solid.any(|line| line.starts_with(b"facet")) {
            return Err("holds several solids; save it as one, or as binary STL".into());
        }
    } else if let Some(count) = triangle_count(bytes) {
        let room = (bytes.len() as u64 - HEADER_BYTES) / TRIANGLE_BYTES;
        if room > count {
            return Err(format!("is as long as {room} triangles, but its header counts {count}"));
        }
    }
    Ok(())
}

fn parse_triangles(bytes: Vec<u8>, scale: DVec3) -> io::Result<Vec<Triangle>> {
    let mut cursor = Cursor::new(bytes);
    let mut triangles = Vec::new();
    for triangle in stl_io::create_stl_reader(&mut cursor)? {
        triangles.push(triangle?.vertices.map(|vertex| DVec3::from(vertex.0.map(f64::from)) * scale));
    }
    Ok(triangles)
}

/// Refuses a mesh that is empty, or most likely in the wrong unit.
fn require_likely_size(triangles: &[Triangle]) -> Result<(), String> {
    if triangles.is_empty() {
        return Err("is empty".into());
    }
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
