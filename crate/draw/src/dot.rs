//! Writes diagrams in Graphviz's language, which leaves the placing to Graphviz.

use std::fmt::{self, Display, Formatter};

use super::label::{self, Label};
use super::svg::Escaped;
use super::{Diagram, EdgeKind, Mark, Moment, Relation, Sheet, SheetThread, palette};

const HEADER: &str = "digraph litflow {
graph [fontname=\"Helvetica\", fontsize=12, nodesep=0.35, ranksep=0.35];
node [shape=box, style=\"rounded,filled\", fontname=\"Helvetica\", fontsize=12, height=0.3, margin=\"0.08,0.04\"];
edge [fontname=\"Helvetica\", fontsize=11, arrowsize=0.55];
";
const NOTE_COLUMNS: usize = 90;

pub fn graph(sheet: &Sheet) -> String {
    Dot(sheet).to_string()
}

struct Dot<'a>(&'a Sheet);

impl Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Sheet { title, threads, composition, notes, grid: _ } = self.0;
        f.write_str(HEADER)?;
        let lines = title.iter().chain(notes).flat_map(|note| label::wrapped(note, NOTE_COLUMNS));
        let caption: String = lines.map(|line| format!("{}<br/>", escaped(&line))).collect();
        if !caption.is_empty() {
            writeln!(f, "label=<{caption}>;")?;
        }
        for (index, each) in threads.iter().enumerate() {
            thread(f, each, &format!("t{index}"))?;
        }
        if let Some(layout) = composition {
            f.write_str("subgraph cluster_composition {\nlabel=\"\"; peripheries=0;\n")?;
            structure(f, layout.diagram().at(None), "c")?;
            if layout.diagram().is_execution() {
                columns(f, layout.diagram(), "c")?;
            }
            f.write_str("}\n")?;
        }
        f.write_str("}\n")
    }
}

/// A cluster for each assertion, strung between the statements by unseen edges.
fn thread(f: &mut Formatter<'_>, thread: &SheetThread, name: &str) -> fmt::Result {
    writeln!(
        f,
        "subgraph cluster_{name} {{\nlabel=<{} >; color=\"#{}\";",
        escaped(&thread.heading),
        palette::LINE.hex
    )?;
    let mut above: Vec<String> = Vec::new();
    let hang = |f: &mut Formatter<'_>, above: &[String], below: &str| {
        above.iter().try_for_each(|above| writeln!(f, "{above} -> {below} [style=invis];"))
    };
    for (index, step) in thread.steps.iter().enumerate() {
        let name = format!("{name}s{index}");
        if let Some(statement) = &step.statement {
            let text = format!("{}   {}", label::shortened(statement), label::shortened(&step.remark));
            let added: String = step.added_lines().iter().map(|line| format!("<br/>{}", escaped(line))).collect();
            writeln!(f, "{name} [shape=plaintext, style=\"\", label=<{}{added}>];", escaped(&text))?;
            hang(f, &above, &name)?;
            above = vec![name.clone()];
        }
        if step.assertion.is_some() {
            let moment = thread.assertions.diagram().at(step.assertion);
            writeln!(f, "subgraph cluster_{name} {{\nlabel=\"\"; color=\"#{}\";", palette::FLOW.hex)?;
            structure(f, moment, &name)?;
            f.write_str("}\n")?;
            hang(f, &above, &format!("{name}e0"))?;
            let edges = moment.edges();
            let is_last = |node: usize| !edges.iter().any(|(_, edge, _)| edge.from == node && edge.kind.orders());
            above =
                moment.nodes().filter(|&(node, ..)| is_last(node)).map(|(node, ..)| format!("{name}e{node}")).collect();
        }
    }
    f.write_str("}\n")
}

