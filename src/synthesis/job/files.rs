//! The files of a synthesis: the front, the generated design space, and the tables.

use std::fs;
use std::path::{Path, PathBuf};

use super::plot;
use super::reading::Job;
use super::report::point_file_name;
use super::running::{Destination, Outcome};
use crate::base::source::{Error, Overwrite, Result, new_folder, require_vacant, write_files};
use crate::checker::prism::Type;
use crate::synthesis::problem::Problem;

const CHOSEN_TABLE: &str = "table.ron";

/// The files that a user looks for first.
pub struct Written {
    /// The front as CSV. The JSON and the SVG lie beside it.
    pub front: PathBuf,
    /// The chosen table, if there is one.
    pub table: Option<PathBuf>,
}

impl Job {
    /// Nothing is written if a file with other content is in the way.
    pub fn write(&self, outcome: &Outcome, destination: &Destination) -> Result<Written> {
        let folder = match &destination.folder {
            Some(folder) => folder.clone(),
            None => new_folder(Path::new("results"), "synth")?,
        };
        let _span = tracing::info_span!("write", folder = %folder.display()).entered();
        let mut written = Written { front: folder.join("front.csv"), table: None };
        let mut files = Vec::new();
        for (number, point) in (1..).zip(outcome.synthesis.points()) {
            let Some(table) = point.table else { continue };
            let mut paths = vec![folder.join(point_file_name(number))];
            if outcome.report.chosen == Some(number) {
                paths.push(folder.join(CHOSEN_TABLE));
                if let Some(path) = &destination.table {
                    paths.push(path.clone());
                }
                written.table = paths.last().cloned();
            }
            for path in paths {
                let text = self.table_text(point.candidate, table, &path)?;
                files.push((path, text));
            }
        }
        if let Some(generated) = &self.inputs.generated {
            files.push((folder.join("design.pm"), generated.model.clone()));
            files.push((folder.join("design.props"), generated.properties.clone()));
        }
        let json = serde_json::to_string_pretty(&outcome.report).expect("a report has only strings as keys");
        files.push((written.front.clone(), front_csv(self.problem(), outcome)));
        files.push((folder.join("front.svg"), plot::svg(self.problem(), &outcome.synthesis, outcome.report.chosen)));
        files.push((folder.join("front.json"), json + "\n"));

        replace_results(&folder, &files, destination.overwrite)?;
        tracing::info!(files = files.len(), "wrote the results");
        Ok(written)
    }
}

/// Writes the files, and removes the tables of an earlier front, which must not pass for tables of this one.
fn replace_results(folder: &Path, files: &[(PathBuf, String)], overwrite: Overwrite) -> Result<()> {
    let entries = fs::read_dir(folder).map_err(|cause| Error::io("read", folder, &cause))?;
    let is_rewritten = |path: &PathBuf| files.iter().any(|(new, _)| new == path);
    let paths = entries.flatten().map(|entry| entry.path());
    let old_tables: Vec<_> = paths.filter(|path| is_table(path) && !is_rewritten(path)).collect();
    for path in &old_tables {
        require_vacant(path, overwrite)?;
    }
    write_files(files, overwrite)?;
    for path in &old_tables {
        fs::remove_file(path).map_err(|cause| Error::io("remove", path, &cause))?;
    }
    Ok(())
}

fn is_table(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let point_number = name.strip_prefix("point-").and_then(|rest| rest.strip_suffix(".ron"));
    name == CHOSEN_TABLE || point_number.is_some_and(|number| number.parse::<u32>().is_ok())
}

fn front_csv(problem: &Problem, outcome: &Outcome) -> String {
    let mut header = vec!["point".to_owned()];
    header.extend(problem.objectives.iter().map(|objective| as_text(&objective.goal.name)));
    header.extend(problem.parameters.iter().map(|parameter| as_text(&parameter.name)));
    header.push("table".to_owned());

    let mut rows = vec![header];
    for (index, point) in outcome.synthesis.points().enumerate() {
        let candidate = point.candidate;
        let mut row = vec![(index + 1).to_string()];
        row.extend(
            problem.objectives.iter().map(|objective| Type::Double.show(candidate.values[objective.index].value)),
        );
        row.extend(problem.settings(&candidate.parameters).into_iter().map(|(_, value)| value));
        row.push(outcome.report.front[index].table.clone().unwrap_or_default());
        rows.push(row);
    }

    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("a Vec takes any record of the same length");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// A spreadsheet would take a name that starts with a sign for a formula. Taking one `'` off undoes this.
fn as_text(name: &str) -> String {
    let is_risky = name.starts_with(|first: char| first.is_whitespace() || "=+-@'".contains(first));
    if is_risky { format!("'{name}") } else { name.to_owned() }
}
