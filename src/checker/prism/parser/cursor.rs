//! The parser's place among the tokens, and the small steps that every rule of the grammar is made of.
//!
//! `sees` only looks at what comes next, `eat` reads it if it is there, and `expect` demands it.

use super::lexer::{Kind, Token, tokenize};
use crate::base::source::{Diagnostic, Span};
use crate::checker::prism::nesting::{MAX_DEPTH, too_deep};
use crate::checker::prism::syntax::Name;

pub type Parsed<T> = Result<T, Diagnostic>;

/// The keywords that would make a text ambiguous if they were names.
pub const RESERVED: [&str; 14] = [
    "true",
    "false",
    "const",
    "formula",
    "label",
    "global",
    "module",
    "endmodule",
    "rewards",
    "endrewards",
    "init",
    "endinit",
    "system",
    "endsystem",
];
const TEMPORAL_OPERATORS: [&str; 6] = ["X", "F", "G", "U", "W", "R"];

pub struct Parser<'a> {
    /// The last one is `End`.
    tokens: Vec<Token<'a>>,
    /// The index of the first token that has not been read.
    next: usize,
    depth: u32,
    /// In a property, letters such as `P` and `F` are operators. In a model they may be names.
    pub is_in_property: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, offset: usize) -> Parsed<Self> {
        Ok(Self { tokens: tokenize(text, offset)?, next: 0, depth: 0, is_in_property: false })
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    /// The token that lies `distance` past the next one, or else `End`.
    pub fn ahead(&self, distance: usize) -> Token<'a> {
        let last = self.tokens.len() - 1;
        self.tokens[last.min(self.next + distance)]
    }

    pub fn is_at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        if token.kind != Kind::End {
            self.next += 1;
        }
        token
    }

    /// Passes over tokens that the caller has already looked at.
    pub fn skip(&mut self, count: usize) {
        self.next += count;
    }

    /// From `start` to the last token read.
    pub fn span_since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next.saturating_sub(1)].span)
    }

    /// Whether `name :` stands anywhere in the text, as it does where a variable is declared.
    pub fn has_variable(&self, name: &str) -> bool {
        self.tokens.windows(2).any(|pair| pair[0].text == name && pair[1].text == ":")
    }

    pub fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_all(&[text])
    }

    /// Reads these tokens if they all come next, and otherwise none of them.
    pub fn eat_all(&mut self, texts: &[&str]) -> bool {
        let is_seen = texts.iter().enumerate().all(|(distance, text)| self.ahead(distance).text == *text);
        if is_seen {
            self.skip(texts.len());
        }
        is_seen
    }

    /// Reads the next token if it is among the `options`, and returns its meaning.
    pub fn eat_one_of<T: Copy>(&mut self, options: &[(&str, T)]) -> Option<T> {
        let meaning = meaning_of(self.peek().text, options)?;
        self.advance();
        Some(meaning)
    }

    pub fn eat_quoted_name(&mut self) -> Option<Name> {
        if self.peek().kind != Kind::Quoted {
            return None;
        }
        let token = self.advance();
        Some(Name { text: token.unquoted().into(), span: token.span })
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn name(&mut self) -> Parsed<Name> {
        let token = self.peek();
        if token.kind != Kind::Word || RESERVED.contains(&token.text) {
            return Err(self.unexpected("a name"));
        }
        self.advance();
        Ok(Name { text: token.text.into(), span: token.span })
    }

    /// One or more items.
    pub fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn enclosed<T>(&mut self, [open, close]: [&str; 2], rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(open)?;
        let inner = self.nested(rule)?;
        self.expect(close)?;
        Ok(inner)
    }

    /// Follows a rule one level deeper. The limit on these levels bounds the stack.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_DEPTH {
            return Err(too_deep(self.peek().span));
        }
        self.depth += 1;
        let inner = rule(self);
        self.depth -= 1;
        inner
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Token { kind, text, span } = self.peek();
        if kind == Kind::End {
            Diagnostic::new(span, format!("expected {wanted}, but the text ends"))
        } else if self.is_in_property && TEMPORAL_OPERATORS.contains(&text) {
            self.unsupported_ltl()
        } else {
            Diagnostic::new(span, format!("expected {wanted}, but found `{text}`"))
        }
    }

    pub fn unsupported(&self, things: &str) -> Diagnostic {
        Diagnostic::new(self.peek().span, format!("{things} are not supported"))
    }

    pub fn unsupported_ltl(&self) -> Diagnostic {
        let help =
            "a path has one temporal operator, inside P, E or A; to nest, write as in `A [ G (a => A [ F b ]) ]`";
        self.unsupported("LTL formulas").with_help(help.to_owned())
    }
}

/// Looks `text` up in a table of spellings and their meanings.
pub fn meaning_of<T: Copy>(text: &str, table: &[(&str, T)]) -> Option<T> {
    table.iter().find(|(spelling, _)| *spelling == text).map(|(_, meaning)| *meaning)
}
