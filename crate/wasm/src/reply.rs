//! What a call gives back: the `Reply` of `web/engine/protocol.ts`, as JSON text.

use litflow_core::report::types::{BadInput, Problem};
use serde::Serialize;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Reply<'a, T> {
    Answer {
        answer: &'a T,
    },
    BadInput {
        problems: &'a [Problem],
    },
    /// Another argument than the text is bad.
    Refusal {
        message: &'a str,
    },
    NeedsFullEngine,
}

fn json<T: Serialize>(reply: &Reply<T>) -> String {
    serde_json::to_string(reply).expect("every key of a report is a string")
}

pub fn answer(answer: &impl Serialize) -> String {
    json(&Reply::Answer { answer })
}

pub fn report(result: Result<impl Serialize, BadInput>) -> String {
    match result {
        Ok(report) => answer(&report),
        Err(BadInput { problems }) => json::<()>(&Reply::BadInput { problems: &problems }),
    }
}

pub fn refusal(message: &str) -> String {
    json::<()>(&Reply::Refusal { message })
}

pub fn needs_full_engine() -> String {
    json::<()>(&Reply::NeedsFullEngine)
}
