//! A generated design space, which knows the line that each piece of its text came from.

use super::listing::Origins;
use crate::base::source::{Diagnostic, Error, Source, Sources};

const MODEL_NAME: &str = "the generated model";

/// A design space in PRISM's language.
#[derive(Debug)]
pub struct Generated {
    pub model: String,
    /// Named properties that should all be true.
    pub properties: String,
    /// The constants and `evolve` parameters that have no value yet.
    pub parameters: Vec<String>,
    pub warnings: Vec<String>,
    /// The risk model's files, and then the template.
    pub(super) sources: Sources,
    pub(super) origins: Origins,
}

impl Generated {
    /// The model, to be parsed.
    pub fn source(&self) -> Source {
        Source::new(MODEL_NAME, &self.model)
    }

    pub fn properties_source(&self) -> Source {
        Source::new("the generated properties", &self.properties)
    }

    /// Moves an error in [`Self::source`] to the Yap or template line that the text came from. Any other is returned
    /// as it is.
    pub fn relocate(&self, error: Error) -> Error {
        match self.at_origin(&error) {
            Some(diagnostic) => self.sources.error(diagnostic),
            None => error,
        }
    }

    /// An error in the model's text, with the span of that text's origin.
    pub(super) fn at_origin(&self, error: &Error) -> Option<Diagnostic> {
        let diagnostic = error.diagnostic_in(MODEL_NAME)?;
        Some(Diagnostic { span: self.origins.of(diagnostic.span), ..diagnostic })
    }
}
