//! Reads a Yap file. The grammar has no nesting, and what a token is depends on its place (a setting may be a bare
//! path), so there is no separate lexer.

use super::syntax::{
    Attribute, Definition, EnumValue, Enumeration, File, Phrase, Row, Statement, Table, Value, is_in_word,
};
use crate::base::source::{Diagnostic, Span};

type Parsed<T> = Result<T, Diagnostic>;

const BLOCKS: [&str; 7] = ["Settings", "Activity", "Application", "FactorModel", "Distances", "Weights", "enum"];
/// The keys whose value is the word that follows them.
const TAKE_A_WORD: [&str; 8] = ["type", "role", "partOf", "embodiedBy", "event", "include", "successor", "alias"];
/// The most words between a block's keyword and its brace.
const MAX_HEADING: usize = 3;

/// Parses a text that starts at position `offset`.
pub fn parse(text: &str, offset: usize) -> Parsed<File> {
    if let Some(index) = text.find(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
        let start = offset + index;
        return Err(Diagnostic::new(Span::new(start, start + 1), "unexpected control character"));
    }
    let mut parser = Parser { rest: text, end: offset + text.len() };
    let mut file = File::default();
    parser.skip_blanks()?;
    while !parser.rest.is_empty() {
        parser.block(&mut file)?;
    }
    Ok(file)
}

/// Between calls, `rest` starts at a token.
struct Parser<'a> {
    rest: &'a str,
    /// The position of the text's end.
    end: usize,
}

