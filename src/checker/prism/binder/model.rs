//! From a model's declarations to a typed model.

use indexmap::IndexSet;

use super::modules::{Instance, instances};
use super::scope::Scope;
use super::system::{self, Actions, Group};
use super::variables::{Variables, bind_variables};
use crate::base::source::Diagnostic;
use crate::checker::prism::model::Rewards;
use crate::checker::prism::syntax::{self, Declarations, Definition, DefinitionCounts, Expr, ExprKind, refuse_repeats};
use crate::checker::prism::{Assignment, Branch, Command, Model, ModelKind, RewardItem, Term, Type};

/// The definitions `in_model_file` are checked even if nothing uses them. Those of property files are not.
pub fn bind_model<'a>(
    declarations: &'a Declarations,
    scope: &mut Scope<'a>,
    kind: ModelKind,
    in_model_file: DefinitionCounts,
) -> Result<Model, Diagnostic> {
    let modules = instances(&declarations.modules, scope)?;
    let Variables { variables, owners, initial, initial_span } = bind_variables(declarations, &modules, scope)?;

    let mut binder = Binder { declarations, scope, owners, actions: Actions::new(), groups: IndexSet::new() };
    let commands = binder.commands(&modules)?;
    let synchronisations =
        system::compose(declarations.system.as_ref(), &modules, &binder.groups, &mut binder.actions)?;
    system::refuse_races(&synchronisations, &commands, &variables)?;

    refuse_repeats(declarations.rewards.iter().filter_map(|rewards| rewards.name.as_ref()))?;
    refuse_repeats(declarations.labels.iter().map(|label| &label.name))?;
    let rewards = declarations.rewards.iter().map(|rewards| binder.rewards(rewards)).collect::<Result<_, _>>()?;
    let labels = binder.labels(&declarations.labels[..in_model_file.labels])?;
    binder.check_constants(&declarations.constants[..in_model_file.constants])?;
    let formulas = binder.boolean_formulas(&declarations.formulas[..in_model_file.formulas])?;
    Ok(Model {
        kind,
        variables,
        initial: (initial, initial_span),
        actions: binder.actions.into_names(),
        commands,
        groups: binder.groups.len(),
        synchronisations,
        rewards,
        labels,
        formulas,
    })
}

struct Binder<'a, 's> {
    declarations: &'a Declarations,
    scope: &'s mut Scope<'a>,
    /// The module that may change each variable. Any may change a global.
    owners: Vec<Option<usize>>,
    actions: Actions<'a>,
    groups: IndexSet<Group>,
}

