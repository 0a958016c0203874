//! Reads CSV logs: a row for each change (`time,origin,channel,value`), or a column for each signal.

use indexmap::IndexMap;

use super::cadence::Cadence;
use super::clock::Notation;
use super::column::{Column, could_be_thousands};
use super::gaps::{UnreadCells, missing_values, respelt_channels};
use super::header::Header;
use super::rows::{each_plain_row, each_quoted_row};
use super::{CLOSING_CHANNEL, Caveat, MAX_LENGTH, Recording, SNOOPER, Severity};
use crate::source::{Error, Result, Source};
use crate::time::Time;

/// The years 2000 to 2100 as spreadsheets count them, in days. A log that is this short there may well be in days.
const SERIAL_DAYS: std::ops::Range<f64> = 36_526.0..73_051.0;
const FEW_DAYS: f64 = 10.0;

pub fn read(source: &Source) -> Result<Recording> {
    let header = Header::find(source)?;
    let body = &source.text()[source.span_of(header.line).end..];
    let mut reader = Reader { decimal_comma: has_decimal_commas(body, header.delimiter), ..Reader::default() };
    let signals = header.names.iter().enumerate().filter(|(field, name)| *field != header.time && !name.is_empty());
    for (field, name) in signals.filter(|_| header.long.is_none()) {
        if reader.columns.insert(name.clone().into_bytes(), Column::default()).is_some() {
            return Err(source.error_in(header.line, format!("there are two columns named `{name}`")));
        }
        reader.wide_fields.push(field);
    }
    if let Some(name) = header.doubled_field() {
        return Err(source.error_in(header.line, format!("there are two columns named `{name}`")));
    }
    let error = |offset: usize, message: String| {
        source.error_in(body[offset..].trim_start_matches('\n').split('\n').next().unwrap_or_default(), message)
    };
    if body.contains('"') {
        each_quoted_row(body, header.delimiter, |offset, cells| {
            if header.has_swallowed_rows(cells, reader.decimal_comma) {
                return Err(error(offset, "a quote opens in this row and runs on over the rows below".into()));
            }
            reader.take(&header, cells, |message| error(offset, message))
        })?;
    } else {
        each_plain_row(body, header.delimiter, |offset, cells| {
            reader.take(&header, cells, |message| error(offset, message))
        })?;
    }
    reader.finish(source, &header)
}

#[derive(Default)]
struct Reader {
    decimal_comma: bool,
    columns: IndexMap<Vec<u8>, Column>,
    /// By column, if a row has a cell for each.
    wide_fields: Vec<usize>,
    /// By column, if a row is one change: its first origin, and another if it has one.
    origins: Vec<(Vec<u8>, Option<Vec<u8>>)>,
    /// By column, if a row is one change and has more cells than are read.
    unread: Vec<UnreadCells>,
    /// The first row's notation, and what its times count from.
    clock: Option<(Notation, Time)>,
    /// Of the first row and the last.
    times: Option<(Time, Time)>,
    rows: usize,
    /// Of the rows, if each has a cell for each column.
    cadence: Cadence,
    /// The column after that of the last row, if a row is one change.
    next_slot: usize,
    /// The first time that a row repeats, and how many do.
    repeats: Option<(Time, usize)>,
    /// It is one of the twin's logs.
    is_snoopers: bool,
}

fn is_blank(cell: &&[u8]) -> bool {
    cell.trim_ascii().is_empty()
}

