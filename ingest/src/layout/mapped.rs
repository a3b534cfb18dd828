//! Writes a mapping's decisions onto the columns, so that detection goes on from there.

use super::{Table, When};
use crate::Error;
use crate::cells::column_index;
use crate::context::{Context, FoundDate};
use crate::dates;
use crate::header::Column;
use crate::label::Label;
use crate::mapping::{Mapping, same_header, split_date};
use crate::numbers::Measure;
use crate::vocabulary::{Meaning, Role};

pub fn apply(table: &mut Table, mapping: &Mapping, context: &mut Context) -> Result<(), Error> {
    let roles = [
        (Role::Other, "ignore", &mapping.ignore),
        (Role::Component, "component", &mapping.component),
        (Role::Location, "location", &mapping.location),
        (Role::Point, "point", &mapping.point),
        (Role::Date, "date", &mapping.date),
        (Role::Age, "age", &mapping.age),
        (Role::Nominal, "nominal", &mapping.nominal),
        (Role::Minimum, "minimum", &mapping.minimum),
        (Role::InService, "in_service", &mapping.in_service),
        (Role::Event, "event", &mapping.event),
        (Role::Loss, "loss", &mapping.loss),
        (Role::Thickness, "thickness", &mapping.thickness),
    ];
    for (role, key, entries) in
        roles.into_iter().filter_map(|(role, key, entries)| Some((role, key, &entries.as_ref()?.0)))
    {
        table.mapped.push(role);
        for column in table.columns.iter_mut().filter(|column| column.label.role() == Some(role)) {
            column.label.meaning = Some(Meaning { role: Role::Other, rank: 0, whole: true });
        }
        for entry in entries {
            let (name, date) =
                if matches!(role, Role::Thickness | Role::Loss) { split_date(entry) } else { (&entry[..], None) };
            let Some(at) = find(table, name) else {
                give_outright(context, role, name).ok_or_else(|| unknown(table, key, name))?;
                continue;
            };
            table.columns[at].label.meaning = Some(Meaning { role, rank: 9, whole: true });
            if let Some(date) = date {
                let outright = || dates::parse(date).map(When::Date).or_else(|| Label::of(date).age.map(When::Age));
                let when = outright().or_else(|| find(table, date).map(|at| When::Column(table.columns[at].index)));
                table.mapped_dates.push((table.columns[at].index, when.ok_or_else(|| unknown(table, key, date))?));
            }
        }
    }
    Ok(())
}

fn unknown(table: &Table, key: &str, name: &str) -> Error {
    let problem = format!("the mapping gives \"{name}\" for {key}, and the columns are {}", table.headers());
    Error::new(
        table.sheet.place(),
        problem,
        "give a header or a letter from that list; limit a mapping with `file` and `sheet`",
    )
}

/// A column by its header, or else by its letter, even if it has no header.
fn find(table: &mut Table, name: &str) -> Option<usize> {
    let is_letter = |index: &u32| {
        table.rows().any(|row| row.id(*index).is_some()) || table.columns.iter().any(|c| c.index == *index)
    };
    let by_letter = column_index(name).filter(is_letter);
    let by_header =
        table.columns.iter().position(|column| same_header(name, &column.text) || same_header(name, &column.own_text));
    // A single capital is a letter even where a grid has the same for a header.
    if by_header.is_some() && (by_letter.is_none() || name.len() > 1) {
        return by_header;
    }
    let index = by_letter?;
    let at = table.columns.partition_point(|column| column.index < index);
    if table.columns.get(at).is_none_or(|column| column.index != index) {
        table.columns.insert(at, Column { index, text: String::new(), own_text: name.into(), label: Label::default() });
    }
    Some(at)
}

fn give_outright(context: &mut Context, role: Role, value: &str) -> Option<()> {
    let date = || dates::parse(value).map(FoundDate::given);
    let length =
        || Some((Measure::of(value), None)).filter(|found| matches!(found.0, Measure::Length(_) | Measure::Percent(_)));
    match role {
        Role::Date => context.date = Some(date()?),
        Role::InService => context.in_service = Some(date()?),
        Role::Nominal => context.nominal = Some(length()?),
        Role::Minimum => context.minimum = Some(length()?),
        // A name needs its `=`, or a mistyped header would pass for one.
        Role::Component => context.component = Some((value.strip_prefix('=')?.into(), u8::MAX)),
        Role::Location => context.location = Some(value.strip_prefix('=')?.into()),
        _ => return None,
    }
    Some(())
}
