//! From the readings of each place to series of surveys: one series for each piece of metal.

use crate::document::{StudyError, nearest};
use crate::result::{Warning, place_name};
use crate::study::{Component, Study};
use chrono::NaiveDate;
use rayon::prelude::*;
use remlife_fit::{Series, Survey, screen};
use remlife_units::DAYS_PER_YEAR;
use std::sync::Arc;

/// One location's readings, in mm and years.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Place {
    /// The places of one component must stand together.
    pub component: Option<Arc<str>>,
    pub location: String,
    /// Oldest first, and within a survey point by point.
    pub readings: Vec<Measurement>,
    pub nominal: Option<f64>,
    pub minimum: Option<f64>,
    /// The minimum is the nominal less an allowed loss, so a greater one that is stated anywhere counts.
    pub minimum_from_allowance: bool,
    pub in_service: Option<NaiveDate>,
    /// Raised while reading, and passed on to the result.
    pub flags: Vec<&'static str>,
}

#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Measurement {
    pub date: Option<NaiveDate>,
    pub age: Option<f64>,
    /// Equal for all the readings of one point.
    pub point: u32,
    pub thickness: f64,
    pub left_out: bool,
    pub confirmed: bool,
    /// The first reading of new metal.
    pub replaced: bool,
}

impl Place {
    /// A location from pairs of age and thickness.
    pub fn new(component: Option<&str>, location: &str, surveys: &[(f64, f64)]) -> Self {
        let mut readings: Vec<_> = surveys
            .iter()
            .map(|&(age, thickness)| Measurement { age: Some(age), thickness, ..Measurement::default() })
            .collect();
        readings.sort_by(|a, b| a.time().total_cmp(&b.time()));
        Self { component: component.map(Into::into), location: location.into(), readings, ..Self::default() }
    }

    pub(crate) fn name(&self) -> String {
        place_name(self.component.as_deref(), &self.location)
    }
}

fn years(date: NaiveDate) -> f64 {
    f64::from(date.to_epoch_days()) / DAYS_PER_YEAR
}

impl Measurement {
    pub(crate) fn time(&self) -> f64 {
        self.date.map(years).or(self.age).unwrap_or(0.0)
    }
}

/// A place with at least one survey.
#[derive(Debug, Clone)]
pub struct Entry<'a> {
    pub index: usize,
    pub place: &'a Place,
    pub stated: Option<&'a Component>,
    pub last_date: Option<NaiveDate>,
    /// Years from its last survey to the assessment.
    pub since: f64,
    /// The structure's age at the last survey, whatever has been replaced.
    pub structure_age: f64,
    pub flags: Vec<&'static str>,
}

/// Every series, and for each the entry whose present metal it is.
pub struct Fleet<'a> {
    pub series: Vec<Series>,
    pub entries: Vec<Option<Entry<'a>>>,
    pub date: Option<NaiveDate>,
}

/// Names are matched without regard to case, spacing or a prefix such as CML.
pub fn loosely(name: &str) -> String {
    let plain: String = name.to_lowercase().chars().filter(|c| c.is_alphanumeric() || *c == '.').collect();
    ["cml", "tml"]
        .iter()
        .find_map(|prefix| plain.strip_prefix(prefix))
        .filter(|rest| !rest.is_empty())
        .unwrap_or(&plain)
        .into()
}

