//! Writes a scene as SVG. It has no styles and no ids, so any number can share a page under a strict
//! Content-Security-Policy.

use std::fmt::{self, Display, Formatter};

use super::geometry::{Decimal, Point, Rect, point};
use super::label::{self, FONT, Label, SMALL_FONT, SUBSCRIPT_FONT};
use super::layout::CAPTION_HEIGHT;
use super::palette::{self, Colour};
use super::scene::{self, CORNER_RADIUS, Role, Scene, Shape, ZIGZAG_AMPLITUDE};
use super::{EdgeKind, Mark, Node, Relation};

const FONTS: &str = "ui-monospace,Menlo,Consolas,'DejaVu Sans Mono','Liberation Mono',monospace";
/// From the middle of a line of text to its baseline, in em.
const BASELINE: f32 = 0.33;
const ROUND: &str = " stroke-linecap=\"round\"";

/// An element for a page, coloured by CSS variables.
pub fn inline(scene: &Scene, description: &str) -> String {
    Svg { scene, description, is_standalone: false }.to_string()
}

/// A file of its own, on a white ground.
pub fn standalone(scene: &Scene, description: &str) -> String {
    Svg { scene, description, is_standalone: true }.to_string()
}

struct Svg<'a> {
    scene: &'a Scene,
    description: &'a str,
    is_standalone: bool,
}

impl Display for Svg<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (width, height) = (px(self.scene.width), px(self.scene.height));
        write!(
            f,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"lf-picture\" role=\"img\" aria-label=\"{}\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"{FONTS}\" \
             font-size=\"{}\" font-weight=\"400\" text-anchor=\"middle\" stroke-linejoin=\"round\" fill=\"{}\">",
            Escaped(self.description),
            px(FONT),
            self.paint(palette::INK),
        )?;
        let line_end = if self.is_standalone { "\n" } else { "" };
        if self.is_standalone {
            write!(f, "\n<rect width=\"{width}\" height=\"{height}\" fill=\"{}\"/>\n", self.paint(palette::PAPER))?;
        }
        for shape in &self.scene.shapes {
            self.shape(f, shape)?;
            f.write_str(line_end)?;
        }
        write!(f, "</svg>{line_end}")
    }
}

