//! Makes a new text from pieces of a user's file, so that an error in it is blamed on what they wrote.

use std::sync::Arc;

use super::outline::{Entry, TokenKind, comments_in, tokens};
use super::text::{Copied, Derivation, Source};

pub struct Rewriting<'a> {
    original: &'a Arc<Source>,
    text: String,
    copies: Vec<Copied>,
}

impl<'a> Rewriting<'a> {
    pub fn of(original: &'a Arc<Source>) -> Self {
        Self { original, text: String::new(), copies: Vec::new() }
    }

    /// Adds text that the original doesn't have.
    pub fn write(&mut self, text: &str) -> &mut Self {
        self.text += text;
        self
    }

    /// Adds a slice of the original.
    pub fn copy(&mut self, slice: &'a str) -> &mut Self {
        self.copies.push(Copied { start: self.text.len(), original: self.original.span_of(slice) });
        self.write(slice)
    }

    /// Adds a slice of the original, with each line moved `columns` to the left if it has the room.
    pub fn copy_outdented(&mut self, slice: &'a str, columns: usize) -> &mut Self {
        for token in tokens(slice) {
            let is_indent = token.kind == TokenKind::Space && self.text.ends_with('\n');
            let outdented = token.text.strip_prefix(&" ".repeat(columns)).filter(|_| is_indent);
            self.copy(outdented.unwrap_or(token.text));
        }
        self
    }

    /// Adds an entry as it is.
    pub fn copy_entry(&mut self, entry: &Entry<'a>) -> &mut Self {
        self.begin_entry(entry).copy(entry.value).end_entry(entry)
    }

    /// Adds all of an entry that comes before its value.
    pub fn begin_entry(&mut self, entry: &Entry<'a>) -> &mut Self {
        self.copy(entry.before).copy(entry.key).copy(entry.colon)
    }

    /// Adds all of an entry that comes after its value, with a comma even if it had none.
    pub fn end_entry(&mut self, entry: &Entry<'a>) -> &mut Self {
        self.write(if entry.has_comma { "" } else { "," }).copy(entry.after)
    }

    /// Starts a line, unless one has just been started.
    pub fn line(&mut self, indent: usize) -> &mut Self {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.copies.truncate(self.copies.partition_point(|copy| copy.start <= self.text.len()));
        if !self.text.ends_with('\n') {
            self.text.push('\n');
        }
        self.write(&" ".repeat(indent))
    }

    /// Adds the comments of slices that are not copied, each on a line of its own.
    pub fn keep_comments(&mut self, slices: impl IntoIterator<Item = &'a str>, indent: usize) -> &mut Self {
        for comment in slices.into_iter().flat_map(comments_in) {
            self.line(indent).copy(comment).write("\n");
        }
        self
    }

    pub fn finish(self) -> Source {
        Source::derived(self.text, Derivation { original: self.original.clone(), copies: self.copies })
    }
}
