//! The small engine, which a page fetches first. It is the full one less the parts that few visits need.

/// The payload with which the small engine gives up a call. The bridge to JavaScript then asks for the full engine.
pub struct NeedsFullEngine;

/// Stands at the door of a part that the small engine lacks, so that the compiler drops what is behind it.
///
/// It abandons the whole call, where a returned error could be dropped on its way up. So any answer that the small
/// engine does give comes from the very steps that the full one would take.
#[inline(always)]
pub fn require_full_engine() {
    if cfg!(feature = "small-engine") {
        std::panic::panic_any(NeedsFullEngine);
    }
}
