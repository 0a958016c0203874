//! Finds the files that a description names: by a path from its own folder, or within a ROS package.

use std::fs;
use std::path::{Path, PathBuf};

use crate::base::source::{Entries, Source, Text};

pub const PACKAGE_SCHEME: &str = "package://";
const MANIFEST: &str = "package.xml";

pub struct Packages<'a> {
    /// The description's own.
    pub folder: PathBuf,
    cell_folder: &'a Path,
    /// Each package's folder, from that of the cell.
    named: &'a Entries<Text>,
    /// No file outside a package is found. A package is a folder that is named, or that has a manifest.
    is_confined: bool,
}

impl<'a> Packages<'a> {
    pub fn new(
        description: Option<&Path>,
        cell: Option<&'a Path>,
        named: &'a Entries<Text>,
        is_confined: bool,
    ) -> Self {
        let description = description.and_then(|path| dunce::canonicalize(path).ok()).unwrap_or_default();
        let cell_folder = cell.and_then(Path::parent).unwrap_or(Path::new(""));
        Self { folder: description.with_file_name(""), cell_folder, named, is_confined }
    }

    /// `name` is a path, or starts with `file://` or `package://`. An error goes on from that name.
    pub fn find(&self, name: &str) -> Result<PathBuf, String> {
        let name = name.strip_prefix("file://").unwrap_or(name).replace('\\', "/");
        // A xacro's `file:///$(find name)` has a slash to spare.
        let in_package = name.trim_start_matches('/').strip_prefix(PACKAGE_SCHEME);
        let Some((package, rest)) = in_package.and_then(|path| path.split_once('/')) else {
            return self.admit(self.folder.join(name), None);
        };
        let folders = self.folders_of(package);
        for folder in &folders {
            let path = folder.join(rest.trim_start_matches('/'));
            if path.is_file() {
                return self.admit(path, Some(folder));
            }
        }
        if let Some(folder) = folders.iter().find(|folder| folder.is_dir()) {
            return Err(format!("is missing from {}", folder.display()));
        }
        Err(format!("is missing; if the package `{package}` lies elsewhere, name it in `packages` or with `--package`"))
    }

    /// `package` is the folder in which the path was found.
    fn admit(&self, path: PathBuf, package: Option<&Path>) -> Result<PathBuf, String> {
        if !path.is_file() {
            return Err("is missing".into());
        }
        if !self.is_confined {
            return Ok(path);
        }
        let real = dunce::canonicalize(&path).map_err(|cause| format!("cannot be read: {cause}"))?;
        let mut allowed = vec![self.own_package().to_owned()];
        allowed.extend(self.named.values().map(|folder| self.named_folder(folder)));
        allowed.extend(package.map(Path::to_owned));
        allowed.extend(package.and_then(linked_source));
        if allowed.iter().filter_map(|folder| dunce::canonicalize(folder).ok()).any(|folder| real.starts_with(folder)) {
            return Ok(path);
        }
        Err("lies outside the xacro's packages; to allow a folder, name it in `packages` or with `--package`".into())
    }

    /// The description's folder stands in, if it is in no package.
    fn own_package(&self) -> &Path {
        self.folder.ancestors().find(|folder| folder.join(MANIFEST).is_file()).unwrap_or(&self.folder)
    }

    fn named_folder(&self, folder: &str) -> PathBuf {
        self.cell_folder.join(".").join(folder.replace('\\', "/"))
    }

    /// Where a package may be, the likeliest first. If the cell names its folder, it is nowhere else.
    fn folders_of(&self, package: &str) -> Vec<PathBuf> {
        if let Some((_, folder)) = self.named.iter().find(|(name, _)| name.as_str() == package) {
            return vec![self.named_folder(folder)];
        }
        // The package that the description is in, then one that it is beside, and then those that ROS's environment knows.
        let mut folders = Vec::new();
        for ancestor in self.folder.ancestors() {
            if is_package(ancestor, package) {
                folders.push(ancestor.to_owned());
            }
        }
        for ancestor in self.folder.ancestors() {
            folders.push(ancestor.join(package));
        }
        for parent in paths_in_variable("ROS_PACKAGE_PATH") {
            folders.push(parent.join(package));
        }
        for prefix in paths_in_variable("AMENT_PREFIX_PATH") {
            folders.push(prefix.join("share").join(package));
        }
        if self.is_confined {
            folders.retain(|folder| is_package(folder, package));
        }
        folders
    }
}

fn is_package(folder: &Path, package: &str) -> bool {
    let manifest = folder.join(MANIFEST);
    manifest.is_file()
        && Source::read(&manifest).is_ok_and(|source| source.text().contains(&format!("<name>{package}</name>")))
}

/// `colcon build --symlink-install` makes a package of links to its source. The manifest's link shows where that is.
fn linked_source(package: &Path) -> Option<PathBuf> {
    let manifest = fs::canonicalize(package.join(MANIFEST)).ok()?;
    manifest.ends_with(MANIFEST).then(|| manifest.with_file_name(""))
}

fn paths_in_variable(variable: &str) -> Vec<PathBuf> {
    match std::env::var_os(variable) {
        Some(list) => std::env::split_paths(&list).collect(),
        None => Vec::new(),
    }
}
