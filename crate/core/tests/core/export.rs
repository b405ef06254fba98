//! Exported pictures are well formed for their tools, and text in them stays text.

use std::io::{ErrorKind, Write};
use std::process::Command;

use draw::{Diagram, Edge, EdgeKind, Layout, Mark, Node, Seat, Sheet, SheetStep, SheetThread};
use draw::{dot, svg, tikz};

const HOSTILE: [&str; 7] = [
    "<script>alert(1)</script></litflow-proof>",
    "\"quoted\" 'twice' `x` ]]> &amp; \\\" \\N \\",
    "\\input{missing} ^^5cinput % } { $ # _ ~ ''",
    "\0\u{7}\u{1b}\n\r\u{7f}\u{85}\u{fffe}\u{202e}",
    "Gödel é<1> ⟨x ≔ 5⟩₁₂ ↠ 日本語 🙂 ð",
    "ff_1",
    "",
];

/// Runs `tool` on `source`, which must succeed, and returns its output. Without the tool, says so and returns nothing.
fn accepted_by(tool: &str, flags: &[&str], source: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("figure.tex"), source).unwrap();
    match Command::new(tool).args(flags).arg("figure.tex").current_dir(&folder).output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            // The test harness would hide `eprintln!`.
            std::io::stderr().write_all(format!("skipped: {tool} is not on the PATH\n").as_bytes()).unwrap();
            None
        }
        output => {
            let output = output.unwrap();
            let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
            assert!(output.status.success(), "{tool} refused:\n{source}\n{out}{errors}");
            Some(out.into_owned())
        }
    }
}

/// In draft mode no PDF is written, so no bitmap font has to be made.
const LATEX_FLAGS: [&str; 4] = ["-draftmode", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"];

pub fn assert_compiles(document: &str) {
    accepted_by("pdflatex", &LATEX_FLAGS, document);
}

/// The document's picture in a beamer frame, as `docs/cli.md` says to put it there.
fn on_a_slide(document: &str, preamble: &str) -> String {
    let picture = &document[document.find("\\begin{tikzpicture}").unwrap()..document.find("\\end{document}").unwrap()];
    format!(
        "\\documentclass{{beamer}}{preamble}\\usepackage{{tikz}}\\usetikzlibrary{{decorations.pathmorphing}}\n\
         \\begin{{document}}\\begin{{frame}}\\resizebox{{\\linewidth}}{{!}}{{{picture}}}\\end{{frame}}\\end{{document}}\n"
    )
}

pub fn rendered_by_graphviz(graph: &str) -> Option<String> {
    accepted_by("dot", &["-Tsvg"], graph)
}

fn hostile_diagram(threads: Vec<String>) -> Diagram {
    let mut diagram = Diagram { threads, nodes: vec![Node { label: "ini".into(), ..Node::default() }], edges: vec![] };
    for (rank, text) in HOSTILE.into_iter().enumerate() {
        use {EdgeKind::*, Mark::*};
        let mark = [Plain, Added, Faulty, Dimmed][rank % 4];
        let kind = [Flow, RestrictedFlow, Restriction, Conflict][rank % 4];
        let (label, caption, keys) = (text.into(), Some(text.into()), vec![text.into()]);
        diagram.nodes.push(Node {
            label,
            caption,
            keys,
            mark,
            seats: vec![Seat { thread: 0, rank }],
            ..Node::default()
        });
        diagram.edges.push(Edge { locations: vec![text.into()], mark, ..Edge::new(0, rank + 1, kind) });
    }
    diagram
}

fn hostile_sheet() -> Sheet {
    let thread = |text: &str| SheetThread {
        heading: text.into(),
        assertions: Layout::new(hostile_diagram(Vec::new())),
        steps: vec![SheetStep {
            statement: Some(text.into()),
            remark: text.into(),
            assertion: Some(0),
            added: Some(text.into()),
        }],
    };
    Sheet {
        grid: None,
        title: Some(HOSTILE[2].into()),
        threads: HOSTILE.into_iter().map(thread).collect(),
        composition: Some(Layout::new(hostile_diagram(HOSTILE.map(String::from).into()))),
        notes: HOSTILE.map(String::from).into(),
    }
}

#[test]
fn hostile_text_stays_text_in_svg() {
    let sheet = hostile_sheet();
    for write in [svg::inline, svg::standalone] {
        let source = write(&sheet.scene(), &sheet.description());
        let document = roxmltree::Document::parse(&source).unwrap();
        for element in document.descendants().filter(|node| node.is_element()) {
            assert!(["svg", "g", "rect", "path", "text", "tspan"].contains(&element.tag_name().name()));
            assert!(!element.has_attribute("style") && !element.has_attribute("id"));
        }
        for text in &HOSTILE[..3] {
            assert!(document.descendants().any(|node| node.text() == Some(text)), "{text} is missing");
        }
    }
}

#[test]
fn hostile_text_stays_text_in_tikz() {
    let document = tikz::document(&hostile_sheet().scene());
    assert!(document.is_ascii() && !document.contains("\\input") && !document.contains("^^"));
    assert_compiles(&document);
}

#[test]
fn tikz_compiles_inside_a_beamer_frame() {
    let document = tikz::document(&hostile_sheet().scene());
    // This holds even where there is no TeX to ask: a frame takes neither parameters nor stray overlays.
    assert!(!document.replace("\\#", "").contains('#'));
    assert!(document.contains("{\\textit{\\'{e}}}<1>"));
    for preamble in ["", "\\usepackage[T1]{fontenc}"] {
        assert_compiles(&on_a_slide(&document, preamble));
    }
}

#[test]
fn no_font_changes_the_signs_in_tikz() {
    let sheet = Sheet { title: Some("1--1 ''a'' ,, `b`".into()), threads: vec![], ..Sheet::default() };
    let document = tikz::document(&sheet.scene());
    let title = document.lines().find(|line| line.starts_with("\\node")).unwrap();
    // Slot 18 is a grave accent in OT1 alone.
    for sign in ["--", "''", ",,", "\\char18"] {
        assert!(!title.contains(sign), "{sign} in {title}");
    }
}

#[test]
fn hostile_text_stays_text_in_dot() {
    if let Some(image) = rendered_by_graphviz(&dot::graph(&hostile_sheet())) {
        assert!(image.contains("&lt;script&gt;") && !image.contains("<script"));
        assert!(image.contains("\\input{missing}") && image.contains("\\N"));
    }
}

#[test]
fn a_picture_longer_than_any_length_in_tex_compiles() {
    let event = |rank| Node { label: "fnc_1".into(), seats: vec![Seat { thread: 0, rank }], ..Node::default() };
    let edges = vec![Edge::new(0, 599, EdgeKind::Flow)];
    let scene = Layout::new(Diagram { threads: Vec::new(), nodes: (0..600).map(event).collect(), edges }).scene(None);
    assert!(scene.height > 25_000.0);
    assert_compiles(&tikz::document(&scene));
}
