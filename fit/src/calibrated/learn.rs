//! What a fleet shares, by empirical Bayes under weak priors.

use super::changes::{Changes, Tally};
use super::component::{Component, Course, Selection, Verdict};
use super::group::Group;
use super::instrument;
use super::pass::{self, Lesson};
use super::priors::{Lognormal, PRIORS, rate_scale};
use super::shapes::{CURVES, SHAPES, SLOWED_ONCE};
use super::variances::{Sd, Stated, Variances};
use super::visits::MOST_VISITS;
use crate::Series;
use crate::screen::{self, Signs, median};
use rayon::prelude::*;
use remlife_numerics::{Lanes, Real};
use std::ops::Range;

/// An even sample of this size settles the variances as well as a larger fleet would.
const SAMPLE_SURVEYS: usize = 8000;
const SAMPLE_GROUPS: usize = 500;
const SAMPLE_PLACES: usize = 40;
const ROUNDS: usize = 7;
/// Wander is learned from this round on. Before the changes have been found, it would be made to explain them.
const FIRST_ROUND_OF_WANDER: usize = 3;
/// Two or three surveys tell little of a shape, so its weights converge slowly.
const SHAPE_ROUNDS: usize = 400;
/// Walls that differ by less than this share tell nothing of how errors grow with them.
const ALIKE_WALLS: f64 = 0.05;
/// With fewer campaigns, wander cannot be told from the shape and the rate.
const CAMPAIGNS_FOR_WANDER: usize = 3;

pub fn variances(fleet: &[Series], signs: &[Signs], groups: &[Range<usize>], stated: Stated) -> Variances {
    let wall = median(&mut fleet.iter().map(Series::wall).collect::<Vec<_>>()).unwrap_or(PRIORS.reference_wall);
    let mut variances = Variances::prior(wall, stated);
    variances.own_changes_seen = Tally::of(Changes::prior(PRIORS.change.ready_count));
    let of_short = instrument::scatter_of_short(fleet);
    if stated.gauge_accuracy.is_none() {
        let scatter = of_short.or_else(|| median(&mut screen::scatter(fleet)));
        variances.deviations[Sd::Gauge as usize].sd = scatter.unwrap_or(variances.sd(Sd::Gauge));
    }
    let mut sample = sample(fleet, signs, groups, &variances);
    for group in sample.iter_mut().filter(|_| of_short.is_some()) {
        group.tell_instruments_apart(&variances);
    }
    let walls_differ = sample.iter().any(|group| (group.layout.wall / wall - 1.0).abs() > ALIKE_WALLS);
    for round in 0..ROUNDS {
        let refine = |group: &mut Group| {
            let (findings, _) = pass::run(group, &variances, &Component::plausible(group, &variances), |_| ());
            group.estimates = findings.estimates(&group.estimates, &variances);
            group.estimates.noise = 1.0;
            findings.lesson()
        };
        let lessons: Vec<Lesson> = sample.par_iter_mut().map(refine).collect();
        learn_spread(&mut variances, &lessons);
        learn_events(&mut variances, &lessons);

        learn_deviations(&mut variances, &mut sample, |which| match which {
            Sd::WallExponent => walls_differ,
            _ => !which.grows_with_loss() || round >= FIRST_ROUND_OF_WANDER,
        });
        learn_courses(&mut variances, &sample);
    }
    variances.freedom = sample.iter().map(|group| group.estimates.freedom).sum();
    variances
}

