//! What `synth` found, for people.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexMap;

use crate::base::number::significant;
use crate::checker::prism::Type;
use crate::cli::print;
use crate::synthesis::{Candidate, Outcome, Problem, Written};

/// The most points that are printed, beside the chosen one.
const MAX_LINES: usize = 20;

pub struct Summary<'a> {
    pub problem: &'a Problem,
    pub outcome: &'a Outcome,
    pub written: &'a Written,
}

impl Display for Summary<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let report = &self.outcome.report;
        let how = if report.exhaustive { "enumerated" } else { "searched" };
        let points = report.front.len();
        write!(f, "Candidates: {} {how}, {} feasible, {points} on the front", report.evaluated, report.feasible)?;
        for (property, count) in self.rejections_by_property() {
            write!(f, "\nLeft out, as their tables fail `{property}`: {count}")?;
        }
        if points > 0 {
            self.write_front(f)?;
        }
        if let Some(number) = report.chosen
            && let Some(rows) = report.front[number - 1].rows
            && let Some(verified) = &report.front[number - 1].verified
        {
            let count = verified.len();
            write!(
                f,
                "\nThe chosen point (*) has a table of {rows} rows, for which all {count} properties were checked again."
            )?;
        }
        write!(f, "\nFront: {}, .json and .svg", self.written.front.display())?;
        if let Some(table) = &self.written.table {
            write!(f, "\nTable: {}", table.display())?;
        }
        for failure in &report.failures {
            write!(f, "\nFAILED: {failure}")?;
        }
        Ok(())
    }
}

impl Summary<'_> {
    /// A rejected point counts for the first property that its table fails.
    fn rejections_by_property(&self) -> IndexMap<&str, usize> {
        let mut counts = IndexMap::new();
        for point in &self.outcome.report.rejected {
            // A failure starts with the property's name in backquotes.
            let property = point.failures[0].split('`').nth(1).unwrap_or_default();
            *counts.entry(property).or_default() += 1;
        }
        counts
    }

    fn write_front(&self, f: &mut Formatter) -> fmt::Result {
        let mut lines = vec![self.header()];
        let mut unlisted = 0;
        for (number, point) in (1..).zip(self.outcome.synthesis.points()) {
            if self.outcome.report.chosen == Some(number) {
                lines.push(self.line(format!("{number}*"), point.candidate));
            } else if number <= MAX_LINES {
                lines.push(self.line(number.to_string(), point.candidate));
            } else {
                unlisted += 1;
            }
        }
        write!(f, "\n{}", print::columns(&lines))?;
        if unlisted > 0 {
            write!(f, "\nand {unlisted} more")?;
        }
        Ok(())
    }

    fn header(&self) -> Vec<String> {
        let mut cells = vec!["point".to_owned()];
        for objective in &self.outcome.report.objectives {
            cells.push(format!("{} ({})", objective.name, objective.goal));
        }
        cells.extend(self.problem.parameters.iter().map(|parameter| parameter.name.clone()));
        cells
    }

    fn line(&self, label: String, candidate: &Candidate) -> Vec<String> {
        let mut cells = vec![label];
        for objective in &self.problem.objectives {
            cells.push(objective.goal.show(candidate.values[objective.index]));
        }
        for (parameter, &value) in self.problem.parameters.iter().zip(&candidate.parameters) {
            let rounded = if parameter.ty == Type::Double { significant(value, 4) } else { value };
            cells.push(parameter.ty.show(rounded));
        }
        cells
    }
}
