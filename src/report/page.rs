//! The report: one page that needs no other file, no script and no network.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;

use super::basis::Basis;
use super::coverage::Situations;
use super::failures::{FailureSection, FaultRow};
use super::rates::rate_in_words;
use super::templates;
use crate::base::source::Result;
use crate::base::svg::chart::Histogram;
use crate::campaign::{Measure, PropertyCount, Results};
use crate::layout::{Assessment, Plan};
use crate::twin::Setup;

pub fn html(setup: &Arc<Setup>, results: &Results) -> Result<String> {
    let plan = Plan::new(&setup.scenario.cell);
    let page = Page {
        results,
        verdict: Verdict::of(results),
        basis: Basis::of(setup, results),
        requirements: Requirement::by_hazard(&results.properties),
        faults: results.faults.iter().map(FaultRow::of).collect(),
        failures: FailureSection::all(setup, results, &plan),
        situations: Situations::of(&results.coverage),
        distributions: results.measures.iter().filter_map(Distribution::of).collect(),
        layout: setup.layout(),
        layout_svg: plan.svg(Some(setup.layout()), &[], &[]),
    };
    templates::render("page.html", &page)
}

/// What the templates can name: the results as `results.json` has them, and what each section needs besides.
#[derive(Serialize)]
struct Page<'a> {
    results: &'a Results,
    verdict: Verdict<'a>,
    basis: Basis<'a>,
    requirements: Vec<Requirement<'a>>,
    faults: Vec<FaultRow<'a>>,
    failures: Vec<FailureSection<'a>>,
    situations: Situations<'a>,
    distributions: Vec<Distribution<'a>>,
    layout: &'a Assessment,
    layout_svg: String,
}

#[derive(Serialize)]
struct Verdict<'a> {
    has_passed: bool,
    headline: String,
    caveats: Vec<CaveatRow<'a>>,
    /// Both are None if no interval would be valid.
    failure_rate: Option<String>,
    mishap_rate: Option<String>,
    rows_fired: usize,
    properties_tested: usize,
}

#[derive(Serialize)]
struct CaveatRow<'a> {
    kind: &'static str,
    text: &'a str,
    fails_if_strict: bool,
}

#[derive(Serialize)]
struct Requirement<'a> {
    property: &'a PropertyCount,
    failure_rate: Option<String>,
}

#[derive(Serialize)]
struct Distribution<'a> {
    name: &'a str,
    unit: &'static str,
    /// As text, because a template would write 2 as `2.0`.
    median: String,
    runs: u64,
    histogram_svg: String,
}

impl<'a> Verdict<'a> {
    fn of(results: &'a Results) -> Self {
        let caveats = results.caveats.iter().map(|caveat| CaveatRow {
            kind: caveat.kind.into(),
            text: &caveat.text,
            fails_if_strict: caveat.fails_if_strict(),
        });
        Self {
            has_passed: results.has_passed(),
            headline: results.headline(),
            caveats: caveats.collect(),
            failure_rate: results.failure_rate.map(|interval| rate_in_words(results.totals.failed, interval)),
            mishap_rate: results.mishap_rate.map(|interval| rate_in_words(results.totals.mishaps, interval)),
            rows_fired: results.coverage.rows.iter().filter(|row| row.runs > 0).count(),
            properties_tested: results.properties.iter().filter(|property| property.triggered > 0).count(),
        }
    }
}

impl<'a> Requirement<'a> {
    /// The properties of each hazard stand together, where the first of them stood.
    fn by_hazard(properties: &'a [PropertyCount]) -> Vec<Self> {
        let mut by_hazard: IndexMap<&str, Vec<Self>> = IndexMap::new();
        for property in properties {
            let hazard = property.hazard.as_deref().unwrap_or_default();
            let failure_rate = property.rate.map(|interval| rate_in_words(property.failed, interval));
            by_hazard.entry(hazard).or_default().push(Self { property, failure_rate });
        }
        by_hazard.into_values().flatten().collect()
    }
}

impl<'a> Distribution<'a> {
    /// None for a measure that has no values, or whose greatest is 0.
    fn of(measure: &'a Measure) -> Option<Self> {
        let spread = measure.spread.as_ref().filter(|spread| spread.max != 0.0)?;
        let histogram = Histogram { counts: &spread.histogram, min: spread.min, max: spread.max };
        Some(Self {
            name: &measure.name,
            unit: measure.unit,
            median: spread.median.to_string(),
            runs: spread.runs,
            histogram_svg: histogram.draw().to_string(),
        })
    }
}
