//! Answers many inputs on all cores, and prints the replies in the inputs' order.
//!
//! Workers take inputs one at a time, so a slow file holds up no others. They stop when too many replies are waiting
//! behind it, so memory does not grow with the number of files.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{process, thread};

use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::Arguments;
use crate::inputs::{Input, Inputs};
use crate::reply::{Reply, Status};
use crate::watch::{Crew, STACK_BYTES, Watch};

const MOST_JOBS: usize = 1_024;
const MOST_WAITING_REPLIES: usize = 4_096;
const MOST_WAITING_BYTES: usize = 32 << 20;
/// A write for each reply would cost a small test a tenth of its time, so output is held back up to these.
const MOST_UNWRITTEN_BYTES: usize = 32 << 10;
const LONGEST_DELAY: Duration = Duration::from_millis(20);

/// It gets the input's place among them all.
type Answer<'a> = &'a (dyn Fn(usize, &Input, &mut Watch) -> Reply + Sync);

/// Returns the highest status.
pub fn answer_all<'a>(inputs: &dyn Fn() -> Inputs<'a>, arguments: &Arguments, answer: Answer) -> Status {
    let jobs =
        arguments.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(MOST_JOBS);
    let mut pending = inputs();
    let first: Vec<Input> = pending.by_ref().take(jobs).collect();
    let workers = first.len();
    let shows_progress = io::stderr().is_terminal();
    let progress = shows_progress.then(|| progress_bar(inputs().count())).flatten();
    let shows_progress = shows_progress && progress.is_none();
    let batch = Batch {
        crew: Crew { timeout: arguments.timeout, spare_cores: (jobs - workers).into(), shows_progress },
        inputs: Mutex::new(Box::new(first.into_iter().chain(pending).enumerate())),
        printer: Mutex::default(),
        has_room: Condvar::new(),
        progress,
    };
    thread::scope(|scope| {
        let (batch, (is_working, workers_left)) = (&batch, mpsc::channel::<()>());
        let start = |is_working| {
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || (batch.work(answer), drop(is_working)))
        };
        // Under a cap on memory, fewer threads may start than were asked for.
        if std::iter::repeat_n(is_working, workers).map_while(|it| start(it).ok()).count() == 0 {
            batch.work(answer);
        }
        while workers_left.recv_timeout(LONGEST_DELAY) == Err(RecvTimeoutError::Timeout) {
            lock(&batch.printer).flush(batch.progress.as_ref());
        }
    });
    lock(&batch.printer).flush(batch.progress.as_ref());
    if let Some(bar) = &batch.progress {
        bar.finish_and_clear();
    }
    lock(&batch.printer).status
}

/// For a reply that belongs to no input.
pub fn print_one(reply: Reply) -> Status {
    let mut printer = Printer::default();
    printer.accept(0, reply, None);
    printer.flush(None);
    printer.status
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn warn(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn progress_bar(files: usize) -> Option<ProgressBar> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {elapsed}").ok().filter(|_| files > 1)?;
    let bar = ProgressBar::new(files as u64).with_style(style);
    bar.enable_steady_tick(Duration::from_millis(200));
    Some(bar)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Batch<'a> {
    crew: Crew,
    inputs: Mutex<Box<dyn Iterator<Item = (usize, Input)> + Send + 'a>>,
    printer: Mutex<Printer>,
    has_room: Condvar,
    progress: Option<ProgressBar>,
}

impl Batch<'_> {
    fn work(&self, answer: Answer) {
        loop {
            let Some((index, input)) = lock(&self.inputs).next() else {
                self.crew.spare_cores.fetch_add(1, Ordering::Relaxed);
                return;
            };
            let reply = catch_unwind(AssertUnwindSafe(|| answer(index, &input, &mut self.crew.watch())))
                .unwrap_or_else(|_| {
                    let error =
                        format!("error: {}: litflow crashed; please report this, with the file\n", input.name());
                    Reply::text(Status::Crashed, String::new(), error)
                });
            let mut printer = lock(&self.printer);
            let was_full = printer.is_full();
            printer.accept(index, reply, self.progress.as_ref());
            if was_full {
                self.has_room.notify_all();
            }
            drop(self.has_room.wait_while(printer, |printer| printer.is_full()));
        }
    }
}

#[derive(Default)]
struct Printer {
    printed: usize,
    /// The replies from number `printed` on, with gaps for those still being worked on.
    waiting: VecDeque<Option<Reply>>,
    waiting_bytes: usize,
    unwritten: Vec<u8>,
    status: Status,
}

impl Printer {
    fn is_full(&self) -> bool {
        self.waiting.len() >= MOST_WAITING_REPLIES || self.waiting_bytes >= MOST_WAITING_BYTES
    }

    fn accept(&mut self, index: usize, reply: Reply, progress: Option<&ProgressBar>) {
        let place = index - self.printed;
        self.waiting.resize_with(self.waiting.len().max(place + 1), || None);
        self.waiting_bytes += reply.stdout.len() + reply.stderr.len();
        self.waiting[place] = Some(reply);
        while let Some(reply) = self.waiting.front_mut().and_then(Option::take) {
            self.waiting.pop_front();
            self.waiting_bytes -= reply.stdout.len() + reply.stderr.len();
            self.printed += 1;
            self.status = self.status.max(reply.status);
            // A very long answer is not copied.
            if reply.stdout.len() >= MOST_UNWRITTEN_BYTES {
                self.flush(progress);
                self.unwritten = reply.stdout;
            } else {
                self.unwritten.extend(&reply.stdout);
            }
            if !reply.stderr.is_empty() || self.unwritten.len() >= MOST_UNWRITTEN_BYTES {
                self.write(&reply.stderr, progress);
            }
        }
        progress.inspect(|bar| bar.inc(1));
    }

    fn flush(&mut self, progress: Option<&ProgressBar>) {
        if !self.unwritten.is_empty() {
            self.write("", progress);
        }
    }

    fn write(&mut self, stderr: &str, progress: Option<&ProgressBar>) {
        let stdout = std::mem::take(&mut self.unwritten);
        let written = match progress {
            Some(bar) if !stderr.is_empty() || io::stdout().is_terminal() => bar.suspend(|| print(&stdout, stderr)),
            _ => print(&stdout, stderr),
        };
        if let Err(error) = written {
            progress.inspect(|bar| bar.finish_and_clear());
            self.give_up(&error);
        }
    }

    /// Ends the process at once, as other workers may be deep in searches whose answers nobody will read.
    fn give_up(&self, error: &io::Error) -> ! {
        if error.kind() == ErrorKind::BrokenPipe {
            process::exit(self.status as i32);
        }
        warn(&format!("error: cannot write the output: {error}\n"));
        process::exit(self.status.max(Status::BadInput) as i32);
    }
}

fn print(stdout: &[u8], stderr: &str) -> io::Result<()> {
    let mut stream = io::stdout().lock();
    let written = stream.write_all(stdout).and_then(|()| stream.flush());
    warn(stderr);
    written
}
