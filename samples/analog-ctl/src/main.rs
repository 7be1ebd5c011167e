// SPDX-License-Identifier: GPL-2.0

//! The command line. `Documentation/analog-ctl.rst` is the manual.

#![deny(unsafe_code)]

mod adjust;
mod devices;
mod follow;
mod interrupt;
mod picture;
mod settings;
mod snap;
mod status;
mod timings;
mod v4l2;

use anyhow::Result;
use clap::{value_parser, Arg, ArgAction, ArgMatches, Command};
use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn command_line() -> Command {
    let path = |name, value_name, help| {
        let argument = Arg::new(name).value_name(value_name).help(help);
        argument.value_parser(value_parser!(PathBuf))
    };
    let option = |name, value_name, help| path(name, value_name, help).long(name);
    let flag = |name, help| {
        Arg::new(name)
            .long(name)
            .help(help)
            .action(ArgAction::SetTrue)
    };
    let subdev = option("subdev", "DEV", "The chip, such as /dev/v4l-subdev0");
    let video = option(
        "video",
        "DEV",
        "The node that captures from it, such as /dev/video0",
    );
    let settings = option("settings", "FILE", "The file of saved settings");
    let settings = settings.default_value(settings::DEFAULT_PATH);

    Command::new(env!("CARGO_PKG_NAME"))
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([
            Command::new("adjust")
                .about("Finds clock, phase, position and levels from a still picture")
                .args([&subdev, &video])
                .arg(option(
                    "report",
                    "DIR",
                    "Writes before.png, after.png and phase.png there",
                ))
                .arg(flag("save", "Saves the result for this source"))
                .arg(&settings),
            Command::new("save")
                .about("Saves the present mode and picture controls for this source")
                .args([&subdev, &settings]),
            Command::new("follow")
                .about("Sets the mode, and what was saved, whenever a source changes")
                .args([&subdev, &settings])
                .arg(flag("once", "Handles the present sources and exits")),
            Command::new("status")
                .about("Shows each chip's signal, mode and picture controls")
                .arg(&subdev)
                .arg(flag("json", "Prints JSON, with every control")),
            Command::new("snap")
                .about("Captures one frame")
                .arg(path("file", "FILE.png", "Where to write it").required(true))
                .args([&subdev, &video]),
        ])
}

fn run(command: &str, arguments: &ArgMatches) -> Result<()> {
    let path = |name| arguments.get_one::<PathBuf>(name).map(PathBuf::as_path);
    // clap supplies these, by default or by insisting.
    let given = |name| path(name).unwrap_or(Path::new(""));
    match command {
        "adjust" => adjust::run(&adjust::Options {
            subdev: path("subdev"),
            video: path("video"),
            report: path("report"),
            save: arguments.get_flag("save").then(|| given("settings")),
        }),
        "save" => follow::save(path("subdev"), given("settings")),
        "follow" => follow::run(
            path("subdev"),
            given("settings"),
            arguments.get_flag("once"),
        ),
        "status" => status::run(path("subdev"), arguments.get_flag("json")),
        "snap" => snap::run(path("subdev"), path("video"), given("file")),
        _ => unreachable!("{command} is declared but not handled"),
    }
}

/// Prints a result. A reader that has left, as `head` does, is no error.
fn say(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Prints a warning or an error. If even that fails, there is nobody left to tell.
fn warn(text: impl Display) {
    let _ = writeln!(io::stderr(), "analog-ctl: {text:#}");
}

fn main() -> ExitCode {
    let matches = command_line().get_matches();
    let Some(Err(error)) = matches
        .subcommand()
        .map(|(name, arguments)| run(name, arguments))
    else {
        return ExitCode::SUCCESS;
    };
    warn(&error);
    match error.downcast_ref() {
        Some(interrupt::Interrupted(signal)) => ExitCode::from(128 + signal),
        None => ExitCode::FAILURE,
    }
}
