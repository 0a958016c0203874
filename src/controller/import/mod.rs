//! Turns a policy of a model checker into a table, by projecting it onto what a controller can observe.
//!
//! A policy chooses by the whole state of a model, and a table only by an observation, which many states may share.
//! So the import lists the controller's steps in each state, and then chooses a step for each observation that all its
//! states allow. Where there is none, the policy needs ground truth and is refused.

mod choice;
mod options;
mod policy;
mod projection;
#[cfg(test)]
mod tests;
mod turns;

use std::path::Path;
use std::sync::Arc;

pub use options::ImportOptions;
pub use policy::Policy;

use self::choice::choose_reactions;
use self::projection::Projection;
use self::turns::find_turns;
use super::draft::Draft;
use super::heading::Heading;
use super::table::Table;
use crate::base::source::{Result, Source};

/// A new table, with figures on how it was made.
pub struct Imported {
    /// The table as RON.
    pub table: String,
    /// The states that the policy can reach.
    pub states: usize,
    /// Observations in the envelope.
    pub envelope: usize,
    /// Observations in which the controller has a turn.
    pub observations: usize,
    /// Observations in which more than one step could come next.
    pub ties: usize,
    /// The policy's variables that the table doesn't use.
    pub hidden: Vec<String>,
    /// What errors call the policy.
    policy_name: String,
}

pub fn import(policy: &Policy, options: &ImportOptions) -> Result<Imported> {
    let policy_name = policy.transition_file.name();
    let _span = tracing::info_span!("import", policy = policy_name).entered();
    let projection = Projection::new(policy, options)?;
    let turns = find_turns(&projection)?;
    let choices = choose_reactions(&projection, &turns)?;
    tracing::info!(states = policy.states.len(), envelope = choices.reactions.len(), ties = choices.ties, "projected");

    let draft = Draft {
        variables: projection.variables.clone(),
        initial: projection.initial_observation(),
        reactions: choices.reactions,
        is_closed: false,
    };
    Ok(Imported {
        table: heading(policy, options).with(&draft.to_ron()),
        states: policy.states.len(),
        envelope: draft.reactions.len(),
        observations: turns.len(),
        ties: choices.ties,
        hidden: projection.hidden_columns().map(|column| policy.variables[column].to_owned()).collect(),
        policy_name: policy_name.to_owned(),
    })
}

impl Imported {
    /// Reads the new table back, with all the checks that a table's file gets.
    pub fn load(&self) -> Result<Table> {
        let source = Source::new(format!("the table from {}", self.policy_name), &self.table);
        Table::load(&Arc::new(source))
    }
}

fn heading(policy: &Policy, options: &ImportOptions) -> Heading {
    let name_and_hash = |file: &Source| {
        let name = Path::new(file.name()).file_name().unwrap_or_default();
        (name.to_string_lossy().into_owned(), file.sha256())
    };
    Heading {
        name: options.name.into(),
        statement: format!(
            "Imported from a policy, not synthesised or verified by cobotwin. Where several steps could come next, \
             a detection goes first, then the factor that is later in this list: {}.",
            options.phases.join(", ")
        ),
        files: vec![name_and_hash(policy.transition_file), name_and_hash(policy.state_file)],
        ..Heading::default()
    }
}
