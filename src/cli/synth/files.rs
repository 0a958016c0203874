//! The files of a synthesis: the front, the generated design space, and the tables.

use std::fs;
use std::path::{Path, PathBuf};

use super::report::Report;
use super::{Arguments, Job, plot};
use crate::cli::print;
use crate::controller::{Heading, Table};
use crate::prism::Type;
use crate::source::{
    Error, Opened, Overwrite, Result, Source, new_folder, path_between, require_vacant, write_file, write_files,
};
use crate::synthesis::{Problem, Synthesis, Verified};

const CHOSEN: &str = "table.ron";

/// Nothing is written if a file with other content is in the way.
pub fn write(arguments: &Arguments, job: &Job, synthesis: &Synthesis, report: &mut Report) -> Result<()> {
    let folder = arguments.out.clone().map_or_else(|| new_folder(Path::new("results"), "synth"), Ok)?;
    let (problem, overwrite) = (&job.inputs.problem, Overwrite::if_forced(arguments.force));
    let mut files: Vec<(PathBuf, String)> = Vec::new();
    report.written.push(format!("Front: {}, .json and .svg", folder.join("front.csv").display()));
    for (number, (at, table)) in (1..).zip(&synthesis.front) {
        let Some(table) = table else { continue };
        let name = format!("point-{number}.ron");
        let mut paths = vec![folder.join(&name)];
        if report.chosen == Some(number) {
            paths.extend([folder.join(CHOSEN)].into_iter().chain(arguments.table.clone()));
            report.written.push(format!("Table: {}", paths[paths.len() - 1].display()));
        }
        for path in paths {
            require_vacant(&path, Overwrite::Allow)?;
            let parameters = problem.settings(&synthesis.candidates[*at].parameters);
            let heading = heading(job, "Synthesised, and then verified", parameters, table, &path);
            let text = heading.seal(&Source::new("the new table", heading.with(&table.rules.text)))?;
            files.push((path, text));
        }
        report.front[number - 1].table = Some(name);
    }
    if let Some(generated) = &job.inputs.generated {
        files.extend(
            [("design.pm", &generated.model), ("design.props", &generated.properties)]
                .map(|(name, text)| (folder.join(name), text.clone())),
        );
    }
    let front = [
        ("csv", csv(problem, synthesis, report)),
        ("svg", plot::svg(problem, synthesis, report.chosen)),
        ("json", print::to_json(report) + "\n"),
    ];
    files.extend(front.map(|(extension, text)| (folder.join("front").with_extension(extension), text)));

    // A table of an earlier front must not pass for one of this.
    let listed =
        fs::read_dir(&folder).map_err(|cause| Error::io("read", &folder, &cause))?.flatten().map(|entry| entry.path());
    let old: Vec<_> = listed.filter(|path| is_table(path) && files.iter().all(|(new, _)| new != path)).collect();
    old.iter().try_for_each(|path| require_vacant(path, overwrite))?;
    write_files(&files, overwrite)?;
    old.iter().try_for_each(|path| fs::remove_file(path).map_err(|cause| Error::io("remove", path, &cause)))
}

fn is_table(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name == CHOSEN
        || name
            .strip_prefix("point-")
            .and_then(|rest| rest.strip_suffix(".ron"))
            .is_some_and(|number| number.parse::<u32>().is_ok())
}

/// Records in a table's own file that it has passed its verification.
pub fn seal(job: &Job, file: &Opened, table: &Table, verified: &Verified) -> Result<()> {
    let path =
        file.origin.path().ok_or_else(|| Error::new("a built-in table can't be written to: seal a copy of it"))?;
    let parameters = table.provenance.parameters.iter().map(|(name, value)| (name.to_string(), value.to_string()));
    let text = heading(job, "Verified", parameters.collect(), verified, path).seal(&file.source)?;
    write_file(path, text.as_bytes(), Overwrite::Allow)
}

/// `opening` is how its statement starts.
fn heading(job: &Job, opening: &str, parameters: Vec<(String, String)>, table: &Verified, path: &Path) -> Heading {
    let file = |input: &crate::synthesis::Input| {
        (input.path.as_ref().map_or(input.name.clone(), |own| path_between(path, own)), input.sha256.clone())
    };
    Heading {
        name: job.name.clone(),
        statement: format!(
            "{opening} as this table: in the process model, with its rows fired as the runtime does, on {} states.",
            table.states
        ),
        files: job.inputs.files.iter().map(file).collect::<indexmap::IndexMap<_, _>>().into_iter().collect(),
        parameters,
        verified: table.results.iter().map(|(goal, value)| (goal.name.clone(), goal.show(*value))).collect(),
    }
}

fn csv(problem: &Problem, synthesis: &Synthesis, report: &Report) -> String {
    // A spreadsheet would take a name that starts with a sign for a formula. Taking one `'` off undoes this.
    let as_text = |name: &String| {
        if name.starts_with(|c: char| c.is_whitespace() || "=+-@'".contains(c)) {
            format!("'{name}")
        } else {
            name.clone()
        }
    };
    let names = report
        .objectives
        .iter()
        .map(|objective| &objective.name)
        .chain(problem.parameters.iter().map(|parameter| &parameter.name));
    let header: Vec<_> = ["point".into()].into_iter().chain(names.map(as_text)).chain(["table".into()]).collect();
    let rows = (1..).zip(&synthesis.front).zip(&report.front).map(|((number, (at, _)), point): ((usize, _), _)| {
        let candidate = &synthesis.candidates[*at];
        let values = problem.objectives().map(|(at, ..)| Type::Double.show(candidate.values[at].value));
        let settings = problem.settings(&candidate.parameters).into_iter().map(|(_, value)| value);
        [number.to_string()]
            .into_iter()
            .chain(values)
            .chain(settings)
            .chain([point.table.clone().unwrap_or_default()])
            .collect()
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    [header]
        .into_iter()
        .chain(rows)
        .for_each(|row| writer.write_record(row).expect("a Vec takes any record of the same length"));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
