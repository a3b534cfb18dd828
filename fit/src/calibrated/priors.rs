//! Everything that the forecast believes before it has seen a survey. `docs/forecast.md` explains the model.
//!
//! Lengths are in mm and times in years. Sizes in mm are for a wall of [`Priors::reference_wall`].

/// A positive quantity whose logarithm is normal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lognormal {
    pub median: f64,
    pub log_sd: f64,
}

/// A normal law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Normal {
    pub mean: f64,
    pub sd: f64,
}

const fn lognormal(median: f64, log_sd: f64) -> Lognormal {
    Lognormal { median, log_sd }
}

pub struct Priors {
    pub reference_wall: f64,
    pub reading: ReadingPriors,
    pub new_wall: NewWallPriors,
    pub rate: RatePriors,
    pub wander: WanderPriors,
    pub change: ChangePriors,
    pub episodes: EpisodePriors,
    pub last_offset: LastOffsetPriors,
    pub future: FuturePriors,
    pub weight: PriorWeights,
}

/// How a reading differs from the wall.
pub struct ReadingPriors {
    /// The deviation of one reading.
    pub gauge: Lognormal,
    /// The deviation of what is common to one survey of a component.
    pub offset: Lognormal,
    /// An offset that stands out from those beside it by more deviations than this is a crew's mistake, and has a
    /// deviation of its own. In the last survey only a rise can be that.
    pub ordinary_offset: f64,
    /// Before the data, both grow with the wall to this power.
    pub growth_with_wall: f64,
    /// The power with which all errors in mm grow from one wall of a file to another, and the most that it can be.
    pub wall_exponent: Lognormal,
    pub greatest_wall_exponent: f64,
    /// The deviation of a reading on a roughened surface, as a share of the loss.
    pub roughness: Lognormal,
    /// The share of a reading's variance that repeats do not average away.
    pub shared_by_repeats: f64,
    /// The odds that a long series is of a finer instrument than its file, divided among all the sizes of its error.
    pub finer_instrument: f64,
    /// The log-deviation of a tolerance that the engineer states.
    pub stated_log_sd: f64,
    /// The chance that a reading is a blunder, and its deviation as a share of the wall.
    pub blunder_chance: f64,
    pub blunder_size: f64,
    /// The chance that a thin blunder was a pit, which the next survey missed. It falls with the square of the count of
    /// later surveys.
    pub missed_pit: f64,
    /// The chance that a thick blunder, as the first of two readings, was a heavy wall.
    pub was_heavy: f64,
    /// Surveys that stay thicker than an earlier one are of another spot or other metal. This is the chance that the
    /// wall wears as they have, where that is plainly faster; and the score at which it has half of that.
    pub wears_as_grown: f64,
    pub grown_score: f64,
    /// The coefficient of variation of a rate that is taken straight from readings which the model has set aside.
    pub plain_rate_cov: f64,
}

/// The new wall about its nominal, as shares of that.
pub struct NewWallPriors {
    /// The deviation that the mill gives a component, and again each of its locations.
    pub mill: Lognormal,
    /// The chance that a location is a fitting or a forging, whose wall is one of `heavy`.
    pub heavy_chance: f64,
    /// The chance that a whole component is.
    pub heavy_component_chance: f64,
    /// Each with its share of that chance. The second also stands for a nominal that is simply wrong.
    pub heavy: [(Normal, f64); 2],
    /// The deviation of a wall that has no nominal or no age, about its first reading. It only has to be wide.
    pub unknown: f64,
    /// The years that metal of unknown age is taken to have served before its first survey.
    pub service_before: f64,
}

/// Rates of wear, in mm a year.
pub struct RatePriors {
    /// Of a component's mean rate.
    pub component: Lognormal,
    /// Beyond so many deviations its logarithm's density falls only by `tail_slope` for each one more, and never under
    /// `least_log_density`, so that a component's own surveys can overrule it.
    pub tail_start: f64,
    pub tail_slope: f64,
    pub least_log_density: f64,
    /// What a file may make of the component's `log_sd`.
    pub log_sd_range: [f64; 2],
    /// Of the locations' rates within a component, and what a file may make of it.
    pub cov: f64,
    pub cov_range: [f64; 2],
    /// The chance of a hot or cold spot, and its rate as a multiple of its component's.
    pub unusual_chance: f64,
    pub unusual: Lognormal,
    /// The chance that new metal wears as the metal did that it replaced.
    pub inherited_chance: f64,
    /// With one survey and no age: the chance that the loss from nominal took as few years as `short_service`.
    pub short_service_chance: f64,
    pub short_service: f64,
    /// The coefficient of variation of a rate that is known in either of those two ways.
    pub hint_cov: f64,
}

