//! A list of guarded commands, as text.

use std::collections::HashSet;

use super::listing::{plain, traced};
use super::logic::all;
use crate::base::source::Span;
use crate::synthesis::risk::factor::Factor;
use crate::synthesis::risk::mode::Mode;
use crate::synthesis::risk::syntax::Phrase;

/// A longer command has its update on a line of its own.
const LINE_WIDTH: usize = 120;

/// A design's commands, and the formulas that only they need.
pub struct ControllerText {
    pub commands: Commands,
    pub formulas: String,
}

#[derive(Default)]
pub struct Commands {
    pub text: String,
    actions: HashSet<String>,
}

impl Commands {
    /// PRISM refuses a reward for an action that no command has.
    pub fn has_action(&self, action: &str) -> bool {
        self.actions.contains(action)
    }

    pub fn section(&mut self, heading: &str) {
        self.text += &format!("\n// {heading}\n");
    }

    pub fn comment(&mut self, comment: &str) {
        self.text += &format!("// {comment}\n");
    }

    /// Adds a command with one outcome, unless its guard is plainly false. `guard` is a list of conjuncts.
    pub fn add(&mut self, origin: Span, action: &str, guard: &[&str], updates: &[String]) {
        let outcome = if updates.is_empty() { "true".into() } else { updates.join(" & ") };
        self.add_branching(origin, action, guard, &outcome);
    }

    pub fn add_branching(&mut self, origin: Span, action: &str, guard: &[&str], outcomes: &str) {
        let guard = all(guard);
        if guard == "false" {
            return;
        }
        let width = action.len() + plain(&guard).len() + plain(outcomes).len() + "[]  -> ;".len();
        let gap = if width > LINE_WIDTH { "\n    " } else { " " };
        self.text += &traced(origin, &format!("[{action}] {guard}{gap}-> {outcomes};\n"));
        self.actions.insert(action.into());
    }
}

pub fn factor_heading(factor: &Factor) -> String {
    heading("Factor", &factor.name, factor.description.as_ref())
}

/// `role` is `Mitigation` or `Resumption`.
pub fn mode_heading(role: &str, mode: &Mode) -> String {
    heading(role, &mode.name, mode.description.as_ref())
}

fn heading(kind: &str, name: &Phrase, description: Option<&Phrase>) -> String {
    match description {
        Some(description) => format!("{kind} {}: {}", name.text, on_one_line(&description.text)),
        None => format!("{kind} {}", name.text),
    }
}

/// A user's words must not run out of the comment that they are in.
fn on_one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}
