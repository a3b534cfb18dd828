//! Tallies weighted draws by the ages at which they fail. Every draw bears on every age, so a curve cannot fall.

use super::curve::Point;
use super::problem::in_order;
use super::sampling::{AGE_TOLERANCE, Part, Run};
use super::{Curve, Problem, Solution, Stop, Wanted};
use crate::models::{Batch, WIDTH};
use remlife_numerics::Real;

/// The ages up to which failures are counted.
pub struct Edges {
    pub ages: Vec<f64>,
    /// For each of a few thousand equal stretches of age, the first edge that is not before it.
    first: Vec<u32>,
    per_year: f64,
}

impl Edges {
    /// They crowd towards the present, so that a short life is resolved as finely as a long one.
    pub fn new(problem: &Problem, wanted: &Wanted) -> Self {
        let (age, horizon) = (problem.age, problem.horizon);
        let ahead = (0..=320).map(|step| (age + (horizon - age) * (f64::from(step) / 320.0).powi(2)).min(horizon));
        let past = (0..40).map(|step| age * f64::from(step) / 40.0);
        let renewals = problem.renewals.iter().flat_map(|&at| [at * (1.0 - 1e-9), at]);
        let ages =
            in_order(ahead.chain(past).chain(renewals).chain(wanted.ages.iter().copied()).chain([horizon]).collect());
        let (per_year, mut at) = (2048.0 / horizon, 0);
        let first = (0..=2048).map(|cell| {
            at += ages[at..ages.len() - 1]
                .iter()
                .take_while(|&&edge| edge < f64::from(cell) / per_year * (1.0 - 1e-12))
                .count();
            at as u32
        });
        Self { first: first.collect(), ages, per_year }
    }

    /// `age` is not past the horizon.
    #[inline(always)]
    fn bin(&self, age: f64) -> usize {
        let mut at = self.first[(age * self.per_year) as u32 as usize] as usize;
        while self.ages[at] < age {
            at += 1;
        }
        at
    }
}

/// For each limit state and then for the first of any, by edge: the sums of weights and of their squares.
pub struct Tally {
    pub sums: Vec<Vec<[f64; 2]>>,
    /// The same over all draws.
    total: [f64; 2],
    pub draws: usize,
}

/// Draws that fail within the horizon, gathered into a full batch before their ages are sought.
struct Waiting {
    values: Vec<Batch>,
    /// 0 in the lanes that are not filled.
    weights: Batch,
    filled: usize,
}

impl Tally {
    pub fn new(problem: &Problem, edges: &Edges) -> Self {
        let curves = problem.states() + usize::from(problem.states() > 1);
        Self { sums: vec![vec![[0.0; 2]; edges.ages.len()]; curves], total: [0.0; 2], draws: 0 }
    }

    /// Counts a batch of values by the ages at which they fail.
    fn count(&mut self, problem: &Problem, edges: &Edges, values: &[Batch], weights: Batch) {
        let ages = problem.failure_ages(values, AGE_TOLERANCE);
        let ages = &ages[..problem.states()];
        let first = ages.iter().fold(ages[0], |first, &ages| first.at_most(ages));
        for (sums, ages) in self.sums.iter_mut().zip(ages.iter().chain([&first])) {
            for (&age, weight) in ages.0.iter().zip(weights.0).filter(|lane| *lane.0 <= problem.horizon) {
                let sum = &mut sums[edges.bin(age)];
                *sum = [sum[0] + weight, sum[1] + weight * weight];
            }
        }
    }

    pub fn add(&mut self, problem: &Problem, edges: &Edges, run: &Run) {
        let visit = |(tally, waiting): &mut (Self, Waiting), scores: &mut [Batch], weights: Batch| {
            problem.transform(scores);
            tally.total = [tally.total[0] + weights.sum(), tally.total[1] + weights.squared().sum()];
            let Some(margins) = problem.least_margins_at_horizon(scores) else {
                return tally.count(problem, edges, scores, weights);
            };
            for lane in (0..WIDTH).filter(|&lane| margins.0[lane] < 0.0) {
                waiting.values.iter_mut().zip(&*scores).for_each(|(to, from)| to.0[waiting.filled] = from.0[lane]);
                (waiting.weights.0[waiting.filled], waiting.filled) = (weights.0[lane], (waiting.filled + 1) % WIDTH);
                if waiting.filled == 0 {
                    tally.count(problem, edges, &waiting.values, std::mem::replace(&mut waiting.weights, Batch::ZERO));
                }
            }
        };
        let waiting =
            || Waiting { values: vec![Batch::from(1.0); problem.dimensions()], weights: Batch::ZERO, filled: 0 };
        run.fold(
            || (Self::new(problem, edges), waiting()),
            visit,
            |(mut task, rest)| {
                if rest.filled > 0 {
                    task.count(problem, edges, &rest.values, rest.weights);
                }
                let pairs = self
                    .sums
                    .iter_mut()
                    .flatten()
                    .chain([&mut self.total])
                    .zip(task.sums.iter().flatten().chain([&task.total]));
                pairs.for_each(|(sum, more)| *sum = [sum[0] + more[0], sum[1] + more[1]]);
            },
        );
        self.draws += run.draws();
    }

    /// At each edge: the probability, and its standard error as if the draws were independent.
    pub fn estimates(&self, curve: usize) -> impl Iterator<Item = (f64, f64)> {
        self.sums[curve].iter().scan([0.0; 2], |sum, bin| {
            *sum = [sum[0] + bin[0], sum[1] + bin[1]];
            let probability = Some(sum[0] / self.total[0]).filter(|&share| share < 1.0 - 1e-12).unwrap_or(1.0);
            let variance =
                sum[1] * (1.0 - probability).powi(2) + (self.total[1] - sum[1]).max(0.0) * probability.powi(2);
            Some((probability, variance.sqrt() / self.total[0]))
        })
    }

    /// A probability under `floor` is reported as that bound. `stop` judges the others by their relative error.
    pub fn solution(&self, edges: &Edges, floor: f64, stop: impl Fn(f64) -> Stop, solver: &'static str) -> Solution {
        let curve = |curve| {
            let point = |((probability, error), &age): ((f64, f64), &f64)| match probability < floor {
                true => Point::of_probability(age, floor, None, Stop::UpperBound),
                false => Point::of_probability(age, probability, Some(error), stop(error / probability)),
            };
            Curve(self.estimates(curve).zip(&edges.ages).map(point).collect())
        };
        let mut states: Vec<Curve> = (0..self.sums.len()).map(curve).collect();
        let any = states[states.len() - 1].clone();
        states.truncate((states.len() - 1).max(1));
        Solution { states, any, solver, samples: Some(self.draws) }
    }
}

/// Independent draws from the true law. With no failure in n, the probability is under 3/n with 95 % confidence.
pub fn monte_carlo(problem: &Problem, wanted: &Wanted, samples: usize) -> Solution {
    let (edges, parts) = (Edges::new(problem, wanted), [Part::at_origin(1.0, 1.0)]);
    let mut tally = Tally::new(problem, &edges);
    tally.add(problem, &edges, &Run::new(&parts, problem.dimensions(), samples, problem.seed, false));
    tally.solution(&edges, 3.0 / tally.draws as f64, |_| Stop::SamplesDrawn, "monte-carlo")
}