/// Random walks about the trend. Each is a deviation after `period` years.
pub struct WanderPriors {
    pub period: f64,
    /// Of a location's loss and of its component's, as shares of the loss in that time.
    pub own: Lognormal,
    pub shared: Lognormal,
    /// Of a location's rate, as a share of it.
    pub rate: Lognormal,
    /// No file can make those three, or the roughness, greater than these. Beyond them it is a change.
    pub greatest_own: f64,
    pub greatest_shared: f64,
    pub greatest_rate: f64,
    pub greatest_roughness: f64,
    /// The wear of some components is irregular. Their loss has wandered by this share of itself at the last survey,
    /// and each survey finds all their losses too great or too small by a share with the second deviation.
    pub irregular: f64,
    pub irregular_survey: f64,
}

/// Sudden changes. Their hazard grows in proportion to age, so a count "by now" is one by the last survey.
pub struct ChangePriors {
    /// The expected count by now of the quickenings of one location, and of a whole component.
    pub own_count: f64,
    pub common_count: f64,
    /// No file can bring either count under this.
    pub least_count: f64,
    /// The count that is assumed while the noise is learned. The places' own count starts from it too: from under the
    /// truth it would stay there, with the changes taken for noise.
    pub ready_count: f64,
    /// A common change before the last interval stands in the middle of its period. At another time in it, it would be
    /// faster or slower by about this share.
    pub timing_doubt: f64,
    /// The rate that a quickening adds, as a multiple of the root of the sum of the squares of the component's rate and
    /// `onset_rate`.
    pub size: Lognormal,
    pub onset_rate: f64,
    /// What a file may make of `size.log_sd`.
    pub size_log_sd_range: [f64; 2],
    /// This share of the changes in the past may have had the wide law `outsized`, whatever the file has taught.
    pub outsized_share: f64,
    pub outsized: Lognormal,
    /// Of what a common change adds from one location to another. A component may show less, and no more.
    pub common_cov: f64,
    /// The share of common changes that end a pause, and that of the others before which nothing had been lost.
    pub resumed_share: f64,
    pub onset_share: f64,
    /// Slowdowns for each of a location's quickenings.
    pub slowdowns: f64,
    /// The share of the rate that one takes away.
    pub slowdown: Normal,
    /// The chance that a wall steps down between two surveys, however close they are; and the step, as a share of it.
    pub step_chance: f64,
    pub step: Lognormal,
    /// The chance that it goes on falling as fast, having taken at least `shortest_step` years. If not, it wears as
    /// before.
    pub step_goes_on: f64,
    pub shortest_step: f64,
}

/// A component whose rate is drawn afresh again and again.
pub struct EpisodePriors {
    pub chance: f64,
    /// The expected count of new episodes from the first survey to the last.
    pub changes: f64,
    /// The rate of an episode is lognormal. Its median is the root of the sum of the squares of the component's mean rate
    /// and `least_rate`.
    pub least_rate: f64,
    pub log_sd: f64,
    /// The file's noise was learned without episodes, and may have taken them in. These are shares of its variance, each
    /// with its chance.
    pub noises: [(f64, f64); 3],
    /// A place keeps this share of how much faster or slower than its component it was, and differs by `rate_cov` besides.
    pub own_share: f64,
    pub rate_cov: f64,
    /// An episode has its whole weight against a hypothesis once it is faster by this share.
    pub faster_by: f64,
}

/// The accounts of last surveys that have read thick.
pub struct LastOffsetPriors {
    /// The weight of the last one being thick, where the walls have plainly risen.
    pub after_rise: f64,
    /// The same, where they have plainly lost less than the share `stalled` of what they did in the interval before.
    pub after_stall: f64,
    pub stalled: f64,
    /// The weight of the last two surveys both being thick, where the walls have plainly risen and then fallen.
    pub both: f64,
    /// Each has half its weight at this many deviations of the component's mean fall; the last at twice as many.
    pub score: f64,
    /// The weight of a place having read as thick as most of its component has, ever since one survey.
    pub lasting: f64,
}

