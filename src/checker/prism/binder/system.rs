//! Works out which modules take each action together.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::modules::Instance;
use crate::base::source::{Diagnostic, Span, nearest};
use crate::checker::prism::syntax::{Name, Rename, System};
use crate::checker::prism::{Action, Command, Model, Synchronisation, Variable};

const MAX_SYNCHRONISATIONS: usize = 1_000_000;

/// The names of a model's actions, numbered as they first appear.
pub struct Actions<'a> {
    names: IndexSet<&'a str>,
}

impl<'a> Actions<'a> {
    /// Starts with the empty name, which is [`Model::UNNAMED`].
    pub fn new() -> Self {
        Self { names: IndexSet::from([""]) }
    }

    pub fn add(&mut self, name: &'a str) -> Action {
        let (index, _) = self.names.insert_full(name);
        index as Action
    }

    pub fn find(&self, name: &str) -> Option<Action> {
        self.names.get_index_of(name).map(|index| index as Action)
    }

    fn require(&self, name: &Name) -> Result<Action, Diagnostic> {
        self.find(&name.text).ok_or_else(|| {
            let help = nearest(&name.text, self.names.iter().filter(|known| !known.is_empty()));
            Diagnostic::new(name.span, format!("unknown action `{}`", name.text)).with_help(help)
        })
    }

    pub fn into_names(self) -> Vec<String> {
        self.names.into_iter().map(str::to_owned).collect()
    }
}

/// The commands of one module that have one action.
#[derive(PartialEq, Eq, Hash)]
pub struct Group {
    pub module: usize,
    pub action: Action,
}

/// With no `system`, modules synchronise on the actions that they share. A `system` may add to the `actions`.
pub fn compose<'a>(
    system: Option<&'a System>,
    modules: &[Instance<'a>],
    groups: &IndexSet<Group>,
    actions: &mut Actions<'a>,
) -> Result<Vec<Synchronisation>, Diagnostic> {
    let mut composer = Composer { modules, is_used: vec![false; modules.len()], groups, actions };
    let Some(system) = system else {
        let mut steps = Vec::new();
        for module in 0..modules.len() {
            steps = in_parallel(steps, composer.steps_of_module(module), None)?;
        }
        return Ok(steps);
    };
    let steps = composer.steps_of(system)?;
    if let Some(unused) = composer.is_used.iter().position(|is_used| !is_used) {
        return Err(Diagnostic::new(modules[unused].name.span, "this module is missing from `system ... endsystem`"));
    }
    Ok(steps)
}

struct Composer<'a, 'b> {
    modules: &'b [Instance<'a>],
    /// By module: whether the system has named it so far.
    is_used: Vec<bool>,
    groups: &'b IndexSet<Group>,
    actions: &'b mut Actions<'a>,
}

