//! The command line: arguments and printing. Only this layer prints.
//!
//! `arguments` describes the commands to clap, and `values` reads the values of their options.
//! Each command then calls an operation of `api`, which is all that this folder imports, and
//! words the plain result. Everything that is printed goes through the [`Console`].

mod arguments;
mod catalogue;
mod check;
mod console;
mod device;
mod files;
mod material;
mod material_arguments;
mod run;
mod sheet;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::api::{Diagnostic, Result, Severity};
use arguments::{CliArguments, CliCommand};
use console::Console;

// For wrong usage, clap itself exits with 2.
const EXIT_WRONG_INPUT: u8 = 1;
const EXIT_GAVE_UP: u8 = 3;

/// Does what the `foilspice` program does, with this process's arguments.
pub fn command_line() -> ExitCode {
    let arguments = CliArguments::parse();
    let console = Console::new();
    let outcome = match arguments.command {
        Some(command) => execute(command, &console),
        None => run::batch(arguments.batch, &console),
    };
    let flushed = console.flush();
    match outcome.and(flushed) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console.report(&error);
            exit_code(&error)
        }
    }
}

fn execute(command: CliCommand, console: &Console) -> Result<()> {
    match command {
        CliCommand::Run(arguments) => run::run(&arguments, console),
        CliCommand::Check(arguments) => check::check(&arguments, console),
        CliCommand::Plot(arguments) => files::plot(arguments),
        CliCommand::Device(command) => device::execute(command, console),
        CliCommand::Merge { folders, table } => files::merge(&folders, &table.paths(), console),
        CliCommand::New { name, shape } => files::new(&name, shape.as_deref(), console),
        CliCommand::Cores(arguments) => catalogue::cores(&arguments, console),
        CliCommand::Materials(arguments) => catalogue::materials(&arguments, console),
        CliCommand::Material(command) => material::execute(command, console),
        CliCommand::Completions { shell } => print_completions(shell, console),
    }
}

fn print_completions(shell: Shell, console: &Console) -> Result<()> {
    let mut command = CliArguments::command();
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "foilspice", &mut script);
    console.print(&String::from_utf8_lossy(&script))
}

fn exit_code(error: &Diagnostic) -> ExitCode {
    match error.severity() {
        Severity::GaveUp => EXIT_GAVE_UP.into(),
        _ => EXIT_WRONG_INPUT.into(),
    }
}
