//! Writes a mapping's decisions onto the columns, so that detection goes on from there.

use super::table::{Column, Table};
use super::{Layout, When};
use crate::Error;
use crate::cells::column_index;
use crate::context::{Context, FoundDate, Stated};
use crate::dates;
use crate::label::Label;
use crate::mapping::{Columns, same_header, split_date};
use crate::numbers::Measure;
use crate::vocabulary::{Meaning, Role};

/// Above that of any header.
const MAPPED_RANK: u8 = 9;

pub fn apply(table: &mut Table, context: &mut Context) -> Result<(), Error> {
    let mapping = table.given.mapping;
    let roles = [
        (Role::Other, "ignore", &mapping.ignore),
        (Role::Component, "component", &mapping.component),
        (Role::Location, "location", &mapping.location),
        (Role::Point, "point", &mapping.point),
        (Role::Date, "date", &mapping.date),
        (Role::Age, "age", &mapping.age),
        (Role::Nominal, "nominal", &mapping.nominal),
        (Role::Minimum, "minimum", &mapping.minimum),
        (Role::Allowance, "allowance", &mapping.allowance),
        (Role::InService, "in_service", &mapping.in_service),
        (Role::Event, "event", &mapping.event),
        (Role::Depth, "depth", &mapping.depth),
        (Role::Loss, "loss", &mapping.loss),
        (Role::Thickness, "thickness", &mapping.thickness),
    ];
    for (role, key, entries) in roles {
        entries.iter().try_for_each(|entries| assign(table, context, role, key, entries))?;
    }
    Ok(())
}

/// Whether the mapping's minimum is a value, and no column.
pub fn gives_minimum_outright(table: &Table, context: &Context) -> bool {
    let is_given = table.given.mapping.minimum.as_ref().is_some_and(|entries| !entries.0.is_empty());
    let has_column = table.with_role(Role::Minimum).iter().any(|column| column.is_mapped);
    is_given && table.mapped.contains(&Role::Minimum) && !has_column && context.minimum.is_some()
}

/// A mapping may name a column of dates for readings that all have dates of their own.
pub fn tell_of_unused(table: &Table, layout: &mut Layout) {
    let is_unused = |column: &&Column| column.is_mapped && column.profile.filled > 0 && layout.is_free(column.index);
    let notice = |column: &Column| {
        let message = format!(
            "the mapping names {} for the dates, but the readings are dated by their own headers. To overrule those, \
             give each column of readings its dates, as in --map \"thickness=D @ {}\"",
            column.title(),
            crate::cells::column_letters(column.index)
        );
        table.notice("mapping-not-used", column, message)
    };
    let dates = table.with_role(Role::Date).into_iter().filter(|_| !layout.is_register());
    let notices: Vec<_> = dates.filter(is_unused).map(notice).collect();
    layout.notices.extend(notices);
}

fn assign(table: &mut Table, context: &mut Context, role: Role, key: &str, entries: &Columns) -> Result<(), Error> {
    if role != Role::Other && !entries.only_adds() {
        table.mapped.push(role);
        for column in table.columns.iter_mut().filter(|column| column.role() == Some(role) && !column.is_mapped) {
            // A bare "minimum" that is not the limit may be the lowest reading, and is left to its values.
            let is_open = role == Role::Minimum && column.label.rank() == 0;
            column.heading.label.meaning = (!is_open).then_some(Meaning { role: Role::Derived, rank: 0, whole: true });
        }
    }
    for entry in &entries.0 {
        let is_for_any_sheet = (entry.starts_with('+') || role == Role::Other) && !table.given.is_only_table;
        let entry = entry.trim_start_matches('+');
        let is_dated = matches!(role, Role::Thickness | Role::Loss) && find(table, entry).is_none();
        let (name, date) = if is_dated { split_date(entry) } else { (entry, None) };
        let Some(found) = find_all(table, name) else {
            if give_outright(context, role, name).is_none() && !is_for_any_sheet {
                return Err(unknown(table, key, name));
            }
            continue;
        };
        let when = date.map(|date| when(table, date).ok_or_else(|| unknown(table, key, date))).transpose()?;
        for at in found {
            let column = &mut table.columns[at];
            column.heading.label.meaning = Some(Meaning { role, rank: MAPPED_RANK, whole: true });
            column.is_mapped = true;
            table.mapped_dates.extend(when.clone().map(|when| (column.index, when)));
        }
    }
    Ok(())
}

fn when(table: &Table, date: &str) -> Option<When> {
    let outright = dates::parse(date).map(When::Date).or_else(|| Label::of(date).age.map(When::Age));
    outright.or_else(|| find(table, date).map(|at| When::Column(table.columns[at].index)))
}

fn unknown(table: &Table, key: &str, name: &str) -> Error {
    let problem = format!("the mapping gives \"{name}\" for {key}, and the columns are {}", table.headers());
    let mend = "give a header or a letter from that list, or a date such as 2019-05-31. To keep a mapping to one \
                sheet, put the sheet's name before it, as in --map UT:thickness=D";
    Error::new(table.sheet.place(), problem, mend)
}

/// One column, or those of a range such as `B:G`.
fn find_all(table: &Table, name: &str) -> Option<Vec<usize>> {
    if let Some(at) = find(table, name) {
        return Some(vec![at]);
    }
    let (first, last) = name.split_once(':')?;
    let end = |name: &str| find(table, name.trim()).map(|at| table.columns[at].index).or(column_index(name.trim()));
    let range = end(first)?..=end(last)?;
    let found: Vec<usize> = (0..table.columns.len()).filter(|&at| range.contains(&table.columns[at].index)).collect();
    (!found.is_empty()).then_some(found)
}

/// A column by its header, or else by its letter.
fn find(table: &Table, name: &str) -> Option<usize> {
    let position = |test: &dyn Fn(&Column) -> bool| table.columns.iter().position(test);
    let by_letter = column_index(name).and_then(|index| position(&|column| column.index == index));
    let by_header = position(&|column| same_header(name, &column.text))
        .or_else(|| position(&|column| same_header(name, column.own_text())));
    // A single capital is a letter even where a grid has the same for a header.
    if name.len() > 1 { by_header.or(by_letter) } else { by_letter.or(by_header) }
}

fn give_outright(context: &mut Context, role: Role, value: &str) -> Option<()> {
    let date = || dates::parse(value).map(FoundDate::given);
    let measure =
        Some(Measure::of(value)).filter(|measure| matches!(measure, Measure::Length(_) | Measure::Percent(_)));
    let stated = measure.map(|measure| Stated { measure, unit: None });
    match role {
        Role::Date => context.date = Some(date()?),
        Role::InService => context.in_service = Some(date()?),
        Role::Nominal => context.nominal = Some(stated?),
        Role::Minimum => context.minimum = Some(stated?),
        Role::Allowance => context.allowance = Some(stated?),
        // A name needs its `=`, or a mistyped header would pass for one.
        Role::Component => context.component = Some((value.strip_prefix('=')?.into(), u8::MAX)),
        Role::Location => context.location = Some(value.strip_prefix('=')?.into()),
        _ => return None,
    }
    Some(())
}
