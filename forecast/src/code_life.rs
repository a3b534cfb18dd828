//! The code life of a location beside its forecast.

use remlife_fit::{CodeRates, Series, Survey};

/// Two readings differ beyond the scatter once they are this many deviations of their difference apart.
const BEYOND_SCATTER: f64 = 2.0;

/// What the governing code rate rests on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Basis {
    /// The nominal and a single survey.
    Nominal,
    /// A fall between two surveys that the scatter of their readings can explain, or one that it cannot.
    Scatter,
    Fall,
}

impl Basis {
    /// `scatter` is the deviation of one reading, in mm.
    pub fn of(series: &Series, rates: &CodeRates, scatter: f64) -> Self {
        let last = series.last();
        let fall = |survey: &Survey| survey.thickness - last.thickness;
        let gives_rate = |survey: &&Survey| Some(fall(survey) / (last.age - survey.age)) == rates.governing;
        match series.surveys.iter().find(gives_rate).map(fall) {
            None => Self::Nominal,
            Some(fall) if fall > BEYOND_SCATTER * std::f64::consts::SQRT_2 * scatter => Self::Fall,
            Some(_) => Self::Scatter,
        }
    }

    /// Why a forecast gives a longer life.
    pub fn why_forecast_differs(self) -> &'static str {
        match self {
            Self::Nominal => {
                "the code rate counts all that is missing from nominal as wear; the forecast allows for the \
                              mill, the gauge and the other locations"
            }
            Self::Scatter => {
                "the code rate rests on two readings, whose difference is within the scatter estimated for this \
                 component; the forecast weighs all its surveys"
            }
            Self::Fall => {
                "the code rate carries a fall on as it is; the forecast allows for that, but gives more weight to the \
                 other surveys, an error of measurement, or an event that has ended. Measure again"
            }
        }
    }
}
