//! The bridge from `litflow-core` to JavaScript. It is one function from JSON text to JSON text, so the small engine and
//! the full one share their bindings. `web/engine/protocol.ts` lists the methods.

mod clock;
mod reply;
mod request;

use js_sys::Function;
use litflow_core::report::{self, types::AnyModel, types::Options};
use litflow_core::{link, reading};
use program::edition::{NeedsFullEngine, require_full_engine};
use program::prose::with_parts;
use wasm_bindgen::prelude::*;

use clock::Clock;
use request::Request;

#[wasm_bindgen(start)]
fn handle_panics() {
    std::panic::set_hook(Box::new(|panic| {
        if panic.payload().is::<NeedsFullEngine>() {
            wasm_bindgen::throw_val(reply::needs_full_engine().into());
        }
        console_error_panic_hook::hook(panic);
    }));
}

/// Returns the reply, except that the reply `needsFullEngine` is thrown. After a throw, the instance is of no further use.
#[wasm_bindgen]
pub fn call(method: &str, request: &str, progress: Function) -> String {
    serve(method, request, progress).unwrap_or_else(|message| reply::refusal(&message))
}

fn serve(method: &str, json: &str, progress: Function) -> Result<String, String> {
    match method {
        "encodeLink" => Ok(reply::answer(&link::encode(&request::read(json)?))),
        "decodeLink" => {
            let link: String = request::read(json)?;
            let shared = link::decode(&link).map_err(|error| error.to_string())?;
            Ok(reply::answer(&shared))
        }
        _ => {
            let request: Request = request::read(json)?;
            let mut clock = Clock::start(request.timeout, progress)?;
            let mut serve = || serve_common(method, &request, &mut clock);
            if request.plain { serve() } else { with_parts(serve) }
        }
    }
}

/// The methods that both engines have.
fn serve_common(method: &str, request: &Request, clock: &mut Clock) -> Result<String, String> {
    let Request { text, options, .. } = request;
    Ok(match method {
        "inspect" => reply::report(report::inspect(text, options, clock)),
        "compare" => reply::report(report::compare(text, options, clock)),
        "prove" => reply::report(report::prove(text, options, clock)),
        "verify" => reply::report(report::verify(text, options, clock)),
        "overview" => reply::report(report::overview(text, options, clock)),
        "states" => reply::report(report::states(text, options, clock)),
        "cases" => reply::report(report::cases(text, options, clock)),
        "pick" => reply::report(report::pick(text, options, &request.events, clock)),
        "complete" => reply::answer(&report::complete(text, options, request.offset, clock)),
        "assess" => {
            let exercise = request.exercise.as_ref().ok_or("`exercise` is missing")?;
            reply::report(report::assess(exercise, text, options, clock))
        }
        "otherModels" => reply::answer(&other_models(text, options, clock)),
        "judgingModel" => reply::answer(&reading::judging_model(text, options.defines.as_deref().unwrap_or_default())),
        "withModel" => reply::answer(&options.model.map_or(text.clone(), |model| reading::with_model(text, model))),
        _ => serve_rare(method, request, clock)?,
    })
}

/// The methods that only the full engine has.
fn serve_rare(method: &str, request: &Request, clock: &mut Clock) -> Result<String, String> {
    require_full_engine();
    let Request { text, options, .. } = request;
    Ok(match method {
        "run" => reply::report(report::run(text, options, clock)),
        "check" => reply::report(report::check(text, options, clock)),
        "render" => reply::report(report::render(text, options, &request.figure, clock)),
        "fix" => reply::report(report::fix(text, options, &request.fix, clock)),
        "checkThread" => reply::report(report::check_thread(text, options, request.thread()?, clock)),
        "compose" => reply::report(report::compose(text, options, &request.readings, clock)),
        "table" => reply::report(report::table(text, options, &request.readings, clock)),
        "combination" => reply::report(report::combination(text, options, &request.readings, clock)),
        "hold" => reply::report(report::hold(text, options, &request.readings, request.thread()?, clock)),
        "step" => reply::report(report::step(text, options, &request.run, clock)),
        "replay" => reply::report(report::replay(text, options, clock)),
        "checkRefutation" => {
            let refutation = request.refutation.as_ref().ok_or("`refutation` is missing")?;
            reply::report(report::check_refutation(text, options, refutation, clock))
        }
        "grade" => reply::report(report::grade(text, &request.answers, options, clock)),
        "examLink" => {
            let exam = report::exam(text, options, clock);
            reply::report(exam.map(|text| link::encode(&link::Shared { text, ..Default::default() })))
        }
        "judge" => {
            let tests: Vec<&str> = request.tests.iter().map(String::as_str).collect();
            reply::report(report::judge(text, &tests, options, clock))
        }
        _ => return Err(format!("the engine has no method `{method}`")),
    })
}

/// The models that can run a text which the chosen one refuses. There are none if the fault is not the model's.
fn other_models(text: &str, options: &Options, clock: &mut Clock) -> Vec<AnyModel> {
    let mut loads = |model| report::can_load(text, &Options { model, ..options.clone() }, clock);
    if loads(options.model) {
        return Vec::new();
    }
    AnyModel::all().filter(|&model| loads(Some(model))).collect()
}
