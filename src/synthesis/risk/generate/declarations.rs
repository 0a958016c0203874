//! The generated constants, parameters and variables.

use std::fmt::Display;

use indexmap::IndexMap;

use super::generator::{Design, Generator};
use super::handler::Handler;
use super::listing::{plain, traced};
use super::quotation::{Assignment, traced_name};
use super::template::Declared;
use crate::base::source::Diagnostic;
use crate::controller::PHASES;
use crate::synthesis::risk::control_loop::Actor;
use crate::synthesis::risk::factor::Factor;
use crate::synthesis::risk::mode::Mode;
use crate::synthesis::risk::syntax::Phrase;

/// The names that tables of weights may use for sizes and durations, with the values that Yap gives them.
const WEIGHTS: [(&str, u8); 8] =
    [("none", 0), ("vl", 1), ("l", 3), ("m", 5), ("h", 7), ("vh", 10), ("micro", 1), ("macro", 5)];
const DECLARATIONS_PER_LINE: usize = 4;

/// How the parameters that choose among a factor's options are declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choices {
    /// With `evolve`, for a synthesis to set.
    Open,
    FirstOption,
}

/// The risk model's constants so far, with their values.
type Constants<'a> = IndexMap<&'a str, i64>;

impl Generator<'_> {
    pub fn types(&self) -> Result<String, Diagnostic> {
        let mut known = Constants::new();
        let activities = self.constants(self.activities().names.iter().zip(0..), &mut known)?;
        let safety_modes = self.constants(self.safety_modes().names.iter().zip(0..), &mut known)?;
        let enumerated = self.model.definitions.constants.iter().map(|constant| (&constant.name, constant.value));
        let enumerated = self.constants(enumerated, &mut known)?;
        let phases = PHASES.iter().zip(0..).map(|(phase, number)| integer(phase, number));

        let mut text = paragraph("Activities", activities);
        text += &paragraph("Safety modes", safety_modes);
        text += &paragraph("The risk model's enumerations", enumerated);
        text += &paragraph("Phases of a factor", phases);
        if self.design == Design::TurnBased {
            text += &paragraph("The number of domains, and whose turn it can be", self.turn_constants());
            text += &paragraph("Actors", self.actor_constants(&known));
        }
        let weights = WEIGHTS.iter().filter(|(name, _)| self.is_free(name, &known));
        let weights = weights.map(|(name, value)| format!("const double {name} = {value};"));
        text += &paragraph("Weights and durations", weights);
        Ok(text)
    }

    /// Declares the names that are new. One that the template or another enumeration has must have the same value.
    fn constants<'p>(
        &self,
        values: impl Iterator<Item = (&'p Phrase, i64)>,
        known: &mut Constants<'p>,
    ) -> Result<Vec<String>, Diagnostic> {
        let mut declarations = Vec::new();
        for (name, value) in values {
            let conflict = |other: i64, place: &str| {
                name.diagnostic(format!("`{}` is {value} here, but {other} {place}", name.text))
            };
            if let Some(Declared::Constant(in_template)) = self.template.declared.get(name.text.as_str()) {
                match *in_template {
                    Some(other) if other != value => return Err(conflict(other, "in the template")),
                    _ => continue,
                }
            }
            match known.insert(&name.text, value) {
                Some(other) if other != value => return Err(conflict(other, "elsewhere in the risk model")),
                Some(_) => {}
                None => declarations.push(traced(name.span, &integer(&name.text, value))),
            }
        }
        Ok(declarations)
    }

    /// Whether neither the template nor the risk model has a use for this name.
    fn is_free(&self, name: &str, known: &Constants) -> bool {
        !self.template.declares(name)
            && !known.contains_key(name)
            && !self.model.definitions.predicates.contains_key(name)
    }

    /// `ag` is the number of domains, and `sc` the safety controller's turn.
    fn turn_constants(&self) -> Vec<String> {
        let domains = &self.model.control_loop.domains;
        let mut constants = vec![integer("ag", domains.len()), integer("sc", 0)];
        constants.extend(domains.iter().zip(1..).map(|(domain, number)| integer(domain, number)));
        constants
    }

    /// The actors are numbered from 1 in the order of the alphabet.
    fn actor_constants(&self, known: &Constants) -> Vec<String> {
        let mut names: Vec<_> = self.model.actors().iter().map(|actor| &actor.name.text).collect();
        names.sort();
        let mut constants = Vec::new();
        for (number, name) in (1..).zip(names) {
            if self.is_free(name, known) && !self.model.control_loop.domains.contains(name) {
                constants.push(integer(name, number));
            }
        }
        constants
    }

    /// The switch of the whole controller, and in the turn-based design the choice among each factor's options.
    pub fn parameters(&self, handlers: &[Handler], choices: Choices) -> String {
        let mut text = paragraph("0 switches the controller off", [integer("dpSC", 1)]);
        if self.design == Design::TurnBased {
            for Handler { factor, .. } in handlers {
                text += &choice(factor, "mitigation", &factor.mitigation_parameter(), &factor.mitigations, choices);
                text += &choice(factor, "resumption", &factor.resumption_parameter(), &factor.resumptions, choices);
            }
        }
        text
    }

    /// The variables of the turn-based design's one module.
    pub fn main_variables(&self, handlers: &[Handler]) -> Result<String, Diagnostic> {
        // PRISM wants two values in a range.
        let last_domain = self.model.control_loop.domains.len().max(2) - 1;
        let mut text = String::from("turn : [0..ag] init sc;\n");
        text += &format!("token : [0..{last_domain}] init 0; // the domain that is next, from 0\n");
        for actor in self.model.actors() {
            text += &traced(actor.name.span, &self.activity_variable(actor));
        }
        Ok(text + &self.controller_variables(handlers)?)
    }

    pub fn activity_variable(&self, actor: &Actor) -> String {
        let activities = self.activities();
        let initial = self.initial_activity(actor);
        format!("{} : [{}..{}] init {initial};\n", actor.variable, activities.first(), activities.last())
    }

    /// A machine starts in the root's activity if it has that, and any other actor in the first.
    pub fn initial_activity(&self, actor: &Actor) -> &str {
        let activities = self.activities();
        match activities.find(self.model.root_activity()) {
            Some(root) if actor.is_machine && actor.activities.contains(&root) => activities.name(root),
            _ => activities.first(),
        }
    }

    pub fn controller_variables(&self, handlers: &[Handler]) -> Result<String, Diagnostic> {
        let first_mode = self.safety_modes().first();
        let mut text = format!("safmod : [{first_mode}..{}] init {first_mode};\n", self.safety_modes().last());
        for factor in self.model.factors() {
            text += &traced(factor.name.span, &format!("{} : [inact..mis] init inact;\n", factor.phase_variable()));
        }
        for variable in &self.model.control_loop.variables {
            if !self.template.declares(&variable.name.text) {
                text += &format!("{} : {};\n", traced_name(&variable.name), self.expression(&variable.value)?);
            }
        }
        Ok(text + &self.implied_variables(handlers))
    }

    /// A variable that the process reads and safety functions write needs no declaration: it has the values that
    /// they give it, and starts as a resumption leaves it.
    fn implied_variables(&self, handlers: &[Handler]) -> String {
        let resumptions = handlers.iter().flat_map(|handler| &handler.resumptions);
        let mitigations = handlers.iter().flat_map(|handler| &handler.mitigations);
        let switching_off: Vec<&Assignment> = resumptions.flat_map(|option| &option.function).collect();
        let switching_on = mitigations.flat_map(|option| &option.function);

        // For each variable, the first assignment of each of its values. Those of resumptions come first.
        let mut by_variable: IndexMap<&str, Vec<&Assignment>> = IndexMap::new();
        for assignment in switching_off.iter().copied().chain(switching_on) {
            if !self.is_implied(&assignment.variable.text) {
                continue;
            }
            let earlier = by_variable.entry(&assignment.variable.text).or_default();
            if earlier.iter().all(|other| plain(&other.value) != plain(&assignment.value)) {
                earlier.push(assignment);
            }
        }
        let mut text = String::new();
        for (variable, assignments) in by_variable {
            let is_resumed = switching_off.iter().any(|assignment| assignment.variable.text == variable);
            text += &implied_variable(&assignments, is_resumed);
        }
        text
    }

    /// Whether the template uses this variable, and nothing declares it.
    fn is_implied(&self, variable: &str) -> bool {
        self.template.words.contains(variable)
            && !self.template.declares(variable)
            && variable != "safmod"
            && self.model.control_loop.declaration(variable).is_none()
            && self.model.actors().iter().all(|actor| actor.variable != variable)
    }
}

