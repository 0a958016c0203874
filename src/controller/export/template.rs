//! Fills the templates, which are the `.in` files beside this one.

/// The steps after which exported code takes its rows to be going in circles.
pub const MAX_STEPS: u32 = 500;

pub struct ExportedFile {
    pub name: String,
    pub text: String,
}

impl ExportedFile {
    /// Puts a part in the place of each `$key$`. It goes through the template once, so a part is never searched for
    /// keys.
    pub(super) fn from_template(name: String, template: &str, parts: &[(&str, &str)]) -> Self {
        let mut text = String::new();
        for (index, piece) in template.split('$').enumerate() {
            let is_key = index % 2 == 1;
            if is_key {
                let (_, part) = parts.iter().find(|(key, _)| *key == piece).expect("a template has only known keys");
                text += part;
            } else {
                text += piece;
            }
        }
        Self { name, text }
    }
}
