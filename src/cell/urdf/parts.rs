//! Reads a URDF's links and joints, one by one. The parser sees only what the twin uses, so a fault elsewhere is harmless.

use std::collections::HashMap;

use urdf_rs::{Link, Robot};

use super::document::Document;
use super::markup;
use crate::base::source::{Error, Result, escape_xml};
use crate::base::xml::Element;

const MAX_PARTS: usize = 10_000;

pub struct Parts<'a> {
    /// A mass that can't be read is NaN.
    pub robot: Robot,
    /// By the name of their link. They are read only if they must stand in for its `collision`.
    visuals: HashMap<&'a str, Vec<&'a Element>>,
}

impl<'a> Parts<'a> {
    pub fn read(document: &'a Document) -> Result<Self> {
        let root = &document.root;
        if root.name != "robot" {
            return Err(document.error_at_robot(format!("this is not a URDF: its root is `{}`", root.name)));
        }
        if root.children.len() > MAX_PARTS {
            return Err(document.error_at_robot(format!("a robot may have {MAX_PARTS} parts at most")));
        }
        markup::check(document, root)?;
        let mut robot = parse(document, root, "")?;
        robot.name = root.attribute("name").unwrap_or_default().to_owned();
        let mut visuals = HashMap::new();
        for element in root.children_named("link") {
            let mut link = read_link(document, element)?;
            link.inertial.mass.value = mass(element);
            robot.links.push(link);
            visuals.insert(element.attribute("name").unwrap_or_default(), element.children_named("visual").collect());
        }
        for element in root.children_named("joint") {
            robot.joints.extend(parse(document, element, &markup_of(element, &element.name))?.joints);
        }
        if robot.links.is_empty() {
            let help = "if this file only defines macros, name the one that calls them".to_owned();
            return Err(document.error_at_robot("this robot has no link".into()).with_help(help));
        }
        Ok(Self { robot, visuals })
    }

    pub fn has_shape(&self, link: &Link) -> bool {
        !link.collision.is_empty() || self.visuals.get(link.name.as_str()).is_some_and(|all| !all.is_empty())
    }

    /// The link's visuals, as if they were its collision shapes.
    pub fn visuals(&self, document: &Document, link: &Link) -> Result<Vec<urdf_rs::Collision>> {
        let mut shapes = Vec::new();
        for visual in self.visuals.get(link.name.as_str()).into_iter().flatten() {
            markup::check(document, visual)?;
            let holder = format!("<link name=\"\">{}</link>", markup_of(visual, "collision"));
            shapes.extend(parse(document, visual, &holder)?.links.into_iter().flat_map(|link| link.collision));
        }
        Ok(shapes)
    }
}

fn read_link(document: &Document, link: &Element) -> Result<Link> {
    let name = link.attribute("name").ok_or_else(|| document.error_at(link, "a link needs a `name`"))?;
    let shapes: String = link.children_named("collision").map(|shape| markup_of(shape, "collision")).collect();
    let mut robot = parse(document, link, &format!("<link name=\"\">{shapes}</link>"))?;
    let parsed = robot.links.pop().ok_or_else(|| Error::new(format!("link `{name}` cannot be read")))?;
    Ok(Link { name: name.to_owned(), ..parsed })
}

/// In kg: 0 with no `inertial`, and NaN if that has no mass.
fn mass(link: &Element) -> f64 {
    let mut total = 0.0;
    for inertial in link.children_named("inertial").filter(|inertial| !inertial.children.is_empty()) {
        let value = inertial.child("mass").and_then(|mass| mass.attribute("value"));
        total += value.and_then(|text| text.trim().parse().ok()).unwrap_or(f64::NAN);
    }
    total
}

/// A robot that holds only `content`, which was made from `element`.
fn parse(document: &Document, element: &Element, content: &str) -> Result<Robot> {
    let version = escape_xml(document.root.attribute("version").unwrap_or("1.0"));
    urdf_rs::read_from_string(&format!("<robot name=\"\" version=\"{version}\">{content}</robot>")).map_err(|cause| {
        let name = element.attribute("name").map(|name| format!(" `{name}`")).unwrap_or_default();
        let cause = cause.to_string();
        document.error_at(
            element,
            format!("{}{name} cannot be read: {}", element.name, cause.trim_start_matches("custom: ")),
        )
    })
}

/// The element under another name, with only the attributes and children that are used.
fn markup_of(element: &Element, name: &str) -> String {
    let mut text = format!("<{name}");
    for key in used_attributes(name) {
        if let Some(value) = element.attribute(key) {
            text += &format!(" {key}=\"{}\"", escape_xml(value));
        }
    }
    text += ">";
    for child in &element.children {
        // A fixed joint's axis and limits mean nothing.
        let is_idle = element.attribute("type") == Some("fixed") && ["axis", "limit", "mimic"].contains(&&*child.name);
        if is_used_child(name, &child.name) && !is_idle {
            text += &markup_of(child, &child.name);
        }
    }
    text + &format!("</{name}>")
}

fn is_used_child(parent: &str, child: &str) -> bool {
    match parent {
        "joint" => ["origin", "parent", "child", "axis", "limit", "mimic"].contains(&child),
        "collision" => ["origin", "geometry"].contains(&child),
        "geometry" => true,
        _ => false,
    }
}

fn used_attributes(element: &str) -> &'static [&'static str] {
    match element {
        "joint" => &["name", "type"],
        "origin" => &["xyz", "rpy", "quat_xyzw"],
        "parent" | "child" => &["link"],
        "axis" => &["xyz"],
        "limit" => &["lower", "upper", "velocity"],
        "mimic" => &["joint", "multiplier", "offset"],
        "box" => &["size"],
        "sphere" | "cylinder" | "capsule" => &["radius", "length"],
        "mesh" => &["filename", "scale"],
        _ => &[],
    }
}
