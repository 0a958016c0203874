//! Splits one of xacro's expressions into tokens.

use super::value::Value;

/// This bounds the depth of the syntax tree too.
const MAX_TOKENS: usize = 1000;
/// Each comes before those that it starts with.
const SYMBOLS: [&str; 21] =
    ["**", "//", "==", "!=", "<=", ">=", "<", ">", "+", "-", "*", "/", "%", "(", ")", "[", "]", ",", ":", ".", "="];

#[derive(Debug)]
pub enum Token<'a> {
    Literal(Value),
    /// A keyword too.
    Name(&'a str),
    Symbol(&'static str),
}

pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, String> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        if tokens.len() == MAX_TOKENS {
            return Err(format!("it has more than {MAX_TOKENS} parts"));
        }
        let (token, after) =
            if rest.strip_prefix('.').unwrap_or(rest).starts_with(|letter: char| letter.is_ascii_digit()) {
                number(rest)?
            } else if first == '\'' || first == '"' {
                quoted(&rest[1..], first)?
            } else if first.is_alphabetic() || first == '_' {
                let end = rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len());
                (Token::Name(&rest[..end]), &rest[end..])
            } else {
                let symbol = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol));
                let symbol = symbol.ok_or_else(|| format!("`{first}` is not supported"))?;
                (Token::Symbol(symbol), &rest[symbol.len()..])
            };
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(tokens)
}

fn number(text: &str) -> Result<(Token<'_>, &str), String> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let mut rest = text.trim_start_matches(|letter| is_digit(letter) || letter == '.');
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits.starts_with(is_digit) {
            rest = digits.trim_start_matches(is_digit);
        }
    }
    let written = &text[..text.len() - rest.len()];
    let value = written.parse().map(Value::Int).or_else(|_| written.parse().map(Value::Float));
    Ok((Token::Literal(value.map_err(|_| format!("`{written:.40}` is not a number"))?), rest))
}

/// `text` starts after the opening `quote`.
fn quoted(text: &str, quote: char) -> Result<(Token<'_>, &str), String> {
    let mut content = String::new();
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match letter {
            _ if letter == quote => return Ok((Token::Literal(Value::text(content)), letters.as_str())),
            '\\' => match letters.next() {
                Some('n') => content.push('\n'),
                Some('t') => content.push('\t'),
                Some(escaped @ ('\\' | '\'' | '"')) => content.push(escaped),
                other => content.extend(['\\'].into_iter().chain(other)),
            },
            _ => content.push(letter),
        }
    }
    Err("a quote is never closed".into())
}
