//! Writes a copy of a file or a project's folder in the current format.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::CellFile;
use super::format_1::in_current_format;
use crate::base::source::{
    Bracket, Error, Format, Overwrite, Result, Source, format_number, has_extension, require_vacant, struct_name,
    write_file,
};

/// One file of the copy.
pub struct Upgraded {
    pub path: PathBuf,
    original: PathBuf,
    /// None for a file that is copied as it is.
    text: Option<String>,
}

impl Upgraded {
    pub fn has_changed(&self) -> bool {
        self.text.is_some()
    }
}

/// Copies `input` into the folder `out`, and returns the new files. If any is refused, none is written.
///
/// Of a folder, all but what is hidden is copied, so that models, meshes and logs stay beside the files that name them.
pub fn upgrade(input: &Path, out: &Path, overwrite: Overwrite) -> Result<Vec<Upgraded>> {
    let _span = tracing::info_span!("upgrade", input = %input.display()).entered();
    let mut files = Vec::new();
    if input.is_dir() {
        plan_folder(input, out, fs::canonicalize(out).ok().as_deref(), &mut files)?;
    } else {
        require_upgradable(input)?;
        files.push(plan_file(input, out)?);
    }
    // In place, only what changes is written.
    let is_in_place = |file: &Upgraded| fs::canonicalize(&file.path).ok() == fs::canonicalize(&file.original).ok();
    let written: Vec<_> = files.iter().filter(|file| file.has_changed() || !is_in_place(file)).collect();
    for file in &written {
        require_vacant(&file.path, overwrite)?;
    }
    for file in written {
        let content = match &file.text {
            Some(text) => text.clone().into_bytes(),
            None => fs::read(&file.original).map_err(|cause| Error::io("read", &file.original, &cause))?,
        };
        write_file(&file.path, &content, overwrite)?;
    }
    Ok(files)
}

fn require_upgradable(file: &Path) -> Result<()> {
    if format_number(Source::read(file)?.text()).is_none() {
        let help = "give a cell, a scenario, a table or the like, or the folder that holds them".to_owned();
        return Err(Error::new(format!("{} has no `format` field", file.display())).with_help(help));
    }
    Ok(())
}

/// `skipped` is the folder of the copy, which may lie within this one.
fn plan_folder(folder: &Path, out: &Path, skipped: Option<&Path>, files: &mut Vec<Upgraded>) -> Result<()> {
    let unreadable = |cause| Error::io("read", folder, &cause);
    let mut entries =
        fs::read_dir(folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>).map_err(unreadable)?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        // A link to a folder is not followed, since it could lead in a circle.
        if entry.file_type().map_err(unreadable)?.is_dir() {
            if fs::canonicalize(&path).ok().as_deref() != skipped {
                plan_folder(&path, &out.join(entry.file_name()), skipped, files)?;
            }
        } else if path.is_file() && has_extension(&path, "ron") {
            files.push(plan_file(&path, out)?);
        } else if path.is_file() {
            files.push(Upgraded { path: out.join(entry.file_name()), original: path, text: None });
        }
    }
    Ok(())
}

fn plan_file(original: &Path, out: &Path) -> Result<Upgraded> {
    let text = upgraded_text(&Arc::new(Source::read(original)?))?;
    Ok(Upgraded { path: out.join(original.file_name().unwrap_or_default()), original: original.into(), text })
}

/// None for a text that is in the current format, or is none of ours.
fn upgraded_text(source: &Arc<Source>) -> Result<Option<String>> {
    let Some((number, written)) = format_number(source.text()) else { return Ok(None) };
    Format::try_from(number).map_err(|message| source.error_in(written, message))?;
    if number == Format::CURRENT {
        return Ok(None);
    }
    source.parse_ron::<serde::de::IgnoredAny>()?;
    if !is_cell(source.text()) {
        return Ok(source.with_format(Format::CURRENT));
    }
    let cell = in_current_format(source)?;
    CellFile::read(&cell)?;
    Ok(Some(cell.text().to_owned()))
}

/// A file need not begin with the name of its kind.
pub fn is_cell(text: &str) -> bool {
    match struct_name(text) {
        Some(name) => name == "Cell",
        None => Bracket::of(text).is_some_and(|file| file.get("ground_truth").is_some() || file.get("robot").is_some()),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::RngSeed;

    use super::*;

    const WELDING: &str = include_str!("../../tests/data/cells/welding-format-1.ron");
    const PALLETISER: &str = include_str!("../../tests/data/format-1/cell.ron");

    fn upgraded(text: &str) -> String {
        upgraded_text(&Arc::new(Source::new("cell.ron", text))).unwrap().unwrap()
    }

    /// With no comments, spaces or commas.
    fn substance(text: &str) -> String {
        let lines = text.lines().map(|line| line.split("//").next().unwrap_or_default());
        lines.flat_map(str::chars).filter(|letter| !letter.is_whitespace() && *letter != ',').collect()
    }

    /// Before and after each bracket, comma and colon that is in no comment. The cells have none in a string.
    fn gaps(text: &str) -> Vec<usize> {
        let is_in_comment = |at: usize| text[..at].rsplit('\n').next().unwrap_or_default().contains("//");
        let marks = text.match_indices(['(', ')', '[', ']', '{', '}', ',', ':']).map(|(at, _)| at);
        marks.filter(|at| !is_in_comment(*at)).flat_map(|at| [at, at + 1]).collect()
    }

    #[test]
    fn a_welder_becomes_a_machine() {
        let text = upgraded(WELDING);
        insta::assert_snapshot!(text[text.find("machines:").unwrap()..text.find("safeguards:").unwrap()], @r#"
        machines: [(
                name: "welder", look: SpotWelder, activity: "welding", makes: "welded",
                at: (0, 2.05, 1.06),
                zone: "atWeldSpot",
                // assumed: one cycle of the mains
                reaction_time: 0.02,
                cycle: [
                    (state: "squeeze", time: 0.4),
                    (state: "current", time: 0.3, live: ["spark range"]),
                    // typical, weakly sourced
                    (state: "hold", time: 0.2),
                ],
                hazards: [(
                    // assumed: the distance that the authors' controller calls `close`
                    name: "spark range", space: Sphere((0, 2.05, 1.06), 0.5), run_down: 0,
                    signals: (near: "inSparkRange", live: "truth.current", injury: "WS"),
                )],
                signals: (activity: "wact", state: "weld"),
            )],
        "#);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_comment_in_any_place_is_kept_and_changes_nothing(is_welding: bool, places in prop::collection::vec(any::<Index>(), 1..40)) {
            let original = if is_welding { WELDING } else { PALLETISER };
            let gaps = gaps(original);
            let mut places: Vec<usize> = places.iter().map(|place| *place.get(&gaps)).collect();
            places.sort_unstable();
            let mut text = original.to_owned();
            for place in places.iter().rev() {
                text.insert_str(*place, &format!(" // note {place}.\n"));
            }
            let result = upgraded(&text);
            for place in places {
                prop_assert!(result.contains(&format!("// note {place}.")), "lost after {:?}", &original[place - 30..place]);
            }
            prop_assert_eq!(substance(&result), substance(&upgraded(original)));
        }
    }
}