impl<'a> Fleet<'a> {
    /// `as_plate` picks the places whose thickness is the mean of their readings, not their thinnest point.
    pub fn new(
        places: &'a [Place],
        study: &'a Study,
        as_plate: &(dyn Fn(usize) -> bool + Sync),
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, StudyError> {
        let dates = || {
            places
                .iter()
                .flat_map(|place| &place.readings)
                .filter(|reading| !reading.left_out)
                .filter_map(|reading| reading.date)
        };
        let date = study.as_of.or_else(|| dates().max());
        let later = dates().filter(|&own| Some(own) > date).count();
        if later > 0 {
            warnings.push(Warning::new(
                "after-assessment",
                "",
                format!("{later} reading(s) are later than the date of the assessment, and are not used"),
            ));
        }
        let (mut of_place, mut used) = (Vec::with_capacity(places.len()), vec![false; study.components.len()]);
        let stated_names: Vec<String> =
            study.components.iter().map(|stated| loosely(&stated.name.to_string())).collect();
        for (group, number) in places.chunk_by(|a, b| a.component == b.component).zip(0..) {
            let name = loosely(group[0].component.as_deref().unwrap_or_default());
            let stated = stated_names.iter().position(|stated| *stated == name).inspect(|&at| used[at] = true);
            of_place.extend(std::iter::repeat_n((number, stated.map(|at| &study.components[at])), group.len()));
        }
        if let Some(stated) = used.iter().position(|used| !used).map(|at| &study.components[at].name) {
            if stated_names.iter().filter(|name| **name == loosely(&stated.to_string())).count() > 1 {
                return Err(stated.error(format!("the component \"{stated}\" is given twice"), "merge the two entries"));
            }
            let mut known: Vec<&str> = places.iter().filter_map(|place| place.component.as_deref()).collect();
            known.dedup();
            return Err(stated.error(
                format!("the component \"{stated}\" is in no survey"),
                nearest(&stated.to_string(), known.into_iter()),
            ));
        }
        let built: Vec<_> = (places.par_iter().zip(of_place).enumerate())
            .map(|(index, (place, of))| {
                history(index, place, of, Dates { assessment: date, written: study.written_as_of }, as_plate(index))
            })
            .collect();
        let mut fleet =
            Self { series: Vec::with_capacity(places.len()), entries: Vec::with_capacity(places.len()), date };
        for (place, found) in places.iter().zip(built) {
            match found {
                Some((series, replacements, entry)) => fleet.push(series, &replacements, Some(entry)),
                None => warnings.push(Warning::new(
                    "no-readings",
                    place.name(),
                    "no reading of this location is used, so it is not assessed",
                )),
            }
        }
        Ok(fleet.with_likely_replacements())
    }

    /// Adds a series, cut into one for each piece of metal.
    fn push(&mut self, mut series: Series, replacements: &[usize], entry: Option<Entry<'a>>) {
        let mut taken = 0;
        for &at in replacements {
            let mut new = series.clone();
            new.surveys = series.surveys.split_off(at - taken);
            let start = new.first().age - series.surveys.last().map_or(0.0, |old| years_served(&new, old));
            new.surveys.iter_mut().for_each(|survey| survey.age -= start);
            (new.age_known, new.replaces_previous) = (true, at > taken);
            if at > taken {
                // The old metal may have had another wall.
                series.nominal =
                    series.nominal.filter(|nominal| (0.5..1.2).contains(&(series.first().thickness / nominal)));
                self.series.push(series);
                self.entries.push(None);
            }
            (series, taken) = (new, at);
        }
        self.series.push(series);
        self.entries.push(entry);
    }

    /// An unmarked jump back to nominal starts a new series once a later survey bears it out.
    fn with_likely_replacements(self) -> Self {
        let scatter = screen::scatter(&self.series);
        let mut fleet = Self {
            series: Vec::with_capacity(self.series.len()),
            entries: Vec::with_capacity(self.series.len()),
            date: self.date,
        };
        for ((series, mut entry), scatter) in self.series.into_iter().zip(self.entries).zip(scatter) {
            let mut jumps = screen::likely_replacements(&series, scatter);
            entry.iter_mut().filter(|_| !jumps.is_empty()).for_each(|entry| entry.flags.push("likely-replacement"));
            jumps.retain(|&at| is_borne_out(&series.surveys[at - 1..]));
            fleet.push(series, &jumps, entry);
        }
        fleet
    }
}

/// Whether the survey after a jump shows that it was no blunder: it is nearer the new wall than the worn one, or
/// thicker than the worn one by more than a gauge explains. The surveys start with the worn one.
fn is_borne_out(surveys: &[Survey]) -> bool {
    let [worn, new, next, ..] = surveys else { return false };
    next.thickness - worn.thickness > repeat_span(worn.thickness).min((new.thickness - worn.thickness) / 2.0)
}

/// The years for which new metal had served at its first survey: those in which it would have lost what it is short of
/// nominal, at the rate that it shows afterwards. They began after the old metal's last survey.
fn years_served(new: &Series, old: &Survey) -> f64 {
    /// A wall within this share of its nominal may have left the mill so.
    const MILL_TOLERANCE: f64 = 0.04;
    let (first, last) = (new.first(), new.last());
    let shortfall = new.nominal.map_or(0.0, |nominal| (1.0 - MILL_TOLERANCE) * nominal - first.thickness);
    let fall = first.thickness - last.thickness;
    if shortfall <= 0.0 || fall <= 0.0 {
        return 0.0;
    }
    (shortfall / fall * (last.age - first.age)).min(first.age - old.age)
}

#[derive(Clone, Copy)]
struct Dates {
    assessment: Option<NaiveDate>,
    /// The study's own, which stands for the date of a last survey that gives only an age.
    written: Option<NaiveDate>,
}

/// The most that a gauge's repeats span on this wall, in mm. On a wall of 10 mm that is 0.35 mm, which a gauge with a
/// scatter of 0.1 mm exceeds in about one pair of 75.
pub fn repeat_span(wall: f64) -> f64 {
    const ON_ANY_WALL: f64 = 0.2;
    const SHARE_OF_WALL: f64 = 0.015;
    ON_ANY_WALL + SHARE_OF_WALL * wall
}

/// Several readings as one.
#[derive(Clone, Copy)]
struct Pooled {
    thickness: f64,
    /// How many were averaged.
    readings: u32,
    disagree: bool,
}

impl Pooled {
    fn mean_of(readings: &[&Measurement]) -> Self {
        let sum: f64 = readings.iter().map(|reading| reading.thickness).sum();
        Self { thickness: sum / readings.len() as f64, readings: readings.len() as u32, disagree: false }
    }

