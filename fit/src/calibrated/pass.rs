//! One pass over a component: each place is weighed against all the others, as a follower and as going its own way.
//! What that finds sets the variances and the weights of the next pass.

use super::changes::Tally;
use super::component::{Component, Follower, Means, Posterior, Selection};
use super::group::{Estimates, Group, Standing};
use super::own_way::{Hint, OwnWay, Setting};
use super::priors::PRIORS;
use super::variances::Variances;
use super::visits::Place;

/// In (mm a year)². It keeps the variances that are multiples of a pace over 0.
const LEAST_PACE: f64 = 1e-12;

/// One place, weighed.
pub struct Account<'a> {
    pub component: &'a Component<'a>,
    pub setting: &'a Setting<'a>,
    pub follower: &'a Follower<'a>,
    pub own_way: &'a OwnWay,
    /// The probability that it follows its component.
    pub follows: f64,
}

/// What is kept of an account for the next pass.
struct Finding {
    follows: f64,
    changes: Tally,
    means: Means,
    /// The probability of a heavy wall, where there is a nominal to show one.
    heavy: Option<f64>,
    /// That of an unusual rate.
    unusual: f64,
}

/// What a pass has found.
pub struct Findings {
    places: Vec<Finding>,
    pace: f64,
    offsets: Vec<f64>,
    offset_variance: f64,
}

/// What a component can teach its fleet.
#[derive(Default, Clone, Copy)]
pub struct Lesson {
    /// The squared departures of the followers' rates from the component's, as shares of its pace, and how many places
    /// they are worth.
    pub departures: f64,
    pub departure_count: f64,
    pub changes: Tally,
    /// The expected count of heavy walls, and the count of places that could have one.
    pub heavy: f64,
    pub anchored: f64,
    /// The expected count of unusual rates, and the count of places.
    pub unusual: f64,
    pub places: f64,
}

/// Hands the account of each place to `read`, and returns its answers too.
pub fn run<T>(
    group: &Group,
    variances: &Variances,
    selection: &Selection,
    read: impl Fn(&Account) -> T,
) -> (Findings, Vec<T>) {
    let component = Component::new(group, variances, selection);
    let all_changes: Tally = group.estimates.standings.iter().map(|standing| standing.changes).sum();
    let mut places = Vec::with_capacity(group.layout.places.len());
    let mut answers = Vec::with_capacity(group.layout.places.len());
    let mut previous = None;
    for (index, place) in group.layout.places.iter().enumerate() {
        component.look_at(index, |neighbours, follower| {
            let setting = Setting {
                group,
                index,
                place,
                scatter: &component.scatter,
                neighbours,
                changes: variances.own_changes.after(all_changes - group.estimates.standings[index].changes),
                heavy_chance: variances.heavy_chance,
                unusual_chance: variances.unusual_chance,
                hint: previous.filter(|_| place.series.replaces_previous).or_else(|| short_service(place)),
            };
            let own_way = OwnWay::new(&setting);
            let log_odds = libm::log(own_way.follower_chance) + follower.log_evidence - own_way.log_evidence;
            let follows = if log_odds.is_nan() { 0.0 } else { 1.0 / (1.0 + libm::exp(-log_odds)) };
            let account = Account { component: &component, setting: &setting, follower, own_way: &own_way, follows };
            answers.push(read(&account));
            previous = Some(account.as_old_metal());
            places.push(account.finding());
        });
    }
    (Findings::new(&component, &component.solve(), places), answers)
}

/// A short pass, which takes every place for a follower.
fn run_as_followers(group: &Group, variances: &Variances, selection: &Selection) -> Findings {
    let component = Component::new(group, variances, selection);
    let posterior = component.solve();
    let changes = variances.own_changes_seen;
    let finding = |index: usize| Finding {
        follows: group.layout.places[index].voice,
        changes,
        means: component.means_of(index, &posterior),
        heavy: None,
        unusual: 0.0,
    };
    Findings::new(&component, &posterior, (0..group.layout.places.len()).map(finding).collect())
}

/// With one survey and no age, the loss from nominal took an unknown time, which may have been short.
fn short_service(place: &Place) -> Option<Hint> {
    let series = place.series;
    let nominal = series.nominal.filter(|_| !series.age_known && place.visits.len() == 1)?;
    let rate = (nominal - place.base).max(0.0) / PRIORS.rate.short_service;
    Some(Hint { chance: PRIORS.rate.short_service_chance, rate, variance: 0.0 })
}

impl Account<'_> {
    /// The place's own quickenings.
    pub fn changes(&self) -> Tally {
        // Any two walls lie on a straight line, so they cannot tell a change from a fast rate.
        let place = self.setting.place;
        let can_tell = place.visits.len() + usize::from(place.is_anchored()) > 2;
        Tally { exposure: self.own_way.changes.exposure, ..self.own_way.changes * (1.0 - self.follows) }
            * f64::from(can_tell)
    }

    /// Its mean rate, in mm a year.
    pub fn rate(&self) -> f64 {
        self.as_old_metal().rate
    }

    /// What it says of the metal that replaces it.
    fn as_old_metal(&self) -> Hint {
        let rate = self.follower.means.rate;
        let variance = (self.follower.means.rate_square - rate * rate).max(0.0);
        let blend = |follower: f64, own: f64| own + (follower - own) * self.follows;
        let between = self.follows * (1.0 - self.follows) * (rate - self.own_way.rate).powi(2);
        Hint {
            chance: PRIORS.rate.inherited_chance,
            rate: blend(rate, self.own_way.rate),
            variance: blend(variance, self.own_way.rate_variance) + between,
        }
    }

    fn finding(&self) -> Finding {
        Finding {
            follows: self.follows * self.setting.place.voice,
            changes: self.changes(),
            means: self.follower.means,
            unusual: self.own_way.unusual * (1.0 - self.follows),
            heavy: self.setting.place.is_anchored().then_some(self.own_way.heavy * (1.0 - self.follows)),
        }
    }
}

