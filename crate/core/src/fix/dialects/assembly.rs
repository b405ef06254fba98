//! How changes are written in a `.litmus` test, be it a table or a compiler's listing.

use program::diagnostic::Span;
use program::language::{Fence, Model};
use program::syntax::ast::{File, Item, Op};

use crate::fix::change::Alteration;
use crate::fix::edit::{Edit, blanked, is_space, line_at, line_break, margin, without_lines};
use crate::fix::table::{Table, is_heading};

use super::mnemonics;
use super::spelling::{Kind, Mark, Spelling, Unit};

pub struct Assembly<'t> {
    pub text: &'t str,
    /// The architecture's own model, whichever the test is fixed for.
    pub architecture: Model,
    pub is_table: bool,
}

/// `None` for a listing.
pub fn table<'t>(text: &'t str, file: &File) -> Option<Table<'t>> {
    let heading = Some(file.threads.first()?.span).filter(|&name| is_heading(text, name))?;
    let items = file.threads.iter().flat_map(|thread| &thread.body);
    let starts = items.filter_map(|item| if let Item::Statement(it) = item { Some(it.span.start) } else { None });
    Some(Table::new(text, file.threads.len(), starts.chain([heading.start]).collect()))
}

impl Assembly<'_> {
    /// The mnemonic, and all that follows it.
    fn parts(&self, instruction: Span) -> (&str, &str) {
        let text = &self.text[instruction.start..instruction.end];
        text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric() && c != '.').unwrap_or(text.len()))
    }

    /// herd7 reads RISC-V in lower case only.
    fn cased(&self, text: String, like: &str) -> String {
        let is_upper = self.architecture != Model::Riscv && like.starts_with(|c: char| c.is_ascii_uppercase());
        if is_upper { text.to_ascii_uppercase() } else { text }
    }

    fn in_table(&self, block: &[Unit], index: usize, column: usize, fence: &str) -> Vec<Alteration> {
        let below =
            |unit: &Unit| vec![Alteration::Row { beside: unit.span, column, is_below: true, cell: fence.into() }];
        let shares_cell = |&label: &usize| {
            let between = block.get(label + 1).and_then(|next| self.text.get(block[label].span.end..next.span.start));
            matches!(block[label].kind, Kind::Label) && between.is_some_and(|it| !it.contains(['|', ';']))
        };
        let Some(first_label) = (0..index).rev().take_while(shares_cell).last() else {
            return below(&block[index - 1]);
        };
        if matches!(block[index].kind, Kind::Other) {
            return below(&block[index]);
        }
        // The labels move up, to the fence's row.
        let labels = Span::new(block[first_label].span.start, block[index].span.start);
        let cell = format!("{}{fence}", &self.text[labels.start..labels.end]);
        vec![Alteration::Row { beside: labels, column, is_below: false, cell }, Alteration::Edit(Edit::new(labels, ""))]
    }

    /// A line break, and what brings the next line as far as the instruction.
    fn new_line(&self, instruction: Span) -> String {
        let before = &self.text[line_at(self.text, instruction.start).start..instruction.start];
        let margin = margin(before);
        format!("{}{margin}{}", line_break(self.text, instruction.end), blanked(&before[margin.len()..]))
    }

    fn in_listing(&self, previous: &Unit, next: Span, fence: &str) -> Edit {
        let end = line_at(self.text, previous.span.end).end;
        let rest = &self.text[previous.span.end..end];
        if matches!(previous.kind, Kind::Label) {
            return Edit::insertion(next.start, format!("{fence}{}", self.new_line(next)));
        }
        let has_more = (previous.span.end..end).contains(&next.start) || rest.contains("/*") || rest.contains("(*");
        Edit::insertion(if has_more { previous.span.end } else { end }, self.new_line(previous.span) + fence)
    }
}

impl Spelling for Assembly<'_> {
    fn fence(&self, fence: Fence, near: Span) -> Option<String> {
        let (name, operands) = mnemonics::fence(self.architecture, fence, self.is_table)?;
        let (like, rest) = self.parts(near);
        let gap = &rest[..rest.len() - rest.trim_start_matches(is_space).len()];
        let gap = match gap {
            _ if operands.is_empty() => String::new(),
            "\t" => gap.into(),
            "" | " " => " ".into(),
            _ => " ".repeat((like.len() + gap.len()).saturating_sub(name.len()).max(1)),
        };
        Some(self.cased(format!("{name}{gap}{operands}"), like))
    }

    fn insertion(&self, block: &[Unit], index: usize, column: usize, fence: &str) -> Option<Vec<Alteration>> {
        let (previous, next) = (block.get(index.checked_sub(1)?)?, block.get(index)?);
        Some(match self.is_table {
            true => self.in_table(block, index, column, fence),
            false => vec![Alteration::Edit(self.in_listing(previous, next.span, fence))],
        })
    }

    fn removal(&self, span: Span) -> Edit {
        let line = line_at(self.text, span.start);
        let (before, after) = (&self.text[line.start..span.start], self.text.get(span.end..line.end));
        let is_alone = margin(before) == before && after.is_some_and(|after| after.chars().all(is_space));
        if is_alone && !self.is_table { without_lines(self.text, span) } else { Edit::new(span, "") }
    }

    fn marked(&self, span: Span, _: &Op, marks: [Mark; 2]) -> Option<Edit> {
        let (written, operands) = self.parts(span);
        let name = written.to_ascii_lowercase();
        let new = match self.architecture {
            Model::Armv8 => {
                let address = operands.split_once('[').and_then(|parts| parts.1.strip_suffix(']'));
                mnemonics::aarch64(&name, address.is_some_and(|it| !it.contains(',')), marks)?
            }
            Model::Riscv => mnemonics::riscv(&name, self.is_table, marks),
            _ => return None,
        };
        // Operands that stand in a column of their own stay there.
        let spaces = operands.len() - operands.trim_start_matches(' ').len();
        let room = if spaces > 1 { spaces } else { 0 };
        let padding = " ".repeat((written.len() + room).saturating_sub(new.len()).clamp(room.min(1), 2 * room));
        Some(Edit::new(Span::new(span.start, span.start + written.len() + room), self.cased(new, written) + &padding))
    }
}
