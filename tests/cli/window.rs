//! `view`, in a real window on a display of its own. This needs Xvfb, openbox, xdotool and wmctrl.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::time::Duration;

use super::*;

/// A program that is ended with the test.
struct Running(Option<Child>);

impl Running {
    fn start(command: &mut Command) -> Self {
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        Self(Some(
            child.unwrap_or_else(|cause| {
                panic!("{command:?}: {cause}; .ci/run lists the packages that this test needs")
            }),
        ))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.iter_mut().for_each(|child| drop(child.kill().and_then(|()| child.wait())));
    }
}

struct Screen {
    viewer: Running,
    _window_manager: Running,
    _server: Running,
    display: String,
}

/// Tries for two minutes at most, which allows for a software renderer on a busy machine.
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    (0..1200).find_map(|_| attempt().or_else(|| (std::thread::sleep(Duration::from_millis(100)), None).1))
}

impl Screen {
    fn open(desk: &Desk, arguments: &str) -> Self {
        let mut server = Running::start(
            Command::new("Xvfb").args("-displayfd 1 -screen 0 1400x900x24 -nolisten tcp -noreset".split(' ')),
        );
        let number =
            BufReader::new(server.0.as_mut().unwrap().stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let window_manager = Running::start(Command::new("openbox").env("DISPLAY", &display));
        let mut screen = Self { viewer: Running(None), _window_manager: window_manager, _server: server, display };
        eventually(|| screen.tool("wmctrl -m")).expect("the window manager starts");
        screen.viewer =
            Running::start(desk.command(&format!("view {arguments} --json")).env("DISPLAY", &screen.display));
        screen
    }

    fn tool(&self, line: &str) -> Option<String> {
        let mut words = line.split(' ');
        let output = Output::from(
            Command::new(words.next().unwrap()).args(words).env("DISPLAY", &self.display).output().unwrap(),
        );
        (output.status == 0).then(|| output.stdout.trim().to_owned())
    }

    /// Sends input, with `@` for a move of the mouse to a place in the window.
    fn send(&self, input: &str) {
        let window = self.tool("xdotool search --name ^cobotwin").unwrap();
        self.tool(&format!("xdotool {}", input.replace('@', &format!("mousemove --window {window}")))).unwrap();
    }

    /// Waits for a title that has `words` and a time within `times`, and returns that time.
    #[track_caller]
    fn expect(&self, words: &str, times: impl std::ops::RangeBounds<f64>) -> f64 {
        let title = || self.tool("xdotool search --name ^cobotwin getwindowname");
        let time = || {
            title()
                .filter(|title| title.contains(words))?
                .rsplit(' ')
                .nth(1)?
                .parse()
                .ok()
                .filter(|time| times.contains(time))
        };
        eventually(time).unwrap_or_else(|| panic!("waited for `{words}`, but the title is {:?}", title()))
    }

    /// Closes the window as its close button does, and returns what the viewer printed.
    fn close(mut self) -> Value {
        self.tool("wmctrl -c cobotwin").unwrap();
        eventually(|| self.viewer.0.as_mut().unwrap().try_wait().unwrap()).expect("the viewer exits");
        let output = Output::from(self.viewer.0.take().unwrap().wait_with_output().unwrap());
        assert!(
            output.status == 0 && !output.stderr.contains("panicked") && !output.stderr.contains("ERROR"),
            "{}",
            output.stderr
        );
        serde_json::from_str(&output.stdout).unwrap()
    }
}

#[test]
fn a_person_pauses_scrubs_switches_the_controller_plays_the_operator_and_closes() {
    let desk = Desk::new();
    let screen = Screen::open(&desk, "--case 27");
    screen.expect("one-operator, playing", 1.0..);
    screen.send("key space");
    let paused = screen.expect("paused", ..);
    screen.send("key Right");
    screen.expect("paused", paused + 0.009..paused + 0.011);
    // The timeline runs from x = 148 to 924, over the run's 30.6 s.
    screen.send("@ 700 640 mousedown 1");
    screen.expect("paused", 21.0..22.5);
    screen.send("@ 300 640");
    screen.expect("paused", 5.0..6.5);
    screen.send("mouseup 1 key c key c key c");
    screen.expect("use-case, none, paused", 5.0..6.5);
    screen.send("key n");
    let violation = screen.expect("none, paused", 6.5..);
    let unprotected = desk.json("run --case 27 --controller none --log none.csv", 1);
    assert!(
        unprotected["failures"][0]["violations"].as_array().unwrap().iter().any(|found| found["time"] == violation)
    );

    screen.send("key c key h key r");
    let reaching = screen.expect("one-operator, hands-on, playing", 4.0..);
    screen.send("keydown a");
    screen.expect("hands-on, playing", reaching + 3.0..);
    screen.send("keyup a @ 365 365 click 1");
    screen.expect("hands-on, playing", reaching + 10.0..);
    let log = screen.close()["logs"][0].as_str().unwrap().to_owned();

    let story = "F(lgtBar & safmod=pflim & F(operator.action=walk & F(hloc=inCell & notif=leaveArea))) & F logEnd";
    assert_eq!(desk.run(&format!("monitor {log} --formula '{story}'"), 0).stderr, "");
    let replay = Screen::open(&desk, &format!("{log} --at 2 --log again.csv"));
    replay.expect("one-operator, paused", 2.0..=2.0);
    replay.close();
    assert!(desk.read("again.csv") == desk.read(&log));
}

#[test]
fn a_window_that_is_scrubbed_and_closed_mid_run_logs_the_bytes_of_the_headless_run() {
    let desk = Desk::new();
    let screen = Screen::open(&desk, "two-operators --on-unmodelled hold --seed 3 --at 1 --log seen.csv");
    screen.expect("paused", 1.0..=1.0);
    screen.send("key End");
    screen.expect("paused", 15.0..);
    // Shift counts for whole frames, and a software renderer's are longer than a tool's key press.
    screen.send("key Home keydown shift key Right key Right");
    screen.expect("paused", 2.0..=2.0);
    screen.send("keyup shift key Left");
    screen.expect("paused", 1.99..=1.99);
    screen.send("key space");
    screen.expect("playing", 3.0..);
    assert!(screen.close()["time"].as_f64() < Some(15.0));
    desk.run("run two-operators --on-unmodelled hold --seed 3 --log headless.csv", 0);
    assert!(desk.read("seen.csv") == desk.read("headless.csv"));
}
