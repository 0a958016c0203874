//! What holds for the product as a whole: its pipes, its diagnostics, its limits and a full disk.

use std::process::Stdio;

use super::*;

#[test]
fn pipes_get_no_colour_and_a_reader_that_has_gone_is_no_error() {
    let dir = WorkDir::new();
    for line in ["--help", "campaign --runs 2", "campain"] {
        let piped = dir.run_unchecked(line);
        let declined = Output::of(dir.command(line).env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1"));
        for output in [piped, declined] {
            let printed = output.stdout + &output.stderr;
            assert_ne!(printed, "", "{line}");
            assert_lacks(&printed, "\x1b");
        }
    }
    for (line, status) in [("completions bash", 0), ("--help", 0), ("campaign --runs 2 --controller none --json", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = dir.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).stdin(Stdio::null()).status();
        assert_eq!(ended.unwrap().code(), Some(status), "{line}");
    }
}

#[test]
fn diagnostics_go_to_stderr_and_only_when_asked_for() {
    let dir = WorkDir::new();
    let run = |flags: &str, filter: &str| {
        let output =
            Output::of(dir.command(&format!("run --log run.csv --force --json {flags}")).env("RUST_LOG", filter));
        assert_eq!(output.status, 0, "{}", output.stderr);
        output
    };
    let quiet = run("", "");
    assert_lacks(&quiet.stderr, "INFO");
    for verbose in [run("-v", ""), run("", "cobotwin=info")] {
        assert_eq!(verbose.stdout, quiet.stdout);
        assert_contains(&verbose.stderr, "welding-cell");
        assert_contains(&verbose.stderr, "robots=1 machines=1 safeguards=2");
    }
}

/// UTF-16 with a byte order mark and CRLF.
fn as_windows_saves(text: &str) -> Vec<u8> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn files_as_windows_and_spreadsheets_save_them_give_the_same_results() {
    let dir = WorkDir::new();
    dir.write("plain.csv", "time,door,gap\n0,false,2\n0.5,true,1.25\n2,true,2\n");
    dir.write("Tür 1.CSV", as_windows_saves("Schicht 1\n\nTime;Door;Gap\n0;FALSE;2\n;;\n0,5;TRUE;1,25\n2;;2\n"));
    for log in ["Tür 1.CSV", "plain.csv"] {
        let report = dir.json(&format!("monitor '{log}' --formula 'G(door -> gap>1.5)' --formula 'G gap>1.2'"), 1);
        let results = &report["results"];
        assert_eq!(results[0]["holds"], false, "{log}");
        assert_eq!(results[0]["time"], 0.5, "{log}");
        assert_eq!(results[1]["holds"], true, "{log}");
        assert_null(&results[1], "time");
    }

    dir.run("init 'Zelle ä'", 0);
    let before = dir.json("campaign 'Zelle ä' --runs 3", 0);
    assert_eq!(before["passed"], 3);
    for (name, bytes) in dir.files("Zelle ä") {
        let with_no_break_space = String::from_utf8(bytes).unwrap().replacen("format: ", "format:\u{a0}", 1);
        dir.write(&format!("Zelle ä/{name}"), as_windows_saves(&with_no_break_space));
    }
    assert_eq!(dir.json("campaign 'Zelle ä' --runs 3", 0), before);
    dir.run("synth 'Zelle ä' --verify 'Zelle ä'", 0);
}

#[test]
fn past_a_limit_the_refusal_names_it() {
    let dir = WorkDir::new();
    for (name, mebibytes, command, words) in
        [("big.ron", 33, "campaign big.ron", "32 MiB"), ("big.csv", 1025, "monitor big.csv --formula p", "1024 MiB")]
    {
        fs::File::create(dir.path(name)).unwrap().set_len(mebibytes * 1024 * 1024).unwrap();
        dir.refuse(command, words);
    }
    let fixture = r#"(name: "post", kind: Fence, at: (9, 9, 0), size: (1, 1, 1)),"#;
    dir.copy_edited("scenes/cells/welding-cell.ron", "fixtures: [", &format!("fixtures: [{}", fixture.repeat(1000)));
    dir.refuse("layout scenes/cells/welding-cell.ron", "`fixtures` has 1009 entries, and the limit is 1000");
    dir.copy("scenes/cells/welding-cell.ron");
    let large = vec!["lgtBar"; 1900].join("|");
    let uses = vec!["large"; 1100].join("&");
    dir.copy_edited(
        "scenes/use-case.ron",
        "coverage: [",
        &format!(r#"definitions: {{"large": "{large}"}}, properties: [(name: "p", formula: "{uses}")], coverage: ["#),
    );
    dir.refuse("campaign scenes/use-case.ron", "more than 2000000 terms");
    dir.refuse("campaign --runs 1000000001", "1000000000");
}

/// The shell caps the size of a file at 20 blocks, and lets a write past that fail as on a full disk.
#[cfg(unix)]
fn run_on_full_disk(dir: &WorkDir, line: &str) -> Output {
    let script = format!("trap '' XFSZ; ulimit -f 20; exec \"$0\" {line}");
    Output::of(Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_cobotwin")]).current_dir(dir.path(".")))
}

#[test]
#[cfg(unix)]
fn a_disk_that_fills_up_leaves_no_file_that_looks_whole_and_the_campaign_goes_on_later() {
    let dir = WorkDir::new();
    dir.write("out/run.csv", "mine");
    for line in ["run --log out/run.csv --force", "run --log out/run.mcap", "campaign --runs 4 --out full"] {
        let output = run_on_full_disk(&dir, line);
        assert_eq!(output.status, 2, "{line}: {}", output.stderr);
        assert_contains(&output.stderr, "cannot write");
    }
    assert_eq!(dir.file_names("out"), ["run.csv"]);
    assert_eq!(dir.read("out/run.csv"), "mine");
    assert!(!dir.has("full/results.json"));

    dir.run("campaign --runs 4 --out full", 0);
    dir.run("campaign --runs 4 --out plain", 0);
    dir.assert_same_folder("full", "plain");
    dir.write("other/runs.jsonl", "not a journal");
    dir.refuse("campaign --runs 4 --out other", "it has no first line");
}
