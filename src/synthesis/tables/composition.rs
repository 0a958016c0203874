//! Puts a table in the place of a model's controller, with the runtime's order of firing.
//!
//! In the controller's turn, and inside the envelope, the first row whose guard holds and whose update changes
//! something fires. Nothing else moves until no row does. The table is read from its text, as the twin reads it.

use super::interface::Interface;
use super::reactions::action_of;
use crate::base::expr::{self, BinaryOp};
use crate::base::source::{Result, Span};
use crate::checker::prism::{
    Action, Assignment, Branch, Command, Formula, Model, Op, Path, Property, Question, Synchronisation, Term, Type,
};
use crate::controller::{Role, Table};

/// What every table must meet, in the order of the properties that [`compose`] returns.
pub const CHECKS: [&str; 3] = ["starts as the model does", "stays in its envelope", "settles within a tick"];

/// Changes the model, and returns the properties of [`CHECKS`]. `firings` is how many rows can fire in a tick.
pub fn compose(model: &mut Model, interface: &Interface, table: &Table, firings: u64) -> Result<[Property; 3]> {
    let table = TableInModel::new(table, interface)?;
    let has_turn = &interface.has_turn;
    let envelope = table.envelope();
    let can_fire = table.firing_conditions();
    // The envelope comes last, as it is the costliest to evaluate.
    let is_firing = apply(Op::And, [has_turn.clone(), apply(Op::Or, can_fire.clone()), envelope.clone()]);
    let is_settled = apply(Op::Not, [is_firing]);

    remove_controller(model, interface);
    for command in &mut model.commands {
        command.guard = apply(Op::And, [command.guard.clone(), is_settled.clone()]);
    }
    for (index, row) in table.table.rows.iter().enumerate() {
        let mut guard = vec![has_turn.clone(), can_fire[index].clone()];
        guard.extend(can_fire[..index].iter().map(|earlier| earlier.negated(Span::default())));
        guard.push(envelope.clone());
        // With the model's own action, a row earns that action's rewards.
        let action = interface.controller_action(model, action_of(&row.event)).unwrap_or(Model::UNNAMED);
        add_command(model, action, apply(Op::And, guard), table.assignments(&row.update));
    }
    if !interface.handover.is_empty() {
        let guard = apply(Op::And, [has_turn.clone(), is_settled.clone()]);
        add_command(model, interface.idle, guard, interface.handover.clone());
    }

    let starts_as_model = Formula::State(table.initial_condition());
    let stays_in_envelope = always(Formula::State(apply(Op::Implies, [interface.is_running.clone(), envelope])));
    let settles = always(surely_within(firings, Formula::State(is_settled)));
    Ok([starts_as_model, stays_in_envelope, settles].map(as_property))
}

fn remove_controller(model: &mut Model, interface: &Interface) {
    let mut removed_groups = Vec::new();
    for removed in model.synchronisations.extract_if(.., |synchronisation| interface.controls(synchronisation.action)) {
        removed_groups.extend(removed.groups);
    }
    model.commands.retain(|command| !removed_groups.contains(&command.group));
}

/// The command synchronises with no other.
fn add_command(model: &mut Model, action: Action, guard: Term, assignments: Vec<Assignment>) {
    let group = model.groups;
    model.groups += 1;
    let branches = vec![Branch { probability: Term::Constant(1.0), assignments }];
    model.commands.push(Command { group, guard, branches, span: Span::default() });
    model.synchronisations.push(Synchronisation { action, groups: vec![group] });
}

/// Says what a table says, in terms of the model's variables.
struct TableInModel<'a> {
    table: &'a Table,
    /// By the table's slot: the model's variable.
    variables: Vec<usize>,
}

impl<'a> TableInModel<'a> {
    fn new(table: &'a Table, interface: &Interface) -> Result<Self> {
        let mut variables = Vec::new();
        for variable in table.variables.variables() {
            let port = interface.ports.iter().position(|port| port.name == variable.name && port.ty == *variable.ty);
            let Some(port) = port else {
                return Err(
                    table.error_about(variable.slot, |name| format!("the model has no signal or phase `{name}`"))
                );
            };
            variables.push(interface.variables[port]);
        }
        Ok(Self { table, variables })
    }

