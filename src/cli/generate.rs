//! `cobotwin generate`.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::exit::Exit;
use super::print;
use crate::base::source::{Error, Overwrite, Result, Source, write_files};
use crate::synthesis::risk::{Design, RiskModel};

/// Fill a process template with the design space of a Yap model's safety controller
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin generate risks.yap --process cell.prism --out design.prism")]
pub struct Arguments {
    /// The risk model
    #[arg(value_name = "MODEL.yap")]
    model: PathBuf,
    /// The process in PRISM's language, with markers such as //<%YAP#CONTROLLER%>
    #[arg(long, value_name = "TEMPLATE")]
    process: PathBuf,
    /// How the controller and the process run together
    #[arg(long, default_value = Design::TurnBased.name(), value_parser = Design::ALL.map(Design::name))]
    design: String,
    /// Write the model here, and its properties beside it with the extension .props
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

#[derive(Serialize)]
struct Report {
    design: &'static str,
    /// The files that were written.
    model: String,
    properties: String,
    /// The factors with a handler, and those without.
    handled: Vec<String>,
    unhandled: Vec<String>,
    parameters: Vec<String>,
    warnings: Vec<String>,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let properties_path = self.out.with_extension("props");
        if properties_path == self.out {
            return Err(Error::new("--out can't end in .props, which is where the properties go"));
        }
        let model = RiskModel::read(&self.model)?;
        let template = Source::read(&self.process)?;
        for input in model.sources().chain([&template]).map(Source::name) {
            if is_same_file(&self.out, Path::new(input)) || is_same_file(&properties_path, Path::new(input)) {
                return Err(Error::new(format!("the output would replace the input {input}")));
            }
        }
        let design = Design::ALL.into_iter().find(|design| design.name() == self.design).unwrap_or_default();
        let generated = model.generate(&template, design)?;
        for warning in &generated.warnings {
            print::warning(warning);
        }

        let handled = model.factors().iter().filter(|factor| factor.has_handler());
        let unhandled = model.factors().iter().filter(|factor| !factor.has_handler());
        let report = Report {
            design: design.name(),
            model: self.out.display().to_string(),
            properties: properties_path.display().to_string(),
            handled: handled.map(|factor| factor.name.text.clone()).collect(),
            unhandled: unhandled.map(|factor| factor.name.text.clone()).collect(),
            parameters: generated.parameters,
            warnings: generated.warnings,
        };
        let files = [(self.out, generated.model), (properties_path, generated.properties)];
        write_files(&files, Overwrite::if_forced(self.force))?;
        if json {
            print::json(&report)?;
        } else {
            report.print()?;
        }
        Ok(Exit::Held)
    }
}

impl Report {
    fn print(&self) -> Result<()> {
        print::text(format_args!("wrote {} ({}) and {}", self.model, self.design, self.properties))?;
        print_names("handled", &self.handled)?;
        print_names("without a handler", &self.unhandled)?;
        print_names("parameters to set", &self.parameters)
    }
}

fn print_names(heading: &str, names: &[String]) -> Result<()> {
    if names.is_empty() {
        return Ok(());
    }
    print::text(format_args!("{heading}: {}", names.join(", ")))
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    match (one.canonicalize(), other.canonicalize()) {
        (Ok(one), Ok(other)) => one == other,
        _ => false,
    }
}
