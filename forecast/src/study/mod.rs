//! The study file: what to assess, and with what settings.

mod carried;
mod expand;
mod omissions;
mod schema;
mod slot;
mod tally;
mod unused;

pub(crate) use expand::{Draft, MEMBER_KEYS, drafts};
pub use schema::schema;

use crate::document::{Bounds, Key, Kind, Node, Section, StudyError, Value};
use crate::inspection::{RULES, Rule};
use crate::result::Warning;
use crate::retirement::{self, Minimum};
use crate::{Confidence, Law};
use chrono::NaiveDate;
use remlife_fit::calibrated::{Stated, Tolerance};
use remlife_units::Dimension::{Length, Number, Time};
use remlife_units::Quantity;
use std::ops::Range;

pub const MAX_HORIZON: f64 = 1000.0;
pub const MAX_AGES: usize = 10_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Procedure {
    Calibrated,
    Classical,
}

/// In years of age. Where no horizon is stated, it is this, or `LEAST_OUTLOOK` past the oldest item if that is more.
const USUAL_HORIZON: f64 = 150.0;
const LEAST_OUTLOOK: f64 = 50.0;

/// A study. [`Study::default`] assesses surveys alone; the public fields may be set over a file's.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Study {
    pub title: Option<String>,
    pub asset: Option<String>,
    pub author: Option<String>,
    /// Files or folders, each with its place in the study's text.
    pub surveys: Vec<(String, Range<usize>)>,
    pub confidence: Confidence,
    pub horizon: f64,
    /// If not, and it is as [`Study::default`] has it, an assessment raises it to look well past the oldest item.
    pub horizon_is_stated: bool,
    pub ahead: f64,
    pub as_of: Option<NaiveDate>,
    pub procedure: Procedure,
    pub law: Option<Law>,
    /// For locations that have none.
    pub minimum: Option<Tolerance>,
    pub seed: u64,
    pub stated: Stated,
    pub date_order: Option<&'static str>,
    pub unit: Option<&'static str>,
    pub rulings: Vec<Ruling>,
    pub shutdowns: Vec<NaiveDate>,
    /// Also work out what only a report's charts need.
    pub for_report: bool,
    /// The file's own `as_of`, whatever has been set over it.
    pub(crate) written_as_of: Option<NaiveDate>,
    pub(crate) report_ages: Option<Node>,
    pub(crate) rule: Option<Rule>,
    pub(crate) components: Vec<Component>,
    pub(crate) members: Vec<Node>,
}

/// An `[[exclude]]` or `[[confirm]]` entry.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Ruling {
    pub confirm: bool,
    pub reason: String,
    pub span: Range<usize>,
    /// Component, location, point, file, sheet, cell.
    pub names: [Option<String>; 6],
    pub date: Option<NaiveDate>,
    pub age: Option<f64>,
}

/// What the study says of all the locations of one component.
#[derive(Debug, Clone)]
pub(crate) struct Component {
    pub name: Node,
    pub nominal: Option<f64>,
    pub in_service: Option<NaiveDate>,
    pub minimum: Option<Minimum>,
    pub rule: Option<Rule>,
    /// About its design data.
    pub warnings: Vec<Warning>,
}

const INSPECTION: Key = Key::new("inspection", Kind::Choice(RULES), "a code whose interval must also be kept");
const MINIMUM: Key = Key::new("minimum", Kind::Special, "a length, or a share of nominal such as \"70 %\"");

const RULING: &[Key] = &[
    Key::new("component", Kind::Text, "of the readings"),
    Key::new("location", Kind::Text, "of the readings"),
    Key::new("point", Kind::Text, "of the readings"),
    Key::new("file", Kind::Text, "that holds them"),
    Key::new("sheet", Kind::Text, "that holds them"),
    Key::new("cell", Kind::Text, "such as D7"),
    Key::new("date", Kind::Date, "of the survey"),
    Key::new("age", Kind::Special, "at the survey"),
    Key::new("reason", Kind::Text, "which the report will show"),
];

const COMPONENT: &[Key] = &[
    Key::new("name", Kind::Text, "as in the surveys"),
    Key::fixed("nominal", Length, Bounds::Positive, "where the surveys give none"),
    Key::new("in_service", Kind::Date, "where the surveys give none"),
    MINIMUM,
    Key::new("design", Kind::Table(retirement::KEYS), "design data to compute the minimum from"),
    INSPECTION,
];

