//! The back of the report: data quality, the backtest, assumptions, sources and the signature.

use crate::Report;
use crate::document::{Block, Table};
use crate::format::{self, mm, or_none, percent, rate};
use crate::items::{Item, not_checked};
use remlife_forecast::Score;
use remlife_forecast::result::Backtest;
use std::collections::{BTreeMap, BTreeSet};

const MOST_WARNINGS: usize = 500;

/// The flags of locations and the member flags that come with no sentence of their own.
const MEANINGS: &[(&str, &str)] = &[
    ("single-survey", "The present metal was surveyed once."),
    ("replaced", "The metal was replaced; the old metal's rate counts as evidence."),
    ("likely-replacement", "The wall jumped back to about nominal, with no replacement marked."),
    ("below-minimum", "The last survey is at or under the minimum."),
    ("no-loss-detected", "The code rate is 0. The calibrated forecast still allows for wear."),
    ("apparent-growth", "A survey is thicker than an earlier one. Growth beyond the scatter is not believed."),
    ("sudden-loss", "A drop far beyond the trend. It is kept, and shortens the lower bound."),
    ("low-last-survey", "The last survey is rather far under the trend, which shortens the lower bound."),
    ("rate-change", "The wear has more likely than not quickened by half or more. The forecast follows it."),
    ("code-life-shorter", "The code life is under the lower bound, or ends before the next inspection."),
    ("faster-point", "A point that is not the thinnest wears much faster, and sets the life."),
    ("implausible-reading", "A reading that cannot be of this wall is left out."),
    ("unreadable-reading", "A cell of this location could not be read."),
    ("withdrawn-reading", "A reading is struck through or marked void in its sheet, and is left out."),
    ("repeats-disagree", "Readings of one point on one day differ by more than a gauge does. The least counts."),
    ("holed", "The last survey found a hole or a leak, so no wall is left."),
    ("substantial-corrosion", "Over 75 % of the allowed loss is gone, or a hull is within 0.5 mm of renewal."),
    ("excluded-reading", "The study leaves a reading out, and gives its reason."),
    ("nominal-conflict", "The nominal thickness is at odds with the name or the readings."),
    ("prior-dominated", "The surveys do not resolve a rate, so the prior carries the answer."),
    ("rate-from-neighbours", "The rate comes mostly from the component's other locations."),
    ("no-minimum", "There is no minimum thickness, so no life."),
    ("too-few-surveys", "A classical interval needs three points."),
    ("no-admissible-law", "Every law regains metal, so there is no classical life."),
    ("limit-reached", "The limit is more likely than not to have been reached already."),
];

pub fn backtest_table(backtest: &Backtest) -> Table {
    let row = |(name, score): (&str, Score)| {
        [
            name.into(),
            score.forecasts.to_string(),
            or_none(score.coverage, percent),
            or_none(score.thinner, percent),
            or_none(score.mean_width_mm, mm),
            or_none(score.interval_score_mm, mm),
            or_none(score.bias_mm, mm),
        ]
    };
    let scores =
        [("calibrated", backtest.calibrated), ("classical", backtest.classical), ("code rate", backtest.code_rate)];
    Table::new(
        &["Forecast", "#Surveys", "#Covered", "#Thinner", "#Width, mm", "#Score, mm", "#Bias, mm"],
        scores.map(row),
    )
}

/// The ways of failing that the lives do not cover.
fn unchecked(report: &Report) -> Option<[Block; 3]> {
    let of_members = not_checked(report.assessment).into_iter().map(|(model, failures)| (model, failures.join("; ")));
    let has_minimum = report.assessment.locations.iter().any(|location| location.minimum_mm.is_some());
    let of_locations = has_minimum.then(|| {
        let failures = "anything but the wall against its minimum: places that were not measured; pits and cracks";
        ("locations", failures.into())
    });
    (has_minimum || !report.assessment.members.is_empty()).then_some([
        Block::Section("Not checked"),
        Block::text("The lives in this report do not cover these ways of failing. Any of them may come sooner."),
        Block::facts(of_members.chain(of_locations)),
    ])
}

