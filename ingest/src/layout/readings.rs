//! Finds the columns of readings: those whose headers say so, as far as their cells agree.

use super::behaviour::{Behaviour, Course, WALL_RANGE, Walls, groups};
use super::derivation::{self, Derivation};
use super::table::{Column, Table, median};
use super::{Layout, Taken, WallColumn, When, lowest, timing};
use crate::DateOrder;
use crate::Error;
use crate::cells::{Value, column_letters};
use crate::context::{Context, Stated};
use crate::label::{Era, Label, Position};
use crate::names::SAME_CAMPAIGN;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;
use remlife_units::Dimension;
use std::ops::RangeInclusive;

/// Columns of readings are typically within these multiples of each other.
const ALIKE: RangeInclusive<f64> = 0.4..=2.5;
/// Walls in service are typically within these multiples of their nominal, and of their minimum.
const OF_NOMINAL: RangeInclusive<f64> = 0.3..=1.35;
const OF_MINIMUM: RangeInclusive<f64> = 0.7..=6.0;
/// The rank of a thickness that is corrected for temperature.
const COMPENSATED: u8 = 3;

/// The columns of readings. There are none in a register.
pub fn choose<'t>(table: &'t Table, context: &Context, layout: &mut Layout) -> Result<Vec<&'t Column>, Error> {
    let names_locations = table.with_role(Role::Location).iter().any(|column| column.label.rank() >= 2);
    if context.is_side_sheet && !names_locations && !table.given.is_alone && table.mapped.is_empty() {
        let mend = "if it holds readings after all, name their column with --map thickness=COLUMN";
        return Err(Error::new(
            table.sheet.place(),
            "its name says that it is no survey, and it names no locations",
            mend,
        ));
    }
    let claimed = by_mapping(table, layout).unwrap_or_else(|| by_headers(table, context, layout));
    let mut claimed = without_strangers(table, claimed, layout)?;
    let has_dates = table
        .columns
        .iter()
        .any(|column| matches!(column.role(), Some(Role::Date | Role::Age)) || column.profile.holds_dates());
    let is_dated_survey = timing::has_own_time(table, context)
        && !context.is_register
        && (has_dates || table.with_role(Role::Nominal).is_empty() || names_locations);
    let is_survey = table.given.is_only_table || is_dated_survey;
    // A column that a mapping only adds does not take the place of what would have been read without it.
    let is_settled = table.mapped.contains(&Role::Thickness) || table.mapped.contains(&Role::Loss);
    if claimed.iter().all(|column| column.is_mapped) && !(is_settled && !claimed.is_empty()) {
        let found = stand_ins(table, context, is_survey, claimed.is_empty(), layout);
        claimed.extend(found.into_iter().flatten());
        claimed.sort_by_key(|column| column.index);
    }
    if !claimed.is_empty() {
        return Ok(claimed);
    }
    let is_design_data = |column: &Column| {
        column.role().is_some_and(|role| role.is_design_data() || role == Role::InService) && column.profile.filled > 0
    };
    let could_be_register = !table.given.is_only_table && table.columns.iter().any(is_design_data);
    if (is_survey || !could_be_register)
        && !table.mapped.contains(&Role::Thickness)
        && let Some(column) = by_values(table, context, layout)?
    {
        return Ok(vec![column]);
    }
    match table.with_role(Role::Thickness).into_iter().find(|column| column.label.rank() > 1) {
        _ if could_be_register => Ok(Vec::new()),
        Some(empty) => Err(Error::new(
            table.place(empty),
            format!("the thickness column \"{}\" holds no readings", empty.text),
            "fill it in; or if the readings are in another column, add --map thickness=D with its letter in place of D",
        )),
        None => Err(table.missing("thickness readings", "Thickness (mm)", "thickness")),
    }
}

fn numeric<'t>(table: &'t Table, test: impl Fn(&Column) -> bool) -> Vec<&'t Column> {
    table
        .columns
        .iter()
        .filter(|column| test(column) && (column.profile.has_quantities() || holds_holes(table, column)))
        .collect()
}

fn holds_holes(table: &Table, column: &Column) -> bool {
    (column.role() == Some(Role::Thickness) || column.label.is_survey())
        && table.cells(column.index).any(|value| crate::phrases::says_holed(&value.text()))
}

fn by_mapping<'t>(table: &'t Table, layout: &mut Layout) -> Option<Vec<&'t Column>> {
    let role = [Role::Thickness, Role::Loss].into_iter().find(|role| table.mapped.contains(role))?;
    layout.are_losses = role == Role::Loss;
    Some(numeric(table, |column| column.role() == Some(role)))
}

