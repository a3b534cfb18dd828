//! Finds the columns that name the component, the location and the point.

use super::{Layout, Refusal, Table, When};
use crate::context::Context;
use crate::header::Column;
use crate::vocabulary::Role;
use foldhash::{HashMap, HashSet};

pub fn find(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Refusal> {
    let is_reading = |index: u32| {
        layout.readings.iter().any(|reading| reading.column == index || reading.when == When::Column(index))
    };
    let filled = |role| -> Vec<&Column> {
        let usable =
            |column: &&Column| table.is_filled(column) && !is_reading(column.index) && !holds_units(table, column);
        table.with_role(role).into_iter().filter(usable).collect()
    };
    let indices = |columns: &[&Column]| columns.iter().map(|column| column.index).collect::<Vec<u32>>();
    let (mut components, mut locations, mut points) =
        (filled(Role::Component), filled(Role::Location), filled(Role::Point));
    // "Point" names the location unless something more than a description does.
    if locations.first().is_none_or(|first| first.label.rank() == 1 && distinct(table, first.index) <= 1)
        && !points.is_empty()
    {
        locations.insert(0, points.remove(0));
    }
    let date: Vec<u32> = layout
        .readings
        .iter()
        .take(1)
        .filter_map(|r| if let When::Column(date) = r.when { Some(date) } else { None })
        .chain(layout.age.map(|age| age.0))
        .collect();
    let across = layout.readings[0].location.is_some();
    let mut location = indices(
        &locations[..if table.mapped.contains(&Role::Location) { locations.len() } else { locations.len().min(1) }],
    );
    if location.is_empty() && !across && !table.mapped.contains(&Role::Location) {
        let unnamed = unnamed_column(table, layout.readings[0].column, &is_reading);
        let stand_in =
            unnamed.or_else(|| components.iter().map(|c| c.index).max_by_key(|&index| distinct(table, index)));
        components.retain(|column| Some(column.index) != stand_in);
        location.extend(stand_in);
        let key = [&indices(&components)[..], &location, &date].concat();
        let is_one_place = !date.is_empty() || context.location.is_some();
        if (unnamed.is_none() && repeats(table, &key, layout) && context.location.is_none())
            || (location.is_empty() && !is_one_place)
        {
            let error = table.missing("locations", "location", "location");
            return Err(if date.is_empty() { Refusal::NoReadings(error) } else { Refusal::Unclear(error) });
        }
    }

    let mut component = indices(
        &components[..if table.mapped.contains(&Role::Component) { components.len() } else { components.len().min(1) }],
    );
    // One name under two parents is two places.
    for other in components.iter().skip(component.len()) {
        let key = [&component[..], &location, if other.label.rank() > 2 { &[] } else { &date }].concat();
        if tells_apart(table, &key, other.index) {
            component.push(other.index);
        }
    }
    layout.point = points.first().map(|column| column.index);
    for other in locations.iter().skip(location.len()) {
        let key = [&component[..], &location, &date, layout.point.as_slice()].concat();
        let is_parent = component.is_empty() && !table.mapped.contains(&Role::Component) && other.label.rank() == 3;
        if tells_apart(table, &key, other.index) {
            match other.label.rank() {
                _ if is_parent => component.push(other.index),
                2 if layout.point.is_none() => layout.point = Some(other.index),
                _ => location.push(other.index),
            }
        }
    }
    component.sort_unstable();
    location.sort_unstable();
    (layout.component, layout.location) = (component, location);
    Ok(())
}

/// "Unit" may be a part of the plant, or say mm.
pub fn holds_units(table: &Table, column: &Column) -> bool {
    let mut values = table.rows().filter_map(|row| row.get(column.index)).take(50).peekable();
    values.peek().is_some() && values.all(|value| value.label().bare && value.label().length_unit().is_some())
}

/// A column left of the readings whose header says nothing: text if there is any, else the first.
fn unnamed_column(table: &Table, first_reading: u32, is_reading: &dyn Fn(u32) -> bool) -> Option<u32> {
    let has_role =
        |index: u32| table.columns.iter().any(|column| column.index == index && column.label.role().is_some());
    let mut free =
        (0..first_reading).filter(|&index| !has_role(index) && !is_reading(index) && distinct(table, index) > 0);
    let is_text = |index: &u32| {
        table.rows().filter_map(|row| row.get(*index)).take(20).any(|value| value.measure.plain().is_none())
    };
    // A running number names no place where every place has many rows.
    let has_date_column =
        table.columns.iter().any(|column| matches!(column.label.role(), Some(Role::Date | Role::Age)));
    let names_places = |index: &u32| !has_date_column || distinct(table, *index) < table.rows().count();
    free.clone().filter(is_text).max_by_key(|&index| distinct(table, index)).or_else(|| free.find(names_places))
}

fn distinct(table: &Table, column: u32) -> usize {
    table.rows().filter_map(|row| row.id(column)).collect::<HashSet<_>>().len()
}

/// Each row with the values of `columns`, a blank standing for the value above it.
pub fn keyed<'a>(table: &Table<'a>, columns: &[u32]) -> Vec<(Vec<u32>, crate::cells::Row<'a>)> {
    let mut key = vec![u32::MAX; columns.len()];
    let rows = table.rows().filter(|row| row.cells.len() > 1);
    rows.map(|row| {
        key.iter_mut().zip(columns).for_each(|(part, &column)| *part = row.id(column).unwrap_or(*part));
        (key.clone(), row)
    })
    .collect()
}

/// Whether rows that agree in `key` differ in `column`.
fn tells_apart(table: &Table, key: &[u32], column: u32) -> bool {
    let mut seen = HashMap::default();
    keyed(table, &[key, &[column]].concat()).into_iter().any(|(mut key, _)| {
        let value = key.pop();
        *seen.entry(key).or_insert(value) != value
    })
}

/// Whether two rows with readings agree in `key`.
pub fn repeats(table: &Table, key: &[u32], layout: &Layout) -> bool {
    let mut seen = HashSet::default();
    let measured = |row: &crate::cells::Row| {
        row.get(layout.readings[0].column).is_some_and(|value| value.measure.length(1.0).is_some())
    };
    keyed(table, key).into_iter().filter(|keyed| measured(&keyed.1)).any(|(key, _)| !seen.insert(key))
}
