//! Checks a user's formulas on a log that may be anybody's, and so may start late, have holes, or be cut off.

use super::mtl::{Formula, read_spec};
use super::report::{PropertyResult, Report};
use super::trace::{Recording, Severity, Trace};
use crate::base::source::{Diagnostic, Error, Result, Source, Span};
use crate::base::time::Time;

/// The usual [`Options::settling`] for MCAP, whose topics never start at quite the same time.
pub const MCAP_SETTLING: Time = Time::from_nanos(100_000_000);

#[derive(Clone, Copy)]
pub struct Options {
    /// How long after the log's start a signal may get its first value. What comes before is left unchecked.
    pub settling: Time,
    pub wants_robustness: bool,
}

/// Nothing is judged unless every property compiles.
pub fn check_log<'a>(log: &Recording, properties: &[Property<'a>], options: Options) -> Result<Report<'a>> {
    let _span = tracing::info_span!("check_log", properties = properties.len(), rows = log.rows).entered();
    let mut warnings = log.warnings.clone();
    let mut compiled = Vec::new();
    for property in properties {
        compiled.push(compile(*property, log, options.settling, &mut warnings)?);
    }
    let results = compiled.iter().map(|compiled| judge(compiled, log, options)).collect();
    Ok(Report { rows: log.rows, start: log.trace.start.seconds(), end: log.trace.end.seconds(), results, warnings })
}

/// A formula as the user wrote it.
#[derive(Clone, Copy)]
pub struct Property<'a> {
    name: Option<&'a str>,
    /// A slice of the source.
    pub text: &'a str,
    source: &'a Source,
}

impl<'a> Property<'a> {
    /// The whole source is one formula.
    pub fn unnamed(source: &'a Source) -> Self {
        Self { name: None, text: source.text(), source }
    }

    /// Those of a spec file, which must have at least one.
    pub fn all_in_spec(source: &'a Source) -> Result<Vec<Self>> {
        let formulas = read_spec(source);
        if formulas.is_empty() {
            return Err(Error::new(format!("{} holds no formula", source.name())));
        }
        Ok(formulas.into_iter().map(|(name, text)| Self { name, text, source }).collect())
    }

    /// An error about the formula as a whole.
    fn error(&self, message: String) -> Error {
        self.source.error_in(self.text, message)
    }

    /// Places a diagnostic whose span counts from the start of the formula.
    fn place(&self, diagnostic: Diagnostic) -> Error {
        let offset = self.source.span_of(self.text).start;
        let span = Span::new(offset + diagnostic.span.start, offset + diagnostic.span.end);
        self.source.error(Diagnostic { span, ..diagnostic })
    }
}

struct Compiled<'a> {
    property: Property<'a>,
    formula: Formula,
    /// The part of the trace in which all the formula's signals have a value, unless that is all of it.
    settled_trace: Option<Trace>,
}

fn compile<'a>(
    property: Property<'a>,
    log: &Recording,
    settling: Time,
    warnings: &mut Vec<String>,
) -> Result<Compiled<'a>> {
    let text = property.text;
    let formula = Formula::compile(text, &log.scope)
        .map_err(|diagnostic| property.place(explain_omission(diagnostic, text, log)))?;
    let slots = formula.slots();
    heed_caveats(property, &slots, log, warnings)?;
    for warning in &formula.warnings {
        warnings.push(property.place(warning.clone()).to_string());
    }
    refuse_late_signals(property, &slots, log, settling)?;
    let settled_trace = log.trace.once_known(&slots);
    if let Some(Trace { start, .. }) = &settled_trace {
        warnings
            .push(format!("`{text}` is judged from {start} s on: before that, not all of its signals have a value"));
    }
    Ok(Compiled { property, formula, settled_trace })
}

/// Says why a name is unknown, if it lies in a part of the recording that was left out.
fn explain_omission(diagnostic: Diagnostic, text: &str, log: &Recording) -> Diagnostic {
    let marked = text.get(diagnostic.span.start..diagnostic.span.end).unwrap_or_default();
    let name = marked.trim_matches(['"', '\'']);
    if log.scope.find(name).is_some() {
        return diagnostic;
    }
    let omissions = log.omissions.iter().filter(|omission| omission.covers(name));
    match omissions.max_by_key(|omission| omission.stem.len()) {
        Some(narrowest) => Diagnostic { message: format!("{}: {}", diagnostic.message, narrowest.cause), ..diagnostic },
        None => diagnostic,
    }
}

/// Warns of what the reader has against the signals in `slots`, or refuses the property for it.
fn heed_caveats(property: Property, slots: &[usize], log: &Recording, warnings: &mut Vec<String>) -> Result<()> {
    for caveat in log.caveats.iter().filter(|caveat| slots.contains(&caveat.slot)) {
        let message = format!("`{}` {}", log.scope.variable(caveat.slot).name, caveat.cause);
        match caveat.severity {
            Severity::Refusal => return Err(property.error(message)),
            Severity::Warning if warnings.contains(&message) => {}
            Severity::Warning => warnings.push(message),
        }
    }
    Ok(())
}

/// Each of the signals in `slots` must get a value within `settling` of the log's start.
fn refuse_late_signals(property: Property, slots: &[usize], log: &Recording, settling: Time) -> Result<()> {
    let start = log.trace.start;
    for &slot in slots {
        let delay = log.trace.signals[slot].first_time().map(|first| first - start);
        if delay.is_some_and(|delay| delay <= settling) {
            continue;
        }
        let name = log.scope.variable(slot).name;
        let help = delay.map(|delay| {
            format!("its first comes {delay} s later; `--settling {delay}` leaves the time before that unchecked")
        });
        return Err(property
            .error(format!("`{name}` has no value at {start} s, where the log starts"))
            .with_help(help));
    }
    Ok(())
}

fn judge<'a>(compiled: &Compiled<'a>, log: &Recording, options: Options) -> PropertyResult<'a> {
    let Compiled { property, formula, settled_trace } = compiled;
    let trace = settled_trace.as_ref().unwrap_or(&log.trace);
    let mut verdict = formula.check(trace, &log.scope);
    // The part of the run that is missing could have broken the property.
    if log.is_partial && verdict.holds() {
        verdict.is_cut_short = true;
    }
    tracing::debug!(formula = property.text, holds = verdict.holds(), "judged");

    let mut result = PropertyResult::new(property.name, property.text, trace.start, verdict);
    if settled_trace.is_some() {
        result.message += &format!("; judged from {} s only", trace.start);
    }
    if options.wants_robustness {
        result.set_robustness(formula.robustness(trace));
    }
    result
}
