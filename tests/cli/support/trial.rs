//! A small cell to edit, with a scenario round it, and formulas to hold against a run's log.

use super::assertions::assert_lacks;
use super::work_dir::{WorkDir, read_shipped, replace_first, replace_span};

/// `cell.ron`, at first the shipped minimal cell, and `scenario.ron`.
pub struct Trial {
    pub dir: WorkDir,
}

impl Trial {
    pub fn new() -> Self {
        Self::in_cell("minimal")
    }

    /// With nobody there.
    pub fn in_cell(name: &str) -> Self {
        let trial = Self { dir: WorkDir::new() };
        trial.dir.write("cell.ron", read_shipped(&format!("scenes/cells/{name}.ron")));
        trial.scenario("operators: []");
        trial
    }

    /// Writes the scenario anew, with these further fields.
    pub fn scenario(&self, fields: &str) -> &Self {
        let process = if fields.contains("process:") { "" } else { "process: (start: 0, cycles: 1)," };
        let opening = r#"format: 2, name: "trial", cell: "cell.ron", controller: "wired", time_limit: 90"#;
        self.dir.write("scenario.ron", format!("Scenario({opening}, {process}\n{fields})"));
        self
    }

    /// A scenario with one person, `p`, who starts at the first of the `places`.
    pub fn visit(&self, places: &[(f64, f64)], script: &str, further_fields: &str) -> &Self {
        let places = places.iter().enumerate().map(|(index, at)| format!(r#""{index}": (at: {at:?}, facing: 90),"#));
        let person = format!(r#"(name: "p", start: "0", stature: 1.755, walking_speed: 1.4, script: [{script}])"#);
        self.scenario(&format!("places: {{{}}}, operators: [{person}], {further_fields}", places.collect::<String>()))
    }

    #[track_caller]
    pub fn edit(&self, old: &str, new: &str) -> &Self {
        self.dir.write("cell.ron", replace_first(&self.dir.read("cell.ron"), old, new));
        self
    }

    /// Replaces all of the cell's text from the first `from` up to the next `to`, which stays.
    #[track_caller]
    pub fn replace(&self, from: &str, to: &str, new: &str) -> &Self {
        self.dir.write("cell.ron", replace_span(&self.dir.read("cell.ron"), from, to, new));
        self
    }

    #[track_caller]
    pub fn safeguards(&self, list: &str) -> &Self {
        self.replace("safeguards: [", "ground_truth:", &format!("safeguards: [{list}],\n"))
    }

    /// Makes a run, whatever its verdict. Each formula must hold in it, and not vacuously.
    #[track_caller]
    pub fn check(&self, formulas: &[&str]) -> &Self {
        self.dir.run_to_verdict("run scenario.ron --log run.csv --force");
        for formula in formulas {
            let output = self.dir.run(&format!("monitor run.csv --formula '{formula}'"), 0);
            assert_lacks(&(output.stdout + &output.stderr), "vacuous");
        }
        self
    }

    /// The times and values of a signal in the last run.
    pub fn changes(&self, signal: &str) -> Vec<(f64, String)> {
        let mut changes = Vec::new();
        for line in self.dir.read("run.csv").lines() {
            if let [time, _, channel, value] = line.split(',').collect::<Vec<_>>()[..]
                && channel == signal
            {
                changes.push((time.parse().unwrap(), value.to_owned()));
            }
        }
        assert!(!changes.is_empty(), "the log has no `{signal}`");
        changes
    }

    /// When a signal first had a value in the last run.
    #[track_caller]
    pub fn first(&self, signal: &str, value: &str) -> f64 {
        let change = self.changes(signal).into_iter().find(|(_, found)| found == value);
        change.unwrap_or_else(|| panic!("`{signal}` is never {value}")).0
    }

    /// Loading must fail, with these words and a line of the cell's file.
    #[track_caller]
    pub fn refuse(&self, words: &str) {
        self.dir.refuse("layout cell.ron", words);
        self.dir.refuse("layout cell.ron", "cell.ron:");
    }
}
