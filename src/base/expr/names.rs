//! Which words can be names.

use super::lexer::{continues_word, starts_word};
use crate::base::source::{Result, Source, Text};

/// False and true as spreadsheets save them in German, French, Spanish, Italian and Dutch.
pub const SPREADSHEET_BOOLEANS: [[&str; 2]; 5] =
    [["FALSCH", "WAHR"], ["FAUX", "VRAI"], ["FALSO", "VERDADERO"], ["FALSO", "VERO"], ["ONWAAR", "WAAR"]];
/// Formulas or logs give these a meaning of their own, in any letter case.
const KEYWORDS: [&str; 6] = ["true", "false", "time", "inf", "infinity", "nan"];
const TEMPORAL_OPERATORS: [&str; 7] = ["F", "G", "O", "H", "U", "W", "S"];

/// Whether `name` can stand in an expression, a log and generated code without quotes.
pub fn is_plain_name(name: &str) -> bool {
    let is_one_word = name.starts_with(starts_word) && name.chars().all(continues_word);
    let is_reserved = KEYWORDS.iter().any(|keyword| name.eq_ignore_ascii_case(keyword))
        || TEMPORAL_OPERATORS.contains(&name)
        || SPREADSHEET_BOOLEANS.as_flattened().contains(&name);
    is_one_word && !is_reserved
}

impl Source {
    /// Refuses a name that can't stand in an expression.
    pub fn require_plain(&self, name: &Text) -> Result<()> {
        if is_plain_name(name) {
            return Ok(());
        }
        let help = "start with a letter, go on with letters, digits and `_`, and avoid the words of formulas";
        Err(self.error_at(name, format!("`{name}` can't be a name")).with_help(help.to_owned()))
    }
}
