//! A data sheet with the parts across its top, and a row each for their nominals and their limits.

use crate::cells::Sheet;
use crate::context::Context;
use crate::design::Design;
use crate::pending::Entry;
use crate::readings::{NameId, Readings};
use std::collections::BTreeSet;

/// A longer sheet is no data sheet.
const MOST_ROWS: usize = 60;

/// An entry for each part, where there are several and the unit is known. `sheet` is the one that is being read.
pub fn entries(sheet: &Sheet, all: &mut Readings) -> Vec<Entry> {
    if sheet.len() > MOST_ROWS {
        return Vec::new();
    }
    let context = Context::default().updated(sheet, sheet.rows(0..sheet.len()));
    let has_unit = context.unit.is_some() || context.of_parts.iter().all(|(.., stated)| stated.has_unit());
    let parts: BTreeSet<&String> = context.of_parts.iter().map(|(part, ..)| part).collect();
    if parts.len() < 2 || !has_unit {
        return Vec::new();
    }
    let unit = context.unit.map_or(1.0, |unit| unit.factor);
    let entry = |part: &String| {
        let design = Some(context.design_of_parts(|own| own == part, unit)).filter(|own| *own != Design::default())?;
        Some(Entry {
            component: all.names.id(part),
            location: NameId::default(),
            traits: Vec::new(),
            particulars: Vec::new(),
            design,
            in_service: None,
            sheet: all.sheets.len() as u32,
            row: 0,
        })
    };
    parts.into_iter().filter_map(entry).collect()
}
