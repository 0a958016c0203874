//! Reads positions and indices from glTF's buffers. A buffer is in the file itself, or in a file within its folder.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path};

use glam::Vec3;
use percent_encoding::percent_decode_str;

use super::gltf_file::{Accessor, Document, nth};
use super::triangles::MAX_TRIANGLES;
use super::{MAX_MEBIBYTES, read_bytes};

pub struct Buffers<'a> {
    document: &'a Document,
    /// A GLB's own buffer.
    binary: Option<&'a [u8]>,
    folder: &'a Path,
    /// By index. Only those that hold a shape are read.
    loaded: HashMap<usize, Cow<'a, [u8]>>,
    loaded_bytes: u64,
}

impl<'a> Buffers<'a> {
    /// `path` is the document's file.
    pub fn new(document: &'a Document, binary: Option<&'a [u8]>, path: &'a Path) -> Self {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Self { document, binary, folder, loaded: HashMap::new(), loaded_bytes: 0 }
    }

    /// A primitive's corners in order, from the numbers of its accessors.
    pub fn corners(&mut self, positions: usize, indices: Option<usize>) -> Result<Vec<Vec3>, String> {
        let positions = nth("accessor", &self.document.accessors, positions)?;
        let Some(indices) = indices else {
            let items = self.items(positions, "VEC3", 3)?;
            return (0..positions.count).map(|index| items.point(index)).collect();
        };
        let accessor = nth("accessor", &self.document.accessors, indices)?;
        let items = self.items(accessor, "SCALAR", 1)?;
        let indices: Vec<usize> = (0..accessor.count).map(|index| items.index(index)).collect::<Result<_, _>>()?;
        let items = self.items(positions, "VEC3", 3)?;
        indices.into_iter().map(|index| items.point(index)).collect()
    }

    /// An item of this `kind` has this many `components`.
    fn items(&mut self, accessor: &Accessor, kind: &str, components: usize) -> Result<Items<'_>, String> {
        if accessor.kind != kind {
            return Err(format!("has a `{:.20}` in the place of a `{kind}`", accessor.kind));
        }
        if accessor.count > 3 * MAX_TRIANGLES {
            return Err(format!("has more than the limit of {MAX_TRIANGLES} triangles"));
        }
        let (Some(view), None) = (accessor.buffer_view, accessor.sparse) else {
            return Err("has a sparse or compressed accessor; save it without that".into());
        };
        let view = nth("buffer view", &self.document.buffer_views, view)?;
        let component = NumberType::from_code(accessor.component_type)?;
        let size = components * component.bytes();
        let stride = view.byte_stride.unwrap_or(size);
        let in_view = self.buffer(view.buffer)?.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        let bytes = in_view.and_then(|bytes| bytes.get(accessor.byte_offset..));
        let needed = stride.saturating_mul(accessor.count.saturating_sub(1)).saturating_add(size);
        match bytes {
            Some(bytes) if stride >= size && needed <= bytes.len() => {
                Ok(Items { bytes, stride, count: accessor.count, component, is_normalized: accessor.normalized })
            }
            _ => Err("has an accessor that doesn't fit its buffer".into()),
        }
    }

    fn buffer(&mut self, index: usize) -> Result<&[u8], String> {
        if !self.loaded.contains_key(&index) {
            let bytes = match &nth("buffer", &self.document.buffers, index)?.uri {
                Some(uri) => Cow::Owned(read_uri(uri, self.folder)?),
                None => Cow::Borrowed(self.binary.ok_or("has a buffer with no data")?),
            };
            self.loaded_bytes += bytes.len() as u64;
            if self.loaded_bytes > MAX_MEBIBYTES << 20 {
                return Err(format!("has buffers larger than the limit of {MAX_MEBIBYTES} MiB"));
            }
            self.loaded.insert(index, bytes);
        }
        Ok(&self.loaded[&index])
    }
}

fn read_uri(uri: &str, folder: &Path) -> Result<Vec<u8>, String> {
    if let Some(data) = uri.strip_prefix("data:") {
        let (_, encoded) = data.split_once(";base64,").ok_or("has a buffer that is not in base64")?;
        let decoded = data_encoding::BASE64_NOPAD.decode(encoded.trim_end_matches('=').as_bytes());
        return decoded.map_err(|cause| format!("has a damaged buffer: {cause}"));
    }
    let refused = |what: &str| format!("has the buffer `{uri:.200}`, which {what}");
    let outside = || refused("is not a file within its folder");
    let name = percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
    let stays_within =
        Path::new(&name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    if name.contains(':') || !stays_within {
        return Err(outside());
    }
    // A symbolic link could still lead out.
    let real = |path: &Path| fs::canonicalize(path).map_err(|cause| refused(&format!("cannot be read: {cause}")));
    let path = real(&folder.join(name))?;
    if !path.starts_with(real(folder)?) {
        return Err(outside());
    }
    read_bytes(&path).map_err(|what| refused(&what))
}

/// An accessor's data, which is known to hold `count` items.
struct Items<'a> {
    bytes: &'a [u8],
    stride: usize,
    count: usize,
    component: NumberType,
    /// Whole numbers stand for shares of their greatest value.
    is_normalized: bool,
}

impl Items<'_> {
    fn point(&self, index: usize) -> Result<Vec3, String> {
        if index >= self.count {
            return Err(format!("names the vertex {index}, which is not there"));
        }
        let coordinates = [0, 1, 2].map(|axis| {
            let value = self.component.read(&self.bytes[index * self.stride + axis * self.component.bytes()..]);
            if self.is_normalized { self.component.normalize(value) as f32 } else { value as f32 }
        });
        Ok(coordinates.into())
    }

    fn index(&self, index: usize) -> Result<usize, String> {
        if !matches!(self.component, NumberType::U8 | NumberType::U16 | NumberType::U32) {
            return Err("has indices that are not unsigned whole numbers".into());
        }
        Ok(self.component.read(&self.bytes[index * self.stride..]) as usize)
    }
}

#[derive(Clone, Copy)]
enum NumberType {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl NumberType {
    fn from_code(code: u32) -> Result<Self, String> {
        match code {
            5120 => Ok(Self::I8),
            5121 => Ok(Self::U8),
            5122 => Ok(Self::I16),
            5123 => Ok(Self::U16),
            5125 => Ok(Self::U32),
            5126 => Ok(Self::F32),
            _ => Err(format!("has the unknown `componentType` {code}")),
        }
    }

    fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// The number that `bytes` start with.
    fn read(self, bytes: &[u8]) -> f64 {
        match self {
            Self::I8 => bytes[0].cast_signed().into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U32 => u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
            Self::F32 => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        }
    }

    fn normalize(self, value: f64) -> f64 {
        match self {
            Self::I8 => (value / f64::from(i8::MAX)).max(-1.0),
            Self::U8 => value / f64::from(u8::MAX),
            Self::I16 => (value / f64::from(i16::MAX)).max(-1.0),
            Self::U16 => value / f64::from(u16::MAX),
            Self::U32 | Self::F32 => value,
        }
    }
}
