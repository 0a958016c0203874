//! Refuses the markup that the URDF parser would pass over in silence, so that a part would be lost or misplaced.

use super::xml::tags;
use crate::source::{Result, Source};

/// The elements that place and size a part, each with its attributes. Where one is missing, any other could be meant as it.
const ATTRIBUTES: [(&str, &[&str]); 3] =
    [("origin", &["xyz", "rpy"]), ("axis", &["xyz"]), ("mesh", &["filename", "scale"])];
const QUATERNION: &str = "quat_xyzw";
const VECTORS: [&str; 4] = ["xyz", "rpy", "scale", "size"];
/// Elements, each with those in it that count, and that the parser does without if they are misspelt.
const OPTIONAL: [(&str, &[&str]); 4] = [
    ("link", &["collision", "inertial"]),
    ("joint", &["origin", "axis", "mimic"]),
    ("collision", &["origin"]),
    ("visual", &["origin"]),
];
/// The elements within which those are read.
const READ: [&str; 6] = ["robot", "link", "joint", "collision", "visual", "geometry"];

struct Open<'a> {
    name: &'a str,
    children: usize,
}

pub fn check(source: &Source) -> Result<()> {
    let mut open: Vec<Open> = Vec::new();
    let mut has_quaternions = false;
    for tag in tags(source.text()).filter(|tag| !tag.starts_with("<?") && !tag.starts_with("<!")) {
        if tag.starts_with("</") {
            open.pop();
            continue;
        }
        let inside = tag.trim_start_matches('<').trim_end_matches(['>', '/']);
        let (name, rest) = inside.split_once(char::is_whitespace).unwrap_or((inside, ""));
        let attributes = attributes(rest);
        if open.is_empty() {
            has_quaternions = attributes.iter().any(|(key, version)| *key == "version" && is_1_1_or_later(version));
        }
        // Simulators and controllers have elements of their own, with the same names in them.
        let is_read = open.iter().all(|outer| READ.contains(&outer.name));
        if let Some(parent) = open.last_mut().filter(|_| is_read) {
            parent.children += 1;
            let fault = misplaced(name, parent).or_else(|| misread_attribute(name, &attributes, has_quaternions));
            if let Some(message) = fault {
                return Err(source.error_in(tag, message));
            }
        }
        if !tag.ends_with("/>") {
            open.push(Open { name, children: 0 });
        }
    }
    Ok(())
}

fn misplaced(name: &str, parent: &Open) -> Option<String> {
    if parent.name == "geometry" && parent.children > 1 {
        return Some("a `geometry` holds one shape; give this one a `collision` of its own".into());
    }
    if parent.name == "robot" && name == "collision" || parent.name == "link" && name == "geometry" {
        return Some(format!("`{name}` is not read directly within a `{}`", parent.name));
    }
    let is_misspelling =
        |known: &&&str| **known != name && strsim::damerau_levenshtein(known, &name.to_lowercase()) <= 1;
    let (_, children) = OPTIONAL.iter().find(|(outer, _)| *outer == parent.name)?;
    let meant = children.iter().filter(|known| known.len().abs_diff(name.len()) <= 1).find(is_misspelling)?;
    Some(format!("`{name}` would be passed over; did you mean `{meant}`?"))
}

fn misread_attribute(element: &str, attributes: &[(&str, &str)], has_quaternions: bool) -> Option<String> {
    let known = ATTRIBUTES.iter().find(|(name, _)| *name == element).map_or(&[][..], |(_, known)| known);
    let lacks_one = known.iter().any(|known| attributes.iter().all(|(key, _)| key != known));
    for (key, value) in attributes {
        // A name with a colon belongs to another program.
        if lacks_one && !known.contains(key) && *key != QUATERNION && !key.contains(':') {
            return Some(format!("`{key}` would be passed over: `{element}` has only `{}`", known.join("`, `")));
        }
        if *key == QUATERNION && !has_quaternions {
            return Some("`quat_xyzw` would be passed over: it needs `version=\"1.1\"` on the `robot`".into());
        }
        let is_vector = VECTORS.contains(key) && (known.contains(key) || element == "box");
        if is_vector && !value.split_whitespace().all(|word| word.parse().is_ok_and(f64::is_finite)) {
            return Some(format!("`{key}` must be three numbers, not `{value}`"));
        }
    }
    None
}

fn is_1_1_or_later(version: &str) -> bool {
    let Some((major, minor)) = version.trim().split_once('.') else { return false };
    major.parse::<u32>().ok().zip(minor.parse::<u32>().ok()).is_some_and(|version| version >= (1, 1))
}

/// Each name and value of `a="1" b='2'`.
fn attributes(mut text: &str) -> Vec<(&str, &str)> {
    let mut found = Vec::new();
    while let Some((key, rest)) = text.split_once('=') {
        let rest = rest.trim_start();
        let Some(quote) = rest.chars().next().filter(|first| ['"', '\''].contains(first)) else { break };
        let Some((value, after)) = rest[1..].split_once(quote) else { break };
        found.push((key.trim(), value));
        text = after;
    }
    found
}
