//! The report: one page that needs no other file, no script and no network.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::markup::{Html, cell, element, flagged, number, table, tag, text};
use super::{charts, failures};
use crate::campaign::{Interval, Results, Sampling};
use crate::layout::Plan;
use crate::number::significant;
use crate::twin::Setup;

pub fn html(setup: &Arc<Setup>, results: &Results) -> String {
    let (title, plan) = (format!("Campaign report: {}", results.scenario), Plan::new(&setup.scenario.cell));
    let head = [
        Html::raw(
            "<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
        ),
        Html::raw(
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
        ),
        tag("title", &title),
        element("style", [Html::raw(include_str!("style.css"))]),
    ];
    let body = [
        tag("h1", &title),
        verdict(results),
        basis(setup, results),
        requirements(results),
        failures::faults(results),
        failures::kinds(setup, results, &plan),
        coverage(results),
        distributions(results),
        layout(setup, &plan),
    ];
    format!("<!doctype html>\n{}", element("html lang=\"en\"", [element("head", head), element("body", body)]))
}

/// With four significant digits.
pub fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 4))
}

fn rate(events: u64, interval: Option<Interval>) -> String {
    match interval {
        Some(interval) if events == 0 => format!("at most {}", percent(interval.at_most)),
        Some(interval) => format!("{} to {}", percent(interval.low), percent(interval.high)),
        None => "none".into(),
    }
}

fn verdict(results: &Results) -> Html {
    let (totals, coverage) = (&results.totals, &results.coverage);
    let mut points = vec![format!(
        "Of the runs, {} finished the job, {} had a mishap, {} a touch, and {} left the controller's envelope.",
        totals.completed, totals.mishaps, totals.touches, totals.unmodelled
    )];
    points.push(match (results.failure_rate, results.sampling) {
        (Some(_), _) => format!(
            "With {} confidence, the share of this scenario's runs that fail is {}, and of those with a mishap {} (Clopper-Pearson).",
            percent(results.confidence),
            rate(totals.failed, results.failure_rate),
            rate(totals.mishaps, results.mishap_rate)
        ),
        (_, Sampling::Random) => "The campaign was interrupted, so no interval for the failure rate would be valid.".into(),
        _ => "The runs were directed, not drawn independently, so no interval for the failure rate would be valid.".into(),
    });
    points.extend(results.claim.iter().map(|claim| {
        let finding = claim.reason.map_or("shown".into(), |reason| format!("NOT shown: {reason}"));
        format!("The claim that at most {} fail is {finding}.", percent(claim.rate))
    }));
    points.extend(results.shard.map(|shard| format!("This is only shard {shard} of the campaign.")));
    let (vacuous, idle) = (
        results.properties.iter().filter(|property| property.triggered == 0).count(),
        coverage.rows.iter().filter(|row| row.runs == 0).count(),
    );
    points.push(format!(
        "{} of {} situations were met, {} of the table's {} rows fired, and {} of {} properties were put to the test.",
        coverage.covered,
        coverage.total,
        coverage.rows.len() - idle,
        coverage.rows.len(),
        results.properties.len() - vacuous,
        results.properties.len()
    ));
    points
        .extend(results.stale.iter().map(|file| format!("The table is STALE: {file} has changed since it was made.")));
    points.push("This holds for the simulated cell and the scenario's distributions. cobotwin is not a certified safety tool, and claims conformity with no standard.".into());
    let banner = if results.has_passed() { "p class=\"verdict passed\"" } else { "p class=\"verdict failed\"" };
    let caveats = results.caveats.iter().map(|caveat| {
        let kind: &str = caveat.kind.into();
        vec![if caveat.fails_if_strict() { flagged(kind) } else { cell(kind) }, cell(&caveat.text)]
    });
    Html::from_iter([
        tag(banner, results.headline()),
        element("div id=\"caveats\"", [table(["Caveat", "What the verdict leaves out"], caveats)]),
        element("ul", points.into_iter().map(|point| tag("li", point))),
    ])
}

fn basis(setup: &Setup, results: &Results) -> Html {
    let hold = if results.on_unmodelled == crate::controller::OnUnmodelled::Hold {
        "holds its outputs"
    } else {
        "drives its fail-safe"
    };
    let mut facts = vec![
        ("Scenario", results.scenario.clone()),
        ("Cell", results.cell.clone()),
        ("Controller", format!("{}; outside its envelope it {hold}", results.controller)),
        (
            "Runs",
            format!(
                "seed {}, {:.0} s simulated, by cobotwin {}",
                results.seed, results.totals.simulated_seconds, results.version
            ),
        ),
    ];
    let mut files: Vec<_> = results.files.iter().map(|file| (file.kind.noun(), &*file.name, &*file.sha256)).collect();
    if let Some(provenance) = setup.controller.as_ref().map(|installed| &installed.table.provenance) {
        let parameters: Vec<_> =
            provenance.parameters.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let (held, values): (Vec<_>, Vec<_>) = provenance.verified.iter().partition(|(_, value)| value == "true");
        let verified = values
            .iter()
            .map(|(name, value)| format!("{name} = {value}"))
            .chain((!held.is_empty()).then(|| format!("{} conditions are true", held.len())));
        facts.extend([
            ("The table", results.provenance.clone().unwrap_or_default()),
            ("Its parameters", parameters.join(", ")),
        ]);
        if results.verified == Some(true) {
            facts.push(("Its recorded results", verified.collect::<Vec<_>>().join(", ")));
        }
        files.extend(provenance.files.iter().map(|(name, hash)| ("the table's model", name.as_str(), &**hash)));
    }
    let facts = facts
        .into_iter()
        .filter(|(_, fact)| !fact.is_empty())
        .map(|(title, fact)| element("tr", [tag("th", title), cell(fact)]));
    let files =
        files.into_iter().map(|(kind, name, hash)| vec![cell(kind), cell(name), element("td", [tag("code", hash)])]);
    Html::from_iter([
        tag("h2 id=\"basis\"", "What it rests on"),
        element("table", facts),
        table(["File", "Name", "SHA-256"], files),
    ])
}

