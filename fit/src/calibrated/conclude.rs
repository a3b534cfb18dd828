//! From a group's posterior to the outlook of each of its locations.

use super::adapt::shape_weights;
use super::algebra::{Own, Setting, Shared, dot};
use super::group::{Group, Place};
use super::outlook::{Evidence, Moments, Outlook};
use super::shapes::{OTHER_LEVEL, OTHER_PACE, PerShape, STARTED, by_family};
use super::variances::{DECADE, Sd, Variances};
use remlife_numerics::{Real, normal};

/// Given a last survey far below the trend: the chance that the wall has stepped down to it, and that it
/// goes on falling as fast. The rest is the chance of a blunder, which an engineer can rule out.
const STEPPED: f64 = 0.35;
const FALLING: f64 = 0.4;
/// The chance that an earlier sudden loss, or a loss of unknown age, shows the pace to come.
const RECURS: f64 = 0.15;
/// The chance that a thin survey contradicted by the next one was right after all.
const DIP_WAS_RIGHT: f64 = 0.06;
/// Wear that has been irregular is less sure to keep its shape, by this multiple of its relative variance.
const IRREGULAR: f64 = 2.0;

/// A quantity of a place: `unknowns`·(its wall, its rate) + its departure from the trend, whose covariance
/// with the visits is `with_visits`.
struct Target {
    unknowns: [PerShape; 2],
    with_visits: Vec<f64>,
}

/// A target, given the shared unknowns.
struct Given {
    constant: PerShape,
    /// What is left of `unknowns` once the departure is inferred.
    unknowns: [PerShape; 2],
    /// The weights times `with_visits`.
    reach: Vec<f64>,
}

pub fn outlooks<T>(group: &Group, variances: &Variances, mut read: impl FnMut(usize, &Outlook) -> T) -> Vec<T> {
    let setting = Setting::new(group, variances);
    let shared = Shared::solve(group, &setting, &group.curves);
    // Wander that is common to a component moves each location in proportion to its own rate. The algebra
    // takes those differences as independent proof of a shape, so their evidence is discounted here.
    let years = group.shapes.last_age() - group.first_age;
    let common =
        setting.variance[Sd::SharedWander as usize] * DECADE * years * group.spread * (group.places.len() - 1) as f64;
    let discount = 1.0 + common / (setting.variance[Sd::Gauge as usize] * group.noise).max(group.rounding);
    let weights = shape_weights(shared.log_evidence / discount, variances.shape_weights).0;
    let mut families = by_family(&weights);
    families.sort_by(|a, b| b.1.total_cmp(&a.1));
    // The variances are estimates: widen as Student's law would.
    let widening = 1.0 + 2.5 / (5.0 + group.freedom + variances.freedom.min(30.0));
    let mut work =
        Work { own: Own::empty(), loadings: [vec![PerShape::ZERO; shared.size], vec![PerShape::ZERO; shared.size]] };
    let rate_known = (shared.information * weights).sum() * group.pace > 2.0;
    let one = |(index, place): (usize, &Place)| {
        let (mut moments, common) = PerShape::vectorised(
            #[inline(always)]
            || work.moments(group, &setting, &shared, index),
        );
        moments.widen(widening);
        let from_neighbours =
            (work.own.covariance[1][1] * weights).sum() > 0.8 * place.spread && group.places.len() > 1;
        let last = &place.visits[place.visits.len() - 1];
        let gauge = group.gauge(last, &setting.variance);
        let mut outlook = Outlook {
            weights,
            moments,
            common,
            shapes: group.shapes,
            known_at: last.age,
            curve_then: group.curves[last.curve],
            last_age: place.last_age,
            level_wander: [Sd::LevelWander, Sd::SharedWander].map(|which| variances.ahead(which) * place.pace * DECADE),
            irregularity: IRREGULAR * variances.irregularity(group.shapes.last_age()),
            pace: place.pace,
            rate_wander: variances.ahead(Sd::RateWander) / DECADE,
            reading_variance: (gauge + setting.variance[Sd::Offset as usize]) * widening,
            roughness: (group.roughness(place, group.first_age + 1.0, &setting.variance), group.first_age),
            favoured: families[0],
            evidence: match (rate_known, from_neighbours) {
                (false, _) => Evidence::Prior,
                (true, true) => Evidence::Neighbours,
                (true, false) => Evidence::Own,
            },
            sudden_loss: false,
            low_last_survey: false,
        };
        add_doubts(&mut outlook, place, gauge + setting.variance[Sd::Offset as usize]);
        read(index, &outlook)
    };
    group.places.iter().enumerate().map(one).collect()
}

