//! The folder that a test works in, and the repository's files that it takes from.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::json::parse_json;
use super::process::Output;

/// A temporary folder, empty at first, in which commands run. All names are relative to it.
pub struct WorkDir(tempfile::TempDir);

impl WorkDir {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Runs a command line, which must exit with `status`.
    #[track_caller]
    pub fn run(&self, line: &str, status: i32) -> Output {
        let output = self.run_unchecked(line);
        assert_eq!(output.status, status, "{line}\n{}\n{}", output.stdout, output.stderr);
        output
    }

    /// Runs a command line with `--json`. It must exit with `status`.
    #[track_caller]
    pub fn json(&self, line: &str, status: i32) -> Value {
        parse_json(&self.run(&format!("{line} --json"), status).stdout)
    }

    /// The command must be refused, with these words on stderr and nothing on stdout.
    #[track_caller]
    pub fn refuse(&self, line: &str, words: &str) {
        let output = self.run(line, 2);
        assert!(output.stderr.contains(words), "{line}\n{words:?} is not in:\n{}", output.stderr);
        assert_eq!(output.stdout, "", "{line}");
    }

    /// Runs a command line that may pass or fail, but must neither be refused nor crash.
    #[track_caller]
    pub fn run_to_verdict(&self, line: &str) -> Output {
        let output = self.run_unchecked(line);
        assert!(matches!(output.status, 0 | 1), "{line}\nexits with {}\n{}", output.status, output.stderr);
        output
    }

    /// As `run_to_verdict`, with `--json`.
    #[track_caller]
    pub fn json_of_verdict(&self, line: &str) -> Value {
        parse_json(&self.run_to_verdict(&format!("{line} --json")).stdout)
    }

    #[track_caller]
    pub fn run_unchecked(&self, line: &str) -> Output {
        Output::of(&mut self.command(line))
    }

    /// `cobotwin` with these arguments, not yet started. They are split at spaces, except between single quotes.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cobotwin"));
        command.current_dir(self.0.path());
        for (index, part) in line.split('\'').enumerate() {
            let is_quoted = index % 2 == 1;
            if is_quoted {
                command.arg(part);
            } else {
                command.args(part.split_whitespace());
            }
        }
        command
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.read_bytes(name)).unwrap()
    }

    #[track_caller]
    pub fn read_bytes(&self, name: &str) -> Vec<u8> {
        match fs::read(self.path(name)) {
            Ok(bytes) => bytes,
            Err(error) => panic!("cannot read {name}: {error}"),
        }
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    #[track_caller]
    pub fn append(&self, name: &str, text: &str) {
        self.write(name, self.read(name) + text);
    }

    /// Replaces the first `old` in a file here by `new`.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        self.write(name, replace_first(&self.read(name), old, new));
    }

    /// Copies a shipped file to the same path here.
    pub fn copy(&self, path: &str) {
        self.write(path, read_shipped(path));
    }

    /// Copies the files of a folder of the repository into a folder here.
    pub fn copy_folder(&self, from: &str, to: &str) {
        for name in shipped_file_names(from) {
            self.write(&format!("{to}/{name}"), fs::read(shipped(from).join(&name)).unwrap());
        }
    }

    /// Copies a shipped file to the same path here, with the first `old` replaced by `new`.
    #[track_caller]
    pub fn copy_edited(&self, path: &str, old: &str, new: &str) {
        self.write(path, replace_first(&read_shipped(path), old, new));
    }

    /// The names of what is in a folder, in order.
    pub fn file_names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The contents of a folder's files, by name. There must be at least one.
    #[track_caller]
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for name in self.file_names(folder) {
            let content = fs::read(self.path(folder).join(&name)).unwrap();
            files.insert(name, content);
        }
        assert!(!files.is_empty(), "{folder} is empty");
        files
    }

    /// The files must have the same bytes, and not be empty. They may be long, so a failure doesn't print them.
    #[track_caller]
    pub fn assert_same_file(&self, one: &str, other: &str) {
        let bytes = self.read_bytes(one);
        assert!(!bytes.is_empty(), "{one} is empty");
        assert!(bytes == self.read_bytes(other), "{one} and {other} differ");
    }

    /// The folders must have files of the same names and bytes, and not be empty.
    #[track_caller]
    pub fn assert_same_folder(&self, one: &str, other: &str) {
        assert_eq!(self.file_names(one), self.file_names(other));
        let other_files = self.files(other);
        for (name, bytes) in self.files(one) {
            assert!(bytes == other_files[&name], "{name} differs between {one} and {other}");
        }
    }
}

/// The full path of a file or folder of the repository.
pub fn shipped(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn read_shipped(path: &str) -> String {
    fs::read_to_string(shipped(path)).unwrap()
}

/// The names of the files in a folder of the repository, in order. There must be at least one.
pub fn shipped_file_names(folder: &str) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(shipped(folder)).unwrap() {
        let entry = entry.unwrap();
        if entry.path().is_file() {
            names.push(entry.file_name().into_string().unwrap());
        }
    }
    assert!(!names.is_empty(), "{folder} has no files");
    names.sort();
    names
}

/// The code blocks of one language in Markdown, without their fences. There must be at least one.
#[track_caller]
pub fn code_blocks<'a>(markdown: &'a str, language: &str) -> Vec<&'a str> {
    let first_line = format!("{language}\n");
    let blocks: Vec<_> = markdown.split("```").filter_map(|block| block.strip_prefix(first_line.as_str())).collect();
    assert!(!blocks.is_empty(), "there is no `{language}` block");
    blocks
}

/// Replaces the first `old`, which must be there: an edit that does nothing would test nothing.
#[track_caller]
pub fn replace_first(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "there is no `{old}` to replace");
    text.replacen(old, new, 1)
}

/// Replaces all from the first `from` up to the next `to`, which stays.
#[track_caller]
pub fn replace_span(text: &str, from: &str, to: &str, new: &str) -> String {
    let Some(start) = text.find(from) else { panic!("there is no `{from}` to replace") };
    let (before, rest) = text.split_at(start);
    let Some(length) = rest.find(to) else { panic!("there is no `{to}` after `{from}`") };
    [before, new, &rest[length..]].concat()
}
