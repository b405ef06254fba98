//! How changes are written in a `.litmus` test, be it a table or a compiler's listing.

use program::diagnostic::Span;
use program::language::{Fence, Model};
use program::syntax::ast::{File, Op};

use crate::fix::change::{Alteration, Annotations, NewRow};
use crate::fix::edit::Edit;
use crate::fix::lines::{blanked, is_space, line_at, line_before, line_break, margin, prefix, without_lines};
use crate::fix::table::{Table, is_heading};

use super::mnemonics;
use super::sites::statements;
use super::spelling::{Form, Instruction, Kind, Spelling};

pub struct Assembly<'t> {
    pub text: &'t str,
    /// The architecture's own model, whichever the test is fixed for.
    pub architecture: Model,
    pub is_table: bool,
}

/// `None` for a listing.
pub fn table<'t>(text: &'t str, file: &File) -> Option<Table<'t>> {
    let first_name = file.threads.first()?.span;
    if !is_heading(text, first_name) {
        return None;
    }
    let mut starts = vec![first_name.start];
    for thread in &file.threads {
        starts.extend(statements(&thread.body).map(|statement| statement.span.start));
    }
    Some(Table::new(text, file.threads.len(), starts))
}

impl Assembly<'_> {
    /// The mnemonic, and all that follows it.
    fn split(&self, instruction: Span) -> (&str, &str) {
        let text = &self.text[instruction.start..instruction.end];
        text.split_at(prefix(text, |c| c.is_ascii_alphanumeric() || c == '.').len())
    }

    fn in_case_of(&self, like: &str, text: String) -> String {
        let is_upper = like.starts_with(|c: char| c.is_ascii_uppercase());
        if is_upper && mnemonics::has_upper_case(self.architecture) { text.to_ascii_uppercase() } else { text }
    }

    /// Whether the first is a label in the cell of the second.
    fn labels(&self, first: &Instruction, second: &Instruction) -> bool {
        let between = self.text.get(first.span.end..second.span.start);
        matches!(first.kind, Kind::Label) && between.is_some_and(|between| !between.contains(['|', ';']))
    }

    /// The span of a label leaves out its colon.
    fn whole(&self, instruction: &Instruction) -> Span {
        let Span { start, end } = instruction.span;
        let colon = if matches!(instruction.kind, Kind::Label) { self.text[end..].find(':') } else { None };
        Span::new(start, colon.map_or(end, |colon| end + colon + 1))
    }

    fn insertion_in_table(&self, block: &[Instruction], index: usize, column: usize, fence: &str) -> Vec<Alteration> {
        let row = |beside, is_below, cell| Alteration::Row(NewRow { beside, column, is_below, cell });
        let mut cell_start = index;
        while cell_start > 0 && self.labels(&block[cell_start - 1], &block[cell_start]) {
            cell_start -= 1;
        }
        if cell_start == index {
            return vec![row(self.whole(&block[index - 1]), true, fence.into())];
        }
        if matches!(block[index].kind, Kind::Other) {
            return vec![row(block[index].span, true, fence.into())];
        }
        // The labels move up, to the fence's row.
        let labels = Span::new(block[cell_start].span.start, block[index].span.start);
        let cell = format!("{}{fence}", &self.text[labels.start..labels.end]);
        vec![row(labels, false, cell), Alteration::Edit(Edit::deletion(labels))]
    }

    fn insertion_in_listing(&self, previous: &Instruction, next: Span, fence: &str) -> Edit {
        if matches!(previous.kind, Kind::Label) {
            return Edit::insertion(next.start, format!("{fence}{}", self.new_line(next)));
        }
        let line_end = line_at(self.text, previous.span.end).end;
        let rest = &self.text[previous.span.end..line_end];
        let shares_line = (previous.span.end..line_end).contains(&next.start);
        let opens_comment = rest.contains("/*") || rest.contains("(*");
        let at = if shares_line || opens_comment { previous.span.end } else { line_end };
        Edit::insertion(at, self.new_line(previous.span) + fence)
    }

    /// A line break, and what brings the next line as far as the instruction.
    fn new_line(&self, instruction: Span) -> String {
        let before = line_before(self.text, instruction.start);
        let margin = margin(before);
        format!("{}{margin}{}", line_break(self.text, instruction.end), blanked(&before[margin.len()..]))
    }
}

impl Spelling for Assembly<'_> {
    fn fence(&self, fence: Fence, near: Span) -> Option<String> {
        let (name, operands) = mnemonics::fence(self.architecture, fence, self.is_table)?;
        let (near_name, near_operands) = self.split(near);
        let blanks = match prefix(near_operands, is_space) {
            _ if operands.is_empty() => String::new(),
            "\t" => "\t".into(),
            "" | " " => " ".into(),
            blanks => {
                let operand_column = near_name.len() + blanks.len();
                " ".repeat(operand_column.saturating_sub(name.len()).max(1))
            }
        };
        Some(self.in_case_of(near_name, format!("{name}{blanks}{operands}")))
    }

    fn insertion(&self, block: &[Instruction], index: usize, column: usize, fence: &str) -> Option<Vec<Alteration>> {
        let previous = block[..index].last()?;
        let next = block.get(index)?;
        if self.is_table {
            Some(self.insertion_in_table(block, index, column, fence))
        } else {
            Some(vec![Alteration::Edit(self.insertion_in_listing(previous, next.span, fence))])
        }
    }

    fn removal(&self, span: Span) -> Edit {
        let before = line_before(self.text, span.start);
        let after = self.text.get(span.end..line_at(self.text, span.start).end);
        let has_line_to_itself = margin(before) == before && after.is_some_and(|after| after.chars().all(is_space));
        if has_line_to_itself && !self.is_table { without_lines(self.text, span) } else { Edit::deletion(span) }
    }

    fn annotated(&self, span: Span, _: &Op, forms: Annotations<Form>) -> Option<Edit> {
        let (old_name, operands) = self.split(span);
        let lower_case = old_name.to_ascii_lowercase();
        let name = mnemonics::annotated(self.architecture, &lower_case, operands, forms, self.is_table)?;
        let mut written = self.in_case_of(old_name, name);
        let mut replaced = old_name.len();
        // Operands that stand in a column of their own stay there.
        let spaces = prefix(operands, |c| c == ' ').len();
        if spaces > 1 {
            replaced += spaces;
            written += &" ".repeat(replaced.saturating_sub(written.len()).clamp(1, 2 * spaces));
        }
        Some(Edit::new(Span::new(span.start, span.start + replaced), written))
    }
}
