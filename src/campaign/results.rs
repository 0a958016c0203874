//! What a campaign found, as `results.json` holds it. `docs/campaigns.md` describes the fields.

use indexmap::IndexMap;
use serde::Serialize;

use super::record::{Event, Finding};
use super::statistics::{Interval, Spread, Tally};
use super::{Caveat, Hit, Record, Sampling, Shard, Terms, caveats, log_name, measures, repeat_command};
use crate::controller::{OnUnmodelled, Standing};
use crate::source::{FileKind, Format};
use crate::twin::{JUDGE, Setup};

/// The most failures that are listed, unless more logs are kept. The journal has them all.
const MAX_LISTED: u64 = 1000;

#[derive(Debug, Serialize)]
pub struct Results {
    format: Format,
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
    #[serde(skip)]
    pub(super) worst_bump: Option<Hit>,
    pub confidence: f64,
    /// These are there only where they are valid: for a whole campaign of random runs.
    pub failure_rate: Option<Interval>,
    pub mishap_rate: Option<Interval>,
    pub claim: Option<Claim>,
    pub coverage: Coverage,
    pub properties: Vec<PropertyCount>,
    pub measures: Vec<Measure>,
    pub faults: Vec<FaultCount>,
    /// By the property that failed first.
    pub kinds: IndexMap<String, Kind>,
    pub failures: Vec<Failure>,
    #[serde(skip)]
    terms: Terms,
}

/// Counts of runs.
#[derive(Debug, Default, Serialize)]
pub struct Totals {
    pub runs: u64,
    pub passed: u64,
    pub failed: u64,
    pub completed: u64,
    pub mishaps: u64,
    harsh_collisions: u64,
    spark_injuries: u64,
    pub touches: u64,
    pub bumps: u64,
    pub unmodelled: u64,
    pub simulated_seconds: f64,
    #[serde(skip)]
    nanoseconds: i128,
}

#[derive(Debug, Serialize)]
pub struct FileHash {
    pub kind: FileKind,
    pub name: String,
    pub sha256: String,
}

#[derive(Debug, Serialize)]
pub struct Claim {
    pub rate: f64,
    pub shown: bool,
    /// Why it is not shown.
    pub reason: Option<&'static str>,
}

#[derive(Debug, Serialize)]
pub struct Coverage {
    /// Both leave out the excluded situations.
    pub covered: usize,
    pub total: usize,
    /// How many runs it took to meet them all.
    pub complete_after: Option<u64>,
    pub situations: Vec<SituationCount>,
    pub rows: Vec<RowCount>,
}

#[derive(Debug, Serialize)]
pub struct SituationCount {
    pub group: String,
    pub name: String,
    pub runs: u64,
    pub excluded: Option<String>,
    /// Where its last condition starts in its name.
    #[serde(skip)]
    last: usize,
}

impl SituationCount {
    /// Its other conditions, and its last.
    pub fn axes(&self) -> (&str, &str) {
        (self.name[..self.last].trim_end_matches([' ', '&']), &self.name[self.last..])
    }
}

#[derive(Debug, Serialize)]
pub struct RowCount {
    pub event: String,
    pub guard: String,
    pub runs: u64,
}

#[derive(Debug, Serialize)]
pub struct PropertyCount {
    pub name: String,
    pub hazard: Option<String>,
    pub requirement: Option<String>,
    pub formula: String,
    pub failed: u64,
    /// Runs in which it failed, or held with every implication put to the test.
    pub triggered: u64,
    /// Runs whose verdict rests on a window that runs past their end.
    pub cut_short: u64,
    pub rate: Option<Interval>,
}

#[derive(Debug, Serialize)]
pub struct Measure {
    pub name: String,
    pub unit: &'static str,
    pub spread: Option<Spread>,
    #[serde(skip)]
    tally: Tally,
}

