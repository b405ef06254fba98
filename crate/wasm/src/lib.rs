//! The bridge from `litflow-core` to JavaScript. Each call takes one request object and a progress callback, and
//! returns a report or throws a `BadInput`.

mod clock;

use js_sys::Function;
use litflow_core::link::{self, Shared};
use litflow_core::report::{self, types::*};
use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::{Serializer, from_value};
use wasm_bindgen::prelude::*;

use clock::Clock;

type Answer = Result<JsValue, JsValue>;

/// The arguments of every call. Each reads only those that it needs.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Request {
    text: String,
    options: Options,
    /// In seconds.
    timeout: Option<f64>,
    figure: Figure,
    events: Vec<u32>,
    run: Vec<String>,
    offset: u32,
}

fn to_js(value: &impl Serialize) -> Answer {
    Ok(value.serialize(&Serializer::json_compatible())?)
}

fn answer<T: Serialize>(
    request: JsValue,
    progress: Function,
    work: impl FnOnce(&Request, &mut Clock) -> Result<T, BadInput>,
) -> Answer {
    let request: Request = from_value(request)?;
    match work(&request, &mut Clock::start(request.timeout, progress)) {
        Ok(report) => to_js(&report),
        Err(bad_input) => Err(to_js(&bad_input)?),
    }
}

#[wasm_bindgen(start)]
fn report_panics() {
    console_error_panic_hook::set_once();
}

#[wasm_bindgen]
pub fn run(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::run(&it.text, &it.options, clock))
}

#[wasm_bindgen]
pub fn prove(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::prove(&it.text, &it.options, clock))
}

#[wasm_bindgen]
pub fn check(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::check(&it.text, &it.options, clock))
}

#[wasm_bindgen]
pub fn analyse(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::analyse(&it.text, &it.options, clock))
}

#[wasm_bindgen]
pub fn compare(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::compare(&it.text, &it.options, clock))
}

#[wasm_bindgen]
pub fn render(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::render(&it.text, &it.options, &it.figure, clock))
}

#[wasm_bindgen]
pub fn pick(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::pick(&it.text, &it.options, &it.events, clock))
}

#[wasm_bindgen]
pub fn step(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::step(&it.text, &it.options, &it.run, clock))
}

#[wasm_bindgen]
pub fn replay(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, clock| report::replay(&it.text, &it.options, clock))
}

#[wasm_bindgen]
pub fn complete(request: JsValue, progress: Function) -> Answer {
    answer(request, progress, |it, _| Ok(report::complete(&it.text, &it.options, it.offset)))
}

#[wasm_bindgen(js_name = encodeLink)]
pub fn encode_link(shared: JsValue) -> Result<String, JsValue> {
    Ok(link::encode(&from_value::<Shared>(shared)?))
}

/// Throws the message for the user, as a string.
#[wasm_bindgen(js_name = decodeLink)]
pub fn decode_link(link: &str) -> Answer {
    to_js(&link::decode(link).map_err(|error| error.to_string())?)
}
