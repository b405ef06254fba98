//! A whole outline as the paper sets it: threads side by side, with the composition and the verdict below.

use super::geometry::{Rect, point};
use super::label::{self, shortened};
use super::scene::{LINE_HEIGHT, Role, Scene, Shape};
use super::{Grid, Layout, words};

const THREAD_GAP: f32 = 44.0;
const STEP_GAP: f32 = 5.0;
const PART_GAP: f32 = 18.0;
const MARGIN: f32 = 8.0;
const LEAST_PROSE_COLUMNS: usize = 56;
const ADDED_COLUMNS: usize = 44;

#[derive(Default)]
pub struct Sheet {
    pub title: Option<String>,
    pub threads: Vec<SheetThread>,
    pub composition: Option<Layout>,
    /// DOT has no form for it.
    pub grid: Option<Grid>,
    /// Paragraphs: the verdict and its reasons.
    pub notes: Vec<String>,
}

pub struct SheetThread {
    /// Empty for an assertion drawn by itself.
    pub heading: String,
    /// The thread's last assertion, of which the others are prefixes.
    pub assertions: Layout,
    pub steps: Vec<SheetStep>,
}

pub struct SheetStep {
    pub statement: Option<String>,
    /// Set beside the statement: the rule's name, and any instruction.
    pub remark: String,
    /// The step of [`SheetThread::assertions`] to draw after the statement.
    pub assertion: Option<usize>,
    /// What the statement adds, in the notation of assertions. A compact outline has this in place of the picture.
    pub added: Option<String>,
}

impl SheetStep {
    pub(super) fn added_lines(&self) -> Vec<String> {
        self.added.iter().flat_map(|added| label::wrapped(&format!("adds {added}"), ADDED_COLUMNS)).collect()
    }
}

impl Sheet {
    pub fn scene(&self) -> Scene {
        let mut parts = Vec::new();
        parts.extend(self.title.iter().map(|title| lines(&[shortened(title)], Role::Heading)));
        if !self.threads.is_empty() {
            parts.push(self.outline());
        }
        parts.extend(self.composition.iter().map(|layout| layout.scene(None)));
        parts.extend(self.grid.iter().map(Grid::scene));
        let widest = |parts: &[Scene]| parts.iter().map(|part| part.width).fold(0.0, f32::max);
        let columns = ((widest(&parts) / label::width(" ", label::FONT)) as usize).clamp(LEAST_PROSE_COLUMNS, 120);
        let notes: Vec<String> = self.notes.iter().flat_map(|note| label::wrapped(note, columns)).collect();
        if !notes.is_empty() {
            parts.push(lines(&notes, Role::Prose));
        }
        let width = widest(&parts);
        let (mut shapes, mut top) = (Vec::new(), 0.0);
        for part in parts {
            let corner = point(((width - part.width) / 2.0).floor(), top);
            top += part.height + PART_GAP;
            shapes.extend(part.placed_at(corner));
        }
        let frame = Rect { left: 0.0, top: 0.0, right: width, bottom: (top - PART_GAP).max(0.0) };
        Scene::framed(shapes, frame.grown(MARGIN, MARGIN))
    }

    /// The same content in words.
    pub fn description(&self) -> String {
        let mut parts: Vec<String> = self.title.iter().map(|title| format!("{title}.")).collect();
        for thread in &self.threads {
            let last = thread.steps.iter().rev().find_map(|step| step.assertion);
            parts.extend((!thread.heading.is_empty()).then(|| format!("{}:", thread.heading)));
            parts.push(words::describe(thread.assertions.diagram().at(last)));
        }
        parts.extend(self.composition.iter().map(|layout| words::describe(layout.diagram().at(None))));
        parts.extend(self.grid.iter().map(Grid::description));
        parts.extend(self.notes.iter().cloned());
        parts.join(" ")
    }

    fn outline(&self) -> Scene {
        let columns: Vec<Scene> = self.threads.iter().map(SheetThread::scene).collect();
        let bottom = columns.iter().map(|column| column.height).fold(0.0, f32::max);
        let (mut shapes, mut left) = (Vec::new(), 0.0);
        for column in columns {
            if !shapes.is_empty() {
                let middle = left - THREAD_GAP / 2.0;
                shapes.push(Shape::Parallel(Rect { left: middle - 2.0, top: 0.0, right: middle + 2.0, bottom }));
            }
            let corner = point(left, 0.0);
            left += column.width + THREAD_GAP;
            shapes.extend(column.placed_at(corner));
        }
        tight(shapes)
    }
}

impl SheetThread {
    fn scene(&self) -> Scene {
        let mut shapes = Vec::new();
        shapes.extend((!self.heading.is_empty()).then(|| Shape::text(point(0.0, 0.0), &self.heading, Role::Heading)));
        let mut top = LINE_HEIGHT + STEP_GAP;
        let statements = self.steps.iter().filter_map(|step| step.statement.as_deref());
        let widest = statements.map(|text| label::width(&shortened(text), label::FONT)).fold(0.0, f32::max);
        for step in &self.steps {
            if let Some(statement) = &step.statement {
                shapes.push(Shape::text(point(0.0, top), &shortened(statement), Role::Statement));
                shapes.push(Shape::text(point(widest + 14.0, top), &shortened(&step.remark), Role::Remark));
                top += LINE_HEIGHT + STEP_GAP;
            }
            for line in step.added_lines() {
                shapes.push(Shape::text(point(12.0, top - STEP_GAP), &line, Role::Remark));
                top += LINE_HEIGHT;
            }
            if step.assertion.is_some() {
                let assertion = self.assertions.scene(step.assertion);
                let corner = point(12.0, top);
                top += assertion.height + STEP_GAP;
                shapes.extend(assertion.placed_at(corner));
            }
        }
        tight(shapes)
    }
}

fn lines(lines: &[String], role: Role) -> Scene {
    let line = |(index, line): (usize, &String)| Shape::text(point(0.0, index as f32 * LINE_HEIGHT), line, role);
    tight(lines.iter().enumerate().map(line).collect())
}

fn tight(shapes: Vec<Shape>) -> Scene {
    let extent = Shape::extent_of(&shapes);
    Scene::framed(shapes, extent)
}
