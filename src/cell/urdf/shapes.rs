//! The capsules round each link's shapes, and round all the places that a link on a branch can reach.

use glam::DAffine3;

use super::branches::motions_of;
use super::capsules::DCapsule;
use super::document::Document;
use super::geometry::{affine, capsules_around};
use super::sweep::sweep;
use super::tree::{PlacedLink, Tree};
use crate::base::source::{Error, Result};
use crate::cell::robot_model::MAX_LINKS;

/// In metres. The twin gives a part on a branch the speed of the body that it hangs from. That will do for a piston, but
/// not for what swings further than this, such as a counterweight or another arm.
const MAX_TRAVEL: f64 = 0.5;

/// A capsule that moves with a body.
pub struct Shape<'a> {
    pub link: &'a str,
    pub body: usize,
    pub body_from_link: DAffine3,
    pub link_from_solid: DAffine3,
    /// In the frame of the solid that it encloses.
    pub capsule: DCapsule,
}

impl Shape<'_> {
    pub fn in_body(&self) -> DCapsule {
        self.capsule.transformed(self.body_from_link * self.link_from_solid)
    }
}

#[derive(Default)]
pub struct Shapes<'a> {
    /// With the joints off the chain at 0.
    pub at_rest: Vec<Shape<'a>>,
    /// With those joints anywhere in their ranges.
    pub swept: Vec<Shape<'a>>,
    pub doubts: Vec<Error>,
}

impl<'a> Shapes<'a> {
    pub fn of(document: &Document, tree: &Tree<'a>) -> Result<Self> {
        let mut shapes = Self::default();
        for placed in tree.links() {
            let at_rest = shapes_at_rest(document, tree, placed)?;
            if placed.is_on_branch && !at_rest.is_empty() {
                shapes.add_swept(document, tree, placed, &at_rest)?;
            }
            shapes.at_rest.extend(at_rest);
            if shapes.at_rest.len() + shapes.swept.len() > MAX_LINKS {
                let name = &placed.link.name;
                let message = format!("with link `{name}` the robot needs more than the limit of {MAX_LINKS} capsules");
                return Err(document.error_at_link(name, message));
            }
        }
        Ok(shapes)
    }

    fn add_swept(&mut self, document: &Document, tree: &Tree, placed: PlacedLink<'a>, at_rest: &[Shape]) -> Result<()> {
        let link = &placed.link.name;
        let motions = motions_of(document, tree, link)?;
        let mut travel: f64 = 0.0;
        for shape in at_rest {
            let swept = sweep(shape.in_body(), &motions);
            travel = travel.max(swept.travel);
            self.swept.extend(swept.capsules.into_iter().map(|capsule| Shape {
                link,
                body: placed.body,
                body_from_link: DAffine3::IDENTITY,
                link_from_solid: DAffine3::IDENTITY,
                capsule,
            }));
        }
        // What hangs from the last body is a tool, whatever its size. One doubt is enough to tell of the rest.
        let is_tool = placed.body == tree.last_body();
        if travel > MAX_TRAVEL && !is_tool && self.doubts.is_empty() {
            let message = format!(
                "link `{link}` branches off the chain to `{}` and can move {travel:.1} m, \
                 but the twin would judge a blow from it as if it stood still there",
                tree.flange
            );
            let help = format!(
                "a cell takes a branch that moves {MAX_TRAVEL} m at most; give each arm a description of its own"
            );
            self.doubts.push(document.error_at_link(link, message).with_help(help));
        }
        Ok(())
    }
}

fn shapes_at_rest<'a>(document: &Document, tree: &Tree, placed: PlacedLink<'a>) -> Result<Vec<Shape<'a>>> {
    let PlacedLink { link, body, body_from_link, .. } = placed;
    // A part that moves and has no collision shape could pass through a person unnoticed, so its looks stand in.
    let uses_visuals = placed.moves() && link.collision.is_empty();
    let solids = if uses_visuals { tree.parts.visuals(document, link)? } else { link.collision.clone() };
    let error = |cause: String| {
        let lack = if uses_visuals { " has no `collision`, and its `visual` can't stand in" } else { "" };
        document.error_at_link(&link.name, format!("link `{}`{lack}: {cause}", link.name))
    };
    let mut shapes = Vec::new();
    for solid in solids.iter().take(MAX_LINKS + 1) {
        let link_from_solid = affine(&solid.origin);
        for capsule in capsules_around(&solid.geometry, &document.packages).map_err(error)? {
            shapes.push(Shape { link: &link.name, body, body_from_link, link_from_solid, capsule });
        }
    }
    Ok(shapes)
}