impl<'a> Composer<'a, '_> {
    /// The ways in which a system can take a step.
    fn steps_of(&mut self, system: &'a System) -> Result<Vec<Synchronisation>, Diagnostic> {
        match system {
            System::Module(name) => {
                let module = self.use_module(name)?;
                Ok(self.steps_of_module(module))
            }
            System::Parallel { parts, actions } => self.steps_of_parallel(parts, actions.as_deref()),
            System::Renamed { inner, renames } => self.steps_of_renamed(inner, renames),
        }
    }

    /// Returns the module's index. Each may be used once.
    fn use_module(&mut self, name: &Name) -> Result<usize, Diagnostic> {
        let Name { text, span } = name;
        let Some(module) = self.modules.iter().position(|module| module.name.text == *text) else {
            let help = nearest(text, self.modules.iter().map(|module| &module.name.text));
            return Err(Diagnostic::new(*span, format!("unknown module `{text}`")).with_help(help));
        };
        if self.is_used[module] {
            return Err(Diagnostic::new(*span, format!("`{text}` is in the system twice")));
        }
        self.is_used[module] = true;
        Ok(module)
    }

    fn steps_of_module(&self, module: usize) -> Vec<Synchronisation> {
        let its_groups = self.groups.iter().enumerate().filter(|(_, group)| group.module == module);
        its_groups.map(|(index, group)| Synchronisation { action: group.action, groups: vec![index] }).collect()
    }

    fn steps_of_parallel(
        &mut self,
        parts: &'a [System],
        listed: Option<&[Name]>,
    ) -> Result<Vec<Synchronisation>, Diagnostic> {
        // The parts come first, since a renaming in one of them can bring in an action that is listed.
        let parts: Vec<_> = parts.iter().map(|part| self.steps_of(part)).collect::<Result<_, _>>()?;
        let listed: Option<HashSet<Action>> = match listed {
            Some(names) => Some(names.iter().map(|name| self.actions.require(name)).collect::<Result<_, _>>()?),
            None => None,
        };
        let mut parts = parts.into_iter();
        let mut steps = parts.next().unwrap_or_default();
        for part in parts {
            steps = in_parallel(steps, part, listed.clone())?;
        }
        Ok(steps)
    }

    /// If an action is renamed twice, the first counts.
    fn steps_of_renamed(
        &mut self,
        inner: &'a System,
        renames: &'a [Rename],
    ) -> Result<Vec<Synchronisation>, Diagnostic> {
        let mut steps = self.steps_of(inner)?;
        let mut new_actions = HashMap::new();
        for rename in renames {
            let old = self.actions.require(&rename.old)?;
            let new = self.actions.add(&rename.new.text);
            new_actions.entry(old).or_insert(new);
        }
        for step in &mut steps {
            if let Some(new) = new_actions.get(&step.action) {
                step.action = *new;
            }
        }
        Ok(steps)
    }
}

/// Both sides take the `listed` actions together, or with no list those that both have. They take any other alone.
fn in_parallel(
    left: Vec<Synchronisation>,
    right: Vec<Synchronisation>,
    listed: Option<HashSet<Action>>,
) -> Result<Vec<Synchronisation>, Diagnostic> {
    let shared = listed.unwrap_or_else(|| shared_actions(&left, &right));
    let is_joint = |step: &Synchronisation| step.action != Model::UNNAMED && shared.contains(&step.action);
    let (joint_on_right, alone_on_right): (Vec<_>, Vec<_>) = right.into_iter().partition(is_joint);
    let mut steps = Vec::new();
    for step in left {
        if is_joint(&step) {
            for partner in joint_on_right.iter().filter(|partner| partner.action == step.action) {
                let groups = [step.groups.as_slice(), partner.groups.as_slice()].concat();
                steps.push(Synchronisation { action: step.action, groups });
            }
        } else {
            steps.push(step);
        }
        if steps.len() > MAX_SYNCHRONISATIONS {
            let message = format!("the modules synchronise in more than {MAX_SYNCHRONISATIONS} ways");
            return Err(Diagnostic::new(Span::default(), message));
        }
    }
    steps.extend(alone_on_right);
    Ok(steps)
}

fn shared_actions(left: &[Synchronisation], right: &[Synchronisation]) -> HashSet<Action> {
    let on_right: HashSet<Action> = right.iter().map(|step| step.action).collect();
    left.iter().map(|step| step.action).filter(|action| on_right.contains(action)).collect()
}

/// Two modules that step together must not both set a global. The `commands` are sorted by group.
pub fn refuse_races(
    synchronisations: &[Synchronisation],
    commands: &[Command],
    variables: &[Variable],
) -> Result<(), Diagnostic> {
    for joint in synchronisations.iter().filter(|joint| joint.groups.len() > 1) {
        // By variable: the group that sets it.
        let mut writers = vec![None; variables.len()];
        for &group in &joint.groups {
            let branches = commands_of(group, commands).iter().flat_map(|command| &command.branches);
            for assignment in branches.flat_map(|branch| &branch.assignments) {
                if writers[assignment.variable].is_some_and(|writer| writer != group) {
                    let name = &variables[assignment.variable].name;
                    let message = format!("another module sets `{name}` on the same action");
                    return Err(Diagnostic::new(assignment.span, message));
                }
                writers[assignment.variable] = Some(group);
            }
        }
    }
    Ok(())
}

fn commands_of(group: usize, commands: &[Command]) -> &[Command] {
    let start = commands.partition_point(|command| command.group < group);
    let end = commands.partition_point(|command| command.group <= group);
    &commands[start..end]
}
