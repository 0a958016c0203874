//! Users' text, made safe to stand inside another language.

/// Text as it can stand in XML or HTML, between tags or in quotes.
pub fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", u32::from(character)),
            // XML forbids these two, and most control characters, even as references.
            '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ if character.is_control() && character != '\n' => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A word as a shell must be given it.
pub fn shell_word(word: &str) -> String {
    if !word.is_empty() && word.chars().all(is_plain_in_shell) {
        word.into()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

fn is_plain_in_shell(character: char) -> bool {
    character.is_alphanumeric() || "-_./:,+@".contains(character) || (cfg!(windows) && character == '\\')
}

/// A string as RON writes it.
pub fn quoted(text: &str) -> String {
    ron::to_string(text).expect("RON can write any string")
}
