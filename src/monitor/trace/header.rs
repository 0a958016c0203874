//! The header of a CSV log: where it is, and what it says about the rows.
//!
//! A field is a place in a row, counted from 0.

use super::clock::{self, Notation, Stamp};
use super::rows::csv_reader;
use crate::base::source::{Diagnostic, Error, Result, Source, Span};
use crate::base::time::{Time, Unit};

/// How far down the header may be, below a title.
const MAX_TITLE_LINES: usize = 20;
const DELIMITERS: [u8; 4] = *b",;\t|";

pub struct Header<'a> {
    /// A slice of the source.
    pub line: &'a str,
    pub delimiter: u8,
    /// By field.
    pub names: Vec<String>,
    pub time_field: usize,
    unit: Unit,
    /// Further fields with the name of the time's, as in a log that gives each signal a time of its own.
    pub other_time_fields: Vec<usize>,
}

impl<'a> Header<'a> {
    /// The first line with a `time` column and at least one more, unless it is a title with such a line below it.
    pub fn find(source: &'a Source) -> Result<Self> {
        let mut found = None;
        for line in source.text().lines().take(MAX_TITLE_LINES).filter(|line| !line.trim().is_empty()) {
            match DELIMITERS.into_iter().find_map(|delimiter| Self::parse(line, delimiter)) {
                Some(header) => found = Some(header),
                None if found.is_some() => break,
                None => {}
            }
        }
        found.ok_or_else(|| {
            let help = "start the log with `time,origin,channel,value`, or with `time` and a column for each signal";
            let diagnostic = Diagnostic::new(Span::default(), "there is no header with a `time` column");
            source.error(diagnostic.with_help(help.to_owned()))
        })
    }

    fn parse(line: &'a str, delimiter: u8) -> Option<Self> {
        let record = csv_reader(line, delimiter).into_records().next()?.ok()?;
        let mut names: Vec<String> = record.iter().map(|name| name.trim().to_owned()).collect();
        while names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        if names.len() < 2 {
            return None;
        }
        let time_field = names.iter().position(|name| time_unit(name).is_some())?;
        let time_name = &names[time_field];
        let unit = time_unit(time_name)?;
        let other_time_fields =
            (time_field + 1..names.len()).filter(|field| names[*field].eq_ignore_ascii_case(time_name)).collect();
        Some(Self { line, delimiter, names, time_field, unit, other_time_fields })
    }

    /// The first with this name, in any letter case.
    pub fn field(&self, wanted: &str) -> Option<usize> {
        self.names.iter().position(|name| name.eq_ignore_ascii_case(wanted))
    }

    pub fn names_time_unit(&self) -> bool {
        !self.names[self.time_field].chars().all(char::is_alphabetic)
    }

    pub fn repeated_name_error(&self, source: &Source, name: &str) -> Error {
        source.error_in(self.line, format!("there are two columns named `{name}`"))
    }

    #[inline]
    pub fn parse_time(&self, cell: &[u8], decimal_comma: bool) -> clock::Parsed<Stamp> {
        // Nearly all logs have plain seconds, which are read straight from the bytes.
        if self.unit == Unit::SECONDS
            && let Some(time) = Time::parse_plain(cell)
        {
            return Ok(Stamp { notation: Notation::Number, time });
        }
        clock::parse(&String::from_utf8_lossy(cell), self.unit, decimal_comma)
    }
}

/// The unit of a column named `time`, `timestamp`, `Time (ms)`, `time [s]` or `time_ns`.
fn time_unit(name: &str) -> Option<Unit> {
    let name = name.to_lowercase().replacen("timestamp", "time", 1);
    let suffix = name.strip_prefix("time")?;
    if suffix.is_empty() {
        return Some(Unit::SECONDS);
    }
    let unit = suffix.strip_prefix([' ', '_', '(', '['])?;
    Unit::named(unit.trim_matches([' ', '(', ')', '[', ']']))
}
