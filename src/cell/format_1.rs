//! Reads a cell of format 1, by writing it again in format 2.
//!
//! Format 1 had one robot, a bench, at most one welder, three lists of safeguards, and fixed names for its signals.
//! This is the only code that knows of those. The user's comments are kept, and errors point into their file.

use std::sync::Arc;

use serde::de::IgnoredAny;

use crate::base::source::{Bracket, Entry, Result, Rewriting, Source, format_number, nearest, struct_name};

/// The fields that a struct had.
struct Fields {
    required: &'static [&'static str],
    optional: &'static [&'static str],
}

#[rustfmt::skip]
const CELL: Fields = Fields {
    required: &[
        "format", "name", "tick", "controller_step", "people", "fixtures", "places", "exit", "zones", "people_elsewhere",
        "tool_elsewhere", "bench", "robot", "modes", "ground_truth",
    ],
    optional: &["watchdog_timeout", "welder", "barriers", "scanners", "switches", "lights"],
};
const BENCH: Fields = Fields { required: &["workpiece", "receptacles"], optional: &[] };
const WELDER: Fields = Fields {
    required: &["spot", "zone", "squeeze", "current", "hold", "reaction_time", "spark_radius"],
    optional: &[],
};
const WELD: Fields = Fields { required: &["spots"], optional: &[] };
const SWITCH: Fields =
    Fields { required: &["name", "signal", "trigger", "response_time", "release_time"], optional: &[] };
const GROUND_TRUTH: Fields =
    Fields { required: &["touch", "harsh_collision", "clamping_room"], optional: &["spark_injury"] };
/// In the order in which their safeguards reported within a tick.
const SAFEGUARD_LISTS: [&str; 3] = ["barriers", "scanners", "switches"];

/// What every robot did, and what its signals were called.
const ROBOT_SETTINGS: [&str; 4] = [
    "on_contact: StopsAtOnce,",
    "collision_check: LinksAgainstFixtures,",
    r#"activity: "exchWrkp","#,
    r#"signals: (activity: "ract", location: "rloc", task: "task", tool_zone: "toolZone", true_tool_zone: "truth.toolZone"),"#,
];
const CELL_SIGNALS: &str =
    r#"signals: (mode: "safmod", location: "hloc", station_origin: "bench", activities: ["exchWrkp", "welding"]),"#;
/// A cell without a welder had its signals all the same. That of a spark injury comes after these.
const IDLE_SIGNALS: [&str; 5] = [
    r#"(name: "wact", kind: Activity),"#,
    r#"(name: "welderDone", kind: Number(origin: "welder")),"#,
    r#"(name: "weld", kind: State(origin: "welder", values: ["idle", "squeeze", "current", "hold"])),"#,
    r#"(name: "inSparkRange", kind: Truth),"#,
    r#"(name: "truth.current", kind: Truth),"#,
];

/// The indents of a cell's fields, of theirs, and of the fields of those.
const OUTER: usize = 4;
const INNER: usize = 8;
const INNERMOST: usize = 12;

/// Any text but a cell of format 1 is returned as it is.
pub fn in_current_format(source: &Arc<Source>) -> Result<Arc<Source>> {
    let is_format_1 = format_number(source.text()).is_some_and(|(number, _)| number == 1);
    if !is_format_1 || struct_name(source.text()).is_some_and(|name| name != "Cell") {
        return Ok(source.clone());
    }
    tracing::debug!("reading a cell of format 1");
    source.parse_ron::<IgnoredAny>()?;
    let mut reader = Reader { source, out: Rewriting::of(source) };
    reader.cell()?;
    Ok(Arc::new(reader.out.finish()))
}

struct Reader<'a> {
    source: &'a Source,
    out: Rewriting<'a>,
}

impl<'a> Reader<'a> {
    fn cell(&mut self) -> Result<()> {
        let cell = self.fields(self.source.text(), &CELL)?;
        let ground_truth = self.fields(value(&cell, "ground_truth"), &GROUND_TRUTH)?;
        let injury = ground_truth.get("spark_injury").and_then(|entry| if_given(entry.value));
        let welder = cell.get("welder").and_then(|entry| if_given(entry.value));
        let first_list = cell.entries.iter().map(|entry| entry.key).find(|key| SAFEGUARD_LISTS.contains(key));

        self.out.copy(cell.opening);
        for entry in &cell.entries {
            match entry.key {
                "format" => _ = self.out.begin_entry(entry).write("2").end_entry(entry),
                "bench" => self.bench(entry)?,
                "robot" => self.robot(entry)?,
                "welder" => self.welder(entry, injury)?,
                "ground_truth" => self.ground_truth(entry, &ground_truth),
                key if Some(key) == first_list => self.safeguards(&cell)?,
                key if SAFEGUARD_LISTS.contains(&key) => {}
                _ => _ = self.out.copy_entry(entry),
            }
        }
        self.out.line(0).write("\n").line(OUTER).write("walking: Straight,").line(OUTER).write(CELL_SIGNALS);
        if welder.is_none() {
            self.idle_signals(injury);
        }
        self.out.line(0).copy(cell.tail).copy(cell.closing);
        Ok(())
    }

