//! A rough reading of PRISM text, which also works on a template that can't be parsed until it is filled.

use crate::synthesis::risk::syntax::{is_in_word, offset_in};

/// Puts `text` in the place of the bytes from `start` to `end`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Edit {
    pub start: usize,
    pub end: usize,
    pub text: String,
}

impl Edit {
    fn insertion(position: usize, text: &str) -> Self {
        Self { start: position, end: position, text: text.into() }
    }
}

/// The words and single symbols of a PRISM text, without its comments. Each is a slice of it.
pub fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    for line in text.lines() {
        let before_comment = line.split("//").next().unwrap_or_default();
        let mut rest = before_comment.trim_start();
        while let Some(first) = rest.chars().next() {
            let word_length = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
            let (token, after) = rest.split_at(word_length.max(first.len_utf8()));
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

/// The parentheses that turn `!x=1` into `!(x=1)`. That is how PRISM reads it, but Storm binds `!` first.
pub fn negation_parentheses(text: &str) -> Vec<Edit> {
    let tokens = tokens(text);
    let mut edits = Vec::new();
    for start in 0..tokens.len() {
        let (left, right, rest) = match tokens[start..] {
            ["!", left, "!" | "<" | ">", "=", right, ref rest @ ..] => (left, right, rest),
            ["!", left, "=" | "<" | ">", right, ref rest @ ..] => (left, right, rest),
            _ => continue,
        };
        let compares_words = left.starts_with(is_in_word) && right.starts_with(is_in_word);
        let ends_there = matches!(rest, [] | ["&" | "|" | ")" | "?" | ":" | ";", ..] | ["-" | "=", ">", ..]);
        if compares_words && ends_there {
            edits.push(Edit::insertion(offset_in(text, left), "("));
            edits.push(Edit::insertion(offset_in(text, right) + right.len(), ")"));
        }
    }
    edits
}