#[derive(Debug, Default, Serialize)]
pub struct FaultCount {
    /// None for the runs without a fault.
    pub name: Option<String>,
    pub runs: u64,
    pub failed: u64,
    /// Of the runs with no other fault: how many there were, and those that failed by what failed first.
    pub alone: u64,
    pub failed_alone: IndexMap<String, u64>,
}

#[derive(Debug, Serialize)]
pub struct Kind {
    pub runs: u64,
    /// The first with the fewest faults.
    pub example: Failure,
}

#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    pub case: u64,
    pub values: IndexMap<String, f64>,
    pub faults: Vec<String>,
    pub violations: Vec<Finding>,
    /// The command that repeats the run.
    pub command: String,
    /// The name of its log, if that was kept.
    pub log: Option<String>,
}

impl Results {
    /// For the one run that a user chose. `log` is where its log is.
    pub fn of_run(setup: &Setup, seed: u64, record: &Record, log: Option<String>) -> Self {
        let mut results = Self::new(setup, Terms::chosen(seed, 1));
        results.add(setup, record, log);
        results.finish(setup);
        results
    }

    /// For runs that an earlier judge may have made.
    pub fn of_judge(setup: &Setup, terms: Terms, judge: u32) -> Self {
        let results = Self::new(setup, terms);
        if judge == JUDGE {
            return results;
        }
        Self { judge, verified: None, peak_force: None, restarts_inside: None, ..results }
    }

    pub fn new(setup: &Setup, terms: Terms) -> Self {
        let (scenario, table) = (&setup.scenario, setup.controller.as_ref().map(|installed| &installed.table));
        let situations = scenario.situations.iter().map(|situation| SituationCount {
            group: situation.group.clone(),
            name: situation.name.clone(),
            runs: 0,
            excluded: situation.excluded.clone(),
            last: situation.last_part,
        });
        let properties = scenario.properties.iter().map(|property| PropertyCount {
            name: property.name.clone(),
            hazard: property.hazard.clone(),
            requirement: property.requirement.clone(),
            formula: property.text.clone(),
            failed: 0,
            triggered: 0,
            cut_short: 0,
            rate: None,
        });
        let rows = table.iter().flat_map(|table| &table.rows).map(|row| RowCount {
            event: row.event.clone(),
            guard: row.guard_text.clone(),
            runs: 0,
        });
        let faults = scenario
            .faults
            .iter()
            .map(|fault| Some(fault.name.clone()))
            .chain((!scenario.faults.is_empty()).then_some(None));
        let total = scenario.situations.iter().filter(|situation| situation.excluded.is_none()).count();
        Self {
            format: Format,
            version: env!("CARGO_PKG_VERSION"),
            judge: JUDGE,
            scenario: scenario.name.clone(),
            cell: scenario.cell.file.name.clone(),
            controller: setup.controller_name().into(),
            provenance: table.zip(setup.standing()).map(|(table, standing)| table.statement(standing)),
            verified: Some(setup.standing().is_some_and(Standing::is_verified)),
            stale: setup.changed_models(),
            on_unmodelled: setup.on_unmodelled,
            seed: terms.seed,
            sampling: terms.sampling,
            shard: terms.shard,
            files: setup
                .library
                .files()
                .iter()
                .map(|file| FileHash { kind: file.kind, name: file.origin.argument(), sha256: file.source.sha256() })
                .collect(),
            interrupted: false,
            totals: Totals::default(),
            peak_force: Some(0.0),
            restarts_inside: Some(0),
            caveats: Vec::new(),
            strict: false,
            worst_bump: None,
            confidence: terms.confidence,
            failure_rate: None,
            mishap_rate: None,
            claim: None,
            coverage: Coverage {
                covered: 0,
                total,
                complete_after: None,
                situations: situations.collect(),
                rows: rows.collect(),
            },
            properties: properties.collect(),
            measures: measures::names()
                .into_iter()
                .map(|(name, unit)| Measure { name, unit, spread: None, tally: Tally::default() })
                .collect(),
            faults: faults.map(|name| FaultCount { name, ..FaultCount::default() }).collect(),
            kinds: IndexMap::new(),
            failures: Vec::new(),
            terms,
        }
    }

