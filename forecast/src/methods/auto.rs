//! The default method: importance sampling around every design point, until the whole curve is precise.
//!
//! The mixture always holds the true law and a wide one, so a region that the searches missed still gets
//! draws. Where the error stays large, a normal law is fitted to the failures that cause it, and joins the mixture.

use super::sampling::{AGE_TOLERANCE, Part, Run};
use super::tally::{Edges, Tally};
use super::{Problem, Solution, Stop, Wanted, anchors};
use crate::models::Batch;
use remlife_numerics::Real;

/// The relative standard error aimed at: for one member, and for a row of a table.
const PRECISION: f64 = 0.025;
const BRISK_PRECISION: f64 = 0.07;
/// Probabilities under this need not reach that precision.
const SMALLEST_PRECISE: f64 = 5e-8;
/// Nothing is sought beyond this, so it bounds what is not found.
const FLOOR: f64 = 1e-9;
/// Evaluations of the model that one attempt may spend.
const BUDGET: usize = 12_000_000;
const MOST_REFITS: usize = 4;

pub fn solve(problem: &Problem, wanted: &Wanted, brisk: bool) -> Solution {
    let (dimensions, edges) = (problem.dimensions(), Edges::new(problem, wanted));
    let mut parts = anchors::find(problem, brisk);
    let (plain, wide) = if parts.is_empty() { (0.7, 0.3) } else { (0.3, 0.12) };
    parts.extend([
        Part::at_origin(1.0, plain),
        Part::at_origin(1.0 + (3.0 / (dimensions as f64).sqrt()).min(1.5), wide),
    ]);
    // A formula may hide any shape of failure, and gets more effort, unless its renewals make each draw dear.
    let is_open = problem.traits.bare_margin && problem.renewals.is_empty();
    let (precision, first, most) = match brisk {
        true => (BRISK_PRECISION, 3000, 9000),
        false if is_open => (PRECISION, 30_000, (4 * BUDGET / problem.cost()).clamp(60_000, 4_000_000)),
        false => (PRECISION, 24_000, (BUDGET / 4 / problem.cost()).max(48_000)),
    };
    let (mut tally, mut draws, mut refits) = (Tally::new(problem, &edges), first, 0);
    for round in 1.. {
        let seed = problem.seed.wrapping_add(round);
        tally.add(problem, &edges, &Run::new(&parts, dimensions, draws, seed, true));
        if round == 1 && is_open && misses_a_small_region(problem, &tally, &parts) {
            let narrow = |part: &Part| [0.2, 0.03].map(|scale| Part { scale, share: part.share / 2.0, ..part.clone() });
            parts.extend(parts.iter().filter(|part| part.scale == 1.0).flat_map(narrow).collect::<Vec<_>>());
            tally = Tally::new(problem, &edges);
            continue;
        }
        let Some((error, curve, edge)) = worst(&tally).filter(|worst| worst.0 > precision) else { break };
        let needed = tally.draws as f64 * (error / precision).powi(2);
        if needed > most as f64
            && refits < MOST_REFITS
            && !brisk
            && (is_open || (refits == 0 && error > 4.0 * precision))
        {
            let fitted = refit(problem, &Run::new(&parts, dimensions, draws, seed, true), curve, edges.ages[edge]);
            refits += 1;
            if let Some(part) = fitted {
                parts.push(part);
                (tally, draws) = (Tally::new(problem, &edges), first);
                continue;
            }
        }
        if tally.draws >= most {
            break;
        }
        draws = ((1.1 * needed) as usize).clamp(tally.draws + first / 2, 8 * tally.draws).min(most) - tally.draws;
    }
    tally.solution(
        &edges,
        FLOOR,
        |error| if error <= precision { Stop::Converged } else { Stop::SampleLimit },
        "importance-sampling",
    )
}

/// Whether the draws found next to no failure, although the means fail or a design point is near.
fn misses_a_small_region(problem: &Problem, tally: &Tally, parts: &[Part]) -> bool {
    let is_near = |part: &Part| !part.centre.is_empty() && part.centre.iter().map(|at| at.1 * at.1).sum::<f64>() < 25.0;
    let check = problem.checks_at_means(problem.horizon)[0];
    let found = tally.estimates(0).last().is_some_and(|(probability, error)| error < 0.3 * probability);
    !found && (check.capacity < check.demand || parts.iter().any(is_near))
}

/// The greatest relative error that matters, with its curve and edge.
fn worst(tally: &Tally) -> Option<(f64, usize, usize)> {
    let of_curve = |curve| {
        tally
            .estimates(curve)
            .enumerate()
            .filter(|(_, found)| found.0 >= SMALLEST_PRECISE)
            .map(move |(edge, found)| (found.1 / found.0, curve, edge))
    };
    (0..tally.sums.len()).flat_map(of_curve).max_by(|a, b| a.0.total_cmp(&b.0))
}

/// The round normal law that best fits a run's failures up to `age`. They are weighted a little more
/// steeply than by their probability, towards those that the mixture serves worst.
fn refit(problem: &Problem, run: &Run, curve: usize, age: f64) -> Option<Part> {
    let dimensions = problem.dimensions();
    // The weighted sums of each score; then of their squared length, of the weights, and of the weights' squares.
    let mut sums = vec![0.0; dimensions + 3];
    let visit = |sums: &mut Vec<f64>, scores: &mut [Batch], weights: Batch| {
        let mut values = scores.to_vec();
        problem.transform(&mut values);
        let ages = problem.failure_ages(&values, AGE_TOLERANCE);
        let own = if curve < problem.states() {
            ages[curve]
        } else {
            ages.iter().fold(ages[0], |first, &ages| first.at_most(ages))
        };
        let weights = Batch::choose(own.above(age), 0.0, weights * weights.sqrt().sqrt());
        for (at, &score) in scores.iter().enumerate() {
            sums[at] += (weights * score).sum();
            sums[dimensions] += (weights * score * score).sum();
        }
        sums[dimensions + 1] += weights.sum();
        sums[dimensions + 2] += weights.squared().sum();
    };
    run.fold(
        || vec![0.0; dimensions + 3],
        visit,
        |task| sums.iter_mut().zip(task).for_each(|(sum, more)| *sum += more),
    );
    let total = sums[dimensions + 1];
    // A mean within two standard errors of 0 is left at 0: in many dimensions such noise would ruin the weights.
    let noise = if dimensions > 8 { 2.0 * sums[dimensions + 2].sqrt() / total } else { 0.0 };
    let centre: Vec<(usize, f64)> =
        sums[..dimensions].iter().map(|sum| sum / total).enumerate().filter(|mean| mean.1.abs() > noise).collect();
    let variance =
        (sums[dimensions] / total - centre.iter().map(|mean| mean.1 * mean.1).sum::<f64>()) / dimensions as f64;
    variance.is_finite().then(|| Part { centre, scale: variance.clamp(1e-5, 9.0).sqrt(), share: 0.8 })
}
