//! Hides each location's latest surveys, forecasts them, and scores the forecasts.

use crate::calibrated::{Calibration, Outlook, Stated};
use crate::regression::{Fit, Law, Options};
use crate::series::SHORTEST_INTERVAL;
use crate::{CodeRates, Confidence, Interval, Series, classical};
use remlife_numerics::root_between;

/// One hidden survey and the three forecasts of it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trial {
    /// Index of the series in the fleet.
    pub series: usize,
    pub age: f64,
    pub measured: f64,
    pub calibrated: Interval,
    pub classical: Interval,
    /// A single number, so all three bounds are equal.
    pub code_rate: Interval,
}

/// How one way of forecasting did on the trials for which it gave a forecast.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Score {
    pub forecasts: usize,
    /// The share of hidden surveys inside the interval.
    pub coverage: Option<f64>,
    /// The share that were thinner than the lower bound.
    pub thinner: Option<f64>,
    pub mean_width_mm: Option<f64>,
    /// Winkler's score: the width, plus 2/(1 − confidence) times any miss. Less is better.
    pub interval_score_mm: Option<f64>,
    /// Median forecast less measured. Positive means the forecasts were too hopeful.
    pub bias_mm: Option<f64>,
}

/// Forecasts the last `hidden` surveys of each series from those before them.
/// A series takes part if at least one survey is left, and two points counting the nominal.
pub fn trials(
    fleet: &[Series],
    hidden: usize,
    stated: Stated,
    (law, horizon): (Option<Law>, f64),
    confidence: &Confidence,
) -> Vec<Trial> {
    let mut earlier = fleet.to_vec();
    for series in &mut earlier {
        series.surveys.truncate(series.surveys.len().saturating_sub(hidden).max(1));
    }
    let found = Calibration::learn(&earlier, stated).forecast(|index, outlook| {
        let known = &earlier[index];
        let (ages, thicknesses) = known.points();
        if ages.len() < 2 {
            return Vec::new();
        }
        let fits = Fit::all(&ages, &thicknesses, Options::default(), confidence);
        let chosen = classical::choose(&fits, law, ages[0], horizon);
        let (last, rate) = (known.last(), CodeRates::of(known).governing);
        let later = fleet[index].surveys[known.surveys.len()..].iter();
        let trial = |survey: &crate::Survey| Trial {
            series: index,
            age: survey.age,
            measured: survey.thickness,
            calibrated: outlook.reading(survey.age - last.age, confidence),
            classical: chosen.map(|fit| classical::thickness(fit, survey.age, true, confidence)).unwrap_or_default(),
            code_rate: [rate.map(|rate| (last.thickness - rate * (survey.age - last.age)).max(0.0)); 3].into(),
        };
        later.filter(|survey| survey.age - last.age >= SHORTEST_INTERVAL).map(trial).collect()
    });
    found.into_iter().flatten().collect()
}

/// The factor by which the thin side of the calibrated intervals must be widened, for no more of these trials to be
/// thinner than chance explains. It is 1 where there are no more as it is.
///
/// `calibration` is of the same fleet with nothing hidden. A miss counts only as far as that has not found a change in
/// it, which it follows and expects more of by itself.
pub fn widening(trials: &[Trial], calibration: &Calibration, confidence: &Confidence) -> f64 {
    /// Chance explains misses up to this many standard errors over their expected count, and always one.
    const STANDARD_ERRORS: f64 = 1.645;
    const ALWAYS_BY_CHANCE: f64 = 1.0;
    /// A trial goes from inside to outside over this share of the interval's reach, so that the factor has no jumps.
    const EDGE: f64 = 0.2;
    const GREATEST: f64 = 3.0;
    const TOLERANCE: f64 = 1e-4;
    // How far each lies under the median, as a multiple of the lower bound's distance.
    let distance = |trial: &Trial| {
        let median = trial.calibrated.median?;
        let reach = median - trial.calibrated.lower?;
        (reach > 0.0).then(|| ((median - trial.measured) / reach, trial.series))
    };
    let distances: Vec<(f64, usize)> = trials.iter().filter_map(distance).collect();
    let tail = confidence.probabilities()[0];
    let expected = tail * distances.len() as f64;
    let by_chance = (expected + STANDARD_ERRORS * (expected * (1.0 - tail)).sqrt()).max(ALWAYS_BY_CHANCE);
    let excess = |factor: f64, weight: &dyn Fn(usize) -> f64| {
        let miss =
            |&(distance, series): &(f64, usize)| weight(series) * ((distance - factor) / EDGE + 0.5).clamp(0.0, 1.0);
        distances.iter().map(miss).sum::<f64>() - by_chance
    };
    if excess(1.0, &|_| 1.0) <= 0.0 {
        return 1.0;
    }
    let explained = |outlook: &Outlook| outlook.last_fall.max(outlook.quickened);
    let unexplained = calibration.forecast(|_, outlook| (1.0 - explained(outlook)).powi(2));
    let excess = |factor: f64| excess(factor, &|series| unexplained[series]);
    if excess(1.0) <= 0.0 { 1.0 } else { root_between(excess, 1.0, GREATEST, TOLERANCE).unwrap_or(GREATEST) }
}