    fn envelope(&self) -> Term {
        self.translate(&self.table.envelope)
    }

    /// For each row, the condition that its guard holds and that its update changes something.
    fn firing_conditions(&self) -> Vec<Term> {
        let mut conditions = Vec::new();
        for row in &self.table.rows {
            let changes = row.update.iter().map(|&(slot, value)| self.compare(slot, Op::Unequal, value));
            conditions.push(apply(Op::And, [self.translate(&row.guard), apply(Op::Or, changes)]));
        }
        conditions
    }

    /// The condition that the outputs and the phases have the values that the table starts with.
    fn initial_condition(&self) -> Term {
        let slots = self.table.slots(Role::Output).chain(self.table.slots(Role::Phase));
        apply(Op::And, slots.map(|slot| self.compare(slot, Op::Equal, self.table.initial[slot])))
    }

    fn assignments(&self, update: &[(usize, f64)]) -> Vec<Assignment> {
        let assignments = update.iter().map(|&(slot, value)| Assignment {
            variable: self.variables[slot],
            value: Term::Constant(value),
            span: Span::default(),
        });
        assignments.collect()
    }

    fn compare(&self, slot: usize, op: Op, value: f64) -> Term {
        Term::comparison(self.variables[slot], op, value)
    }

    fn translate(&self, term: &expr::Term) -> Term {
        match term {
            expr::Term::Constant(value) => Term::Constant(*value),
            expr::Term::Variable(slot) => Term::Variable(self.variables[*slot]),
            expr::Term::Is(slot, value) => self.compare(*slot, Op::Equal, *value),
            expr::Term::Not(inner) => apply(Op::Not, [self.translate(inner)]),
            expr::Term::All(terms) => apply(Op::And, terms.iter().map(|term| self.translate(term))),
            expr::Term::Any(terms) => apply(Op::Or, terms.iter().map(|term| self.translate(term))),
            expr::Term::Binary(op, left, right) => apply(operator(op), [self.translate(left), self.translate(right)]),
        }
    }
}

fn operator(op: &BinaryOp) -> Op {
    match op {
        BinaryOp::Implies => Op::Implies,
        BinaryOp::Iff | BinaryOp::Equal => Op::Equal,
        BinaryOp::Xor | BinaryOp::NotEqual => Op::Unequal,
        BinaryOp::Less => Op::Less,
        BinaryOp::LessOrEqual => Op::AtMost,
        BinaryOp::Greater => Op::Greater,
        BinaryOp::GreaterOrEqual => Op::AtLeast,
        BinaryOp::Add => Op::Add,
        BinaryOp::Subtract => Op::Subtract,
        BinaryOp::Multiply => Op::Multiply,
        BinaryOp::Divide => Op::Divide,
    }
}

fn apply(op: Op, operands: impl IntoIterator<Item = Term>) -> Term {
    Term::apply(op, operands.into_iter().collect(), Span::default())
}

/// `A [ G condition ]`: no path reaches a state in which it is false.
fn always(condition: Formula) -> Formula {
    let stay = Formula::State(Term::TRUE);
    let breaks_it = Path { stay, goal: condition.negated(), from: 0, to: None, is_negated: false };
    Formula::Exists(Box::new(breaks_it)).negated()
}

/// `A [ F<=steps goal ]`: no path goes that many steps without reaching it.
fn surely_within(steps: u64, goal: Formula) -> Formula {
    let stay = Formula::State(Term::TRUE);
    let misses_it = Path { stay, goal, from: 0, to: Some(steps), is_negated: true };
    Formula::Exists(Box::new(misses_it)).negated()
}

fn as_property(check: Formula) -> Property {
    Property { name: None, span: Span::default(), question: Question::Value(check, Type::Bool), rewards: Vec::new() }
}
