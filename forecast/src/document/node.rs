//! TOML values with their places, which a sweep or a table of members can rewrite.

use chrono::NaiveDate;
use std::ops::Range;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A study that cannot be run. The message says what is wrong, and `mend` how to put it right.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{problem}")]
#[non_exhaustive]
pub struct StudyError {
    pub problem: String,
    pub mend: String,
    /// Bytes of the study's text. Empty where the fault is in no one place.
    pub span: Range<usize>,
}

impl StudyError {
    pub(crate) fn new(span: Range<usize>, problem: impl Into<String>, mend: impl Into<String>) -> Self {
        Self { problem: problem.into(), mend: mend.into(), span }
    }

    /// From a message that ends with its mend, after the first semicolon.
    pub(crate) fn from_message(span: Range<usize>, message: &str) -> Self {
        let (problem, mend) = message.split_once("; ").unwrap_or((message, "correct it"));
        Self::new(span, problem, mend)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    Date(NaiveDate),
    List(Vec<Node>),
    /// Each key with the place of the key itself, in the order written.
    Table(Vec<(String, Range<usize>, Node)>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    pub value: Value,
    pub span: Range<usize>,
}

impl Node {
    pub fn parse(text: &str) -> Result<Self, StudyError> {
        let table = DeTable::parse(text).map_err(|error| {
            let mend = "this is not valid TOML; a value with a unit goes in straight quotes, as in \"10 mm\", and a \
                        path in single ones";
            StudyError::new(error.span().unwrap_or_default(), error.message(), mend)
        })?;
        Self::from_toml(Spanned::new(0..0, DeValue::Table(table.into_inner())))
    }

    fn from_toml(spanned: Spanned<DeValue>) -> Result<Self, StudyError> {
        let span = spanned.span();
        let invalid = |what: &str| StudyError::new(span.clone(), format!("this is not a {what}"), "correct it");
        let value = match spanned.into_inner() {
            DeValue::String(text) => Value::Text(text.into()),
            DeValue::Boolean(flag) => Value::Flag(flag),
            DeValue::Integer(n) => {
                Value::Number(i64::from_str_radix(n.as_str(), n.radix()).map_err(|_| invalid("number in range"))? as f64)
            }
            DeValue::Float(n) => Value::Number(
                n.as_str().parse().ok().filter(|n: &f64| n.is_finite()).ok_or_else(|| invalid("finite number"))?,
            ),
            DeValue::Datetime(moment) => {
                let date =
                    moment.date.and_then(|d| NaiveDate::from_ymd_opt(d.year.into(), d.month.into(), d.day.into()));
                Value::Date(date.ok_or_else(|| invalid("date"))?)
            }
            DeValue::Array(items) => Value::List(items.into_iter().map(Self::from_toml).collect::<Result<_, _>>()?),
            DeValue::Table(table) => {
                let entry = |(key, value): (Spanned<std::borrow::Cow<str>>, _)| {
                    Ok((key.get_ref().to_string(), key.span(), Self::from_toml(value)?))
                };
                let mut entries: Vec<_> = table.into_iter().map(entry).collect::<Result<_, StudyError>>()?;
                entries.sort_by_key(|entry| entry.1.start);
                Value::Table(entries)
            }
        };
        Ok(Self { value, span })
    }

    pub fn error(&self, problem: impl Into<String>, mend: impl Into<String>) -> StudyError {
        StudyError::new(self.span.clone(), problem, mend)
    }

    /// Another value at the same place.
    pub fn with(&self, value: Value) -> Self {
        Self { value, span: self.span.clone() }
    }

    pub fn entries(&self) -> &[(String, Range<usize>, Node)] {
        if let Value::Table(entries) = &self.value { entries } else { &[] }
    }

    /// The items of a list; anything else is a list of one.
    pub fn items(&self) -> &[Node] {
        if let Value::List(items) = &self.value { items } else { std::slice::from_ref(self) }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries().iter().find(|entry| entry.0 == key).map(|entry| &entry.2)
    }

    pub fn children_mut(&mut self) -> Vec<(&str, &mut Node)> {
        match &mut self.value {
            Value::Table(entries) => entries.iter_mut().map(|entry| (&entry.0[..], &mut entry.2)).collect(),
            Value::List(items) => items.iter_mut().map(|item| ("", item)).collect(),
            _ => Vec::new(),
        }
    }

    /// Visits this node and all below it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        match &self.value {
            Value::Table(entries) => entries.iter().for_each(|entry| entry.2.walk(visit)),
            Value::List(items) => items.iter().for_each(|item| item.walk(visit)),
            _ => {}
        }
    }

    pub fn take(&mut self, key: &str) -> Option<Node> {
        let Value::Table(entries) = &mut self.value else { return None };
        entries.iter().position(|entry| entry.0 == key).map(|at| entries.remove(at).2)
    }

    pub fn set(&mut self, key: &str, node: Node) {
        if let Value::Table(entries) = &mut self.value {
            match entries.iter_mut().find(|entry| entry.0 == key) {
                Some(entry) => entry.2 = node,
                None => entries.push((key.into(), node.span.clone(), node)),
            }
        }
    }

    /// A name may be written as a number.
    pub fn as_name(&self) -> Option<String> {
        matches!(self.value, Value::Text(_) | Value::Number(_)).then(|| self.to_string())
    }
}

impl std::fmt::Display for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.value {
            Value::Number(number) => number.fmt(f),
            Value::Text(text) => text.fmt(f),
            Value::Flag(flag) => flag.fmt(f),
            Value::Date(date) => date.fmt(f),
            Value::List(items) => write!(f, "[{}]", items.iter().map(Node::to_string).collect::<Vec<_>>().join(", ")),
            Value::Table(entries) => {
                write!(
                    f,
                    "{{{}}}",
                    entries.iter().map(|entry| format!("{} = {}", entry.0, entry.2)).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }
}

/// The mend for a word that is none of `known`: the one it resembles, or else the list.
pub fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let likeness = |other: &str| strsim::jaro_winkler(&word.to_lowercase(), &other.to_lowercase());
    match known.clone().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).filter(|best| likeness(best) > 0.85) {
        Some(best) => format!("did you mean \"{best}\"?"),
        None => format!("choose from: {}", known.take(40).collect::<Vec<_>>().join(", ")),
    }
}
