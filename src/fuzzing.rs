//! A way into each of our parsers for `fuzz/`, and for the seeded test below. No input may make one panic or hang.
//!
//! Where a parser takes several files, a line `%%` parts them. Errors are shown too, since that slices the input.

use std::hint::black_box;
use std::sync::{Arc, LazyLock};

use crate::base::source::{Error, FileKind, Library, Opened, Origin, Result, Source};
use crate::campaign::draw_case;
use crate::cell::{RobotModel, UrdfSettings, convert_urdf};
use crate::checker::prism::{Program, with_deep_stack};
use crate::checker::{Options, Space};
use crate::controller::{ImportOptions, OnUnmodelled, Policy, Table, import};
use crate::link::{Part, Wanted, read_mcap, rehearse};
use crate::monitor::mtl::{Formula, read_spec};
use crate::monitor::trace::{self, Recording};
use crate::synthesis::risk::{Design, RiskModel, Scope};
use crate::twin::Setup;

type Target = fn(&[u8]) -> Result<()>;

/// Each has its first inputs in `tests/data/seeds/NAME`.
const TARGETS: [(&str, Target); 10] = [
    ("expression", expression),
    ("prism", prism),
    ("yap", yap),
    ("mtl", mtl),
    ("log", log),
    ("policy", policy),
    ("link", link),
    ("recording", recording),
    ("urdf", urdf),
    ("xacro", xacro),
];

/// Returns whether the input was accepted.
pub fn feed(target: &str, data: &[u8]) -> bool {
    let (_, target) = TARGETS.iter().find(|(name, _)| *name == target).expect("there is such a target");
    target(data).map_err(|error| black_box(error.to_string())).is_ok()
}

static USE_CASE: LazyLock<Arc<Setup>> = LazyLock::new(|| {
    Arc::new(Setup::load(Library::default(), "use-case", None, OnUnmodelled::Stop).expect("it is built in"))
});

fn files<const N: usize>(data: &[u8]) -> [Source; N] {
    let text = String::from_utf8_lossy(data);
    let mut parts = text.splitn(N, "\n%%\n");
    std::array::from_fn(|at| Source::new(format!("file{at}"), parts.next().unwrap_or_default()))
}

fn expression(data: &[u8]) -> Result<()> {
    let ([source], scope) = (files(data), &USE_CASE.scenario.signals.scope);
    black_box(
        scope.condition(source.text()).map_err(|diagnostic| source.error(diagnostic))?.holds(&vec![1.0; scope.len()]),
    );
    Ok(())
}

fn prism(data: &[u8]) -> Result<()> {
    with_deep_stack(|| {
        let [model, properties] = files(data);
        let mut program = Program::parse(model)?;
        let numbers: Vec<_> = program.add_properties(properties)?.collect();
        let (model, properties) = program.instantiate(None, &numbers)?;
        let space = Space::build(model, 200, &|_, _| ()).map_err(|cause| cause.placed(&program.sources))?;
        let check = |property| space.check(property, Options { precision: 1e-3, wants_policies: true }).map(drop);
        properties.iter().try_for_each(check).map_err(|cause| cause.placed(&program.sources))
    })
}

fn yap(data: &[u8]) -> Result<()> {
    with_deep_stack(|| {
        let [root, template, included] = files(data);
        let model = RiskModel::load(root, &mut |name| Ok(Source::new(name, included.text())))?;
        if model.factors().len() < 5 {
            let graph = model.graph(Scope::AllActivities)?;
            black_box((graph.to_dot(), graph.to_svg()?));
        }
        let [first, second] = Design::ALL.map(|design| model.generate(&template, design).map(drop));
        first.or(second)
    })
}

fn judge(text: &str, log: &Recording) -> Result<()> {
    let formula =
        Formula::compile(text, &log.scope).map_err(|diagnostic| Source::new("formula", text).error(diagnostic))?;
    let later = log.trace.once_known(&formula.slots());
    let trace = later.as_ref().unwrap_or(&log.trace);
    if formula.slots().iter().all(|slot| trace.signals[*slot].value_at(trace.start).is_some()) {
        let (verdict, robustness) = (formula.check(trace, &log.scope), formula.robustness(trace));
        assert!(
            if verdict.holds() { robustness >= 0.0 } else { robustness <= 0.0 },
            "{verdict}, but the robustness is {robustness}"
        );
    }
    Ok(())
}

