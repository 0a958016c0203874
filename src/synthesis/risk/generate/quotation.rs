//! The PRISM expressions and updates that a Yap file quotes, made ready for the generated model.

use super::generator::Generator;
use super::listing::traced;
use super::logic::{Nesting, all, assign, not, operand};
use super::template::Declared;
use super::tokens::{Edit, negation_parentheses, tokens};
use crate::base::source::{Diagnostic, Span};
use crate::synthesis::risk::syntax::{Phrase, offset_in};

/// One variable that a safety function sets.
pub struct Assignment {
    pub variable: Phrase,
    pub value: String,
    /// The value, if it is `true` or `false`.
    pub truth: Option<bool>,
}

impl Assignment {
    pub fn update(&self) -> String {
        assign(&traced_name(&self.variable), &self.value)
    }

    /// The condition that the update has been made.
    pub fn holds(&self) -> String {
        match self.truth {
            Some(true) => traced_name(&self.variable),
            Some(false) => not(&traced_name(&self.variable)),
            None => format!("{}={}", traced_name(&self.variable), operand(&self.value)),
        }
    }
}

pub fn all_hold(assignments: &[Assignment]) -> String {
    all(assignments.iter().map(Assignment::holds))
}

pub fn traced_name(name: &Phrase) -> String {
    traced(name.span, &name.text)
}

impl Generator<'_> {
    pub fn expression(&self, quoted: &Phrase) -> Result<String, Diagnostic> {
        let quoted = quoted.trimmed();
        refuse_leaks(&quoted)?;
        let mut edits = negation_parentheses(&quoted.text);
        edits.extend(self.truth_to_digits(&quoted.text));
        edits.sort_unstable();

        let piece = |start: usize, end: usize, text: &str| {
            // A line break becomes a space of the same length, which keeps the positions exact.
            traced(Span::new(quoted.span.start + start, quoted.span.start + end), &text.replace(['\n', '\t'], " "))
        };
        let mut fragment = String::new();
        let mut done = 0;
        for edit in edits {
            fragment += &piece(done, edit.start, &quoted.text[done..edit.start]);
            fragment += &piece(edit.start, edit.end, &edit.text);
            done = edit.end;
        }
        Ok(fragment + &piece(done, quoted.text.len(), &quoted.text[done..]))
    }

    /// An empty quotation counts as none.
    pub fn optional_expression(&self, quoted: &Option<Phrase>) -> Result<Option<String>, Diagnostic> {
        match quoted {
            Some(quoted) if !quoted.is_blank() => Ok(Some(self.expression(quoted)?)),
            _ => Ok(None),
        }
    }

    /// The parts of an update such as `(a'=1) & (b'=true)`.
    pub fn assignments(&self, update: &Option<Phrase>) -> Result<Vec<Assignment>, Diagnostic> {
        let Some(update) = update else { return Ok(Vec::new()) };
        if update.is_blank() || update.text.trim() == "true" {
            return Ok(Vec::new());
        }
        refuse_leaks(update)?;
        conjuncts(update).iter().map(|part| self.assignment(part)).collect()
    }

    /// From `(x'=1)` or `x'=1`.
    fn assignment(&self, part: &Phrase) -> Result<Assignment, Diagnostic> {
        let malformed = || part.diagnostic("expected an update such as (x'=1)");
        let inside = part.text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(&part.text);
        let (variable, after_prime) = inside.split_once('\'').ok_or_else(malformed)?;
        let value = after_prime.trim_start().strip_prefix('=').ok_or_else(malformed)?;
        let variable = part.part(variable);
        let value = part.part(value);
        Ok(match self.as_digit(&variable.name()?.text, &value.text) {
            Some(digit) => Assignment { variable, value: traced(value.span, digit), truth: None },
            None => Assignment { variable, value: self.expression(&value)?, truth: value.text.parse().ok() },
        })
    }

    /// `true` and `false` become 1 and 0 where they are compared with an integer variable.
    fn truth_to_digits(&self, text: &str) -> Vec<Edit> {
        let tokens = tokens(text);
        let mut edits = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            if let [.., variable, "!", "="] | [.., variable, "="] = tokens[..index]
                && let Some(digit) = self.as_digit(variable, token)
            {
                let start = offset_in(text, token);
                edits.push(Edit { start, end: start + token.len(), text: digit.into() });
            }
        }
        edits
    }

    /// The digit for `true` or `false`, if the variable is an integer.
    fn as_digit(&self, variable: &str, value: &str) -> Option<&'static str> {
        match value {
            "true" if self.is_integer(variable) => Some("1"),
            "false" if self.is_integer(variable) => Some("0"),
            _ => None,
        }
    }

    fn is_integer(&self, variable: &str) -> bool {
        if let Some(declared) = self.template.declared.get(variable) {
            return *declared == Declared::Integer;
        }
        let declaration = self.model.control_loop.declaration(variable);
        declaration.is_some_and(|declaration| declaration.text.trim_start().starts_with('['))
    }
}

/// The parts between the `&`s that stand outside all parentheses.
fn conjuncts(phrase: &Phrase) -> Vec<Phrase> {
    let mut parts = Vec::new();
    let mut nesting = Nesting::default();
    let mut start = 0;
    for (index, character) in phrase.text.char_indices() {
        nesting.pass(character);
        if character == '&' && nesting.is_outside() {
            parts.push(phrase.part(&phrase.text[start..index]));
            start = index + 1;
        }
    }
    parts.push(phrase.part(&phrase.text[start..]));
    parts
}

/// Refuses what would reach out of the quotation's place, and change the meaning of the text around it.
fn refuse_leaks(quoted: &Phrase) -> Result<(), Diagnostic> {
    let text = &quoted.text;
    if text.is_empty() {
        return Err(quoted.diagnostic("expected an expression"));
    }
    if let Some(leak) = ["//", ";", "->"].iter().find_map(|leak| text.matches(leak).next()) {
        return Err(quoted.part(leak).diagnostic(format!("an expression can't hold `{leak}`")));
    }
    let mut unclosed = Vec::new();
    for parenthesis in text.matches(['(', ')']) {
        if parenthesis == "(" {
            unclosed.push(parenthesis);
        } else if unclosed.is_empty() {
            return Err(quoted.part(parenthesis).diagnostic("this parenthesis closes nothing"));
        } else {
            unclosed.pop();
        }
    }
    match unclosed.last() {
        Some(parenthesis) => Err(quoted.part(parenthesis).diagnostic("this parenthesis is not closed")),
        None => Ok(()),
    }
}
