//! The failing point nearest the origin of normal space, for one limit state at one age.
//!
//! Variables that renew are held at one value. Derivatives are central differences, taken side by side
//! in the lanes of one batch.

use super::{Problem, Stop};
use crate::models::{Batch, WIDTH};
use remlife_numerics::Real;

const MOST_ITERATIONS: usize = 60;
const DIFFERENCE: f64 = 1e-4;
/// Beyond this distance the tails of bounded distributions are flat.
const FAR: f64 = 6.0;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn length(point: &[f64]) -> f64 {
    dot(point, point).sqrt()
}

#[derive(Debug, Clone)]
pub struct DesignPoint {
    pub point: Vec<f64>,
    /// The unit vector towards failure.
    pub direction: Vec<f64>,
    /// Negative where the origin has failed.
    pub beta: f64,
    pub stop: Stop,
}

/// One limit state at one age.
pub struct Surface<'a> {
    pub problem: &'a Problem<'a>,
    pub state: usize,
    pub age: f64,
}

/// The value at a point, and the gradient there. `evaluate` takes a batch for each coordinate.
pub fn differentiate(point: &[f64], step: &[f64], mut evaluate: impl FnMut(&mut [Batch]) -> Batch) -> (f64, Vec<f64>) {
    const PAIRS: usize = (WIDTH - 1) / 2;
    let (mut value, mut gradient, mut batch) = (0.0, Vec::with_capacity(point.len()), Vec::with_capacity(point.len()));
    for first in (0..point.len()).step_by(PAIRS) {
        batch.clear();
        batch.extend(point.iter().map(|&coordinate| Batch::from(coordinate)));
        let pairs = PAIRS.min(point.len() - first);
        for (pair, lanes) in batch[first..first + pairs].iter_mut().enumerate() {
            lanes.0[2 * pair + 1] += step[first + pair];
            lanes.0[2 * pair + 2] -= step[first + pair];
        }
        let values = evaluate(&mut batch).0;
        value = values[0];
        gradient
            .extend((0..pairs).map(|pair| (values[2 * pair + 1] - values[2 * pair + 2]) / (2.0 * step[first + pair])));
    }
    (value, gradient)
}

