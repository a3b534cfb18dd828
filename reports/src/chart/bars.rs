//! Charts with one row for each name: intervals of life, and shares of uncertainty.

use super::{Anchor, Ink, LETTER_WIDTH, Scene, ticks};
use crate::format::{percent, shortened};
use remlife_forecast::Interval;

const ROW: f64 = 17.0;

fn name_width<'a>(names: impl Iterator<Item = &'a String>, most: usize) -> f64 {
    12.0 + LETTER_WIDTH * names.map(|name| name.chars().count().min(most)).max().unwrap_or(0) as f64
}

/// Each row has a name, an interval with a lower bound, and that interval in words.
pub fn timeline(title: &str, rows: &[(String, Interval, String)]) -> Option<Scene> {
    let (first, last) = (rows.first()?.1, rows.last()?.1);
    let reach = rows
        .iter()
        .filter_map(|row| row.1.upper.or(row.1.median.or(row.1.lower).map(|years| 1.3 * years)))
        .fold(1.0, f64::max);
    let across = ticks(0.0, reach.min(2.5 * last.lower?.max(first.median.unwrap_or(0.0)).max(4.0)), 9.0);
    let (start, end, most) = (name_width(rows.iter().map(|row| &row.0), 36), 820.0, across.last()?.0);
    let (bottom, x) = (24.0 + ROW * rows.len() as f64, |years: f64| start + years.min(most) / most * (end - start));
    let mut scene = Scene::new(title, [940.0, bottom + 36.0]);
    for (value, label) in &across {
        scene.path([[x(*value), 22.0], [x(*value), bottom]], Ink::Grid);
        scene.text([x(*value), bottom + 14.0], label, Anchor::Middle);
    }
    scene.text(
        [(start + end) / 2.0, bottom + 30.0],
        "Years from the assessment. The bar is the interval, and the dark mark the median; an arrow goes on past the \
         chart.",
        Anchor::Middle,
    );
    for ((name, life, words), index) in rows.iter().zip(0..) {
        let (middle, upper) = (32.0 + ROW * f64::from(index), life.upper.unwrap_or(f64::MAX));
        scene.text([start - 8.0, middle + 4.0], &shortened(name, 36), Anchor::End);
        scene.rectangle([x(life.lower?), middle - 5.0], [x(upper).max(x(life.lower?) + 1.0), middle + 5.0], Ink::Band);
        if upper > most {
            scene.path([[end, middle - 7.0], [end + 9.0, middle], [end, middle + 7.0]], Ink::Band);
        }
        if let Some(median) = life.median.filter(|&median| median <= most) {
            scene.rectangle([x(median) - 1.5, middle - 6.0], [x(median) + 1.5, middle + 6.0], Ink::Solid);
        }
        scene.text([end + 16.0, middle + 4.0], words, Anchor::Start);
    }
    Some(scene)
}

pub fn shares(title: &str, rows: &[(String, f64)]) -> Option<Scene> {
    let start = name_width(rows.first().map(|_| rows.iter().map(|row| &row.0))?, 36);
    let mut scene = Scene::new(title, [460.0, 30.0 + ROW * rows.len() as f64]);
    for ((name, share), index) in rows.iter().zip(0..) {
        let (middle, end) = (32.0 + ROW * f64::from(index), start + share * (415.0 - start));
        scene.text([start - 8.0, middle + 4.0], &shortened(name, 36), Anchor::End);
        scene.rectangle([start, middle - 5.0], [end, middle + 5.0], Ink::Solid);
        scene.text([end + 5.0, middle + 4.0], &percent(*share), Anchor::Start);
    }
    Some(scene)
}
