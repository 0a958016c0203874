//! Expands elements: xacro's own do their work, and the others are copied with their attributes filled in.

use std::rc::Rc;

use super::fault::{Fault, Outcome};
use super::scopes::{Block, Property, ScopeId};
use super::value::Value;
use super::{Expander, PREFIX};
use crate::base::xml::{Attribute, Element};

/// The twin uses nothing within these, so a fault there is no reason to refuse.
const UNUSED: [&str; 4] = ["gazebo", "transmission", "ros2_control", "material"];
/// Early xacro took these without the prefix. To pass over one could lose a part.
const ONCE_UNPREFIXED: [&str; 6] = ["include", "macro", "property", "insert_block", "if", "unless"];

impl Expander<'_> {
    /// Its attributes come last, since they may use the arguments that it declares.
    pub(super) fn expand_root(&mut self, root: &Element, scope: ScopeId) -> Outcome<Element> {
        let mut expanded = Element { name: root.name.clone(), span: root.span, ..Element::default() };
        self.expand_content(root, scope, &mut expanded).map_err(|fault| fault.at(root.span))?;
        for Attribute { key, value } in &root.attributes {
            let value = match self.fill_text(value, scope) {
                Ok(filled) => filled,
                Err(fault) if key == "version" => return Err(fault.at(root.span)),
                // The robot's name is only a label.
                Err(_) => value.clone(),
            };
            expanded.attributes.push(Attribute { key: key.clone(), value });
        }
        Ok(expanded)
    }

    /// Adds what the content of `template` stands for to `parent`.
    pub(super) fn expand_content(&mut self, template: &Element, scope: ScopeId, parent: &mut Element) -> Outcome<()> {
        for child in &template.children {
            self.nested(|this| this.expand_element(child, scope, parent)).map_err(|fault| fault.at(child.span))?;
        }
        // A URDF has no use for text, but it may hold a call of `xacro.fatal`.
        self.fill(template.text.trim(), scope).map_err(|fault| fault.at(template.span))?;
        Ok(())
    }

    fn expand_element(&mut self, element: &Element, scope: ScopeId, parent: &mut Element) -> Outcome<()> {
        self.budget.spend_on_tag(element)?;
        let Some(directive) = element.name.strip_prefix(PREFIX) else {
            return self.copy(element, element.name.clone(), scope, parent);
        };
        match directive {
            "property" => self.define_property(element, scope),
            "arg" => self.declare_argument(element, scope),
            "macro" => self.define_macro(element, scope),
            "include" => self.include(element, scope, parent),
            "insert_block" => self.insert_block(element, scope, parent),
            "if" | "unless" => {
                let holds = self.fill(required(element, "value")?, scope)?.as_condition()?;
                if holds == (directive == "if") { self.expand_content(element, scope, parent) } else { Ok(()) }
            }
            "element" => {
                let name = self.fill_text(required(element, "xacro:name")?, scope)?;
                self.copy(element, name, scope, parent)
            }
            "attribute" => self.set_attribute(element, scope, parent),
            "call" => {
                let name = self.fill_text(required(element, "macro")?, scope)?;
                self.call_macro(&name, element, scope, parent)
            }
            name => self.call_macro(name, element, scope, parent),
        }
    }

    fn copy(&mut self, element: &Element, name: String, scope: ScopeId, parent: &mut Element) -> Outcome<()> {
        let has_their_attributes = ["name", "filename", "value"].iter().any(|key| element.attribute(key).is_some());
        if ONCE_UNPREFIXED.contains(&name.as_str()) && has_their_attributes {
            return Err(format!("`{name}` would be passed over; write `{PREFIX}{name}`").into());
        }
        let mut copy = Element { name, span: element.span, ..Element::default() };
        let outcome = self.fill_element(element, scope, &mut copy);
        if !UNUSED.contains(&copy.name.as_str()) {
            outcome?;
        }
        parent.children.push(copy);
        Ok(())
    }

    fn fill_element(&mut self, template: &Element, scope: ScopeId, copy: &mut Element) -> Outcome<()> {
        for Attribute { key, value } in &template.attributes {
            if !key.starts_with(PREFIX) {
                copy.attributes.push(Attribute { key: key.clone(), value: self.fill_text(value, scope)? });
            }
        }
        self.expand_content(template, scope, copy)
    }

    fn set_attribute(&mut self, element: &Element, scope: ScopeId, parent: &mut Element) -> Outcome<()> {
        let key = self.fill_text(required(element, "name")?, scope)?;
        let value = self.fill_text(required(element, "value")?, scope)?;
        self.budget.spend(parent.attributes.len())?;
        parent.attributes.retain(|attribute| attribute.key != key);
        parent.attributes.push(Attribute { key, value });
        Ok(())
    }

    fn declare_argument(&mut self, element: &Element, scope: ScopeId) -> Outcome<()> {
        let name = required(element, "name")?;
        self.known_args.insert(name.to_owned());
        if let Some(default) = element.attribute("default").filter(|_| !self.args.contains_key(name)) {
            let value = self.fill_text(default, scope)?;
            self.args.insert(name.to_owned(), value);
        }
        Ok(())
    }

    fn define_property(&mut self, element: &Element, scope: ScopeId) -> Outcome<()> {
        let name = self.fill_text(required(element, "name")?, scope)?;
        if self.flag(element, "remove", scope)? == Some(true) {
            self.scopes.get_mut(scope).properties.remove(&name);
            return Ok(());
        }
        let home = match element.attribute("scope") {
            None | Some("local") => scope,
            Some("global") => ScopeId::GLOBAL,
            Some("parent") => self.scopes.parent_for_export(scope).ok_or("there is no parent scope here")?,
            Some(other) => return Err(format!("a `scope` is `local`, `parent` or `global`, not `{other}`").into()),
        };
        let is_defined = self.scopes.find(scope, |scope| scope.properties.get(&name)).is_some();
        let text = match (element.attribute("value"), element.attribute("default")) {
            (Some(_), Some(_)) => return Err("a property has a `value` or a `default`, not both".into()),
            (None, Some(_)) if is_defined => return Ok(()),
            (Some(text), None) | (None, Some(text)) => text,
            (None, None) => {
                self.budget.spend_on_element(element, 0)?;
                self.scopes.get_mut(home).blocks.insert(name, Block::Template(Rc::new(element.clone())));
                return Ok(());
            }
        };
        // One that leaves its scope is evaluated while the names that it uses are still there.
        let stays = matches!(element.attribute("scope"), None | Some("local"));
        let property = if stays && self.flag(element, "lazy_eval", scope)? != Some(false) {
            match Value::text(text).into_literal() {
                Value::Text(text) => Property::Lazy { text, span: element.span },
                literal => Property::Known(literal),
            }
        } else {
            Property::Known(self.fill(text, scope)?.into_literal())
        };
        self.scopes.get_mut(home).properties.insert(name, property);
        Ok(())
    }

    fn include(&mut self, element: &Element, scope: ScopeId, parent: &mut Element) -> Outcome<()> {
        let name = self.fill_text(required(element, "filename")?, scope)?;
        if self.flag(element, "optional", scope)? == Some(true) && !self.files.exists(&name, &mut self.budget)? {
            return Ok(());
        }
        let home = match element.attribute("ns") {
            Some(namespace) => {
                let namespace = self.fill_text(namespace, scope)?;
                self.scopes.add_namespace(scope, namespace)
            }
            None => scope,
        };
        let root = self.files.open(&name, &mut self.budget)?;
        let outcome = self.expand_content(&root, home, parent);
        self.files.close();
        outcome
    }

    fn insert_block(&mut self, element: &Element, scope: ScopeId, parent: &mut Element) -> Outcome<()> {
        let name = self.fill_text(required(element, "name")?, scope)?;
        match self.scopes.find(scope, |scope| scope.blocks.get(&name)).cloned() {
            Some(Block::Template(template)) => self.expand_content(&template, scope, parent),
            Some(Block::Expanded(elements)) => {
                for element in elements.iter() {
                    self.budget.spend_on_element(element, 0)?;
                    parent.children.push(element.clone());
                }
                Ok(())
            }
            None => Err(format!("there is no block `{name}`").into()),
        }
    }

    /// An attribute that is true or false, if it is there.
    fn flag(&mut self, element: &Element, key: &str, scope: ScopeId) -> Outcome<Option<bool>> {
        let Some(text) = element.attribute(key) else { return Ok(None) };
        Ok(Some(self.fill(text, scope)?.as_condition()?))
    }
}

pub fn required<'a>(element: &'a Element, key: &str) -> Outcome<&'a str> {
    element.attribute(key).ok_or_else(|| Fault::new(format!("`{}` needs a `{key}`", element.name)))
}
