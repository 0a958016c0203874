//! Loads a generated model once, so that its errors are reported at the lines they came from.

use super::generated::Generated;
use super::tokens::tokens;
use crate::base::source::{Result, Source};
use crate::checker::prism::{Program, with_deep_stack};
use crate::synthesis::risk::syntax::offset_in;

/// Of a distribution with more parts, the rest get no value here.
const MAX_PARTS: u16 = 1000;

/// A constant without a value, and one to try it with.
pub struct Parameter {
    pub name: String,
    value: String,
    /// No range is declared, so the value may be one that the model was never meant for.
    is_guess: bool,
}

impl Parameter {
    fn in_range(name: &str, value: &str) -> Self {
        Self { name: name.into(), value: value.into(), is_guess: false }
    }

    fn guessed(name: &str, value: &str) -> Self {
        Self { name: name.into(), value: value.into(), is_guess: true }
    }

    fn setting(&self) -> String {
        format!("{}={}", self.name, self.value)
    }
}

/// Checks the syntax, names and types of the model and its properties. What may be due only to a guessed value is no
/// error, and is returned as a warning. `template_start` is the template's position among the sources.
pub fn try_out(generated: &Generated, parameters: &[Parameter], template_start: usize) -> Result<Option<String>> {
    let load_error = with_deep_stack(|| {
        let mut program = Program::parse(generated.source()).map_err(|error| generated.relocate(error))?;
        let properties: Vec<_> = program.add_properties(generated.properties_source())?.collect();
        Ok(instantiate(&mut program, parameters, &properties).err())
    })?;
    let Some(error) = load_error else { return Ok(None) };

    let guesses: Vec<_> = parameters.iter().filter(|parameter| parameter.is_guess).map(Parameter::setting).collect();
    let is_in_risk_model = generated.at_origin(&error).is_some_and(|origin| origin.span.start < template_start);
    let error = generated.relocate(error);
    if guesses.is_empty() || is_in_risk_model {
        return Err(error);
    }
    Ok(Some(format!("with {}, the model doesn't load: {error}", guesses.join(", "))))
}

fn instantiate(program: &mut Program, parameters: &[Parameter], properties: &[usize]) -> Result<()> {
    for parameter in parameters {
        program.set_constants(Source::new("a parameter's lowest value", parameter.setting()))?;
    }
    program.instantiate(None, properties)?;
    Ok(())
}

/// In the order of their first declarations.
pub fn parameters(model: &str) -> Vec<Parameter> {
    let tokens = tokens(model);
    let mut parameters: Vec<Parameter> = Vec::new();
    for first in 0..tokens.len() {
        for parameter in declared_at(&tokens[first..], model) {
            if parameters.iter().all(|earlier| earlier.name != parameter.name) {
                parameters.push(parameter);
            }
        }
    }
    parameters
}

/// The parameters that are declared at the start of these tokens, which are slices of `model`.
fn declared_at(tokens: &[&str], model: &str) -> Vec<Parameter> {
    match *tokens {
        ["evolve", "int" | "double", name, bracket @ "[", ..] | ["evolve", "const", _, name, bracket @ "[", ..] => {
            let after_bracket = &model[offset_in(model, bracket) + 1..];
            let lowest = after_bracket.split("..").next().unwrap_or_default();
            vec![Parameter::in_range(name, lowest)]
        }
        ["evolve", "distribution", name, "[", count, "]", ..] => {
            let parts = count.parse::<u16>().unwrap_or(0).min(MAX_PARTS);
            let equal_share = format!("1/{count}");
            (1..=parts).map(|part| Parameter::in_range(&format!("{name}{part}"), &equal_share)).collect()
        }
        ["evolve", "module", name, ..] => vec![Parameter::in_range(name, "0")],
        ["evolve" | "const", "bool", name, ";", ..] => vec![Parameter::in_range(name, "true")],
        ["const", "double", name, ";", ..] => vec![Parameter::guessed(name, "0.5")],
        ["const", "int", name, ";", ..] | ["const", name, ";", ..] => vec![Parameter::guessed(name, "1")],
        _ => Vec::new(),
    }
}
