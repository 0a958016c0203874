//! `export`. The tests that compile its code need `gcc` and `mono-mcs`, and run with `--ignored`.

use super::*;

/// Its names are keywords, clash once they are made plain, or try to end a comment.
const AWKWARD: &str = r#"(format: 1, name: "3 \"int\" */ $p$ #error", provenance: (statement: "a ??/\n#error no \\",
        verified: {"x\u{2028}#error": "*/ \\"}),
    inputs: {"int": Enum(["class", "value__", "a.b", "a_b", "é"]), "int_class": Bool, "Signal": Bool, "init": Enum(["x"])},
    outputs: {"return": Enum(["while", "NULL", "default"]), "Signal": Bool}, phases: ["v"],
    envelope: ["int!=é", "int_class <-> int_class & Signal & 1<2"], fail_safe: {"return": "default"},
    rows: [
        (event: "ends in a backslash \\", guard: "int=class ^ (int_class -> Signal)", update: {"return": "NULL"}),
        (event: "\r#error ??/", guard: "int=a.b & !(int_class -> Signal) & init=x", update: {"Signal": "true", "v": "act"}),
        (event: "nothing", guard: "true", update: {}),
        (event: "never", guard: "1/0<1", update: {"v": "mis"}),
        (event: "circles", guard: "int=a_b & int_class & 1=Signal", update: {"return": "while"}),
        (event: "back", guard: "int=value__ & v=act", update: {"return": "while", "v": "inact"}),
    ])"#;

fn run_shell(dir: &WorkDir, folder: &str, script: &str) -> Output {
    Output::of(Command::new("sh").args(["-c", script]).current_dir(dir.path(folder)))
}

/// Compiles what is in the folder that is named for the language, and returns what its self-test says.
fn self_test(dir: &WorkDir, language: &str) -> String {
    let script = match language {
        "c" => "gcc -std=c99 -Wall -Wextra -Werror -pedantic -O2 *.c -o self_test && ./self_test",
        "csharp" => "mcs -langversion:4 -warnaserror -optimize -out:self_test.exe *.cs && mono self_test.exe",
        other => panic!("there is no compiler for {other}"),
    };
    let output = run_shell(dir, language, script);
    let says_passed = output.stdout.starts_with("PASSED");
    let printed = output.stdout + &output.stderr;
    assert_eq!(output.status == 0, says_passed, "the exit status {} doesn't go with:\n{printed}", output.status);
    printed
}

#[test]
#[ignore = "needs gcc and mono-mcs"]
fn compiled_code_agrees_with_the_runtime_everywhere_for_every_shipped_table() {
    let tables = shipped_file_names("controllers");
    assert_in_range(tables.len(), 4..);
    for table in tables {
        let dir = WorkDir::new();
        let name = table.trim_end_matches(".ron");
        let exported = dir.json(&format!("export {name} --lang c --out c --steps 1000000 --exhaustive"), 0);
        let [rows, rows_fired, observations] = counts(&exported, ["rows", "rows_fired", "observations"]);
        assert_eq!(rows_fired, rows, "{name}");
        assert!(observations > 1000, "{name} has only {observations} observations");
        dir.run(&format!("export {name} --lang csharp --out csharp"), 0);
        fs::copy(dir.path("c/vectors.txt"), dir.path("csharp/vectors.txt")).unwrap();
        for language in ["c", "csharp"] {
            assert_eq!(self_test(&dir, language), "PASSED: 1000001 checks\n", "{name} in {language}");
        }
    }
}

#[test]
#[ignore = "needs gcc and mono-mcs"]
fn awkward_names_neither_break_nor_alter_the_code() {
    let dir = WorkDir::new();
    dir.write("table.ron", AWKWARD);
    for language in ["c", "csharp"] {
        dir.run(&format!("export table.ron --lang {language} --out {language} --exhaustive"), 0);
        assert_eq!(self_test(&dir, language), "PASSED: 5001 checks\n");
    }
    assert!(dir.read("c/vectors.txt").contains("\n= 500 "), "the vectors hold an overrun");
}

#[test]
#[ignore = "needs gcc and mono-mcs"]
fn the_self_test_notices_changed_code_and_cut_vectors() {
    let dir = WorkDir::new();
    for (language, file, old, new) in [
        ("c", "c/sc_stop_only.c", "] = sc_stop_only_safmod_stopped;", "] = sc_stop_only_safmod_srmst;"),
        ("csharp", "csharp/StopOnlyController.cs", "] = (int)safmodValue.@stopped;", "] = (int)safmodValue.@srmst;"),
    ] {
        for depth in ["--steps 1 --exhaustive", "--steps 300"] {
            dir.run(&format!("export stop-only --lang {language} --out {language} {depth} --force"), 0);
            let code = dir.read(file);
            dir.edit(file, old, new);
            assert_starts_with(&self_test(&dir, language), "FAILED at line");
            dir.write(file, code);
            assert_starts_with(&self_test(&dir, language), "PASSED");

            let vectors_file = format!("{language}/vectors.txt");
            let vectors = dir.read(&vectors_file);
            let (before_end_mark, _) = vectors.rsplit_once('E').unwrap();
            dir.write(&vectors_file, before_end_mark);
            assert_starts_with(&self_test(&dir, language), "FAILED at line");
        }
    }
}

#[test]
#[ignore = "needs gcc"]
fn the_c_calls_no_library() {
    let dir = WorkDir::new();
    dir.run("export two-operators --lang c --out .", 0);
    let script =
        "gcc -std=c99 -ffreestanding -fno-stack-protector -O2 -c sc_two_operators.c && nm -u sc_two_operators.o";
    let output = run_shell(&dir, ".", script);
    assert_eq!(output.status, 0, "{}", output.stderr);
    assert_eq!(output.stdout, "", "these symbols are undefined");
}

#[test]
fn the_code_says_where_it_is_from_and_no_file_is_replaced_unasked() {
    let dir = WorkDir::new();
    dir.write("out/self_test.c", "mine");
    dir.refuse("export one-operator --lang c --out out", "already exists");
    assert_eq!(dir.file_names("out"), ["self_test.c"]);
    dir.run("export one-operator --lang c --out out --force", 0);
    let header = dir.read("out/sc_one_operator.h");
    for words in ["certified as a safety component", "models/process.pm, SHA-256", "sc_one_operator_safmod_pflim"] {
        assert_contains(&header, words);
    }

    dir.write("table.ron", AWKWARD);
    for language in ["c", "csharp"] {
        dir.run(&format!("export table.ron --lang {language} --out {language}"), 0);
        let mut hostile_lines = 0;
        for (name, bytes) in dir.files(language) {
            let code = String::from_utf8(bytes).unwrap();
            assert!(code.is_ascii(), "{name} is not ASCII");
            assert!(!code.contains("??"), "{name} may have a trigraph");
            assert!(!code.contains("\\\n"), "{name} has a line that goes on in the next");
            for line in code.lines().filter(|line| line.contains("#error")) {
                assert_starts_with(line.trim_start(), "// ");
                hostile_lines += 1;
            }
        }
        assert!(hostile_lines > 0, "the table's texts are not in the {language} code");
    }
}
