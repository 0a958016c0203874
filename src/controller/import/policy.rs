//! Reads a policy in PRISM's explicit format: states (`.sta`), transitions (`.tra`) and labels (`.lab`).
//!
//! Every `&str` here is a slice of one of the files, so that an error can point at it.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::source::{Error, Result, Source};

/// Exports round their probabilities, so one may be a little above 1, and a choice's may not quite add up to 1.
const MAX_PROBABILITY: f64 = 1.000_001;
const SUM_TOLERANCE: f64 = 1e-3;

/// A state's number in the files.
pub type StateId = u64;

pub struct Policy<'a> {
    pub(super) state_file: &'a Source,
    pub(super) transition_file: &'a Source,
    /// The first line of the state file.
    pub(super) header: &'a str,
    /// The names in that line. Each is a column of the states.
    pub(super) variables: Vec<&'a str>,
    /// The states that the policy can reach.
    pub(super) states: BTreeMap<StateId, State<'a>>,
    /// Known only from a label file.
    pub(super) initial: Option<StateId>,
}

pub struct State<'a> {
    /// By column.
    pub values: Vec<&'a str>,
    pub transitions: Vec<Transition<'a>>,
}

pub struct Transition<'a> {
    pub line: &'a str,
    /// Which of the state's nondeterministic choices it belongs to. A Markov chain has only choice 0.
    pub choice: u64,
    pub probability: f64,
    pub target: StateId,
    /// Empty if the file names none.
    pub action: &'a str,
}

impl<'a> Policy<'a> {
    pub fn parse(transition_file: &'a Source, state_file: &'a Source, label_file: Option<&Source>) -> Result<Self> {
        let mut state_lines = content_lines(state_file);
        let header = state_lines.next().unwrap_or(state_file.text());
        let variables = parse_tuple(state_file, header)?;
        let mut policy =
            Self { state_file, transition_file, header, variables, states: BTreeMap::new(), initial: None };
        for line in state_lines {
            policy.read_state(line)?;
        }
        policy.read_transitions()?;
        for state in policy.states.values() {
            policy.check_sums(state)?;
        }
        let initial_states = match label_file {
            Some(file) => policy.initial_states(file)?,
            None => Vec::new(),
        };
        policy.initial = initial_states.first().copied();
        policy.keep_reachable(initial_states);
        Ok(policy)
    }

    pub(super) fn column_of(&self, variable: &str) -> Option<usize> {
        self.variables.iter().position(|name| *name == variable)
    }

    pub(super) fn error_at(&self, transition: &Transition, message: String) -> Error {
        self.transition_file.error_in(transition.line, message)
    }

    /// Reads a line such as `12:(0,true,3)`.
    fn read_state(&mut self, line: &'a str) -> Result<()> {
        let file = self.state_file;
        let StateLine { id, rest, .. } = StateLine::parse(file, line)?;
        let values = parse_tuple(file, rest)?;
        if values.len() != self.variables.len() {
            return Err(file.error_in(line, format!("{} values for {} variables", values.len(), self.variables.len())));
        }
        let earlier = self.states.insert(id, State { values, transitions: Vec::new() });
        if earlier.is_some() {
            return Err(file.error_in(line, format!("state {id} is given twice")));
        }
        Ok(())
    }

    /// The header counts the states, the choices unless it is a Markov chain, and the transitions.
    fn read_transitions(&mut self) -> Result<()> {
        let file = self.transition_file;
        let mut lines = content_lines(file);
        let header = lines.next().unwrap_or(file.text());
        let counts = header.split_whitespace().map(|count| parse_number(file, count)).collect::<Result<Vec<_>>>()?;
        let ([_, expected] | [_, _, expected]) = counts[..] else {
            return Err(file.error_in(header, "expected the numbers of states, choices and transitions"));
        };
        let has_choices = counts.len() == 3;
        let mut found = 0;
        for line in lines {
            self.read_transition(line, has_choices)?;
            found += 1;
        }
        if found != expected {
            let message = format!("the header promises {expected} transitions, but the file has {found}");
            return Err(file.error_in(header, message));
        }
        Ok(())
    }

