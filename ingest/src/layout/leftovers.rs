//! The columns that nothing has claimed, judged by what they could do to a life.
//!
//! One that is plainly a reading is taken, with a warning. One that could shorten a life is asked about. Any other is
//! harmless, and is only listed. So no number in the range of the walls, thinner than its row's readings, is passed over
//! without a reason.

use super::behaviour::{Behaviour, Course, SAME_LENGTH, Walls, groups, row_walls, thinner_cells};
use super::derivation::{self, Derivation};
use super::table::{Column, Table};
use super::{Layout, PossibleMinimum, WallColumn, When, depths, lowest, timing};
use crate::Error;
use crate::cells::{Row, Value, column_letters};
use crate::context::Context;
use crate::question::Asking;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;

/// A column with more different values than this lists no sizes or classes.
const MOST_TRAITS: usize = 50;

pub fn settle(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    let is_candidate =
        |column: &&Column| layout.is_free(column.index) && !column.is_mapped && column.profile.has_quantities();
    let mut candidates: Vec<&Column> = table.columns.iter().filter(is_candidate).collect();
    if !candidates.is_empty() {
        let walls = Walls::of(table, layout);
        let places = groups(table, layout.name_columns());
        // Each reading that is taken may be the neighbour of the next.
        candidates
            .sort_by_key(|column| layout.readings.iter().map(|reading| reading.column.abs_diff(column.index)).min());
        for column in candidates.into_iter().filter(|_| walls.typical.is_finite()) {
            Leftover { table, context, column, walls: &walls, places: &places }.judge(layout)?;
        }
    }
    drop_undated(table, context, layout)?;
    depths::settle(table, context, layout)?;
    tell_of_dates(table, layout);
    let holds_words = |column: &&Column| {
        let is_unknown =
            column.role().is_none() && !column.profile.is_mostly_numbers() && !column.profile.holds_dates();
        // A thousand rows that all differ hold numbers of records, and nothing that anyone wrote.
        let is_unknown = is_unknown && column.profile.distinct < 1000;
        layout.is_free(column.index) && (is_unknown || column.role() == Some(Role::Remark))
    };
    let is_trait = |column: &&Column| {
        let is_kept = column.profile.filled > 0 && (layout.is_register() || column.profile.distinct <= MOST_TRAITS);
        layout.use_of(column.index).is_none() && column.role().is_none_or(|role| role == Role::Other) && is_kept
    };
    let traits =
        table.columns.iter().filter(|_| layout.is_register() || table.given.hindsight.needs_traits).filter(is_trait);
    let traits = traits.map(|column| column.index).collect();
    layout.remarks = table.columns.iter().filter(holds_words).map(|column| column.index).collect();
    layout.traits = traits;
    Ok(())
}

struct Leftover<'l> {
    table: &'l Table<'l>,
    context: &'l Context,
    column: &'l Column,
    walls: &'l Walls,
    places: &'l [u32],
}

impl<'l> Leftover<'l> {
    fn judge(&self, layout: &mut Layout) -> Result<(), Error> {
        let column = self.column;
        let is_share = column.label.percent || column.profile.holds_percents();
        let behaviour = Behaviour::of(self.table, column, self.walls, self.places);
        let role = column.role().filter(|_| !layout.doubted.contains(&column.index));
        match (role, behaviour) {
            (None | Some(Role::Thickness | Role::Lowest), None) if column.profile.formulas > 0 => {
                self.tell_of_formulas(layout)
            }
            (None | Some(Role::Loss), _) if is_share => self.as_possible_allowance(layout),
            _ if is_share => {}
            (Some(Role::Depth), _) => {}
            (Some(Role::Loss), Some(behaviour)) => self.as_loss(layout, &behaviour),
            (Some(Role::Average), Some(behaviour)) if behaviour.near >= 0.8 && !self.is_settled_by_mapping() => {
                lowest::add_summary(self.table, layout, column, None, self.walls);
            }
            (Some(Role::Derived), Some(behaviour)) if self.is_only_threshold(layout, &behaviour) => {
                self.as_threshold(layout)
            }
            (Some(Role::Other | Role::Derived | Role::Record), Some(behaviour)) if !self.belies_header(&behaviour) => {}
            (
                Some(Role::Remark | Role::Month | Role::Day | Role::Age | Role::Date | Role::InService | Role::Average),
                _,
            ) => {}
            (_, Some(behaviour)) => self.by_values(layout, &behaviour)?,
            _ => {}
        }
        Ok(())
    }

