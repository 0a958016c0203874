//! Puts PRISM expressions together, with no needless parentheses or constants.

use indexmap::IndexMap;

use super::listing::plain;

/// `&` or `|`.
struct Connective {
    separator: &'static str,
    /// The constant that changes nothing, and the one that decides all.
    neutral: &'static str,
    absorbing: &'static str,
    /// A part with one of these operators gets parentheses.
    set_apart: [&'static str; 3],
}

const AND: Connective =
    Connective { separator: " & ", neutral: "true", absorbing: "false", set_apart: ["|", "?", "=>"] };
const OR: Connective =
    Connective { separator: " | ", neutral: "false", absorbing: "true", set_apart: ["&", "?", "=>"] };

/// The conjunction, in which a repeated part appears once.
pub fn all<S: AsRef<str>>(parts: impl IntoIterator<Item = S>) -> String {
    join(parts, &AND)
}

/// The disjunction, in which a repeated part appears once.
pub fn any<S: AsRef<str>>(parts: impl IntoIterator<Item = S>) -> String {
    join(parts, &OR)
}

fn join<S: AsRef<str>>(parts: impl IntoIterator<Item = S>, connective: &Connective) -> String {
    // Parts are compared by their text alone, wherever they came from.
    let mut parts: IndexMap<String, S> = parts.into_iter().map(|part| (plain(part.as_ref()), part)).collect();
    parts.shift_remove(connective.neutral);
    if parts.contains_key(connective.absorbing) {
        return connective.absorbing.into();
    }
    match parts.len() {
        0 => connective.neutral.into(),
        1 => parts[0].as_ref().into(),
        _ => {
            let operands: Vec<_> = parts.values().map(|part| enclosed(part.as_ref(), &connective.set_apart)).collect();
            operands.join(connective.separator)
        }
    }
}

pub fn not(condition: &str) -> String {
    match plain(condition).as_str() {
        "true" => "false".into(),
        "false" => "true".into(),
        // Storm and PRISM read `!!a` and `!a=b` differently, if at all.
        _ => format!("!{}", operand(condition)),
    }
}

/// In parentheses, unless it is a single name, number or call.
pub fn operand(expression: &str) -> String {
    enclosed(expression, &["|", "&", "?", "=", "<", ">", "+", "-", "*", "/", "^", "!"])
}

pub struct Case {
    pub condition: String,
    pub value: String,
}

/// The value of the first case whose condition holds.
pub fn first_of(cases: Vec<Case>, otherwise: &str) -> String {
    let mut expression = otherwise.to_owned();
    for Case { condition, value } in cases.into_iter().rev() {
        match condition.as_str() {
            "true" => expression = value,
            "false" => {}
            _ => {
                let condition = enclosed(&condition, &["|", "&", "?", "=>"]);
                expression = format!("{condition} ? {} : {}", operand(&value), operand(&expression));
            }
        }
    }
    expression
}

pub fn is_among<S: AsRef<str>>(variable: &str, values: impl IntoIterator<Item = S>) -> String {
    any(values.into_iter().map(|value| format!("{variable}={}", value.as_ref())))
}

pub fn assign(variable: &str, value: &str) -> String {
    format!("({variable}'={})", operand(value))
}

/// In parentheses if it has one of these operators outside all of its own.
fn enclosed(expression: &str, operators: &[&str]) -> String {
    let mut nesting = Nesting::default();
    for (index, character) in expression.char_indices() {
        nesting.pass(character);
        if nesting.is_outside() && operators.iter().any(|operator| expression[index..].starts_with(operator)) {
            return format!("({expression})");
        }
    }
    expression.into()
}

/// Counts the open parentheses on the way through an expression.
#[derive(Default)]
pub struct Nesting {
    depth: i32,
}

impl Nesting {
    pub fn pass(&mut self, character: char) {
        match character {
            '(' => self.depth += 1,
            ')' => self.depth -= 1,
            _ => {}
        }
    }

    pub fn is_outside(&self) -> bool {
        self.depth == 0
    }
}
