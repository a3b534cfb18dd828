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
    /// Read this sheet, even if it is hidden, and no sheet of its file that lacks this key.
    pub only: Option<bool>,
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
    /// Depths of pits, to be taken off the readings in their rows.
    pub depth: Option<Columns>,
    pub nominal: Option<Columns>,
    pub minimum: Option<Columns>,
    /// The loss from nominal that is allowed, as a length or a percentage.
    pub allowance: Option<Columns>,
    pub in_service: Option<Columns>,
    pub event: Option<Columns>,
    pub ignore: Option<Columns>,
    pub unit: Option<String>,
    pub date_order: Option<DateOrder>,
}

/// One name or several, or a range such as `B:G`. An empty list says that the table has no such column. A name that
/// starts with `+` is added to the columns that are detected, on the sheets that have it.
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
            let (key, value) = split_pair(pair)?;
            let key = key.replace('-', "_");
            let value = match &key[..] {
                "header_row" | "skip" | "only" => value.parse().unwrap_or_else(|_| value.into()),
                "file" | "sheet" | "unit" | "date_order" => value.into(),
                _ => {
                    let mut list = table.get(&key).and_then(toml::Value::as_array).cloned().unwrap_or_default();
                    list.extend(listed(value).into_iter().map(toml::Value::from));
                    list.into()
                }
            };
            table.insert(key, value);
        }
        table.try_into().map_err(|error: toml::de::Error| {
            Error::new("--map", error.message(), "write KEY=VALUE, such as thickness=D")
        })
    }

    /// The same, where a pair may be kept to a sheet or a file: `UT:date=B`, `2019.csv:date=B`, `a.xlsx[UT]:date=B`.
    /// A name before the colon is taken for a file's if it is among `files`.
    pub fn all_from_pairs(pairs: &[String], files: &[&str]) -> Result<Vec<Self>, Error> {
        let mut groups: Vec<(&str, Vec<String>)> = vec![("", Vec::new())];
        for pair in pairs {
            let (key, value) = split_pair(pair)?;
            let (scope, key) = key.rsplit_once(':').unwrap_or(("", key));
            if groups.iter().all(|group| group.0 != scope) {
                groups.push((scope, Vec::new()));
            }
            groups.iter_mut().filter(|group| group.0 == scope).for_each(|group| group.1.push(format!("{key}={value}")));
        }
        let scoped = |(scope, pairs): (&str, Vec<String>)| {
            let mut mapping = Self::from_pairs(&pairs)?;
            match scope.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) {
                Some((file, sheet)) => {
                    mapping.file = Some(file.trim().into()).filter(|file: &String| !file.is_empty());
                    mapping.sheet = Some(sheet.into());
                }
                None if scope.is_empty() => {}
                None if files.iter().any(|file| is_same_file(scope, file)) => mapping.file = Some(scope.into()),
                None => mapping.sheet = Some(scope.into()),
            }
            Ok(mapping)
        };
        groups.into_iter().filter(|group| !group.1.is_empty()).map(scoped).collect()
    }

    pub(crate) fn applies_to(&self, sheet: &Sheet) -> bool {
        let is_sheet = |name: &String| Some(name.to_lowercase()) == sheet.name.as_ref().map(|own| own.to_lowercase());
        self.file.as_ref().is_none_or(|file| is_same_file(file, &sheet.file))
            && self.sheet.as_ref().is_none_or(is_sheet)
    }

    /// All that applies to a sheet, the later mappings over the earlier.
    pub(crate) fn for_sheet(mappings: &[Self], sheet: &Sheet) -> Self {
        mappings.iter().filter(|mapping| mapping.applies_to(sheet)).cloned().fold(Self::default(), Self::overlaid)
    }

    fn overlaid(self, over: Self) -> Self {
        Self {
            file: over.file.or(self.file),
            sheet: over.sheet.or(self.sheet),
            skip: over.skip.or(self.skip),
            only: over.only.or(self.only),
            header_row: over.header_row.or(self.header_row),
            component: overlaid(self.component, over.component),
            location: overlaid(self.location, over.location),
            point: overlaid(self.point, over.point),
            date: overlaid(self.date, over.date),
            age: overlaid(self.age, over.age),
            thickness: overlaid(self.thickness, over.thickness),
            loss: overlaid(self.loss, over.loss),
            depth: overlaid(self.depth, over.depth),
            nominal: overlaid(self.nominal, over.nominal),
            minimum: overlaid(self.minimum, over.minimum),
            allowance: overlaid(self.allowance, over.allowance),
            in_service: overlaid(self.in_service, over.in_service),
            event: overlaid(self.event, over.event),
            ignore: match (self.ignore, over.ignore) {
                (Some(under), Some(over)) if !over.0.is_empty() => Some(Columns([under.0, over.0].concat())),
                (under, over) => over.or(under),
            },
            unit: over.unit.or(self.unit),
            date_order: over.date_order.or(self.date_order),
        }
    }

    /// The filled row that holds the header, where the mapping gives it by number or by a column's name.
    pub(crate) fn header_in(&self, sheet: &Sheet) -> Option<usize> {
        if let Some(number) = self.header_row {
            return (0..sheet.len()).find(|&at| sheet.row(at).index() + 1 >= number);
        }
        let named = [&self.thickness, &self.loss, &self.location, &self.date, &self.age];
        let names: Vec<&str> = named
            .into_iter()
            .flatten()
            .flat_map(|list| &list.0)
            .map(|name| split_date(name.trim_start_matches('+')).0)
            .collect();
        // A letter names a column, and is not sought among the cells.
        let names: Vec<&str> = names.into_iter().filter(|name| name.len() > 1).collect();
        let hits = |at: usize| {
            sheet.row(at).iter().filter(|cell| names.iter().any(|name| same_header(name, &cell.1.text()))).count()
        };
        (0..sheet.len().min(200)).filter(|&at| hits(at) > 0).min_by_key(|&at| std::cmp::Reverse(hits(at)))
    }
}

impl Columns {
    /// Whether it only adds to what is detected.
    pub(crate) fn only_adds(&self) -> bool {
        !self.0.is_empty() && self.0.iter().all(|entry| entry.starts_with('+'))
    }
}

fn overlaid(under: Option<Columns>, over: Option<Columns>) -> Option<Columns> {
    match (under, over) {
        (Some(under), Some(over)) if over.only_adds() => Some(Columns([under.0, over.0].concat())),
        (under, over) => over.or(under),
    }
}

fn is_same_file(given: &str, file: &str) -> bool {
    let base = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
    given == file || (!file.contains('/') && base(given) == base(file))
}

fn split_pair(pair: &str) -> Result<(&str, &str), Error> {
    let malformed =
        || Error::new(format!("--map {pair}"), "there is no = in it", "write KEY=VALUE, such as thickness=D");
    pair.split_once('=').map(|(key, value)| (key.trim(), value.trim())).ok_or_else(malformed)
}

/// The entries of `[]`, `[B, C]` or `["B", "C"]`, whose quotes a shell may have taken away; or one plain value.
fn listed(value: &str) -> Vec<String> {
    let inside = value.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).filter(|inside| !inside.contains(']'));
    let as_in_a_file =
        value.parse::<toml::Value>().ok().filter(toml::Value::is_array).and_then(|list| Columns::try_from(list).ok());
    match (as_in_a_file, inside) {
        (Some(columns), _) => columns.0,
        (None, Some(inside)) => inside.split(',').map(|entry| entry.trim().into()).collect(),
        (None, None) => vec![value.into()],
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