    /// The name for the log of a run that is about to be added, if that is to be kept.
    pub fn log_for(&self, record: &Record) -> Option<String> {
        (!record.has_passed() && self.totals.failed < self.terms.max_logs).then(|| log_name(record.case))
    }

    /// `log` is the name under which the run's log was kept.
    pub fn add(&mut self, setup: &Setup, record: &Record, log: Option<String>) {
        self.totals.add(record);
        if let Some(peak_force) = &mut self.peak_force {
            *peak_force = peak_force.max(record.measures[measures::CONTACT_FORCE].unwrap_or_default());
        }
        if let Some(restarts) = &mut self.restarts_inside {
            *restarts += u64::from(record.events.contains(&Event::RestartInside));
        }
        self.worst_bump = self.worst_bump.into_iter().chain(record.worst_bump).reduce(Hit::or_harder);
        record.failed.iter().for_each(|at| self.properties[*at].failed += 1);
        record.cut_short.iter().for_each(|at| self.properties[*at].cut_short += 1);
        self.properties
            .iter_mut()
            .enumerate()
            .for_each(|(at, count)| count.triggered += u64::from(!record.vacuous.contains(&at)));
        self.coverage.add(record, self.totals.runs);
        for (measure, value) in self.measures.iter_mut().zip(&record.measures) {
            value.iter().for_each(|value| measure.tally.add(*value));
        }
        let (faults, kind) = (&setup.scenario.faults, record.violations.first().map(|finding| &finding.property));
        let present: Vec<_> = (0..faults.len()).filter(|at| faults[*at].is_present(&record.values)).collect();
        for at in present.iter().copied().chain((present.is_empty() && !faults.is_empty()).then_some(faults.len())) {
            let (count, is_alone) = (&mut self.faults[at], present.len() <= 1);
            (count.runs, count.failed, count.alone) =
                (count.runs + 1, count.failed + u64::from(kind.is_some()), count.alone + u64::from(is_alone));
            kind.filter(|_| is_alone)
                .into_iter()
                .for_each(|kind| *count.failed_alone.entry(kind.clone()).or_default() += 1);
        }
        let Some(kind) = kind else { return };
        let failure = Failure {
            case: record.case,
            values: setup
                .scenario
                .quantities
                .iter()
                .map(|quantity| quantity.name.to_string())
                .zip(record.values.iter().copied())
                .collect(),
            faults: present.iter().map(|at| faults[*at].name.clone()).collect(),
            violations: record.violations.clone(),
            command: repeat_command(
                setup,
                self.seed,
                record.case,
                (self.sampling != Sampling::Random).then_some(&record.values),
            ),
            log,
        };
        let kind = self.kinds.entry(kind.clone()).or_insert_with(|| Kind { runs: 0, example: failure.clone() });
        kind.runs += 1;
        if failure.faults.len() < kind.example.faults.len() {
            kind.example = failure.clone();
        }
        self.failures.extend((self.totals.failed <= self.terms.max_logs.max(MAX_LISTED)).then_some(failure));
    }

    /// Works out what depends on all the runs.
    pub fn finish(&mut self, setup: &Setup) {
        let Totals { runs, failed, mishaps, .. } = self.totals;
        self.interrupted = runs < self.terms.own_runs();
        self.measures.iter_mut().for_each(|measure| measure.spread = measure.tally.spread());
        // Whoever stops a campaign may do so for what they saw, which an interval can't allow for.
        let is_valid = self.sampling == Sampling::Random && !self.interrupted && runs > 0;
        let interval = |events| is_valid.then(|| Interval::new(events, runs, self.confidence));
        for property in &mut self.properties {
            // Runs that never put a property to the test say nothing of how often it fails.
            property.rate = interval(property.failed).filter(|_| property.triggered > 0);
        }
        (self.failure_rate, self.mishap_rate) = (interval(failed), interval(mishaps));
        let claim = self.terms.claim.filter(|_| self.shard.is_none());
        self.claim = claim.map(|rate| {
            let reason = self.obstacle_to_claim(rate);
            Claim { rate, shown: reason.is_none(), reason }
        });
        self.caveats = caveats::of(setup, self);
    }

