//! Writes a scene as a LaTeX document in the paper's style. Its `tikzpicture` defines all that it uses, so it can be
//! lifted into any document that loads TikZ and the library `decorations.pathmorphing`. It defines no macro with
//! parameters, because `#1` is an error inside a beamer frame.

use std::fmt::{self, Display, Formatter};

use super::geometry::{Decimal, Point, Rect, point};
use super::label::{self, Label};
use super::layout::CAPTION_HEIGHT;
use super::palette;
use super::scene::{self, Role, Scene, Shape};
use super::{EdgeKind, Mark, Node, Relation};

/// At this scale, 10 pt type is about as wide as the text that the layout allowed for.
const POINTS_PER_PIXEL: f32 = 0.7;
/// Coordinates count in this many pixels, as TeX's numbers end at 16,383.
const UNIT: f32 = 100.0;
/// TeX's lengths end at 16,383 pt too, so a longer picture is scaled down.
const LONGEST_SIDE: f32 = 8_000.0;

const STYLES: &str = r"  flow/.style={->>, draw=lfflow, semithick, rounded corners=3pt},
  restricted flow/.style={flow, draw=lfrestriction},
  restriction/.style={draw=lfrestriction, semithick, dashed, rounded corners=3pt},
  conflict/.style={draw=lfconflict, semithick, decorate, decoration={zigzag, segment length=2mm, amplitude=.6mm}},
  relation/.style={->, semithick, rounded corners=3pt},
  added/.style={thick},
  faulty/.style={thick, preaction={draw=lffaulty, -, solid, line width=5pt, opacity=.2}},
  dimmed/.style={thin, opacity=.45},
  added event/.style={draw=lfflow, fill=lfadded, rounded corners=2pt},
  faulty event/.style={draw=lffaulty, very thick, fill=lffaulty-fill, rounded corners=2pt},
  missing event/.style={draw=lffaulty, very thick, densely dashed, rounded corners=2pt},
  dimmed event/.style={draw=lfline, densely dashed, rounded corners=2pt}]
% Sets box 0, shrunk if it is wider than \lfroom.
\def\lffit{\ifdim\wd0>\lfroom\relax\resizebox{\lfroom}{!}{\usebox0}\else\usebox0\fi}
";

pub fn document(scene: &Scene) -> String {
    Tikz(scene).to_string()
}

struct Tikz<'a>(&'a Scene);

impl Display for Tikz<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        use palette::*;
        let Scene { width, height, shapes } = self.0;
        let scale = (LONGEST_SIDE / (width.max(*height) * POINTS_PER_PIXEL)).min(1.0);
        let unit = Decimal(UNIT * POINTS_PER_PIXEL * scale, 2);
        write!(
            f,
            "\\documentclass[tikz,border=4pt]{{standalone}}\n\\usetikzlibrary{{decorations.pathmorphing}}\n\
             \\begin{{document}}\n\\begin{{tikzpicture}}[x={unit}pt, y=-{unit}pt,\n  \
             every node/.style={{scale={}, inner sep=0pt, text=lfink}},\n{STYLES}",
            Decimal(scale, 4),
        )?;
        let colours = [INK, MUTED, BAND, LINE, FLOW, RESTRICTION, CONFLICT, ADDED, FAULTY, FAULTY_FILL];
        let relations = [ORDER, REORDERED, READS_FROM, COHERENCE, FROM_READ, SYNCHRONISES];
        for Colour { name, hex } in colours.into_iter().chain(relations) {
            writeln!(f, "\\definecolor{{lf{name}}}{{HTML}}{{{hex}}}")?;
        }
        shapes.iter().try_for_each(|each| shape(f, each))?;
        f.write_str("\\end{tikzpicture}\n\\end{document}\n")
    }
}

