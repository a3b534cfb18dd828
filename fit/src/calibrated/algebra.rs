//! The Gaussian posterior of a group, for one shape (`f64`) or for all of them at once (lanes).
//!
//! Each place has two unknowns of its own, its new wall and its rate, which are integrated out first.
//! That leaves a small system in what the component shares: an offset for each campaign, the mill's
//! error, and last the component's rate, whose prior is not Gaussian.

use super::group::{Group, Place};
use super::rate_prior::{Rate, RatePrior};
use super::shapes::PerShape;
use super::variances::{COUNT, DECADE, Sd, Variances};
use remlife_numerics::Real;

/// Inverts a symmetric positive definite matrix in place, and returns the logarithm of its determinant.
#[inline(always)]
fn invert(matrix: &mut [f64], size: usize) -> f64 {
    let (mut determinant, mut logarithm) = (1.0, 0.0);
    let mut pivot_row = [0.0; super::group::MOST_SURVEYS];
    let pivot_row = &mut pivot_row[..size];
    for step in 0..size {
        let pivot = matrix[step * size + step].max(1e-30);
        determinant *= pivot;
        if step % 8 == 7 {
            (logarithm, determinant) = (logarithm + libm::log(determinant), 1.0);
        }
        matrix[step * size + step] = 1.0;
        let inverse = 1.0 / pivot;
        pivot_row.iter_mut().zip(&matrix[step * size..]).for_each(|(to, from)| *to = from * inverse);
        for (index, row) in matrix.chunks_exact_mut(size).enumerate() {
            if index == step {
                row.copy_from_slice(pivot_row);
            } else {
                let factor = std::mem::take(&mut row[step]);
                row.iter_mut().zip(&*pivot_row).for_each(|(cell, pivot)| *cell -= factor * pivot);
            }
        }
    }
    logarithm + libm::log(determinant)
}

/// The inverse covariance of one place's visits about its own trend. It is the same for every shape.
pub struct Weights {
    pub matrix: Vec<f64>,
    log_determinant: f64,
    /// Prior precision of the place's new wall.
    pub wall: f64,
}

/// Everything about a group that does not depend on the shape.
pub struct Setting {
    pub variance: [f64; COUNT],
    pub weights: Vec<Weights>,
    /// Inverse prior covariance of the campaigns' offsets, shared wander included.
    pub offsets: Vec<f64>,
    log_determinant: f64,
    prior: RatePrior,
}

impl Setting {
    pub fn new(group: &Group, variances: &Variances) -> Self {
        let variance = variances.for_wall(group.wall);
        let size = group.campaigns.len();
        let walk = variance[Sd::SharedWander as usize] * group.pace * DECADE;
        let mut offsets: Vec<f64> =
            (0..size * size).map(|at| walk * group.campaigns[(at / size).min(at % size)]).collect();
        offsets.iter_mut().step_by(size + 1).for_each(|cell| *cell += variance[Sd::Offset as usize]);
        let log_determinant = invert(&mut offsets, size) + libm::log(variance[Sd::MillShared as usize]);
        let weights = group.places.iter().map(|place| Weights::new(group, place, &variance)).collect();
        Self { variance, weights, offsets, log_determinant, prior: RatePrior::new(variances, group.wall) }
    }
}

impl Weights {
    fn new(group: &Group, place: &Place, variance: &[f64; COUNT]) -> Self {
        let size = place.visits.len();
        let mut matrix = vec![0.0; size * size];
        for (late, visit) in place.visits.iter().enumerate() {
            for early in 0..=late {
                let covariance = group.wander(place, early, late, variance);
                (matrix[early * size + late], matrix[late * size + early]) = (covariance, covariance);
            }
            let noise = group.gauge(visit, variance) + group.roughness(place, visit.age, variance) + visit.extra;
            // The last term keeps the matrix invertible where wander dwarfs the noise.
            matrix[late * size + late] += noise + 1e-9 * matrix[late * size + late];
        }
        let log_determinant = PerShape::vectorised(
            #[inline(always)]
            || invert(&mut matrix, size),
        );
        let unanchored = (3.0 * place.series.wall()).powi(2) + 100.0 * place.pace * place.last_age.powi(2);
        let wall = if place.series.anchor().is_some() { variance[Sd::MillOwn as usize] } else { unanchored };
        Self { matrix, log_determinant, wall: 1.0 / wall }
    }
}