fn requirements(results: &Results) -> Html {
    let mut by_hazard = IndexMap::<_, Vec<_>>::new();
    results.properties.iter().for_each(|property| {
        by_hazard.entry(property.hazard.as_deref().unwrap_or_default()).or_default().push(property)
    });
    let rows = by_hazard
        .into_iter()
        .flat_map(|(hazard, properties)| properties.into_iter().map(move |property| (hazard, property)))
        .map(|(hazard, property)| {
            let result = match (property.failed, property.triggered) {
                (0, 0) => flagged("NOT TESTED: no run triggered it"),
                (0, triggered) => cell(format_args!("held, and was tested in {triggered}")),
                (failed, triggered) => flagged(format_args!("FAILED in {failed} of the {triggered} that tested it")),
            };
            let formula = element("td", [text(&property.name), Html::raw("<br>"), tag("code", &property.formula)]);
            vec![
                cell(hazard),
                cell(property.requirement.as_deref().unwrap_or_default()),
                formula,
                result,
                cell(rate(property.failed, property.rate)),
            ]
        });
    Html::from_iter([
        tag("h2 id=\"requirements\"", "From hazard to result"),
        table(["Hazard", "Requirement", "Property", "Result, in runs", "Failure rate over all runs"], rows),
        tag("small", "Each interval is for that property alone. With no failure it is one-sided."),
    ])
}

fn coverage(results: &Results) -> Html {
    let count = |runs: u64| if runs == 0 { flagged("never") } else { number(runs) };
    let matrices = results.coverage.situations.chunk_by(|a, b| a.group == b.group).map(|group| {
        // A group is every combination of its axes, and the last axis gives the columns.
        let columns: IndexSet<_> = group.iter().map(|situation| situation.axes().1).collect();
        let rows = group.chunks(columns.len()).map(|row| {
            let cells = row.iter().map(|situation| {
                if situation.excluded.is_some() && situation.runs == 0 {
                    cell("excluded")
                } else {
                    count(situation.runs)
                }
            });
            [cell(row[0].axes().0)].into_iter().chain(cells).collect()
        });
        table([&*group[0].group].into_iter().chain(columns.iter().copied()), rows)
    });
    let reasons: IndexSet<_> = results.coverage.situations.iter().flat_map(|situation| &situation.excluded).collect();
    let rows = (1..).zip(&results.coverage.rows).map(|(place, row): (usize, _)| {
        vec![number(place), cell(&row.event), element("td", [tag("code", &row.guard)]), count(row.runs)]
    });
    Html::from_iter([
        tag("h2 id=\"coverage\"", "Coverage"),
        tag("p", "The number of runs that met each situation."),
        element("div class=\"figures\"", matrices),
        element("ul", reasons.into_iter().map(|reason| tag("li", format_args!("Excluded: {reason}")))),
        if results.coverage.rows.is_empty() {
            Html::default()
        } else {
            table(["Row", "Event", "Guard", "Runs in which it fired"], rows)
        },
    ])
}

fn distributions(results: &Results) -> Html {
    let shown = results
        .measures
        .iter()
        .filter_map(|measure| Some((measure, measure.spread.as_ref().filter(|spread| spread.max != 0.0)?)));
    let figures = shown.map(|(measure, spread)| charts::histogram(&measure.name, measure.unit, spread));
    Html::from_iter([tag("h2 id=\"distributions\"", "Distributions"), element("div class=\"figures\"", figures)])
}

fn layout(setup: &Setup, plan: &Plan) -> Html {
    let assessment = setup.layout();
    let rows = assessment.rows.iter().map(|row| {
        let [required, actual] = [row.required, row.actual].map(|metres| number(format_args!("{metres:.2}")));
        vec![
            cell(&row.safeguard),
            cell(&row.hazard),
            required,
            actual,
            if row.met { cell("met") } else { flagged("SHORT") },
            element("td", [tag("small", &row.note)]),
        ]
    });
    Html::from_iter([
        tag("h2 id=\"layout\"", "Layout"),
        tag(
            "p",
            "Each safeguard's distance against the formula of ISO 13855, whose figures are second-hand. A short one is a caveat, and fails only a strict verdict.",
        ),
        tag(
            "p",
            format_args!(
                "The scanners are blind on {:.1} of the {:.1} m² of guarded floor.",
                assessment.blind_area, assessment.floor_area
            ),
        ),
        table(["Safeguard", "Hazard", "Needed, m", "It has, m", "Result", "Note"], rows),
        element("figure class=\"layout\"", [Html::raw(plan.svg(Some(assessment), &[], &[]))]),
    ])
}
