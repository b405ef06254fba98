//! Reads the file of `check --refutation`.

use std::path::Path;

use litflow_core::report::types::Refutation;
use program::diagnostic::Span;
use serde_json::Value;

use crate::inputs::{Input, refuse_bad_bytes_in};

const REFUTATION_BYTES: usize = 64 << 20;

/// The file has a refutation alone, or the whole line of `prove --json` or `verify --json`.
pub fn read(path: &Path) -> Result<Refutation, String> {
    let text = Input::at(path).text(REFUTATION_BYTES)?;
    let mut json: Value = match serde_json::from_str(&text) {
        Ok(json) => json,
        Err(error) => {
            refuse_bad_bytes_in(&text, Span::new(0, text.len()))?;
            return Err(format!("it is not one JSON value: {error}"));
        }
    };
    for field in ["whyNot", "refutation"] {
        if let Some(inner) = json.get_mut(field) {
            json = inner.take();
        }
    }
    if json.is_null() {
        return Err("it holds no refutation; `prove --json` gives one for a goal that is unreachable".into());
    }
    serde_json::from_value(json).map_err(|error| format!("it is no refutation: {error}"))
}
