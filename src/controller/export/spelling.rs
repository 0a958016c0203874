//! Writes a table's conditions and rows as code. C and C# differ here only in their names for things.
//!
//! The code works on an array `v`, which holds each variable's value at its slot.

use super::escape::comment;
use crate::base::expr::{BinaryOp, Term};
use crate::controller::table::{Role, Row, Table};

const FALSE: f64 = 0.0;
const TRUE: f64 = 1.0;

/// One language's names for the parts of a table.
pub struct Spelling {
    /// By slot.
    pub variables: Vec<SpelledVariable>,
    /// The function that tells whether two conditions agree.
    pub same_function: &'static str,
}

pub struct SpelledVariable {
    /// Its element of the array `v`.
    pub element: String,
    /// The constant for each of its values.
    pub values: Vec<String>,
}

impl SpelledVariable {
    fn constant(&self, value: f64) -> &str {
        &self.values[value as usize]
    }
}

impl Spelling {
    /// For each variable, four initialisers: its count of values, whether it is an input, its initial value, and its
    /// fail-safe value or -1.
    pub fn facts(&self, table: &Table) -> Vec<String> {
        let mut facts = Vec::new();
        for (slot, variable) in self.variables.iter().enumerate() {
            let value_count = variable.values.len();
            let is_input = matches!(table.roles[slot], Role::Input | Role::Shared);
            let initial = variable.constant(table.initial[slot]);
            let fail_safe = table.fail_safe[slot].map_or("-1", |value| variable.constant(value));
            facts.push(format!("{value_count}, {is_input}, {initial}, {fail_safe}"));
        }
        facts
    }

    /// The statements of a function that tells whether `v` is in the envelope.
    pub fn envelope(&self, table: &Table, indent: &str) -> String {
        let parts = match &table.envelope {
            Term::Any(parts) => parts.as_slice(),
            single => std::slice::from_ref(single),
        };
        parts.iter().map(|part| format!("{indent}if ({}) {{ return true; }}\n", self.condition(part))).collect()
    }

    /// The statements of a function that fires the first row that changes something, and returns its number.
    pub fn rows(&self, table: &Table, indent: &str) -> String {
        let mut code = String::new();
        for (number, row) in (1..).zip(&table.rows) {
            if row.update.is_empty() {
                continue;
            }
            for line in self.row_lines(number, row) {
                code += &format!("{indent}{line}\n");
            }
        }
        code
    }

    fn row_lines(&self, number: usize, row: &Row) -> Vec<String> {
        let differences = row.update.iter().map(|&(slot, value)| Term::Not(Box::new(Term::Is(slot, value))));
        let would_change = Term::Any(differences.collect());
        let fires = Term::All(vec![row.guard.clone(), would_change]);

        let mut lines = vec![comment(&format!("Row {number}: [{}] {}", row.event, row.guard_text))];
        lines.push(format!("if ({}) {{", self.condition(&fires)));
        for &(slot, value) in &row.update {
            lines.push(format!("    {};", self.operation(slot, "=", value)));
        }
        lines.push(format!("    return {number};"));
        lines.push("}".into());
        lines
    }

    /// A table has no numeric variables, so whatever reads one is made of conditions.
    fn condition(&self, term: &Term) -> String {
        if term.slots().is_empty() {
            return term.holds(&[]).to_string();
        }
        match term {
            Term::Constant(_) => unreachable!("a constant reads no slot"),
            Term::Variable(slot) => self.operation(*slot, "==", TRUE),
            Term::Is(slot, value) => self.operation(*slot, "==", *value),
            Term::Not(negated) => self.negation(negated),
            Term::All(terms) => self.joined(terms, " && "),
            Term::Any(terms) => self.joined(terms, " || "),
            Term::Binary(BinaryOp::Implies, left, right) => {
                format!("(!({}) || {})", self.condition(left), self.operand(right))
            }
            Term::Binary(operator, left, right) => {
                let not = if matches!(operator, BinaryOp::Xor | BinaryOp::NotEqual) { "!" } else { "" };
                format!("{not}{}({}, {})", self.same_function, self.condition(left), self.condition(right))
            }
        }
    }

    fn negation(&self, term: &Term) -> String {
        match *term {
            Term::Variable(slot) => self.operation(slot, "==", FALSE),
            Term::Is(slot, value) => self.operation(slot, "!=", value),
            _ => format!("!({})", self.condition(term)),
        }
    }

    fn joined(&self, terms: &[Term], operator: &str) -> String {
        let operands: Vec<String> = terms.iter().map(|term| self.operand(term)).collect();
        operands.join(operator)
    }

    /// A condition, in brackets if it needs them beside `&&` or `||`.
    fn operand(&self, term: &Term) -> String {
        match term {
            Term::All(_) | Term::Any(_) => format!("({})", self.condition(term)),
            _ => self.condition(term),
        }
    }

    /// A variable, an operator and one of the variable's values: a comparison or an assignment.
    fn operation(&self, slot: usize, operator: &str, value: f64) -> String {
        let variable = &self.variables[slot];
        format!("{} {operator} {}", variable.element, variable.constant(value))
    }
}

/// The comment on a variable's declaration.
pub fn role_comment(name: &str, role: Role) -> String {
    let role = match role {
        Role::Input => "input",
        Role::Output => "output",
        Role::Shared => "input, which rows may overrule",
        Role::Phase => "phase",
    };
    comment(&format!("{name}: {role}"))
}