/// If the variable `is_resumed`, the first of its assignments is a resumption's.
fn implied_variable(assignments: &[&Assignment], is_resumed: bool) -> String {
    let first = assignments[0];
    let (range, unset) = if first.truth.is_some() {
        ("bool".to_owned(), "false")
    } else {
        let values = assignments.iter().map(|assignment| assignment.value.as_str()).collect::<Vec<_>>().join(", ");
        (format!("[min(0, {values})..max(1, {values})]"), "0")
    };
    let initial = if is_resumed { &first.value } else { unset };
    traced(first.variable.span, &format!("{} : {range} init {initial};\n", first.variable.text))
}

/// A constant for each of a factor's options in one role, and the parameter that chooses among them.
fn choice(factor: &Factor, role: &str, parameter: &str, options: &[Mode], choices: Choices) -> String {
    let Some(first) = options.first() else { return String::new() };
    let mut constants = Vec::new();
    for (number, mode) in options.iter().enumerate() {
        constants.push(traced(mode.name.span, &integer(&factor.option_constant(mode), number)));
    }
    let declaration = if choices == Choices::Open && options.len() > 1 {
        format!("evolve int {parameter} [0..{}];", options.len() - 1)
    } else {
        integer(parameter, factor.option_constant(first))
    };
    let constants = paragraph(&format!("The {role} of {}", factor.name.text), constants);
    format!("{constants}{}\n", traced(factor.name.span, &declaration))
}

fn integer(name: &str, value: impl Display) -> String {
    format!("const int {name} = {value};")
}

/// A comment and lines of declarations, or nothing if there are none.
fn paragraph(comment: &str, declarations: impl IntoIterator<Item = String>) -> String {
    let declarations: Vec<_> = declarations.into_iter().collect();
    if declarations.is_empty() {
        return String::new();
    }
    let mut text = format!("// {comment}\n");
    for line in declarations.chunks(DECLARATIONS_PER_LINE) {
        text += &line.join(" ");
        text += "\n";
    }
    text
}