impl<'a> Binder<'a, '_> {
    /// Sorted by group. A command whose guard is false is dropped, but its group stays, and so blocks its action.
    fn commands(&mut self, modules: &[Instance<'a>]) -> Result<Vec<Command>, Diagnostic> {
        let mut commands = Vec::new();
        for (index, module) in modules.iter().enumerate() {
            self.scope.set_renaming(&module.renaming);
            for command in module.commands {
                commands.push(self.command(command, index)?);
            }
        }
        self.scope.clear_renaming();
        commands.retain(|command| command.guard != Term::FALSE);
        commands.sort_by_key(|command| command.group);
        Ok(commands)
    }

    fn command(&mut self, command: &'a syntax::Command, module: usize) -> Result<Command, Diagnostic> {
        let action = match &command.action {
            Some(name) => self.actions.add(self.scope.renamed(&name.text)),
            None => Model::UNNAMED,
        };
        let (group, _) = self.groups.insert_full(Group { module, action });
        let guard = self.scope.bind_as(Type::Bool, &command.guard)?;
        let mut branches = Vec::new();
        for (index, branch) in command.branches.iter().enumerate() {
            let probability = match &branch.probability {
                Some(expr) => self.probability(expr, &command.branches[..index])?,
                None => Term::Constant(1.0),
            };
            let assignments = self.assignments(&branch.assignments, module)?;
            branches.push(Branch { probability, assignments });
        }
        Ok(Command { group, guard, branches, span: command.span })
    }

    /// The bare name of an evolvable distribution stands for its shares in turn, so the `earlier` branches count.
    fn probability(&mut self, expr: &'a Expr, earlier: &[syntax::Branch]) -> Result<Term, Diagnostic> {
        if let ExprKind::Name(name) = &expr.kind
            && !self.scope.knows(name)
        {
            let used = earlier.iter().filter(|branch| has_probability_named(branch, name)).count();
            let mut shares = self.declarations.constants.iter().filter(|constant| constant.is_share_of(name));
            if let Some(share) = shares.nth(used) {
                return Ok(self.scope.bind_name(&share.name.text, expr.span)?.value);
            }
            if used > 0 {
                return Err(Diagnostic::new(expr.span, format!("`{name}` has only {used} parts")));
            }
        }
        self.scope.bind_weight(expr)
    }

    fn assignments(&mut self, written: &'a [syntax::Assignment], module: usize) -> Result<Vec<Assignment>, Diagnostic> {
        refuse_repeats(written.iter().map(|assignment| &assignment.variable))?;
        let mut assignments = Vec::new();
        for syntax::Assignment { variable: name, value: expr } in written {
            let variable = self.scope.variable(name)?;
            if self.owners[variable.value].is_some_and(|owner| owner != module) {
                let message = format!("`{}` belongs to another module, which alone can change it", name.text);
                return Err(Diagnostic::new(name.span, message));
            }
            let value = self.scope.bind_as(variable.ty, expr)?;
            assignments.push(Assignment { variable: variable.value, value, span: name.span.to(expr.span) });
        }
        Ok(assignments)
    }

    /// Items that can never earn anything are dropped.
    fn rewards(&mut self, declared: &'a syntax::Rewards) -> Result<Rewards, Diagnostic> {
        let mut items = Vec::new();
        let mut warnings = Vec::new();
        for item in &declared.items {
            let guard = self.scope.bind_as(Type::Bool, &item.guard)?;
            let value = self.scope.bind_weight(&item.value)?;
            let action = item.action.as_ref().and_then(|name| self.actions.find(&name.text));
            if let Some(name) = &item.action
                && action.is_none()
            {
                let message = format!("no command has the action `{}`, so this reward is never earned", name.text);
                warnings.push(Diagnostic::new(name.span, message));
            } else if guard != Term::FALSE && value != Term::Constant(0.0) {
                items.push(RewardItem { action, guard, value, span: item.value.span });
            }
        }
        let name = declared.name.as_ref().map(|name| name.text.clone());
        Ok(Rewards { name, items, warnings })
    }

    fn labels(&mut self, definitions: &'a [Definition]) -> Result<Vec<(String, Term)>, Diagnostic> {
        let mut labels = Vec::new();
        for Definition { name, expr } in definitions {
            labels.push((name.text.clone(), self.scope.bind_as(Type::Bool, expr)?));
        }
        Ok(labels)
    }

    /// A constant without a value is an error only where it is used.
    fn check_constants(&mut self, constants: &'a [syntax::Constant]) -> Result<(), Diagnostic> {
        for constant in constants.iter().filter(|constant| constant.value.is_some()) {
            self.scope.bind_name(&constant.name.text, constant.name.span)?;
        }
        Ok(())
    }

    /// Checks all the formulas, and keeps the Boolean ones.
    fn boolean_formulas(&mut self, definitions: &'a [Definition]) -> Result<Vec<(String, Term)>, Diagnostic> {
        let mut formulas = Vec::new();
        for Definition { name, .. } in definitions {
            let formula = self.scope.bind_name(&name.text, name.span)?;
            if formula.ty == Type::Bool {
                formulas.push((name.text.clone(), formula.value));
            }
        }
        Ok(formulas)
    }
}

fn has_probability_named(branch: &syntax::Branch, wanted: &str) -> bool {
    matches!(&branch.probability, Some(Expr { kind: ExprKind::Name(name), .. }) if name == wanted)
}
