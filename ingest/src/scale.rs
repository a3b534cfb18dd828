//! From the number in a cell to a length: units, percentages and sizes.

use crate::cells::Value;
use crate::numbers::{Measure, wall_of_size};
use remlife_units::Unit;

/// What the bare numbers of a column are in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scale {
    /// The table's unit.
    Common,
    Own(Unit),
    /// Shares of the nominal thickness, of which this number is the whole: 100, or 1.
    Share(f64),
    /// Its cells are sizes such as `159x6`.
    Size,
}

/// A thickness as a cell gives it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Amount {
    Millimetres(f64),
    ShareOfNominal(f64),
}

impl Amount {
    pub fn in_millimetres(self, nominal: Option<f64>) -> Option<f64> {
        match self {
            Self::Millimetres(length) => Some(length),
            Self::ShareOfNominal(share) => nominal.map(|nominal| tidied(share * nominal)),
        }
    }
}

impl Scale {
    pub fn of(unit: Option<Unit>) -> Self {
        unit.map_or(Self::Common, Self::Own)
    }

    pub fn unit(self) -> Option<Unit> {
        if let Self::Own(unit) = self { Some(unit) } else { None }
    }

    /// The size of its unit in mm, given that of the table's.
    pub fn factor(self, common: f64) -> f64 {
        self.unit().map_or(common, |unit| unit.factor)
    }

    pub fn amount(self, measure: Measure, common: f64) -> Option<Amount> {
        match (measure, self) {
            (Measure::Percent(percent), _) => Some(Amount::ShareOfNominal(percent / 100.0)),
            (Measure::Number(number) | Measure::Annotated(number), Self::Share(whole)) => {
                Some(Amount::ShareOfNominal(number / whole))
            }
            _ => measure.length(self.factor(common)).map(tidied).map(Amount::Millimetres),
        }
    }

    pub fn of_cell(self, value: &Value, common: f64) -> Option<Amount> {
        let wall = (self == Self::Size).then(|| wall_of_size(&value.text())).flatten();
        self.amount(wall.unwrap_or(value.measure), common)
    }
}

/// Undoes the last bits of a conversion, so that a wall is the same in any unit.
pub fn tidied(length: f64) -> f64 {
    (length * 1e9).round() / 1e9
}