    /// A Markov chain has `source target probability [action]`. A decision process has a choice after the source.
    fn read_transition(&mut self, line: &'a str, has_choices: bool) -> Result<()> {
        let file = self.transition_file;
        let fields: Vec<&str> = line.split_whitespace().collect();
        let target_field = if has_choices { 2 } else { 1 };
        let Some([target, probability] | [target, probability, _]) = fields.get(target_field..) else {
            return Err(file.error_in(line, "expected a source, a target, a probability and perhaps an action"));
        };
        let source = self.known_state(file, fields[0])?;
        let target = self.known_state(file, target)?;
        let probability = parse_probability(file, probability)?;
        let choice = if has_choices { parse_number(file, fields[1])? } else { 0 };
        let action = fields.get(target_field + 2).copied().unwrap_or_default();
        if probability > 0.0
            && let Some(state) = self.states.get_mut(&source)
        {
            state.transitions.push(Transition { line, choice, probability, target, action });
        }
        Ok(())
    }

    /// Refuses a state with a choice whose probabilities don't add up to 1.
    fn check_sums(&self, state: &State) -> Result<()> {
        struct Choice<'a> {
            first: &'a Transition<'a>,
            sum: f64,
        }
        let mut choices = BTreeMap::new();
        for transition in &state.transitions {
            let choice = choices.entry(transition.choice).or_insert(Choice { first: transition, sum: 0.0 });
            choice.sum += transition.probability;
        }
        for Choice { first, sum } in choices.into_values() {
            if (sum - 1.0).abs() > SUM_TOLERANCE {
                return Err(self.error_at(first, format!("the probabilities of this choice add up to {sum}, not 1")));
            }
        }
        Ok(())
    }

    /// A label file's header numbers the labels, as in `0="init" 1="deadlock"`. Each later line lists a state's labels.
    fn initial_states(&self, label_file: &Source) -> Result<Vec<StateId>> {
        let mut lines = content_lines(label_file);
        let header = lines.next().unwrap_or_default();
        let init_label = header.split_whitespace().find_map(|label| label.strip_suffix("=\"init\""));
        let mut initial = Vec::new();
        for line in lines {
            let StateLine { id_text, rest: labels, .. } = StateLine::parse(label_file, line)?;
            if labels.split_whitespace().any(|label| Some(label) == init_label) {
                initial.push(self.known_state(label_file, id_text)?);
            }
        }
        Ok(initial)
    }

    /// Reads the number of a state that the state file has.
    fn known_state(&self, file: &Source, text: &str) -> Result<StateId> {
        let id = parse_number(file, text)?;
        if !self.states.contains_key(&id) {
            return Err(file.error_in(text, format!("state {id} is not in {}", self.state_file.name())));
        }
        Ok(id)
    }

    /// Without initial states, every state with a transition counts as reachable.
    fn keep_reachable(&mut self, initial_states: Vec<StateId>) {
        let mut pending = initial_states;
        if pending.is_empty() {
            let with_transitions = self.states.iter().filter(|(_, state)| !state.transitions.is_empty());
            pending = with_transitions.map(|(&id, _)| id).collect();
        }
        let mut reached = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(self.states[&id].transitions.iter().map(|transition| transition.target));
            }
        }
        self.states.retain(|id, _| reached.contains(id));
    }
}

/// A line about one state: `12:rest`.
struct StateLine<'a> {
    id: StateId,
    id_text: &'a str,
    rest: &'a str,
}

impl<'a> StateLine<'a> {
    fn parse(file: &Source, line: &'a str) -> Result<Self> {
        let Some((id_text, rest)) = line.split_once(':') else {
            return Err(file.error_in(line, "expected a state's number and `:`"));
        };
        Ok(Self { id: parse_number(file, id_text)?, id_text, rest })
    }
}

/// The lines that are neither blank nor comments.
fn content_lines(file: &Source) -> impl Iterator<Item = &str> {
    file.text().lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn parse_tuple<'a>(file: &Source, text: &'a str) -> Result<Vec<&'a str>> {
    let Some(inner) = text.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else {
        return Err(file.error_in(text, "expected a list in brackets, such as `(a,b)`"));
    };
    Ok(inner.split(',').map(str::trim).collect())
}

fn parse_number(file: &Source, text: &str) -> Result<u64> {
    text.trim().parse().map_err(|_| file.error_in(text, format!("expected a whole number, but found `{text}`")))
}

fn parse_probability(file: &Source, text: &str) -> Result<f64> {
    match text.parse::<f64>() {
        Ok(probability) if (0.0..=MAX_PROBABILITY).contains(&probability) => Ok(probability),
        _ => Err(file.error_in(text, format!("`{text}` is not a probability"))),
    }
}
