//! The concurrent design: the controller is a module beside the actors', and its options are an MDP's choices.

use super::commands::{Commands, ControllerText, factor_heading, mode_heading};
use super::generator::Generator;
use super::handler::{Handler, Response};
use super::listing::traced;
use super::logic::{all, any, assign, not};
use super::quotation::all_hold;
use super::risk_states;
use crate::base::source::{Result, Span};
use crate::synthesis::risk::control_loop::Actor;
use crate::synthesis::risk::graph::RiskGraph;
use crate::synthesis::risk::settings::Settings;
use crate::synthesis::risk::state::RiskState;

impl Generator<'_> {
    /// `origin` is the marker that the commands go to.
    pub fn concurrent(&self, handlers: &[Handler], origin: Span) -> Result<ControllerText> {
        let graph = self.model.explore(self.model.factors(), RiskState::default(), Settings::default())?;
        let mut commands = Commands::default();
        let mut formulas = String::new();
        for handler in handlers {
            let factor = handler.factor;
            commands.section(&factor_heading(factor));
            let is_sensed = format!("DETECT_{}", handler.name());
            let activate = assign(&factor.phase_variable(), "act");
            commands.add(factor.name.span, &handler.detection_action(), &["OK_S", &is_sensed], &[activate]);
            self.mitigate_concurrently(handler, &mut commands);
            for option in &handler.resumptions {
                self.resume_concurrently(handlers, handler, option, &mut commands);
            }
            if !handler.resumptions.is_empty() {
                formulas += &resumable_formula(handler, &graph);
            }
        }
        if !formulas.is_empty() {
            formulas.insert_str(0, "\n// The states of the risk graph in which a factor is mitigated\n");
        }
        self.mishaps_with_actions(&mut commands);
        self.end_of_cycle(origin, &mut commands);
        Ok(ControllerText { commands, formulas })
    }

    fn mitigate_concurrently(&self, handler: &Handler, commands: &mut Commands) {
        let name = handler.name();
        let phase = handler.factor.phase_variable();
        let is_active = format!("OK_S & {phase}=act");
        for option in &handler.mitigations {
            commands.comment(&mode_heading("Mitigation", option.mode));
            let origin = option.mode.name.span;
            if let Some(switch) = self.mode_switch(option) {
                let update = assign("safmod", &switch.target);
                commands.add(origin, &option.mode_action, &[&is_active, &switch.is_due], &[update]);
            }
            if let Some(action) = &option.activity_action {
                // The machines' own modules make the switch, as they synchronise on this action.
                let switches = self.machines().filter_map(|machine| self.activity_switch(option, machine));
                let is_due = any(switches.map(|switch| switch.is_due));
                commands.add(origin, action, &[&is_active, &format!("APPLIES_{name}"), &is_due], &[]);
            }
            let is_off = not(&all_hold(&option.function));
            commands.add(origin, &option.function_action, &[&is_active, &is_off], &option.function_updates());
        }
        if let Some(next) = handler.mitigated_phase() {
            commands.comment("Mitigated");
            let guard: [&str; 3] = [&is_active, &handler.has_switched_on(), &format!("!CE_{name}")];
            commands.add(handler.factor.name.span, &handler.mitigated_action(), &guard, &[assign(&phase, next)]);
        }
    }

    /// The safety function goes off, then the safety mode is released, and then the activities are.
    fn resume_concurrently(&self, handlers: &[Handler], handler: &Handler, option: &Response, commands: &mut Commands) {
        let name = handler.name();
        let phase = handler.factor.phase_variable();
        let origin = option.mode.name.span;
        let is_off = all_hold(&option.function);
        commands.comment(&mode_heading("Resumption", option.mode));

        let is_clear = format!("OK_S & {phase}=mit & !CE_{name}");
        let guard: [&str; 3] = [&is_clear, &option.condition, &handler.must_switch_off(option)];
        commands.add(origin, &option.function_action, &guard, &option.function_updates());

        let is_resumable = format!("OK_S & {phase}=mit & RESUMABLE_{name}");
        let updates = self.mode_release(handlers, handler, option);
        commands.add(origin, &option.mode_action, &[&is_resumable, &option.condition, &is_off], &updates);

        if let Some(action) = &option.activity_action {
            let is_resuming = format!("OK_S & {phase}=res & !CE_{name}");
            commands.add(origin, action, &[&is_resuming, &is_off], &[assign(&phase, "inact")]);
        }
    }

    fn mishaps_with_actions(&self, commands: &mut Commands) {
        for factor in self.model.factors().iter().filter(|factor| !factor.mishap_actions.is_empty()) {
            let name = &factor.name.text;
            let phase = factor.phase_variable();
            commands.section(&format!("The actions that can end in the mishap of {name}"));
            let is_at_risk = all([format!("{phase}!=mis"), format!("CE_{name} | RCE_{name}")]);
            let chance = format!("(({is_at_risk}) ? prMis{name} : 0)");
            let outcomes = format!("{chance} : ({phase}'=mis)\n     + (1-{chance}) : true");
            for action in &factor.mishap_actions {
                commands.add_branching(action.span, &action.text, &[], &outcomes);
            }
        }
    }

    fn end_of_cycle(&self, origin: Span, commands: &mut Commands) {
        commands.section("The end of the cycle, where a mishap that has happened unseen comes to light");
        for factor in self.model.factors().iter().filter(|factor| factor.is_mishap) {
            let has_happened = format!("RCE_{}", factor.name.text);
            let activate = assign(&factor.phase_variable(), "act");
            commands.add(factor.name.span, "p_final", &["CYCLEEND", &has_happened], &[activate]);
        }
        commands.add(origin, "p_final", &["CYCLEEND & !CE & hFINAL_CUSTOM"], &[]);
    }

    /// An actor's activity, and for a machine the commands by which it follows the controller's.
    pub fn module_hook(&self, actor: &Actor, handlers: &[Handler], controller: &Commands) -> String {
        let mut text = traced(actor.name.span, &self.activity_variable(actor));
        if actor.is_machine {
            text += &self.machine_commands(actor, handlers, controller).text;
        }
        text
    }

    fn machine_commands(&self, machine: &Actor, handlers: &[Handler], controller: &Commands) -> Commands {
        let mut commands = Commands::default();
        let mut follow = |option: &Response, update: String| {
            if let Some(action) = &option.activity_action
                && controller.has_action(action)
            {
                commands.add(option.mode.name.span, action, &[], &[update]);
            }
        };
        for handler in handlers {
            for option in &handler.mitigations {
                if let Some(switch) = self.activity_switch(option, machine) {
                    follow(option, switch.update());
                }
            }
            for option in &handler.resumptions {
                if let Some(update) = self.resumed_activity(handlers, handler, option, machine) {
                    follow(option, update);
                }
            }
        }
        let come_to_rest = assign(&machine.variable, self.activities().first());
        commands.add(machine.name.span, "p_final", &["CYCLEEND", &not(&self.is_at_rest())], &[come_to_rest]);
        commands
    }
}

fn resumable_formula(handler: &Handler, graph: &RiskGraph) -> String {
    // A mishap ends the cycle, so it makes no difference whether those states are in the formula.
    let is_resumable = |state: &RiskState| state.is_mitigated(handler.number) && !graph.is_mishap(*state);
    let states = graph.states.iter().copied().filter(is_resumable).collect();
    format!("formula RESUMABLE_{} = {};\n", handler.name(), risk_states::condition(states, graph.factors()))
}
