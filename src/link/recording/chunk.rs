//! Unpacks a chunk of an MCAP file, which holds other records and may be compressed.

use std::io::Read;

/// For a record, and for a chunk once it is unpacked.
pub const MAX_BYTES: u64 = 256 << 20;

/// The records of a whole chunk, checked against its size and its checksum.
pub fn unpack(body: &[u8]) -> Result<Vec<u8>, String> {
    const DAMAGED: &str = "a chunk is damaged";
    let chunk = Chunk::parse(body).ok_or(DAMAGED)?;
    if chunk.unpacked_size > MAX_BYTES {
        return Err("a chunk is larger than the limit of 256 MiB".into());
    }
    // One byte more shows a chunk that is longer than it says.
    let records = chunk.decompress(chunk.unpacked_size + 1)?;
    if records.len() as u64 != chunk.unpacked_size {
        return Err(DAMAGED.into());
    }
    if chunk.checksum != 0 && crc32fast::hash(&records) != chunk.checksum {
        return Err(DAMAGED.into());
    }
    Ok(records)
}

/// As many bytes as can be had of the records of a chunk that is cut off.
pub fn salvage(body: &[u8]) -> Result<Vec<u8>, String> {
    match Chunk::parse(body) {
        Some(chunk) => chunk.decompress(MAX_BYTES),
        None => Ok(Vec::new()),
    }
}

struct Chunk<'a> {
    unpacked_size: u64,
    /// The CRC-32 of the unpacked records, or 0 if there is none.
    checksum: u32,
    compression: &'a [u8],
    packed: &'a [u8],
}

impl<'a> Chunk<'a> {
    fn parse(body: &'a [u8]) -> Option<Self> {
        let (_first_and_last_time, rest) = body.split_first_chunk::<16>()?;
        let (unpacked_size, rest) = rest.split_first_chunk()?;
        let (checksum, rest) = rest.split_first_chunk()?;
        let (name_length, rest) = rest.split_first_chunk()?;
        let (compression, rest) = rest.split_at_checked(u32::from_le_bytes(*name_length) as usize)?;
        let (_packed_size, packed) = rest.split_first_chunk::<8>()?;
        Some(Self {
            unpacked_size: u64::from_le_bytes(*unpacked_size),
            checksum: u32::from_le_bytes(*checksum),
            compression,
            packed,
        })
    }

    /// Up to `limit` bytes. If the packed data is damaged, what came before the damage is kept.
    fn decompress(&self, limit: u64) -> Result<Vec<u8>, String> {
        let reader: Box<dyn Read> = match self.compression {
            b"" => Box::new(self.packed),
            b"lz4" => Box::new(lz4_flex::frame::FrameDecoder::new(self.packed)),
            b"zstd" => match ruzstd::decoding::StreamingDecoder::new(self.packed) {
                Ok(decoder) => Box::new(decoder),
                Err(_) => return Ok(Vec::new()),
            },
            other => return Err(format!("the compression `{}` is not known", other.escape_ascii())),
        };
        let mut records = Vec::new();
        _ = reader.take(limit).read_to_end(&mut records);
        Ok(records)
    }
}
