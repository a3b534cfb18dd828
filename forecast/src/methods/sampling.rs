//! Draws from a mixture of normal laws, each weighted back to the true law.

use crate::models::{Batch, WIDTH};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use rayon::prelude::*;
use remlife_numerics::{Real, normal};

/// Batches in one task. The split is fixed, so the count of threads changes nothing.
const TASK: usize = 256;
/// The leading dimensions of an even spread step by the square roots of these.
const PRIMES: [f64; 12] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0, 31.0, 37.0];
/// Ages at the limit are bracketed to this share of the horizon.
pub const AGE_TOLERANCE: f64 = 1e-4;

/// One normal law of a mixture.
#[derive(Debug, Clone)]
pub struct Part {
    /// Its centre, where that is not 0.
    pub centre: Vec<(usize, f64)>,
    pub scale: f64,
    pub share: f64,
}

impl Part {
    pub fn at_origin(scale: f64, share: f64) -> Self {
        Self { centre: Vec::new(), scale, share }
    }
}

/// A count of draws from a mixture.
pub struct Run<'a> {
    parts: &'a [Part],
    /// The first batch of each part, and then their count.
    starts: Vec<usize>,
    /// Of each part: the terms of its log density over the true one that do not depend on the draw.
    constants: Vec<f64>,
    dimensions: usize,
    seed: u64,
    /// Spread the draws evenly, by a randomly shifted Kronecker sequence.
    even: bool,
}

impl<'a> Run<'a> {
    pub fn new(parts: &'a [Part], dimensions: usize, draws: usize, seed: u64, even: bool) -> Self {
        let total: f64 = parts.iter().map(|part| part.share).sum();
        let counts: Vec<usize> = parts
            .iter()
            .map(|part| ((part.share / total * draws as f64 / WIDTH as f64).ceil() as usize).max(1))
            .collect();
        let starts: Vec<usize> = (0..=counts.len()).map(|at| counts[..at].iter().sum()).collect();
        let constant = |(part, &count): (&Part, &usize)| {
            let square: f64 = part.centre.iter().map(|entry| entry.1 * entry.1).sum();
            libm::log(count as f64 / starts[counts.len()] as f64)
                - dimensions as f64 * libm::log(part.scale)
                - square / (2.0 * part.scale * part.scale)
        };
        Self { constants: parts.iter().zip(&counts).map(constant).collect(), parts, starts, dimensions, seed, even }
    }

    pub fn draws(&self) -> usize {
        self.starts[self.parts.len()] * WIDTH
    }

    fn stream(&self, kind: u64, index: usize) -> Xoshiro256PlusPlus {
        Xoshiro256PlusPlus::seed_from_u64(
            Xoshiro256PlusPlus::seed_from_u64(self.seed ^ kind << 60).next_u64() ^ index as u64,
        )
    }

    /// Hands each batch of scores, with its weights, to `visit`; and each task's total, in order, to `merge`.
    pub fn fold<T: Send>(
        &self,
        fresh: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, &mut [Batch], Batch) + Sync,
        mut merge: impl FnMut(T),
    ) {
        let batches = self.starts[self.parts.len()];
        let steps = PRIMES.map(|prime| (prime.sqrt().fract() * 2f64.powi(64)) as u64);
        let spread = if self.even { self.dimensions.min(PRIMES.len()) } else { 0 };
        let task = |number: usize| {
            let (mut total, mut random, mut scores) =
                (fresh(), self.stream(0, number), vec![Batch::ZERO; self.dimensions]);
            let (mut part, mut shifts) = (usize::MAX, [0; PRIMES.len()]);
            for batch in number * TASK..batches.min((number + 1) * TASK) {
                if part == usize::MAX || batch >= self.starts[part + 1] {
                    part = self.starts.partition_point(|&start| start <= batch) - 1;
                    let mut own = self.stream(1, part);
                    shifts = shifts.map(|_| own.next_u64());
                }
                let first = ((batch - self.starts[part]) * WIDTH) as u64;
                let weights = Batch::vectorised(
                    #[inline(always)]
                    || {
                        for (at, score) in scores.iter_mut().enumerate() {
                            let mut bits = |lane: usize| {
                                if at < spread {
                                    shifts[at].wrapping_add(steps[at].wrapping_mul(first + lane as u64))
                                } else {
                                    random.next_u64()
                                }
                            };
                            let uniform = Batch::from_fn(|lane| f64::from_bits(bits(lane) >> 12 | 1f64.to_bits()))
                                - (1.0 - f64::EPSILON / 2.0);
                            *score = normal::quantile(uniform) * self.parts[part].scale;
                        }
                        for &(at, shift) in &self.parts[part].centre {
                            scores[at] += shift.into();
                        }
                        self.weights(&scores)
                    },
                );
                visit(&mut total, &mut scores, weights);
            }
            total
        };
        let tasks = batches.div_ceil(TASK);
        for first in (0..tasks).step_by(64) {
            (first..tasks.min(first + 64))
                .into_par_iter()
                .map(task)
                .collect::<Vec<T>>()
                .into_iter()
                .for_each(&mut merge);
        }
    }

    /// The true density over the mixture's.
    #[inline(always)]
    fn weights(&self, scores: &[Batch]) -> Batch {
        if matches!(self.parts, [only] if only.scale == 1.0 && only.centre.is_empty()) {
            return 1.0.into();
        }
        let (mut square, mut sum) = (Batch::ZERO, Batch::ZERO);
        for score in scores {
            square += score.squared();
        }
        for (part, &constant) in self.parts.iter().zip(&self.constants) {
            let precision = 1.0 / (part.scale * part.scale);
            let mut exponent = square * (0.5 - 0.5 * precision) + constant;
            for &(at, shift) in &part.centre {
                exponent += scores[at] * (shift * precision);
            }
            sum += exponent.at_most(600.0).exp();
        }
        sum.recip()
    }
}
