//! Where the risk gradient lets a mitigation or a resumption take the safety mode and the machines' activities.

use super::generator::{Design, Generator};
use super::handler::{Handler, Response};
use super::logic::{Case, all, any, assign, first_of, is_among};
use crate::synthesis::risk::control_loop::Actor;
use crate::synthesis::risk::gradient::Gradient;

/// A mitigation's switch of one variable.
pub struct Switch {
    /// The condition that the value changes: it is another than the target, and no safer.
    pub is_due: String,
    variable: String,
    pub target: String,
    /// The condition that the value is safer than the target.
    is_safer: String,
}

impl Switch {
    fn new(variable: &str, gradient: &Gradient, target: usize) -> Self {
        let mut safer = Vec::new();
        let mut no_safer = Vec::new();
        for value in gradient.values().filter(|value| *value != target) {
            if gradient.reduction(value, target) < 0.0 {
                safer.push(gradient.name(value));
            } else {
                no_safer.push(gradient.name(value));
            }
        }
        let target = gradient.name(target).to_owned();
        let is_due = if safer.is_empty() { format!("{variable}!={target}") } else { is_among(variable, no_safer) };
        Self { is_due, variable: variable.into(), target, is_safer: is_among(variable, safer) }
    }

    /// An update for any state: it never leaves a safer value.
    pub fn update(&self) -> String {
        let stay = Case { condition: self.is_safer.clone(), value: self.variable.clone() };
        assign(&self.variable, &first_of(vec![stay], &self.target))
    }
}

/// A value that another factor's mitigation asks for. While that applies, a resumption may go to none that is riskier.
struct Limit {
    value: usize,
    applies: String,
}

/// How long a factor sets limits, from its detection on.
#[derive(Clone, Copy)]
enum LimitsLast {
    UntilResuming,
    UntilInactive,
}

impl Generator<'_> {
    pub fn mode_switch(&self, mitigation: &Response) -> Option<Switch> {
        mitigation.safety_mode.map(|target| Switch::new("safmod", self.safety_modes(), target))
    }

    /// A machine that doesn't have the target activity carries on.
    pub fn activity_switch(&self, mitigation: &Response, machine: &Actor) -> Option<Switch> {
        let target = target_activity(mitigation, machine)?;
        Some(Switch::new(&machine.variable, self.activities(), target))
    }

    /// The updates of the step in which a resumption releases the safety mode, and its factor enters `res`.
    pub fn mode_release(&self, handlers: &[Handler], handler: &Handler, resumption: &Response) -> Vec<String> {
        let mut updates = Vec::new();
        if let Some(target) = resumption.safety_mode {
            // A factor in `res` has had its turn at the safety mode. If it still sets a limit, as in Yap, two factors
            // that resume together each keep the other's limit, and nothing ever lifts it.
            let is_strict = self.model.settings.strict_resumption;
            let duration = if is_strict { LimitsLast::UntilResuming } else { LimitsLast::UntilInactive };
            let gradient = self.safety_modes();
            let limits = self.limits(handlers, handler, gradient, duration, |option| option.safety_mode);
            updates.push(assign("safmod", &safest(gradient, target, limits)));
        }
        updates.push(assign(&handler.factor.phase_variable(), "res"));
        updates
    }

    /// The update of a machine's activity. One that doesn't have the target activity takes the riskiest of its own
    /// that is no riskier.
    pub fn resumed_activity(
        &self,
        handlers: &[Handler],
        handler: &Handler,
        resumption: &Response,
        machine: &Actor,
    ) -> Option<String> {
        let gradient = self.activities();
        let wanted = resumption.activity?;
        let allowed =
            machine.activities.iter().copied().filter(|activity| gradient.reduction(wanted, *activity) >= 0.0);
        let target = allowed.max_by_key(|activity| (*activity == wanted, gradient.rank(*activity)))?;
        let target_of = |option: &Response| target_activity(option, machine);
        let limits = self.limits(handlers, handler, gradient, LimitsLast::UntilInactive, target_of);
        Some(assign(&machine.variable, &safest(gradient, target, limits)))
    }

    /// What the mitigations of the factors other than the `resuming` one ask for.
    fn limits(
        &self,
        handlers: &[Handler],
        resuming: &Handler,
        gradient: &Gradient,
        duration: LimitsLast,
        target_of: impl Fn(&Response) -> Option<usize>,
    ) -> Vec<Limit> {
        let knows_choices = self.model.settings.strict_resumption && self.design == Design::TurnBased;
        let mut limits = Vec::new();
        for other in handlers.iter().filter(|other| other.number != resuming.number && !other.factor.is_mishap) {
            let phase = other.factor.phase_variable();
            let applies = match duration {
                LimitsLast::UntilResuming => format!("{phase}!=inact & {phase}<=mit"),
                LimitsLast::UntilInactive => format!("{phase}!=inact"),
            };
            if knows_choices {
                for option in &other.mitigations {
                    if let Some(value) = target_of(option) {
                        limits.push(Limit { value, applies: all([&applies, &option.is_chosen]) });
                    }
                }
            } else if let Some(value) = mildest_target(other, gradient, &target_of) {
                limits.push(Limit { value, applies });
            }
        }
        limits
    }
}

fn target_activity(option: &Response, machine: &Actor) -> Option<usize> {
    option.activity.filter(|activity| machine.activities.contains(activity))
}

/// The riskiest value that a handler's mitigations go to. None if one of them has no target, and so asks for nothing.
fn mildest_target(
    handler: &Handler,
    gradient: &Gradient,
    target_of: impl Fn(&Response) -> Option<usize>,
) -> Option<usize> {
    let targets: Vec<usize> = handler.mitigations.iter().map(target_of).collect::<Option<_>>()?;
    targets.into_iter().max_by_key(|target| gradient.rank(*target))
}

/// The safest of `target` and the limits that apply. Among equals, the target wins, and then the first declared.
fn safest(gradient: &Gradient, target: usize, mut limits: Vec<Limit>) -> String {
    limits.retain(|limit| gradient.reduction(target, limit.value) > 0.0);
    limits.sort_by_key(|limit| (gradient.rank(limit.value), limit.value));
    let mut cases = Vec::new();
    for alike in limits.chunk_by(|one, next| one.value == next.value) {
        let condition = any(alike.iter().map(|limit| &limit.applies));
        cases.push(Case { condition, value: gradient.name(alike[0].value).to_owned() });
    }
    first_of(cases, gradient.name(target))
}
