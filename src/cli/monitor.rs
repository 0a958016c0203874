//! `cobotwin monitor`.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::exit::Exit;
use super::print;
use crate::base::source::{Error, Result, Source};
use crate::base::time::Time;
use crate::link::{Wanted, is_mcap, read_mcap};
use crate::monitor::trace::{self, Recording};
use crate::monitor::{MCAP_SETTLING, Options, Property, PropertyResult, check_log};

/// Check MTL formulas on a CSV log or an MCAP recording, the twin's or anybody's
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin monitor run-7.csv --formula 'G(rngDet=close -> F[0,500ms] armSpeed=0)'")]
#[command(group = clap::ArgGroup::new("formulas").required(true).multiple(true))]
pub struct Arguments {
    /// Rows of `time,origin,channel,value`, or `time` and a column for each signal; or MCAP
    log: PathBuf,
    /// A formula to check; may be given many times
    #[arg(long, group = "formulas", allow_hyphen_values = true)]
    formula: Vec<String>,
    /// A file with a formula on each line, each with an optional `name:` before it
    #[arg(long, group = "formulas", value_name = "FILE")]
    spec: Option<PathBuf>,
    /// Also report by how much each formula holds or fails
    #[arg(long)]
    robustness: bool,
    /// Let signals get their first value this late, as topics do. What comes before is left unchecked [default: 0; for MCAP 0.1]
    #[arg(long, value_name = "SECONDS", value_parser = super::options::seconds)]
    settling: Option<Time>,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let formulas: Vec<_> = self.formula.iter().map(|text| Source::new("--formula", text)).collect();
        let spec = self.spec.as_deref().map(Source::read).transpose()?;
        let mut properties: Vec<_> = formulas.iter().map(Property::unnamed).collect();
        if let Some(spec) = &spec {
            properties.extend(Property::all_in_spec(spec)?);
        }

        let is_mcap = is_mcap(&self.log);
        let log = if is_mcap { open_mcap(&self.log, &properties)? } else { open_csv(&self.log)? };
        let usual_settling = if is_mcap { MCAP_SETTLING } else { Time::ZERO };
        let options = Options { settling: self.settling.unwrap_or(usual_settling), wants_robustness: self.robustness };
        let report = check_log(&log, &properties, options)?;

        for warning in &report.warnings {
            print::warning(warning);
        }
        if json {
            print::json(&report)?;
        } else {
            for result in &report.results {
                print::text(line(result))?;
            }
        }
        Ok(Exit::held_if(report.all_hold()))
    }
}

fn open_csv(path: &Path) -> Result<Recording> {
    trace::read(&Source::read_data(path)?)
}

/// Keeps the values of only those signals that the `properties` could ask for.
fn open_mcap(path: &Path, properties: &[Property]) -> Result<Recording> {
    let file = File::open(path).map_err(|cause| Error::io("read", path, &cause))?;
    let wanted = Wanted::by(properties.iter().map(|property| property.text).collect());
    read_mcap(&path.display().to_string(), BufReader::new(file), &wanted)
}

fn line(result: &PropertyResult) -> String {
    let robustness = match &result.robustness {
        Some(Value::String(word)) => format!("; robustness {word}"),
        Some(number) => format!("; robustness {number}"),
        None => String::new(),
    };
    format!("{}: {}{robustness}", result.name.unwrap_or(result.formula), result.message)
}
