//! Finds the stretches of an arm that no shape stands for. They could pass through a person unnoticed.

use glam::{DAffine3, DVec3};

use super::document::Document;
use super::shapes::Shape;
use super::tree::Tree;
use crate::base::source::Error;

/// In metres. A shorter stretch lies within the housings of the joints at its ends.
const SHORTEST: f64 = 0.15;
/// Shapes stand for a stretch if they are at least this share of its length across.
const LEAST_SHARE: f64 = 0.25;

/// From one joint to the next, or from the last to the flange.
pub struct Stretch<'a> {
    pub link: &'a str,
    /// In metres.
    pub length: f64,
}

impl Stretch<'_> {
    pub fn error(&self, document: &Document) -> Error {
        let Self { link, length } = self;
        let message =
            format!("link `{link}` is {length:.2} m long, but has no shape of that size, so it could touch nobody");
        let help = "a cell needs it to have a `collision`; if it has a mesh, check the `scale`".to_owned();
        document.error_at_link(link, message).with_help(help)
    }
}

/// The stretches whose own shapes are missing or tiny, and whose middle no other shape holds while all angles are 0.
pub fn bare_stretches<'a>(tree: &Tree<'a>, shapes: &[Shape]) -> Vec<Stretch<'a>> {
    let mut body_from_next: Vec<_> = tree.chain.iter().map(|joint| tree.body_from_joint(joint)).collect();
    body_from_next.push(tree.body_from_link(tree.flange));
    let mut root_from_body = vec![DAffine3::IDENTITY];
    for (body, next) in body_from_next.iter().enumerate() {
        root_from_body.push(root_from_body[body] * *next);
    }

    let mut bare = Vec::new();
    for (body, joint) in (1..).zip(&tree.chain) {
        let end = body_from_next[body].translation;
        let length = end.length();
        if length < SHORTEST || size_of_body(body, shapes) >= LEAST_SHARE * length {
            continue;
        }
        let middle = root_from_body[body].transform_point3(end / 2.0);
        let holds_middle = |shape: &Shape| {
            let body_from_root = root_from_body[shape.body].inverse();
            shape.in_body().contains(body_from_root.transform_point3(middle))
        };
        if !shapes.iter().filter(|shape| shape.body != body).any(holds_middle) {
            bare.push(Stretch { link: &joint.child.link, length });
        }
    }
    bare
}

/// The longest side of a box around a body's shapes.
fn size_of_body(body: usize, shapes: &[Shape]) -> f64 {
    let mut min = DVec3::INFINITY;
    let mut max = DVec3::NEG_INFINITY;
    for capsule in shapes.iter().filter(|shape| shape.body == body).map(Shape::in_body) {
        min = min.min(capsule.from.min(capsule.to) - capsule.radius);
        max = max.max(capsule.from.max(capsule.to) + capsule.radius);
    }
    (max - min).max_element().max(0.0)
}
