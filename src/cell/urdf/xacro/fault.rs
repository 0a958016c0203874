//! What is wrong in a xacro. The innermost element that was being expanded gives it its place.

use crate::base::source::{Diagnostic, Span};

pub type Outcome<T> = Result<T, Fault>;

#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    message: String,
    help: Option<String>,
    span: Option<Span>,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), help: None, span: None }))
    }

    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = help.into();
        self
    }

    /// One that has a place keeps it.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        Diagnostic::new(self.0.span.unwrap_or_default(), self.0.message).with_help(self.0.help)
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

impl From<&str> for Fault {
    fn from(message: &str) -> Self {
        Self::new(message)
    }
}
