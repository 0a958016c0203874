//! Parses a URDF's text, and points at places in it.

use super::markup;
use crate::source::{Error, Result, Source};

/// The XML parser recurses.
const MAX_DEPTH: usize = 64;

pub fn parse(source: &Source) -> Result<urdf_rs::Robot> {
    let text = source.text();
    let mut depth = 0_usize;
    for tag in tags(text) {
        if tag.starts_with("<xacro:") {
            return Err(source
                .error_in(tag, "this is a xacro template")
                .with_help("expand it with `xacro` first".to_owned()));
        }
        depth = if tag.starts_with("</") {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag.ends_with("/>") && !tag.starts_with("<?"))
        };
        if depth > MAX_DEPTH {
            return Err(source.error_in(tag, format!("elements are nested more than {MAX_DEPTH} deep")));
        }
    }
    markup::check(source)?;
    urdf_rs::read_from_string(text).map_err(|cause| Error::new(format!("{} is not a URDF: {cause}", source.name())))
}

/// The tags outside comments, roughly: enough to point at one, and to bound their depth.
pub fn tags(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = &rest[rest.find('<')?..];
            if let Some(comment) = rest.strip_prefix("<!--") {
                rest = comment.split_once("-->")?.1;
                continue;
            }
            let mut quote = None;
            let end = rest.find(|c| {
                if quote == Some(c) || quote.is_none() && (c == '"' || c == '\'') {
                    quote = quote.xor(Some(c));
                }
                quote.is_none() && c == '>'
            })?;
            let tag;
            (tag, rest) = rest.split_at(end + 1);
            return Some(tag);
        }
    })
}

/// An error at the `element` that has this name. The XML parser keeps no positions.
pub fn error_at_name(source: &Source, element: &str, name: &str, message: String) -> Error {
    let is_it = |tag: &&str| {
        tag[1..].starts_with(element)
            && ['"', '\''].iter().any(|quote| tag.contains(&format!("name={quote}{name}{quote}")))
            // A transmission names joints too.
            && (element != "joint" || tag.contains("type"))
    };
    source.error_in(tags(source.text()).find(is_it).unwrap_or(&source.text()[..0]), message)
}
