//! Pivot tables in Excel's compact form, whose groups and members share one column.
//!
//! A group's row holds the least, the mean, the greatest or the sum of the rows under it. Without those numbers it is a
//! title over its members, as in any other table.

use super::sheet::{Content, Row, Sheet};
use crate::Notice;
use crate::vocabulary::VOCABULARY;
use crate::words::words;
use foldhash::HashSet;

/// What Excel writes over the first column, in the languages of the vocabulary.
const ROW_LABELS: [&str; 9] = [
    "Row Labels",
    "Etiquetas de fila",
    "Rótulos de Linha",
    "Étiquettes de lignes",
    "Zeilenbeschriftungen",
    "Rijlabels",
    "Названия строк",
    "Позначки рядків",
    "行标签",
];
/// The header is sought in this many rows.
const SEARCHED_ROWS: usize = 30;
/// The search for groups takes a time that grows as the square of the rows, so a longer table is left as it is.
const MOST_ROWS: usize = 5000;
/// A copy of a table may show its means to two decimals only.
const ROUNDING: f64 = 0.0051;

#[derive(Clone, Copy)]
enum Summary {
    Least,
    Mean,
    Greatest,
    Sum,
}

/// The numbers of one column in the members of a group so far.
#[derive(Clone, Copy)]
struct Members {
    count: f64,
    sum: f64,
    least: f64,
    greatest: f64,
}

impl Members {
    const NONE: Self = Self { count: 0.0, sum: 0.0, least: f64::INFINITY, greatest: f64::NEG_INFINITY };

    fn add(&mut self, number: f64) {
        self.count += 1.0;
        self.sum += number;
        self.least = self.least.min(number);
        self.greatest = self.greatest.max(number);
    }

    fn give(self, summary: Summary, number: f64) -> bool {
        let own = match summary {
            Summary::Least => self.least,
            Summary::Mean => self.sum / self.count,
            Summary::Greatest => self.greatest,
            Summary::Sum => self.sum,
        };
        (own - number).abs() < ROUNDING
    }
}

/// Leaves the row of each group with its name alone. Any other sheet stays as it is.
pub fn drop_subtotals(sheet: &mut Sheet) {
    let is_header = |row: Row| row.iter().next().is_some_and(|(_, first)| ROW_LABELS.contains(&&*first.text()));
    let Some(header) = sheet.rows(0..sheet.len().min(SEARCHED_ROWS)).position(is_header) else { return };
    sheet.notices.extend(of_summed_readings(sheet, header));
    let is_total = |row: &Row| row.iter().take(1).any(|(_, name)| crate::phrases::is_summary(&name.text()));
    let rows: Vec<Row> = sheet.rows(header + 1..sheet.len()).take_while(|row| !is_total(row)).collect();
    if rows.len() > MOST_ROWS {
        return;
    }
    let summaries = [Summary::Least, Summary::Mean, Summary::Greatest, Summary::Sum];
    let Some(groups) = summaries.into_iter().find_map(|summary| groups(&rows, summary)) else { return };
    let subtotals: HashSet<(u32, u32)> =
        groups.into_iter().flat_map(|at| &rows[at].cells[1..]).map(|cell| (cell.row, cell.column)).collect();
    sheet.retain_cells(|cell| !subtotals.contains(&(cell.row, cell.column)));
}

/// The caption "Average of Thickness" stands over the header.
fn of_summed_readings(sheet: &Sheet, header: usize) -> Option<Notice> {
    let is_not_least = |word: &String| {
        VOCABULARY.fits("@most", word) || (VOCABULARY.summary.has(word) && !VOCABULARY.fits("@least", word))
    };
    let row = sheet.row(header.checked_sub(1)?);
    let (column, caption) = row.iter().next()?;
    let is_summed = matches!(&caption.content, Content::Text(text) if words(text).first().is_some_and(is_not_least));
    let message = format!(
        "this pivot table gives the \"{}\", which can hide a thinner reading. Make it give the least (Min), or use the \
         sheet that it was made from",
        caption.text()
    );
    is_summed.then(|| Notice::new("thinner-not-used", sheet.place_of(row.index(), column), message))
}

/// Where each group starts, if all the rows fall into groups and some group has several members.
fn groups(rows: &[Row], summary: Summary) -> Option<Vec<usize>> {
    // For each row, where the shortest group that starts at it ends, such that the rest falls into groups too.
    let mut ends: Vec<Option<usize>> = vec![None; rows.len() + 1];
    ends[rows.len()] = Some(rows.len());
    for start in (0..rows.len()).rev() {
        ends[start] = possible_ends(rows, start, summary).find(|&end| ends[end].is_some());
    }
    ends[0]?;
    let next = |&start: &usize| ends[start].filter(|&end| end < rows.len());
    let starts: Vec<usize> = std::iter::successors(Some(0), next).collect();
    (2 * starts.len() < rows.len()).then_some(starts)
}

/// The ends of the runs of rows after `start` that it sums up.
fn possible_ends<'r>(rows: &'r [Row], start: usize, summary: Summary) -> impl Iterator<Item = usize> + 'r {
    let numbers = rows[start].iter().skip(1).filter_map(|(column, value)| Some((column, value.measure.plain()?)));
    let mut columns: Vec<(u32, f64, Members)> = numbers.map(|(column, own)| (column, own, Members::NONE)).collect();
    let is_summed_up = move |&end: &usize| {
        for (column, _, members) in &mut columns {
            rows[end - 1].get(*column).and_then(|value| value.measure.plain()).into_iter().for_each(|n| members.add(n));
        }
        !columns.is_empty() && columns.iter().all(|&(_, own, members)| members.give(summary, own))
    };
    (start + 2..=rows.len()).filter(is_summed_up)
}
