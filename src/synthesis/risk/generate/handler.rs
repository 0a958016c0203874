//! What both designs know of a factor's handler: its options, their actions, and their targets.

use super::generator::{Design, Generator};
use super::listing::plain;
use super::logic::{all, any, not};
use super::quotation::{Assignment, all_hold};
use crate::base::source::Diagnostic;
use crate::synthesis::risk::factor::Factor;
use crate::synthesis::risk::gradient::Gradient;
use crate::synthesis::risk::mode::Mode;
use crate::synthesis::risk::syntax::Phrase;

/// The part of the controller that deals with one factor.
pub struct Handler<'a> {
    /// The factor's.
    pub number: usize,
    pub factor: &'a Factor,
    pub mitigations: Vec<Response<'a>>,
    /// Empty if the controller never resumes from this factor.
    pub resumptions: Vec<Response<'a>>,
}

/// One option of mitigation or resumption.
pub struct Response<'a> {
    pub mode: &'a Mode,
    /// The condition that the design has this option.
    pub is_chosen: String,
    /// Its targets, as values of the gradients.
    pub safety_mode: Option<usize>,
    pub activity: Option<usize>,
    /// What switches its safety function on or off.
    pub function: Vec<Assignment>,
    /// Of a mitigation, the condition that it must go on. Of a resumption, that it may start.
    pub condition: String,
    pub mode_action: String,
    pub function_action: String,
    pub wait_action: String,
    /// None for an option that leaves the activities alone.
    pub activity_action: Option<String>,
}