impl Parser<'_> {
    fn block(&mut self, file: &mut File) -> Parsed<()> {
        let keyword = self.word("a block such as `FactorModel`")?;
        let heading = self.heading()?;
        let name = || heading.first().cloned().ok_or_else(|| keyword.diagnostic("this block needs a name"));
        match keyword.text.to_lowercase().as_str() {
            "settings" => file.settings.extend(self.attribute_body()?),
            "activity" | "opsit" | "operationalsituation" => file.activity.extend(self.attribute_body()?),
            "application" | "controlloop" | "controller" => self.application_body(file)?,
            "factormodel" | "hazardmodel" | "hazmod" => file.factors.extend(self.body(Self::statement)?),
            "distances" => {
                file.distances.push(Table { name: name()?, columns: Vec::new(), rows: self.body(Self::row)? })
            }
            "weights" => file.weights.push(self.table_with_columns(name()?)?),
            "enum" => file.enumerations.push(Enumeration { name: name()?, values: self.body(Self::enum_value)? }),
            _ => return Err(keyword.unknown("block", BLOCKS)),
        }
        self.eat(';')?;
        Ok(())
    }

    fn heading(&mut self) -> Parsed<Vec<Phrase>> {
        let mut words = Vec::new();
        while self.rest.starts_with(is_in_word) && words.len() < MAX_HEADING {
            let length = self.length_while(|c| is_in_word(c) || c == '-');
            words.push(self.take(length)?);
        }
        Ok(words)
    }

    /// Entries between braces.
    fn body<T>(&mut self, entry: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect('{')?;
        self.entries_until('}', entry)
    }

    /// Takes the closing symbol too.
    fn entries_until<T>(&mut self, closing: char, mut entry: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut entries = Vec::new();
        while !self.eat(closing)? {
            entries.push(entry(self)?);
        }
        Ok(entries)
    }

    /// A body whose attributes belong to the block itself, wherever its semicolons stand.
    fn attribute_body(&mut self) -> Parsed<Vec<Attribute>> {
        let groups = self.body(Self::attributes)?;
        Ok(groups.into_iter().flatten().collect())
    }

    /// Predicates, modes, and the items of the control loop.
    fn application_body(&mut self, file: &mut File) -> Parsed<()> {
        self.expect('{')?;
        while !self.eat('}')? {
            let name = self.word("a name or `}`")?;
            if self.eat('=')? {
                file.predicates.push(Definition { name, value: self.value()? });
                self.expect(';')?;
            } else if name.text == "mode" {
                file.modes.push(self.statement()?);
            } else {
                file.items.push(Statement { name, attributes: self.attributes()? });
            }
        }
        Ok(())
    }

    fn statement(&mut self) -> Parsed<Statement> {
        Ok(Statement { name: self.word("a name or `}`")?, attributes: self.attributes()? })
    }

    fn attributes(&mut self) -> Parsed<Vec<Attribute>> {
        self.entries_until(';', Self::attribute)
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let key = self.word("an attribute or `;`")?;
        let has_equals_sign = self.eat('=')?;
        let value = if has_equals_sign || self.rest.starts_with('"') || TAKE_A_WORD.contains(&key.text.as_str()) {
            Value::Single(self.value()?)
        } else if self.eat('(')? {
            Value::List(self.list()?)
        } else {
            Value::Flag
        };
        Ok(Attribute { key, value })
    }

    /// What follows the opening parenthesis of a [`Value::List`].
    fn list(&mut self) -> Parsed<Vec<Vec<Phrase>>> {
        let mut groups = Vec::new();
        let mut entries = Vec::new();
        while !self.eat(')')? {
            entries.push(self.list_entry()?);
            if self.eat('|')? {
                groups.push(entries);
                entries = Vec::new();
            } else if !self.eat(',')? && !self.rest.starts_with(')') {
                return Err(self.expected("`,` or `)`"));
            }
        }
        groups.push(entries);
        Ok(groups)
    }

    /// Such as `A`, `*`, `CLASS.mode`, `act = off` or `A:m`.
    fn list_entry(&mut self) -> Parsed<Phrase> {
        let length = self.length_while(|c| is_in_word(c) || ".*=: \t".contains(c));
        if length == 0 {
            return Err(self.expected("a name or `)`"));
        }
        Ok(self.take(length)?.trimmed())
    }

    fn table_with_columns(&mut self, name: Phrase) -> Parsed<Table> {
        self.expect('{')?;
        let mut columns = Vec::new();
        while !self.rest.starts_with('}') && !self.eat(';')? {
            columns.push(self.word("a column's name or `;`")?);
        }
        let rows = self.entries_until('}', Self::row)?;
        Ok(Table { name, columns, rows })
    }

    fn row(&mut self) -> Parsed<Row> {
        let name = self.word("a row's name or `}`")?;
        self.expect(':')?;
        let cells = self.entries_until(';', Self::value)?;
        Ok(Row { name, cells })
    }

    fn enum_value(&mut self) -> Parsed<EnumValue> {
        let name = self.word("a name or `}`")?;
        let number = if self.eat('=')? { Some(self.value()?) } else { None };
        if !self.rest.starts_with('}') {
            self.expect(',')?;
        }
        Ok(EnumValue { name, number })
    }

    fn value(&mut self) -> Parsed<Phrase> {
        if self.rest.starts_with('"') { self.quotation() } else { self.bare_value() }
    }

    /// Without its quotes.
    fn quotation(&mut self) -> Parsed<Phrase> {
        let length = self.rest[1..].find('"').ok_or_else(|| self.peek(1).diagnostic("this quote is not closed"))?;
        let Phrase { text, span } = self.take(length + 2)?;
        Ok(Phrase { text: text[1..=length].into(), span: Span::new(span.start + 1, span.end - 1) })
    }

    /// A number, a name or a path, up to a comment.
    fn bare_value(&mut self) -> Parsed<Phrase> {
        let bare = &self.rest[..self.length_while(|c| !c.is_whitespace() && !";,{}()\"#".contains(c))];
        let comment_start = ["//", "/*"].iter().filter_map(|opening| bare.find(opening)).min();
        let length = comment_start.unwrap_or(bare.len());
        if length == 0 { Err(self.expected("a value")) } else { self.take(length) }
    }

    /// `wanted` is for the error.
    fn word(&mut self, wanted: &str) -> Parsed<Phrase> {
        let length = self.length_while(is_in_word);
        let starts_with_digit = self.rest.starts_with(|c: char| c.is_ascii_digit());
        if length == 0 || starts_with_digit { Err(self.expected(wanted)) } else { self.take(length) }
    }

    /// Takes the symbol if it is next, and says whether it was.
    fn eat(&mut self, symbol: char) -> Parsed<bool> {
        let is_next = self.rest.starts_with(symbol);
        if is_next {
            self.take(1)?;
        }
        Ok(is_next)
    }

    fn expect(&mut self, symbol: char) -> Parsed<()> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        match self.rest.chars().next() {
            None => self.peek(0).diagnostic(format!("expected {wanted}, but the file ends")),
            Some(first) => {
                let found = self.peek(self.length_while(is_in_word).max(first.len_utf8()));
                found.diagnostic(format!("expected {wanted}, found `{}`", found.text))
            }
        }
    }

    /// In bytes.
    fn length_while(&self, belongs: impl Fn(char) -> bool) -> usize {
        self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len())
    }

    fn peek(&self, length: usize) -> Phrase {
        let start = self.end - self.rest.len();
        Phrase { text: self.rest[..length].into(), span: Span::new(start, start + length) }
    }

    fn take(&mut self, length: usize) -> Parsed<Phrase> {
        let phrase = self.peek(length);
        self.rest = &self.rest[length..];
        self.skip_blanks()?;
        Ok(phrase)
    }

    /// Comments are blanks too.
    fn skip_blanks(&mut self) -> Parsed<()> {
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.starts_with("//") || self.rest.starts_with('#') {
                self.rest = &self.rest[self.length_while(|c| c != '\n')..];
            } else if let Some(inside) = self.rest.strip_prefix("/*") {
                let Some((_, after)) = inside.split_once("*/") else {
                    return Err(self.peek(2).diagnostic("this comment is not closed"));
                };
                self.rest = after;
            } else {
                return Ok(());
            }
        }
    }
}
