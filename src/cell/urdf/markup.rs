//! Refuses the markup that the URDF parser would pass over in silence, so that a part would be lost or misplaced.

use super::tags::tags;
use crate::base::source::{Result, Source};

/// The elements whose children the parser reads.
const READ: [&str; 6] = ["robot", "link", "joint", "collision", "visual", "geometry"];
/// The attributes that hold three numbers.
const VECTORS: [&str; 4] = ["xyz", "rpy", "scale", "size"];
/// The attribute that can give a rotation from version 1.1 on.
const QUATERNION: &str = "quat_xyzw";

/// An element that has been opened, and not yet closed.
struct OpenElement<'a> {
    name: &'a str,
    /// So far.
    children: usize,
}

struct Attribute<'a> {
    key: &'a str,
    value: &'a str,
}

pub fn check(source: &Source) -> Result<()> {
    let mut open: Vec<OpenElement> = Vec::new();
    let mut allows_quaternions = false;
    for tag in tags(source.text()) {
        if tag.starts_with("<?") || tag.starts_with("<!") {
            continue;
        }
        if tag.starts_with("</") {
            open.pop();
            continue;
        }
        let inside = tag.trim_start_matches('<').trim_end_matches(['>', '/']);
        let (name, rest) = inside.split_once(char::is_whitespace).unwrap_or((inside, ""));
        let attributes = parse_attributes(rest);
        if open.is_empty() {
            allows_quaternions = attributes.iter().any(is_version_1_1_or_later);
        }
        // Simulators and controllers have elements of their own, with the same names in them.
        let is_read = open.iter().all(|outer| READ.contains(&outer.name));
        if is_read && let Some(parent) = open.last_mut() {
            parent.children += 1;
            check_element(name, parent).map_err(|message| source.error_in(tag, message))?;
            check_attributes(name, &attributes, allows_quaternions).map_err(|message| source.error_in(tag, message))?;
        }
        if !tag.ends_with("/>") {
            open.push(OpenElement { name, children: 0 });
        }
    }
    Ok(())
}

/// Refuses an element that is misplaced or misspelt.
fn check_element(name: &str, parent: &OpenElement) -> Result<(), String> {
    if parent.name == "geometry" && parent.children > 1 {
        return Err("a `geometry` holds one shape; give this one a `collision` of its own".into());
    }
    if matches!((parent.name, name), ("robot", "collision") | ("link", "geometry")) {
        return Err(format!("`{name}` is not read directly within a `{}`", parent.name));
    }
    for meant in optional_children(parent.name) {
        if is_misspelling(name, meant) {
            return Err(format!("`{name}` would be passed over; did you mean `{meant}`?"));
        }
    }
    Ok(())
}

/// The children that matter, and that the parser does without if they are misspelt.
fn optional_children(element: &str) -> &'static [&'static str] {
    match element {
        "link" => &["collision", "inertial"],
        "joint" => &["origin", "axis", "mimic"],
        "collision" | "visual" => &["origin"],
        _ => &[],
    }
}

/// Whether `name` differs from `meant` in letter case, or by one slip of the keyboard.
fn is_misspelling(name: &str, meant: &str) -> bool {
    name != meant
        && name.len().abs_diff(meant.len()) <= 1
        && strsim::damerau_levenshtein(meant, &name.to_lowercase()) <= 1
}

fn check_attributes(element: &str, attributes: &[Attribute], allows_quaternions: bool) -> Result<(), String> {
    let known = known_attributes(element);
    // Where a known attribute is missing, any other could be meant as it.
    let has_all_known = known.iter().all(|key| attributes.iter().any(|attribute| attribute.key == *key));
    for Attribute { key, value } in attributes {
        // A name with a colon belongs to another program.
        let is_unknown = !known.contains(key) && *key != QUATERNION && !key.contains(':');
        if is_unknown && !has_all_known {
            return Err(format!("`{key}` would be passed over: `{element}` has only `{}`", known.join("`, `")));
        }
        if *key == QUATERNION && !allows_quaternions {
            return Err("`quat_xyzw` would be passed over: it needs `version=\"1.1\"` on the `robot`".into());
        }
        let is_vector = VECTORS.contains(key) && (known.contains(key) || element == "box");
        if is_vector && !value.split_whitespace().all(|word| word.parse().is_ok_and(f64::is_finite)) {
            return Err(format!("`{key}` must be three numbers, not `{value}`"));
        }
    }
    Ok(())
}

/// The attributes of the elements that place and size a part.
fn known_attributes(element: &str) -> &'static [&'static str] {
    match element {
        "origin" => &["xyz", "rpy"],
        "axis" => &["xyz"],
        "mesh" => &["filename", "scale"],
        _ => &[],
    }
}

fn is_version_1_1_or_later(attribute: &Attribute) -> bool {
    if attribute.key == "version"
        && let Some((major, minor)) = attribute.value.trim().split_once('.')
        && let Ok(major) = major.parse::<u32>()
        && let Ok(minor) = minor.parse::<u32>()
    {
        return (major, minor) >= (1, 1);
    }
    false
}

/// Reads `a="1" b='2'`, as far as it is well formed.
fn parse_attributes(mut text: &str) -> Vec<Attribute<'_>> {
    let mut attributes = Vec::new();
    while let Some((key, rest)) = text.split_once('=') {
        let rest = rest.trim_start();
        let Some(quote @ ('"' | '\'')) = rest.chars().next() else { break };
        let Some((value, after)) = rest[1..].split_once(quote) else { break };
        attributes.push(Attribute { key: key.trim(), value });
        text = after;
    }
    attributes
}
