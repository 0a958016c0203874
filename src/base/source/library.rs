//! Finds cells, scenarios and tables by path or built-in name, and remembers what it found.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};

use super::{Error, Result, Source, Text, nearest, struct_name};

static SCENES: Dir = include_dir!("$CARGO_MANIFEST_DIR/scenes");
static CONTROLLERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/controllers");
static ASSETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets");

fn shipped_folder(name: &str) -> &'static Dir<'static> {
    match name {
        "scenes" => &SCENES,
        "assets" => &ASSETS,
        _ => &CONTROLLERS,
    }
}

/// The text of an embedded file, by its path in the repository.
pub fn shipped(path: &str) -> &'static str {
    let file = path.split_once('/').and_then(|(top, rest)| shipped_folder(top).get_file(rest));
    file.and_then(include_dir::File::contents_utf8).expect("the caller names a shipped text")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FileKind {
    Scenario,
    Requirements,
    Captions,
    Cell,
    Robot,
    /// The robot file that was made from a URDF and its meshes.
    Converted,
    /// The boxes that were made from the mesh of a fixture, a tool or a part.
    Shape,
    People,
    Controller,
    Project,
}

impl FileKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Scenario => "scenario",
            Self::Requirements => "set of requirements",
            Self::Captions => "set of captions",
            Self::Cell => "cell",
            Self::Robot => "robot",
            Self::Converted => "converted robot",
            Self::Shape => "converted mesh",
            Self::People => "body model",
            Self::Controller => "controller",
            Self::Project => "project",
        }
    }

    /// Such a file is kept with results, and is nowhere else.
    pub fn is_made_from_meshes(self) -> bool {
        matches!(self, Self::Converted | Self::Shape)
    }

    /// The folder that the shipped files of this kind lie in.
    fn home(self) -> &'static str {
        match self {
            Self::Scenario => "scenes",
            Self::Requirements => "scenes/requirements",
            Self::Captions => "scenes/captions",
            Self::Cell | Self::Shape => "scenes/cells",
            Self::Robot | Self::Converted => "assets/robots",
            Self::People => "assets/people",
            Self::Controller => "controllers",
            Self::Project => "controllers/models",
        }
    }

    /// What `init` calls the file of this kind, if its folder can stand for it on the command line.
    fn name_in_project(self) -> Option<&'static str> {
        match self {
            Self::Scenario => Some("scenario.ron"),
            Self::Cell => Some("cell.ron"),
            Self::Controller => Some("table.ron"),
            Self::Project => Some("project.ron"),
            _ => None,
        }
    }

    fn shipped(self) -> impl Iterator<Item = &'static include_dir::File<'static>> {
        let folder = match self.home().split_once('/') {
            Some((top, subfolder)) => shipped_folder(top).get_dir(subfolder),
            None => Some(shipped_folder(self.home())),
        };
        folder.into_iter().flat_map(Dir::files)
    }

    /// The shipped files of this kind, as name and text.
    pub fn built_in(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let files = self.shipped();
        files.filter_map(|file| Some((file.path().file_name()?.to_str()?.strip_suffix(".ron")?, file.contents_utf8()?)))
    }
}

/// Where a file came from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    BuiltIn(String),
    Path(PathBuf),
    /// Written from the cell. On a command line this word has it written again.
    Derived(String),
}

impl Origin {
    pub fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    /// The word that names this file on a command line.
    pub fn argument(&self) -> String {
        match self {
            Self::BuiltIn(name) | Self::Derived(name) => name.clone(),
            Self::Path(path) => path.display().to_string(),
        }
    }
}

/// One of the files that a run is made from.
#[derive(Clone, Debug)]
pub struct Opened {
    pub kind: FileKind,
    pub origin: Origin,
    pub source: Arc<Source>,
}

impl Opened {
    pub fn read(kind: FileKind, path: PathBuf) -> Result<Self> {
        Ok(Self { kind, source: Arc::new(Source::read(&path)?), origin: Origin::Path(path) })
    }

    pub fn built_in(kind: FileKind, name: &str) -> Option<Self> {
        let (name, text) = kind.built_in().find(|(other, _)| *other == name)?;
        let source = Arc::new(Source::new(format!("{name} (built-in)"), text));
        Some(Self { kind, origin: Origin::BuiltIn(name.into()), source })
    }

    pub fn derived(kind: FileKind, word: &str, text: String) -> Self {
        let source = Arc::new(Source::new(format!("the {} that was written for `{word}`", kind.noun()), text));
        Self { kind, origin: Origin::Derived(word.into()), source }
    }

    /// Where the file of a `kind` is that this one names, unless it is a built-in.
    pub fn locate(&self, kind: FileKind, reference: &str) -> Option<PathBuf> {
        find_from(self, kind, reference)
    }

