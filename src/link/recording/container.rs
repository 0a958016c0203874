//! Goes through the records of an MCAP file, as far as they are whole.
//!
//! The `mcap` crate parses each record. Its own readers unpack chunks with C libraries, and give nothing of a cut one.

use std::io::{BufReader, Read};
use std::path::Path;

use mcap::records::{Record, op};

use super::chunk::{self, MAX_BYTES};
use crate::base::source::has_extension;

/// Whether a file or a record is all there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Completeness {
    Whole,
    CutOff,
}

/// By its name, or else by its first bytes. A pipe is not looked into, which would use those up.
pub fn is_mcap(path: &Path) -> bool {
    if has_extension(path, "mcap") {
        return true;
    }
    path.is_file() && std::fs::File::open(path).is_ok_and(|mut file| starts_with_magic(&mut file))
}

/// Shows `visit` each schema, channel and message. A file that is cut off is read as far as it goes, and one that is
/// damaged is refused.
pub fn each_record(file: impl Read, visit: impl FnMut(Record) -> Result<(), String>) -> Result<Completeness, String> {
    let mut file = WatchedFile { file, hasher: crc32fast::Hasher::new(), last_bytes: [0; 8] };
    if !starts_with_magic(&mut file) {
        return Err("it doesn't start as an MCAP file does".into());
    }
    let mut walk = Walk { visit, messages: 0, has_data_ended: false };
    let mut body = Vec::new();
    loop {
        let checksum_so_far = file.checksum();
        let Some(Head { opcode, completeness }) = next_record(&mut file, &mut body)? else { break };
        if opcode == op::FOOTER {
            require_end(file)?;
            return Ok(Completeness::Whole);
        } else if opcode == op::CHUNK {
            walk.chunk(&body, completeness)?;
        } else if completeness == Completeness::Whole {
            walk.whole_record(opcode, &body, checksum_so_far)?;
        }
    }

    // The records have ended without a footer.
    std::io::copy(&mut file, &mut std::io::sink()).map_err(|cause| cause.to_string())?;
    if file.last_bytes == mcap::MAGIC && walk.messages > 0 {
        return Err("it is damaged: it ends as a whole file does, but its records break off before".into());
    }
    Ok(if walk.has_data_ended { Completeness::Whole } else { Completeness::CutOff })
}

fn starts_with_magic(file: &mut impl Read) -> bool {
    let mut magic = [0; 8];
    file.read_exact(&mut magic).is_ok() && magic == mcap::MAGIC
}

/// What is known of the records so far.
struct Walk<F> {
    visit: F,
    messages: u64,
    /// Only the summary is left, which repeats the schemas and channels.
    has_data_ended: bool,
}

impl<F: FnMut(Record) -> Result<(), String>> Walk<F> {
    /// Takes a record outside the chunks. `checksum` is that of all the file before it.
    fn whole_record(&mut self, opcode: u8, body: &[u8], checksum: u32) -> Result<(), String> {
        match opcode {
            op::DATA_END => {
                let has_checksum = body != [0; 4];
                if has_checksum && body != checksum.to_le_bytes() {
                    return Err("it is damaged: its checksum is wrong".into());
                }
                self.has_data_ended = true;
                Ok(())
            }
            op::STATISTICS if !body.starts_with(&self.messages.to_le_bytes()) => {
                Err(format!("it is damaged: it has {} messages, and its summary has another count", self.messages))
            }
            op::MESSAGE if self.has_data_ended => {
                Err("it is damaged: a message comes after the end of its data".into())
            }
            _ if self.has_data_ended => Ok(()),
            _ => self.data_record(opcode, body),
        }
    }

    fn chunk(&mut self, body: &[u8], completeness: Completeness) -> Result<(), String> {
        let records = match completeness {
            Completeness::Whole => chunk::unpack(body)?,
            Completeness::CutOff => chunk::salvage(body)?,
        };
        let mut unread = records.as_slice();
        let mut inner_body = Vec::new();
        while !unread.is_empty() {
            match next_record(&mut unread, &mut inner_body)? {
                Some(Head { opcode, completeness: Completeness::Whole }) => self.data_record(opcode, &inner_body)?,
                _ if completeness == Completeness::Whole => {
                    return Err("a chunk is damaged: its records break off".into());
                }
                _ => break,
            }
        }
        Ok(())
    }

    /// Passes on a schema, a channel or a message, and passes over any other record.
    fn data_record(&mut self, opcode: u8, body: &[u8]) -> Result<(), String> {
        if ![op::SCHEMA, op::CHANNEL, op::MESSAGE].contains(&opcode) {
            return Ok(());
        }
        if opcode == op::MESSAGE {
            self.messages += 1;
        }
        let record = mcap::parse_record(opcode, body).map_err(|cause| format!("a record is damaged: {cause}"))?;
        (self.visit)(record)
    }
}

/// What is known of a record besides its body.
struct Head {
    opcode: u8,
    completeness: Completeness,
}

/// Reads the next record's body into `body`. None at the end of the records.
fn next_record(input: &mut impl Read, body: &mut Vec<u8>) -> Result<Option<Head>, String> {
    let mut head = [0; 9];
    if input.read_exact(&mut head).is_err() {
        return Ok(None);
    }
    let [opcode, length @ ..] = head;
    let length = u64::from_le_bytes(length);
    // A recorder that was killed may leave zeros, or a chunk whose length it had yet to fill in.
    if opcode == 0 {
        return Ok(None);
    }
    let is_unfinished_chunk = opcode == op::CHUNK && length == u64::MAX;
    if length > MAX_BYTES && !is_unfinished_chunk {
        return Err("a record is larger than the limit of 256 MiB".into());
    }
    body.clear();
    input.take(length.min(MAX_BYTES)).read_to_end(body).map_err(|cause| cause.to_string())?;
    let completeness = if body.len() as u64 == length { Completeness::Whole } else { Completeness::CutOff };
    Ok(Some(Head { opcode, completeness }))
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

/// A file that keeps track of what has been read from it, so that its last records can be checked against that.
struct WatchedFile<R> {
    file: R,
    hasher: crc32fast::Hasher,
    last_bytes: [u8; 8],
}

impl<R> WatchedFile<R> {
    /// The CRC-32 of all that has been read.
    fn checksum(&self) -> u32 {
        self.hasher.clone().finalize()
    }
}

impl<R: Read> Read for WatchedFile<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        // The newest bytes push the oldest out at the front.
        let newest = &buffer[count.saturating_sub(8)..count];
        self.last_bytes.rotate_left(newest.len());
        self.last_bytes[8 - newest.len()..].copy_from_slice(newest);
        Ok(count)
    }
}
