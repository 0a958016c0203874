//! Risk gradients: how much riskier one activity, or one safety mode, is than another.

use super::syntax::{Phrase, Row, Table};
use crate::base::source::Diagnostic;

const MAX_VALUES: usize = 256;

/// A skew-symmetric matrix, kept as its lower triangle. Values are numbered by their rows.
#[derive(Debug, Default)]
pub struct Gradient {
    pub names: Vec<Phrase>,
    triangle: Vec<Vec<f64>>,
}

impl Gradient {
    pub fn read(table: &Table) -> Result<Self, Diagnostic> {
        let mut gradient = Self::default();
        for row in &table.rows {
            gradient.add_row(row)?;
        }
        Ok(gradient)
    }

    fn add_row(&mut self, Row { name, cells }: &Row) -> Result<(), Diagnostic> {
        let diagonal = self.names.len();
        let wanted = diagonal + 1;
        if wanted > MAX_VALUES {
            return Err(name.diagnostic(format!("a gradient may have at most {MAX_VALUES} rows")));
        }
        if self.find(&name.text).is_some() {
            return Err(name.given_twice());
        }
        let distances = cells.iter().map(Phrase::number).collect::<Result<Vec<_>, _>>()?;
        if distances.len() != wanted {
            let message = format!("ragged gradient: `{}` has {} entries, and needs {wanted}", name.text, cells.len());
            let help = "a row has an entry for each row above it, and then 0".to_owned();
            return Err(name.diagnostic(message).with_help(help));
        }
        if distances[diagonal] != 0.0 {
            return Err(cells[diagonal].diagnostic(format!("the distance of `{}` from itself must be 0", name.text)));
        }
        self.names.push(name.clone());
        self.triangle.push(distances);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The name of the first value. There must be one.
    pub fn first(&self) -> &str {
        self.name(0)
    }

    pub fn last(&self) -> &str {
        self.name(self.names.len() - 1)
    }

    pub fn name(&self, value: usize) -> &str {
        &self.names[value].text
    }

    pub fn values(&self) -> std::ops::Range<usize> {
        0..self.names.len()
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known.text == name)
    }

    /// `kind` says what the values are, for the error.
    pub fn value_of(&self, name: &Phrase, kind: &str) -> Result<usize, Diagnostic> {
        self.find(&name.text).ok_or_else(|| name.unknown(kind, self.names.iter().map(|name| &name.text)))
    }

    /// How much a switch lowers the risk.
    pub fn reduction(&self, from: usize, to: usize) -> f64 {
        if from >= to { self.triangle[from][to] } else { -self.triangle[to][from] }
    }

    /// The number of safer values. Unlike the matrix, which need not be transitive, this can be sorted by.
    pub fn rank(&self, value: usize) -> usize {
        self.values().filter(|other| self.reduction(value, *other) > 0.0).count()
    }

    /// The risk on a scale where the safest value has 1.
    pub fn level(&self, value: usize) -> f64 {
        1.0 + self.values().map(|other| self.reduction(value, other)).fold(0.0, f64::max)
    }
}
