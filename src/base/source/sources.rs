//! Several texts with one range of positions, so that a span alone says which of them it is in.

use super::{Diagnostic, Error, Source, Span};

#[derive(Debug, Default)]
pub struct Sources {
    /// In the order of their offsets.
    entries: Vec<Entry>,
}

#[derive(Debug)]
struct Entry {
    /// The position of the text's first byte.
    offset: usize,
    source: Source,
}

impl Sources {
    /// Returns the position of the text's start, and the text.
    pub fn add(&mut self, source: Source) -> (usize, &str) {
        let offset = match self.entries.last() {
            // The gap gives the end of each text a position of its own.
            Some(last) => last.offset + last.source.text().len() + 1,
            None => 0,
        };
        let index = self.entries.len();
        self.entries.push(Entry { offset, source });
        (offset, self.entries[index].source.text())
    }

    /// The text that a span is in, and the span as counted from the start of that text.
    pub fn locate(&self, span: Span) -> (&Source, Span) {
        let started_texts = self.entries.partition_point(|entry| entry.offset <= span.start);
        let Entry { offset, source } = &self.entries[started_texts - 1];
        (source, Span::new(span.start - offset, span.end - offset))
    }

    pub fn text(&self, span: Span) -> &str {
        let (source, span) = self.locate(span);
        &source.text()[span.start..span.end]
    }

    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        let (source, span) = self.locate(diagnostic.span);
        source.error(Diagnostic { span, ..diagnostic })
    }
}
