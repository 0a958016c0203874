use super::*;

#[test]
fn the_monitor_reads_the_twins_log_and_agrees_with_the_campaign() {
    let desk = Desk::new();
    let results = desk.json("run two-operators --controller one-operator --on-unmodelled hold --log log.csv", 1);
    let violation = results["failures"][0]["violations"]
        .as_array()
        .unwrap()
        .iter()
        .find(|found| found["property"] == "no mishap")
        .unwrap();
    let output = desk.run("monitor log.csv --formula 'G !(RC | WS)' --formula 'F final'", 1);
    assert_eq!(output.stdout, format!("G !(RC | WS): {}\nF final: holds\n", violation["message"].as_str().unwrap()));
    assert_eq!(output.stderr, "", "the log is whole and repeats no time");

    let log = desk.read("log.csv");
    assert!(
        log.starts_with("time,origin,channel,value\n0,controller,safmod,normal\n")
            && log.ends_with(",snooper,logEnd,true\n")
    );
}

#[test]
fn a_spec_file_names_its_formulas() {
    let desk = Desk::new();
    desk.write("log.csv", "time,door,gap in m\n0,false,2\n1,true,1.25\n2,true,2\n");
    desk.write("rules.mtl", "# safety\nkeeps away: G(door -> \"gap in m\">1.5)\nG(\"gap in m\"<1 -> ~door)\n");
    let results = &desk.json("monitor log.csv --spec rules.mtl", 1)["results"];
    assert_eq!(
        (&results[0]["name"], &results[0]["holds"], &results[0]["time"]),
        (&"keeps away".into(), &false.into(), &1.0.into())
    );
    assert_eq!(results[0]["values"]["gap in m"], "1.25");
    assert!(results[1]["holds"] == true && results[1]["vacuous"] == true);
}

#[test]
fn robustness_is_reported_on_request() {
    let desk = Desk::new();
    desk.write("log.csv", "time,door,gap\n0,false,2\n1,true,1.25\n2,true,2\n");
    let line = "monitor log.csv --formula 'G(door -> gap>1.5)' --formula 'F door' --formula 'G door'";
    let results = &desk.json(&format!("{line} --robustness"), 1)["results"];
    let margins = [0, 1, 2].map(|index| results[index]["robustness"].to_string());
    assert_eq!(margins, ["-0.25", "\"Infinity\"", "\"-Infinity\""]);
    assert!(desk.json(line, 1)["results"][0].get("robustness").is_none());
    let output = desk.run("monitor log.csv --formula 'G gap>1' --robustness", 0);
    assert_eq!(output.stdout, "G gap>1: holds; robustness 0.25\n");
}

#[test]
fn a_value_that_the_log_never_has_gets_a_warning() {
    let desk = Desk::new();
    desk.write("log.csv", "time,mode\n0,normal\n1,stopped\n");
    assert!(desk.run("monitor log.csv --formula 'G mode!=stoped'", 0).stderr.contains("did you mean `stopped`?"));
}

#[test]
fn bad_formulas_and_logs_exit_2() {
    let desk = Desk::new();
    desk.write("log.csv", "time,door,late\n0,false,\n1,true,1\n");
    desk.write("back.csv", "time,door\n1,false\n0,true\n");
    desk.write("bad.mtl", "G door\n\nsecond: F[0,1 door\n");
    desk.write("empty.mtl", "# nothing\n");
    desk.refuse("monitor log.csv --formula 'G dor'", "--formula:1:3: unknown signal `dor`");
    desk.refuse("monitor log.csv --spec bad.mtl", "bad.mtl:3:15:");
    desk.refuse("monitor log.csv --spec empty.mtl", "holds no formula");
    desk.refuse("monitor log.csv --formula 'G late'", "`late` has no value at 0 s");
    desk.refuse("monitor back.csv --formula door", "back.csv:3:1: time goes back");
    desk.refuse("monitor missing.csv --formula door", "cannot read missing.csv");
    desk.refuse("monitor log.csv", "--formula");
}

#[test]
fn a_signal_whose_values_may_not_tell_the_whole_story_gets_a_warning() {
    let desk = Desk::new();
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
        desk.write("log.csv", csv);
        let printed = desk.run("monitor log.csv --formula 'G x!=0'", 0).stderr;
        assert!(printed.starts_with("warning: ") && printed.contains(words), "{csv}{printed}");
    }
}

#[test]
fn a_word_that_could_hide_another_gets_a_warning() {
    let desk = Desk::new();
    for (word, words) in [("#N/A", "`door` is `#N/A` at times"), ("Open", "`door` is both `open` and `Open`")] {
        desk.write("log.csv", format!("time,door\n0,open\n1,shut\n2,{word}\n"));
        let printed = desk.run("monitor log.csv --formula 'G[1,2] door!=open'", 0).stderr;
        assert!(printed.contains(words), "{printed}");
    }
}

#[test]
fn changes_only_and_signals_that_no_formula_uses_get_no_warning() {
    let desk = Desk::new();
    for csv in [
        "time,door,x\n0,true,2\n1,true,2\n2,true,\n3,true,\n",
        "time,door,x\n0,false,2\n1,true,2\n2,,2\n9,,2\n",
        "time,channel,value\n0,door,false\n1,door,true\n9,x,2\n",
    ] {
        desk.write("log.csv", csv);
        assert_eq!(desk.run("monitor log.csv --formula 'F door'", 0).stderr, "", "{csv}");
    }
}

#[test]
fn a_log_whose_values_would_be_lost_or_misplaced_is_refused() {
    let desk = Desk::new();
    for (csv, words) in [
        ("time,y,time,x\n0,1,0,1\n1,1,5,1\n", "log.csv:3:1: this row has two different times"),
        ("time,channel,value,value\n0,x,1,0\n", "log.csv:1:1: there are two columns named `value`"),
        ("time,x\n0,9007199254740992\n1,9007199254740993\n", "which 64-bit floats can't tell apart"),
    ] {
        desk.write("log.csv", csv);
        desk.refuse("monitor log.csv --formula 'G x!=0'", words);
    }
}
