//! Exports with one column of values, and another that says in each row what the value is.

use crate::cells::{Row, Sheet};
use crate::header::Block;
use crate::numbers::Measure;
use crate::vocabulary::Role;
use foldhash::{HashMap, HashSet};

/// The column is sought in this many rows.
const SEARCHED_ROWS: usize = 300;

/// The column whose cells read as headers do: a measured thickness in some rows, and in others something else.
pub fn find(sheet: &Sheet, block: &Block) -> Option<u32> {
    let is_open = |index: u32| {
        let heading = block.headings.iter().find(|heading| heading.index == index);
        heading.is_some_and(|heading| {
            heading
                .label
                .role()
                .is_none_or(|role| role != Role::Remark && (!role.names_a_place() || heading.label.rank() == 1))
        })
    };
    let mut values: HashMap<u32, HashSet<u32>> = HashMap::default();
    let has_number = |row: &Row| row.iter().any(|(_, value)| value.measure.is_quantity());
    for row in sheet.rows(block.rows.clone()).take(SEARCHED_ROWS).filter(has_number) {
        for cell in row.cells.iter().filter(|cell| sheet.value(cell.value).measure == Measure::Nothing) {
            values.entry(cell.column).or_default().insert(cell.value);
        }
    }
    let tells_kinds = |ids: &HashSet<u32>| {
        let has = |test: fn(Role) -> bool| {
            let mut labels = ids.iter().map(|&id| sheet.value(id).label());
            labels.any(|label| {
                label
                    .role()
                    .is_some_and(|role| test(role) && (label.speaks_of_wall || label.is_whole() || role == Role::Other))
            })
        };
        let are_tags = ids.iter().all(|&id| place_in_tag(&sheet.value(id).text()).is_some());
        let are_quantities =
            ids.iter().all(|&id| sheet.value(id).label().role().is_some_and(|role| !role.names_a_place()));
        has(|role| role == Role::Thickness)
            && (has(Role::is_design_data) || ((are_tags || are_quantities) && has(Role::is_needless)))
    };
    values.into_iter().filter(|(index, ids)| is_open(*index) && tells_kinds(ids)).map(|found| found.0).min()
}

/// The steps of a tag before its last.
pub fn place_in_tag(tag: &str) -> Option<&str> {
    tag.rsplit_once('.')
        .filter(|(place, kind)| !place.is_empty() && kind.starts_with(char::is_alphabetic) && !kind.contains(' '))
        .map(|split| split.0)
}

/// What a row's value is. One that is not understood is taken for a reading, which is the more cautious.
pub fn of_row(row: Row, column: Option<u32>) -> Role {
    match column.and_then(|column| row.get(column)?.label().role()) {
        Some(role) if role.is_design_data() || role.is_needless() || matches!(role, Role::Loss | Role::Depth) => role,
        _ => Role::Thickness,
    }
}
