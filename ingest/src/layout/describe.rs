//! A layout in words, and as a mapping that is ready to edit.

use super::{Amount, Layout, Scale, Taken, WallColumn, When};
use crate::account::{ColumnUse, ONE_SURVEY};
use crate::cells::{Sheet, column_letters};
use crate::context::{Context, Stated};
use crate::dates::DateOrder;
use crate::header::Block;
use crate::label::Label;
use crate::numbers::shown;
use crate::vocabulary::Role;

/// The keys of a mapping that name columns, in the order in which they are printed.
const KEYS: [&str; 13] = [
    "component",
    "location",
    "point",
    "date",
    "age",
    "thickness",
    "loss",
    "depth",
    "nominal",
    "minimum",
    "allowance",
    "in_service",
    "event",
];

impl Layout {
    fn surveys(&self) -> Vec<&When> {
        let mut surveys: Vec<&When> = Vec::new();
        for reading in &self.readings {
            surveys.extend((!surveys.contains(&&reading.when)).then_some(&reading.when));
        }
        surveys
    }

    pub fn in_words(&self, context: &Context) -> String {
        let surveys = self.surveys();
        let kind = match surveys[..] {
            [] => "a register of design data".into(),
            _ if self.has_locations_across => "a column for each location".into(),
            [When::Context] if self.age.is_none() => match &context.date {
                Some(found) => format!("{ONE_SURVEY}dated from {}", found.place),
                None => format!("{ONE_SURVEY}with no date"),
            },
            [When::Column(_) | When::Context] if self.readings.len() == 1 => "one row for each reading".into(),
            [When::Column(_) | When::Context] => "one row for each survey".into(),
            _ if surveys.iter().any(|when| matches!(when, When::Column(_))) => {
                format!("{} surveys side by side", surveys.len())
            }
            _ => format!("{} survey(s) across the top", surveys.len()),
        };
        if !self.has_locations_across && self.readings.iter().any(|reading| reading.location.is_some()) {
            format!("{kind}; locations as columns")
        } else if self.readings.iter().any(|reading| reading.point.is_some()) {
            format!("{kind}; points as columns")
        } else {
            kind
        }
    }

    /// The design data that the context gives where no column does.
    pub fn stated(&self, context: &Context) -> Vec<String> {
        let stated = [
            ("nominal", context.nominal.filter(|_| self.nominal.is_none())),
            ("minimum", context.minimum.filter(|_| self.minimum.is_empty())),
            ("allowance", context.allowance.filter(|_| self.allowance.is_empty())),
        ];
        let in_words =
            |(name, stated): (&str, Option<Stated>)| match stated?.amount(self.unit.map_or(1.0, |unit| unit.factor))? {
                Amount::Millimetres(length) => Some(format!("{name} {} mm", shown(length))),
                Amount::ShareOfNominal(share) => Some(format!("{name} {} %", shown(100.0 * share))),
            };
        let differs_by_part = |(_, role, own): &(String, Role, Stated)| match role {
            Role::Nominal => context.nominal != Some(*own),
            Role::Minimum => context.minimum != Some(*own),
            _ => context.allowance != Some(*own),
        };
        let by_part = context.of_parts.iter().any(differs_by_part).then(|| "others for the parts that it names".into());
        stated.into_iter().filter_map(in_words).chain(by_part).collect()
    }