impl Reader {
    #[inline]
    fn take(&mut self, header: &Header, cells: &[&[u8]], error: impl Fn(String) -> Error) -> Result<()> {
        let time_cell = cells.get(header.time).copied().unwrap_or_default().trim_ascii();
        let time = header.parse_time(time_cell, self.decimal_comma);
        // The space tells a comment from a spreadsheet's `#VALUE!`.
        if time.is_err() && (cells.iter().all(is_blank) || cells[0].starts_with(b"# ")) {
            return Ok(());
        }
        if !cells.get(header.names.len()..).is_some_and(|more| more.iter().all(is_blank)) {
            return Err(error(format!(
                "this row has {} cells, but the header has {}",
                cells.len(),
                header.names.len()
            )));
        }
        let about_time = |what: &str| error(format!("`{}` {what}", String::from_utf8_lossy(time_cell)));
        let (notation, time) = time.map_err(about_time)?;
        if header.other_times.iter().any(|field| cells[*field].trim_ascii() != time_cell) {
            return Err(error("this row has two different times; all its values must share one".into()));
        }
        let (first, zero) =
            *self.clock.get_or_insert((notation, if notation == Notation::Number { Time::ZERO } else { time }));
        if notation != first {
            return Err(about_time(&format!("is {}, but the first row has {}", notation.noun(), first.noun())));
        }
        let time = time - zero;
        let (start, last) = self.times.unwrap_or((time, time));
        if time < last {
            let help = match notation {
                Notation::TimeOfDay => Some("if the log runs past midnight, give each row its date".to_owned()),
                Notation::Local => Some("if the clocks were put back, give each row its time zone".to_owned()),
                _ => None,
            };
            return Err(error(format!("time goes back from {last} to {time}")).with_help(help));
        } else if time - start > MAX_LENGTH {
            return Err(error("the log is longer than the limit of 36 years".into()));
        }
        let is_repeat = match header.long {
            None => {
                for (column, field) in self.columns.values_mut().zip(&self.wide_fields) {
                    column.push_from_row(time, cells[*field], self.decimal_comma, &self.cadence);
                }
                self.cadence.add(time);
                self.rows > 0 && time == last
            }
            Some((channel, value)) if is_blank(&cells[channel]) || is_blank(&cells[value]) => {
                return Err(error("this row needs a channel and a value".into()));
            }
            Some((channel, value)) => {
                let origin = header.origin.map_or(&[][..], |field| cells[field].trim_ascii());
                let channel = cells[channel].trim_ascii();
                let is_repeat = self.change(time, origin, channel, cells[value]);
                if !header.unread.is_empty() {
                    self.note_unread(header, channel, cells);
                }
                is_repeat
            }
        };
        if is_repeat {
            self.repeats.get_or_insert((time, 0)).1 += 1;
        }
        (self.times, self.rows) = (Some((start, time)), self.rows + 1);
        Ok(())
    }

    fn note_unread(&mut self, header: &Header, channel: &[u8], cells: &[&[u8]]) {
        match self.columns.get_index_of(channel).and_then(|slot| self.unread.get_mut(slot)) {
            Some(unread) => unread.compare(header, cells),
            None => self.unread.push(UnreadCells::new(header, cells)),
        }
    }

    /// Sampled channels come round in one order, which saves a search.
    fn slot_of(&self, channel: &[u8]) -> Option<usize> {
        match self.columns.get_index(self.next_slot) {
            Some((name, _)) if name == channel => Some(self.next_slot),
            _ => self.columns.get_index_of(channel),
        }
    }

    /// Returns whether the channel had a value at this time already.
    fn change(&mut self, time: Time, origin: &[u8], channel: &[u8], value: &[u8]) -> bool {
        let slot = self.slot_of(channel).unwrap_or_else(|| {
            self.is_snoopers |= (origin, channel) == (SNOOPER.as_bytes(), CLOSING_CHANNEL.as_bytes());
            self.origins.push((origin.to_vec(), None));
            self.columns.insert_full(channel.to_vec(), Column::default()).0
        });
        self.next_slot = if slot + 1 < self.columns.len() { slot + 1 } else { 0 };
        if let (first, other @ None) = &mut self.origins[slot]
            && first != origin
        {
            *other = Some(origin.to_vec());
        }
        let is_repeat = self.columns[slot].is_set_at(time);
        self.columns[slot].push(time, value, self.decimal_comma);
        is_repeat
    }

