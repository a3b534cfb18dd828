//! The wall that one cell gives.

use super::Walk;
use crate::cells::{Content, Row, Value};
use crate::layout::ReadingColumn;
use crate::numbers::{Measure, lengths_in};
use crate::phrases::says_holed;
use crate::scale::{Amount, tidied};

/// Thicker than this, in mm, is no wall: a date or a distance has slipped into the column.
pub const THICKEST: f64 = 1e5;

pub enum Found {
    /// In mm.
    Wall(f64),
    Blank,
    /// A zero, a dash or a remark.
    NotMeasured,
    Unreadable,
}

pub fn says_something(value: &Value) -> bool {
    value.measure != Measure::Nothing || says_holed(&value.text())
}

impl Walk<'_> {
    /// `unit` is the size of the row's unit in mm.
    pub(super) fn wall(&mut self, row: Row, column: &ReadingColumn, unit: f64, nominal: Option<f64>) -> Found {
        let Some(value) = row.get(column.column) else { return Found::Blank };
        let factor = column.scale.factor(unit);
        let mut measure = value.measure.in_readings(factor);
        if !matches!(measure, Measure::Number(_) | Measure::Length(_) | Measure::Percent(_)) {
            if says_holed(&value.text()) && !measure.is_quantity() {
                self.notice("holed", row, column.column, format!("\"{}\" is read as no wall left", value.text()));
                return Found::Wall(0.0);
            }
            measure = self.worst_in_words(value, factor).unwrap_or(measure);
        }
        let amount = column.scale.amount(measure, unit);
        let length = amount.and_then(|amount| amount.in_millimetres(nominal));
        let thickness =
            if self.layout.are_losses { nominal.zip(length).map(|(new, lost)| tidied(new - lost)) } else { length };
        let fault = match (amount, thickness) {
            (None, _) if measure == Measure::Nothing => return Found::NotMeasured,
            (_, Some(0.0)) if !self.layout.are_losses => return Found::NotMeasured,
            (None, _) if matches!(value.content, Content::Date(_)) => {
                "is a date where a thickness belongs, and is left out. Excel may have made it of a number; type it \
                 again"
            }
            (None, _) => "is not a thickness, and is left out. Correct it, or clear the cell",
            (_, None) => "needs a nominal thickness, which this row lacks, and is left out. Type the nominal in",
            (_, Some(..0.0)) if self.layout.are_losses => {
                self.notice(
                    "holed",
                    row,
                    column.column,
                    format!("a loss of {} is more than the wall, and is read as no wall left", value.text()),
                );
                return Found::Wall(0.0);
            }
            (_, Some(..0.0)) => "gives a negative thickness, and is left out. Correct it, or clear the cell",
            (_, Some(thickness)) if thickness > THICKEST => {
                "is far too large for a thickness, and is left out. Correct it, or clear the cell"
            }
            (Some(amount), Some(thickness)) => {
                self.tell_how_read(row, column, measure, amount);
                return Found::Wall(thickness);
            }
        };
        let is_negative = thickness.is_some_and(|thickness| thickness < 0.0);
        let code = if is_negative { "negative-thickness" } else { "unreadable-cell" };
        self.notice(code, row, column.column, format!("\"{}\" {fault}", value.text()));
        Found::Unreadable
    }

    /// The thinnest wall, or the greatest loss, in a cell such as "pit 3.2" or "12/11".
    fn worst_in_words(&self, value: &Value, factor: f64) -> Option<Measure> {
        let Content::Text(text) = &value.content else { return None };
        let listed: Option<Vec<f64>> = text.split('/').map(|part| Measure::of(part.trim()).plain()).collect();
        let numbers: Vec<f64> = match listed {
            Some(numbers) if value.measure == Measure::Garbled => numbers,
            _ => lengths_in(text).filter_map(|measure| Some(measure.length(factor)? / factor)).collect(),
        };
        let worst = if self.layout.are_losses {
            numbers.into_iter().reduce(f64::max)
        } else {
            let could_be_wall = |number: &f64| (0.05..2.0).contains(&(number * factor / self.layout.typical_wall));
            numbers.into_iter().filter(could_be_wall).chain(value.measure.unitless()).reduce(f64::min)
        };
        worst.filter(|_| value.date(false).is_none()).map(Measure::Annotated)
    }

    fn tell_how_read(&mut self, row: Row, column: &ReadingColumn, measure: Measure, amount: Amount) {
        let is_column_of_shares = matches!(column.scale, crate::scale::Scale::Share(_));
        let read_as = match (measure, amount) {
            (Measure::Annotated(number), _) => tidied(number).to_string(),
            (_, Amount::ShareOfNominal(_)) if !is_column_of_shares => "that share of the nominal thickness".into(),
            _ => return,
        };
        let text = row.get(column.column).map(Value::text).unwrap_or_default();
        self.notice("annotated-reading", row, column.column, format!("\"{text}\" is read as {read_as}"));
    }
}
