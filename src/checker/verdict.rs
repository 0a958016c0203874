//! Whether an answer counts as a pass. Only what is proven does.

use super::answer::{Answer, Value};
use super::bounds::Bounds;
use super::multi::{Best, Tradeoff};
use super::prism::Type;

#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// False for a condition that is false or in doubt, and for a number that could not be computed.
    pub holds: bool,
    /// The value rests on a comparison whose two sides can't be told apart.
    pub is_too_close: bool,
    /// The value has the precision that was asked for.
    pub is_precise: bool,
}

impl Answer {
    /// `precision` is the relative error that the value may have.
    pub fn verdict(&self, precision: f64) -> Verdict {
        let verdict = match &self.value {
            Value::One(bounds, ty) => Verdict::of_value(*bounds, *ty, precision),
            Value::Range { least, greatest, ty } => {
                Verdict::of_value(*least, *ty, precision).and(Verdict::of_value(*greatest, *ty, precision))
            }
            Value::Multi(tradeoff) => Verdict::of_tradeoff(tradeoff, precision),
        };
        if self.is_in_doubt { Verdict { holds: false, is_too_close: true, ..verdict } } else { verdict }
    }
}

impl Verdict {
    fn of_value(bounds: Bounds, ty: Type, precision: f64) -> Self {
        let holds = if ty == Type::Bool { bounds.is_surely_true() } else { !bounds.value.is_nan() };
        // A Boolean or an integer has no rounding error, so only a comparison can leave it open.
        let is_too_close = ty != Type::Double && !bounds.is_exact();
        Self { holds, is_too_close, is_precise: bounds.is_within(precision) }
    }

    fn of_tradeoff(tradeoff: &Tradeoff, precision: f64) -> Self {
        let feasible = Self::of_value(tradeoff.is_feasible, Type::Bool, precision);
        match tradeoff.best {
            Best::None => feasible,
            Best::Optimum(bounds) => {
                let optimum = Self::of_value(bounds, Type::Double, precision);
                Self { holds: feasible.holds && optimum.holds, is_precise: optimum.is_precise, ..feasible }
            }
            Best::Front { gap, .. } => Self { is_precise: gap <= precision, ..feasible },
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            holds: self.holds && other.holds,
            is_too_close: self.is_too_close || other.is_too_close,
            is_precise: self.is_precise && other.is_precise,
        }
    }
}