/// Storage that the places of a group reuse.
struct Work {
    own: Own<PerShape>,
    loadings: [Vec<PerShape>; 2],
}

impl Work {
    /// The moments of a place's true wall at its last visit and of its rate; and the part of their
    /// covariance that comes from the shared unknowns.
    #[inline(always)]
    fn moments(
        &mut self,
        group: &Group,
        setting: &Setting,
        shared: &Shared<PerShape>,
        index: usize,
    ) -> (Moments, [PerShape; 3]) {
        let (place, variance) = (&group.places[index], &setting.variance);
        self.own.load(place, &setting.weights[index], &group.curves);
        let last = place.visits.len() - 1;
        let (visit, walk) = (place.visits[last], variance[Sd::RateWander as usize] * place.pace / DECADE);
        let years = |at: usize| place.visits[at].age - group.first_age;
        let curve = group.curves[visit.curve];
        let level = Target {
            unknowns: [1.0.into(), -curve],
            with_visits: (0..=last).map(|at| group.wander(place, at, last, variance)).collect(),
        };
        let rate = Target {
            unknowns: [0.0.into(), 1.0.into()],
            with_visits: (0..=last).map(|at| -walk * years(at).powi(2) / 2.0).collect(),
        };
        let given = [self.given(0, &level, group, setting, index), self.given(1, &rate, group, setting, index)];

        // A campaign's offset is part crew and part shared wander; only the wander belongs to the wall.
        let (campaigns, crew) = (group.campaigns.len(), variance[Sd::Offset as usize]);
        let row = &setting.offsets[visit.campaign * campaigns..][..campaigns];
        for (at, inverse) in row.iter().enumerate() {
            self.loadings[0][at] += (f64::from(at == visit.campaign) - crew * inverse).into();
        }
        let unresolved = (crew - crew * crew * row[visit.campaign]).max(0.0);

        let means = [shared.untangle(&mut self.loadings[0]), shared.untangle(&mut self.loadings[1])];
        let [of_level, of_rate] = &self.loadings;
        let common = [
            shared.covariance(of_level, of_level) + unresolved,
            shared.covariance(of_level, of_rate),
            shared.covariance(of_rate, of_rate),
        ];
        let before = [level.with_visits[last], rate.with_visits[last], walk * years(last)];
        let mut own = [PerShape::ZERO; 3];
        for (slot, (a, b, target)) in [(0, 0, &level), (0, 1, &rate), (1, 1, &rate)].into_iter().enumerate() {
            let explained: f64 = given[a].reach.iter().zip(&target.with_visits).map(|(a, b)| a * b).sum();
            own[slot] = dot(given[a].unknowns, self.own.solve(given[b].unknowns)) + (before[slot] - explained);
        }
        let mut moments = Moments {
            level: given[0].constant + means[0] - curve * place.shift + place.base,
            rate: given[1].constant + means[1] + place.shift,
            level_variance: (own[0] + common[0]).at_least(1e-12),
            covariance: own[1] + common[1],
            rate_variance: (own[2] + common[2]).at_least(1e-18),
            rate_third: of_rate[shared.size - 1].cubed() * shared.rate.third,
        };
        // As far as the prior still speaks, the rate keeps the prior's skew.
        let (kept, relative) = (self.own.covariance[1][1] / place.spread, place.spread / group.pace);
        let mean = shared.rate.mean.at_least(0.0);
        moments.rate_third += kept.cubed() * mean * relative * (shared.rate.variance * 6.0 + 3.0 * place.spread);
        keep_positive(&mut moments, own[2].at_least(1e-18));
        (moments, common)
    }

    /// Works out a target for given shared unknowns, and leaves its loadings on them in `loadings[slot]`.
    #[inline(always)]
    fn given(&mut self, slot: usize, target: &Target, group: &Group, setting: &Setting, index: usize) -> Given {
        let (own, visits, loadings) = (&self.own, &group.places[index].visits, &mut self.loadings[slot]);
        let rows = setting.weights[index].matrix.chunks_exact(visits.len());
        let reach: Vec<f64> = rows.map(|row| row.iter().zip(&target.with_visits).map(|(a, b)| a * b).sum()).collect();
        let (mut unknowns, mut constant) = (target.unknowns, PerShape::ZERO);
        for ((row, &pull), &covariance) in own.weighted.iter().zip(&own.pulls).zip(&target.with_visits) {
            unknowns = [unknowns[0] - row[0] * covariance, unknowns[1] - row[1] * covariance];
            constant += pull * covariance;
        }
        let (solved, campaigns) = (own.solve(unknowns), group.campaigns.len());
        loadings.fill(PerShape::ZERO);
        for ((visit, &row), &reach) in visits.iter().zip(&own.weighted).zip(&reach) {
            loadings[visit.campaign] -= dot(solved, row) + reach;
        }
        (loadings[campaigns], loadings[campaigns + 1]) = (solved[0] * own.precision[0], solved[1] * own.precision[1]);
        Given { constant: constant + dot(solved, own.right), unknowns, reach }
    }
}

