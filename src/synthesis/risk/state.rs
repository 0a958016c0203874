//! A risk state: the phase of each factor.

use super::factor::{Factor, number_of};
use super::factor_set::FactorSet;
use super::syntax::{File, Phrase};
use crate::base::source::Diagnostic;

/// Each factor is active, mitigated, or else inactive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RiskState {
    pub active: FactorSet,
    pub mitigated: FactorSet,
}

impl RiskState {
    /// As these files' `initialState` gives it.
    pub fn initial(files: &[&File], factors: &[Factor]) -> Result<Self, Diagnostic> {
        let mut state = Self::default();
        let attributes = files.iter().flat_map(|file| &file.activity);
        for attribute in attributes.filter(|attribute| attribute.key.text == "initialState") {
            for entry in attribute.list()? {
                state = state.with_entry(entry, factors)?;
            }
        }
        Ok(state)
    }

    /// `entry` is such as `A:m`.
    fn with_entry(self, entry: &Phrase, factors: &[Factor]) -> Result<Self, Diagnostic> {
        let (name, phase) = entry.split_once(':').ok_or_else(|| entry.diagnostic("expected FACTOR:PHASE"))?;
        let Some(factor) = number_of(&name.text, factors) else {
            return Err(name.unknown("factor", factors.iter().map(|factor| &factor.name.text)));
        };
        let mut state = self.without(FactorSet::only(factor));
        match phase.text.as_str() {
            "0" => {}
            "a" => state.active.insert(factor),
            "m" => state.mitigated.insert(factor),
            _ => return Err(phase.diagnostic("expected 0 (inactive), a (active) or m (mitigated)")),
        }
        Ok(state)
    }

    /// The factors that are not inactive.
    pub fn occurred(self) -> FactorSet {
        self.active | self.mitigated
    }

    pub fn is_active(self, factor: usize) -> bool {
        self.active.contains(factor)
    }

    pub fn is_mitigated(self, factor: usize) -> bool {
        self.mitigated.contains(factor)
    }

    /// With these factors inactive.
    pub fn without(self, factors: FactorSet) -> Self {
        Self { active: self.active.without(factors), mitigated: self.mitigated.without(factors) }
    }
}
