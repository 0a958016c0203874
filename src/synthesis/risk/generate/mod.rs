//! Fills a process template with a risk model's controller design space and reward structures.

mod commands;
mod concurrent;
mod conditions;
mod declarations;
mod filling;
mod generated;
mod generator;
mod handler;
mod listing;
mod logic;
mod markers;
mod predicates;
mod prerequisites;
mod properties;
mod quotation;
mod rewards;
mod risk_states;
mod switches;
mod template;
mod tokens;
mod trial;
mod turn_based;

pub use generated::Generated;
pub use generator::Design;
use generator::Generator;
use template::Template;

use super::model::RiskModel;
use crate::base::source::{Result, Source, Sources};

impl RiskModel {
    pub fn generate(&self, template: &Source, design: Design) -> Result<Generated> {
        let _span = tracing::info_span!("generate", template = template.name(), design = design.name()).entered();
        // Added in the same order, the risk model's files keep their positions, and so its spans stay true.
        let mut sources = Sources::default();
        for source in self.sources() {
            sources.add(Source::new(source.name(), source.text()));
        }
        let (template_start, _) = sources.add(Source::new(template.name(), template.text()));
        let placed = |diagnostic| sources.error(diagnostic);

        let template = Template::read(template.text(), template_start).map_err(placed)?;
        let generator = Generator { model: self, template, design };
        let controller_marker = generator.check_prerequisites().map_err(placed)?;
        let handlers = generator.handlers().map_err(placed)?;
        let controller = match design {
            Design::TurnBased => generator.turn_based(&handlers, controller_marker),
            Design::Concurrent => generator.concurrent(&handlers, controller_marker)?,
        };
        let listing = generator.fill(&handlers, &controller).map_err(placed)?;
        tracing::debug!(handlers = handlers.len(), bytes = listing.text.len(), "filled the template");

        let parameters = trial::parameters(&listing.text);
        let mut generated = Generated {
            model: listing.text,
            properties: generator.properties(&handlers),
            parameters: parameters.iter().map(|parameter| parameter.name.clone()).collect(),
            warnings: Vec::new(),
            sources,
            origins: listing.origins,
        };
        if let Some(warning) = trial::try_out(&generated, &parameters, template_start)? {
            generated.warnings.push(warning);
        }
        Ok(generated)
    }
}
