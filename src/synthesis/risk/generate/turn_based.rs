//! The turn-based design: one module, in which the controller has the turn after each step of a domain.
//!
//! Read as a DTMC, the enabled commands are equally likely. So a handler never has two commands for one step.

use super::commands::{Commands, ControllerText, factor_heading, mode_heading};
use super::generator::Generator;
use super::handler::{Handler, Response};
use super::logic::{all, any, assign, is_among, not};
use super::quotation::all_hold;
use crate::base::source::Span;

/// The variable by which Yap's templates tell that a person is between deciding on an action and doing it.
const INTENT_FLAG: &str = "dntFlg";

/// Hands the turn to the next domain.
const PASS: &str = "(token'=mod(token+1, ag)) & (turn'=token+1)";

/// The kinds of a handler's steps.
#[derive(Clone, Copy)]
enum Stage {
    Detect,
    Mitigate,
    Resume,
}

impl Stage {
    /// In the order in which ordered handlers take them.
    const ALL: [Self; 3] = [Self::Detect, Self::Mitigate, Self::Resume];

    /// The name of the formula that says whether a handler has a step of this stage to take.
    fn formula_name(self, handler: &Handler) -> String {
        let prefix = match self {
            Self::Detect => "DETECT",
            Self::Mitigate => "MITIGATE",
            Self::Resume => "RESUME",
        };
        format!("{prefix}_{}", handler.name())
    }
}

/// One step of a mitigation or a resumption.
struct HandlerStep {
    action: String,
    /// The phase in which it is taken.
    from: &'static str,
    condition: String,
    updates: Vec<String>,
}

/// The steps of one option.
struct OptionSteps<'a> {
    heading: String,
    option: &'a Response<'a>,
    steps: Vec<HandlerStep>,
}

