//! A model's named values: gradients, weights, enumerations and predicates.

use indexmap::IndexMap;

use super::gradient::Gradient;
use super::syntax::{Definition, Enumeration, File, Phrase, Table};
use crate::base::source::Diagnostic;

#[derive(Debug, Default)]
pub struct Definitions {
    pub activities: Gradient,
    pub safety_modes: Gradient,
    pub weights: Vec<Weight>,
    /// By the name of a factor or a reward structure.
    pub scales: IndexMap<String, Scale>,
    enumeration_names: Vec<String>,
    /// The values of all enumerations.
    pub constants: Vec<Constant>,
    pub predicates: IndexMap<String, Definition>,
}

/// What one action of the process earns in one reward structure.
#[derive(Debug)]
pub struct Weight {
    pub structure: Phrase,
    pub action: Phrase,
    pub guards: Vec<Phrase>,
    pub value: Phrase,
}

/// What the safety modes leave of a factor's risk, or of a reward.
#[derive(Debug)]
pub struct Scale {
    /// The heading of its column.
    pub name: Phrase,
    pub by_safety_mode: Vec<Option<Phrase>>,
}

#[derive(Debug)]
pub struct Constant {
    pub name: Phrase,
    pub value: i64,
}

impl Definitions {
    pub fn read(files: &[&File]) -> Result<Self, Diagnostic> {
        let mut definitions = Self::default();
        for table in files.iter().flat_map(|file| &file.distances) {
            definitions.add_gradient(table)?;
        }
        for table in files.iter().flat_map(|file| &file.weights) {
            refuse_ragged(table)?;
            match table.name.text.as_str() {
                "rewards" => definitions.add_weights(table)?,
                "mitFact" => definitions.add_scales(table)?,
                _ => return Err(table.name.unknown("table of weights", ["rewards", "mitFact"])),
            }
        }
        for enumeration in files.iter().flat_map(|file| &file.enumerations) {
            definitions.add_enumeration(enumeration)?;
        }
        for predicate in files.iter().flat_map(|file| &file.predicates) {
            let earlier = definitions.predicates.insert(predicate.name.text.clone(), predicate.clone());
            if earlier.is_some_and(|earlier| earlier.value.text != predicate.value.text) {
                return Err(predicate.name.given_twice());
            }
        }
        Ok(definitions)
    }

    fn add_gradient(&mut self, table: &Table) -> Result<(), Diagnostic> {
        let slot = match table.name.text.as_str() {
            "act" => &mut self.activities,
            "safmod" => &mut self.safety_modes,
            _ => return Err(table.name.unknown("gradient", ["act", "safmod"])),
        };
        let gradient = Gradient::read(table)?;
        if !slot.is_empty() {
            return Err(table.name.given_twice());
        }
        *slot = gradient;
        Ok(())
    }

    /// Each column is a reward structure, and each row an action. A column `guard` restricts the whole table, and
    /// `guard_X` only column `X`.
    fn add_weights(&mut self, table: &Table) -> Result<(), Diagnostic> {
        refuse_stray_guards(table)?;
        for (index, structure) in table.columns.iter().enumerate().filter(|(_, column)| !is_guard(column)) {
            let guard_column = format!("guard_{}", structure.text);
            for row in table.rows.iter().filter(|row| !row.cells[index].is_blank()) {
                let mut guards = Vec::new();
                for (column, cell) in table.columns.iter().zip(&row.cells) {
                    if (column.text == "guard" || column.text == guard_column) && !cell.is_blank() {
                        guards.push(cell.clone());
                    }
                }
                let value = row.cells[index].clone();
                self.weights.push(Weight { structure: structure.clone(), action: row.name.clone(), guards, value });
            }
        }
        Ok(())
    }

    /// Each column is a scale, and each row a safety mode.
    fn add_scales(&mut self, table: &Table) -> Result<(), Diagnostic> {
        for (index, column) in table.columns.iter().enumerate() {
            let empty = Scale { name: column.clone(), by_safety_mode: vec![None; self.safety_modes.names.len()] };
            let scale = self.scales.entry(column.text.clone()).or_insert(empty);
            for row in &table.rows {
                let mode = self.safety_modes.value_of(&row.name, "safety mode")?;
                if scale.by_safety_mode[mode].is_some() {
                    return Err(row.name.given_twice());
                }
                scale.by_safety_mode[mode] = Some(row.cells[index].clone());
            }
        }
        Ok(())
    }

    /// As in C, a value without a number follows the one before it.
    fn add_enumeration(&mut self, enumeration: &Enumeration) -> Result<(), Diagnostic> {
        let name = &enumeration.name;
        if self.enumeration_names.iter().any(|other| other.eq_ignore_ascii_case(&name.text)) {
            return Err(name.given_twice());
        }
        let mut next = 0;
        for value in &enumeration.values {
            if let Some(number) = &value.number {
                let given: i32 = number.text.parse().map_err(|_| number.diagnostic("expected a whole number"))?;
                next = i64::from(given);
            }
            self.constants.push(Constant { name: value.name.clone(), value: next });
            next += 1;
        }
        self.enumeration_names.push(name.text.clone());
        Ok(())
    }
}

fn refuse_ragged(table: &Table) -> Result<(), Diagnostic> {
    let wanted = table.columns.len();
    for row in &table.rows {
        let found = row.cells.len();
        if found != wanted {
            return Err(row.name.diagnostic(format!("`{}` has {found} entries for {wanted} columns", row.name.text)));
        }
    }
    Ok(())
}

/// Refuses a column `guard_X` in a table with no column `X`.
fn refuse_stray_guards(table: &Table) -> Result<(), Diagnostic> {
    let structures = table.columns.iter().filter(|column| !is_guard(column));
    let structures: Vec<&str> = structures.map(|column| column.text.as_str()).collect();
    for column in &table.columns {
        if let Some(guarded) = column.text.strip_prefix("guard_")
            && !structures.contains(&guarded)
        {
            return Err(column.part(guarded).unknown("column", structures));
        }
    }
    Ok(())
}

fn is_guard(column: &Phrase) -> bool {
    column.text == "guard" || column.text.starts_with("guard_")
}
