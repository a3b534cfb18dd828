//! What is known of one piece of metal.

/// Surveys closer together than this, in years, say nothing of a rate: 28 days.
pub(crate) const SHORTEST_INTERVAL: f64 = 28.0 / 365.25;
/// Surveys within this many years are one campaign, with one offset.
pub(crate) const CAMPAIGN: f64 = 0.12;

/// One location's thickness on one day.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// Years on a clock that the whole component shares. Surveys made together share a crew's offset.
    pub time: f64,
    /// Years since this metal went into service, or since its first survey where that is unknown.
    pub age: f64,
    pub thickness: f64,
    /// How many readings were averaged into `thickness`.
    pub readings: u32,
    /// An engineer vouches for it, so it is never taken for a blunder.
    pub confirmed: bool,
}

impl Survey {
    pub fn new(age: f64, thickness: f64) -> Self {
        Self { time: age, age, thickness, readings: 1, confirmed: false }
    }
}

/// The surveys of one piece of metal, oldest first. There is at least one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// Series of one component stand next to each other in a fleet, and share this number.
    pub component: u32,
    pub surveys: Vec<Survey>,
    pub nominal: Option<f64>,
    /// Age 0 is the day the metal was new, and not merely the first survey.
    pub age_known: bool,
    /// This metal replaced that of the series just before it in the fleet.
    pub replaces_previous: bool,
}

impl Series {
    /// `None` without a survey.
    pub fn new(component: u32, mut surveys: Vec<Survey>, nominal: Option<f64>, age_known: bool) -> Option<Self> {
        surveys.sort_by(|a, b| a.age.total_cmp(&b.age));
        (!surveys.is_empty()).then_some(Self { component, surveys, nominal, age_known, replaces_previous: false })
    }

    pub fn first(&self) -> &Survey {
        &self.surveys[0]
    }

    pub fn last(&self) -> &Survey {
        &self.surveys[self.surveys.len() - 1]
    }

    /// The nominal thickness, where it can be placed at age 0.
    pub fn anchor(&self) -> Option<f64> {
        self.nominal.filter(|_| self.age_known)
    }

    /// The size of the wall, for scaling tolerances.
    pub fn wall(&self) -> f64 {
        self.nominal.unwrap_or(self.first().thickness).max(1e-3)
    }

    /// Ages and thicknesses for a regression: the nominal counts at age 0 if no survey was made then.
    pub fn points(&self) -> (Vec<f64>, Vec<f64>) {
        let nominal = self.anchor().filter(|_| self.first().age > 0.0).map(|nominal| (0.0, nominal));
        nominal.into_iter().chain(self.surveys.iter().map(|survey| (survey.age, survey.thickness))).unzip()
    }
}
