//! The twin as a whole: small scenarios in, formulas on the log out.

mod behaviour;
mod determinism;
mod faults;
mod judge;
mod layout;
mod machines;
mod people;
mod sensors;

use std::sync::Arc;

use super::bus::Bus;
use super::*;
use crate::base::source::FileKind;
use crate::base::time::Time;
use crate::campaign::draw_case;
use crate::monitor::mtl::Formula;
use crate::monitor::trace::Trace;
use crate::scenario::tests::{Edit, load};

/// A run in the shipped cell. Each field is RON, or part of it.
#[derive(Clone, Copy)]
struct Trial<'a> {
    /// Each as where they start and their script.
    operators: &'a [(&'a str, &'a str)],
    /// The table's rows, each as a guard and the mode that it sets.
    rows: &'a [(&'a str, &'a str)],
    process: &'a str,
    edits: &'a [Edit<'a>],
}

const TRIAL: Trial =
    Trial { operators: &[], rows: &[], process: r#"start: 0, loaded: ["left"], cycles: 1"#, edits: &[] };

/// Force limiting makes no allowance for clamping.
const FREE_CONTACTS_ONLY: Edit = (FileKind::Cell, ", clamped: [Hand, Forearm, UpperArm]", "");

impl Trial<'_> {
    fn setup(self) -> Arc<Setup> {
        let operators = self.operators.iter().enumerate().map(|(index, (start, script))| {
            format!(r#"(name: "p{index}", start: "{start}", stature: 1.755, walking_speed: 1.4, script: [{script}]),"#)
        });
        let scenario = format!(
            r#"(format: 2, name: "trial", cell: "", controller: "", time_limit: 60, process: ({}), operators: [{}], places: {{
                "left of bench": (at: (0.5, -0.58), facing: 90), "in the swing": (at: (-0.3, 1.0), facing: 0),
                "by the robot": (at: (0.15, 0.7), facing: 0), "far corner": (at: (-1.3, 0.6), facing: 0)}})"#,
            self.process,
            operators.collect::<String>(),
        );
        let rows = self.rows.iter().enumerate().map(|(index, (guard, mode))| {
            let earlier: String = self.rows[..index].iter().map(|(guard, _)| format!(" & !({guard})")).collect();
            format!(r#"(event: "", guard: "({guard}){earlier}", update: {{"safmod": "{mode}"}}),"#)
        });
        let table = format!(
            r#"(format: 2, name: "trial", provenance: (statement: ""), phases: [], envelope: ["true"],
                inputs: {{"lgtBar": Bool, "rngDet": Enum(["far", "near", "close"])}}, fail_safe: {{"safmod": "stopped"}},
                outputs: {{"safmod": Enum(["normal", "hguid", "ssmon", "pflim", "srmst", "stopped"])}}, rows: [{}])"#,
            rows.collect::<String>(),
        );
        load(&[&[(FileKind::Scenario, "", scenario.as_str()), (FileKind::Controller, "", &table)], self.edits].concat())
            .unwrap()
    }

    /// A run with one fault, named `it`, whose other fields are `fields`.
    fn with_fault(self, fields: &str) -> Ran {
        let faults = format!(r#"faults: [(name: "it", {fields})], operators: ["#);
        let edits = [self.edits, &[(FileKind::Scenario, "operators: [", &faults)]].concat();
        Trial { edits: &edits, ..self }.run()
    }

    fn run(self) -> Ran {
        Ran::new(self.setup(), 0)
    }
}

fn twin(setup: &Arc<Setup>, case: u64, effort: Effort) -> Twin {
    Twin::new(setup.clone(), draw_case(&setup.scenario, 1, case), effort)
}

struct Ran {
    setup: Arc<Setup>,
    trace: Trace,
}

impl Ran {
    fn new(setup: Arc<Setup>, case: u64) -> Self {
        Self { trace: twin(&setup, case, Effort::Lean).run().trace(setup.scenario.signals.channels.len()), setup }
    }

    /// Each formula must hold, and not vacuously.
    #[track_caller]
    fn check(&self, formulas: &[&str]) -> &Self {
        let scope = &self.setup.scenario.signals.scope;
        for formula in formulas {
            let verdict = Formula::compile(formula, scope).unwrap().check(&self.trace, scope);
            assert!(verdict.holds() && !verdict.is_vacuous, "{formula}: {verdict}");
        }
        self
    }

    fn changes(&self, signal: &str) -> &[(Time, f64)] {
        self.trace.signals[self.setup.scenario.signals.scope.find(signal).unwrap().slot].changes()
    }
}