impl Surface<'_> {
    /// Overwrites the scores.
    pub fn margins(&self, scores: &mut [Batch]) -> Batch {
        self.problem.transform(scores);
        self.problem.margin(&self.problem.checks(scores, self.age)[self.state])
    }

    pub fn margin(&self, point: &[f64]) -> f64 {
        self.margins(&mut point.iter().map(|&coordinate| coordinate.into()).collect::<Vec<_>>()).0[0]
    }

    /// Whether no variable bears on the margin at this age, as before corrosion starts.
    pub fn is_flat(&self) -> bool {
        let sign = |dimension: usize, lane: usize| {
            let corner = if (lane >> (dimension % 4)) & 1 == 0 { 2.5 } else { -2.5 };
            corner + 0.3 * (dimension / 4 % 3) as f64
        };
        let margins = self.margins(
            &mut (0..self.problem.variables.len()).map(|at| Batch::from_fn(|lane| sign(at, lane))).collect::<Vec<_>>(),
        );
        let centre = self.margin(&vec![0.0; self.problem.variables.len()]);
        margins.0.iter().all(|&margin| margin == centre)
    }

    /// The method of Hasofer, Lind, Rackwitz and Fiessler, with a line search on a merit function.
    pub fn search(&self, start: &[f64], tolerance: f64) -> DesignPoint {
        let (mut point, steps) = (start.to_vec(), vec![DIFFERENCE; start.len()]);
        let (mut direction, mut stop, mut beta) = (vec![0.0; start.len()], Stop::IterationLimit, 0.0);
        let mut last_move = f64::INFINITY;
        for _ in 0..MOST_ITERATIONS {
            let (margin, gradient) = differentiate(&point, &steps, |scores| self.margins(scores));
            let (slope, distance) = (length(&gradient), length(&point));
            if slope.is_nan()
                || slope <= 1e-9 * margin.abs()
                || distance > 38.0
                || (distance > FAR && slope < 1e-4 * margin.abs())
            {
                (stop, beta) = (
                    if distance > FAR { Stop::UpperBound } else { Stop::ZeroGradient },
                    distance.min(FAR + 1.0).copysign(margin),
                );
                break;
            }
            direction.iter_mut().zip(&gradient).for_each(|(towards, slope_of)| *towards = -slope_of / slope);
            beta = dot(&direction, &point) + margin / slope;
            let mut step: Vec<f64> =
                direction.iter().zip(&point).map(|(towards, here)| beta * towards - here).collect();
            let size = length(&step);
            let mut share = 1.0;
            // The line search is spared while whole steps are short and getting shorter.
            if size > tolerance && (size > 0.3 || size > 0.5 * last_move) {
                step.iter_mut().for_each(|part| *part *= (4.0 / size).min(1.0));
                share = self.best_share(&point, &step, (2.0 * distance.max(beta.abs().min(8.0)) + 1.0) / slope);
            }
            point.iter_mut().zip(&step).for_each(|(here, part)| *here += share * part);
            last_move = size;
            if size <= tolerance {
                stop = Stop::Converged;
                break;
            }
        }
        if stop == Stop::IterationLimit {
            // A search that is still moving outwards through safe ground has found no failure in reach.
            let (distance, margin) = (length(&point), self.margin(&point));
            (stop, beta) = if distance > FAR && beta.abs() > distance {
                (Stop::UpperBound, FAR.copysign(margin))
            } else {
                (stop, distance.min(beta.abs()).copysign(beta))
            };
        }
        DesignPoint { point, direction, beta, stop }
    }

    fn best_share(&self, point: &[f64], step: &[f64], penalty: f64) -> f64 {
        let shares = Batch::from_fn(|lane| 0.66f64.powi(lane as i32));
        let mut trials: Vec<Batch> = point.iter().zip(step).map(|(&here, &part)| shares * part + here).collect();
        let squares = trials.iter().fold(Batch::ZERO, |sum, trial| sum + trial.squared());
        shares.0[(-(squares * 0.5 + self.margins(&mut trials).abs() * penalty)).greatest()]
    }

    /// As [`Surface::search`]; where that finds no slope or no answer, it starts again from other points.
    pub fn search_widely(&self, start: &[f64], tolerance: f64) -> DesignPoint {
        let mut best = self.search(start, tolerance);
        if best.stop == Stop::ZeroGradient && self.is_flat() {
            return DesignPoint { beta: f64::INFINITY.copysign(self.margin(start)), stop: Stop::Exact, ..best };
        }
        for attempt in 0..5 {
            if !best.stop.is_unreliable() {
                break;
            }
            let scale = [0.0, 1.0, -1.0, 2.5, -2.5][attempt];
            let other: Vec<f64> = (0..start.len())
                .map(|at| scale * (1.0 + 0.37 * at as f64 % 0.9) * if attempt > 2 && at % 2 == 1 { -1.0 } else { 1.0 })
                .collect();
            let found = self.search(&other, tolerance);
            if !found.stop.is_unreliable() || (best.stop == Stop::ZeroGradient && found.stop == Stop::IterationLimit) {
                best = found;
            }
        }
        // A search may end beyond the limit surface. Only the origin tells on which side it lies.
        if best.stop != Stop::Converged || best.beta < 0.0 {
            best.beta = best.beta.copysign(self.margin(&vec![0.0; start.len()]));
        }
        best
    }
}

/// Each input's share of the uncertainty of one limit state at one age: the squares of the direction
/// cosines at the design point. The greatest comes first.
pub fn uncertainty_shares(problem: &Problem, state: usize, age: f64) -> Vec<(String, f64)> {
    if problem.variables.is_empty() {
        return Vec::new();
    }
    let (surface, origin) = (Surface { problem, state, age }, vec![0.0; problem.variables.len()]);
    let found = surface.search_widely(&origin, 0.01);
    // Where there is no design point, the changes over one deviation either way serve.
    let slopes = if found.stop == Stop::Converged {
        found.direction
    } else {
        differentiate(&origin, &vec![1.0; origin.len()], |scores| surface.margins(scores)).1
    };
    let (total, mut shares) = (dot(&slopes, &slopes), Vec::<(String, f64)>::new());
    for (variable, slope) in problem.variables.iter().zip(slopes).filter(|_| total > 0.0 && total.is_finite()) {
        match shares.iter_mut().find(|share| share.0 == variable.name) {
            Some(share) => share.1 += slope * slope / total,
            None => shares.push((variable.name.clone(), slope * slope / total)),
        }
    }
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    shares
}
