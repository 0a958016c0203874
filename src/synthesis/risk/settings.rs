//! The settings that change a result. Yap's others are accepted and have no effect.

use super::syntax::File;
use crate::base::source::Diagnostic;

const KEYS: [&str; 7] = [
    "suppressMishaps",
    "suppressMitigations",
    "suppressResumptions",
    "allFactorsDirect",
    "graphDirection",
    "strictResumption",
    "orderedHandlers",
];
const DIRECTIONS: [&str; 4] = ["LR", "RL", "TB", "BT"];

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub suppress_mishaps: bool,
    pub suppress_mitigations: bool,
    pub suppress_resumptions: bool,
    pub all_factors_direct: bool,
    /// In Graphviz's words.
    pub graph_direction: Option<&'static str>,
    /// A resumption is limited by the options chosen for the other factors, and not by their mildest ones.
    pub strict_resumption: bool,
    /// The handlers take their steps in the order of a table's runtime, and keep the turn until they are done.
    pub ordered_handlers: bool,
}

impl Settings {
    /// A later file overrides an earlier one.
    pub fn read(files: &[&File]) -> Result<Self, Diagnostic> {
        let mut settings = Self::default();
        for setting in files.iter().flat_map(|file| &file.settings) {
            match setting.key.text.as_str() {
                "suppressMishaps" => settings.suppress_mishaps = setting.truth()?,
                "suppressMitigations" => settings.suppress_mitigations = setting.truth()?,
                "suppressResumptions" => settings.suppress_resumptions = setting.truth()?,
                "allFactorsDirect" => settings.all_factors_direct = setting.truth()?,
                "strictResumption" => settings.strict_resumption = setting.truth()?,
                "orderedHandlers" => settings.ordered_handlers = setting.truth()?,
                "graphDirection" => {
                    let value = setting.single()?;
                    let direction = DIRECTIONS.into_iter().find(|direction| *direction == value.text);
                    settings.graph_direction = Some(direction.ok_or_else(|| value.unknown("direction", DIRECTIONS))?);
                }
                _ => setting.allow_as_note("setting", &KEYS)?,
            }
        }
        Ok(settings)
    }
}
