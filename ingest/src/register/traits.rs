//! Registers that list kinds of pipe, by size, schedule or class, and no places.

use crate::cells::Row;
use crate::layout::Layout;
use crate::pending::{Entry, Pending, Trait};
use crate::readings::Reading;
use crate::spelling::key;
use crate::words::words;

/// What a row says of its place in the columns that no role has taken.
pub fn of_row(row: Row, layout: &Layout) -> Vec<Trait> {
    let own = layout.headers.iter().filter(|(column, header)| !header.is_empty() && layout.traits.contains(column));
    let value = |column: u32| Some(key(row.get(column)?.text().trim_end_matches(['"', '″']), false));
    own.filter_map(|(column, header)| Some((words(header).concat(), value(*column)?))).collect()
}

impl Pending {
    /// The entries that name no place, and agree with a reading's row under every header that the two share.
    pub(super) fn entries_by_traits(&self, reading: &Reading, entries: &[Entry]) -> Vec<usize> {
        let after = self.traits.partition_point(|run| run.0 <= (reading.sheet, reading.row));
        let Some((_, own)) = self.traits[..after].last().filter(|run| run.0.0 == reading.sheet) else {
            return Vec::new();
        };
        let agrees = |&at: &usize| {
            let same_header = |listed: &Trait| own.iter().find(|own| own.0 == listed.0).map(|own| own.1 == listed.1);
            entries[at].traits.iter().filter_map(same_header).reduce(|a, b| a && b) == Some(true)
        };
        (0..entries.len()).filter(|&at| !entries[at].traits.is_empty()).filter(agrees).collect()
    }
}
