//! What an assessment finds. These types are the JSON result; `remlife schema result` describes it.

pub use crate::methods::Stop;
pub use crate::methods::density::DensityLaw;
use crate::study::Procedure;
use crate::{Evidence, Fit, Interval, Law, Learned, RateChange, Score, Shape};
use chrono::NaiveDate;
use remlife_fit::CodeRates;
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The version of the result's format.
pub const SCHEMA: u32 = 1;

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Assessment {
    #[serde(flatten)]
    pub overview: Overview,
    pub locations: Vec<Location>,
    pub members: Vec<Member>,
}

/// All of an assessment but its locations and members.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Overview {
    pub schema: u32,
    pub title: Option<String>,
    pub asset: Option<String>,
    pub author: Option<String>,
    pub confidence: f64,
    pub procedure: Procedure,
    /// The date that lives are counted from; `null` where the surveys give ages and no date was stated.
    pub as_of: Option<NaiveDate>,
    pub horizon_years: f64,
    pub ahead_years: f64,
    pub seed: u64,
    pub warnings: Vec<Warning>,
    /// What a minimum from design data does not allow for; empty where there is no such minimum.
    pub design_not_checked: &'static [&'static str],
    /// What the calibrated forecast learned from the surveys.
    pub calibration: Option<Learned>,
    pub backtest: Option<Backtest>,
}

#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Warning {
    pub code: &'static str,
    pub message: String,
    /// A cell, a file or a member; empty if it is about the whole.
    pub source: String,
}

impl Warning {
    pub fn new(code: &'static str, source: impl Into<String>, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), source: source.into() }
    }
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Location {
    pub component: Option<Arc<str>>,
    pub location: String,
    /// The count of surveys used, of the present metal.
    pub surveys: usize,
    /// At the date of the assessment.
    pub age_years: f64,
    pub last_survey: Option<NaiveDate>,
    /// At the last survey.
    pub thickness_mm: f64,
    pub nominal_mm: Option<f64>,
    pub minimum_mm: Option<f64>,
    /// How the minimum was found, where it is not the file's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimum_from: Option<Arc<str>>,
    pub rate_mm_per_year: CodeRates,
    /// From the last survey.
    pub code_life_years: Option<f64>,
    #[serde(flatten)]
    pub due: Due,
    pub fits: Vec<Fit>,
    /// The law that the classical procedure takes.
    pub law: Option<Law>,
    /// The shape of wear that the evidence favours, and its probability.
    pub shape: Option<Shape>,
    pub shape_probability: Option<f64>,
    pub evidence: Option<Evidence>,
    /// With the flag `rate-change`: about when the wear quickened, and from what rate to what.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_change: Option<Box<RateChange>>,
    /// With the flag `code-life-shorter`: why the forecast differs from the code life.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code_life_differs: Option<&'static str>,
    /// The true wall, `ahead_years` after the last survey.
    pub thickness_ahead_mm: Interval,
    /// What a gauge will show then.
    pub reading_ahead_mm: Interval,
    pub residual_life_years: Interval,
    pub classical_life_years: Interval,
    pub flags: Vec<&'static str>,
    /// Its index among the places that were assessed.
    #[serde(skip)]
    pub place: usize,
    #[serde(skip)]
    pub drawing: Option<Box<Drawing>>,
}

/// What a chart of a location shows, by age.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Drawing {
    /// One for each of the place's readings. Those of replaced metal are negative.
    pub reading_ages: Vec<f64>,
    /// Age, lower bound, median, upper bound.
    pub forecast: Vec<[f64; 4]>,
    /// The chosen law, where the forecast is not its own band.
    pub classical: Vec<[f64; 2]>,
}

/// When something must next be done. Years count from the assessment, and are negative when overdue.
#[derive(Debug, Clone, Copy, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Due {
    /// `null` where the assessment has no date.
    pub next_inspection: Option<NaiveDate>,
    pub next_inspection_years: f64,
    pub inspection_rule: &'static str,
    /// The soonest of the lower bound of life, the age at the target reliability, and the age at an ERF of 1.
    pub repair_by: Option<NaiveDate>,
    pub repair_in_years: Option<f64>,
    /// Which of those it is.
    pub repair_rule: Option<&'static str>,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Member {
    pub name: String,
    pub model: &'static str,
    pub method: &'static str,
    /// What the method in fact did, and with how many draws.
    pub solver: &'static str,
    pub samples: Option<usize>,
    pub age_years: f64,
    pub governing: &'static str,
    /// Of the first of any limit state.
    pub residual_life_years: Interval,
    /// Counted from age 0.
    pub target_failure_probability: Option<f64>,
    pub target_beta: Option<f64>,
    pub age_at_target_years: Option<f64>,
    /// When a code calls for a repair, whatever the life: a defect's ERF is over 1 from this age on, at the means.
    /// It is not under the present age.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub age_at_code_repair_years: Option<f64>,
    #[serde(flatten)]
    pub due: Due,
    pub derived: BTreeMap<&'static str, f64>,
    /// At the ages of the curves.
    pub against_age: BTreeMap<&'static str, Vec<f64>>,
    pub flags: Vec<&'static str>,
    /// The ways in which such a member fails that none of its limit states covers.
    pub not_checked: &'static [&'static str],
    /// The defaults that were used.
    pub assumed: Vec<String>,
    /// The row of a table that it was made from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sweep: Option<Sweep>,
    pub limit_states: Vec<LimitState>,
    /// The first of any limit state, where there are several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(default)]
    pub curve: Vec<CurvePoint>,
    #[serde(skip)]
    pub detail: Option<Box<MemberDetail>>,
}

