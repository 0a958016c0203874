//! The files of `--export-policy`.

use std::path::{Path, PathBuf};

use crate::base::source::{Error, Overwrite, Result, Sources, has_extension, require_vacant, write_files};
use crate::checker::{Policy, Space};

/// Refuses a path that can't be right, before any time is spent on the model.
pub fn check_path(path: &Path) -> Result<()> {
    if !has_extension(path, "tra") {
        return Err(Error::new(format!("--export-policy needs a name that ends in .tra, not {}", path.display())));
    }
    require_vacant(path, Overwrite::Allow)
}

/// Returns the name of each policy's transition file. Nothing is written if any file is in the way.
pub fn write(
    path: &Path,
    overwrite: Overwrite,
    policies: &[&Policy],
    space: &Space,
    sources: &Sources,
) -> Result<Vec<String>> {
    let mut names = Vec::new();
    let mut files = Vec::new();
    for (index, policy) in policies.iter().enumerate() {
        let path = if policies.len() == 1 { path.to_owned() } else { numbered(path, index + 1) };
        let texts = policy.explicit(space).map_err(|diagnostic| sources.error(diagnostic))?;
        files.push((path.with_extension("sta"), texts.states));
        files.push((path.with_extension("lab"), texts.labels));
        files.push((path.with_extension("tra"), texts.transitions));
        names.push(path.display().to_string());
    }
    write_files(&files, overwrite)?;
    tracing::info!(policies = policies.len(), path = %path.display(), "exported policies");
    Ok(names)
}

/// `FILE-2.tra` for `FILE.tra`.
fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}.tra"));
    path.with_file_name(name)
}
