//! Members from a table: a template whose inputs name columns, filled in once for each row.

use super::Draft;
use crate::document::{Bounds, Key, Kind, Node, Section, StudyError, Value};
use crate::outside::{Table, TableRow, Tables};
use crate::result::Warning;
use remlife_numerics::normal;
use remlife_units::{Dimension, Quantity, Unit};
use std::collections::HashSet;
use std::ops::Range;

pub const KEYS: &[Key] = &[
    Key::new("file", Kind::Text, "relative to the study"),
    Key::new("sheet", Kind::Text, "by default the first that has the columns"),
    Key::new("id", Kind::Text, "the column that names each row; by default its number"),
    Key::new("keep", Kind::Table(KEEP), "take only some rows"),
];

const KEEP: &[Key] = &[
    Key::new("column", Kind::Text, "such as the kind of feature"),
    Key::new("containing", Kind::Special, "a text, or a list of texts"),
];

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
const OF_THE_PIPE: [&str; 6] = ["wall", "diameter", "pressure", "yield_strength", "tensile_strength", "steel"];

/// The row that a member came from.
pub struct Origin {
    pub place: String,
    /// Each input's place in the study, and its cell.
    pub cells: Vec<(Range<usize>, String)>,
}

/// One use of a column in the template.
struct Slot<'a> {
    section: Section<'a>,
    unit: Option<Unit>,
    carries: bool,
    /// The column is in percent, and was stored as fractions.
    fractions: bool,
    above: Option<(String, Option<f64>)>,
}

fn is_slot(node: &Node) -> bool {
    node.get("column").is_some() && node.get("file").is_none()
}

fn find_slots<'a>(key: &'a str, node: &'a Node, found: &mut Vec<(&'a str, &'a Node)>) {
    match &node.value {
        _ if key == "table" => {}
        _ if is_slot(node) => found.push((key, node)),
        Value::Table(entries) => {
            entries.iter().for_each(|entry| find_slots(if entry.0 == "mean" { key } else { &entry.0 }, &entry.2, found))
        }
        Value::List(items) => items.iter().for_each(|item| find_slots(key, item, found)),
        _ => {}
    }
}

fn fill(node: &mut Node, values: &mut impl Iterator<Item = Value>) {
    if is_slot(node) {
        node.value = values.next().unwrap_or(Value::Flag(false));
    } else {
        node.children_mut().into_iter().for_each(|child| fill(child.1, values));
    }
}

