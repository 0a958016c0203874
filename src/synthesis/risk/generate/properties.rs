//! The well-formedness and correctness properties of a design space. Each is phrased so that it should be true.

use super::commands::factor_heading;
use super::generator::{Design, Generator};
use super::handler::Handler;
use super::listing::plain;
use super::markers::Slot;
use crate::synthesis::risk::factor::Factor;

const BOUNDS: &str = "\
// Bounds: set them to what your cell requires
const int DETECTION_STEPS = 20;
const double P_DETECTED = 0.9;
const double P_LIVE = 0;
const double P_SAFE = 0.9;
";

/// The second line is a role in synthesis: a table is none the worse for making a hazard impossible.
const OCCURS: &str = "Well-formed: it can occur during a cycle.\n// Report";

/// The cycle's work is done, and nobody is hurt.
const FINISHED: &str = "(CYCLEEND & !MISHAP)";

impl Generator<'_> {
    pub fn properties(&self, handlers: &[Handler]) -> String {
        let design = self.design.name();
        let mut text = format!("// Properties of the {design} design. Each should be true.\n\n{BOUNDS}\n");
        if !self.template.has(Slot::Labels) {
            text += &plain(&self.labels());
            text += "\n";
        }
        text += &cycle_properties();
        text += &self.mishap_properties("", "any mishap", "MISHAP");
        for (number, factor) in self.model.factors().iter().enumerate() {
            text += &format!("\n// {}\n", factor_heading(factor));
            text += &self.factor_properties(factor);
            if let Some(handler) = handlers.iter().find(|handler| handler.number == number) {
                text += &self.detection_properties(handler);
                text += &self.progress_properties(handler);
            }
        }
        text
    }

    fn factor_properties(&self, factor: &Factor) -> String {
        let name = &factor.name.text;
        let phase = factor.phase_variable();
        // Only a handler moves the phase, so any other factor is judged by its ground truth.
        let occurs = if factor.has_handler() { format!("{phase}=act") } else { format!("RCE_{name}") };
        let mut text = String::new();
        // A good controller makes a mishap impossible, so that is no sign of a faulty model.
        if !factor.is_mishap {
            let formula = format!("E [ F ({occurs} & !CYCLEEND) ]");
            text += &property(&format!("{name}_can_occur"), OCCURS, &formula);
        }
        let formula = format!("E [ G !({occurs}) ]");
        text += &property(&format!("{name}_avoidable"), "Well-formed: it is not inevitable.", &formula);
        if !factor.is_mishap && !factor.is_final && !factor.needs_repair {
            let meaning = "Correct: after it, the cycle can still be finished.";
            let formula = whenever(&occurs, &self.exceeds("P_LIVE", &format!("F {FINISHED}")));
            text += &property(&format!("{name}_lets_finish"), meaning, &formula);
        }
        let mishap = if factor.is_mishap { format!("({phase}=mis | {phase}=act)") } else { format!("({phase}=mis)") };
        text + &self.mishap_properties(&format!("{name}_"), "its mishap", &mishap)
    }

    fn detection_properties(&self, handler: &Handler) -> String {
        let name = handler.name();
        let phase = handler.factor.phase_variable();
        // Another factor's mitigation may remove the hazard first, and then there is nothing left to detect.
        let answered = format!("({phase}=act | !CE_{name} | CYCLEEND)");

        let soon = self.exceeds("P_DETECTED", &format!("F<=DETECTION_STEPS {answered}"));
        let meaning = "Correct: while it is sensed, it is soon detected.";
        let formula = whenever(&format!("DETECT_{name}"), &soon);
        let text = property(&format!("{name}_detected_in_time"), meaning, &formula);

        let surely = match self.design {
            Design::TurnBased => format!("P>=1 [ CE_{name} U {answered} ]"),
            Design::Concurrent => format!("!(P<1 [ CE_{name} U {answered} ])"),
        };
        let meaning = "Correct: it is not sensed for ever without being detected.";
        let formula = whenever(&format!("CE_{name} & {phase}=inact"), &surely);
        text + &property(&format!("{name}_answered"), meaning, &formula)
    }

    /// That a handler can get from each phase to the next.
    fn progress_properties(&self, handler: &Handler) -> String {
        let name = handler.name();
        let phase = handler.factor.phase_variable();
        let can_reach = |goal: &str| self.exceeds("P_LIVE", &format!("F ({goal} | {FINISHED})"));
        let mut text = String::new();
        if let Some(next) = handler.mitigated_phase()
            && !handler.factor.is_mishap
        {
            let formula = whenever(&format!("{phase}=act"), &can_reach(&format!("{phase}={next}")));
            text += &property(&format!("{name}_mitigated"), "Correct: once detected, it can be mitigated.", &formula);
        }
        if !handler.resumptions.is_empty() {
            let resumed = match self.design {
                Design::TurnBased => format!("{phase}=inact"),
                // A resumption with no activity to restore ends in `res`.
                Design::Concurrent => format!("{phase}=inact | {phase}=res"),
            };
            let formula = whenever(&format!("{phase}=mit"), &can_reach(&resumed));
            text += &property(&format!("{name}_resumed"), "Correct: once mitigated, it can be resumed from.", &formula);
        }
        text
    }

    /// `prefix` starts their names, and `words` say in their comments which mishap is meant.
    fn mishap_properties(&self, prefix: &str, words: &str, mishap: &str) -> String {
        let is_free = self.exceeds("P_SAFE", &format!("G !{mishap}"));
        let meaning = format!("Correct: a run is likely to be free of {words}.");
        let text = property(&format!("{prefix}mishap_free"), &meaning, &is_free);

        let is_rare = match self.design {
            Design::TurnBased => format!("S<(1-P_SAFE) [ {mishap} ]"),
            Design::Concurrent => format!("!(S>=(1-P_SAFE) [ {mishap} ])"),
        };
        let meaning = format!("Correct: in the long run, {words} is rare.");
        text + &property(&format!("{prefix}mishap_rare"), &meaning, &is_rare)
    }

    /// The condition that a path is likelier than `bound`. The concurrent design holds good and bad controllers
    /// alike, so there it is enough that one policy meets it.
    fn exceeds(&self, bound: &str, path: &str) -> String {
        match self.design {
            Design::TurnBased => format!("P>{bound} [ {path} ]"),
            Design::Concurrent => format!("!(P<={bound} [ {path} ])"),
        }
    }
}

fn cycle_properties() -> String {
    let mut text = property("can_finish", "Well-formed: the cycle can be finished.", &format!("E [ F {FINISHED} ]"));
    text += &property(
        "no_early_deadlock",
        "Well-formed: nothing deadlocks before the cycle ends.",
        "A [ G (\"deadlock\" => CYCLEEND) ]",
    );
    text += &property(
        "starts_unfinished",
        "Well-formed: the cycle doesn't start at its end.",
        "filter(forall, !CYCLEEND, \"init\")",
    );
    text
}

fn property(name: &str, meaning: &str, formula: &str) -> String {
    format!("// {meaning}\n\"{name}\": {formula};\n")
}

/// In every state before the cycle's end in which the premise holds, so does the conclusion.
fn whenever(premise: &str, conclusion: &str) -> String {
    format!("A [ G (({premise} & !CYCLEEND) => {conclusion}) ]")
}
