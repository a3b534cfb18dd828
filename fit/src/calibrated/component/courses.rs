//! The courses that a component's wear may have taken: each smooth shape, and steady or slowed wear that
//! has quickened at each of several times by each of several sizes.

use super::EFFECTS;
use super::kink::{self, Kink};
use crate::calibrated::block::{BLOCK, Block, gather};
use crate::calibrated::changes::{Ladder, share_between};
use crate::calibrated::group::Group;
use crate::calibrated::priors::{Normal, PRIORS};
use crate::calibrated::shapes::{CURVES, Curve, SHAPES, SLOWED_ONCE, STEADY, Shape, paused};
use crate::calibrated::variances::{Scatter, Variances};
use crate::calibrated::visits::Layout;
use remlife_numerics::{Real, normal};

const TIMES: usize = 8;
/// The sizes of a change to steady wear, and of one to wear that had slowed or paused.
const SIZES: usize = 4;
const RESUMED_SIZES: usize = 2;
const FIRST_RESUMED: usize = SHAPES + TIMES * SIZES;
const COURSES: usize = FIRST_RESUMED + TIMES * RESUMED_SIZES;
const _: () = assert!(COURSES.is_multiple_of(BLOCK));

/// The cells of the time of a change that lie in the last interval end at these shares of it before the last survey.
/// A late change has lost little and is fast, so it is the one that decides a lower bound.
const LAST_CELLS: [f64; 3] = [0.2, 0.55, 1.0];
/// The last interval counts as at most this share of the age, so that some of that is left for the other cells.
const LONGEST_LAST_INTERVAL: f64 = 0.5;
/// The least and the greatest size, in the component's unit. The greatest is raised to any faster fall that is seen.
const SIZE_RANGE: [f64; 2] = [0.5, 12.0];
const RESUMED: Ladder = Ladder { rungs: RESUMED_SIZES, least: 0.9, ratio: 3.5 };
/// New metal counts as having this share of the last age, which has a logarithm.
const INSTANT: f64 = 1e-30;
/// The least that a shape can rise over the surveys, so that it can be scaled.
const LEAST_RISE: f64 = 1e-9;

#[derive(Debug, Clone, Copy)]
pub struct Course {
    pub prior: f64,
    pub curve: Curve,
    pub change: Option<CommonChange>,
}

#[derive(Debug, Clone, Copy)]
pub struct CommonChange {
    /// Years before the last survey.
    pub lead: f64,
    /// The logarithm of its size in the component's unit, and the rate that it adds in mm a year.
    pub log_size: f64,
    pub added: Normal,
    /// It stands in the middle of its period. At another time in it, it would be faster or slower by this share.
    pub timing_doubt: f64,
    /// Less than this is for a smaller rung to stand for. The smallest stops at 0: a rise is never a change.
    least_added: f64,
    /// The deviation of what it adds, from place to place.
    spread: f64,
}

impl Course {
    pub fn has_started(&self) -> bool {
        self.curve.family != Shape::NotStarted
    }
}

/// Which of the courses are looked at.
pub struct Selection(pub(super) [bool; COURSES]);

impl Selection {
    pub fn all() -> Self {
        Self([true; COURSES])
    }

    pub fn steady() -> Self {
        Self(std::array::from_fn(|at| at == STEADY))
    }

    /// In their order, but with the irregular ones in blocks of their own. Spare lanes have a course with no weight.
    pub(super) fn in_blocks(&self, all: &[Course; COURSES]) -> Vec<Course> {
        let is_all = self.0.iter().all(|&is_selected| is_selected);
        if is_all {
            return all.to_vec();
        }
        let mut courses = Vec::with_capacity(COURSES);
        for is_irregular in [false, true] {
            let selected = all
                .iter()
                .zip(self.0)
                .filter(|(course, is_selected)| *is_selected && course.curve.is_irregular == is_irregular);
            courses.extend(selected.map(|(course, _)| *course));
            if let Some(&last) = courses.last() {
                courses.resize(courses.len().next_multiple_of(BLOCK), Course { prior: 0.0, ..last });
            }
        }
        courses
    }
}

