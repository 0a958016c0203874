//! The results of a campaign or a run, in a few lines for a person.

use std::fmt::{self, Display};

use super::print;
use crate::campaign::{Caveat, Outcome, Results, Totals};
use crate::report::percent;
use crate::source::{FileKind, Origin};
use crate::twin::Setup;

/// `results.json` has the rest.
const FAILURES_SHOWN: usize = 10;
const SITUATIONS_SHOWN: usize = 8;

/// Which files were read, so that nobody takes a built-in's verdict for that of their own edit.
fn files(setup: &Setup) -> impl Display {
    fmt::from_fn(move |f| {
        for (title, is_path) in [("Files", true), ("Built in", false)] {
            let files = setup.library.files().iter().filter(|file| matches!(file.origin, Origin::Path(_)) == is_path);
            let names: Vec<_> =
                files.filter(|file| file.kind != FileKind::Converted).map(|file| file.origin.argument()).collect();
            if !names.is_empty() {
                writeln!(f, "{title}: {}", names.join(", "))?;
            }
        }
        Ok(())
    })
}

/// A heading, and a line for each.
pub fn caveats(caveats: &[Caveat]) -> impl Display {
    fmt::from_fn(move |f| {
        writeln!(f, "Caveats:")?;
        caveats.iter().try_for_each(|caveat| writeln!(f, "  {caveat}"))
    })
}

pub fn of_campaign(setup: &Setup, results: &Results) -> impl Display {
    fmt::from_fn(move |f| {
        let Results { scenario, controller, seed, coverage, totals, .. } = results;
        let Totals { failed, completed, mishaps, touches, unmodelled, .. } = *totals;
        writeln!(
            f,
            "Scenario {scenario}, controller {controller}, seed {seed}: {:.0} s simulated",
            totals.simulated_seconds
        )?;
        files(setup).fmt(f)?;
        results.provenance.iter().try_for_each(|statement| writeln!(f, "The table: {statement}"))?;
        results.stale.iter().try_for_each(|file| writeln!(f, "It is stale: {file} has changed since."))?;

        let width = results.properties.iter().map(|property| property.name.chars().count()).fold(8, usize::max);
        writeln!(f, "\n  {:width$}  failed  triggered", "property")?;
        for property in &results.properties {
            let remark = if property.triggered == 0 { "  vacuous" } else { "" };
            writeln!(f, "  {:width$}  {:6}  {:9}{remark}", property.name, property.failed, property.triggered)?;
        }

        for failure in results.failures.iter().take(FAILURES_SHOWN) {
            writeln!(f, "\nRun {} failed", failure.case)?;
            failure
                .violations
                .iter()
                .try_for_each(|finding| writeln!(f, "  {}: {}", finding.property, finding.message))?;
            writeln!(f, "  $ {}", failure.command)?;
        }
        if failed > FAILURES_SHOWN as u64 {
            writeln!(
                f,
                "\n{} more runs failed. The report has an example of each kind.",
                failed - FAILURES_SHOWN as u64
            )?;
        }

        write!(f, "\nCoverage: {} of {} situations", coverage.covered, coverage.total)?;
        for (index, situation) in coverage.missed().into_iter().take(SITUATIONS_SHOWN).enumerate() {
            write!(f, "{} {situation}", if index == 0 { "; not met:" } else { "," })?;
        }
        writeln!(f, "{}", if coverage.total - coverage.covered > SITUATIONS_SHOWN { ", ..." } else { "" })?;
        let idle: Vec<_> = (1..)
            .zip(&coverage.rows)
            .filter(|(_, row)| row.runs == 0)
            .map(|(number, _): (usize, _)| number.to_string())
            .collect();
        if !coverage.rows.is_empty() {
            let never = if idle.is_empty() { String::new() } else { format!("; never: {}", idle.join(", ")) };
            writeln!(f, "Rows: {} of {} fired{never}", coverage.rows.len() - idle.len(), coverage.rows.len())?;
        }
        writeln!(
            f,
            "Runs: {completed} completed, {mishaps} with a mishap, {touches} with a touch, {unmodelled} unmodelled"
        )?;
        if let Some(interval) = results.failure_rate {
            let rate = if failed == 0 {
                format!("at most {}", percent(interval.at_most))
            } else {
                format!("{} to {}", percent(interval.low), percent(interval.high))
            };
            writeln!(f, "Failure rate: {rate}, with {} confidence", percent(results.confidence))?;
        }
        if let Some(claim) = &results.claim {
            let finding = claim.reason.map_or("shown".into(), |reason| format!("NOT shown: {reason}"));
            writeln!(f, "The claim of at most {} is {finding}", percent(claim.rate))?;
        }
        write!(f, "\n{}{}", caveats(&results.caveats), results.headline())
    })
}

