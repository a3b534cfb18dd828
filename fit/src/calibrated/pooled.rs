//! The path that the places of a component have in common: one wall for each campaign.

use super::group::Group;
use super::variances::Scatter;
use super::visits::Place;

/// The variance of an interquartile mean of normal errors, as a multiple of that of their plain mean.
const OF_INTERQUARTILE_MEAN: f64 = 1.2;

#[derive(Debug, Clone, Copy)]
pub struct Level {
    pub campaign: usize,
    pub years_ago: f64,
    /// In mm, from the first level.
    pub wall: f64,
    /// What the gauge adds to its variance, and what a crew's mistake does. An ordinary offset is in neither.
    pub of_gauge: f64,
    pub of_mistake: f64,
}

/// The mean of the middle half, which one place that goes its own way does not move. It is 0 for no values.
pub fn interquartile_mean(values: &mut [f64]) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let count = values.len() as f64;
    let share_inside = |rank: f64| ((rank + 1.0).min(0.75 * count) - rank.max(0.25 * count)).max(0.0) / (0.5 * count);
    values.iter().enumerate().map(|(rank, value)| value * share_inside(rank as f64)).sum()
}

/// The mean of a place's visits in one campaign.
#[derive(Clone, Copy)]
struct Stay {
    years_ago: f64,
    value: f64,
    share: f64,
}

fn stay(place: &Place, campaign: usize) -> Option<Stay> {
    let first = place.visits.partition_point(|visit| visit.campaign < campaign);
    let end = place.visits.partition_point(|visit| visit.campaign <= campaign);
    let visits = Some(&place.visits[first..end]).filter(|visits| !visits.is_empty())?;
    let count = visits.len() as f64;
    Some(Stay {
        years_ago: visits.iter().map(|visit| visit.years_ago).sum::<f64>() / count,
        value: visits.iter().map(|visit| visit.value).sum::<f64>() / count,
        share: visits.iter().map(|visit| visit.share).sum::<f64>() / count.powi(2),
    })
}

/// Oldest first. Each place carries the level on from its own last visit, so places may come and go. A campaign that
/// shares no place with an earlier one has no level.
pub fn levels(group: &Group, scatter: &Scatter) -> Vec<Level> {
    let places: Vec<&Place> = group.layout.places.iter().filter(|place| place.voice > 0.0).collect();
    // How far each place stood over the level at its last visit.
    let mut heights: Vec<Option<f64>> = vec![None; places.len()];
    let mut levels: Vec<Level> = Vec::new();
    for campaign in 0..group.layout.campaigns.len() {
        let stays: Vec<Option<Stay>> = places.iter().map(|place| stay(place, campaign)).collect();
        let height_of = |at: usize, stay: Stay| if levels.is_empty() { Some(stay.value) } else { heights[at] };
        let linked: Vec<(Stay, f64)> =
            stays.iter().enumerate().filter_map(|(at, &stay)| Some((stay?, height_of(at, stay?)?))).collect();
        if linked.is_empty() {
            continue;
        }
        let count = linked.len() as f64;
        let mut walls: Vec<f64> = linked.iter().map(|(stay, height)| stay.value - height).collect();
        let wall = interquartile_mean(&mut walls);
        let share = linked.iter().map(|(stay, _)| stay.share).sum::<f64>() / count.powi(2);
        levels.push(Level {
            campaign,
            years_ago: linked.iter().map(|(stay, _)| stay.years_ago).sum::<f64>() / count,
            wall,
            of_gauge: scatter.gauge * share * OF_INTERQUARTILE_MEAN,
            of_mistake: group.estimates.mistakes[campaign],
        });
        for (height, stay) in heights.iter_mut().zip(&stays) {
            *height = stay.map(|stay| stay.value - wall).or(*height);
        }
    }
    levels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interquartile_mean_leaves_out_a_quarter_at_each_end() {
        assert_eq!(interquartile_mean(&mut [100.0, 2.0, -50.0, 4.0]), 3.0);
        assert_eq!(interquartile_mean(&mut [7.0]), 7.0);
        // Of three, the middle one counts whole and each of the others for a quarter.
        assert!((interquartile_mean(&mut [0.0, 3.0, 12.0]) - 4.0).abs() < 1e-12);
    }
}
