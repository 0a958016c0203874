//! What a reward structure pays in each state and for each choice.

use super::Space;
use super::guards::GuardIndex;
use super::symbols::{Atom, Symbols};
use crate::base::source::Diagnostic;
use crate::checker::graph::{Choice, Edge, EdgeKind, NONE, State};
use crate::checker::prism::{Action, RewardItem};

/// An item's part in the reward of a choice.
pub struct Payment {
    pub choice: Choice,
    /// The kind of the edge whose probability it is paid with, or `NONE` if it is paid for certain.
    pub kind: EdgeKind,
    /// The amount.
    pub atom: Atom,
}

/// An action that a choice may take.
struct ActionShare {
    action: Action,
    /// The kind of the edge whose probability it is taken with, or `NONE` if it is taken for certain.
    kind: EdgeKind,
}

/// A state, with the reward items whose guards hold there.
struct Visit<'a> {
    state: State,
    /// By variable.
    values: &'a [i32],
    all_items: &'a [&'a RewardItem],
    /// Indices into `all_items`.
    holding: &'a [u32],
}

impl Space {
    /// By state: the reward for being there.
    pub fn state_rewards(&self, structure: usize) -> Result<Vec<f64>, Diagnostic> {
        let items: Vec<_> = self.model.rewards[structure].items.iter().filter(|item| item.action.is_none()).collect();
        let mut rewards = Vec::with_capacity(self.graph.state_count() as usize);
        self.for_each_state(&items, |visit| {
            rewards.push(visit.reward(None, &self.parameters)?);
            Ok(())
        })?;
        Ok(rewards)
    }

    /// By choice: the reward of its state and the expected reward of its action.
    pub fn choice_rewards(&self, structure: usize) -> Result<Vec<f64>, Diagnostic> {
        let items: Vec<_> = self.model.rewards[structure].items.iter().collect();
        let mut rewards = Vec::with_capacity(self.graph.choice_count() as usize);
        self.for_each_state(&items, |visit| {
            let state_reward = visit.reward(None, &self.parameters)?;
            for choice in self.graph.choices(visit.state) {
                let mut reward = state_reward;
                for ActionShare { action, kind } in self.action_shares(choice) {
                    reward += self.probability_or_one(kind) * visit.reward(Some(action), &self.parameters)?;
                }
                rewards.push(reward);
            }
            Ok(())
        })?;
        Ok(rewards)
    }

    /// The same rewards as [`Self::choice_rewards`], as sums of atoms, which are added to `symbols`.
    pub fn payments(&self, structure: usize, symbols: &mut Symbols) -> Result<Vec<Payment>, Diagnostic> {
        let items: Vec<_> = self.model.rewards[structure].items.iter().collect();
        let mut payments = Vec::new();
        self.for_each_state(&items, |visit| {
            for choice in self.graph.choices(visit.state) {
                for item in visit.items() {
                    let Some(action) = item.action else {
                        payments.push(Payment { choice, kind: NONE, atom: visit.atom(item, symbols)? });
                        continue;
                    };
                    for share in self.action_shares(choice).filter(|share| share.action == action) {
                        payments.push(Payment { choice, kind: share.kind, atom: visit.atom(item, symbols)? });
                    }
                }
            }
            Ok(())
        })?;
        Ok(payments)
    }

    /// The probability of a kind of edge. For `NONE` it is 1.
    #[inline]
    pub fn probability_or_one(&self, kind: EdgeKind) -> f64 {
        self.probabilities.get(kind as usize).copied().unwrap_or(1.0)
    }

    /// An error is given the state in which it arose.
    fn for_each_state(
        &self,
        items: &[&RewardItem],
        mut on_visit: impl FnMut(&Visit) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let mut guards = GuardIndex::new(&self.model.variables, items.iter().map(|item| &item.guard));
        let mut values = vec![0; self.model.variables.len()];
        let mut holding = Vec::new();
        for state in self.graph.states() {
            self.store.unpack(self.store.packed(state), &mut values);
            guards.find(&values, &mut holding).map_err(|diagnostic| self.model.in_state(diagnostic, &values))?;
            let visit = Visit { state, values: &values, all_items: items, holding: &holding };
            on_visit(&visit).map_err(|diagnostic| self.model.in_state(diagnostic, &values))?;
        }
        Ok(())
    }

    /// A choice mostly has one action.
    /// A chain's choice has those of all its enabled commands, and then each edge is a share.
    #[inline]
    fn action_shares(&self, choice: Choice) -> impl Iterator<Item = ActionShare> {
        let action_of = |edge: &Edge| self.actions[edge.kind as usize];
        let edges = self.graph.edges(choice);
        let is_mixed = edges[1..].iter().any(|edge| action_of(edge) != action_of(&edges[0]));
        let counted = if is_mixed { edges } else { &edges[..1] };
        counted.iter().map(move |edge| {
            let kind = if is_mixed { edge.kind } else { NONE };
            ActionShare { action: action_of(edge), kind }
        })
    }
}

impl Visit<'_> {
    #[inline]
    fn items(&self) -> impl Iterator<Item = &RewardItem> {
        self.holding.iter().map(|index| self.all_items[*index as usize])
    }

    /// The sum of the items for an action, or of those for the state itself. Only the sum must be a valid reward.
    #[inline]
    fn reward(&self, action: Option<Action>, parameters: &[f64]) -> Result<f64, Diagnostic> {
        let mut sum = 0.0;
        // An error points at the last item that is invalid by itself, or else at the first item.
        let mut blamed = None;
        for item in self.items().filter(|item| item.action == action) {
            let value = item.value.value_at(self.values, parameters)?;
            sum += value;
            if blamed.is_none() || !is_valid_reward(value) {
                blamed = Some(item.span);
            }
        }
        match blamed {
            Some(span) if !is_valid_reward(sum) => {
                Err(Diagnostic::new(span, format!("a reward must be finite and not negative, but this comes to {sum}")))
            }
            _ => Ok(sum),
        }
    }

    fn atom(&self, item: &RewardItem, symbols: &mut Symbols) -> Result<Atom, Diagnostic> {
        let typical = item.value.value(self.values)?;
        Ok(symbols.atom(&item.value, self.values, typical))
    }
}

#[inline]
fn is_valid_reward(reward: f64) -> bool {
    (0.0..f64::INFINITY).contains(&reward)
}
