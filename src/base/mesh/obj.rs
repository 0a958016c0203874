//! Wavefront OBJ: its vertices and faces.

use std::str::SplitAsciiWhitespace;

use glam::Vec3;

use super::Triangle;
use super::triangles::Triangles;

/// The statements that give no surface: normals, textures, groups, materials, points and lines.
const WITHOUT_SURFACE: [&str; 20] = [
    "vn",
    "vt",
    "vp",
    "vc",
    "g",
    "o",
    "s",
    "mg",
    "usemtl",
    "mtllib",
    "usemap",
    "maplib",
    "p",
    "l",
    "lod",
    "bevel",
    "c_interp",
    "d_interp",
    "shadow_obj",
    "trace_obj",
];

#[derive(Default)]
struct Reader {
    vertices: Vec<Vec3>,
    triangles: Triangles,
}

pub fn parse(bytes: &[u8]) -> Result<Vec<Triangle>, String> {
    let text = String::from_utf8_lossy(bytes);
    let mut reader = Reader::default();
    let mut statement = String::new();
    for (number, line) in (1_u64..).zip(text.trim_start_matches('\u{feff}').lines()) {
        // Old Macs end their lines with a carriage return alone.
        for part in line.split('\r') {
            let before_comment = part.split('#').next().unwrap_or_default();
            statement += before_comment.trim_end();
            if statement.ends_with('\\') {
                statement.pop();
                statement.push(' ');
                continue;
            }
            reader.read(&statement).map_err(|what| format!("{what}, in line {number}"))?;
            statement.clear();
        }
    }
    if !statement.is_empty() {
        return Err("ends within a statement".into());
    }
    Ok(reader.triangles.all)
}

impl Reader {
    fn read(&mut self, statement: &str) -> Result<(), String> {
        let mut words = statement.split_ascii_whitespace();
        match words.next() {
            None => Ok(()),
            Some("v") => self.read_vertex(words),
            Some("f" | "fo") => self.read_face(words),
            Some(keyword) if WITHOUT_SURFACE.contains(&keyword) => Ok(()),
            Some(keyword) => Err(format!("has the statement `{keyword:.20}`, but only polygons are read")),
        }
    }

    /// A weight or a colour may follow the coordinates.
    fn read_vertex(&mut self, mut words: SplitAsciiWhitespace) -> Result<(), String> {
        let mut coordinate = || words.next().and_then(|word| word.parse().ok()).ok_or("has a damaged vertex");
        self.vertices.push(Vec3::new(coordinate()?, coordinate()?, coordinate()?));
        Ok(())
    }

    fn read_face(&mut self, words: SplitAsciiWhitespace) -> Result<(), String> {
        let mut corners = Vec::new();
        for word in words {
            let corner = self.vertex(word);
            corners.push(corner.ok_or_else(|| format!("names the vertex `{word:.20}`, which is not there"))?);
        }
        if corners.len() < 3 {
            return Err("has a face with fewer than three corners".into());
        }
        self.triangles.add_fan(&corners)
    }

    /// A corner is written `vertex/texture/normal`. Vertices count from 1, or back from -1 for the latest.
    fn vertex(&self, corner: &str) -> Option<Vec3> {
        let number: isize = corner.split('/').next()?.parse().ok()?;
        let index =
            if number > 0 { number.unsigned_abs() - 1 } else { self.vertices.len().checked_add_signed(number)? };
        self.vertices.get(index).copied()
    }
}
