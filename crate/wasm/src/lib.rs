//! The bridge from `litflow-core` to JavaScript. Each call takes one request object and a progress callback. It returns
//! a report, or throws a `BadInput` for a bad text and a message for any other bad argument.

mod clock;
mod request;

use js_sys::Function;
use litflow_core::link;
use litflow_core::reading;
use litflow_core::report::{self, types::BadInput, types::Options};
use program::language::Model;
use serde::Serialize;
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::prelude::*;

use clock::Clock;
use request::Request;

type Answer = Result<JsValue, JsValue>;

fn to_js(value: &impl Serialize) -> Answer {
    Ok(value.serialize(&Serializer::json_compatible())?)
}

fn answer<T: Serialize>(result: Result<T, BadInput>) -> Answer {
    match result {
        Ok(report) => to_js(&report),
        Err(bad_input) => Err(to_js(&bad_input)?),
    }
}

/// What every search takes, and the request for the rest.
struct Call {
    text: String,
    options: Options,
    clock: Clock,
    request: Request,
}

impl Call {
    fn read(request: JsValue, progress: Function) -> Result<Self, String> {
        let request = Request(request);
        let clock = Clock::start(request.timeout()?, progress);
        Ok(Self { text: request.text()?, options: request.options()?, clock, request })
    }
}

#[wasm_bindgen(start)]
fn report_panics() {
    console_error_panic_hook::set_once();
}

/// Exports the functions of `report` that take nothing but a text and options.
macro_rules! export {
    ($($name:ident),*) => {$(
        #[wasm_bindgen]
        pub fn $name(request: JsValue, progress: Function) -> Answer {
            let mut call = Call::read(request, progress)?;
            answer(report::$name(&call.text, &call.options, &mut call.clock))
        }
    )*};
}

export!(inspect, run, prove, check, verify, overview, states, cases, compare, replay);

#[wasm_bindgen(js_name = checkRefutation)]
pub fn check_refutation(request: JsValue, progress: Function) -> Answer {
    let mut call = Call::read(request, progress)?;
    answer(report::check_refutation(&call.text, &call.options, &call.request.refutation()?, &mut call.clock))
}

/// The request's text is the log.
#[wasm_bindgen]
pub fn judge(request: JsValue, progress: Function) -> Answer {
    let mut call = Call::read(request, progress)?;
    let tests = call.request.tests()?;
    let tests: Vec<&str> = tests.iter().map(String::as_str).collect();
    answer(report::judge(&call.text, &tests, &call.options, &mut call.clock))
}

#[wasm_bindgen]
pub fn render(request: JsValue, progress: Function) -> Answer {
    let mut call = Call::read(request, progress)?;
    answer(report::render(&call.text, &call.options, &call.request.figure()?, &mut call.clock))
}

#[wasm_bindgen]
pub fn fix(request: JsValue, progress: Function) -> Answer {
    let mut call = Call::read(request, progress)?;
    answer(report::fix(&call.text, &call.options, &call.request.fix()?, &mut call.clock))
}

#[wasm_bindgen]
pub fn pick(request: JsValue, progress: Function) -> Answer {
    let mut call = Call::read(request, progress)?;
    answer(report::pick(&call.text, &call.options, &call.request.events()?, &mut call.clock))
}

#[wasm_bindgen]
pub fn step(request: JsValue, progress: Function) -> Answer {
    let mut call = Call::read(request, progress)?;
    answer(report::step(&call.text, &call.options, &call.request.run()?, &mut call.clock))
}

#[wasm_bindgen]
pub fn complete(request: JsValue, progress: Function) -> Answer {
    let mut call = Call::read(request, progress)?;
    to_js(&report::complete(&call.text, &call.options, call.request.offset()?, &mut call.clock))
}

/// The models that can run a text which the chosen one refuses. There are none if the fault is not the model's.
#[wasm_bindgen(js_name = otherModels)]
pub fn other_models(request: JsValue) -> Answer {
    let request = Request(request);
    let (text, options) = (request.text()?, request.options()?);
    let loads = |model| report::load(&text, &Options { model, ..options.clone() }).is_ok();
    let candidates = if loads(options.model) { &[][..] } else { &Model::ALL };
    to_js(&candidates.iter().filter(|&&model| loads(Some(model))).collect::<Vec<_>>())
}

/// The text as a file that is read under the options' model.
#[wasm_bindgen(js_name = withModel)]
pub fn with_model(request: JsValue) -> Result<String, JsValue> {
    let request = Request(request);
    let text = request.text()?;
    Ok(match request.options()?.model {
        Some(model) => reading::with_model(&text, model),
        None => text,
    })
}

#[wasm_bindgen(js_name = encodeLink)]
pub fn encode_link(shared: JsValue) -> Result<String, JsValue> {
    Ok(link::encode(&Request(shared).shared()?))
}

/// Throws the message for the user, as a string.
#[wasm_bindgen(js_name = decodeLink)]
pub fn decode_link(link: &str) -> Answer {
    to_js(&link::decode(link).map_err(|error| error.to_string())?)
}