    /// Their mean if they agree within a gauge's scatter. Otherwise they are not of one spot, and the least counts.
    fn of_repeats(readings: &[&Measurement]) -> Self {
        let walls = || readings.iter().map(|reading| reading.thickness);
        let least = walls().fold(f64::INFINITY, f64::min);
        let greatest = walls().fold(0.0, f64::max);
        if greatest - least <= repeat_span(greatest) {
            Self::mean_of(readings)
        } else {
            Self { thickness: least, readings: 1, disagree: true }
        }
    }
}

/// A place's surveys as one series, the surveys at which its metal was replaced, and its entry.
fn history<'a>(
    index: usize,
    place: &'a Place,
    (component, stated): (u32, Option<&'a Component>),
    Dates { assessment: date, written }: Dates,
    as_plate: bool,
) -> Option<(Series, Vec<usize>, Entry<'a>)> {
    let is_used = |reading: &&Measurement| {
        !reading.left_out && reading.thickness.is_finite() && (reading.date.is_none() || reading.date <= date)
    };
    let used: Vec<&Measurement> = place.readings.iter().filter(is_used).collect();
    let (first, last, mut flags) = (*used.first()?, *used.last()?, place.flags.clone());
    let stated_start =
        place.in_service.or(stated.and_then(|stated| stated.in_service)).filter(|_| first.date.is_some());
    let start = stated_start.filter(|&start| Some(start) <= first.date);
    flags.extend((start != stated_start).then_some("in-service-after-survey"));
    let ages_given = used.iter().all(|reading| reading.age.is_some());
    let origin = start.map_or(first.time(), years);
    let (mut surveys, mut replacements) = (Vec::new(), Vec::new());
    let mut repeats_disagree = false;
    for visit in used.chunk_by(|a, b| a.time() == b.time()) {
        // The mark may stand on a row with no usable reading, and the old metal may have been measured the same day.
        let earlier = surveys.last().map_or(f64::MIN, |survey: &Survey| survey.time);
        let is_new = place
            .readings
            .iter()
            .any(|reading| reading.replaced && earlier < reading.time() && reading.time() <= visit[0].time());
        let new_wall = visit
            .iter()
            .filter(|reading| reading.replaced)
            .map(|reading| reading.thickness)
            .reduce(f64::min)
            .unwrap_or(0.0);
        let points = visit
            .chunk_by(|a, b| !is_new && (as_plate || a.point == b.point))
            .filter(|point| point[0].thickness >= 0.85 * new_wall);
        let pooled = |point| if as_plate { Pooled::mean_of(point) } else { Pooled::of_repeats(point) };
        let mut thinnest: Option<(Pooled, &[&Measurement])> = None;
        for point in points {
            let own = pooled(point);
            repeats_disagree |= own.disagree;
            thinnest = thinnest.filter(|(least, _)| least.thickness <= own.thickness).or(Some((own, point)));
        }
        let (wall, thinnest) = thinnest?;
        let mut survey =
            Survey::new(visit[0].age.filter(|_| ages_given).unwrap_or(visit[0].time() - origin), wall.thickness);
        (survey.time, survey.readings, survey.confirmed) =
            (visit[0].time(), wall.readings, thinnest.iter().any(|reading| reading.confirmed));
        replacements.extend(is_new.then_some(surveys.len()));
        surveys.push(survey);
    }
    flags.extend(repeats_disagree.then_some("repeats-disagree"));
    flags.extend((!replacements.is_empty()).then_some("replaced"));
    let structure_age = surveys.iter().map(|survey| survey.age).fold(0.0, f64::max);
    // Stated ages that start again with new metal would put the surveys out of order.
    if !surveys.is_sorted_by(|a, b| a.age < b.age) {
        surveys.iter_mut().for_each(|survey| survey.age = survey.time - first.time() + first.age.unwrap_or(0.0));
    }
    let series = Series::new(
        component,
        surveys,
        place.nominal.or(stated.and_then(|stated| stated.nominal)),
        ages_given || start.is_some(),
    )?;
    let since = date.zip(last.date.or(written)).map_or(0.0, |(now, then)| (years(now) - years(then)).max(0.0));
    Some((series, replacements, Entry { index, place, stated, last_date: last.date, since, structure_age, flags }))
}
