use super::{Recording, read};
use crate::base::source::Source;

/// Each signal as `name: time=value ...`, then the warnings; or the error.
fn check(csv: &str) -> String {
    let Recording { scope, trace, warnings, .. } = match read(&Source::new("log.csv", csv)) {
        Ok(recording) => recording,
        Err(error) => return error.to_string(),
    };
    let mut parts = Vec::new();
    for signal in scope.variables() {
        let mut part = format!("{}:", signal.name);
        for (time, value) in trace.signals[signal.slot].changes() {
            part += &format!(" {time}={}", signal.ty.show(*value));
        }
        parts.push(part);
    }
    parts.extend(warnings);
    parts.join("; ")
}

#[test]
fn every_layout_gives_the_same_signals() {
    for csv in [
        "time,door,gap\n0,true,1.25\n0.5,false,1.25\n1,false,2\n",
        "time,origin,channel,value\n0,a,door,true\n0,b,gap,1.25\n0.5,a,door,false\n1,b,gap,2",
        "Line 3, Monday\r\n\r\nTime;door;gap;\r\n0;TRUE;1,25;\r\n;;;\r\n0,5;False;;\r\n1;;2;\r\n",
        "Time,12:00\ntime\tdoor\tgap\n0\ttrue\t1,250\n0,5\tfalse\t\n1\tfalse\t2\n",
        "door\tgap\ttime (ms)\n true \t\"1.25\"\t0\n# a note\nfalse\t1.250\t500\nfalse\t2.0\t1e3\n",
        "time;door;gap\n23:59:59,5;WAHR;1,25\n24:00:00;FALSCH;\n24:00:00,500;;2\n",
        "time,door,gap\n11:59:59.5 AM,true,1.25\n12:00:00 pm,false,\n12:00:00.5 PM,,2\n",
        "time,door,gap\n00:59.5,true,1.25\n01:00.0,false,\n01:00.5,,2\n",
        "Timestamp,door,gap\n2026-10-25T02:59:59.5+02:00,true,1.25\n2026-10-25T02:00:00+01:00,false,\n2026-10-25 01:00:00.5 UTC,,2\n",
        "time;door;gap\n31 Mar 2026 23:59:59,5;true;1,25\nApril 1, 2026, 00:00:00;false;\n01-Apr-2026 00:00:00,5;;2\n",
        "TIME,door,gap\n2026-12-31T23:59:59.5,true,1.25\n1.1.2027 00:00:00,false,\n1/1/2027 12:00:00.5 AM,,2\n",
    ] {
        assert_eq!(check(csv), "door: 0=true 0.5=false; gap: 0=1.25 1=2", "{csv}");
    }
}

#[test]
fn numbers_among_words_are_words() {
    assert_eq!(check("time,x\n0,1\n1,2.50\n2,NaN\n3,1.0\n"), "x: 0=1 1=2.5 2=NaN 3=1");
}

#[test]
fn a_mark_that_could_group_thousands_is_not_guessed() {
    assert_eq!(check("time\tx\n0\t100\n1\t1,200\n"), "x: 0=100 1=1,200");
    assert_eq!(check("time;x\n0;0,5\n1;1.200\n"), "x: 0=0.5 1=1.200");
}

#[test]
fn a_channel_with_two_origins_gets_a_warning() {
    let csv = "time,origin,channel,value\n0,r1,moving,true\n1,r2,moving,false\n";
    assert!(check(csv).contains("`moving` comes from both `r1` and `r2`"));
}

#[test]
fn the_last_row_of_a_time_wins_with_a_warning() {
    let expected = "p: 0=false; log.csv: 1 rows repeat a time, first at 1 s; the last row of each wins";
    assert_eq!(check("time,p\n0,false\n1,true\n1,false\n"), expected);
    assert_eq!(check("time,channel,value\n0,p,false\n1,p,true\n1,p,false\n"), expected);
}

#[test]
fn a_cut_log_of_the_twin_is_noticed() {
    let cut = "time,origin,channel,value\n0,snooper,logEnd,false\n";
    assert!(check(cut).contains("closing row is missing"));
    assert!(!check(&format!("{cut}1,snooper,logEnd,true\n")).contains("closing row"));
}

#[test]
fn malformed_logs_name_the_line() {
    for (csv, expected) in [
        ("", "log.csv:1:1: there is no header"),
        ("t,p\n0,true\n", "log.csv:1:1: there is no header"),
        ("time,p\n", "log.csv:1:1: there are no rows"),
        ("time,p,p\n0,1,1\n", "log.csv:1:1: there are two columns named `p`"),
        ("time,p\n0,1\n\nsoon,1\n", "log.csv:4:1: `soon` is not a time"),
        ("time,p\n0,1\n#VALUE!,0\n", "log.csv:3:1: `#VALUE!` is not a time"),
        ("time,p,note\n0,0,\"door open\n1,1,hit\n", "log.csv:2:1: a quote opens in this row"),
        ("time,p\n01/02/2026 10:00:00,1\n", "log.csv:2:1: `01/02/2026 10:00:00` doesn't tell its day"),
        ("time,p\n46095.41667,1\n46095.41668,0\n", "log.csv:1:1: these times could be seconds, or"),
        ("time,p\n10:30,1\n", "log.csv:2:1: `10:30` could be hours and minutes"),
        ("time,p\n2026-02-30 10:00:00,1\n", "log.csv:2:1: `2026-02-30 10:00:00` has a date that doesn't"),
        ("time,p\n0,1\n0:00:01,1\n", "log.csv:3:1: `0:00:01` is a time of day, but the first row has a number"),
        ("time,p\n23:59:59,1\n00:00:00,1\n", "log.csv:3:1: time goes back"),
        ("time,p\n2,1\n1,1\n", "log.csv:3:1: time goes back from 2 to 1"),
        ("time,p,q\n0,1,1\n1,1\n", "log.csv:3:1: this row has 2 cells"),
        ("time,p\n0,1,5\n", "log.csv:2:1: this row has 3 cells"),
        ("time,channel,value\n0,p,\n", "log.csv:2:1: this row needs a channel and a value"),
        ("time,p\n-9e9,1\n9e9,1\n", "log.csv:3:1: the log is longer"),
    ] {
        assert!(check(csv).starts_with(expected), "{csv:?} gave {}", check(csv));
    }
}
