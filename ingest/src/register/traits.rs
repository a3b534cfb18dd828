//! Registers that list kinds of pipe, by size, schedule or class, and no places.

use crate::cells::Row;
use crate::layout::Layout;
use crate::numbers::{INCH, Measure};
use crate::pending::{Entry, Pending, Trait};
use crate::readings::Reading;
use crate::scale::tidied;
use crate::spelling::key;
use crate::words::words;
use foldhash::HashMap;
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

/// Whether they agree under every header that they share. `None` if they share none.
fn agree(listed: &[Trait], own: &[Trait]) -> Option<bool> {
    let same_header =
        |listed: &Trait| own.iter().find(|own| own.header == listed.header).map(|own| listed.takes_in(own));
    listed.iter().filter_map(same_header).reduce(|a, b| a && b)
}

impl Pending {
    /// Whether the register lists kinds of pipe, or has several rows for one place that differ in their particulars.
    pub fn needs_traits(&self) -> bool {
        let mut seen = HashMap::default();
        let comes_again = |entry: &'_ Entry| {
            let first = seen.entry((entry.sheet, entry.component, entry.location)).or_insert(entry.particulars.clone());
            *first != entry.particulars
        };
        self.register.iter().any(|entry| !entry.traits.is_empty()) || self.register.iter().any(comes_again)
    }

    fn traits_of(&self, reading: &Reading) -> &[Trait] {
        let after = self.traits.partition_point(|run| run.0 <= (reading.sheet, reading.row));
        self.traits[..after].last().filter(|run| run.0.0 == reading.sheet).map_or(&[], |run| &run.1)
    }

    /// The entries that name no place, and agree with a reading's row.
    pub(super) fn entries_by_traits(&self, reading: &Reading, entries: &[Entry]) -> Vec<usize> {
        let own = self.traits_of(reading);
        let agrees = |&at: &usize| agree(&entries[at].traits, own) == Some(true);
        (0..entries.len()).filter(|_| !own.is_empty()).filter(agrees).collect()
    }

    /// Of several entries for its place, keeps those of the reading's size or class, if there are any.
    pub(super) fn narrow(&self, reading: &Reading, entries: &[Entry], found: &mut Vec<usize>) {
        let agrees = |at: usize| agree(&entries[at].particulars, self.traits_of(reading));
        if found.iter().any(|&at| agrees(at) == Some(true)) {
            found.retain(|&at| agrees(at) != Some(false));
        }
    }
}
