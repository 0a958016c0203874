//! Splits an expression into tokens.

use crate::base::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Number(&'a str),
    Word(&'a str),
    /// A name in quotes, which may hold anything and is never a keyword.
    Quoted(&'a str),
    /// An operator or bracket, in its usual spelling.
    Symbol(&'static str),
    End,
}

/// A token and where it stands.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme<'a> {
    pub token: Token<'a>,
    pub span: Span,
}

/// Each spelling with the symbol it stands for. Longer ones come before their prefixes.
const SYMBOLS: &[(&str, &str)] = &[
    ("<->", "<->"),
    ("<=>", "<->"),
    ("->", "->"),
    ("=>", "->"),
    ("<=", "<="),
    (">=", ">="),
    ("!=", "!="),
    ("==", "="),
    ("&&", "&"),
    ("||", "|"),
    ("~", "!"),
    ("!", "!"),
    ("&", "&"),
    ("|", "|"),
    ("^", "^"),
    ("=", "="),
    ("<", "<"),
    (">", ">"),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("/", "/"),
    ("(", "("),
    (")", ")"),
    ("[", "["),
    ("]", "]"),
    (",", ","),
];

pub fn starts_word(character: char) -> bool {
    character.is_alphabetic() || character == '_'
}

pub fn continues_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '.'
}

/// The tokens of `text`, closed by [`Token::End`].
pub fn tokenize(text: &str) -> Result<Vec<Lexeme<'_>>, Diagnostic> {
    let mut lexemes = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let lexeme = first_lexeme(rest, first, start)?;
        lexemes.push(lexeme);
        rest = text[lexeme.span.end..].trim_start();
    }
    let end = text.trim_end().len();
    lexemes.push(Lexeme { token: Token::End, span: Span::new(end, end) });
    Ok(lexemes)
}

/// The token that opens `text`, whose `first` character is at position `start`.
fn first_lexeme(text: &str, first: char, start: usize) -> Result<Lexeme<'_>, Diagnostic> {
    let lexeme = |token, length: usize| Lexeme { token, span: Span::new(start, start + length) };
    let diagnostic = |message: &str| Diagnostic::new(Span::new(start, start + first.len_utf8()), message);
    if let Some(length) = number_length(text) {
        Ok(lexeme(Token::Number(&text[..length]), length))
    } else if starts_word(first) {
        let length = text.find(|character| !continues_word(character)).unwrap_or(text.len());
        Ok(lexeme(Token::Word(&text[..length]), length))
    } else if first == '"' || first == '\'' {
        let (name, _) = text[1..].split_once(first).ok_or_else(|| diagnostic("this quote is never closed"))?;
        Ok(lexeme(Token::Quoted(name), name.len() + 2))
    } else if let Some(&(spelling, symbol)) = SYMBOLS.iter().find(|(spelling, _)| text.starts_with(spelling)) {
        Ok(lexeme(Token::Symbol(symbol), spelling.len()))
    } else {
        Err(diagnostic(&format!("unexpected `{first}`")))
    }
}

/// The length of the number that opens `text`: digits, a fraction, an exponent.
fn number_length(text: &str) -> Option<usize> {
    let mut length = leading_digits(text);
    length += marked_digits(&text[length..], &["."]);
    if length == 0 {
        return None;
    }
    Some(length + marked_digits(&text[length..], &["e", "E", "e-", "E-", "e+", "E+"]))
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
