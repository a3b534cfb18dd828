//! From the account of a place to its outlook: the hypotheses, what may yet happen, and what was found.

use super::changes::Changes;
use super::episodes::Episodes;
use super::group::Group;
use super::hypothesis::{Hypothesis, Kind};
use super::outlook::{Evidence, Example, Findings, Future, Hazard, Outlook, RateChange};
use super::pass::Account;
use super::priors::PRIORS;
use super::set_aside;
use super::shapes::Shape;
use super::state::State;
use super::variances::Variances;
use super::visits::Place;

/// Of the hypotheses of one place.
const USUAL_COUNT: usize = 160;
/// The component's rate counts as resolved once its surveys hold this much information on it, for a rate of its size.
const RESOLVED: f64 = 2.0;
/// A rate of which a place's own surveys decide less than this share is its neighbours'.
const OWN_SHARE: f64 = 0.2;
/// A change of rate counts if the rate has grown by this factor.
const MARKED_CHANGE: f64 = 1.5;
/// After a pause, it must also be back to this share of its mean so far.
const MARKED_RESUMPTION: f64 = 0.5;
/// Variances that are estimated from ν degrees of freedom are widened by 1 + 2.5/(5 + ν), about as Student's law would.
/// The fleet's freedom counts for no more than 1,000, since a component may differ from it.
const STUDENT: [f64; 2] = [2.5, 5.0];
const MOST_FLEET_FREEDOM: f64 = 1000.0;

pub struct Conclusion {
    pub hypotheses: Vec<Hypothesis>,
    future: Future,
    findings: Findings,
}

impl Conclusion {
    /// In mm a year, at its last visit.
    pub fn present_rate(&self) -> f64 {
        self.hypotheses.iter().map(|one| one.weight * one.present_rate()).sum()
    }

    /// It is of the `index`-th place of the group.
    pub fn weigh_episodes(&mut self, episodes: &Episodes, group: &Group, index: usize) {
        let known = self.hypotheses.len();
        let last_fall = episodes.add_to(group, index, &mut self.hypotheses);
        if self.hypotheses.len() > known {
            let scatter = self.future.reading_variance.sqrt();
            self.findings.favoured = favoured(&self.hypotheses);
            self.findings.rate_change = rate_change(&group.layout.places[index], scatter, &self.hypotheses);
            self.findings.last_fall = self.findings.last_fall.max(last_fall);
        }
    }

    /// `own_changes` and `neighbours` are what all the places of the group have taught.
    pub fn outlook(mut self, group: &Group, own_changes: Changes, neighbours: Example) -> Outlook {
        self.future.examples[0] = neighbours;
        self.future.own_changes = Hazard::new(own_changes, group);
        Outlook::new(self.hypotheses, self.future, self.findings)
    }

    pub fn new(account: &Account, variances: &Variances) -> Self {
        let (setting, follower) = (account.setting, account.follower);
        let (group, place, scatter) = (setting.group, setting.place, setting.scatter);
        let mut hypotheses = Vec::with_capacity(USUAL_COUNT);
        let shared = follower.add_hypotheses(account.follows, &mut hypotheses);
        account.own_way.add_hypotheses(setting, 1.0 - account.follows, &mut hypotheses);
        hypotheses.retain(|one| one.weight > 0.0 && one.state.wall.is_finite() && one.state.rate.is_finite());
        let freedom = group.estimates.freedom + variances.freedom.min(MOST_FLEET_FREEDOM);
        let student = 1.0 + STUDENT[0] / (STUDENT[1] + freedom);
        hypotheses.iter_mut().for_each(|one| one.state.widen(student));
        let reading_variance =
            (scatter.gauge * place.last().share + scatter.offset * place.coarseness.powi(2)) * student;
        set_aside::add(place, account.rate(), reading_variance, &mut hypotheses);

        let information: f64 = follower.posterior.verdicts().map(|verdict| verdict.weight * verdict.information).sum();
        let is_resolved = information * group.estimates.pace.max(account.rate().powi(2)) > RESOLVED;
        let is_neighbours =
            account.follows * (1.0 - follower.means.own_share) > 1.0 - OWN_SHARE && group.estimates.standings.len() > 1;
        let findings = Findings {
            favoured: favoured(&hypotheses),
            evidence: match (is_resolved, is_neighbours) {
                (false, _) if account.follows > 0.5 || place.visits.len() == 1 => Evidence::Prior,
                (_, true) => Evidence::Neighbours,
                (_, false) => Evidence::Own,
            },
            last_fall: last_fall(account),
            rate_change: rate_change(place, reading_variance.sqrt(), &hypotheses),
        };
        Self { hypotheses, future: future(account, variances, reading_variance, shared), findings }
    }
}