impl Svg<'_> {
    fn paint(&self, Colour { name, hex }: Colour) -> String {
        if self.is_standalone { format!("#{hex}") } else { format!("var(--lf-{name},#{hex})") }
    }

    fn shape(&self, f: &mut Formatter<'_>, shape: &Shape) -> fmt::Result {
        match shape {
            Shape::Event { frame, node, mark } => self.event(f, *frame, node, *mark),
            Shape::Edge { points, kind, tag, mark } => self.edge(f, points, *kind, tag.as_ref(), *mark),
            Shape::Text { frame, text, role } => {
                let colour = match role {
                    Role::Remark => palette::MUTED,
                    Role::Failure => palette::RESTRICTION,
                    Role::Heading | Role::Statement | Role::Prose => palette::INK,
                };
                let weight = if matches!(role, Role::Heading | Role::Failure) { " font-weight=\"700\"" } else { "" };
                write!(f, "<g text-anchor=\"start\"{weight}>")?;
                self.text(f, point(frame.left, frame.centre().y), text, role.font(), colour)?;
                f.write_str("</g>")
            }
            Shape::Brackets(frame) => {
                let [left, right] = scene::brackets(*frame);
                self.stroke(f, &(polyline(&left) + &polyline(&right)), palette::FLOW, 1.2, " class=\"lf-brackets\"")
            }
            Shape::Parallel(frame) => {
                let [left, right] = scene::uprights(*frame);
                self.stroke(f, &(polyline(&left) + &polyline(&right)), palette::MUTED, 1.0, "")
            }
            &Shape::Cell { frame, tone, is_framed } => {
                let (fill, strength) = palette::of_cell(tone);
                let (outline, opacity) = (rounded_box(frame, 6.0), Decimal(f32::from(strength) / 100.0, 2));
                write!(
                    f,
                    "<rect class=\"lf-cell\" {outline} fill=\"{}\" fill-opacity=\"{opacity}\"",
                    self.paint(fill)
                )?;
                if is_framed {
                    write!(f, " stroke=\"{}\" stroke-width=\"2\"", self.paint(palette::INK))?;
                }
                f.write_str("/>")
            }
            Shape::Band(frame) => {
                write!(
                    f,
                    "<rect class=\"lf-band\" {} fill=\"{}\"/>",
                    rounded_box(*frame, 8.0),
                    self.paint(palette::BAND)
                )
            }
        }
    }

    fn event(&self, f: &mut Formatter<'_>, frame: Rect, node: &Node, mark: Mark) -> fmt::Result {
        let (fill, border, thickness, ink) = match mark {
            Mark::Plain => (palette::PAPER, palette::LINE, 1.0, palette::INK),
            Mark::Added | Mark::Picked => (palette::ADDED, palette::FLOW, 1.5, palette::INK),
            Mark::Faulty => (palette::FAULTY_FILL, palette::FAULTY, 2.2, palette::INK),
            Mark::Dimmed => (palette::PAPER, palette::LINE, 1.0, palette::MUTED),
            Mark::Missing => (palette::PAPER, palette::FAULTY, 2.2, palette::INK),
        };
        write!(
            f,
            "<g class=\"lf-event{}\" data-id=\"{}\" data-keys=\"{}\"><rect class=\"lf-box\" {} fill=\"{}\" \
             stroke=\"{}\" stroke-width=\"{}\"{}/>",
            class(mark),
            node.id,
            Escaped(&node.keys.join(" ")),
            rounded_box(frame, if node.seats.len() > 1 { 10.0 } else { 3.0 }),
            self.paint(fill),
            self.paint(border),
            px(thickness),
            if matches!(mark, Mark::Dimmed | Mark::Missing) { " stroke-dasharray=\"3 3\"" } else { "" },
        )?;
        if let Some(event) = &node.event {
            write!(f, "<title>{}</title>", Escaped(event))?;
        }
        let mut centre = frame.centre();
        if let Some(caption) = &node.caption {
            let above = point(centre.x, centre.y - 8.0);
            self.text(f, above, &label::shortened(caption), SMALL_FONT, palette::MUTED)?;
            centre.y += CAPTION_HEIGHT / 2.0;
        }
        let Label { name, subscript, arguments } = Label::new(&node.label);
        let weight = if matches!(mark, Mark::Added | Mark::Faulty) { " font-weight=\"700\"" } else { "" };
        let (x, y) = (px(centre.x), px(centre.y + BASELINE * FONT));
        write!(f, "<text x=\"{x}\" y=\"{y}\" fill=\"{}\"{weight}>{name}", self.paint(ink))?;
        if subscript.is_empty() {
            write!(f, "{}</text></g>", Escaped(&arguments))
        } else {
            let (size, arguments) = (px(SUBSCRIPT_FONT), Escaped(&arguments));
            write!(f, "<tspan dy=\"3\" font-size=\"{size}\">{subscript}</tspan><tspan dy=\"-3\">{arguments}</tspan>")?;
            f.write_str("</text></g>")
        }
    }

    fn edge(
        &self,
        f: &mut Formatter<'_>,
        points: &[Point],
        kind: EdgeKind,
        tag: Option<&(Rect, String)>,
        mark: Mark,
    ) -> fmt::Result {
        let colour = palette::of_edge(kind);
        let faint = if mark == Mark::Dimmed { " opacity=\"0.55\"" } else { "" };
        write!(f, "<g class=\"lf-edge lf-{}{}\"{faint}>", colour.name, class(mark))?;
        let line = if kind == EdgeKind::Conflict { polyline(&zigzag(points)) } else { rounded(points) };
        let thickness = match mark {
            Mark::Plain => 1.3,
            Mark::Dimmed | Mark::Missing => 1.0,
            Mark::Added | Mark::Picked => 1.9,
            Mark::Faulty => 2.2,
        };
        if mark == Mark::Faulty {
            self.stroke(f, &line, palette::FAULTY, 8.0, " stroke-opacity=\"0.22\"")?;
        }
        let dashes = if kind.is_dashed() { " stroke-dasharray=\"5 3\"" } else { "" };
        self.stroke(f, &line, colour, thickness, dashes)?;
        let has_head = kind.orders() || kind.is_relation() && kind != EdgeKind::Relation(Relation::Race);
        if let (true, &[.., before, tip]) = (has_head, points) {
            let size = if mark == Mark::Faulty { 1.35 } else { 1.0 };
            let head = |back: f32| {
                let at = |further: f32, aside: f32| tip.towards(before, (back + further) * size, aside * size);
                polyline(&[at(5.0, 3.4), at(0.0, 0.0), at(5.0, -3.4)])
            };
            let heads = if kind.orders() { head(0.0) + &head(4.6) } else { head(0.0) };
            self.stroke(f, &heads, colour, thickness.min(1.7), ROUND)?;
        }
        if let Some((frame, text)) = tag {
            if !kind.is_relation() {
                let [foot, tip] = scene::stem(points, *frame);
                self.stroke(f, &polyline(&[foot, tip]), colour, 1.0, ROUND)?;
                self.stroke(f, &polyline(&[foot, foot]), colour, 4.5, ROUND)?;
            }
            // Pale text in the edge's own colour could not be read.
            self.text(f, frame.centre(), text, SMALL_FONT, if mark == Mark::Dimmed { palette::INK } else { colour })?;
        }
        f.write_str("</g>")
    }

    fn stroke(&self, f: &mut Formatter<'_>, path: &str, colour: Colour, thickness: f32, more: &str) -> fmt::Result {
        let (paint, thickness) = (self.paint(colour), px(thickness));
        write!(f, "<path d=\"{path}\" fill=\"none\" stroke=\"{paint}\" stroke-width=\"{thickness}\"{more}/>")
    }

    fn text(&self, f: &mut Formatter<'_>, at: Point, text: &str, font: f32, colour: Colour) -> fmt::Result {
        let (x, y, paint) = (px(at.x), px(at.y + BASELINE * font), self.paint(colour));
        write!(f, "<text x=\"{x}\" y=\"{y}\" font-size=\"{}\" fill=\"{paint}\">{}</text>", px(font), Escaped(text))
    }
}

