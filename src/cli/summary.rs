//! The results of a campaign or a run, in a few lines for a person.
//!
//! Each part of a summary is whole lines, with a line break after the last. The verdict that ends it has none.

use super::print;
use crate::base::source::Origin;
use crate::campaign::{Caveat, Coverage, Outcome, PropertyCount, Results, Totals};
use crate::report::{percent, rate_in_words};
use crate::twin::Setup;

/// `results.json` has the rest.
const FAILURES_SHOWN: usize = 10;
const SITUATIONS_SHOWN: usize = 8;

pub fn of_campaign(setup: &Setup, results: &Results) -> String {
    let Results { scenario, controller, seed, totals, .. } = results;
    let seconds = totals.simulated_seconds;
    let paragraphs = [
        format!("Scenario {scenario}, controller {controller}, seed {seed}: {seconds:.0} s simulated\n")
            + &files(setup)
            + &provenance(results),
        property_table(&results.properties) + &failures(results),
        situations(&results.coverage) + &rows(&results.coverage) + &run_counts(totals) + &failure_rate(results),
        caveats(&results.caveats) + &results.headline(),
    ];
    paragraphs.join("\n")
}

pub fn of_run(setup: &Setup, outcome: &Outcome, results: &Results) -> String {
    let scenario = &setup.scenario;
    let case = &outcome.case;
    let controller = setup.controller_name();
    let mut text =
        format!("Scenario {}, controller {controller}, seed {}, run {}\n", scenario.name, case.seed, case.index);
    text += &files(setup);
    for (quantity, value) in scenario.quantities.iter().zip(&case.values) {
        text += &format!("  {} = {value:.3}\n", quantity.name);
    }
    text += "\n";
    for (property, verdict) in scenario.properties.iter().zip(&outcome.verdicts) {
        text += &format!("  {}: {verdict}\n", property.name);
    }
    text += &format!("\n{}\n", events(outcome));
    text += &caveats(&results.caveats);
    text + &format!("{} after {} s{}", results.verdict(), outcome.duration, results.caveat_clause())
}

/// A heading, and a line for each.
pub fn caveats(caveats: &[Caveat]) -> String {
    let mut text = String::from("Caveats:\n");
    for caveat in caveats {
        text += &format!("  {caveat}\n");
    }
    text
}

/// Says on stderr what makes a campaign's verdict weaker than it looks.
pub fn warn(setup: &Setup, results: &Results) {
    for property in &setup.scenario.properties {
        if property.formula.has_timeless_part() {
            print::warning(format_args!(
                "part of `{}` stands under no temporal operator, so it is judged at time 0 alone",
                property.name
            ));
        }
    }
    if results.properties.is_empty() {
        print::warning("the scenario has no properties, so only a mishap can fail a run");
    }
    for PropertyCount { name, triggered, cut_short, .. } in &results.properties {
        if *triggered == 0 {
            print::warning(format_args!("`{name}` is vacuous: no run triggered it"));
        } else if *cut_short > 0 {
            print::warning(format_args!("in {cut_short} runs `{name}` rests on a window that runs past the end"));
        }
    }
    for situation in &results.coverage.situations {
        if situation.excluded.is_some() && situation.runs > 0 {
            print::warning(format_args!(
                "`{}` is excluded from the coverage, but occurred in {} runs",
                situation.name, situation.runs
            ));
        }
    }
    let logs_kept = results.failures.iter().filter(|failure| failure.log.is_some()).count();
    let not_kept = results.totals.failed - logs_kept as u64;
    if not_kept > 0 {
        print::warning(format_args!("the logs of {not_kept} failing runs were not kept: see --max-logs"));
    }
}

/// Which files were read, so that nobody takes a built-in's verdict for that of their own edit.
fn files(setup: &Setup) -> String {
    let mut from_disk = Vec::new();
    let mut built_in = Vec::new();
    for file in setup.library.files().iter().filter(|file| !file.kind.is_made_from_meshes()) {
        match file.origin {
            Origin::Path(_) => from_disk.push(file.origin.argument()),
            Origin::BuiltIn(_) => built_in.push(file.origin.argument()),
            Origin::Derived(_) => {}
        }
    }
    let mut text = String::new();
    for (title, names) in [("Files", from_disk), ("Built in", built_in)] {
        if !names.is_empty() {
            text += &format!("{title}: {}\n", names.join(", "));
        }
    }
    text
}

