//! Hands what was read to the forecast, and its cells to the report.

use remlife_forecast::{Measurement, Place};
use remlife_ingest::{Reading, Readings, Status};
use remlife_reports::{SheetSummary, Sources, Traced};
use std::collections::BTreeMap;
use std::sync::Arc;

fn time(reading: &Reading) -> (Option<chrono::NaiveDate>, Option<f64>) {
    (reading.date, reading.age())
}

pub fn of(all: &Readings) -> Vec<Place> {
    let mut component: Option<Arc<str>> = None;
    let place = |readings: &[Reading]| {
        let (mut place, name) = (Place::default(), all.name(readings[0].component));
        if component.as_deref() != name {
            component = name.map(Into::into);
        }
        (place.component, place.location) =
            (component.clone(), all.name(readings[0].location).unwrap_or_default().into());
        // What was stated last holds; within one survey, the more cautious minimum.
        let latest = || readings.iter().rev();
        let is_stated = |reading: &&Reading| reading.minimum().is_some() && !reading.minimum_from_allowance;
        let stated = latest().find(is_stated).or_else(|| latest().find(|reading| reading.minimum().is_some()));
        let with_it = latest().filter(|reading| stated.is_some_and(|stated| time(stated) == time(reading)));
        place.minimum = with_it.filter_map(Reading::minimum).reduce(f64::max);
        place.minimum_from_allowance = stated.is_some_and(|stated| stated.minimum_from_allowance);
        let used = || latest().filter(|reading| reading.status.is_used());
        let last_time = used().next().map(time);
        let of_last_survey = || used().take_while(|reading| Some(time(reading)) == last_time);
        (place.nominal, place.in_service) =
            (latest().find_map(Reading::nominal), latest().find_map(|reading| reading.in_service));
        let any = |status| readings.iter().any(|reading| reading.status == status);
        let flags = [
            ("implausible-reading", any(Status::Implausible)),
            ("excluded-reading", any(Status::Excluded)),
            ("nominal-conflict", readings.iter().any(|reading| reading.nominal_conflict)),
            ("withdrawn-reading", any(Status::Withdrawn)),
            ("holed", of_last_survey().any(|reading| reading.thickness == 0.0)),
            ("substantial-corrosion", of_last_survey().any(|reading| reading.substantial)),
            ("unreadable-reading", all.has_unreadable(&readings[0])),
        ];
        place.flags = flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0).collect();
        let mut points = BTreeMap::new();
        let measurement = |reading: &Reading| {
            let unused_number = points.len() as u32;
            let point = *points.entry(reading.point).or_insert(unused_number);
            let mut one = Measurement::default();
            (one.date, one.age, one.point, one.thickness) = (reading.date, reading.age(), point, reading.thickness);
            (one.left_out, one.confirmed, one.replaced) =
                (!reading.status.is_used(), reading.status == Status::Confirmed, reading.replaced);
            one
        };
        place.readings = readings.iter().map(measurement).collect();
        place
    };
    all.locations().map(place).collect()
}

/// The readings of each place, in the order of [`of`].
pub struct Cells<'a> {
    all: &'a Readings,
    places: Vec<&'a [Reading]>,
}

impl<'a> Cells<'a> {
    pub fn new(all: &'a Readings) -> Self {
        Self { all, places: all.locations().collect() }
    }
}

impl Sources for Cells<'_> {
    fn readings(&self, place: usize) -> Vec<Traced> {
        let trace = |reading: &Reading| {
            let mut traced = Traced::default();
            (traced.date, traced.age, traced.point) =
                (reading.date, reading.age(), self.all.name(reading.point).map(Into::into));
            (traced.thickness, traced.source, traced.left_out) =
                (reading.thickness, self.all.source(reading), !reading.status.is_used());
            traced.note = match reading.status {
                Status::Used => reading.replaced.then(|| "new metal".into()),
                Status::Implausible => Some("left out: it cannot be of this wall".into()),
                Status::Duplicate => Some("left out: given twice".into()),
                Status::Withdrawn => Some("left out: struck through or void".into()),
                ruled => Some(format!("{}: {}", ruled.name(), self.all.reason(reading).unwrap_or_default())),
            };
            traced
        };
        self.places[place].iter().map(trace).collect()
    }

    fn sheets(&self) -> Vec<SheetSummary> {
        let summary = |sheet: &remlife_ingest::SheetAccount| {
            let mut summary = SheetSummary::default();
            (summary.place, summary.layout) = (sheet.place(), sheet.in_a_line());
            summary.rows = [sheet.rows_present, sheet.rows_read, sheet.rows_flagged, sheet.rows_skipped];
            summary.skipped = sheet.skipped.iter().map(|skipped| (skipped.reason, skipped.rows.clone())).collect();
            summary
        };
        self.all.sheets.iter().map(summary).collect()
    }
}
