//! `cobotwin serve`.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;

use super::exit::Exit;
use super::options::{SetupOptions, Strict, seconds};
use super::{interrupt, print, run};
use crate::base::source::{Error, Overwrite, Result, has_extension, new_folder, require_vacant};
use crate::base::time::Time;
use crate::campaign::draw_case;
use crate::link::{Gate, Options, Part, Server, ShadowSummary, serve};
use crate::twin::{NO_CONTROLLER, Setup};

/// Make one run behind a rosbridge WebSocket, for ROS nodes, MATLAB and web pages
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin serve use-case --external --lock-step --port 9090")]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupOptions,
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
        let setup = self.load_setup()?;
        if self.log.as_deref().is_some_and(|log| has_extension(log, "mcap")) {
            return Err(Error::new("`serve` writes its log as CSV; only `run` writes MCAP"));
        }
        let gate = Gate { token: self.token.clone(), origins: self.allow_origin.clone() };
        let server = Server::bind(SocketAddr::new(self.bind, self.port), gate)?;
        let log_path = self.log_path()?;
        let overwrite = Overwrite::if_forced(self.force);
        require_vacant(&log_path, overwrite)?;

        let options = Options {
            part: self.part(),
            is_lock_step: self.lock_step,
            timeout: self.timeout.unwrap_or(Options::default_timeout(&setup.scenario.cell, self.lock_step)),
        };
        interrupt::catch();
        print::note(format_args!("Listening on ws://{}\nThe run starts {}.", server.address, start_in_words(options)));
        let case = draw_case(&setup.scenario, self.setup.seed, self.case);
        let served = serve(&server, &setup, case, options, interrupt::has_come)?;
        served.save(&log_path, overwrite)?;

        if options.part == Part::Cell {
            return announce_shadow(served.shadow_summary(), &log_path, json);
        }
        let exit = run::announce(&setup, &served.judge(), &log_path, &self.strict, json)?;
        Ok(if interrupt::has_come() { Exit::Interrupted } else { exit })
    }

    fn part(&self) -> Part {
        if self.external {
            Part::Controller
        } else if self.shadow {
            Part::Cell
        } else {
            Part::Audience
        }
    }

    fn load_setup(&mut self) -> Result<Arc<Setup>> {
        if self.external {
            self.setup.controller = Some(NO_CONTROLLER.into());
        }
        let mut setup = self.setup.read()?;
        setup.is_controlled_externally = self.external;
        if self.shadow && setup.controller.is_none() {
            return Err(Error::new("--shadow needs a table to answer with"));
        }
        Ok(Arc::new(setup))
    }

    fn log_path(&self) -> Result<PathBuf> {
        match &self.log {
            Some(path) => Ok(path.clone()),
            None => Ok(new_folder(Path::new("results"), "serve")?.join("run.csv")),
        }
    }
}

fn start_in_words(options: Options) -> &'static str {
    match options.part {
        Part::Cell => "once each of the table's inputs has been published",
        _ if options.is_lock_step => "with the first call of /step",
        Part::Controller => "when the controller first publishes",
        Part::Audience => "with the first subscription",
    }
}

/// A real cell has no ground truth, so the scenario's properties can't be judged.
fn announce_shadow(summary: ShadowSummary, log_path: &Path, json: bool) -> Result<Exit> {
    let ShadowSummary { duration, unmodelled, watchdog, overrun } = summary;
    let log = log_path.display().to_string();
    if json {
        print::json(&json!({
            "seconds": duration.seconds(),
            "unmodelled": unmodelled,
            "watchdog": watchdog,
            "overrun": overrun,
            "log": log,
        }))?;
    } else {
        print::text(format_args!(
            "Shadowed for {duration} s. Unmodelled: {unmodelled} times; watchdog: {watchdog} times; overrun: {overrun} times.\n\
             No property was judged: check the log with `cobotwin monitor`.\n\
             Log: {log}"
        ))?;
    }
    Ok(Exit::held_if(overrun == 0))
}
