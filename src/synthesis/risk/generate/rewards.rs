//! The generated reward structures.

use indexmap::IndexMap;

use super::commands::Commands;
use super::generator::{Design, Generator};
use super::handler::{Handler, Response};
use super::logic::{all, operand};
use super::quotation::traced_name;
use crate::base::source::Diagnostic;
use crate::synthesis::risk::definitions::Weight;
use crate::synthesis::risk::factor::Factor;
use crate::synthesis::risk::factor_set::FactorSet;
use crate::synthesis::risk::gradient::Gradient;
use crate::synthesis::risk::syntax::Phrase;

/// The structures beside `risk_F` that every model has, even if nothing earns them.
const ALWAYS: [(&str, &str); 7] = [
    ("prod", "The work that the process gets done"),
    ("risk_sev", "The severity that is at stake in the actions that can end in a mishap"),
    ("disruption", "What switches of safety mode and activity cost the process"),
    ("effort", "What switches of safety mode and activity cost in wear and energy"),
    ("nuisance", "What safety functions cost the people in the cell"),
    ("eff_ctr_time", "The time that the controller spends on its steps"),
    ("potential", "The severity that the controller's steps work against"),
];

impl Generator<'_> {
    pub fn rewards(&self, handlers: &[Handler], commands: &Commands) -> Result<String, Diagnostic> {
        let mut rewards = Rewards::default();
        for factor in self.model.factors() {
            let name = &factor.name.text;
            let comment = format!("The risk of the actions that are taken under the hazard {name}");
            rewards.declare(&format!("risk_{name}"), &comment);
        }
        for (name, comment) in ALWAYS {
            rewards.declare(name, comment);
        }
        for weight in &self.model.definitions.weights {
            self.reward_weight(weight, &mut rewards)?;
        }
        for factor in self.model.factors() {
            self.reward_severity(factor, &mut rewards)?;
        }
        for handler in handlers {
            reward_shared_steps(handler, commands, &mut rewards);
            for option in handler.responses() {
                self.reward_option(handler.factor, option, commands, &mut rewards)?;
            }
        }
        if self.design == Design::Concurrent {
            self.reward_risk_levels(&mut rewards);
            self.reward_disrupted_machines(handlers, commands, &mut rewards)?;
        }
        Ok(rewards.into_text())
    }

    /// An action of the process earns its weight, scaled by the safety mode. A factor's risk is earned only under its
    /// hazard, and times its severity.
    fn reward_weight(&self, weight: &Weight, rewards: &mut Rewards) -> Result<(), Diagnostic> {
        self.template.require_action(&weight.action)?;
        let value = operand(&self.expression(&weight.value)?);
        let mut guards = vec!["!CYCLEEND".to_owned()];
        for guard in &weight.guards {
            guards.push(self.expression(guard)?);
        }
        let scaled = match self.factor_of_structure(&weight.structure)? {
            Some(factor) => {
                let name = &factor.name.text;
                guards.push(format!("CE_{name} | RCE_{name}"));
                format!("{value} * {} * {:?}", self.scale_of(name), factor.severity)
            }
            None => format!("{value} * {}", self.scale_of(&weight.structure.text)),
        };
        let is_zero = weight.value.number().is_ok_and(|number| number == 0.0);
        if !is_zero {
            rewards.add(&weight.structure.text, &traced_name(&weight.action), &all(guards), &scaled);
        }
        Ok(())
    }

    /// The factor `F` of a structure that is called `risk_F`.
    fn factor_of_structure(&self, structure: &Phrase) -> Result<Option<&Factor>, Diagnostic> {
        let name = match structure.text.strip_prefix("risk_") {
            None | Some("sev" | "level") => return Ok(None),
            Some(name) => name,
        };
        let factors = self.model.factors();
        match factors.iter().find(|factor| factor.name.text == name) {
            Some(factor) => Ok(Some(factor)),
            None => Err(structure.part(name).unknown("factor", factors.iter().map(|factor| &factor.name.text))),
        }
    }

    /// The formula by which the safety mode scales a factor's risk or a reward.
    fn scale_of(&self, name: &str) -> String {
        if self.model.definitions.scales.contains_key(name) { format!("mitFact_{name}") } else { "mitFact".into() }
    }

    fn reward_severity(&self, factor: &Factor, rewards: &mut Rewards) -> Result<(), Diagnostic> {
        let name = &factor.name.text;
        let phase = factor.phase_variable();
        let severity = format!("{:?}", factor.severity);
        for action in &factor.mishap_actions {
            self.template.require_action(action)?;
            rewards.add("risk_sev", &action.text, &format!("{phase}!=mis & (CE_{name} | RCE_{name})"), &severity);
        }
        if self.design == Design::Concurrent {
            rewards.add("risk_sev", "", &format!("{phase}=mis"), &severity);
        }
        Ok(())
    }

    fn reward_option(
        &self,
        factor: &Factor,
        option: &Response,
        commands: &Commands,
        rewards: &mut Rewards,
    ) -> Result<(), Diagnostic> {
        let is_handled = format!("REWGUARD_{}", factor.name.text);
        let mut switches = vec![&option.mode_action];
        if let Some(action) = &option.activity_action {
            switches.push(action);
        }
        switches.retain(|action| commands.has_action(action));
        let mut functions = vec![&option.function_action];
        functions.retain(|action| commands.has_action(action));

        if let Some(cost) = self.optional_expression(&option.mode.disruption)? {
            rewards.share("disruption", &switches, &is_handled, cost);
        }
        if let Some(cost) = self.optional_expression(&option.mode.effort)? {
            rewards.share("effort", &switches, &is_handled, cost);
        }
        if let Some(cost) = self.optional_expression(&option.mode.nuisance)? {
            rewards.share("nuisance", &functions, &is_handled, cost);
        }
        for action in &switches {
            rewards.add("potential", action, &is_handled, &format!("{:?} / 2", factor.severity));
        }
        for action in switches.iter().chain(&functions) {
            rewards.add("eff_ctr_time", action, "true", "micro");
        }
        Ok(())
    }

    fn reward_risk_levels(&self, rewards: &mut Rewards) {
        let comment = "The gradients' risk of the safety mode and the activities, for each unlabelled step";
        rewards.declare("risk_level", comment);
        reward_levels("safmod", self.safety_modes(), rewards);
        for machine in self.machines() {
            reward_levels(&machine.variable, self.activities(), rewards);
        }
    }

    fn reward_disrupted_machines(
        &self,
        handlers: &[Handler],
        commands: &Commands,
        rewards: &mut Rewards,
    ) -> Result<(), Diagnostic> {
        rewards.declare("disruption_time", "Switches of activity, for each machine that is in one with hazards");
        rewards.declare("disruption_ag", "The disruption of those switches");
        for option in handlers.iter().flat_map(Handler::responses) {
            let Some(action) = &option.activity_action else { continue };
            if !commands.has_action(action) {
                continue;
            }
            for machine in self.machines() {
                let guard = self.is_exposed(machine, FactorSet::ALL);
                rewards.add("disruption_time", action, &guard, "1");
                if let Some(disruption) = self.optional_expression(&option.mode.disruption)? {
                    rewards.add("disruption_ag", action, &guard, &disruption);
                }
            }
        }
        Ok(())
    }
}