impl Score {
    /// Scores pairs of a forecast and what was then measured.
    pub fn of(pairs: impl Iterator<Item = (Interval, f64)>, confidence: &Confidence) -> Self {
        let whole = |(interval, measured): (Interval, f64)| {
            Some([interval.lower?, interval.median?, interval.upper?, measured])
        };
        let rows: Vec<[f64; 4]> = pairs.filter_map(whole).collect();
        let mean = |of: &dyn Fn([f64; 4]) -> f64| {
            (!rows.is_empty()).then(|| rows.iter().map(|&row| of(row)).sum::<f64>() / rows.len() as f64)
        };
        let miss = |[lower, _, upper, measured]: [f64; 4]| (lower - measured).max(measured - upper).max(0.0);
        let penalty = 2.0 / (1.0 - confidence.level());
        Self {
            forecasts: rows.len(),
            coverage: mean(&|row| f64::from(miss(row) < 1e-9)),
            thinner: mean(&|[lower, .., measured]| f64::from(measured < lower - 1e-9)),
            mean_width_mm: mean(&|[lower, _, upper, _]| upper - lower),
            interval_score_mm: mean(&|row| row[2] - row[0] + penalty * miss(row)),
            bias_mm: mean(&|[_, median, _, measured]| median - measured),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_thin_side_is_widened_until_chance_explains_the_misses_and_the_thick_side_never() {
        let confidence = Confidence::new(0.95).unwrap();
        let steady = |_| [5.0, 10.0, 15.0].map(|age| crate::Survey::new(age, 10.0 - 0.1 * age));
        let fleet: Vec<Series> =
            (0..40).map(steady).filter_map(|own| Series::new(0, own.into(), Some(10.0), true)).collect();
        let calibration = Calibration::learn(&fleet, Stated::default());
        let factor = |missed: f64| {
            let calibrated = Interval::from([Some(8.0), Some(9.0), Some(10.0)]);
            let trial = |series| {
                let measured = if series < 10 { missed } else { 9.0 };
                Trial { series, age: 15.0, measured, calibrated, classical: calibrated, code_rate: calibrated }
            };
            widening(&(0..40).map(trial).collect::<Vec<_>>(), &calibration, &confidence)
        };
        // Ten of forty lie 1.6 times as far under the median as the bound, and chance explains under three.
        assert!((1.6..1.7).contains(&factor(7.4)), "{}", factor(7.4));
        assert_eq!(factor(10.6), 1.0);
    }

    #[test]
    fn the_score_is_the_width_plus_forty_times_the_miss() {
        let interval = Interval::from([Some(8.0), Some(8.5), Some(9.0)]);
        let pairs = [(interval, 8.25), (interval, 7.5), (Interval::default(), 1.0)];
        let score = Score::of(pairs.into_iter(), &Confidence::new(0.95).unwrap());
        assert_eq!((score.forecasts, score.coverage, score.thinner), (2, Some(0.5), Some(0.5)));
        assert!((score.interval_score_mm.unwrap() - (1.0 + 21.0) / 2.0).abs() < 1e-9);
        assert_eq!(score.bias_mm, Some(0.625));
    }
}
