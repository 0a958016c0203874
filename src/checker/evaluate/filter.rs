//! Filters: one value from the values in many states.

use super::truths::Truths;
use super::values::Values;
use super::{Evaluator, PrintedValue};
use crate::base::source::Diagnostic;
use crate::checker::bits::Bits;
use crate::checker::bounds::Bounds;
use crate::checker::error::CheckError;
use crate::checker::graph::State;
use crate::checker::prism::{Filter, FilterOp, Op};
use crate::checker::space::Space;

/// The most states that `print` lists.
const MAX_PRINTED: usize = 100_000;

/// The states that a filter selects, with its operand's values there.
pub struct Selection<'a> {
    filter: &'a Filter,
    states: Truths,
    values: Values<'a>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn filter(&mut self, filter: &'a Filter, wanted: &Bits) -> Result<Values<'a>, CheckError> {
        // `print` hands on its operand, which must then be right wherever the filter is read.
        let is_print = matches!(filter.op, FilterOp::Print | FilterOp::PrintAll);
        let mut selection = if is_print { self.select_and_solve_in(filter, wanted)? } else { self.select(filter)? };
        let value = match filter.op {
            FilterOp::ForAll => selection.fold(Op::Implies, Op::And, Bounds::TRUE)?,
            FilterOp::Exists => selection.fold(Op::And, Op::Or, Bounds::FALSE)?,
            FilterOp::Count => selection.fold(Op::And, Op::Add, Bounds::ZERO)?,
            FilterOp::Sum => selection.sum()?,
            FilterOp::Average => selection.average()?,
            FilterOp::Min | FilterOp::Range => selection.extreme(Op::Min)?,
            FilterOp::Max => selection.extreme(Op::Max)?,
            FilterOp::First => selection.first(self.space)?,
            FilterOp::State => selection.only(self.space)?,
            FilterOp::ArgMin => return self.states_with_extreme(selection, Op::Min).map(Values::Truths),
            FilterOp::ArgMax => return self.states_with_extreme(selection, Op::Max).map(Values::Truths),
            FilterOp::Print | FilterOp::PrintAll => {
                self.print(&mut selection)?;
                return Ok(selection.values);
            }
        };
        Ok(Values::Constant(value))
    }

    pub fn select(&mut self, filter: &'a Filter) -> Result<Selection<'a>, CheckError> {
        let nowhere = self.space.graph.nowhere();
        self.select_and_solve_in(filter, &nowhere)
    }

    /// The operand is right in the selected states, and in these others too.
    fn select_and_solve_in(&mut self, filter: &'a Filter, others: &Bits) -> Result<Selection<'a>, CheckError> {
        let states = self.truths(&filter.states)?;
        let values = self.values(&filter.value, &states.possible.or(others))?;
        Ok(Selection { filter, states, values })
    }

    /// The states whose value can't be told from the extreme. If there is just one, it is sure to have it.
    fn states_with_extreme(&mut self, mut selection: Selection, op: Op) -> Result<Truths, CheckError> {
        let extreme = selection.extreme(op)?;
        let truths = self.collect_truths(|state| {
            let is_selected = selection.states.at(state);
            // Outside the selection the operand may have no value, and any will do.
            let value = if is_selected.is_surely_false() { extreme } else { selection.values.at(state)? };
            Ok(is_selected.and(Bounds::combine(Op::Equal)(value, extreme)))
        })?;
        if truths.possible.count() == 1 {
            return Ok(Truths::certain(Bits::clone(&truths.possible)));
        }
        Ok(truths)
    }

    /// Lists the states in the order of their variables' values. `print` leaves out zeros, and `printall` doesn't.
    fn print(&mut self, selection: &mut Selection) -> Result<(), Diagnostic> {
        let filter = selection.filter;
        let mut states: Vec<State> = selection.states.assumed.iter().collect();
        states.sort_by_cached_key(|state| self.space.values(*state));
        for state in states {
            let value = selection.values.at(state)?.value;
            if self.printed.len() == MAX_PRINTED {
                return Err(Diagnostic::new(filter.span, format!("this would print more than {MAX_PRINTED} states")));
            }
            if value != 0.0 || filter.op == FilterOp::PrintAll {
                self.printed.push(PrintedValue { state, value, ty: filter.ty });
            }
        }
        Ok(())
    }
}

impl Selection<'_> {
    /// `op` is `Min` or `Max`.
    pub fn extreme(&mut self, op: Op) -> Result<Bounds, Diagnostic> {
        let mut extreme = extreme_in(&self.states.assumed, &mut self.values, op)?;
        if !self.states.is_certain() {
            let of_sure = extreme_in(&self.states.sure, &mut self.values, op)?.unwrap_or(Bounds::UNKNOWN);
            let of_possible = extreme_in(&self.states.possible, &mut self.values, op)?.unwrap_or(Bounds::UNKNOWN);
            extreme = extreme.map(|extreme| extreme.hull(of_sure).hull(of_possible));
        }
        extreme.ok_or_else(|| self.empty_error())
    }

    /// In each state, `weigh` joins "is selected" with the value. `gather` joins the results, beginning with `start`.
    /// So a state whose selection is in doubt widens the bounds.
    fn fold(&mut self, weigh: Op, gather: Op, start: Bounds) -> Result<Bounds, Diagnostic> {
        let mut result = start;
        for state in self.states.possible.iter() {
            let weighed = Bounds::combine(weigh)(self.states.at(state), self.values.at(state)?);
            result = Bounds::combine(gather)(result, weighed);
        }
        Ok(result)
    }

    fn sum(&mut self) -> Result<Bounds, Diagnostic> {
        self.fold(Op::Multiply, Op::Add, Bounds::ZERO)
    }

    fn average(&mut self) -> Result<Bounds, Diagnostic> {
        let count = self.states.assumed.count();
        if count == 0 {
            return Err(self.empty_error());
        }
        let average = Bounds::combine(Op::Divide)(self.sum()?, Bounds::exact(count.into()));
        Ok(self.unbounded_if_in_doubt(average))
    }

    /// The value in the state whose variables' values come first.
    fn first(&mut self, space: &Space) -> Result<Bounds, Diagnostic> {
        let first = self.states.assumed.iter().min_by_key(|state| space.values(*state));
        let first = first.ok_or_else(|| self.empty_error())?;
        let value = self.values.at(first)?;
        Ok(self.unbounded_if_in_doubt(value))
    }

    fn only(&mut self, space: &Space) -> Result<Bounds, Diagnostic> {
        let count = self.states.assumed.count();
        if count > 1 {
            let message = format!("this filter needs exactly one state, but picks {count}");
            return Err(Diagnostic::new(self.filter.span, message));
        }
        self.first(space)
    }

    /// For a result that is not monotone in the selection, nothing is proven unless the selection is certain.
    fn unbounded_if_in_doubt(&self, bounds: Bounds) -> Bounds {
        if self.states.is_certain() { bounds } else { Bounds { value: bounds.value, ..Bounds::UNKNOWN } }
    }

    fn empty_error(&self) -> Diagnostic {
        Diagnostic::new(self.filter.span, "this filter picks no reachable state")
    }
}

/// None if there are no states.
fn extreme_in(states: &Bits, values: &mut Values, op: Op) -> Result<Option<Bounds>, Diagnostic> {
    let mut extreme = None;
    for state in states.iter() {
        let value = values.at(state)?;
        extreme = match extreme {
            Some(so_far) => Some(Bounds::combine(op)(so_far, value)),
            None => Some(value),
        };
    }
    Ok(extreme)
}
