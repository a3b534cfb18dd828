//! Plain rules that find surveys at odds with their neighbours, before any model is fitted.

use crate::series::{CAMPAIGN, SHORTEST_INTERVAL, Series, Survey};

/// What stands out in one series. Indices are those of its surveys.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Signs {
    /// A survey is noticeably thicker than an earlier one.
    pub growth: bool,
    /// From this survey on, all are thicker than scatter can explain. They must not lengthen the life.
    pub grown_from: Option<usize>,
    /// One survey is far thinner than those on both sides: a blunder, or a pit that was found only once.
    pub dip: Option<usize>,
    /// The wall fell far beyond its trend just before this survey, and stayed down.
    pub sudden_loss: Option<usize>,
    /// Most of the component fell at the same time, so that loss belongs to the shape of its wear.
    pub shared_loss: bool,
    /// The deviation of a reading that these were judged by, in mm. A burst of wear does not raise it.
    pub scatter: f64,
}

/// The scatter expected of an ultrasonic gauge on a 10 mm wall before any data, mm.
const USUAL_SCATTER: f64 = 0.12;

/// As a share of the wall. A greater rise from one survey to the next is of other metal, and neither scatter nor an offset.
pub(crate) const GREATEST_RISE: f64 = 0.2;

/// The median size of a normal error, in deviations.
pub(crate) const MEDIAN_MISS: f64 = 0.6745;

pub(crate) fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

pub(crate) fn components(fleet: &[Series]) -> impl Iterator<Item = &[Series]> {
    fleet.chunk_by(|a, b| a.component == b.component)
}

fn size(series: &Series) -> f64 {
    (series.wall() / 10.0).sqrt()
}

/// A robust estimate of the scatter of each series' readings, mm: its component's, leaning on the fleet's.
pub fn scatter(fleet: &[Series]) -> Vec<f64> {
    let whole = blend(fleet, USUAL_SCATTER, 6.0);
    components(fleet)
        .flat_map(|component| {
            let own = blend(component, whole, 12.0);
            component.iter().map(move |series| own * size(series))
        })
        .collect()
}

/// How far the middle one of three pairs of an age and a thickness is from the chord of the others, scaled to have the
/// deviation of one reading.
pub(crate) fn miss_of_chord([before, own, after]: [(f64, f64); 3]) -> Option<f64> {
    let share = (own.0 - before.0) / (after.0 - before.0);
    let chord = before.1 + share * (after.1 - before.1);
    (after.0 > before.0).then(|| (own.1 - chord).abs() / (1.0 + share.powi(2) + (1.0 - share).powi(2)).sqrt())
}

/// Scatter shows in a survey's distance from the chord of its neighbours, or with two surveys in growth.
fn blend(group: &[Series], prior: f64, prior_count: f64) -> f64 {
    let mut misses = Vec::new();
    for series in group {
        if let [a, b] = series.surveys[..]
            && b.thickness > a.thickness
        {
            misses.push((b.thickness - a.thickness) / std::f64::consts::SQRT_2 / size(series));
        }
        let miss = |three: &[Survey; 3]| miss_of_chord(three.map(|survey| (survey.age, survey.thickness)));
        let is_of_one_wall = |three: &&[Survey; 3]| {
            three
                .array_windows()
                .all(|[before, after]| after.thickness < before.thickness + GREATEST_RISE * series.wall())
        };
        let of_one_wall = series.surveys.array_windows().filter(is_of_one_wall);
        misses.extend(of_one_wall.filter_map(miss).map(|miss| miss / size(series)));
    }
    let share = misses.len() as f64 / (misses.len() as f64 + prior_count);
    let measured = median(&mut misses).map_or(prior, |miss| (miss / MEDIAN_MISS).max(USUAL_SCATTER / 4.0));
    libm::pow(measured, share) * libm::pow(prior, 1.0 - share)
}

