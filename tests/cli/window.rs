//! `view`, in a real window on a display of its own. This needs Xvfb, openbox, xdotool and wmctrl.

use std::io::{BufRead, BufReader};
use std::ops::RangeBounds;
use std::process::{Child, Stdio};
use std::time::Duration;

use super::*;

/// A program that is ended with the test.
struct Running {
    /// `None` once its output has been taken.
    child: Option<Child>,
}

impl Running {
    fn start(command: &mut Command) -> Self {
        match command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Ok(child) => Self { child: Some(child) },
            Err(cause) => panic!("{command:?}: {cause}; .ci/run lists the packages that this test needs"),
        }
    }

    fn first_line(&mut self) -> String {
        let child = self.child.as_mut().unwrap();
        let stdout = BufReader::new(child.stdout.as_mut().unwrap());
        stdout.lines().next().unwrap().unwrap()
    }

    fn wait_for_exit(&mut self) -> Output {
        let child = self.child.as_mut().unwrap();
        eventually(|| child.try_wait().unwrap()).expect("the program exits");
        self.child.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            kill(child);
        }
    }
}

/// Tries for two minutes at most, which allows for a software renderer on a busy machine.
fn eventually<T>(attempt: impl FnMut() -> Option<T>) -> Option<T> {
    poll(Duration::from_millis(100), Duration::from_secs(120), attempt)
}

/// Runs an X tool on a display, and returns what it printed if it succeeded.
fn run_tool(display: &str, line: &str) -> Option<String> {
    let mut words = line.split(' ');
    let program = words.next().unwrap();
    let output = Output::of(Command::new(program).args(words).env("DISPLAY", display));
    (output.status == 0).then(|| output.stdout.trim().to_owned())
}

/// The viewer's title ends in the time and its unit.
fn time_in_title(title: &str) -> Option<f64> {
    title.rsplit(' ').nth(1)?.parse().ok()
}

/// The viewer, on a display of its own. The programs end in the order of these fields.
struct Screen {
    viewer: Running,
    _window_manager: Running,
    _server: Running,
    display: String,
}

impl Screen {
    fn open(dir: &WorkDir, arguments: &str) -> Self {
        let server_flags = "-displayfd 1 -screen 0 1400x900x24 -nolisten tcp -noreset";
        let mut server = Running::start(Command::new("Xvfb").args(server_flags.split(' ')));
        let display = format!(":{}", server.first_line());
        let window_manager = Running::start(Command::new("openbox").env("DISPLAY", &display));
        eventually(|| run_tool(&display, "wmctrl -m")).expect("the window manager starts");
        let viewer = Running::start(dir.command(&format!("view {arguments} --json")).env("DISPLAY", &display));
        Self { viewer, _window_manager: window_manager, _server: server, display }
    }

    /// Sends input, with `@` for a move of the mouse to a place in the window.
    fn send(&self, input: &str) {
        let window = run_tool(&self.display, "xdotool search --name ^cobotwin").unwrap();
        let actions = input.replace('@', &format!("mousemove --window {window}"));
        run_tool(&self.display, &format!("xdotool {actions}")).unwrap();
    }

    fn title(&self) -> Option<String> {
        run_tool(&self.display, "xdotool search --name ^cobotwin getwindowname")
    }

    /// Waits for a title that has `words` and a time within `times`, and returns that time.
    #[track_caller]
    fn expect(&self, words: &str, times: impl RangeBounds<f64>) -> f64 {
        let found = eventually(|| {
            let title = self.title()?;
            let time = time_in_title(&title)?;
            (title.contains(words) && times.contains(&time)).then_some(time)
        });
        let Some(time) = found else { panic!("waited for `{words}`, but the title is {:?}", self.title()) };
        time
    }

    /// Closes the window as its close button does, and returns what the viewer printed.
    fn close(mut self) -> Value {
        run_tool(&self.display, "wmctrl -c cobotwin").unwrap();
        let output = self.viewer.wait_for_exit();
        assert_eq!(output.status, 0, "{}", output.stderr);
        assert_lacks(&output.stderr, "panicked");
        assert_lacks(&output.stderr, "ERROR");
        parse_json(&output.stdout)
    }
}

#[test]
fn a_person_pauses_scrubs_switches_the_controller_plays_the_operator_and_closes() {
    let dir = WorkDir::new();
    let screen = Screen::open(&dir, "--case 27");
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
    let violation_time = screen.expect("none, paused", 6.5..);
    let unprotected = dir.json("run --case 27 --controller none --log none.csv", 1);
    let violations = list(&unprotected["failures"][0]["violations"]);
    assert!(
        violations.iter().any(|violation| violation["time"] == violation_time),
        "the viewer went to {violation_time} s, which is the time of none of {violations:?}"
    );

    screen.send("key c key h key r");
    let reaching = screen.expect("one-operator, hands-on, playing", 4.0..);
    screen.send("keydown a");
    screen.expect("hands-on, playing", reaching + 3.0..);
    screen.send("keyup a @ 365 365 click 1");
    screen.expect("hands-on, playing", reaching + 10.0..);
    let printed = screen.close();
    let log = string(&printed["logs"][0]);

    let story = "F(lgtBar & safmod=pflim & F(operator.action=walk & F(hloc=inCell & notif=leaveArea))) & F logEnd";
    assert_eq!(dir.run(&format!("monitor {log} --formula '{story}'"), 0).stderr, "");
    let replay = Screen::open(&dir, &format!("{log} --at 2 --log again.csv"));
    replay.expect("one-operator, paused", 2.0..=2.0);
    replay.close();
    dir.assert_same_file("again.csv", log);
}

#[test]
fn a_window_that_is_scrubbed_and_closed_mid_run_logs_the_bytes_of_the_headless_run() {
    let dir = WorkDir::new();
    let screen = Screen::open(&dir, "two-operators --on-unmodelled hold --seed 3 --at 1 --log seen.csv");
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
    assert_below(number(&screen.close()["time"]), 15.0);
    dir.run("run two-operators --on-unmodelled hold --seed 3 --log headless.csv", 0);
    dir.assert_same_file("seen.csv", "headless.csv");
}
