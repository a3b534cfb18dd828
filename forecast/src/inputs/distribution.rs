//! The distributions, each as a function of a standard normal variable.

use crate::document::{Bounds, Key, Kind, Node, Section, StudyError, nearest};
use remlife_numerics::{Real, normal};
use remlife_units::Dimension::Number;

const EULER: f64 = 0.577_215_664_901_532_9;

#[derive(Debug, Clone, PartialEq)]
pub enum Distribution {
    /// `cut` is in standard deviations, on both sides.
    Normal {
        mean: f64,
        sd: f64,
        cut: Option<f64>,
    },
    /// Of the natural logarithm.
    Lognormal {
        mean: f64,
        sd: f64,
        cut: Option<f64>,
    },
    Gumbel {
        location: f64,
        scale: f64,
    },
    Uniform {
        lower: f64,
        upper: f64,
    },
    Weibull {
        location: f64,
        scale: f64,
        shape: f64,
    },
    /// Rising values, each with the normal score up to which it is drawn, and its probability.
    Table(Vec<(f64, f64, f64)>),
}

/// Reads one value of an input in its unit. The flag is set for a spread, which takes no offset of scale.
pub type Measure<'a> = &'a dyn Fn(&Node, bool) -> Result<f64, StudyError>;

const fn value(name: &'static str) -> Key {
    Key::new(name, Kind::Special, "in the unit of the input")
}

const COV: Key = Key::fixed("cov", Number, Bounds::NotNegative, "standard deviation over mean");
const CUT: Key =
    Key::fixed("cut", Number, Bounds::Within(0.01, 40.0), "truncation on both sides, in standard deviations");
const MOMENTS: &[Key] = &[value("mean"), value("sd"), COV];

/// Each name, and its keys.
pub const DISTRIBUTIONS: &[(&str, &[Key])] = &[
    ("normal", MOMENTS),
    ("lognormal", MOMENTS),
    ("gumbel", MOMENTS),
    ("truncated-normal", &[value("mean"), value("sd"), COV, CUT]),
    (
        "log10-normal",
        &[value("median"), Key::fixed("sd_log10", Number, Bounds::Within(0.0, 3.0), "of the decimal logarithm"), CUT],
    ),
    ("uniform", &[value("lower"), value("upper")]),
    (
        "weibull",
        &[value("location"), value("scale"), Key::fixed("shape", Number, Bounds::Within(0.1, 1e3), "the exponent")],
    ),
    ("table", &[value("values"), Key::new("weights", Kind::Special, "one for each value")]),
];

impl Distribution {
    pub const STANDARD: Self = Self::Normal { mean: 0.0, sd: 1.0, cut: None };
    pub const UNIT: Self = Self::Uniform { lower: 0.0, upper: 1.0 };

