//! The page's section on coverage: each group of situations as a matrix.

use indexmap::IndexSet;
use serde::Serialize;

use crate::campaign::{Coverage, SituationCount};

#[derive(Serialize)]
pub struct Situations<'a> {
    matrices: Vec<Matrix<'a>>,
    /// The reasons why some are excluded, each once.
    exclusions: IndexSet<&'a str>,
}

/// A group is every combination of its axes. The last axis gives the columns, and the others give the rows.
#[derive(Serialize)]
struct Matrix<'a> {
    group: &'a str,
    columns: IndexSet<&'a str>,
    rows: Vec<MatrixRow<'a>>,
}

#[derive(Serialize)]
struct MatrixRow<'a> {
    /// Those that its situations share.
    conditions: &'a str,
    situations: &'a [SituationCount],
}

impl<'a> Situations<'a> {
    pub fn of(coverage: &'a Coverage) -> Self {
        let groups = coverage.situations.chunk_by(|one, next| one.group == next.group);
        Self {
            matrices: groups.map(Matrix::of).collect(),
            exclusions: coverage.situations.iter().filter_map(|situation| situation.excluded.as_deref()).collect(),
        }
    }
}

impl<'a> Matrix<'a> {
    fn of(group: &'a [SituationCount]) -> Self {
        let columns: IndexSet<_> = group.iter().map(SituationCount::last_condition).collect();
        let rows = group
            .chunks(columns.len())
            .map(|situations| MatrixRow { conditions: situations[0].leading_conditions(), situations })
            .collect();
        Self { group: &group[0].group, columns, rows }
    }
}
