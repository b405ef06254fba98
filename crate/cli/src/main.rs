//! The command line. It finds and decodes the inputs, asks the core, and prints what the core says.

mod arguments;
mod batch;
mod commands;
mod compose;
mod encoding;
mod fix;
mod grade;
mod herd;
mod inputs;
mod job;
mod judge;
mod overwrite;
mod printer;
mod refutation;
mod reply;
mod text;
mod walk;
mod watch;

use std::process::ExitCode;

use clap::Parser;
use litflow_core::report::types::FixRequest;

use crate::arguments::{Arguments, Command};
use crate::inputs::Input;
use crate::job::Job;
use crate::printer::print_one;
use crate::reply::{Reply, Status};
use crate::walk::Inputs;

/// A small test spends a quarter of its time in the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let status = match herd::translate(std::env::args_os()) {
        Ok(herd::Translation { arguments, warning }) => {
            if let Some(warning) = warning {
                complain(Status::Success, &format!("warning: {warning}"));
            }
            carry_out(&Arguments::parse_from(arguments))
        }
        Err(message) => complain(Status::BadInput, &format!("error: {message}")),
    };
    ExitCode::from(status as u8)
}

fn complain(status: Status, message: &str) -> Status {
    print_one(Reply::complaint(status, format!("{message}\n")))
}

fn carry_out(arguments: &Arguments) -> Status {
    let inputs = || Inputs::new(arguments.command.files());
    let refutation = match &arguments.command {
        Command::Grade { lesson, answers } => return grade::grade(arguments, lesson, answers),
        Command::Judge { log, .. } => return judge::judge(arguments, log),
        Command::Render(_) if inputs().nth(1).is_some() => {
            return complain(Status::BadInput, "error: `render` draws one file, and this names several");
        }
        Command::Check { refutation: Some(path), .. } => match refutation::read(path) {
            Ok(refutation) => Some(refutation),
            Err(cause) => return print_one(Job::new(arguments, &Input::at(path)).unreadable(&cause)),
        },
        _ => None,
    };
    batch::answer_all(&inputs, arguments, &|_, input, watch| match &arguments.command {
        Command::Fix { trim, write, outcome, others, .. } => {
            let request = FixRequest { trim: Some(*trim), others: Some(*others) };
            fix::answer(arguments, &request, outcome, *write, input, watch)
        }
        _ => commands::answer(arguments, refutation.as_ref(), input, watch),
    })
}
