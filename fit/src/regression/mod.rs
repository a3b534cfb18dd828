//! The five regressions, each with R², standard errors and a confidence band.

mod curved;
mod deviations;
mod form;
mod least_squares;

use crate::Confidence;
use form::Form;
use least_squares::Triangle;
use serde::{Serialize, Serializer};
use std::collections::BTreeMap;

/// The greatest degree of a polynomial.
pub const MAX_DEGREE: usize = 12;
const COEFFICIENTS: [&str; MAX_DEGREE + 1] =
    ["c0", "c1", "c2", "c3", "c4", "c5", "c6", "c7", "c8", "c9", "c10", "c11", "c12"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Law {
    Linear,
    LinearLad,
    Power,
    Polynomial,
    Saturating,
}

impl Law {
    pub const ALL: [Self; 5] = [Self::Linear, Self::LinearLad, Self::Power, Self::Polynomial, Self::Saturating];

    pub fn name(self) -> &'static str {
        ["linear", "linear-lad", "power", "polynomial", "saturating"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|law| law.name() == name)
    }

    pub fn formula(self) -> &'static str {
        ["b + k·x", "b + k·x", "b + k·x^n", "c0 + c1·x + c2·x² …", "b + k·(1 − exp(−alpha·x))"][self as usize]
    }
}

/// What may be chosen about a regression.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Options {
    pub degree: usize,
    /// Fixes `b` (or `c0`).
    pub intercept: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self { degree: 2, intercept: None }
    }
}

/// Why a law is not offered for a set of points.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NotOffered {
    #[error("it needs at least {0} points to leave a degree of freedom")]
    TooFewPoints(usize),
    #[error("the points do not determine its parameters (too few different values of x)")]
    Undetermined,
    #[error("it needs values of x that are not negative")]
    NegativeX,
    #[error("the degree must be from 1 to {MAX_DEGREE}")]
    Degree,
}

/// An estimate with its confidence interval. A fixed parameter has a standard error of 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Parameter {
    #[serde(skip)]
    pub name: &'static str,
    pub value: f64,
    /// `None` where the points do not tell this law's parameters apart.
    pub std_error: Option<f64>,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

/// A law fitted to points.
#[derive(Debug, Clone, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Fit {
    pub law: Law,
    /// About the mean. `None` where every y is the same.
    pub r_squared: Option<f64>,
    #[serde(serialize_with = "by_name")]
    #[schemars(with = "BTreeMap<String, Parameter>")]
    pub parameters: Vec<Parameter>,
    pub degrees_of_freedom: usize,
    /// The standard deviation of the points about the curve.
    pub residual_sd: f64,
    /// The best `n` or `alpha` lies at the edge of the range searched: the points do not have this shape.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schemars(default)]
    pub at_bound: bool,
    #[serde(skip)]
    form: Form,
    /// Times its own transpose, the covariance of the form's parameters.
    #[serde(skip)]
    spread: Option<Triangle>,
}

fn by_name<S: Serializer>(parameters: &[Parameter], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(parameters.iter().map(|parameter| (parameter.name, parameter)))
}

