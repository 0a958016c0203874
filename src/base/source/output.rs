//! Writes files so that nothing is lost: to a temporary name first, and never silently over other content.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::{Error, Result};

/// What to do about a file that is in the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    /// Only an empty file, or one with the same content, may be replaced.
    Refuse,
    Allow,
}

impl Overwrite {
    pub fn if_forced(force: bool) -> Self {
        if force { Self::Allow } else { Self::Refuse }
    }
}

/// Checks that `path` can be written, making its folder. Long jobs call this before they start.
pub fn require_vacant(path: &Path, overwrite: Overwrite) -> Result<()> {
    let failed = |cause: io::Error| Error::io("write", path, &cause);
    match fs::metadata(path) {
        Ok(old) if old.is_dir() => Err(failed(io::ErrorKind::IsADirectory.into())),
        Ok(old) if old.len() > 0 && overwrite == Overwrite::Refuse => {
            let help = "choose another name, or pass --force to replace it".to_owned();
            Err(Error::new(format!("{} already exists", path.display())).with_help(help))
        }
        Ok(_) => Ok(()),
        Err(_) => prepare_folder(folder_of(path)).map_err(failed),
    }
}

/// Makes the folder, and tries whether a file can be made in it.
fn prepare_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    tempfile::tempfile_in(folder)?;
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes `content` to `path`, making its folder. The file appears whole or not at all.
pub fn write_file(path: &Path, content: &[u8], overwrite: Overwrite) -> Result<()> {
    let failed = |cause: io::Error| Error::io("write", path, &cause);
    tracing::debug!(file = %path.display(), bytes = content.len(), "writing a file");
    // A rename would replace a device or a pipe itself.
    if fs::metadata(path).is_ok_and(|old| !old.is_file()) {
        return fs::write(path, content).map_err(failed);
    }
    if has_content(path, content) {
        return Ok(());
    }
    require_vacant(path, overwrite)?;
    write_by_renaming(path, content).map_err(failed)
}

fn write_by_renaming(path: &Path, content: &[u8]) -> io::Result<()> {
    // Through a link, it is the file that is replaced, not the link.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    // `File::create_new` gives the user's usual permissions, where a plain temporary file is private.
    let mut temporary = tempfile::Builder::new()
        .prefix(".")
        .suffix(".part")
        .make_in(folder_of(&target), |path| fs::File::create_new(path))?;
    temporary.write_all(content)?;
    // A full disk may show only once the data is on its way there.
    temporary.as_file().sync_data()?;
    temporary.persist(&target)?;
    Ok(())
}

/// Writes several texts. If one is refused, none is written.
pub fn write_files(files: &[(PathBuf, String)], overwrite: Overwrite) -> Result<()> {
    for (path, text) in files {
        if !has_content(path, text.as_bytes()) {
            require_vacant(path, overwrite)?;
        }
    }
    for (path, text) in files {
        write_file(path, text.as_bytes(), overwrite)?;
    }
    Ok(())
}

/// A file is compared in pieces of this many bytes, so that a large one isn't in memory twice.
const PIECE: usize = 1 << 16;

/// Whether there is a plain file at `path` with exactly this content.
fn has_content(path: &Path, content: &[u8]) -> bool {
    let has_same_length = fs::metadata(path).is_ok_and(|old| old.is_file() && old.len() == content.len() as u64);
    if !has_same_length {
        return false;
    }
    let Ok(mut file) = fs::File::open(path) else { return false };
    let mut buffer = vec![0; PIECE];
    for new_piece in content.chunks(PIECE) {
        let old_piece = &mut buffer[..new_piece.len()];
        if file.read_exact(old_piece).is_err() || old_piece != new_piece {
            return false;
        }
    }
    true
}

/// The first `STEM-N` in `parent` that isn't there yet. Making it is what claims it.
pub fn new_folder(parent: &Path, stem: &str) -> Result<PathBuf> {
    let failed =
        |cause| Error::io("write to the folder", parent, &cause).with_help("name another with --out".to_owned());
    fs::create_dir_all(parent).map_err(failed)?;
    let mut number = 1_u64;
    loop {
        let folder = parent.join(format!("{stem}-{number}"));
        match fs::create_dir(&folder) {
            Ok(()) => return Ok(folder),
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => number += 1,
            Err(cause) => return Err(failed(cause)),
        }
    }
}

/// The way from the folder of one file to another file, with `/` on every platform. Both folders must exist.
pub fn path_between(from: &Path, to: &Path) -> String {
    let start = real_folder_of(from);
    let end = real_folder_of(to).join(to.file_name().unwrap_or_default());
    // There is no way from one drive to another.
    let is_on_same_drive = start.iter().next() == end.iter().next();
    let way = match pathdiff::diff_paths(&end, &start) {
        Some(relative) if is_on_same_drive => relative,
        _ => end,
    };
    way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// From the root and without links, if the folder exists.
fn real_folder_of(file: &Path) -> PathBuf {
    let folder = folder_of(file);
    dunce::canonicalize(folder).unwrap_or_else(|_| folder.into())
}

/// In any letter case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|actual| actual.eq_ignore_ascii_case(extension))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_content_is_replaced_only_when_allowed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/log.csv");
        write_file(&path, b"one", Overwrite::Refuse).unwrap();
        write_file(&path, b"one", Overwrite::Refuse).unwrap();
        assert!(write_file(&path, b"two", Overwrite::Refuse).unwrap_err().to_string().contains("already exists"));
        assert_eq!(fs::read(&path).unwrap(), b"one");
        write_file(&path, b"two", Overwrite::Allow).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"two");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1, "no temporary file is left");
    }

    #[test]
    fn a_long_file_is_compared_to_its_last_byte() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.mcap");
        let mut content: Vec<u8> = (0..251).cycle().take(2 * PIECE + 1).collect();
        write_file(&path, &content, Overwrite::Refuse).unwrap();
        write_file(&path, &content, Overwrite::Refuse).unwrap();
        content[2 * PIECE] ^= 1;
        assert!(write_file(&path, &content, Overwrite::Refuse).unwrap_err().to_string().contains("already exists"));
    }
}
