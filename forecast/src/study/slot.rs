//! The inputs of a member's template that name a column of its table.

use crate::document::{Bounds, Key, Kind, Node, Section, StudyError, Value};
use crate::outside::{Table, TableRow};
use remlife_numerics::normal;
use remlife_units::{Dimension, Quantity, Unit};

pub const COLUMN: &[Key] = &[
    Key::new("column", Kind::Text, "its header or letter"),
    Key::new("unit", Kind::Text, "where the header has none"),
    Key::new("tolerance", Kind::Special, "the ± of the measurement, which makes the value a normal distribution"),
    Key::fixed(
        "certainty",
        Dimension::Number,
        Bounds::Within(0.5, 0.9999),
        "at which the tolerance holds; by default 0.8",
    ),
    Key::new(
        "carry_down",
        Kind::Special,
        "true if a blank repeats the value above; by default so for the pipe's own properties",
    ),
];

/// Inputs that a tally gives only where they change.
const OF_THE_PIPE: [&str; 7] =
    ["wall", "diameter", "pressure", "yield_strength", "tensile_strength", "steel", "design_factor"];
/// What people type for "nothing here".
const BLANKS: [&str; 3] = ["-", "–", "n/a"];

/// In % of the wall. The codes call for the repair of any defect that is deeper.
const DEEPEST_SIZED: f64 = 80.0;

/// A cell's text, and its value if it is a plain number.
pub type Cell = (String, Option<f64>);

/// One use of a column in the template.
pub struct Use<'a> {
    /// The keys that lead to it, such as `earlier` and `depth`. A distribution's `mean` is not among them.
    pub path: Vec<&'a str>,
    pub node: &'a Node,
}

fn names_a_column(node: &Node) -> bool {
    node.get("column").is_some() && node.get("file").is_none()
}

/// Every use of a column in a member, in the order written.
pub fn uses(member: &Node) -> Vec<Use<'_>> {
    let mut found = Vec::new();
    gather(member, &[], &mut found);
    found
}

fn gather<'a>(node: &'a Node, path: &[&'a str], found: &mut Vec<Use<'a>>) {
    match &node.value {
        _ if path == ["table"] => {}
        _ if names_a_column(node) => found.push(Use { path: path.into(), node }),
        Value::Table(entries) => {
            for (key, _, inner) in entries {
                let step = if key == "mean" { &[][..] } else { &[&key[..]] };
                gather(inner, &[path, step].concat(), found);
            }
        }
        Value::List(items) => items.iter().for_each(|item| gather(item, path, found)),
        _ => {}
    }
}

/// Puts a value in place of each use of a column, in the order of [`uses`].
pub fn fill(node: &mut Node, values: &mut impl Iterator<Item = Value>) {
    if names_a_column(node) {
        node.value = values.next().unwrap_or(Value::Flag(false));
    } else {
        node.children_mut().into_iter().for_each(|child| fill(child.1, values));
    }
}

/// How a column stores its percentages. A spreadsheet shows 0.25 as 25 %.
#[derive(Clone, Copy, PartialEq)]
pub enum Percent {
    /// Or it holds none.
    AsWritten,
    /// Half or more of its numbers are at most 1, and those are fractions.
    Fractions,
    /// A few are, and they are taken as written.
    SomeTiny,
}

/// An earlier measurement that is not a plain quantity. Under a threshold, as "<10", may be nothing at all; "10 (est)"
/// and ">10" are 10; and a remark such as "new" is no measurement.
fn from_remark(text: &str) -> Option<Cell> {
    let text = text.trim_start_matches("approx").trim_start_matches(['~', '≈', '>', '≥', '=', ' ']);
    let digits = text.find(|c: char| !c.is_ascii_digit() && !".,".contains(c)).unwrap_or(text.len());
    let number: f64 =
        if text.starts_with(['<', '≤']) { 0.0 } else { text[..digits].replace(',', ".").parse().ok()? };
    Some((number.to_string(), Some(number)))
}

/// A cell that shows its own percent sign is read by its text, whatever the column's unit.
fn is_percentage((text, _): &Cell) -> bool {
    text.ends_with('%') && !text.starts_with(['>', '≥'])
}

/// A use of a column, as the rows go by.
pub struct Slot<'a> {
    pub path: Vec<&'a str>,
    pub section: Section<'a>,
    unit: Option<Unit>,
    pub carries: bool,
    pub percent: Percent,
    /// What it holds in the present row.
    pub cell: Option<Cell>,
    /// That was carried down from a row above.
    pub is_repeated: bool,
}