    /// Reads a table with a `dist` key.
    pub fn read<'a>(
        node: &'a Node,
        shared: &'static [Key],
        measure: Measure,
    ) -> Result<(Self, Section<'a>), StudyError> {
        let names = DISTRIBUTIONS.iter().map(|known| known.0);
        let named =
            node.get("dist").ok_or_else(|| node.error("the key \"dist\" is missing", nearest("", names.clone())))?;
        let name = named.to_string();
        let unknown = || named.error(format!("the distribution \"{name}\" is not known"), nearest(&name, names));
        let section =
            Section::of_both(node, DISTRIBUTIONS.iter().find(|known| known.0 == name).ok_or_else(unknown)?.1, shared)?;
        let get = |key: &str, bounds: Bounds| {
            bounds.check(measure(section.need(key)?, ["sd", "scale"].contains(&key))?, key, section.need(key)?)
        };
        let moments = |bounds| {
            let mean = get("mean", bounds)?;
            let sd = if section.one_of(&["sd", "cov"])? == "sd" {
                get("sd", Bounds::NotNegative)?
            } else {
                section.needed("cov")? * mean.abs()
            };
            Ok::<_, StudyError>((mean, sd))
        };
        let distribution = match &name[..] {
            "normal" => moments(Bounds::Any).map(|(mean, sd)| Self::Normal { mean, sd, cut: None })?,
            "truncated-normal" => {
                let (mean, sd) = moments(Bounds::Any)?;
                Self::Normal { mean, sd, cut: Some(section.needed("cut")?) }
            }
            "lognormal" => moments(Bounds::Positive).map(|(mean, sd)| Self::lognormal(mean, sd))?,
            "gumbel" => moments(Bounds::Any).map(|(mean, sd)| Self::gumbel(mean, sd))?,
            "log10-normal" => {
                let sd = section.needed("sd_log10")? * std::f64::consts::LN_10;
                Self::Lognormal { mean: libm::log(get("median", Bounds::Positive)?), sd, cut: section.fixed("cut")? }
            }
            "uniform" => match (get("lower", Bounds::Any)?, get("upper", Bounds::Any)?) {
                (lower, upper) if lower <= upper => Self::Uniform { lower, upper },
                _ => return Err(section.refuse("upper", "upper is less than lower", "swap them")),
            },
            "weibull" => {
                let location = if section.has("location") { get("location", Bounds::Any)? } else { 0.0 };
                Self::Weibull { location, scale: get("scale", Bounds::Positive)?, shape: section.needed("shape")? }
            }
            _ => Self::table(&section, measure)?,
        };
        Ok((distribution, section))
    }

    fn lognormal(mean: f64, sd: f64) -> Self {
        let variance = libm::log1p((sd / mean).powi(2));
        Self::Lognormal { mean: libm::log(mean) - variance / 2.0, sd: variance.sqrt(), cut: None }
    }

    fn gumbel(mean: f64, sd: f64) -> Self {
        let scale = sd * 6f64.sqrt() / std::f64::consts::PI;
        Self::Gumbel { location: mean - EULER * scale, scale }
    }

    fn table(section: &Section, measure: Measure) -> Result<Self, StudyError> {
        let (values, weights) = (section.need("values")?.items(), section.need("weights")?.items());
        let pair = |(value, weight): (&Node, &Node)| {
            let share = Bounds::NotNegative.check(weight.quantity("weights", Number)?, "a weight", weight)?;
            Ok((Bounds::Any.check(measure(value, false)?, "a value", value)?, share))
        };
        let mut pairs: Vec<(f64, f64)> = values.iter().zip(weights).map(pair).collect::<Result<_, StudyError>>()?;
        let total: f64 = pairs.iter().map(|pair| pair.1).sum();
        if values.len() != weights.len() || total <= 0.0 {
            return Err(section.refuse(
                "weights",
                "the weights do not match the values",
                "give one weight for each value, not all 0",
            ));
        }
        pairs.retain(|pair| pair.1 > 0.0);
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        let step = |&(value, weight): &(f64, f64)| {
            below += weight / total;
            (value, normal::quantile(f64::min(below, 1.0)), weight / total)
        };
        Ok(Self::Table(pairs.iter().map(step).collect()))
    }

    pub fn mean(&self) -> f64 {
        match *self {
            Self::Normal { mean, .. } => mean,
            Self::Lognormal { mean, sd, cut } => {
                let kept =
                    |cut: f64| (normal::cdf(cut - sd) - normal::cdf(-cut - sd)) / (1.0 - 2.0 * normal::cdf(-cut));
                libm::exp(mean + sd * sd / 2.0) * cut.map_or(1.0, kept)
            }
            Self::Gumbel { location, scale } => location + EULER * scale,
            Self::Uniform { lower, upper } => (lower + upper) / 2.0,
            Self::Weibull { location, scale, shape } => location + scale * libm::tgamma(1.0 + 1.0 / shape),
            Self::Table(ref steps) => steps.iter().map(|step| step.0 * step.2).sum(),
        }
    }

    pub fn sd(&self) -> f64 {
        let variance = match *self {
            Self::Normal { sd, cut, .. } => {
                sd * sd
                    * cut.map_or(1.0, |cut| 1.0 - 2.0 * cut * normal::density(cut) / (1.0 - 2.0 * normal::cdf(-cut)))
            }
            Self::Lognormal { sd: 0.0, .. } => 0.0,
            Self::Lognormal { mean, sd, cut } => {
                Self::Lognormal { mean: 2.0 * mean, sd: 2.0 * sd, cut }.mean() - self.mean().powi(2)
            }
            Self::Gumbel { scale, .. } => (scale * std::f64::consts::PI).powi(2) / 6.0,
            Self::Uniform { lower, upper } => (upper - lower).powi(2) / 12.0,
            Self::Weibull { scale, shape, .. } => {
                scale * scale * (libm::tgamma(1.0 + 2.0 / shape) - libm::tgamma(1.0 + 1.0 / shape).powi(2))
            }
            Self::Table(ref steps) => steps.iter().map(|step| (step.0 - self.mean()).powi(2) * step.2).sum(),
        };
        variance.max(0.0).sqrt()
    }

    /// The value with the same probability below it as `score` has in the standard normal law.
    #[inline(always)]
    pub fn at<R: Real>(&self, score: R) -> R {
        match *self {
            Self::Normal { mean, sd, cut } => truncated(score, cut) * sd + mean,
            Self::Lognormal { mean, sd, cut } => (truncated(score, cut) * sd + mean).exp(),
            Self::Gumbel { location, scale } => minus_ln_cdf(score).ln() * -scale + location,
            Self::Uniform { lower, upper } => normal::cdf(score) * (upper - lower) + lower,
            Self::Weibull { location, scale, shape } => minus_ln_cdf(-score).power(1.0 / shape) * scale + location,
            Self::Table(ref steps) => {
                score.map(|score| steps[steps.partition_point(|step| step.1 < score).min(steps.len() - 1)].0)
            }
        }
    }
}

