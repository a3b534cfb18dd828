//! A layout in words, and as a mapping that is ready to edit.

use super::{Layout, When};
use crate::account::ColumnUse;
use crate::cells::{Sheet, column_letters};
use crate::context::Context;
use crate::dates::DateOrder;
use crate::header::Block;

impl Layout {
    fn surveys(&self) -> Vec<&When> {
        let mut surveys: Vec<&When> = Vec::new();
        self.readings
            .iter()
            .for_each(|reading| surveys.extend((!surveys.contains(&&reading.when)).then_some(&reading.when)));
        surveys
    }

    pub fn in_words(&self, context: &Context) -> String {
        let surveys = self.surveys();
        let kind = match surveys[..] {
            _ if self.readings[0].location.is_some() => "a column for each location".into(),
            [When::Context] if self.age.is_none() => match &context.date {
                Some(found) => format!("one survey, dated from {}", found.place),
                None => "one survey, with no date".into(),
            },
            [When::Column(_) | When::Context] if self.readings.len() == 1 => "one row for each reading".into(),
            [When::Column(_) | When::Context] => "one row for each survey".into(),
            _ if surveys.iter().any(|when| matches!(when, When::Column(_))) => {
                format!("{} surveys side by side", surveys.len())
            }
            _ => format!("{} survey(s) across the top", surveys.len()),
        };
        if self.readings.iter().any(|reading| reading.point.is_some()) {
            format!("{kind}; points as columns")
        } else {
            kind
        }
    }

    /// What each column was taken as.
    pub fn uses(&self, block: &Block) -> Vec<ColumnUse> {
        let use_of = |index: u32| {
            let reading = self.readings.iter().find(|reading| reading.column == index);
            let nominal = self.nominal.filter(|nominal| nominal.0 == index);
            let minimum = self.minimum.iter().find(|minimum| minimum.0 == index);
            let uses = [
                (if self.are_losses { "loss" } else { "thickness" }, reading.is_some()),
                ("component", self.component.contains(&index)),
                ("location", self.location.contains(&index)),
                ("point", self.point == Some(index)),
                ("date", self.readings.iter().any(|reading| reading.when == When::Column(index))),
                ("age", self.age.is_some_and(|age| age.0 == index)),
                ("nominal", nominal.is_some()),
                ("minimum", minimum.is_some()),
                ("in_service", self.in_service == Some(index)),
                ("event", self.event == Some(index)),
                ("unit", self.unit_column == Some(index)),
            ];
            let unit = reading
                .map(|reading| reading.unit)
                .or(nominal.map(|nominal| nominal.1))
                .or(minimum.map(|minimum| minimum.1));
            (
                uses.into_iter().find(|found| found.1).map(|found| found.0),
                unit.and_then(|unit| unit.or(self.unit)).map(|unit| unit.symbol),
            )
        };
        let headless = self.location.iter().filter(|&&index| block.columns.iter().all(|column| column.index != index));
        let columns = headless
            .map(|&index| (index, ""))
            .chain(block.columns.iter().map(|column| (column.index, &column.text[..])));
        let describe = |(index, header): (u32, &str)| {
            let (taken_as, unit) = use_of(index);
            ColumnUse { column: column_letters(index), header: header.into(), taken_as, unit }
        };
        columns.map(describe).collect()
    }

    pub fn as_mapping(&self, sheet: &Sheet, block: &Block, order: Option<DateOrder>) -> String {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        let mut lines = vec!["[[mapping]]".to_string(), format!("file = {}", quoted(&sheet.file))];
        lines.extend(sheet.name.as_ref().map(|name| format!("sheet = {}", quoted(name))));
        lines.push(format!("# header_row = {}", sheet.row(block.header.start).index() + 1));
        let (uses, several) = (self.uses(block), self.surveys().len() > 1);
        let dated = |letters: &String| match self
            .readings
            .iter()
            .find(|reading| column_letters(reading.column) == *letters)
            .map(|r| &r.when)
        {
            Some(When::Column(date)) if several => format!("{letters} @ {}", column_letters(*date)),
            Some(When::Date(date)) => date.under(order).map_or(letters.clone(), |date| format!("{letters} @ {date}")),
            _ => letters.clone(),
        };
        let across = self.readings[0].location.is_some();
        for key in [
            "component",
            "location",
            "point",
            "date",
            "age",
            "thickness",
            "loss",
            "nominal",
            "minimum",
            "in_service",
            "event",
        ] {
            let columns: Vec<&ColumnUse> = uses.iter().filter(|column| column.taken_as == Some(key)).collect();
            let entries: Vec<String> = columns.iter().map(|column| quoted(&dated(&column.column))).collect();
            let headers: String = columns
                .iter()
                .map(|column| &column.header[..])
                .collect::<Vec<_>>()
                .join("; ")
                .chars()
                .take(70)
                .collect();
            match &entries[..] {
                _ if across && key == "thickness" => {}
                [] => {}
                [one] => lines.push(format!("{key} = {one}  # {headers}")),
                many => lines.push(format!("{key} = [{}]", many.join(", "))),
            }
        }
        lines.extend(self.unit.map(|unit| format!("# unit = \"{}\"", unit.symbol)));
        lines.extend(
            order.map(|order| format!("date_order = \"{}\"", if order == DateOrder::Dmy { "dmy" } else { "mdy" })),
        );
        lines.join("\n")
    }
}
