//! The checker's states in JSON.

use indexmap::IndexMap;
use serde_json::Value as Json;

use crate::checker::{Space, State, to_json};

/// Variables by name, in the model's order.
pub type Valuation = IndexMap<String, Json>;

pub fn valuation(space: &Space, state: State) -> Valuation {
    let variables = space.model.variables.iter().zip(space.values(state));
    variables.map(|(variable, value)| (variable.name.clone(), to_json(value.into(), variable.ty))).collect()
}

/// The variables that differ between two states, with their values in the second.
pub fn changes(space: &Space, before: State, after: State) -> Valuation {
    let old = space.values(before);
    let new = space.values(after);
    let mut changes = Valuation::new();
    for (index, variable) in space.model.variables.iter().enumerate() {
        if new[index] != old[index] {
            changes.insert(variable.name.clone(), to_json(new[index].into(), variable.ty));
        }
    }
    changes
}
