//! Points that are thicker than their location's thinnest, and wear so much faster that they will pass it.
//!
//! A location's series is of its thinnest point in each survey, which shows nothing of such a point until then.

use crate::history::{Entry, Fleet, Measurement, repeat_span};
use remlife_fit::{Series, Survey};
use std::collections::BTreeSet;

/// A point is faster if it has lost this many spans of a gauge's repeats more than its location has. That is about 3.5
/// deviations of a difference between two falls.
const SPANS_MORE: f64 = 2.0;

/// A series for each such point, with its location's entry.
pub fn of<'a>(fleet: &Fleet<'a>) -> Fleet<'a> {
    let mut faster = Fleet { series: Vec::new(), entries: Vec::new(), date: fleet.date };
    for (location, entry) in fleet.series.iter().zip(&fleet.entries) {
        let Some(entry) = entry else { continue };
        for mut series in points_of(location, entry).into_iter().filter(|point| is_faster(point, location)) {
            // Each stands alone: it is plainly unlike its neighbours.
            series.component = faster.series.len() as u32;
            faster.series.push(series);
            faster.entries.push(Some(entry.clone()));
        }
    }
    faster
}

/// The series of each point that the location's last survey has, if it has several.
fn points_of(location: &Series, entry: &Entry) -> Vec<Series> {
    let readings = &entry.place.readings;
    if location.surveys.len() < 2 || readings.iter().all(|reading| reading.point == readings[0].point) {
        return Vec::new();
    }
    let readings_of = |survey: &Survey| {
        let from = readings.partition_point(|reading| reading.time() < survey.time);
        let count = readings[from..].partition_point(|reading| reading.time() == survey.time);
        readings[from..][..count].iter().filter(|reading| !reading.left_out && reading.thickness.is_finite())
    };
    let series_of = |point: u32| {
        let own_survey = |survey: &Survey| {
            let own = readings_of(survey).filter(|reading| reading.point == point);
            let thinnest: &Measurement = own.min_by(|a, b| a.thickness.total_cmp(&b.thickness))?;
            let mut own = Survey::new(survey.age, thinnest.thickness);
            own.time = survey.time;
            own.confirmed = thinnest.confirmed;
            Some(own)
        };
        let surveys = location.surveys.iter().filter_map(own_survey).collect();
        Series::new(location.component, surveys, location.nominal, location.age_known)
    };
    let points: BTreeSet<u32> = readings_of(location.last()).map(|reading| reading.point).collect();
    points.into_iter().filter_map(series_of).collect()
}

/// Whether its lead over the thinnest point has shrunk by more than scatter, since its first survey or the one before
/// its last.
fn is_faster(point: &Series, location: &Series) -> bool {
    let [.., before, last] = &point.surveys[..] else { return false };
    let lead = |survey: &Survey| {
        let at = location.surveys.partition_point(|own| own.age < survey.age);
        survey.thickness - location.surveys[at].thickness
    };
    lead(point.first()).max(lead(before)) - lead(last) > SPANS_MORE * repeat_span(last.thickness)
}
