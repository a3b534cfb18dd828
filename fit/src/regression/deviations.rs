//! The line of least absolute deviations.
//!
//! The best line through a given point has the weighted median of the slopes to the others. A line that
//! cannot be bettered by turning it about any point that it passes through is the exact optimum.

use super::NotOffered;
use super::form::{Basis, Form};

pub fn line(x: &[f64], y: &[f64], intercept: Option<f64>) -> Result<Form, NotOffered> {
    let mut slopes = Vec::with_capacity(x.len());
    let mut through = |pivot: (f64, f64)| best_slope(pivot, x, y, &mut slopes).ok_or(NotOffered::Undetermined);
    if let Some(height) = intercept {
        let parameters = vec![through((0.0, height))?];
        return Ok(Form { basis: Basis::Polynomial { centre: 0.0, size: 1.0 }, intercept, parameters });
    }
    let residual = |pivot: usize, slope: f64, at: usize| (y[at] - y[pivot] - slope * (x[at] - x[pivot])).abs();
    let total = |pivot, slope| (0..x.len()).map(|at| residual(pivot, slope, at)).sum::<f64>();
    let rounding = 1e-13 * y.iter().fold(0.0, |size: f64, y| size.max(y.abs()));
    let mut pivot = x.len() / 2;
    let mut slope = through((x[pivot], y[pivot]))?;
    let mut least = total(pivot, slope);
    'descend: while least > rounding * x.len() as f64 {
        let mut on_line: Vec<usize> = (0..x.len()).filter(|&at| residual(pivot, slope, at) <= rounding).collect();
        on_line.sort_by(|&a, &b| x[a].total_cmp(&x[b]));
        on_line.dedup_by_key(|at| x[*at]);
        for at in on_line.into_iter().filter(|&at| x[at] != x[pivot]) {
            let turned = through((x[at], y[at]))?;
            let deviation = total(at, turned);
            if deviation < least * (1.0 - 1e-13) {
                (pivot, slope, least) = (at, turned, deviation);
                continue 'descend;
            }
        }
        break;
    }
    Ok(Form { basis: Basis::Polynomial { centre: x[pivot], size: 1.0 }, intercept, parameters: vec![y[pivot], slope] })
}

fn best_slope(pivot: (f64, f64), x: &[f64], y: &[f64], slopes: &mut Vec<(f64, f64)>) -> Option<f64> {
    let others = x.iter().zip(y).filter(|point| *point.0 != pivot.0);
    slopes.clear();
    slopes.extend(others.map(|(x, y)| ((y - pivot.1) / (x - pivot.0), (x - pivot.0).abs())));
    slopes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = slopes.iter().map(|slope| slope.1).sum::<f64>() / 2.0;
    slopes.iter().find_map(|&(slope, weight)| {
        left -= weight;
        (left <= 0.0).then_some(slope)
    })
}

/// The scale τ = 1/(2·f(0)) that takes the place of s in s²(JᵀJ)⁻¹, f being the density of the errors.
///
/// With 20 or more free residuals it is McKean and Schrader's estimate, from the width of the
/// distribution-free interval of their median. With fewer, or where rounding has made that width 0, it
/// is the value for normal errors.
pub fn scale(residuals: &[f64], parameters: usize, residual_sd: f64) -> f64 {
    let for_normal_errors = std::f64::consts::FRAC_PI_2.sqrt() * residual_sd;
    let count = residuals.len() - parameters;
    if count < 20 {
        return for_normal_errors;
    }
    let mut free = residuals.to_vec();
    free.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    let free = &mut free[parameters..];
    free.sort_by(f64::total_cmp);
    let (root, z) = ((count as f64).sqrt(), 1.96);
    let rank = ((count as f64 + 1.0 - z * root) / 2.0).round() as usize;
    let scale = root * (free[count - rank] - free[rank - 1]) / (2.0 * z);
    if scale > 1e-6 * residual_sd { scale } else { for_normal_errors }
}
