//! The backtest of a fleet, scored and put into a sentence.

use crate::history::Fleet;
use crate::result::{Backtest, Miss, Warning};
use crate::study::{Procedure, Study};
use crate::{Interval, Score};
use remlife_fit::backtest::{Trial, trials};

const WORST: usize = 5;

/// A way of forecasting: its name, and its interval in a trial.
type Kind = (&'static str, fn(&Trial) -> Interval);

/// Of at most about `most` locations, taken as whole stretches so that neighbours stay together.
pub fn run(fleet: &Fleet, study: &Study, hidden: usize, most: usize) -> Option<Backtest> {
    let stride = fleet.series.len().div_ceil(most).max(1);
    let sample: Vec<usize> = (0..fleet.series.len()).filter(|index| index / 100 % stride == 0).collect();
    let series: Vec<_> = sample.iter().map(|&index| fleet.series[index].clone()).collect();
    if !series.iter().any(|series| series.surveys.len() > 1) {
        return None;
    }
    let trials = trials(&series, hidden, study.stated, (study.law, study.horizon), &study.confidence);
    let kinds: [Kind; 3] =
        [("calibrated", |t| t.calibrated), ("classical", |t| t.classical), ("code-rate", |t| t.code_rate)];
    let [calibrated, classical, code_rate] =
        kinds.map(|(_, of)| Score::of(trials.iter().map(|trial| (of(trial), trial.measured)), &study.confidence));
    let mut worst_misses = Vec::new();
    for (forecast, of) in kinds {
        let miss = |trial: &Trial| {
            Some((of(trial).lower? - trial.measured).max(trial.measured - of(trial).upper?)).filter(|&miss| miss > 1e-9)
        };
        let mut missed: Vec<(f64, &Trial)> = trials.iter().filter_map(|trial| Some((miss(trial)?, trial))).collect();
        missed.sort_by(|a, b| b.0.total_cmp(&a.0));
        worst_misses.extend(missed.into_iter().take(WORST).filter_map(|(_, trial)| {
            let place = fleet.entries[sample[trial.series]..].iter().flatten().next()?.place;
            Some(Miss {
                forecast,
                component: place.component.clone(),
                location: place.location.clone(),
                age_years: trial.age,
                measured_mm: trial.measured,
                forecast_mm: of(trial),
            })
        }));
    }
    let (name, own) =
        if study.procedure == Procedure::Calibrated { ("calibrated", calibrated) } else { ("classical", classical) };
    let count = |share: Option<f64>| share.map(|share| (share * own.forecasts as f64).round());
    let summary = format!(
        "With the latest {} hidden, the {name} {} % intervals held {} of {} of them ({:.0} %); {} were thinner than \
         forecast.",
        if hidden == 1 { "survey of each location".into() } else { format!("{hidden} surveys of each location") },
        (100.0 * study.confidence.level()) as f32,
        count(own.coverage)?,
        own.forecasts,
        100.0 * own.coverage?,
        count(own.thinner)?,
    );
    Some(Backtest { hidden_surveys: hidden, calibrated, classical, code_rate, summary, worst_misses })
}

/// Coverage is poor when it falls short by more than chance explains, and by over 3 points.
pub fn warning(backtest: &Backtest, study: &Study) -> Option<Warning> {
    let (own, level) = (
        if study.procedure == Procedure::Calibrated { backtest.calibrated } else { backtest.classical },
        study.confidence.level(),
    );
    let chance = (level * (1.0 - level) / own.forecasts as f64).sqrt();
    let message =
        format!("the intervals were too narrow for these surveys, so the lives may be too long. {}", backtest.summary);
    (own.coverage? < level - (2.0 * chance).max(0.03)).then(|| Warning::new("poor-coverage", "", message))
}
