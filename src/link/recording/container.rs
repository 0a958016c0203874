//! Goes through the records of an MCAP file, as far as they are whole.
//!
//! The `mcap` crate parses each record. Its own readers unpack chunks with C libraries, and give nothing of a cut one.

use std::io::{BufReader, Read};
use std::path::Path;

use mcap::records::{Record, op};

use crate::source::has_extension;

/// For a record, and for a chunk once it is unpacked.
const MAX_BYTES: u64 = 256 << 20;

/// By its name, or else by its first bytes. A pipe is not looked into, which would use those up.
pub fn is_mcap(path: &Path) -> bool {
    let starts_so = || std::fs::File::open(path).is_ok_and(|mut file| starts_with_magic(&mut file));
    has_extension(path, "mcap") || path.is_file() && starts_so()
}

fn starts_with_magic(file: &mut impl Read) -> bool {
    let mut magic = [0; 8];
    file.read_exact(&mut magic).is_ok() && magic == mcap::MAGIC
}

/// A file as it is read, with what its last records say about all before them.
struct Tally<R> {
    file: R,
    checksum: crc32fast::Hasher,
    last_bytes: [u8; 8],
}

impl<R: Read> Read for Tally<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.checksum.update(&buffer[..count]);
        let new = count.min(8);
        self.last_bytes.rotate_left(new);
        self.last_bytes[8 - new..].copy_from_slice(&buffer[count - new..count]);
        Ok(count)
    }
}

/// Shows `visit` each schema, channel and message. Returns whether the file is whole.
pub fn each_record(file: impl Read, visit: &mut impl FnMut(Record) -> Result<(), String>) -> Result<bool, String> {
    let mut file = Tally { file, checksum: crc32fast::Hasher::new(), last_bytes: [0; 8] };
    if !starts_with_magic(&mut file) {
        return Err("it doesn't start as an MCAP file does".into());
    }
    let (mut body, mut inner, mut messages, mut has_all_data) = (Vec::new(), Vec::new(), 0_u64, false);
    let mut take = |opcode: u8, body: &[u8], messages: &mut u64| {
        *messages += u64::from(opcode == op::MESSAGE);
        if [op::SCHEMA, op::CHANNEL, op::MESSAGE].contains(&opcode) {
            visit(mcap::parse_record(opcode, body).map_err(|cause| format!("a record is damaged: {cause}"))?)?;
        }
        Ok::<_, String>(())
    };
    loop {
        let checksum = file.checksum.clone().finalize().to_le_bytes();
        match next_record(&mut file, &mut body)? {
            Some((op::CHUNK, is_whole)) => {
                let mut records = &unpack(&body, is_whole)?[..];
                while !records.is_empty() {
                    match next_record(&mut records, &mut inner)? {
                        Some((opcode, true)) => take(opcode, &inner, &mut messages)?,
                        _ if is_whole => return Err("a chunk is damaged: its records break off".into()),
                        _ => break,
                    }
                }
            }
            Some((op::DATA_END, true)) if body != [0; 4] && body != checksum => {
                return Err("it is damaged: its checksum is wrong".into());
            }
            Some((op::DATA_END, true)) => has_all_data = true,
            Some((op::STATISTICS, true)) if !body.starts_with(&messages.to_le_bytes()) => {
                return Err(format!("it is damaged: it has {messages} messages, and its summary has another count"));
            }
            Some((op::FOOTER, _)) => return require_end(file).map(|()| true),
            Some((op::MESSAGE, true)) if has_all_data => {
                return Err("it is damaged: a message comes after the end of its data".into());
            }
            // The summary repeats the schemas and channels.
            Some((opcode, true)) if !has_all_data => take(opcode, &body, &mut messages)?,
            Some(_) => {}
            None => break,
        }
    }
    std::io::copy(&mut file, &mut std::io::sink()).map_err(|cause| cause.to_string())?;
    if file.last_bytes == mcap::MAGIC && messages > 0 {
        return Err("it is damaged: it ends as a whole file does, but its records break off before".into());
    }
    Ok(has_all_data)
}

/// After the footer come the closing magic bytes, and at most the zeros of a file that was made too long.
fn require_end(rest: impl Read) -> Result<(), String> {
    for byte in BufReader::new(rest).bytes().skip(mcap::MAGIC.len()) {
        if byte.map_err(|cause| cause.to_string())? != 0 {
            return Err("more follows its end, as if two files had been joined".into());
        }
    }
    Ok(())
}

/// Reads a record's body, and returns its opcode and whether it is whole.
fn next_record(input: &mut impl Read, body: &mut Vec<u8>) -> Result<Option<(u8, bool)>, String> {
    let mut head = [0; 9];
    // A recorder that was killed may leave zeros, or a chunk whose length it had yet to fill in.
    if input.read_exact(&mut head).is_err() || head[0] == 0 {
        return Ok(None);
    }
    let [opcode, length @ ..] = head;
    let length = u64::from_le_bytes(length);
    if length > MAX_BYTES && (opcode, length) != (op::CHUNK, u64::MAX) {
        return Err("a record is larger than the limit of 256 MiB".into());
    }
    body.clear();
    input.take(length.min(MAX_BYTES)).read_to_end(body).map_err(|cause| cause.to_string())?;
    Ok(Some((opcode, body.len() as u64 == length)))
}

/// The records of a chunk. Of a cut one: as many bytes as can be had.
fn unpack(chunk: &[u8], is_whole: bool) -> Result<Vec<u8>, String> {
    let parts = || {
        // After the times of its first and last message.
        let (size, rest) = chunk.get(16..)?.split_first_chunk()?;
        let (checksum, rest) = rest.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let (compression, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        Some((u64::from_le_bytes(*size), u32::from_le_bytes(*checksum), compression, rest.get(8..)?))
    };
    let damaged = || "a chunk is damaged".to_owned();
    let Some((size, checksum, compression, packed)) = parts() else {
        return if is_whole { Err(damaged()) } else { Ok(Vec::new()) };
    };
    if is_whole && size > MAX_BYTES {
        return Err("a chunk is larger than the limit of 256 MiB".into());
    }
    let reader: Box<dyn Read> = match compression {
        b"" => Box::new(packed),
        b"lz4" => Box::new(lz4_flex::frame::FrameDecoder::new(packed)),
        b"zstd" => match ruzstd::decoding::StreamingDecoder::new(packed) {
            Ok(decoder) => Box::new(decoder),
            Err(_) => Box::new(std::io::empty()),
        },
        other => return Err(format!("the compression `{}` is not known", other.escape_ascii())),
    };
    let mut records = Vec::new();
    // What was read before an error stays, and a whole chunk is checked below.
    _ = reader.take(if is_whole { size + 1 } else { MAX_BYTES }).read_to_end(&mut records);
    let is_sound = records.len() as u64 == size && (checksum == 0 || crc32fast::hash(&records) == checksum);
    if is_whole && !is_sound { Err(damaged()) } else { Ok(records) }
}
