//! The classical procedure: the law with the highest R², and the ages at which its band reaches a limit.

use crate::confidence::student_quantile;
use crate::regression::{Fit, Law};
use crate::{Confidence, Interval};
use remlife_numerics::{normal, root_between};

/// Ages examined between the present and the horizon before a crossing is refined.
const STEPS: usize = 16;

/// The law asked for, or the one with the highest R² of those that never regain metal up to `horizon`.
/// A law that regains metal is refused even when asked for: its life would be too long.
pub fn choose(fits: &[Fit], asked: Option<Law>, first_age: f64, horizon: f64) -> Option<&Fit> {
    let admissible =
        |fit: &&Fit| fit.has_band() && asked.is_none_or(|law| law == fit.law) && !regains(fit, first_age, horizon);
    let score = |fit: &Fit| fit.r_squared.unwrap_or(0.0);
    // Of laws that fit equally well, the simpler stands first and is kept.
    fits.iter().filter(admissible).reduce(|best, fit| if score(fit) > score(best) + 1e-12 { fit } else { best })
}

fn regains(fit: &Fit, from: f64, to: f64) -> bool {
    let rises = |a: f64, b: f64| fit.value(b) - fit.value(a) > 1e-12 * fit.value(a).abs();
    if fit.law != Law::Polynomial {
        return rises(from, to);
    }
    let step = (to - from) / 64.0;
    let starts = (0..64).map(|index| from + step * f64::from(index)).chain([to - step / 64.0]);
    starts.into_iter().any(|age| rises(age, age + step / 64.0))
}

/// The thickness at `age`: of the true wall, or of a reading, which scatters about it.
pub fn thickness(fit: &Fit, age: f64, of_reading: bool, confidence: &Confidence) -> Interval {
    let (value, error) = fit.band(age);
    let error = if of_reading { error.hypot(fit.residual_sd) } else { error };
    let half = confidence.student_factor(fit.degrees_of_freedom) * error;
    [value - half, value, value + half].map(|bound| bound.is_finite().then_some(bound.max(0.0))).into()
}

/// Student's quantile at the probability of the normal `score`, to multiply the band's standard error by.
pub fn band_factor(fit: &Fit, score: f64) -> f64 {
    student_quantile(normal::cdf(-score.abs()), fit.degrees_of_freedom).copysign(score)
}

/// Years from `age` until the band's lower edge, the curve and the upper edge reach `limit`.
pub fn residual_life(fit: &Fit, limit: f64, age: f64, horizon: f64, confidence: &Confidence) -> Interval {
    let factor = confidence.student_factor(fit.degrees_of_freedom);
    let margin = |(value, error): (f64, f64), side: f64| value + side * factor * error - limit;
    let (mut lives, mut earlier) = ([None; 3], age);
    for step in 0..=STEPS {
        let now = age + (horizon - age).max(0.0) * (step as f64 / STEPS as f64).powi(2);
        let band = fit.band(now);
        for (life, side) in lives.iter_mut().zip([-1.0, 0.0, 1.0]) {
            if life.is_none() && margin(band, side) <= 0.0 {
                *life =
                    Some(root_between(|at| margin(fit.band(at), side), earlier, now, 1e-6).unwrap_or(earlier) - age);
            }
        }
        if lives[2].is_some() {
            break;
        }
        earlier = now;
    }
    lives.into()
}