impl<'a> Generator<'a> {
    pub fn handlers(&self) -> Result<Vec<Handler<'a>>, Diagnostic> {
        let mut handlers = Vec::new();
        for (number, factor) in self.model.factors().iter().enumerate() {
            let mut modes = factor.detectors.iter().chain(&factor.mitigations).chain(&factor.resumptions);
            if let Some(mode) = modes.find(|mode| mode.is_abstract) {
                return Err(self.model.modes.unknown(&mode.name));
            }
            if factor.has_handler() {
                handlers.push(self.handler(number, factor)?);
            }
        }
        Ok(handlers)
    }

    fn handler(&self, number: usize, factor: &'a Factor) -> Result<Handler<'a>, Diagnostic> {
        if let Some(both) = factor.resumptions.iter().find(|mode| mode.is_among(&factor.mitigations)) {
            let message = format!("`{}` can't both mitigate and resume `{}`", both.name.text, factor.name.text);
            return Err(both.name.diagnostic(message));
        }
        let mut resumptions = self.resumptions(factor)?;
        let mitigations = self.mitigations(factor, &resumptions)?;
        let is_never_resumed = factor.is_mishap || factor.is_final || factor.is_direct || factor.needs_repair;
        if is_never_resumed {
            resumptions.clear();
        }
        Ok(Handler { number, factor, mitigations, resumptions })
    }

    /// A resumption may start when its guard holds and its cause is gone.
    fn resumptions(&self, factor: &'a Factor) -> Result<Vec<Response<'a>>, Diagnostic> {
        let mut resumptions = Vec::new();
        for mode in &factor.resumptions {
            let cause = self.optional_expression(&mode.cause)?;
            let guard = self.optional_expression(&mode.guard)?;
            let cause_is_gone = cause.map(|cause| not(&cause));
            let may_start = all([guard, cause_is_gone].into_iter().flatten());
            let is_chosen = self.is_chosen(factor, mode, &factor.resumptions, &factor.resumption_parameter());
            resumptions.push(self.response(factor, mode, is_chosen, may_start)?);
        }
        Ok(resumptions)
    }

    /// A mitigation that names no causal factor lasts while the hazard is sensed, or no resumption may start.
    fn mitigations(&self, factor: &'a Factor, resumptions: &[Response]) -> Result<Vec<Response<'a>>, Diagnostic> {
        let conditions = resumptions.iter().map(|resumption| &resumption.condition);
        let may_resume = if resumptions.is_empty() { "true".into() } else { any(conditions) };
        let implied_cause = any([format!("CE_{}", factor.name.text), not(&may_resume)]);
        let mut mitigations = Vec::new();
        for mode in &factor.mitigations {
            let cause = self.optional_expression(&mode.cause)?;
            let guard = self.optional_expression(&mode.guard)?;
            let must_go_on = cause.or(guard).unwrap_or_else(|| implied_cause.clone());
            let is_chosen = self.is_chosen(factor, mode, &factor.mitigations, &factor.mitigation_parameter());
            mitigations.push(self.response(factor, mode, is_chosen, must_go_on)?);
        }
        Ok(mitigations)
    }

    /// Only in the turn-based design does a parameter choose, and only among several options.
    fn is_chosen(&self, factor: &Factor, mode: &Mode, options: &[Mode], parameter: &str) -> String {
        if self.design == Design::TurnBased && options.len() > 1 {
            format!("{parameter}={}", factor.option_constant(mode))
        } else {
            "true".into()
        }
    }

    fn response(
        &self,
        factor: &Factor,
        mode: &'a Mode,
        is_chosen: String,
        condition: String,
    ) -> Result<Response<'a>, Diagnostic> {
        let stem = self.action_stem(factor, mode);
        Ok(Response {
            mode,
            is_chosen,
            safety_mode: target(mode.target_safety_mode.as_ref(), self.safety_modes(), "safety mode")?,
            activity: target(mode.target_activity.as_ref(), self.activities(), "activity")?,
            function: self.assignments(&mode.update)?,
            condition,
            mode_action: format!("{stem}safmod"),
            function_action: format!("{stem}fun"),
            wait_action: format!("{stem}wait"),
            activity_action: activity_action(factor, mode),
        })
    }

    /// Rewards go by action, so no two options may share one. A mode that serves several factors adds their names.
    fn action_stem(&self, factor: &Factor, mode: &Mode) -> String {
        let factors = self.model.factors().iter();
        let users = factors.filter(|user| mode.is_among(&user.mitigations) || mode.is_among(&user.resumptions));
        if users.count() > 1 {
            format!("si_{}{}", factor.name.text, mode.name.text)
        } else {
            format!("si_{}", mode.name.text)
        }
    }
}

/// `kind` says what the gradient's values are, for the error.
fn target(name: Option<&Phrase>, gradient: &Gradient, kind: &str) -> Result<Option<usize>, Diagnostic> {
    name.map(|name| gradient.value_of(name, kind)).transpose()
}

/// It is named after the mode's event if there is one, and after the mode too if other options have that event.
fn activity_action(factor: &Factor, mode: &Mode) -> Option<String> {
    let factor_name = &factor.name.text;
    let mode_name = &mode.name.text;
    let Some(event) = &mode.event else {
        return mode.target_activity.is_some().then(|| format!("s_{factor_name}{mode_name}"));
    };
    let events = factor.mitigations.iter().chain(&factor.resumptions).filter_map(|option| option.event.as_ref());
    let is_shared = events.filter(|other| other.text == event.text).count() > 1;
    let action = format!("s_{factor_name}{}", event.text);
    Some(if is_shared { format!("{action}_{mode_name}") } else { action })
}

impl Handler<'_> {
    /// The factor's.
    pub fn name(&self) -> &str {
        &self.factor.name.text
    }

    pub fn responses(&self) -> impl Iterator<Item = &Response<'_>> {
        self.mitigations.iter().chain(&self.resumptions)
    }

    pub fn detection_action(&self) -> String {
        format!("si_{}act", self.name())
    }

    pub fn mitigated_action(&self) -> String {
        format!("si_{}mit", self.name())
    }

    /// The phase in which a mitigation ends, if it ever does.
    pub fn mitigated_phase(&self) -> Option<&'static str> {
        if self.factor.is_final {
            None
        } else if self.factor.is_direct {
            Some("inact")
        } else {
            Some("mit")
        }
    }

    /// The condition that some mitigation has done all that it does with its safety function.
    pub fn has_switched_on(&self) -> String {
        any(self.mitigations.iter().map(|mitigation| all_hold(&mitigation.function)))
    }

    /// The condition that `resumption` has a safety function to switch off.
    pub fn must_switch_off(&self, resumption: &Response) -> String {
        any(resumption.function.iter().map(|switch_off| self.is_due(switch_off)))
    }

    /// The condition that a variable has a value that one of this factor's mitigations gave it. If another factor's
    /// function has set it to some other value, it is left to that factor.
    fn is_due(&self, switch_off: &Assignment) -> String {
        let mut is_on = Vec::new();
        for switch_on in self.mitigations.iter().flat_map(|mitigation| &mitigation.function) {
            let is_same_variable = switch_on.variable.text == switch_off.variable.text;
            if is_same_variable && plain(&switch_on.value) != plain(&switch_off.value) {
                is_on.push(switch_on.holds());
            }
        }
        if is_on.is_empty() { not(&switch_off.holds()) } else { any(is_on) }
    }
}

impl Response<'_> {
    pub fn function_updates(&self) -> Vec<String> {
        self.function.iter().map(Assignment::update).collect()
    }
}
