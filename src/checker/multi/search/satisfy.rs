//! Decides whether the bounds can be met together.

use super::Search;
use super::mix::Mixed;
use super::sum::Sum;
use crate::checker::bounds::Bounds;
use crate::checker::error::CheckError;
use crate::checker::multi::weighted::Effort;

/// Wide numbers decide whether bounds can be met, unless that turns on less than this share of them.
const CLOSEST_CALL: f64 = 1e-9;

impl Search<'_> {
    /// Whether the bounds can be met. Unless they surely can't, `feasible` is then a mixture for them.
    pub fn satisfy(&mut self) -> Result<Bounds, CheckError> {
        let limits = self.limits();
        let mut effort = Effort::Doubles;
        loop {
            if let Some(known) = self.known.iter().find(|known| self.meets_bounds(known).is_surely_true()) {
                self.feasible = known.clone();
                return Ok(Bounds::TRUE);
            }
            let Mixed { mixture, prices } = self.most_feasible_mixture(&limits);
            self.feasible = mixture;
            let is_met = self.meets_bounds(&self.feasible);
            if is_met.is_surely_true() {
                return Ok(is_met);
            }

            let handicap = if effort == Effort::Doubles { 0.0 } else { CLOSEST_CALL };
            let prices = self.with_handicap(&self.bounded, &prices, handicap);
            let explored = self.explore(&[], &prices, effort)?;
            // A mixture that met every limit would reach their weighted sum too.
            let ceiling = Sum { value: explored.ceiling, size: 0.0 };
            if Sum::of(&prices, &limits).excess_over(ceiling) > 0.0 {
                return Ok(Bounds::FALSE);
            }
            if explored.has_gained {
                continue;
            }
            match effort {
                Effort::Doubles => effort = Effort::Wide { tolerance: CLOSEST_CALL },
                Effort::Wide { .. } => return Ok(Bounds { low: 0.0, value: is_met.value, high: 1.0 }),
            }
        }
    }
}