pub fn all(group: &Group, variances: &Variances, scatter: &Scatter) -> [Course; COURSES] {
    let layout = &group.layout;
    let unit = group.size_unit();
    let [least, usual_greatest] = SIZE_RANGE;
    let greatest = usual_greatest.hypot(last_fall(layout) / unit);
    let with_chances = |ladder: Ladder| {
        let rung = |at| {
            let rung = ladder.rung(at);
            (rung, variances.common_changes.chance_of_size(rung.log_from, rung.log_to))
        };
        ((0..ladder.rungs).map(rung).collect::<Vec<_>>(), ladder.cov())
    };
    let ratio = libm::pow(greatest / least, 1.0 / (SIZES - 1) as f64);
    let of_steady = with_chances(Ladder { rungs: SIZES, least, ratio });
    let of_resumed = with_chances(RESUMED);
    let edges = cell_edges(layout);
    let leads: [f64; TIMES] = std::array::from_fn(|cell| (edges[cell] + edges[cell + 1]) / 2.0);
    let pauses = leads.map(|lead| kink::pause_before(layout, lead));
    let kinks = leads.map(|lead| Kink::new(group, lead));
    // A component has at most one common change, so the odds of one are the expected count.
    let changed = variances.common_changes.count / (1.0 + variances.common_changes.count);

    std::array::from_fn(|at| {
        let Some(change) = at.checked_sub(SHAPES) else {
            let mut curve = CURVES[at];
            if at == SLOWED_ONCE {
                curve.pause = kink::pause_before(layout, 0.0);
            }
            return Course { prior: (1.0 - changed) * variances.shape_weights[at], curve, change: None };
        };
        let resumed = PRIORS.change.resumed_share;
        let (change, (rungs, cov), share) = match at.checked_sub(FIRST_RESUMED) {
            Some(change) => (change, &of_resumed, resumed),
            None => (change, &of_steady, 1.0 - resumed),
        };
        let cell = change / rungs.len();
        let curve = if at < FIRST_RESUMED { CURVES[STEADY] } else { paused(pauses[cell]) };
        let (rung, size_chance) = rungs[change % rungs.len()];
        let last_age = layout.last_age;
        let time_chance = share_between(last_age - edges[cell + 1], last_age - edges[cell], last_age);
        let added = Normal { mean: rung.size * unit, sd: rung.size * unit * cov };
        let change = CommonChange {
            lead: leads[cell],
            log_size: libm::log(rung.size),
            added,
            timing_doubt: timing_doubt(cell),
            least_added: libm::exp(rung.log_from) * unit,
            spread: kinks[cell].spread(added, scatter),
        };
        Course { prior: changed * share * time_chance * size_chance, curve, change: Some(change) }
    })
}

/// In the last interval only the loss is seen, and the rate is that over a time which is spread evenly over the cell.
/// Before it, the surveys since the change measure the rate.
fn timing_doubt(cell: usize) -> f64 {
    let Some(far) = LAST_CELLS.get(cell) else { return PRIORS.change.timing_doubt };
    let near = cell.checked_sub(1).map_or(0.0, |before| LAST_CELLS[before]);
    (far - near) / (far + near) / 3f64.sqrt()
}

/// The edges of the cells of the time of a change, in years before the last survey. Those before the last interval grow
/// by a constant factor.
fn cell_edges(layout: &Layout) -> [f64; TIMES + 1] {
    let interval = layout.last_interval.min(LONGEST_LAST_INTERVAL * layout.last_age);
    let earlier_cells = (TIMES - LAST_CELLS.len()) as f64;
    std::array::from_fn(|edge| match edge {
        0 => 0.0,
        _ if edge <= LAST_CELLS.len() => LAST_CELLS[edge - 1] * interval,
        _ => interval * libm::pow(layout.last_age / interval, (edge - LAST_CELLS.len()) as f64 / earlier_cells),
    })
}

/// The mean fall of the places over the last interval, in mm a year; 0 for a rise.
fn last_fall(layout: &Layout) -> f64 {
    let falls = layout.places.iter().filter_map(|place| {
        let [before, last] = layout.last_two(place)?;
        Some((before.value - last.value) / (last.age - before.age).max(layout.last_interval))
    });
    (falls.sum::<f64>() / layout.places.len() as f64).max(0.0)
}

/// A block of courses, one to a lane.
pub struct Courses {
    pub prior: Block,
    /// 1 if they are all of irregular wear, and 0 if none is.
    pub irregular: usize,
    /// 1 where metal is being lost, and where there is a common change; else 0.
    pub started: Block,
    pub changed: Block,
    /// Where there is a change, the shape's slope before it; else 1.
    pub kept: Block,
    /// No lane is curved or starts late.
    is_straight: bool,
    last_age: f64,
    pub exponent: Block,
    pub decay: Block,
    start: Block,
    pause_from: Block,
    pause_kept: Block,
    /// Makes a shape's mean slope over the surveys 1.
    pub scale: Block,
    /// The shape at each of the layout's ages.
    pub shapes: Vec<Block>,
    lead: Block,
    pub timing_doubt: Block,
    /// The least that a change adds, and the chance that its normal law gives to more.
    pub least_added: Block,
    pub chance_of_least: Block,
    /// The prior of the component's new wall and added rate. That of its rate is not normal, and stands apart.
    pub means: [Block; EFFECTS - 1],
    pub variances: [Block; EFFECTS - 1],
    /// The variance of a place's effects about the component's.
    pub spreads: [Block; EFFECTS],
}

