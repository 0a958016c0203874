//! The front as an SVG: a scatter plot for each pair of objectives.

use std::collections::HashSet;

use crate::base::number::significant;
use crate::base::svg::chart::{Legend, ScatterPlot};
use crate::checker::prism::{Optimum, Type};
use crate::synthesis::candidate::Candidate;
use crate::synthesis::front::Synthesis;
use crate::synthesis::problem::Problem;

/// The most feasible candidates that are drawn behind the front.
const MAX_DOTS: usize = 1000;

/// `chosen` is the number of a point, from 1.
pub fn svg(problem: &Problem, synthesis: &Synthesis, chosen: Option<usize>) -> String {
    let objective_values = |candidate: &Candidate| -> Vec<f64> {
        problem.objectives().map(|(goal, _, _)| candidate.values[goal].value).collect()
    };
    let front = synthesis.front.iter().map(|(candidate, _)| &synthesis.candidates[*candidate]);
    let plot = ScatterPlot {
        title: "Pareto front",
        axis_titles: problem.objectives().map(|(_, goal, optimum)| axis_title(&goal.name, optimum)).collect(),
        tick_label: |value| Type::Double.show(significant(value, 6)),
        points: front.map(objective_values).collect(),
        ringed: chosen,
        dots: sample_of_feasible(synthesis).into_iter().map(objective_values).collect(),
        legend: Legend { point: "front", ring: "chosen", dot: "other feasible candidates" },
    };
    format!("{}\n", plot.draw())
}

fn axis_title(objective: &str, optimum: Optimum) -> String {
    let better = if optimum == Optimum::Max { "more" } else { "less" };
    format!("{objective} ({better} is better)")
}

/// Evenly spaced among the feasible candidates whose tables were not rejected.
fn sample_of_feasible(synthesis: &Synthesis) -> Vec<&Candidate> {
    let rejected: HashSet<usize> = synthesis.rejected.iter().map(|(candidate, _)| *candidate).collect();
    let mut feasible = Vec::new();
    for (index, candidate) in synthesis.candidates.iter().enumerate() {
        if candidate.is_feasible() && !rejected.contains(&index) {
            feasible.push(candidate);
        }
    }
    let stride = feasible.len().div_ceil(MAX_DOTS).max(1);
    feasible.into_iter().step_by(stride).collect()
}
