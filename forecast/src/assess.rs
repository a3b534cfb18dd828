//! A whole study: its locations, then its members.

use crate::backtest::Hidden;
use crate::document::{StudyError, nearest};
use crate::history::{Fleet, Place, loosely};
use crate::locations::Subject;
use crate::members::{self, Setting};
use crate::outside::Tables;
use crate::result::{Assessment, Backtest, Overview, Regressions, SCHEMA, Warning};
use crate::retirement::{self, Minimum};
use crate::study::{self, Draft, Procedure, Study};
use crate::wear::{Plates, Surveyed, plates_named};
use crate::{Interval, cautions, faster_points};
use rayon::prelude::*;
use remlife_fit::calibrated::Calibration;
use remlife_fit::{regression, screen};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// An assessment's own backtest takes about this many locations of a larger fleet.
const BACKTESTED: usize = 2000;

/// Told how far a run has come.
pub trait Progress: Sync {
    /// A stage of `steps` steps begins.
    fn begin(&self, _stage: &'static str, _steps: usize) {}
    fn step(&self) {}
}

impl Progress for () {}

/// Runs `work` on every location's present metal, in parallel and in order.
fn each<T: Send>(
    fleet: &Fleet,
    study: &Study,
    calibration: Option<&Calibration>,
    work: impl Fn(&Subject) -> Option<T> + Sync,
) -> Vec<T> {
    let subject = |at: usize, signs, outlook: Option<&_>| {
        work(&Subject { study, entry: fleet.entries[at].as_ref()?, series: &fleet.series[at], signs, outlook })
    };
    let own_signs = if calibration.is_none() { screen::signs(&fleet.series) } else { Vec::new() };
    let found: Vec<Option<T>> = match calibration {
        Some(calibration) => calibration.forecast(|at, outlook| subject(at, &calibration.signs()[at], Some(outlook))),
        None => own_signs.par_iter().enumerate().map(|(at, signs)| subject(at, signs, None)).collect(),
    };
    // Unlike `flatten`, this reuses the vector's memory.
    found.into_iter().filter(Option::is_some).map_while(|one| one).collect()
}

/// Assesses the places that were surveyed, and the study's members.
pub fn assess(
    study: &Study,
    places: &[Place],
    tables: &dyn Tables,
    progress: &dyn Progress,
) -> Result<Assessment, StudyError> {
    let mut warnings = Vec::new();
    let drafts = study::drafts(study, tables, study.ages()?.len(), &mut warnings)?;
    let fleet = Fleet::new(places, study, &|_| false, &mut warnings)?;
    let latest_survey = || fleet.entries.iter().flatten().filter_map(|entry| entry.last_date).max();
    let own_date = study.written_as_of.or_else(latest_survey);
    let of_places = fleet.entries.iter().flatten().map(|entry| entry.structure_age + entry.since);
    let of_members = drafts.iter().filter_map(|draft| members::stated_age(draft, own_date, fleet.date));
    let study = &study.reaching_past(of_places.chain(of_members).fold(0.0, f64::max));
    let ages = study.ages()?;

    progress.begin("locations", places.len());
    let is_calibrated = study.procedure == Procedure::Calibrated && !fleet.series.is_empty();
    let (calibration, hidden) = rayon::join(
        || is_calibrated.then(|| Calibration::learn(&fleet.series, study.stated)),
        || Hidden::new(&fleet, study, 1, BACKTESTED),
    );
    let backtest = hidden.and_then(|hidden| hidden.scored(calibration.as_ref()));
    let widening = backtest.as_ref().map_or(1.0, |backtest| backtest.widening);
    let calibration = calibration.map(|calibration| calibration.widened(widening));

    let mut plates = BTreeMap::new();
    for surveyed in drafts.iter().map(|draft| draft.spec.surveyed).collect::<BTreeSet<_>>() {
        plates.insert(surveyed, plates_of(&drafts, surveyed, places, study, calibration.as_ref())?);
    }
    let many_rows = drafts.iter().filter(|draft| draft.row.is_some()).count() > members::MANY_ROWS;
    let setting = Setting { study, plates: &plates, tables, date: fleet.date, own_date, ages: &ages, many_rows };
    let ready = read_members(&drafts, &setting, &mut warnings)?;

    let minimum = study.minimum.map(|value| Minimum::stated(value, "stated for all locations"));
    let of_points = calibration.as_ref().map(|whole| lives_of_faster_points(&fleet, study, whole, minimum.as_ref()));
    let locations = each(&fleet, study, calibration.as_ref(), |subject| {
        progress.step();
        let faster_point = of_points.as_ref().and_then(|lives| lives.get(&subject.entry.index).copied());
        Some(subject.assess(minimum.as_ref(), faster_point, &fleet))
    });
    let of_members = plates.values().flat_map(Plates::values).flatten().map(|plate| plate.place).collect();
    warnings.extend(cautions::of_locations(&locations, &of_members));
    warnings.extend(minimum.as_ref().and_then(|general| cautions::minimum_set_aside(&locations, general)));
    warnings.extend(backtest.as_ref().and_then(|backtest| crate::backtest::warning(backtest, study)));
    warnings.extend(study.unused_settings(!places.is_empty(), fleet.date.is_some()));
    warnings.extend(study.components.iter().flat_map(|component| component.warnings.iter().cloned()));

    progress.begin("members", ready.len());
    let assess_one = |ready: members::Ready| (ready.assess(&setting), progress.step()).0;
    let (members, notes): (Vec<_>, Vec<_>) = ready.into_par_iter().with_max_len(8).map(assess_one).unzip();
    warnings.extend(cautions::of_members(notes));
    warnings.extend(cautions::first_order(&members));
    let has_design = study.components.iter().flat_map(|component| &component.minimum).any(|own| own.is_from_design);
    let overview = Overview {
        schema: SCHEMA,
        title: study.title.clone(),
        asset: study.asset.clone(),
        author: study.author.clone(),
        confidence: study.confidence.level(),
        procedure: study.procedure,
        as_of: fleet.date,
        horizon_years: study.horizon,
        ahead_years: study.ahead,
        seed: study.seed,
        warnings,
        design_not_checked: if has_design { retirement::NOT_CHECKED } else { &[] },
        calibration: calibration.map(|calibration| calibration.learned()),
        backtest,
    };
    Ok(Assessment { overview, locations, members })
}

/// By the index of a place, the shortest life of its points that wear faster than its thinnest.
fn lives_of_faster_points(
    fleet: &Fleet,
    study: &Study,
    calibration: &Calibration,
    general_minimum: Option<&Minimum>,
) -> BTreeMap<usize, Interval> {
    let points = faster_points::of(fleet);
    let life = |subject: &Subject| Some((subject.entry.index, subject.calibrated_life(general_minimum)?));
    let mut lives: BTreeMap<usize, Interval> = BTreeMap::new();
    for (place, life) in each(&points, study, Some(&calibration.applied_to(&points.series)), life) {
        lives.entry(place).and_modify(|known| *known = known.sooner(life)).or_insert(life);
    }
    lives
}

/// Every member is read before any is solved, so that a fault stops the run at once. A fault that lies in
/// a row of a table only drops that row, unless every row has one.
fn read_members<'a>(
    drafts: &'a [Draft],
    setting: &Setting,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<members::Ready<'a>>, StudyError> {
    let read: Vec<_> = drafts.par_iter().map(|draft| members::read(draft, setting)).collect();
    let sound: BTreeSet<&str> =
        drafts.iter().zip(&read).filter(|pair| pair.1.is_ok()).map(|pair| &pair.0.family[..]).collect();
    let mut ready = Vec::new();
    for (draft, outcome) in drafts.iter().zip(read) {
        match (outcome, &draft.row) {
            (Ok(member), _) => ready.push(member),
            (Err(error), Some(row)) if sound.contains(&draft.family[..]) => {
                let cell =
                    row.cells.iter().find(|cell| cell.0.contains(&error.span.start)).map_or(&row.place, |cell| &cell.1);
                warnings.push(Warning::new(
                    "bad-row",
                    cell,
                    format!("this row is not assessed: {}; {}", error.problem, error.mend),
                ));
            }
            (Err(error), _) => {
                return Err(StudyError { problem: format!("member \"{}\": {}", draft.name, error.problem), ..error });
            }
        }
    }
    Ok(ready)
}