/// Says on stderr what makes a campaign's verdict weaker than it looks.
pub fn warn(setup: &Setup, results: &Results) {
    for property in setup.scenario.properties.iter().filter(|property| property.formula.has_timeless_part()) {
        print::warning(format_args!(
            "part of `{}` stands under no temporal operator, so it is judged at time 0 alone",
            property.name
        ));
    }
    if results.properties.is_empty() {
        print::warning("the scenario has no properties, so only a mishap can fail a run");
    }
    for property in &results.properties {
        if property.triggered == 0 {
            print::warning(format_args!("`{}` is vacuous: no run triggered it", property.name));
        } else if property.cut_short > 0 {
            print::warning(format_args!(
                "in {} runs `{}` rests on a window that runs past the end",
                property.cut_short, property.name
            ));
        }
    }
    for situation in
        results.coverage.situations.iter().filter(|situation| situation.excluded.is_some() && situation.runs > 0)
    {
        print::warning(format_args!(
            "`{}` is excluded from the coverage, but occurred in {} runs",
            situation.name, situation.runs
        ));
    }
    let not_kept =
        results.totals.failed - results.failures.iter().filter(|failure| failure.log.is_some()).count() as u64;
    if not_kept > 0 {
        print::warning(format_args!("the logs of {not_kept} failing runs were not kept: see --max-logs"));
    }
}

pub fn of_run(setup: &Setup, outcome: &Outcome, results: &Results) -> impl Display {
    fmt::from_fn(move |f| {
        let (scenario, case) = (&setup.scenario, &outcome.case);
        writeln!(
            f,
            "Scenario {}, controller {}, seed {}, run {}",
            scenario.name,
            setup.controller_name(),
            case.seed,
            case.index
        )?;
        files(setup).fmt(f)?;
        scenario
            .quantities
            .iter()
            .zip(&case.values)
            .try_for_each(|(quantity, value)| writeln!(f, "  {} = {value:.3}", quantity.name))?;
        writeln!(f)?;
        scenario
            .properties
            .iter()
            .zip(&outcome.verdicts)
            .try_for_each(|(property, verdict)| writeln!(f, "  {}: {verdict}", property.name))?;
        writeln!(f)?;
        for (event, time) in [
            ("First touch", outcome.touch),
            ("First bump into the arm", outcome.bump),
            ("First restart with a person inside", outcome.restart_inside),
            ("First mishap", outcome.mishap),
            ("A script is still unfinished", outcome.unfinished.as_ref().map(|_| outcome.duration)),
            ("First unmodelled observation", outcome.unmodelled),
            ("The table's rows go in circles", outcome.overrun),
            ("Job completed", outcome.completed),
        ] {
            time.iter().try_for_each(|time| writeln!(f, "{event} at {time} s"))?;
        }
        outcome.worst_collision.iter().try_for_each(|hit| writeln!(f, "Hardest collision: {hit}"))?;
        outcome.broken_link.iter().try_for_each(|(_, message)| writeln!(f, "Link: {message}"))?;
        write!(
            f,
            "\n{}{} after {} s{}",
            caveats(&results.caveats),
            results.verdict(),
            outcome.duration,
            results.reservation()
        )
    })
}
