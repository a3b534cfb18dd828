//! Roots of a function of one variable.

use argmin::core::{CostFunction, Error, Executor, State};
use argmin::solver::brent::BrentRoot;

struct Function<F>(F);

impl<F: Fn(f64) -> f64> CostFunction for Function<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, Error> {
        Ok((self.0)(*x))
    }
}

/// The root of `function` between two points, by Brent's method; `None` if its sign is the same at both.
pub fn root_between(function: impl Fn(f64) -> f64, from: f64, to: f64, tolerance: f64) -> Option<f64> {
    let solver = Executor::new(Function(function), BrentRoot::new(from, to, tolerance));
    let result = solver.configure(|state| state.max_iters(200)).run().ok()?;
    result.state().get_param().copied().filter(|root| root.is_finite())
}