    fn finish(self, source: &Source, header: &Header) -> Result<Recording> {
        let (start, end) =
            self.times.ok_or_else(|| source.error_in(header.line, "there are no rows below the header"))?;
        let has_no_unit = header.names[header.time].chars().all(char::is_alphabetic);
        if has_no_unit && SERIAL_DAYS.contains(&start.seconds()) && (end - start).seconds() < FEW_DAYS {
            let help = "name the column `time (d)` or `time (s)`".to_owned();
            return Err(source
                .error_in(header.line, "these times could be seconds, or a spreadsheet's dates in days")
                .with_help(help));
        }
        let mut own_caveats = Vec::new();
        for (slot, column) in self.columns.values().enumerate().filter(|_| !self.is_snoopers) {
            let unread = self.unread.get(slot).and_then(UnreadCells::difference);
            for cause in missing_values(column, header, self.cadence.count(), end).into_iter().chain(unread) {
                own_caveats.push(Caveat { slot, severity: Severity::Warning, cause });
            }
        }
        if header.long.is_some() && !self.is_snoopers {
            own_caveats.extend(respelt_channels(self.columns.keys()));
        }
        let columns = self.columns.into_iter().map(|(name, column)| (String::from_utf8_lossy(&name).into(), column));
        let Recording { mut scope, trace, mut caveats, omissions, .. } = Recording::of(columns, start, end);
        caveats.extend(own_caveats);
        // People capitalise a sheet's headings.
        scope.ignores_case = header.long.is_none();

        let (file, mut warnings) = (source.name(), Vec::new());
        if let Some((first, count)) = self.repeats {
            warnings.push(format!("{file}: {count} rows repeat a time, first at {first} s; the last row of each wins"));
        }
        // In the twin's logs, the controller overrules the process on the same channels by design.
        for (signal, (first, other)) in scope.variables().zip(&self.origins).filter(|_| !self.is_snoopers) {
            if let Some([first, other]) =
                other.as_ref().map(|other| [first, other].map(|name| String::from_utf8_lossy(name)))
            {
                warnings.push(format!(
                    "{file}: `{}` comes from both `{first}` and `{other}`, and is read as one signal",
                    signal.name
                ));
            }
        }
        let is_partial = self.is_snoopers
            && scope
                .find(CLOSING_CHANNEL)
                .is_some_and(|closing| trace.signals[closing.slot].value_at(end) != Some(1.0));
        if is_partial {
            warnings.push(format!("{file}: the closing row is missing, so this is only part of a run"));
        }
        Ok(Recording { scope, trace, rows: self.rows, is_partial, warnings, caveats, omissions })
    }
}

