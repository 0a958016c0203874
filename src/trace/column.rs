//! Collects one signal's values from a CSV file and finds out their type.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::cadence::Cadence;
use super::{Caveat, Severity, Signal};
use crate::expr::{SPREADSHEET_BOOLEANS, Type};
use crate::time::Time;

/// From here on, a 64-bit float doesn't hold every whole number: 2^53.
const EXACT_LIMIT: f64 = 9_007_199_254_740_992.0;
/// What loggers and spreadsheets write where they have no value, in lower case.
const NO_VALUE: [&str; 9] = ["nan", "-nan", "null", "na", "n/a", "#n/a", "#value!", "#div/0!", "#ref!"];

#[derive(Default)]
pub struct Column {
    signal: Signal,
    content: Content,
    /// The cell before, as written: most rows repeat it.
    last_cell: Vec<u8>,
    cadence: Cadence,
    has_empty_cells: bool,
    repeats_a_value: bool,
    /// The last whole number past [`EXACT_LIMIT`].
    last_large: Option<i128>,
    /// The first whole number that was rounded.
    rounded: Option<i128>,
    /// The first two that followed each other, and were rounded to the same.
    merged: Option<(i128, i128)>,
}

#[derive(Default)]
enum Content {
    #[default]
    Nothing,
    Booleans,
    Numbers,
    Words(IndexSet<String>),
}

impl Column {
    /// Whether this already got a value at `time`.
    pub fn is_set_at(&self, time: Time) -> bool {
        self.cadence.last() == Some(time)
    }

    /// If its cells come from whole rows, this is kept only once it has empty ones.
    pub fn cadence(&self) -> &Cadence {
        &self.cadence
    }

    /// Whether a value came again at a later time, so that its source doesn't send changes only.
    pub fn repeats_a_value(&self) -> bool {
        self.repeats_a_value
    }

    /// Whether it seems to be sent at a rate. A measurement is, even if its noise never lets it repeat.
    pub fn looks_sampled(&self) -> bool {
        self.repeats_a_value || matches!(self.content, Content::Numbers) && !self.has_only_bits()
    }

    fn has_only_bits(&self) -> bool {
        self.signal.changes.iter().all(|(_, value)| *value == 0.0 || *value == 1.0)
    }

    /// Takes a value that comes by itself.
    #[inline]
    pub fn push(&mut self, time: Time, cell: &[u8], decimal_comma: bool) {
        if !self.is_as_before(cell) {
            self.change(time, cell, decimal_comma);
        } else if !self.is_set_at(time) {
            self.repeats_a_value = true;
        }
        self.cadence.add(time);
    }

    /// Takes a cell of a row that has one for each signal. An empty one leaves the value as it was.
    ///
    /// Until one is empty, the cadence is that of the `earlier_rows`, and this spends no time on its own.
    #[inline]
    pub fn push_from_row(&mut self, time: Time, cell: &[u8], decimal_comma: bool, earlier_rows: &Cadence) {
        if !cell.is_empty() && self.is_as_before(cell) {
            self.repeats_a_value = true;
        } else if !cell.trim_ascii_start().is_empty() {
            self.change(time, cell, decimal_comma);
        } else {
            if !self.has_empty_cells {
                self.has_empty_cells = true;
                self.cadence = *earlier_rows;
            }
            return;
        }
        if self.has_empty_cells {
            self.cadence.add(time);
        }
    }

    pub fn has_empty_cells(&self) -> bool {
        self.has_empty_cells
    }

    /// Cells are short, and a call of `memcmp` would cost more than it saves.
    #[inline]
    fn is_as_before(&self, cell: &[u8]) -> bool {
        cell.len() == self.last_cell.len() && cell.iter().zip(&self.last_cell).all(|(new, old)| new == old)
    }

    fn change(&mut self, time: Time, cell: &[u8], decimal_comma: bool) {
        cell.clone_into(&mut self.last_cell);
        let value = match cell {
            b"true" | b"false" if matches!(self.content, Content::Booleans) => f64::from(cell == b"true"),
            _ => match String::from_utf8_lossy(cell).trim() {
                "" => return,
                text => self.interpret(text, decimal_comma),
            },
        };
        self.signal.set(time, value);
    }

