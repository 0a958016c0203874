//! The controller table: loaded from its file, with every name looked up and checked.

use std::sync::Arc;

use super::phase::phase_type;
use super::seal::Fingerprint;
use super::table_file::{Provenance, RowFile, TableFile};
use crate::base::expr::{Scope, Term, Type};
use crate::base::source::{Entries, Error, Result, Source, Text};

const MAX_ROWS: usize = 20_000;
const MAX_PHASES: usize = 1000;

/// A variable's slot is its position in `variables`. A value is its position in the variable's type.
#[derive(Clone, Debug)]
pub struct Table {
    pub name: Text,
    pub provenance: Provenance,
    /// The hashes of the file as it was read.
    pub fingerprint: Fingerprint,
    /// Inputs, outputs and phases.
    pub variables: Scope,
    /// By slot.
    pub roles: Vec<Role>,
    /// By slot.
    pub initial: Vec<f64>,
    /// Holds for the values that the table was made for. No row fires outside it.
    pub envelope: Term,
    /// By slot: a value for each [`Role::Output`], and none for any other role.
    pub fail_safe: Vec<Option<f64>>,
    /// Of the rows that could fire, the first does.
    pub rows: Vec<Row>,
    source: Arc<Source>,
    /// By slot: the name where the file declares it, for errors to point at.
    declarations: Vec<Text>,
}

/// Who sets a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Only the cell sets it.
    Input,
    /// Only the table sets it.
    Output,
    /// Both input and output: the cell sets it, and rows may overrule that.
    Shared,
    /// The table's own memory of a risk factor.
    Phase,
}

/// `[event] guard -> update`.
#[derive(Clone, Debug)]
pub struct Row {
    pub event: String,
    pub guard: Term,
    /// The guard as the file has it.
    pub guard_text: String,
    /// Slots with their new values.
    pub update: Vec<(usize, f64)>,
}

impl Table {
    pub fn load(source: &Arc<Source>) -> Result<Self> {
        let file: TableFile = source.parse_ron()?;
        source.require_short("rows", &file.rows, MAX_ROWS)?;
        source.require_short("phases", &file.phases, MAX_PHASES)?;
        let mut table = Self {
            name: file.name.clone(),
            provenance: file.provenance.clone(),
            fingerprint: Fingerprint::of(&file),
            variables: Scope::default(),
            roles: Vec::new(),
            initial: Vec::new(),
            envelope: Term::Any(Vec::new()),
            fail_safe: Vec::new(),
            rows: Vec::new(),
            source: source.clone(),
            declarations: Vec::new(),
        };
        table.declare_variables(&file)?;
        table.variables.define(source, &file.definitions)?;
        table.read_initial(&file.initial)?;
        table.read_fail_safe(&file.fail_safe)?;
        table.read_envelope(&file.envelope)?;
        for row in file.rows {
            table.read_row(row)?;
        }
        tracing::debug!(file = source.name(), variables = table.roles.len(), rows = table.rows.len(), "loaded a table");
        Ok(table)
    }

    fn declare_variables(&mut self, file: &TableFile) -> Result<()> {
        for (name, written) in file.inputs.iter() {
            let ty = written.check(&self.source, name)?;
            self.declare(name, ty, Role::Input)?;
        }
        for (name, written) in file.outputs.iter() {
            let ty = written.check(&self.source, name)?;
            match self.variables.find(name) {
                Some(input) if *input.ty == ty => self.roles[input.slot] = Role::Shared,
                Some(_) => return Err(self.source.error_at(name, format!("`{name}` has another type as an input"))),
                None => self.declare(name, ty, Role::Output)?,
            }
        }
        for name in &file.phases {
            self.declare(name, phase_type(), Role::Phase)?;
        }
        Ok(())
    }

    fn declare(&mut self, name: &Text, ty: Type, role: Role) -> Result<()> {
        self.variables.require_free(&self.source, name)?;
        self.variables.declare(name.as_str(), ty);
        self.roles.push(role);
        self.initial.push(0.0);
        self.fail_safe.push(None);
        self.declarations.push(name.clone());
        Ok(())
    }

    fn read_initial(&mut self, entries: &Entries<Text>) -> Result<()> {
        for (slot, value) in self.assignments(entries, &[Role::Output, Role::Phase], "an output or a phase")? {
            self.initial[slot] = value;
        }
        Ok(())
    }

    fn read_fail_safe(&mut self, entries: &Entries<Text>) -> Result<()> {
        for (slot, value) in self.assignments(entries, &[Role::Output], "an output that only the table sets")? {
            self.fail_safe[slot] = Some(value);
        }
        for slot in self.slots(Role::Output) {
            if self.fail_safe[slot].is_none() {
                return Err(self.error_about(slot, |name| format!("`fail_safe` has no value for the output `{name}`")));
            }
        }
        Ok(())
    }

    /// The envelope holds wherever one of its parts does.
    fn read_envelope(&mut self, parts: &[Text]) -> Result<()> {
        if parts.is_empty() {
            return Err(self.source.error_at(&self.name, "the envelope is empty, so the table could never act"));
        }
        let conditions = parts.iter().map(|part| self.variables.condition_in(&self.source, part));
        self.envelope = Term::Any(conditions.collect::<Result<_>>()?);
        Ok(())
    }

    fn read_row(&mut self, row: RowFile) -> Result<()> {
        let guard = self.variables.condition_in(&self.source, &row.guard)?;
        let update =
            self.assignments(&row.update, &[Role::Output, Role::Shared, Role::Phase], "an output or a phase")?;
        self.rows.push(Row { event: row.event, guard, guard_text: row.guard.to_string(), update });
        Ok(())
    }

    /// The slot and value of each entry. Only variables with one of the `allowed` roles may be set.
    fn assignments(
        &self,
        entries: &Entries<Text>,
        allowed: &[Role],
        allowed_in_words: &str,
    ) -> Result<Vec<(usize, f64)>> {
        let mut assignments = Vec::with_capacity(entries.len());
        for (name, value) in entries.iter() {
            let slot = self.source.lookup("variable", name, &self.declarations)?;
            if !allowed.contains(&self.roles[slot]) {
                let message = format!("`{name}` can't be set here: it is not {allowed_in_words}");
                return Err(self.source.error_at(name, message));
            }
            let position = self.source.lookup("value", value, self.variables.variable(slot).ty.values())?;
            assignments.push((slot, position as f64));
        }
        Ok(assignments)
    }

    pub fn slots(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(move |slot| self.roles[*slot] == role)
    }

    /// The slots that the cell sets, whether rows do too or not.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.slots(Role::Input).chain(self.slots(Role::Shared))
    }

    /// How many values the variable in this slot can take.
    pub(super) fn value_count(&self, slot: usize) -> usize {
        self.variables.variable(slot).ty.values().len()
    }

    /// Refuses a table that has nothing for its fail-safe to set.
    pub fn require_own_output(&self) -> Result<()> {
        if !self.roles.contains(&Role::Output) {
            let message = "this table has no output of its own, so it could never fail safe";
            return Err(self.source.error_at(&self.name, message));
        }
        Ok(())
    }

    /// An error at a variable's declaration, or at the table's name if there is no such slot.
    pub fn error_about(&self, slot: usize, message: impl FnOnce(&str) -> String) -> Error {
        let name = self.declarations.get(slot).unwrap_or(&self.name);
        self.source.error_at(name, message(name))
    }
}
