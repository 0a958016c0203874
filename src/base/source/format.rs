//! The version that each stored file begins with.

use serde::{Deserialize, Serialize};

use super::outline::{TokenKind, tokens};
use super::text::{Source, sha256};

/// The `format` field of a RON file. Reading it refuses the versions that this build doesn't know.
///
/// Only cells differ between the formats. In every other kind of file, both numbers mean the same.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "u32")]
pub struct Format;

/// The `format` field of a JSON file.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct JsonFormat;

impl Format {
    pub const CURRENT: u32 = 2;
}

impl JsonFormat {
    const CURRENT: u32 = 1;
}

impl TryFrom<u32> for Format {
    type Error = String;
    fn try_from(version: u32) -> Result<Self, String> {
        require_known(version, Self::CURRENT).map(|()| Self)
    }
}

impl TryFrom<u32> for JsonFormat {
    type Error = String;
    fn try_from(version: u32) -> Result<Self, String> {
        require_known(version, Self::CURRENT).map(|()| Self)
    }
}

impl From<JsonFormat> for u32 {
    fn from(_: JsonFormat) -> Self {
        JsonFormat::CURRENT
    }
}

fn require_known(version: u32, newest: u32) -> Result<(), String> {
    if version == 0 {
        Err("there is no format 0: formats count from 1".into())
    } else if version > newest {
        Err(format!("format {version} needs a newer cobotwin: this one reads up to format {newest}"))
    } else {
        Ok(())
    }
}

/// The `format` of a RON text, and the slice that writes it. It is found even where the rest is malformed.
pub fn format_number(text: &str) -> Option<(u32, &str)> {
    let mut depth = 0;
    let mut tokens = tokens(text).filter(|token| !token.is_trivia());
    while let Some(token) = tokens.next() {
        match token.kind {
            TokenKind::Open => depth += 1,
            TokenKind::Close => depth -= 1,
            TokenKind::Word if depth == 1 && token.text == "format" => {
                let written = tokens.nth(1)?.text;
                return Some((ron::from_str(written).ok()?, written));
            }
            _ => {}
        }
    }
    None
}

impl Source {
    /// This text with another `format`, if it has one.
    pub fn with_format(&self, version: u32) -> Option<String> {
        let (_, written) = format_number(self.text())?;
        let span = self.span_of(written);
        let mut text = self.text().to_owned();
        text.replace_range(span.start..span.end, &version.to_string());
        Some(text)
    }

    /// Whether this is the text that had that hash. An upgrade that changed nothing but the `format` doesn't count.
    pub fn has_hash(&self, hash: &str) -> bool {
        let mut in_each_format = (1..=Format::CURRENT).filter_map(|version| self.with_format(version));
        self.sha256() == hash || in_each_format.any(|text| sha256(&text) == hash)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_outermost_format_counts() {
        let text = "// format: 7\nCell(name: \"format: 8\", robot: (format: 9), format /* old */ : 1, broken";
        assert_eq!(format_number(text), Some((1, "1")));
        assert_eq!(format_number("const int format = 1;"), None);
    }

    #[test]
    fn a_hash_survives_a_new_format_number_and_nothing_else() {
        let hash = sha256("Project(format: 1, cell: \"a\")");
        assert!(Source::new("", "Project(format: 2, cell: \"a\")").has_hash(&hash));
        assert!(!Source::new("", "Project(format: 2, cell: \"b\")").has_hash(&hash));
    }
}