    fn has_limit(&self, layout: &Layout) -> bool {
        !layout.minimum.is_empty() || !layout.allowance.is_empty() || self.context.states_a_limit()
    }

    /// It stays the same for each place, under the readings, in a table that has no limit.
    fn is_only_threshold(&self, layout: &Layout, behaviour: &Behaviour) -> bool {
        let is_like_minimum = behaviour.course == Course::Steady && (0.2..1.0).contains(&behaviour.ratio);
        is_like_minimum && !self.has_limit(layout) && !self.table.mapped.contains(&Role::Minimum)
    }

    /// An alarm is not the retirement thickness, though it is often set there. A header that is not understood may be.
    fn as_threshold(&self, layout: &mut Layout) {
        if self.column.label.is_whole() {
            let message = format!(
                "the table has no minimum, and {} is not taken for one. If it is the thinnest that the wall may be, add --map minimum={}",
                self.column.title(),
                column_letters(self.column.index)
            );
            layout.notices.push(self.table.notice("possible-minimum", self.column, message));
        } else {
            self.ask_later(layout, self.table.lengths(self.column).into_iter().flatten().fold(0.0, f64::max));
        }
    }

    /// `greatest` is the greatest minimum, in mm, that the column could give.
    fn ask_later(&self, layout: &mut Layout, greatest: f64) {
        layout.possible_minimums.push(PossibleMinimum { question: self.minimum_question(layout), greatest });
    }

    fn is_settled_by_mapping(&self) -> bool {
        self.table.mapped.contains(&Role::Thickness) || self.table.mapped.contains(&Role::Loss)
    }

    /// A word such as "temperature" or "calibrated" is no reason to pass over what has the look and the unit of a wall.
    fn belies_header(&self, behaviour: &Behaviour) -> bool {
        let said = header_words(&self.column.text);
        let has = |class| said.iter().any(|word| VOCABULARY.fits(class, word));
        let is_like_minimum = behaviour.course == Course::Steady && has("@wall") && (has("@least") || has("@required"));
        let is_like_readings = behaviour.follows_readings() && self.column.label.speaks_of_wall;
        self.column.role() != Some(Role::Derived) && (is_like_minimum || is_like_readings)
    }

    fn by_values(&self, layout: &mut Layout, behaviour: &Behaviour) -> Result<(), Error> {
        let column = self.column;
        let excuse = |layout: &mut Layout, why| layout.excused.push((column.index, why));
        let is_in_range = behaviour.in_range >= 0.5 || (column.label.speaks_of_wall && behaviour.ratio < 1.0);
        if !is_in_range {
            excuse(layout, "not in the range of the walls");
            return Ok(());
        }
        let spare_dates = self.spare_dates(layout);
        match derivation::of(self.table, layout, column, self.walls, self.places) {
            Some(Derivation::Difference) => excuse(layout, "a difference of other columns"),
            Some(Derivation::Conversion) => excuse(layout, "the readings in another unit"),
            Some(Derivation::LeastOfPlace) if !column.profile.is_constant() => excuse(layout, "sums up the readings"),
            _ if behaviour.near >= 0.8
                && !spare_dates.is_empty()
                && !self.is_settled_by_mapping()
                && self.may_be_survey(behaviour, &spare_dates) =>
            {
                self.as_survey(layout, &spare_dates)?;
            }
            Some(Derivation::Summary(survey))
                if !self.is_among_points(layout)
                    && !self.is_settled_by_mapping()
                    && behaviour.course != Course::Steady =>
            {
                lowest::add_summary(self.table, layout, column, survey, self.walls);
            }
            _ if self.is_a_code(layout, behaviour) => excuse(layout, "whole numbers, unlike the readings"),
            _ if behaviour.course == Course::Steady => self.as_design_data(layout, behaviour)?,
            _ => self.as_reading(layout, behaviour)?,
        }
        Ok(())
    }

