//! The binary, used as a person would use it.

mod campaign;
mod caveats;
mod check;
mod export;
mod faults;
mod import;
mod layout;
mod monitor;
mod palletiser;
mod peers;
mod product;
mod recording;
#[cfg(feature = "viewer")]
mod render;
mod report;
mod risk;
mod robot;
mod seal;
mod search;
mod serve;
mod shards;
mod synth;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// An empty folder to work in.
struct Desk(tempfile::TempDir);

struct Output {
    status: i32,
    stdout: String,
    stderr: String,
}

fn shipped(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Copies a shipped file here, with `old` replaced by `new`.
    fn copy(&self, path: &str, old: &str, new: &str) {
        let text = fs::read_to_string(shipped(path)).unwrap();
        assert!(text.contains(old), "`{old}` is not in {path}");
        self.write(path, text.replacen(old, new, 1));
    }

    /// The names and contents of a folder's files.
    fn files(&self, folder: &str) -> Vec<(String, Vec<u8>)> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        let mut files: Vec<_> =
            entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect();
        files.sort();
        files
    }

    /// Arguments are split at spaces, except between single quotes.
    fn command(&self, line: &str) -> Command {
        let words = line
            .split('\'')
            .enumerate()
            .flat_map(|(part, text)| if part % 2 == 1 { vec![text] } else { text.split_whitespace().collect() });
        let mut command = Command::new(env!("CARGO_BIN_EXE_cobotwin"));
        command.args(words).current_dir(self.0.path());
        command
    }

    #[track_caller]
    fn run(&self, line: &str, status: i32) -> Output {
        let output = Output::from(self.command(line).output().unwrap());
        assert_eq!(output.status, status, "{line}\n{}\n{}", output.stdout, output.stderr);
        output
    }

    #[track_caller]
    fn json(&self, line: &str, status: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), status).stdout).unwrap()
    }

    /// The command must be refused, with these words on stderr and nothing on stdout.
    #[track_caller]
    fn refuse(&self, line: &str, words: &str) {
        let output = self.run(line, 2);
        assert!(output.stderr.contains(words) && output.stdout.is_empty(), "{line}\n{}", output.stderr);
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

fn counts<const N: usize>(results: &Value, fields: [&str; N]) -> [u64; N] {
    fields.map(|field| results[field].as_u64().unwrap())
}

fn caveat_kinds(results: &Value) -> Vec<&str> {
    results["caveats"].as_array().unwrap().iter().map(|caveat| caveat["kind"].as_str().unwrap()).collect()
}

/// The texts of the caveats of one kind, together.
fn caveat(results: &Value, kind: &str) -> String {
    let of_kind = results["caveats"].as_array().unwrap().iter().filter(|caveat| caveat["kind"] == kind);
    of_kind.map(|caveat| caveat["text"].as_str().unwrap()).collect::<Vec<_>>().join("\n")
}

fn property<'a>(results: &'a Value, name: &str) -> &'a Value {
    results["properties"].as_array().unwrap().iter().find(|property| property["name"] == name).unwrap()
}
