//! A long series, or a component, measures its own scatter. That may show a finer instrument than the file's, such as a
//! sensor among gauges. With the file's noise, its falls would be taken for scatter.

use super::priors::PRIORS;
use super::visits::{Place, Visit, resolution};
use crate::Series;
use crate::screen::{MEDIAN_MISS, median, miss_of_chord, scatter};

/// Fewer misses than this tell nothing. Of the rest, neighbours share readings and a median wastes some, so this many
/// are worth one degree of freedom.
const FEWEST_MISSES: f64 = 4.0;
const MISSES_IN_A_FREEDOM: f64 = 2.0;
/// The median of a few misses is as often under the truth as over it, and the error is overconfidence.
const CAUTION: f64 = 1.5;

/// Whether it can measure its own scatter.
pub fn is_long(series: &Series) -> bool {
    series.surveys.len() as f64 > FEWEST_MISSES + 2.0
}

/// Where a fleet has both series that are too short to measure their own scatter and longer ones: the scatter of the
/// short ones, in mm. They are the ones that need the file's, however many readings the others have.
pub fn scatter_of_short(fleet: &[Series]) -> Option<f64> {
    fleet.iter().find(|series| is_long(series))?;
    let short: Vec<Series> = fleet.iter().filter(|series| !is_long(series)).cloned().collect();
    median(&mut scatter(&short))
}

/// The variance of the readings of some places, as a share of `usual`. It is 1 as far as they may well have that.
pub fn variance_share(places: &[Place], usual: f64) -> f64 {
    let miss = |three: &[Visit; 3]| {
        let points = three.map(|visit| (visit.age, visit.value));
        Some(miss_of_chord(points)? / three[1].share.sqrt())
    };
    let mut misses: Vec<f64> = places.iter().flat_map(|place| place.visits.array_windows()).filter_map(miss).collect();
    let freedom = (misses.len() as f64 - FEWEST_MISSES) / MISSES_IN_A_FREEDOM;
    let Some(typical) = median(&mut misses).filter(|_| freedom > 0.0) else { return 1.0 };
    let rounding = resolution(places.iter().flat_map(|place| &place.series.surveys)).powi(2) / 12.0;
    let share = ((CAUTION * (typical / MEDIAN_MISS).powi(2)).max(rounding) / usual).min(1.0);

    // The likelihood ratio of a variance at its estimate against one at the usual value.
    let log_ratio = freedom / 2.0 * (share - 1.0 - libm::log(share));
    let odds = PRIORS.reading.finer_instrument * libm::exp(log_ratio);
    libm::pow(share, 1.0 - 1.0 / (1.0 + odds))
}