/// One value of a sweep.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Sweep {
    pub of: String,
    pub input: String,
    pub value: String,
}

/// What only a report shows of a member.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct MemberDetail {
    pub reference: &'static str,
    /// Each key of the study, as written.
    pub inputs: Vec<(String, String)>,
    /// For each limit state: its formula at the present age, and an even curve over the ages that matter.
    pub workings: Vec<String>,
    pub curves: Vec<Vec<CurvePoint>>,
    /// The quantities that change with age, at the ages of `curves`.
    pub against_age: BTreeMap<&'static str, Vec<f64>>,
    /// A crack's path on the failure assessment diagram, and the diagram's line.
    pub diagram: Option<[Vec<[f64; 2]>; 2]>,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct LimitState {
    pub name: &'static str,
    pub age_at_limit_years: Interval,
    pub residual_life_years: Interval,
    pub age_at_target_years: Option<f64>,
    /// At the present age.
    pub now: CurvePoint,
    pub density_law: Option<DensityLaw>,
    /// Each input's share of the variance of the margin, at the lower bound of life.
    pub uncertainty: Vec<Share>,
    pub curve: Vec<CurvePoint>,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Share {
    pub name: String,
    pub share: f64,
}

#[derive(Debug, Clone, Copy, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct CurvePoint {
    pub age_years: f64,
    /// At the means of the inputs.
    pub utilisation: Option<f64>,
    /// Of having reached the limit by this age. Where `stop` is `upper-bound`, it is that.
    pub failure_probability: f64,
    /// `null` where the probability is 0 or 1.
    pub beta: Option<f64>,
    /// `null` where nothing was sampled: a first-order method cannot tell its own error.
    pub std_error: Option<f64>,
    pub stop: Stop,
    pub density_per_year: f64,
    /// Of failing in the next year, given survival so far.
    pub yearly_probability: Option<f64>,
}

/// How the forecasts did on surveys that were hidden from them.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Backtest {
    pub hidden_surveys: usize,
    pub calibrated: Score,
    pub classical: Score,
    /// A single number, scored as an interval of no width.
    pub code_rate: Score,
    /// The factor on the thin side of the calibrated intervals that would have left no more misses there than chance
    /// explains. An assessment applies it.
    pub widening: f64,
    pub summary: String,
    /// For each of the three, the surveys that fell farthest outside it.
    pub worst_misses: Vec<Miss>,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Miss {
    pub forecast: &'static str,
    pub component: Option<Arc<str>>,
    pub location: String,
    pub age_years: f64,
    pub measured_mm: f64,
    pub forecast_mm: Interval,
}

/// The regressions of one location.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Regressions {
    pub component: Option<Arc<str>>,
    pub location: String,
    pub surveys: usize,
    pub fits: Vec<Fit>,
    pub law: Option<Law>,
    /// Of the slope of the least-squares line.
    pub trend_p_value: Option<f64>,
}

/// A component and a location as one name.
pub fn place_name(component: Option<&str>, location: &str) -> String {
    component.map_or(location.into(), |component| format!("{component} / {location}"))
}

impl Location {
    pub fn name(&self) -> String {
        place_name(self.component.as_deref(), &self.location)
    }

    /// Its `rate_change`, as a clause.
    pub fn rate_change_in_words(&self) -> Option<String> {
        let change = self.rate_change.as_deref()?;
        let years = change.years_before_last_survey;
        let when = match self.last_survey.and_then(|last| crate::inspection::after(last, -years)) {
            Some(date) if years.abs() < 1.0 => format!("in about {}", date.format("%B %Y")),
            Some(date) => format!("in about {}", date.format("%Y")),
            None => format!(
                "about {:.1} years {} the last survey",
                years.abs(),
                if years < 0.0 { "after" } else { "before" }
            ),
        };
        Some(format!(
            "the wear has probably ({:.0} %) quickened {when}, from {:.2} to {:.2} mm/yr",
            (100.0 * change.probability).min(99.0),
            change.from_mm_per_year,
            change.to_mm_per_year
        ))
    }
}

/// The flags that say why a life is `null`, if it is not that the life is past the horizon.
pub const CANNOT_TELL: [&str; 4] = ["no-minimum", "too-few-surveys", "no-admissible-law", "too-few-samples"];

/// The JSON Schema of an [`Assessment`].
pub fn schema() -> serde_json::Value {
    schemars::generate::SchemaSettings::draft2020_12()
        .for_serialize()
        .into_generator()
        .into_root_schema_for::<Assessment>()
        .into()
}