fn by_headers<'t>(table: &'t Table, context: &Context, layout: &mut Layout) -> Vec<&'t Column> {
    let is_first = |column: &&Column| column.label.era == Some(Era::First);
    let has_dated_first =
        table.with_role(Role::Date).iter().any(is_first) && !table.with_role(Role::Thickness).iter().any(is_first);
    let is_claimed = |column: &Column| match (column.role(), &column.label) {
        _ if column.is_mapped => column.role() == Some(Role::Thickness),
        (_, label) if label.percent => false,
        (Some(Role::Thickness), label) => {
            (label.rank() > 1 || label.is_survey()) && !is_design_wall(table, context, column)
        }
        // "Initial thickness" beside "Initial date" is a survey.
        (Some(Role::Nominal), label) => {
            label.rank() == 1 && (label.date.is_some() || (has_dated_first && label.era == Some(Era::First)))
        }
        (Some(Role::Lowest | Role::Minimum), label) => label.date.is_some() && label.rank() == 0,
        (None, label) => label.is_survey() || label.position == Some(Position::Certain),
        _ => false,
    };
    let mut claimed = numeric(table, is_claimed);
    let is_dated = !table.with_role(Role::Date).is_empty()
        || layout.age.is_some()
        || table.columns.iter().any(|c| c.profile.holds_dates());
    let names_places =
        table.columns.iter().any(|c| c.role().is_some_and(Role::names_a_place) && c.label.number.is_none());
    let has_thickness = claimed.iter().any(|column| column.role() == Some(Role::Thickness));
    if is_dated
        && (!names_places && !has_thickness || has_row_for_each_campaign(table))
        && let Some(locations) = locations_across(table, layout)
    {
        layout.has_locations_across = true;
        return locations;
    }
    let is_survey =
        is_dated || names_places || context.about_thickness || context.date.is_some() || context.nominal.is_some();
    if !is_survey && !has_thickness && claimed.iter().all(|column| column.role().is_none()) {
        return Vec::new();
    }
    let is_position = |column: &Column| match column.role() {
        None => column.label.position.is_some() || column.own_text().parse::<f64>().is_ok() || is_own_place(column),
        Some(Role::Thickness) => column.label.position.is_some(),
        Some(Role::Point | Role::Location | Role::Component) => {
            column.label.position.is_some() || column.label.number.is_some()
        }
        _ => false,
    };
    // The corner of a grid heads its row names, whatever it looks like.
    let is_corner = |column: &Column| !names_places && table.sample().all(|row| row.cells[0].column == column.index);
    let mut positions = numeric(table, |c| !c.is_mapped && !c.label.percent && is_position(c) && !is_corner(c));
    // Beside a column of thickness, bare letters and numbers may head anything. "TML 1" and "Point 2" may not.
    let beside = claimed
        .iter()
        .find(|column| !is_position(column) && !column.is_mapped)
        .and_then(|column| table.typical(column));
    let is_alike =
        |column: &Column, beside: f64| table.typical(column).is_some_and(|own| ALIKE.contains(&(own / beside)));
    positions.retain(|column| beside.is_none_or(|beside| column.role().is_some() && is_alike(column, beside)));
    if positions.len() > 1 {
        claimed.extend(positions);
        claimed.sort_by_key(|column| column.index);
        claimed.dedup_by_key(|column| column.index);
    }
    claimed
}

/// Such as "Tube 14", "Course 2" or "El. 21 m".
pub fn is_own_place(column: &Column) -> bool {
    let numbers_a_place =
        column.parts.iter().any(|part| part.contains(|c: char| c.is_ascii_digit()) && Label::of(part).date.is_none());
    numbers_a_place && VOCABULARY.own_places.any_of(&header_words(&column.text))
}

/// On a sheet that is named as a register, "Wall" is the nominal.
fn is_design_wall(table: &Table, context: &Context, column: &Column) -> bool {
    let is_measured = header_words(&column.text).iter().any(|word| VOCABULARY.fits("@measured", word));
    context.is_register && !table.given.is_alone && !is_measured && !timing::has_own_time(table, context)
}

