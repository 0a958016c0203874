//! A new project for a user to start from: copies of shipped files, and the table that is synthesised from them.

use std::path::{Path, PathBuf};

use super::job::{Destination, Job, JobOptions, Progress};
use crate::base::source::{
    Error, FileKind, Opened, Overwrite, Result, quoted, require_vacant, shipped, write_file, write_files,
};
use crate::cell::WIRED;
use crate::checker::prism::with_deep_stack;
use crate::scenario::scenario_text;

const PROJECT: &str = "project.ron";
const SCENARIO: &str = "scenario.ron";
const TABLE: &str = "table.ron";
/// Ends each line that a shipped file has only so that what users wrote for an earlier release still fits it.
const FOR_OLD_FILES: &str = "// for format 1";

struct StarterFile {
    name: &'static str,
    /// The shipped file that it is a copy of.
    original: &'static str,
    /// The field by which another file of the project names it.
    field: Option<&'static str>,
}

const FILES: [StarterFile; 8] = [
    StarterFile { name: "README.md", original: "assets/starter/README.md", field: None },
    StarterFile { name: "cell.ron", original: "scenes/cells/palletiser-cell.ron", field: Some("cell") },
    StarterFile { name: "risks.yap", original: "controllers/models/palletiser.yap", field: Some("risk") },
    StarterFile { name: "process.pm", original: "controllers/models/palletiser.pm", field: Some("process") },
    StarterFile {
        name: "objectives.props",
        original: "controllers/models/palletiser.props",
        field: Some("objectives"),
    },
    StarterFile { name: PROJECT, original: "controllers/models/palletiser.ron", field: None },
    StarterFile { name: SCENARIO, original: "scenes/palletiser.ron", field: None },
    StarterFile { name: "captions.ron", original: "scenes/captions/palletiser-story.ron", field: Some("captions") },
];

pub struct Starter {
    /// All that were written.
    pub files: Vec<PathBuf>,
    pub scenario: PathBuf,
}

/// What a project can start from. The first has models and a synthesised table, and the others run under `wired`.
pub const TEMPLATES: [&str; 5] = ["palletiser", "minimal", "machine-tending", "assembly", "guarded-welding"];

/// Makes the folder if it isn't there. `template` is one of [`TEMPLATES`].
pub fn write(folder: &Path, template: &str, overwrite: Overwrite, progress: Progress) -> Result<Starter> {
    let _span = tracing::info_span!("starter", folder = %folder.display()).entered();
    if template != TEMPLATES[0] {
        return write_wired(folder, template, overwrite);
    }
    let table = folder.join(TABLE);
    require_vacant(&table, overwrite)?;
    let copies = FILES.map(|file| (folder.join(file.name), with_project_names(shipped(file.original))));
    write_files(&copies, overwrite)?;
    with_deep_stack(|| synthesise_table(&folder.join(PROJECT), &table, progress))?;

    let mut files: Vec<_> = copies.into_iter().map(|(path, _)| path).collect();
    files.push(table);
    Ok(Starter { files, scenario: folder.join(SCENARIO) })
}

fn write_wired(folder: &Path, template: &str, overwrite: Overwrite) -> Result<Starter> {
    let text = |kind, name: &str| Opened::built_in(kind, name).map(|file| file.source.text().to_owned());
    let scenario = text(FileKind::Scenario, template).unwrap_or_else(|| scenario_text(template, template));
    let texts = [
        ("README.md", Some(shipped("assets/starter/README-wired.md").to_owned())),
        ("cell.ron", text(FileKind::Cell, template)),
        (SCENARIO, Some(scenario)),
        ("captions.ron", text(FileKind::Captions, &format!("{template}-story"))),
    ];
    let copies: Vec<_> =
        texts.into_iter().filter_map(|(name, text)| Some((folder.join(name), with_project_names(&text?)))).collect();
    write_files(&copies, overwrite)?;
    Ok(Starter { files: copies.into_iter().map(|(path, _)| path).collect(), scenario: folder.join(SCENARIO) })
}

/// Writes the table that `synth` would choose, and none of its other results.
fn synthesise_table(project: &Path, path: &Path, progress: Progress) -> Result<()> {
    let job = Job::from_project(&project.display().to_string(), JobOptions::default())?;
    let destination = Destination { folder: None, table: Some(path.to_owned()), overwrite: Overwrite::Allow };
    let outcome = job.synthesise(&destination, progress)?;
    if let Some(point) = outcome.chosen()
        && let Some(table) = point.table
    {
        let text = job.table_text(point.candidate, table, path)?;
        return write_file(path, text.as_bytes(), destination.overwrite);
    }
    Err(Error::new(format!("{} gives no table: {}", project.display(), outcome.report.failures.join("\n"))))
}

/// The shipped files name each other by their shipped names. In a project they must name its own files.
/// A new project needs none of what is kept for old files.
fn with_project_names(original: &str) -> String {
    let mut text = String::new();
    for line in original.lines().filter(|line| !line.ends_with(FOR_OLD_FILES)) {
        if let Some(field) = top_level_text_field(line)
            && let Some(name) = file_named_by(field)
            && !line.contains(&quoted(WIRED))
        {
            text += &format!("    {field}: \"{name}\",\n");
        } else {
            text += &format!("{line}\n");
        }
    }
    text
}

/// The `field` of a line such as `    field: "text",`.
fn top_level_text_field(line: &str) -> Option<&str> {
    let (field, _) = line.strip_prefix("    ")?.split_once(": \"")?;
    Some(field)
}

fn file_named_by(field: &str) -> Option<&'static str> {
    if field == "controller" {
        return Some(TABLE);
    }
    FILES.iter().find(|file| file.field == Some(field)).map(|file| file.name)
}
