//! The help and the manual are complete, and the manual's links work.

use super::*;

struct Page {
    path: PathBuf,
    text: String,
}

/// The README and the pages of the manual.
fn pages() -> Vec<Page> {
    let mut paths = vec![shipped("README.md")];
    for name in shipped_file_names("docs") {
        if name.ends_with(".md") {
            paths.push(shipped("docs").join(name));
        }
    }
    paths.into_iter().map(|path| Page { text: fs::read_to_string(&path).unwrap(), path }).collect()
}

/// The commands that `--help` lists, without `help` itself.
fn commands(dir: &WorkDir) -> Vec<String> {
    let help = dir.run("--help", 0).stdout;
    let after_heading = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = after_heading.take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(String::from).collect()
}

/// The targets of a page's links, other than those into the web.
fn local_links(markdown: &str) -> Vec<&str> {
    let mut links = Vec::new();
    for after_label in markdown.split("](").skip(1) {
        let Some((target, _)) = after_label.split_once(')') else { continue };
        // A formula such as `F[0,1](a & b)` looks like a link, but has spaces.
        if !target.starts_with("http") && !target.contains(' ') {
            links.push(target);
        }
    }
    links
}

/// The names by which links reach a page's headings.
fn anchors(markdown: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    markdown.lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_command_has_an_example_a_completion_and_a_place_in_the_manual() {
    let dir = WorkDir::new();
    let commands = commands(&dir);
    assert_in_range(commands.len(), 20..);

    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = dir.run(&format!("completions {shell}"), 0).stdout;
        for command in &commands {
            assert!(script.contains(command), "{shell} doesn't complete `{command}`");
        }
    }

    let manual: String = pages().into_iter().map(|page| page.text).collect();
    for command in &commands {
        let help = dir.run(&format!("{command} --help"), 0).stdout;
        let Some((_, example)) = help.split_once("Example") else { panic!("`{command}` has no example") };
        assert_contains(example, &format!(" {command} "));

        let is_shown = manual.contains(&format!("cobotwin {command}")) || manual.contains(&format!("cargo {command}"));
        assert!(is_shown, "the manual never shows `{command}`");
    }
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_a_heading() {
    let mut links_checked = 0;
    for page in pages() {
        for link in local_links(&page.text) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            assert!(target.exists(), "{link} in {} leads to no file", page.path.display());
            if !anchor.is_empty() {
                let known = anchors(&fs::read_to_string(&target).unwrap());
                assert!(known.contains(&anchor.to_owned()), "{link} in {} leads to no heading", page.path.display());
            }
            links_checked += 1;
        }
    }
    assert_above(links_checked, 0);
}
