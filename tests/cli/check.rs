//! `check`.

use serde_json::json;

use super::*;

/// A folder with the model and the properties that the manual shows.
fn manuals_example() -> WorkDir {
    let manual = read_shipped("docs/checking.md");
    let blocks = code_blocks(&manual, "prism");
    let dir = WorkDir::new();
    dir.write("cell.prism", blocks[0]);
    dir.write("cell.props", blocks[1]);
    dir
}

#[test]
fn the_manuals_example_prints_what_the_manual_shows() {
    let output = manuals_example().run("check cell.prism cell.props --const miss=0.01", 1);
    assert_ne!(output.stdout, "");
    assert!(read_shipped("docs/checking.md").contains(&output.stdout), "the manual doesn't show:\n{}", output.stdout);
}

#[test]
fn json_has_every_kind_of_value_and_the_exit_status_follows_the_conditions() {
    let dir = manuals_example();
    let check = |properties: &str, status| {
        dir.json(&format!("check cell.prism cell.props --const miss=0.5 {properties}"), status)
    };
    let found =
        check("--property risk --property 'filter(range, parts)' --property 'Rmax=? [F hurt]' --property '!hurt'", 0);
    let results = list(&found["results"]);
    assert_eq!(results.len(), 4);
    assert_eq!(results[0]["name"], "risk");
    assert_close(number(&results[0]["value"]), 0.19, 1e-12);
    assert_eq!(results[1]["value"], json!([0, 2]));
    assert_eq!(results[2]["value"], "Infinity");
    assert_eq!(results[3]["value"], true);

    let violated = &check("--property safe", 1)["results"][0];
    assert_eq!(violated["path"]["steps"][0], json!({"action": "fast", "changes": {"hurt": true}}));

    let at_the_bound = &check("--property 'P<=0.19 [F hurt]'", 1)["results"][0];
    assert_eq!(at_the_bound["too_close"], true);
    assert_eq!(at_the_bound["holds"], false);
}

#[test]
fn evolve_parameters_are_set_like_constants_and_a_model_is_read_as_the_other_type() {
    let dir = WorkDir::new();
    dir.write(
        "m.pm",
        "dtmc const quick = 2; evolve int stride [1..2]; evolve distribution d [2];
         evolve module walk x : [0..2]; [] x=0 -> d:(x'=stride) + d:true; [] x=0 -> true; endmodule
         evolve module walk x : [0..2] init 2; endmodule",
    );
    let value = |arguments: &str| dir.json(&format!("check m.pm {arguments}"), 0)["results"][0]["value"].clone();
    let set = "--const stride=quick,d1=0.25,d2=0.75 --const walk=0";
    assert_eq!(value(&format!("{set} --property 'P=? [X x=2]'")), 0.125);
    assert_eq!(value(&format!("{set} --as mdp --property 'Pmax=? [X x=2]'")), 0.25);
    assert_eq!(value("--const walk=1 --property x"), 2);
    dir.refuse("check m.pm --const walk=2", "numbered 0 to 1");
    dir.refuse("check m.pm --const walk=0,stride=3,d1=1,d2=0", "`stride` is 3, outside its range [1..2]");
    dir.refuse("check m.pm --const walk=0,strid=1", "did you mean `stride`?");
}

#[test]
fn an_exported_policy_becomes_a_table() {
    let dir = WorkDir::new();
    dir.write(
        "m.nm",
        "mdp module m lgtBar : bool; safmod : [0..5]; HRWp : [0..6];
         [reach] !lgtBar -> (lgtBar'=true);
         [s_slow] lgtBar & HRWp=0 -> (safmod'=3) & (HRWp'=4); [s_stop] lgtBar & HRWp=0 -> (safmod'=5) & (HRWp'=4);
         endmodule rewards [s_slow] true : 1; [s_stop] true : 9; endrewards",
    );
    let check = "check m.nm --export-policy best.tra --property";
    dir.run(&format!("{check} 'Rmin=? [C]'"), 0);
    dir.run("import best.tra --phases HRWp --out table.ron", 0);
    assert_contains(&dir.read("table.ron"), "pflim");
    assert_lacks(&dir.read("best.tra"), "s_stop");
    dir.refuse(&format!("{check} 'Rmax=? [C]'"), "already exists");
    assert_contains(&dir.read("best.tra"), "s_slow");

    let front = dir.json(&format!("{check} 'multi(Rmin=? [C], Pmax=? [F safmod=5])'"), 0);
    assert_eq!(front["results"][0]["value"], json!([[1.0, 0.0], [9.0, 1.0]]));
    let second_policy = string(&front["results"][0]["points"][1]["policies"][0]["file"]);
    assert_contains(&dir.read(second_policy), "s_stop");
}

#[test]
fn a_rare_event_has_its_digits_and_a_value_without_them_says_so() {
    let dir = WorkDir::new();
    dir.write(
        "m.pm",
        "dtmc const double works = 1-1e-17;
         module m s : [0..2]; [] s=0 -> 1-works*works:(s'=1) + works*works:(s'=2); [] s>0 -> true; endmodule",
    );
    let result =
        |property: &str, status| dir.json(&format!("check m.pm --property '{property}'"), status)["results"][0].clone();
    let risk = result("P=? [F s=1]", 0);
    assert_close(number(&risk["value"]) / 2e-17, 1.0, 1e-12);
    assert_eq!(risk["precise"], true);
    assert_eq!(result("P<=0 [F s=1]", 1)["value"], false);
    assert_eq!(result("1 - P=? [G s!=1]", 0)["precise"], false);
    dir.refuse("check m.pm --property 'P>=works [G s!=1]'", "too near to 1");
}

#[test]
fn bad_input_is_refused() {
    let dir = manuals_example();
    dir.write("empty.props", "// nothing\n");
    dir.write("endless.pm", "dtmc module m x : int; [] true -> (x'=x+1); endmodule");
    dir.refuse("check cell.prism cell.props", "cell.prism:2:14: `miss` has no value");
    dir.refuse("check cell.prism cell.props --const miss=0 --property rsik", "did you mean `risk`?");
    dir.refuse("check cell.prism --const miss=0 --property 'Pmax=? [F hurt'", "--property:1:15: expected `]`");
    dir.refuse("check cell.prism --const miss=true", "--const:1:6: expected a number");
    dir.refuse("check cell.prism empty.props", "holds no property");
    dir.refuse("check cell.props", "cell.props:1:1: expected a declaration");
    dir.refuse("check missing.pm", "cannot read missing.pm");
    dir.refuse("check cell.prism --const miss=0 --export-policy p.csv", "ends in .tra");
    dir.refuse("check endless.pm --max-states 1000", "more than 1000 states");
}
