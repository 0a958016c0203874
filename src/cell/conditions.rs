//! The conditions in a cell's file: what programs wait for, and when safeguards are muted or switched.

use super::robots::Robot;
use super::safeguards::Safeguard;
use super::signals::Signals;
use super::wiring::Wiring;
use crate::base::expr::{Term, Type};
use crate::base::source::{Result, Source, Text};

/// Checks them all, and gives them to `wiring`.
pub fn check_conditions(
    source: &Source,
    robots: &[Robot],
    safeguards: &[Safeguard],
    signals: &Signals,
    wiring: &mut Wiring,
) -> Result<()> {
    for (robot, wiring) in robots.iter().zip(&mut wiring.robots) {
        let conditions = robot.program.conditions.iter().map(|text| readable_condition(source, text, signals));
        wiring.conditions = conditions.collect::<Result<_>>()?;
    }
    for (safeguard, wiring) in safeguards.iter().zip(&mut wiring.safeguards) {
        for text in safeguard.command.iter().flat_map(|command| &command.conditions) {
            let term = readable_condition(source, text, signals)?;
            let mut read = term.slots().into_iter().map(|slot| signals.scope.variable(slot));
            if let Some(number) = read.find(|variable| *variable.ty == Type::Number) {
                return Err(source.error_at(text, format!("`{}` is a number, which a table can't read", number.name)));
            }
            wiring.conditions.push(term);
        }
    }
    Ok(())
}

fn readable_condition(source: &Source, text: &Text, signals: &Signals) -> Result<Term> {
    let term = signals.scope.condition_in(source, text)?;
    if let Some(slot) = term.slots().into_iter().find(|slot| !signals.channels[*slot].access.can_read()) {
        let name = signals.scope.variable(slot).name;
        return Err(
            source.error_at(text, format!("`{name}` can't be read here: only sensors and machines' reports can"))
        );
    }
    Ok(term)
}
