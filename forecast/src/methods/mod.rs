//! How the uncertainty of a member's inputs becomes a probability of failure against age.
//!
//! A [`Problem`] is a model seen as a function of standard normal variables. Each method turns it into a
//! [`Solution`]: one [`Curve`] for each limit state, and one for the first of any.

mod anchors;
mod auto;
mod curve;
pub mod density;
mod design_point;
mod first_order;
mod problem;
pub mod rating;
mod sampling;
mod swarm;
mod tally;

pub use curve::{Curve, Stop};
pub use design_point::uncertainty_shares;
pub use problem::Problem;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    /// `brisk` trades precision for time, for the thousands of rows of a table.
    Auto {
        brisk: bool,
    },
    Linearised,
    Form,
    MonteCarlo {
        samples: usize,
    },
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto { .. } => "auto",
            Self::Linearised => "linearised",
            Self::Form => "form",
            Self::MonteCarlo { .. } => "monte-carlo",
        }
    }
}

/// Where a curve must be known well.
pub struct Wanted<'a> {
    pub ages: &'a [f64],
    pub probabilities: &'a [f64],
}

pub struct Solution {
    pub states: Vec<Curve>,
    pub any: Curve,
    /// What was in fact done.
    pub solver: &'static str,
    pub samples: Option<usize>,
}

pub fn solve(problem: &Problem, method: Method, wanted: &Wanted) -> Solution {
    match problem.traits.swarm {
        Some(swarm) => swarm::solve(problem, swarm, wanted, &|one_pit| solve_one(one_pit, method, wanted)),
        None => solve_one(problem, method, wanted),
    }
}

fn solve_one(problem: &Problem, method: Method, wanted: &Wanted) -> Solution {
    match method {
        _ if problem.variables.is_empty() => exact(problem),
        Method::Auto { brisk } => auto::solve(problem, wanted, brisk),
        Method::Linearised | Method::Form => first_order::solve(problem, wanted, method == Method::Form),
        Method::MonteCarlo { samples } => tally::monte_carlo(problem, wanted, samples),
    }
}

/// With nothing random, each limit state is reached at one age.
fn exact(problem: &Problem) -> Solution {
    let ages = problem.failure_ages(&[], 1e-9).map(|ages| ages.0[0]);
    let ages = &ages[..problem.states()];
    let step = |&age: &f64| Curve::step(age, problem.horizon);
    let any = step(&ages.iter().copied().fold(f64::INFINITY, f64::min));
    Solution { states: ages.iter().map(step).collect(), any, solver: "exact", samples: None }
}
