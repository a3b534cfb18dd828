//! The precision of what no effect explains: a place's noise and wander, and what is common to each campaign.

use crate::calibrated::group::Group;
use crate::calibrated::priors::{PRIORS, irregular_wander};
use crate::calibrated::variances::{Scatter, Wander};
use crate::calibrated::visits::MOST_VISITS;

/// Each variance of wander is raised by this share of itself, which keeps a matrix invertible where it dwarfs the noise.
const JITTER: f64 = 1e-9;
/// A product of more pivots than this could overflow, so its logarithm is taken.
pub const PIVOTS_IN_A_PRODUCT: usize = 6;

/// The inverse of a covariance matrix.
pub struct Precision {
    pub size: usize,
    entries: Vec<f64>,
    /// Of the covariance.
    pub log_determinant: f64,
}

impl Precision {
    /// By Gauss–Jordan elimination. `covariance` is given two indices, of which the first is not the greater.
    fn of(size: usize, covariance: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = vec![0.0; size * size];
        for late in 0..size {
            for early in 0..=late {
                entries[early * size + late] = covariance(early, late);
                entries[late * size + early] = entries[early * size + late];
            }
        }
        let mut log_determinant = 0.0;
        let mut product = 1.0;
        let mut pivot_row = [0.0; MOST_VISITS];
        let pivot_row = &mut pivot_row[..size];
        for step in 0..size {
            let pivot = entries[step * size + step].max(f64::MIN_POSITIVE);
            product *= pivot;
            if (step + 1) % PIVOTS_IN_A_PRODUCT == 0 || step + 1 == size {
                log_determinant += libm::log(product);
                product = 1.0;
            }
            entries[step * size + step] = 1.0;
            let inverse = pivot.recip();
            pivot_row.iter_mut().zip(&entries[step * size..]).for_each(|(to, from)| *to = from * inverse);
            for (index, row) in entries.chunks_exact_mut(size).enumerate() {
                if index == step {
                    row.copy_from_slice(pivot_row);
                } else {
                    let factor = std::mem::take(&mut row[step]);
                    row.iter_mut().zip(&*pivot_row).for_each(|(cell, pivot)| *cell -= factor * pivot);
                }
            }
        }
        Self { size, entries, log_determinant }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..self.size]
    }
}

/// The covariance of a place's wander at two times after its start, `early` not after `late`, for a rate of 1: a random
/// walk of the loss, and an integrated one of the rate.
pub fn wander_covariance(wander: &Wander, early: f64, late: f64) -> f64 {
    wander.own * early + wander.rate * early * early * (late / 2.0 - early / 6.0)
}

/// Of one place's visits.
pub struct PlaceNoise {
    pub precision: Precision,
    /// With the place's pace taken in.
    pub wander: Wander,
    /// What is common to a campaign moves it by this multiple.
    pub loading: f64,
}

impl PlaceNoise {
    pub fn new(group: &Group, index: usize, scatter: &Scatter, is_irregular: bool) -> Self {
        let visits = &group.layout.places[index].visits;
        let years = |at: usize| visits[at].age - group.layout.first_age;
        let pace = group.estimates.standings[index].pace;
        // Shared wander moves each place in proportion to its rate. Under regular wear it is small beside the offsets,
        // which move all alike, so what that leaves of it counts as the place's own.
        let loading = group.loading(index, is_irregular);
        let departure = pace.sqrt() - loading * group.estimates.pace.sqrt();
        let own = scatter.wander.own * pace + scatter.wander.shared * departure.powi(2);
        let wander = Wander { own, shared: 0.0, rate: scatter.wander.rate * pace };
        // Under irregular wear it is the other way round.
        let offset = if is_irregular { scatter.offset * group.loading(index, false).powi(2) } else { 0.0 };
        let covariance = |early, late| {
            let of_wander = wander_covariance(&wander, years(early), years(late));
            if early == late {
                of_wander * (1.0 + JITTER) + group.noise_of(index, &visits[late], scatter) + offset
            } else {
                of_wander
            }
        };
        Self { precision: Precision::of(visits.len(), covariance), wander, loading }
    }
}

/// Of what is common to each campaign: its offset, and the shared wander until then.
pub struct CampaignNoise {
    pub precision: Precision,
    pub offset_variances: Vec<f64>,
    /// What the trend of them all is held to 0 with: the precision has this times its transpose added.
    pub trend: Vec<f64>,
    pub log_determinant: f64,
}

impl CampaignNoise {
    pub fn regular(group: &Group, scatter: &Scatter) -> Self {
        let offset_variances = group.estimates.mistakes.iter().map(|mistake| scatter.offset + mistake).collect();
        Self::new(group, scatter.wander.shared, offset_variances)
    }

    /// These multiply each place's own rate, and a trend in them would be one more name for that. So they have none.
    pub fn irregular(group: &Group) -> Self {
        /// The trend keeps this share of the variance that it would have had.
        const KEPT: f64 = 1e-4;
        let years = &group.layout.campaigns;
        let of_survey = |years: &f64| (PRIORS.wander.irregular_survey * years).powi(2) * group.estimates.pace;
        let offset_variances = years.iter().map(|years| of_survey(years) + group.layout.rounding).collect();
        let wander = irregular_wander(group.layout.last_age);
        let mut noise = Self::new(group, wander, offset_variances);

        let points = years.len() + usize::from(years[0] > 0.0);
        let mean = years.iter().sum::<f64>() / points as f64;
        let levers: Vec<f64> = years.iter().map(|years| years - mean).collect();
        let mut variance = 0.0;
        for (row, a) in levers.iter().enumerate() {
            variance += a * a * noise.offset_variances[row];
            for (column, b) in levers.iter().enumerate() {
                variance += a * b * wander * group.estimates.pace * years[row.min(column)];
            }
        }
        if variance > 0.0 {
            noise.trend = levers.iter().map(|lever| lever * ((1.0 / KEPT - 1.0) / variance).sqrt()).collect();
            noise.log_determinant += libm::log(KEPT);
        }
        noise
    }

    fn new(group: &Group, wander: f64, offset_variances: Vec<f64>) -> Self {
        let covariance = |early: usize, late| {
            let of_wander = wander * group.estimates.pace * group.layout.campaigns[early];
            if early == late { of_wander * (1.0 + JITTER) + offset_variances[late] } else { of_wander }
        };
        let precision = Precision::of(offset_variances.len(), covariance);
        let trend = vec![0.0; precision.size];
        Self { log_determinant: precision.log_determinant, precision, offset_variances, trend }
    }

    /// The weights by which a campaign's offset is estimated from what is common to each campaign.
    pub fn offset_loadings(&self, campaign: usize) -> impl Iterator<Item = f64> {
        self.precision.row(campaign).iter().map(move |precision| self.offset_variances[campaign] * precision)
    }
}
