//! Gives a search the browser's clock: it reports progress, and stops at the timeout.

use js_sys::{Function, Reflect};
use program::limits::Watcher;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::Performance;

const MILLISECONDS_PER_REPORT: f64 = 100.0;

pub struct Clock {
    performance: Performance,
    deadline: f64,
    next_report: f64,
    progress: Function,
}

impl Clock {
    pub fn start(timeout_seconds: Option<f64>, progress: Function) -> Result<Self, String> {
        if timeout_seconds.is_some_and(|seconds| seconds < 0.0) {
            return Err("`timeout` must not be negative".into());
        }
        // Pages, workers and Node have different global objects, but each has `performance`.
        let performance: Performance =
            Reflect::get(&js_sys::global(), &"performance".into()).unwrap_or_default().unchecked_into();
        let now = performance.now();
        let deadline = timeout_seconds.map_or(f64::INFINITY, |seconds| now + 1000.0 * seconds);
        Ok(Self { performance, deadline, next_report: now + MILLISECONDS_PER_REPORT, progress })
    }
}

impl Watcher for Clock {
    fn keep_going(&mut self, steps: u64) -> bool {
        let now = self.performance.now();
        if now >= self.next_report {
            self.next_report = now + MILLISECONDS_PER_REPORT;
            // A listener that throws should not end the search.
            let _ = self.progress.call1(&JsValue::NULL, &JsValue::from_f64(steps as f64));
        }
        now < self.deadline
    }
}
