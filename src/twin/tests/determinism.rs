use super::*;
use crate::base::source::Library;
use crate::controller::OnUnmodelled;

#[test]
fn a_hundred_ticks_are_exactly_one_second() {
    let mut twin = twin(&load(&[]).unwrap(), 0, Effort::Lean);
    assert_eq!(twin.now(), Time::ZERO);
    (0..100).for_each(|_| twin.step());
    assert_eq!(twin.close().end().to_string(), "1");
}

#[test]
fn a_run_does_not_depend_on_the_runs_before_it_or_on_its_thread() {
    let setup = load(&[]).unwrap();
    let run = |case| twin(&setup, case, Effort::Lean).run();
    let (first, other) = (run(1), run(2));
    assert_ne!(first, other);
    assert_eq!(first, run(1));
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..4).map(|_| scope.spawn(|| run(1))).collect();
        threads.into_iter().for_each(|thread| assert_eq!(thread.join().unwrap(), first));
    });
}

#[test]
fn scanner_noise_repeats_and_leaves_the_operators_path_alone() {
    let noisy = load(&[(FileKind::Cell, "samples: 2,", "samples: 2, noise: 0.03,")]).unwrap();
    let (plain, first, second) = (Ran::new(load(&[]).unwrap(), 3), Ran::new(noisy.clone(), 3), Ran::new(noisy, 3));
    assert_ne!(plain.changes("lidarRange"), first.changes("lidarRange"));
    assert_eq!(first.changes("lidarRange"), second.changes("lidarRange"));
    for signal in ["operator.action", "hloc", "inSparkRange"] {
        assert_eq!(plain.changes(signal), first.changes(signal));
    }
}

#[test]
fn the_lean_path_logs_what_the_plain_path_does() {
    let mut touches = 0;
    for (scenario, controller, cases) in [
        ("use-case", "one-operator", 0..3),
        ("use-case", "none", 0..6),
        ("two-operators", "none", 0..3),
        ("machine-tending", "none", 0..1),
        ("assembly", "wired", 0..1),
        ("guarded-welding", "wired", 3..4),
    ] {
        let setup = Arc::new(Setup::load(Library::default(), scenario, Some(controller), OnUnmodelled::Stop).unwrap());
        for case in cases {
            let log = twin(&setup, case, Effort::Lean).run();
            let signals = &setup.scenario.signals;
            let [lean, plain] = [&log, &twin(&setup, case, Effort::Plain).run()]
                .map(|log| String::from_utf8(log.to_csv(&signals.scope, &signals.actors)).unwrap());
            assert_eq!(
                lean.lines().zip(plain.lines()).find(|(lean, plain)| lean != plain),
                None,
                "{scenario} {controller} {case}"
            );
            touches += Ran { trace: log.trace(setup.scenario.signals.channels.len()), setup: setup.clone() }
                .changes("contactForce")
                .len()
                / 2;
        }
    }
    assert!(touches > 0, "the runs must include contacts");
}
