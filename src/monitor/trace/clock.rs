//! The time column of a log: numbers, times of day, or dates with times.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;

use crate::base::time::{Time, Unit};

/// How a cell gives the time. A log keeps to one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Number,
    TimeOfDay,
    /// A date and time with no zone.
    Local,
    Zoned,
}

impl Notation {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::TimeOfDay => "a time of day",
            Self::Local => "a date with no time zone",
            Self::Zoned => "a date with a time zone",
        }
    }
}

/// What a cell says about the time. A date counts from 1970, and a time of day from midnight.
#[derive(Clone, Copy)]
pub struct Stamp {
    pub notation: Notation,
    pub time: Time,
}

/// The error says why a text is no time, to follow that text in a sentence.
pub type Parsed<T> = Result<T, &'static str>;

const NO_TIME: &str = "is not a time: write seconds, hh:mm:ss, or a date and time as in ISO 8601";
const TOO_FAR: &str = "is too far from today";
const DATES_WITH_MONTH_NAMES: [&str; 5] = ["%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"];

pub fn parse(text: &str, unit: Unit, decimal_comma: bool) -> Parsed<Stamp> {
    if let Some(time) = parse_number(text, unit, decimal_comma) {
        return Ok(Stamp { notation: Notation::Number, time });
    }
    let text = match text.strip_suffix(" UTC") {
        Some(rest) => format!("{rest}Z"),
        None => text.to_owned(),
    };
    if let Ok(timestamp) = text.parse::<Timestamp>() {
        return Ok(Stamp { notation: Notation::Zoned, time: since_1970(timestamp)? });
    }
    let Some(separator) = end_of_date(&text) else {
        return Ok(Stamp { notation: Notation::TimeOfDay, time: parse_time_of_day(&text)? });
    };
    let date = parse_date(text[..separator].trim_end_matches(','))?;
    let midnight = Offset::UTC.to_timestamp(DateTime::from(date)).map_err(|_| TOO_FAR)?;
    let time = since_1970(midnight)? + parse_time_of_day(text[separator + 1..].trim())?;
    Ok(Stamp { notation: Notation::Local, time })
}

fn parse_number(text: &str, unit: Unit, decimal_comma: bool) -> Option<Time> {
    match Time::parse(text, unit) {
        None if decimal_comma => Time::parse(&text.replace(',', "."), unit),
        time => time,
    }
}

fn since_1970(timestamp: Timestamp) -> Parsed<Time> {
    let nanos = i64::try_from(timestamp.as_nanosecond()).map_err(|_| TOO_FAR)?;
    Ok(Time::from_nanos(nanos))
}

/// The offset of the space or `T` that parts a date from the hours.
fn end_of_date(text: &str) -> Option<usize> {
    let (up_to_hours, _) = text.split_once(':')?;
    up_to_hours.rfind([' ', 'T'])
}

fn parse_date(text: &str) -> Parsed<Date> {
    if let Some(date) = DATES_WITH_MONTH_NAMES.iter().find_map(|form| Date::strptime(form, text).ok()) {
        return Ok(date);
    }
    let numbers: Option<Vec<i16>> = text.split(['-', '/', '.']).map(|part| part.parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[year @ 1000..=9999, month, day]) => existing_date(year, month, day),
        // Those who write points put the day first. Others differ, so the numbers have to tell which is the month.
        Some(&[day, month, year @ 1000..=9999]) if text.contains('.') => existing_date(year, month, day),
        Some(&[first, second, year @ 1000..=9999]) if first > 12 || second > 12 || first == second => {
            existing_date(year, first.min(second), first.max(second))
        }
        Some([_, _, _]) => Err("doesn't tell its day from its month: write the date as yyyy-mm-dd"),
        _ => Err(NO_TIME),
    }
}

fn existing_date(year: i16, month: i16, day: i16) -> Parsed<Date> {
    const NO_SUCH_DATE: &str = "has a date that doesn't exist";
    let month = i8::try_from(month).map_err(|_| NO_SUCH_DATE)?;
    let day = i8::try_from(day).map_err(|_| NO_SUCH_DATE)?;
    Date::new(year, month, day).map_err(|_| NO_SUCH_DATE)
}

/// `h:mm:ss`, with optional decimals and AM or PM, or `mm:ss.s` as spreadsheets show it.
fn parse_time_of_day(text: &str) -> Parsed<Time> {
    let text = text.to_ascii_uppercase().replace(',', ".");
    let without_am_or_pm = text.strip_suffix("AM").or_else(|| text.strip_suffix("PM"));
    let parts: Vec<&str> = without_am_or_pm.unwrap_or(&text).trim_end().split(':').collect();
    let is_number = |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if !parts.iter().all(is_number) {
        return Err(NO_TIME);
    }
    let [hours, minutes, seconds] = match parts[..] {
        [hours, minutes, seconds] => [hours, minutes, seconds],
        [minutes, seconds] if seconds.contains('.') => ["0", minutes, seconds],
        [_, _] => return Err("could be hours and minutes, or minutes and seconds: write hh:mm:ss"),
        _ => return Err(NO_TIME),
    };

    let one_minute = Time::from_seconds(60.0);
    let mut hours = u32::from(hours.parse::<u16>().map_err(|_| NO_TIME)?);
    let minutes: u32 = minutes.parse().map_err(|_| NO_TIME)?;
    let seconds = Time::parse(seconds, Unit::SECONDS).ok_or(NO_TIME)?;
    if minutes >= 60 || seconds >= one_minute {
        return Err(NO_TIME);
    }
    if without_am_or_pm.is_some() {
        if !(1..=12).contains(&hours) {
            return Err(NO_TIME);
        }
        // 12 AM is midnight, and 12 PM is noon.
        hours %= 12;
        if text.ends_with("PM") {
            hours += 12;
        }
    }
    Ok(one_minute * (60 * hours + minutes) + seconds)
}
