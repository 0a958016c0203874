//! The command line: one file for each subcommand. Nothing outside this module prints.

mod campaign;
mod check;
mod compare;
mod completions;
mod diagnostics;
mod exit;
mod export;
mod falsify;
mod folder;
mod generate;
mod import;
mod init;
mod interrupt;
mod layout;
mod merge;
mod monitor;
mod mutate;
mod options;
mod print;
#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "without the viewer it only takes its arguments"))]
mod render;
#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "without the viewer it only takes its arguments"))]
mod replay_options;
mod risk;
mod robot;
mod run;
mod serve;
mod summary;
mod synth;
mod upgrade;
#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "without the viewer it only takes its arguments"))]
mod view;
mod wire;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

#[derive(Parser)]
#[command(version, about, after_help = "Exit status: 0 if all held, 1 if a property failed, 2 for bad input or usage.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    json: bool,
    /// Say on stderr what is being done; twice for more detail
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    Campaign(campaign::Arguments),
    Run(run::Arguments),
    Merge(merge::Arguments),
    Falsify(falsify::Arguments),
    Mutate(mutate::Arguments),
    Compare(compare::Arguments),
    Monitor(monitor::Arguments),
    Layout(layout::Arguments),
    Wire(wire::Arguments),
    Import(import::Arguments),
    View(view::Arguments),
    Render(render::Arguments),
    Check(check::Arguments),
    Risk(risk::Arguments),
    Generate(generate::Arguments),
    Synth(synth::Arguments),
    Export(export::Arguments),
    Serve(serve::Arguments),
    Robot(robot::Arguments),
    Init(init::Arguments),
    Upgrade(upgrade::Arguments),
    Completions(completions::Arguments),
}

/// Runs the program with the process's own arguments.
pub fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let Arguments { command, json, verbose } =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    diagnostics::start(verbose);
    let _span = tracing::info_span!("command", name = matches.subcommand_name()).entered();
    let result = match command {
        Command::Campaign(arguments) => arguments.execute(json),
        Command::Run(arguments) => arguments.execute(json),
        Command::Merge(arguments) => arguments.execute(json),
        Command::Falsify(arguments) => arguments.execute(json),
        Command::Mutate(arguments) => arguments.execute(json),
        Command::Compare(arguments) => arguments.execute(json),
        Command::Monitor(arguments) => arguments.execute(json),
        Command::Layout(arguments) => arguments.execute(json),
        Command::Wire(arguments) => arguments.execute(json),
        Command::Import(arguments) => arguments.execute(json),
        Command::View(arguments) => arguments.execute(json),
        Command::Render(arguments) => arguments.execute(json),
        Command::Check(arguments) => arguments.execute(json),
        Command::Risk(arguments) => arguments.execute(json),
        Command::Generate(arguments) => arguments.execute(json),
        Command::Synth(arguments) => arguments.execute(json),
        Command::Export(arguments) => arguments.execute(json),
        Command::Serve(arguments) => arguments.execute(json),
        Command::Robot(arguments) => arguments.execute(json),
        Command::Init(arguments) => arguments.execute(json),
        Command::Upgrade(arguments) => arguments.execute(json),
        Command::Completions(arguments) => arguments.execute(Arguments::command(), json),
    };
    match result {
        Ok(exit) => ExitCode::from(exit as u8),
        Err(error) => {
            print::note(format_args!("error: {error}"));
            ExitCode::from(2)
        }
    }
}
