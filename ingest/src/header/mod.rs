//! Step 2, header: finds each table on a sheet, and puts one label on each of its columns.
//!
//! A header is known by its words where it has any of the trade, and otherwise by the numbers that stand under it.

mod headings;
pub mod panel_titles;
mod panels;
mod rows;

pub use headings::Heading;
pub use panels::{Panel, panels};
pub use rows::is_title;

use crate::cells::Sheet;
use std::ops::Range;

/// The first header is sought in this many filled rows.
const SEARCHED_ROWS: usize = 200;
const MOST_HEADER_ROWS: usize = 4;

/// One table. The ranges count filled rows.
#[derive(Debug, Clone)]
pub struct Block {
    /// Empty for a table that starts with its readings.
    pub header: Range<usize>,
    pub rows: Range<usize>,
    pub headings: Vec<Heading>,
}

impl Block {
    fn new(sheet: &Sheet, header: Range<usize>) -> Self {
        Self { headings: headings::of(sheet, header.clone()), rows: header.end..sheet.len(), header }
    }

    /// The index of the row that messages about a column point at.
    pub fn header_row(&self, sheet: &Sheet) -> u32 {
        sheet.row(self.header.end.saturating_sub(1).max(self.header.start)).index()
    }
}

/// Every table on the sheet; or, where a mapping has found the header, the one under that filled row.
pub fn blocks(sheet: &Sheet, given: Option<usize>) -> Vec<Block> {
    let mut blocks = Vec::<Block>::new();
    let mut at = given.unwrap_or(0);
    // Once the present table has shown a number, a further header needs plainer signs.
    let mut in_readings = false;
    while at < sheet.len() && (at < SEARCHED_ROWS || given.is_some() || !blocks.is_empty()) {
        let row = sheet.row(at);
        let starts_table = match blocks.last() {
            None if given.is_some() => true,
            Some(last) if rows::repeats(sheet, last, row) => true,
            _ if given.is_some() => false,
            Some(last) if !in_readings && rows::fits_under(sheet, last, at) => false,
            _ if in_readings => rows::starts_another_table(sheet, at),
            _ => rows::starts_table(sheet, at),
        };
        if !starts_table {
            in_readings = in_readings || (!blocks.is_empty() && rows::holds_data(row));
            at += 1;
            continue;
        }
        let header = extent(sheet, at, blocks.last());
        if let Some(last) = blocks.last_mut() {
            let titles = (last.rows.start..header.start).rev().take_while(|&above| is_title(sheet.row(above))).count();
            last.rows.end = (header.start - titles).max(last.rows.start);
        }
        at = header.end;
        in_readings = false;
        blocks.push(Block::new(sheet, header));
    }
    blocks
}

/// The table of a sheet on which no header was found, for a mapping that names columns by their letters.
pub fn unheaded(sheet: &Sheet) -> Option<Block> {
    let first = (0..sheet.len()).find(|&at| sheet.row(at).cells.len() > 1).or((sheet.len() > 0).then_some(0))?;
    let header_rows = usize::from(!rows::has_measurement(sheet.row(first)) && first + 1 < sheet.len());
    Some(Block::new(sheet, first..first + header_rows))
}

/// The rows of the header that has been found at `at`, with its groups and design data above, and its sub-headings below.
fn extent(sheet: &Sheet, at: usize, before: Option<&Block>) -> Range<usize> {
    let row = sheet.row(at);
    let further = (at + 1..sheet.len()).take(MOST_HEADER_ROWS - 1);
    let below = further.take_while(|&next| rows::continues(sheet, at..next, sheet.row(next))).count();
    let floor = before.map_or(0, |before| before.header.start);
    let is_attached = |above: &usize| sheet.row(*above).index() + 1 == sheet.row(above + 1).index();
    let mut rows_above = (floor..at).rev().take_while(is_attached).map(|above| sheet.row(above));
    let of_design = rows_above.clone().take_while(|&above| rows::is_design_of_columns(above, row)).count();
    let has_groups = rows_above.nth(of_design).is_some_and(|above| rows::groups_columns(above, row));
    let above = of_design + usize::from(has_groups);
    at - above..at + 1 + below
}