fn px(length: f32) -> Decimal {
    Decimal(length, 1)
}

fn class(mark: Mark) -> &'static str {
    match mark {
        Mark::Plain => "",
        Mark::Added => " lf-added",
        Mark::Faulty => " lf-faulty",
        Mark::Dimmed => " lf-dimmed",
        Mark::Picked => " lf-picked",
        Mark::Missing => " lf-missing",
    }
}

fn rounded_box(frame: Rect, radius: f32) -> String {
    let [x, y, width, height, radius] = [frame.left, frame.top, frame.width(), frame.height(), radius].map(px);
    format!("x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\"")
}

fn command(letter: char, to: Point) -> String {
    format!("{letter}{} {}", px(to.x), px(to.y))
}

fn polyline(points: &[Point]) -> String {
    points.iter().enumerate().map(|(index, &to)| command(if index == 0 { 'M' } else { 'L' }, to)).collect()
}

fn rounded(points: &[Point]) -> String {
    let mut path = command('M', points[0]);
    for bend in points.windows(3) {
        let radius = CORNER_RADIUS.min(bend[1].distance(bend[0]) / 2.0).min(bend[1].distance(bend[2]) / 2.0);
        let (before, after) = (bend[1].towards(bend[0], radius, 0.0), bend[1].towards(bend[2], radius, 0.0));
        path.extend([command('L', before), command('Q', bend[1]), command(' ', after)]);
    }
    path + &command('L', points[points.len() - 1])
}

fn zigzag(points: &[Point]) -> Vec<Point> {
    const HALF_WAVE: f32 = 4.5;
    let (mut corners, mut ahead) = (vec![points[0]], HALF_WAVE / 2.0);
    for ends in points.windows(2) {
        let length = ends[0].distance(ends[1]);
        while ahead < length {
            corners.push(ends[0].towards(ends[1], ahead, ZIGZAG_AMPLITUDE * [1.0, -1.0][corners.len() % 2]));
            ahead += HALF_WAVE;
        }
        ahead -= length;
    }
    corners.extend(points.last());
    corners
}

/// Text that stays text in XML, inside an element or an attribute.
pub(super) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        label::printable(self.0).try_for_each(|c| match c {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' | '\'' => write!(f, "&#{};", c as u32),
            _ => fmt::Write::write_char(f, c),
        })
    }
}