pub fn closing(report: &Report, items: &[Item]) -> Vec<Block> {
    let (overview, sheets) = (&report.assessment.overview, report.sources.sheets());
    let mut blocks = vec![Block::Section("Data quality")];
    let sheet = |sheet: &crate::SheetSummary| {
        let why: Vec<String> =
            sheet.skipped.iter().map(|(reason, rows)| format!("{reason}: {}", format::runs(rows, 12))).collect();
        [sheet.place.clone(), sheet.layout.clone()]
            .into_iter()
            .chain(sheet.rows.map(|count| count.to_string()))
            .chain([why.join("; ")])
            .collect::<Vec<_>>()
    };
    blocks.extend((!sheets.is_empty()).then(|| {
        Block::table(
            &["Sheet", "Read as", "#Rows", "#Read", "#Flagged", "#Skipped", "Which were skipped"],
            sheets.iter().map(sheet),
        )
    }));
    if overview.warnings.is_empty() {
        blocks.push(Block::text("There are no warnings, and every formula was used within its range."));
    } else {
        blocks.push(Block::table(
            &["Warning", "Where", "What"],
            overview
                .warnings
                .iter()
                .take(MOST_WARNINGS)
                .map(|warning| [warning.code, &warning.source, &warning.message]),
        ));
        blocks.extend(
            (overview.warnings.len() > MOST_WARNINGS)
                .then(|| Block::text(format!("All {} warnings are in results.xlsx.", overview.warnings.len()))),
        );
    }
    let mut flags: BTreeMap<&str, usize> = BTreeMap::new();
    items.iter().flat_map(|item| item.flags()).for_each(|flag| *flags.entry(flag).or_default() += 1);
    let meaning =
        |flag: &str| MEANINGS.iter().find(|known| known.0 == flag).map_or("See the warnings.", |known| known.1);
    blocks.extend((!flags.is_empty()).then(|| {
        Block::table(
            &["Flag", "#Items", "Meaning"],
            flags.iter().map(|(flag, count)| [flag.to_string(), count.to_string(), meaning(flag).into()]),
        )
    }));

    if let Some(backtest) = &overview.backtest {
        blocks.extend([
            Block::Section("Backtest"),
            Block::text(&backtest.summary),
            Block::Table(backtest_table(backtest)),
        ]);
        blocks.push(Block::text(
            "The score is the width plus a penalty for each miss; less is better. A positive bias means forecasts \
             that were too hopeful. The code rate gives one number, which is scored as an interval of no width.",
        ));
    } else if !report.assessment.locations.is_empty() {
        blocks
            .extend([Block::Section("Backtest"), Block::text("The surveys are too few to hide one and forecast it.")]);
    }

    blocks.extend(unchecked(report).into_iter().flatten());

    let date = overview.as_of.map_or("each item's last survey or stated age".into(), |date| date.to_string());
    let mut assumptions = vec![
        (
            "Intervals",
            format!(
                "two-sided and central, at {}. Lower bounds are rounded down. \">\" marks a bound past the horizon, \
                 the age of {} years",
                format::level(overview.confidence),
                overview.horizon_years
            ),
        ),
        ("Lives count from", date),
        ("Service", "conditions, loads and protection go on as the surveys and the study describe them; surveyed wear may change about as often as it has".into()),
        ("Seed", overview.seed.to_string()),
    ];
    if !report.assessment.members.is_empty() {
        let independence = "a member's are independent of each other, except its surveyed plates, a fitted current and \
                            wears that the study shares";
        assumptions.push(("Random inputs", independence.into()));
    }
    if !report.assessment.locations.is_empty() {
        assumptions.push((
            "Thickness",
            "repeats at one point are averaged if they agree, and otherwise the least counts. A location, a defect or \
             a pit is its thinnest point; a member's plate is the mean of its readings. With no in-service date, age \
             counts from the first survey"
                .into(),
        ));
    }
    if let Some(learned) = overview.calibration {
        let noise = format!(
            "on a {} mm wall, standard deviations of {} mm for the gauge, {} mm for a survey's offset and {} mm for \
             the mill",
            mm(learned.wall_mm),
            mm(learned.gauge_sd_mm),
            mm(learned.survey_offset_sd_mm),
            mm(learned.mill_sd_mm)
        );
        assumptions.push((
            "Estimated",
            format!(
                "{noise}; a typical rate of {} mm/yr, varying by {} within a component",
                rate(learned.typical_rate_mm_per_year),
                percent(learned.rate_cov)
            ),
        ));
    }
    assumptions.push((
        "Standards",
        "rules of API, ASME, DNV, ISO, EN and SP come from public summaries. This report does not certify compliance \
         with them"
            .into(),
    ));
    blocks.extend([Block::Section("Assumptions"), Block::facts(assumptions), Block::Section("Sources")]);
    let models: BTreeSet<(&str, String)> = report
        .assessment
        .members
        .iter()
        .filter_map(|member| Some((member.model, member.detail.as_ref()?.reference.into())))
        .collect();
    let regressions = (!report.assessment.locations.is_empty()).then(|| {
        (
            "Rates and regressions",
            "API 510, 570 and 653; Valiullin et al., Evaluation of remaining life of steel structure operated in a \
             corrosion environment"
                .into(),
        )
    });
    blocks.push(Block::facts(models.into_iter().chain(regressions).chain([(
        "Program",
        format!("remlife {}. `remlife verify` checks this folder and computes it again", report.version),
    )])));
    blocks.push(Block::table(&["Input", "SHA-256"], report.inputs.iter().map(|input| [&input.0, &input.1])));
    let or_blank = |text: &Option<String>| text.clone().unwrap_or_default();
    blocks.extend([
        Block::Section("Approval"),
        Block::facts([
            ("Title", super::title(report)),
            ("Asset", or_blank(&overview.asset)),
            ("Author", or_blank(&overview.author)),
        ]),
        Block::Signature,
    ]);
    blocks
}
