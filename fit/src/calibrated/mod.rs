//! The calibrated forecast. `docs/forecast.md` states the model and its priors.
//!
//! A reading is `new wall − rate·shape(age) − wander + survey offset + gauge noise`. For a given shape
//! and given variances that is Gaussian, so it is solved in closed form, one shape to a vector lane:
//!
//! - `shapes`: the grid of shapes of wear.
//! - `variances`: what the whole fleet shares, and its priors.
//! - `group`: the locations of one component, laid out for the algebra.
//! - `algebra`: the posterior of a group and its marginal likelihood; `rate_prior` keeps rates positive.
//! - `adapt`: heavy tails, as variances of their own for hot spots and blunders.
//! - `learn`: the fleet's variances, by marginal likelihood.
//! - `conclude` and `outlook`: one location's mixture over shapes, and its quantiles.

mod adapt;
mod algebra;
mod conclude;
mod group;
mod learn;
mod outlook;
mod rate_prior;
mod shapes;
mod variances;

pub use outlook::{Evidence, Outlook};
pub use shapes::Shape;
pub use variances::{Learned, Stated, Tolerance};

use crate::Series;
use crate::screen::{self, Signs};
use group::Group;
use rayon::prelude::*;
use std::ops::Range;
use variances::Variances;

/// A larger component is solved in parts. More locations than this would teach each other no more.
const LARGEST_GROUP: usize = 400;

/// A fleet of series, and what they have taught about noise, rates and shapes.
pub struct Calibration<'a> {
    fleet: &'a [Series],
    signs: Vec<Signs>,
    variances: Variances,
}

impl<'a> Calibration<'a> {
    /// The series of one component must stand together in `fleet`.
    pub fn learn(fleet: &'a [Series], stated: Stated) -> Self {
        let signs = screen::signs(fleet);
        let variances = learn::variances(fleet, &signs, &groups(fleet), stated);
        Self { fleet, signs, variances }
    }

    /// Another fleet measured in the same surveys, forecast with what this one has taught.
    pub fn applied_to<'b>(&self, fleet: &'b [Series]) -> Calibration<'b> {
        Calibration { fleet, signs: screen::signs(fleet), variances: self.variances.clone() }
    }

    pub fn signs(&self) -> &[Signs] {
        &self.signs
    }

    pub fn learned(&self) -> Learned {
        self.variances.learned()
    }

    /// Hands each series' index and outlook to `read`, in parallel, and returns the answers in order.
    pub fn forecast<T: Send>(&self, read: impl Fn(usize, &Outlook) -> T + Sync) -> Vec<T> {
        let (groups, mut answers) = (groups(self.fleet), Vec::with_capacity(self.fleet.len()));
        // Batches bound the memory that is held twice while the answers are put in order.
        for batch in groups.chunks(512) {
            let solve = |range: &Range<usize>| {
                let mut group = Group::new(range.clone().map(|at| (&self.fleet[at], &self.signs[at])), &self.variances);
                adapt::settle(&mut group, &self.variances);
                conclude::outlooks(&group, &self.variances, |place, outlook| read(range.start + place, outlook))
            };
            answers.extend(batch.par_iter().map(solve).collect::<Vec<_>>().into_iter().flatten());
        }
        answers
    }
}

/// The ranges of series that are solved together. Old metal stays with the metal that replaced it.
fn groups(fleet: &[Series]) -> Vec<Range<usize>> {
    let (mut ranges, mut start) = (Vec::new(), 0);
    for component in screen::components(fleet) {
        let (end, size) = (start + component.len(), component.len().div_ceil(component.len().div_ceil(LARGEST_GROUP)));
        while start < end {
            let cut = (start + size..end).find(|&at| !fleet[at].replaces_previous).unwrap_or(end);
            ranges.push(start..cut);
            start = cut;
        }
    }
    ranges
}