/// What is added for the time after the last survey.
pub struct FuturePriors {
    /// No list of shapes holds every future. This is the deviation of the mean rate to come, as a share, when looking
    /// as far ahead as the metal is old.
    pub shape_doubt: f64,
    /// The relative variance of the mean rate to come never passes this.
    pub greatest_rate_doubt: f64,
    /// The count of changes in as many years again as the metal is old, as a multiple of the count by now.
    pub changes: f64,
    /// The expected count in that time of a still place beginning to wear as other components do, and of wear that
    /// has stopped resuming. Wear that has only slowed has the cube of the share that it has lost of those.
    pub onsets: f64,
    pub resumptions: f64,
    /// The same, of a still place beginning to wear as its neighbours do, if they all wear.
    pub beginnings: f64,
    /// A place that is only slower has the share of the rate that it lacks, to these powers, of the onsets and the
    /// beginnings. The greater they are, the more a little less wear shortens a bound.
    pub onsets_power: f64,
    pub beginnings_power: f64,
    /// The expected count of slowdowns, which grows as the square of the time; and of sudden quickenings coming to an end.
    pub slowdowns: f64,
    pub fallbacks: f64,
    /// Together they never pass this count, so that a life is not made long by waiting for one.
    pub most_slowdowns: f64,
    /// Of the rate that a resumption or a beginning adds.
    pub resumed_cov: f64,
}

/// What each prior counts for against a file, or what a file's estimate counts for against one component.
pub struct PriorWeights {
    /// In components.
    pub shapes: f64,
    pub rates: f64,
    /// The share of the shapes' weight that stays with those that do not slow down, however large the file is.
    pub shapes_kept: f64,
    /// What a file teaches of shapes that slow down counts for this share. Few surveys cannot tell a mixture of faster
    /// and slower shapes from a steady one, and the error lengthens lives.
    pub slowing: f64,
    /// How many of its prior's deviations one component, and very many, can raise a deviation that a component shares.
    pub credible_scores: [f64; 2],
    /// In locations.
    pub file_cov: f64,
    pub component_cov: f64,
    pub common_cov: f64,
    /// Those of heavy walls and of unusual rates.
    pub chances: f64,
    /// In readings.
    pub component_noise: f64,
    /// In one pass, a place counts as at most this many times as noisy as was thought, in variance. One fall is no
    /// noise.
    pub noisiest_place: f64,
    /// The share of a place's pace that is its own. The rest is its component's.
    pub own_pace: f64,
    /// As shares of the oldest metal's age: a place has no weight in its component's course up to the first, and all
    /// of it from the second.
    pub young_metal: [f64; 2],
    /// In changes.
    pub change_count: f64,
    pub change_size: f64,
}

