//! The inside of `system ... endsystem`. From loosest to tightest: `||`, `|||`, `|[a]|`, then hiding and renaming.

use super::cursor::{Parsed, Parser};
use crate::checker::prism::syntax::{Name, Rename, System};

impl Parser<'_> {
    /// `a || b` synchronises on the actions that both have.
    pub(super) fn system(&mut self) -> Parsed<System> {
        let mut parts = vec![self.interleaved()?];
        while self.eat_all(&["|", "|"]) {
            parts.push(self.interleaved()?);
        }
        Ok(System::Parallel { parts, actions: None })
    }

    /// `a ||| b` synchronises on nothing.
    fn interleaved(&mut self) -> Parsed<System> {
        let mut parts = vec![self.restricted()?];
        while self.eat_all(&["|", "|", "|"]) {
            parts.push(self.restricted()?);
        }
        Ok(System::Parallel { parts, actions: Some(Vec::new()) })
    }

    /// `a |[x,y]| b` synchronises on the listed actions.
    fn restricted(&mut self) -> Parsed<System> {
        let left = self.component()?;
        if !self.eat_all(&["|", "["]) {
            return Ok(left);
        }
        let actions = self.separated(",", Self::name)?;
        self.expect("]")?;
        self.expect("|")?;
        let right = self.component()?;
        Ok(System::Parallel { parts: vec![left, right], actions: Some(actions) })
    }

    /// A module or a system in brackets, with any hiding and renaming after it.
    fn component(&mut self) -> Parsed<System> {
        let system =
            if self.sees("(") { self.enclosed(["(", ")"], Self::system)? } else { System::Module(self.name()?) };
        self.with_renames(system)
    }

    /// Applies each `/{hidden}` and `{old<-new}` that comes next.
    fn with_renames(&mut self, system: System) -> Parsed<System> {
        let renames = if self.eat("/") {
            self.enclosed(["{", "}"], |parser| parser.separated(",", Self::hidden_action))?
        } else if self.sees("{") {
            self.enclosed(["{", "}"], |parser| parser.separated(",", Self::renamed_action))?
        } else {
            return Ok(system);
        };
        let renamed = System::Renamed { inner: Box::new(system), renames };
        self.nested(|parser| parser.with_renames(renamed))
    }

    fn hidden_action(&mut self) -> Parsed<Rename> {
        let old = self.name()?;
        let new = Name { text: String::new(), span: old.span };
        Ok(Rename { old, new })
    }

    fn renamed_action(&mut self) -> Parsed<Rename> {
        let old = self.name()?;
        if !self.eat_all(&["<", "-"]) {
            return Err(self.unexpected("`<-`"));
        }
        let new = self.name()?;
        Ok(Rename { old, new })
    }
}