    /// What a column is taken as.
    pub fn use_of(&self, index: u32) -> Option<&'static str> {
        let is_among = |walls: &[WallColumn]| walls.iter().any(|wall| wall.column == index);
        let own_role = self.own_walls.iter().find(|own| own.wall.column == index).map(|own| own.role);
        Some(match index {
            _ if self.readings.iter().any(|r| r.column == index && r.taken == Taken::AsDepth) => "depth",
            _ if self.readings.iter().any(|r| r.column == index) => {
                if self.are_losses {
                    "loss"
                } else {
                    "thickness"
                }
            }
            _ if self.component.contains(&index) => "component",
            _ if self.location.contains(&index) => "location",
            _ if self.point.contains(&index) => "point",
            _ if self.date_columns().any(|column| column == index) => "date",
            _ if self.month.is_some_and(|month| month.0 == index) => "month",
            _ if self.day == Some(index) => "day",
            _ if self.era == Some(index) => "survey",
            _ if self.age.is_some_and(|age| age.0 == index) => "age",
            _ if is_among(self.nominal.as_slice()) || own_role == Some(Role::Nominal) => "nominal",
            _ if is_among(&self.minimum) || own_role == Some(Role::Minimum) => "minimum",
            _ if is_among(&self.allowance) => "allowance",
            _ if self.in_service == Some(index) => "in_service",
            _ if self.event == Some(index) => "event",
            _ if self.unit_column == Some(index) => "unit",
            _ if self.kind == Some(index) => "kind of value",
            _ => return None,
        })
    }

    pub fn uses(&self) -> Vec<ColumnUse> {
        let describe = |(index, header): &(u32, String)| {
            let of_reading = self.readings.iter().find(|reading| reading.column == *index).map(|reading| reading.scale);
            let scale = of_reading.or(self.wall_columns().find(|wall| wall.column == *index).map(|wall| wall.scale));
            let unit = scale.and_then(|scale| match scale {
                Scale::Share(_) => Some("%"),
                scale => scale.unit().or(self.unit).map(|unit| unit.symbol),
            });
            let is_remark = self.remarks.contains(index) && Label::of(header).role() == Some(Role::Remark);
            let is_key = self.is_register() && self.name_columns().next().is_none() && self.traits.contains(index);
            let why_not = self.excused.iter().find(|excused| excused.0 == *index).map(|excused| excused.1);
            ColumnUse {
                column: column_letters(*index),
                header: header.clone(),
                taken_as: self.use_of(*index).or(is_remark.then_some("remark")).or(is_key.then_some("key")),
                unit,
                why_not,
            }
        };
        self.headers.iter().map(describe).collect()
    }

    pub fn as_mapping(&self, sheet: &Sheet, block: &Block, order: Option<DateOrder>) -> String {
        let mut lines = vec!["[[mapping]]".to_string(), format!("file = {}", quoted(&sheet.file))];
        lines.extend(sheet.name.as_ref().map(|name| format!("sheet = {}", quoted(name))));
        lines.push(format!("# header_row = {}", sheet.row(block.header.start).index() + 1));
        lines.extend(KEYS.into_iter().filter_map(|key| self.line_of_mapping(key, order)));
        lines.extend(self.unit.map(|unit| format!("# unit = \"{}\"", unit.symbol)));
        lines.extend(
            order.map(|order| format!("date_order = \"{}\"", if order == DateOrder::Dmy { "dmy" } else { "mdy" })),
        );
        lines.join("\n")
    }

    fn line_of_mapping(&self, key: &str, order: Option<DateOrder>) -> Option<String> {
        let stands_in =
            |index: u32| self.readings.iter().any(|r| r.column == index && matches!(r.taken, Taken::IfBlank(_)));
        let is_listed = |(index, _): &&(u32, String)| self.use_of(*index) == Some(key) && !stands_in(*index);
        let columns: Vec<&(u32, String)> = self.headers.iter().filter(is_listed).collect();
        let entries: Vec<String> = columns.iter().map(|column| quoted(&self.entry(column.0, order))).collect();
        match &entries[..] {
            _ if self.has_locations_across && key == "thickness" => None,
            [] => None,
            [one] => Some(format!("{key} = {one}  # {}", columns[0].1.chars().take(70).collect::<String>())),
            many => Some(format!("{key} = [{}]", many.join(", "))),
        }
    }

    /// A column's letter, with its date if it is one of several surveys.
    fn entry(&self, index: u32, order: Option<DateOrder>) -> String {
        let letters = column_letters(index);
        match self.readings.iter().find(|reading| reading.column == index).map(|reading| &reading.when) {
            Some(When::Column(date)) if self.surveys().len() > 1 => format!("{letters} @ {}", column_letters(*date)),
            Some(When::Date(date)) => date.under(order).map_or(letters.clone(), |date| format!("{letters} @ {date}")),
            _ => letters,
        }
    }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}