/// The signs of every series in a fleet.
pub fn signs(fleet: &[Series]) -> Vec<Signs> {
    let common_rises = components(fleet).flat_map(common_last_rises);
    let scatters = scatter(fleet).into_iter().zip(common_rises);
    let mut all: Vec<Signs> =
        fleet.iter().zip(scatters).map(|(series, (sd, rise))| signs_of(series, sd, rise)).collect();
    let mut rest = &mut all[..];
    for component in components(fleet) {
        let signs = rest.split_off_mut(..component.len()).unwrap_or_default();
        let falls = signs.iter().filter(|signs| signs.sudden_loss.is_some()).count();
        if falls >= 3 && 3 * falls >= component.len() {
            signs.iter_mut().for_each(|signs| signs.shared_loss = true);
        }
    }
    all
}

/// For each series, in mm: how far its component has risen as a whole at its last survey. That is a crew's offset, which
/// the forecast can take off a place that has not risen only if it keeps the readings that show it.
fn common_last_rises(component: &[Series]) -> Vec<f64> {
    /// Fewer places cannot tell an offset from a blunder.
    const FEWEST: usize = 3;
    let last_time = component.iter().map(|series| series.last().time).fold(f64::MIN, f64::max);
    let rise = |series: &Series| match series.surveys[..] {
        [.., before, last] if last_time - last.time < CAMPAIGN => Some(last.thickness - before.thickness),
        _ => None,
    };
    let mut rises: Vec<f64> = component.iter().filter_map(rise).collect();
    let common = median(&mut rises).filter(|_| rises.len() >= FEWEST).unwrap_or_default();
    let is_offset = |series: &Series| rise(series).is_some() && (0.0..GREATEST_RISE * series.wall()).contains(&common);
    component.iter().map(|series| if is_offset(series) { common } else { 0.0 }).collect()
}

fn signs_of(series: &Series, scatter: f64, common_last_rise: f64) -> Signs {
    let (surveys, wall) = (&series.surveys[..], series.wall());
    let thickness = |at: usize| surveys[at].thickness;
    let between_two = std::f64::consts::SQRT_2 * scatter;
    let noticeable = (2.0 * between_two).min(0.03 * wall);
    let mut thinnest = f64::INFINITY;
    let growth = surveys.iter().any(|survey| {
        thinnest = thinnest.min(survey.thickness);
        survey.thickness > thinnest + noticeable
    });
    let beyond_scatter = 2.5 * between_two;
    let is_dip = |at: usize| {
        let (before, after) = (if at > 0 { Some(thickness(at - 1)) } else { series.anchor() }, thickness(at + 1));
        let both_thicker = before.is_some_and(|before| before.min(after) > thickness(at) + beyond_scatter);
        both_thicker && before.is_some_and(|before| after < before + beyond_scatter) && !surveys[at].confirmed
    };
    let dip = (0..surveys.len() - 1).rfind(|&at| is_dip(at));
    let stays_thicker = |from: usize| {
        // A last survey by itself is weighed as a possible blunder, up to where it can be nothing else.
        let is_last = from + 1 == surveys.len();
        let rise = if is_last { (2.0 * beyond_scatter).max(0.05 * wall) + common_last_rise } else { beyond_scatter };
        surveys[from..].iter().all(|later| later.thickness > thickness(from - 1) + rise && !later.confirmed)
    };
    // Three surveys that agree outvote a single one before them.
    let grown_from =
        (1..surveys.len()).find(|&at| stays_thicker(at) && !is_dip(at - 1) && (at > 1 || surveys.len() < 4));
    let kept = &surveys[..grown_from.unwrap_or(surveys.len())];
    let least_fall = (3.5 * between_two).max(0.05 * wall);
    Signs { growth, grown_from, dip, sudden_loss: sudden_loss(kept, least_fall), shared_loss: false, scatter }
}

/// The latest fall that is over three times what the rest of the series would lose in that time.
fn sudden_loss(surveys: &[Survey], least_fall: f64) -> Option<usize> {
    let (first, last) = (surveys.first()?, surveys.last()?);
    (1..surveys.len()).rev().find(|&at| {
        let (before, after) = (surveys[at - 1], surveys[at]);
        let (fall, years) = (before.thickness - after.thickness, after.age - before.age);
        let other_years = last.age - first.age - years;
        if fall <= least_fall || other_years < SHORTEST_INTERVAL {
            return false;
        }
        let trend = ((first.thickness - last.thickness - fall) / other_years).max(0.0) * years;
        let stays_down = surveys[at..].iter().all(|later| later.thickness < before.thickness - fall / 2.0);
        let was_up = surveys[..at].iter().all(|earlier| earlier.thickness > after.thickness + fall / 2.0);
        fall > trend + least_fall && fall > 3.0 * trend && stays_down && was_up
    })
}

