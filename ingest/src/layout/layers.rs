//! Rows that hold several walls, each with design data of its own: a web and a flange, or a pipe and its liner.

use super::table::{Column, Table};
use super::{Layout, OwnWall, WallColumn};
use crate::vocabulary::Role;
use crate::words::header_words;

/// Gives each column of readings the nominal and the minimum whose headers name the same wall.
pub fn pair(table: &Table, layout: &mut Layout) {
    if layout.are_losses {
        return;
    }
    let nominals = table.with_role(Role::Nominal).into_iter().filter(|column| column.profile.has_quantities());
    let nominals: Vec<WallColumn> = nominals.map(|column| WallColumn::new(column.index, table.scale(column))).collect();
    if let Some(own) = own_walls(table, layout, Role::Nominal, &nominals) {
        layout.nominal = None;
        layout.own_walls.extend(own);
    }
    if let Some(own) = own_walls(table, layout, Role::Minimum, &layout.minimum) {
        layout.minimum.retain(|wall| own.iter().all(|own| own.wall.column != wall.column));
        layout.own_walls.extend(own);
    }
}

/// `None` unless every column of readings has just one of these, and two of one survey have different ones.
fn own_walls(table: &Table, layout: &Layout, role: Role, walls: &[WallColumn]) -> Option<Vec<OwnWall>> {
    if walls.len() < 2 {
        return None;
    }
    let words_of = |column: &Column| header_words(&column.text);
    let headers: Vec<Vec<String>> = walls.iter().map(|wall| words_of(table.column(wall.column))).collect();
    let is_telling = |word: &&String| headers.iter().filter(|header| header.contains(word)).count() == 1;
    let own_wall = |reading: u32| {
        let said = words_of(table.column(reading));
        let names_it = |header: &[String]| said.iter().filter(is_telling).any(|word| header.contains(word));
        let mut named = walls.iter().zip(&headers).filter(|(_, header)| names_it(header));
        let wall = *named.next()?.0;
        named.next().is_none().then_some(OwnWall { reading, role, wall })
    };
    let own: Vec<OwnWall> = layout.readings.iter().map(|reading| own_wall(reading.column)).collect::<Option<_>>()?;
    let first_survey = &layout.readings.first()?.when;
    let mut of_first_survey = layout.readings.iter().zip(&own).filter(|(reading, _)| reading.when == *first_survey);
    let are_several = of_first_survey.any(|(_, other)| other.wall.column != own[0].wall.column);
    are_several.then_some(own)
}
