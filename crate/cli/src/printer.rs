//! Prints replies in the order of their inputs, whichever is ready first.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process;

use indicatif::ProgressBar;

use crate::reply::{Reply, Status};

const MOST_WAITING_REPLIES: usize = 4_096;
const MOST_WAITING_BYTES: usize = 32 << 20;
/// A write for each reply would cost a small test a tenth of its time, so output is held back up to this.
const MOST_UNWRITTEN_BYTES: usize = 32 << 10;

/// For a reply that belongs to no input.
pub fn print_one(reply: Reply) -> Status {
    let mut printer = Printer::new(None);
    printer.accept(0, reply);
    printer.finish()
}

pub struct Printer {
    printed: usize,
    /// The replies from number `printed` on, with gaps for those still being worked on.
    waiting: VecDeque<Option<Reply>>,
    waiting_bytes: usize,
    unwritten: Vec<u8>,
    /// The highest so far.
    status: Status,
    progress: Option<ProgressBar>,
}

impl Printer {
    pub fn new(progress: Option<ProgressBar>) -> Self {
        let status = Status::Success;
        Self { printed: 0, waiting: VecDeque::new(), waiting_bytes: 0, unwritten: Vec::new(), status, progress }
    }

    pub fn is_full(&self) -> bool {
        self.waiting.len() >= MOST_WAITING_REPLIES || self.waiting_bytes >= MOST_WAITING_BYTES
    }

    /// `index` is the input's place among them all.
    pub fn accept(&mut self, index: usize, reply: Reply) {
        let place = index - self.printed;
        if place >= self.waiting.len() {
            self.waiting.resize_with(place + 1, || None);
        }
        self.waiting_bytes += reply.stdout.len() + reply.stderr.len();
        self.waiting[place] = Some(reply);
        while let Some(reply) = self.waiting.front_mut().and_then(Option::take) {
            self.waiting.pop_front();
            self.waiting_bytes -= reply.stdout.len() + reply.stderr.len();
            self.print(reply);
        }
        if let Some(bar) = &self.progress {
            bar.inc(1);
        }
    }

    fn print(&mut self, reply: Reply) {
        self.printed += 1;
        self.status = self.status.max(reply.status);
        // A very long answer is not copied.
        if reply.stdout.len() >= MOST_UNWRITTEN_BYTES {
            self.flush();
            self.unwritten = reply.stdout;
        } else {
            self.unwritten.extend(&reply.stdout);
        }
        if !reply.stderr.is_empty() || self.unwritten.len() >= MOST_UNWRITTEN_BYTES {
            self.write(&reply.stderr);
        }
    }

    pub fn flush(&mut self) {
        if !self.unwritten.is_empty() {
            self.write("");
        }
    }

    /// Returns the highest status.
    pub fn finish(&mut self) -> Status {
        self.flush();
        self.clear_progress();
        self.status
    }

    fn clear_progress(&self) {
        if let Some(bar) = &self.progress {
            bar.finish_and_clear();
        }
    }

    fn write(&mut self, stderr: &str) {
        let stdout = std::mem::take(&mut self.unwritten);
        let written = match &self.progress {
            Some(bar) if !stderr.is_empty() || io::stdout().is_terminal() => {
                bar.suspend(|| write_both(&stdout, stderr))
            }
            _ => write_both(&stdout, stderr),
        };
        if let Err(error) = written {
            self.give_up(&error);
        }
    }

    /// Ends the process at once, as other workers may be deep in searches whose answers nobody will read.
    fn give_up(&self, error: &io::Error) -> ! {
        self.clear_progress();
        if error.kind() == ErrorKind::BrokenPipe {
            process::exit(self.status as i32);
        }
        write_stderr(&format!("error: cannot write the output: {error}\n"));
        process::exit(self.status.max(Status::BadInput) as i32);
    }
}

fn write_both(stdout: &[u8], stderr: &str) -> io::Result<()> {
    let mut stream = io::stdout().lock();
    let written = stream.write_all(stdout).and_then(|()| stream.flush());
    write_stderr(stderr);
    written
}

/// If that fails there is nowhere left to say so.
fn write_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