impl Generator<'_> {
    /// `origin` is the marker that the commands go to.
    pub fn turn_based(&self, handlers: &[Handler], origin: Span) -> ControllerText {
        let mut text = ControllerText { commands: Commands::default(), formulas: String::new() };
        if !handlers.is_empty() {
            text.formulas += "\n// Whether a factor's handler has a step to take\n";
        }
        for handler in handlers {
            self.add_handler(handlers, handler, &mut text);
        }
        if self.is_ordered() {
            text.formulas += &order_formulas(handlers);
        }
        add_idle_turn(handlers, origin, &mut text.commands);
        self.add_mishaps(&mut text.commands);
        self.add_coming_to_rest(origin, &mut text.commands);
        text
    }

    /// Ordered handlers take their steps in a fixed order, and keep the turn until none has a step left.
    fn is_ordered(&self) -> bool {
        self.model.settings.ordered_handlers
    }

    /// The condition that no other step goes before this handler's step of that stage.
    fn is_next(&self, stage: Stage, handler: &Handler) -> String {
        if self.is_ordered() { format!("MAY_{}", stage.formula_name(handler)) } else { "true".into() }
    }

    fn add_handler(&self, handlers: &[Handler], handler: &Handler, text: &mut ControllerText) {
        let factor = handler.factor;
        text.commands.section(&factor_heading(factor));
        let guard = ["OK_S", &self.is_next(Stage::Detect, handler), &Stage::Detect.formula_name(handler)];
        let activate = assign(&factor.phase_variable(), "act");
        text.commands.add(factor.name.span, &handler.detection_action(), &guard, &[activate]);

        let mitigations = handler.mitigations.iter().map(|option| self.mitigation_steps(handler, option));
        self.add_stage(Stage::Mitigate, handler, mitigations.collect(), text);
        let resumptions = handler.resumptions.iter().map(|option| self.resumption_steps(handlers, handler, option));
        self.add_stage(Stage::Resume, handler, resumptions.collect(), text);

        let has_step = any(Stage::ALL.map(|stage| stage.formula_name(handler)));
        text.formulas += &format!("formula BUSY_{} = {has_step};\n", handler.name());
    }

    /// Adds a command for each step, and the formula that says whether one of them is enabled.
    fn add_stage(&self, stage: Stage, handler: &Handler, options: Vec<OptionSteps>, text: &mut ControllerText) {
        let phase = handler.factor.phase_variable();
        let is_next = self.is_next(stage, handler);
        let mut guards = Vec::new();
        for OptionSteps { heading, option, steps } in options {
            text.commands.comment(&heading);
            for step in steps {
                let guard = all([&format!("{phase}={}", step.from), &option.is_chosen, &step.condition]);
                text.commands.add(option.mode.name.span, &step.action, &["OK_S", &is_next, &guard], &step.updates);
                if guard != "false" {
                    guards.push(format!("({guard})"));
                }
            }
        }
        let is_enabled = if guards.is_empty() { "false".into() } else { guards.join("\n    | ") };
        text.formulas += &format!("formula {} = {is_enabled};\n", stage.formula_name(handler));
    }

    /// The safety mode, the activities, the safety function, and at last the end of the mitigation.
    fn mitigation_steps<'a>(&self, handler: &Handler, option: &'a Response) -> OptionSteps<'a> {
        let phase = handler.factor.phase_variable();
        let mut steps = Vec::new();

        let mut updates = Vec::new();
        if let Some(switch) = self.mode_switch(option) {
            updates.push(switch.update());
        }
        updates.push(assign(&phase, "mit1"));
        steps.push(HandlerStep { action: option.mode_action.clone(), from: "act", condition: "true".into(), updates });

        let switches = self.machines().filter_map(|machine| self.activity_switch(option, machine));
        let mut updates: Vec<_> = switches.map(|switch| switch.update()).collect();
        updates.push(assign(&phase, "mit2"));
        let action = option.activity_action.clone().unwrap_or_else(|| format!("s_noop{}mit", handler.name()));
        steps.push(HandlerStep { action, from: "mit1", condition: "true".into(), updates });

        let cause_lasts = if handler.factor.is_final { "true" } else { &option.condition };
        steps.push(self.function_step(option, cause_lasts));
        if let Some(next) = handler.mitigated_phase() {
            steps.push(HandlerStep {
                action: handler.mitigated_action(),
                from: "mit2",
                condition: not(cause_lasts),
                updates: vec![assign(&phase, next)],
            });
        }
        OptionSteps { heading: mode_heading("Mitigation", option.mode), option, steps }
    }

    /// While the cause lasts, the safety function is kept on and the process has its turns.
    fn function_step(&self, option: &Response, cause_lasts: &str) -> HandlerStep {
        let action = if option.function.is_empty() { &option.wait_action } else { &option.function_action };
        let mut updates = option.function_updates();
        let condition = if self.is_ordered() {
            // The turn is kept, so the step must not be enabled once it has been taken.
            all([cause_lasts, &not(&all_hold(&option.function))])
        } else {
            updates.push(PASS.into());
            cause_lasts.into()
        };
        HandlerStep { action: action.clone(), from: "mit2", condition, updates }
    }

    /// The safety function goes off, then the safety mode is released, and then the activities are.
    fn resumption_steps<'a>(&self, handlers: &[Handler], handler: &Handler, option: &'a Response) -> OptionSteps<'a> {
        let is_clear = all([&format!("!CE_{}", handler.name()), &option.condition]);
        let function_step = HandlerStep {
            action: option.function_action.clone(),
            from: "mit",
            condition: all([&option.condition, &handler.must_switch_off(option)]),
            updates: option.function_updates(),
        };
        let mode_step = HandlerStep {
            action: option.mode_action.clone(),
            from: "mit",
            condition: all([&is_clear, &all_hold(&option.function)]),
            updates: self.mode_release(handlers, handler, option),
        };

        let switches = self.machines().filter_map(|machine| self.resumed_activity(handlers, handler, option, machine));
        let mut updates: Vec<_> = switches.collect();
        updates.push(assign(&handler.factor.phase_variable(), "inact"));
        if !self.is_ordered() {
            updates.push(PASS.into());
        }
        let (action, condition) = match &option.activity_action {
            Some(action) => (action.clone(), is_clear),
            None => (format!("s_noop{}res", handler.name()), "true".into()),
        };
        let activity_step = HandlerStep { action, from: "res", condition, updates };

        let steps = vec![function_step, mode_step, activity_step];
        OptionSteps { heading: mode_heading("Resumption", option.mode), option, steps }
    }

    fn add_mishaps(&self, commands: &mut Commands) {
        let domains: Vec<_> = self.model.control_loop.people().map(|person| &person.domain).collect();
        let is_persons_turn = if domains.is_empty() { "turn!=sc".into() } else { is_among("turn", domains) };
        let is_undecided = if self.template.declares(INTENT_FLAG) { format!("{INTENT_FLAG}=0") } else { "true".into() };
        let harmful: Vec<_> =
            self.model.factors().iter().filter(|factor| factor.mishap_probability.is_some()).collect();
        if !harmful.is_empty() {
            commands.section("A hazard can take a person's turn, and may then end in its mishap");
        }
        for factor in harmful {
            let name = &factor.name.text;
            let phase = factor.phase_variable();
            let guard = [&is_persons_turn, "!CYCLEEND", &is_undecided, &format!("CE_{name} | RCE_{name}")];
            let outcomes = format!("prMis{name} : ({phase}'=mis) & (turn'=sc) + (1-prMis{name}) : (turn'=sc)");
            commands.add_branching(factor.name.span, &format!("{name}mishap"), &guard, &outcomes);
        }
    }

    fn add_coming_to_rest(&self, origin: Span, commands: &mut Commands) {
        commands.section("The machines come to rest when the cycle ends");
        let rest = self.activities().first();
        let updates: Vec<_> = self.machines().map(|machine| assign(&machine.variable, rest)).collect();
        commands.add(origin, "p_final", &["CYCLEEND", &not(&self.is_at_rest())], &updates);
    }
}

fn add_idle_turn(handlers: &[Handler], origin: Span, commands: &mut Commands) {
    commands.section("With nothing to do, or switched off, the controller passes the turn on");
    let is_busy = any(handlers.iter().map(|handler| format!("BUSY_{}", handler.name())));
    let is_idle = any(["dpSC=0", &not(&is_busy)]);
    commands.add(origin, "si_idle", &["turn=sc & !CYCLEEND", &is_idle], &[PASS.into()]);
}

/// Formulas that let each stage go before the next, and within a stage the more severe factor, or else the later one.
fn order_formulas(handlers: &[Handler]) -> String {
    let mut by_severity: Vec<&Handler> = handlers.iter().collect();
    by_severity.sort_by(|one, other| one.factor.severity.total_cmp(&other.factor.severity));
    let mut text = String::from("\n// The order of the handlers' steps\n");
    let mut nothing_goes_before = String::from("true");
    for stage in Stage::ALL {
        for handler in by_severity.iter().rev() {
            let step = stage.formula_name(handler);
            text += &format!("formula MAY_{step} = {nothing_goes_before};\n");
            nothing_goes_before = format!("MAY_{step} & !{step}");
        }
    }
    text
}