    /// Counts, classes and temperatures are whole numbers. Readings and minimums that are so have a unit or a pattern.
    fn is_a_code(&self, layout: &Layout, behaviour: &Behaviour) -> bool {
        let profile = &self.column.profile;
        let readings_have_decimals =
            layout.readings.iter().any(|r| self.table.column(r.column).profile.with_decimals > 0);
        let least =
            self.table.cells(self.column.index).filter_map(|value| value.measure.plain()).fold(f64::MAX, f64::min);
        let counts_up = least <= 1.0 && profile.distinct > 1;
        let wanders = behaviour.course != Course::Steady && behaviour.near < 0.8 && profile.numbers > 2;
        let is_whole = profile.with_decimals == 0 && !self.column.label.speaks_of_wall;
        let is_padded = self.table.cells(self.column.index).all(|value| value.text().starts_with('0'));
        let is_numbered = self.column.text.ends_with('#')
            || header_words(&self.column.text).iter().any(|word| ["no", "nr", "id", "code"].contains(&&word[..]));
        is_whole
            && (counts_up
                || is_padded
                || is_numbered
                || (readings_have_decimals && (wanders || behaviour.course == Course::Changing)))
    }

    /// Columns of dates that no reading has.
    fn spare_dates(&self, layout: &Layout) -> Vec<&'l Column> {
        let known = self
            .table
            .with_role(Role::Date)
            .into_iter()
            .filter(|column| column.label.rank() > 0 && column.profile.filled > 0);
        known.chain(timing::unknown_dates(self.table)).filter(|column| layout.is_free(column.index)).collect()
    }

    /// Design data beside a spare date are a survey only if that date is called an earlier one.
    fn may_be_survey(&self, behaviour: &Behaviour, spare_dates: &[&Column]) -> bool {
        behaviour.follows_readings()
            || (behaviour.over >= 0.9 && spare_dates.iter().any(|date| date.label.era.is_some()))
    }

    fn as_survey(&self, layout: &mut Layout, spare_dates: &[&Column]) -> Result<(), Error> {
        let column = self.column;
        let mut tried = layout.clone();
        lowest::add_reading(self.table, self.context, &mut tried, column)?;
        let own =
            tried.readings.iter().find(|reading| reading.column == column.index).map(|reading| reading.when.clone());
        let stands_by_date = |index: u32| index.abs_diff(column.index) == 1 || self.is_among_points(layout);
        let keeps_dates = layout.date_columns().all(|date| !tried.is_free(date));
        let uses_more_dates = keeps_dates && spare_dates.iter().any(|date| !tried.is_free(date.index));
        match own {
            Some(When::Column(date)) if (uses_more_dates && stands_by_date(date)) || self.is_among_points(layout) => {
                *layout = tried;
                self.tell_taken(layout, &format!("readings, of the dates in column {}", column_letters(date)));
                Ok(())
            }
            _ => {
                let mut asking = self.table.asking(column);
                for date in spare_dates {
                    asking = asking.as_survey(
                        &format!("these are readings of the dates under {}", date.title()),
                        Some(date.index),
                    );
                }
                let asking = asking.as_another("they are more readings of the same survey", "thickness");
                let asking = or_minimum(asking.as_only("it is the nominal thickness", "nominal"), layout).or_ignored();
                Err(asking.ask("These numbers are like the readings, and may be another survey of the same places"))
            }
        }
    }

    /// It stands right beside a reading that is one of several points, or whose header names a position.
    fn is_among_points(&self, layout: &Layout) -> bool {
        let is_point = |reading: &super::ReadingColumn| {
            let label = &self.table.column(reading.column).label;
            let has_company =
                layout.readings.iter().any(|other| other.column != reading.column && other.when == reading.when);
            !label.is_survey() && (has_company || label.position.is_some())
        };
        layout.readings.iter().any(|reading| reading.column.abs_diff(self.column.index) == 1 && is_point(reading))
    }

    fn tell_taken(&self, layout: &mut Layout, what: &str) {
        let message = format!(
            "{} is taken as {what}, going by its values, since its header does not say. If that is wrong, add --map ignore={}",
            self.column.title(),
            column_letters(self.column.index)
        );
        layout.notices.push(self.table.notice("column-assumed", self.column, message));
    }

    fn as_design_data(&self, layout: &mut Layout, behaviour: &Behaviour) -> Result<(), Error> {
        let column = self.column;
        let has_nominal =
            layout.nominal.is_some() || self.context.nominal.is_some() || self.table.mapped.contains(&Role::Nominal);
        if behaviour.over < 0.6 || layout.is_register() && has_nominal {
            return self.as_possible_minimum(layout);
        }
        // A bare whole number that never changes may be anything, such as the size of the probe.
        let is_like_a_wall =
            column.label.speaks_of_wall || column.profile.with_decimals > 0 || !column.profile.is_constant();
        if !has_nominal && (is_like_a_wall || !layout.allowance.is_empty()) {
            layout.nominal = Some(WallColumn::new(column.index, self.table.scale(column)));
            self.tell_taken(layout, "the nominal thickness");
        } else if behaviour.ratio < 1.0 && layout.minimum.is_empty() {
            return self.as_possible_minimum(layout);
        }
        Ok(())
    }

    fn minimum_question(&self, layout: &Layout) -> Error {
        let asking = or_minimum(self.table.asking(self.column), layout);
        let asking = asking.as_another("these are readings", "thickness").or_ignored();
        asking.ask("It may be the minimum thickness, and the header does not say")
    }

    fn as_possible_minimum(&self, layout: &mut Layout) -> Result<(), Error> {
        let column = self.column;
        let is_settled = self.table.mapped.contains(&Role::Minimum);
        if is_settled && layout.minimum.is_empty() && self.context.minimum.is_none() {
            return Ok(());
        }
        let has_limit = self.has_limit(layout);
        if !has_limit {
            let greatest = self.table.lengths(column).into_iter().flatten().fold(0.0, f64::max);
            self.ask_later(layout, greatest);
            return Ok(());
        }
        let minimum = |row: Row| depths::minimum(self.table, self.context, layout, row);
        let is_greater = |row: Row| {
            self.table.length(row, column).is_some_and(|own| minimum(row).is_none_or(|known| own > known + SAME_LENGTH))
        };
        let is_like_a_wall =
            column.label.speaks_of_wall || (column.profile.with_decimals > 0 && !column.profile.is_constant());
        if !self.table.sample().any(is_greater) {
            layout.excused.push((column.index, "no greater than the minimum"));
        } else if is_like_a_wall && !layout.minimum.is_empty() && !is_settled {
            return Err(self.minimum_question(layout));
        } else {
            let message = format!(
                "{} is not used. It stays the same for each place, as a minimum does. If it is one, add --map minimum=+{}",
                column.title(),
                column_letters(column.index)
            );
            layout.notices.push(self.table.notice("limit-not-used", column, message));
        }
        Ok(())
    }

    /// A percentage that stays the same for each place, where nothing else sets a limit.
    fn as_possible_allowance(&self, layout: &mut Layout) {
        let has_limit = self.has_limit(layout);
        let readings = layout.readings.iter().map(|reading| self.table.column(reading.column).profile.distinct).max();
        let is_steady = readings.is_some_and(|readings| 2 * self.column.profile.distinct <= readings);
        if is_steady && !has_limit && layout.nominal.is_some() && !self.table.mapped.contains(&Role::Minimum) {
            self.ask_later(layout, f64::INFINITY);
        }
    }

    fn as_reading(&self, layout: &mut Layout, behaviour: &Behaviour) -> Result<(), Error> {
        let column = self.column;
        let thinner = thinner_cells(self.table, layout, column, None, self.walls.typical);
        let has_one_survey = layout.readings.iter().all(|reading| {
            reading.when == layout.readings[0].when && !matches!(reading.when, When::Date(_) | When::Age(_))
        });
        let is_thicker_too = behaviour.under < 0.8 && !thinner.is_empty();
        let is_point = self.is_among_points(layout)
            || (has_one_survey && is_thicker_too && column.role().is_none() && column.label.speaks_of_wall);
        if self.is_settled_by_mapping() {
            self.tell_of_thinner(layout, &thinner);
        } else if behaviour.follows_readings() && is_point && !layout.are_losses && !layout.is_register() {
            lowest::add_reading(self.table, self.context, layout, column)?;
            self.tell_taken(layout, "readings");
        } else if !thinner.is_empty() {
            return Err(self.thinner_question(layout, thinner, has_one_survey));
        } else if behaviour.near >= 0.8 {
            return self.as_thicker(layout, behaviour, has_one_survey);
        }
        Ok(())
    }

    /// It is never thinner than the readings: the nominal, or an earlier survey that would give their rate.
    fn as_thicker(&self, layout: &mut Layout, behaviour: &Behaviour, has_one_survey: bool) -> Result<(), Error> {
        let column = self.column;
        let has_history = !has_one_survey || self.walls.times.iter().any(|&time| time != self.walls.times[0]);
        if behaviour.course == Course::Unknown
            && behaviour.over >= 0.9
            && !layout.allowance.is_empty()
            && layout.nominal.is_none()
        {
            return self.as_design_data(layout, behaviour);
        }
        let what = if has_history {
            "the nominal or an earlier survey"
        } else {
            "the nominal, or an earlier survey that would give a rate"
        };
        let message = format!(
            "{} is not used. It is never thinner than the readings, and may be {what}. To use it, add --map nominal={letter} \
             or --map \"thickness=+{letter} @ YYYY-MM-DD\" with its date",
            column.title(),
            letter = column_letters(column.index)
        );
        layout.notices.push(self.table.notice("column-not-used", column, message));
        Ok(())
    }

    fn thinner_question(&self, layout: &Layout, thinner: Vec<&'l Value>, has_one_survey: bool) -> Error {
        let mut asking = self.table.asking_with(self.column, thinner.into_iter());
        if has_one_survey {
            asking = asking.as_another("these are readings of the same survey", "thickness").as_only_readings();
        }
        for date in self.spare_dates(layout) {
            asking =
                asking.as_survey(&format!("they are readings of the dates under {}", date.title()), Some(date.index));
        }
        asking = or_minimum(asking.as_survey("they are readings of another survey", None), layout);
        if layout.nominal.is_none() {
            asking = asking.as_only("it is the nominal thickness", "nominal");
        }
        asking
            .or_ignored()
            .ask("These are thinner than the readings in their rows, and the header does not say what they are")
    }

    fn tell_of_thinner(&self, layout: &mut Layout, thinner: &[&Value]) {
        let Some(first) = thinner.first() else { return };
        let message = format!(
            "{} is not among the readings of the mapping, and in {} row(s) it is thinner than they are, first with {}. If it \
             holds readings, add it to `thickness`; if not, to `ignore`",
            self.column.title(),
            thinner.len(),
            first.text()
        );
        layout.notices.push(self.table.notice("thinner-not-used", self.column, message));
    }

    fn tell_of_formulas(&self, layout: &mut Layout) {
        let message = format!(
            "{} holds formulas that were never calculated, and is not used. If it holds readings, open the file in Excel \
             and save it",
            self.column.title()
        );
        layout.notices.push(self.table.notice("thinner-not-used", self.column, message));
    }

    /// A loss beside the readings should follow from them. One that does not may be the loss that is allowed.
    fn as_loss(&self, layout: &mut Layout, behaviour: &Behaviour) {
        let is_derived =
            || derivation::of(self.table, layout, self.column, self.walls, self.places) == Some(Derivation::Difference);
        let has_limit = self.has_limit(layout);
        let could_be_limit = layout.nominal.is_some() || self.context.nominal.is_some() || behaviour.ratio >= 0.3;
        if behaviour.course == Course::Steady && could_be_limit && !has_limit && !is_derived() {
            self.ask_later(layout, f64::INFINITY);
            return;
        }
        let Some(nominal) = layout.nominal.map(|nominal| self.table.column(nominal.column)) else { return };
        let leaves_less = |row: &Row| {
            let left = self
                .table
                .length(*row, nominal)
                .zip(self.table.length(*row, self.column))
                .map(|(new, lost)| new - lost.abs());
            let thinnest = row_walls(self.table, layout, *row, None).reduce(f64::min);
            left.zip(thinnest).is_some_and(|(left, thinnest)| left < thinnest - 3.0 * SAME_LENGTH)
        };
        if let Some(row) = self.table.all_rows().find(leaves_less).filter(|_| behaviour.course != Course::Steady) {
            let message = format!(
                "this loss under {} leaves a thinner wall than any reading in its row. The readings are used; check which \
                 is right",
                self.column.title()
            );
            let place = self.table.sheet.place_of(row.index(), self.column.index);
            layout.notices.push(crate::Notice::new("thinner-not-used", place, message));
        }
    }
}