    /// Reads a file by its path from this one's folder. Returns its own path too, unless it is built in.
    pub fn beside(&self, name: &str) -> Result<(Option<PathBuf>, Source)> {
        if let Some(own) = self.origin.path() {
            let path = own.with_file_name(name.replace('\\', "/"));
            return Source::read(&path).map(|source| (Some(path), source));
        }
        let file = self.kind.shipped().find(|file| file.path().file_name().is_some_and(|own| own == name));
        let text =
            file.and_then(|file| file.contents_utf8()).ok_or_else(|| Error::new(format!("{name} is not built in")))?;
        Ok((None, Source::new(format!("{name} (built-in)"), text)))
    }
}

/// A copy of a file, as results keep it.
#[derive(Clone, Serialize, Deserialize)]
pub struct StoredFile {
    pub kind: FileKind,
    pub origin: Origin,
    pub text: String,
}

impl From<&Opened> for StoredFile {
    fn from(file: &Opened) -> Self {
        Self { kind: file.kind, origin: file.origin.clone(), text: file.source.text().into() }
    }
}

/// The files of one set-up: one for each robot and each mesh, and at most one file of each other kind.
#[derive(Clone, Debug, Default)]
pub struct Library {
    opened: Vec<Opened>,
}

impl Library {
    /// Opens a built-in name or a path from the command line.
    pub fn open(&mut self, kind: FileKind, reference: &str) -> Result<Opened> {
        if let Some(file) = self.get(kind) {
            return Ok(file.clone());
        }
        let mut path = PathBuf::from(reference);
        if let Some(name) = kind.name_in_project().filter(|name| path.join(name).is_file()) {
            path.push(name);
        }
        let file = match Opened::built_in(kind, reference) {
            Some(file) => file,
            None if path.exists() => Opened::read(kind, path)?,
            None => return Err(Error::new(not_found(kind, reference)).with_help(nearest_built_in(kind, reference))),
        };
        Ok(self.add(file))
    }

    /// Opens a file named in `parent`: a path from the parent's folder, or a name.
    pub fn follow(&mut self, kind: FileKind, parent: &Opened, reference: &Text) -> Result<Opened> {
        self.follow_nth(kind, 0, parent, reference)
    }

    /// The same, for one of several files of a kind. They are asked for in order, from 0.
    pub fn follow_nth(&mut self, kind: FileKind, nth: usize, parent: &Opened, reference: &Text) -> Result<Opened> {
        if let Some(file) = self.get_nth(kind, nth) {
            return Ok(file.clone());
        }
        let file = match find_from(parent, kind, reference) {
            Some(path) => Opened::read(kind, path)?,
            None => Opened::built_in(kind, reference).ok_or_else(|| {
                let error = parent.source.error_at(reference, not_found(kind, reference));
                error.with_help(nearest_built_in(kind, reference))
            })?,
        };
        Ok(self.add(file))
    }

    /// Keeps `file` after the others of its kind, and returns it.
    pub fn add(&mut self, file: Opened) -> Opened {
        tracing::info!(kind = file.kind.noun(), name = file.source.name(), "using");
        self.opened.push(file.clone());
        file
    }

    pub fn remove(&mut self, kind: FileKind) {
        self.opened.retain(|file| file.kind != kind);
    }

    pub fn get(&self, kind: FileKind) -> Option<&Opened> {
        self.get_nth(kind, 0)
    }

    pub fn get_nth(&self, kind: FileKind, nth: usize) -> Option<&Opened> {
        self.opened.iter().filter(|file| file.kind == kind).nth(nth)
    }

    pub fn files(&self) -> &[Opened] {
        &self.opened
    }
}

fn not_found(kind: FileKind, name: &str) -> String {
    format!("`{name}` is neither a file nor a built-in {}", kind.noun())
}

fn nearest_built_in(kind: FileKind, name: &str) -> Option<String> {
    nearest(name, kind.built_in().map(|(built_in, _)| built_in))
}

/// A name is looked for beside the parent, in the kind's subfolder there, and where a copy of the shipped folders has
/// it, before the built-in is taken. So an edited copy is used, not silently passed over.
fn find_from(parent: &Opened, kind: FileKind, reference: &str) -> Option<PathBuf> {
    let parent_path = parent.origin.path()?;
    let folder = parent_path.parent().unwrap_or(Path::new(""));
    let file = format!("{reference}.ron");
    let home = Path::new(kind.home());
    let mut root = folder.to_owned();
    for _ in parent.kind.home().split('/') {
        root = folder_above(&root);
    }
    // A scenario and a controller may have the same name.
    let is_scenario =
        |path: &Path| Source::read(path).is_ok_and(|source| struct_name(source.text()) == Some("Scenario"));
    let sibling = Some(folder.join(&file)).filter(|path| path.is_file() && !is_scenario(path));
    let places = [
        Some(folder.join(reference.replace('\\', "/"))),
        sibling,
        Some(folder.join(home.file_name().unwrap_or_default()).join(&file)),
        Some(root.join(home).join(&file)),
    ];
    places.into_iter().flatten().find(|place| place.is_file() && place != parent_path)
}

fn folder_above(folder: &Path) -> PathBuf {
    match folder.file_name() {
        Some(_) => folder.parent().unwrap_or(folder).into(),
        None => folder.join(".."),
    }
}
