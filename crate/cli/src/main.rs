//! The command line. It finds and decodes the inputs, asks the core, and prints what the core says.

mod arguments;
mod batch;
mod commands;
mod encoding;
mod inputs;
mod reply;
mod text;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::inputs::Inputs;
use crate::reply::Status;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let inputs = || Inputs::new(arguments.command.files());
    let status = if matches!(arguments.command, Command::Render { .. }) && inputs().nth(1).is_some() {
        batch::warn("error: `render` draws one file, and this names several\n");
        Status::BadInput
    } else {
        batch::answer_all(&inputs, arguments.jobs, &|input| commands::answer(&arguments, input))
    };
    ExitCode::from(status as u8)
}
