//! `monitor`, on CSV logs.

use super::*;

#[test]
fn the_monitor_reads_the_twins_log_and_agrees_with_the_campaign() {
    let dir = WorkDir::new();
    let results = dir.json("run two-operators --controller one-operator --on-unmodelled hold --log log.csv", 1);
    let violation = item_with(&results["failures"][0]["violations"], "property", "no mishap");
    let output = dir.run("monitor log.csv --formula 'G !(RC | WS)' --formula 'F final'", 1);
    assert_eq!(output.stdout, format!("G !(RC | WS): {}\nF final: holds\n", string(&violation["message"])));
    assert_eq!(output.stderr, "", "the log is whole and repeats no time");

    let log = dir.read("log.csv");
    assert_starts_with(&log, "time,origin,channel,value\n0,controller,safmod,normal\n");
    assert_ends_with(&log, ",snooper,logEnd,true\n");
}

#[test]
fn a_spec_file_names_its_formulas() {
    let dir = WorkDir::new();
    dir.write("log.csv", "time,door,gap in m\n0,false,2\n1,true,1.25\n2,true,2\n");
    dir.write("rules.mtl", "# safety\nkeeps away: G(door -> \"gap in m\">1.5)\nG(\"gap in m\"<1 -> ~door)\n");
    let results = &dir.json("monitor log.csv --spec rules.mtl", 1)["results"];
    assert_eq!(results[0]["name"], "keeps away");
    assert_eq!(results[0]["holds"], false);
    assert_eq!(results[0]["time"], 1.0);
    assert_eq!(results[0]["values"]["gap in m"], "1.25");
    assert_eq!(results[1]["holds"], true);
    assert_eq!(results[1]["vacuous"], true);
}

#[test]
fn robustness_is_reported_on_request() {
    let dir = WorkDir::new();
    dir.write("log.csv", "time,door,gap\n0,false,2\n1,true,1.25\n2,true,2\n");
    let line = "monitor log.csv --formula 'G(door -> gap>1.5)' --formula 'F door' --formula 'G door'";
    let results = &dir.json(&format!("{line} --robustness"), 1)["results"];
    assert_eq!(results[0]["robustness"], -0.25);
    assert_eq!(results[1]["robustness"], "Infinity");
    assert_eq!(results[2]["robustness"], "-Infinity");

    let unasked = &dir.json(line, 1)["results"][0];
    assert_eq!(unasked["holds"], false);
    assert_eq!(unasked.get("robustness"), None);

    let output = dir.run("monitor log.csv --formula 'G gap>1' --robustness", 0);
    assert_eq!(output.stdout, "G gap>1: holds; robustness 0.25\n");
}

#[test]
fn a_value_that_the_log_never_has_gets_a_warning() {
    let dir = WorkDir::new();
    dir.write("log.csv", "time,mode\n0,normal\n1,stopped\n");
    assert_contains(&dir.run("monitor log.csv --formula 'G mode!=stoped'", 0).stderr, "did you mean `stopped`?");
}

#[test]
fn bad_formulas_and_logs_exit_2() {
    let dir = WorkDir::new();
    dir.write("log.csv", "time,door,late\n0,false,\n1,true,1\n");
    dir.write("back.csv", "time,door\n1,false\n0,true\n");
    dir.write("bad.mtl", "G door\n\nsecond: F[0,1 door\n");
    dir.write("empty.mtl", "# nothing\n");
    dir.refuse("monitor log.csv --formula 'G dor'", "--formula:1:3: unknown signal `dor`");
    dir.refuse("monitor log.csv --spec bad.mtl", "bad.mtl:3:15:");
    dir.refuse("monitor log.csv --spec empty.mtl", "holds no formula");
    dir.refuse("monitor log.csv --formula 'G late'", "`late` has no value at 0 s");
    dir.refuse("monitor back.csv --formula door", "back.csv:3:1: time goes back");
    dir.refuse("monitor missing.csv --formula door", "cannot read missing.csv");
    dir.refuse("monitor log.csv", "--formula");
}

#[test]
fn a_signal_whose_values_may_not_tell_the_whole_story_gets_a_warning() {
    let dir = WorkDir::new();
    for (csv, words) in [
        ("time,x,y\n0,2,1\n1,2,1\n2,,1\n3,,1\n", "`x` gets no value after 1 s"),
        ("time,x,y\n0,2,1\n1,3,1\n2,,1\n3,4,1\n4,5,1\n", "`x` has an empty cell at 1 of 5 times"),
        ("time,channel,value\n0,x,2\n1,x,2\n2,x,2\n8,x,2\n8.5,y,1\n", "`x` gets no value between 2 s and 8 s"),
        ("time,channel,value\n0,x,2\n1,x,2\n2,x,2\n8,x,2\n", "`x` gets no value between 2 s and 8 s"),
        ("time,channel,value\n0,x,2.1\n1,x,2.2\n2,x,2.3\n9,y,1\n", "`x` gets no value after 2 s"),
        ("time,channel,value,unit\n0,x,2,m\n1,x,200,mm\n", "both `m` and `mm` in the column `unit`"),
        ("time,channel,value\n0,x,2\n1,X,0\n", "`x` has none of the values of `X`"),
        ("time,x\n0,9007199254740993\n", "which 64-bit floats have to round"),
    ] {
        dir.write("log.csv", csv);
        let printed = dir.run("monitor log.csv --formula 'G x!=0'", 0).stderr;
        assert_starts_with(&printed, "warning: ");
        assert_contains(&printed, words);
    }
}

#[test]
fn a_word_that_could_hide_another_gets_a_warning() {
    let dir = WorkDir::new();
    for (word, words) in [("#N/A", "`door` is `#N/A` at times"), ("Open", "`door` is both `open` and `Open`")] {
        dir.write("log.csv", format!("time,door\n0,open\n1,shut\n2,{word}\n"));
        let printed = dir.run("monitor log.csv --formula 'G[1,2] door!=open'", 0).stderr;
        assert_contains(&printed, words);
    }
}

#[test]
fn changes_only_and_signals_that_no_formula_uses_get_no_warning() {
    let dir = WorkDir::new();
    for csv in [
        "time,door,x\n0,true,2\n1,true,2\n2,true,\n3,true,\n",
        "time,door,x\n0,false,2\n1,true,2\n2,,2\n9,,2\n",
        "time,channel,value\n0,door,false\n1,door,true\n9,x,2\n",
    ] {
        dir.write("log.csv", csv);
        assert_eq!(dir.run("monitor log.csv --formula 'F door'", 0).stderr, "", "{csv}");
    }
}

#[test]
fn a_log_whose_values_would_be_lost_or_misplaced_is_refused() {
    let dir = WorkDir::new();
    for (csv, words) in [
        ("time,y,time,x\n0,1,0,1\n1,1,5,1\n", "log.csv:3:1: this row has two different times"),
        ("time,channel,value,value\n0,x,1,0\n", "log.csv:1:1: there are two columns named `value`"),
        ("time,x\n0,9007199254740992\n1,9007199254740993\n", "which 64-bit floats can't tell apart"),
    ] {
        dir.write("log.csv", csv);
        dir.refuse("monitor log.csv --formula 'G x!=0'", words);
    }
}
