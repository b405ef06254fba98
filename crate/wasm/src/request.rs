//! Reads the arguments of a call. Deriving this would bring in serde's float printing, a twentieth of the download.

use js_sys::{Array, Object, Reflect};
use litflow_core::link::Shared;
use litflow_core::report::types::{Engine, Figure, FixRequest, Format, Options, Subject};
use litflow_core::report::types::{Refutation, RefutationCase, RefutationMirror, RefutationNode};
use litflow_core::report::types::{RefutationSplit, RefutationStep};
use program::language::Model;
use wasm_bindgen::{JsCast, JsValue};

/// The error is a message that names the field.
type Read<T> = Result<T, String>;

/// A JavaScript object. A field that is `null` or `undefined` is absent, and so is every field of an absent object.
pub struct Request(pub JsValue);

fn whole_number(value: &JsValue) -> Option<u32> {
    value.as_f64().filter(|&number| f64::from(number as u32) == number).map(|number| number as u32)
}

fn pair<T>(value: &JsValue, read: fn(&JsValue) -> Option<T>) -> Option<[T; 2]> {
    let list = value.dyn_ref::<Array>().filter(|list| list.length() == 2)?;
    Some([read(&list.get(0))?, read(&list.get(1))?])
}

fn required<T>(name: &str, field: Read<Option<T>>) -> Read<T> {
    field?.ok_or_else(|| format!("`{name}` is missing"))
}

impl Request {
    fn part(&self, name: &str) -> Request {
        Request(if self.0.is_object() {
            Reflect::get(&self.0, &name.into()).unwrap_or_default()
        } else {
            JsValue::NULL
        })
    }

    fn field<T>(&self, name: &str, expected: &str, read: &dyn Fn(&JsValue) -> Option<T>) -> Read<Option<T>> {
        let Request(value) = self.part(name);
        if value.is_null_or_undefined() {
            return Ok(None);
        }
        read(&value).map(Some).ok_or_else(|| format!("`{name}` must be {expected}"))
    }

    fn string(&self, name: &str) -> Read<Option<String>> {
        self.field(name, "a string", &JsValue::as_string)
    }

    fn number(&self, name: &str) -> Read<Option<u32>> {
        self.field(name, "a whole number from 0", &whole_number)
    }

    fn flag(&self, name: &str) -> Read<Option<bool>> {
        self.field(name, "true or false", &JsValue::as_bool)
    }

    fn optional_list<T>(&self, name: &str, read: fn(&JsValue) -> Option<T>) -> Read<Option<Vec<T>>> {
        let items = |value: &JsValue| value.dyn_ref::<Array>()?.iter().map(|item| read(&item)).collect();
        self.field(name, "a list", &items)
    }

    fn list<T>(&self, name: &str, read: fn(&JsValue) -> Option<T>) -> Read<Vec<T>> {
        Ok(self.optional_list(name, read)?.unwrap_or_default())
    }

    fn word(&self, name: &str) -> Read<String> {
        required(name, self.string(name))
    }

    fn objects<T>(&self, name: &str, read: fn(&Request) -> Read<T>) -> Read<Vec<T>> {
        self.list(name, |item| Some(Request(item.clone())))?.iter().map(read).collect()
    }

    /// The index of the field's value among `words`.
    fn choice(&self, name: &str, words: &[&str]) -> Read<Option<usize>> {
        let index = |value: &JsValue| words.iter().position(|word| value == word);
        self.field(name, &format!("one of {}", words.join(", ")), &index)
    }

    fn model(&self) -> Read<Option<Model>> {
        Ok(self.choice("model", &Model::ALL.map(Model::name))?.map(|index| Model::ALL[index]))
    }

    pub fn text(&self) -> Read<String> {
        Ok(self.string("text")?.unwrap_or_default())
    }

    /// In seconds.
    pub fn timeout(&self) -> Read<Option<f64>> {
        self.field("timeout", "a number of seconds", &|value| value.as_f64().filter(|&seconds| seconds >= 0.0))
    }