const KEYS: &[Key] = &[
    Key::new("title", Kind::Text, "of the report"),
    Key::new("asset", Kind::Text, "what was assessed"),
    Key::new("author", Kind::Text, "who signs the report"),
    Key::new("surveys", Kind::Special, "files or folders, relative to the study"),
    Key::fixed("confidence", Number, Bounds::Within(0.5, 0.9999), "of every interval"),
    Key::fixed("horizon", Time, Bounds::Within(0.01, MAX_HORIZON), "the greatest age examined"),
    Key::fixed("ahead", Time, Bounds::Within(0.0, MAX_HORIZON), "how far past each last survey to forecast"),
    Key::new("report_ages", Kind::Special, "a list of ages in years; by default every year"),
    Key::new("as_of", Kind::Date, "the date of the assessment; by default the latest survey's"),
    Key::new("procedure", Kind::Choice(&["calibrated", "classical"]), "how wear is forecast"),
    Key::new(
        "law",
        Kind::Choice(&["linear", "linear-lad", "power", "polynomial", "saturating"]),
        "for the classical procedure",
    ),
    MINIMUM,
    Key::fixed("seed", Number, Bounds::Within(0.0, 1e15), "of the random draws"),
    Key::new("gauge_accuracy", Kind::Special, "± at 95 %: a length, or a share of the wall"),
    Key::new("mill_tolerance", Kind::Special, "± at 95 %: a length, or a share of the wall"),
    Key::new("date_order", Kind::Choice(&["dmy", "mdy"]), "for files that do not settle it"),
    Key::new("unit", Kind::Choice(&["mm", "cm", "in", "mils"]), "for tables that state none"),
    Key::new("mapping", Kind::Special, "how to read a file; `remlife ingest` prints one"),
    INSPECTION,
    Key::new("shutdowns", Kind::Special, "a list of dates on which work can be done"),
    Key::new("exclude", Kind::Tables(RULING), "readings to leave out"),
    Key::new("confirm", Kind::Tables(RULING), "readings to vouch for"),
    Key::new("component", Kind::Tables(COMPONENT), "what holds for all the locations of a component"),
    Key::new("member", Kind::Special, "a member and its model"),
];

impl Default for Study {
    fn default() -> Self {
        Self {
            title: None,
            asset: None,
            author: None,
            surveys: Vec::new(),
            confidence: Confidence::new(0.95).expect("0.95 is a level"),
            horizon: USUAL_HORIZON,
            horizon_is_stated: false,
            ahead: 10.0,
            as_of: None,
            procedure: Procedure::Calibrated,
            law: None,
            minimum: None,
            seed: 0,
            stated: Stated::default(),
            date_order: None,
            unit: None,
            rulings: Vec::new(),
            shutdowns: Vec::new(),
            for_report: false,
            written_as_of: None,
            report_ages: None,
            rule: None,
            components: Vec::new(),
            members: Vec::new(),
        }
    }
}

/// Reads `"5 mm"` or `"70 %"`. The error ends with its mend.
pub fn length_or_share(text: &str) -> Result<Tolerance, String> {
    match Quantity::parse(text) {
        Ok(share) if share.unit.symbol == "%" && share.number > 0.0 && share.number < 100.0 => {
            Ok(Tolerance::ShareOfWall(share.value()))
        }
        Ok(length) if length.unit.dimension == Length && length.number >= 0.0 && length.value() < 1e5 => {
            Ok(Tolerance::Millimetres(length.value()))
        }
        _ => Err(format!("\"{text}\" is neither a thickness nor a share of one; write it like \"5 mm\" or \"70 %\"")),
    }
}

fn tolerance(section: &Section, key: &str) -> Result<Option<Tolerance>, StudyError> {
    let read = |node: &Node| {
        length_or_share(node.to_string().trim_start_matches('±'))
            .map_err(|message| StudyError::from_message(node.span.clone(), &format!("{key}: {message}")))
    };
    section.get(key).map(read).transpose()
}

