//! The header of a CSV log: where it is, and what it says about the rows.

use super::clock::{self, Notation};
use super::rows::csv_reader;
use crate::source::{Fault, Result, Source, Span};
use crate::time::{Time, Unit};

/// How far down the header may be, below a title.
const MAX_TITLE_LINES: usize = 20;

pub struct Header<'a> {
    pub line: &'a str,
    pub delimiter: u8,
    pub names: Vec<String>,
    pub time: usize,
    unit: Unit,
    /// The fields of the channel and its value, if a row holds one change.
    pub long: Option<(usize, usize)>,
    pub origin: Option<usize>,
    /// Further fields with the name of the time's, as in a log that gives each signal a time of its own.
    pub other_times: Vec<usize>,
    /// If a row holds one change: the fields that are none of the above.
    pub unread: Vec<usize>,
}

impl<'a> Header<'a> {
    /// The first line with a `time` column and at least one more, unless it is a title with such a line below it.
    pub fn find(source: &'a Source) -> Result<Self> {
        let lines = source.text().lines().take(MAX_TITLE_LINES).filter(|line| !line.trim().is_empty());
        let headers = lines.map(|line| b",;\t|".iter().find_map(|delimiter| Self::parse(line, *delimiter)));
        headers.skip_while(Option::is_none).map_while(|header| header).last().ok_or_else(|| {
            let help = "start the log with `time,origin,channel,value`, or with `time` and a column for each signal";
            source.error(
                Fault::new(Span::default(), "there is no header with a `time` column").with_help(help.to_owned()),
            )
        })
    }

    /// If a row holds one change: the name of a field that is read, and that another field has too.
    pub fn doubled_field(&self) -> Option<&str> {
        let is_read = |name: &str| ["channel", "value", "origin"].iter().any(|read| name.eq_ignore_ascii_case(read));
        self.unread.iter().map(|field| self.names[*field].as_str()).find(|name| is_read(name))
    }

    /// Whether a quoted cell holds a line that would be a row by itself. Other line breaks in a cell are fine.
    pub fn has_swallowed_rows(&self, record: &[&[u8]], decimal_comma: bool) -> bool {
        let mut later_lines = record.iter().flat_map(|cell| cell.split(|byte| *byte == b'\n').skip(1));
        later_lines.any(|line| {
            let cells: Vec<_> = line.split(|byte| *byte == self.delimiter).collect();
            cells.len() >= self.names.len() && self.parse_time(cells[self.time].trim_ascii(), decimal_comma).is_ok()
        })
    }

    fn parse(line: &'a str, delimiter: u8) -> Option<Self> {
        let record = csv_reader(line, delimiter).into_records().next()?.ok()?;
        let mut names: Vec<String> = record.iter().map(|name| name.trim().to_owned()).collect();
        while names.pop_if(|name| name.is_empty()).is_some() {}
        let (time, unit) = names.iter().enumerate().find_map(|(field, name)| Some((field, time_unit(name)?)))?;
        let field = |wanted: &str| names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let (long, origin) = (field("channel").zip(field("value")), field("origin"));
        let other_times = (time + 1..names.len()).filter(|at| names[*at].eq_ignore_ascii_case(&names[time])).collect();
        let unread = match long {
            Some((channel, value)) => {
                let is_read = |at: usize| [time, channel, value].contains(&at) || origin == Some(at);
                (0..names.len()).filter(|at| !is_read(*at)).collect()
            }
            None => Vec::new(),
        };
        (names.len() > 1).then_some(Self { line, delimiter, names, time, unit, long, origin, other_times, unread })
    }

    #[inline]
    pub fn parse_time(&self, cell: &[u8], decimal_comma: bool) -> Result<(Notation, Time), &'static str> {
        match Time::parse_plain(cell).filter(|_| self.unit == Unit::SECONDS) {
            Some(time) => Ok((Notation::Number, time)),
            None => clock::parse(&String::from_utf8_lossy(cell), self.unit, decimal_comma),
        }
    }
}

/// The unit of a column named `time`, `timestamp`, `Time (ms)`, `time [s]` or `time_ns`.
fn time_unit(name: &str) -> Option<Unit> {
    match name.to_lowercase().replacen("timestamp", "time", 1).strip_prefix("time")? {
        "" => Some(Unit::SECONDS),
        suffix => Unit::named(suffix.strip_prefix([' ', '_', '(', '['])?.trim_matches([' ', '(', ')', '[', ']'])),
    }
}
