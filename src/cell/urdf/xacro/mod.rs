//! Expands xacro, ROS's macro language for URDF.
//!
//! A xacro is someone else's code. It can run no program, reads no environment variable and no file outside its
//! packages, and has a [`Budget`]. That is why the crates for xacro are not used: they open any path that they are given.

mod budget;
mod elements;
mod evaluation;
mod fault;
mod files;
mod functions;
mod lexer;
mod macros;
mod methods;
mod operators;
mod parser;
mod scopes;
mod substitution;
#[cfg(test)]
mod tests;
mod value;
mod yaml;

use std::collections::{BTreeSet, HashMap};

use self::budget::Budget;
use self::files::Files;
use self::scopes::{ScopeId, Scopes};
use super::packages::Packages;
use crate::base::source::{Diagnostic, Entries, Result, Sources, Text, nearest};
use crate::base::xml::Element;

const PREFIX: &str = "xacro:";

pub fn is_used_in(element: &Element) -> bool {
    element.name.starts_with(PREFIX) || element.children.iter().any(is_used_in)
}

/// `sources` holds the text of `root`, and gets those of the files that it includes.
///
/// Each element of the result has the span of the one that it was made from.
pub fn expand(root: &Element, args: &Entries<Text>, packages: &Packages, sources: &mut Sources) -> Result<Element> {
    let mut expander = Expander {
        files: Files::new(packages, sources),
        scopes: Scopes::new(),
        args: args.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect(),
        known_args: BTreeSet::new(),
        budget: Budget::default(),
    };
    let expanded = expander.expand_root(root, ScopeId::GLOBAL);
    let known_args = expander.known_args;
    let expanded = expanded.map_err(|fault| sources.error(fault.into_diagnostic()))?;
    // With a misspelt argument the default would be taken, which may be another robot.
    if let Some(name) = args.names().find(|name| !known_args.contains(name.as_str())) {
        let diagnostic = Diagnostic::new(root.span, format!("this xacro has no argument `{name}`"));
        return Err(sources.error(diagnostic.with_help(nearest(name, &known_args))));
    }
    Ok(expanded)
}

struct Expander<'a> {
    files: Files<'a>,
    scopes: Scopes,
    /// The values that were given, and the defaults met so far.
    args: HashMap<String, String>,
    /// The arguments that have been declared or asked for.
    known_args: BTreeSet<String>,
    budget: Budget,
}

impl Expander<'_> {
    /// Whatever recurses goes through here, so that the stack can't overflow.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> fault::Outcome<T>) -> fault::Outcome<T> {
        self.budget.descend()?;
        let outcome = work(self);
        self.budget.ascend();
        outcome
    }
}
