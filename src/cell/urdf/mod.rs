//! Turns a URDF or a xacro into a robot file: the chain from its root to its flange, with capsules round its collision shapes.

mod bare;
mod branches;
mod capsules;
mod document;
mod flange;
mod geometry;
mod graph;
mod markup;
mod meshes;
mod packages;
mod parts;
mod robot_file;
mod settings;
mod shapes;
mod sweep;
#[cfg(test)]
mod tests;
mod tree;
mod trunk;
mod xacro;

use std::path::Path;

pub use self::robot_file::Conversion;
pub use self::settings::{FlangeAxis, UrdfSettings};

use self::document::Document;
use self::flange::{likelier_flange, points_sideways, sideways_error};
use self::parts::Parts;
use self::tree::Tree;
use crate::base::source::{Opened, Result, Source};

pub fn is_urdf(source: &Source) -> bool {
    source.text().trim_start().starts_with('<')
}

/// The text of a robot file, for a cell. `cell` is the file that `settings` are from.
///
/// Any doubt about the model is an error here. A cell's poses and its gripper's length rest on where the flange is, so
/// if another link is named as a flange, the cell must choose between the two.
pub fn convert(model: &Opened, cell: Option<&Path>, settings: &UrdfSettings) -> Result<Source> {
    let _span = tracing::info_span!("convert_urdf", file = model.source.name()).entered();
    let document = &Document::load(model, cell, settings)?;
    let parts = Parts::read(document)?;
    let tree = Tree::new(document, &parts, settings.flange.as_deref())?;
    if let Some(candidate) = likelier_flange(&tree, settings)
        && candidate.is_named
    {
        return Err(candidate.error(document, &tree));
    }
    let Conversion { robot_file, doubts, .. } = robot_file::write(document, &tree, settings)?;
    match doubts.into_iter().next() {
        Some(doubt) => Err(doubt),
        None => Ok(robot_file),
    }
}

/// The same, only to be looked at. A link that is named as a flange is taken for it, and doubts refuse nothing.
pub fn inspect(model: &Opened, settings: &UrdfSettings) -> Result<Conversion> {
    let _span = tracing::info_span!("inspect_urdf", file = model.source.name()).entered();
    let document = &Document::load(model, None, settings)?;
    let parts = Parts::read(document)?;
    let mut tree = Tree::new(document, &parts, settings.flange.as_deref())?;
    let mut settings = settings.clone();
    let mut flange_doubt = None;
    if let Some(candidate) = likelier_flange(&tree, &settings) {
        flange_doubt = Some(candidate.error(document, &tree));
        if candidate.is_named {
            tree = Tree::new(document, &parts, Some(candidate.link))?;
            settings.flange_axis = candidate.axis;
        }
    } else if points_sideways(&tree, settings.flange_axis) {
        flange_doubt = Some(sideways_error(document, &tree));
    }
    let mut conversion = robot_file::write(document, &tree, &settings)?;
    if let Some(doubt) = flange_doubt {
        conversion.doubts.push(doubt);
    }
    Ok(conversion)
}