fn shape(f: &mut Formatter<'_>, shape: &Shape) -> fmt::Result {
    match shape {
        Shape::Event { frame, node, mark } => event(f, *frame, node, *mark),
        Shape::Edge { points, kind, tag, mark } => {
            let colour = palette::of_edge(*kind).name;
            let style = match kind {
                EdgeKind::Flow => "flow",
                EdgeKind::RestrictedFlow => "restricted flow",
                EdgeKind::Restriction => "restriction",
                EdgeKind::Conflict => "conflict",
                EdgeKind::Relation(Relation::Reordered) => &format!("relation, dashed, draw=lf{colour}"),
                EdgeKind::Relation(Relation::Race) => &format!("relation, -, dashed, draw=lf{colour}"),
                EdgeKind::Relation(_) => &format!("relation, draw=lf{colour}"),
            };
            let marked = mark_style(*mark).map_or(String::new(), |style| format!(", {style}"));
            writeln!(f, "\\draw[{style}{marked}] {};", path(points))?;
            let Some((frame, tag)) = tag else { return Ok(()) };
            let latex = if kind.is_relation() {
                format!("\\small\\sffamily {}", plain(tag))
            } else {
                let [foot, tip] = scene::stem(points, *frame);
                writeln!(f, "\\filldraw[lf{colour}] {} circle (1.2pt) -- {};", path(&[foot]), path(&[tip]))?;
                format!("\\small${}$", math(tag))
            };
            text(f, &format!("[text=lf{colour}]"), frame.centre(), frame.width(), &latex)
        }
        Shape::Text { frame, text: words, role } => {
            let font = match role {
                Role::Heading => "\\bfseries ",
                Role::Statement => "\\ttfamily ",
                Role::Remark => "\\color{lfmuted}\\footnotesize\\sffamily ",
                Role::Prose => "",
                Role::Failure => "\\color{lfrestriction}\\bfseries ",
            };
            let start = point(frame.left, frame.centre().y);
            // Bold capitals are wider than monospaced ones, and a heading has room beside it.
            let room = frame.width() * if *role == Role::Heading { 1.5 } else { 1.0 };
            text(f, "[anchor=mid west]", start, room, &format!("{font}{}", plain(words)))
        }
        Shape::Brackets(frame) => {
            let [left, right] = scene::brackets(*frame);
            writeln!(f, "\\draw[lfflow, semithick] {} {};", path(&left), path(&right))
        }
        Shape::Parallel(frame) => {
            let [left, right] = scene::uprights(*frame);
            writeln!(f, "\\draw[lfmuted] {} {};", path(&left), path(&right))
        }
        &Shape::Cell { frame, tone, is_framed } => {
            let (fill, strength) = palette::of_cell(tone);
            let border = if is_framed { ", draw=lfink, very thick" } else { "" };
            rectangle(f, &format!("fill=lf{}!{strength}, rounded corners=4pt{border}", fill.name), frame)
        }
        Shape::Band(frame) => rectangle(f, "fill=lfband, rounded corners=5pt", *frame),
    }
}

fn event(f: &mut Formatter<'_>, frame: Rect, node: &Node, mark: Mark) -> fmt::Result {
    let is_access = node.event.is_some();
    if let Some(style) = mark_style(mark) {
        rectangle(f, &format!("{style} event"), frame)?;
    } else if is_access {
        rectangle(f, "draw=lfline, fill=white, rounded corners=2pt", frame)?;
    }
    let (mut centre, room) = (frame.centre(), frame.width() - 4.0);
    if let Some(caption) = &node.caption {
        let caption = match &label::shortened(caption) {
            statement if is_access => format!("\\scriptsize\\ttfamily {}", plain(statement)),
            tuple => format!("\\scriptsize${}$", math(tuple)),
        };
        text(f, "[text=lfmuted]", point(centre.x, centre.y - 8.0), room, &caption)?;
        centre.y += CAPTION_HEIGHT / 2.0;
    }
    if is_access {
        return text(f, "", centre, room, &format!("\\sffamily {}", plain(&label::shortened(&node.label))));
    }
    let Label { name, subscript, arguments } = Label::new(&node.label);
    let subscript = if subscript.is_empty() { subscript } else { format!("_{{{subscript}}}") };
    let options = if mark == Mark::Dimmed { "[text=lfmuted]" } else { "" };
    text(f, options, centre, room, &format!("$\\mathsf{{{name}}}{subscript}{}$", math(&arguments)))
}

fn mark_style(mark: Mark) -> Option<&'static str> {
    match mark {
        Mark::Plain => None,
        Mark::Added | Mark::Picked => Some("added"),
        Mark::Faulty => Some("faulty"),
        Mark::Dimmed => Some("dimmed"),
        Mark::Missing => Some("missing"),
    }
}

