//! Corrosion rates as API 510, 570 and 653 define them.

use crate::series::{SHORTEST_INTERVAL, Series};

/// Rates in mm a year, positive for loss. `None` where the surveys are too few or too close together.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct CodeRates {
    pub long_term: Option<f64>,
    pub short_term: Option<f64>,
    /// The greater of the two, and not under 0.
    pub governing: Option<f64>,
}

impl CodeRates {
    pub fn of(series: &Series) -> Self {
        let last = series.last();
        let since = |age: f64, thickness: f64| {
            (last.age - age >= SHORTEST_INTERVAL).then(|| (thickness - last.thickness) / (last.age - age))
        };
        let from_nominal = || series.anchor().and_then(|nominal| since(0.0, nominal));
        let long_term = since(series.first().age, series.first().thickness).or_else(from_nominal);
        let short_term = series.surveys.iter().rev().find_map(|survey| since(survey.age, survey.thickness));
        let governing = long_term.map(|long| long.max(short_term.unwrap_or(long)).max(0.0));
        Self { long_term, short_term, governing }
    }

    /// Years from the last survey to the minimum at the governing rate; `None` where nothing is being lost.
    pub fn life(&self, thickness: f64, minimum: f64) -> Option<f64> {
        if thickness <= minimum {
            return Some(0.0);
        }
        self.governing.filter(|&rate| rate > 1e-12).map(|rate| (thickness - minimum) / rate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Survey;

    fn rates(surveys: &[(f64, f64)]) -> CodeRates {
        let surveys = surveys.iter().map(|&(age, thickness)| Survey::new(age, thickness)).collect();
        CodeRates::of(&Series::new(0, surveys, Some(10.0), true).unwrap())
    }

    #[test]
    fn a_recheck_days_later_makes_no_short_term_rate() {
        let found = rates(&[(0.0, 10.0), (5.0, 9.5), (9.99, 9.0), (10.0, 8.5)]);
        assert_eq!((found.long_term, found.short_term, found.governing), (Some(0.15), Some(0.2), Some(0.2)));
    }

    #[test]
    fn one_survey_is_measured_from_nominal() {
        let found = rates(&[(8.0, 9.0)]);
        assert_eq!((found.long_term, found.short_term, found.life(9.0, 5.0)), (Some(0.125), None, Some(32.0)));
    }
}
