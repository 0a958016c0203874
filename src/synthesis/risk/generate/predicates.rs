//! The generated formulas and labels.

use indexmap::IndexSet;

use super::commands::factor_heading;
use super::generator::{Design, Generator, model_diagnostic};
use super::listing::traced;
use super::logic::{Case, any, first_of, is_among, operand};
use super::quotation::traced_name;
use crate::base::source::Diagnostic;
use crate::synthesis::risk::definitions::Scale;
use crate::synthesis::risk::factor::Factor;

/// The predicate that says when the work of a cycle is done.
const FINAL: &str = "hFINAL_CUSTOM";

/// The labels that every model has, with their formulas.
const GENERAL_LABELS: [(&str, &str); 7] = [
    ("ANYOCC", "OCE"),
    ("ANYREC", "RCE"),
    ("ANY", "CE"),
    ("FINAL", "CYCLEEND"),
    ("SAFE", "!CE & !MISHAP"),
    ("MISHAP", "MISHAP"),
    ("ACCIDENT", "ACCIDENT"),
];

impl Generator<'_> {
    pub fn predicates(&self) -> Result<String, Diagnostic> {
        let predicates = &self.model.definitions.predicates;
        if !predicates.contains_key(FINAL) && !self.template.declares(FINAL) {
            let help = format!("add `{FINAL} = \"...\";` to an Application block");
            return Err(model_diagnostic("the model doesn't say when a cycle is finished").with_help(help));
        }
        let mut text = String::from("// The risk model's predicates\n");
        for predicate in predicates.values() {
            text += &formula(&traced_name(&predicate.name), &self.expression(&predicate.value)?);
        }
        text += "\n// For a factor F, CE_F is what the controller senses, and RCE_F is the ground truth.\n";
        for (number, factor) in self.model.factors().iter().enumerate() {
            text += &traced(factor.name.span, &self.factor_formulas(number, factor)?);
        }
        text += &self.cycle_formulas();
        text += &self.turn_formulas();
        text += &self.scale_formulas()?;
        Ok(text)
    }

    fn factor_formulas(&self, number: usize, factor: &Factor) -> Result<String, Diagnostic> {
        let name = &factor.name.text;
        let phase = factor.phase_variable();
        let mut text = format!("// {}\n", factor_heading(factor));
        text += &formula(&format!("CE_{name}"), &self.is_sensed(number, factor)?);
        text += &formula(&format!("RCE_{name}"), &self.is_present(number, factor)?);
        text += &formula(&format!("MCE_{name}"), &self.may_be_mitigated(number));
        text += &formula(&format!("REWGUARD_{name}"), &format!("{phase}!=inact & {phase}!=mis"));
        if factor.has_handler() {
            text += &formula(&format!("APPLIES_{name}"), &self.applies(number));
            let is_unhandled = is_among(&phase, ["inact", "mit", "res"]);
            text += &formula(&format!("DETECT_{name}"), &format!("CE_{name} & APPLIES_{name} & ({is_unhandled})"));
        }
        let mut probability = self.optional_expression(&factor.mishap_probability)?.unwrap_or("0".into());
        if self.model.definitions.scales.contains_key(name) {
            probability = format!("mitFact_{name} * {}", operand(&probability));
        }
        text += &formula(&format!("prMis{name}"), &probability);
        Ok(text)
    }

    /// What all factors together come to, and when the cycle ends.
    fn cycle_formulas(&self) -> String {
        let factors = self.model.factors();
        let any_factor = |prefix: &str| any(factors.iter().map(|factor| format!("{prefix}{}", factor.name.text)));
        let is_accident = any(factors.iter().map(|factor| format!("{}=mis", factor.phase_variable())));
        let mut mishaps = vec!["ACCIDENT".to_owned()];
        for factor in factors.iter().filter(|factor| factor.is_mishap) {
            mishaps.push(format!("{}=act", factor.phase_variable()));
        }
        let mut text = String::from("\n// Some hazard is there (OCE), is sensed (RCE), or either (CE)\n");
        text += &formula("OCE", &any_factor("RCE_"));
        text += &formula("RCE", &any_factor("CE_"));
        text += &formula("CE", "OCE | RCE");
        text += &formula("ACCIDENT", &is_accident);
        text += &formula("MISHAP", &any(mishaps));
        text += &formula("CYCLEEND", &format!("MISHAP | (!CE & {FINAL})"));
        text
    }

    fn turn_formulas(&self) -> String {
        let mut text = String::from("\n// Who may take a step\n");
        match self.design {
            Design::Concurrent => text += &formula("OK_S", "dpSC=1 & !CYCLEEND"),
            Design::TurnBased => {
                text += &formula("TURN_S", "turn=sc & dpSC=1");
                text += &formula("OK_S", "TURN_S & !CYCLEEND");
                for domain in &self.model.control_loop.domains {
                    text += &formula(&format!("TURN_{domain}"), &format!("turn={domain}"));
                    text += &formula(&format!("OK_{domain}"), &format!("TURN_{domain} & !CYCLEEND"));
                }
            }
        }
        text
    }

    /// How each safety mode scales a factor's risk or a reward. With no scale of its own, that falls evenly from 1 in
    /// the first mode to 0 in the last.
    fn scale_formulas(&self) -> Result<String, Diagnostic> {
        let definitions = &self.model.definitions;
        let last = self.safety_modes().names.len() - 1;
        let even_scale = if last == 0 { "1".into() } else { format!("({last}-safmod) / {last}.0") };
        let mut text = String::from("\n// What each safety mode leaves of a risk or a reward\n");
        text += &formula("mitFact", &even_scale);

        let factors = self.model.factors().iter().map(|factor| &factor.name.text);
        let rewards = definitions.weights.iter().map(|weight| &weight.structure.text);
        let scalable: IndexSet<&String> = factors.chain(rewards).collect();
        for scale in definitions.scales.values() {
            if !scalable.contains(&scale.name.text) {
                return Err(scale.name.unknown("factor or reward", scalable));
            }
            let name = format!("mitFact_{}", scale.name.text);
            text += &traced(scale.name.span, &formula(&name, &self.scale_value(scale)?));
        }
        Ok(text)
    }

    fn scale_value(&self, scale: &Scale) -> Result<String, Diagnostic> {
        let mut cases = Vec::new();
        for (mode, cell) in self.safety_modes().names.iter().zip(&scale.by_safety_mode) {
            let Some(value) = self.optional_expression(cell)? else {
                let message = format!("`{}` has no entry for the safety mode `{}`", scale.name.text, mode.text);
                return Err(scale.name.diagnostic(message));
            };
            cases.push(Case { condition: format!("safmod={}", mode.text), value });
        }
        let in_last_mode = cases.pop().map(|case| case.value).unwrap_or_default();
        Ok(first_of(cases, &in_last_mode))
    }

    pub fn labels(&self) -> String {
        let mut text = String::new();
        for factor in self.model.factors() {
            let name = &factor.name.text;
            let ground_truth = format!("RCE_{name}");
            let both = label(name, &format!("CE_{name}")) + &label(&ground_truth, &ground_truth);
            text += &traced(factor.name.span, &both);
        }
        for (name, predicate) in &self.model.definitions.predicates {
            text += &traced(predicate.name.span, &label(name, name));
        }
        for (name, body) in GENERAL_LABELS {
            text += &label(name, body);
        }
        text
    }
}

fn formula(name: &str, body: &str) -> String {
    format!("formula {name} = {body};\n")
}

fn label(name: &str, body: &str) -> String {
    format!("label \"{name}\" = {body};\n")
}