/// One place's least-squares problem in its own wall (index 0) and rate (index 1).
///
/// With U the two columns (1, −shape), P the weights and r the values: `weighted` holds the rows of PU,
/// `normal` is UᵀPU, `covariance` is the inverse of that plus the prior's precision, and `right` is UᵀPr.
pub struct Own<R> {
    pub weighted: Vec<[R; 2]>,
    /// Pr.
    pub pulls: Vec<R>,
    pub normal: [[R; 2]; 2],
    pub covariance: [[R; 2]; 2],
    pub right: [R; 2],
    pub precision: [f64; 2],
    /// rᵀPr, and the determinant of the posterior's precision over the prior's.
    squares: R,
    determinant: R,
}

impl<R: Real> Own<R> {
    pub fn empty() -> Self {
        let (zero, weighted, pulls) = (R::from(0.0), Vec::new(), Vec::new());
        let (normal, covariance, right) = ([[zero; 2]; 2], [[zero; 2]; 2], [zero; 2]);
        Self { weighted, pulls, normal, covariance, right, precision: [0.0; 2], squares: zero, determinant: zero }
    }

    /// Sets itself up for a place, reusing its storage.
    #[inline(always)]
    pub fn load(&mut self, place: &Place, weights: &Weights, curves: &[R]) {
        let zero = R::from(0.0);
        let ([mut level, mut mixed, mut slope], mut right, mut squares) = ([zero; 3], [zero; 2], zero);
        self.weighted.clear();
        self.pulls.clear();
        for (row, visit) in weights.matrix.chunks_exact(place.visits.len()).zip(&place.visits) {
            let (mut of_one, mut of_values, mut of_curve) = (0.0, 0.0, zero);
            for (&weight, other) in row.iter().zip(&place.visits) {
                (of_one, of_values) = (of_one + weight, of_values + weight * other.value);
                of_curve -= curves[other.curve] * weight;
            }
            let (curve, pull) = (curves[visit.curve], of_curve * -place.shift + of_values);
            (level, mixed, slope) = (level + of_one, mixed + of_curve, slope - of_curve * curve);
            right = [right[0] + pull, right[1] - pull * curve];
            squares += pull * (curve * place.shift + visit.value);
            self.weighted.push([of_one.into(), of_curve]);
            self.pulls.push(pull);
        }
        self.precision = [weights.wall, 1.0 / place.spread];
        let [of_wall, of_rate] = self.precision;
        let determinant =
            (level * slope - mixed * mixed).at_least(0.0) + level * of_rate + slope * of_wall + of_wall * of_rate;
        let inverse = determinant.recip();
        self.normal = [[level, mixed], [mixed, slope]];
        self.covariance =
            [[(slope + of_rate) * inverse, -mixed * inverse], [-mixed * inverse, (level + of_wall) * inverse]];
        (self.right, self.squares, self.determinant) = (right, squares, determinant / (of_wall * of_rate));
    }

    /// `covariance` times a vector.
    #[inline(always)]
    pub fn solve(&self, vector: [R; 2]) -> [R; 2] {
        [dot(self.covariance[0], vector), dot(self.covariance[1], vector)]
    }
}

#[inline(always)]
pub fn dot<R: Real>(a: [R; 2], b: [R; 2]) -> R {
    a[0] * b[0] + a[1] * b[1]
}

/// The posterior of what a component shares, as the factors L and D of its precision L·D·Lᵀ.
pub struct Shared<R> {
    /// The count of unknowns: the campaigns, the mill's error, the rate.
    pub size: usize,
    /// L below the diagonal, and 1/D on it.
    factors: Vec<R>,
    /// D⁻¹L⁻¹ times the right-hand side.
    solved: Vec<R>,
    /// What the surveys alone tell of the rate, as a precision.
    pub information: R,
    pub rate: Rate<R>,
    pub log_evidence: R,
}

impl<R: Real> Shared<R> {
    pub fn solve(group: &Group, setting: &Setting, curves: &[R]) -> Self {
        R::vectorised(
            #[inline(always)]
            || {
                let (precision, right, misfit) = gather(group, setting, curves);
                Self::factorise(precision, right, misfit, &setting.prior)
            },
        )
    }