/// Finds each place that is named by the members that take this thickness, and tabulates its forecast.
fn plates_of(
    drafts: &[Draft],
    surveyed: Surveyed,
    places: &[Place],
    study: &Study,
    calibration: Option<&Calibration>,
) -> Result<Plates, StudyError> {
    let takers = drafts.iter().filter(|draft| draft.spec.surveyed == surveyed);
    let wanted: BTreeSet<(String, String)> =
        takers.flat_map(|draft| plates_named(&draft.node, &draft.family)).collect();
    if wanted.is_empty() {
        return Ok(Plates::new());
    }
    let mut known: BTreeMap<(String, String), Vec<usize>> = BTreeMap::new();
    for (at, place) in places.iter().enumerate() {
        known
            .entry((loosely(place.component.as_deref().unwrap_or_default()), loosely(&place.location)))
            .or_default()
            .push(at);
    }
    let find = |(component, location): &(String, String)| {
        let alike = known
            .get(&(loosely(component), loosely(location)))
            .or_else(|| known.get(&(String::new(), loosely(location))))?;
        alike
            .iter()
            .copied()
            .find(|&at| places[at].location == *location)
            .or(alike.first().copied().filter(|_| alike.len() == 1))
    };
    let indices: BTreeSet<usize> = wanted.iter().filter_map(find).collect();
    let components: BTreeSet<_> = indices.iter().map(|&at| &places[at].component).collect();
    let takes_mean = |at: usize| surveyed == Surveyed::MeanOfReadings && components.contains(&places[at].component);
    let mut fleet = Fleet::new(places, study, &takes_mean, &mut Vec::new())?;
    let numbers: BTreeSet<u32> = fleet
        .entries
        .iter()
        .zip(&fleet.series)
        .filter(|pair| pair.0.as_ref().is_some_and(|entry| indices.contains(&entry.index)))
        .map(|pair| pair.1.component)
        .collect();
    (fleet.series, fleet.entries) =
        fleet.series.into_iter().zip(fleet.entries).filter(|pair| numbers.contains(&pair.0.component)).unzip();
    let calibration = calibration.map(|calibration| calibration.applied_to(&fleet.series));
    let tabulate = |subject: &Subject| {
        indices.contains(&subject.entry.index).then(|| (subject.entry.index, subject.plate().map(Arc::new)))
    };
    let tabulated: BTreeMap<usize, _> = each(&fleet, study, calibration.as_ref(), tabulate).into_iter().collect();
    let missing = |(component, location): &(String, String)| {
        let inside: Vec<&str> = places
            .iter()
            .filter(|place| place.component.as_deref().is_none_or(|own| loosely(own) == loosely(component)))
            .map(|place| &place.location[..])
            .collect();
        let all: BTreeSet<&str> = places.iter().filter_map(|place| place.component.as_deref()).collect();
        let mend = match (places.is_empty(), inside.is_empty()) {
            (true, _) => "list the survey files under `surveys`".into(),
            (_, true) => {
                format!("no survey has that component, so add `component`; {}", nearest(component, all.iter().copied()))
            }
            _ => nearest(location, inside.into_iter()),
        };
        Err((format!("the location \"{location}\" of \"{component}\" is in no survey"), mend))
    };
    Ok(wanted
        .iter()
        .map(|name| {
            (name.clone(), find(name).and_then(|at| tabulated.get(&at).cloned()).unwrap_or_else(|| missing(name)))
        })
        .collect())
}

