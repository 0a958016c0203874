//! A file's text: how it is decoded, and how a place in it becomes an error.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::error::{Diagnostic, Error, Result, Span};

/// The largest files that are read, in MiB: those that people write, and those that programs do.
const MAX_TYPED: u64 = 32;
const MAX_DATA: u64 = 1024;

/// A decoded text with the name that errors call it by. Lines end in `\n`.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    /// Of a text that was made from another, which its errors then point into.
    derivation: Option<Derivation>,
}

#[derive(Debug)]
pub(super) struct Derivation {
    pub original: Arc<Source>,
    /// In the order of the derived text.
    pub copies: Vec<Copied>,
}

/// A stretch of a derived text that is the same as one of the original.
#[derive(Clone, Copy, Debug)]
pub(super) struct Copied {
    pub start: usize,
    pub original: Span,
}

impl Derivation {
    /// What was written anew is blamed on the end of the copy before it.
    fn original_span(&self, span: Span) -> Span {
        let earlier = &self.copies[..self.copies.partition_point(|copy| copy.start <= span.start)];
        let Some(copy) = earlier.last() else { return Span::default() };
        let start = copy.original.start + (span.start - copy.start);
        let end = start + span.end.saturating_sub(span.start);
        Span::new(start.min(copy.original.end), end.min(copy.original.end))
    }
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { name: name.into(), text, derivation: None }
    }

    pub(super) fn derived(text: String, derivation: Derivation) -> Self {
        Self { name: derivation.original.name.clone(), text, derivation: Some(derivation) }
    }

    /// Reads a cell, a model or the like. Pasting brings no-break spaces into those, which count as plain ones.
    pub fn read(path: &Path) -> Result<Self> {
        Self::read_up_to(path, MAX_TYPED).map(|source| Self { text: source.text.replace('\u{a0}', " "), ..source })
    }

    /// Reads a log, a policy or the like.
    pub fn read_data(path: &Path) -> Result<Self> {
        Self::read_up_to(path, MAX_DATA)
    }

    fn read_up_to(path: &Path, mebibytes: u64) -> Result<Self> {
        let name = path.display().to_string();
        tracing::debug!(file = name, "reading");
        match read_bytes(path, mebibytes << 20).map_err(|cause| Error::io("read", path, &cause))? {
            Some(bytes) => Self::decode(name, bytes),
            None => Err(Error::new(format!("{name} is larger than the limit of {mebibytes} MiB"))),
        }
    }

    pub fn decode(name: String, bytes: Vec<u8>) -> Result<Self> {
        let text = decode(bytes);
        if text.contains('\0') {
            return Err(Error::new(format!("{name} is not a text file")));
        }
        Ok(Self::new(name, text))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The hash of the decoded text, so that encoding and line endings don't count as a change.
    pub fn sha256(&self) -> String {
        sha256(&self.text)
    }

    pub fn parse_json<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(&self.text).map_err(|error| {
            let line = self.text.lines().nth(error.line().saturating_sub(1)).unwrap_or(&self.text[self.text.len()..]);
            let message = error.to_string();
            self.error_in(line.trim(), message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause))
        })
    }

    /// Where `part`, a slice of this text, lies in it.
    pub fn span_of(&self, part: &str) -> Span {
        self.span_at(part.as_ptr().addr(), part.len())
    }

    pub(super) fn span_at(&self, address: usize, length: usize) -> Span {
        let start = address.saturating_sub(self.text.as_ptr().addr()).min(self.text.len());
        Span::new(start, start + length)
    }

    /// An error about `part`, a slice of this text.
    pub fn error_in(&self, part: &str, message: impl Into<String>) -> Error {
        self.error(Diagnostic::new(self.span_of(part), message))
    }

    /// Places a diagnostic whose span counts from the start of this text.
    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        match &self.derivation {
            Some(derivation) => {
                let span = derivation.original_span(diagnostic.span);
                derivation.original.error(Diagnostic { span, ..diagnostic })
            }
            None => Error::in_text(&self.name, &self.text, diagnostic),
        }
    }
}

/// None if the file has more than `limit` bytes. A pipe has no length, so the reading is limited too.
fn read_bytes(path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > limit {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize + 1)?;
    file.take(limit + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

/// In hexadecimal digits.
pub fn sha256(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// UTF-8 or UTF-16, with or without a byte-order mark; anything else is read as Windows-1252.
fn decode(bytes: Vec<u8>) -> String {
    let marked = encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let encoding = marked.or(match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    });
    match encoding {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "Tür, 1\n";
        let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| {
            format!("{mark}{text}").encode_utf16().flat_map(to_bytes).collect::<Vec<_>>()
        };
        for bytes in [
            text.as_bytes().to_vec(),
            format!("\u{feff}{text}").into_bytes(),
            b"T\xfcr, 1\n".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
            utf16(u16::to_le_bytes, ""),
            utf16(u16::to_be_bytes, ""),
        ] {
            assert_eq!(decode(bytes), text);
        }
    }

    #[test]
    fn line_endings_do_not_change_the_hash() {
        let hash = |text| Source::new("", text).sha256();
        assert_eq!(hash("a\r\nb\r"), hash("a\nb\n"));
        assert_ne!(hash("a\nb\n"), hash("a\nc\n"));
    }
}
