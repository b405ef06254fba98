//! How changes are written in a `.litflow` file.

use program::Program;
use program::diagnostic::Span;
use program::language::{Fence, Model};
use program::limits::Limit;
use program::syntax::ast::Op;
use program::syntax::{is_blank, is_line_end};

use crate::fix::change::Alteration;
use crate::fix::draft::Pay;
use crate::fix::edit::{Edit, is_space, line_at, line_break};
use crate::fix::prices::{LOAD_FENCE, STORE_FENCE};

use super::spelling::{Kind, Mark, Spelling, Unit};
use super::statements::{before, code, indent, removal};

pub struct Litflow<'t> {
    text: &'t str,
    model: Model,
    /// What ends a statement at the end of a line: `;` or nothing.
    terminator: &'static str,
}

impl<'t> Litflow<'t> {
    pub fn new(text: &'t str, model: Model) -> Self {
        let has_semicolons = text.split(is_line_end).any(|line| code(line).ends_with(';'));
        Self { text, model, terminator: if has_semicolons { ";" } else { "" } }
    }

    fn after(&self, statement: Span, next: Option<&Unit>, fence: &str) -> Edit {
        let (text, line) = (self.text, line_at(self.text, statement.end));
        let terminator = code(&text[statement.end..line.end]);
        if !matches!(terminator, "" | ";") {
            return Edit::insertion(statement.end, format!("; {fence}"));
        }
        let opens_block = text[line_at(text, statement.start).start..statement.start].contains('{');
        let indent = indent(text, next.filter(|_| opens_block).map_or(statement.start, |next| next.span.start));
        Edit::insertion(line.end, format!("{}{indent}{fence}{terminator}", line_break(text, line.end)))
    }

    /// That of the block in which a statement starts at this offset.
    fn closing_brace(&self, mut at: usize) -> Option<usize> {
        let mut depth = 0;
        loop {
            let rest = &self.text[at..];
            let c = rest.chars().next()?;
            at += match c {
                '}' | '｝' if depth == 0 => return Some(at),
                '`' => rest[1..].find('`')? + 2,
                '/' if rest.starts_with("//") => rest.find(is_line_end)?,
                _ => c.len_utf8(),
            };
            depth += i32::from(matches!(c, '{' | '｛')) - i32::from(matches!(c, '}' | '｝'));
        }
    }
}

impl Spelling for Litflow<'_> {
    fn fence(&self, fence: Fence, _: Span) -> Option<String> {
        Some(match (self.model, fence) {
            (Model::Armv8, LOAD_FENCE) => "dmb.ld".into(),
            (Model::Armv8, STORE_FENCE) => "dmb.st".into(),
            _ => fence.to_string(),
        })
    }

    fn insertion(&self, block: &[Unit], index: usize, _: usize, fence: &str) -> Option<Vec<Alteration>> {
        let previous = index.checked_sub(1).map(|previous| &block[previous]);
        let edit = match (previous, block.get(index)) {
            (Some(previous), next) if !matches!(previous.kind, Kind::Label | Kind::Compound) => {
                self.after(previous.span, next, fence)
            }
            (_, Some(next)) => before(self.text, next.span.start, next.span.start, fence, self.terminator),
            (last, None) => {
                before(self.text, self.closing_brace(last?.span.start)?, last?.span.start, fence, self.terminator)
            }
        };
        Some(vec![Alteration::Edit(edit)])
    }

    fn removal(&self, span: Span) -> Edit {
        removal(self.text, span)
    }

    fn marked(&self, span: Span, op: &Op, [acquire, release]: [Mark; 2]) -> Option<Edit> {
        let text = &self.text[..span.end];
        let past_word =
            |rest: &str| text.len() - rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let from = op.target().map_or(span.start, |target| target.span.end);
        let start = past_word(text[from..].trim_start_matches(|c: char| !c.is_alphabetic()));
        let (mut end, mut suffixes) = (start, Vec::new());
        while let Some(rest) = text[end..].trim_start_matches(is_blank).strip_prefix(['.', '．']) {
            let word = rest.trim_start_matches(is_blank);
            let next = past_word(word);
            suffixes.push((text[text.len() - word.len()..next].to_ascii_lowercase(), &text[end..next]));
            end = next;
        }
        for (mark, name, added) in [(acquire, "acq", ".acq"), (release, "rel", ".rel")] {
            suffixes.retain(|suffix| mark == Mark::Keep || !suffix.0.starts_with(name));
            if mark == Mark::Set {
                let earlier = suffixes.iter().rposition(|suffix| suffix.0 == "ex" || suffix.0.starts_with("acq"));
                suffixes.insert(earlier.map_or(0, |earlier| earlier + 1), (name.into(), added));
            }
        }
        Some(Edit::new(Span::new(start, end), suffixes.iter().map(|suffix| suffix.1).collect::<String>()))
    }
}

pub fn without_outline(text: &str, program: &Program, pay: Pay) -> Result<Vec<Edit>, Limit> {
    let assertions =
        program.threads.iter().flat_map(|thread| thread.gaps.iter().flatten()).chain(&program.postcondition);
    let mut spans: Vec<Span> = assertions.map(|assertion| assertion.span).collect();
    spans.sort_by_key(|span| span.start);
    spans.dedup_by(|next, last| {
        let adjoins = text.get(last.end..next.start).is_none_or(|between| between.chars().all(is_space));
        *last = if adjoins { last.to(*next) } else { *last };
        adjoins
    });
    spans.into_iter().map(|span| pay().map(|()| removal(text, span))).collect()
}
