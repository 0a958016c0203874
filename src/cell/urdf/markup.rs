//! Refuses the markup that the URDF parser would pass over in silence, so that a part would be lost or misplaced.

use super::document::Document;
use crate::base::source::Result;
use crate::base::xml::{Attribute, Element};

/// The elements whose children the parser reads. A `visual` is checked once it is needed.
const READ: [&str; 4] = ["link", "joint", "collision", "geometry"];
/// The attributes that hold three numbers.
const VECTORS: [&str; 4] = ["xyz", "rpy", "scale", "size"];
/// The attribute that can give a rotation from version 1.1 on.
const QUATERNION: &str = "quat_xyzw";

/// Checks what is within `parent`.
pub fn check(document: &Document, parent: &Element) -> Result<()> {
    let allows_quaternions = document.root.attribute("version").is_some_and(is_1_1_or_later);
    for (position, child) in parent.children.iter().enumerate() {
        let error = |message| document.error_at(child, message);
        check_element(&child.name, position, &parent.name).map_err(error)?;
        let is_idle_axis = child.name == "axis" && parent.attribute("type") == Some("fixed");
        if !is_idle_axis {
            check_attributes(&child.name, &child.attributes, allows_quaternions).map_err(error)?;
        }
        // Simulators and controllers have elements of their own, with the same names in them.
        if READ.contains(&child.name.as_str()) {
            check(document, child)?;
        }
    }
    Ok(())
}

/// Refuses an element that is misplaced or misspelt. `position` counts its elder siblings.
fn check_element(name: &str, position: usize, parent: &str) -> Result<(), String> {
    if parent == "geometry" && position > 0 {
        return Err("a `geometry` holds one shape; give this one a `collision` of its own".into());
    }
    if matches!((parent, name), ("robot", "collision") | ("link", "geometry")) {
        return Err(format!("`{name}` is not read directly within a `{parent}`"));
    }
    for meant in optional_children(parent) {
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
        let key = &key.as_str();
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

fn is_1_1_or_later(version: &str) -> bool {
    if let Some((major, minor)) = version.trim().split_once('.')
        && let Ok(major) = major.parse::<u32>()
        && let Ok(minor) = minor.parse::<u32>()
    {
        return (major, minor) >= (1, 1);
    }
    false
}
