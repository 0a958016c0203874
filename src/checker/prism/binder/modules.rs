//! Finds the modules that a model has: one of each set of alternatives, and each renamed copy with its base's text.

use super::scope::{Renaming, Scope};
use crate::base::source::{Diagnostic, nearest};
use crate::checker::prism::syntax::{Command, Module, ModuleBody, Name, Variable, refuse_repeats};

/// A module of the model. Its text is to be read under its renaming, which is empty unless it is a copy.
pub struct Instance<'a> {
    pub name: &'a Name,
    pub variables: &'a [Variable],
    pub commands: &'a [Command],
    pub renaming: Renaming<'a>,
}

pub fn instances<'a>(declared: &'a [Module], scope: &mut Scope<'a>) -> Result<Vec<Instance<'a>>, Diagnostic> {
    let mut chosen = Vec::new();
    for module in declared {
        if !module.is_alternative || is_chosen(module, declared, scope)? {
            chosen.push(module);
        }
    }
    refuse_repeats(chosen.iter().map(|module| &module.name))?;
    chosen.iter().map(|module| instance(module, &chosen)).collect()
}

/// Among alternatives with one name, the constant of that name gives the number of the chosen one.
fn is_chosen<'a>(module: &'a Module, declared: &'a [Module], scope: &mut Scope<'a>) -> Result<bool, Diagnostic> {
    let name = &module.name.text;
    let span = module.name.span;
    let alternatives: Vec<_> =
        declared.iter().filter(|other| other.is_alternative && other.name.text == *name).collect();
    let number = scope.bind_name(name, span)?.value.value_without_state(span)?;
    if !(0.0..alternatives.len() as f64).contains(&number) {
        let last = alternatives.len() - 1;
        return Err(Diagnostic::new(span, format!("`{name}` is {number}, but its modules are numbered 0 to {last}")));
    }
    Ok(std::ptr::eq(alternatives[number as usize], module))
}

fn instance<'a>(module: &'a Module, chosen: &[&'a Module]) -> Result<Instance<'a>, Diagnostic> {
    let name = &module.name;
    let (base, renames) = match &module.body {
        ModuleBody::Written { variables, commands } => {
            return Ok(Instance { name, variables, commands, renaming: Renaming::new() });
        }
        ModuleBody::Renamed { base, renames } => (base, renames),
    };
    refuse_repeats(renames.iter().map(|rename| &rename.old))?;
    let renaming: Renaming =
        renames.iter().map(|rename| (rename.old.text.as_str(), rename.new.text.as_str())).collect();

    let base_module = chosen.iter().copied().find(|other| other.name.text == base.text);
    let Some(Module { body: ModuleBody::Written { variables, commands }, .. }) = base_module else {
        let other_names = chosen.iter().map(|other| &other.name.text).filter(|other| **other != base.text);
        let help = nearest(&base.text, other_names);
        return Err(Diagnostic::new(base.span, format!("no module `{}` is written out", base.text)).with_help(help));
    };
    if let Some(kept) = variables.iter().find(|variable| !renaming.contains_key(variable.name.text.as_str())) {
        return Err(Diagnostic::new(name.span, format!("this copy must rename the variable `{}`", kept.name.text)));
    }
    Ok(Instance { name, variables, commands, renaming })
}
