//! Knows the tally of an in-line inspection, whose wall is the nominal one and whose losses are depths of features.

use super::table::{Column, Table};
use crate::Error;
use crate::vocabulary::{Role, VOCABULARY, Words};
use crate::words::header_words;

/// What tallies call their features.
const FEATURES: [&str; 5] = ["metal loss", "metal-loss", "girth weld", "girthweld", "потеря металла"];

pub fn refuse(table: &Table) -> Result<(), Error> {
    if table.mapped.contains(&Role::Thickness)
        || table.mapped.contains(&Role::Loss)
        || table.mapped.contains(&Role::Depth)
    {
        return Ok(());
    }
    let said: Vec<Vec<String>> = table.columns.iter().map(|column| header_words(&column.text)).collect();
    let has_header = |list: &Words| said.iter().any(|words| list.any_of(words));
    let has_word = |word: &str| said.iter().flatten().any(|own| own.starts_with(word));
    let is_depth = |column: &&Column| {
        let is_share = column.label.percent || column.profile.holds_percents();
        let is_loss = column.role() == Some(Role::Loss) && is_share;
        column.profile.has_quantities()
            && (column.role() == Some(Role::Depth) || is_loss || header_words(&column.text).contains(&"depth".into()))
    };
    let names_features = || {
        table
            .columns
            .iter()
            .filter(|column| !column.profile.is_mostly_numbers() && column.role() != Some(Role::Remark))
            .any(|column| {
                let is_feature = |text: &str| FEATURES.iter().any(|feature| text.to_lowercase().contains(feature));
                table.cells(column.index).take(200).any(|value| is_feature(&value.text()))
            })
    };
    let depth = table.columns.iter().find(is_depth);
    let signs = [has_header(&VOCABULARY.along_a_line), has_header(&VOCABULARY.of_a_tally), has_word("len")];
    let signs = signs.into_iter().filter(|&sign| sign).count();
    let has_measured_wall = table.with_role(Role::Thickness).iter().any(|column| column.profile.distinct > 3);
    let is_tally = match depth {
        Some(_) => signs + usize::from(names_features()) >= if has_measured_wall { 3 } else { 2 },
        None => signs >= 2 && !has_measured_wall && names_features(),
    };
    if !is_tally {
        return Ok(());
    }
    let place = depth.map_or(table.sheet.place(), |column| table.place(column));
    let problem = "this is the tally of an in-line inspection, and not a survey: its wall thickness is the nominal \
                   one, and the losses are the depths of its features";
    let mend = "assess it with a study: `remlife init tally` writes one, in which you name this file and its columns. \
                If it is a survey after all, name the column of readings with --map thickness=COLUMN";
    Err(Error::new(place, problem, mend))
}
