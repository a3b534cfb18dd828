//! "Minimum" is the retirement thickness or the lowest reading. The values tell which.
//!
//! A retirement thickness stays the same from survey to survey, and ignores the readings. A lowest
//! reading follows them.

use super::places::keyed;
use super::{Layout, ReadingColumn, Table, When};
use crate::context::Context;
use crate::header::Column;
use crate::vocabulary::Role;
use crate::{Error, Notice};
use foldhash::{HashMap, HashSet};

#[derive(PartialEq)]
enum Verdict {
    Retirement,
    /// The least of the readings beside it, so it adds nothing.
    Computed,
    /// A reading of its own, such as the lowest of a scan beside its average.
    Lowest,
    Unclear,
}

pub fn settle(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    let is_free = |column: &&Column| {
        table.is_filled(column) && !layout.readings.iter().any(|reading| reading.column == column.index)
    };
    let candidates: Vec<&Column> =
        [Role::Minimum, Role::Lowest].into_iter().flat_map(|role| table.with_role(role)).filter(is_free).collect();
    let mut lowest = Vec::new();
    for column in candidates {
        let is_lowest = column.label.role() == Some(Role::Lowest);
        let has_retirement = !layout.minimum.is_empty() || context.minimum.is_some();
        if is_lowest && table.mapped.contains(&Role::Thickness) {
            continue;
        }
        let verdict = match (column.label.rank(), judge(table, column, layout)) {
            (2.., _) => Verdict::Retirement,
            (_, Verdict::Computed) => Verdict::Computed,
            _ if is_lowest => Verdict::Lowest,
            (1, Verdict::Unclear) => Verdict::Retirement,
            (0, Verdict::Unclear) if has_retirement => Verdict::Lowest,
            (_, verdict) => verdict,
        };
        let mut tell = |what: &str| {
            let message = format!("\"{}\" is taken as {what}. If that is wrong, say so with --map", column.text);
            layout.notices.push(Notice::new("minimum-judged", table.place(column), message));
        };
        match verdict {
            Verdict::Retirement => {
                if column.label.rank() == 0 {
                    tell("the retirement thickness, because it does not follow the readings");
                }
                layout.minimum.push((column.index, column.label.length_unit()));
            }
            Verdict::Computed if is_lowest => {}
            Verdict::Computed => tell("the lowest of the readings beside it, and not as a retirement thickness"),
            Verdict::Lowest => {
                if !is_lowest {
                    tell("the lowest reading, because it follows the other readings");
                }
                lowest.push(column);
            }
            Verdict::Unclear => {
                let letter = crate::cells::column_letters(column.index);
                let problem = format!(
                    "\"{}\" may be the lowest reading or the retirement thickness, and its values do not tell",
                    column.text
                );
                return Err(Error::new(
                    table.place(column),
                    problem,
                    format!("say which, with --map minimum={letter} or --map thickness={letter}"),
                ));
            }
        }
    }
    for column in lowest {
        if let Some(beside) = nearest(layout, column).map(|reading| reading.when.clone()) {
            let unit = column.label.length_unit();
            layout.readings.push(ReadingColumn {
                column: column.index,
                when: beside,
                point: None,
                location: None,
                unit,
            });
        }
    }
    Ok(())
}

fn nearest<'l>(layout: &'l Layout, column: &Column) -> Option<&'l ReadingColumn> {
    layout.readings.iter().min_by_key(|reading| reading.column.abs_diff(column.index))
}

fn judge(table: &Table, column: &Column, layout: &Layout) -> Verdict {
    let size = |unit: Option<remlife_units::Unit>| {
        column.label.length_unit().zip(unit).map_or(1.0, |(own, other)| other.factor / own.factor)
    };
    let least = |row: &crate::cells::Row, of: Option<&When>| {
        let readings = layout.readings.iter().filter(|reading| of.is_none_or(|when| reading.when == *when));
        readings
            .filter_map(|r| row.get(r.column)?.measure.length(size(r.unit)))
            .filter(|&value| value > 0.0)
            .reduce(f64::min)
    };
    let own_survey = nearest(layout, column).map(|reading| &reading.when);
    let place = [&layout.component[..], &layout.location].concat();
    // For each row: its place, the value in question, the least reading of its survey, and the least of all.
    let rows: Vec<(Vec<u32>, f64, f64, f64)> = (keyed(table, &place).into_iter())
        .filter_map(|(key, row)| {
            let value = row.get(column.index)?.measure.length(1.0).filter(|&value| value > 0.0)?;
            Some((key, value, least(&row, own_survey).or(least(&row, None))?, least(&row, None)?))
        })
        .collect();
    if rows.is_empty() || layout.are_losses {
        return Verdict::Retirement;
    }
    let equal = |a: f64, b: f64| (a - b).abs() <= 1e-3 * a;
    let share = |test: &dyn Fn(f64, f64, f64) -> bool| {
        rows.iter().filter(|row| test(row.1, row.2, row.3)).count() as f64 / rows.len() as f64
    };
    let mut by_place: HashMap<&[u32], Vec<(f64, f64)>> = HashMap::default();
    rows.iter().for_each(|row| by_place.entry(&row.0).or_default().push((row.1, row.2)));
    let is_least_of_place = |pairs: &&Vec<(f64, f64)>| {
        pairs.iter().all(|pair| pair.0 <= pair.1 * 1.001 && pairs.iter().any(|other| equal(pair.0, other.1)))
    };
    let of_places = by_place.values().filter(is_least_of_place).count() as f64 / by_place.len() as f64;
    // One location that has just reached its minimum also equals its least reading.
    let enough = by_place.len() > 1 || column.label.rank() == 0;
    if enough && (share(&|value, survey, all| equal(value, survey) || equal(value, all)) >= 0.8 || of_places >= 0.9) {
        return Verdict::Computed;
    }
    let (mut moved, mut stayed) = (0, 0);
    for pair in by_place.values().flat_map(|pairs| pairs.windows(2)).filter(|pair| !equal(pair[0].1, pair[1].1)) {
        *(if equal(pair[0].0, pair[1].0) { &mut stayed } else { &mut moved }) += 1;
    }
    let under = share(&|value, survey, _| value <= survey * 1.001);
    let close = share(&|value, survey, _| value > 0.8 * survey);
    let different = rows.iter().map(|row| row.1.to_bits()).collect::<HashSet<_>>().len();
    let different_readings = rows.iter().map(|row| row.2.to_bits()).collect::<HashSet<_>>().len();
    if moved > 2 * stayed && under >= 0.9 {
        Verdict::Lowest
    } else if stayed > 2 * moved
        || under < 0.9
        || 2 * different <= different_readings
        || share(&|value, survey, _| value > 0.85 * survey) < 0.3
    {
        Verdict::Retirement
    } else if close >= 0.8 && rows.len() >= 4 {
        Verdict::Lowest
    } else {
        Verdict::Unclear
    }
}
