//! `cobotwin risk`.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::exit::Exit;
use super::print;
use crate::base::source::{Error, Overwrite, Result, write_files};
use crate::synthesis::risk::{RiskGraph, RiskModel, Scope};

/// Explore the risk graph of a Yap model
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin risk risks.yap --out graph.svg --out graph.dot")]
pub struct Arguments {
    /// The risk model
    #[arg(value_name = "MODEL.yap")]
    model: PathBuf,
    /// Write the graph to this .svg or .dot file, or with no extension to both; may be given many times
    #[arg(long, value_name = "GRAPH")]
    out: Vec<PathBuf>,
    /// Take in the factors of the activities that can follow this one
    #[arg(long)]
    all_activities: bool,
    /// Replace files that exist
    #[arg(long, requires = "out")]
    force: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    states: usize,
    transitions: usize,
    factors: Vec<&'a str>,
    never_active: Vec<&'a str>,
    files: Vec<String>,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let model = RiskModel::read(&self.model)?;
        if model.factors().is_empty() {
            return Err(Error::new(format!("{} declares no risk factor", self.model.display())));
        }
        let scope = if self.all_activities { Scope::AllActivities } else { Scope::Root };
        let graph = model.graph(scope)?;
        let mut files = Vec::new();
        for path in &self.out {
            files.extend(files_for(path, &graph)?);
        }
        write_files(&files, Overwrite::if_forced(self.force))?;

        let report = Report {
            states: graph.state_count(),
            transitions: graph.transition_count(),
            factors: graph.factors().iter().map(|factor| factor.name.text.as_str()).collect(),
            never_active: graph.never_active().map(|factor| factor.name.text.as_str()).collect(),
            files: files.iter().map(|(path, _)| path.display().to_string()).collect(),
        };
        if json {
            print::json(&report)?;
        } else {
            report.print()?;
        }
        Ok(Exit::Held)
    }
}

/// The paths and texts that one `--out` asks for.
fn files_for(path: &Path, graph: &RiskGraph) -> Result<Vec<(PathBuf, String)>> {
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    match extension.as_deref() {
        Some("svg") => Ok(vec![(path.to_owned(), graph.to_svg()?)]),
        Some("dot" | "gv") => Ok(vec![(path.to_owned(), graph.to_dot())]),
        None => Ok(vec![(path.with_extension("svg"), graph.to_svg()?), (path.with_extension("dot"), graph.to_dot())]),
        Some(_) => Err(Error::new(format!("--out needs a name that ends in .svg or .dot, not {}", path.display()))),
    }
}

impl Report<'_> {
    fn print(&self) -> Result<()> {
        let factors = self.factors.join(", ");
        print::text(format_args!("{} risk states and {} transitions over {factors}", self.states, self.transitions))?;
        if !self.never_active.is_empty() {
            print::text(format_args!("never active in this graph: {}", self.never_active.join(", ")))?;
        }
        for file in &self.files {
            print::text(format_args!("wrote {file}"))?;
        }
        Ok(())
    }
}