/// Each row is months from the next and has a name of its own, so those are the names of the campaigns.
fn has_row_for_each_campaign(table: &Table) -> bool {
    let Some(dates) = table.columns.iter().find(|column| column.profile.holds_dates()) else { return false };
    let day = |value: &Value| value.date(table.sheet.epoch_1904)?.under(Some(DateOrder::Dmy));
    let mut days: Vec<i32> = table.cells(dates.index).filter_map(day).map(|date| date.to_epoch_days()).collect();
    days.sort_unstable();
    let is_name =
        |column: &&Column| column.role().is_some_and(Role::names_a_place) && !column.profile.is_mostly_numbers();
    let mut names = table.columns.iter().filter(is_name).peekable();
    let has_points =
        table.columns.iter().any(|c| c.label.position == Some(Position::Certain) || c.role() == Some(Role::Thickness));
    days.len() >= 3
        && days.windows(2).all(|pair| f64::from(pair[1] - pair[0]) > SAME_CAMPAIGN)
        && names.peek().is_some()
        && names.all(|column| column.profile.is_unique_to_rows())
        && !has_points
}

/// With a row for each survey and nothing to name a place, each column of numbers is one.
fn locations_across<'t>(table: &'t Table, layout: &mut Layout) -> Option<Vec<&'t Column>> {
    let dates =
        table.columns.iter().find(|c| matches!(c.role(), Some(Role::Date | Role::Age)) || c.profile.holds_dates())?;
    let has_row_for_each_survey = 5 * dates.profile.distinct >= 4 * dates.profile.filled;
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
    if labels.iter().any(|column| !column.profile.is_unique_to_rows()) {
        return None;
    }
    layout.excused.extend(labels.iter().map(|column| (column.index, "the names of the surveys")));
    Some(across)
}

/// Drops the columns whose headers are understood only in part, and whose numbers are unlike the other readings.
fn without_strangers<'t>(
    table: &'t Table,
    mut claimed: Vec<&'t Column>,
    layout: &mut Layout,
) -> Result<Vec<&'t Column>, Error> {
    let has_foreign_unit = |c: &&Column| {
        c.label.age.is_none()
            && c.label.unit.is_some_and(|u| ![Dimension::Length, Dimension::Number].contains(&u.dimension))
    };
    if let (Some(column), true) = (claimed.first(), claimed.iter().all(has_foreign_unit)) {
        let unit = column.label.unit.map_or("", |unit| unit.symbol);
        let problem = format!("the thickness \"{}\" is in {unit}, which is not a unit of length", column.text);
        return Err(Error::new(table.place(column), problem, "correct the header to mm, cm, in or mils"));
    }
    claimed.retain(|column| !has_foreign_unit(column));
    if layout.has_locations_across {
        return Ok(claimed);
    }
    let typical =
        |columns: &mut dyn Iterator<Item = &Column>| median(columns.filter_map(|c| table.typical(c)).collect());
    let of_sure = typical(&mut claimed.iter().copied().filter(|column| is_sure(column)));
    let of_design =
        [Role::Nominal, Role::Minimum].into_iter().find_map(|role| typical(&mut table.with_role(role).into_iter()));
    let fits_design = |column: &&Column| {
        table.typical(column).zip(of_design).is_none_or(|(own, design)| (0.1..=10.0).contains(&(own / design)))
    };
    let reference = of_sure.or_else(|| typical(&mut claimed.iter().copied().filter(fits_design)));
    let is_stranger = |column: &&Column| {
        !is_sure(column)
            && table.typical(column).zip(reference).is_some_and(|(own, reference)| !ALIKE.contains(&(own / reference)))
    };
    // A constant is no reading, where a column such as "Min reading" varies.
    let varied = [Role::Lowest, Role::Average]
        .into_iter()
        .flat_map(|role| table.with_role(role))
        .map(|column| column.profile.distinct)
        .max();
    let is_constant = |column: &&Column| {
        !column.is_mapped
            && !is_of_series(column)
            && column.label.era.is_none()
            && varied.is_some_and(|varied| 3 * column.profile.distinct <= varied)
    };
    let is_stranger = |column: &&Column| is_stranger(column) || is_constant(column);
    layout.doubted.extend(claimed.iter().copied().filter(is_stranger).map(|column| column.index));
    claimed.retain(|column| !is_stranger(column));
    Ok(claimed)
}

/// Every word of the header is understood, or it is nothing but a date or a position.
fn is_sure(column: &Column) -> bool {
    let is_bare = column.role().is_none() && (!column.label.has_words || column.label.position.is_some());
    column.is_mapped || column.label.is_whole() || is_bare
}

