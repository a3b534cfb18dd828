//! Curves, a band and marks on two axes, with a legend above them so that no label can overlap.

use super::{Anchor, Ink, LETTER_WIDTH, Scene, Shape, ticks};
use crate::format::shortened;

const WIDTH: f64 = 460.0;
const PLOT_HEIGHT: f64 = 195.0;

pub struct Series {
    pub name: String,
    pub points: Vec<[f64; 2]>,
    pub ink: Ink,
}

#[derive(Default)]
pub struct Plot {
    pub title: String,
    pub x_label: &'static str,
    pub lines: Vec<Series>,
    /// Its name, and x, lower, upper.
    pub band: Option<(String, Vec<[f64; 3]>)>,
    /// A level and its name.
    pub limit: Option<(f64, String)>,
    pub now: Option<f64>,
    /// Each with whether it was left out, and its note.
    pub marks: Vec<([f64; 2], bool, String)>,
    /// Curves are cut off outside these values of y.
    pub within: Option<[f64; 2]>,
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.filter(|value| value.is_finite()).map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The stretches of a curve that lie between two levels.
fn clipped(points: &[[f64; 2]], low: f64, high: f64) -> Vec<Vec<[f64; 2]>> {
    let mut stretches: Vec<Vec<[f64; 2]>> = Vec::new();
    for &[a, b] in points
        .array_windows()
        .filter(|[a, b]| a[1].max(b[1]) >= low && a[1].min(b[1]) <= high && (a[1] + b[1]).is_finite())
    {
        let cut = |end: [f64; 2]| {
            if (low..=high).contains(&end[1]) {
                end
            } else {
                [a[0] + (end[1].clamp(low, high) - a[1]) / (b[1] - a[1]) * (b[0] - a[0]), end[1].clamp(low, high)]
            }
        };
        match stretches.last_mut().filter(|last| last.last() == Some(&a)) {
            Some(last) => last.push(cut(b)),
            None => stretches.push(vec![cut(a), cut(b)]),
        }
    }
    stretches
}

impl Plot {
    /// `None` if there is nothing to draw.
    pub fn scene(self) -> Option<Scene> {
        let band = self.band.iter().flat_map(|band| &band.1);
        let curves = self
            .lines
            .iter()
            .flat_map(|line| line.points.iter().copied())
            .chain(band.flat_map(|row| [[row[0], row[1]], [row[0], row[2]]]));
        let ([least, most], kept) = (
            self.within.unwrap_or([f64::MIN, f64::MAX]),
            self.marks.iter().filter(|mark| !mark.1).map(|mark| mark.0[1]),
        );
        let (left, right) =
            extent(curves.clone().map(|point| point[0]).chain(self.marks.iter().map(|mark| mark.0[0])))?;
        let (low, high) = extent(
            curves
                .map(|point| point[1].max(least).min(most))
                .chain(kept)
                .chain(self.limit.as_ref().map(|limit| limit.0)),
        )?;
        let (mut across, up) = (ticks(left, right, 7.0), ticks(low, high, 6.0));
        let (left, right) = if right > left {
            (across.first()?.0.max(left - 0.04 * (right - left)), right)
        } else {
            (across.first()?.0, across.last()?.0)
        };
        across.retain(|tick| (left - 1e-9..=right + 1e-9).contains(&tick.0));
        let (low, high) = (up.first()?.0, up.last()?.0);

        let mut scene = Scene::new(&self.title, [WIDTH, 0.0]);
        let top = self.legend(&mut scene) + 14.0;
        let start = 10.0 + LETTER_WIDTH * up.iter().map(|tick| tick.1.len()).max()?.max(3) as f64;
        let (bottom, end) = (top + PLOT_HEIGHT, WIDTH - 14.0);
        let per = [(right - left) / (end - start), (low - high) / PLOT_HEIGHT];
        let place = |[x, y]: [f64; 2]| [start + (x - left) / per[0], top + (y.clamp(low, high) - high) / per[1]];
        (scene.size[1], scene.axes) =
            (bottom + 36.0, Some([left - start * per[0], per[0], high - top * per[1], per[1]]));
        for (value, label) in &up {
            scene.path([place([left, *value]), place([right, *value])], Ink::Grid);
            scene.text([start - 5.0, place([left, *value])[1] + 4.0], label, Anchor::End);
        }
        for (value, label) in &across {
            scene.path([place([*value, low]), place([*value, high])], Ink::Grid);
            scene.text([place([*value, low])[0], bottom + 15.0], label, Anchor::Middle);
        }
        scene.text([(start + end) / 2.0, bottom + 30.0], self.x_label, Anchor::Middle);
        if let Some((name, rows)) = &self.band {
            let outline = rows.iter().map(|row| [row[0], row[1]]).chain(rows.iter().rev().map(|row| [row[0], row[2]]));
            scene.shapes.push(Shape::Path {
                points: outline.map(place).collect(),
                ink: Ink::Band,
                name: Some(name.clone()),
            });
        }
        if let Some((level, _)) = self.limit {
            scene.path([place([left, level]), place([right, level])], Ink::Limit);
        }
        if let Some(now) = self.now.filter(|now| (left..=right).contains(now)) {
            scene.path([place([now, low]), place([now, high])], Ink::Guide);
        }
        for line in &self.lines {
            let stretches = clipped(&line.points, low, high).into_iter();
            scene.shapes.extend(stretches.map(|points| Shape::Path {
                points: points.into_iter().map(place).collect(),
                ink: line.ink,
                name: Some(line.name.clone()),
            }));
        }
        scene.shapes.extend(self.marks.into_iter().map(|(at, crossed, note)| Shape::Mark {
            at: place(at),
            crossed,
            note,
        }));
        Some(scene)
    }

    /// Returns the y of its last row.
    fn legend(&self, scene: &mut Scene) -> f64 {
        let marks = [(false, "reading"), (true, "left out")]
            .into_iter()
            .filter(|kind| self.marks.iter().any(|mark| mark.1 == kind.0));
        let entries = (marks.map(|(crossed, name)| (name, Err(crossed))))
            .chain(self.lines.iter().map(|line| (&line.name[..], Ok(line.ink))))
            .chain(self.band.iter().map(|band| (&band.0[..], Ok(Ink::Band))))
            .chain(self.limit.iter().map(|limit| (&limit.1[..], Ok(Ink::Limit))))
            .chain(self.now.map(|_| ("now", Ok(Ink::Guide))));
        let [mut x, mut y] = [2.0, 28.0];
        for (name, sample) in entries {
            let (name, swatch) = (shortened(name, 60), if sample.is_ok() { 22.0 } else { 8.0 });
            let width = swatch + 14.0 + LETTER_WIDTH * name.chars().count() as f64;
            if x + width > WIDTH + 10.0 {
                [x, y] = [2.0, y + 14.0];
            }
            match sample {
                Ok(Ink::Band) => scene.rectangle([x, y - 8.0], [x + swatch, y], Ink::Band),
                Ok(ink) => scene.path([[x, y - 4.0], [x + swatch, y - 4.0]], ink),
                Err(crossed) => scene.shapes.push(Shape::Mark { at: [x + 4.0, y - 4.0], crossed, note: String::new() }),
            }
            scene.text([x + swatch + 4.0, y], &name, Anchor::Start);
            x += width;
        }
        y
    }
}