fn future(account: &Account, variances: &Variances, reading_variance: f64, shared: State<f64>) -> Future {
    let setting = account.setting;
    let (group, scatter) = (setting.group, setting.scatter);
    let age = group.layout.last_age;
    Future {
        age,
        years_uncounted: setting.place.years_uncounted,
        own_changes: Hazard::new(variances.own_changes, group),
        common_changes: Hazard::new(variances.common_changes, group),
        wander: scatter.wander,
        examples: [
            Example::default(),
            Example {
                rate: variances.rate_for(group.layout.wall).median,
                count: PRIORS.future.onsets,
                power: PRIORS.future.onsets_power,
            },
        ],
        reading_variance,
        roughness: scatter.roughness * group.estimates.standings[setting.index].pace,
        years_roughened: setting.place.last().age - group.layout.first_age,
        shared,
        widening: variances.widening,
    }
}

/// The probability that the last survey lies under the trend, beyond what was expected before it was made.
fn last_fall(account: &Account) -> f64 {
    let [.., before, last] = &account.setting.place.visits[..] else { return 0.0 };
    let own = account.own_way.last_fall;
    let mut prior = own.before;
    let mut posterior = (1.0 - account.follows) * own.after;
    for (course, verdict) in account.component.courses.iter().zip(account.follower.posterior.verdicts()) {
        if course.change.is_some_and(|change| (last.years_ago..before.years_ago).contains(&change.lead)) {
            prior += course.prior;
            posterior += account.follows * verdict.weight;
        }
    }
    ((posterior - prior) / (1.0 - prior).max(f64::EPSILON)).clamp(0.0, 1.0)
}

/// The family of shapes with the most weight, and that weight.
fn favoured(hypotheses: &[Hypothesis]) -> (Shape, f64) {
    /// Wear that has quickened from under this share of its present rate had hardly begun.
    const HARDLY_BEGUN: f64 = 0.1;
    let mut weights = Shape::ALL.map(|shape| (shape, 0.0));
    for one in hypotheses {
        let shape = match one.kind {
            Kind::Smooth(shape) => shape,
            Kind::Quickened if one.state.rate < MARKED_RESUMPTION * one.past_rate => Shape::Saturating,
            Kind::Quickened if one.rate_before.max(one.past_rate) < HARDLY_BEGUN * one.state.rate => Shape::LateStart,
            Kind::Quickened => Shape::Quickening,
            Kind::Slowed => Shape::Slowing,
            Kind::Stepped | Kind::MissedPit => Shape::Steady,
        };
        weights[shape as usize].1 += one.weight;
    }
    weights.into_iter().fold(weights[0], |best, other| if other.1 > best.1 { other } else { best })
}

/// How long ago and from what rate, in mm a year, the wear has markedly quickened under a hypothesis.
fn marked_change(one: &Hypothesis, place: &Place) -> Option<(f64, f64)> {
    let watched = place.last().age - place.visits[0].age;
    let since = one.path.since;
    let present = one.present_rate();
    match one.kind {
        Kind::Quickened => {
            let is_marked = present >= (MARKED_CHANGE * one.rate_before).max(MARKED_RESUMPTION * one.past_rate);
            (is_marked && (place.is_anchored() || since < watched)).then_some((since, one.rate_before))
        }
        Kind::Smooth(Shape::LateStart) => (since < watched).then_some((since, one.rate_before)),
        // Wear that keeps quickening passed its mean rate about halfway through the surveys.
        Kind::Smooth(Shape::Quickening) => {
            (present >= MARKED_CHANGE * one.state.rate).then_some((watched / 2.0, one.state.rate))
        }
        _ => None,
    }
}

/// A change counts once it has taken more than `scatter`, the deviation of a reading in mm.
fn rate_change(place: &Place, scatter: f64, hypotheses: &[Hypothesis]) -> Option<RateChange> {
    let [mut probability, mut years, mut from, mut to] = [0.0; 4];
    for one in hypotheses {
        let Some((since, rate_before)) = marked_change(one, place) else { continue };
        if one.present_rate() * since < scatter {
            continue;
        }
        probability += one.weight;
        years += one.weight * since;
        from += one.weight * rate_before;
        to += one.weight * one.present_rate();
    }
    (probability > 0.0).then(|| RateChange {
        probability: probability.min(1.0),
        years_before_last_survey: years / probability + place.years_uncounted,
        from_mm_per_year: from / probability,
        to_mm_per_year: to / probability,
    })
}
