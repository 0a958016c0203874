//! Holds the source to the rules of `docs/architecture.md`.

use super::*;

/// The files that may know of the paper's cell: the reader of format 1, the looks, released JSON fields, and lists of
/// built-in names.
const KNOW_THE_WELDER: [&str; 7] = [
    "cell/format_1.rs",
    "cell/machine.rs",
    "replay/scene/machines.rs",
    "campaign/record.rs",
    "campaign/results/counts.rs",
    "cli/layout.rs",
    "synthesis/starter.rs",
];

struct SourceFile {
    /// From `src`, with `/`.
    path: String,
    /// Without its tests.
    code: String,
}

impl SourceFile {
    fn module(&self) -> &str {
        self.path.split(['/', '.']).next().unwrap()
    }

    fn modules_used(&self) -> impl Iterator<Item = &str> {
        let paths = self.code.split("crate::").skip(1);
        paths.map(|path| path.split(|letter: char| !letter.is_alphanumeric()).next().unwrap())
    }
}

/// All but the tests and the two roots.
fn source_files() -> Vec<SourceFile> {
    let root = shipped("src");
    let mut unread = vec![root.clone()];
    let mut files = Vec::new();
    while let Some(path) = unread.pop() {
        if ["tests", "lib", "main"].contains(&path.file_stem().unwrap().to_str().unwrap()) {
            continue;
        }
        if path.is_dir() {
            unread.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
        files.push(SourceFile { path: path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/"), code });
    }
    assert_above(files.len(), 100);
    files
}

/// The names in the first column of the table of modules.
fn layers(page: &str) -> Vec<&str> {
    let (_, section) = page.split_once("## Modules").unwrap();
    let rows = section.lines().skip_while(|line| !line.starts_with("|---")).skip(1);
    let first_cells = rows.map_while(|row| row.split('|').nth(1));
    first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect()
}

#[test]
fn modules_use_only_those_above_them_in_the_architecture_page() {
    let page = read_shipped("docs/architecture.md");
    let layers = layers(&page);
    for file in source_files() {
        let Some(rank) = layers.iter().position(|layer| *layer == file.module()) else {
            panic!("`{}` is not in the table", file.module())
        };
        for used in file.modules_used() {
            assert!(layers[..=rank].contains(&used), "{} uses `{used}`", file.path);
        }
    }
}

#[test]
fn only_the_twin_and_the_viewer_know_bevy_and_only_the_command_line_prints() {
    for file in source_files() {
        assert!(["twin", "viewer"].contains(&file.module()) || !file.code.contains("bevy::"), "{}", file.path);
        assert!(file.module() == "cli" || !file.code.contains("println!"), "{} prints", file.path);
    }
}

#[test]
fn the_engine_knows_no_welder_and_no_workbench() {
    for file in source_files().iter().filter(|file| !KNOW_THE_WELDER.contains(&file.path.as_str())) {
        for word in ["weld", "workbench", "spark_"] {
            assert!(!file.code.to_lowercase().contains(word), "{} has `{word}`", file.path);
        }
    }
}

#[test]
fn every_source_file_that_the_architecture_page_names_is_there() {
    let page = read_shipped("docs/architecture.md");
    let named: Vec<_> = page.split('`').filter(|text| text.starts_with("src/") && !text.contains(' ')).collect();
    assert_above(named.len(), 10);
    for path in named {
        assert!(shipped(path).exists(), "{path}");
    }
}
