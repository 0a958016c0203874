//! What `check` found, for people.

use std::fmt::{self, Display, Formatter};

use serde_json::Value as Json;

use super::json::Valuation;
use super::path::Path;
use super::report::{Checked, Point, PolicyFile, Report};
use crate::base::number::significant;
use crate::checker::prism::Type;

/// The most steps of a path that are printed. Of a longer one, these are the last.
const MAX_STEPS: usize = 60;

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.r#type.to_uppercase(), counted(self.states as usize, "state"))?;
        if self.initial_states > 1 {
            write!(f, " ({} initial)", self.initial_states)?;
        }
        write!(f, ", {}", counted(self.transitions, "transition"))?;
        if let Some(path) = &self.deadlocks.path {
            let deadlocks = counted(self.deadlocks.count as usize, "deadlock");
            write!(f, "\n{deadlocks}, where the model stays for ever. A shortest path to one:{path}")?;
        }
        for result in &self.results {
            write!(f, "\n{result}")?;
        }
        Ok(())
    }
}

impl Display for Checked {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.title(), self.summary())?;
        if self.too_close && !self.value.is_boolean() {
            write!(f, " (this rests on a threshold that is too close to call)")?;
        }
        if !self.precise
            && let Some([low, high]) = &self.bounds
        {
            write!(f, " (only proven to be between {low} and {high})")?;
        }
        if let Some(path) = &self.path {
            write!(f, "{path}")?;
        }
        for policy in &self.policies {
            write!(f, "\n  policy: {policy}")?;
        }
        for point in &self.points {
            write!(f, "\n  {point}")?;
        }
        for line in &self.printed {
            write!(f, "\n  ({}): {}", assignments(&line.state), show(&line.value))?;
        }
        Ok(())
    }
}

impl Checked {
    /// The property's name, or else its text on one line.
    fn title(&self) -> String {
        match &self.name {
            Some(name) => name.clone(),
            None => self.property.split_whitespace().collect::<Vec<_>>().join(" "),
        }
    }

    fn summary(&self) -> String {
        if let Some(gap) = self.gap {
            return format!("a Pareto front of {}, within {gap:.0e}", counted(self.points.len(), "point"));
        }
        match self.value {
            Json::Bool(truth) if self.too_close => format!("too close to call; {truth} if the two sides are equal"),
            _ => self.shown.clone(),
        }
    }
}

impl Display for Point {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let values: Vec<String> = self.values.iter().map(show).collect();
        let policies: Vec<String> = self.policies.iter().map(ToString::to_string).collect();
        write!(f, "({}) by {}", values.join(", "), policies.join(", or "))
    }
}

impl Display for PolicyFile {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{file}")?,
            None => write!(f, "a policy of {}", counted(self.states, "state"))?,
        }
        if self.probability < 1.0 {
            write!(f, " with probability {}", show(&self.probability.into()))?;
        }
        Ok(())
    }
}

/// Each line begins with its line break. The first has a whole state, and the others what a step changes.
impl Display for Path {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let skipped = self.steps.len().saturating_sub(MAX_STEPS);
        let mut first_state = self.start.clone();
        for step in &self.steps[..skipped] {
            first_state.extend(step.changes.clone());
        }
        write!(f, "\n  {skipped:>3}  {}", assignments(&first_state))?;
        for (index, step) in self.steps.iter().enumerate().skip(skipped) {
            let line = format!("{:>3}  [{}] {}", index + 1, step.action, assignments(&step.changes));
            write!(f, "\n  {}", line.trim_end())?;
        }
        if self.length > self.steps.len() {
            write!(f, "\n       and so on, for {} steps in all", self.length)?;
        }
        if let Some(step) = self.loops_to {
            write!(f, "\n       and again from {step}, for ever")?;
        }
        Ok(())
    }
}

fn show(value: &Json) -> String {
    match value {
        Json::Null => "unknown".into(),
        Json::String(text) => text.clone(),
        _ => match value.as_f64() {
            Some(number) if value.is_f64() => show_double(number),
            _ => value.to_string(),
        },
    }
}

/// With 10 significant digits, which hides rounding noise, unless that would show a value below 1 as 1.
fn show_double(number: f64) -> String {
    let rounded = significant(number, 10);
    let looks_certain = rounded == 1.0 && number < 1.0;
    Type::Double.show(if looks_certain { number } else { rounded })
}

fn assignments(valuation: &Valuation) -> String {
    let pairs: Vec<String> = valuation.iter().map(|(name, value)| format!("{name}={value}")).collect();
    pairs.join(", ")
}

fn counted(count: usize, thing: &str) -> String {
    if count == 1 { format!("1 {thing}") } else { format!("{count} {thing}s") }
}
