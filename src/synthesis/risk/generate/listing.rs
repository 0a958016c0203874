//! Generated text that remembers where each piece came from.
//!
//! Fragments are plain strings, so that they can be put together with `format!`. [`traced`] brackets a piece with
//! control characters that carry its origin, and a [`Listing`] takes them out again. Yap files can't hold such
//! characters, and a template's text is copied without being searched for them.

use std::ops::Range;

use crate::base::source::Span;

const OPEN: char = '\u{1}';
const BODY: char = '\u{2}';
const CLOSE: char = '\u{3}';

pub fn traced(origin: Span, text: &str) -> String {
    format!("{OPEN}{} {}{BODY}{text}{CLOSE}", origin.start, origin.end)
}

/// A fragment's text alone.
pub fn plain(fragment: &str) -> String {
    let mut listing = Listing::default();
    listing.add(fragment);
    listing.text
}

#[derive(Default)]
pub struct Listing {
    pub text: String,
    pub origins: Origins,
}

#[derive(Debug, Default)]
pub struct Origins {
    /// A piece comes before those that contain it.
    pieces: Vec<Piece>,
}

#[derive(Debug)]
struct Piece {
    /// In the listing's text.
    range: Range<usize>,
    origin: Span,
}

impl Listing {
    /// Adds source text that starts at position `start`.
    pub fn copy(&mut self, text: &str, start: usize) {
        let range = self.text.len()..self.text.len() + text.len();
        self.origins.pieces.push(Piece { range, origin: Span::new(start, start + text.len()) });
        self.text += text;
    }

    pub fn add(&mut self, fragment: &str) {
        let mut rest = fragment;
        let mut unclosed = Vec::new();
        while let Some(bracket) = rest.find([OPEN, CLOSE]) {
            self.text += &rest[..bracket];
            let here = self.text.len();
            let is_opening = rest[bracket..].starts_with(OPEN);
            rest = &rest[bracket + 1..];
            if is_opening {
                let (origin, body) = rest.split_once(BODY).expect("`traced` writes an origin and then a body");
                unclosed.push(Piece { range: here..here, origin: parse_origin(origin) });
                rest = body;
            } else if let Some(mut piece) = unclosed.pop() {
                piece.range.end = here;
                self.origins.pieces.push(piece);
            }
        }
        self.text += rest;
    }
}

/// As [`traced`] writes it.
fn parse_origin(text: &str) -> Span {
    let (start, end) = text.split_once(' ').unwrap_or_default();
    Span::new(start.parse().unwrap_or(0), end.parse().unwrap_or(0))
}

impl Origins {
    /// The origin of the smallest piece that `span` starts in. Where the piece was copied, it is exact.
    pub fn of(&self, span: Span) -> Span {
        let containing = self.pieces.iter().find(|piece| piece.range.contains(&span.start));
        let Some(Piece { range, origin }) = containing.or(self.pieces.last()) else { return Span::default() };
        let is_copy = range.len() == origin.end - origin.start;
        if !is_copy {
            return *origin;
        }
        let in_source = |position: usize| origin.start + position.saturating_sub(range.start).min(range.len());
        Span::new(in_source(span.start), in_source(span.end))
    }
}
