//! Finds the tags in a URDF's text, to check them and to point at them. The XML parser keeps no positions.

use crate::base::source::{Error, Source};

/// The tags outside comments, each with its angle brackets. This is rough, but enough to point at one and to bound
/// their depth.
pub fn tags(text: &str) -> impl Iterator<Item = &str> {
    Tags { rest: text }
}

struct Tags<'a> {
    rest: &'a str,
}

impl<'a> Iterator for Tags<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        loop {
            let start = self.rest.find('<')?;
            let from_start = &self.rest[start..];
            if let Some(comment) = from_start.strip_prefix("<!--") {
                let (_, after_comment) = comment.split_once("-->")?;
                self.rest = after_comment;
            } else {
                let (tag, after_tag) = from_start.split_at(tag_length(from_start)?);
                self.rest = after_tag;
                return Some(tag);
            }
        }
    }
}

/// Up to and including the first `>` outside quotes.
fn tag_length(text: &str) -> Option<usize> {
    let mut open_quote = None;
    for (position, character) in text.char_indices() {
        match (open_quote, character) {
            (None, '>') => return Some(position + 1),
            (None, '"' | '\'') => open_quote = Some(character),
            (Some(quote), _) if quote == character => open_quote = None,
            _ => {}
        }
    }
    None
}

pub fn error_at_robot(source: &Source, name: &str, message: String) -> Error {
    let tag = tags(source.text()).find(|tag| opens(tag, "robot", name));
    error_at(source, tag, message)
}

pub fn error_at_link(source: &Source, name: &str, message: String) -> Error {
    let tag = tags(source.text()).find(|tag| opens(tag, "link", name));
    error_at(source, tag, message)
}

/// The message is "joint `name`", and then `what`.
pub fn error_at_joint(source: &Source, name: &str, what: &str) -> Error {
    // A transmission names joints too, but gives them no type.
    let tag = tags(source.text()).find(|tag| opens(tag, "joint", name) && tag.contains("type"));
    error_at(source, tag, format!("joint `{name}` {what}"))
}

/// Whether the tag opens an `element` of this name.
fn opens(tag: &str, element: &str, name: &str) -> bool {
    tag[1..].starts_with(element)
        && (tag.contains(&format!("name=\"{name}\"")) || tag.contains(&format!("name='{name}'")))
}

/// Without a tag, the error is at the start of the file.
fn error_at(source: &Source, tag: Option<&str>, message: String) -> Error {
    source.error_in(tag.unwrap_or(&source.text()[..0]), message)
}
