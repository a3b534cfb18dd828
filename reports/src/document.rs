//! A report's content, before any layout. All of its text is plain text.

use crate::chart::Scene;
use crate::format::printable;

pub enum Block {
    Section(&'static str),
    /// Heads the detail of the item with this rank.
    Item(usize, String),
    Subheading(String),
    /// The answer, set large.
    Lead(String),
    Text(String),
    /// Something that needs action or care.
    Alert(String),
    Facts(Vec<(String, String)>),
    Table(Table),
    Charts(Vec<Scene>),
    Signature,
}

pub struct Table {
    /// Each column's heading, and whether it holds numbers.
    pub columns: Vec<(String, bool)>,
    pub rows: Vec<Vec<Cell>>,
    /// The list of all items, which can be searched and filtered.
    pub is_index: bool,
}

#[derive(Default)]
pub struct Cell {
    pub text: String,
    /// The rank of the item that it leads to.
    pub link: Option<usize>,
    pub alert: bool,
}

impl<T: AsRef<str>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: printable(text.as_ref()), ..Self::default() }
    }
}

impl Table {
    /// A heading that starts with `#` is over numbers.
    pub fn new<C: Into<Cell>, R: IntoIterator<Item = C>>(headings: &[&str], rows: impl IntoIterator<Item = R>) -> Self {
        let columns =
            headings.iter().map(|heading| (heading.trim_start_matches('#').into(), heading.starts_with('#'))).collect();
        Self {
            columns,
            rows: rows.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect(),
            is_index: false,
        }
    }
}

impl Block {
    pub fn table<C: Into<Cell>, R: IntoIterator<Item = C>>(
        headings: &[&str],
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        Self::Table(Table::new(headings, rows))
    }

    pub fn text(text: impl AsRef<str>) -> Self {
        Self::Text(printable(text.as_ref()))
    }

    pub fn facts<K: AsRef<str>>(facts: impl IntoIterator<Item = (K, String)>) -> Self {
        Self::Facts(facts.into_iter().map(|(name, value)| (printable(name.as_ref()), printable(&value))).collect())
    }
}