fn or_minimum(asking: Asking, layout: &Layout) -> Asking {
    let meaning = "it is the thinnest that the wall may be";
    let asking = if layout.minimum.is_empty() {
        asking.as_only(meaning, "minimum")
    } else {
        asking.as_another(meaning, "minimum")
    };
    asking.as_only("it is the most that the wall may lose", "allowance")
}

/// A column of readings with no date cannot be set among the others. It is left out only if it is nowhere thinner.
fn drop_undated(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    let undated: Vec<u32> =
        layout.readings.iter().filter(|r| timing::is_undated(table, context, layout, r)).map(|r| r.column).collect();
    layout.readings.retain(|reading| !undated.contains(&reading.column));
    for column in undated.into_iter().map(|index| table.column(index)) {
        let thinner = thinner_cells(table, layout, column, None, Walls::of(table, layout).typical);
        if !thinner.is_empty() || layout.readings.is_empty() {
            let shown = thinner.into_iter().chain(table.cells(column.index));
            let asking = table.asking_with(column, shown).as_survey("these are readings", None);
            let asking = or_minimum(asking, layout).or_ignored();
            return Err(asking
                .ask("They are thinner than the other readings in their rows, and nothing says when they were taken"));
        }
        let letter = column_letters(column.index);
        let message = format!(
            "{} is left out, because nothing says when it was measured. To use it, add --map \"thickness=+{letter} @ \
             YYYY-MM-DD\" with its date",
            column.title()
        );
        layout.notices.push(table.notice("undated-column", column, message));
        layout.excused.push((column.index, "readings with no date"));
    }
    Ok(())
}

fn tell_of_dates(table: &Table, layout: &mut Layout) {
    for column in timing::unknown_dates(table)
        .filter(|column| layout.date_columns().any(|index| index == column.index))
        .collect::<Vec<_>>()
    {
        let message = format!(
            "{} is taken as the date of the readings, going by its values. If that is wrong, add --map ignore={}",
            column.title(),
            column_letters(column.index)
        );
        layout.notices.push(table.notice("column-assumed", column, message));
    }
}
