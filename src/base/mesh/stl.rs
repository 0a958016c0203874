//! STL, as text or binary.

use std::io::{self, Cursor};

use glam::Vec3;

use super::Triangle;
use super::triangles::Triangles;

/// A binary file has a comment, a count of four bytes, and then the triangles. These are their sizes in bytes.
const COMMENT_BYTES: usize = 80;
const HEADER_BYTES: u64 = 84;
const TRIANGLE_BYTES: u64 = 50;

pub fn parse(mut bytes: Vec<u8>) -> Result<Vec<Triangle>, String> {
    // Many binary files start as text ones do, which would mislead the reader. Their length tells.
    if triangle_count(&bytes).is_some_and(|count| HEADER_BYTES + TRIANGLE_BYTES * count == bytes.len() as u64) {
        bytes[..COMMENT_BYTES].fill(0);
    }
    require_all_read(&bytes)?;
    let damaged = |cause: io::Error| format!("is damaged: {cause}");
    let mut cursor = Cursor::new(bytes);
    let mut triangles = Triangles::default();
    for triangle in stl_io::create_stl_reader(&mut cursor).map_err(damaged)? {
        triangles.add(triangle.map_err(damaged)?.vertices.map(|vertex| Vec3::from(vertex.0)))?;
    }
    Ok(triangles.all)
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
