//! The items of the control loop that a controller's design needs: the actors, their domains, and the controller.

use indexmap::IndexMap;

use super::gradient::Gradient;
use super::syntax::{Attribute, Definition, File, Phrase};
use crate::base::source::Diagnostic;

#[derive(Debug)]
pub struct ControlLoop {
    pub actors: Vec<Actor>,
    /// In the order of their turns: those of machines alone, then those with people.
    pub domains: Vec<String>,
    pub controller: Option<Phrase>,
    /// Variables that the controller declares, each with its type and initial value in PRISM's words.
    pub variables: Vec<Definition>,
}

/// A machine or a person that engages in activities.
#[derive(Debug)]
pub struct Actor {
    pub name: Phrase,
    /// The generated variable that holds its activity.
    pub variable: String,
    /// The controller can switch a machine's activity, but not a person's.
    pub is_machine: bool,
    /// The group that it shares a turn with.
    pub domain: String,
    /// The activities that it can be switched to, by number.
    pub activities: Vec<usize>,
}

impl ControlLoop {
    pub fn read(files: &[&File], activities: &Gradient) -> Result<Self, Diagnostic> {
        let items = gather_items(files);
        let mut actors = Vec::new();
        for item in items.values().filter(|item| item.is_actor()) {
            actors.push(Actor {
                name: item.name.clone(),
                variable: activity_variable(item, &items)?,
                activities: valid_activities(item, activities)?,
                domain: domain_of(item, &items)?,
                is_machine: item.is("AGENT"),
            });
        }
        let controllers: Vec<&Item> = items.values().filter(|item| item.is("CONTROLLER")).collect();
        Ok(Self {
            domains: domains_in_turn_order(&items, &actors),
            actors,
            controller: controllers.first().map(|item| item.name.clone()),
            variables: controllers.iter().flat_map(|item| &item.attributes).copied().filter_map(as_variable).collect(),
        })
    }

    pub fn machines(&self) -> impl Iterator<Item = &Actor> {
        self.actors.iter().filter(|actor| actor.is_machine)
    }

    pub fn people(&self) -> impl Iterator<Item = &Actor> {
        self.actors.iter().filter(|actor| !actor.is_machine)
    }

    /// The controller's declaration of a variable.
    pub fn declaration(&self, name: &str) -> Option<&Phrase> {
        self.variables.iter().find(|variable| variable.name.text == name).map(|variable| &variable.value)
    }
}

/// All that the statements about one item say.
struct Item<'a> {
    name: &'a Phrase,
    attributes: Vec<&'a Attribute>,
}

type Items<'a> = IndexMap<&'a str, Item<'a>>;

fn gather_items<'a>(files: &[&'a File]) -> Items<'a> {
    let mut items = Items::new();
    for statement in files.iter().flat_map(|file| &file.items) {
        let item = items.entry(&statement.name.text).or_insert(Item { name: &statement.name, attributes: Vec::new() });
        item.attributes.extend(&statement.attributes);
    }
    items
}

impl<'a> Item<'a> {
    /// The last value that is given for a key.
    fn get(&self, key: &str) -> Result<Option<&'a Phrase>, Diagnostic> {
        let attribute = self.attributes.iter().rfind(|attribute| attribute.key.text == key);
        attribute.map(|attribute| attribute.single()).transpose()
    }

    fn is(&self, kind: &str) -> bool {
        let says_so = |key: &str| matches!(self.get(key), Ok(Some(value)) if value.text.eq_ignore_ascii_case(kind));
        says_so("type") || says_so("role")
    }

    fn is_actor(&self) -> bool {
        self.is("AGENT") || self.is("HUMAN_OPERATOR")
    }
}

/// Unless the actor names its variable, its initial is enough for that. Two actors with one initial use their names.
fn activity_variable(actor: &Item, items: &Items) -> Result<String, Diagnostic> {
    if let Some(variable) = actor.get("actVar")? {
        return Ok(variable.name()?.text.clone());
    }
    let name = &actor.name.text;
    let initial = &name[..1];
    let with_initial = items.values().filter(|other| other.is_actor() && other.name.text.starts_with(initial));
    let stem = if with_initial.count() > 1 { name } else { initial };
    Ok(format!("{stem}act"))
}

fn valid_activities(actor: &Item, activities: &Gradient) -> Result<Vec<usize>, Diagnostic> {
    match actor.get("validActs")? {
        Some(list) if !activities.is_empty() => {
            list.split('|').iter().map(|name| activities.value_of(name, "activity")).collect()
        }
        _ => Ok(activities.values().collect()),
    }
}

/// The domain that an actor is part of, at any remove. One that is in none is a domain by itself.
fn domain_of(actor: &Item, items: &Items) -> Result<String, Diagnostic> {
    let mut item = actor;
    for _ in 0..items.len() {
        let Some(whole) = item.get("partOf")? else { return Ok(actor.name.text.clone()) };
        item = items.get(whole.text.as_str()).ok_or_else(|| whole.unknown("item", items.keys()))?;
        if item.is("DOMAIN") {
            return Ok(item.name.text.clone());
        }
    }
    Err(actor.name.diagnostic(format!("`partOf` leads from `{}` into a cycle", actor.name.text)))
}

fn domains_in_turn_order(items: &Items, actors: &[Actor]) -> Vec<String> {
    let is_domain = |item: &Item| item.is("DOMAIN") || actors.iter().any(|actor| actor.domain == item.name.text);
    let has_people = |domain: &String| actors.iter().any(|actor| !actor.is_machine && actor.domain == *domain);
    let mut domains: Vec<_> =
        items.values().filter(|item| is_domain(item)).map(|item| item.name.text.clone()).collect();
    domains.sort_by_key(has_people);
    domains
}

/// An attribute of the controller declares a variable if its value starts with a type: `bool` or a range.
fn as_variable(attribute: &Attribute) -> Option<Definition> {
    let value = attribute.single().ok()?;
    let first_word = value.text.split_whitespace().next()?;
    let is_variable = attribute.key.text != "desc" && (first_word == "bool" || first_word.starts_with('['));
    is_variable.then(|| Definition { name: attribute.key.clone(), value: value.clone() })
}
