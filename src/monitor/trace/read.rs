//! Reads CSV logs: a row for each change (`time,origin,channel,value`), or a column for each signal.

use std::ops::Range;

use super::Recording;
use super::column::could_be_thousands;
use super::header::Header;
use super::long::{LongFields, LongLog};
use super::rows::{RowError, each_plain_row, each_quoted_row, is_blank};
use super::timeline::Timeline;
use super::wide::WideLog;
use crate::base::source::{Result, Source};
use crate::base::time::Time;

/// The years 2000 to 2100 as spreadsheets count them, in days. A log that is this short there may well be in days.
const SERIAL_DAYS: Range<f64> = 36_526.0..73_051.0;
const FEW_DAYS: f64 = 10.0;

pub fn read(source: &Source) -> Result<Recording> {
    let _span = tracing::info_span!("read_log", file = source.name()).entered();
    let header = Header::find(source)?;
    let body = &source.text()[source.span_of(header.line).end..];
    let mut reader = Reader::new(source, &header, body)?;
    let has_quotes = body.contains('"');
    tracing::debug!(
        delimiter = ?char::from(header.delimiter),
        decimal_comma = reader.decimal_comma,
        is_long = matches!(reader.form, Form::Long(_)),
        has_quotes,
        "found the header"
    );

    let place = |row_start: usize, error: RowError| {
        source.error_in(first_line(&body[row_start..]), error.message).with_help(error.help)
    };
    if has_quotes {
        each_quoted_row(body, header.delimiter, |row_start, cells| {
            reader.add_quoted_row(cells).map_err(|error| place(row_start, error))
        })?;
    } else {
        each_plain_row(body, header.delimiter, |row_start, cells| {
            reader.add_row(cells).map_err(|error| place(row_start, error))
        })?;
    }
    let recording = reader.finish(source)?;
    tracing::info!(rows = recording.rows, signals = recording.scope.len(), "read the log");
    Ok(recording)
}

struct Reader<'a> {
    header: &'a Header<'a>,
    decimal_comma: bool,
    form: Form<'a>,
    /// None before the first row.
    timeline: Option<Timeline>,
    rows: usize,
    /// The rows that give a signal a second value at one time, and the time of the first such row.
    repeats: usize,
    first_repeat: Option<Time>,
}

enum Form<'a> {
    Long(LongLog<'a>),
    Wide(WideLog),
}

impl<'a> Reader<'a> {
    fn new(source: &Source, header: &'a Header<'a>, body: &str) -> Result<Self> {
        let form = match LongFields::of(header) {
            Some(fields) => Form::Long(LongLog::new(source, header, fields)?),
            None => Form::Wide(WideLog::new(source, header)?),
        };
        let decimal_comma = has_decimal_commas(body, header.delimiter);
        Ok(Self { header, decimal_comma, form, timeline: None, rows: 0, repeats: 0, first_repeat: None })
    }

    /// A cell may have line breaks in it. But if what follows one is a row by itself, a quote was left open.
    fn add_quoted_row(&mut self, cells: &[&[u8]]) -> Result<(), RowError> {
        let mut later_lines = cells.iter().flat_map(|cell| cell.split(|byte| *byte == b'\n').skip(1));
        if later_lines.any(|line| self.looks_like_row(line)) {
            return Err(RowError::new("a quote opens in this row and runs on over the rows below"));
        }
        self.add_row(cells)
    }

    fn looks_like_row(&self, line: &[u8]) -> bool {
        let header = self.header;
        let cells: Vec<_> = line.split(|byte| *byte == header.delimiter).collect();
        cells.len() >= header.names.len()
            && header.parse_time(cells[header.time_field].trim_ascii(), self.decimal_comma).is_ok()
    }

    /// Inlined into both loops over rows, which a call for each row would slow down.
    #[inline(always)]
    fn add_row(&mut self, cells: &[&[u8]]) -> Result<(), RowError> {
        let header = self.header;
        let time_cell = cells.get(header.time_field).copied().unwrap_or_default().trim_ascii();
        let stamp = header.parse_time(time_cell, self.decimal_comma);
        if stamp.is_err() && is_blank_or_comment(cells) {
            return Ok(());
        }
        require_width(cells, header.names.len())?;
        let stamp = stamp.map_err(|cause| RowError::about_cell(time_cell, cause))?;
        if header.other_time_fields.iter().any(|field| cells[*field].trim_ascii() != time_cell) {
            return Err(RowError::new("this row has two different times; all its values must share one"));
        }
        let timeline = self.timeline.get_or_insert_with(|| Timeline::starting_at(stamp));
        let time = timeline.advance(stamp, time_cell)?;

        let is_repeat = match &mut self.form {
            Form::Long(log) => log.add_row(time, cells, self.decimal_comma)?,
            Form::Wide(log) => log.add_row(time, cells, self.decimal_comma),
        };
        if is_repeat {
            self.repeats += 1;
            self.first_repeat.get_or_insert(time);
        }
        self.rows += 1;
        Ok(())
    }

    fn finish(self, source: &Source) -> Result<Recording> {
        let header = self.header;
        let Some(Timeline { start, end, .. }) = self.timeline else {
            return Err(source.error_in(header.line, "there are no rows below the header"));
        };
        let could_be_days = SERIAL_DAYS.contains(&start.seconds()) && (end - start).seconds() < FEW_DAYS;
        if could_be_days && !header.names_time_unit() {
            let error = source.error_in(header.line, "these times could be seconds, or a spreadsheet's dates in days");
            return Err(error.with_help("name the column `time (d)` or `time (s)`".to_owned()));
        }

        let file = source.name();
        let mut recording = match self.form {
            Form::Long(log) => log.finish(file, start, end),
            Form::Wide(log) => log.finish(start, end),
        };
        recording.rows = self.rows;
        if let Some(first) = self.first_repeat {
            let count = self.repeats;
            let warning = format!("{file}: {count} rows repeat a time, first at {first} s; the last row of each wins");
            recording.warnings.insert(0, warning);
        }
        Ok(recording)
    }
}

/// The space tells a comment from a spreadsheet's `#VALUE!`.
fn is_blank_or_comment(cells: &[&[u8]]) -> bool {
    cells.iter().all(|cell| is_blank(cell)) || cells[0].starts_with(b"# ")
}

/// A row has a cell for each of the header's, and any further ones are blank.
#[inline]
fn require_width(cells: &[&[u8]], width: usize) -> Result<(), RowError> {
    if cells.len() >= width && cells[width..].iter().all(|cell| is_blank(cell)) {
        return Ok(());
    }
    Err(RowError::new(format!("this row has {} cells, but the header has {width}", cells.len())))
}

/// The first line that is not empty.
fn first_line(text: &str) -> &str {
    let text = text.trim_start_matches('\n');
    text.split_once('\n').map_or(text, |(line, _)| line)
}

/// Between semicolons, any comma in a number is a decimal one. Between tabs, `1,200` alone could be a thousand.
fn has_decimal_commas(body: &str, delimiter: u8) -> bool {
    if delimiter == b',' {
        return false;
    }
    let mut cells = body.split(['\n', char::from(delimiter)]).map(|cell| cell.trim_matches([' ', '"']));
    cells.any(|cell| {
        let is_number_with_comma = cell.contains(',') && cell.replacen(',', ".", 1).parse::<f64>().is_ok();
        is_number_with_comma && (delimiter == b';' || !could_be_thousands(cell, ','))
    })
}
