//! Whether a set of names gives each place one history, and what a further column would do for it.

use crate::dates::SAME_CAMPAIGN;
use crate::layout::behaviour::Walls;

/// A wall that is thicker than at the survey before by this, in mm, and by this share, is hardly the same wall.
const RISE: f64 = 0.25;
const RISE_SHARE: f64 = 0.03;

/// Counts over the sampled rows that have a reading.
#[derive(Debug, Clone, Copy, Default)]
pub struct Histories {
    pub rows: usize,
    pub places: usize,
    /// Places with a single survey.
    pub lone: usize,
    /// Different pairs of a place and a time.
    pub surveys: usize,
    /// Rows beyond the first of their place and time.
    pub clashes: usize,
    /// Those of them that differ from it by more than a gauge does.
    pub disagreements: usize,
    /// Surveys that are thicker than the one before.
    pub rises: usize,
    /// Those of them that follow it within one campaign.
    pub quick_rises: usize,
    /// Surveys that follow the one before within one campaign, whatever they read.
    pub quick_repeats: usize,
}

fn is_far_thicker(wall: f64, than: f64) -> bool {
    wall > than + RISE.max(RISE_SHARE * than)
}

impl Histories {
    /// `places` numbers the place of each sampled row.
    pub fn of(walls: &Walls, places: &[u32]) -> Self {
        let measured = places.iter().zip(&walls.times).zip(&walls.thinnest);
        let mut rows: Vec<(u32, i64, f64)> =
            measured.filter_map(|((&place, &time), wall)| Some((place, time, (*wall)?))).collect();
        rows.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
        let mut counts = Self { rows: rows.len(), ..Self::default() };
        for place in rows.chunk_by(|a, b| a.0 == b.0) {
            let surveys: Vec<_> = place.chunk_by(|a, b| a.1 == b.1).collect();
            counts.places += 1;
            counts.lone += usize::from(surveys.len() == 1);
            counts.surveys += surveys.len();
            for survey in &surveys {
                counts.clashes += survey.len() - 1;
                counts.disagreements += survey.iter().filter(|row| is_far_thicker(row.2, survey[0].2)).count();
            }
            for pair in surveys.windows(2) {
                let rises = is_far_thicker(pair[1][0].2, pair[0][0].2);
                let is_quick = ((pair[1][0].1 - pair[0][0].1) as f64) < SAME_CAMPAIGN;
                counts.rises += usize::from(rises);
                counts.quick_rises += usize::from(rises && is_quick);
                counts.quick_repeats += usize::from(is_quick);
            }
        }
        counts
    }

    pub fn is_clean(&self) -> bool {
        self.clashes == 0 && self.rises == 0 && self.quick_repeats == 0
    }

    fn surveys_for_each_place(&self) -> f64 {
        self.surveys as f64 / self.places.max(1) as f64
    }

    /// Whether enough places come again to show if a name does.
    pub fn has_history(&self) -> bool {
        self.surveys_for_each_place() >= 1.3
    }

    /// Whether the places under longer names come again about as often as those under these.
    pub fn recurs_in(&self, longer: &Self) -> bool {
        longer.surveys_for_each_place() >= 0.7 * self.surveys_for_each_place()
    }

    /// Whether most of the places that longer names add are surveyed more than once.
    pub fn adds_histories(&self, longer: &Self) -> bool {
        2 * longer.lone.saturating_sub(self.lone) <= longer.places - self.places
    }

    /// Whether walls that go up and down under these names only fall under the longer ones. That is how two lines show
    /// that were measured on different days.
    pub fn is_untangled_by(&self, longer: &Self) -> bool {
        let is_tangled = self.rises > 0 && 5 * self.rises >= self.surveys - self.places;
        let have_histories = self.rises >= 2 && self.adds_histories(longer);
        let is_one_campaign = self.quick_rises == self.rises && longer.places > self.places && !longer.has_history();
        // Or each campaign has the name twice, days apart, and the longer names have it once.
        let come_in_pairs = self.quick_repeats >= 2 && longer.quick_repeats == 0 && longer.lone == self.lone;
        (is_tangled && 4 * longer.rises <= self.rises && (have_histories || is_one_campaign)) || come_in_pairs
    }
}
