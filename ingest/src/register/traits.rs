//! Registers that list kinds of pipe, by size, schedule or class, and no places.

use crate::cells::Row;
use crate::layout::Layout;
use crate::numbers::{INCH, Measure};
use crate::pending::{Entry, Pending, Trait};
use crate::readings::Reading;
use crate::scale::tidied;
use crate::spelling::key;
use crate::words::words;
use std::ops::RangeInclusive;

/// What a row says of its place in the columns that no role has taken.
pub fn of_row(row: Row, layout: &Layout) -> Vec<Trait> {
    let own = layout.headers.iter().filter(|(column, header)| !header.is_empty() && layout.traits.contains(column));
    let of_column = |(column, header): &(u32, String)| {
        let text = row.get(*column)?.text().replace(['"', '″'], "");
        Some(Trait { header: words(header).concat(), key: key(&text, false), sizes: sizes(&text) })
    };
    own.filter_map(of_column).collect()
}

/// `1-1/2` is one size, and `6-18` and `1/2 to 1` are ranges.
fn sizes(text: &str) -> Option<RangeInclusive<f64>> {
    let size = |text: &str| match Measure::of(text.trim()) {
        Measure::Number(number) => Some(number),
        fraction if text.contains('/') => fraction.length(INCH).map(|length| tidied(length / INCH)),
        _ => None,
    };
    let ends = [" to ", " through ", "–", "-"].into_iter().find_map(|sign| text.split_once(sign));
    let range = ends.and_then(|(least, greatest)| Some(size(least)?..=size(greatest)?));
    range.filter(|range| !range.is_empty()).or_else(|| size(text).map(|size| size..=size))
}

impl Trait {
    fn takes_in(&self, own: &Self) -> bool {
        let both = self.sizes.as_ref().zip(own.sizes.as_ref());
        self.key == own.key
            || both.is_some_and(|(listed, own)| listed.contains(own.start()) && listed.contains(own.end()))
    }
}

impl Pending {
    /// The entries that name no place, and agree with a reading's row under every header that the two share.
    pub(super) fn entries_by_traits(&self, reading: &Reading, entries: &[Entry]) -> Vec<usize> {
        let after = self.traits.partition_point(|run| run.0 <= (reading.sheet, reading.row));
        let Some((_, own)) = self.traits[..after].last().filter(|run| run.0.0 == reading.sheet) else {
            return Vec::new();
        };
        let agrees = |&at: &usize| {
            let same_header =
                |listed: &Trait| own.iter().find(|own| own.header == listed.header).map(|own| listed.takes_in(own));
            entries[at].traits.iter().filter_map(same_header).reduce(|a, b| a && b) == Some(true)
        };
        (0..entries.len()).filter(|&at| !entries[at].traits.is_empty()).filter(agrees).collect()
    }
}
