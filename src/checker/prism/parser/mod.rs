//! Recursive descent over PRISM's tokens.
//!
//! Each text comes with the `offset` at which it starts among the program's sources. Spans count from there.

mod cursor;
mod expression;
mod lexer;
mod model;
mod property;
mod system;

use cursor::{Parsed, Parser};

use super::syntax::{Declarations, Definition};

pub fn parse_model(text: &str, offset: usize) -> Parsed<Declarations> {
    Parser::new(text, offset)?.model()
}

/// Adds a file's properties and definitions to the `declarations`.
pub fn parse_properties(text: &str, offset: usize, declarations: &mut Declarations) -> Parsed<()> {
    Parser::new(text, offset)?.properties(declarations)
}

/// Values for constants, as in `--const a=1,b=x`.
pub fn parse_settings(text: &str, offset: usize) -> Parsed<Vec<Definition>> {
    Parser::new(text, offset)?.settings()
}

/// Whether `word` stands in `text` by itself, outside comments and quotes.
pub fn has_token(text: &str, word: &str) -> bool {
    lexer::tokenize(text, 0).is_ok_and(|tokens| tokens.iter().any(|token| token.text == word))
}
