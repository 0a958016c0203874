//! The page's sections on failures: which fault goes with which, and one example of each kind.

use std::sync::Arc;

use super::charts::timeline;
use super::markup::{Html, cell, element, flagged, number, table, tag};
use crate::campaign::{Failure, Results};
use crate::layout::Plan;
use crate::time::Time;
use crate::twin::{Case, Effort, Setup, Twin};

/// The most kinds that get an example, lanes in its timeline, and points on a path.
const MAX_KINDS: usize = 40;
const MAX_LANES: usize = 18;
const MAX_POINTS: i64 = 300;

pub fn faults(results: &Results) -> Html {
    if results.faults.is_empty() {
        return Html::default();
    }
    let rows = results.faults.iter().map(|fault| {
        let kinds: Vec<_> = fault.failed_alone.iter().map(|(kind, count)| format!("{kind} ({count})")).collect();
        let failed: u64 = fault.failed_alone.values().sum();
        let verdict = if failed > 0 {
            flagged(kinds.join(", "))
        } else {
            cell(if fault.alone == 0 { "never alone" } else { "no failure" })
        };
        vec![
            cell(fault.name.as_deref().unwrap_or("(no fault)")),
            number(fault.runs),
            number(fault.failed),
            number(fault.alone),
            number(failed),
            verdict,
        ]
    });
    Html::from_iter([
        tag("h2 id=\"faults\"", "Faults"),
        tag(
            "p",
            "Where a run has several faults, any of them may be to blame. The last three columns count only the runs with this one alone.",
        ),
        table(["Fault", "Runs with it", "Failed", "Runs with it alone", "Failed", "What failed first"], rows),
    ])
}

pub fn kinds(setup: &Arc<Setup>, results: &Results, plan: &Plan) -> Html {
    if results.kinds.is_empty() {
        return Html::default();
    }
    let mut kinds: Vec<_> = results.kinds.iter().collect();
    kinds.sort_by_key(|(_, kind)| std::cmp::Reverse(kind.runs));
    let examples = kinds.iter().enumerate().map(|(at, (name, kind))| {
        let heading = tag(
            "h3",
            format!("{name}: first to fail in {} {}", kind.runs, if kind.runs == 1 { "run" } else { "runs" }),
        );
        let drawings = (at < MAX_KINDS).then(|| example(setup, results.seed, &kind.example, plan));
        element(
            "section class=\"failure\"",
            [heading, element("p", [tag("code", &kind.example.command)])].into_iter().chain(drawings),
        )
    });
    let heading = [
        tag("h2 id=\"failures\"", "Failures"),
        tag(
            "p",
            "One example of each kind, with the command that repeats it. The viewer plays the log that this writes.",
        ),
    ];
    heading.into_iter().chain(examples).collect()
}

/// The run is made again, which gives the same log.
fn example(setup: &Arc<Setup>, seed: u64, failure: &Failure, plan: &Plan) -> Html {
    let (scenario, moment) = (&setup.scenario, Time::from_seconds(failure.violations[0].time));
    let mut twin = Twin::new(
        setup.clone(),
        Case { seed, index: failure.case, values: failure.values.values().copied().collect() },
        Effort::Lean,
    );
    let names = || scenario.operators.iter().map(|operator| operator.name.clone()).chain(["tool".into()]);
    let (mut paths, mut marks): (Vec<_>, Vec<_>) = (names().map(|name| (name, Vec::new())).collect(), Vec::new());
    let (interval, mut due) = (Time::from_nanos(scenario.time_limit.nanos() / MAX_POINTS), Time::ZERO);
    while !twin.is_over() {
        let is_moment = marks.is_empty() && twin.now() + scenario.cell.tick() > moment;
        if is_moment || twin.now() >= due {
            due = twin.now() + interval;
            let snapshot = twin.snapshot();
            let places = snapshot
                .people
                .iter()
                .map(|person| person.posture.position)
                .chain([snapshot.world_from_flange.translation.truncate()]);
            for ((name, path), place) in paths.iter_mut().zip(places.map(|place| place.to_array())) {
                path.extend((path.last() != Some(&place)).then_some(place));
                marks.extend(is_moment.then(|| (name.clone(), place)));
            }
        }
        twin.step();
    }
    let (scope, wiring, trace) =
        (&scenario.signals.scope, &scenario.cell.wiring, twin.close().trace(scenario.signals.channels.len()));
    let failing = scenario
        .properties
        .iter()
        .filter(|property| property.name == failure.violations[0].property)
        .flat_map(|property| property.formula.slots());
    let sensors = wiring.safeguards();
    let phases = setup.controller.iter().flat_map(|installed| {
        installed.table.slots(crate::controller::Role::Phase).map(|slot| installed.channels[slot])
    });
    let cell = [
        wiring.mode.slot(),
        wiring.unmodelled.slot(),
        wiring.robot_location.slot(),
        wiring.weld.slot(),
        wiring.truth.mishap.slot(),
    ];
    let slots: indexmap::IndexSet<_> =
        [wiring.truth.location.slot()].into_iter().chain(sensors).chain(phases).chain(cell).chain(failing).collect();
    let is_telling = |signal: &crate::expr::Variable| {
        !signal.ty.values().is_empty() && trace.signals[signal.slot].changes().iter().any(|(_, value)| *value != 0.0)
    };
    let lanes: Vec<_> = slots.into_iter().map(|slot| scope.variable(slot)).filter(is_telling).take(MAX_LANES).collect();

    let findings =
        failure.violations.iter().map(|finding| tag("li", format!("{}: {}", finding.property, finding.message)));
    let faults =
        (!failure.faults.is_empty()).then(|| tag("li", format!("Faults in this run: {}", failure.faults.join(", "))));
    let times: Vec<_> = failure.violations.iter().map(|finding| finding.time).collect();
    Html::from_iter([
        element("ul", faults.into_iter().chain(findings)),
        element(
            "figure",
            [
                timeline(&trace, &lanes, &times),
                tag(
                    "figcaption",
                    "A bar shows a signal that is true, or not at its first value. Dashed lines are the violations.",
                ),
            ],
        ),
        element(
            "figure class=\"plan\"",
            [
                Html::raw(plan.svg(None, &paths, &marks)),
                tag("figcaption", format!("The paths, marked where each was at {moment} s.")),
            ],
        ),
    ])
}
