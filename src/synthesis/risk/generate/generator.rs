//! What a design space is generated from. The other files of this folder each add one part of the work to it.

use super::template::Template;
use crate::base::source::{Diagnostic, Span};
use crate::synthesis::risk::control_loop::Actor;
use crate::synthesis::risk::gradient::Gradient;
use crate::synthesis::risk::model::RiskModel;

/// How the controller and the process run together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Design {
    /// They alternate in one module, and parameters choose the options.
    #[default]
    TurnBased,
    /// They interleave as modules, and a policy chooses the options.
    Concurrent,
}

impl Design {
    pub const ALL: [Self; 2] = [Self::TurnBased, Self::Concurrent];

    pub fn name(self) -> &'static str {
        match self {
            Self::TurnBased => "turn-based",
            Self::Concurrent => "concurrent",
        }
    }
}

pub struct Generator<'a> {
    pub model: &'a RiskModel,
    pub template: Template<'a>,
    pub design: Design,
}

impl Generator<'_> {
    pub fn activities(&self) -> &Gradient {
        &self.model.definitions.activities
    }

    pub fn safety_modes(&self) -> &Gradient {
        &self.model.definitions.safety_modes
    }

    pub fn machines(&self) -> impl Iterator<Item = &Actor> {
        self.model.control_loop.machines()
    }
}

/// About the risk model as a whole. It points at the start of the root file.
pub fn model_diagnostic(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Span::default(), message)
}
