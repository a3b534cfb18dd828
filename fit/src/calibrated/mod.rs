//! The calibrated forecast. `docs/forecast.md` states the model, and `priors` holds every number that it starts from.
//!
//! A location either follows its component or goes its own way. Both are mixtures of linear Gaussian hypotheses, and
//! each hypothesis is weighed by its marginal likelihood.
//!
//! - `priors`, `shapes`, `rate_prior` and `changes`: what is believed before the surveys.
//! - `variances`: what a whole fleet shares; `learn` estimates it.
//! - `visits` and `group`: one component's surveys, and the estimates that passes refine.
//! - `instrument`: a series that is more precise than its file.
//! - `component`: the followers, under each course that the component may have taken.
//! - `own_way`: one location's heavy wall, changes of rate and blunders.
//! - `pass`: weighs the two against each other.
//! - `pooled` and `episodes`: the component's common path, where it has had more changes than a course holds.
//! - `last_offset` and `lasting_offset`: the latest surveys, where they may have read thick.
//! - `set_aside`: what a thin blunder, or a fall after a rise, may still mean.
//! - `conclude` and `outlook`: one location's mixture, carried on into the future.

mod bank;
mod block;
mod changes;
mod component;
mod conclude;
mod episodes;
mod group;
mod hypothesis;
mod instrument;
mod last_offset;
mod lasting_offset;
mod learn;
mod outlook;
mod own_way;
mod pass;
mod pooled;
mod priors;
mod rate_prior;
#[cfg(test)]
mod reference;
mod set_aside;
mod shapes;
mod state;
mod variances;
mod visits;

pub use outlook::{Evidence, Outlook, RateChange};
pub use shapes::Shape;
pub use variances::{Learned, Stated, Tolerance};

use crate::Series;
use crate::screen::{self, Signs};
use conclude::Conclusion;
use episodes::Episodes;
use group::Group;
use last_offset::LastOffset;
use lasting_offset::LastingOffset;
use outlook::Example;
use rayon::prelude::*;
use std::ops::Range;
use variances::Variances;

/// A larger component is solved in parts. More locations than this would teach each other no more.
const LARGEST_GROUP: usize = 400;
/// Components in a batch. Batches bound the memory that is held twice while the answers are put in order.
const BATCH: usize = 512;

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

    /// With the thin side of every interval this many times as far from its median. See [`crate::backtest::widening`].
    pub fn widened(mut self, factor: f64) -> Self {
        self.variances.widening = factor.max(1.0);
        self
    }

    pub fn signs(&self) -> &[Signs] {
        &self.signs
    }

    pub fn learned(&self) -> Learned {
        self.variances.learned()
    }

    /// Hands each series' index and outlook to `read`, in parallel, and returns the answers in order.
    pub fn forecast<T: Send>(&self, read: impl Fn(usize, &Outlook) -> T + Sync) -> Vec<T> {
        let mut answers = Vec::with_capacity(self.fleet.len());
        for batch in groups(self.fleet).chunks(BATCH) {
            let found: Vec<Vec<T>> = batch.par_iter().map(|range| self.forecast_group(range.clone(), &read)).collect();
            answers.extend(found.into_iter().flatten());
        }
        answers
    }

    fn forecast_group<T>(&self, range: Range<usize>, read: &impl Fn(usize, &Outlook) -> T) -> Vec<T> {
        let variances = &self.variances;
        let members: Vec<_> = range.clone().map(|at| (&self.fleet[at], &self.signs[at])).collect();
        let mut group = Group::new(&members, variances);
        group.tell_instruments_apart(variances);
        let (findings, conclusions) =
            pass::settle(&mut group, variances, |account| Conclusion::new(account, variances));
        let own_changes = variances.own_changes.after(findings.lesson().changes);
        let rates: Vec<f64> = conclusions.iter().map(Conclusion::present_rate).collect();
        let neighbours = Example::of_neighbours(&rates);
        let episodes = Episodes::new(&group, variances, &rates);
        let scatter = group.scatter(variances);
        let last_offset = LastOffset::new(&group, &scatter);
        let lasting_offset = LastingOffset::find(&group, &scatter);
        let answer = |(index, mut conclusion): (usize, Conclusion)| {
            conclusion.weigh_episodes(&episodes, &group, index);
            let place = &group.layout.places[index];
            last_offset.add_to(&group, place, &mut conclusion.hypotheses);
            lasting_offset.iter().for_each(|offset| offset.add_to(place, &mut conclusion.hypotheses));
            read(range.start + index, &conclusion.outlook(&group, own_changes, neighbours))
        };
        conclusions.into_iter().enumerate().map(answer).collect()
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