    #[inline(always)]
    fn factorise(mut factors: Vec<R>, mut solved: Vec<R>, mut misfit: R, prior: &RatePrior) -> Self {
        let (size, mut determinant) = (solved.len(), R::from(1.0));
        for step in 0..size - 1 {
            let pivot = factors[step * size + step].at_least(1e-30);
            let inverse = pivot.recip();
            // From the last row up, so that each row is updated with the unscaled column above it.
            for row in (step + 1..size).rev() {
                let factor = factors[row * size + step] * inverse;
                for column in step + 1..=row {
                    let taken = factor * factors[column * size + step];
                    factors[row * size + column] -= taken;
                }
                solved[row] = solved[row] - factor * solved[step];
                factors[row * size + step] = factor;
            }
            misfit -= solved[step].squared() * inverse;
            (solved[step], factors[step * size + step]) = (solved[step] * inverse, inverse);
            determinant = determinant * pivot;
            if step % 6 == 5 || step + 2 == size {
                (misfit, determinant) = (misfit + determinant.ln(), 1.0.into());
            }
        }
        let information = factors[size * size - 1].at_least(0.0);
        let rate = prior.posterior(information, solved[size - 1]);
        (solved[size - 1], factors[size * size - 1]) = (rate.mean, rate.variance);
        Self { size, factors, solved, information, rate, log_evidence: rate.log_evidence - misfit * 0.5 }
    }

    /// Turns the loadings of a quantity on the shared unknowns into loadings on independent terms, and
    /// returns its mean. The last of those terms is the component's rate.
    #[inline(always)]
    pub fn untangle(&self, loadings: &mut [R]) -> R {
        let mut mean = R::from(0.0);
        for row in 0..self.size {
            let mut loading = loadings[row];
            for (&factor, &earlier) in self.factors[row * self.size..][..row].iter().zip(&*loadings) {
                loading -= factor * earlier;
            }
            loadings[row] = loading;
            mean += loading * self.solved[row];
        }
        mean
    }

    /// The covariance of two untangled quantities.
    #[inline(always)]
    pub fn covariance(&self, a: &[R], b: &[R]) -> R {
        let mut sum = R::from(0.0);
        for at in 0..self.size {
            sum += a[at] * b[at] * self.factors[at * self.size + at];
        }
        sum
    }
}

/// The lower triangle of the shared unknowns' precision, the right-hand side, and −2 × the log likelihood at 0.
#[inline(always)]
fn gather<R: Real>(group: &Group, setting: &Setting, curves: &[R]) -> (Vec<R>, Vec<R>, R) {
    let campaigns = group.campaigns.len();
    let size = campaigns + 2;
    let (mut precision, mut right) = (vec![R::from(0.0); size * size], vec![R::from(0.0); size]);
    let (mut plain, mut misfit, mut own) = (setting.offsets.clone(), R::from(setting.log_determinant), Own::empty());
    precision[campaigns * size + campaigns] = (1.0 / setting.variance[Sd::MillShared as usize]).into();
    for (place, weights) in group.places.iter().zip(&setting.weights) {
        own.load(place, weights, curves);
        let fitted = own.solve(own.right);
        misfit += own.squares - dot(own.right, fitted) + own.determinant.ln() + weights.log_determinant;
        for (unknown, &prior) in own.precision.iter().enumerate() {
            let row = campaigns + unknown;
            right[row] += fitted[unknown] * prior;
            for other in 0..=unknown {
                precision[row * size + campaigns + other] += dot(own.covariance[unknown], own.normal[other]) * prior;
            }
        }
        for (index, visit) in place.visits.iter().enumerate() {
            let (row, reach) = (visit.campaign, own.solve(own.weighted[index]));
            right[row] += own.pulls[index] - dot(own.weighted[index], fitted);
            precision[campaigns * size + row] += reach[0] * own.precision[0];
            precision[(campaigns + 1) * size + row] += reach[1] * own.precision[1];
            for (at, other) in place.visits.iter().enumerate().take_while(|other| other.1.campaign <= row) {
                plain[row * campaigns + other.campaign] += weights.matrix[index * place.visits.len() + at];
                precision[row * size + other.campaign] -= dot(reach, own.weighted[at]);
            }
        }
    }
    for row in 0..campaigns {
        for column in 0..=row {
            precision[row * size + column] += plain[row * campaigns + column].into();
        }
    }
    (precision, right, misfit)
}
