//! The front of the report: the answer, the timeline, the list of items and the plan.

use crate::Report;
use crate::chart::{self, Ink, Plot, Series};
use crate::document::{Block, Cell, Table};
use crate::format::{self, count, or_none, printable};
use crate::items::{Item, verdict};
use remlife_forecast::plan::{Campaign, Plan, Work};
use remlife_forecast::result::{Assessment, Member};
use remlife_forecast::study::Procedure;

const TIMELINE_ROWS: usize = 20;
const MOST_CAMPAIGNS: usize = 150;
/// The warnings that bear on the answer itself. The first of each kind stands beside it.
const GRAVE: &[&str] = &[
    "poor-coverage",
    "rate-change",
    "code-life-shorter",
    "faster-point",
    "not-converged",
    "tail-not-followed",
    "bad-row",
    "files-disagree",
    "repeats-disagree",
    "thinner-not-used",
    "column-not-mapped",
    "depths-not-used",
    "hole-in-remark",
    "constant-readings",
    "doubtful-year",
    "limit-not-used",
    "walls-grow",
    "several-limits",
    "register-unused",
    "no-location",
    "names-come-again",
    "date-in-title",
    "date-in-remark",
    "table-skipped",
    "pdf-cannot-draw",
    "depth-not-assessed",
    "depth-missing",
    "depth-over-range",
    "carried-from-a-fitting",
    "doubtful-percent",
    "thousands-or-decimals",
    "header-changes",
    "twin-columns",
    "twin-sheets",
    "no-growth",
    "age-unknown",
    "new-wall-unknown",
    "point-missing",
    "uneven-tube",
    "top-not-surveyed",
    "uneven-plate",
    "factor-raises-resistance",
    "doubtful-deflection-ratio",
    "more-sampled-than-whole",
    "flange-may-buckle",
    "web-may-yield",
    "section-shrinks",
    "strand-without-area",
    "pits-on-short-side",
    "tendon-on-one-face",
    "over-reinforced",
    "tendons-at-one-depth",
    "wears-drawn-apart",
    "summary-as-sample",
    "faster-since-new",
    "flow-stress-not-capped",
    "dnv-factor-not-applied",
    "over-design-pressure",
    "depths-disagree",
    "toughness-raised-by-warmth",
    "growth-delayed",
    "pit-at-general-rate",
    "crack-dormant",
];

pub fn opening(report: &Report, items: &[Item]) -> Vec<Block> {
    let (assessment, overview) = (report.assessment, &report.assessment.overview);
    let procedure =
        if overview.procedure == Procedure::Classical { "classical procedure" } else { "calibrated forecast" };
    let assessed = [(assessment.members.len(), "member"), (assessment.locations.len(), "location")]
        .into_iter()
        .filter(|kind| kind.0 > 0)
        .map(|kind| count(kind.0, kind.1));
    let date = overview.as_of.map_or("as of the latest survey or stated age".into(), |date| format!("as of {date}"));
    let about: Vec<String> = overview
        .asset
        .clone()
        .into_iter()
        .chain(assessed)
        .chain([date])
        .chain((!assessment.locations.is_empty()).then(|| procedure.into()))
        .collect();
    let mut blocks = vec![Block::text(about.join(" · ")), Block::Lead(printable(&verdict(items, assessment)))];

    let named = |test: &dyn Fn(Item) -> bool| {
        let found: Vec<&Item> = items.iter().filter(|item| test(**item)).collect();
        let more = if found.len() > 3 { format!(" and {} more", found.len() - 3) } else { String::new() };
        (!found.is_empty())
            .then(|| format!("{}{more}", found.iter().take(3).map(|item| item.name()).collect::<Vec<_>>().join(", ")))
    };
    let is_planned = |item: Item| !matches!(item, Item::Member(member) if member.sweep.is_some());
    let overdue = named(&|item| is_planned(item) && item.is_overdue());
    blocks.extend(overdue.as_ref().map(|names| Block::Alert(printable(&format!("Due now or overdue: {names}.")))));
    for &code in GRAVE {
        let mut of_kind = overview.warnings.iter().filter(|warning| warning.code == code);
        let Some(first) = of_kind.next() else { continue };
        let place = if first.source.is_empty() { String::new() } else { format!(" with {}", first.source) };
        let more = match of_kind.count() {
            0 => String::new(),
            others => format!(" ({others} more of this kind under Data quality)"),
        };
        blocks.push(Block::Alert(printable(&format!("Take care{place}: {}{more}", first.message))));
    }
    let first = |work: Work| {
        let tasks = report.plan.campaigns.iter().flat_map(|campaign| &campaign.tasks).filter(|task| task.work == work);
        tasks
            .min_by(|a, b| a.due_in_years.total_cmp(&b.due_in_years))
            .map(|task| format!("{}: {}", format::when(task.due, task.due_in_years), task.name))
    };
    let facts = [
        ("Overdue", overdue.is_none().then(|| "nothing".into())),
        ("First inspection", first(Work::Inspect)),
        ("First repair, at the latest", first(Work::Repair)),
        ("No life could be told for", named(&|item| item.why_unknown().is_some() && assessment.members.is_empty())),
        ("Backtest", overview.backtest.as_ref().map(|backtest| backtest.summary.clone())),
        (
            "Not checked",
            (!assessment.members.is_empty()).then(|| "other ways of failing, listed under Not checked".into()),
        ),
        (
            "Warnings",
            (!overview.warnings.is_empty()).then(|| format!("{}, listed under Data quality", overview.warnings.len())),
        ),
    ];
    blocks.push(Block::facts(facts.into_iter().filter_map(|(name, value)| Some((name, value?)))));

    let row = |item: &Item| {
        let [lower, _, upper] = item.life_shown(overview.horizon_years);
        (item.name(), item.life(), format!("{lower} to {upper}"))
    };
    let known = items.iter().filter(|item| item.life().lower.is_some());
    let title = format!(
        "Residual life at {} confidence, {}",
        format::level(overview.confidence),
        if known.clone().count() > TIMELINE_ROWS { "the worst 20" } else { "worst first" }
    );
    blocks.extend(
        chart::timeline(&title, &known.take(TIMELINE_ROWS).map(row).collect::<Vec<_>>())
            .map(|scene| Block::Charts(vec![scene])),
    );
    for (title, members) in sweeps(assessment) {
        blocks.extend([
            Block::Subheading(printable(&title)),
            Block::Table(sweep_table(&members, overview.horizon_years)),
        ]);
        blocks.push(Block::Charts(sweep_chart(&members).into_iter().collect()));
    }
    blocks.extend([
        Block::Section("All items"),
        Block::Table(index(items, overview.horizon_years)),
        Block::Section("Plan"),
    ]);
    blocks.push(Block::text(
        "Work is gathered by component and year, or into the stated shutdowns. A campaign is never later than its \
         first task is due.",
    ));
    blocks.push(Block::Table(plan_table(report.plan, MOST_CAMPAIGNS)));
    let left = report.plan.campaigns.len().saturating_sub(MOST_CAMPAIGNS);
    blocks.extend((left > 0).then(|| Block::text(format!("{left} later campaigns are in results.xlsx."))));
    blocks
}

