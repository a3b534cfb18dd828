//! Each law in well-conditioned parameters, and the way back to the parameters that are reported.

use super::NotOffered;
use super::least_squares::{self, Row};

/// The variable in which a law is fitted.
#[derive(Debug, Clone, Copy)]
pub enum Basis {
    /// Powers of u = (x − centre)/size; each times x/size where the intercept is fixed.
    Polynomial { centre: f64, size: f64 },
    /// (x/size)ⁿ.
    Power { size: f64 },
    /// 1 − exp(−alpha·(x − origin)).
    Saturating { origin: f64 },
}

#[derive(Debug, Clone)]
pub struct Form {
    pub basis: Basis,
    pub intercept: Option<f64>,
    /// The free parameters. For a curved law: the constant if it is free, the factor, then n or alpha.
    pub parameters: Vec<f64>,
}

impl Basis {
    /// A curved law's function of x, and its derivative by n or alpha.
    pub fn curve(self, x: f64, bend: f64) -> (f64, f64) {
        match self {
            Self::Power { size } if x > 0.0 => {
                let logarithm = libm::log(x / size);
                let power = libm::exp(bend * logarithm);
                (power, power * logarithm)
            }
            Self::Saturating { origin } => {
                let rise = -libm::expm1(-bend * (x - origin));
                (rise, (1.0 - rise) * (x - origin))
            }
            _ => (0.0, 0.0),
        }
    }
}

pub fn range(x: &[f64]) -> (f64, f64) {
    x.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| (low.min(x), high.max(x)))
}

impl Form {
    /// The least-squares polynomial with `free` coefficients.
    pub fn polynomial(x: &[f64], y: &[f64], free: usize, intercept: Option<f64>) -> Result<Self, NotOffered> {
        let (low, high) = range(x);
        let size = if high > low { (high - low) / 2.0 } else { 1.0 };
        let basis = Basis::Polynomial { centre: (low + high) / 2.0, size };
        let mut form = Self { basis, intercept, parameters: vec![0.0; free] };
        let mut columns = form.jacobian(x);
        columns.extend(y.iter().map(|y| y - intercept.unwrap_or(0.0)));
        let upper = least_squares::factorise(&mut columns, x.len(), free).ok_or(NotOffered::Undetermined)?;
        form.parameters.copy_from_slice(&upper.solve(&columns[free * x.len()..])[..free]);
        Ok(form)
    }

    pub fn value(&self, x: f64) -> f64 {
        self.value_and_gradient(x).0
    }

    #[inline(always)]
    pub fn value_and_gradient(&self, x: f64) -> (f64, Row) {
        let (mut gradient, free) = (Row::default(), self.parameters.len());
        let mut value = self.intercept.unwrap_or(0.0);
        if let Basis::Polynomial { centre, size } = self.basis {
            let (mut term, u) = (if self.intercept.is_some() { x / size } else { 1.0 }, (x - centre) / size);
            for (slot, parameter) in gradient.iter_mut().zip(&self.parameters) {
                (*slot, value, term) = (term, value + parameter * term, term * u);
            }
        } else {
            let factor = self.parameters[free - 2];
            let (curve, slope) = self.basis.curve(x, self.parameters[free - 1]);
            gradient[0] = 1.0;
            (gradient[free - 2], gradient[free - 1]) = (curve, factor * slope);
            value = self.intercept.unwrap_or(self.parameters[0]) + factor * curve;
        }
        (value, gradient)
    }

    /// By columns, with room for one more.
    pub fn jacobian(&self, x: &[f64]) -> Vec<f64> {
        let mut columns = Vec::with_capacity((self.parameters.len() + 1) * x.len());
        columns.resize(self.parameters.len() * x.len(), 0.0);
        for (row, &at) in x.iter().enumerate() {
            let gradient = self.value_and_gradient(at).1;
            columns.iter_mut().skip(row).step_by(x.len()).zip(gradient).for_each(|(cell, value)| *cell = value);
        }
        columns
    }

    /// Each reported parameter, with its gradient by the form's own.
    pub fn reported(&self) -> Vec<(f64, Row)> {
        let (own, free, fixed) = (&self.parameters, self.parameters.len(), usize::from(self.intercept.is_some()));
        let mut reported = vec![(0.0, Row::default()); free + fixed];
        match self.basis {
            Basis::Polynomial { centre, size } => {
                // The powers of x in each basis function, built up by multiplying by u.
                let mut powers = Row::default();
                powers[fixed] = if fixed == 1 { 1.0 / size } else { 1.0 };
                for (column, parameter) in own.iter().enumerate() {
                    for ((value, gradient), power) in reported.iter_mut().zip(powers) {
                        (*value, gradient[column]) = (*value + parameter * power, power);
                    }
                    for at in (0..reported.len()).rev() {
                        powers[at] = (if at > 0 { powers[at - 1] } else { 0.0 } - centre * powers[at]) / size;
                    }
                }
            }
            Basis::Power { size } => self.report_curved(&mut reported, -libm::log(size)),
            Basis::Saturating { origin } => {
                self.report_curved(&mut reported, origin);
                let (k, gradient) = reported[1];
                reported[0].0 += own[free - 2] - k;
                reported[0].1[free - 2] += 1.0 - gradient[free - 2];
                reported[0].1[free - 1] -= gradient[free - 1];
            }
        }
        if let Some(intercept) = self.intercept {
            reported[0] = (intercept, Row::default());
        }
        reported
    }

    /// In both curved laws, k is the form's factor times exp(bend·shift).
    fn report_curved(&self, reported: &mut [(f64, Row)], shift: f64) {
        let (factor, bend) = (self.parameters.len() - 2, self.parameters.len() - 1);
        let growth = libm::exp(self.parameters[bend] * shift);
        let k = self.parameters[factor] * growth;
        (reported[0].0, reported[0].1[0]) = (self.parameters[0], 1.0);
        (reported[1].0, reported[1].1[factor], reported[1].1[bend]) = (k, growth, k * shift);
        (reported[2].0, reported[2].1[bend]) = (self.parameters[bend], 1.0);
    }
}
