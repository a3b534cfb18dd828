//! One component while it is solved: its layout, and the estimates that each pass over it refines.

use super::changes::{Tally, size_unit};
use super::instrument;
use super::variances::{Scatter, Variances};
use super::visits::{Layout, Place, Visit};
use crate::Series;
use crate::screen::Signs;

/// Before the first pass the rates may be this many times as spread as usual, in variance, so that none is held back.
const FIRST_SPREAD: f64 = 4.0;
/// A first estimate of the rate needs about this many years of surveys for each place.
const LEAST_YEARS: f64 = 0.5;
/// A loss under this share of the wall cannot be seen, so a first estimate of the rate allows for one.
const UNSEEN_LOSS: f64 = 0.005;

/// What the last pass found of one place.
#[derive(Debug, Clone, Copy)]
pub struct Standing {
    /// The weight of its surveys in the component's course: the probability that it follows, times its voice.
    pub follows: f64,
    /// The mean square of its rate, which scales its wander.
    pub pace: f64,
    /// Its own quickenings.
    pub changes: Tally,
}

pub struct Group<'a> {
    pub layout: Layout<'a>,
    pub estimates: Estimates,
}

#[derive(Clone)]
pub struct Estimates {
    /// One for each place.
    pub standings: Vec<Standing>,
    /// The mean square of the component's rate, and the variance of its followers' rates about that.
    pub pace: f64,
    pub spread: f64,
    /// This component's gauge variance over the fleet's, and the degrees of freedom behind that.
    pub noise: f64,
    pub freedom: f64,
    /// For each campaign, the variance that a crew's mistake adds to its offset.
    pub mistakes: Vec<f64>,
}

impl Estimates {
    /// The greatest difference in a place's probability of following, or in the logarithm of a deviation.
    pub fn distance_to(&self, other: &Self, offset_variance: f64) -> f64 {
        let of_variances = |own: f64, other: f64| libm::log(own / other).abs() / 2.0;
        let of_places =
            self.standings.iter().zip(&other.standings).map(|(own, other)| (own.follows - other.follows).abs());
        let of_campaigns = (self.mistakes.iter().zip(&other.mistakes))
            .map(|(own, other)| of_variances(own + offset_variance, other + offset_variance));
        let of_component = [of_variances(self.pace, other.pace), of_variances(self.noise, other.noise)];
        of_places.chain(of_campaigns).chain(of_component).fold(0.0, f64::max)
    }

    /// By this share of the way.
    pub fn move_towards(&mut self, other: &Self, share: f64) {
        let approach = |own: &mut f64, other: f64| *own = *own * (1.0 - share) + other * share;
        for (own, other) in self.standings.iter_mut().zip(&other.standings) {
            approach(&mut own.follows, other.follows);
            approach(&mut own.pace, other.pace);
            own.changes = own.changes * (1.0 - share) + other.changes * share;
        }
        for (own, &other) in self.mistakes.iter_mut().zip(&other.mistakes) {
            approach(own, other);
        }
        approach(&mut self.pace, other.pace);
        approach(&mut self.spread, other.spread);
        approach(&mut self.noise, other.noise);
        approach(&mut self.freedom, other.freedom);
    }
}

impl<'a> Group<'a> {
    pub fn new(members: &[(&'a Series, &Signs)], variances: &Variances) -> Self {
        let layout = Layout::new(members);
        let pace = first_pace(&layout.places).unwrap_or_else(|| variances.rate_for(layout.wall).mean_square());
        let standing = |place: &Place| Standing { follows: place.voice, pace, changes: variances.own_changes_seen };
        let estimates = Estimates {
            standings: layout.places.iter().map(standing).collect(),
            pace,
            spread: FIRST_SPREAD * pace * variances.rate_cov.powi(2),
            noise: 1.0,
            freedom: 0.0,
            mistakes: vec![0.0; layout.campaigns.len()],
        };
        Self { layout, estimates }
    }

    /// Gives each place the noise and the offsets of its own instrument, where that is finer than the file's.
    pub fn tell_instruments_apart(&mut self, variances: &Variances) {
        let scatter = self.scatter(variances);
        let is_short = |place: &Place| !instrument::is_long(place.series);
        // A few surveys may have small offsets by chance, so only the gauge's noise can be shown to be less.
        let all_short = self.layout.places.iter().all(is_short);
        let of_all = all_short.then(|| instrument::variance_share(&self.layout.places, scatter.gauge));
        for place in &mut self.layout.places {
            let own = || instrument::variance_share(std::slice::from_ref(place), scatter.gauge + scatter.offset);
            let share = of_all.unwrap_or_else(own);
            place.visits.iter_mut().for_each(|visit| visit.share *= share);
            place.coarseness = share.sqrt();
        }
    }

    /// What is common to a campaign moves the `index`-th place by this multiple.
    pub fn loading(&self, index: usize, is_irregular: bool) -> f64 {
        if is_irregular { self.relative_rate(index) } else { self.layout.places[index].coarseness }
    }

    pub fn scatter(&self, variances: &Variances) -> Scatter {
        let of_fleet = variances.scatter(self.layout.wall);
        Scatter { gauge: (of_fleet.gauge * self.estimates.noise).max(self.layout.rounding), ..of_fleet }
    }

    /// The rate of the `index`-th place over the component's, as their paces have it.
    pub fn relative_rate(&self, index: usize) -> f64 {
        (self.estimates.standings[index].pace / self.estimates.pace).sqrt()
    }

    /// What the sizes of its changes are multiples of, in mm a year.
    pub fn size_unit(&self) -> f64 {
        size_unit(self.layout.wall, self.estimates.pace)
    }

    /// The variance of a visit to the `index`-th place about its true wall, besides the campaign's offset.
    pub fn noise_of(&self, index: usize, visit: &Visit, scatter: &Scatter) -> f64 {
        let loss_squared = self.estimates.standings[index].pace * (visit.age - self.layout.first_age).powi(2);
        scatter.gauge * visit.share + scatter.roughness * loss_squared
    }
}

/// A rough mean square of the rates, from end to end of each series.
fn first_pace(places: &[Place]) -> Option<f64> {
    let mut losses = 0.0;
    let mut years = 0.0;
    for place in places {
        losses += place.last().value.powi(2) + (UNSEEN_LOSS * place.series.wall()).powi(2);
        years += (place.last().age - place.origin().0).powi(2);
    }
    (years > LEAST_YEARS.powi(2) * places.len() as f64).then(|| losses / years)
}
