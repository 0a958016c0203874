//! A table as source code that behaves as the [`Runtime`](super::Runtime) does, with vectors to test it by.
//!
//! The runtime's logic is in a template for each language. Users' text reaches code only through [`Names`] and
//! [`comment`], and no table is refused for its names.

mod c;
mod csharp;
mod vectors;

use std::collections::HashSet;
use std::fmt::Write;

pub use vectors::{Depth, Vectors};

use super::{Role, Standing, Table};
use crate::expr::{BinaryOp, Term};

/// The steps after which exported code takes its rows to be going in circles.
pub const MAX_STEPS: u32 = 500;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Language {
    /// C99: a header and a source file
    C,
    /// C#: one class
    Csharp,
}

/// The files of the controller and of its self-test, as name and text. `sha256` is that of the table's file.
pub fn export(table: &Table, sha256: &str, standing: &Standing, language: Language) -> Vec<(String, String)> {
    let banner = banner(table, sha256, standing);
    match language {
        Language::C => c::files(table, &banner),
        Language::Csharp => csharp::files(table, &banner),
    }
}

fn banner(table: &Table, sha256: &str, standing: &Standing) -> String {
    let provenance = &table.provenance;
    let mut lines = vec![
        format!(
            "The safety controller \"{}\", exported by cobotwin {}. Do not edit.",
            table.name,
            env!("CARGO_PKG_VERSION")
        ),
        "Neither cobotwin nor this code is certified as a safety component.".into(),
        String::new(),
        format!("Table, SHA-256: {sha256}"),
        format!("Provenance: {}", table.statement(standing)),
    ];
    lines.extend(provenance.files.iter().map(|(name, hash)| format!("  made from {name}, SHA-256 {hash}")));
    lines.extend(provenance.parameters.iter().map(|(name, value)| format!("  with {name} = {value}")));
    if standing.is_verified() {
        lines.extend(provenance.verified.iter().map(|(name, value)| format!("  verified {name}: {value}")));
    } else {
        lines.push("This table is NOT VERIFIED against a model.".into());
    }
    lines.iter().map(|line| comment(line)).collect::<Vec<_>>().join("\n")
}

/// A line comment that ends with its line. A backslash would join the next line to it, and so would the trigraph `??/`.
fn comment(text: &str) -> String {
    let mut line = "// ".to_owned();
    for c in text.chars() {
        match c {
            ' '..='~' if c != '\\' && !(c == '?' && line.ends_with('?')) => line.push(c),
            _ => write!(line, "<U+{:04X}>", u32::from(c)).expect("a String takes any text"),
        }
    }
    line.trim_end().into()
}

/// Puts `parts` in the place of each `$key$`. It goes through the template once, so a part is never searched for keys.
fn fill(template: &str, parts: &[(&str, &str)]) -> String {
    let part = |key: &str| parts.iter().find(|(other, _)| *other == key).expect("a template has only known keys").1;
    template.split('$').enumerate().map(|(at, text)| if at % 2 == 1 { part(text) } else { text }).collect()
}

/// The identifiers of one namespace.
struct Names(HashSet<String>);

impl Names {
    /// With those that a template declares, between spaces.
    fn taken(names: &str) -> Self {
        Self(names.split_whitespace().map(Into::into).collect())
    }

    /// `wanted` in ASCII letters, digits and `_`, with a number after it if that is taken.
    fn claim(&mut self, wanted: &str) -> String {
        let plain = ascii_word(wanted);
        let mut candidates = std::iter::once(plain.clone()).chain((2..).map(|number| format!("{plain}_{number}")));
        candidates.find(|name| self.0.insert(name.clone())).expect("the numbers don't end")
    }
}

fn ascii_word(text: &str) -> String {
    text.chars().take(100).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}

