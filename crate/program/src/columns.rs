//! How herd7 spells a state that shows arrays: a whole one as `x={1,2};` among the locations, and single cells last.

use crate::syntax::ast::{File, split_cell_name};

use super::{Holder, Observed};

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// Indices into `Program::observed`.
    pub values: Vec<usize>,
    pub is_array: bool,
}

/// Empty if each shown name is a column of its own.
pub fn of(file: &File, shown: &[Observed]) -> Vec<Column> {
    let mut columns = Vec::new();
    if file.whole_arrays.is_empty() {
        return columns;
    }
    let alone = |index: usize| Column { name: shown[index].name.clone(), values: vec![index], is_array: false };
    let mut single_cells = Vec::new();
    for (index, observed) in shown.iter().enumerate() {
        let Some((array, cell)) = split_cell_name(&observed.name) else {
            columns.push(alone(index));
            continue;
        };
        let whole = file.whole_arrays.iter().find(|whole| whole.name == array);
        single_cells.extend(whole.is_none_or(|whole| whole.also_alone.contains(&cell)).then(|| alone(index)));
        match columns.last_mut() {
            _ if whole.is_none() => {}
            Some(column) if cell > 0 => column.values.push(index),
            _ => columns.push(Column { name: array.into(), values: vec![index], is_array: true }),
        }
    }
    let registers = shown.iter().filter(|it| matches!(it.holder, Holder::Register(_))).count();
    columns[registers..].sort_by(|a, b| a.name.trim_matches(['[', ']']).cmp(b.name.trim_matches(['[', ']'])));
    columns.extend(single_cells);
    columns
}
