//! A steel's own growth rate and threshold, from the acoustic emission of a cracking bend specimen.
//!
//! Each jump of the crack is Δl = α·K², with α such that the jumps add up to the growth. The speed
//! Δl/Δt is level at high K, and collapses at the threshold.

use crate::inputs::Distribution;
use remlife_numerics::{polynomial, root_between};

/// In mm and N·mm.
#[derive(Debug, Clone, Copy)]
pub struct Specimen {
    pub thickness: f64,
    pub depth: f64,
    pub moment: f64,
    pub first_length: f64,
    pub last_length: f64,
}

#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
pub struct Growth {
    /// In mm for each (MPa·√m)².
    pub alpha: f64,
    /// For each jump: K in MPa·√m, and the speed in mm a year.
    pub jumps: Vec<[f64; 2]>,
    /// The count of jumps on the plateau.
    pub plateau: usize,
    pub median_mm_per_year: f64,
    pub sd_log10: f64,
    /// Location and scale of a Weibull law of shape 4; `None` if the speed never collapses.
    pub threshold: Option<[f64; 2]>,
}

/// A jump slower than the plateau by this factor belongs to the collapse.
const COLLAPSED: f64 = 5.0;
const CUT: f64 = 2.0;

impl Specimen {
    /// K in MPa·√m at a crack length.
    pub fn intensity(&self, length: f64) -> f64 {
        let shape = polynomial((length / self.depth).min(1.0), &[25.8, -25.11, 14.53, -3.07, 1.93]);
        6.0 * self.moment * (length * 1e-3).sqrt() / (self.thickness * self.depth * self.depth) * shape
    }
}

fn mean_and_sd(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt())
}

/// `intervals` are the years between jumps. The error ends with its mend.
pub fn analyse(specimen: &Specimen, intervals: &[f64]) -> Result<Growth, &'static str> {
    let Specimen { first_length, last_length, .. } = *specimen;
    if !(0.0 < first_length
        && first_length < last_length
        && last_length < specimen.depth
        && specimen.thickness > 0.0
        && specimen.moment > 0.0)
    {
        return Err(
            "the crack must grow, and end short of the specimen's depth; check the sizes, the moment and their units",
        );
    }
    if intervals.len() < 8 || intervals.iter().any(|&years| years <= 0.0) {
        return Err("the record needs at least 8 times between jumps, each greater than 0; correct it");
    }
    let lengths = |alpha: f64| {
        std::iter::successors(Some(first_length), move |&length| {
            Some((length + alpha * specimen.intensity(length).powi(2)).min(1e9))
        })
    };
    let most = (last_length - first_length) / (intervals.len() as f64 * specimen.intensity(first_length).powi(2));
    let shortfall = |alpha| lengths(alpha).nth(intervals.len()).unwrap_or(0.0).min(2.0 * last_length) - last_length;
    let alpha = root_between(shortfall, 0.0, most * 1.001, most * 1e-12)
        .ok_or("the jumps cannot be made to add up to the growth; check the lengths")?;
    let jumps: Vec<[f64; 2]> = lengths(alpha)
        .zip(intervals)
        .map(|(length, years)| (specimen.intensity(length), years))
        .map(|(k, years)| [k, alpha * k * k / years])
        .collect();

    let speeds: Vec<f64> = jumps.iter().map(|jump| libm::log10(jump[1])).collect();
    let mut late = speeds[speeds.len() / 2..].to_vec();
    late.sort_by(f64::total_cmp);
    let slow = late[late.len() / 2] - libm::log10(COLLAPSED);
    // The plateau starts where most jumps before it are slow and most after it are not.
    let misplaced =
        |at: &usize| speeds.iter().enumerate().filter(|&(index, &speed)| (index < *at) != (speed < slow)).count();
    let start = (0..=speeds.len() / 2).min_by_key(misplaced).unwrap_or(0);
    let (mean, sd) = mean_and_sd(&speeds[start..]);
    let kept = Distribution::Normal { mean: 0.0, sd: 1.0, cut: Some(CUT) }.sd();
    let threshold = (start >= 2).then(|| {
        let (mean, sd) = mean_and_sd(&jumps[..start].iter().map(|jump| jump[0]).collect::<Vec<_>>());
        let scale = sd / (libm::tgamma(1.5) - libm::tgamma(1.25).powi(2)).sqrt();
        [mean - scale * libm::tgamma(1.25), scale]
    });
    Ok(Growth {
        alpha,
        plateau: jumps.len() - start,
        jumps,
        median_mm_per_year: libm::pow(10.0, mean),
        sd_log10: sd / kept,
        threshold,
    })
}

impl Growth {
    /// Lines for a `pipe-crack` member.
    pub fn as_study(&self) -> String {
        let rate = format!(
            "growth_rate = {{ dist = \"log10-normal\", median = \"{:.4} mm/yr\", sd_log10 = {:.3}, cut = 2 }}",
            self.median_mm_per_year, self.sd_log10
        );
        match self.threshold {
            Some([location, scale]) => format!(
                "{rate}\nthreshold = {{ dist = \"weibull\", location = \"{location:.2} MPa*m^0.5\", scale = \
                 \"{scale:.3} MPa*m^0.5\", shape = 4 }}"
            ),
            None => format!(
                "{rate}\n# The speed never collapses, so the threshold is somewhere under {:.1} MPa*m^0.5.\nthreshold \
                 = \"0 MPa*m^0.5\"",
                self.jumps[0][0]
            ),
        }
    }
}
