//! Mutants, which are tables with one fault each, and the proof that such a fault makes no difference.

use std::collections::HashSet;

use super::runtime::{fire, next_row};
use super::table::{Role, Row, Table};
use crate::base::expr::Term;

/// The most states that are looked at before a mutant is taken to differ.
const MAX_STATES: usize = 2_000_000;

/// Another guard or update for one row of a table.
pub struct Mutant {
    pub row: usize,
    /// What was changed, in words.
    pub change: String,
    guard: Term,
    update: Vec<(usize, f64)>,
}

/// For each row: without it, with its guard negated, without each part of its guard, and with each output set
/// otherwise.
pub fn mutants(table: &Table) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for (index, row) in table.rows.iter().enumerate() {
        mutants.extend(guard_mutants(table, index, row));
        mutants.extend(update_mutants(table, index, row));
    }
    tracing::debug!(rows = table.rows.len(), mutants = mutants.len(), "made the mutants");
    mutants
}

fn guard_mutants(table: &Table, index: usize, row: &Row) -> Vec<Mutant> {
    let with_guard = |change: String, guard: Term| Mutant { row: index, change, guard, update: row.update.clone() };
    let mut mutants = vec![
        with_guard("drop the row".into(), Term::Constant(0.0)),
        with_guard("negate the guard".into(), Term::Not(Box::new(row.guard.clone()))),
    ];
    let tests = match &row.guard {
        Term::All(tests) => tests.as_slice(),
        single => std::slice::from_ref(single),
    };
    for (position, test) in tests.iter().enumerate() {
        let names: Vec<&str> = test.slots().into_iter().map(|slot| table.variables.variable(slot).name).collect();
        let mut remaining = tests.to_vec();
        remaining.remove(position);
        mutants.push(with_guard(format!("drop the guard's test of {}", names.join(" and ")), Term::All(remaining)));
    }
    mutants
}

fn update_mutants(table: &Table, index: usize, row: &Row) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for (position, &(slot, value)) in row.update.iter().enumerate() {
        if table.roles[slot] == Role::Phase {
            continue;
        }
        // The first value is the one at rest, and the last the most drastic.
        let last_value = table.value_count(slot) as f64 - 1.0;
        let wrong_value = if value == 0.0 { last_value } else { 0.0 };
        let mut update = row.update.clone();
        update[position] = (slot, wrong_value);
        let variable = table.variables.variable(slot);
        let change =
            format!("set {} to {}, not {}", variable.name, variable.ty.show(wrong_value), variable.ty.show(value));
        mutants.push(Mutant { row: index, change, guard: row.guard.clone(), update });
    }
    mutants
}

impl Mutant {
    pub fn applied_to(&self, original: &Table) -> Table {
        let mut table = original.clone();
        let row = &mut table.rows[self.row];
        row.guard = self.guard.clone();
        row.update = self.update.clone();
        table
    }

    /// Whether the two take the same step at every observation that any inputs can lead the runtime to.
    pub fn is_equivalent_to(&self, original: &Table) -> bool {
        let mutated = self.applied_to(original);
        let inputs: Vec<usize> = original.inputs().collect();
        let mut search = Search::default();
        // The first inputs may be anything too, so they may change at the start even if a row could fire there.
        search.visit(Turn::Cell, original.initial.clone());
        while let Some(State { turn, values }) = search.pending.pop() {
            match turn {
                Turn::Cell => {
                    for &slot in &inputs {
                        search.visit_each_value(&values, slot, original.value_count(slot));
                    }
                    search.visit(Turn::Table, values);
                }
                Turn::Table => {
                    let next = after_one_row(original, &values);
                    if next != after_one_row(&mutated, &values) {
                        return false;
                    }
                    match next {
                        Some(next) => search.visit(Turn::Table, next),
                        None => search.visit(Turn::Cell, values),
                    }
                }
            }
            if search.seen.len() > MAX_STATES {
                return false;
            }
        }
        true
    }
}

/// The values after the next row has fired, if one does.
fn after_one_row(table: &Table, values: &[f64]) -> Option<Vec<f64>> {
    if !table.envelope.holds(values) {
        return None;
    }
    let row = next_row(table, values)?;
    let mut next = values.to_vec();
    fire(&table.rows[row], &mut next);
    Some(next)
}

/// Who moves next. The cell changes any inputs, and then the table fires rows until none is left.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Turn {
    Cell,
    Table,
}

struct State {
    turn: Turn,
    values: Vec<f64>,
}

/// A depth-first search of the states that a runtime can reach.
#[derive(Default)]
struct Search {
    /// The values are kept as bytes here, which can be hashed.
    seen: HashSet<(Vec<u8>, Turn)>,
    pending: Vec<State>,
}

impl Search {
    fn visit(&mut self, turn: Turn, values: Vec<f64>) {
        let bytes = values.iter().map(|value| *value as u8).collect();
        let is_new = self.seen.insert((bytes, turn));
        if is_new {
            self.pending.push(State { turn, values });
        }
    }

    /// Lets the cell give the input in `slot` each of its values.
    fn visit_each_value(&mut self, values: &[f64], slot: usize, value_count: usize) {
        for value in 0..value_count {
            let mut changed = values.to_vec();
            changed[slot] = value as f64;
            self.visit(Turn::Cell, changed);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::base::source::Source;

    #[test]
    fn only_a_fault_that_no_inputs_can_bring_out_is_equivalent() {
        let text = r#"(format: 2, name: "", provenance: (statement: ""), inputs: {"door": Bool, "mat": Bool}, outputs: {"stop": Bool},
            phases: [], envelope: ["!mat | door"], fail_safe: {"stop": "true"}, rows: [
                (event: "", guard: "door & !stop", update: {"stop": "true"}),
                (event: "", guard: "!door & !mat", update: {"stop": "false"})])"#;
        let table = Table::load(&Arc::new(Source::new("", text))).unwrap();
        let all = mutants(&table);
        assert_eq!(all.len(), 10);
        let equivalent = all.iter().filter(|mutant| mutant.is_equivalent_to(&table));
        let changes: Vec<_> = equivalent.map(|mutant| (mutant.row, mutant.change.as_str())).collect();
        // A row that changes nothing doesn't fire, and the mat is pressed with the door shut only outside the envelope.
        assert_eq!(changes, [(0, "drop the guard's test of stop"), (1, "drop the guard's test of mat")]);
    }
}
