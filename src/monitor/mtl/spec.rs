//! Spec files: one formula to a line, with an optional `name:` before it.

use crate::base::source::Source;

/// Each formula with its name, both as slices of the source. `#` and `//` start a comment.
pub fn read_spec(source: &Source) -> Vec<(Option<&str>, &str)> {
    let mut formulas = Vec::new();
    for line in source.text().lines() {
        let comment_start = find_outside_quotes(line, &["#", "//"]).unwrap_or(line.len());
        let line = &line[..comment_start];
        let colon = find_outside_quotes(line, &[":"]);
        let name = colon.map(|colon| line[..colon].trim());
        let after_name = colon.map_or(line, |colon| &line[colon + 1..]);
        let formula = after_name.trim().trim_end_matches(';');
        // A name without a formula is kept, so that it is reported when the formula is compiled.
        if name.is_some() || !formula.is_empty() {
            formulas.push((name, formula));
        }
    }
    formulas
}

/// The offset of the first of the `marks` that doesn't stand in double quotes.
fn find_outside_quotes(line: &str, marks: &[&str]) -> Option<usize> {
    let mut is_quoted = false;
    for (offset, character) in line.char_indices() {
        if character == '"' {
            is_quoted = !is_quoted;
        } else if !is_quoted && marks.iter().any(|mark| line[offset..].starts_with(mark)) {
            return Some(offset);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_comments_are_told_from_formulas() {
        let source = Source::new("", "# rules\nstays shut: G !door // why\n\nF \"a:#b\";\n");
        assert_eq!(read_spec(&source), [(Some("stays shut"), "G !door"), (None, "F \"a:#b\"")]);
    }
}