fn provenance(results: &Results) -> String {
    let mut text = String::new();
    if let Some(statement) = &results.provenance {
        text += &format!("The table: {statement}\n");
    }
    for file in &results.stale {
        text += &format!("It is stale: {file} has changed since.\n");
    }
    text
}

fn property_table(properties: &[PropertyCount]) -> String {
    let heading = "property";
    let width = properties.iter().map(|property| property.name.chars().count()).fold(heading.len(), usize::max);
    let mut text = format!("  {heading:width$}  failed  triggered\n");
    for PropertyCount { name, failed, triggered, .. } in properties {
        let remark = if *triggered == 0 { "  vacuous" } else { "" };
        text += &format!("  {name:width$}  {failed:6}  {triggered:9}{remark}\n");
    }
    text
}

/// Each after an empty line.
fn failures(results: &Results) -> String {
    let mut text = String::new();
    for failure in results.failures.iter().take(FAILURES_SHOWN) {
        text += &format!("\nRun {} failed\n", failure.case);
        for violation in &failure.violations {
            text += &format!("  {}: {}\n", violation.property, violation.message);
        }
        text += &format!("  $ {}\n", failure.command);
    }
    let not_shown = results.totals.failed.saturating_sub(FAILURES_SHOWN as u64);
    if not_shown > 0 {
        text += &format!("\n{not_shown} more runs failed. The report has an example of each kind.\n");
    }
    text
}

fn situations(coverage: &Coverage) -> String {
    let mut missed = coverage.missed();
    if missed.len() > SITUATIONS_SHOWN {
        missed.truncate(SITUATIONS_SHOWN);
        missed.push("...");
    }
    let mut text = format!("Coverage: {} of {} situations", coverage.covered, coverage.total);
    if !missed.is_empty() {
        text += &format!("; not met: {}", missed.join(", "));
    }
    text + "\n"
}

fn rows(coverage: &Coverage) -> String {
    let total = coverage.rows.len();
    if total == 0 {
        return String::new();
    }
    let mut never_fired = Vec::new();
    for (index, row) in coverage.rows.iter().enumerate() {
        if row.runs == 0 {
            never_fired.push((index + 1).to_string());
        }
    }
    let mut text = format!("Rows: {} of {total} fired", total - never_fired.len());
    if !never_fired.is_empty() {
        text += &format!("; never: {}", never_fired.join(", "));
    }
    text + "\n"
}

fn run_counts(totals: &Totals) -> String {
    let Totals { completed, mishaps, touches, unmodelled, .. } = totals;
    format!("Runs: {completed} completed, {mishaps} with a mishap, {touches} with a touch, {unmodelled} unmodelled\n")
}

/// With the claim about it.
fn failure_rate(results: &Results) -> String {
    let mut text = String::new();
    if let Some(interval) = results.failure_rate {
        let rate = rate_in_words(results.totals.failed, interval);
        text += &format!("Failure rate: {rate}, with {} confidence\n", percent(results.confidence));
    }
    if let Some(claim) = &results.claim {
        let finding = match claim.reason {
            Some(reason) => format!("NOT shown: {reason}"),
            None => "shown".into(),
        };
        text += &format!("The claim of at most {} is {finding}\n", percent(claim.rate));
    }
    text
}

fn events(outcome: &Outcome) -> String {
    let times = [
        ("First touch", outcome.touch),
        ("First bump into the arm", outcome.bump),
        ("First restart with a person inside", outcome.restart_inside),
        ("First mishap", outcome.mishap),
        ("A script is still unfinished", outcome.unfinished_operator.is_some().then_some(outcome.duration)),
        ("First unmodelled observation", outcome.unmodelled),
        ("The table's rows go in circles", outcome.overrun),
        ("Job completed", outcome.completed),
    ];
    let mut text = String::new();
    for (event, time) in times {
        if let Some(time) = time {
            text += &format!("{event} at {time} s\n");
        }
    }
    if let Some(hit) = outcome.worst_collision {
        text += &format!("Hardest collision: {hit}\n");
    }
    if let Some(link) = &outcome.broken_link {
        text += &format!("Link: {}\n", link.message);
    }
    text
}
