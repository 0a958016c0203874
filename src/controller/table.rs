//! The controller table: its file, its checks, and its fit to a cell.

use std::sync::Arc;

use serde::Deserialize;

use super::seal::{Fingerprint, Seal};
use super::{Port, phase_type};
use crate::expr::{Scope, Term, Type};
use crate::source::{Entries, Error, Format, Opened, Result, Source, Text, nearest};

#[derive(Deserialize)]
#[serde(rename = "Table", deny_unknown_fields)]
pub(super) struct TableFile {
    #[serde(rename = "format")]
    _format: Format,
    name: Text,
    pub provenance: Provenance,
    pub inputs: Entries<ValueType>,
    pub outputs: Entries<ValueType>,
    pub phases: Vec<Text>,
    #[serde(default)]
    pub initial: Entries<Text>,
    #[serde(default)]
    pub definitions: Entries<Text>,
    pub envelope: Vec<Text>,
    pub fail_safe: Entries<Text>,
    pub rows: Vec<RowFile>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RowFile {
    pub event: String,
    pub guard: Text,
    pub update: Entries<Text>,
}

/// Where a table came from.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Provenance {
    pub statement: String,
    /// The SHA-256 of each file that the table was made from, by its path from the table's folder.
    #[serde(default)]
    pub files: Entries<String>,
    /// Of the model, as `--const` would set them.
    #[serde(default)]
    pub parameters: Entries<Text>,
    /// Properties with their values for this table.
    #[serde(default)]
    pub verified: Entries<String>,
    /// See [`Seal`].
    #[serde(default)]
    seal: Option<String>,
}

/// A finite type, as files write it.
#[derive(Clone, Debug, Deserialize)]
pub enum ValueType {
    Bool,
    Enum(Vec<Text>),
}

