//! An unquoted decimal comma makes two whole numbers of one, and its row a cell too long.

use super::table::{Column, Table};
use crate::Error;
use crate::cells::Row;
use crate::vocabulary::Role;

pub fn refuse_split_numbers(table: &Table, readings: &[&Column]) -> Result<(), Error> {
    let Some(width) = table.block.headings.last().map(|last| last.index + 1) else { return Ok(()) };
    if !table.sheet.comma_separated || table.columns.last().is_none_or(|last| last.index < width) {
        return Ok(());
    }
    let design_data = table.columns.iter().filter(|column| column.role().is_some_and(Role::is_design_data));
    let walls: Vec<u32> = readings.iter().copied().chain(design_data).map(|column| column.index).collect();
    let is_split = |row: &Row| {
        let is_whole =
            |column| row.get(column).is_some_and(|value| value.text().bytes().all(|byte| byte.is_ascii_digit()));
        row.id(width).is_some() && walls.iter().any(|&column| is_whole(column) && is_whole(column + 1))
    };
    let Some(row) = table.all_rows().find(is_split) else { return Ok(()) };
    let problem = "this row has more cells than the header, as if a decimal comma had split a number";
    let mend = "put such numbers in quotes, or save the file with semicolons between the cells";
    Err(Error::new(table.sheet.place_of(row.index(), width), problem, mend))
}
