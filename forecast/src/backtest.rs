//! The backtest of a fleet, scored and put into a sentence.

use crate::history::Fleet;
use crate::result::{Backtest, Miss, Warning};
use crate::study::{Procedure, Study};
use crate::{Interval, Score};
use remlife_fit::Series;
use remlife_fit::backtest::{Trial, trials, widening};
use remlife_fit::calibrated::Calibration;

const WORST: usize = 5;
/// A sample of a large fleet is taken in stretches of this many series, so that neighbours stay together.
const STRETCH: usize = 100;
/// Misses on the thin side are too many once they pass their expected share by this many standard errors, and by this.
const STANDARD_ERRORS: f64 = 2.0;
const LEAST_EXCESS: f64 = 0.03;
/// A widening is told of from this factor on. A smaller one shows in no printed figure.
const NOTABLE_WIDENING: f64 = 1.005;

/// A way of forecasting: its name, and its interval in a trial.
type Kind = (&'static str, fn(&Trial) -> Interval);
const KINDS: [Kind; 3] =
    [("calibrated", |t| t.calibrated), ("classical", |t| t.classical), ("code-rate", |t| t.code_rate)];

/// The forecasts of surveys that were hidden.
pub struct Hidden<'h> {
    fleet: &'h Fleet<'h>,
    study: &'h Study,
    surveys: usize,
    /// The series that took part, and the index of each in the fleet.
    series: Vec<Series>,
    indices: Vec<usize>,
    trials: Vec<Trial>,
}

impl<'h> Hidden<'h> {
    /// Of at most about `most` locations.
    pub fn new(fleet: &'h Fleet, study: &'h Study, surveys: usize, most: usize) -> Option<Self> {
        let stride = fleet.series.len().div_ceil(most).max(1);
        let indices: Vec<usize> =
            (0..fleet.series.len()).filter(|index| (index / STRETCH).is_multiple_of(stride)).collect();
        let series: Vec<_> = indices.iter().map(|&index| fleet.series[index].clone()).collect();
        if !series.iter().any(|series| series.surveys.len() > 1) {
            return None;
        }
        let trials = trials(&series, surveys, study.stated, (study.law, study.horizon), &study.confidence);
        Some(Self { fleet, study, surveys, series, indices, trials })
    }

    /// `calibration` is that of the whole fleet, if the procedure is the calibrated one.
    pub fn scored(&self, calibration: Option<&Calibration>) -> Option<Backtest> {
        let confidence = &self.study.confidence;
        let score = |(_, of): Kind| Score::of(self.trials.iter().map(|trial| (of(trial), trial.measured)), confidence);
        let [calibrated, classical, code_rate] = KINDS.map(score);
        let is_calibrated = self.study.procedure == Procedure::Calibrated;
        let (name, own) = if is_calibrated { ("calibrated", calibrated) } else { ("classical", classical) };
        let count = |share: Option<f64>| share.map(|share| (share * own.forecasts as f64).round());
        let which = if self.surveys == 1 { "survey".into() } else { format!("{} surveys", self.surveys) };
        let summary = format!(
            "With the latest {which} of each location hidden, the {name} {} % intervals held {} of {} of them ({:.0} \
             %); {} were thinner than forecast.",
            (100.0 * confidence.level()) as f32,
            count(own.coverage)?,
            own.forecasts,
            100.0 * own.coverage?,
            count(own.thinner)?,
        );
        let widening =
            calibration.map_or(1.0, |whole| widening(&self.trials, &whole.applied_to(&self.series), confidence));
        let worst_misses = KINDS.into_iter().flat_map(|kind| self.worst_misses(kind)).collect();
        Some(Backtest {
            hidden_surveys: self.surveys,
            calibrated,
            classical,
            code_rate,
            widening,
            summary,
            worst_misses,
        })
    }

    fn worst_misses(&self, (forecast, of): Kind) -> Vec<Miss> {
        let miss = |trial: &Trial| {
            Some((of(trial).lower? - trial.measured).max(trial.measured - of(trial).upper?)).filter(|&miss| miss > 1e-9)
        };
        let mut missed: Vec<(f64, &Trial)> =
            self.trials.iter().filter_map(|trial| Some((miss(trial)?, trial))).collect();
        missed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let named = |(_, trial): (f64, &Trial)| {
            let place = self.fleet.entries[self.indices[trial.series]..].iter().flatten().next()?.place;
            Some(Miss {
                forecast,
                component: place.component.clone(),
                location: place.location.clone(),
                age_years: trial.age,
                measured_mm: trial.measured,
                forecast_mm: of(trial),
            })
        };
        missed.into_iter().take(WORST).filter_map(named).collect()
    }
}

/// Only readings that were thinner than forecast are a danger, and only if there are more than chance explains.
pub fn warning(backtest: &Backtest, study: &Study) -> Option<Warning> {
    let is_calibrated = study.procedure == Procedure::Calibrated;
    let own = if is_calibrated { backtest.calibrated } else { backtest.classical };
    let tail = study.confidence.probabilities()[0];
    let count = own.forecasts as f64;
    let by_chance = tail + (STANDARD_ERRORS * (tail * (1.0 - tail) / count).sqrt()).max(LEAST_EXCESS);
    let are_too_many = own.thinner? > by_chance && (own.thinner? * count).round() > 1.0;
    let done = match (is_calibrated, backtest.widening >= NOTABLE_WIDENING) {
        (true, true) => {
            format!("the thin side of every interval is made {:.2} times as wide, to match", backtest.widening)
        }
        _ if !are_too_many => return None,
        (true, false) => "they are taken as changes in the wear, which shorten the lives of those locations".into(),
        (false, _) => "the lives may be too long; the calibrated procedure allows for that".into(),
    };
    let message = format!(
        "too many of the latest readings were thinner than the earlier ones foretold, so {done}. {}",
        backtest.summary
    );
    Some(Warning::new("poor-coverage", "", message))
}
