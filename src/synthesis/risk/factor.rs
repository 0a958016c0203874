//! Risk factors, gathered from all the statements about them.

use indexmap::IndexSet;

use super::dependencies::{self, Dependency, Relation};
use super::factor_set::FactorSet;
use super::mode::{Mode, Modes};
use super::syntax::{Attribute, File, Phrase, Statement};
use crate::base::source::Diagnostic;

const KEYS: [&str; 16] = [
    "desc",
    "guard",
    "detectedBy",
    "activatedBy",
    "mitigatedBy",
    "resumedBy",
    "alleviatedBy",
    "mis",
    "prob",
    "sev",
    "direct",
    "offRepair",
    "final",
    "mishap",
    "incident",
    "accident",
];

#[derive(Clone, Debug)]
pub struct Factor {
    pub name: Phrase,
    pub description: Option<Phrase>,
    /// The ground truth.
    pub guard: Option<Phrase>,
    pub detectors: Vec<Mode>,
    /// An option's number in the design space is its place here.
    pub mitigations: Vec<Mode>,
    pub resumptions: Vec<Mode>,
    pub alleviations: Vec<Mode>,
    /// The process's actions that can cause the mishap.
    pub mishap_actions: Vec<Phrase>,
    pub mishap_probability: Option<Phrase>,
    /// 1 unless it is given.
    pub severity: f64,
    /// The severity as it is written, so that a later statement can't change it unnoticed.
    given_severity: Option<Phrase>,
    /// Its activation is itself a mishap.
    pub is_mishap: bool,
    /// Mitigation leads straight back to inactive.
    pub is_direct: bool,
    /// Only a repair out of service resumes from it.
    pub needs_repair: bool,
    /// It is never mitigated.
    pub is_final: bool,
    pub(super) dependencies: Vec<Dependency>,
}

impl Factor {
    /// Whether the controller reacts to it. Any other factor is only observed.
    pub fn has_handler(&self) -> bool {
        !self.mitigations.is_empty()
    }

    /// The generated variable that holds its phase.
    pub fn phase_variable(&self) -> String {
        format!("{}p", self.name.text)
    }

    /// The generated parameter that chooses among its mitigations.
    pub fn mitigation_parameter(&self) -> String {
        format!("dp{}mit", self.name.text)
    }

    pub fn resumption_parameter(&self) -> String {
        format!("dp{}res", self.name.text)
    }

    /// The generated constant that stands for one of its mitigations or resumptions.
    pub fn option_constant(&self, option: &Mode) -> String {
        format!("{}{}", self.name.text, option.name.text)
    }

    /// The factors that it has this relation to.
    pub(super) fn related(&self, relation: Relation) -> FactorSet {
        let dependencies = self.dependencies.iter().filter(|dependency| dependency.relation == relation);
        dependencies.fold(FactorSet::EMPTY, |set, dependency| set | dependency.others)
    }

    fn named(name: &Phrase) -> Self {
        Self {
            name: name.clone(),
            description: None,
            guard: None,
            detectors: Vec::new(),
            mitigations: Vec::new(),
            resumptions: Vec::new(),
            alleviations: Vec::new(),
            mishap_actions: Vec::new(),
            mishap_probability: None,
            severity: 1.0,
            given_severity: None,
            is_mishap: false,
            is_direct: false,
            needs_repair: false,
            is_final: false,
            dependencies: Vec::new(),
        }
    }

    fn set(&mut self, attribute: &Attribute, modes: &Modes) -> Result<(), Diagnostic> {
        match attribute.key.text.as_str() {
            "desc" => attribute.store(&mut self.description)?,
            "guard" => attribute.store(&mut self.guard)?,
            "detectedBy" | "activatedBy" => modes.select(attribute, &mut self.detectors)?,
            "mitigatedBy" => modes.select(attribute, &mut self.mitigations)?,
            "resumedBy" => modes.select(attribute, &mut self.resumptions)?,
            "alleviatedBy" => modes.select(attribute, &mut self.alleviations)?,
            "mis" => self.add_mishap_actions(attribute)?,
            "prob" => self.set_mishap_probability(attribute)?,
            "sev" => self.set_severity(attribute)?,
            "direct" => self.is_direct = attribute.truth()?,
            "offRepair" => self.needs_repair = attribute.truth()?,
            "final" => self.is_final = attribute.truth()?,
            "mishap" | "incident" | "accident" => self.is_mishap = attribute.truth()?,
            _ => {
                let known: Vec<_> = KEYS.into_iter().chain(Relation::keywords()).collect();
                attribute.allow_as_note("attribute of a factor", &known)?;
            }
        }
        Ok(())
    }

