//! Finds the stretches of an arm that no shape stands for. They could pass through a person unnoticed.

use glam::{DAffine3, DVec3};

use super::affine;
use super::capsules::Hull;
use super::tree::Tree;

/// In metres. A shorter stretch lies within the housings of the joints at its ends.
const SHORTEST: f64 = 0.15;
/// Shapes stand for a stretch if they are at least this share of its length across.
const LEAST_SHARE: f64 = 0.25;

/// A capsule in the frame of the body that it moves with.
pub struct Shape {
    pub body: usize,
    pub hull: Hull,
}

/// From one joint to the next, or from the last to the flange.
pub struct Stretch<'a> {
    pub link: &'a str,
    /// In metres.
    pub length: f64,
}

/// Those whose own shapes are missing or tiny, and whose middle no other shape holds while all angles are 0.
pub fn bare_stretches<'a>(tree: &Tree<'a>, shapes: &[Shape]) -> Vec<Stretch<'a>> {
    let mut body_from_next: Vec<_> =
        tree.chain.iter().map(|joint| tree.pose_of(&joint.parent.link) * affine(&joint.origin)).collect();
    body_from_next.push(tree.pose_of(tree.flange));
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
            shape.body != body && shape.hull.holds(root_from_body[shape.body].inverse().transform_point3(middle))
        };
        if !shapes.iter().any(holds_middle) {
            bare.push(Stretch { link: &joint.child.link, length });
        }
    }
    bare
}

/// The longest side of a box around its shapes.
fn size_of_body(body: usize, shapes: &[Shape]) -> f64 {
    let mut min = DVec3::INFINITY;
    let mut max = DVec3::NEG_INFINITY;
    for Shape { hull, .. } in shapes.iter().filter(|shape| shape.body == body) {
        min = min.min(hull.from.min(hull.to) - hull.radius);
        max = max.max(hull.from.max(hull.to) + hull.radius);
    }
    (max - min).max_element().max(0.0)
}
