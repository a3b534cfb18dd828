//! Titles over tables that stand side by side. A row of them may hold for all, or have a part for each.

use super::Panel;
use crate::cells::Row;
use crate::dates::DateOrder;
use crate::numbers::lengths_in;
use crate::vocabulary::Role;
use chrono::Datelike;
use std::collections::BTreeSet;

/// What a row of titles says of each panel. It has a part for each if they all start alike, as `Line: P-1` and
/// `Line: P-2` do, and not as `Line: P-1` and `Date: 2019-05-31`.
pub fn parts<'r>(row: Row<'r>, panels: &[Panel]) -> Option<Vec<Row<'r>>> {
    let own_part = |panel: &Panel| row.within(panel.span.clone()?);
    let parts: Vec<Row> = panels.iter().map(own_part).collect::<Option<_>>()?;
    let is_whole_row = parts.iter().map(|part| part.cells.len()).sum::<usize>() == row.cells.len();
    (parts.len() > 1 && is_whole_row && start_alike(&parts)).then_some(parts)
}

/// What the parts of a row call their panels, if each has words of its own that state no length.
pub fn names(parts: &[Row]) -> Option<Vec<String>> {
    let name = |part: &Row| {
        let (_, last) = part.iter().next_back()?;
        let text = last.text();
        let name = text.rsplit(':').next()?.trim();
        let is_name = !last.measure.is_quantity() && !name.is_empty() && lengths_in(name).next().is_none();
        is_name.then(|| name.to_string())
    };
    let names: Vec<String> = parts.iter().map(name).collect::<Option<_>>()?;
    names.windows(2).any(|pair| pair[0] != pair[1]).then_some(names)
}

/// Whether the first two panels have a year in common, in their headers or in this row, or have no dates at all.
pub fn share_a_year(panels: &[Panel], row: Row) -> bool {
    let years = |panel: &Panel| {
        let in_headers = panel.headings.iter().filter_map(|heading| heading.label.date);
        let of_dates = panel.headings.iter().filter(|heading| heading.label.role() == Some(Role::Date));
        let in_row = of_dates.filter_map(|heading| row.get(heading.index)?.label().date);
        let days = in_headers.chain(in_row).filter_map(|date| date.under(Some(DateOrder::Dmy)));
        days.map(|day| day.year()).collect::<BTreeSet<i32>>()
    };
    let [first, second, ..] = panels else { return false };
    years(first) == years(second) || !years(first).is_disjoint(&years(second))
}

/// Two keys are alike if they are the same. Two texts are if they say the same kind of thing.
fn start_alike(parts: &[Row]) -> bool {
    let opening = |part: &Row| {
        let (_, first) = part.iter().next()?;
        let text = first.text().to_lowercase();
        let key = text.split_once(':').map(|(key, _)| key).or((part.cells.len() > 1).then_some(&text));
        let label = first.label();
        let kind = (label.role(), label.rank(), label.date.is_some());
        Some(key.map(String::from).ok_or(kind))
    };
    parts.windows(2).all(|pair| opening(&pair[0]) == opening(&pair[1]))
}
