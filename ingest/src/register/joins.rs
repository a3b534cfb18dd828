//! What the joining of a register has guessed or left over, put into warnings.

use crate::Notice;
use crate::pending::Entry;
use crate::readings::{NameId, Reading, Readings};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Joins {
    /// For each entry, whether a place has taken it.
    pub is_used: Vec<bool>,
    /// A reading of each place that has no entry.
    pub unlisted: Vec<Reading>,
    /// Components, each with the listed one that is taken for it.
    pub near_names: BTreeSet<(NameId, NameId)>,
    /// Entries for a kind of part, each with a reading of a place that has taken it.
    pub by_kind: Vec<(usize, Reading)>,
    /// A reading of each place that has two rows with different nominals, and the later row's entry.
    pub rivals: Vec<(usize, Reading)>,
}

fn name_of(all: &Readings, entry: &Entry) -> String {
    let names: Vec<&str> = [entry.component, entry.location].into_iter().filter_map(|id| all.name(id)).collect();
    names.join(" / ")
}

impl Joins {
    /// `found` are the entries that name a reading's place.
    pub fn note_rivals(&mut self, found: &[usize], entries: &[Entry], reading: Reading) {
        let are_rivals = |pair: &&[usize]| {
            let [first, second] = [&entries[pair[0]], &entries[pair[1]]];
            let is_same_name =
                (first.sheet, first.component, first.location) == (second.sheet, second.component, second.location);
            let nominals = first.design.nominal.zip(second.design.nominal);
            is_same_name && first.row != second.row && nominals.is_some_and(|(first, second)| first != second)
        };
        self.rivals.extend(found.windows(2).find(are_rivals).map(|pair| (pair[1], reading)));
    }

    pub fn notices(mut self, all: &Readings, entries: &[Entry]) -> Vec<Notice> {
        let near_name = |&(own, listed): &(NameId, NameId)| {
            let (own, listed) = (all.names.text(own), all.names.text(listed));
            let message =
                format!("the register has no \"{own}\", so its \"{listed}\" is taken for the same. Check that it is");
            Notice::new("names-merged", own, message)
        };
        let mut notices: Vec<Notice> = self.near_names.iter().map(near_name).collect();

        if let Some(&(entry, reading)) = self.rivals.first() {
            let message = format!(
                "the register has several rows with different nominals for {} place(s), such as row {} for {}, and \
                 nothing says which holds. Their limits are mixed, and may be too small. Give the register and the \
                 surveys a column that tells the rows apart, such as \"Size\"",
                self.rivals.len(),
                entries[entry].row + 1,
                all.title(&reading)
            );
            notices.push(Notice::new("several-limits", all.sheets[entries[entry].sheet as usize].place(), message));
        }

        self.by_kind.sort_by_key(|taken| taken.0);
        for taken in self.by_kind.chunk_by(|a, b| a.0 == b.0) {
            let (entry, reading) = &taken[0];
            let message = format!(
                "the register's \"{}\" is taken for {} place(s) with that in their names, such as {}. Check that it \
                 holds for them",
                name_of(all, &entries[*entry]),
                taken.len(),
                all.title(reading)
            );
            notices.push(Notice::new("names-merged", all.source(reading), message));
        }

        let listed: Vec<(&Entry, bool)> = entries.iter().zip(self.is_used.iter().copied()).collect();
        notices.extend(listed.chunk_by(|a, b| a.0.sheet == b.0.sheet).filter_map(|sheet| self.left_over(all, sheet)));
        notices
    }

    /// A register may list more than was surveyed. That matters if none of it is used, or a place has no entry.
    fn left_over(&self, all: &Readings, of_sheet: &[(&Entry, bool)]) -> Option<Notice> {
        let unused: Vec<&Entry> = of_sheet.iter().filter(|listed| !listed.1).map(|listed| listed.0).collect();
        let first = unused.first()?;
        let message = if unused.len() == of_sheet.len() {
            "no place of this register is in any survey, so it is not used. Head its columns of names, and spell the \
             names, as the surveys do"
                .to_string()
        } else {
            format!(
                "{} row(s) of this register, such as row {}, fit no place in the surveys, and {} place(s), such as {}, \
                 have no row in it. If they are the same, spell their names alike",
                unused.len(),
                first.row + 1,
                self.unlisted.len(),
                all.title(self.unlisted.first()?)
            )
        };
        Some(Notice::new("register-unused", all.sheets[first.sheet as usize].place(), message))
    }
}