    /// It becomes the parts and the stations.
    fn bench(&mut self, entry: &Entry<'a>) -> Result<()> {
        let bench = self.fields(entry.value, &BENCH)?;
        self.out.copy(entry.before).keep_comments([entry.colon, bench.opening], OUTER);
        for field in &bench.entries {
            self.out.keep_comments([field.before, field.colon], OUTER).line(OUTER);
            if field.key == "workpiece" {
                let shape = self.bracket(field.value)?;
                self.out
                    .write(r#"parts: (kinds: ["raw", "welded"], "#)
                    .copy_outdented(&field.value[shape.opening.len()..], OUTER);
                self.out.end_entry(field).keep_comments([shape.opening], OUTER);
            } else {
                self.out.write("stations: ").copy_outdented(field.value, OUTER).end_entry(field);
            }
        }
        self.out.keep_comments([bench.tail, entry.after], OUTER);
        Ok(())
    }

    fn robot(&mut self, entry: &Entry<'a>) -> Result<()> {
        let robot = self.bracket(entry.value)?;
        self.out.copy(entry.before).write("robots: [(").keep_comments([entry.colon, robot.opening], INNER);
        self.out.line(INNER).write(r#"name: "robot","#);
        for field in &robot.entries {
            if field.key == "program" {
                self.out.begin_entry(field);
                self.program(field.value)?;
                self.out.end_entry(field);
            } else {
                self.out.copy_entry(field);
            }
        }
        for setting in ROBOT_SETTINGS {
            self.out.line(INNER).write(setting);
        }
        self.out.keep_comments([robot.tail], INNER).line(OUTER).write(")]").end_entry(entry);
        Ok(())
    }

    /// Each `Weld` becomes a `Run`, and all else is copied.
    fn program(&mut self, program: &'a str) -> Result<()> {
        let mut rest = program;
        for step in self.bracket(program)?.entries {
            let Some(task) = Bracket::of(step.value).and_then(|step| Some(step.get("task")?.value)) else { continue };
            if struct_name(task) != Some("Weld") {
                continue;
            }
            let weld = self.fields(task, &WELD)?;
            let spots = weld.entries[0];
            self.out.copy(self.text_before(rest, task)).write("Run").copy(&weld.opening["Weld".len()..]);
            self.out.copy(spots.before).write(r#"machine: "welder", cycles"#);
            rest = &rest[self.text_before(rest, spots.colon).len()..];
        }
        self.out.copy(rest);
        Ok(())
    }

    /// It becomes a machine with three states and one hazard.
    fn welder(&mut self, entry: &Entry<'a>, injury: Option<&'a str>) -> Result<()> {
        let Some(given) = if_given(entry.value) else {
            self.out.keep_comments([entry.before, entry.colon, entry.value, entry.after], OUTER);
            return Ok(());
        };
        let welder = self.fields(given, &WELDER)?;
        let around_it = [entry.colon, self.text_before(entry.value, given), welder.opening];
        self.out.copy(entry.before).write("machines: [(").keep_comments(around_it, INNER);
        self.out.line(INNER).write(r#"name: "welder", look: SpotWelder, activity: "welding", makes: "welded","#);
        for (old, new) in [("spot", "at"), ("zone", "zone"), ("reaction_time", "reaction_time")] {
            let spelled = self.field_comments(&welder, old, INNER);
            self.out.line(INNER).write(new).write(": ").copy(spelled).write(",");
        }
        self.out.line(INNER).write("cycle: [");
        for (state, live) in [("squeeze", ""), ("current", r#", live: ["spark range"]"#), ("hold", "")] {
            let time = self.field_comments(&welder, state, INNERMOST);
            self.out.line(INNERMOST).write(&format!("(state: \"{state}\", time: ")).copy(time).write(live).write("),");
        }
        self.out.line(INNER).write("],").line(INNER).write("hazards: [(");
        let radius = self.field_comments(&welder, "spark_radius", INNERMOST);
        self.out.line(INNERMOST).write(r#"name: "spark range", space: Sphere("#).copy(value(&welder, "spot"));
        self.out.write(", ").copy(radius).write("), run_down: 0,");
        self.out.line(INNERMOST).write(r#"signals: (near: "inSparkRange", live: "truth.current", injury: "#);
        self.injury_name(injury).write("),").line(INNER).write(")],");
        self.out.line(INNER).write(r#"signals: (activity: "wact", state: "weld"),"#);
        let after_it = &entry.value[self.text_before(entry.value, welder.closing).len()..];
        self.out.keep_comments([welder.tail, after_it], INNER).line(OUTER).write(")]").end_entry(entry);
        Ok(())
    }

    /// Keeps the comments round a field that is written in another form, and returns its value.
    fn field_comments(&mut self, fields: &Bracket<'a>, key: &str, indent: usize) -> &'a str {
        if let Some(field) = fields.get(key) {
            self.out.keep_comments([field.before, field.colon, field.after], indent);
        }
        value(fields, key)
    }

    fn injury_name(&mut self, given: Option<&'a str>) -> &mut Rewriting<'a> {
        match given {
            Some(name) => self.out.copy(name),
            None => self.out.write(r#""sparkInjury""#),
        }
    }

    /// The three lists become one.
    fn safeguards(&mut self, cell: &Bracket<'a>) -> Result<()> {
        self.out.line(0).write("\n").line(OUTER).write("safeguards: [");
        for entry in SAFEGUARD_LISTS.into_iter().filter_map(|key| cell.get(key)) {
            let list = self.bracket(entry.value)?;
            self.out.keep_comments([entry.before, entry.colon], INNER);
            for item in &list.entries {
                let fields = self.bracket(item.value)?;
                self.out.keep_comments([item.before, fields.opening], INNER).line(INNER);
                let after_opening = &item.value[fields.opening.len()..];
                match entry.key {
                    "barriers" => _ = self.out.write("Barrier(").copy(after_opening),
                    "scanners" => _ = self.out.write("Scanner(").copy(after_opening),
                    _ => self.switch(item.value)?,
                }
                self.out.end_entry(item);
            }
            self.out.keep_comments([list.tail, entry.after], INNER);
        }
        self.out.line(OUTER).write("],\n");
        Ok(())
    }

    /// The trigger gives the kind, and its figures move up among the switch's own.
    fn switch(&mut self, text: &'a str) -> Result<()> {
        let switch = self.fields(text, &SWITCH)?;
        let written = value(&switch, "trigger");
        let kind = struct_name(written).unwrap_or(written);
        if !["Mat", "Door"].contains(&kind) {
            let error = self.source.error_in(kind, format!("unknown choice `{kind}`"));
            return Err(error.with_help(nearest(kind, ["Mat", "Door"])));
        }
        let trigger = self.bracket(written)?;
        self.out.copy(kind).write("(");
        for field in &switch.entries {
            if field.key != "trigger" {
                self.out.begin_entry(field).copy(field.value).copy(field.after);
                continue;
            }
            self.out.copy(field.before).write(if kind == "Mat" { "area: " } else { "" });
            for figure in &trigger.entries {
                self.out.copy_entry(figure);
            }
            self.out.keep_comments([field.colon, trigger.opening, trigger.tail, field.after], INNERMOST);
        }
        self.out.copy(switch.tail).copy(switch.closing);
        Ok(())
    }

    /// The name of a spark injury moves to the welder's hazard.
    fn ground_truth(&mut self, entry: &Entry<'a>, ground_truth: &Bracket<'a>) {
        self.out.begin_entry(entry).copy(ground_truth.opening);
        for field in &ground_truth.entries {
            if field.key == "spark_injury" {
                self.out.keep_comments([field.before, field.colon, field.value, field.after], INNER);
            } else {
                self.out.begin_entry(field).copy(field.value).copy(field.after);
            }
        }
        self.out.copy(ground_truth.tail).copy(ground_truth.closing).end_entry(entry);
    }

    fn idle_signals(&mut self, injury: Option<&'a str>) {
        self.out
            .line(OUTER)
            .write("// Format 1 gave every cell these. Remove those that no table, property or caption names.");
        self.out.line(OUTER).write("idle_signals: [");
        for signal in IDLE_SIGNALS {
            self.out.line(INNER).write(signal);
        }
        self.out.line(INNER).write("(name: ");
        self.injury_name(injury).write(", kind: Truth),").line(OUTER).write("],");
    }

    /// The start of `text`, up to `part`, which is a slice of it.
    fn text_before(&self, text: &'a str, part: &str) -> &'a str {
        &text[..self.source.span_of(part).start - self.source.span_of(text).start]
    }

    fn bracket(&self, text: &'a str) -> Result<Bracket<'a>> {
        Bracket::of(text).ok_or_else(|| self.source.error_in(text, "expected an opening bracket"))
    }

    /// A struct that has the `expected` fields, and each only once.
    fn fields(&self, text: &'a str, expected: &Fields) -> Result<Bracket<'a>> {
        let bracket = self.bracket(text)?;
        let known = || expected.required.iter().chain(expected.optional);
        for (position, Entry { key, .. }) in bracket.entries.iter().enumerate() {
            if !known().any(|field| field == key) {
                return Err(self
                    .source
                    .error_in(key, format!("unknown field `{key}`"))
                    .with_help(nearest(key, known())));
            }
            if bracket.entries[..position].iter().any(|earlier| earlier.key == *key) {
                return Err(self.source.error_in(key, format!("`{key}` is given twice")));
            }
        }
        match expected.required.iter().find(|field| bracket.get(field).is_none()) {
            Some(missing) => Err(self.source.error_in(bracket.closing, format!("the field `{missing}` is missing"))),
            None => Ok(bracket),
        }
    }
}

/// Of a field that is known to be there.
fn value<'a>(fields: &Bracket<'a>, key: &str) -> &'a str {
    fields.get(key).expect("the required fields were checked").value
}

/// RON lets an optional value be written as `None`, as `Some(value)`, or bare.
fn if_given(written: &str) -> Option<&str> {
    match struct_name(written) {
        Some("None") => None,
        Some("Some") => Some(Bracket::of(written)?.entries.first()?.value),
        _ => Some(written),
    }
}
