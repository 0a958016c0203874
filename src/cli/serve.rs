//! `cobotwin serve`.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use serde_json::json;

use super::subject::{Strict, Subject, seconds};
use super::{Exit, interrupt, print, run};
use crate::campaign::{Run, draw_case};
use crate::link::{Ending, Gate, Options, Part, Server, serve};
use crate::playback::save_log;
use crate::source::{Error, Overwrite, Result, has_extension, new_folder, require_vacant, write_file};
use crate::time::Time;
use crate::trace::Log;
use crate::twin::{NO_CONTROLLER, Setup};

/// In lock-step the cell waits for its controller, so this only has to tell a slow one from a dead one.
const LOCK_STEP_TIMEOUT: Time = Time::from_nanos(10_000_000_000);

/// Make one run behind a rosbridge WebSocket, for ROS nodes, MATLAB and web pages
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin serve use-case --external --lock-step --port 9090")]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// Which run of the campaign with this seed, from 0
    #[arg(long, default_value_t = 0, value_name = "K")]
    case: u64,
    /// The port to listen on; 0 takes a free one
    #[arg(long, default_value_t = 9090)]
    port: u16,
    /// The address to listen on. Any but loopback needs a token
    #[arg(long, default_value_t = Ipv4Addr::LOCALHOST.into(), value_name = "ADDRESS")]
    bind: IpAddr,
    /// What clients must send, as `?token=` or as a bearer token
    #[arg(long, env = "COBOTWIN_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// Let the web pages of this origin connect, such as http://localhost:8000; may be given many times
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,
    /// Take a tick for each call of the service /step, not in real time
    #[arg(long)]
    lock_step: bool,
    /// A client is the controller, in the place of a table
    #[arg(long, conflicts_with_all = ["controller", "on_unmodelled"])]
    external: bool,
    /// Clients are the sensors and machines. The table answers them, and nothing is simulated
    #[arg(long, conflicts_with_all = ["external", "is_set"])]
    shadow: bool,
    /// How long such a client may be silent before the fail-safe trips [default: the cell's watchdog timeout; 10 in lock-step]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Time>,
    /// Where to write the log [default: in a new folder under results/]
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Replace the log if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    strict: Strict,
}

impl Arguments {
    pub fn execute(mut self, json: bool) -> Result<Exit> {
        let part = match (self.external, self.shadow) {
            (true, _) => Part::Controller,
            (_, true) => Part::Cell,
            _ => Part::Audience,
        };
        if part == Part::Controller {
            self.subject.controller = Some(NO_CONTROLLER.into());
        }
        let mut setup = self.subject.read()?;
        setup.is_controlled_externally = part == Part::Controller;
        if part == Part::Cell && setup.controller.is_none() {
            return Err(Error::new("--shadow needs a table to answer with"));
        }
        let (setup, overwrite) = (std::sync::Arc::new(setup), Overwrite::if_forced(self.force));
        if self.log.as_deref().is_some_and(|log| has_extension(log, "mcap")) {
            return Err(Error::new("`serve` writes its log as CSV; only `run` writes MCAP"));
        }
        let server = Server::bind(
            SocketAddr::new(self.bind, self.port),
            Gate { token: self.token, origins: self.allow_origin },
        )?;
        let path = self
            .log
            .map_or_else(|| new_folder("results".as_ref(), "serve").map(|folder| folder.join("run.csv")), Ok)?;
        require_vacant(&path, overwrite)?;

        interrupt::catch();
        let start = match part {
            Part::Cell => "once each of the table's inputs has been published",
            _ if self.lock_step => "with the first call of /step",
            Part::Controller => "when the controller first publishes",
            Part::Audience => "with the first subscription",
        };
        print::note(format_args!("Listening on ws://{}\nThe run starts {start}.", server.address));
        let timeout = self.timeout.unwrap_or(if self.lock_step {
            LOCK_STEP_TIMEOUT
        } else {
            setup.scenario.cell.watchdog_timeout
        });
        let (case, options) = (
            draw_case(&setup.scenario, self.subject.seed, self.case),
            Options { part, is_lock_step: self.lock_step, timeout },
        );
        let Ending { log, loss, is_cut_short } = serve(&server, &setup, case.clone(), options, interrupt::has_come);
        let log =
            log.ok_or_else(|| Error::new("the shadow never started: not all of the table's inputs were published"))?;

        // A run can be played back only if the twin made all of it.
        if part == Part::Audience && !is_cut_short {
            save_log(&path, &setup, &case, None, &log, overwrite)?;
        } else {
            write_file(&path, &log.to_csv(&setup.scenario.signals.scope, &setup.scenario.signals.actors), overwrite)?;
        }
        if part == Part::Cell {
            return announce_shadow(&setup, &log, &path.display().to_string(), json);
        }
        let mut run = Run::of(&setup, case, log);
        let loss = loss.map(|(time, how)| (time, format!("the controller was lost at {time} s: {how}")));
        let cut = is_cut_short
            .then(|| (run.log.end(), format!("the run was stopped at {} s, before its end", run.log.end())));
        if let Some((time, message)) = loss.or(cut) {
            run.break_off(&setup, time, message);
        }
        let exit = run::announce(&setup, &run, &path, &self.strict, json)?;
        Ok(if interrupt::has_come() { Exit::Interrupted } else { exit })
    }
}

/// A real cell has no ground truth, so the scenario's properties can't be judged.
fn announce_shadow(setup: &Setup, log: &Log, path: &str, json: bool) -> Result<Exit> {
    let wiring = &setup.scenario.cell.wiring;
    let [unmodelled, watchdog, overrun] = [wiring.unmodelled, wiring.watchdog, wiring.overrun].map(|channel| {
        log.rows().iter().filter(|row| usize::from(row.channel) == channel.slot() && row.value != 0.0).count()
    });
    if json {
        print::json(
            &json!({"seconds": log.end().seconds(), "unmodelled": unmodelled, "watchdog": watchdog, "overrun": overrun, "log": path}),
        )?;
    } else {
        print::text(format_args!(
            "Shadowed for {} s. Unmodelled: {unmodelled} times; watchdog: {watchdog} times; overrun: {overrun} times.\n\
             No property was judged: check the log with `cobotwin monitor`.\nLog: {path}",
            log.end()
        ))?;
    }
    Ok(Exit::held_if(overrun == 0))
}
