//! The places that follow their component: a linear mixed model for each course that the component may have taken.
//!
//! A follower's reading is `new wall − rate·shape − added rate·years since the change − wander + offset + noise`. For
//! one course that is Gaussian, and is solved in closed form.

mod courses;
mod equations;
mod follower;
mod kink;
mod neighbours;
mod noise;
mod site;
mod targets;

pub use courses::{Course, Selection};
pub use follower::{Follower, Means};
pub use neighbours::Neighbours;

use super::block::BLOCK;
use super::group::Group;
use super::rate_prior::RatePrior;
use super::shapes::{SHAPES, STEADY};
use super::variances::{Scatter, Variances};
use courses::Courses;
use equations::{Equations, Solution};
use noise::{CampaignNoise, PlaceNoise};
use remlife_numerics::Real;
use site::Site;
use std::cell::LazyCell;
use std::ops::Deref;

/// Three things are drawn for a component, and again for each of its places about the component's.
#[derive(Debug, Clone, Copy)]
enum Effect {
    NewWall,
    /// By a common change.
    AddedRate,
    Rate,
}

const EFFECTS: usize = 3;

/// A block of courses, with what all the places say under them.
struct Part {
    courses: Courses,
    equations: Equations,
}

/// A component under some courses, with each place's surveys weighted by the probability that it follows.
pub struct Component<'c> {
    pub group: &'c Group<'c>,
    pub scatter: Scatter,
    pub courses: Vec<Course>,
    parts: Vec<Part>,
    rate_prior: RatePrior,
    /// Under regular wear, and under irregular.
    campaigns: [CampaignNoise; 2],
}

/// The posterior over the courses and the shared unknowns.
pub struct Posterior {
    /// One for each part.
    solutions: Vec<Solution>,
    pub log_evidence: f64,
}

/// What the posterior says under one course.
#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    pub weight: f64,
    /// The logarithm of the marginal likelihood.
    pub log_evidence: f64,
    /// Of the component's rate: its mean and variance, and the precision of its likelihood.
    pub rate: f64,
    pub rate_variance: f64,
    pub information: f64,
}

impl<'c> Component<'c> {
    pub fn new(group: &'c Group, variances: &Variances, selection: &Selection) -> Self {
        let scatter = group.scatter(variances);
        let courses = selection.in_blocks(&courses::all(group, variances, &scatter));
        let campaigns = [CampaignNoise::regular(group, &scatter), CampaignNoise::irregular(group)];
        let part = |block| {
            let courses = Courses::new(block, group, &scatter);
            Part { equations: Equations::of_prior(&campaigns[courses.irregular], &courses), courses }
        };
        let parts = courses.chunks(BLOCK).map(part).collect();
        let rate_prior = RatePrior::new(variances.rate_for(group.layout.wall));
        let mut component = Self { group, scatter, courses, parts, rate_prior, campaigns };
        for (index, standing) in group.estimates.standings.iter().enumerate() {
            let noises = component.noises(index);
            for (site, part) in component.sites(index, &noises).iter().zip(&mut component.parts) {
                site.add_to(&mut part.equations, standing.follows);
            }
        }
        component
    }

    /// The courses that a group's surveys do not rule out, and would not without any one place.
    pub fn plausible(group: &Group, variances: &Variances) -> Selection {
        /// A course is ruled out under this share of the likeliest one's weight.
        const RULED_OUT: f64 = 3e-5;
        let all = Component::new(group, variances, &Selection::all());
        // One place may hold much of the evidence, and all of it if it is alone.
        let followers: f64 = group.estimates.standings.iter().map(|standing| standing.follows).sum();
        let of_others = (1.0 - 1.0 / followers.max(1.0)).powi(2);
        let tempered =
            |(course, verdict): (&Course, Verdict)| libm::log(course.prior) + of_others * verdict.log_evidence;
        let log_weights: Vec<f64> = all.courses.iter().zip(all.solve().verdicts()).map(tempered).collect();
        // Until the passes have found how little the rates differ, wear that has not begun looks far too likely.
        let of_started = all.courses.iter().zip(&log_weights).filter(|pair| pair.0.has_started()).map(|pair| *pair.1);
        let least = of_started.fold(f64::MIN, f64::max) + libm::log(RULED_OUT);
        // One place's fall can also make a common change of it, against which no other course counts. Without that
        // place there may be none, so steady wear and the likeliest shape always stay.
        let likeliest_shape = (0..SHAPES).max_by(|&a, &b| log_weights[a].total_cmp(&log_weights[b]));
        Selection(std::array::from_fn(|at| log_weights[at] >= least || at == STEADY || Some(at) == likeliest_shape))
    }

