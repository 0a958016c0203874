//! What `synth --verify` found, as JSON and for people.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value as Json;

use crate::base::source::JsonFormat;
use crate::cli::check::Path;
use crate::synthesis::TableCheck;

#[derive(Serialize)]
pub struct VerificationReport<'a> {
    format: JsonFormat,
    holds: bool,
    /// The files that are not as they were when the table was made.
    stale: &'a [String],
    /// By this command.
    sealed: bool,
    states: u32,
    verified: IndexMap<String, Json>,
    failures: &'a [String],
    path: Option<Path>,
}

impl<'a> VerificationReport<'a> {
    pub fn new(check: &'a TableCheck) -> Self {
        let verification = &check.verification;
        let verified = &verification.verified;
        Self {
            format: JsonFormat,
            holds: verified.holds(),
            stale: &check.stale,
            sealed: check.is_sealed,
            states: verified.states,
            verified: verified.json_values(),
            failures: &verified.failures,
            path: verification.counterexample.as_ref().map(|trail| Path::new(&verification.space, trail)),
        }
    }
}

impl Display for VerificationReport<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let total = self.verified.len();
        let held = total - self.failures.len();
        write!(f, "With the table in the process, {held} of {total} properties hold, on {} states", self.states)?;
        if self.sealed {
            write!(f, "\nThe table is now sealed")?;
        }
        for file in self.stale {
            write!(f, "\nSTALE: the table was not made from {file} as it is now")?;
        }
        for failure in self.failures {
            write!(f, "\nFAILED: {failure}")?;
        }
        if let Some(path) = &self.path {
            write!(f, "\nA path to the first failure that has one:{path}")?;
        }
        Ok(())
    }
}