/// Noise is only what no change can explain. So changes count as common here, and what the places have in common at
/// the last survey teaches nothing: no later survey can show that it was not real.
fn learn_deviations(variances: &mut Variances, sample: &mut [Group], is_learned: impl Fn(Sd) -> bool) {
    /// The deviation of the last offset that leaves it free, as a share of the wall.
    const FREE: f64 = 0.1;
    /// With fewer campaigns, a fall at the last one cannot be told from the rate in any case.
    const CAMPAIGNS_FOR_A_FALL: usize = 3;
    let before: Vec<Vec<f64>> = sample.iter().map(|group| group.estimates.mistakes.clone()).collect();
    for group in sample.iter_mut().filter(|group| group.layout.campaigns.len() >= CAMPAIGNS_FOR_A_FALL) {
        let last = group.layout.campaigns.len() - 1;
        group.estimates.mistakes[last] += (FREE * group.layout.wall).powi(2);
    }
    let mut ready = variances.clone();
    ready.common_changes.count = PRIORS.change.ready_count;
    let selected: Vec<_> = sample.par_iter().map(|group| (group, Component::plausible(group, &ready))).collect();
    for which in Sd::ALL.into_iter().filter(|&which| is_learned(which)) {
        improve(&mut ready, &selected, which);
    }
    variances.deviations = ready.deviations;
    for (group, mistakes) in sample.iter_mut().zip(before) {
        group.estimates.mistakes = mistakes;
    }
}

fn sample<'a>(fleet: &'a [Series], signs: &[Signs], groups: &[Range<usize>], variances: &Variances) -> Vec<Group<'a>> {
    // One place from each run, and another one of it each time: places often come in a fixed round of positions.
    let thinned = |range: &Range<usize>| {
        let (end, run) = (range.end, range.len().div_ceil(SAMPLE_PLACES));
        range.clone().step_by(run).enumerate().map(move |(count, start)| (start + count % run).min(end - 1))
    };
    let surveys: usize = groups.iter().flat_map(thinned).map(|at| fleet[at].surveys.len().min(MOST_VISITS)).sum();
    let stride = surveys.div_ceil(SAMPLE_SURVEYS).max(groups.len().div_ceil(SAMPLE_GROUPS)).max(1);
    let build = |range| Group::new(&thinned(range).map(|at| (&fleet[at], &signs[at])).collect::<Vec<_>>(), variances);
    groups.iter().step_by(stride).map(build).collect()
}

/// A component must not be its own prior, so a few of them teach little and a lone one nothing.
fn share_taught(components: usize) -> f64 {
    1.0 - 1.0 / components.max(1) as f64
}

fn learn_spread(variances: &mut Variances, lessons: &[Lesson]) {
    let weight = PRIORS.weight.file_cov;
    let departures = weight * PRIORS.rate.cov.powi(2) + lessons.iter().map(|one| one.departures).sum::<f64>();
    let count = weight + lessons.iter().map(|one| one.departure_count).sum::<f64>();
    let [least, greatest] = PRIORS.rate.cov_range;
    variances.rate_cov = (departures / count).sqrt().clamp(least, greatest);
}

/// How often places quicken by themselves, and have heavy walls or unusual rates.
fn learn_events(variances: &mut Variances, lessons: &[Lesson]) {
    let changes: Tally = lessons.iter().map(|one| one.changes).sum();
    variances.own_changes = Changes::prior(PRIORS.change.own_count).after(changes * share_taught(lessons.len()));
    variances.own_changes_seen = changes * changes.exposure.max(1.0).recip();
    let total = |of: fn(&Lesson) -> f64| lessons.iter().map(of).sum::<f64>();
    let weight = PRIORS.weight.chances;
    let share = |prior: f64, count: f64, out_of: f64| (weight * prior + count) / (weight + out_of);
    variances.heavy_chance = share(PRIORS.new_wall.heavy_chance, total(|one| one.heavy), total(|one| one.anchored));
    variances.unusual_chance = share(PRIORS.rate.unusual_chance, total(|one| one.unusual), total(|one| one.places));
}

