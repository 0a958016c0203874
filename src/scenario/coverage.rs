//! The situations that a campaign should meet.

use serde::Deserialize;

use crate::base::expr::Scope;
use crate::base::source::{Result, Source, Text, nearest};
use crate::monitor::mtl::Formula;

const MAX_SITUATIONS: usize = 10_000;

/// Every combination of one condition from each axis.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Group {
    name: Text,
    axes: Vec<Axis>,
}

#[derive(Deserialize)]
enum Axis {
    /// `signal=value` for each value of a signal.
    Values(Text),
    Conditions(Vec<Text>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Exclusion {
    /// Whole situations, or conditions that exclude every situation with them in it.
    situations: Vec<Text>,
    reason: String,
}

#[derive(Clone, Debug)]
pub struct Situation {
    pub group: String,
    /// Its conditions, joined by ` & `.
    pub name: String,
    /// The situation is met if this holds at any time in a run.
    pub formula: Formula,
    /// Each condition by itself, and where the last starts in `name`.
    pub parts: Vec<Formula>,
    pub last_part: usize,
    /// Why it can't occur.
    pub excluded: Option<String>,
}

pub(super) fn situations(
    source: &Source,
    groups: &[Group],
    exclusions: &[Exclusion],
    scope: &Scope,
) -> Result<Vec<Situation>> {
    let mut situations = Vec::new();
    // All that an exclusion may name.
    let mut known = Vec::new();
    for group in groups {
        let mut combinations = vec![Vec::new()];
        for axis in &group.axes {
            let conditions = axis.conditions(source, scope)?;
            if situations.len() + combinations.len() * conditions.len() > MAX_SITUATIONS {
                return Err(source.error_at(&group.name, format!("there are more than {MAX_SITUATIONS} situations")));
            }
            combinations = each_with_each(&combinations, &conditions);
            known.extend(conditions);
        }
        if combinations.first().is_none_or(Vec::is_empty) {
            return Err(source.error_at(&group.name, "this group has no situations"));
        }
        for conditions in combinations {
            let situation = Situation::new(source, group, &conditions, exclusions, scope)?;
            known.push(situation.name.clone());
            situations.push(situation);
        }
    }
    for exclusion in exclusions {
        exclusion.check(source, &known)?;
    }
    Ok(situations)
}

fn each_with_each(combinations: &[Vec<String>], conditions: &[String]) -> Vec<Vec<String>> {
    let mut longer = Vec::new();
    for combination in combinations {
        for condition in conditions {
            longer.push(combination.iter().chain([condition]).cloned().collect());
        }
    }
    longer
}

impl Situation {
    /// There is at least one condition.
    fn new(
        source: &Source,
        group: &Group,
        conditions: &[String],
        exclusions: &[Exclusion],
        scope: &Scope,
    ) -> Result<Self> {
        let name = conditions.join(" & ");
        let names_it = |text: &Text| **text == name || conditions.contains(text);
        let exclusion = exclusions.iter().find(|exclusion| exclusion.situations.iter().any(names_it));
        let compile = |text: &String| {
            Formula::compile(text, scope).map_err(|diagnostic| source.error_at(&group.name, diagnostic.message))
        };
        Ok(Self {
            group: group.name.to_string(),
            formula: compile(&format!("({})", conditions.join(") & (")))?,
            parts: conditions.iter().map(compile).collect::<Result<_>>()?,
            last_part: name.len() - conditions[conditions.len() - 1].len(),
            excluded: exclusion.map(|exclusion| exclusion.reason.clone()),
            name,
        })
    }
}

impl Exclusion {
    fn check(&self, source: &Source, known: &[String]) -> Result<()> {
        for text in &self.situations {
            if !known.contains(text) {
                let error = source.error_at(text, format!("`{text}` is in no group of the coverage"));
                return Err(error.with_help(nearest(text, known)));
            }
            if self.reason.trim().is_empty() {
                return Err(source.error_at(text, "an exclusion needs a reason"));
            }
        }
        Ok(())
    }
}

impl Axis {
    fn conditions(&self, source: &Source, scope: &Scope) -> Result<Vec<String>> {
        match self {
            Self::Values(name) => {
                let slot = source.lookup("signal", name, scope.variables().map(|signal| signal.name))?;
                let values = scope.variable(slot).ty.values();
                if values.is_empty() {
                    return Err(source.error_at(name, format!("`{name}` is a number: list `Conditions` on it instead")));
                }
                Ok(values.iter().map(|value| format!("{name}={value}")).collect())
            }
            Self::Conditions(texts) => {
                let checked = |text: &Text| Formula::compile_in(source, text, scope).map(|_| text.to_string());
                texts.iter().map(checked).collect()
            }
        }
    }
}