fn mtl(data: &[u8]) -> Result<()> {
    let log = trace::read(&Source::new(
        "log",
        "time,p,q,x,m\n0,1,false,2,a\n0.25,0,false,-1,b\n1,0,true,0.5,b\n3,1,true,2,a",
    ))?;
    let [spec] = files(data);
    read_spec(&spec).iter().try_for_each(|(_, text)| judge(text, &log))
}

fn log(data: &[u8]) -> Result<()> {
    judge("G(p -> F[0,1] x>0)", &trace::read(&Source::decode("log".into(), data.into())?)?)
}

fn policy(data: &[u8]) -> Result<()> {
    let [transitions, states, labels] = files(data);
    let policy = Policy::parse(&transitions, &states, Some(&labels).filter(|labels| !labels.text().is_empty()))?;
    let ports = USE_CASE.scenario.cell.signals.ports();
    let options = ImportOptions { name: "", phases: &["HSp".into()], action_prefixes: &["s_".into()], ports: &ports };
    Table::load(&Arc::new(Source::new("table", import(&policy, &options)?.table))).map(drop)
}

fn link(data: &[u8]) -> Result<()> {
    let [messages] = files(data);
    let part = if messages.text().starts_with('#') { Part::Cell } else { Part::Controller };
    let log = rehearse(&USE_CASE, draw_case(&USE_CASE.scenario, 1, 0), part, messages.text().lines());
    let log = log.ok_or_else(|| Error::new("it never started"))?;
    assert!(log.rows().is_sorted_by_key(|row| row.time));
    Ok(())
}

fn recording(data: &[u8]) -> Result<()> {
    let formula = "G(p -> F[0,1] x.r.0>0)";
    judge(formula, &read_mcap("recording", data, &Wanted::by(vec![formula]))?)
}

fn urdf(data: &[u8]) -> Result<()> {
    let [source] = files(data);
    let model = Opened { kind: FileKind::Robot, origin: Origin::BuiltIn(String::new()), source: Arc::new(source) };
    let settings = UrdfSettings::for_inspection();
    RobotModel::load(&convert_urdf(&model, None, &settings)?).map(drop)
}

/// A description, and then a YAML file that it can load as `data.yaml`.
fn xacro(data: &[u8]) -> Result<()> {
    let [description, yaml] = files(data);
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let path = folder.path().join("arm.xacro");
    std::fs::write(&path, description.text()).expect("it can be written");
    std::fs::write(folder.path().join("data.yaml"), yaml.text()).expect("it can be written");
    let model = Opened::read(FileKind::Robot, path)?;
    RobotModel::load(&convert_urdf(&model, None, &UrdfSettings::for_inspection())?).map(drop)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    const SPLICES: [&str; 10] = ["é", "\"", "(", "-", "\n", "0", "1e999", "99999999999999999999", ";", "\u{feff}"];

    #[test]
    fn each_parser_takes_its_seeds_and_survives_their_mutants() {
        for (target, _) in TARGETS {
            let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/seeds").join(target);
            let (random, mut refused) = (&mut crate::base::random::stream(1, 0, target), 0);
            let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
            paths.sort();
            for path in paths {
                let seed = std::fs::read(&path).unwrap();
                // An input that once made a parser panic or hang may well be refused.
                let is_finding = path.file_name().unwrap().to_string_lossy().starts_with("found-");
                assert!(feed(target, &seed) || is_finding, "{}", path.display());
                for _ in 0..if is_finding { 0 } else { 400 } {
                    let [at, from] = [(); 2].map(|()| random.random_range(0..seed.len()));
                    let new = match random.random_range(0..3) {
                        0 => SPLICES[random.random_range(0..SPLICES.len())].as_bytes(),
                        1 => &seed[from..seed.len().min(from + random.random_range(1..20))],
                        _ => &[],
                    };
                    let mutant = [&seed[..at], new, &seed[seed.len().min(at + random.random_range(0..4))..]].concat();
                    refused += usize::from(!feed(target, &mutant));
                }
            }
            assert!(refused > 0, "{target} took every mutant");
        }
    }
}
