//! One place's surveys with its own effects and wander integrated out, which leaves what they say of its component.
//!
//! With C the covariance of noise and wander, U the columns of the three effects and Λ their variances about the
//! component's, the surveys have the precision Q = (C + UΛUᵀ)⁻¹. It is found from C⁻¹ by the formula of Sherman and
//! Morrison, one effect at a time: Q = C⁻¹ − Σ factor·direction·directionᵀ.

use super::courses::Courses;
use super::equations::Equations;
use super::noise::PlaceNoise;
use super::{EFFECTS, Effect};
use crate::calibrated::block::Block;
use crate::calibrated::priors::PRIORS;
use crate::calibrated::visits::Place;
use remlife_numerics::Real;

pub type PerEffect = [Block; EFFECTS];

/// One visit.
pub struct Row {
    /// Of U: what one unit of each effect does to it. Losses count from the place's origin.
    pub effects: PerEffect,
    /// Of QU.
    pub weighted: PerEffect,
    directions: PerEffect,
}

pub struct Site<'s> {
    pub place: &'s Place<'s>,
    pub noise: &'s PlaceNoise,
    pub rows: Vec<Row>,
    /// Λ.
    pub spreads: PerEffect,
    factors: PerEffect,
    /// Of C + UΛUᵀ.
    log_determinant: Block,
}

impl<'s> Site<'s> {
    #[inline(never)]
    pub fn new(place: &'s Place, noise: &'s PlaceNoise, courses: &Courses) -> Self {
        Block::vectorised(
            #[inline(always)]
            || {
                let mut spreads = courses.spreads;
                if !place.is_anchored() {
                    spreads[Effect::NewWall as usize] = (PRIORS.new_wall.unknown * place.series.wall()).powi(2).into();
                }
                let rows = plain_rows(place, noise, courses);
                let factors = [Block::ZERO; EFFECTS];
                let log_determinant = noise.precision.log_determinant.into();
                let mut site = Self { place, noise, rows, spreads, factors, log_determinant };
                let mut determinant = Block::from(1.0);
                for effect in 0..EFFECTS {
                    determinant = determinant * site.integrate_out(effect);
                }
                site.log_determinant += determinant.ln();
                site
            },
        )
    }

    /// Returns the factor by which that raises the determinant.
    #[inline(always)]
    fn integrate_out(&mut self, effect: usize) -> Block {
        let mut along = [Block::ZERO; EFFECTS];
        for row in &mut self.rows {
            row.directions[effect] = row.weighted[effect];
            for (sum, &entry) in along.iter_mut().zip(&row.effects) {
                *sum += row.weighted[effect] * entry;
            }
        }
        let growth = along[effect].at_least(0.0) * self.spreads[effect] + 1.0;
        self.factors[effect] = self.spreads[effect] / growth;
        for (other, along) in along.into_iter().enumerate() {
            let multiple = along * self.factors[effect];
            for row in &mut self.rows {
                row.weighted[other] -= row.directions[effect] * multiple;
            }
        }
        growth
    }

    /// Q times a vector.
    #[inline(always)]
    pub fn apply(&self, vector: &[Block]) -> Vec<Block> {
        let mut along = [Block::ZERO; EFFECTS];
        for (row, &value) in self.rows.iter().zip(vector) {
            for (sum, &direction) in along.iter_mut().zip(&row.directions) {
                *sum += direction * value;
            }
        }
        let along = self.times_factors(&along);
        let mut product = Vec::with_capacity(vector.len());
        for (at, row) in self.rows.iter().enumerate() {
            let mut sum = -inner(&row.directions, &along);
            for (&entry, &value) in self.noise.precision.row(at).iter().zip(vector) {
                sum += value * entry;
            }
            product.push(sum);
        }
        product
    }

    #[inline(always)]
    fn times_factors(&self, terms: &PerEffect) -> PerEffect {
        [terms[0] * self.factors[0], terms[1] * self.factors[1], terms[2] * self.factors[2]]
    }

    /// One entry of Q's diagonal.
    #[inline(always)]
    pub fn precision(&self, at: usize) -> Block {
        let directions = &self.rows[at].directions;
        -inner(directions, &self.times_factors(directions)) + self.noise.precision.row(at)[at]
    }

    #[inline(always)]
    pub fn values(&self) -> Vec<Block> {
        self.place.visits.iter().map(|visit| visit.value.into()).collect()
    }

    /// Adds its likelihood, raised to the power `weight`.
    #[inline(never)]
    pub fn add_to(&self, equations: &mut Equations, weight: f64) {
        Block::vectorised(
            #[inline(always)]
            || {
                let pulls = self.apply(&self.values());
                let loading = self.noise.loading;
                let first_effect = equations.campaigns();
                equations.misfit += self.log_determinant * weight;
                for (at, (visit, row)) in self.place.visits.iter().zip(&self.rows).enumerate() {
                    equations.misfit += pulls[at] * (visit.value * weight);
                    equations.right[visit.campaign] += pulls[at] * (weight * loading);
                    self.add_row_of_q(at, equations.row(visit.campaign), weight * loading * loading);
                    for effect in 0..EFFECTS {
                        let weighted = row.weighted[effect] * weight;
                        equations.right[first_effect + effect] += weighted * visit.value;
                        let entries = equations.row(first_effect + effect);
                        entries[visit.campaign] += weighted * loading;
                        for (entry, &other) in entries[first_effect..].iter_mut().zip(&row.effects) {
                            *entry += weighted * other;
                        }
                    }
                }
            },
        );
    }

    /// To the entries of the campaigns up to the visit's own.
    #[inline(always)]
    fn add_row_of_q(&self, at: usize, entries: &mut [Block], weight: f64) {
        let scaled = self.times_factors(&self.rows[at].directions);
        for ((visit, row), &plain) in self.place.visits.iter().zip(&self.rows).zip(self.noise.precision.row(at)) {
            if let Some(entry) = entries.get_mut(visit.campaign) {
                *entry -= (inner(&scaled, &row.directions) - plain) * weight;
            }
        }
    }
}

#[inline(always)]
pub fn inner(a: &PerEffect, b: &PerEffect) -> Block {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// With C⁻¹U in place of QU.
#[inline(always)]
fn plain_rows(place: &Place, noise: &PlaceNoise, courses: &Courses) -> Vec<Row> {
    let (_, years_ago) = place.origin();
    let shape_then = courses.shapes[if place.is_anchored() { 0 } else { place.visits[0].age_index }];
    let changed_then = courses.years_changed(years_ago);
    let mut rows = Vec::with_capacity(place.visits.len());
    for visit in &place.visits {
        let added_rate = changed_then - courses.years_changed(visit.years_ago);
        let rate = shape_then - courses.shapes[visit.age_index];
        let zeros = [Block::ZERO; EFFECTS];
        rows.push(Row { effects: [1.0.into(), added_rate, rate], weighted: zeros, directions: zeros });
    }
    let has_changes = Block::any(courses.changed.above(0.0));
    for at in 0..rows.len() {
        let entries = noise.precision.row(at);
        let added_rate = if has_changes { weighted_sum(&rows, Effect::AddedRate, entries) } else { Block::ZERO };
        rows[at].weighted =
            [entries.iter().sum::<f64>().into(), added_rate, weighted_sum(&rows, Effect::Rate, entries)];
    }
    rows
}

#[inline(always)]
fn weighted_sum(rows: &[Row], effect: Effect, weights: &[f64]) -> Block {
    let mut sum = Block::ZERO;
    for (row, &weight) in rows.iter().zip(weights) {
        sum += row.effects[effect as usize] * weight;
    }
    sum
}
