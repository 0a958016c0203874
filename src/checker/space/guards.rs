//! Finds the guards that hold in a state without testing each.
//!
//! A conjunct on one variable is worked out beforehand for each of its values, as a bit for each guard.
//! A state picks one row of bits for each variable, and only the guards that survive them all have their
//! other conjuncts evaluated, each distinct one at most once.

use std::collections::HashMap;

use indexmap::IndexSet;

use crate::checker::bits::ones;
use crate::checker::prism::{Evaluation, Term, Variable};

/// The most words in one variable's table.
const MAX_TABLE_WORDS: usize = 1 << 16;
/// A row counts as at least this many words, which limits the values to be worked out when there are few guards.
const MIN_ROW_WORDS: usize = 16;

pub struct GuardIndex<'a> {
    /// A row with the bit of every guard.
    all_guards: Vec<u64>,
    tables: Vec<Table>,
    /// By guard: its conjuncts that are in no table, as indices into `conjuncts`.
    remainders: Vec<Vec<usize>>,
    conjuncts: Vec<&'a Term>,
    /// By conjunct.
    memos: Vec<Memo>,
    /// The number of calls of `find` so far.
    calls: u64,
    /// Scratch space: the guards that the tables allow in the current state.
    candidates: Vec<u64>,
}

/// For each value of a variable, from `low` on, a row with a bit for each guard that can hold with that value.
struct Table {
    variable: usize,
    low: i32,
    rows: Vec<u64>,
}

/// A conjunct's truth, as of the call in which it was last evaluated.
#[derive(Clone, Copy, Default)]
struct Memo {
    call: u64,
    holds: bool,
}

/// A conjunct that reads one variable, with its truth for each value.
struct TruthTable {
    variable: usize,
    truths: Vec<bool>,
}

impl<'a> GuardIndex<'a> {
    pub fn new(variables: &[Variable], guards: impl ExactSizeIterator<Item = &'a Term>) -> Self {
        let all_guards = full_row(guards.len());
        let empty_table =
            |(variable, declared): (usize, &Variable)| Table { variable, low: declared.low, rows: Vec::new() };
        let mut tables: Vec<Table> = variables.iter().enumerate().map(empty_table).collect();
        let mut truth_tables = HashMap::new();
        let mut conjuncts = IndexSet::new();
        let mut remainders = Vec::new();
        for (guard, term) in guards.enumerate() {
            let mut remainder = Vec::new();
            for conjunct in term.conjuncts() {
                let truth_table =
                    truth_tables.entry(conjunct).or_insert_with(|| tabulate(conjunct, variables, all_guards.len()));
                if let Some(TruthTable { variable, truths }) = truth_table {
                    tables[*variable].restrict(guard, truths, &all_guards);
                } else {
                    let (index, _) = conjuncts.insert_full(conjunct);
                    remainder.push(index);
                }
            }
            remainders.push(remainder);
        }
        tables.retain(|table| !table.rows.is_empty());
        Self {
            candidates: all_guards.clone(),
            all_guards,
            tables,
            remainders,
            memos: vec![Memo::default(); conjuncts.len()],
            conjuncts: conjuncts.into_iter().collect(),
            calls: 0,
        }
    }

    /// Fills `holding` with the guards that hold for these values of the variables, in order.
    #[inline]
    pub fn find(&mut self, values: &[i32], holding: &mut Vec<u32>) -> Evaluation<'a, ()> {
        holding.clear();
        self.calls += 1;
        let width = self.all_guards.len();
        self.candidates.copy_from_slice(&self.all_guards);
        for table in &self.tables {
            for (word, allowed) in self.candidates.iter_mut().zip(table.row(values, width)) {
                *word &= allowed;
            }
        }
        'guards: for guard in ones(&self.candidates) {
            for &conjunct in &self.remainders[guard as usize] {
                let memo = &mut self.memos[conjunct];
                if memo.call != self.calls {
                    *memo = Memo { call: self.calls, holds: self.conjuncts[conjunct].holds(values)? };
                }
                if !memo.holds {
                    continue 'guards;
                }
            }
            holding.push(guard);
        }
        Ok(())
    }
}

impl Table {
    /// Clears a guard's bit for the values where one of its conjuncts is false.
    fn restrict(&mut self, guard: usize, truths: &[bool], all_guards: &[u64]) {
        if self.rows.is_empty() {
            self.rows = all_guards.repeat(truths.len());
        }
        for (row, holds) in self.rows.chunks_exact_mut(all_guards.len()).zip(truths) {
            if !holds {
                row[guard / 64] &= !(1 << (guard % 64));
            }
        }
    }

    #[inline]
    fn row(&self, values: &[i32], width: usize) -> &[u64] {
        let row = (values[self.variable] - self.low) as usize;
        &self.rows[row * width..][..width]
    }
}

fn full_row(guard_count: usize) -> Vec<u64> {
    let mut row = vec![0; guard_count.div_ceil(64)];
    for guard in 0..guard_count {
        row[guard / 64] |= 1 << (guard % 64);
    }
    row
}

/// None unless the conjunct reads just one variable, that has few values, and it is defined for all of them.
fn tabulate(conjunct: &Term, variables: &[Variable], row_words: usize) -> Option<TruthTable> {
    let [variable] = conjunct.variables()[..] else { return None };
    let Variable { low, high, .. } = variables[variable];
    let max_rows = MAX_TABLE_WORDS / row_words.max(MIN_ROW_WORDS);
    if high.abs_diff(low) as usize >= max_rows {
        return None;
    }
    let mut values = vec![0; variable + 1];
    let mut truths = Vec::new();
    for value in low..=high {
        values[variable] = value;
        truths.push(conjunct.holds(&values).ok()?);
    }
    Some(TruthTable { variable, truths })
}
