//! The density of the age at failure, and the law that describes it best.

use super::Curve;
use remlife_numerics::normal;
use statrs::function::beta::checked_beta_reg;

/// A law for the age at failure, given failure within the horizon.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct DensityLaw {
    /// `normal`, `logistic`, `lognormal`, or `beta` from age 0 to the horizon.
    pub law: &'static str,
    pub mean_years: f64,
    pub sd_years: f64,
    /// The greatest difference between its distribution and the computed one.
    pub kolmogorov_smirnov: f64,
}

/// dPf/dt over the year around `age`, and the probability of failing in the year after it, given survival so far.
pub fn rates(curve: &Curve, age: f64, horizon: f64) -> (f64, Option<f64>) {
    let (from, to) = ((age - 0.5).max(0.0), (age + 0.5).min(horizon));
    let so_far = curve.estimate(age);
    let yearly = (age + 1.0 <= horizon + 1e-9 && so_far < 1.0 - 1e-9)
        .then(|| ((curve.estimate(age + 1.0) - so_far) / (1.0 - so_far)).max(0.0));
    (((curve.estimate(to) - curve.estimate(from)) / (to - from)).max(0.0), yearly)
}

/// Matches each law to the mean and variance, and keeps the nearest by Kolmogorov and Smirnov's distance.
pub fn best_law(curve: &Curve, horizon: f64) -> Option<DensityLaw> {
    let start = curve.estimate(0.0);
    let mass = Some(curve.estimate(horizon) - start).filter(|&mass| mass > 1e-8)?;
    let steps = curve.0.array_windows().map(|[a, b]| ((a.age + b.age) / 2.0, (b.probability - a.probability) / mass));
    let mean: f64 = steps.clone().map(|(age, share)| age * share).sum();
    let sd = Some(steps.map(|(age, share)| (age - mean).powi(2) * share).sum::<f64>().sqrt())
        .filter(|&sd| sd > 1e-6 * horizon)?;
    let ages =
        (1..20).filter_map(|step| Some((curve.age_at(start + mass * f64::from(step) / 20.0)?, f64::from(step) / 20.0)));
    let ages: Vec<(f64, f64)> = ages.collect();
    let (log_variance, size) = (libm::log1p((sd / mean).powi(2)), mean * (horizon - mean) / (sd * sd) - 1.0);
    let laws: [(&'static str, &dyn Fn(f64) -> f64); 4] = [
        ("normal", &|age| normal::cdf((age - mean) / sd)),
        ("logistic", &|age| 1.0 / (1.0 + libm::exp((mean - age) / sd * std::f64::consts::PI / 3f64.sqrt()))),
        ("lognormal", &|age| normal::cdf((libm::log(age / mean) + log_variance / 2.0) / log_variance.sqrt())),
        ("beta", &|age| {
            checked_beta_reg(size * mean / horizon, size * (1.0 - mean / horizon), age / horizon).unwrap_or(-1.0)
        }),
    ];
    let fit = |(law, cdf): (&'static str, &dyn Fn(f64) -> f64)| {
        let kolmogorov_smirnov = ages.iter().map(|&(age, share)| (cdf(age) - share).abs()).fold(0.0, f64::max);
        DensityLaw { law, mean_years: mean, sd_years: sd, kolmogorov_smirnov }
    };
    laws.into_iter().map(fit).min_by(|a, b| a.kolmogorov_smirnov.total_cmp(&b.kolmogorov_smirnov))
}
