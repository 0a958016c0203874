//! What a campaign found, as `results.json` holds it, and the verdict that follows. `docs/campaigns.md` describes the fields.

mod caveats;
mod counting;
mod counts;
mod coverage;
mod failure;

use indexmap::IndexMap;
use serde::Serialize;

pub use self::counts::{FaultCount, Measure, PropertyCount, Totals};
pub use self::coverage::{Coverage, SituationCount};
pub use self::failure::{Failure, FailureKind};
use super::caveat::Caveat;
use super::outcome::Hit;
use super::statistics::Interval;
use super::terms::{Sampling, Shard, Terms};
use crate::base::source::{FileKind, JsonFormat};
use crate::controller::OnUnmodelled;

/// Make it with [`new`](Self::new), [`add`](Self::add) each run, and [`finish`](Self::finish) it before reading it.
#[derive(Debug, Serialize)]
pub struct Results {
    format: JsonFormat,
    pub version: &'static str,
    /// The edition of the rules by which the runs were judged.
    pub judge: u32,
    pub scenario: String,
    pub cell: String,
    pub controller: String,
    pub provenance: Option<String>,
    /// This, `peak_force` and `restarts_inside` are None for runs of an earlier judge, which didn't look.
    pub verified: Option<bool>,
    /// The table's models that have changed since it was made.
    pub stale: Vec<String>,
    pub on_unmodelled: OnUnmodelled,
    pub seed: u64,
    pub sampling: Sampling,
    pub shard: Option<Shard>,
    pub files: Vec<FileHash>,
    /// The campaign was stopped before all its runs were done.
    pub interrupted: bool,
    #[serde(flatten)]
    pub totals: Totals,
    /// The greatest force of any contact, in newtons.
    pub peak_force: Option<f64>,
    /// Runs in which a halted machine started again with a person past a safeguard.
    pub restarts_inside: Option<u64>,
    /// The gravest first.
    pub caveats: Vec<Caveat>,
    /// Caveats fail the verdict.
    pub strict: bool,
    pub confidence: f64,
    /// These are there only where they are valid: for a whole campaign of random runs.
    pub failure_rate: Option<Interval>,
    pub mishap_rate: Option<Interval>,
    pub claim: Option<Claim>,
    pub coverage: Coverage,
    pub properties: Vec<PropertyCount>,
    pub measures: Vec<Measure>,
    /// By fault, and then one for the runs without any. It is empty if the scenario has no faults.
    pub faults: Vec<FaultCount>,
    /// By the property that failed first.
    pub kinds: IndexMap<String, FailureKind>,
    pub failures: Vec<Failure>,
    #[serde(skip)]
    worst_bump: Option<Hit>,
    #[serde(skip)]
    terms: Terms,
}

#[derive(Debug, Serialize)]
pub struct FileHash {
    pub kind: FileKind,
    pub name: String,
    pub sha256: String,
}

/// That at most the share `rate` of all runs fails.
#[derive(Debug, Serialize)]
pub struct Claim {
    pub rate: f64,
    pub shown: bool,
    /// Why it is not shown.
    pub reason: Option<&'static str>,
}

impl Results {
    pub fn has_passed(&self) -> bool {
        self.totals.failed == 0
            && !self.interrupted
            && self.claim.as_ref().is_none_or(|claim| claim.shown)
            && self.fatal_caveats().count() == 0
    }

    /// The caveats for which the verdict fails.
    pub fn fatal_caveats(&self) -> impl Iterator<Item = &Caveat> {
        self.caveats.iter().filter(|caveat| self.strict && caveat.fails_if_strict())
    }

    /// The verdict in a word.
    pub fn verdict(&self) -> &'static str {
        if self.has_passed() {
            "PASSED"
        } else if self.interrupted {
            "INTERRUPTED"
        } else {
            "FAILED"
        }
    }

    /// The verdict in a line.
    pub fn headline(&self) -> String {
        let mut line = format!("{}: {} of {} runs passed", self.verdict(), self.totals.passed, self.totals.runs);
        if let Some(shard) = self.shard {
            line += &format!(" in shard {shard}");
        }
        line + &self.caveat_clause()
    }

    /// What ends the line of the verdict, so that it is never read without its caveats.
    pub fn caveat_clause(&self) -> String {
        let counted = |count: usize| if count == 1 { "1 caveat".into() } else { format!("{count} caveats") };
        match self.fatal_caveats().count() {
            0 => format!(", with {}", counted(self.caveats.len())),
            fatal => format!(", with {} that --strict refuses", counted(fatal)),
        }
    }

    /// The names of those that no run triggered.
    fn untested_properties(&self) -> Vec<&str> {
        let untested = self.properties.iter().filter(|property| property.triggered == 0);
        untested.map(|property| property.name.as_str()).collect()
    }
}