impl Courses {
    pub fn new(block: &[Course], group: &Group, scatter: &Scatter) -> Self {
        const NOT_HEAVY: Normal = Normal { mean: 0.0, sd: 0.0 };
        /// Where there is no change, nothing depends on what it adds.
        const ANYTHING: Normal = Normal { mean: 0.0, sd: 1.0 };
        let layout = &group.layout;
        let heavy = |course: &Course| course.curve.heavy.map_or(NOT_HEAVY, |which| PRIORS.new_wall.heavy[which].0);
        let added = |course: &Course| course.change.map_or(ANYTHING, |change| change.added);
        let heavy_variance = gather(block, |course| heavy(course).sd * layout.wall).squared();
        let added_mean = gather(block, |course| added(course).mean);
        let added_sd = gather(block, |course| added(course).sd);
        let least_added = gather(block, |course| course.change.map_or(0.0, |change| change.least_added));
        let mut courses = Self {
            prior: gather(block, |course| course.prior),
            irregular: usize::from(block[0].curve.is_irregular),
            started: gather(block, |course| f64::from(course.has_started())),
            changed: gather(block, |course| f64::from(course.change.is_some())),
            kept: 1.0.into(),
            pause_from: gather(block, |course| course.curve.pause.from),
            pause_kept: gather(block, |course| course.curve.pause.kept),
            is_straight: block.iter().all(|course| course.curve.is_straight()),
            last_age: layout.last_age,
            exponent: gather(block, |course| course.curve.exponent),
            decay: gather(block, |course| course.curve.decay),
            start: gather(block, |course| course.curve.start),
            scale: 1.0.into(),
            shapes: Vec::new(),
            least_added,
            chance_of_least: normal::cdf((added_mean - least_added) / added_sd),
            lead: gather(block, |course| course.change.map_or(0.0, |change| change.lead)),
            timing_doubt: gather(block, |course| course.change.map_or(0.0, |change| change.timing_doubt)),
            means: [gather(block, |course| heavy(course).mean * layout.wall), added_mean],
            variances: [heavy_variance + scatter.mill_shared, added_sd.squared()],
            spreads: [
                scatter.mill_own.into(),
                gather(block, |course| course.change.map_or(0.0, |change| change.spread)).squared(),
                group.estimates.spread.into(),
            ],
        };
        let rise = (courses.shape(layout.last_age) - courses.shape(layout.first_age)).at_least(LEAST_RISE);
        courses.scale = courses.started * (layout.last_age - layout.first_age) / rise;
        let last_slope = courses.pause_kept * courses.scale / layout.last_age;
        courses.kept = Block::choose(courses.changed.above(0.0), last_slope, 1.0);
        courses.shapes = layout.ages.iter().map(|&age| courses.shape(age)).collect();
        courses
    }

    /// The loss by an age, for a mean rate of 1.
    #[inline(always)]
    pub fn shape(&self, age: f64) -> Block {
        let ratio = (age / self.last_age).max(INSTANT);
        if self.is_straight {
            return self.paused(ratio.into()) * self.scale;
        }
        // Only shapes with an exponent of 1 start late or have a decay, so one exponential serves all.
        let decays = self.decay.abs().above(0.0);
        let raised = Block::choose(decays, self.decay * -ratio, self.exponent * libm::log(ratio)).exp();
        let unpaused = Block::choose(decays, raised.complement() / self.decay, (raised - self.start).at_least(0.0));
        self.paused(unpaused) * self.scale
    }

    #[inline(always)]
    fn paused(&self, unpaused: Block) -> Block {
        unpaused - (unpaused - self.pause_from).at_least(0.0) * self.pause_kept.complement()
    }

    /// The years for which the common change had lasted, so many years before the last survey.
    #[inline(always)]
    pub fn years_changed(&self, years_ago: f64) -> Block {
        (self.lead - years_ago).at_least(0.0) * self.changed
    }
}
