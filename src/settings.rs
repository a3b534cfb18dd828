//! What may be set over a study, or in place of one. A manifest stores it as it was given.

use crate::Error;
use chrono::NaiveDate;
use remlife_forecast::study::{MAX_HORIZON, Procedure, length_or_share};
use remlife_forecast::{Confidence, Law, Study};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Each field is the command line's flag of the same name. `None` leaves the study's value, or the default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    pub confidence: Option<f64>,
    pub ahead: Option<f64>,
    pub as_of: Option<NaiveDate>,
    pub horizon: Option<f64>,
    pub minimum: Option<String>,
    pub procedure: Option<String>,
    pub law: Option<String>,
    pub date_order: Option<String>,
    pub unit: Option<String>,
    pub seed: Option<u64>,
    /// `KEY=VALUE` pairs of a mapping.
    pub map: Vec<String>,
    pub shutdowns: Vec<NaiveDate>,
    pub title: Option<String>,
    pub asset: Option<String>,
    pub author: Option<String>,
    /// Also write the locations as Parquet.
    pub parquet: bool,
}

/// Reads an optional setting, and names what it may be if it cannot be read.
pub(crate) fn parsed<T: std::fmt::Display, U>(
    name: &str,
    given: Option<T>,
    allowed: &str,
    read: impl Fn(&T) -> Option<U>,
) -> Result<Option<U>, Error> {
    given
        .map(|value| {
            read(&value).ok_or_else(|| Error::new(name, format!("it cannot be {value}"), format!("give {allowed}")))
        })
        .transpose()
}

impl Settings {
    /// The words of a command line that gives these settings.
    pub(crate) fn as_flags(&self) -> Vec<String> {
        let mut words = Vec::new();
        let fields = serde_json::to_value(self).unwrap_or_default();
        for (field, given) in fields.as_object().into_iter().flatten() {
            let flag = format!("--{}", if field == "shutdowns" { "shutdown" } else { field }.replace('_', "-"));
            for value in given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice) {
                match value {
                    Value::Null | Value::Bool(false) => {}
                    Value::Bool(true) => words.push(flag.clone()),
                    Value::String(text) => words.extend([flag.clone(), text.clone()]),
                    number => words.extend([flag.clone(), number.to_string()]),
                }
            }
        }
        words
    }

    pub(crate) fn apply(&self, study: &mut Study) -> Result<(), Error> {
        let years = |least: f64| move |&years: &f64| (least..=MAX_HORIZON).contains(&years).then_some(years);
        let procedure = |name: &&String| {
            [("calibrated", Procedure::Calibrated), ("classical", Procedure::Classical)]
                .into_iter()
                .find(|known| known.0 == *name)
                .map(|known| known.1)
        };
        if let Some(confidence) =
            parsed("confidence", self.confidence, "a level from 0.5 to 0.9999", |&level| Confidence::new(level))?
        {
            study.confidence = confidence;
        }
        study.ahead = parsed("ahead", self.ahead, "0 to 1000 years", years(0.0))?.unwrap_or(study.ahead);
        study.horizon = parsed("horizon", self.horizon, "0.01 to 1000 years", years(0.01))?.unwrap_or(study.horizon);
        study.horizon_is_stated |= self.horizon.is_some();
        study.minimum =
            parsed("minimum", self.minimum.as_ref(), "\"5 mm\" or \"70 %\"", |text| length_or_share(text).ok())?
                .or(study.minimum);
        study.procedure = parsed("procedure", self.procedure.as_ref(), "calibrated or classical", procedure)?
            .unwrap_or(study.procedure);
        study.law = parsed("law", self.law.as_ref(), "linear, linear-lad, power, polynomial or saturating", |name| {
            Law::named(name)
        })?
        .or(study.law);
        (study.as_of, study.seed) = (self.as_of.or(study.as_of), self.seed.unwrap_or(study.seed));
        study.shutdowns.extend(&self.shutdowns);
        for (own, given) in
            [(&mut study.title, &self.title), (&mut study.asset, &self.asset), (&mut study.author, &self.author)]
        {
            *own = given.clone().or(own.take());
        }
        Ok(())
    }
}
