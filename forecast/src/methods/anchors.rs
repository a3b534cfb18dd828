//! Finds where failures lie, so that sampling can be centred there.
//!
//! Widely scattered draws show the regions of failure. From each region's nearest draw, a search descends
//! to its design point. That is done at a ladder of ages, about one unit of β apart.

use super::design_point::{Surface, dot, length};
use super::problem::in_order;
use super::sampling::{Part, Run};
use super::{Problem, Stop};
use crate::models::{Batch, WIDTH};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use remlife_numerics::{Real, normal};

/// Nearer than the first, plain draws do well. The second is past a probability of 1e-9.
const NEAREST: f64 = 0.8;
const FARTHEST: f64 = 6.2;
/// A region this much farther than the nearest adds nothing.
const SLACK: f64 = 1.6;

/// A scattered draw, and the age at which it reaches each limit state.
struct Scout {
    point: Vec<f64>,
    ages: Vec<f64>,
}

/// The design points of one limit state at one age.
struct Rung {
    age: f64,
    points: Vec<Vec<f64>>,
    beta: f64,
}

struct Finder<'a> {
    problem: &'a Problem<'a>,
    /// Nearest first.
    scouts: Vec<Scout>,
    most_starts: usize,
    spacing: f64,
}

/// The parts of a mixture, with shares that add up to 1; none if no failure is rare enough to need them.
pub fn find(problem: &Problem, brisk: bool) -> Vec<Part> {
    let (ageless, bare) = (problem.traits.ageless, problem.traits.bare_margin);
    let (draws, most_starts) = match (brisk, ageless, bare) {
        (true, ..) => (128, 1),
        (_, true, _) => (16_384, 48),
        (_, _, true) => (2048, 8),
        _ => (1024, 3),
    };
    let finder = Finder { problem, scouts: scout(problem, draws), most_starts, spacing: if brisk { 1.5 } else { 0.9 } };
    let mut parts: Vec<Part> = Vec::new();
    for state in 0..problem.states() {
        let rungs = if problem.renewals.is_empty() { finder.ladder(state) } else { finder.periods(state) };
        let mut so_far = 0.0;
        for rung in rungs {
            // With renewals each period counts by what it adds to the probability so far.
            let chance = normal::cdf(-rung.beta);
            so_far += chance;
            let weight = if problem.renewals.is_empty() { 1.0 } else { chance / so_far };
            for point in &rung.points {
                let share = weight * libm::exp((rung.beta.powi(2) - dot(point, point)) / 2.0).max(0.05);
                merge(&mut parts, Part { centre: placed(problem, point, rung.age), scale: 1.0, share });
            }
        }
    }
    let total: f64 = parts.iter().map(|part| part.share).sum();
    parts.iter_mut().for_each(|part| part.share /= total);
    parts
}

/// Puts each renewing variable's coordinate in the dimension of its period at `age`.
fn placed(problem: &Problem, point: &[f64], age: f64) -> Vec<(usize, f64)> {
    let dimension = |at: usize| {
        problem.variables[at].renewal.and_then(|renewal| renewal.later(age)).map_or(at, |later| point.len() + later)
    };
    point.iter().enumerate().filter(|entry| entry.1.abs() > 0.02).map(|(at, &shift)| (dimension(at), shift)).collect()
}

fn merge(parts: &mut Vec<Part>, new: Part) {
    let square = |a: &Part, b: &Part| {
        a.centre.iter().map(|x| b.centre.iter().find(|y| y.0 == x.0).map_or(0.0, |y| x.1 * y.1)).sum::<f64>()
    };
    match parts
        .iter_mut()
        .rev()
        .take(100)
        .find(|old| square(old, old) + square(&new, &new) - 2.0 * square(old, &new) < 0.3)
    {
        Some(old) => old.share = old.share.max(new.share),
        None => parts.push(new),
    }
}

fn scout(problem: &Problem, draws: usize) -> Vec<Scout> {
    let parts = [Part::at_origin(1.0, 1.0), Part::at_origin(1.8, 2.0), Part::at_origin(3.0, 3.0)];
    let visit = |found: &mut Vec<Scout>, scores: &mut [Batch], _| {
        let mut values = scores.to_vec();
        problem.transform(&mut values);
        let ages = problem.failure_ages(&values, 1e-3);
        let scout = |lane: usize| Scout {
            point: scores.iter().map(|s| s.0[lane]).collect(),
            ages: ages[..problem.states()].iter().map(|a| a.0[lane]).collect(),
        };
        found.extend((0..WIDTH).filter(|&lane| ages.iter().any(|ages| ages.0[lane].is_finite())).map(scout));
    };
    let mut scouts = Vec::new();
    Run::new(&parts, problem.variables.len(), draws, !problem.seed, true)
        .fold(Vec::new, visit, |found| scouts.extend(found));
    scouts.sort_by_cached_key(|scout| length(&scout.point).to_bits());
    scouts
}

