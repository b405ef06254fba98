//! A diagram in words, for those who cannot see the picture.

use super::{EdgeKind, Mark, Moment, Relation};

/// Past this many, a list ends by saying how many more there are.
const LONGEST_LIST: usize = 60;

pub fn describe(moment: Moment) -> String {
    let diagram = moment.diagram;
    let name = |node: usize| {
        let node = &diagram.nodes[node];
        let heading = node.seats.first().and_then(|seat| diagram.threads.get(seat.thread));
        match (&node.caption, heading.filter(|_| node.event.is_some())) {
            (Some(statement), Some(thread)) => format!("{} ({thread}, line {statement})", node.label),
            (Some(tuple), None) => format!("{tuple} {}", node.label),
            (None, _) => node.label.clone(),
        }
    };
    let events: Vec<_> = moment.nodes().collect();
    let kind = match diagram.is_assertion() {
        true => "An assertion",
        false if diagram.is_execution() => "An execution graph",
        false => "A composition",
    };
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
                EdgeKind::Relation(Relation::Order) => {
                    format!("{from} is before {to} by {}", edge.name.as_deref().unwrap_or("po"))
                }
                EdgeKind::Relation(Relation::Reordered) => format!("{from} takes effect after the later {to}"),
                EdgeKind::Relation(Relation::ReadsFrom) => format!("{from} is read by {to}"),
                EdgeKind::Relation(Relation::Coherence) => format!("{from} is overwritten by {to}"),
                EdgeKind::Relation(Relation::FromRead) => format!("{from} reads a value older than {to}"),
                EdgeKind::Relation(Relation::Synchronises) => format!("{from} synchronises with {to}"),
                EdgeKind::Relation(Relation::Race) => format!("{from} races with {to}"),
            };
            (words, if edge.kind.is_relation() && mark == Mark::Dimmed { Mark::Plain } else { mark })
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
            Mark::Picked => " (picked)",
            Mark::Missing => " (missing)",
        };
        text.extend([if index == 0 { "" } else { separator }, &words, mark]);
    }
    if count > LONGEST_LIST {
        text.push_str(&format!("{separator}and {} more", count - LONGEST_LIST));
    }
    text.push('.');
}
