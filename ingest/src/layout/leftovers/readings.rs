//! A left-over column that is like the readings: more points, another survey, or something thinner.

use super::{Leftover, or_minimum};
use crate::Error;
use crate::cells::{Value, column_letters};
use crate::label::Label;
use crate::layout::behaviour::{Behaviour, Course, thinner_cells};
use crate::layout::table::Column;
use crate::layout::{Layout, When, lowest, timing};
use crate::vocabulary::Role;

impl<'l> Leftover<'l> {
    /// Columns of dates that no reading has.
    pub(super) fn spare_dates(&self, layout: &Layout) -> Vec<&'l Column> {
        let known = self
            .table
            .with_role(Role::Date)
            .into_iter()
            .filter(|column| column.label.rank() > 0 && column.profile.filled > 0);
        known.chain(timing::unknown_dates(self.table)).filter(|column| layout.is_free(column.index)).collect()
    }

    /// Design data beside a spare date are a survey only if that date is called an earlier one.
    pub(super) fn may_be_survey(&self, behaviour: &Behaviour, spare_dates: &[&Column]) -> bool {
        behaviour.follows_readings()
            || (behaviour.over >= 0.9 && spare_dates.iter().any(|date| date.label.era.is_some()))
    }

    pub(super) fn as_survey(&self, layout: &mut Layout, spare_dates: &[&Column]) -> Result<(), Error> {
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
                    asking = asking.or_survey(
                        &format!("these are readings of the dates under {}", date.title()),
                        Some(date.index),
                    );
                }
                let asking = asking.or_another("they are more readings of the same survey", "thickness");
                let asking = or_minimum(asking.or_only("it is the nominal thickness", "nominal"), layout).or_ignored();
                Err(asking.ask("These numbers are like the readings, and may be another survey of the same places"))
            }
        }
    }

    /// It stands right beside a reading that is one of several points, or whose header names a position.
    pub(super) fn is_among_points(&self, layout: &Layout) -> bool {
        let is_point = |reading: &crate::layout::ReadingColumn| {
            let label = &self.table.column(reading.column).label;
            let has_company =
                layout.readings.iter().any(|other| other.column != reading.column && other.when == reading.when);
            !label.is_survey() && (has_company || label.position.is_some())
        };
        layout.readings.iter().any(|reading| reading.column.abs_diff(self.column.index) == 1 && is_point(reading))
    }

    /// It varies as readings do, and is thicker than they are.
    pub(super) fn is_like_thicker_plate(&self, behaviour: &Behaviour) -> bool {
        /// As multiples of the readings beside it.
        const THICKER: std::ops::Range<f64> = 1.0..4.0;
        let profile = &self.column.profile;
        let varies = profile.with_decimals > 0 && profile.distinct > 2 && behaviour.course != Course::Steady;
        varies && self.column.role().is_none() && behaviour.near < 0.8 && THICKER.contains(&behaviour.ratio)
    }

    /// It stands between two points, or has a wall's unit and stands beside readings that no header has named.
    pub(super) fn stands_as_point(&self, layout: &Layout) -> bool {
        let column = self.column;
        let beside = || layout.readings.iter().filter(|reading| reading.column.abs_diff(column.index) == 1);
        let is_unnamed = |reading: &crate::layout::ReadingColumn| {
            let other = self.table.column(reading.column);
            Label::of(&other.text).role().is_none() && !other.label.is_survey()
        };
        let is_between = beside().count() == 2 && self.is_among_points(layout);
        is_between || (column.label.wall_unit().is_some() && beside().any(is_unnamed))
    }

    pub(super) fn tell_of_thicker_plate(&self, layout: &mut Layout) {
        let message = format!(
            "{} is not used. It is thicker than the readings, and may be of another plate. If it holds readings, add \
             --map thickness=+{}",
            self.column.title(),
            column_letters(self.column.index)
        );
        layout.notices.push(self.table.notice("column-not-used", self.column, message));
    }

    pub(super) fn as_reading(&self, layout: &mut Layout, behaviour: &Behaviour) -> Result<(), Error> {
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
    pub(super) fn as_thicker(
        &self,
        layout: &mut Layout,
        behaviour: &Behaviour,
        has_one_survey: bool,
    ) -> Result<(), Error> {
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
            "{} is not used. It is never thinner than the readings, and may be {what}. To use it, add --map \
             nominal={letter} or --map \"thickness=+{letter} @ YYYY-MM-DD\" with its date",
            column.title(),
            letter = column_letters(column.index)
        );
        layout.notices.push(self.table.notice("column-not-used", column, message));
        Ok(())
    }

    pub(super) fn thinner_question(&self, layout: &Layout, thinner: Vec<&'l Value>, has_one_survey: bool) -> Error {
        let mut asking = self.table.asking_with(self.column, thinner.into_iter());
        if has_one_survey {
            asking = asking.or_another("these are readings of the same survey", "thickness").or_only_readings();
        }
        if let Some(When::Column(date)) = lowest::latest_survey(layout).filter(|_| !has_one_survey) {
            asking = asking.or_survey(
                &format!("they are more readings of the dates in column {}", column_letters(date)),
                Some(date),
            );
        }
        for date in self.spare_dates(layout) {
            asking =
                asking.or_survey(&format!("they are readings of the dates under {}", date.title()), Some(date.index));
        }
        asking = or_minimum(asking.or_survey("they are readings of another survey", None), layout);
        if layout.nominal.is_none() {
            asking = asking.or_only("it is the nominal thickness", "nominal");
        }
        asking
            .or_ignored()
            .ask("These are thinner than the readings in their rows, and the header does not say what they are")
    }

    pub(super) fn tell_of_thinner(&self, layout: &mut Layout, thinner: &[&Value]) {
        let Some(first) = thinner.first() else { return };
        let message = format!(
            "{} is not among the readings of the mapping, and in {} row(s) it is thinner than they are, first with {}. \
             If it holds readings, add --map thickness=+{letter}; if not, add --map ignore={letter}",
            self.column.title(),
            thinner.len(),
            first.text(),
            letter = column_letters(self.column.index)
        );
        layout.notices.push(self.table.notice("thinner-not-used", self.column, message));
    }
}
