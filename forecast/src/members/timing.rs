//! A member's age at the assessment, and at its last inspection.

use super::Setting;
use crate::document::{Section, StudyError, Value};
use crate::inputs::Reader;
use crate::wear::Plate;
use chrono::NaiveDate;
use remlife_units::DAYS_PER_YEAR;

/// Ages that differ by less than this many years agree: a year of building, or a date given as a year.
const AGES_AGREE: f64 = 1.5;

pub struct Timing {
    pub age: f64,
    /// The age at which what the study states as measured was measured.
    pub inspected_age: f64,
    /// Years from its last inspection or survey to the assessment.
    pub since: f64,
    /// What its surveys say of its age, if it has any.
    surveyed: Option<SurveyedAge>,
    is_stated: bool,
    /// The assessment has a date from outside the study, and nothing says when the member was inspected.
    is_adrift: bool,
}

struct SurveyedAge {
    years: f64,
    /// If not, it is only the time since the first survey.
    is_known: bool,
}

fn years_between(from: NaiveDate, to: NaiveDate) -> f64 {
    (to - from).num_days() as f64 / DAYS_PER_YEAR
}

/// From a study's own date to that of its assessment.
fn years_elapsed(own_date: Option<NaiveDate>, date: Option<NaiveDate>) -> f64 {
    own_date.zip(date).map_or(0.0, |(written, now)| years_between(written, now).max(0.0))
}

/// The age that a member states, at the assessment. A fault in it is for [`Timing::read`] to report.
pub fn age_in(s: &Section, own_date: Option<NaiveDate>, date: Option<NaiveDate>) -> Option<f64> {
    stated_age(s, true, date, years_elapsed(own_date, date)).ok()?
}

impl Timing {
    pub fn read(s: &Section, plates: &[&Plate], setting: &Setting) -> Result<Self, StudyError> {
        let surveyed = plates
            .iter()
            .map(|plate| plate.structure_age)
            .reduce(f64::max)
            .map(|years| SurveyedAge { years, is_known: plates.iter().any(|plate| plate.age_is_known) });
        // A study's ages and depths are those of its own date, even when it is assessed as of a later one.
        let elapsed = years_elapsed(setting.own_date, setting.date);
        let stated = stated_age(s, !plates.is_empty(), setting.date, elapsed)?;
        let age = stated.or(surveyed.as_ref().map(|surveyed| surveyed.years)).unwrap_or(elapsed);
        let horizon = setting.study.horizon;
        if age >= horizon {
            let problem = format!("the age of {age:.1} years is not under the horizon of {horizon}");
            return Err(s.refuse("age", problem, "raise `horizon`"));
        }
        let since_inspection = years_since_inspection(s, age, setting.date)?.unwrap_or(elapsed);
        // A member of no stated age is as old as it needs to be to have been inspected.
        let age = if stated.is_none() && surveyed.is_none() { age.max(since_inspection) } else { age };
        if s.has("inspected") && since_inspection > age + 1e-9 {
            return Err(s.refuse("inspected", "this is before the member was in service", "check it, and its age"));
        }
        let since = match plates.iter().map(|plate| plate.years_since_survey(age)).reduce(f64::max) {
            Some(since_survey) if s.has("inspected") => since_survey.max(since_inspection),
            Some(since_survey) => since_survey,
            None => since_inspection,
        };
        let is_adrift = setting.date.is_some() && setting.own_date.is_none() && !s.has("inspected");
        let inspected_age = (age - since_inspection).max(0.0);
        Ok(Self { age, inspected_age, since, surveyed, is_stated: stated.is_some(), is_adrift })
    }

    /// Says what was assumed.
    pub fn note_defaults(&self, reader: &mut Reader) {
        let age = self.age;
        match (self.is_stated, &self.surveyed) {
            (false, Some(_)) => reader.assume("age", format!("{age:.1} yr, from its surveys")),
            (false, None) if age > 0.0 => reader.assume("age", format!("{age:.1} yr, from its last inspection")),
            (false, None) => reader.assume("age", 0),
            (true, _) => {}
        }
    }

    /// Flags an age that may be too low, once the member's wears have been read.
    pub fn flag_doubts(&self, reader: &mut Reader) {
        if self.is_adrift && reader.gathered.has_measured_depth {
            let message =
                "the depths are taken as measured on the date of the assessment; if they are older, give `inspected`";
            reader.flag("measurement-undated", message);
        }
        let age_matters = reader.gathered.wears_from_new || reader.gathered.drifts;
        let Some(surveyed) = &self.surveyed else {
            if !self.is_stated && reader.around.date.is_some() && age_matters {
                let message = "the member has no age, and is taken as new; if it is not, give `age` or `in_service`";
                reader.flag("age-unknown", message);
            }
            return;
        };
        if self.is_stated && surveyed.years > self.age + AGES_AGREE {
            let message = format!(
                "the member is given an age of {:.1} years, and its surveys show {:.1}; the laws of wear take the \
                 member's",
                self.age, surveyed.years
            );
            reader.flag("age-conflict", message);
        }
        if !self.is_stated && !surveyed.is_known && age_matters {
            let message = format!(
                "the age of {:.1} years counts from the first survey, so the laws of wear miss all that was lost \
                 before it; give `age` or `in_service`",
                self.age
            );
            reader.flag("age-unknown", message);
        }
    }
}

fn stated_age(
    s: &Section,
    has_surveys: bool,
    date: Option<NaiveDate>,
    elapsed: f64,
) -> Result<Option<f64>, StudyError> {
    match (s.fixed("age")?, s.date("in_service")?, date) {
        (Some(_), Some(_), _) => Err(s.refuse("in_service", "age and in_service are both given", "keep one of them")),
        (_, Some(start), Some(now)) if start <= now => Ok(Some(years_between(start, now))),
        (_, Some(_), Some(now)) => Err(s.refuse(
            "in_service",
            format!("in_service is after the assessment on {now}"),
            "correct it, or give a later as_of",
        )),
        (_, Some(_), None) if !has_surveys => Err(s.refuse(
            "in_service",
            "in_service needs the date of the assessment",
            "give as_of in the study, or --as-of",
        )),
        (age, ..) => Ok(age.map(|age| age + elapsed)),
    }
}

fn years_since_inspection(s: &Section, age: f64, date: Option<NaiveDate>) -> Result<Option<f64>, StudyError> {
    let Some(node) = s.get("inspected") else { return Ok(None) };
    let is_date = matches!(node.value, Value::Date(_) | Value::Number(_)) || node.date("inspected").is_ok();
    let years = match (is_date, date) {
        (true, Some(now)) => years_between(node.date("inspected")?, now),
        (true, None) => {
            let mend = "give as_of at the top of the study, or an age here, such as \"12 yr\"";
            return Err(node.error("a date needs the date of the assessment", mend));
        }
        (false, _) => age - node.age("inspected")?,
    };
    if years < 0.0 {
        return Err(node.error("the inspection is after the assessment", "check it, and as_of or the member's age"));
    }
    Ok(Some(years))
}