/// Between semicolons, any comma in a number is a decimal one. Between tabs, `1,200` alone could be a thousand.
fn has_decimal_commas(body: &str, delimiter: u8) -> bool {
    let is_number = |cell: &&str| cell.contains(',') && cell.replacen(',', ".", 1).parse::<f64>().is_ok();
    let mut numbers = body.split(['\n', delimiter.into()]).map(|cell| cell.trim_matches([' ', '"'])).filter(is_number);
    delimiter != b',' && numbers.any(|number| delimiter == b';' || !could_be_thousands(number, ','))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each signal as `name: time=value ...`, then the warnings; or the error.
    fn check(csv: &str) -> String {
        match read(&Source::new("log.csv", csv)) {
            Err(error) => error.to_string(),
            Ok(Recording { scope, trace, warnings, .. }) => {
                let signals = scope.variables().map(|signal| {
                    let changes = trace.signals[signal.slot].changes().iter();
                    let changes: String =
                        changes.map(|(time, value)| format!(" {time}={}", signal.ty.show(*value))).collect();
                    format!("{}:{changes}", signal.name)
                });
                signals.chain(warnings).collect::<Vec<_>>().join("; ")
            }
        }
    }

    #[test]
    fn every_layout_gives_the_same_signals() {
        for csv in [
            "time,door,gap\n0,true,1.25\n0.5,false,1.25\n1,false,2\n",
            "time,origin,channel,value\n0,a,door,true\n0,b,gap,1.25\n0.5,a,door,false\n1,b,gap,2",
            "Line 3, Monday\r\n\r\nTime;door;gap;\r\n0;TRUE;1,25;\r\n;;;\r\n0,5;False;;\r\n1;;2;\r\n",
            "Time,12:00\ntime\tdoor\tgap\n0\ttrue\t1,250\n0,5\tfalse\t\n1\tfalse\t2\n",
            "door\tgap\ttime (ms)\n true \t\"1.25\"\t0\n# a note\nfalse\t1.250\t500\nfalse\t2.0\t1e3\n",
            "time;door;gap\n23:59:59,5;WAHR;1,25\n24:00:00;FALSCH;\n24:00:00,500;;2\n",
            "time,door,gap\n11:59:59.5 AM,true,1.25\n12:00:00 pm,false,\n12:00:00.5 PM,,2\n",
            "time,door,gap\n00:59.5,true,1.25\n01:00.0,false,\n01:00.5,,2\n",
            "Timestamp,door,gap\n2026-10-25T02:59:59.5+02:00,true,1.25\n2026-10-25T02:00:00+01:00,false,\n2026-10-25 01:00:00.5 UTC,,2\n",
            "time;door;gap\n31 Mar 2026 23:59:59,5;true;1,25\nApril 1, 2026, 00:00:00;false;\n01-Apr-2026 00:00:00,5;;2\n",
            "TIME,door,gap\n2026-12-31T23:59:59.5,true,1.25\n1.1.2027 00:00:00,false,\n1/1/2027 12:00:00.5 AM,,2\n",
        ] {
            assert_eq!(check(csv), "door: 0=true 0.5=false; gap: 0=1.25 1=2", "{csv}");
        }
    }

    #[test]
    fn numbers_among_words_are_words() {
        assert_eq!(check("time,x\n0,1\n1,2.50\n2,NaN\n3,1.0\n"), "x: 0=1 1=2.5 2=NaN 3=1");
    }

    #[test]
    fn a_mark_that_could_group_thousands_is_not_guessed() {
        assert_eq!(check("time\tx\n0\t100\n1\t1,200\n"), "x: 0=100 1=1,200");
        assert_eq!(check("time;x\n0;0,5\n1;1.200\n"), "x: 0=0.5 1=1.200");
    }

    #[test]
    fn a_channel_with_two_origins_gets_a_warning() {
        assert!(
            check("time,origin,channel,value\n0,r1,moving,true\n1,r2,moving,false\n")
                .contains("`moving` comes from both `r1` and `r2`")
        );
    }

    #[test]
    fn the_last_row_of_a_time_wins_with_a_warning() {
        let expected = "p: 0=false; log.csv: 1 rows repeat a time, first at 1 s; the last row of each wins";
        assert_eq!(check("time,p\n0,false\n1,true\n1,false\n"), expected);
        assert_eq!(check("time,channel,value\n0,p,false\n1,p,true\n1,p,false\n"), expected);
    }

    #[test]
    fn a_cut_log_of_the_twin_is_noticed() {
        let cut = "time,origin,channel,value\n0,snooper,logEnd,false\n";
        assert!(check(cut).contains("closing row is missing"));
        assert!(!check(&format!("{cut}1,snooper,logEnd,true\n")).contains("closing row"));
    }

    #[test]
    fn malformed_logs_name_the_line() {
        for (csv, expected) in [
            ("", "log.csv:1:1: there is no header"),
            ("t,p\n0,true\n", "log.csv:1:1: there is no header"),
            ("time,p\n", "log.csv:1:1: there are no rows"),
            ("time,p,p\n0,1,1\n", "log.csv:1:1: there are two columns named `p`"),
            ("time,p\n0,1\n\nsoon,1\n", "log.csv:4:1: `soon` is not a time"),
            ("time,p\n0,1\n#VALUE!,0\n", "log.csv:3:1: `#VALUE!` is not a time"),
            ("time,p,note\n0,0,\"door open\n1,1,hit\n", "log.csv:2:1: a quote opens in this row"),
            ("time,p\n01/02/2026 10:00:00,1\n", "log.csv:2:1: `01/02/2026 10:00:00` doesn't tell its day"),
            ("time,p\n46095.41667,1\n46095.41668,0\n", "log.csv:1:1: these times could be seconds, or"),
            ("time,p\n10:30,1\n", "log.csv:2:1: `10:30` could be hours and minutes"),
            ("time,p\n2026-02-30 10:00:00,1\n", "log.csv:2:1: `2026-02-30 10:00:00` has a date that doesn't"),
            ("time,p\n0,1\n0:00:01,1\n", "log.csv:3:1: `0:00:01` is a time of day, but the first row has a number"),
            ("time,p\n23:59:59,1\n00:00:00,1\n", "log.csv:3:1: time goes back"),
            ("time,p\n2,1\n1,1\n", "log.csv:3:1: time goes back from 2 to 1"),
            ("time,p,q\n0,1,1\n1,1\n", "log.csv:3:1: this row has 2 cells"),
            ("time,p\n0,1,5\n", "log.csv:2:1: this row has 3 cells"),
            ("time,channel,value\n0,p,\n", "log.csv:2:1: this row needs a channel and a value"),
            ("time,p\n-9e9,1\n9e9,1\n", "log.csv:3:1: the log is longer"),
        ] {
            assert!(check(csv).starts_with(expected), "{csv:?} gave {}", check(csv));
        }
    }
}
