//! Errors about bad input, with file, line and cause.

use std::fmt;
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A range of bytes in a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    pub fn to(self, last: Span) -> Self {
        Self::new(self.start, last.end)
    }
}

/// Something wrong in a text, from a layer that doesn't know which file the text came from.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None }
    }

    pub fn with_help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }
}

/// Bad input or usage, ready to show.
#[derive(Debug, thiserror::Error)]
pub struct Error {
    message: String,
    place: Option<Box<Place>>,
    help: Option<String>,
}

#[derive(Debug)]
struct Place {
    file: String,
    line: usize,
    column: usize,
    /// The line around the culprit.
    excerpt: String,
    /// What goes under the excerpt, to point at the culprit.
    carets: String,
    span: Span,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: None, help: None }
    }

    /// Places a diagnostic whose span counts from the start of `text`.
    pub(super) fn in_text(file: &str, text: &str, diagnostic: Diagnostic) -> Self {
        /// Characters shown on either side of the culprit.
        const CONTEXT: usize = 80;
        let Diagnostic { span, message, help } = diagnostic;
        let (before, after) = text.split_at(text.floor_char_boundary(span.start));
        let before_in_line = before.rsplit('\n').next().unwrap_or_default();
        let after_in_line = after.split('\n').next().unwrap_or_default();
        let indent = before_in_line.chars().count();
        let marked_bytes = span.end.saturating_sub(before.len());
        let marked = after_in_line.char_indices().take_while(|(byte, _)| *byte < marked_bytes).count();

        let lead = before_in_line.chars().skip(indent.saturating_sub(CONTEXT));
        let shown = lead.chain(after_in_line.chars().take(CONTEXT));
        let place = Place {
            file: file.to_owned(),
            line: before.matches('\n').count() + 1,
            column: indent + 1,
            excerpt: shown.map(|letter| if letter.is_control() { ' ' } else { letter }).collect(),
            carets: " ".repeat(indent.min(CONTEXT)) + &"^".repeat(marked.clamp(1, CONTEXT)),
            span,
        };
        Self { message, place: Some(Box::new(place)), help }
    }

    pub fn io(verb: &str, path: &Path, cause: &std::io::Error) -> Self {
        Self::new(format!("cannot {verb} {}: {cause}", path.display()))
    }

    pub fn with_help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }

    /// Adds the circumstances to the message.
    pub fn with_note(self, note: impl fmt::Display) -> Self {
        Self { message: format!("{}; {note}", self.message), ..self }
    }

    /// The diagnostic again, if it is in the text of that name.
    pub fn diagnostic_in(&self, name: &str) -> Option<Diagnostic> {
        let place = self.place.as_ref().filter(|place| place.file == name)?;
        Some(Diagnostic::new(place.span, &self.message).with_help(self.help.clone()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.place.as_deref() {
            Some(Place { file, line, column, excerpt, carets, .. }) => {
                let margin = " ".repeat(line.to_string().len());
                write!(f, "{file}:{line}:{column}: {}\n {line} | {excerpt}\n {margin} | {carets}", self.message)?;
            }
            None => f.write_str(&self.message)?,
        }
        if let Some(help) = &self.help {
            write!(f, "\n help: {help}")?;
        }
        Ok(())
    }
}

/// Help for a name that isn't known: the nearest known one, or else a list of them.
pub fn nearest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    const MOST_LISTED: usize = 16;
    let known: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let name: String = name.to_lowercase().chars().take(200).collect();
    let distance = |other: &str| strsim::osa_distance(&name, &other.to_lowercase());
    let best = known.iter().min_by_key(|other| distance(other))?;
    Some(if distance(best) <= name.chars().count().div_ceil(3) {
        format!("did you mean `{best}`?")
    } else {
        let more = if known.len() > MOST_LISTED { ", ..." } else { "" };
        format!("known are: {}{more}", known[..known.len().min(MOST_LISTED)].join(", "))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::Source;

    #[test]
    fn an_error_shows_file_line_caret_and_help() {
        let source = Source::new("cell.ron", "first\nü = raduis\n");
        let diagnostic =
            Diagnostic::new(Span::new(11, 17), "unknown field").with_help(nearest("raduis", ["size", "radius"]));
        let expected = "cell.ron:2:5: unknown field\n 2 | ü = raduis\n   |     ^^^^^^\n help: did you mean `radius`?";
        assert_eq!(source.error(diagnostic).to_string(), expected);
    }

    #[test]
    fn a_far_name_gets_the_list() {
        assert_eq!(nearest("banana", ["far", "near"]).unwrap(), "known are: far, near");
    }
}
