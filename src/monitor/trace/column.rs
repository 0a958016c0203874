//! Collects one signal's values from a CSV file and finds out their type.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::cadence::Cadence;
use super::{Caveat, Severity, Signal};
use crate::base::expr::{SPREADSHEET_BOOLEANS, Type};
use crate::base::time::Time;

/// From here on, a 64-bit float doesn't hold every whole number: 2^53.
const EXACT_LIMIT: f64 = 9_007_199_254_740_992.0;
/// What loggers and spreadsheets write where they have no value, in lower case.
const NO_VALUE: [&str; 9] = ["nan", "-nan", "null", "na", "n/a", "#n/a", "#value!", "#div/0!", "#ref!"];

/// One signal, while it is being read.
#[derive(Default)]
pub struct Column {
    signal: Signal,
    content: Content,
    /// The cell before, as written: most rows repeat it.
    last_cell: Vec<u8>,
    cadence: Cadence,
    has_empty_cells: bool,
    repeats_a_value: bool,
    large_numbers: LargeNumbers,
}

/// What the cells have held so far. A mix of kinds is read as words.
#[derive(Default)]
enum Content {
    #[default]
    Nothing,
    Booleans,
    Numbers,
    /// The signal's values are positions in this.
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
        self.repeats_a_value || self.is_measurement()
    }

    fn is_measurement(&self) -> bool {
        matches!(self.content, Content::Numbers) && !self.has_only_bits()
    }

    fn has_only_bits(&self) -> bool {
        self.signal.changes().iter().all(|(_, value)| *value == 0.0 || *value == 1.0)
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

    /// Takes a cell that is not written as the one before.
    fn change(&mut self, time: Time, cell: &[u8], decimal_comma: bool) {
        cell.clone_into(&mut self.last_cell);
        // The commonest change is spared the work on text.
        if matches!(self.content, Content::Booleans) && matches!(cell, b"true" | b"false") {
            self.signal.set(time, f64::from(cell == b"true"));
            return;
        }
        let text = String::from_utf8_lossy(cell);
        let text = text.trim();
        if !text.is_empty() {
            let value = self.interpret(text, decimal_comma);
            self.signal.set(time, value);
        }
    }

    /// The value that stands for `text` in the signal. If the text doesn't fit the content, that becomes words.
    fn interpret(&mut self, text: &str, decimal_comma: bool) -> f64 {
        if let Some(truth) = parse_boolean(text) {
            if matches!(self.content, Content::Nothing | Content::Booleans) {
                self.content = Content::Booleans;
                return f64::from(truth);
            }
            return self.add_word(truth.to_string());
        }
        if let Some(number) = parse_number(text, decimal_comma) {
            if number.abs() >= EXACT_LIMIT
                && let Ok(whole) = text.parse()
            {
                self.large_numbers.add(whole);
            }
            if matches!(self.content, Content::Nothing | Content::Numbers) {
                self.content = Content::Numbers;
                return number;
            }
            return self.add_word(number.to_string());
        }
        self.add_word(text.to_owned())
    }

    /// Returns the value that stands for the word.
    fn add_word(&mut self, word: String) -> f64 {
        let mut words = match std::mem::take(&mut self.content) {
            Content::Words(words) => words,
            Content::Booleans => self.reread_as_words(&Type::Bool),
            Content::Nothing | Content::Numbers => self.reread_as_words(&Type::Number),
        };
        let (position, _) = words.insert_full(word);
        self.content = Content::Words(words);
        position as f64
    }

    /// What was read as values of this type turns out to be words among others. Returns those words.
    fn reread_as_words(&mut self, ty: &Type) -> IndexSet<String> {
        let mut words = IndexSet::new();
        for value in self.signal.values_mut() {
            let (position, _) = words.insert_full(ty.show(*value).to_string());
            *value = position as f64;
        }
        words
    }

    /// What could make a comparison with its values come out wrong.
    pub fn caveat(&self, slot: usize) -> Option<Caveat> {
        if let Some(caveat) = self.large_numbers.caveat(slot) {
            return Some(caveat);
        }
        let Content::Words(words) = &self.content else { return None };
        Some(Caveat::warning(slot, odd_words(words)?))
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

/// What becomes of the whole numbers past [`EXACT_LIMIT`], such as serial numbers or times in nanoseconds.
#[derive(Default)]
struct LargeNumbers {
    last: Option<i128>,
    first_rounded: Option<i128>,
    /// The first two that followed each other, and were rounded to the same float.
    first_merged: Option<[i128; 2]>,
}

impl LargeNumbers {
    fn add(&mut self, whole: i128) {
        let float = whole as f64;
        if float as i128 != whole {
            self.first_rounded.get_or_insert(whole);
        }
        if let Some(last) = self.last
            && last != whole
            && last as f64 == float
        {
            self.first_merged.get_or_insert([last, whole]);
        }
        self.last = Some(whole);
    }

    fn caveat(&self, slot: usize) -> Option<Caveat> {
        if let Some([before, after]) = self.first_merged {
            let cause = format!("changes from {before} to {after}, which 64-bit floats can't tell apart");
            return Some(Caveat { slot, severity: Severity::Refusal, cause });
        }
        let whole = self.first_rounded?;
        Some(Caveat::warning(slot, format!("holds whole numbers such as {whole}, which 64-bit floats have to round")))
    }
}

#[inline]
fn parse_boolean(text: &str) -> Option<bool> {
    if text.eq_ignore_ascii_case("false") || SPREADSHEET_BOOLEANS.iter().any(|[no, _]| *no == text) {
        Some(false)
    } else if text.eq_ignore_ascii_case("true") || SPREADSHEET_BOOLEANS.iter().any(|[_, yes]| *yes == text) {
        Some(true)
    } else {
        None
    }
}

/// NaN is no number, and neither is `1.200` among decimal commas: it could be 1.2 or 1200.
#[inline]
fn parse_number(text: &str, decimal_comma: bool) -> Option<f64> {
    let number: f64 = if !decimal_comma {
        text.parse().ok()?
    } else if could_be_thousands(text, '.') {
        return None;
    } else {
        text.replace(',', ".").parse().ok()?
    };
    if number.is_nan() { None } else { Some(number) }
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
    let Some((before, after)) = number.trim_start_matches(['-', '+']).split_once(mark) else { return false };
    (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
}
