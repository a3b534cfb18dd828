//! The mean-value method and FORM: a plane in place of the limit surface, at each age.

use super::curve::Point;
use super::design_point::{DesignPoint, Surface, differentiate, dot, length};
use super::problem::in_order;
use super::{Curve, Problem, Solution, Stop, Wanted};
use crate::models::Batch;
use remlife_numerics::{Real, normal};

/// β = mean/sd of capacity less demand, to first order about the means.
fn linearised(surface: &Surface, moments: &(Vec<f64>, Vec<f64>)) -> DesignPoint {
    let (means, deviations) = moments;
    let steps: Vec<f64> = deviations.iter().map(|sd| sd * 1e-4).collect();
    let (margin, slopes) = differentiate(means, &steps, |values| {
        let check = surface.problem.checks(values, surface.age)[surface.state];
        check.capacity - check.demand
    });
    let parts: Vec<f64> = slopes.iter().zip(deviations).map(|(slope, sd)| -slope * sd).collect();
    let sd = length(&parts);
    if sd > 1e-9 * margin.abs() && (margin / sd).is_finite() {
        return DesignPoint {
            point: Vec::new(),
            direction: parts.iter().map(|part| part / sd).collect(),
            beta: margin / sd,
            stop: Stop::ClosedForm,
        };
    }
    let stop = if surface.is_flat() { Stop::Exact } else { Stop::ZeroGradient };
    DesignPoint {
        point: Vec::new(),
        direction: vec![0.0; parts.len()],
        beta: if margin >= 0.0 { f64::INFINITY } else { f64::NEG_INFINITY },
        stop,
    }
}

/// The planes of every limit state at one age.
type Planes = (f64, Vec<DesignPoint>);

pub fn solve(problem: &Problem, wanted: &Wanted, search: bool) -> Solution {
    let moments =
        problem.variables.iter().map(|variable| (variable.distribution.mean(), variable.distribution.sd())).unzip();
    let origin = vec![0.0; problem.variables.len()];
    let planes_at = |age: f64, near: Option<&Planes>| -> Planes {
        let one = |state: usize| {
            let (surface, near) = (Surface { problem, state, age }, near.map(|near| &near.1[state]));
            if !search {
                return linearised(&surface, &moments);
            }
            let found = surface.search_widely(
                near.filter(|near| near.stop == Stop::Converged).map_or(&origin, |near| &near.point),
                3e-3,
            );
            // Once the origin has failed and the slope is gone, as past a worn-through plate, failure is certain.
            if found.stop == Stop::ZeroGradient && surface.margin(&origin) < 0.0 {
                DesignPoint { beta: f64::NEG_INFINITY, ..found }
            } else {
                found
            }
        };
        (age, (0..problem.states()).map(one).collect())
    };
    let even = (0..=50).map(|step| problem.horizon * f64::from(step) / 50.0).filter(|_| wanted.ages.len() < 50);
    let ends = problem.renewals.iter().flat_map(|&age| [age * (1.0 - 1e-9), age]);
    let mut planes: Vec<Planes> = Vec::new();
    for age in in_order(
        wanted.ages.iter().copied().chain(even).chain(ends).chain([0.0, problem.age, problem.horizon]).collect(),
    ) {
        planes.push(planes_at(age, planes.last()));
    }
    let mut solution = curves(problem, &planes, search);
    // Each age that will be reported is then pinned down by solving there.
    for _ in 0..if problem.renewals.is_empty() { 8 } else { 0 } {
        let (before, all) = (planes.len(), solution.states.iter().chain([&solution.any]));
        for age in in_order(
            all.flat_map(|curve| wanted.probabilities.iter().filter_map(|&level| curve.age_at(level))).collect(),
        ) {
            let at = planes.partition_point(|known| known.0 < age).min(planes.len() - 1);
            if at > 0 && (age - planes[at - 1].0).min(planes[at].0 - age) > 2e-3 {
                planes.insert(at, planes_at(age, Some(&planes[at - 1])));
            }
        }
        if planes.len() == before {
            break;
        }
        solution = curves(problem, &planes, search);
    }
    solution
}