/// How a language writes the parts of a table.
struct Spelling {
    /// By slot: its place in the array `v`.
    cells: Vec<String>,
    /// By slot and value.
    values: Vec<Vec<String>>,
    /// The function that tells whether two conditions agree.
    same: &'static str,
}

impl Spelling {
    fn is(&self, slot: usize, operator: &str, value: f64) -> String {
        format!("{} {operator} {}", self.cells[slot], self.values[slot][value as usize])
    }

    /// A table has no numeric variables, so whatever reads one is made of conditions.
    fn condition(&self, term: &Term) -> String {
        let inner = |term: &Term| match term {
            Term::All(_) | Term::Any(_) => format!("({})", self.condition(term)),
            _ => self.condition(term),
        };
        let list = |terms: &[Term], operator| terms.iter().map(inner).collect::<Vec<_>>().join(operator);
        match term {
            _ if term.slots().is_empty() => term.holds(&[]).to_string(),
            Term::Constant(_) => unreachable!("a constant reads no slot"),
            Term::Variable(slot) => self.is(*slot, "==", 1.0),
            Term::Is(slot, value) => self.is(*slot, "==", *value),
            Term::Not(term) => match **term {
                Term::Variable(slot) => self.is(slot, "==", 0.0),
                Term::Is(slot, value) => self.is(slot, "!=", value),
                _ => format!("!({})", self.condition(term)),
            },
            Term::All(terms) => list(terms, " && "),
            Term::Any(terms) => list(terms, " || "),
            Term::Binary(BinaryOp::Implies, left, right) => {
                format!("(!({}) || {})", self.condition(left), inner(right))
            }
            Term::Binary(operator, left, right) => {
                let not = if matches!(operator, BinaryOp::Xor | BinaryOp::NotEqual) { "!" } else { "" };
                format!("{not}{}({}, {})", self.same, self.condition(left), self.condition(right))
            }
        }
    }

    /// The statements of a function that tells whether `v` is in the envelope.
    fn envelope(&self, table: &Table, indent: &str) -> String {
        let parts =
            if let Term::Any(parts) = &table.envelope { &parts[..] } else { std::slice::from_ref(&table.envelope) };
        parts.iter().map(|part| format!("{indent}if ({}) {{ return true; }}\n", self.condition(part))).collect()
    }

    /// The statements of a function that fires the first row that changes something, and returns its number.
    fn rows(&self, table: &Table, indent: &str) -> String {
        let mut code = String::new();
        for (number, row) in (1..).zip(&table.rows).filter(|(_, row)| !row.update.is_empty()) {
            let changes = row.update.iter().map(|(slot, value)| Term::Not(Term::Is(*slot, *value).into()));
            let is_due = Term::All(vec![row.guard.clone(), Term::Any(changes.collect())]);
            let mut lines = vec![
                comment(&format!("Row {number}: [{}] {}", row.event, row.guard_text)),
                format!("if ({}) {{", self.condition(&is_due)),
            ];
            lines.extend(row.update.iter().map(|(slot, value)| format!("    {};", self.is(*slot, "=", *value))));
            lines.extend([format!("    return {number};"), "}".into()]);
            code.extend(lines.iter().flat_map(|line| [indent, line, "\n"]));
        }
        code
    }

    /// For each variable, the initialiser of: its count of values, whether it is an input, its first value, and its fail-safe value.
    fn signals(&self, table: &Table) -> impl Iterator<Item = String> {
        self.values.iter().enumerate().map(|(slot, values)| {
            let fail_safe = table.fail_safe[slot].map_or("-1", |value| &values[value as usize]);
            let is_input = matches!(table.roles[slot], Role::Input | Role::Shared);
            format!("{}, {is_input}, {}, {fail_safe}", values.len(), values[table.initial[slot] as usize])
        })
    }
}

fn role_in_words(role: Role) -> &'static str {
    match role {
        Role::Input => "input",
        Role::Output => "output",
        Role::Shared => "input, which rows may overrule",
        Role::Phase => "phase",
    }
}
