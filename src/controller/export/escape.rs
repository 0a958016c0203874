//! Makes users' text safe to stand in C and C#, as a comment or as an identifier.

use std::collections::HashSet;

/// The most characters of a name that go into an identifier.
const MAX_NAME_LENGTH: usize = 100;

/// A line comment that ends with its line. A backslash would join the next line to it, and so would the trigraph `??/`.
pub fn comment(text: &str) -> String {
    let mut line = "// ".to_owned();
    for character in text.chars() {
        let is_printable = (' '..='~').contains(&character);
        let could_join_lines = character == '\\' || (character == '?' && line.ends_with('?'));
        if is_printable && !could_join_lines {
            line.push(character);
        } else {
            line += &format!("<U+{:04X}>", u32::from(character));
        }
    }
    line.trim_end().into()
}

/// The text with `_` in the place of all but ASCII letters and digits.
pub fn ascii_word(text: &str) -> String {
    let plain = |character: char| if character.is_ascii_alphanumeric() { character } else { '_' };
    text.chars().take(MAX_NAME_LENGTH).map(plain).collect()
}

/// Hands out identifiers, each only once.
#[derive(Default)]
pub struct Namespace {
    taken: HashSet<String>,
}

impl Namespace {
    /// `reserved` lists identifiers that are not to be handed out, with spaces between them.
    pub fn without(reserved: &str) -> Self {
        Self { taken: reserved.split_whitespace().map(String::from).collect() }
    }

    /// `wanted` as an [`ascii_word`], with a number after it if that is taken.
    pub fn claim(&mut self, wanted: &str) -> String {
        let word = ascii_word(wanted);
        let mut name = word.clone();
        let mut number = 1;
        while self.taken.contains(&name) {
            number += 1;
            name = format!("{word}_{number}");
        }
        self.taken.insert(name.clone());
        name
    }
}