/// One safeguarded Newton step in the logarithm of one deviation, towards the greatest marginal likelihood.
fn improve(variances: &mut Variances, sample: &[(&Group, Selection)], which: Sd) {
    /// The half-width of the differences, and the longest steps down and up.
    const DIFFERENCE: f64 = 0.25;
    const STEP_RANGE: [f64; 2] = [-0.7, 1.0];
    let estimate = variances.deviations[which as usize];
    let components = sample.len();
    let tells = |(group, _): &&(&Group, Selection)| {
        !which.grows_with_loss() || group.layout.campaigns.len() >= CAMPAIGNS_FOR_WANDER
    };
    let sample: Vec<_> = sample.iter().filter(tells).collect();
    let log_posterior = |step: f64| {
        let sd = estimate.sd * libm::exp(step);
        let mut trial = variances.clone();
        trial.deviations[which as usize].sd = sd;
        // Summed in order, so that the count of threads changes nothing.
        let evidence =
            |(group, selection): &&(&Group, Selection)| Component::new(group, &trial, selection).solve().log_evidence;
        let each: Vec<f64> = sample.par_iter().map(evidence).collect();
        let score = libm::log(sd / estimate.prior.median) / estimate.prior.log_sd;
        each.iter().filter(|&&one| one > f64::MIN).sum::<f64>() - score * score / 2.0
    };
    let [below, here, above] = [-DIFFERENCE, 0.0, DIFFERENCE].map(log_posterior);
    let slope = (above - below) / (2.0 * DIFFERENCE);
    let curvature = ((2.0 * here - above - below) / DIFFERENCE.powi(2)).max(estimate.prior.log_sd.powi(-2));
    let newton = slope / curvature;
    // A likelihood is nearly a parabola in the variance's reciprocal, which allows a longer step up as far as it
    // outweighs the prior.
    let longer = (-0.5 * libm::log((1.0 - 2.0 * newton).max(f64::MIN_POSITIVE))).min(2.0 * newton);
    let of_data = 1.0 - estimate.prior.log_sd.powi(-2) / curvature;
    let step = if newton > 0.0 { newton + of_data.powi(2) * (longer - newton) } else { newton };
    // What a component shares could explain any loss of its own. So it takes many to show that such a deviation is large.
    let [of_one, of_many] = PRIORS.weight.credible_scores;
    let score = of_one + (of_many - of_one) * share_taught(components).powi(2);
    let credible = if which.is_shared() {
        estimate.prior.median * libm::exp(score * estimate.prior.log_sd)
    } else {
        f64::INFINITY
    };
    if step.is_finite() {
        let stepped = estimate.sd * libm::exp(step.clamp(STEP_RANGE[0], STEP_RANGE[1]));
        variances.deviations[which as usize].sd = stepped.min(which.greatest()).min(credible);
    }
}

/// One component under each course.
struct Solved {
    wall: f64,
    size_unit: f64,
    courses: Vec<(Course, Verdict)>,
}

impl Solved {
    fn new(group: &Group, variances: &Variances) -> Self {
        let component = Component::new(group, variances, &Selection::all());
        let courses = component.courses.iter().copied().zip(component.solve().verdicts()).collect();
        Self { wall: group.layout.wall, size_unit: group.size_unit(), courses }
    }

    fn changes(&self) -> Tally {
        /// As a share of the age at the last survey.
        const LATE: f64 = 0.5;
        let one = |(course, verdict): &(Course, Verdict)| {
            // A start as late as this is a change too.
            let is_late = course.curve.start >= LATE;
            let of_start =
                is_late.then(|| libm::log((verdict.rate / (1.0 - course.curve.start) / self.size_unit).max(1.0)));
            let log_size = course.change.map(|change| change.log_size).or(of_start)?;
            Some(
                Tally { exposure: 0.0, count: 1.0, log_sizes: log_size, log_squares: log_size.powi(2) }
                    * verdict.weight,
            )
        };
        Tally { exposure: 1.0, ..self.courses.iter().filter_map(one).sum() }
    }

    fn chance_of_shapes(&self) -> f64 {
        self.courses[..SHAPES].iter().map(|(_, verdict)| verdict.weight).sum()
    }

