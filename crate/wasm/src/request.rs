//! The arguments of a call, which cross the bridge as JSON text.

use litflow_core::report::types::{Exercise, Figure, FixRequest, HandedIn, Options, ReadingPick, Refutation};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// A call reads the fields that it has a use for.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    /// For `judge`, the log.
    pub text: String,
    pub options: Options,
    /// In seconds.
    pub timeout: Option<f64>,
    /// Each sentence of the reply is a string, and not a list of parts.
    pub plain: bool,
    pub figure: Figure,
    pub fix: FixRequest,
    pub refutation: Option<Refutation>,
    /// What `assess` holds the text against.
    pub exercise: Option<Exercise>,
    /// What `grade` holds against the text, which is a lesson.
    pub answers: Vec<HandedIn>,
    /// The texts that `judge` holds the log against.
    pub tests: Vec<String>,
    /// What is picked from the composition.
    pub events: Vec<u32>,
    /// What a table is narrowed to.
    pub readings: Vec<ReadingPick>,
    /// The number of the thread to check alone, or to hold.
    thread: Option<u32>,
    /// The stepper's tokens.
    pub run: Vec<String>,
    /// Where to complete, in UTF-16 code units.
    pub offset: u32,
}

impl Request {
    pub fn thread(&self) -> Result<u32, &'static str> {
        self.thread.ok_or("`thread` is missing")
    }
}

/// The error is a message that names the field.
pub fn read<T: DeserializeOwned>(json: &str) -> Result<T, String> {
    // By way of a `Value`, so that no message gives a line and column of a text that the caller never wrote.
    let value: Value = serde_json::from_str(json).map_err(|error| error.to_string())?;
    serde_path_to_error::deserialize(value).map_err(|error| format!("`{}`: {}", error.path(), error.inner()))
}
