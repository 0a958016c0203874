//! Fills in the templates. Every value is escaped unless it is marked `safe`, and an unknown name is an error.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, Output, State, UndefinedBehavior, Value};
use serde::Serialize;

use super::rates::percent;
use crate::base::source::{Error, Result, escape_xml};

const TEMPLATES: [(&str, &str); 11] = [
    ("page.html", include_str!("../../assets/report/page.html")),
    ("style.css", include_str!("../../assets/report/style.css")),
    ("verdict.html", include_str!("../../assets/report/verdict.html")),
    ("basis.html", include_str!("../../assets/report/basis.html")),
    ("requirements.html", include_str!("../../assets/report/requirements.html")),
    ("faults.html", include_str!("../../assets/report/faults.html")),
    ("failures.html", include_str!("../../assets/report/failures.html")),
    ("coverage.html", include_str!("../../assets/report/coverage.html")),
    ("distributions.html", include_str!("../../assets/report/distributions.html")),
    ("layout.html", include_str!("../../assets/report/layout.html")),
    ("junit.xml", include_str!("../../assets/report/junit.xml")),
];

/// The fields of `variables` are what the template can name.
pub fn render(template: &str, variables: &impl Serialize) -> Result<String> {
    let rendered = environment().and_then(|environment| environment.get_template(template)?.render(Serde(variables)));
    rendered.map_err(|cause| Error::new(format!("cannot write the report: {cause}")))
}

fn environment() -> Result<Environment<'static>, minijinja::Error> {
    let mut environment = Environment::new();
    // A line that holds only a `{% tag %}` leaves nothing in the output.
    let syntax = SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true).build()?;
    environment.set_syntax(syntax);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_auto_escape_callback(|_| AutoEscape::Html);
    environment.set_formatter(write_escaped);
    environment.add_filter("percent", percent);
    environment.add_filter("decimals", |value: f64, places: usize| format!("{value:.places$}"));
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    Ok(environment)
}

/// Minijinja's own escaping would let control characters through, which XML doesn't allow.
fn write_escaped(output: &mut Output, _: &mut State, value: &Value) -> Result<(), minijinja::Error> {
    let text = value.to_string();
    let markup = if value.is_safe() { text } else { escape_xml(&text) };
    Ok(output.write_str(&markup)?)
}