/// Surveys at which a worn wall jumps back to about its new thickness, as new metal would. It may be short of that by
/// what it would have lost since the survey before, at the rate that it shows afterwards.
pub fn likely_replacements(series: &Series, scatter: f64) -> Vec<usize> {
    /// As shares of the new wall: the least jump, the most that was left before it, and the least after it.
    const LEAST_JUMP: f64 = 0.1;
    const WORN: f64 = 0.9;
    const AS_NEW: f64 = 0.93;
    let (surveys, wall) = (&series.surveys, series.wall());
    let least_jump = (4.0 * scatter).max(LEAST_JUMP * wall);
    (1..surveys.len())
        .filter(|&at| {
            let (worn, new) = (surveys[at - 1].thickness, surveys[at].thickness);
            // A single thin survey between two as thick as new is a dip, not worn metal.
            let was_a_dip = at >= 2 && surveys.len() > 3 && {
                let earlier = surveys[at - 2].thickness;
                earlier > new - least_jump / 4.0 && new < 0.97 * wall
            };
            let since_lost = sure_rate_after(series, at, scatter) * (surveys[at].age - surveys[at - 1].age);
            new - worn > least_jump && worn < WORN * wall && new + since_lost > AS_NEW * wall && !was_a_dip
        })
        .collect()
}

/// In mm a year, from the `at`-th survey to the next: the part of the fall that scatter cannot explain.
fn sure_rate_after(series: &Series, at: usize, scatter: f64) -> f64 {
    let [own, next, ..] = series.surveys[at..] else { return 0.0 };
    let fall = own.thickness - next.thickness - std::f64::consts::SQRT_2 * scatter;
    fall.max(0.0) / (next.age - own.age).max(SHORTEST_INTERVAL)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series(thicknesses: &[f64]) -> Series {
        let surveys =
            thicknesses.iter().zip(0..).map(|(&thickness, step)| Survey::new(4.0 * f64::from(step), thickness));
        Series::new(0, surveys.collect(), Some(9.5), false).unwrap()
    }

    fn lone(thicknesses: &[f64]) -> Signs {
        signs(&[series(thicknesses)]).remove(0)
    }

    #[test]
    fn each_sign_is_told_from_the_others() {
        assert_eq!(Signs { scatter: 0.0, ..lone(&[9.5, 9.1, 8.7, 8.3]) }, Signs::default());
        assert_eq!(lone(&[9.7, 9.6, 9.5, 9.4, 6.3]).sudden_loss, Some(4));
        assert_eq!(lone(&[9.7, 9.6, 7.5, 7.4, 7.3]).sudden_loss, Some(2));
        let dip = lone(&[9.5, 9.3, 9.1, 7.0, 8.7, 8.5, 8.3, 8.1, 7.9]);
        assert_eq!((dip.dip, dip.sudden_loss, dip.grown_from, dip.growth), (Some(3), None, None, true));
        assert_eq!(lone(&[9.0, 8.6, 8.2, 7.8, 8.7]).grown_from, Some(4));
    }

    #[test]
    fn a_jump_back_to_nominal_is_a_likely_replacement() {
        assert_eq!(likely_replacements(&series(&[9.5, 8.2, 7.0, 9.6, 9.0]), 0.1), [3]);
        assert!(likely_replacements(&series(&[9.5, 8.2, 7.0, 7.6, 7.0]), 0.1).is_empty());
        // New metal that wears by a millimetre between surveys is first read short of nominal.
        assert_eq!(likely_replacements(&series(&[8.5, 7.5, 6.5, 8.6, 7.6]), 0.1), [3]);
        assert!(likely_replacements(&series(&[8.5, 7.5, 6.5, 8.6, 8.5]), 0.1).is_empty());
    }
}
