//! `cobotwin monitor`.

use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use indexmap::IndexMap;
use serde::Serialize;

use super::check::to_json;
use super::{Exit, print};
use crate::link::{Wanted, is_mcap, read_mcap};
use crate::mtl::{Formula, Verdict, read_spec};
use crate::prism::Type;
use crate::source::{Error, Fault, Result, Source, Span};
use crate::time::Time;
use crate::trace::{self, Recording, Severity, Trace};

/// A recording's topics never start at quite the same time.
const RECORDING_SETTLES: Time = Time::from_nanos(100_000_000);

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
    #[arg(long, value_name = "SECONDS", value_parser = super::subject::seconds)]
    settling: Option<Time>,
}

#[derive(Serialize)]
struct Report<'a> {
    rows: usize,
    start: f64,
    end: f64,
    results: Vec<Checked<'a>>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Checked<'a> {
    name: Option<&'a str>,
    formula: &'a str,
    /// The time at which it is judged.
    from: f64,
    holds: bool,
    vacuous: bool,
    cut_short: bool,
    /// Of the violation.
    time: Option<f64>,
    values: IndexMap<String, String>,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    robustness: Option<serde_json::Value>,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let given: Vec<_> = self.formula.iter().map(|text| Source::new("--formula", text)).collect();
        let spec = self.spec.as_deref().map(Source::read).transpose()?;
        let mut wanted: Vec<_> = given.iter().map(|source| (source, None, source.text())).collect();
        if let Some(spec) = &spec {
            let formulas = read_spec(spec);
            if formulas.is_empty() {
                return Err(Error::new(format!("{} holds no formula", spec.name())));
            }
            wanted.extend(formulas.into_iter().map(|(name, text)| (spec, name, text)));
        }
        let is_recording = is_mcap(&self.log);
        let log = if is_recording {
            let file = File::open(&self.log).map_err(|cause| Error::io("read", &self.log, &cause))?;
            let signals = Wanted::by(wanted.iter().map(|(.., text)| *text).collect());
            read_mcap(&self.log.display().to_string(), BufReader::new(file), &signals)?
        } else {
            trace::read(&Source::read_data(&self.log)?)?
        };
        let mut warnings = log.warnings.clone();
        let formulas = wanted
            .iter()
            .map(|(source, _, text)| {
                compile(
                    source,
                    text,
                    &log,
                    self.settling.unwrap_or(if is_recording { RECORDING_SETTLES } else { Time::ZERO }),
                    &mut warnings,
                )
            })
            .collect::<Result<Vec<_>>>()?;
        warnings.iter().for_each(print::warning);
        let results: Vec<_> = wanted
            .iter()
            .zip(formulas)
            .map(|((_, name, text), (formula, shortened))| {
                let trace = shortened.as_ref().unwrap_or(&log.trace);
                let mut verdict = formula.check(trace, &log.scope);
                verdict.is_cut_short |= log.is_partial && verdict.holds();
                let mut checked = Checked::new(*name, text, verdict, trace.start);
                if shortened.is_some() {
                    checked.message += &format!("; judged from {} s only", trace.start);
                }
                Checked {
                    robustness: self.robustness.then(|| to_json(formula.robustness(trace), Type::Double)),
                    ..checked
                }
            })
            .collect();

        let exit = Exit::held_if(results.iter().all(|result| result.holds));
        if json {
            print::json(&Report {
                rows: log.rows,
                start: log.trace.start.seconds(),
                end: log.trace.end.seconds(),
                results,
                warnings,
            })?;
        } else {
            results.iter().try_for_each(|result| {
                let margin = result
                    .robustness
                    .as_ref()
                    .map(|margin| format!("; robustness {}", margin.as_str().map_or(margin.to_string(), Into::into)));
                let name = result.name.unwrap_or(result.formula);
                print::text(format_args!("{name}: {}{}", result.message, margin.unwrap_or_default()))
            })?;
        }
        Ok(exit)
    }
}

/// Compiles `text`, a slice of `source`, for signals that all get a value within `settling` of the log's start.
/// If that is after the start, it comes with the part of the trace in which they all have one.
fn compile(
    source: &Source,
    text: &str,
    log: &Recording,
    settling: Time,
    warnings: &mut Vec<String>,
) -> Result<(Formula, Option<Trace>)> {
    let offset = source.span_of(text).start;
    let place = |fault: Fault| {
        source.error(Fault { span: Span::new(offset + fault.span.start, offset + fault.span.end), ..fault })
    };
    let formula = Formula::compile(text, &log.scope).map_err(|fault| place(explain_omission(fault, text, log)))?;
    heed_caveats(&formula, log, warnings).map_err(|message| source.error_in(text, message))?;
    warnings.extend(formula.warnings.iter().map(|fault| place(fault.clone()).to_string()));
    let first_value = |slot: usize| log.trace.signals[slot].changes().first().map(|(time, _)| *time - log.trace.start);
    if let Some(slot) = formula.slots().into_iter().find(|slot| first_value(*slot).is_none_or(|after| after > settling))
    {
        let message =
            format!("`{}` has no value at {} s, where the log starts", log.scope.variable(slot).name, log.trace.start);
        let help = first_value(slot).map(|after| {
            format!("its first comes {after} s later; `--settling {after}` leaves the time before that unchecked")
        });
        return Err(source.error_in(text, message).with_help(help));
    }
    let later = log.trace.once_known(&formula.slots());
    warnings.extend(later.iter().map(|later| {
        format!("`{text}` is judged from {} s on: before that, not all of its signals have a value", later.start)
    }));
    Ok((formula, later))
}

/// Says why a name is unknown, if it lies in a part of the recording that was left out.
fn explain_omission(fault: Fault, text: &str, log: &Recording) -> Fault {
    let name = text.get(fault.span.start..fault.span.end).unwrap_or_default().trim_matches(['"', '\'']);
    let omissions = log.omissions.iter().filter(|omission| omission.covers(name));
    match omissions.max_by_key(|omission| omission.stem.len()) {
        Some(omission) if log.scope.find(name).is_none() => {
            Fault { message: format!("{}: {}", fault.message, omission.cause), ..fault }
        }
        _ => fault,
    }
}

/// Warns of what the reader has against the formula's signals, or gives the reason to refuse it.
fn heed_caveats(formula: &Formula, log: &Recording, warnings: &mut Vec<String>) -> Result<(), String> {
    let slots = formula.slots();
    for caveat in log.caveats.iter().filter(|caveat| slots.contains(&caveat.slot)) {
        let message = format!("`{}` {}", log.scope.variable(caveat.slot).name, caveat.cause);
        match caveat.severity {
            Severity::Refusal => return Err(message),
            Severity::Warning if warnings.contains(&message) => {}
            Severity::Warning => warnings.push(message),
        }
    }
    Ok(())
}

impl<'a> Checked<'a> {
    fn new(name: Option<&'a str>, formula: &'a str, verdict: Verdict, from: Time) -> Self {
        Self {
            name,
            formula,
            from: from.seconds(),
            holds: verdict.holds(),
            vacuous: verdict.is_vacuous,
            cut_short: verdict.is_cut_short,
            message: verdict.to_string(),
            robustness: None,
            time: verdict.violation.as_ref().map(|violation| violation.time.seconds()),
            values: verdict.violation.into_iter().flat_map(|violation| violation.values).collect(),
        }
    }
}
