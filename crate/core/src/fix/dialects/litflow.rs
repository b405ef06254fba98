//! How changes are written in a `.litflow` file.

use program::Program;
use program::diagnostic::Span;
use program::language::Fence;
use program::limits::Limit;
use program::syntax::ast::Op;
use program::syntax::{is_blank, is_line_end};

use crate::fix::change::{Alteration, Annotations};
use crate::fix::edit::Edit;
use crate::fix::lines::{is_space, line_at, line_before, line_break, prefix};
use crate::fix::models::Offer;

use super::Pay;
use super::spelling::{Form, Instruction, Kind, Spelling};
use super::statements::{self, code, indent};

pub struct Litflow<'t> {
    text: &'t str,
    offer: &'t Offer,
    /// What ends a statement at the end of a line: `;` or nothing.
    terminator: &'static str,
}

/// `.acq`, `.ex`, `.u8` and the like.
struct Suffix<'t> {
    /// In lower case, and without its dot.
    name: String,
    written: &'t str,
}

impl<'t> Litflow<'t> {
    pub fn new(text: &'t str, offer: &'t Offer) -> Self {
        let has_semicolons = text.split(is_line_end).any(|line| code(line).ends_with(';'));
        Self { text, offer, terminator: if has_semicolons { ";" } else { "" } }
    }

    fn fence_after(&self, statement: Span, next: Option<&Instruction>, fence: &str) -> Edit {
        let text = self.text;
        let line_end = line_at(text, statement.end).end;
        let terminator = code(&text[statement.end..line_end]);
        if !matches!(terminator, "" | ";") {
            return Edit::insertion(statement.end, format!("; {fence}"));
        }
        let shares_line_with_brace = line_before(text, statement.start).contains('{');
        let indent = match next {
            Some(next) if shares_line_with_brace => indent(text, next.span.start),
            _ => indent(text, statement.start),
        };
        Edit::insertion(line_end, format!("{}{indent}{fence}{terminator}", line_break(text, line_end)))
    }

    /// That of the block in which a statement starts at this offset.
    fn closing_brace(&self, mut at: usize) -> Option<usize> {
        let mut depth = 0;
        loop {
            let rest = &self.text[at..];
            let c = rest.chars().next()?;
            let mut length = c.len_utf8();
            match c {
                '}' | '｝' if depth == 0 => return Some(at),
                '}' | '｝' => depth -= 1,
                '{' | '｛' => depth += 1,
                '`' => length = rest[1..].find('`')? + 2,
                '/' if rest.starts_with("//") => length = rest.find(is_line_end)?,
                _ => {}
            }
            at += length;
        }
    }

    /// Those of the access's keyword, and where they all stand.
    fn suffixes(&self, access: Span, op: &Op) -> (Vec<Suffix<'t>>, Span) {
        let text = &self.text[..access.end];
        let offset = |rest: &str| text.len() - rest.len();
        let after_target = &text[op.target().map_or(access.start, |target| target.span.end)..];
        let from_keyword = after_target.trim_start_matches(|c: char| !c.is_alphabetic());
        let start = offset(from_keyword) + first_word(from_keyword).len();
        let mut end = start;
        let mut suffixes = Vec::new();
        while let Some(after_dot) = text[end..].trim_start_matches(is_blank).strip_prefix(['.', '．']) {
            let from_name = after_dot.trim_start_matches(is_blank);
            let name = first_word(from_name);
            let name_end = offset(from_name) + name.len();
            suffixes.push(Suffix { name: name.to_ascii_lowercase(), written: &text[end..name_end] });
            end = name_end;
        }
        (suffixes, Span::new(start, end))
    }
}

fn first_word(text: &str) -> &str {
    prefix(text, |c| c.is_alphanumeric() || c == '_')
}

impl Spelling for Litflow<'_> {
    fn fence(&self, fence: Fence, _: Span) -> Option<String> {
        Some(self.offer.fence_name(fence))
    }

    fn insertion(&self, block: &[Instruction], index: usize, _: usize, fence: &str) -> Option<Vec<Alteration>> {
        let fence_at = |at, like| statements::insertion(self.text, at, like, fence, self.terminator);
        let edit = match (block[..index].last(), block.get(index)) {
            (Some(previous), next) if !matches!(previous.kind, Kind::Label | Kind::Compound) => {
                self.fence_after(previous.span, next, fence)
            }
            (_, Some(next)) => fence_at(next.span.start, next.span.start),
            (Some(last), None) => fence_at(self.closing_brace(last.span.start)?, last.span.start),
            (None, None) => return None,
        };
        Some(vec![Alteration::Edit(edit)])
    }

    fn removal(&self, span: Span) -> Edit {
        statements::removal(self.text, span)
    }

    fn annotated(&self, span: Span, op: &Op, forms: Annotations<Form>) -> Option<Edit> {
        let (mut suffixes, place) = self.suffixes(span, op);
        for (form, name, written) in [(forms.acquire, "acq", ".acq"), (forms.release, "rel", ".rel")] {
            if form != Form::AsWritten {
                suffixes.retain(|suffix| !suffix.name.starts_with(name));
            }
            if form == Form::Strong {
                // The usual order is `.ex`, the acquire, the release and the width.
                let previous = suffixes.iter().rposition(|it| it.name == "ex" || it.name.starts_with("acq"));
                suffixes.insert(previous.map_or(0, |previous| previous + 1), Suffix { name: name.into(), written });
            }
        }
        Some(Edit::new(place, String::from_iter(suffixes.iter().map(|suffix| suffix.written))))
    }
}

pub fn outline_removal(text: &str, program: &Program, pay: Pay) -> Result<Vec<Edit>, Limit> {
    let in_threads = program.threads.iter().flat_map(|thread| thread.gaps.iter().flatten());
    let mut spans: Vec<Span> = in_threads.chain(&program.postcondition).map(|assertion| assertion.span).collect();
    spans.sort_by_key(|span| span.start);

    // Assertions that adjoin go as one, and so do those that several threads share.
    let mut merged: Vec<Span> = Vec::new();
    for span in spans {
        let adjoins = |last: &Span| span.start < last.end || text[last.end..span.start].chars().all(is_space);
        match merged.last_mut() {
            Some(last) if adjoins(last) => *last = last.to(span),
            _ => merged.push(span),
        }
    }

    let mut edits = Vec::new();
    for span in merged {
        pay()?;
        edits.push(statements::removal(text, span));
    }
    Ok(edits)
}
