//! What a reader knows against a signal. It counts only if a formula uses that signal.

#[derive(Clone, Debug)]
pub struct Caveat {
    pub slot: usize,
    pub severity: Severity,
    /// To follow the signal's name in a sentence.
    pub cause: String,
}

impl Caveat {
    pub fn warning(slot: usize, cause: String) -> Self {
        Self { slot, severity: Severity::Warning, cause }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The values are those of the file, but may not tell the whole story.
    Warning,
    /// The values are not those of one thing, or some are lost. No verdict may rest on them.
    Refusal,
}

/// A part of a recording that gives no signals, or not those that one would expect.
#[derive(Clone, Debug)]
pub struct Omission {
    /// What the names of those signals would start with.
    pub stem: String,
    pub cause: String,
}

impl Omission {
    /// Whether `name` is the stem, or that of a field under it.
    pub fn covers(&self, name: &str) -> bool {
        name.strip_prefix(&self.stem).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}
