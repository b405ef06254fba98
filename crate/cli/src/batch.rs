//! Answers many inputs on all cores, and prints the replies in the inputs' order.
//!
//! Workers take inputs one at a time, so a slow file holds up no others. They stop when too many replies are waiting
//! behind it, so memory does not grow with the number of files.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::Arguments;
use crate::inputs::Input;
use crate::printer::Printer;
use crate::reply::{Reply, Status};
use crate::watch::{Resources, STACK_BYTES, Watch};

const MOST_JOBS: usize = 1_024;
/// The printer holds output back no longer than this.
const LONGEST_DELAY: Duration = Duration::from_millis(20);

/// An input, as the report of a crash names it.
pub trait Named: Send {
    fn name(&self) -> String;
}

impl Named for Input {
    fn name(&self) -> String {
        Input::name(self)
    }
}

/// It gets the input's place among them all.
type Answer<'a, T> = &'a (dyn Fn(usize, &T, &mut Watch) -> Reply + Sync);

/// Returns the highest status.
pub fn answer_all<T: Named, Inputs: Iterator<Item = T> + Send>(
    inputs: &dyn Fn() -> Inputs,
    arguments: &Arguments,
    answer: Answer<T>,
) -> Status {
    let wanted_jobs = arguments.jobs.or_else(|| thread::available_parallelism().ok());
    let jobs = wanted_jobs.map_or(1, NonZeroUsize::get).min(MOST_JOBS);
    let mut pending = inputs();
    let first: Vec<T> = pending.by_ref().take(jobs).collect();
    let workers = first.len();

    // Several files share one bar, and a single one shows the progress of its search.
    let is_terminal = io::stderr().is_terminal();
    let bar = if is_terminal { progress_bar(inputs().count()) } else { None };
    let resources = Resources {
        timeout: arguments.timeout,
        spare_cores: AtomicUsize::new(jobs - workers),
        shows_progress: is_terminal && bar.is_none(),
    };
    let batch = Batch {
        resources,
        inputs: Mutex::new(Box::new(first.into_iter().chain(pending).enumerate())),
        printer: Mutex::new(Printer::new(bar)),
        has_room: Condvar::new(),
    };
    batch.run(workers, answer);
    lock(&batch.printer).finish()
}

fn progress_bar(files: usize) -> Option<ProgressBar> {
    if files <= 1 {
        return None;
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {elapsed}").ok()?;
    let bar = ProgressBar::new(files as u64).with_style(style);
    bar.enable_steady_tick(Duration::from_millis(200));
    Some(bar)
}

/// A worker's panic is answered as a crash, and does not stop the others.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Batch<'a, T> {
    resources: Resources,
    inputs: Mutex<Box<dyn Iterator<Item = (usize, T)> + Send + 'a>>,
    printer: Mutex<Printer>,
    has_room: Condvar,
}

impl<T: Named> Batch<'_, T> {
    /// Starts the workers, and flushes their output until all have ended.
    fn run(&self, workers: usize, answer: Answer<T>) {
        // Nothing is sent: the channel closes when the last worker drops its sender.
        let (sender, all_ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let mut started = 0;
            for _ in 0..workers {
                let sender = sender.clone();
                let work = move || {
                    self.work(answer);
                    drop(sender);
                };
                // Under a cap on memory, fewer threads may start than were asked for.
                if thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).is_err() {
                    break;
                }
                started += 1;
            }
            drop(sender);
            if started == 0 {
                self.work(answer);
            }
            while all_ended.recv_timeout(LONGEST_DELAY) == Err(RecvTimeoutError::Timeout) {
                lock(&self.printer).flush();
            }
        });
    }

    fn work(&self, answer: Answer<T>) {
        while let Some((index, input)) = self.next_input() {
            let attempt = AssertUnwindSafe(|| answer(index, &input, &mut self.resources.watch()));
            let reply = catch_unwind(attempt).unwrap_or_else(|_| crash(&input));
            let mut printer = lock(&self.printer);
            let was_full = printer.is_full();
            printer.accept(index, reply);
            if was_full {
                self.has_room.notify_all();
            }
            drop(self.has_room.wait_while(printer, |printer| printer.is_full()));
        }
        self.resources.spare_cores.fetch_add(1, Ordering::Relaxed);
    }

    fn next_input(&self) -> Option<(usize, T)> {
        lock(&self.inputs).next()
    }
}

fn crash(input: &impl Named) -> Reply {
    let error = format!("error: {}: litflow crashed; please report this, with the file\n", input.name());
    Reply::complaint(Status::Crashed, error)
}
