//! Rough figures of a common change at a given time, which shape its courses. The places' sizes are taken to differ by a share
//! of a least-squares size, and a share of its prior mean would favour whichever time and size happened to fit that best.

use crate::calibrated::group::Group;
use crate::calibrated::priors::{Normal, PRIORS};
use crate::calibrated::shapes::Pause;
use crate::calibrated::variances::Scatter;
use crate::calibrated::visits::{Layout, Place};

/// What the places say of a rate that is added from one time on, each about a straight line of its own.
pub struct Kink {
    /// Sums over the places, weighted by the probability that they follow: of the squares of the years since the
    /// change, of those years times the loss, and of the squares of the loss that a place's own size would explain.
    years_squared: f64,
    years_by_loss: f64,
    explained: f64,
    /// The places that can tell a size at all.
    places: f64,
}

impl Kink {
    /// `lead` is in years before the last survey.
    pub fn new(group: &Group, lead: f64) -> Self {
        /// In years². A place with less leverage than this has no reading on one side of the change.
        const LEAST_LEVERAGE: f64 = 1e-9;
        let mut kink = Self { years_squared: 0.0, years_by_loss: 0.0, explained: 0.0, places: 0.0 };
        for (place, standing) in group.layout.places.iter().zip(&group.estimates.standings) {
            let (years_squared, years_by_loss) = about_line(place, lead);
            if years_squared > LEAST_LEVERAGE {
                kink.years_squared += standing.follows * years_squared;
                kink.years_by_loss += standing.follows * years_by_loss;
                kink.explained += standing.follows * years_by_loss.powi(2) / years_squared;
                kink.places += standing.follows;
            }
        }
        kink
    }

    /// The deviation of the places' sizes about the component's, in mm a year, where that has this prior.
    pub fn spread(&self, prior: Normal, scatter: &Scatter) -> f64 {
        let noise = scatter.gauge + self.places * scatter.offset;
        let prior_precision = prior.sd.powi(-2);
        let size = (self.years_by_loss / noise + prior.mean * prior_precision)
            / (self.years_squared / noise + prior_precision);
        let usual = (PRIORS.change.common_cov * size.max(prior.sd)).powi(2);
        if self.years_squared == 0.0 {
            return usual.sqrt();
        }
        // Places that have all lost the same must not count against a change, and so for an offset.
        let freedom = (self.places - 1.0).max(0.0);
        let between = self.explained - self.years_by_loss.powi(2) / self.years_squared;
        let seen = (between - freedom * scatter.gauge).max(0.0) * self.places / self.years_squared;
        let weight = PRIORS.weight.common_cov;
        ((weight * usual + seen) / (weight + freedom)).min(usual).sqrt()
    }
}

/// The sum of the squares of the years since the change, and that of their products with the loss, once each has had
/// its straight line in the age taken away. The nominal counts as a reading.
fn about_line(place: &Place, lead: f64) -> (f64, f64) {
    let (_, years_ago) = place.origin();
    let new = place.is_anchored().then_some([0.0, (lead - years_ago).max(0.0), 0.0]);
    let visits = place.visits.iter().map(|visit| [visit.age, (lead - visit.years_ago).max(0.0), -visit.value]);
    let points = || new.into_iter().chain(visits.clone());
    let count = points().count() as f64;
    let means = points().fold([0.0; 3], |sums, point| [0, 1, 2].map(|at| sums[at] + point[at] / count));
    let [mut age_age, mut age_years, mut age_loss, mut years_years, mut years_loss] = [0.0; 5];
    for point in points() {
        let [age, years, loss] = [0, 1, 2].map(|at| point[at] - means[at]);
        age_age += age * age;
        age_years += age * years;
        age_loss += age * loss;
        years_years += years * years;
        years_loss += years * loss;
    }
    let slope = if age_age > 0.0 { age_years / age_age } else { 0.0 };
    (years_years - slope * age_years, years_loss - slope * age_loss)
}

/// The two straight lines that the component's wear took, if it slowed down once before a change this many years before
/// the last survey. The second is that of the latest years. What the first lost besides, it lost at a mean age of half
/// its length.
pub fn pause_before(layout: &Layout, lead: f64) -> Pause {
    /// The first line lasted at least this share of the years that the surveys cover.
    const SHORTEST: f64 = 0.05;
    /// The second is measured over this share of the years before the change.
    const LATEST: f64 = 0.4;
    let span = layout.last_age - layout.first_age;
    let late = lead + LATEST * (span - lead);
    let mut all = Sums::default();
    let mut latest = Sums::default();
    for place in &layout.places {
        let (mut age, mut value) = (place.origin().0, 0.0);
        for visit in place.visits.iter().take_while(|visit| visit.years_ago >= lead) {
            let years = visit.age - age;
            let middle = age + years / 2.0 - layout.first_age;
            let late_share = ((late - visit.years_ago) / years).clamp(0.0, 1.0);
            if years > 0.0 {
                all.add(value - visit.value, years, middle);
                latest.add(late_share * (value - visit.value), late_share * years, middle);
            }
            (age, value) = (visit.age, visit.value);
        }
    }
    let slow_rate = (latest.loss / latest.years.max(f64::MIN_POSITIVE)).max(0.0);
    let besides = (all.loss - slow_rate * all.years).max(0.0);
    // The variance of rounding keeps these continuous where nothing was lost.
    let mean_age = (all.loss_by_age - slow_rate * all.years_by_age) * besides / (besides * besides + layout.rounding);
    let length = (2.0 * mean_age).min(span - lead).max(SHORTEST * span);
    let added_rate = besides / layout.places.len() as f64 / length;
    Pause {
        from: (layout.first_age + length) / layout.last_age,
        kept: slow_rate / (slow_rate + added_rate + layout.rounding),
    }
}

/// Over intervals between visits.
#[derive(Default)]
struct Sums {
    loss: f64,
    years: f64,
    loss_by_age: f64,
    years_by_age: f64,
}

impl Sums {
    fn add(&mut self, loss: f64, years: f64, middle_age: f64) {
        self.loss += loss;
        self.years += years;
        self.loss_by_age += loss * middle_age;
        self.years_by_age += years * middle_age;
    }
}