/// As in Yap, each of a factor's modes accounts for the steps that they all share.
fn reward_shared_steps(handler: &Handler, commands: &Commands, rewards: &mut Rewards) {
    let factor = handler.factor;
    let modes = factor.mitigations.len() + factor.resumptions.len() + factor.alleviations.len();
    for action in [handler.detection_action(), handler.mitigated_action()] {
        if commands.has_action(&action) {
            rewards.add("eff_ctr_time", &action, "true", &format!("{modes} * micro"));
            rewards.add("potential", &action, &format!("CE_{}", handler.name()), &format!("2 * {:?}", factor.severity));
        }
    }
}

fn reward_levels(variable: &str, gradient: &Gradient, rewards: &mut Rewards) {
    for value in gradient.values() {
        let guard = format!("!CYCLEEND & {variable}={}", gradient.name(value));
        rewards.add("risk_level", "", &guard, &format!("{:?}", gradient.level(value)));
    }
}

#[derive(Default)]
struct Rewards {
    by_name: IndexMap<String, RewardStructure>,
}

struct RewardStructure {
    comment: String,
    items: String,
}

impl Rewards {
    /// A structure keeps the place and the comment that it got first.
    fn declare(&mut self, name: &str, comment: &str) -> &mut RewardStructure {
        let empty = || RewardStructure { comment: comment.into(), items: String::new() };
        self.by_name.entry(name.into()).or_insert_with(empty)
    }

    fn add(&mut self, name: &str, action: &str, guard: &str, value: &str) {
        let structure = self.declare(name, "From the risk model's table of weights");
        structure.items += &format!("[{action}] {guard} : {value};\n");
    }

    /// Splits a cost evenly among actions.
    fn share(&mut self, name: &str, actions: &[&String], guard: &str, cost: String) {
        let share = if actions.len() > 1 { format!("{} / {}.0", operand(&cost), actions.len()) } else { cost };
        for action in actions {
            self.add(name, action, guard, &share);
        }
    }

    fn into_text(self) -> String {
        let mut blocks = Vec::new();
        for (name, structure) in self.by_name {
            let items = if structure.items.is_empty() { "true : 0;\n" } else { &structure.items };
            blocks.push(format!("// {}\nrewards \"{name}\"\n{items}endrewards\n", structure.comment));
        }
        blocks.join("\n")
    }
}
