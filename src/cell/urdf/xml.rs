//! Parses a URDF's text, once it is known that the parser can't be overwhelmed by it or misread it.

use super::markup;
use super::tags::tags;
use crate::base::source::{Error, Result, Source};

/// The XML parser recurses.
const MAX_DEPTH: usize = 64;

pub fn parse(source: &Source) -> Result<urdf_rs::Robot> {
    require_expanded_and_shallow(source)?;
    markup::check(source)?;
    urdf_rs::read_from_string(source.text())
        .map_err(|cause| Error::new(format!("{} is not a URDF: {cause}", source.name())))
}

fn require_expanded_and_shallow(source: &Source) -> Result<()> {
    let mut depth = 0_usize;
    for tag in tags(source.text()) {
        if tag.starts_with("<xacro:") {
            let help = "expand it with `xacro` first".to_owned();
            return Err(source.error_in(tag, "this is a xacro template").with_help(help));
        }
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with("/>") && !tag.starts_with("<?") {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Err(source.error_in(tag, format!("elements are nested more than {MAX_DEPTH} deep")));
        }
    }
    Ok(())
}
