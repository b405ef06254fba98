//! The colours of pictures. On the page each is the fallback of the CSS variable `--lf-NAME`.

use super::{EdgeKind, Relation, Tone};

#[derive(Clone, Copy)]
pub struct Colour {
    pub name: &'static str,
    pub hex: &'static str,
}

pub const INK: Colour = Colour { name: "ink", hex: "1B2430" };
pub const MUTED: Colour = Colour { name: "muted", hex: "5A6675" };
pub const PAPER: Colour = Colour { name: "paper", hex: "FFFFFF" };
pub const BAND: Colour = Colour { name: "band", hex: "F2F5F9" };
pub const LINE: Colour = Colour { name: "line", hex: "C3CCD8" };
pub const FLOW: Colour = Colour { name: "flow", hex: "1F6FB2" };
pub const RESTRICTION: Colour = Colour { name: "restriction", hex: "C81E1E" };
pub const CONFLICT: Colour = Colour { name: "conflict", hex: "D97706" };
pub const ADDED: Colour = Colour { name: "added", hex: "DCECFB" };
pub const FAULTY: Colour = Colour { name: "faulty", hex: "A21CAF" };
pub const FAULTY_FILL: Colour = Colour { name: "faulty-fill", hex: "FBE3FB" };
/// These three have the hues that herd7 gives them.
pub const READS_FROM: Colour = Colour { name: "rf", hex: "C81E1E" };
pub const COHERENCE: Colour = Colour { name: "co", hex: "1F6FB2" };
pub const FROM_READ: Colour = Colour { name: "fr", hex: "B26200" };
pub const ORDER: Colour = Colour { name: "po", hex: "3A4656" };
pub const REORDERED: Colour = Colour { name: "reordered", hex: "A21CAF" };
pub const SYNCHRONISES: Colour = Colour { name: "sw", hex: "15803D" };

pub fn of_edge(kind: EdgeKind) -> Colour {
    match kind {
        EdgeKind::Flow => FLOW,
        EdgeKind::RestrictedFlow | EdgeKind::Restriction => RESTRICTION,
        EdgeKind::Conflict => CONFLICT,
        EdgeKind::Relation(Relation::Order) => ORDER,
        EdgeKind::Relation(Relation::Reordered) => REORDERED,
        EdgeKind::Relation(Relation::ReadsFrom) => READS_FROM,
        EdgeKind::Relation(Relation::Coherence) => COHERENCE,
        EdgeKind::Relation(Relation::FromRead) => FROM_READ,
        EdgeKind::Relation(Relation::Synchronises) => SYNCHRONISES,
        EdgeKind::Relation(Relation::Race) => FAULTY,
    }
}

/// The ground of a table's cell, and how many per cent of it to take.
pub fn of_cell(tone: Tone) -> (Colour, u8) {
    match tone {
        Tone::Reached => (ADDED, 100),
        Tone::Forbidden => (RESTRICTION, 9),
        Tone::Pale => (BAND, 100),
    }
}