impl Finder<'_> {
    fn ladder(&self, state: usize) -> Vec<Rung> {
        let problem = self.problem;
        let steps = if problem.may_recover { 8 } else { 1 };
        let even = (0..=steps).map(|step| problem.horizon * f64::from(step) / f64::from(steps));
        let ages = if problem.traits.ageless { vec![0.0] } else { in_order(even.chain([problem.age]).collect()) };
        let mut rungs: Vec<Rung> = Vec::new();
        for &age in ages.iter().rev() {
            rungs.insert(0, self.rung(state, age, rungs.first()));
        }
        let mut at = 0;
        while at + 1 < rungs.len() && rungs.len() < 60 {
            let (early, late) = (&rungs[at], &rungs[at + 1]);
            let gap = (early.beta.clamp(NEAREST, FARTHEST) - late.beta.clamp(NEAREST, FARTHEST)).abs();
            if gap > self.spacing && late.age - early.age > problem.horizon * self.spacing / 2000.0 {
                rungs.insert(at + 1, self.rung(state, (early.age + late.age) / 2.0, Some(late)));
            } else {
                at += 1;
            }
        }
        rungs
    }

    /// One rung at the end of each period.
    fn periods(&self, state: usize) -> Vec<Rung> {
        let ends = self.problem.renewals.iter().map(|age| age * (1.0 - 1e-9)).chain([self.problem.horizon]);
        let mut rungs: Vec<Rung> = Vec::new();
        for age in [0.0].into_iter().chain(ends) {
            rungs.push(self.rung(state, age, rungs.last()));
        }
        rungs.retain(|rung| !rung.points.is_empty());
        rungs
    }

    fn rung(&self, state: usize, age: f64, near: Option<&Rung>) -> Rung {
        let (surface, origin) =
            (Surface { problem: self.problem, state, age }, vec![0.0; self.problem.variables.len()]);
        if surface.margin(&origin) < 0.0 {
            return Rung { age, points: Vec::new(), beta: 0.0 };
        }
        let mut points: Vec<Vec<f64>> = Vec::new();
        let is_behind = |points: &[Vec<f64>], other: &[f64], share: f64| {
            points.iter().any(|known| dot(known, other) >= share * dot(known, known))
        };
        let keep = |points: &mut Vec<Vec<f64>>, found: Vec<f64>| {
            let is_known =
                points.iter().any(|known| dot(known, known) + dot(&found, &found) - 2.0 * dot(known, &found) < 0.25);
            points.extend((!is_known).then_some(found));
        };
        let warm = near.map_or(&[][..], |near| &near.points).iter().take(self.most_starts);
        for start in warm.clone().chain((warm.len() == 0 || self.most_starts > 1).then_some(&origin)) {
            let found = surface.search(start, 0.03);
            if found.stop == Stop::Converged && found.beta > 0.0 {
                keep(&mut points, found.point);
            }
        }
        let mut starts = 0;
        for scout in self.scouts.iter().filter(|scout| scout.ages[state] <= age) {
            if starts == self.most_starts {
                break;
            }
            if is_behind(&points, &scout.point, 0.95) {
                continue;
            }
            starts += 1;
            // The search may slide into a region that is known already, or zigzag in a corner. Then the
            // scout is drawn in without ever leaving the failing ground.
            let found = surface.search(&scout.point, 0.03);
            let is_its_own = found.stop == Stop::Converged
                && found.beta > 0.0
                && is_behind(std::slice::from_ref(&found.point), &scout.point, 0.5);
            keep(&mut points, if is_its_own { found.point } else { draw_in(&surface, &scout.point) });
        }
        let beta = points.iter().map(|point| length(point)).fold(f64::INFINITY, f64::min);
        points.retain(|point| length(point) < (beta + SLACK).min(FARTHEST + 0.8));
        points.sort_by_cached_key(|point| length(point).to_bits());
        Rung { age, points, beta }
    }
}

/// A random search for a nearer failing point, which needs no slope.
fn draw_in(surface: &Surface, start: &[f64]) -> Vec<f64> {
    let (mut best, mut reach) = (start.to_vec(), 0.4f64);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(surface.problem.seed ^ start[0].to_bits());
    for _ in 0..20 + 4 * start.len().min(20) {
        let shrink = Batch::from_fn(|lane| 1.0 - reach * (lane % 4 + 1) as f64 / 8.0);
        let jitter = reach * length(&best) / (start.len() as f64).sqrt();
        let mut trial = |&here: &f64| {
            shrink * here
                + Batch::from_fn(|lane| {
                    if lane < 4 { 0.0 } else { jitter * (f64::from(random.next_u32()) / 2f64.powi(31) - 1.0) }
                })
        };
        let trials: Vec<Batch> = best.iter().map(&mut trial).collect();
        let squares = trials.iter().fold(Batch::ZERO, |sum, trial| sum + trial.squared());
        let nearness = Batch::choose(surface.margins(&mut trials.clone()).below(0.0), -squares, f64::MIN);
        let lane = nearness.greatest();
        if -nearness.0[lane] < dot(&best, &best) {
            (best, reach) = (trials.iter().map(|trial| trial.0[lane]).collect(), (reach * 1.2).min(0.6));
        } else if reach < 0.02 {
            break;
        } else {
            reach *= 0.7;
        }
    }
    best
}