/// Hides the latest `hidden` surveys of every place. `None` if no place has enough of them.
pub fn backtest(
    study: &Study,
    places: &[Place],
    hidden: usize,
) -> Result<(Option<Backtest>, Vec<Warning>), StudyError> {
    let mut warnings = Vec::new();
    let fleet = Fleet::new(places, study, &|_| false, &mut warnings)?;
    let found = Hidden::new(&fleet, study, hidden, usize::MAX).and_then(|hidden| {
        let is_calibrated = study.procedure == Procedure::Calibrated;
        hidden.scored(is_calibrated.then(|| Calibration::learn(&fleet.series, study.stated)).as_ref())
    });
    warnings.extend(found.as_ref().and_then(|found| crate::backtest::warning(found, study)));
    Ok((found, warnings))
}

/// The regressions of every place, and nothing more.
pub fn regressions(study: &Study, places: &[Place], degree: usize) -> Result<Vec<Regressions>, StudyError> {
    let (fleet, mut options) =
        (Fleet::new(places, study, &|_| false, &mut Vec::new())?, regression::Options::default());
    options.degree = degree;
    Ok(each(&fleet, study, None, |subject| {
        let ((ages, thicknesses), place) = (subject.series.points(), subject.entry.place);
        let mut fits = regression::Fit::all(&ages, &thicknesses, options, &study.confidence);
        fits.retain(|fit| study.law.is_none_or(|law| law == fit.law));
        let (law, trend_p_value) =
            (subject.chosen(&fits).map(|fit| fit.law), regression::trend_p_value(&ages, &thicknesses));
        Some(Regressions {
            component: place.component.clone(),
            location: place.location.clone(),
            surveys: subject.series.surveys.len(),
            fits,
            law,
            trend_p_value,
        })
    }))
}
