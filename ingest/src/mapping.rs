//! What the user says about a file, over whatever would be detected.

use crate::cells::Sheet;
use crate::{DateOrder, Error};
use serde::Deserialize;

/// A column is named by its header or its letter. Where that makes sense a value may stand in its place.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Mapping {
    /// The file and sheet that it is for; all of them where not given.
    pub file: Option<String>,
    pub sheet: Option<String>,
    /// Leave the sheet out.
    pub skip: Option<bool>,
    /// As the spreadsheet numbers it.
    pub header_row: Option<u32>,
    pub component: Option<Columns>,
    pub location: Option<Columns>,
    pub point: Option<Columns>,
    pub date: Option<Columns>,
    pub age: Option<Columns>,
    /// Each is a column, or `COLUMN @ DATE` where DATE is a date or a column of dates.
    pub thickness: Option<Columns>,
    pub loss: Option<Columns>,
    pub nominal: Option<Columns>,
    pub minimum: Option<Columns>,
    pub in_service: Option<Columns>,
    pub event: Option<Columns>,
    pub ignore: Option<Columns>,
    pub unit: Option<String>,
    pub date_order: Option<DateOrder>,
}

/// One name or several. An empty list says that the table has no such column.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Columns(pub Vec<String>);

impl TryFrom<toml::Value> for Columns {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let one = |value| match value {
            toml::Value::String(text) => Ok(text),
            toml::Value::Datetime(date) => Ok(date.to_string()),
            toml::Value::Integer(year) => Ok(year.to_string()),
            _ => Err("write a column's header or letter in quotes, or a list of them"),
        };
        let list = if let toml::Value::Array(list) = value { list } else { vec![value] };
        let names: Vec<String> = list.into_iter().map(one).collect::<Result<_, _>>()?;
        Ok(Self(names.into_iter().filter(|name| !name.is_empty()).collect()))
    }
}

impl Mapping {
    /// The `[mapping]` table or `[[mapping]]` tables of a TOML document. Its other keys are not looked at.
    pub fn all_in(file: &str, document: &str) -> Result<Vec<Self>, Error> {
        #[derive(Deserialize)]
        struct Holder<T> {
            mapping: Option<T>,
        }
        let refusal = |error: toml::de::Error| {
            let line = error.span().map_or(1, |span| document[..span.start].matches('\n').count() + 1);
            Error::new(
                format!("{file} line {line}"),
                error.message(),
                "`remlife ingest` prints a mapping that is ready to edit",
            )
        };
        if !document.contains("mapping") {
            return Ok(Vec::new());
        }
        if toml::from_str::<Holder<toml::Value>>(document)
            .map_err(refusal)?
            .mapping
            .is_some_and(|found| found.is_array())
        {
            Ok(toml::from_str::<Holder<Vec<Self>>>(document).map_err(refusal)?.mapping.unwrap_or_default())
        } else {
            Ok(toml::from_str::<Holder<Self>>(document).map_err(refusal)?.mapping.into_iter().collect())
        }
    }

    /// From `KEY=VALUE` pairs, as given on the command line. A key given again adds a column.
    pub fn from_pairs(pairs: &[String]) -> Result<Self, Error> {
        let mut table = toml::Table::new();
        for pair in pairs {
            let malformed =
                || Error::new(format!("--map {pair}"), "there is no = in it", "write KEY=VALUE, such as thickness=D");
            let (key, value) = pair
                .split_once('=')
                .map(|(key, value)| (key.trim().replace('-', "_"), value.trim()))
                .ok_or_else(malformed)?;
            let value = match &key[..] {
                "header_row" | "skip" => value.parse().unwrap_or_else(|_| value.into()),
                "file" | "sheet" | "unit" | "date_order" => value.into(),
                _ => {
                    let mut list = table.get(&key).and_then(toml::Value::as_array).cloned().unwrap_or_default();
                    list.push(value.into());
                    list.into()
                }
            };
            table.insert(key, value);
        }
        table.try_into().map_err(|error: toml::de::Error| {
            Error::new("--map", error.message(), "write KEY=VALUE, such as thickness=D")
        })
    }

    pub(crate) fn applies_to(&self, sheet: &Sheet) -> bool {
        let base = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
        let is_file = self
            .file
            .as_ref()
            .is_none_or(|file| *file == sheet.file || (!sheet.file.contains('/') && base(file) == base(&sheet.file)));
        is_file
            && self
                .sheet
                .as_ref()
                .is_none_or(|name| Some(name.to_lowercase()) == sheet.name.as_ref().map(|own| own.to_lowercase()))
    }

    /// All that applies to a sheet, the later mappings over the earlier.
    pub(crate) fn for_sheet(mappings: &[Self], sheet: &Sheet) -> Self {
        mappings.iter().filter(|mapping| mapping.applies_to(sheet)).cloned().fold(Self::default(), |under, over| {
            macro_rules! merged {
                ($($key:ident),*) => { Self { $($key: over.$key.or(under.$key)),* } };
            }
            merged!(
                file, sheet, skip, header_row, component, location, point, date, age, thickness, loss, nominal,
                minimum, in_service, event, ignore, unit, date_order
            )
        })
    }

    /// The filled row that holds the header, where the mapping gives it by number or by a column's name.
    pub(crate) fn header_in(&self, sheet: &Sheet) -> Option<usize> {
        if let Some(number) = self.header_row {
            return (0..sheet.len()).find(|&at| sheet.row(at).index() + 1 >= number);
        }
        let named = [&self.thickness, &self.loss, &self.location, &self.date, &self.age];
        let names: Vec<&str> =
            named.into_iter().flatten().flat_map(|list| &list.0).map(|name| split_date(name).0).collect();
        let hits = |at: usize| {
            sheet.row(at).iter().filter(|cell| names.iter().any(|name| same_header(name, &cell.1.text()))).count()
        };
        (0..sheet.len().min(200)).filter(|&at| hits(at) > 0).min_by_key(|&at| std::cmp::Reverse(hits(at)))
    }
}

/// Splits `COLUMN @ DATE`.
pub(crate) fn split_date(entry: &str) -> (&str, Option<&str>) {
    entry.rsplit_once('@').map_or((entry, None), |(column, date)| (column.trim(), Some(date.trim())))
}

pub(crate) fn same_header(a: &str, b: &str) -> bool {
    let plain = |text: &str| text.split_whitespace().collect::<String>().to_lowercase();
    plain(a) == plain(b)
}
