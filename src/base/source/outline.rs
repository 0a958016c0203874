//! The outline of a RON text: its brackets and their entries, with every comment and space kept.
//!
//! The `ron` crate drops those, so whatever rewrites a user's file goes by this.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Space,
    LineEnd,
    Comment,
    Open,
    Close,
    Comma,
    Colon,
    /// A name, a number or a string.
    Word,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    /// In bytes, from the start of the text.
    start: usize,
}

impl Token<'_> {
    pub fn is_trivia(&self) -> bool {
        matches!(self.kind, TokenKind::Space | TokenKind::LineEnd | TokenKind::Comment)
    }

    fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// Any text has tokens, and together they are the whole of it.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (kind, length) = first_token(&text[start..])?;
        let token = Token { kind, text: &text[start..start + length], start };
        start += length;
        Some(token)
    })
}

fn first_token(text: &str) -> Option<(TokenKind, usize)> {
    let first = text.chars().next()?;
    let length_while = |holds: fn(char) -> bool| text.find(|letter| !holds(letter)).unwrap_or(text.len());
    Some(match first {
        '\n' => (TokenKind::LineEnd, 1),
        '(' | '[' | '{' => (TokenKind::Open, 1),
        ')' | ']' | '}' => (TokenKind::Close, 1),
        ',' => (TokenKind::Comma, 1),
        ':' => (TokenKind::Colon, 1),
        '"' => (TokenKind::Word, string_length(text)),
        _ if text.starts_with("//") => (TokenKind::Comment, length_while(|letter| letter != '\n')),
        _ if text.starts_with("/*") => (TokenKind::Comment, block_comment_length(text)),
        // An attribute, such as `#![enable(implicit_some)]`, says nothing of the outline.
        '#' => (TokenKind::Comment, text.find(']').map_or(1, |end| end + 1)),
        _ if first.is_whitespace() => {
            (TokenKind::Space, length_while(|letter| letter.is_whitespace() && letter != '\n'))
        }
        _ => {
            let word = length_while(|letter| !letter.is_whitespace() && !"()[]{},:\"/".contains(letter));
            (TokenKind::Word, raw_string_length(text).unwrap_or(word.max(first.len_utf8())))
        }
    })
}

fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (position, letter) in text.char_indices().skip(1) {
        if letter == '"' && !is_escaped {
            return position + 1;
        }
        is_escaped = letter == '\\' && !is_escaped;
    }
    text.len()
}

/// Of a string such as `r#"..."#`.
fn raw_string_length(text: &str) -> Option<usize> {
    let after_prefix = text.strip_prefix('r')?;
    let after_hashes = after_prefix.trim_start_matches('#');
    let content = after_hashes.strip_prefix('"')?;
    let closing = format!("\"{}", &after_prefix[..after_prefix.len() - after_hashes.len()]);
    let content_length = content.find(&closing).map_or(content.len(), |end| end + closing.len());
    Some(text.len() - content.len() + content_length)
}

/// Block comments nest.
fn block_comment_length(text: &str) -> usize {
    let mut depth = 0;
    let mut position = 0;
    while let Some(pair) = text.as_bytes().get(position..position + 2) {
        match pair {
            b"/*" => depth += 1,
            b"*/" => depth -= 1,
            _ => {
                position += 1;
                continue;
            }
        }
        position += 2;
        if depth == 0 {
            return position;
        }
    }
    text.len()
}

pub fn comments_in(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter(|token| token.kind == TokenKind::Comment).map(|token| token.text)
}

/// The name before the first bracket, as `Cell` is in `Cell(format: 2)`.
pub fn struct_name(text: &str) -> Option<&str> {
    let first = tokens(text).find(|token| !token.is_trivia())?;
    (first.kind == TokenKind::Word).then_some(first.text)
}

/// A struct, a list or a map. Its parts are slices that make up the whole text.
pub struct Bracket<'a> {
    /// Up to the opening bracket, and with it.
    pub opening: &'a str,
    pub entries: Vec<Entry<'a>>,
    /// The spaces and comments after the last entry.
    pub tail: &'a str,
    /// From the closing bracket on.
    pub closing: &'a str,
}