impl ValueType {
    /// The type of the signal `name`.
    pub fn check(&self, source: &Source, name: &Text) -> Result<Type> {
        match self {
            Self::Bool => Ok(Type::Bool),
            Self::Enum(values) if (1..=64).contains(&values.len()) => {
                source.require_distinct("value", values)?;
                values.iter().try_for_each(|value| source.require_plain(value))?;
                Ok(Type::enumeration(values))
            }
            Self::Enum(_) => Err(source.error_at(name, format!("`{name}` needs from 1 to 64 values"))),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    /// Both input and output.
    Shared,
    Phase,
}

/// `[event] guard -> update`.
#[derive(Clone, Debug)]
pub struct Row {
    pub event: String,
    pub guard: Term,
    /// The guard as the file has it.
    pub guard_text: String,
    pub update: Vec<(usize, f64)>,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub name: Text,
    pub provenance: Provenance,
    /// Of the file as it was read.
    pub fingerprint: Fingerprint,
    /// Inputs, outputs and phases.
    pub variables: Scope,
    /// By slot in `variables`.
    pub roles: Vec<Role>,
    pub initial: Vec<f64>,
    pub envelope: Term,
    /// By slot: a value for each [`Role::Output`].
    pub fail_safe: Vec<Option<f64>>,
    pub rows: Vec<Row>,
    source: Arc<Source>,
    declarations: Vec<Text>,
}

impl Table {
    pub fn load(source: &Arc<Source>) -> Result<Self> {
        let file: TableFile = source.parse_ron()?;
        source.require_short(&[("rows", file.rows.len(), 20_000), ("phases", file.phases.len(), 1000)])?;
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
        for (slot, value) in table.assignments(&file.initial, "an output or a phase", &[Role::Output, Role::Phase])? {
            table.initial[slot] = value;
        }
        for (slot, value) in
            table.assignments(&file.fail_safe, "an output that only the table sets", &[Role::Output])?
        {
            table.fail_safe[slot] = Some(value);
        }
        if let Some(slot) = table.slots(Role::Output).find(|slot| table.fail_safe[*slot].is_none()) {
            return Err(table.error_about(slot, |name| format!("`fail_safe` has no value for the output `{name}`")));
        }
        if file.envelope.is_empty() {
            return Err(source.error_at(&file.name, "the envelope is empty, so the table could never act"));
        }
        table.envelope = Term::Any(
            file.envelope.iter().map(|text| table.variables.condition_in(source, text)).collect::<Result<_>>()?,
        );
        for row in file.rows {
            let guard = table.variables.condition_in(source, &row.guard)?;
            let update =
                table.assignments(&row.update, "an output or a phase", &[Role::Output, Role::Shared, Role::Phase])?;
            table.rows.push(Row { event: row.event, guard, guard_text: row.guard.to_string(), update });
        }
        Ok(table)
    }

    fn declare_variables(&mut self, file: &TableFile) -> Result<()> {
        let source = self.source.clone();
        for (name, ty) in file.inputs.iter() {
            self.declare(name, ty.check(&source, name)?, Role::Input)?;
        }
        for (name, ty) in file.outputs.iter() {
            let ty = ty.check(&source, name)?;
            match self.variables.find(name) {
                Some(input) if *input.ty == ty => self.roles[input.slot] = Role::Shared,
                Some(_) => return Err(source.error_at(name, format!("`{name}` has another type as an input"))),
                None => self.declare(name, ty, Role::Output)?,
            }
        }
        file.phases.iter().try_for_each(|name| self.declare(name, phase_type(), Role::Phase))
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

    fn assignments(&self, entries: &Entries<Text>, wanted: &str, roles: &[Role]) -> Result<Vec<(usize, f64)>> {
        let assignment = |(name, value): &(Text, Text)| {
            let slot = self.source.lookup("variable", name, &self.declarations)?;
            if !roles.contains(&self.roles[slot]) {
                return Err(self.source.error_at(name, format!("`{name}` can't be set here: it is not {wanted}")));
            }
            Ok((slot, self.source.lookup("value", value, self.variables.variable(slot).ty.values())? as f64))
        };
        entries.iter().map(assignment).collect()
    }

    /// The first row whose guard holds and whose update changes something.
    #[inline]
    pub fn next_row(&self, values: &[f64]) -> Option<usize> {
        self.rows
            .iter()
            .position(|row| row.guard.holds(values) && row.update.iter().any(|(slot, value)| values[*slot] != *value))
    }

    pub fn slots(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(move |slot| self.roles[*slot] == role)
    }

    /// The slots that the cell sets, whether rows do too or not.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.slots(Role::Input).chain(self.slots(Role::Shared))
    }

    pub fn seal(&self) -> Seal {
        match &self.provenance.seal {
            None => Seal::Missing,
            Some(seal) if *seal == self.fingerprint.seal => Seal::Intact,
            Some(_) => Seal::Broken,
        }
    }

    /// The files that this was made from, as far as they are where it says, and differ now. `file` is its own.
    pub fn changed_models(&self, file: &Opened) -> Vec<String> {
        let changed = |(name, hash): &(Text, String)| {
            // A table names its files itself, so only plain files are read.
            let is_file = file.origin.path()?.with_file_name(name.replace('\\', "/")).is_file();
            let (_, source) = is_file.then(|| file.beside(name).ok())??;
            (source.sha256() != *hash).then(|| name.to_string())
        };
        self.provenance.files.iter().filter_map(changed).collect()
    }

    /// An error at a variable's declaration, or at the table's name if there is no such slot.
    pub fn error_about(&self, slot: usize, message: impl FnOnce(&str) -> String) -> Error {
        let name = self.declarations.get(slot).unwrap_or(&self.name);
        self.source.error_at(name, message(name))
    }

    /// Refuses a table whose inputs and outputs are not what the cell offers.
    pub fn check_fit(&self, ports: &[Port]) -> Result<()> {
        for (variable, role) in self.variables.variables().zip(&self.roles).filter(|(_, role)| **role != Role::Phase) {
            let error = |cause: String| {
                self.error_about(variable.slot, |name| format!("the table doesn't fit the cell: `{name}` {cause}"))
            };
            let (reads, writes) = (*role != Role::Output, *role != Role::Input);
            let Some(port) = ports.iter().find(|port| port.name == variable.name) else {
                let usable =
                    ports.iter().filter(|port| if reads { port.access.can_read() } else { port.access.can_write() });
                return Err(error("is not one of its signals".into())
                    .with_help(nearest(variable.name, usable.map(|port| &port.name))));
            };
            if reads && !port.access.can_read() {
                return Err(error(
                    "can't be an input: guards read sensors and machine status only, never ground truth".into(),
                ));
            }
            if writes && !port.access.can_write() {
                return Err(error("can't be an output: a controller doesn't set it".into()));
            }
            if !reads && port.access.can_read() {
                return Err(error("is set by the process too, so it must also be listed as an input".into()));
            }
            if port.ty != *variable.ty {
                return Err(error(format!("is {} in the cell, but {} here", port.ty, variable.ty)));
            }
        }
        Ok(())
    }
}
