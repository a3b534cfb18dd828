//! The highest load that keeps the target reliability up to a chosen age.
//!
//! That is a low quantile of capacity over demand. A search on the sphere of the target β finds where the
//! ratio is least, and weighted draws around that point give the quantile.

use super::Problem;
use super::design_point::{differentiate, length};
use super::sampling::{Part, Run};
use crate::models::Batch;
use remlife_numerics::{Real, normal};

/// The factor by which the first limit state's load may be multiplied.
pub fn load_factor(problem: &Problem, age: f64, target: f64) -> f64 {
    // Each period of a renewing load is given an equal part of the target, which errs on the safe side.
    let target =
        target / (1 + problem.renewals.iter().filter(|&&start| problem.age < start && start <= age).count()) as f64;
    let ratios = |scores: &mut [Batch]| {
        problem.transform(scores);
        let check = problem.checks(scores, age)[0];
        check.capacity / check.demand.at_least(1e-12)
    };
    let (count, beta) = (problem.variables.len(), -normal::quantile(target));
    let mut point = vec![0.0; count];
    for _ in 0..if count > 0 { 12 } else { 0 } {
        let slopes = differentiate(&point, &vec![0.05; count], ratios).1;
        let size = length(&slopes).max(1e-300);
        point.iter_mut().zip(slopes).for_each(|(here, slope)| *here = 0.4 * *here - 0.6 * beta * slope / size);
    }
    let parts = [
        Part { centre: point.into_iter().enumerate().collect(), scale: 1.0, share: 3.0 },
        Part::at_origin(1.0, 0.5),
        Part::at_origin(2.0, 1.0),
    ];
    let (run, mut draws) = (Run::new(&parts, count, 8000, problem.seed ^ 1, true), Vec::new());
    let visit = |found: &mut Vec<(f64, f64)>, scores: &mut [Batch], weights: Batch| {
        found.extend(ratios(scores).0.into_iter().zip(weights.0))
    };
    run.fold(Vec::new, visit, |found| draws.extend(found));
    draws.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = target * run.draws() as f64;
    let reached = draws.iter().find(|draw| {
        left -= draw.1;
        left <= 0.0
    });
    reached.map_or(0.0, |draw| draw.0.max(0.0))
}