#[inline(always)]
fn truncated<R: Real>(score: R, cut: Option<f64>) -> R {
    let Some(tail) = cut.map(|cut| normal::cdf(-cut)) else { return score };
    let below = normal::quantile(normal::cdf(-score.abs()) * (1.0 - 2.0 * tail) + tail);
    R::choose(score.below(0.0), below, -below)
}

/// −ln Φ(score), by its series where Φ is too near 1 for the logarithm.
#[inline(always)]
fn minus_ln_cdf<R: Real>(score: R) -> R {
    let tail = normal::cdf(-score.abs()).at_least(1e-300);
    let direct = -R::choose(score.below(0.0), tail, tail.complement()).ln();
    R::choose(score.above(4.0), tail * (tail * (tail / 3.0 + 0.5) + 1.0), direct)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The closed-form moments against quadrature of the transform.
    #[test]
    fn each_transform_has_its_stated_mean_and_deviation() {
        for distribution in [
            Distribution::Normal { mean: 3.0, sd: 0.5, cut: Some(2.0) },
            Distribution::lognormal(245.0, 15.0),
            Distribution::Lognormal { mean: 1.15, sd: 0.58, cut: Some(2.0) },
            Distribution::gumbel(3.0, 0.4),
            Distribution::Uniform { lower: 1.0, upper: 4.0 },
            Distribution::Weibull { location: 20.0, scale: 161.5, shape: 4.0 },
        ] {
            let scores = (-900..=900).map(|step| f64::from(step) / 100.0);
            let moment = |power| {
                scores.clone().map(|z| distribution.at(z).powi(power) * normal::density(z) / 100.0).sum::<f64>()
            };
            assert!((moment(1) / distribution.mean() - 1.0).abs() < 1e-7, "{distribution:?}");
            assert!(
                ((moment(2) - moment(1).powi(2)).sqrt() / distribution.sd() - 1.0).abs() < 1e-6,
                "{distribution:?}"
            );
        }
    }
}