pub const PRIORS: Priors = Priors {
    reference_wall: 10.0,
    reading: ReadingPriors {
        gauge: lognormal(0.11, 0.7),
        offset: lognormal(0.06, 0.8),
        ordinary_offset: 2.5,
        growth_with_wall: 0.6,
        wall_exponent: lognormal(0.5, 0.7),
        greatest_wall_exponent: 1.2,
        roughness: lognormal(0.01, 0.9),
        shared_by_repeats: 0.25,
        finer_instrument: 0.02,
        stated_log_sd: 0.15,
        blunder_chance: 0.015,
        blunder_size: 0.15,
        missed_pit: 0.06,
        was_heavy: 0.1,
        wears_as_grown: 0.5,
        grown_score: 2.5,
        plain_rate_cov: 0.25,
    },
    new_wall: NewWallPriors {
        mill: lognormal(0.02, 0.7),
        heavy_chance: 0.04,
        heavy_component_chance: 0.02,
        heavy: [(Normal { mean: 0.15, sd: 0.08 }, 0.6), (Normal { mean: 0.3, sd: 0.3 }, 0.4)],
        unknown: 0.2,
        service_before: 10.0,
    },
    rate: RatePriors {
        component: lognormal(0.08, 1.1),
        tail_start: 3.0,
        tail_slope: 2.5,
        least_log_density: -11.0,
        log_sd_range: [0.4, 1.4],
        cov: 0.4,
        cov_range: [0.15, 1.5],
        unusual_chance: 0.06,
        unusual: lognormal(1.5, 1.0),
        inherited_chance: 0.8,
        short_service_chance: 0.15,
        short_service: 15.0,
        hint_cov: 0.35,
    },
    wander: WanderPriors {
        period: 10.0,
        own: lognormal(0.03, 1.0),
        shared: lognormal(0.025, 1.0),
        rate: lognormal(0.05, 1.0),
        greatest_own: 0.5,
        greatest_shared: 0.15,
        greatest_rate: 0.15,
        greatest_roughness: 0.08,
        irregular: 0.13,
        irregular_survey: 0.08,
    },
    change: ChangePriors {
        own_count: 0.04,
        common_count: 0.04,
        least_count: 0.006,
        ready_count: 0.5,
        timing_doubt: 0.17,
        size: lognormal(1.0, 0.8),
        onset_rate: 0.1,
        size_log_sd_range: [0.4, 1.0],
        outsized_share: 0.25,
        outsized: lognormal(3.0, 1.8),
        common_cov: 0.3,
        resumed_share: 0.25,
        onset_share: 0.25,
        slowdowns: 0.5,
        slowdown: Normal { mean: 0.8, sd: 0.2 },
        step_chance: 0.005,
        step: lognormal(0.1, 1.0),
        step_goes_on: 0.3,
        shortest_step: 0.25,
    },
    episodes: EpisodePriors {
        chance: 0.02,
        changes: 3.0,
        least_rate: 0.03,
        log_sd: 1.1,
        noises: [(1.0, 0.7), (0.2, 0.2), (0.04, 0.1)],
        own_share: 0.5,
        rate_cov: 0.2,
        faster_by: 0.25,
    },
    last_offset: LastOffsetPriors {
        after_rise: 0.4,
        after_stall: 0.15,
        stalled: 0.7,
        both: 0.08,
        score: 1.5,
        lasting: 0.3,
    },
    future: FuturePriors {
        shape_doubt: 0.025,
        greatest_rate_doubt: 0.5,
        changes: 0.75,
        onsets: 0.42,
        resumptions: 2.2,
        beginnings: 3.0,
        onsets_power: 4.5,
        beginnings_power: 6.0,
        slowdowns: 0.032,
        fallbacks: 0.5,
        most_slowdowns: 0.4,
        resumed_cov: 0.6,
    },
    weight: PriorWeights {
        shapes: 2.0,
        rates: 2.0,
        shapes_kept: 0.09,
        slowing: 0.25,
        credible_scores: [0.5, 3.5],
        file_cov: 6.0,
        component_cov: 8.0,
        common_cov: 1.0,
        chances: 20.0,
        component_noise: 16.0,
        noisiest_place: 5.0,
        own_pace: 0.7,
        young_metal: [0.4, 0.8],
        change_count: 0.4,
        change_size: 1.5,
    },
};

impl Lognormal {
    pub fn times(self, factor: f64) -> Self {
        Self { median: self.median * factor, ..self }
    }

    pub fn mean(self) -> f64 {
        self.median * libm::exp(self.log_sd.powi(2) / 2.0)
    }

    pub fn mean_square(self) -> f64 {
        self.median.powi(2) * libm::exp(2.0 * self.log_sd.powi(2))
    }

    pub fn with_moments(mean: f64, variance: f64) -> Self {
        let log_variance = libm::log1p(variance / (mean * mean));
        Self { median: mean * libm::exp(-log_variance / 2.0), log_sd: log_variance.sqrt() }
    }
}

/// Thick walls are chosen for harsher service, so rates are compared after dividing by this.
pub fn rate_scale(wall: f64) -> f64 {
    (wall / PRIORS.reference_wall).sqrt()
}

/// What irregular wear adds in a year to the variance of a loss, for a rate of 1, in a component of this age.
pub fn irregular_wander(age: f64) -> f64 {
    PRIORS.wander.irregular.powi(2) * age
}
