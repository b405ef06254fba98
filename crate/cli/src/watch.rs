//! What the command line gives a running search: a deadline, spare cores and a line of progress.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar};
use program::limits::{Task, Watcher};

/// The core recurses once for each operand of an expression.
pub const STACK_BYTES: usize = 64 << 20;
const QUIET_AT_FIRST: Duration = Duration::from_secs(1);
const BETWEEN_UPDATES: Duration = Duration::from_millis(200);

/// What all the searches of one command share.
pub struct Resources {
    pub timeout: Option<Duration>,
    /// How many of the `-j` cores have no file to work on.
    pub spare_cores: AtomicUsize,
    pub shows_progress: bool,
}

impl Resources {
    /// The time limit counts from now.
    pub fn watch(&self) -> Watch<'_> {
        let start = Instant::now();
        let progress = Progress { start, next_update: start + QUIET_AT_FIRST, line: None };
        Watch {
            deadline: self.timeout.and_then(|timeout| start.checked_add(timeout)),
            spare_cores: &self.spare_cores,
            progress: self.shows_progress.then_some(progress),
        }
    }
}

pub struct Watch<'c> {
    deadline: Option<Instant>,
    spare_cores: &'c AtomicUsize,
    progress: Option<Progress>,
}

fn has_time(deadline: Option<Instant>) -> bool {
    deadline.is_none_or(|deadline| Instant::now() < deadline)
}

impl Watch<'_> {
    /// Returns how many it got.
    fn take_spare_cores(&self, wanted: usize) -> usize {
        let take = |spare: usize| Some(spare.saturating_sub(wanted));
        let spare_before = self.spare_cores.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).unwrap_or(0);
        spare_before.min(wanted)
    }
}

impl Watcher for Watch<'_> {
    fn keep_going(&mut self, steps: u64) -> bool {
        if let Some(progress) = &mut self.progress {
            progress.update(steps);
        }
        has_time(self.deadline)
    }

    fn run_all(&mut self, tasks: Vec<Task<'_>>) {
        let deadline = self.deadline;
        let helpers = self.take_spare_cores(tasks.len().saturating_sub(1));
        let tasks = Mutex::new(tasks.into_iter());
        let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = |keep_going: &mut dyn FnMut(u64) -> bool| {
            while let Some(task) = next_task() {
                task(keep_going);
            }
        };
        thread::scope(|scope| {
            for _ in 0..helpers {
                // A thread that cannot start leaves its tasks to the others.
                let _ = thread::Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, || work(&mut |_| has_time(deadline)));
            }
            work(&mut |steps| self.keep_going(steps));
        });
        self.spare_cores.fetch_add(helpers, Ordering::Relaxed);
    }
}

struct Progress {
    start: Instant,
    next_update: Instant,
    line: Option<ProgressBar>,
}

impl Progress {
    fn update(&mut self, steps: u64) {
        let now = Instant::now();
        if now < self.next_update {
            return;
        }
        self.next_update = now + BETWEEN_UPDATES;
        let line = self.line.get_or_insert_with(ProgressBar::new_spinner);
        line.set_position(line.position().max(steps));
        let seconds = (now - self.start).as_secs();
        line.set_message(format!("searching for {seconds} s, {} steps", HumanCount(line.position())));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(line) = &self.line {
            line.finish_and_clear();
        }
    }
}
