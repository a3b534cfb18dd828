//! A left-over column that stays the same for each place: a nominal, or perhaps a limit.

use super::{Leftover, or_minimum};
use crate::Error;
use crate::cells::{Row, column_letters};
use crate::layout::behaviour::{Behaviour, Course, SAME_LENGTH, row_walls};
use crate::layout::derivation::{self, Derivation};
use crate::layout::{Layout, PossibleMinimum, WallColumn, depths};
use crate::phrases::says_limit;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;

impl Leftover<'_> {
    /// It stays the same for each place, under the readings, in a table that has no limit.
    pub(super) fn is_only_threshold(&self, layout: &Layout, behaviour: &Behaviour) -> bool {
        behaviour.is_like_minimum() && !layout.has_limit(self.context) && !self.table.mapped.contains(&Role::Minimum)
    }

    /// "Min incl. margin" is worked out from the minimum, and is one itself. A margin over the minimum changes with the
    /// readings.
    pub(super) fn is_minimum_with_margin(&self, behaviour: &Behaviour) -> bool {
        let said = header_words(&self.column.text);
        let names_minimum = says_limit(&self.column.text) || said.iter().any(|word| VOCABULARY.fits("@least", word));
        names_minimum && behaviour.is_like_minimum() && !VOCABULARY.alarms.any_of(&said)
    }

    /// An alarm is not the retirement thickness, though it is often set there. A header that is not understood may be.
    pub(super) fn as_threshold(&self, layout: &mut Layout) {
        if self.column.label.is_whole() {
            let message = format!(
                "the table has no minimum, and {} is not taken for one. If it is the thinnest that the wall may be, \
                 add --map minimum={}",
                self.column.title(),
                column_letters(self.column.index)
            );
            layout.notices.push(self.table.notice("possible-minimum", self.column, message));
        } else {
            self.ask_later(layout, self.table.lengths(self.column).into_iter().flatten().fold(0.0, f64::max));
        }
    }

    /// `greatest` is the greatest minimum, in mm, that the column could give.
    pub(super) fn ask_later(&self, layout: &mut Layout, greatest: f64) {
        let doubt = self.table.ask_or_warn(self.minimum_question(layout));
        layout.possible_minimums.push(PossibleMinimum { doubt, greatest });
    }

    pub(super) fn as_design_data(&self, layout: &mut Layout, behaviour: &Behaviour) -> Result<(), Error> {
        let column = self.column;
        let has_nominal = layout.has_nominal(self.context) || self.table.mapped.contains(&Role::Nominal);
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

    pub(super) fn minimum_question(&self, layout: &Layout) -> Error {
        let asking = or_minimum(self.table.asking(self.column), layout);
        let asking = asking.or_another("these are readings", "thickness").or_ignored();
        asking.ask("It may be the minimum thickness, and the header does not say")
    }

    pub(super) fn as_possible_minimum(&self, layout: &mut Layout) -> Result<(), Error> {
        let column = self.column;
        let is_settled = self.table.mapped.contains(&Role::Minimum);
        if is_settled && layout.minimum.is_empty() && self.context.minimum.is_none() {
            return Ok(());
        }
        let has_limit = layout.has_limit(self.context);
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
            let notice = self.table.ask_or_warn(self.minimum_question(layout))?;
            layout.notices.push(notice);
        } else {
            let message = format!(
                "{} is not used. It stays the same for each place, as a minimum does. If it is one, add --map \
                 minimum=+{}",
                column.title(),
                column_letters(column.index)
            );
            layout.notices.push(self.table.notice("limit-not-used", column, message));
        }
        Ok(())
    }

    /// A percentage that stays the same for each place, where nothing else sets a limit.
    pub(super) fn as_possible_allowance(&self, layout: &mut Layout) {
        let has_limit = layout.has_limit(self.context);
        let readings = layout.readings.iter().map(|reading| self.table.column(reading.column).profile.distinct).max();
        let is_steady = readings.is_some_and(|readings| 2 * self.column.profile.distinct <= readings);
        if is_steady && !has_limit && layout.has_nominal(self.context) && !self.table.mapped.contains(&Role::Minimum) {
            self.ask_later(layout, f64::INFINITY);
        }
    }

    /// A loss beside the readings should follow from them. One that does not may be the loss that is allowed.
    pub(super) fn as_loss(&self, layout: &mut Layout, behaviour: &Behaviour) {
        let is_derived =
            || derivation::of(self.table, layout, self.column, self.walls, self.places) == Some(Derivation::Difference);
        let has_limit = layout.has_limit(self.context);
        let could_be_limit = layout.has_nominal(self.context) || behaviour.ratio >= 0.3;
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
                "this loss under {} leaves a thinner wall than any reading in its row. The readings are used; check \
                 which is right",
                self.column.title()
            );
            let place = self.table.sheet.place_of(row.index(), self.column.index);
            layout.notices.push(crate::Notice::new("thinner-not-used", place, message));
        }
    }
}
