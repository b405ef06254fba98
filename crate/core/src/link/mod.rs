//! Permalinks: a text and the state of the page, packed into a URL's fragment.
//!
//! A fragment is `v`, the version in decimal, a dot, and the body. Every version that was released must decode for ever.
//!
//! In version 1 the body is unpadded URL-safe Base64 of a raw DEFLATE stream followed by that stream's CRC-32, low byte
//! first. The stream unpacks to UTF-8: a list of fields, each a name and then a value, and each of those written as its
//! length in bytes, a colon and the bytes (`4:text9:name MP…`).
//!
//! | name | value |
//! |---|---|
//! | `text` | the file; required |
//! | `model`, `view`, `outcome` | as in [`Shared`] |
//! | `unroll`, `way` | a decimal number |
//! | `define` | one macro, as after `-D`; repeated, in order |
//! | `step` | one token of the run; repeated, in order |
//! | `x-KEY` | the entry `KEY` of [`Shared::extra`] |
//!
//! A reader skips names that it does not know, so a field can be added without a new version.

use std::collections::BTreeMap;
use std::fmt::Write;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};
use program::limits::FILE_BYTES;
use serde::{Deserialize, Serialize};

use crate::reading::AnyModel;

/// The CRC-32 of gzip and PNG. Links are short, and a table would only add to the download.
const CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

const VERSION: u32 = 1;
const COMPRESSION_LEVEL: u8 = 9;
/// The largest file, and room for the other fields.
pub const UNPACKED_BYTES: usize = FILE_BYTES + (1 << 20);

/// What a link holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(optional_fields = nullable))]
#[serde(default, deny_unknown_fields)]
pub struct Shared {
    pub text: String,
    pub model: Option<AnyModel>,
    pub unroll: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub defines: Option<Vec<String>>,
    pub view: Option<String>,
    pub outcome: Option<String>,
    pub way: Option<u32>,
    /// The stepper's tokens.
    pub run: Vec<String>,
    /// Further state of the view, and the lesson that is open.
    pub extra: BTreeMap<String, String>,
}

impl Shared {
    /// In a link to a try at a lesson, the text is the try.
    pub fn lesson_file(&self) -> &str {
        self.extra.get("lesson-file").unwrap_or(&self.text)
    }

    /// Whether the try began as the lesson's solution, or took litflow's fix.
    pub fn was_given_away(&self) -> bool {
        self.extra.contains_key("answer-given")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum LinkError {
    #[error("this is not a litflow link: the part after `#` should start with `v1.`")]
    NotALink,
    #[error("this link is cut off or damaged; ask for it again, and copy all of it")]
    Damaged,
    #[error("this link was made by a newer version of litflow; update litflow, or reload the page, to open it")]
    Newer,
    #[error("this link unpacks to more than the size limit of {} MiB", UNPACKED_BYTES >> 20)]
    TooLarge,
}

/// The fragment for `shared`, without the `#`.
pub fn encode(shared: &Shared) -> String {
    let mut fields = String::new();
    let mut put = |name: &str, value: &str| {
        let _ = write!(fields, "{}:{name}{}:{value}", name.len(), value.len());
    };
    put("text", &shared.text);
    let optional = [
        ("model", shared.model.map(|model| model.name().to_owned())),
        ("unroll", shared.unroll.map(|passes| passes.to_string())),
        ("view", shared.view.clone()),
        ("outcome", shared.outcome.clone()),
        ("way", shared.way.map(|way| way.to_string())),
    ];
    for (name, value) in optional {
        if let Some(value) = value {
            put(name, &value);
        }
    }
    for define in shared.defines.iter().flatten() {
        put("define", define);
    }
    for token in &shared.run {
        put("step", token);
    }
    for (key, value) in &shared.extra {
        put(&format!("x-{key}"), value);
    }
    pack(fields.as_bytes())
}

/// Reads a whole URL, or its fragment with or without the `#`.
pub fn decode(link: &str) -> Result<Shared, LinkError> {
    let fields = String::from_utf8(unpack(fragment(link))?).map_err(|_| LinkError::Damaged)?;
    let mut rest = fields.as_str();
    let mut shared = Shared::default();
    let mut text = None;
    while !rest.is_empty() {
        let (name, value) = take(&mut rest).zip(take(&mut rest)).ok_or(LinkError::Damaged)?;
        let number = || value.parse().map_err(|_| LinkError::Damaged);
        match name {
            "text" => text = Some(value),
            // Skipping a model that we lack would answer a different question.
            "model" => shared.model = Some(AnyModel::named(value).ok_or(LinkError::Newer)?),
            "unroll" => shared.unroll = Some(number()?),
            "define" => shared.defines.get_or_insert_default().push(value.to_owned()),
            "view" => shared.view = Some(value.to_owned()),
            "outcome" => shared.outcome = Some(value.to_owned()),
            "way" => shared.way = Some(number()?),
            "step" => shared.run.push(value.to_owned()),
            _ => {
                if let Some(key) = name.strip_prefix("x-") {
                    shared.extra.insert(key.to_owned(), value.to_owned());
                }
            }
        }
    }
    shared.text = text.ok_or(LinkError::Damaged)?.to_owned();
    Ok(shared)
}

fn fragment(link: &str) -> &str {
    link.rsplit_once('#').map_or(link, |(_, fragment)| fragment).trim()
}

fn take<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let (length, after) = rest.split_once(':')?;
    let (value, after) = after.split_at_checked(length.parse().ok()?)?;
    *rest = after;
    Some(value)
}

fn pack(fields: &[u8]) -> String {
    let mut body = compress_to_vec(fields, COMPRESSION_LEVEL);
    body.extend(CRC.checksum(&body).to_le_bytes());
    format!("v{VERSION}.{}", URL_SAFE_NO_PAD.encode(body))
}

fn unpack(fragment: &str) -> Result<Vec<u8>, LinkError> {
    let (head, body) = fragment.split_once('.').unwrap_or((fragment, ""));
    let digits = head.strip_prefix('v').filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
    match digits.ok_or(LinkError::NotALink)?.parse::<u32>() {
        Ok(VERSION) => {}
        Ok(version) if version > VERSION => return Err(LinkError::Newer),
        _ => return Err(LinkError::Damaged),
    }
    let body = URL_SAFE_NO_PAD.decode(body).map_err(|_| LinkError::Damaged)?;
    let (stream, checksum) = body.split_last_chunk().ok_or(LinkError::Damaged)?;
    if CRC.checksum(stream) != u32::from_le_bytes(*checksum) {
        return Err(LinkError::Damaged);
    }
    decompress_to_vec_with_limit(stream, UNPACKED_BYTES).map_err(|error| match error.status {
        TINFLStatus::HasMoreOutput => LinkError::TooLarge,
        _ => LinkError::Damaged,
    })
}

#[cfg(test)]
mod tests;
