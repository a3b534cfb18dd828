//! Growth of a crack whose depth and length each advance only while their own K is over a threshold.
//!
//! Between events growth is exactly linear in time, so a step has no error of its own. A step ends early
//! where a K reaches the threshold. A tip whose own advance lowers its K slides along the threshold, at
//! the speed that keeps it there. The limit is then found inside the last step.

use remlife_numerics::Real;

/// A step grows the crack by at most this share of its smaller size.
const STEP: f64 = 0.3;
/// A K within this share of the threshold is on it.
const ON_THRESHOLD: f64 = 0.004;
const MOST_STEPS: usize = 400;

#[derive(Clone, Copy)]
pub struct Size<R> {
    pub depth: R,
    pub half_length: R,
}

/// What growth needs to know of a crack.
pub trait Crack<R: Real> {
    /// K over the threshold, less 1: at the deepest point and at the surface.
    fn excess(&self, size: Size<R>) -> [R; 2];
    /// The same, and the utilisation.
    fn assess(&self, size: Size<R>) -> ([R; 2], R);
    /// In mm a year.
    fn speed(&self) -> R;
}

impl<R: Real> Size<R> {
    #[inline(always)]
    fn grown(self, [deeper, longer]: [R; 2], distance: R) -> Self {
        Self { depth: self.depth + deeper * distance, half_length: self.half_length + longer * distance }
    }
}

/// One tip's share of the full speed. `excess` is its own, `by_other` what the other tip's advance adds
/// to that during the step, and `by_own` what its own full advance would add.
#[inline(always)]
fn share_of_speed<R: Real>(excess: R, by_other: R, by_own: R) -> R {
    let ahead = excess + by_other;
    let sliding = R::choose(
        by_own.below(0.0),
        (ahead / -by_own).at_least(0.0).at_most(1.0),
        R::choose(ahead.above(0.0), 1.0, 0.0),
    );
    R::choose(excess.above(ON_THRESHOLD), 1.0, R::choose(excess.below(-ON_THRESHOLD), 0.0, sliding))
}

/// Grows a crack for `years` under unchanging loads, or until its limit. Returns its size, and the time
/// at which the limit was reached; that is infinite where it was not.
#[inline(always)]
pub fn grow<R: Real>(crack: &impl Crack<R>, mut size: Size<R>, years: R) -> (Size<R>, R) {
    let (speed, zero) = (crack.speed(), R::from(0.0));
    let (mut excess, mut utilisation) = crack.assess(size);
    let mut reached = !utilisation.below(1.0);
    let (mut covered, mut left) = (zero, R::choose(reached, 0.0, years * speed));
    // Of the step in which the limit lies: its shares of speed, its length, and the utilisation at its end.
    let (mut last_shares, mut last_step, mut beyond) = ([zero; 2], zero, R::from(2.0));
    for count in 0..MOST_STEPS {
        let active = left.above(0.0);
        if !R::any(active) {
            break;
        }
        let mut step = (size.depth.at_most(size.half_length) * STEP).at_most(left).at_least(1e-12);
        let mut shares = [R::choose(excess[0].above(0.0), 1.0, 0.0), R::choose(excess[1].above(0.0), 1.0, 0.0)];
        let near = [excess[0].abs().below(ON_THRESHOLD), excess[1].abs().below(ON_THRESHOLD)];
        if R::any((near[0] | near[1]) & active) {
            step = R::choose(near[0] | near[1], step.at_most(size.depth * (STEP / 2.0)), step);
            let (deeper, both) =
                (crack.excess(size.grown([1.0.into(), zero], step)), crack.excess(size.grown([1.0.into(); 2], step)));
            for _ in 0..2 {
                shares[1] = share_of_speed(excess[1], (deeper[1] - excess[1]) * shares[0], both[1] - deeper[1]);
                shares[0] = share_of_speed(excess[0], (both[0] - deeper[0]) * shares[1], deeper[0] - excess[0]);
            }
        }
        // A crack that will not settle is taken to run at full speed.
        if count >= MOST_STEPS - 100 {
            shares = [1.0.into(); 2];
        }
        let (mut next_excess, mut next_utilisation) = crack.assess(size.grown(shares, step));
        let mut part = R::from(1.0);
        for tip in 0..2 {
            let crosses =
                (excess[tip] * next_excess[tip]).below(0.0) & !near[tip] & next_excess[tip].abs().above(ON_THRESHOLD);
            part = R::choose(crosses, part.at_most(excess[tip] / (excess[tip] - next_excess[tip])), part);
        }
        if R::any(part.below(1.0) & active) {
            step = step * part;
            (next_excess, next_utilisation) = crack.assess(size.grown(shares, step));
        }
        let breaks = active & !next_utilisation.below(1.0);
        let moves = active & !breaks;
        last_shares = [R::choose(breaks, shares[0], last_shares[0]), R::choose(breaks, shares[1], last_shares[1])];
        (last_step, beyond, reached) =
            (R::choose(breaks, step, last_step), R::choose(breaks, next_utilisation, beyond), reached | breaks);
        let taken = R::choose(moves, step, 0.0);
        (size, covered) = (size.grown(shares, taken), covered + taken);
        excess = [R::choose(moves, next_excess[0], excess[0]), R::choose(moves, next_excess[1], excess[1])];
        utilisation = R::choose(moves, next_utilisation, utilisation);
        left = R::choose(moves & (shares[0] + shares[1]).above(1e-3), left - taken, 0.0);
    }
    // False position inside the last step, on the reciprocal of the utilisation, which is the straighter.
    let (mut low, mut high) = ((zero, utilisation.recip() - 1.0), (last_step, beyond.recip() - 1.0));
    let mut inside = zero;
    for round in 0..4 {
        inside =
            R::choose(last_step.above(0.0), low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1).at_least(1e-300), 0.0);
        if round == 3 || !R::any(last_step.above(0.0)) {
            break;
        }
        let margin = crack.assess(size.grown(last_shares, inside)).1.recip() - 1.0;
        let safe = margin.above(0.0);
        low = (R::choose(safe, inside, low.0), R::choose(safe, margin, low.1));
        high = (R::choose(safe, high.0, inside), R::choose(safe, high.1, margin));
    }
    (size.grown(last_shares, inside), R::choose(reached, (covered + inside) / speed, f64::INFINITY))
}
