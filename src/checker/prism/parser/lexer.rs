//! Cuts PRISM text into tokens.

use crate::base::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Integer,
    Decimal,
    /// The token's text includes the quotes.
    Quoted,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    /// The text of a `Quoted` token, without its quotes.
    pub fn unquoted(self) -> &'a str {
        &self.text[1..self.text.len() - 1]
    }
}

/// Longer ones come before their prefixes.
const LONG_SYMBOLS: [&str; 7] = ["<=>", "<=", ">=", "!=", "=>", "->", ".."];
const SHORT_SYMBOLS: &str = "()[]{}<>=!&|+-*/^?:;,'";
const EXPONENT_MARKS: [&str; 6] = ["e", "E", "e-", "E-", "e+", "E+"];

/// The tokens of a text that starts at position `offset`. The last one is `End`.
pub fn tokenize(text: &str, offset: usize) -> Result<Vec<Token<'_>>, Diagnostic> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 4);
    let mut rest = skip_space_and_comments(text);
    while let Some(first) = rest.chars().next() {
        let start = offset + text.len() - rest.len();
        let token = first_token(rest, first, start)?;
        tokens.push(token);
        rest = skip_space_and_comments(&rest[token.text.len()..]);
    }
    let end = tokens.last().map_or(offset, |last| last.span.end);
    tokens.push(Token { kind: Kind::End, text: "", span: Span::new(end, end) });
    Ok(tokens)
}

fn skip_space_and_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with("//") {
        let line_end = rest.find('\n').unwrap_or(rest.len());
        rest = rest[line_end..].trim_start();
    }
    rest
}

/// The token that opens `text`, whose `first` character is at position `start`.
fn first_token(text: &str, first: char, start: usize) -> Result<Token<'_>, Diagnostic> {
    let token = |kind, length: usize| Token { kind, text: &text[..length], span: Span::new(start, start + length) };
    let diagnostic = |message: &str| Diagnostic::new(Span::new(start, start + 1), message);
    if first.is_ascii_alphabetic() || first == '_' {
        let length = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
        Ok(token(Kind::Word, length))
    } else if first.is_ascii_digit() || (first == '.' && leading_digits(&text[1..]) > 0) {
        let length = number_length(text);
        let kind = if length == leading_digits(text) { Kind::Integer } else { Kind::Decimal };
        Ok(token(kind, length))
    } else if first == '"' {
        let length = quoted_length(text).ok_or_else(|| diagnostic("this quote is not closed"))?;
        Ok(token(Kind::Quoted, length))
    } else if let Some(symbol) = LONG_SYMBOLS.into_iter().find(|symbol| text.starts_with(*symbol)) {
        Ok(token(Kind::Symbol, symbol.len()))
    } else if SHORT_SYMBOLS.contains(first) {
        Ok(token(Kind::Symbol, 1))
    } else {
        Err(diagnostic(&format!("unexpected character `{}`", first.escape_debug())))
    }
}

/// With both quotes. None if the line ends before the second.
fn quoted_length(text: &str) -> Option<usize> {
    let end = 1 + text[1..].find(['"', '\n'])?;
    text[end..].starts_with('"').then_some(end + 1)
}

/// A point belongs to a number only before a digit, so that `0..3` is a range.
fn number_length(text: &str) -> usize {
    let mut length = leading_digits(text);
    length += marked_digits(&text[length..], &["."]);
    length += marked_digits(&text[length..], &EXPONENT_MARKS);
    length
}

/// The length of one of the `marks` and the digits after it, if `text` opens with both. Otherwise 0.
fn marked_digits(text: &str, marks: &[&str]) -> usize {
    for &mark in marks {
        let digits = text.strip_prefix(mark).map_or(0, leading_digits);
        if digits > 0 {
            return mark.len() + digits;
        }
    }
    0
}

fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}