/// What serves as the readings where no header says so outright. Without `is_all`, there are other readings.
fn stand_ins<'t>(
    table: &'t Table,
    context: &Context,
    is_survey: bool,
    is_all: bool,
    layout: &mut Layout,
) -> Option<Vec<&'t Column>> {
    let is_length = |column: &Column| !column.label.percent && !column.profile.holds_percents();
    let of =
        |role: Role, rank: u8| numeric(table, |c| c.role() == Some(role) && c.label.rank() == rank && is_length(c));
    let shares = |role: Role| numeric(table, |c| c.role() == Some(role) && !is_length(c));
    // A "minimum" with no other readings beside it can only be the lowest reading, unless it never changes.
    let mut unsure_minimum = of(Role::Minimum, 0);
    unsure_minimum.retain(|column| is_survey && !column.profile.is_constant());
    let has_nominal = !table.with_role(Role::Nominal).is_empty() || context.nominal.is_some();
    let has_unknown_numbers =
        table.columns.iter().any(|column| column.role().is_none() && column.profile.with_decimals > 0);
    let choices = [
        (of(Role::Lowest, 0), None),
        (of(Role::Thickness, 1), None),
        (unsure_minimum, Some("the lowest reading")),
        (of(Role::Average, 0), Some("the thickness")),
        (if has_nominal || !has_unknown_numbers { of(Role::Loss, 0) } else { Vec::new() }, None),
        (if has_nominal { shares(Role::Thickness) } else { Vec::new() }, Some("a share of the nominal thickness")),
        (if has_nominal { shares(Role::Loss) } else { Vec::new() }, None),
    ];
    let (found, taken_as) = choices.into_iter().find(|choice| !choice.0.is_empty())?;
    // A mean or a loss is worked out from readings, and those are better if they are there under any header.
    let is_worked_out = !matches!(found[0].role(), Some(Role::Lowest | Role::Minimum)) && found[0].label.rank() != 1;
    let suits = |column: &Column| match found[0].role() {
        Some(Role::Average) => table
            .typical(column)
            .zip(table.typical(found[0]))
            .is_some_and(|(own, mean)| (0.7..1.4).contains(&(own / mean))),
        _ => fits_design(table, context, column),
    };
    let is_varied =
        |column: &Column| 2 * column.profile.distinct >= found[0].profile.distinct && !column.profile.is_constant();
    let sources = numeric(table, |c| c.role().is_none() && c.profile.with_decimals > 0 && is_varied(c) && suits(c));
    if is_worked_out && (!is_all || !sources.is_empty()) {
        for column in &sources {
            let message = format!(
                "{} is taken as readings, going by its values. If that is wrong, add --map ignore={}",
                column.title(),
                column_letters(column.index)
            );
            layout.notices.push(table.notice("column-assumed", column, message));
        }
        return Some(sources);
    }
    layout.are_losses = found[0].role() == Some(Role::Loss);
    if let Some(what) = taken_as {
        let message = format!("{} is taken as {what}, because the table has no other readings", found[0].title());
        layout.notices.push(table.notice("column-assumed", found[0], message));
    }
    Some(found)
}

/// Whether a column's numbers are what walls of this nominal, or failing that of this minimum, would read.
fn fits_design(table: &Table, context: &Context, column: &Column) -> bool {
    let design = |role, stated: Option<Stated>| {
        let in_column = table.with_role(role).into_iter().find_map(|column| table.typical(column));
        in_column.or_else(|| stated?.amount(table.unit)?.in_millimetres(None))
    };
    match (table.typical(column), design(Role::Nominal, context.nominal), design(Role::Minimum, context.minimum)) {
        (Some(own), Some(nominal), _) => OF_NOMINAL.contains(&(own / nominal)),
        (Some(own), _, Some(minimum)) => OF_MINIMUM.contains(&(own / minimum)),
        _ => false,
    }
}

