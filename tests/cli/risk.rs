//! `risk` and `generate`.

use serde_json::json;

use super::*;

const GENERATE: &str = "generate packer.yap --process process.prism --out design.prism --force";

/// A second hazard that can overlap with the manual's, and one that is only observed.
const SPILL: &str = r#"
    FactorModel {
      SPILL guard "wet" detectedBy (.puddle) mitigatedBy (.creep2) resumedBy (.dry);
      SLIP mishap requires (GATE, SPILL) guard "safmod=normal" prob=0.5;
    }
    Application {
      mode puddle guard "wet & pact=running";
      mode creep2 cause "wet" target (safmod=slow);
      mode dry cause "wet" target (safmod=normal);
    }"#;

const CONCURRENT: &str = "mdp
    //<%YAP#TYPES%>
    //<%YAP#PREDICATES%>
    //<%YAP#LABELS%>
    module packer
    boxes : [0..2];
    //<%YAP#MODULEHOOK(packer)%>
    [start] !CYCLEEND & pact=off & !inside=1 -> (pact'=running);
    [pack] !CYCLEEND & pact=running & safmod!=stopped -> (boxes'=min(boxes+1, 2));
    endmodule
    module worker
    inside : [0..1];
    [stepIn] !CYCLEEND & inside=0 & boxes=1 -> (inside'=1);
    [stepOut] !CYCLEEND & inside=1 -> (inside'=0);
    endmodule
    //<%YAP#CONTROLLER%>
    //<%YAP#REWARDS%>";

/// The manual's first code block in this language.
fn manual_block(language: &str) -> String {
    let manual = read_shipped("docs/risk-models.md");
    code_blocks(&manual, language)[0].to_owned()
}

/// A folder with the risk model and the process template that the manual shows.
fn manuals_example() -> WorkDir {
    let dir = WorkDir::new();
    dir.write("packer.yap", manual_block("yap"));
    dir.write("process.prism", manual_block("prism"));
    dir
}

/// One property's value in the generated model.
#[track_caller]
fn value(dir: &WorkDir, constants: &str, property: &str) -> Value {
    let checked = dir.json_of_verdict(&format!("check design.prism --const {constants} --property '{property}'"));
    field(&checked["results"][0], "value").clone()
}

#[track_caller]
fn assert_value(dir: &WorkDir, constants: &str, property: &str, expected: f64) {
    assert_close(number(&value(dir, constants, property)), expected, 1e-5);
}

#[test]
fn the_manuals_example_prints_what_the_manual_shows_and_both_controllers_verify() {
    let dir = manuals_example();
    let console = manual_block("console");
    let sessions: Vec<_> = console.split("$ cobotwin ").skip(1).collect();
    assert!(!sessions.is_empty(), "the manual shows no command");
    for session in sessions {
        let (command, printed) = session.split_once('\n').unwrap();
        assert_eq!(dir.run(command, 0).stdout, printed);
    }
    for option in ["GATEhalt", "GATEcreep"] {
        let checked = dir.json(&format!("check design.prism design.props --const dpGATEmit={option}"), 0);
        assert_eq!(list(&checked["results"]).len(), 14);
    }
}

#[test]
fn dependencies_shape_the_risk_graph() {
    let dir = WorkDir::new();
    let only_activation = "Settings { suppressMitigations = true; }";
    // The numbers are those of the states and of the transitions.
    for (factors, rest, expected) in [
        ("A; B;", "", [9, 18]),
        ("A direct; B final;", "", [4, 6]),
        ("A; B;", "Settings { allFactorsDirect = true; }", [4, 8]),
        ("A; B;", "Settings { suppressResumptions = true; }", [9, 12]),
        ("A prevents (B); B denies (A);", "", [5, 6]),
        // A is mitigated only after B, and resumed from only after B.
        ("B requires (A);", "", [6, 8]),
        ("B requiresMit (A) final; A;", "Settings { suppressResumptions = true; }", [4, 3]),
        ("A; B requiresNot (A);", only_activation, [4, 3]),
        ("T requiresNOf (2|A,B,C|2) excludes (*);", only_activation, [9, 15]),
        ("A causes (B); B causes (C);", only_activation, [4, 6]),
        ("A prevents (B); C permits (B);", only_activation, [8, 11]),
        ("A; M mishap;", only_activation, [4, 3]),
        ("A; M accident;", "Settings { suppressMishaps = true; }", [3, 3]),
        ("A final; B preventsMit (C) final; C;", "Activity { initialState (A:a, B:a); }", [2, 1]),
    ] {
        dir.write("m.yap", format!("hazMod for tree {{ {factors} }} # a comment\n {rest}"));
        assert_eq!(counts(&dir.json("risk m.yap", 0), ["states", "transitions"]), expected, "{factors} {rest}");
    }
}

#[test]
fn an_activity_has_its_includes_factors_and_not_its_successors() {
    let dir = WorkDir::new();
    dir.write("m/first.yap", "Activity { include common; successor second; } FactorModel { A; }");
    dir.write("m/second.yap", "OpSit { include common; successor first; } FactorModel { B; }");
    dir.write("m/common.yap", "FactorModel { C; }");
    assert_eq!(dir.json("risk m/first.yap", 0)["factors"], json!(["C", "A"]));
    assert_eq!(dir.json("risk m/first.yap --all-activities", 0)["factors"], json!(["C", "A", "B"]));
    dir.write("m/common.yap", "Activity {\n include first; }");
    dir.refuse("risk m/first.yap", "common.yap:2:10: the includes form a cycle: first -> common -> first");
    dir.write("m/common.yap", "Activity { include absent; }");
    dir.refuse("risk m/first.yap", "common.yap:1:20: cannot read");
    dir.write("m/common.yap", "Activity { include ../elsewhere; }");
    dir.refuse("risk m/first.yap", "a file in this folder");
}

#[test]
fn users_text_stays_text_and_no_file_is_lost() {
    let dir = manuals_example();
    dir.edit("packer.yap", "The gate is open", "<b>&\nendmodule");
    dir.run("risk packer.yap --out graph", 0);
    assert_contains(&dir.read("graph.svg"), "GATE: &#60;b&#62;&#38;");
    assert_contains(&dir.read("graph.dot"), "s1 -> s2 [label=\"creep, halt\"");
    dir.run(GENERATE, 0);
    assert_contains(&dir.read("design.prism"), "// Factor GATE: <b>& endmodule while");

    dir.write("other.props", "mine");
    dir.refuse("generate packer.yap --process process.prism --out other.pm", "other.props already exists");
    assert!(!dir.has("other.pm"));
    dir.refuse("generate packer.yap --process process.prism --out process.prism --force", "replace the input");
    dir.refuse("risk packer.yap --out graph.png", ".svg or .dot");
}

#[test]
fn probabilities_and_rewards_are_those_worked_out_by_hand() {
    let dir = manuals_example();
    // The worker steps in once, just after the packer starts.
    dir.edit(
        "process.prism",
        "0.2 : (inside'=1) & (turn'=sc) + 0.8 : (turn'=sc)",
        "(inside'=boxes=0 & !been ? 1 : 0) & (been'=true) & (turn'=sc)",
    );
    dir.edit("process.prism", "boxes :", "been : bool; boxes :");
    dir.run(GENERATE, 0);
    // Halted, the packer waits. In each of the worker's turns, leaving and the harmless mishap command are as likely.
    let halt = "dpGATEmit=GATEhalt";
    assert_value(&dir, halt, "P=? [F MISHAP]", 0.0);
    assert_value(&dir, halt, "R{\"prod\"}=? [C]", 14.0);
    assert_value(&dir, halt, "R{\"disruption\"}=? [C]", 6.0);
    // Each turn inside ends in a mishap with probability p/2, and is followed by another with (1-p)/2.
    for (constants, p) in [("dpGATEmit=GATEcreep", 0.025), ("dpGATEmit=GATEcreep,dpSC=0", 0.05)] {
        assert_value(&dir, constants, "P=? [F MISHAP]", p / (1.0 + p));
    }
    assert_value(&dir, "dpGATEmit=GATEcreep", "R{\"risk_GATE\"}=? [F boxes=1]", 1.0 * 0.5 * 4.0);
    assert_value(&dir, "dpGATEmit=GATEcreep", "R{\"nuisance\"}=? [F boxes=1]", 2.0);
}

#[test]
fn strict_resumption_keeps_another_factors_stop_and_leaves_no_limit_behind() {
    let dir = manuals_example();
    dir.append("packer.yap", SPILL);
    dir.edit("process.prism", "boxes :", "wet : bool; boxes :");
    let weather =
        "[spill] OK_worker -> (wet'=!wet) & (turn'=sc); [tidy] OK_worker -> (wet'=false) & (inside'=0) & (turn'=sc);";
    dir.edit("process.prism", "[stepIn]", &format!("{weather} [stepIn]"));
    let halt = "dpGATEmit=GATEhalt";
    let stop_is_lifted = "E [F GATEp=mit2 & safmod!=stopped]";
    let limit_stays_behind = "E [F GATEp=inact & SPILLp=inact & safmod!=normal]";
    let generate = || {
        let generated = dir.json(GENERATE, 0);
        assert_eq!(generated["handled"], json!(["GATE", "SPILL"]));
        assert_eq!(generated["unhandled"], json!(["SLIP"]));
        assert_eq!(value(&dir, halt, "A [G (\"deadlock\" => CYCLEEND)]"), true);
    };

    generate();
    assert_eq!(value(&dir, halt, stop_is_lifted), true);
    assert_eq!(value(&dir, halt, limit_stays_behind), true);

    dir.append("packer.yap", "Settings { strictResumption = true; }");
    generate();
    assert_eq!(value(&dir, halt, stop_is_lifted), false);
    assert_eq!(value(&dir, halt, limit_stays_behind), false);
}

#[test]
fn the_concurrent_design_leaves_the_options_to_a_policy() {
    let dir = manuals_example();
    dir.write("process.prism", CONCURRENT);
    dir.edit("packer.yap", "target (safmod=stopped)", "event stop target (act=off, safmod=stopped)");
    dir.edit("packer.yap", "target (safmod=normal)", "event go target (act=running, safmod=normal)");
    dir.refuse(GENERATE, "this is a template for --design concurrent");
    assert_eq!(dir.json(&format!("{GENERATE} --design concurrent"), 0)["parameters"], json!([]));
    assert_contains(&dir.read("design.prism"), "!(inside=1)");
    dir.run("check design.prism design.props", 0);
    let one_visit = "[stepIn] !CYCLEEND & inside=0 & boxes=1 -> (inside'=1);";
    dir.edit("process.prism", one_visit, "been : bool; [stepIn] !been & boxes=1 -> (inside'=1) & (been'=true);");
    dir.run(&format!("{GENERATE} --design concurrent"), 0);
    assert_value(&dir, "dpSC=1", "Pmax=? [F MISHAP]", 0.05);
    assert_eq!(value(&dir, "dpSC=1", "E [F pact=off & inside=1 & safmod=stopped]"), true);
    assert_eq!(value(&dir, "dpSC=0", "E [F safmod!=normal]"), false);
}

#[test]
fn the_text_grows_with_the_options_and_not_with_their_combinations() {
    let dir = manuals_example();
    for number in 0..20 {
        let factor = format!(
            "FactorModel {{ X{number} detectedBy (.gateSwitch) mitigatedBy (.creep, .halt) resumedBy (.carryOn); }}"
        );
        dir.append("packer.yap", &factor);
    }
    dir.edit("process.prism", "EVOLVABLES", "EVOLVABLES_FIX");
    assert_eq!(dir.json(GENERATE, 0)["parameters"], json!([]));
    let design = dir.read("design.prism");
    assert_below(design.lines().count(), 2000);
    assert_contains(&design, "[si_X7haltsafmod]");
    dir.refuse("risk packer.yap", "more than 200000 states");
}

#[test]
fn errors_are_reported_where_they_were_written() {
    let yap = "packer.yap";
    let template = "process.prism";
    for (file, old, new, place, words) in [
        (yap, ".halt)", ".hlat)", "packer.yap:4:", "did you mean `halt`?"),
        (yap, ".halt)", "STOP)", "packer.yap:4:", "unknown mode `STOP`"),
        (yap, "sev=4", "requires (GATES)", "packer.yap:5:", "unknown factor `GATES`"),
        (yap, "sev=4", "prevents (GATE)", "packer.yap:5:", "depends on itself"),
        (yap, "sev=4;", "requires (B); B requires (GATE);", "packer.yap:5:", "can never be activated"),
        (yap, "sev=4;", "requires (B); B prevents (GATE);", "packer.yap:5:", "`GATE` requires `B`, but `B` prevents"),
        (yap, "sev=4;", "requiresNOf (2|B); B;", "packer.yap:5:", "at least 2 factors, but at most 1"),
        (yap, "sev=4", "sve=4", "packer.yap:5:", "did you mean `sev`?"),
        (yap, "prob=0.05", "prob=5", "packer.yap:5:", "between 0 and 1"),
        (yap, "detectedBy (.gateSwitch)", "", "packer.yap:2:", "nothing detects it"),
        (yap, "\"stepOut\"", "stepOot", "packer.yap:5:", "did you mean `stepOut`?"),
        (yap, "safmod=slow", "safmod=slwo", "packer.yap:15:", "unknown safety mode `slwo`"),
        (yap, "-3 -2 0", "-3 0", "packer.yap:21:", "ragged gradient"),
        (yap, "risk_GATE", "risk_GAT", "packer.yap:24:", "unknown factor `GAT`"),
        (yap, "\"h\"   \"1\"", "\"h\"", "packer.yap:25:", "2 entries for 3 columns"),
        (yap, "inside=true\"  ", "insde=1\"", "packer.yap:3:27:", "did you mean `inside`?"),
        (yap, "\"boxes=2\"", "\"boxes= =2\"", "packer.yap:9:27:", "expected"),
        (yap, "\"boxes=2\"", "\"boxes=2) | (true\"", "packer.yap:9:", "closes nothing"),
        (yap, "halt cause \"inside=1\"", "halt cause \"inside\"", "packer.yap:16:", "expected"),
        (yap, "(horn'=true)", "(hron'=true)", "packer.yap:15:", "did you mean `horn`?"),
        (yap, "nuisance=2", "nuisance=\"2*loud\"", "packer.yap:15:", "unknown name `loud`"),
        (yap, "hFINAL_CUSTOM", "hDONE", "packer.yap:1:", "when a cycle is finished"),
        (template, "#REWARDS", "#REWARD", "process.prism:16:", "did you mean `REWARDS`?"),
        (template, "#REWARDS", "#TYPES", "process.prism:16:", "given twice"),
        (template, "//<%YAP#CONTROLLER%>", "", "process.prism:1:", "lacks the marker //<%YAP#CONTROLLER%>"),
        (template, "OK_worker & inside=1", "OK_wroker & inside=1", "process.prism:13:11:", "did you mean `OK_worker`?"),
        (template, "dtmc", "dtmc const int slow = 7;", "packer.yap:21:", "1 here, but 7 in the template"),
    ] {
        let dir = manuals_example();
        dir.edit(file, old, new);
        let stderr = dir.run(GENERATE, 2).stderr;
        assert!(stderr.contains(place), "`{new}` is not reported at {place}\n{stderr}");
        assert_contains(&stderr, words);
        assert!(!dir.has("design.prism"));
    }
}

#[test]
fn a_file_that_is_cut_short_anywhere_is_read_or_refused() {
    let dir = manuals_example();
    for file in ["packer.yap", "process.prism"] {
        let whole = dir.read(file);
        for length in (0..whole.len()).step_by(13) {
            dir.write(file, &whole[..length]);
            let output = dir.run_unchecked(GENERATE);
            assert!(matches!(output.status, 0 | 2), "{file} cut at {length}\n{}", output.stderr);
        }
        dir.write(file, whole);
    }
}
