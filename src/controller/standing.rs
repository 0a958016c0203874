//! Whether a table counts as verified, and what may be said of it.

use serde::{Deserialize, Serialize};

use super::{Seal, Table};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    Verified,
    /// Why not, and how to mend that.
    Unverified(String),
}

impl Standing {
    pub fn is_verified(&self) -> bool {
        *self == Self::Verified
    }
}

impl Table {
    /// Whether its provenance says that it was verified. That may no longer be so.
    pub fn claims_verification(&self) -> bool {
        self.seal() != Seal::Missing || !self.provenance.verified.is_empty()
    }

    /// Where it came from, in its own words, unless those would pass it off as verified.
    pub fn statement(&self, standing: &Standing) -> String {
        let own = &self.provenance.statement;
        let in_lower_case = own.to_lowercase();
        let says_so = in_lower_case.contains("verified") && !in_lower_case.contains("not synthesised or verified");
        match standing {
            Standing::Unverified(reason) if says_so || self.claims_verification() => format!("NOT VERIFIED: {reason}"),
            _ => own.clone(),
        }
    }
}