/// A cluster for each thread of an execution graph, with unseen edges that keep its accesses in program order.
fn columns(f: &mut Formatter<'_>, diagram: &Diagram, prefix: &str) -> fmt::Result {
    for (thread, heading) in diagram.threads.iter().enumerate() {
        let own = diagram.nodes.iter().enumerate().filter(|(_, node)| node.seats.iter().any(|it| it.thread == thread));
        let chain: Vec<String> = own.map(|(index, _)| format!("{prefix}e{index}")).collect();
        if !chain.is_empty() {
            let (heading, colour) = (escaped(heading), palette::LINE.hex);
            writeln!(
                f,
                "subgraph cluster_{prefix}{thread} {{\nlabel=<{heading} >; peripheries=1; color=\"#{colour}\";"
            )?;
            writeln!(f, "{{ edge [style=invis]; {}; }}\n}}", chain.join(" -> "))?;
        }
    }
    Ok(())
}

fn structure(f: &mut Formatter<'_>, moment: Moment, prefix: &str) -> fmt::Result {
    for (index, node, mark) in moment.nodes() {
        let Label { name, subscript, arguments } = Label::new(&node.label);
        let subscript = if subscript.is_empty() { subscript } else { format!("<sub>{subscript}</sub>") };
        let parting = if node.event.is_some() { "<br/>" } else { ": " };
        let caption = node.caption.as_ref().map_or(String::new(), |it| escaped(&label::shortened(it)) + parting);
        let (fill, border, more) = match mark {
            Mark::Plain => (palette::PAPER, palette::LINE, ""),
            Mark::Added | Mark::Picked => (palette::ADDED, palette::FLOW, ", penwidth=1.6"),
            Mark::Faulty => (palette::FAULTY_FILL, palette::FAULTY, ", penwidth=2.4"),
            Mark::Dimmed => (palette::PAPER, palette::LINE, ", style=\"rounded,dashed\", fontcolor=gray40"),
            Mark::Missing => (palette::PAPER, palette::FAULTY, ", style=\"rounded,dashed\", penwidth=2.4"),
        };
        // Graphviz keeps the nodes of a group in line, which gives each thread a column.
        let group =
            if let [seat] = node.seats[..] { format!(", group={prefix}g{}", seat.thread) } else { String::new() };
        writeln!(
            f,
            "{prefix}e{index} [label=<{caption}{name}{subscript}{}>, fillcolor=\"#{}\", color=\"#{}\"{more}{group}];",
            escaped(&arguments),
            fill.hex,
            border.hex,
        )?;
    }
    for (_, edge, mark) in moment.edges() {
        let colour = palette::of_edge(edge.kind).hex;
        let style = match edge.kind {
            EdgeKind::Flow | EdgeKind::RestrictedFlow => "arrowhead=veevee",
            EdgeKind::Restriction => "dir=none, style=dashed, weight=0",
            // Graphviz has no zigzag, so a conflict carries the paper's sign for one.
            EdgeKind::Conflict => "dir=none, style=dotted, weight=0, label=\"#\"",
            EdgeKind::Relation(Relation::Order) => "arrowhead=vee",
            EdgeKind::Relation(Relation::Reordered) => "arrowhead=vee, style=dashed",
            EdgeKind::Relation(Relation::Synchronises) => "arrowhead=vee",
            EdgeKind::Relation(Relation::Race) => "dir=none, style=dashed, constraint=false",
            EdgeKind::Relation(_) => "arrowhead=vee, constraint=false",
        };
        let thickness = match mark {
            Mark::Plain => "1.2",
            Mark::Added | Mark::Picked => "1.7",
            Mark::Faulty => "2.4",
            Mark::Dimmed | Mark::Missing => "0.6",
        };
        let (from, to) = (edge.from, edge.to);
        write!(f, "{prefix}e{from} -> {prefix}e{to} [{style}, color=\"#{colour}\", fontcolor=\"#{colour}\"")?;
        if let Some(text) = edge.label() {
            write!(f, ", label=< {}>", escaped(&text))?;
        }
        writeln!(f, ", penwidth={thickness}];")?;
    }
    Ok(())
}

/// Graphviz reads `\N` and its kin even in an HTML label.
fn escaped(text: &str) -> String {
    Escaped(&text.replace('\\', "\\\\")).to_string()
}
