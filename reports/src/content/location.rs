//! The detail of one location.

use crate::chart::{Ink, Plot, Scene, Series};
use crate::document::{Block, Cell, Table};
use crate::format::{self, NONE, figures, mm, or_none, rate};
use crate::items::Item;
use crate::{Report, Traced};
use remlife_forecast::result::Location;
use remlife_forecast::study::Procedure;
use remlife_forecast::{Evidence, Fit};

/// More readings than this are left to the workbook, the latest and the doubted being kept.
const MOST_READINGS: usize = 60;

pub fn detail(report: &Report, location: &Location) -> Vec<Block> {
    let (overview, item) = (&report.assessment.overview, Item::Location(location));
    let (readings, rates) = (report.sources.readings(location.place), location.rate_mm_per_year);
    let mut facts = super::common_facts(report, item);
    let wall = format!(
        "{} mm at the last of {}; nominal {} mm",
        mm(location.thickness_mm),
        format::count(location.surveys, "survey"),
        or_none(location.nominal_mm, mm)
    );
    facts.push(("Wall", wall));
    facts.extend(location.minimum_mm.map(|minimum| {
        ("Minimum", format!("{} mm, {}", mm(minimum), location.minimum_from.as_deref().unwrap_or("from the surveys")))
    }));
    facts.push((
        "Rate, mm/yr",
        format!("long-term {}, short-term {}", or_none(rates.long_term, rate), or_none(rates.short_term, rate)),
    ));
    let ahead = format!(
        "true wall {} mm; a reading {} mm",
        format::thickness(location.thickness_ahead_mm),
        format::thickness(location.reading_ahead_mm)
    );
    facts.extend(
        location.thickness_ahead_mm.median.map(|_| ("Ahead", format!("{} years on, {ahead}", overview.ahead_years))),
    );
    if let (Some(shape), Some(weight)) = (location.shape, location.shape_probability) {
        let evidence = match location.evidence {
            Some(Evidence::Own) => "its own surveys",
            Some(Evidence::Neighbours) => "the component's other locations",
            _ => "the prior, for want of evidence",
        };
        facts.push((
            "Wear",
            format!("most likely {} ({}); the rate rests on {evidence}", shape.name(), format::percent(weight)),
        ));
    }
    facts.extend(location.rate_change_in_words().map(|words| ("Change", words)));
    facts.extend(
        location.code_life_differs.map(|why| ("Code life", format!("shorter than the forecast allows, because {why}"))),
    );
    let left = overview.horizon_years - location.age_years;
    let row =
        |name: &str, [lower, median, upper]: [String; 3], basis: String| [name.into(), lower, median, upper, basis];
    let calibrated = row(
        "Calibrated",
        item.life_shown(overview.horizon_years),
        "all shapes and changes of wear, and the whole component".into(),
    );
    let classical_basis = location.law.map_or("too few surveys, or no law without regain".into(), |law| {
        format!("the band of the {} law", law.name())
    });
    let classical = row(
        "Classical",
        format::life(location.classical_life_years, location.law.and(location.minimum_mm).map(|_| left)),
        classical_basis,
    );
    let working = match (location.minimum_mm, rates.governing) {
        (Some(minimum), Some(governing)) => format!(
            "({} − {} mm)/{} mm/yr, from the last survey",
            mm(location.thickness_mm),
            mm(minimum),
            rate(governing)
        ),
        _ => "needs a minimum and a rate".into(),
    };
    let code =
        row("Code rate", [NONE.into(), or_none(location.code_life_years, format::years_down), NONE.into()], working);
    let lives =
        (overview.procedure == Procedure::Calibrated).then_some(calibrated).into_iter().chain([classical, code]);
    let mut blocks = vec![Block::facts(facts), Block::Charts(chart(report, location, &readings).into_iter().collect())];
    blocks
        .extend(location.minimum_mm.map(|_| Block::table(&["Life by", "#From, yr", "#Median", "#To", "Basis"], lives)));
    blocks.extend((!location.fits.is_empty()).then(|| Block::Table(fits_table(&location.fits))));
    let older = readings.len().saturating_sub(MOST_READINGS);
    let shown = readings.iter().enumerate().filter(|(at, reading)| *at >= older || reading.note.is_some()).map(
        |(_, reading)| {
            let note = Cell { alert: reading.left_out, ..reading.note.as_deref().unwrap_or_default().into() };
            [
                when(reading).into(),
                reading.point.as_deref().unwrap_or_default().into(),
                mm(reading.thickness).into(),
                (&reading.source).into(),
                note,
            ]
        },
    );
    blocks.push(Block::table(&["Survey", "Point", "#Reading, mm", "Source", "Note"], shown));
    blocks.extend((older > 0).then(|| Block::text(format!("All {} readings are in results.xlsx.", readings.len()))));
    blocks
}