impl<'a> Slot<'a> {
    fn new((key, node): (&str, &'a Node), table: &Table, column: usize) -> Result<Self, StudyError> {
        let section = Section::new(node, COLUMN)?;
        let stated = section.text("unit")?.map(|symbol| {
            Unit::find(&symbol)
                .ok_or_else(|| section.refuse("unit", "this unit is not known", "use mm, in, % or the like"))
        });
        let unit = stated.transpose()?.or(table.unit(column));
        let numbers = || table.rows.iter().filter_map(|row| row.cells[column].as_ref()?.1);
        let fractions = unit.is_some_and(|unit| unit.symbol == "%")
            && numbers().all(|number| number <= 1.0)
            && numbers().any(|number| number.fract() != 0.0);
        let carries =
            section.get("carry_down").map_or(OF_THE_PIPE.contains(&key), |flag| flag.value == Value::Flag(true));
        Ok(Self { section, unit, carries, fractions, above: None })
    }

    fn value(&self, (text, number): &(String, Option<f64>)) -> Result<Value, StudyError> {
        let value = match (number.map(|number| if self.fractions { 100.0 * number } else { number }), self.unit) {
            (Some(number), Some(unit)) => Value::Text(format!("{number} {}", unit.symbol)),
            (Some(number), None) if *text == number.to_string() || self.section.has("tolerance") => {
                Value::Number(number)
            }
            _ => Value::Text(text.clone()),
        };
        let Some(tolerance) = self.section.get("tolerance") else { return Ok(value) };
        let bound = Quantity::parse(tolerance.to_string().trim_start_matches('±'))
            .map_err(|error| StudyError::from_message(tolerance.span.clone(), &error.to_string()))?;
        let sd = bound.number / normal::quantile(0.5 + self.section.fixed("certainty")?.unwrap_or(0.8) / 2.0);
        let entry = |key: &str, value, at: &Node| (key.to_string(), at.span.clone(), at.with(value));
        let (node, sd) = (self.section.node, Value::Text(format!("{} {}", sd as f32, bound.unit.symbol)));
        Ok(Value::Table(vec![
            entry("dist", Value::Text("normal".into()), node),
            entry("mean", value, node),
            entry("sd", sd, tolerance),
        ]))
    }
}

pub fn rows(
    template: &Draft,
    s: &Section,
    tables: &dyn Tables,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Draft>, StudyError> {
    let mut found = Vec::new();
    find_slots("", &template.node, &mut found);
    if found.is_empty() {
        return Err(s
            .node
            .error("no input takes a column of this table", "write one like depth = { column = \"Depth [%]\" }"));
    }
    let (keep, id) = (s.section("keep")?, s.text("id")?);
    let wanted: Vec<String> = keep
        .map(|keep| keep.need("containing"))
        .transpose()?
        .map_or(&[][..], Node::items)
        .iter()
        .map(|text| text.to_string().to_lowercase())
        .collect();
    let extra = [keep.map(|keep| keep.need("column")).transpose()?.map(Node::to_string), id.clone()];
    let headers: Vec<String> = found
        .iter()
        .filter_map(|slot| slot.1.get("column"))
        .map(Node::to_string)
        .chain(extra.into_iter().flatten())
        .collect();
    let table = tables.read(
        &s.need("file")?.to_string(),
        s.text("sheet")?.as_deref(),
        &headers.iter().map(String::as_str).collect::<Vec<_>>(),
    );
    let table = table.map_err(|message| StudyError::from_message(s.node.span.clone(), &message))?;
    let mut slots: Vec<Slot> =
        found.iter().enumerate().map(|(column, &slot)| Slot::new(slot, &table, column)).collect::<Result<_, _>>()?;
    for (_, header) in slots.iter().zip(&table.headers).filter(|slot| slot.0.fractions) {
        warnings.push(Warning::new(
            "percent-as-fraction",
            &table.place,
            format!("no value of \"{}\" is over 1, so 0.25 is read as 25 %", header.0),
        ));
    }
    let (mut drafts, mut names, mut passed_over, mut bare) = (Vec::new(), HashSet::new(), 0, template.node.clone());
    bare.take("table");
    let text =
        |row: &TableRow, column: usize| row.cells[column].as_ref().map(|cell| cell.0.clone()).unwrap_or_default();
    for row in &table.rows {
        for (slot, cell) in slots.iter_mut().zip(&row.cells) {
            let filled = cell.clone().filter(|cell| !["-", "–", "n/a"].contains(&&cell.0.to_lowercase()[..]));
            slot.above = if slot.carries { filled.or(slot.above.take()) } else { filled };
        }
        let is_kept = keep.is_none() || wanted.iter().any(|part| text(row, slots.len()).to_lowercase().contains(part));
        // Welds and bends have nothing of their own, or no depth.
        let has_nothing =
            slots.iter().any(|slot| !slot.carries) && slots.iter().all(|slot| slot.carries || slot.above.is_none());
        let has_no_depth = keep.is_none()
            && found.iter().zip(&slots).find(|pair| pair.0.0 == "depth").is_some_and(|pair| pair.1.above.is_none());
        if !is_kept || (keep.is_none() && has_nothing) || has_no_depth {
            passed_over += 1;
        } else if let Some(column) = slots.iter().position(|slot| slot.above.is_none()) {
            let message = format!("\"{}\" is empty, so this row is not assessed; fill it in", table.headers[column].0);
            warnings.push(Warning::new("bad-row", table.cell(row, column), message));
        } else {
            let values: Vec<Value> =
                slots.iter().filter_map(|slot| Some(slot.value(slot.above.as_ref()?))).collect::<Result<_, _>>()?;
            let mut node = bare.clone();
            fill(&mut node, &mut values.into_iter());
            let own = Some(text(row, headers.len() - 1))
                .filter(|own| id.is_some() && !own.is_empty() && names.insert(own.clone()));
            let name = format!("{} {}", template.name, own.unwrap_or(format!("row {}", row.number)));
            let cells = slots
                .iter()
                .enumerate()
                .map(|(column, slot)| (slot.section.node.span.clone(), table.cell(row, column)))
                .collect();
            let origin = Origin { place: format!("{} row {}", table.place, row.number), cells };
            drafts.push(Draft {
                name,
                family: template.family.clone(),
                spec: template.spec,
                node,
                sweep: None,
                row: Some(origin),
            });
        }
    }
    if drafts.is_empty() {
        return Err(s.node.error(format!("no row of {} makes a member", table.place), "check the columns and `keep`"));
    }
    if passed_over > 0 {
        let why = if keep.is_some() {
            "`keep` leaves them out"
        } else {
            "they have no depth or no values of their own, as welds and bends do"
        };
        warnings.push(Warning::new(
            "rows-passed-over",
            &table.place,
            format!("{passed_over} of {} rows are not assessed: {why}", table.rows.len()),
        ));
    }
    Ok(drafts)
}
