//! A table as source code that behaves as the [`Runtime`](super::Runtime) does, with vectors to test it by.
//!
//! The runtime's logic is in a template for each language. Users' text reaches code only through the functions of
//! `escape.rs`, and no table is refused for its names.

mod c;
mod csharp;
mod escape;
mod spelling;
mod template;
mod vectors;

use std::sync::Arc;

pub use vectors::Depth;

use self::escape::comment;
use self::template::ExportedFile;
use self::vectors::Vectors;
use super::standing::Standing;
use super::table::Table;
use crate::base::source::Result;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Language {
    /// C99: a header and a source file
    C,
    /// C#: one class
    Csharp,
}

pub struct Export {
    /// The controller, its self-test, and the test vectors.
    pub files: Vec<ExportedFile>,
    /// How many rows the vectors' random steps fire.
    pub rows_fired: usize,
    /// How many observations the envelope has, if the vectors cover them all.
    pub observations: Option<u64>,
}

/// `sha256` is the hash of the table's file.
pub fn export(
    table: &Arc<Table>,
    sha256: &str,
    standing: &Standing,
    language: Language,
    depth: Depth,
) -> Result<Export> {
    let _span = tracing::info_span!("export", table = table.name.as_str(), ?language).entered();
    let Vectors { text, rows_fired, observations } = Vectors::new(table, depth)?;
    tracing::info!(steps = depth.random_steps, rows_fired, observations, "made the test vectors");
    let banner = banner(table, sha256, standing);
    let mut files = match language {
        Language::C => c::files(table, &banner),
        Language::Csharp => csharp::files(table, &banner),
    };
    files.push(ExportedFile { name: "vectors.txt".into(), text });
    Ok(Export { files, rows_fired, observations })
}

/// The comment at the top of the code, which says where the table came from.
fn banner(table: &Table, sha256: &str, standing: &Standing) -> String {
    let provenance = &table.provenance;
    let version = env!("CARGO_PKG_VERSION");
    let mut lines = vec![
        format!("The safety controller \"{}\", exported by cobotwin {version}. Do not edit.", table.name),
        "Neither cobotwin nor this code is certified as a safety component.".into(),
        String::new(),
        format!("Table, SHA-256: {sha256}"),
        format!("Provenance: {}", table.statement(standing)),
    ];
    for (name, hash) in provenance.files.iter() {
        lines.push(format!("  made from {name}, SHA-256 {hash}"));
    }
    for (name, value) in provenance.parameters.iter() {
        lines.push(format!("  with {name} = {value}"));
    }
    if standing.is_verified() {
        for (name, value) in provenance.verified.iter() {
            lines.push(format!("  verified {name}: {value}"));
        }
    } else {
        lines.push("This table is NOT VERIFIED against a model.".into());
    }
    let comments: Vec<String> = lines.iter().map(|line| comment(line)).collect();
    comments.join("\n")
}