fn when(reading: &Traced) -> String {
    reading
        .date
        .map(|date| date.to_string())
        .or(reading.age.map(|age| format!("age {} yr", age as f32)))
        .unwrap_or("undated".into())
}

pub fn fits_table(fits: &[Fit]) -> Table {
    let row = |fit: &Fit| {
        let parameters = fit.parameters.iter().map(|p| {
            format!("{} = {} ± {}", p.name, figures(p.value, 4), or_none(p.std_error, |error| figures(error, 2)))
        });
        let note = if fit.at_bound { " (the points do not have this shape)" } else { "" };
        [
            fit.law.name().into(),
            or_none(fit.r_squared, |r| format!("{r:.4}")),
            format!("{}{note}", parameters.collect::<Vec<_>>().join(", ")),
        ]
    };
    Table::new(&["Law", "#R²", "Parameters ± standard error"], fits.iter().map(row))
}

fn chart(report: &Report, location: &Location, readings: &[Traced]) -> Option<Scene> {
    let (drawing, overview) = (location.drawing.as_ref()?, &report.assessment.overview);
    let law = location.law.map_or("", |law| law.name());
    let centre = if overview.procedure == Procedure::Calibrated { "median".into() } else { format!("{law} law") };
    let lines = [
        (centre, drawing.forecast.iter().map(|row| [row[0], row[2]]).collect()),
        (format!("{law} law"), drawing.classical.clone()),
    ];
    let kept = || {
        readings.iter().filter(|reading| !reading.left_out).map(|reading| reading.thickness).chain(location.minimum_mm)
    };
    let (low, high) = (kept().fold(f64::MAX, f64::min), kept().fold(0.0, f64::max));
    let room = (high - low).max(0.05 * high);
    let mark = |(reading, &age): (&Traced, &f64)| {
        (
            [age, reading.thickness],
            reading.left_out,
            format::printable(&format!("{} mm, {}", mm(reading.thickness), when(reading))),
        )
    };
    let plot = Plot {
        title: "Thickness, mm".into(),
        x_label: "Age, years",
        lines: lines
            .into_iter()
            .enumerate()
            .filter(|line| !line.1.1.is_empty())
            .map(|(at, (name, points))| Series { name, points, ink: Ink::line(at) })
            .collect(),
        band: (!drawing.forecast.is_empty()).then(|| {
            (
                format!("{} band", format::level(overview.confidence)),
                drawing.forecast.iter().map(|row| [row[0], row[1], row[3]]).collect(),
            )
        }),
        limit: location.minimum_mm.map(|minimum| (minimum, "minimum".into())),
        now: Some(location.age_years),
        marks: readings
            .iter()
            .zip(&drawing.reading_ages)
            .step_by(readings.len().div_ceil(400).max(1))
            .map(mark)
            .collect(),
        within: Some([
            (low - if location.minimum_mm.is_some() { 0.12 } else { 3.0 } * room).max(0.0),
            high + 0.1 * room,
        ]),
    };
    plot.scene()
}