fn text(f: &mut Formatter<'_>, options: &str, at: Point, room: f32, latex: &str) -> fmt::Result {
    let room = Decimal(room * POINTS_PER_PIXEL, 0);
    writeln!(f, "\\node{options} at {} {{\\sbox0{{{latex}}}\\def\\lfroom{{{room}pt}}\\lffit}};", path(&[at]))
}

fn rectangle(f: &mut Formatter<'_>, options: &str, frame: Rect) -> fmt::Result {
    let (first, second) = (point(frame.left, frame.top), point(frame.right, frame.bottom));
    writeln!(f, "\\path[{options}] {} rectangle {};", path(&[first]), path(&[second]))
}

fn path(points: &[Point]) -> String {
    let coordinate = |at: &Point| format!("({},{})", Decimal(at.x / UNIT, 3), Decimal(at.y / UNIT, 3));
    points.iter().map(coordinate).collect::<Vec<_>>().join(" -- ")
}

/// How math mode spells a character that TeX would otherwise act on, lack or set as another.
fn symbol(c: char) -> Option<String> {
    let name = match c {
        '\\' => "\\backslash ",
        '{' => "\\{",
        '}' => "\\}",
        '<' => "<",
        '>' => ">",
        '|' => "|",
        '~' => "{\\sim}",
        '^' => "{\\hat{\\ }}",
        '"' => "\\mbox{\\ttfamily\\char34}",
        '`' => "\\mbox{\\`{}}",
        '#' | '$' | '%' | '&' | '_' => return Some(format!("\\{c}")),
        '…' => "\\ldots ",
        '⟨' => "\\langle ",
        '⟩' => "\\rangle ",
        '↠' => "\\rightarrow\\mkern-14mu\\rightarrow ",
        '→' => "\\rightarrow ",
        '∧' => "\\wedge ",
        '∨' => "\\vee ",
        '¬' => "\\neg ",
        '₀'..='₉' => return Some(format!("{{}}_{}", c as u32 - '₀' as u32)),
        _ if c.is_ascii() => return None,
        _ => return Some(format!("\\mbox{{\\tiny[U+{:04X}]}}", c as u32)),
    };
    Some(name.to_owned())
}

/// A Latin-1 letter as an accent and its base, which every TeX font has.
fn accented(c: char) -> Option<String> {
    const LETTERS: [(&str, &str, &str); 6] = [
        ("\\`", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
        ("\\'", "áéíóúÁÉÍÓÚ", "aeiouAEIOU"),
        ("\\^", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
        ("\\\"", "äëïöüÄËÏÖÜ", "aeiouAEIOU"),
        ("\\~", "ãñõÃÑÕ", "anoANO"),
        ("\\c", "çÇ", "cC"),
    ];
    LETTERS.iter().find_map(|(accent, letters, bases)| {
        let at = letters.chars().position(|letter| letter == c)?;
        Some(format!("{accent}{{{}}}", &bases[at..=at]))
    })
}

fn plain(text: &str) -> String {
    let spell = |c| accented(c).or_else(|| symbol(c).map(|symbol| format!("${{{symbol}}}$"))).unwrap_or(c.into());
    let mut latex = String::new();
    for c in label::printable(text) {
        // Fonts join `--`, `''` and `,,` into one sign, and those of T1 do so even in typewriter type.
        if matches!(c, '-' | '\'' | ',') && latex.ends_with(c) {
            latex += "\\kern0pt";
        }
        latex += &spell(c);
    }
    latex
}

/// Sets names in italics as whole words, where TeX would space them as products.
fn math(text: &str) -> String {
    let mut latex = String::new();
    let mut letters = label::printable(text).peekable();
    while let Some(c) = letters.next() {
        if c.is_ascii_alphabetic() && letters.peek().is_some_and(char::is_ascii_alphabetic) {
            let rest: String = std::iter::from_fn(|| letters.next_if(char::is_ascii_alphanumeric)).collect();
            latex += &format!("\\mathit{{{c}{rest}}}");
        } else if c == '!' && letters.next_if_eq(&'=').is_some() {
            latex += "\\neq ";
        } else if c == '\'' {
            latex += "\\mbox{'}";
        } else {
            // Without the outer braces, beamer would take a `<` after the letter for the start of an overlay.
            let italic = accented(c).map(|letter| format!("{{\\textit{{{letter}}}}}"));
            latex += &italic.or_else(|| symbol(c)).unwrap_or(c.into());
        }
    }
    latex
}
