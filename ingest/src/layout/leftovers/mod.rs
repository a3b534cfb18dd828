//! The columns that nothing has claimed, judged by what they could do to a life.
//!
//! One that is plainly a reading is taken, with a warning. One that could shorten a life is asked about. Any other is
//! harmless, and is only listed. So no number in the range of the walls, thinner than its row's readings, is passed
//! over without a reason.

mod limits;
mod readings;

use crate::Error;
use crate::cells::column_letters;
use crate::context::Context;
use crate::layout::behaviour::{Behaviour, Course, Walls, groups, thinner_cells};
use crate::layout::derivation::{self, Derivation};
use crate::layout::table::{Column, Table, says_number};
use crate::layout::{Layout, depths, lowest, timing};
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
        // Each reading that is taken may be the neighbour of the next. A share needs the nominal, and so comes last.
        let distance = |column: &Column| layout.readings.iter().map(|own| own.column.abs_diff(column.index)).min();
        candidates.sort_by_key(|column| (column.holds_shares(), distance(column)));
        for column in candidates.into_iter().filter(|_| walls.typical.is_finite()) {
            Leftover { table, context, column, walls: &walls, places: &places }.judge(layout)?;
        }
    }
    drop_undated(table, context, layout)?;
    depths::settle(table, context, layout)?;
    depths::settle_coating(table, layout)?;
    tell_of_dates(table, layout);
    Ok(())
}

/// The columns of words that are still free may hold remarks, or the sizes and classes that a register goes by.
pub fn keep_words(table: &Table, layout: &mut Layout) {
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
        let is_share = column.holds_shares();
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
            (Some(Role::Derived), Some(behaviour)) if self.is_minimum_with_margin(&behaviour) => {
                self.as_possible_minimum(layout)?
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

    fn is_settled_by_mapping(&self) -> bool {
        self.table.mapped.contains(&Role::Thickness) || self.table.mapped.contains(&Role::Loss)
    }

    /// A word such as "temperature" or "calibrated" is no reason to pass over what has the look and the unit of a wall.
    fn belies_header(&self, behaviour: &Behaviour) -> bool {
        let said = header_words(&self.column.text);
        let has = |class| said.iter().any(|word| VOCABULARY.fits(class, word));
        let is_like_minimum = behaviour.course == Course::Steady && has("@wall") && (has("@least") || has("@required"));
        let is_in_survey = self.column.label.is_survey() && self.column.profile.with_decimals > 0;
        let is_like_readings = behaviour.follows_readings() && (self.column.label.speaks_of_wall || is_in_survey);
        self.column.role() != Some(Role::Derived) && (is_like_minimum || is_like_readings)
    }

    fn by_values(&self, layout: &mut Layout, behaviour: &Behaviour) -> Result<(), Error> {
        let column = self.column;
        let excuse = |layout: &mut Layout, why| layout.excused.push((column.index, why));
        let is_read_elsewhere = self.table.given.hindsight.readings.contains(&column.text);
        let is_in_range = behaviour.in_range >= 0.5 || (column.label.speaks_of_wall && behaviour.ratio < 1.0);
        let is_thicker_plate = self.is_like_thicker_plate(behaviour) && !behaviour.counts_up;
        let is_open = !self.is_settled_by_mapping() && !layout.is_register();
        if is_open && (is_read_elsewhere || (is_thicker_plate && self.stands_as_point(layout))) {
            lowest::add_reading(self.table, self.context, layout, column)?;
            self.tell_taken(layout, "readings");
            return Ok(());
        }
        if is_open && is_thicker_plate && column.label.speaks_of_wall {
            self.tell_of_thicker_plate(layout);
        }
        if !is_in_range {
            excuse(layout, "not in the range of the walls");
            return Ok(());
        }
        let spare_dates = self.spare_dates(layout);
        match derivation::of(self.table, layout, column, self.walls, self.places) {
            _ if behaviour.counts_up && column.label.wall_unit().is_none() => {
                excuse(layout, "grows with time, as no wall does")
            }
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
        let is_numbered = says_number(&self.column.text);
        is_whole
            && (counts_up
                || is_padded
                || is_numbered
                || (readings_have_decimals && (wanders || behaviour.course == Course::Changing)))
    }

    fn tell_taken(&self, layout: &mut Layout, what: &str) {
        let message = format!(
            "{} is taken as {what}, going by its values, since its header does not say. If that is wrong, add --map \
             ignore={}",
            self.column.title(),
            column_letters(self.column.index)
        );
        layout.notices.push(self.table.notice("column-assumed", self.column, message));
    }

    fn tell_of_formulas(&self, layout: &mut Layout) {
        let message = format!(
            "{} holds formulas that were never calculated, and is not used. If it holds readings, open the file in \
             Excel and save it",
            self.column.title()
        );
        layout.notices.push(self.table.notice("thinner-not-used", self.column, message));
    }
}

fn or_minimum(asking: Asking, layout: &Layout) -> Asking {
    let meaning = "it is the thinnest that the wall may be";
    let asking = if layout.minimum.is_empty() {
        asking.or_only(meaning, "minimum")
    } else {
        asking.or_another(meaning, "minimum")
    };
    asking.or_only("it is the most that the wall may lose", "allowance")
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
            let asking = table.asking_with(column, shown).or_survey("these are readings", None);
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
            "the dates under {} are taken as those of the readings. If that is wrong, add --map ignore={}",
            column.title(),
            column_letters(column.index)
        );
        layout.notices.push(table.notice("column-assumed", column, message));
    }
}