    fn obstacle_to_claim(&self, rate: f64) -> Option<&'static str> {
        if self.failure_rate.is_none_or(|interval| interval.at_most > rate) {
            Some("the runs don't bound the failure rate that low")
        } else if !self.untested_properties().is_empty() {
            Some("a property was never triggered")
        } else if !self.coverage.missed().is_empty() {
            Some("a situation was never met")
        } else {
            None
        }
    }

    /// The names of those that no run triggered.
    pub fn untested_properties(&self) -> Vec<&str> {
        let untested = self.properties.iter().filter(|property| property.triggered == 0);
        untested.map(|property| property.name.as_str()).collect()
    }

    /// The caveats for which the verdict fails.
    pub fn fatal_caveats(&self) -> impl Iterator<Item = &Caveat> {
        self.caveats.iter().filter(|caveat| self.strict && caveat.fails_if_strict())
    }

    pub fn has_passed(&self) -> bool {
        self.totals.failed == 0
            && !self.interrupted
            && self.claim.as_ref().is_none_or(|claim| claim.shown)
            && self.fatal_caveats().next().is_none()
    }

    /// The verdict in a line.
    pub fn headline(&self) -> String {
        let shard = self.shard.map_or(String::new(), |shard| format!(" in shard {shard}"));
        let Totals { runs, passed, .. } = self.totals;
        format!("{}: {passed} of {runs} runs passed{shard}{}", self.verdict(), self.reservation())
    }

    /// What ends the line of the verdict, so that it is never read without its caveats.
    pub fn reservation(&self) -> String {
        let counted = |count: usize| if count == 1 { "1 caveat".into() } else { format!("{count} caveats") };
        match self.fatal_caveats().count() {
            0 => format!(", with {}", counted(self.caveats.len())),
            fatal => format!(", with {} that --strict refuses", counted(fatal)),
        }
    }

    pub fn verdict(&self) -> &'static str {
        match self.has_passed() {
            true => "PASSED",
            false if self.interrupted => "INTERRUPTED",
            false => "FAILED",
        }
    }
}

impl Totals {
    fn add(&mut self, record: &Record) {
        let had = |event| record.events.contains(&event);
        for (count, happened) in [
            (&mut self.runs, true),
            (&mut self.passed, record.has_passed()),
            (&mut self.failed, !record.has_passed()),
            (&mut self.completed, had(Event::Completed)),
            (&mut self.mishaps, had(Event::Mishap)),
            (&mut self.harsh_collisions, had(Event::HarshCollision)),
            (&mut self.spark_injuries, had(Event::SparkInjury)),
            (&mut self.touches, had(Event::Touch)),
            (&mut self.bumps, had(Event::Bump)),
            (&mut self.unmodelled, had(Event::Unmodelled)),
        ] {
            *count += u64::from(happened);
        }
        self.nanoseconds += i128::from(record.nanoseconds);
        self.simulated_seconds = self.nanoseconds as f64 / 1e9;
    }
}

impl Coverage {
    /// The names of the situations that no run met, and that are not excluded.
    pub fn missed(&self) -> Vec<&str> {
        let missed = self.situations.iter().filter(|situation| situation.runs == 0 && situation.excluded.is_none());
        missed.map(|situation| situation.name.as_str()).collect()
    }

    fn add(&mut self, record: &Record, runs: u64) {
        for &at in &record.met {
            let count = &mut self.situations[at];
            self.covered += usize::from(count.runs == 0 && count.excluded.is_none());
            count.runs += 1;
        }
        self.complete_after = self.complete_after.or((self.covered == self.total).then_some(runs));
        record.fired.iter().for_each(|at| self.rows[*at].runs += 1);
    }
}
