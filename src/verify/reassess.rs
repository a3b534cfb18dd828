//! What this version finds that a result of another version did not: shorter lives, sooner repairs, warnings.

use crate::Error;
use crate::diff::{Life, Pressures};
use remlife_forecast::Interval;
use remlife_forecast::result::{Assessment, Due, Member, Warning, place_name};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// A time counts as shorter once it has lost this many years, or this share.
const NOTABLE_YEARS: f64 = 0.1;
const NOTABLE_SHARE: f64 = 0.02;
/// A pressure counts as lower once it has lost this share.
const NOTABLE_PRESSURE: f64 = 0.005;
/// Where lives are sampled, other draws alone move them by up to about this share.
const SAMPLING_SCATTER: f64 = 0.01;

#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Reassessment {
    /// Why this version cannot assess the inputs, if it cannot. Then nothing is compared.
    pub refusal: Option<String>,
    /// The most urgent first.
    pub shorter: Vec<Correction>,
    pub new_warnings: Vec<Warning>,
    /// The words of the command line that the folder was made with, besides its inputs.
    pub flags: Vec<String>,
}

/// An item whose life is now shorter, whose work is due sooner or whose pressure is lower, or that only one of the
/// versions assesses.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Correction {
    pub name: String,
    pub old: Option<Outlook>,
    pub new: Option<Outlook>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outlook {
    pub residual_life_years: Life,
    pub repair_in_years: Option<f64>,
    pub next_inspection_years: Option<f64>,
    #[serde(default)]
    pub derived: Pressures,
    #[serde(skip)]
    is_sampled: bool,
}

impl Outlook {
    fn of(life: Interval, due: Due) -> Self {
        let residual_life_years = Life { lower: life.lower, median: life.median, upper: life.upper };
        Self {
            residual_life_years,
            repair_in_years: due.repair_in_years,
            next_inspection_years: Some(due.next_inspection_years),
            derived: Pressures::default(),
            is_sampled: false,
        }
    }

    fn of_member(member: &Member) -> Self {
        let pressure = |name: &str| member.derived.get(name).copied();
        let derived = Pressures {
            burst_pressure_mpa: pressure("burst_pressure_mpa"),
            rated_pressure_mpa: pressure("rated_pressure_mpa"),
            safe_pressure_mpa: pressure("safe_pressure_mpa"),
        };
        Self { derived, is_sampled: member.samples.is_some(), ..Self::of(member.residual_life_years, member.due) }
    }

    fn is_shorter_than(&self, old: &Self) -> bool {
        self.is_shorter(self.residual_life_years.lower, old.residual_life_years.lower)
            || self.is_shorter(self.residual_life_years.median, old.residual_life_years.median)
            || self.is_shorter(self.repair_in_years, old.repair_in_years)
            || self.is_shorter(self.next_inspection_years, old.next_inspection_years)
            || is_lower(self.derived.burst_pressure_mpa, old.derived.burst_pressure_mpa)
            || is_lower(self.derived.safe_pressure_mpa, old.derived.safe_pressure_mpa)
    }

    /// `None` is no end at all.
    fn is_shorter(&self, new: Option<f64>, old: Option<f64>) -> bool {
        let (Some(new), Some(old)) = (new, old) else { return new.is_some() };
        let scatter = if self.is_sampled { SAMPLING_SCATTER * old.abs() } else { 0.0 };
        old - new > NOTABLE_YEARS.min(NOTABLE_SHARE * old.abs()).max(scatter)
    }
}

fn is_lower(new: Option<f64>, old: Option<f64>) -> bool {
    new.zip(old).is_some_and(|(new, old)| new < (1.0 - NOTABLE_PRESSURE) * old)
}

/// A location and a member may have the same name.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Location,
    Member,
}

type Outlooks = BTreeMap<(String, Kind), Outlook>;

fn list<'a>(results: &'a Value, key: &str) -> &'a [Value] {
    results[key].as_array().map_or(&[], Vec::as_slice)
}

fn stored_outlooks(results: &Value) -> Outlooks {
    let location = |item: &Value| {
        let name = place_name(item["component"].as_str(), item["location"].as_str()?);
        Some(((name, Kind::Location), Outlook::deserialize(item).ok()?))
    };
    let member = |item: &Value| Some(((item["name"].as_str()?.into(), Kind::Member), Outlook::deserialize(item).ok()?));
    let locations = list(results, "locations").iter().filter_map(location);
    locations.chain(list(results, "members").iter().filter_map(member)).collect()
}

fn fresh_outlooks(assessment: &Assessment) -> Outlooks {
    let mut outlooks = Outlooks::new();
    for location in &assessment.locations {
        outlooks.insert((location.name(), Kind::Location), Outlook::of(location.residual_life_years, location.due));
    }
    for member in &assessment.members {
        outlooks.insert((member.name.clone(), Kind::Member), Outlook::of_member(member));
    }
    outlooks
}

/// Compares the stored `results` with what this version makes of the same inputs.
pub fn against(results: &Value, assessed: Result<Assessment, Error>) -> Reassessment {
    let assessment = match assessed {
        Ok(assessment) => assessment,
        Err(error) => {
            let is_question = matches!(&error, Error::Input(error) if error.question.is_some());
            let mend = if is_question {
                Some("assess the files in its inputs folder, and answer there")
            } else {
                error.mend()
            };
            let mend = mend.map(|mend| format!("; {mend}")).unwrap_or_default();
            return Reassessment { refusal: Some(format!("{error}{mend}")), ..Reassessment::default() };
        }
    };
    let mut stored = stored_outlooks(results);
    let mut shorter = Vec::new();
    for (key, new) in fresh_outlooks(&assessment) {
        let old = stored.remove(&key);
        if old.is_none_or(|old| new.is_shorter_than(&old)) {
            shorter.push(Correction { name: key.0, old, new: Some(new) });
        }
    }
    shorter.extend(stored.into_iter().map(|((name, _), old)| Correction { name, old: Some(old), new: None }));
    let urgency = |one: &Correction| one.new.and_then(|new| new.repair_in_years).unwrap_or(f64::INFINITY);
    shorter.sort_by(|a, b| urgency(a).total_cmp(&urgency(b)));

    let known: BTreeSet<_> = list(results, "warnings")
        .iter()
        .map(|warning| (warning["code"].as_str(), warning["source"].as_str()))
        .collect();
    let mut new_warnings = assessment.overview.warnings;
    new_warnings.retain(|warning| !known.contains(&(Some(warning.code), Some(&warning.source[..]))));
    Reassessment { refusal: None, shorter, new_warnings, flags: Vec::new() }
}
