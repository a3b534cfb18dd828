//! The power and saturating laws, with no starting values.
//!
//! For a given n or alpha (the *bend*) each is a straight line in a function of x. So the sum of squares
//! is scanned over a wide grid of bends, and the root of its derivative is found beside the best.

use super::form::{Basis, Form, range};
use super::{Law, NotOffered};
use remlife_numerics::{Lanes, Real, root_between};
use std::cell::RefCell;

const GRID: usize = 32;
type Grid = Lanes<GRID>;

/// The fitted law, and whether its bend lies at the edge of the grid.
pub fn fit(law: Law, x: &[f64], y: &[f64], intercept: Option<f64>) -> Result<(Form, bool), NotOffered> {
    let (low, high) = range(x);
    let origin = if law == Law::Saturating && intercept.is_none() { low } else { 0.0 };
    if low < origin {
        return Err(NotOffered::NegativeX);
    }
    let between = x.iter().any(|&x| low < x && x < high);
    if high == low || !(between || intercept.is_some() && low > 0.0) {
        return Err(NotOffered::Undetermined);
    }
    let (basis, grids) = if law == Law::Power {
        let grid = geometric(0.01, 20.0);
        (Basis::Power { size: high }, [Some(grid), (low > 0.0).then(|| -grid)])
    } else {
        let nearest = x.iter().map(|x| x - origin).filter(|&x| x > 0.0).fold(f64::INFINITY, f64::min);
        (Basis::Saturating { origin }, [Some(geometric(1e-3 / (high - origin), 20.0 / nearest)), None])
    };
    let profile = Profile { basis, x, y, intercept, curve: RefCell::new(Vec::with_capacity(x.len())) };
    let scans = grids.into_iter().flatten().map(|grid| (grid, profile.scan(grid)));
    let best = scans.map(|(grid, gain)| (grid, gain.greatest(), gain.0[gain.greatest()]));
    let (grid, at, _) = best.max_by(|a, b| a.2.total_cmp(&b.2)).ok_or(NotOffered::Undetermined)?;
    let node = grid.0[at];
    let downhill = if profile.line(node).slope * node < 0.0 { at + 1 } else { at.wrapping_sub(1) };
    let neighbour = grid.0.get(downhill);
    let root = neighbour.and_then(|&other| root_between(|b| profile.line(b).slope, node, other, 1e-11 * node.abs()));
    let bend = root.unwrap_or(node);
    let line = profile.line(bend);
    let parameters = if intercept.is_some() { vec![line.factor, bend] } else { vec![line.constant, line.factor, bend] };
    Ok((Form { basis, intercept, parameters }, neighbour.is_none()))
}

fn geometric(from: f64, to: f64) -> Grid {
    (Grid::from_fn(|step| step as f64 / (GRID - 1) as f64) * libm::log(to / from)).exp() * from
}

struct Profile<'a> {
    basis: Basis,
    x: &'a [f64],
    y: &'a [f64],
    intercept: Option<f64>,
    curve: RefCell<Vec<(f64, f64)>>,
}

/// The best line at one bend, and the derivative of its sum of squares by the bend.
struct Line {
    constant: f64,
    factor: f64,
    slope: f64,
}

impl Profile<'_> {
    fn centre(&self) -> f64 {
        self.intercept.unwrap_or_else(|| self.y.iter().sum::<f64>() / self.y.len() as f64)
    }

    /// The sum of squares that each bend explains.
    fn scan(&self, bends: Grid) -> Grid {
        Grid::vectorised(
            #[inline(always)]
            || {
                let (centre, [mut sum, mut squares, mut products]) = (self.centre(), [Grid::ZERO; 3]);
                for (&x, y) in self.x.iter().zip(self.y) {
                    let curve = match self.basis {
                        Basis::Power { size } if x > 0.0 => (bends * libm::log(x / size)).exp(),
                        Basis::Saturating { origin } => (bends * (origin - x)).exp().complement(),
                        _ => Grid::ZERO,
                    };
                    (sum, squares, products) = (sum + curve, squares + curve * curve, products + curve * (y - centre));
                }
                let spread = if self.intercept.is_some() { squares } else { squares - sum * sum / self.x.len() as f64 };
                Grid::choose(spread.above(squares * 1e-12), products * products / spread, -1.0)
            },
        )
    }

    fn line(&self, bend: f64) -> Line {
        let mut curve = self.curve.borrow_mut();
        curve.clear();
        curve.extend(self.x.iter().map(|&x| self.basis.curve(x, bend)));
        let mean =
            if self.intercept.is_some() { 0.0 } else { curve.iter().map(|c| c.0).sum::<f64>() / curve.len() as f64 };
        let centre = self.centre();
        let pairs = || curve.iter().zip(self.y).map(|(&(value, slope), y)| (value - mean, slope, y - centre));
        let factor = pairs().map(|(f, _, y)| f * y).sum::<f64>() / pairs().map(|(f, ..)| f * f).sum::<f64>();
        let slope = -2.0 * factor * pairs().map(|(f, slope, y)| (y - factor * f) * slope).sum::<f64>();
        Line { constant: centre - factor * mean, factor, slope }
    }
}