/// The column that is most like readings, where no header helps. It is taken only if the design data bear it out.
fn by_values<'t>(table: &'t Table, context: &Context, layout: &mut Layout) -> Result<Option<&'t Column>, Error> {
    let fits_design = |column: &Column| fits_design(table, context, column);
    let could_be = |column: &&Column| {
        let profile = &column.profile;
        let is_open = match column.role() {
            None => true,
            Some(Role::Other | Role::Derived) => !column.is_mapped && column.label.speaks_of_wall,
            _ => false,
        };
        let is_time = profile.holds_years() || profile.holds_serial_days();
        let is_first = column.index == table.columns[0].index && profile.with_decimals == 0;
        is_open && profile.numbers > 0 && profile.is_mostly_numbers() && !is_time && !is_first
    };
    let likeness = |c: &&Column| {
        (fits_design(c), c.role().is_none(), c.profile.with_decimals > 0, c.label.speaks_of_wall, c.profile.distinct)
    };
    let Some(column) = table.columns.iter().filter(could_be).max_by_key(likeness) else { return Ok(None) };
    if !(fits_design(column)
        && column.role().is_none()
        && column.profile.with_decimals > 0
        && !column.profile.is_constant())
    {
        let mut asking = table.asking(column);
        let is_alike = |other: &&Column| {
            table.typical(other).zip(table.typical(column)).is_some_and(|(a, b)| (0.9..1.1).contains(&(a / b)))
        };
        let alike: Vec<u32> = table.columns.iter().filter(could_be).filter(is_alike).map(|other| other.index).collect();
        if let [first, .., last] = alike[..]
            && alike.len() as u32 == last - first + 1
        {
            let range = format!("{}:{}", column_letters(first), column_letters(last));
            asking = asking.with("it and the columns like it are the readings", "thickness", &range);
        }
        let asking = asking.as_another("these are the readings", "thickness").or_ignored();
        let doubt = format!(
            "No header says which column holds the thickness, and this one may. The columns are {}",
            table.headers()
        );
        return Err(asking.ask(&doubt));
    }
    let message = format!(
        "{} is taken as the thickness: no header says which column holds it, and these numbers suit the nominal or the \
         minimum. If that is wrong, name the right column with --map thickness=COLUMN",
        column.title()
    );
    layout.notices.push(table.notice("column-assumed", column, message));
    Ok(Some(column))
}

/// With the places known, sets aside the columns that were taken for readings and do not behave as such.
pub fn verify(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    let places = groups(table, layout.name_columns());
    let indices: Vec<u32> = layout.readings.iter().map(|reading| reading.column).rev().collect();
    let count = indices.len();
    let thickest = indices.iter().filter_map(|&index| table.typical(table.column(index))).fold(0.0, f64::max);
    for column in indices.into_iter().map(|index| table.column(index)) {
        if layout.readings.len() > 1 && !layout.are_losses && is_open_to_doubt(table, layout, column, thickest) {
            verify_one(table, context, layout, column, &places);
        }
    }
    if layout.readings.len() < count {
        timing::date_again(table, context, layout)?;
    }
    prefer_better_twins(table, layout);
    warn_of_constant_readings(table, layout);
    Ok(())
}

fn is_of_series(column: &Column) -> bool {
    let label = &column.label;
    let is_plainly_numbered = label.number.is_some() && column.parts.iter().all(|part| header_words(part).len() <= 2);
    label.is_survey() || label.position.is_some() || is_plainly_numbered
}

/// A date, a position or a number in its header makes a column one of a series, which needs no proof.
fn is_open_to_doubt(table: &Table, layout: &Layout, column: &Column, thickest: f64) -> bool {
    let is_far_off = || table.typical(column).unwrap_or(0.0) < ALIKE.start() * thickest;
    !column.is_mapped
        && !layout.has_locations_across
        && (!is_of_series(column) || is_unknown_in_its_survey(layout, column) || is_far_off())
}

/// Under one date may stand a reading, a clock position and a loss. Words that are not understood prove none of them.
fn is_unknown_in_its_survey(layout: &Layout, column: &Column) -> bool {
    let own = layout.readings.iter().find(|reading| reading.column == column.index);
    let shares_date = |own: &super::ReadingColumn| {
        layout.readings.iter().any(|other| other.column != own.column && other.when == own.when)
    };
    column.label.is_survey() && !is_sure(column) && own.is_some_and(shares_date)
}

