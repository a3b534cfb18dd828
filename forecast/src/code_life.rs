//! The code life of a location beside its forecast.

use remlife_fit::{CodeRates, Series, Survey};

/// Two readings differ beyond the scatter once they are this many deviations of their difference apart.
const BEYOND_SCATTER: f64 = 2.0;

/// So does a fall of this many times the greatest rise between two surveys, of this many surveys or more.
const BEYOND_RISES: f64 = 2.0;
const FEWEST_SURVEYS: usize = 6;

/// Bursts of wear can be taken for scatter, but only scatter makes a wall rise. `None` for too few surveys.
fn greatest_rise(series: &Series) -> Option<f64> {
    let rises = series.surveys.array_windows().map(|[before, after]| after.thickness - before.thickness);
    (series.surveys.len() >= FEWEST_SURVEYS).then(|| rises.fold(0.0, f64::max))
}

/// The fastest rate, in mm a year, of a run of a sensor's last readings that has fallen well beyond its long-term rate.
/// The code's short-term rate sees only two of them. `scatter` is the deviation of one reading, in mm.
pub fn rate_of_last_run(series: &Series, rates: &CodeRates, scatter: f64) -> Option<f64> {
    /// Several runs are tried, so each needs more deviations than one fall does.
    const BEYOND: f64 = 3.0;
    /// A run lasts this many years: long enough to have a rate, and too short to be a survey's interval.
    const YEARS: std::ops::Range<f64> = 0.1..0.5;
    let last = series.last();
    let rate_from = |start: &Survey| {
        let years = last.age - start.age;
        let fall = start.thickness - last.thickness;
        let excess = fall - rates.long_term?.max(0.0) * years;
        (YEARS.contains(&years) && excess > BEYOND * std::f64::consts::SQRT_2 * scatter).then(|| fall / years)
    };
    series.surveys.iter().filter_map(rate_from).reduce(f64::max)
}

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
            Some(fall) if greatest_rise(series).is_some_and(|rise| fall > BEYOND_RISES * rise) => Self::Fall,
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
