//! Writes new fields and speeds into the text of a cell. All else stays as the user wrote it.

use std::path::{Path, PathBuf};

use glam::DVec2;

use crate::base::source::{Bracket, Entry, FileKind, Opened, Result, Source, comments_in, path_between, quoted};
use crate::cell::{Cell, Outline};

const CORNERS_IN_A_LINE: usize = 6;

/// Slices of a text, each with what takes its place.
struct Edits<'a> {
    source: &'a Source,
    list: Vec<(&'a str, String)>,
}

impl<'a> Edits<'a> {
    /// The comments in `old` move to before the new text.
    fn replace(&mut self, old: &'a str, new: &str) {
        let indent = self.indent_of(old);
        let comments: String = comments_in(old).map(|comment| format!("{comment}\n{indent}")).collect();
        self.list.push((old, format!("{comments}{}", new.replace('\n', &format!("\n{indent}")))));
    }

    fn insert_after(&mut self, slice: &'a str, new: &str) {
        self.replace(&slice[slice.len()..], new);
    }

    fn start_of(&self, slice: &str) -> usize {
        self.source.span_of(slice).start
    }

    /// That of the line in which the slice starts.
    fn indent_of(&self, slice: &str) -> &'a str {
        let line = self.source.text()[..self.start_of(slice)].rsplit('\n').next().unwrap_or_default();
        &line[..line.len() - line.trim_start().len()]
    }

    fn finish(mut self) -> String {
        let mut list = std::mem::take(&mut self.list);
        list.sort_by_key(|(old, _)| self.start_of(old));
        let mut text = String::new();
        let mut copied = 0;
        for (old, new) in list {
            text += &self.source.text()[copied..self.start_of(old)];
            text += &new;
            copied = self.start_of(old) + old.len();
        }
        text + &self.source.text()[copied..]
    }
}

/// The elements of the list that is a struct's field.
fn list_in<'a>(text: &'a str, key: &str) -> Option<Vec<&'a str>> {
    Some(Bracket::of(field_in(text, key)?.value)?.entries.iter().map(|entry| entry.value).collect())
}

fn field_in<'a>(text: &'a str, key: &str) -> Option<Entry<'a>> {
    Bracket::of(text)?.get(key).copied()
}

/// `source` is the text of `old` in the current format.
pub fn rewritten(source: &Source, old: &Cell, new: &Cell) -> Result<String> {
    let mut edits = Edits { source, list: Vec::new() };
    let is_done = write_speeds(&mut edits, old, new).and_then(|()| write_fields(&mut edits, old, new)).is_some();
    if !is_done {
        return Err(source.error_in(
            &source.text()[..0],
            "this cell's fields and speeds are not written in a way that can be changed",
        ));
    }
    Ok(edits.finish())
}

fn write_speeds(edits: &mut Edits, old: &Cell, new: &Cell) -> Option<()> {
    let robots = list_in(edits.source.text(), "robots")?;
    for ((old, new), written) in old.robots.iter().zip(&new.robots).zip(robots) {
        for (step, written) in list_in(written, "program")?.into_iter().enumerate() {
            let [fast, slow] = [old, new].map(|robot| robot.program.motion(step).map(|motion| motion.programmed_speed));
            if slow != fast {
                edits.replace(field_in(field_in(written, "task")?.value, "speed")?.value, &slow?.to_string());
            }
        }
    }
    Some(())
}

fn write_fields(edits: &mut Edits, old: &Cell, new: &Cell) -> Option<()> {
    for ((safeguard, old_fan), (_, new_fan)) in old.fans().zip(new.fans()) {
        let scanner = list_in(edits.source.text(), "safeguards")?[safeguard];
        let sets = old.safeguards[safeguard].command.as_ref().map_or(Vec::new(), |command| command.values.values());
        for ((old, new), written) in old_fan.fields.iter().zip(&new_fan.fields).zip(list_in(scanner, "fields")?) {
            if old.outlines != new.outlines {
                write_field(edits, written, &new.outlines, &sets)?;
            }
        }
    }
    Some(())
}

/// The names of the `sets` begin with the usual one, if there are any.
fn write_field<'a>(edits: &mut Edits<'a>, written: &'a str, outlines: &[Outline], sets: &[&str]) -> Option<()> {
    let below = field_in(written, "below");
    let usual = field_in(written, "shape").or(below)?;
    if let Some(below) = below.filter(|_| usual.key == "shape") {
        edits.replace(below.value, "None");
    }
    edits.replace(usual.key, "shape");
    edits.replace(usual.value, &shape_in_words(&outlines[0]));

    let others = sets.iter().zip(outlines).skip(1).filter(|(_, outline)| **outline != outlines[0]);
    let others: Vec<String> =
        others.map(|(set, outline)| format!("{}: {}", quoted(set), shape_in_words(outline))).collect();
    match field_in(written, "in_set") {
        Some(in_set) => edits.replace(in_set.value, &format!("{{{}}}", others.join(", "))),
        None if others.is_empty() => {}
        None => edits.insert_after(usual.value, &format!(", in_set: {{{}}}", others.join(", "))),
    }
    Some(())
}

fn shape_in_words(outline: &Outline) -> String {
    let line = |corners: &[DVec2]| {
        corners.iter().map(|corner| format!("({}, {}),", corner.x, corner.y)).collect::<Vec<_>>().join(" ")
    };
    match outline {
        Outline::Circle(radius) => format!("Circle({radius})"),
        Outline::Polygon(corners) => {
            let lines: String =
                corners.chunks(CORNERS_IN_A_LINE).map(|corners| format!("    {}\n", line(corners))).collect();
            format!("Polygon([\n{lines}])")
        }
    }
}

/// The text of a cell, with the files that it names given from the folder of `path`.
pub fn moved_to(cell: &Opened, path: &Path) -> String {
    let mut edits = Edits { source: &cell.source, list: Vec::new() };
    let stays = cell.origin.path().is_none_or(|own| !path_between(path, own).contains('/'));
    if !stays {
        move_references(&mut edits, cell, cell.source.text(), false, path);
    }
    edits.finish()
}

fn move_references<'a>(edits: &mut Edits<'a>, cell: &Opened, text: &'a str, are_folders: bool, path: &Path) {
    for Entry { key, value, .. } in Bracket::of(text).map_or(Vec::new(), |bracket| bracket.entries) {
        let Ok(reference) =
            ron::from_str::<String>(value).or_else(|error| ron::from_str::<Option<String>>(value)?.ok_or(error))
        else {
            move_references(edits, cell, value, key == "packages", path);
            continue;
        };
        let beside =
            || -> Option<PathBuf> { Some(cell.origin.path()?.with_file_name("").join(reference.replace('\\', "/"))) };
        let found = match key {
            "people" => cell.locate(FileKind::People, &reference),
            "model" => cell.locate(FileKind::Robot, &reference),
            "mesh" | "file" => beside(),
            _ if are_folders => beside().and_then(|folder| dunce::canonicalize(folder).ok()),
            _ => None,
        };
        if let Some(found) = found {
            edits.replace(value, &quoted(&path_between(path, &found)));
        }
    }
}