fn verify_one(table: &Table, context: &Context, layout: &mut Layout, column: &Column, places: &[u32]) {
    let Some(at) = layout.readings.iter().position(|reading| reading.column == column.index) else { return };
    let is_unknown = is_unknown_in_its_survey(layout, column);
    let reading = layout.readings.remove(at);
    let walls = Walls::of(table, layout);
    let derivation = derivation::of(table, layout, column, &walls, places);
    let behaviour = Behaviour::of(table, column, &walls, places);
    let has_own_date =
        matches!(reading.when, When::Column(_)) && layout.readings.iter().all(|other| other.when != reading.when);
    let stands_by_series = !is_of_series(column)
        && !has_own_date
        && layout.readings.iter().all(|other| is_of_series(table.column(other.column)));
    let has_no_date = reading.when == When::Context
        && context.date.is_none()
        && layout.readings.iter().any(|other| other.when != When::Context);
    let is_fixed = |behaviour: Behaviour| {
        column.label.era.is_none()
            && !has_own_date
            && !is_of_series(column)
            && (behaviour.course == Course::Steady || has_no_date)
    };
    let is_coarser = column.profile.with_decimals == 0
        && layout
            .readings
            .iter()
            .any(|other| 2 * table.column(other.column).profile.with_decimals > column.profile.filled);
    match (derivation, behaviour) {
        (Some(Derivation::Difference), _) => layout.excused.push((column.index, "a difference of other columns")),
        (Some(Derivation::Conversion), _) if column.label.unit.is_none() => {
            layout.excused.push((column.index, "the readings in another unit"))
        }
        (Some(Derivation::Summary(survey)), _) if stands_by_series && layout.readings.len() > 1 => {
            lowest::add_summary(table, layout, column, survey, &walls);
        }
        (_, Some(behaviour))
            if is_fixed(behaviour)
                && behaviour.over >= 0.9
                && behaviour.in_range >= 0.8
                && layout.nominal.is_none() =>
        {
            let message = format!(
                "{} is taken as the nominal thickness, because it stays the same while the readings fall",
                column.title()
            );
            layout.notices.push(table.notice("column-assumed", column, message));
            layout.nominal = Some(WallColumn::new(column.index, reading.scale));
        }
        (_, Some(behaviour))
            if is_fixed(behaviour)
                && behaviour.course == Course::Steady
                && !(0.9..*WALL_RANGE.end()).contains(&behaviour.ratio) =>
        {
            layout.doubted.push(column.index);
        }
        (_, Some(behaviour)) if is_unknown && (behaviour.near < 0.8 || is_coarser) => layout.doubted.push(column.index),
        _ => layout.readings.insert(at, reading),
    }
}

/// Of two columns that give the same readings, one counts: the compensated one, or that in the first unit.
fn prefer_better_twins(table: &Table, layout: &mut Layout) {
    let is_compensated = |index: u32| {
        table.column(index).label.rank() == COMPENSATED && table.column(index).role() == Some(Role::Thickness)
    };
    let has_compensated = layout.readings.iter().any(|reading| is_compensated(reading.column));
    let has_two_units = layout.readings.windows(2).any(|pair| pair[0].scale != pair[1].scale);
    if layout.has_locations_across || !(has_compensated || has_two_units) {
        return;
    }
    let all = layout.readings.clone();
    for reading in &mut layout.readings {
        let column = table.column(reading.column);
        let alongside = || all.iter().filter(|other| other.when == reading.when && other.column != reading.column);
        let compensated = alongside()
            .find(|other| is_compensated(other.column) && !is_compensated(reading.column) && !column.is_mapped);
        let compensated = compensated.filter(|other| table.column(other.column).label.number == column.label.number);
        let is_converted = |other: &&super::ReadingColumn| {
            let pairs = table.lengths(column).into_iter().zip(table.lengths(table.column(other.column)));
            let mut pairs = pairs.filter_map(|(own, other)| own.zip(other));
            let units_differ = other.scale.unit().zip(reading.scale.unit()).is_some_and(|(a, b)| a != b);
            other.column < reading.column && units_differ && pairs.all(|(own, other)| (own - other).abs() < 0.15)
        };
        if let Some(better) = compensated.or_else(|| alongside().find(is_converted)) {
            reading.taken = Taken::IfBlank(better.column);
        }
        if let Some(better) = compensated {
            let message = format!(
                "{} is used, and {} only where that is blank",
                table.column(better.column).title(),
                column.title()
            );
            layout.notices.push(table.notice("column-assumed", column, message));
        }
    }
}

fn warn_of_constant_readings(table: &Table, layout: &mut Layout) {
    /// Fewer equal readings than this may be chance.
    const TELLING: usize = 6;
    let [reading] = &layout.readings[..] else { return };
    let column = table.column(reading.column);
    if column.profile.is_constant() && column.profile.numbers >= TELLING && !column.is_mapped && !layout.are_losses {
        let message = format!(
            "every reading under {} is the same. If that is the nominal thickness, the lives mean nothing: give a file \
             with the measured thickness",
            column.title()
        );
        layout.notices.push(table.notice("constant-readings", column, message));
    }
}