    pub fn offset(&self) -> Read<u32> {
        Ok(self.number("offset")?.unwrap_or_default())
    }

    pub fn events(&self) -> Read<Vec<u32>> {
        self.list("events", whole_number)
    }

    pub fn run(&self) -> Read<Vec<String>> {
        self.list("run", JsValue::as_string)
    }

    pub fn tests(&self) -> Read<Vec<String>> {
        self.list("tests", JsValue::as_string)
    }

    pub fn options(&self) -> Read<Options> {
        let options = self.part("options");
        let engine = options.choice("engine", &["calculus", "operational"])?;
        Ok(Options {
            model: options.model()?,
            unroll: options.number("unroll")?,
            engine: engine.map(|index| [Engine::Calculus, Engine::Operational][index]),
            outcome: options.string("outcome")?,
            certificate: options.flag("certificate")?,
            way: options.number("way")?,
            defect: options.flag("defect")?,
            quick: options.flag("quick")?,
            ..Options::default()
        })
    }

    pub fn fix(&self) -> Read<FixRequest> {
        let fix = self.part("fix");
        Ok(FixRequest { trim: fix.flag("trim")?, others: fix.number("others")? })
    }

    pub fn figure(&self) -> Read<Figure> {
        use Subject::*;
        let figure = self.part("figure");
        let format = figure.choice("format", &["svg", "tikz", "dot"])?;
        let subjects = ["proof", "outline", "assertion", "composition", "configuration", "execution", "case"];
        let subject = figure.choice("subject", &subjects)?;
        Ok(Figure {
            format: format.map(|index| [Format::Svg, Format::Tikz, Format::Dot][index]),
            subject: subject
                .map(|index| [Proof, Outline, Assertion, Composition, Configuration, Execution, Case][index]),
            thread: figure.number("thread")?,
            step: figure.number("step")?,
            compact: figure.flag("compact")?,
            picked: figure.optional_list("picked", whole_number)?,
        })
    }

    pub fn refutation(&self) -> Read<Refutation> {
        let saved = self.part("refutation");
        let version = required("version", saved.number("version"))?;
        Ok(Refutation { version, nodes: saved.objects("nodes", Self::refutation_node)? })
    }

    fn refutation_node(&self) -> Read<RefutationNode> {
        let step = |it: &Self| Ok(RefutationStep { question: it.word("question")?, answer: it.word("answer")? });
        let case = |it: &Self| Ok(RefutationCase { answer: it.word("answer")?, node: it.node()? });
        let mut node = RefutationNode { steps: self.objects("steps", step)?, split: None, mirror: None };
        let (split, mirror) = (self.part("split"), self.part("mirror"));
        if split.0.is_object() {
            node.split =
                Some(RefutationSplit { question: split.word("question")?, cases: split.objects("cases", case)? });
        }
        if mirror.0.is_object() {
            let threads = required("threads", mirror.field("threads", "two numbers", &|it| pair(it, whole_number)))?;
            let locations = mirror.list("locations", |it| pair(it, JsValue::as_string))?;
            node.mirror = Some(RefutationMirror { node: mirror.node()?, threads, locations });
        }
        Ok(node)
    }

    fn node(&self) -> Read<u32> {
        required("node", self.number("node"))
    }

    pub fn shared(&self) -> Read<Shared> {
        let mut shared = Shared {
            text: self.text()?,
            model: self.model()?,
            unroll: self.number("unroll")?,
            view: self.string("view")?,
            outcome: self.string("outcome")?,
            way: self.number("way")?,
            run: self.run()?,
            ..Shared::default()
        };
        let extra = self.part("extra");
        let keys = extra.0.dyn_ref::<Object>().map(Object::keys).unwrap_or_default();
        for key in keys.iter().filter_map(|key| key.as_string()) {
            let value = extra.string(&key)?.unwrap_or_default();
            shared.extra.insert(key, value);
        }
        Ok(shared)
    }
}
