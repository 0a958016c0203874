//! Finds a model's files: the root, what it includes, and the activities that can follow it.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use super::parser::parse;
use super::syntax::{File, Phrase, is_in_word};
use crate::base::source::{Diagnostic, Result, Source, Sources};

const MAX_FILES: usize = 256;
const ACTIVITY_KEYS: [&str; 4] = ["desc", "include", "successor", "initialState"];

pub struct Files {
    pub sources: Sources,
    /// Where each file starts in `sources`.
    pub starts: Vec<usize>,
    /// By name without the extension. The root is first.
    parsed: IndexMap<String, File>,
}

/// By an activity's name, the numbers of its files: each after those that it includes.
pub type FilesByActivity = IndexMap<String, IndexSet<usize>>;

/// A place where one file names another.
struct Link<'a> {
    name: &'a Phrase,
    file: usize,
}

impl Files {
    pub fn read(root: Source, open: &mut dyn FnMut(&str) -> Result<Source>) -> Result<Self> {
        let mut files = Self { sources: Sources::default(), starts: Vec::new(), parsed: IndexMap::new() };
        let root_name = Path::new(root.name()).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        files.add(root_name, root)?;
        let mut visited = 0;
        while visited < files.parsed.len() {
            let names = named_files(&files.parsed[visited]).map_err(|diagnostic| files.sources.error(diagnostic))?;
            for name in names {
                if !files.parsed.contains_key(&name.text) {
                    let source = files.open_named(&name, open)?;
                    files.add(name.text, source)?;
                }
            }
            visited += 1;
        }
        Ok(files)
    }

    /// An error points at the name.
    fn open_named(&self, name: &Phrase, open: &mut dyn FnMut(&str) -> Result<Source>) -> Result<Source> {
        let refuse = |message: String| self.sources.error(name.diagnostic(message));
        if self.parsed.len() == MAX_FILES {
            return Err(refuse(format!("a model may have at most {MAX_FILES} files")));
        }
        open(&format!("{}.yap", name.text)).map_err(|error| refuse(error.to_string()))
    }

    fn add(&mut self, name: String, source: Source) -> Result<()> {
        let (start, text) = self.sources.add(source);
        let file = parse(text, start).map_err(|diagnostic| self.sources.error(diagnostic))?;
        self.starts.push(start);
        self.parsed.insert(name, file);
        Ok(())
    }

    pub fn numbered<'a>(&self, numbers: impl IntoIterator<Item = &'a usize>) -> Vec<&File> {
        numbers.into_iter().map(|number| &self.parsed[*number]).collect()
    }

    /// The root's activity, then all that can follow it.
    pub fn activities(&self) -> Result<FilesByActivity, Diagnostic> {
        let mut activities = FilesByActivity::new();
        let mut found = IndexSet::from([0]);
        while let Some(&number) = found.get_index(activities.len()) {
            let mut merged = IndexSet::new();
            self.include(number, &mut Vec::new(), &mut merged)?;
            for &file in &merged {
                found.extend(self.links(file, "successor").map(|link| link.file));
            }
            activities.insert(self.name(number).into(), merged);
        }
        Ok(activities)
    }

    /// Adds to `merged` all that a file includes, and then the file. `includers` is the chain that led to it.
    fn include(
        &self,
        number: usize,
        includers: &mut Vec<usize>,
        merged: &mut IndexSet<usize>,
    ) -> Result<(), Diagnostic> {
        includers.push(number);
        for link in self.links(number, "include") {
            if let Some(start) = includers.iter().position(|file| *file == link.file) {
                let mut cycle: Vec<_> = includers[start..].iter().map(|file| self.name(*file)).collect();
                cycle.push(self.name(link.file));
                return Err(link.name.diagnostic(format!("the includes form a cycle: {}", cycle.join(" -> "))));
            }
            if !merged.contains(&link.file) {
                self.include(link.file, includers, merged)?;
            }
        }
        includers.pop();
        merged.insert(number);
        Ok(())
    }

    fn name(&self, number: usize) -> &str {
        self.parsed.get_index(number).map_or("", |(name, _)| name)
    }

    /// `key` is `include` or `successor`.
    fn links(&self, number: usize, key: &str) -> impl Iterator<Item = Link<'_>> {
        let attributes = self.parsed[number].activity.iter().filter(move |attribute| attribute.key.text == key);
        attributes.filter_map(|attribute| {
            let name = attribute.single().ok()?;
            Some(Link { name, file: self.parsed.get_index_of(&name.text)? })
        })
    }
}

/// The files that a file names. They lie beside it, so a name can't be a path.
fn named_files(file: &File) -> Result<Vec<Phrase>, Diagnostic> {
    let mut names = Vec::new();
    for attribute in &file.activity {
        match attribute.key.text.as_str() {
            "include" | "successor" => {
                let name = attribute.single()?;
                if name.text.is_empty() || !name.text.chars().all(|c| is_in_word(c) || c == '-') {
                    return Err(name.diagnostic("expected the name of a file in this folder, without `.yap`"));
                }
                names.push(name.clone());
            }
            key if ACTIVITY_KEYS.contains(&key) => {}
            _ => attribute.allow_as_note("attribute of an activity", &ACTIVITY_KEYS)?,
        }
    }
    Ok(names)
}