fn curves(problem: &Problem, planes: &[Planes], search: bool) -> Solution {
    let states: Vec<Curve> =
        (0..problem.states()).map(|state| curve(problem, planes, &|planes| planes[state].clone())).collect();
    let any = if let [only] = &states[..] { only.clone() } else { curve(problem, planes, &first_of_any) };
    Solution { states, any, solver: if search { "form" } else { "linearised" }, samples: None }
}

/// Standard normal scores for quadrature, and their weights.
fn nodes(upto: f64) -> impl Iterator<Item = (Batch, Batch)> {
    let width = (upto.min(8.0) + 8.0).max(0.0) / 128.0;
    (0..8)
        .map(move |block| Batch::from_fn(|lane| ((block * 16 + lane) as f64 + 0.5) * width - 8.0))
        .map(move |z| (z, normal::density(z) * width))
}

/// The chance of passing a plane at `beta`, given the score of a variable with which it has this correlation.
fn given(score: Batch, beta: f64, correlation: f64) -> Batch {
    normal::cdf((score * correlation - beta.clamp(-40.0, 40.0)) / (1.0 - correlation * correlation).max(1e-4).sqrt())
}

/// One plane for the union of several: the others are taken as independent once the nearest is given.
fn first_of_any(planes: &[DesignPoint]) -> DesignPoint {
    let lead = (0..planes.len()).fold(0, |best, at| if planes[at].beta < planes[best].beta { at } else { best });
    let mut union = planes[lead].clone();
    let others = || {
        planes
            .iter()
            .enumerate()
            .filter(|&(at, plane)| at != lead && plane.beta < 38.0 && plane.stop != Stop::UpperBound)
            .map(|found| found.1)
    };
    if union.beta.abs() < 7.0 && others().next().is_some() {
        let any_other = |z| {
            others().fold(Batch::ZERO, |sum, plane| {
                sum + sum.complement() * given(z, plane.beta, dot(&plane.direction, &union.direction))
            })
        };
        let added: f64 = nodes(union.beta).map(|(z, weight)| (any_other(z) * weight).sum()).sum();
        union.beta = union.beta.min(-normal::quantile((normal::cdf(-union.beta) + added).min(1.0 - 1e-15)));
    }
    union.stop = planes.iter().map(|plane| plane.stop).find(|stop| *stop == Stop::IterationLimit).unwrap_or(union.stop);
    union
}

/// The least β so far. With renewals, the periods are a series system that is correlated through the
/// variables that do not renew.
fn curve(problem: &Problem, planes: &[Planes], pick: &dyn Fn(&[DesignPoint]) -> DesignPoint) -> Curve {
    let grid: Vec<(Batch, Batch)> = if problem.renewals.is_empty() { Vec::new() } else { nodes(8.0).collect() };
    let (mut failed, mut in_period, mut period) = (vec![Batch::ZERO; grid.len()], vec![Batch::ZERO; grid.len()], 0);
    let mut least = f64::INFINITY;
    let point = |(age, all): &Planes| {
        let plane = pick(all);
        least = least.min(plane.beta);
        if !grid.is_empty() {
            let lasting = problem.variables.iter().zip(&plane.direction).filter(|pair| pair.0.renewal.is_none());
            let correlation = lasting.map(|pair| pair.1 * pair.1).sum::<f64>().sqrt();
            let now = problem.renewals.partition_point(|start| start <= age);
            let mut total = 0.0;
            for (((z, weight), failed), current) in grid.iter().zip(&mut failed).zip(&mut in_period) {
                if now > period {
                    (*failed, *current) = (*failed + failed.complement() * *current, Batch::ZERO);
                }
                *current = current.at_least(given(*z, plane.beta, correlation));
                total += ((*failed + failed.complement() * *current) * *weight).sum();
            }
            (period, least) = (
                now,
                if now > 0 && total > 0.0 { least.min(-normal::quantile(total.min(1.0 - 1e-15))) } else { least },
            );
        }
        // Far on the failed side, a bound on survival is as good as certain failure.
        let stop = if plane.stop == Stop::UpperBound && (least < plane.beta || least < 0.0) {
            Stop::Converged
        } else {
            plane.stop
        };
        Point {
            age: *age,
            probability: if least.is_finite() { normal::cdf(-least) } else { f64::from(least < 0.0) },
            beta: least,
            error: None,
            stop,
        }
    };
    Curve(planes.iter().map(point).collect())
}
