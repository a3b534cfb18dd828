//! The assessment of each location, and the plates that members take their wear from.

use crate::code_life::{Basis, rate_of_last_run};
use crate::history::{Entry, Fleet};
use crate::inspection::{self, Prospect};
use crate::result::{CANNOT_TELL, Drawing, Location};
use crate::retirement::Minimum;
use crate::study::Study;
use crate::wear::{LastSurvey, Plate};
use crate::{Evidence, Fit, Interval};
use remlife_fit::calibrated::Outlook;
use remlife_fit::regression::Options;
use remlife_fit::screen::Signs;
use remlife_fit::{CodeRates, Series, Survey, classical};
use std::collections::BTreeSet;

/// One location's present metal, with its calibrated outlook unless the procedure is classical.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub study: &'a Study,
    pub entry: &'a Entry<'a>,
    pub series: &'a Series,
    pub signs: &'a Signs,
    pub outlook: Option<&'a Outlook>,
}

impl Subject<'_> {
    /// The greatest age examined. Metal that is older than the horizon is still looked at for a while.
    fn horizon(&self) -> f64 {
        self.study.horizon.max(self.series.last().age + self.entry.since + self.study.ahead)
    }

    pub fn fits(&self) -> Vec<Fit> {
        let (ages, thicknesses) = self.series.points();
        Fit::all(&ages, &thicknesses, Options::default(), &self.study.confidence)
    }

    pub fn chosen<'f>(&self, fits: &'f [Fit]) -> Option<&'f Fit> {
        let first_age = if self.series.anchor().is_some() { 0.0 } else { self.series.first().age };
        classical::choose(fits, self.study.law, first_age, self.horizon())
    }

    fn flags(&self) -> Vec<&'static str> {
        let evidence = self.outlook.map(|outlook| outlook.evidence);
        let raised = [
            ("single-survey", self.series.surveys.len() == 1),
            ("apparent-growth", self.signs.growth),
            (
                "sudden-loss",
                self.signs.sudden_loss.is_some() || self.outlook.is_some_and(|outlook| outlook.sudden_loss),
            ),
            ("low-last-survey", self.outlook.is_some_and(|outlook| outlook.low_last_survey)),
            ("rate-change", self.outlook.is_some_and(|outlook| outlook.rate_change.is_some())),
            ("prior-dominated", evidence == Some(Evidence::Prior)),
            ("rate-from-neighbours", evidence == Some(Evidence::Neighbours)),
        ];
        self.entry.flags.iter().copied().chain(raised.into_iter().filter(|flag| flag.1).map(|flag| flag.0)).collect()
    }

    /// The study's minimum for the component counts if it is the greater. Its general one only fills a gap, or stands
    /// against one that follows from an allowance.
    fn minimum(&self, general: Option<&Minimum>) -> (Option<f64>, Option<std::sync::Arc<str>>) {
        let place = self.entry.place;
        let own = place.minimum;
        let general = general.filter(|_| own.is_none() || place.minimum_from_allowance);
        let stated = self.entry.stated.and_then(|stated| stated.minimum.as_ref()).or(general);
        match stated.and_then(|stated| Some((stated.for_wall(self.series.nominal)?, stated))) {
            Some((value, stated)) if own.is_none_or(|own| value >= own) => (Some(value), Some(stated.working.clone())),
            _ if own.is_none() && self.series.last().thickness == 0.0 => (Some(0.0), Some("no wall is left".into())),
            _ => (own, place.minimum_from_allowance.then(|| "the nominal less the allowed loss".into())),
        }
    }

    /// From its last survey. `None` without a minimum, or under the classical procedure.
    pub fn calibrated_life(&self, general_minimum: Option<&Minimum>) -> Option<Interval> {
        let minimum = self.minimum(general_minimum).0?;
        let within = self.horizon() - self.series.last().age;
        Some(self.outlook?.years_to(minimum, within, &self.study.confidence))
    }

    /// `faster_point` is the life of a point that is not yet its thinnest.
    pub fn assess(&self, general_minimum: Option<&Minimum>, faster_point: Option<Interval>, fleet: &Fleet) -> Location {
        let (Self { study, entry, series, outlook, .. }, confidence) = (*self, &self.study.confidence);
        let (last, fits, rates, horizon) = (series.last(), self.fits(), CodeRates::of(series), self.horizon());
        let (chosen, (minimum, minimum_from)) = (self.chosen(&fits), self.minimum(general_minimum));
        let is_below = minimum.is_some_and(|minimum| last.thickness <= minimum);
        // Lives count from the last survey here, and from the assessment in the result.
        let life = |of: &dyn Fn(f64) -> Option<Interval>| {
            if is_below { Interval::exactly(0.0) } else { minimum.and_then(of).unwrap_or_default() }
        };
        let mut classical_life =
            life(&|minimum| chosen.map(|fit| classical::residual_life(fit, minimum, last.age, horizon, confidence)));
        let code_life_years = minimum.and_then(|minimum| rates.life(last.thickness, minimum));
        // A band through a sudden loss can pass far above it.
        if let Some(code_life) = code_life_years.filter(|_| self.signs.sudden_loss.is_some() && chosen.is_some()) {
            classical_life.lower = Some(classical_life.lower.unwrap_or(code_life).min(code_life));
        }
        let of_thinnest =
            if outlook.is_some() { life(&|_| self.calibrated_life(general_minimum)) } else { classical_life };
        let residual = faster_point.map_or(of_thinnest, |life| life.sooner(of_thinnest));
        let ahead = |of_reading: bool| match (outlook, chosen) {
            (Some(outlook), _) if of_reading => outlook.reading(study.ahead, confidence),
            (Some(outlook), _) => outlook.thickness(study.ahead, confidence),
            (None, fit) => fit
                .map(|fit| classical::thickness(fit, last.age + study.ahead, of_reading, confidence))
                .unwrap_or_default(),
        };
        let no_law = outlook.is_none() && chosen.is_none() && !is_below;
        let too_few = !fits.iter().any(|fit| study.law.is_none_or(|law| law == fit.law));
        let mut flags = self.flags();
        let raised = [
            ("below-minimum", is_below),
            ("faster-point", residual != of_thinnest),
            ("no-loss-detected", rates.governing == Some(0.0)),
            ("no-minimum", minimum.is_none()),
            ("doubtful-minimum", minimum.is_some_and(|minimum| minimum > 0.0 && minimum < 0.05 * series.wall())),
            ("too-few-surveys", no_law && too_few),
            ("no-admissible-law", no_law && !too_few),
        ];
        flags.extend(raised.into_iter().filter(|flag| flag.1).map(|flag| flag.0));
        let unknown = flags.iter().any(|flag| CANNOT_TELL.contains(flag));
        flags.extend((!unknown && residual.upper.is_none()).then_some("beyond-horizon"));
        // With no interval, the code life is all that there is to plan by.
        let lower_bound = residual.lower.or(code_life_years.filter(|_| unknown)).map(|life| life - entry.since);
        let code_life = code_life_years.or(rates.governing.and(minimum).map(|_| f64::INFINITY));
        let scatter = outlook.map(|outlook| outlook.scatter().min(self.signs.scatter));
        let basis = scatter.map(|scatter| Basis::of(series, &rates, scatter));
        let run_rate = scatter.and_then(|scatter| rate_of_last_run(series, &rates, scatter));
        let prospect = Prospect {
            inspected: -entry.since,
            lower_bound,
            target: None,
            horizon: horizon - last.age - entry.since,
            code_repair: None,
            perforation: rates.life(last.thickness, 0.0).filter(|_| minimum.is_none()),
            code_life,
            unknown,
            life_of_last_run: run_rate.zip(minimum).map(|(rate, minimum)| (last.thickness - minimum).max(0.0) / rate),
            has_fallen: basis == Some(Basis::Fall) || self.signs.sudden_loss == Some(series.surveys.len() - 1),
        };
        let rule = entry.stated.and_then(|stated| stated.rule).or(study.rule);
        let due =
            inspection::due(&prospect, rule, fleet.date.filter(|_| entry.last_date.is_some() || study.as_of.is_some()));
        let relied_on = residual.lower.unwrap_or(if unknown { 0.0 } else { horizon - last.age });
        let is_shorter =
            code_life_years.is_some_and(|life| life < relied_on.max(due.next_inspection_years + entry.since));
        flags.extend(is_shorter.then_some("code-life-shorter"));
        let why_longer =
            basis.map_or("the classical band is of a law through all the surveys", Basis::why_forecast_differs);
        let from_now = |life: Interval| life.map(|years| (years - entry.since).max(0.0));
        Location {
            component: entry.place.component.clone(),
            location: entry.place.location.clone(),
            surveys: series.surveys.len(),
            age_years: last.age + entry.since,
            last_survey: entry.last_date,
            thickness_mm: last.thickness,
            nominal_mm: series.nominal,
            minimum_mm: minimum,
            minimum_from,
            rate_mm_per_year: rates,
            code_life_years,
            due,
            law: chosen.map(|fit| fit.law),
            shape: outlook.map(|outlook| outlook.favoured.0),
            shape_probability: outlook.map(|outlook| outlook.favoured.1),
            evidence: outlook.map(|outlook| outlook.evidence),
            rate_change: outlook.and_then(|outlook| outlook.rate_change).map(Box::new),
            code_life_differs: is_shorter.then_some(why_longer),
            thickness_ahead_mm: ahead(false),
            reading_ahead_mm: ahead(true),
            residual_life_years: from_now(residual),
            classical_life_years: from_now(classical_life),
            flags,
            place: entry.index,
            drawing: study.for_report.then(|| Box::new(self.drawing(residual, chosen))),
            fits,
        }
    }

    fn drawing(&self, life: Interval, chosen: Option<&Fit>) -> Drawing {
        const STEPS: u32 = 14;
        let (last, confidence) = (self.series.last(), &self.study.confidence);
        let shown = life
            .upper
            .unwrap_or(f64::INFINITY)
            .min(1.5 * life.median.unwrap_or(f64::INFINITY))
            .min(2.5 * life.lower.unwrap_or(last.age).max(4.0));
        let end = (last.age + (1.05 * shown).max(self.entry.since + self.study.ahead).max(1.0))
            .min(self.horizon())
            .max(last.age + 0.1);
        let start = if self.series.age_known { 0.0 } else { self.series.first().age };
        let past = (0..6).map(|step| start + (last.age - start) * f64::from(step) / 6.0).filter(|_| last.age > start);
        let ages = past.chain((0..=STEPS).map(|step| last.age + (end - last.age) * f64::from(step) / f64::from(STEPS)));
        let band = |age: f64| {
            let interval = self.outlook.map(|outlook| outlook.thickness(age - last.age, confidence));
            let interval = interval.or_else(|| Some(classical::thickness(chosen?, age, false, confidence)))?;
            Some([age, interval.lower?, interval.median?, interval.upper?])
        };
        Drawing {
            reading_ages: self
                .entry
                .place
                .readings
                .iter()
                .map(|reading| reading.time() - last.time + last.age)
                .collect(),
            forecast: ages.clone().filter_map(band).collect(),
            classical: chosen
                .filter(|_| self.outlook.is_some())
                .map(|fit| ages.map(|age| [age, fit.value(age)]).collect())
                .unwrap_or_default(),
        }
    }

    /// The error is a problem and its mend.
    pub fn plate(&self) -> Result<Plate, (String, String)> {
        let (last, future, name) = (self.series.last(), self.study.horizon, self.entry.place.name());
        let mut plate = match self.outlook {
            Some(outlook) => {
                let mut plate = Plate::tabulate(last.age, future, |years, scores| outlook.quantiles(years, scores));
                plate.shared =
                    [0.0, 10.0, 30.0].map(|years| outlook.shared_share(years)).into_iter().fold(0.0, f64::max);
                plate
            }
            None => {
                let (fits, mend) = (self.fits(), "add surveys, or use the calibrated procedure".to_string());
                let fit = self.chosen(&fits).ok_or((
                    format!("the surveys of \"{name}\" are too few for the classical procedure, or show no loss"),
                    mend,
                ))?;
                let factors = std::cell::OnceCell::new();
                Plate::tabulate(last.age, future, |years, scores| {
                    let (value, error) = fit.band(last.age + years);
                    let factors: &Vec<f64> = factors
                        .get_or_init(|| scores.iter().map(|&score| classical::band_factor(fit, score)).collect());
                    factors.iter().map(|factor| value + factor * error).collect()
                })
            }
        };
        (plate.name, plate.component) =
            (self.entry.place.location.clone(), self.entry.place.component.as_deref().unwrap_or("the surveys").into());
        plate.is_dated = self.entry.last_date.is_some();
        (plate.now, plate.structure_age, plate.nominal) =
            (self.entry.since, self.entry.structure_age + self.entry.since, self.series.nominal);
        plate.flags = self.flags();
        plate.place = self.entry.index;
        plate.age_is_known = self.series.age_known;
        plate.last_survey = self.last_survey();
        Ok(plate)
    }

    fn last_survey(&self) -> LastSurvey {
        let last = self.series.last();
        let readings_of = |survey: &Survey| {
            let time = survey.time;
            self.entry.place.readings.iter().filter(move |reading| !reading.left_out && reading.time() == time)
        };
        let thinnest = readings_of(last).map(|reading| reading.thickness).fold(last.thickness, f64::min);
        let points: BTreeSet<u32> = readings_of(last).map(|reading| reading.point).collect();
        let missed_of = |survey: &Survey| {
            let taken = survey.thickness;
            let others = readings_of(survey).filter(|reading| !points.contains(&reading.point));
            others.map(|reading| reading.thickness).filter(|&thickness| thickness <= taken).reduce(f64::min)
        };
        let point_missed = self.series.surveys.iter().rev().find_map(missed_of);
        LastSurvey { taken: last.thickness, thinnest, point_missed }
    }
}