    /// Of each shape, over that of the likeliest.
    fn likelihoods(&self) -> Lanes<SHAPES> {
        let log_evidence = |at: usize| if at == SLOWED_ONCE { f64::MIN } else { self.courses[at].1.log_evidence };
        let logarithms = Lanes::<SHAPES>::from_fn(log_evidence);
        (logarithms - logarithms.0[logarithms.greatest()]).exp()
    }
}

/// The weights of the shapes, the common changes and the law of the components' rates, by expectation-maximisation.
fn learn_courses(variances: &mut Variances, sample: &[Group]) {
    let solved: Vec<Solved> = sample.par_iter().map(|group| Solved::new(group, variances)).collect();
    let taught = share_taught(sample.len());
    let changes: Tally = solved.iter().map(Solved::changes).sum();
    variances.common_changes = Changes::prior(PRIORS.change.common_count).after(changes * taught);
    variances.rate = rate_law(&solved, taught);
    variances.shape_weights = shape_weights(&solved, taught);
}

fn shape_weights(solved: &[Solved], taught: f64) -> [f64; SHAPES] {
    let prior = Lanes(CURVES.map(|curve| curve.prior));
    // A component votes as far as it has had no common change.
    let voters: Vec<_> = solved.iter().map(|one| (one.likelihoods(), one.chance_of_shapes() * taught)).collect();
    let prior_votes = PRIORS.weight.shapes;
    let all_votes = voters.iter().map(|voter| voter.1).sum::<f64>() + prior_votes;
    let mut learned = prior;
    Lanes::<SHAPES>::vectorised(
        #[inline(always)]
        || {
            for _ in 0..SHAPE_ROUNDS {
                let mut cast = Lanes::ZERO;
                for &(likelihoods, vote) in &voters {
                    cast += likelihoods * (vote / (likelihoods * learned).sum());
                }
                learned = (cast * learned + prior * prior_votes) / all_votes;
            }
        },
    );
    // Other components may not decide that this one's wear is slowing.
    let slows = Lanes(CURVES.map(|curve| f64::from(curve.slows())));
    let tilted = learned * (slows * (taught * (1.0 - PRIORS.weight.slowing))).complement();
    let not_slowing = prior * slows.complement();
    let kept = PRIORS.weight.shapes_kept * taught;
    let mut weights = tilted * ((1.0 - kept) / tilted.sum()) + not_slowing * (kept / not_slowing.sum());
    weights.0[SLOWED_ONCE] = prior.0[SLOWED_ONCE];
    (weights / weights.sum()).0
}

fn rate_law(solved: &[Solved], taught: f64) -> Lognormal {
    /// A rate is taken as at least this share of its deviation, so that it has a logarithm.
    const LEAST_SHARE: f64 = 0.3;
    let prior = PRIORS.rate.component;
    let prior_count = PRIORS.weight.rates;
    let mut count = prior_count;
    let mut first = 0.0;
    let mut second = prior_count * prior.log_sd.powi(2);
    for one in solved {
        for (_, verdict) in one.courses.iter().filter(|(course, _)| course.has_started()) {
            let mean = verdict.rate.max(LEAST_SHARE * verdict.rate_variance.sqrt());
            let law = Lognormal::with_moments(mean, verdict.rate_variance);
            let distance = libm::log(law.median / (prior.median * rate_scale(one.wall)));
            let square = distance * distance + law.log_sd.powi(2);
            if square.is_finite() {
                count += taught * verdict.weight;
                first += taught * verdict.weight * distance;
                second += taught * verdict.weight * square;
            }
        }
    }
    let mean = first / count;
    // The doubt about the mean adds to the spread that is expected of the next component.
    let variance = (second / count - mean * mean) * (1.0 + (count - prior_count) / (count * count));
    let [least, greatest] = PRIORS.rate.log_sd_range;
    Lognormal { median: prior.median * libm::exp(mean), log_sd: variance.sqrt().clamp(least, greatest) }
}
