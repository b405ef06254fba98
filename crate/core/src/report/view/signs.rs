//! The signs that a picture or an outline uses, by their names in the page's glossary, for its key.

use draw::{Diagram, EdgeKind};
use kernel::{Derivation, Label};

pub const FLOW: &str = "->>";
pub const RESTRICTION: &str = "{x}";

pub fn of_label(label: &Label) -> &'static str {
    match label {
        Label::Ini => "ini",
        Label::Fulfill(_) => "ff",
        Label::Read(_) => "rd",
        Label::Bar(..) => "bar",
        Label::Fence(..) => "fnc",
        Label::Test(..) => "tst",
    }
}

pub fn in_diagram(diagram: &Diagram) -> Vec<&'static str> {
    let mut signs: Vec<&str> = diagram.nodes.iter().filter_map(|node| node.sign).collect();
    for edge in &diagram.edges {
        match edge.kind {
            EdgeKind::Flow => signs.push(FLOW),
            EdgeKind::RestrictedFlow => signs.extend([FLOW, RESTRICTION]),
            EdgeKind::Restriction => signs.push(RESTRICTION),
            EdgeKind::Conflict => {}
            EdgeKind::Relation(_) => {
                let names = edge.name.iter().flat_map(|names| names.split(", "));
                signs.extend(names.filter_map(|name| RELATIONS.into_iter().find(|&known| known == name)));
            }
        }
    }
    without_repeats(signs)
}

const RELATIONS: [&str; 10] = ["po", "rf", "co", "fr", "addr", "data", "ctrl", "reordered", "sw", "race"];

pub fn in_outline(threads: &[Derivation]) -> Vec<&'static str> {
    let mut signs = Vec::new();
    for structure in threads.iter().map(Derivation::structure) {
        for label in structure.events().map(|event| structure.label(event)) {
            signs.push(of_label(label));
            if let Label::Test(..) = label {
                signs.push("asm");
            }
        }
        if structure.size() > 1 {
            signs.push(FLOW);
        }
        if !structure.restrictions().is_empty() {
            signs.push(RESTRICTION);
        }
    }
    without_repeats(signs)
}

fn without_repeats(mut signs: Vec<&'static str>) -> Vec<&'static str> {
    signs.sort_unstable();
    signs.dedup();
    signs
}