/// Metal is never regained: cuts the place's own part of the rate's uncertainty off at zero.
#[inline(always)]
fn keep_positive(moments: &mut Moments, own_variance: PerShape) {
    let sd = own_variance.sqrt();
    let score = (moments.rate / sd).at_least(-6.0);
    let (above, density) = normal::cdf_and_density(score);
    let ratio = density / above;
    let (shift, lost) = (sd * (score + ratio) - moments.rate, own_variance * ratio * (score + ratio));
    let slope = moments.covariance / moments.rate_variance;
    moments.rate += shift;
    moments.rate_variance -= lost;
    moments.rate_third += sd * own_variance * ratio * ((score + ratio) * (score + ratio * 2.0) - 1.0);
    moments.level += slope * shift;
    moments.covariance -= slope * lost;
    moments.level_variance = (moments.level_variance - slope * slope * lost).at_least(1e-12);
}

/// Gives weight to the readings that the trend has set aside, wherever believing them shortens the life.
fn add_doubts(outlook: &mut Outlook, place: &Place, reading_variance: f64) {
    let (series, visits, moments) = (place.series, &place.visits, outlook.moments);
    let mean = |values: PerShape| (values * outlook.weights).sum();
    let (level, level_variance, rate) =
        (mean(moments.level), mean(moments.level_variance), mean(moments.rate * STARTED));
    let rate_variance = mean(moments.rate_variance * STARTED).max(1e-18);
    let last = visits[visits.len() - 1];
    let measured = place.base + last.value;
    // Each doubt is a weight, a level with its variance, and a rate with its variance.
    let (mut other_level, mut other_pace) = (None, None);
    let at_pace = |weight: f64, level: (f64, f64), pace: f64| {
        Some((weight, level, (pace.max(rate), (0.35 * pace).powi(2) + rate_variance)))
    };
    if measured < level && last.odd > 0.0 {
        let earlier = visits.iter().rev().find(|visit| last.age - visit.age > 0.5);
        let fall = earlier.map_or(0.0, |earlier| (earlier.value - last.value) / (last.age - earlier.age));
        let confirmed = series.surveys[..place.signs.grown_from.unwrap_or(series.surveys.len())].last();
        let belief =
            last.odd * if confirmed.is_some_and(|survey| survey.confirmed) { 0.999 / (STEPPED + FALLING) } else { 1.0 };
        other_level = Some((STEPPED * belief, (measured, reading_variance), (rate, rate_variance)));
        other_pace = at_pace(FALLING * belief, (measured, reading_variance), fall);
        (outlook.sudden_loss, outlook.low_last_survey) = (last.odd > 0.9, (0.1..=0.9).contains(&last.odd));
    } else if place.step.is_some() {
        other_pace = at_pace(
            RECURS,
            (level, level_variance),
            (visits[0].value - last.value) / (last.age - visits[0].age).max(0.5),
        );
    } else if let (1, false, Some(nominal)) = (visits.len(), series.age_known, series.nominal) {
        // The loss from nominal took an unknown time. Fifteen years is a short service.
        other_pace =
            at_pace(RECURS, (level, level_variance), (nominal - measured) / 15.0).filter(|doubt| doubt.2.0 > rate);
    }
    if let (None, Some(dip)) = (other_level, place.signs.dip) {
        let (survey, later) = (series.surveys[dip], (series.surveys.len() - 1 - dip) as f64);
        let since = last.age - place.last_age + series.last().age - survey.age;
        let thinned = survey.thickness - rate * since.max(0.0);
        other_level = Some((DIP_WAS_RIGHT / (later * later), (thinned, reading_variance), (rate, rate_variance)))
            .filter(|_| thinned < level);
    }
    let doubts = [(OTHER_LEVEL, other_level), (OTHER_PACE, other_pace)];
    outlook.weights =
        outlook.weights * (1.0 - doubts.iter().filter_map(|doubt| doubt.1).map(|doubt| doubt.0).sum::<f64>());
    for (lane, (weight, level, rate)) in doubts.into_iter().filter_map(|(lane, doubt)| Some((lane, doubt?))) {
        outlook.weights.0[lane] = weight;
        outlook.moments.set(lane, level, rate);
    }
}