fn index(items: &[Item], horizon: f64) -> Table {
    let row = |(rank, &item): (usize, &Item)| {
        let [lower, median, upper] = item.life_shown(horizon).map(Cell::from);
        let inspection = Cell {
            alert: item.is_overdue(),
            ..format!("{}{}", item.next_inspection(), if item.is_overdue() { " !" } else { "" }).into()
        };
        [
            Cell { link: Some(rank), ..item.name().into() },
            item.limit().into(),
            lower,
            median,
            upper,
            inspection,
            item.repair_by().into(),
            item.flag_list().into(),
        ]
    };
    let headings = ["Item", "Limit", "#Life from, yr", "#Median", "#To", "#Inspect by", "#Repair by", "Flags"];
    Table { is_index: true, ..Table::new(&headings, items.iter().enumerate().map(row)) }
}

pub fn plan_table(plan: &Plan, most: usize) -> Table {
    let row = |campaign: &Campaign| {
        let work = [Work::Repair, Work::Inspect].into_iter().filter_map(|work| {
            let prefix = format!("{} / ", campaign.component);
            let names: Vec<&str> = campaign
                .tasks
                .iter()
                .filter(|task| task.work == work)
                .map(|task| task.name.trim_start_matches(&prefix))
                .collect();
            let more = if names.len() > 5 { format!(" and {} more", names.len() - 5) } else { String::new() };
            (!names.is_empty()).then(|| format!("{} {}{more}", work.name(), names[..names.len().min(5)].join(", ")))
        });
        let note = if campaign.overdue {
            " (overdue)"
        } else if campaign.in_shutdown {
            " (shutdown)"
        } else {
            ""
        };
        let date = Cell {
            alert: campaign.overdue,
            ..format!("{}{note}", format::when(campaign.date, campaign.in_years)).into()
        };
        [date, (&campaign.component).into(), work.collect::<Vec<_>>().join("; ").into(), campaign.tasks[0].rule.into()]
    };
    Table::new(&["When", "Component", "Work", "First task due by"], plan.campaigns.iter().take(most).map(row))
}

/// Each sweep's title and members.
pub fn sweeps(assessment: &Assessment) -> Vec<(String, Vec<&Member>)> {
    let groups = assessment
        .members
        .chunk_by(|a, b| a.sweep.as_ref().map(|sweep| &sweep.of) == b.sweep.as_ref().map(|sweep| &sweep.of));
    groups
        .filter_map(|group| {
            group[0]
                .sweep
                .as_ref()
                .map(|sweep| (format!("{}, against {}", sweep.of, sweep.input), group.iter().collect()))
        })
        .collect()
}

fn swept_value(member: &Member) -> String {
    member.sweep.as_ref().map(|sweep| sweep.value.clone()).unwrap_or_default()
}

fn sweep_table(members: &[&Member], horizon: f64) -> Table {
    let row = |&member: &&Member| {
        let [lower, median, upper] = Item::Member(member).life_shown(horizon);
        [
            swept_value(member),
            member.governing.into(),
            lower,
            median,
            upper,
            or_none(member.age_at_target_years, format::years_down),
        ]
    };
    Table::new(&["Value", "Governs", "#Life from, yr", "#Median", "#To", "#Age at target, yr"], members.iter().map(row))
}

fn sweep_chart(members: &[&Member]) -> Option<chart::Scene> {
    let line = |(index, member): (usize, &&Member)| {
        let governing = member.limit_states.iter().position(|state| state.name == member.governing)?;
        Some(Series {
            name: swept_value(member),
            points: super::member::betas(&member.detail.as_ref()?.curves[governing]),
            ink: Ink::line(index),
        })
    };
    Plot {
        lines: members.iter().enumerate().take(12).filter_map(line).collect(),
        ..super::member::beta_plot(members[0])
    }
    .scene()
}
