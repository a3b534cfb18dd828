//! Tables whose places stand across the top.

use super::numeric;
use crate::DateOrder;
use crate::cells::Value;
use crate::dates::SAME_CAMPAIGN;
use crate::label::{Label, Position};
use crate::layout::Layout;
use crate::layout::table::{Column, Table};
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;

/// Such as "Tube 14", "Course 2" or "El. 21 m".
pub fn is_own_place(column: &Column) -> bool {
    let numbers_a_place =
        column.parts.iter().any(|part| part.contains(|c: char| c.is_ascii_digit()) && Label::of(part).date.is_none());
    numbers_a_place && VOCABULARY.own_places.any_of(&header_words(&column.text))
}

fn are_months_apart(table: &Table, dates: &Column) -> bool {
    let day = |value: &Value| value.date(table.sheet.epoch_1904)?.under(Some(DateOrder::Dmy));
    let mut days: Vec<i32> = table.cells(dates.index).filter_map(day).map(|date| date.to_epoch_days()).collect();
    days.sort_unstable();
    days.len() >= 3 && days.windows(2).all(|pair| f64::from(pair[1] - pair[0]) > SAME_CAMPAIGN)
}

/// Each row is months from the next and has a name of its own, so those are the names of the campaigns.
pub fn has_row_for_each_campaign(table: &Table) -> bool {
    let Some(dates) = table.columns.iter().find(|column| column.profile.holds_dates()) else { return false };
    let is_name =
        |column: &&Column| column.role().is_some_and(Role::names_a_place) && !column.profile.is_mostly_numbers();
    let mut names = table.columns.iter().filter(is_name).peekable();
    let has_points =
        table.columns.iter().any(|c| c.label.position == Some(Position::Certain) || c.role() == Some(Role::Thickness));
    are_months_apart(table, dates)
        && names.peek().is_some()
        && names.all(|column| column.profile.is_unique_to_rows())
        && !has_points
}

/// With a row for each survey and nothing to name a place, each column of numbers is one.
pub fn locations_across<'t>(table: &'t Table, layout: &mut Layout) -> Option<Vec<&'t Column>> {
    let dates =
        table.columns.iter().find(|c| matches!(c.role(), Some(Role::Date | Role::Age)) || c.profile.holds_dates())?;
    let has_row_for_each_survey = 3 * dates.profile.distinct >= 2 * dates.profile.filled;
    let could_name = |column: &Column| column.role().is_none_or(Role::names_a_place) && column.index != dates.index;
    let across = numeric(table, |c| {
        could_name(c) && c.label.date.is_none() && !c.text.is_empty() && c.profile.is_mostly_numbers()
    });
    if across.len() < 2 || !has_row_for_each_survey || !table.with_role(Role::Loss).is_empty() {
        return None;
    }
    let is_label =
        |column: &&Column| could_name(column) && !column.profile.is_mostly_numbers() && column.profile.distinct > 1;
    let labels: Vec<&Column> =
        table.columns.iter().filter(is_label).filter(|column| column.index < across[0].index).collect();
    if labels.iter().any(|column| !column.profile.is_unique_to_rows()) && !are_months_apart(table, dates) {
        return None;
    }
    layout.excused.extend(labels.iter().map(|column| (column.index, "the names of the surveys")));
    Some(across)
}
