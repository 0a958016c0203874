//! The files that a xacro includes or loads. Every one is found through its [`Packages`].

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::budget::Budget;
use super::fault::{Fault, Outcome};
use crate::base::source::{Source, Sources, Span};
use crate::base::xml::{self, Element};
use crate::cell::urdf::packages::Packages;

/// Looking for a file takes about as long as this many steps.
const STEPS_PER_SEARCH: usize = 200;

pub struct Files<'a> {
    packages: &'a Packages<'a>,
    sources: &'a mut Sources,
    /// The includes that are being expanded, the outermost first.
    open: Vec<Open>,
    parsed: HashMap<PathBuf, Rc<Element>>,
}

struct Open {
    /// As the xacro names it, made absolute.
    name: String,
    path: PathBuf,
}

impl<'a> Files<'a> {
    pub fn new(packages: &'a Packages, sources: &'a mut Sources) -> Self {
        Self { packages, sources, open: Vec::new(), parsed: HashMap::new() }
    }

    /// That of the file which is being expanded.
    pub fn folder(&self) -> String {
        match self.open.last().and_then(|file| file.name.rsplit_once('/')) {
            Some((folder, _)) => folder.to_owned(),
            None => self.packages.folder.to_string_lossy().trim_end_matches(['/', '\\']).to_owned(),
        }
    }

    pub fn absolute(&self, name: &str) -> String {
        let is_absolute = name.contains("://") || Path::new(name).is_absolute();
        let name = if is_absolute { name.to_owned() } else { format!("{}/{name}", self.folder()) };
        name.replace('\\', "/")
    }

    pub fn exists(&self, name: &str, budget: &mut Budget) -> Outcome<bool> {
        budget.spend(STEPS_PER_SEARCH)?;
        Ok(!self.packages.find(&self.absolute(name)).is_err_and(|what| what.starts_with("is missing")))
    }

    fn find(&self, name: &str, budget: &mut Budget) -> Outcome<PathBuf> {
        budget.spend(STEPS_PER_SEARCH)?;
        let path = self.packages.find(&self.absolute(name)).map_err(|what| format!("the file `{name:.300}` {what}"))?;
        Ok(dunce::canonicalize(&path).unwrap_or(path))
    }

    /// Returns the file's root. It is the one being expanded until [`Self::close`].
    pub fn open(&mut self, name: &str, budget: &mut Budget) -> Outcome<Rc<Element>> {
        let path = self.find(name, budget)?;
        // A condition may end it, so a file can be open more than once.
        if self.open.iter().filter(|file| file.path == path).count() > 2 {
            return Err(format!("the file `{name:.300}` includes itself").into());
        }
        if !self.parsed.contains_key(&path) {
            let (offset, text) = self.sources.add(read(&path, budget)?);
            let mut root =
                xml::parse(text).map_err(|fault| Fault::new(fault.message).at(shifted(fault.span, offset)))?;
            shift_spans(&mut root, offset);
            self.parsed.insert(path.clone(), Rc::new(root));
        }
        let root = self.parsed[&path].clone();
        self.open.push(Open { name: self.absolute(name), path });
        Ok(root)
    }

    pub fn close(&mut self) {
        self.open.pop();
    }

    pub fn read(&self, name: &str, budget: &mut Budget) -> Outcome<Source> {
        read(&self.find(name, budget)?, budget)
    }
}

fn read(path: &Path, budget: &mut Budget) -> Outcome<Source> {
    let source = Source::read(path).map_err(|error| error.to_string())?;
    budget.spend_on_text(source.text())?;
    Ok(source)
}

fn shifted(span: Span, offset: usize) -> Span {
    Span::new(span.start + offset, span.end + offset)
}

fn shift_spans(element: &mut Element, offset: usize) {
    element.span = shifted(element.span, offset);
    for child in &mut element.children {
        shift_spans(child, offset);
    }
}
