//! Checks that the risk model and the template have all that a design needs.

use super::generator::{Design, Generator, model_diagnostic};
use super::markers::{Marker, Slot};
use crate::base::source::{Diagnostic, Span};

impl Generator<'_> {
    /// Returns the place of the controller's marker.
    pub fn check_prerequisites(&self) -> Result<Span, Diagnostic> {
        self.refuse_other_design()?;
        self.require_marker(Slot::Types)?;
        self.require_marker(Slot::Predicates)?;
        if self.design == Design::TurnBased {
            self.require_marker(Slot::MainModule)?;
        }
        if self.activities().is_empty() {
            return Err(model_diagnostic("a controller needs the risk gradient `distances act`"));
        }
        if self.safety_modes().is_empty() {
            return Err(model_diagnostic("a controller needs the risk gradient `distances safmod`"));
        }
        if self.model.actors().is_empty() {
            return Err(model_diagnostic("a controller needs an item of type AGENT or HUMAN_OPERATOR"));
        }
        self.check_module_hooks()?;
        Ok(self.require_marker(Slot::Controller)?.span)
    }

    fn refuse_other_design(&self) -> Result<(), Diagnostic> {
        let (other_design, its_slot) = match self.design {
            Design::TurnBased => (Design::Concurrent, Slot::Module),
            Design::Concurrent => (Design::TurnBased, Slot::MainModule),
        };
        let Some(marker) = self.template.marker(its_slot) else { return Ok(()) };
        let message = format!("the {} design has no use for {}", self.design.name(), its_slot.name());
        let help = format!("this is a template for --design {}", other_design.name());
        Err(Diagnostic::new(marker.span, message).with_help(help))
    }

    /// Each hook must name an actor, and in the concurrent design each machine must have one.
    fn check_module_hooks(&self) -> Result<(), Diagnostic> {
        let markers = &self.template.markers;
        let actors: Vec<&String> = self.model.actors().iter().map(|actor| &actor.name.text).collect();
        for name in markers.iter().filter_map(|marker| marker.actor.as_ref()) {
            if !actors.contains(&&name.text) {
                return Err(name.unknown("actor", actors));
            }
        }
        if self.design == Design::Concurrent {
            for machine in self.machines() {
                let name = &machine.name.text;
                if !markers.iter().any(|marker| marker.actor_name() == Some(name)) {
                    return Err(self.template.lacks_marker(&format!("MODULEHOOK({name})")));
                }
            }
        }
        Ok(())
    }

    fn require_marker(&self, slot: Slot) -> Result<&Marker, Diagnostic> {
        self.template.marker(slot).ok_or_else(|| self.template.lacks_marker(slot.name()))
    }
}
