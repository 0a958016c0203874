//! A description's elements, expanded if it is a xacro, and the texts that its errors point into.

use std::path::Path;

use super::packages::Packages;
use super::settings::UrdfSettings;
use super::xacro;
use crate::base::source::{Diagnostic, Error, Opened, Result, Source, Sources, has_extension};
use crate::base::xml::{self, Element};

pub struct Document<'a> {
    pub name: &'a str,
    pub root: Element,
    pub packages: Packages<'a>,
    sources: Sources,
}

impl<'a> Document<'a> {
    /// `cell` is the file that `settings` are from.
    pub fn load(model: &'a Opened, cell: Option<&'a Path>, settings: &'a UrdfSettings) -> Result<Self> {
        let source = &*model.source;
        let path = model.origin.path();
        let mut root = xml::parse(source.text()).map_err(|fault| {
            source.error(Diagnostic { message: format!("this is not a URDF: {}", fault.message), ..fault })
        })?;
        let is_xacro = path.is_some_and(|path| has_extension(path, "xacro")) || xacro::is_used_in(&root);
        let packages = Packages::new(path, cell, &settings.packages, is_xacro);
        let mut sources = Sources::default();
        sources.add(Source::new(source.name(), source.text()));
        if is_xacro {
            root = xacro::expand(&root, &settings.args, &packages, &mut sources)?;
        } else if let Some(name) = settings.args.names().next() {
            return Err(Error::new(format!(
                "{} is no xacro, so the argument `{name}` would be ignored",
                source.name()
            )));
        }
        Ok(Self { name: source.name(), root, packages, sources })
    }

    pub fn error_at(&self, element: &Element, message: impl Into<String>) -> Error {
        self.sources.error(Diagnostic::new(element.span, message))
    }

    pub fn error_at_robot(&self, message: String) -> Error {
        self.error_at(&self.root, message)
    }

    pub fn error_at_link(&self, name: &str, message: String) -> Error {
        self.error_at(self.part("link", name), message)
    }

    /// The message is "joint `name`", and then `what`.
    pub fn error_at_joint(&self, name: &str, what: &str) -> Error {
        self.error_at(self.part("joint", name), format!("joint `{name}` {what}"))
    }

    /// The root stands in for one that is not there.
    fn part(&self, kind: &str, name: &str) -> &Element {
        self.root.children_named(kind).find(|part| part.attribute("name") == Some(name)).unwrap_or(&self.root)
    }
}