    fn interpret(&mut self, text: &str, decimal_comma: bool) -> f64 {
        let boolean = ["false", "true"].iter().position(|word| text.eq_ignore_ascii_case(word));
        let boolean =
            boolean.or_else(|| SPREADSHEET_BOOLEANS.iter().find_map(|pair| pair.iter().position(|word| *word == text)));
        let number = match decimal_comma {
            true if could_be_thousands(text, '.') => None,
            true => text.replace(',', ".").parse().ok(),
            false => text.parse::<f64>().ok(),
        };
        if number.is_some_and(|number| number.abs() >= EXACT_LIMIT)
            && let Ok(whole) = text.parse()
        {
            self.note_large(whole);
        }
        let word = match (&self.content, boolean, number.filter(|number| !number.is_nan())) {
            (Content::Nothing | Content::Booleans, Some(value), _) => {
                self.content = Content::Booleans;
                return value as f64;
            }
            (Content::Nothing | Content::Numbers, _, Some(value)) => {
                self.content = Content::Numbers;
                return value;
            }
            (_, Some(value), _) => (value == 1).to_string(),
            (_, _, Some(value)) => value.to_string(),
            _ => text.to_owned(),
        };
        let mut words = match std::mem::take(&mut self.content) {
            Content::Words(words) => words,
            earlier => {
                // What was read as numbers or Booleans turns out to be words among others.
                let ty = if matches!(earlier, Content::Booleans) { Type::Bool } else { Type::Number };
                let mut words = IndexSet::new();
                for (_, value) in &mut self.signal.changes {
                    *value = words.insert_full(ty.show(*value).to_string()).0 as f64;
                }
                words
            }
        };
        let position = words.insert_full(word).0;
        self.content = Content::Words(words);
        position as f64
    }

    fn note_large(&mut self, whole: i128) {
        let float = whole as f64;
        if float as i128 != whole {
            self.rounded.get_or_insert(whole);
        }
        if let Some(last) = self.last_large.filter(|last| *last != whole && *last as f64 == float) {
            self.merged.get_or_insert((last, whole));
        }
        self.last_large = Some(whole);
    }

    /// What could make a comparison with its values come out wrong.
    pub fn caveat(&self, slot: usize) -> Option<Caveat> {
        if let Some((first, second)) = self.merged {
            let cause = format!("changes from {first} to {second}, which 64-bit floats can't tell apart");
            return Some(Caveat { slot, severity: Severity::Refusal, cause });
        }
        let cause = match (&self.content, self.rounded) {
            (_, Some(whole)) => format!("holds whole numbers such as {whole}, which 64-bit floats have to round"),
            (Content::Words(words), None) => odd_words(words)?,
            _ => return None,
        };
        Some(Caveat { slot, severity: Severity::Warning, cause })
    }

    pub fn finish(self) -> (Type, Signal) {
        let ty = match self.content {
            Content::Booleans => Type::Bool,
            Content::Words(words) => Type::Words(words.into_iter().collect()),
            _ if self.has_only_bits() => Type::Bit,
            _ => Type::Number,
        };
        (ty, self.signal)
    }
}

/// Words that could hide the one that a formula asks for: they stand for no value, or spell that one otherwise.
fn odd_words(words: &IndexSet<String>) -> Option<String> {
    let mut spellings = HashMap::new();
    for word in words {
        let meaning = match word.as_str() {
            "0" => "false".to_owned(),
            "1" => "true".to_owned(),
            other => other.to_lowercase(),
        };
        if NO_VALUE.contains(&meaning.as_str()) {
            return Some(format!("is `{word}` at times, which is read as a word that equals no other value"));
        }
        if let Some(other) = spellings.insert(meaning, word) {
            return Some(format!("is both `{other}` and `{word}`, which are read as different values"));
        }
    }
    let truth = ["true", "false"].into_iter().find(|truth| words.contains(*truth))?;
    let other = words.iter().find(|word| !["true", "false"].contains(&word.as_str()))?;
    Some(format!("is both `{truth}` and `{other}`, so it is read as words, and `{other}` is neither true nor false"))
}

/// Whether `mark` stands in `number` as it would to group thousands.
pub fn could_be_thousands(number: &str, mark: char) -> bool {
    let groups = number.trim_start_matches(['-', '+']).split_once(mark);
    groups.is_some_and(|(first, rest)| (1..=3).contains(&first.len()) && !first.starts_with('0') && rest.len() == 3)
}