/// A field, or an element of a list. It never ends in the middle of a comment's line, so anything may follow it.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    /// Spaces and comments.
    pub before: &'a str,
    /// Empty in a list.
    pub key: &'a str,
    /// The colon, with its spaces and comments.
    pub colon: &'a str,
    pub value: &'a str,
    /// The comma if there is one, and the rest of the line if that has nothing but comments.
    pub after: &'a str,
    pub has_comma: bool,
}

impl<'a> Bracket<'a> {
    /// None if the text has no bracket that closes.
    pub fn of(text: &'a str) -> Option<Self> {
        let all: Vec<Token> = tokens(text).collect();
        let open = all.iter().position(|token| token.kind == TokenKind::Open)?;
        let mut rest = &all[open + 1..];
        let mut entries = Vec::new();
        loop {
            let next = rest.iter().find(|token| !token.is_trivia())?;
            if next.kind == TokenKind::Close {
                let opening = &text[..all[open].end()];
                return Some(Self {
                    opening,
                    entries,
                    tail: &text[rest[0].start..next.start],
                    closing: &text[next.start..],
                });
            }
            let (entry, later) = split_entry(text, rest)?;
            entries.push(entry);
            rest = later;
        }
    }

    pub fn get(&self, key: &str) -> Option<&Entry<'a>> {
        self.entries.iter().find(|entry| entry.key == key)
    }
}

/// The entry that `tokens` begin with, and the tokens after it.
fn split_entry<'a, 't>(text: &'a str, tokens: &'t [Token<'a>]) -> Option<(Entry<'a>, &'t [Token<'a>])> {
    let end = entry_end(tokens)?;
    let has_comma = tokens[end].kind == TokenKind::Comma;
    let mut words = tokens[..end].iter().filter(|token| !token.is_trivia());
    let first = words.next()?;
    let has_key = words.next().is_some_and(|second| second.kind == TokenKind::Colon);
    let key_end = if has_key { first.end() } else { first.start };
    let value_start = if has_key { words.next()?.start } else { first.start };
    let last = tokens[..end].iter().rposition(|token| !token.is_trivia())?;

    let mut taken = if has_comma { end + 1 } else { last + 1 };
    let next_in_line =
        tokens[taken..].iter().position(|token| token.kind == TokenKind::LineEnd || !token.is_trivia())?;
    if tokens[taken + next_in_line].kind == TokenKind::LineEnd {
        taken += next_in_line + 1;
    }
    let entry = Entry {
        before: &text[tokens[0].start..first.start],
        key: &text[first.start..key_end],
        colon: &text[key_end..value_start],
        value: &text[value_start..tokens[last].end()],
        after: &text[tokens[last].end()..tokens[taken - 1].end()],
        has_comma,
    };
    Some((entry, &tokens[taken..]))
}

/// The position of the comma or the closing bracket that ends the first entry.
fn entry_end(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Comma | TokenKind::Close if depth == 0 => return Some(position),
            TokenKind::Open => depth += 1,
            TokenKind::Close => depth -= 1,
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn brackets_in_strings_and_comments_do_not_count() {
        let text = "// (a\nCell( /* ) /* , */ */ a: \"),\\\"\", // one\n  // two\n  b : [1, 2] , r#\"x\")\"# // end\n)";
        let bracket = Bracket::of(text).unwrap();
        let entries: Vec<_> = bracket.entries.iter().map(|entry| (entry.key, entry.value, entry.after)).collect();
        let expected = [("a", "\"),\\\"\"", ", // one\n"), ("b", "[1, 2]", " ,"), ("", "r#\"x\")\"#", " // end\n")];
        assert_eq!(entries, expected);
        assert_eq!(struct_name(text), Some("Cell"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_byte_of_any_text_is_lost(inside in r##"([ab1é ,:\n"\\()\[\]#r]|//|/\*|\*/){0,24}"##) {
            let text = format!("({inside}\n)");
            prop_assert_eq!(&tokens(&text).map(|token| token.text).collect::<String>(), &text);
            if let Some(Bracket { opening, entries, tail, closing }) = Bracket::of(&text) {
                let parts = entries.iter().flat_map(|entry| [entry.before, entry.key, entry.colon, entry.value, entry.after]);
                prop_assert_eq!(format!("{opening}{}{tail}{closing}", parts.collect::<String>()), text.clone());
            }
        }
    }
}