impl<'a> Slot<'a> {
    /// `kept` are the rows that are to be assessed, whose numbers tell how a percentage was stored.
    pub fn new(used: Use<'a>, table: &Table, column: usize, kept: &[&TableRow]) -> Result<Self, StudyError> {
        let section = Section::new(used.node, COLUMN)?;
        let stated = section.text("unit")?.map(|symbol| {
            Unit::find(&symbol)
                .ok_or_else(|| section.refuse("unit", "this unit is not known", "use mm, in, % or the like"))
        });
        let unit = stated.transpose()?.or(table.unit(column));
        let numbers = kept
            .iter()
            .filter_map(|row| row.cells[column].as_ref().filter(|cell| !is_percentage(cell))?.1)
            .filter(|&number| number != 0.0);
        let (small, large): (Vec<f64>, Vec<f64>) = numbers.partition(|&number| number <= 1.0);
        let is_percent = unit.is_some_and(|unit| unit.symbol == "%");
        let has_fractions = is_percent && small.iter().any(|number| number.fract() != 0.0);
        let percent = match (has_fractions, small.len() >= large.len()) {
            (false, _) => Percent::AsWritten,
            (true, true) => Percent::Fractions,
            (true, false) => Percent::SomeTiny,
        };
        let is_of_the_pipe = used.path.last().is_some_and(|key| OF_THE_PIPE.contains(key));
        let carries = section.get("carry_down").map_or(is_of_the_pipe, |flag| flag.value == Value::Flag(true));
        Ok(Self { path: used.path, section, unit, carries, percent, cell: None, is_repeated: false })
    }

    pub fn is_depth(&self) -> bool {
        self.path == ["depth"]
    }

    /// Whether it belongs to a defect's earlier measurement, which a row may lack.
    pub fn is_earlier(&self) -> bool {
        self.path.first() == Some(&"earlier")
    }

    /// A depth such as ">80" in a column of percentages: past what a tool sizes, and past what the codes assess.
    fn over_range(&self, text: &str) -> Option<f64> {
        let bound = text.strip_prefix(['>', '≥'])?.trim_start_matches('=').trim_end_matches('%');
        let bound: f64 = bound.trim().parse().ok()?;
        let is_percent = self.unit.is_some_and(|unit| unit.symbol == "%");
        (self.is_depth() && is_percent && (DEEPEST_SIZED..=100.0).contains(&bound)).then_some(bound)
    }

    pub fn is_over_range(&self) -> bool {
        self.cell.as_ref().is_some_and(|(text, _)| self.over_range(text).is_some())
    }

    /// Moves on to the next row's cell.
    pub fn advance(&mut self, cell: Option<&Cell>) {
        let is_blank = |(text, _): &&Cell| BLANKS.contains(&&text.to_lowercase()[..]);
        let filled = match cell.filter(|cell| !is_blank(cell)) {
            Some((text, None)) if self.is_earlier() && Quantity::parse(text).is_err() => {
                from_remark(text).filter(|_| self.path == ["earlier", "depth"])
            }
            Some((text, None)) => Some((text.clone(), self.over_range(text))),
            other => other.cloned(),
        };
        self.is_repeated = self.carries && filled.is_none();
        self.cell = if self.carries { filled.or(self.cell.take()) } else { filled };
    }

    /// The present cell's number, in the column's unit.
    pub fn number(&self) -> Option<f64> {
        let number = self.cell.as_ref().filter(|cell| !is_percentage(cell))?.1?;
        Some(if self.percent == Percent::Fractions && number <= 1.0 { 100.0 * number } else { number })
    }

    /// The present cell as a person would write it, with its unit.
    pub fn shown(&self) -> Option<String> {
        match (self.number(), self.unit) {
            (Some(number), Some(unit)) if !self.is_over_range() => Some(format!("{} {}", number as f32, unit.symbol)),
            _ => Some(self.cell.as_ref()?.0.clone()),
        }
    }

    /// The present cell as a value of the study.
    pub fn value(&self) -> Result<Value, StudyError> {
        let text = self.cell.as_ref().map(|cell| cell.0.clone()).unwrap_or_default();
        let value = match (self.number(), self.unit) {
            (Some(number), Some(unit)) => Value::Text(format!("{number} {}", unit.symbol)),
            (Some(number), None) if text == number.to_string() || self.section.has("tolerance") => {
                Value::Number(number)
            }
            _ => Value::Text(text),
        };
        let Some(tolerance) = self.section.get("tolerance") else { return Ok(value) };
        let bound = Quantity::parse(tolerance.to_string().trim_start_matches('±'))
            .map_err(|error| StudyError::from_message(tolerance.span.clone(), &error.to_string()))?;
        let certainty = self.section.fixed("certainty")?.unwrap_or(0.8);
        let sd = bound.number / normal::quantile(0.5 + certainty / 2.0);
        let entry = |key: &str, value, at: &Node| (key.to_string(), at.span.clone(), at.with(value));
        Ok(Value::Table(vec![
            entry("dist", Value::Text("normal".into()), self.section.node),
            entry("mean", value, self.section.node),
            entry("sd", Value::Text(format!("{} {}", sd as f32, bound.unit.symbol)), tolerance),
        ]))
    }
}
