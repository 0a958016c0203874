//! Puts the generated text in the place of a template's markers.

use super::commands::ControllerText;
use super::declarations::Choices;
use super::generator::{Design, Generator};
use super::handler::Handler;
use super::listing::{Listing, traced};
use super::markers::{Marker, Slot};
use super::quotation::traced_name;
use super::tokens::{Edit, negation_parentheses};
use crate::base::source::Diagnostic;

impl Generator<'_> {
    pub fn fill(&self, handlers: &[Handler], controller: &ControllerText) -> Result<Listing, Diagnostic> {
        let template = &self.template;
        let mut edits = negation_parentheses(template.text);
        for marker in &template.markers {
            let filling = self.filling(marker, handlers, controller)?;
            edits.push(Edit { start: marker.range.start, end: marker.range.end, text: traced(marker.span, &filling) });
        }
        edits.sort_by_key(|edit| (edit.start, edit.end));

        let mut listing = Listing::default();
        let mut done = 0;
        for edit in edits {
            listing.copy(&template.text[done..edit.start], template.start + done);
            listing.add(&edit.text);
            done = edit.end;
        }
        listing.copy(&template.text[done..], template.start + done);
        Ok(listing)
    }

    fn filling(
        &self,
        marker: &Marker,
        handlers: &[Handler],
        controller: &ControllerText,
    ) -> Result<String, Diagnostic> {
        let template = &self.template;
        // The parameters are declared once: at EVOLVABLES, or else at EVOLVABLES_FIX, or else with the types.
        Ok(match marker.slot {
            Slot::Types if template.has(Slot::Evolvables) || template.has(Slot::FixedEvolvables) => self.types()?,
            Slot::Types => self.types()? + &self.parameters(handlers, Choices::Open),
            Slot::Evolvables => self.parameters(handlers, Choices::Open),
            Slot::FixedEvolvables if template.has(Slot::Evolvables) => String::new(),
            Slot::FixedEvolvables => self.parameters(handlers, Choices::FirstOption),
            Slot::Predicates => self.predicates()? + &controller.formulas,
            Slot::Labels => self.labels(),
            Slot::MainModule => self.main_variables(handlers)?,
            Slot::Module => {
                let actor = self.model.actors().iter().find(|actor| marker.actor_name() == Some(&actor.name.text));
                actor.map(|actor| self.module_hook(actor, handlers, &controller.commands)).unwrap_or_default()
            }
            Slot::InitialState => self.initial_conditions(),
            Slot::Controller => match self.design {
                Design::TurnBased => controller.commands.text.trim_start().into(),
                Design::Concurrent => self.controller_module(handlers, controller)?,
            },
            Slot::Rewards => self.rewards(handlers, &controller.commands)?,
        })
    }

    /// Further conjuncts for the template's `init` block.
    fn initial_conditions(&self) -> String {
        let mut conditions = Vec::new();
        for actor in self.model.actors() {
            conditions.push(format!("& {}={}", actor.variable, self.initial_activity(actor)));
        }
        conditions.join(" ")
    }

    fn controller_module(&self, handlers: &[Handler], controller: &ControllerText) -> Result<String, Diagnostic> {
        let name = self.model.control_loop.controller.as_ref().map_or("controller".into(), traced_name);
        let variables = self.controller_variables(handlers)?;
        Ok(format!("module {name}\n{variables}{}endmodule\n", controller.commands.text))
    }
}
