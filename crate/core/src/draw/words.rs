//! A diagram in words, for those who cannot see the picture.

use super::{EdgeKind, Mark, Moment};

/// Past this many, a list ends by saying how many more there are.
const LONGEST_LIST: usize = 60;

pub fn describe(moment: Moment) -> String {
    let diagram = moment.diagram;
    let name = |node: usize| {
        let node = &diagram.nodes[node];
        node.caption.as_ref().map_or_else(|| node.label.clone(), |caption| format!("{caption} {}", node.label))
    };
    let events: Vec<_> = moment.nodes().collect();
    let kind = if diagram.is_assertion() { "An assertion" } else { "A composition" };
    let mut text = format!("{kind} of {} event{}: ", events.len(), if events.len() == 1 { "" } else { "s" });
    list(&mut text, events.len(), ", ", &|index| (name(events[index].0), events[index].2));
    let edges = moment.edges();
    if !edges.is_empty() {
        text.push(' ');
        list(&mut text, edges.len(), "; ", &|index| {
            let (_, edge, mark) = edges[index];
            let (from, to, locations) = (name(edge.from), name(edge.to), edge.locations.join(" or "));
            let words = match edge.kind {
                EdgeKind::Flow => format!("{from} flows to {to}"),
                EdgeKind::RestrictedFlow => format!("{from} flows to {to} with no write to {locations} between"),
                EdgeKind::Restriction => format!("no write to {locations} lies after {from} and before {to}"),
                EdgeKind::Conflict => format!("{from} conflicts with {to}"),
            };
            (words, mark)
        });
    }
    text
}

fn list(text: &mut String, count: usize, separator: &str, item: &dyn Fn(usize) -> (String, Mark)) {
    for index in 0..count.min(LONGEST_LIST) {
        let (words, mark) = item(index);
        let mark = match mark {
            Mark::Plain => "",
            Mark::Added => " (new)",
            Mark::Faulty => " (at fault)",
            Mark::Dimmed => " (not chosen)",
        };
        text.extend([if index == 0 { "" } else { separator }, &words, mark]);
    }
    if count > LONGEST_LIST {
        text.push_str(&format!("{separator}and {} more", count - LONGEST_LIST));
    }
    text.push('.');
}