impl Findings {
    fn new(component: &Component, posterior: &Posterior, places: Vec<Finding>) -> Self {
        let started =
            || posterior.verdicts().zip(&component.courses).filter(|pair| pair.1.has_started()).map(|pair| pair.0);
        let paces: f64 = started().map(|one| one.weight * (one.rate * one.rate + one.rate_variance)).sum();
        Self {
            places,
            pace: (paces / started().map(|one| one.weight).sum::<f64>()).max(LEAST_PACE),
            // Irregular wear has its own account of what moves a whole survey.
            offsets: component.campaign_means(posterior, [1.0, 0.0]).into_iter().map(|(_, offset)| offset).collect(),
            offset_variance: component.scatter.offset,
        }
    }

    /// How far a campaign's offset is over those on both sides, or under them. Only a rise of the wall can show that an
    /// offset is a mistake, so the first is never doubted for being thick, nor the last for being thin.
    fn standing_out(&self, campaign: usize) -> f64 {
        let own = self.offsets[campaign];
        let rise_to = campaign.checked_sub(1).map(|before| own - self.offsets[before]);
        let rise_from = self.offsets.get(campaign + 1).map(|after| after - own);
        let as_peak = rise_to.map_or(0.0, |rise| rise.min(rise_from.map_or(rise, |rise| -rise)));
        let as_trough = rise_from.map_or(0.0, |rise| rise.min(rise_to.map_or(rise, |rise| -rise)));
        as_peak.max(as_trough).max(0.0)
    }

    pub fn lesson(&self) -> Lesson {
        let mut lesson = Lesson::default();
        // The component's own rate has used up one place's worth of the departures.
        let left = 1.0 - 1.0 / self.places.len() as f64;
        for finding in &self.places {
            lesson.departures += finding.follows * finding.means.departure_square / self.pace;
            lesson.departure_count += finding.follows * finding.means.own_share * left;
            lesson.changes = lesson.changes + finding.changes;
            lesson.heavy += finding.heavy.unwrap_or(0.0);
            lesson.unusual += finding.unusual;
            lesson.places += 1.0;
            lesson.anchored += f64::from(finding.heavy.is_some());
        }
        lesson
    }

    /// For the next pass, after one with the estimates `before`.
    pub fn estimates(&self, before: &Estimates, variances: &Variances) -> Estimates {
        let weight = &PRIORS.weight;
        // The noise goes by the weights from before, or a noisy component would be all blunders and never found out.
        let mut noise_squares = 0.0;
        let mut noise_count = 0.0;
        for (finding, before) in self.places.iter().zip(&before.standings) {
            noise_squares +=
                before.follows * finding.means.noise_squares.min(weight.noisiest_place * finding.means.noise_count);
            noise_count += before.follows * finding.means.noise_count;
        }
        let lesson = self.lesson();
        let expected = weight.component_cov * variances.rate_cov.powi(2);
        let ordinary = PRIORS.reading.ordinary_offset.powi(2) * self.offset_variance;
        let mistake = |campaign: usize| (self.standing_out(campaign).powi(2) - ordinary).max(0.0);
        let standing = |finding: &Finding| Standing {
            follows: finding.follows,
            pace: weight.own_pace * finding.means.pace + (1.0 - weight.own_pace) * self.pace,
            changes: finding.changes,
        };
        Estimates {
            standings: self.places.iter().map(standing).collect(),
            pace: self.pace,
            spread: self.pace * (expected + lesson.departures) / (weight.component_cov + lesson.departure_count),
            noise: (weight.component_noise + before.noise * noise_squares) / (weight.component_noise + noise_count),
            freedom: noise_count,
            mistakes: (0..self.offsets.len()).map(mistake).collect(),
        }
    }
}

/// Brings a fresh group's estimates to rest, and returns what `read` makes of the accounts of the last pass. Each pass
/// moves the estimates only as far as it finds them out of place, so that it can be the last where it would not.
pub fn settle<T>(group: &mut Group, variances: &Variances, read: impl Fn(&Account) -> T) -> (Findings, Vec<T>) {
    const MOST_PASSES: usize = 5;
    /// Estimates are left alone up to the first distance from what a pass finds, and are replaced from the second.
    const AT_REST: f64 = 0.3;
    const OUT_OF_PLACE: f64 = 0.6;
    let selection = Component::plausible(group, variances);
    group.estimates = run_as_followers(group, variances, &selection).estimates(&group.estimates, variances);
    let mut found = run(group, variances, &selection, &read);
    for _ in 1..MOST_PASSES {
        let next = found.0.estimates(&group.estimates, variances);
        let distance = group.estimates.distance_to(&next, found.0.offset_variance);
        let unrest = (distance - AT_REST) / (OUT_OF_PLACE - AT_REST);
        if unrest <= 0.0 {
            break;
        }
        group.estimates.move_towards(&next, unrest.min(1.0));
        found = run(group, variances, &Component::plausible(group, variances), &read);
    }
    found
}
