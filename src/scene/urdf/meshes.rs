//! Finds a URDF's meshes, and reads them.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use glam::DVec3;

use super::capsules::Triangle;
use crate::source::{Entries, Text, has_extension};

const MAX_BYTES: u64 = 64 << 20;
/// In metres. A mesh that reaches further from its link was most likely drawn in millimetres.
const MAX_REACH: f64 = 10.0;
/// In metres. One that is smaller was most likely drawn in metres, and then scaled as if in millimetres.
const MIN_SIZE: f64 = 0.002;
/// Of a binary file, in bytes: its header with the count, and each triangle.
const HEADER: u64 = 84;
const TRIANGLE: u64 = 50;

pub struct Meshes<'a> {
    /// The URDF's.
    folder: PathBuf,
    cell_folder: &'a Path,
    packages: &'a Entries<Text>,
}

impl<'a> Meshes<'a> {
    pub fn new(urdf: Option<&Path>, cell: Option<&'a Path>, packages: &'a Entries<Text>) -> Self {
        let urdf = urdf.and_then(|path| fs::canonicalize(path).ok()).unwrap_or_default();
        Self {
            folder: urdf.with_file_name(""),
            cell_folder: cell.and_then(Path::parent).unwrap_or(Path::new("")),
            packages,
        }
    }

    pub fn read(&self, name: &str, scale: DVec3) -> Result<Vec<Triangle>, String> {
        let path = self.find(&name.replace('\\', "/")).ok_or_else(|| match name.starts_with("package://") {
            true => {
                format!("the mesh `{name}` is missing; if its package lies elsewhere, name it in `packages` or ROS_PACKAGE_PATH")
            }
            false => format!("the mesh `{name}` is missing"),
        })?;
        if !has_extension(&path, "stl") {
            return Err(format!("the mesh `{name}` is not STL, which is the only kind that is read"));
        }
        let failed = |cause| format!("cannot read the mesh {}: {cause}", path.display());
        if fs::metadata(&path).map_err(failed)?.len() > MAX_BYTES {
            return Err(format!("the mesh {} is larger than the limit of 64 MiB", path.display()));
        }
        let mut bytes = fs::read(&path).map_err(failed)?;
        // Many binary files start as text ones do. Their length tells.
        let count = bytes.get(80..).and_then(|rest| rest.first_chunk()).map(|count| u32::from_le_bytes(*count));
        if count.is_some_and(|count| HEADER + TRIANGLE * u64::from(count) == bytes.len() as u64) {
            bytes[..80].fill(0);
        }
        if let Some(cause) = unread_part(&bytes, count) {
            return Err(format!("the mesh {} {cause}", path.display()));
        }
        if scale.cmpeq(DVec3::ZERO).any() {
            return Err(format!("the mesh {} has a `scale` of 0, which flattens it", path.display()));
        }
        let corners =
            |triangle: stl_io::Triangle| triangle.vertices.map(|vertex| DVec3::from(vertex.0.map(f64::from)) * scale);
        let mut cursor = Cursor::new(bytes);
        let mut triangles = Vec::new();
        for triangle in stl_io::create_stl_reader(&mut cursor).map_err(failed)? {
            triangles.push(corners(triangle.map_err(failed)?));
        }
        match triangles.iter().flatten().find(|corner| !corner.is_finite() || corner.length() > MAX_REACH) {
            _ if triangles.is_empty() => Err(format!("the mesh {} is empty", path.display())),
            Some(corner) => Err(format!(
                "the mesh {} reaches {:.0} m from its link: does it need a `scale`?",
                path.display(),
                corner.length()
            )),
            None if size(&triangles) < MIN_SIZE => Err(format!(
                "the mesh {} is only {:.2} mm across: is its `scale` too small?",
                path.display(),
                size(&triangles) * 1e3
            )),
            None => Ok(triangles),
        }
    }

    fn find(&self, name: &str) -> Option<PathBuf> {
        let Some((package, rest)) = name.strip_prefix("package://").and_then(|name| name.split_once('/')) else {
            return Some(self.folder.join(name.strip_prefix("file://").unwrap_or(name))).filter(|path| path.is_file());
        };
        let folders = match self.packages.iter().find(|(own, _)| own.as_str() == package) {
            Some((_, folder)) => vec![self.cell_folder.join(folder.replace('\\', "/"))],
            None => self.usual_folders(package),
        };
        folders.iter().map(|folder| folder.join(rest)).find(|path| path.is_file())
    }

    /// The package that the URDF is in or beside, and then those that ROS's environment knows.
    fn usual_folders(&self, package: &str) -> Vec<PathBuf> {
        let is_package = |folder: &&Path| {
            fs::read_to_string(folder.join("package.xml"))
                .is_ok_and(|text| text.contains(&format!("<name>{package}</name>")))
        };
        let listed = |variable| {
            std::env::var_os(variable).map(|list| std::env::split_paths(&list).collect::<Vec<_>>()).unwrap_or_default()
        };
        let shares = listed("AMENT_PREFIX_PATH").into_iter().map(|prefix| prefix.join("share"));
        let parents = self.folder.ancestors().map(PathBuf::from).chain(listed("ROS_PACKAGE_PATH")).chain(shares);
        self.folder
            .ancestors()
            .filter(is_package)
            .map(PathBuf::from)
            .chain(parents.map(|parent| parent.join(package)))
            .collect()
    }
}

/// The STL reader stops after the first solid of a text file, and after the `count` triangles of a binary one.
fn unread_part(bytes: &[u8], count: Option<u32>) -> Option<String> {
    if bytes.starts_with(b"solid ") {
        let lines = bytes.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii_start);
        let mut after_first = lines.skip_while(|line| !line.starts_with(b"endsolid"));
        let has_more = after_first.any(|line| line.starts_with(b"facet"));
        return has_more.then(|| "holds several solids; save it as one, or as binary STL".to_owned());
    }
    let count = u64::from(count?);
    let room = (bytes.len() as u64 - HEADER) / TRIANGLE;
    (room > count).then(|| format!("is as long as {room} triangles, but its header counts {count}"))
}

/// The longest side of a box around them.
fn size(triangles: &[Triangle]) -> f64 {
    let corners = triangles.iter().flatten().copied();
    let min = corners.clone().fold(DVec3::INFINITY, DVec3::min);
    let max = corners.fold(DVec3::NEG_INFINITY, DVec3::max);
    (max - min).max_element()
}