    /// With the weights as they stand, and so without asking whether the `index`-th place follows.
    pub fn means_of(&self, index: usize, posterior: &Posterior) -> Means {
        let noises = self.noises(index);
        Follower::new(self, index, &self.sites(index, &noises), posterior, 0.0).means
    }

    /// Under regular wear, and under irregular.
    fn noises(&self, index: usize) -> [LazyCell<PlaceNoise, impl FnOnce() -> PlaceNoise + use<'c>>; 2] {
        let (group, scatter) = (self.group, self.scatter);
        [false, true].map(|is_irregular| LazyCell::new(move || PlaceNoise::new(group, index, &scatter, is_irregular)))
    }

    /// One for each part.
    fn sites<'s>(&self, index: usize, noises: &'s [impl Deref<Target = PlaceNoise>]) -> Vec<Site<'s>>
    where
        'c: 's,
    {
        let place = &self.group.layout.places[index];
        self.parts.iter().map(|part| Site::new(place, &noises[part.courses.irregular], &part.courses)).collect()
    }

    /// What all its surveys say.
    pub fn solve(&self) -> Posterior {
        self.posterior(self.parts.iter().map(|part| part.equations.clone()))
    }

    fn posterior(&self, equations: impl Iterator<Item = Equations>) -> Posterior {
        let solve = |(equations, part): (Equations, &Part)| equations.solve(&self.rate_prior, &part.courses);
        let mut solutions: Vec<Solution> = equations.zip(&self.parts).map(solve).collect();
        let top = solutions.iter().flat_map(|solution| solution.log_evidence.0).fold(f64::MIN, f64::max);
        let mut total = 0.0;
        for (solution, part) in solutions.iter_mut().zip(&self.parts) {
            solution.weights = (solution.log_evidence - top).exp() * part.courses.prior;
            total += solution.weights.sum();
        }
        for solution in &mut solutions {
            solution.weights = solution.weights / total;
        }
        Posterior { solutions, log_evidence: top + libm::log(total) }
    }

    /// What the others say of the `index`-th place, and what is known of it if it follows them.
    pub fn look_at<T>(&self, index: usize, read: impl FnOnce(&Neighbours, &Follower) -> T) -> T {
        let noises = self.noises(index);
        let sites = self.sites(index, &noises);
        let follows = self.group.estimates.standings[index].follows;
        let mut withouts = Vec::with_capacity(sites.len());
        let mut withs = Vec::with_capacity(sites.len());
        for (site, part) in sites.iter().zip(&self.parts) {
            let mut own = part.equations.zeroed();
            site.add_to(&mut own, 1.0);
            withouts.push(part.equations.plus(&own, -follows));
            withs.push(part.equations.plus(&own, 1.0 - follows));
        }
        let without = self.posterior(withouts.into_iter());
        let with = self.posterior(withs.into_iter());
        let neighbours = Neighbours::new(self, index, &sites, &without);
        read(&neighbours, &Follower::new(self, index, &sites, &with, without.log_evidence))
    }

    /// The posterior mean of what is common to each campaign, and of the part of that which is its offset. The rest is
    /// shared wander, which belongs to the wall. `loadings` multiply them under regular wear and irregular.
    pub fn campaign_means(&self, posterior: &Posterior, loadings: [f64; 2]) -> Vec<(f64, f64)> {
        let count = self.group.layout.campaigns.len();
        let mut common = [vec![0.0; count], vec![0.0; count]];
        for (solution, part) in posterior.solutions.iter().zip(&self.parts) {
            for (sum, &mean) in common[part.courses.irregular].iter_mut().zip(&solution.means) {
                *sum += solution.average(mean);
            }
        }
        for (means, loading) in common.iter_mut().zip(loadings) {
            means.iter_mut().for_each(|mean| *mean *= loading);
        }
        let offset = |campaign: usize, kind: usize| {
            let loadings = self.campaigns[kind].offset_loadings(campaign);
            loadings.zip(&common[kind]).map(|(loading, mean)| loading * mean).sum::<f64>()
        };
        (0..count).map(|at| (common[0][at] + common[1][at], offset(at, 0) + offset(at, 1))).collect()
    }
}

impl Posterior {
    /// In the order of the component's courses.
    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.solutions.iter().flat_map(|solution| {
            (0..BLOCK).map(|lane| Verdict {
                weight: solution.weights.0[lane],
                log_evidence: solution.log_evidence.0[lane],
                rate: solution.rate.mean.0[lane],
                rate_variance: solution.rate.variance.0[lane],
                information: solution.information.0[lane],
            })
        })
    }
}