    fn add_mishap_actions(&mut self, attribute: &Attribute) -> Result<(), Diagnostic> {
        for action in attribute.single()?.split('|') {
            if self.mishap_actions.iter().all(|known| known.text != action.text) {
                self.mishap_actions.push(action.name()?.clone());
            }
        }
        Ok(())
    }

    /// It may be an expression, which can't be checked here.
    fn set_mishap_probability(&mut self, attribute: &Attribute) -> Result<(), Diagnostic> {
        let value = attribute.single()?;
        if value.number().is_ok_and(|probability| !(0.0..=1.0).contains(&probability)) {
            return Err(value.diagnostic("a probability lies between 0 and 1"));
        }
        attribute.store(&mut self.mishap_probability)
    }

    fn set_severity(&mut self, attribute: &Attribute) -> Result<(), Diagnostic> {
        attribute.store(&mut self.given_severity)?;
        let value = attribute.single()?;
        self.severity = value.number()?;
        if self.severity < 0.0 {
            return Err(value.diagnostic("a severity can't be negative"));
        }
        Ok(())
    }
}

/// The factors of these files, in the order of their first statements. `all_files` are those of the whole model.
pub fn read(files: &[&File], all_files: &[&File], modes: &Modes) -> Result<Vec<Factor>, Diagnostic> {
    let statements = statements_in(files);
    let mut names = IndexSet::new();
    let mut factors = Vec::new();
    for name in mentioned_names(&statements, &statements_in(all_files))? {
        if names.contains(name.text.as_str()) {
            continue;
        }
        if factors.len() == FactorSet::CAPACITY {
            return Err(name.diagnostic(format!("a model may have at most {} factors", FactorSet::CAPACITY)));
        }
        names.insert(name.text.as_str());
        factors.push(Factor::named(name));
    }

    for (number, factor) in factors.iter_mut().enumerate() {
        let about_it = statements.iter().filter(|statement| statement.name.text == names[number]);
        for attribute in about_it.flat_map(|statement| &statement.attributes) {
            match Dependency::read(attribute, number, &names)? {
                Some(dependency) => factor.dependencies.push(dependency),
                None => factor.set(attribute, modes)?,
            }
        }
    }
    Ok(factors)
}

pub fn number_of(name: &str, factors: &[Factor]) -> Option<usize> {
    factors.iter().position(|factor| factor.name.text == name)
}

fn statements_in<'a>(files: &[&'a File]) -> Vec<&'a Statement> {
    files.iter().flat_map(|file| &file.factors).collect()
}

/// The statements' own names, and then those in their dependencies, with repeats.
///
/// A fault tree's basic events need no statement of their own. Once factors have guards or modes, a name without
/// one would be a hazard that can never be sensed, so it must have a statement somewhere in the `whole_model`.
fn mentioned_names<'a>(
    statements: &[&'a Statement],
    whole_model: &[&Statement],
) -> Result<Vec<&'a Phrase>, Diagnostic> {
    let declared: IndexSet<&str> = whole_model.iter().map(|statement| statement.name.text.as_str()).collect();
    let is_guard_or_modes =
        |attribute: &Attribute| attribute.key.text == "guard" || attribute.key.text.ends_with("edBy");
    let is_fault_tree = !whole_model.iter().flat_map(|statement| &statement.attributes).any(is_guard_or_modes);

    let mut names: Vec<&Phrase> = statements.iter().map(|statement| &statement.name).collect();
    for attribute in statements.iter().flat_map(|statement| &statement.attributes) {
        for name in dependencies::named(attribute)? {
            if !is_fault_tree && !declared.contains(name.text.as_str()) {
                return Err(name.unknown("factor", &declared));
            }
            names.push(name.name()?);
        }
    }
    Ok(names)
}