impl Fit {
    /// Fits one law to points of equal count.
    pub fn new(law: Law, x: &[f64], y: &[f64], options: Options, confidence: &Confidence) -> Result<Self, NotOffered> {
        let names: &[&'static str] = match law {
            Law::Linear | Law::LinearLad => &["b", "k"],
            Law::Power => &["b", "k", "n"],
            Law::Saturating => &["b", "k", "alpha"],
            Law::Polynomial => COEFFICIENTS.get(..=options.degree).filter(|c| c.len() > 1).ok_or(NotOffered::Degree)?,
        };
        let free = names.len() - usize::from(options.intercept.is_some());
        let count = x.len().min(y.len());
        let (x, y) = (&x[..count], &y[..count]);
        let freedom = count.checked_sub(free).filter(|&left| left > 0).ok_or(NotOffered::TooFewPoints(free + 1))?;
        let (form, at_bound) = match law {
            Law::Linear | Law::Polynomial => (Form::polynomial(x, y, free, options.intercept)?, false),
            Law::LinearLad => (deviations::line(x, y, options.intercept)?, false),
            Law::Power | Law::Saturating => curved::fit(law, x, y, options.intercept)?,
        };
        let residuals: Vec<f64> = x.iter().zip(y).map(|(&x, y)| y - form.value(x)).collect();
        let squares: f64 = residuals.iter().map(|residual| residual * residual).sum();
        let residual_sd = (squares / freedom as f64).sqrt();
        let scale = if law == Law::LinearLad { deviations::scale(&residuals, free, residual_sd) } else { residual_sd };
        let spread = least_squares::factorise(&mut form.jacobian(x), count, free).map(|upper| upper.inverse(scale));
        let factor = confidence.student_factor(freedom);
        let parameters: Vec<Parameter> = (names.iter().zip(form.reported()))
            .map(|(&name, (value, gradient))| {
                let std_error =
                    spread.as_ref().map(|spread| spread.length(&gradient)).filter(|e| (e * factor).is_finite());
                let bound = |side: f64| std_error.map(|error| value + side * factor * error);
                Parameter { name, value, std_error, lower: bound(-1.0), upper: bound(1.0) }
            })
            .collect();
        if !residual_sd.is_finite() || parameters.iter().any(|parameter| !parameter.value.is_finite()) {
            return Err(NotOffered::Undetermined);
        }
        let mean = y.iter().sum::<f64>() / count as f64;
        let total: f64 = y.iter().map(|y| (y - mean) * (y - mean)).sum();
        let r_squared = Some(1.0 - squares / total).filter(|r| r.is_finite() && y.iter().any(|&other| other != y[0]));
        Ok(Self { law, r_squared, parameters, degrees_of_freedom: freedom, residual_sd, at_bound, form, spread })
    }

    /// Every law that the points can carry.
    pub fn all(x: &[f64], y: &[f64], options: Options, confidence: &Confidence) -> Vec<Self> {
        Law::ALL.into_iter().filter_map(|law| Self::new(law, x, y, options, confidence).ok()).collect()
    }

    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }

    /// The correlation between two estimated parameters.
    pub fn correlation(&self, first: &str, second: &str) -> Option<f64> {
        let (spread, reported) = (self.spread.as_ref()?, self.form.reported());
        let gradient = |name| Some(reported[self.parameters.iter().position(|p| p.name == name)?].1);
        let (a, b) = (gradient(first)?, gradient(second)?);
        let (length_a, length_b) = (spread.length(&a), spread.length(&b));
        let both = spread.length(&std::array::from_fn(|index| a[index] / length_a + b[index] / length_b));
        Some(both * both / 2.0 - 1.0).filter(|correlation| correlation.is_finite())
    }

    /// The curve at `x`.
    pub fn value(&self, x: f64) -> f64 {
        self.form.value(x)
    }

    pub fn has_band(&self) -> bool {
        self.spread.is_some()
    }

    /// The curve at `x` and its standard error there; the band is ± Student's factor times that.
    pub fn band(&self, x: f64) -> (f64, f64) {
        let (value, gradient) = self.form.value_and_gradient(x);
        (value, self.spread.as_ref().map_or(f64::INFINITY, |spread| spread.length(&gradient)))
    }
}

/// The two-sided p-value of the slope of a least-squares line: the chance of such a trend in pure scatter.
pub fn trend_p_value(x: &[f64], y: &[f64]) -> Option<f64> {
    // linregress panics on NaN and loses digits far from the origin, so it gets standardised values.
    let standardised = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let size = values.iter().map(|value| (value - mean).abs()).fold(0.0, f64::max);
        let values: Vec<f64> = values.iter().map(|value| (value - mean) / size).collect();
        (values.len() > 2 && values.iter().all(|value| value.is_finite())).then_some(values)
    };
    let columns = [("x", standardised(x)?), ("y", standardised(y)?)];
    let data = linregress::RegressionDataBuilder::new().build_from(columns).ok()?;
    let model = linregress::FormulaRegressionBuilder::new().data(&data).data_columns("y", ["x"]).fit().ok()?;
    model.p_values().get(1).copied().filter(|p| p.is_finite())
}
