//! glTF's scene, as JSON or in a binary GLB: which meshes it places, and where.

use std::collections::HashMap;
use std::path::Path;

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::Triangle;
use super::gltf_buffers::Buffers;
use super::gltf_file::{Document, Node, Primitive, nth};
use super::triangles::{Triangles, affine};

/// The starts of the names of the extensions that change no shape, or that are read.
const HARMLESS_EXTENSIONS: [&str; 5] =
    ["KHR_materials_", "KHR_texture_", "EXT_texture_", "KHR_lights_", "KHR_mesh_quantization"];

/// A primitive's modes. Those below are points and lines.
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

/// `path` is the file that the bytes are from.
pub fn parse(bytes: &[u8], path: &Path) -> Result<Vec<Triangle>, String> {
    let Chunks { json, binary } = Chunks::of(bytes).ok_or("is a GLB that is cut short, or not of version 2")?;
    let document: Document = serde_json::from_slice(json).map_err(|cause| format!("is not glTF 2.0: {cause}"))?;
    for extension in &document.extensions_required {
        if !HARMLESS_EXTENSIONS.iter().any(|start| extension.starts_with(start)) {
            return Err(format!("needs the extension `{extension:.80}`; save it without that"));
        }
    }
    let buffers = Buffers::new(&document, binary, path);
    let mut scene = Scene { document: &document, buffers, meshes: HashMap::new(), triangles: Triangles::default() };
    for root in &nth("scene", &document.scenes, document.scene.unwrap_or(0))?.nodes {
        scene.add_node(*root, DAffine3::IDENTITY, 0)?;
    }
    Ok(scene.triangles.all)
}

struct Chunks<'a> {
    json: &'a [u8],
    binary: Option<&'a [u8]>,
}

impl<'a> Chunks<'a> {
    /// A GLB has a name, a version and a length, and then its chunks. Any other file is all JSON.
    fn of(bytes: &'a [u8]) -> Option<Self> {
        if !bytes.starts_with(b"glTF") {
            return Some(Self { json: bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes), binary: None });
        }
        let chunks = bytes.strip_prefix(b"glTF\x02\0\0\0")?.get(4..)?;
        let (json, rest) = split_chunk(chunks, b"JSON")?;
        Some(Self { json, binary: split_chunk(rest, b"BIN\0").map(|(binary, _)| binary) })
    }
}

/// A chunk's data, and what follows it. It starts with its length and its kind.
fn split_chunk<'a>(bytes: &'a [u8], kind: &[u8; 4]) -> Option<(&'a [u8], &'a [u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    rest.strip_prefix(kind)?.split_at_checked(u32::from_le_bytes(*length) as usize)
}

struct Scene<'a> {
    document: &'a Document,
    buffers: Buffers<'a>,
    /// Those that have been read, by their index.
    meshes: HashMap<usize, Vec<Triangle>>,
    triangles: Triangles,
}

impl Scene<'_> {
    fn add_node(&mut self, index: usize, mesh_from_parent: DAffine3, depth: usize) -> Result<(), String> {
        self.triangles.enter_node(depth)?;
        let node = nth("node", &self.document.nodes, index)?;
        let mesh_from_node = mesh_from_parent * parent_from_node(node)?;
        if let Some(mesh) = node.mesh {
            require_rigid(node, &nth("mesh", &self.document.meshes, mesh)?.weights)?;
            self.add_mesh(mesh, mesh_from_node)?;
        }
        for child in &node.children {
            self.add_node(*child, mesh_from_node, depth + 1)?;
        }
        Ok(())
    }

    fn add_mesh(&mut self, index: usize, mesh_from_node: DAffine3) -> Result<(), String> {
        if !self.meshes.contains_key(&index) {
            let mut triangles = Triangles::default();
            for primitive in &nth("mesh", &self.document.meshes, index)?.primitives {
                self.add_primitive(primitive, &mut triangles)?;
            }
            self.meshes.insert(index, triangles.all);
        }
        self.triangles.add_placed(&self.meshes[&index], mesh_from_node)
    }

    fn add_primitive(&mut self, primitive: &Primitive, triangles: &mut Triangles) -> Result<(), String> {
        let mode = primitive.mode.unwrap_or(TRIANGLES);
        if mode < TRIANGLES {
            return Ok(());
        }
        let positions = primitive.attributes.position.ok_or("has a primitive with no `POSITION`")?;
        let corners = self.buffers.corners(positions, primitive.indices)?;
        match mode {
            TRIANGLES => triangles.add_list(&corners),
            TRIANGLE_STRIP => triangles.add_strip(&corners),
            TRIANGLE_FAN => triangles.add_fan(&corners),
            _ => Err(format!("has a primitive of the unknown mode {mode}")),
        }
    }
}

fn require_rigid(node: &Node, mesh_weights: &[f64]) -> Result<(), String> {
    let is_morphed = node.weights.iter().chain(mesh_weights).any(|weight| *weight != 0.0);
    if node.skin.is_some() || is_morphed {
        return Err("has a skin or a morph, but only rigid shapes are read".into());
    }
    if node.extensions.instancing.is_some() {
        return Err("uses the extension `EXT_mesh_gpu_instancing`; save it without that".into());
    }
    Ok(())
}

fn parent_from_node(node: &Node) -> Result<DAffine3, String> {
    if let Some(columns) = &node.matrix {
        return affine(DMat4::from_cols_array(columns));
    }
    let rotation = node.rotation.map_or(DVec4::W, DVec4::from).try_normalize().ok_or("has a `rotation` of length 0")?;
    let scale = node.scale.map_or(DVec3::ONE, DVec3::from);
    Ok(DAffine3::from_scale_rotation_translation(scale, DQuat::from_vec4(rotation), node.translation.into()))
}