impl Study {
    pub fn parse(text: &str) -> Result<Self, StudyError> {
        let mut root = Node::parse(text)?;
        let members = root
            .take("member")
            .map_or(Vec::new(), |node| if let Value::List(members) = node.value { members } else { vec![node] });
        let (s, usual) = (&Section::new(&root, KEYS)?, Self::default());
        let list = |key| s.get(key).map_or(&[][..], Node::items);
        let mut stated = Stated::default();
        (stated.gauge_accuracy, stated.mill_tolerance) =
            (tolerance(s, "gauge_accuracy")?, tolerance(s, "mill_tolerance")?);
        let rulings = ["exclude", "confirm"].map(|key| {
            s.sections(key)
                .and_then(|all| all.iter().map(|one| ruling(one, key == "confirm")).collect::<Result<Vec<_>, _>>())
        });
        let study = Self {
            title: s.text("title")?,
            asset: s.text("asset")?,
            author: s.text("author")?,
            surveys: list("surveys").iter().map(|node| (node.to_string(), node.span.clone())).collect(),
            confidence: s.fixed("confidence")?.and_then(Confidence::new).unwrap_or(usual.confidence),
            horizon: s.fixed("horizon")?.unwrap_or(usual.horizon),
            horizon_is_stated: s.has("horizon"),
            ahead: s.fixed("ahead")?.unwrap_or(usual.ahead),
            as_of: s.date("as_of")?,
            procedure: if s.choice("procedure")? == Some("classical") { Procedure::Classical } else { usual.procedure },
            law: s.choice("law")?.and_then(Law::named),
            minimum: tolerance(s, "minimum")?,
            seed: s.fixed("seed")?.map_or(usual.seed, |seed| seed as u64),
            stated,
            date_order: s.choice("date_order")?,
            unit: s.choice("unit")?,
            rulings: rulings.into_iter().collect::<Result<Vec<_>, _>>()?.concat(),
            shutdowns: list("shutdowns").iter().map(|node| node.date("a shutdown")).collect::<Result<_, _>>()?,
            for_report: false,
            written_as_of: s.date("as_of")?,
            report_ages: s.get("report_ages").cloned(),
            rule: s.choice("inspection")?.map(Rule::named),
            components: s.sections("component")?.iter().map(component).collect::<Result<_, _>>()?,
            members,
        };
        if study.surveys.is_empty() && study.members.is_empty() {
            return Err(root.error(
                "the study has no surveys and no members",
                "add `surveys = [\"FILE\"]` or a [[member]]; `remlife init` writes an example",
            ));
        }
        Ok(study)
    }

    /// Whether an assessment may report a later horizon than this one.
    pub fn horizon_may_grow(&self) -> bool {
        !self.horizon_is_stated && self.horizon == USUAL_HORIZON
    }

    /// With a horizon that suits an item of this age.
    pub(crate) fn reaching_past(&self, age: f64) -> Self {
        let needed = if self.horizon_may_grow() { (age + LEAST_OUTLOOK).ceil().min(MAX_HORIZON) } else { 0.0 };
        Self { horizon: self.horizon.max(needed), ..self.clone() }
    }

    /// The ages at which curves are reported.
    pub(crate) fn ages(&self) -> Result<Vec<f64>, StudyError> {
        let Some(list) = &self.report_ages else { return Ok((0..=self.horizon as u32).map(f64::from).collect()) };
        if list.items().len() > MAX_AGES {
            return Err(list.error(format!("report_ages has more than the limit of {MAX_AGES} ages"), "list fewer"));
        }
        let age = |node: &Node| match node.age("an age")? {
            age if age <= self.horizon => Ok(age),
            _ => Err(node.error(
                format!("the age {node} is past the horizon of {} years", self.horizon),
                "remove it, or raise `horizon`",
            )),
        };
        let mut ages: Vec<f64> = list.items().iter().map(age).collect::<Result<_, _>>()?;
        ages.sort_by(f64::total_cmp);
        ages.dedup();
        Ok(ages)
    }
}

fn ruling(s: &Section, confirm: bool) -> Result<Ruling, StudyError> {
    if !["location", "cell", "date", "age", "file"].iter().any(|key| s.has(key)) {
        return Err(s.node.error(
            "this entry does not say which readings it is about",
            "give their location and date, or their cell",
        ));
    }
    Ok(Ruling {
        confirm,
        reason: s.text("reason")?.filter(|reason| !reason.trim().is_empty()).ok_or_else(|| s.missing("reason"))?,
        span: s.node.span.clone(),
        names: ["component", "location", "point", "file", "sheet", "cell"].map(|key| s.get(key).map(Node::to_string)),
        date: s.date("date")?,
        age: s.get("age").map(|node| node.age("age")).transpose()?,
    })
}

fn component(s: &Section) -> Result<Component, StudyError> {
    let name = s.need("name")?.clone();
    let mut doubts = Vec::new();
    let minimum = match s.section("design")? {
        Some(design) => {
            s.one_of(&["design", "minimum"])?;
            Some(retirement::from_design(&design, &mut doubts)?)
        }
        None => tolerance(s, "minimum")?.map(|value| Minimum::stated(value, "stated for the component")),
    };
    Ok(Component {
        warnings: doubts.into_iter().map(|(code, message)| Warning::new(code, name.to_string(), message)).collect(),
        name,
        nominal: s.fixed("nominal")?,
        in_service: s.date("in_service")?,
        minimum,
        rule: s.choice("inspection")?.map(Rule::named),
    })
}
