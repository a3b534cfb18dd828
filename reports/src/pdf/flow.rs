//! Sets blocks down A4 pages: wraps text, sizes and breaks tables, and places charts. In points.

use crate::chart::{Anchor, FONT_SIZE, Ink, Scene, Shape};
use crate::document::{Block, Table};
use crate::format::shortened;
use ttf_parser::Face;

pub const PAGE: [f64; 2] = [595.28, 841.89];
const LEFT: f64 = 46.0;
const WIDTH: f64 = PAGE[0] - 2.0 * LEFT;
const TOP: f64 = 46.0;
const BOTTOM: f64 = PAGE[1] - 54.0;
const LEADING: f64 = 1.32;
const PADDING: f64 = 3.5;

type Colour = [u8; 3];
const BLACK: Colour = [28, 33, 39];
const GREY: Colour = [83, 93, 104];
const BLUE: Colour = [0, 84, 135];
const RED: Colour = [165, 52, 0];

pub enum Mark {
    Text {
        at: [f64; 2],
        text: String,
        size: f64,
        bold: bool,
        colour: Colour,
    },
    /// Filled where `width` is 0.
    Path {
        points: Vec<[f64; 2]>,
        colour: Colour,
        width: f64,
        dashes: Vec<f32>,
    },
}

/// Size, bold, colour.
#[derive(Clone, Copy)]
struct Style(f64, bool, Colour);

const BODY: Style = Style(9.0, false, BLACK);
const CELL: Style = Style(7.5, false, BLACK);

pub struct Flow {
    pub pages: Vec<Vec<Mark>>,
    /// Each section's name, page and height.
    pub sections: Vec<(&'static str, usize, f64)>,
    faces: [Face<'static>; 2],
    y: f64,
}

impl Flow {
    pub fn set(title: &str, blocks: &[Block]) -> Option<Self> {
        let [regular, bold] = super::typefaces().map(|bytes| Face::parse(bytes, 0).ok());
        let mut flow = Self { pages: vec![Vec::new()], sections: Vec::new(), faces: [regular?, bold?], y: TOP };
        flow.paragraph(title, Style(18.0, true, BLACK), None);
        blocks.iter().for_each(|block| flow.block(block));
        let (count, small) = (flow.pages.len(), Style(7.5, false, GREY));
        for page in 0..count {
            let number = format!("Page {} of {count}", page + 1);
            let footer = [(LEFT, shortened(title, 100)), (LEFT + WIDTH - flow.width(&number, small), number)];
            flow.pages[page].extend(footer.map(|(x, text)| Mark::Text {
                at: [x, PAGE[1] - 30.0],
                text,
                size: small.0,
                bold: false,
                colour: GREY,
            }));
        }
        Some(flow)
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Section(name) => {
                self.gap(14.0, if *name == "Details" { 250.0 } else { 150.0 });
                self.sections.push((name, self.pages.len() - 1, self.y));
                self.paragraph(name, Style(13.0, true, BLUE), None);
                self.line([LEFT, self.y - 4.0], [LEFT + WIDTH, self.y - 4.0], BLUE, 1.0);
            }
            Block::Item(_, name) | Block::Subheading(name) => {
                self.gap(8.0, 170.0);
                self.paragraph(name, Style(11.0, true, BLACK), None);
            }
            Block::Lead(text) => self.paragraph(text, Style(12.0, true, BLACK), Some(([234, 243, 250], BLUE))),
            Block::Alert(text) => self.paragraph(text, BODY, Some(([253, 240, 231], RED))),
            Block::Text(text) => self.paragraph(text, BODY, None),
            Block::Facts(facts) => {
                let names = facts.iter().map(|fact| self.width(&fact.0, BODY)).fold(60.0, f64::max) + 14.0;
                for (name, value) in facts {
                    let cells =
                        [(&name[..], Style(8.5, false, GREY), false), (&value[..], Style(8.5, false, BLACK), false)];
                    self.row(&cells, &[names, WIDTH - names], 1.0, None);
                }
                self.y += 6.0;
            }
            Block::Table(table) => self.table(table),
            Block::Charts(scenes) => {
                for pair in scenes.chunks(2) {
                    let scale = if pair[0].is_wide() {
                        WIDTH / pair[0].size[0]
                    } else if scenes.len() == 1 {
                        0.68
                    } else {
                        0.535
                    };
                    let height = pair.iter().map(|scene| scene.size[1] * scale).fold(0.0, f64::max);
                    self.gap(0.0, height);
                    pair.iter()
                        .zip([LEFT, LEFT + WIDTH / 2.0 + 5.0])
                        .for_each(|(scene, left)| self.scene(scene, left, scale));
                    self.y += height + 6.0;
                }
            }
            Block::Signature => {
                for who in ["Assessed by", "Checked by"] {
                    self.gap(30.0, 14.0);
                    for (label, from, to) in [(who, 0.0, 0.38), ("Signature", 0.42, 0.8), ("Date", 0.84, 1.0)] {
                        self.line([LEFT + from * WIDTH, self.y], [LEFT + to * WIDTH, self.y], BLACK, 0.6);
                        self.text([LEFT + from * WIDTH, self.y + 10.0], label, Style(8.0, false, GREY));
                    }
                    self.y += 12.0;
                }
            }
        }
    }

    /// Leaves a gap, and turns the page unless `needed` is left on it. Returns whether it did.
    fn gap(&mut self, gap: f64, needed: f64) -> bool {
        let turns = self.y + gap + needed > BOTTOM && self.y > TOP;
        self.y = if turns { TOP + gap } else { self.y + gap };
        self.pages.extend(turns.then(Vec::new));
        turns
    }

    fn put(&mut self, mark: Mark) {
        self.pages.last_mut().expect("there is always a page").push(mark);
    }

    fn text(&mut self, at: [f64; 2], text: &str, Style(size, bold, colour): Style) {
        if !text.is_empty() {
            self.put(Mark::Text { at, text: text.into(), size, bold, colour });
        }
    }

    fn line(&mut self, from: [f64; 2], to: [f64; 2], colour: Colour, width: f64) {
        self.put(Mark::Path { points: vec![from, to], colour, width, dashes: Vec::new() });
    }

    fn shade(&mut self, width: f64, height: f64, colour: Colour) {
        let points =
            vec![[LEFT, self.y], [LEFT + width, self.y], [LEFT + width, self.y + height], [LEFT, self.y + height]];
        self.put(Mark::Path { points, colour, width: 0.0, dashes: Vec::new() });
    }

    fn width(&self, text: &str, Style(size, bold, _): Style) -> f64 {
        let face = &self.faces[usize::from(bold)];
        let advance = |c| f64::from(face.glyph_hor_advance(face.glyph_index(c).unwrap_or_default()).unwrap_or(0));
        text.chars().map(advance).sum::<f64>() * size / f64::from(face.units_per_em())
    }

    /// Breaks at spaces, and inside a word only where that is wider than the line.
    fn wrap(&self, text: &str, width: f64, style: Style) -> Vec<String> {
        let (mut lines, mut line, mut used) = (Vec::new(), String::new(), 0.0);
        for word in shortened(text, 3000).split_inclusive(' ') {
            let fits = self.width(word.trim_end(), style) <= width + 0.01;
            let pieces: Vec<String> = if fits { vec![word.into()] } else { word.chars().map(String::from).collect() };
            for piece in pieces {
                if used + self.width(piece.trim_end(), style) > width + 0.01 && !line.is_empty() {
                    lines.push(std::mem::take(&mut line));
                    used = 0.0;
                }
                (line, used) = (line + &piece, used + self.width(&piece, style));
            }
        }
        lines.into_iter().chain([line]).take(50).map(|line| line.trim_end().into()).collect()
    }

    /// `panel` gives the colours of a background and of its edge.
    fn paragraph(&mut self, text: &str, style: Style, panel: Option<(Colour, Colour)>) {
        let inset = if panel.is_some() { 6.0 } else { 0.0 };
        let lines = self.wrap(text, WIDTH - 3.0 * inset, style);
        let height = lines.len() as f64 * style.0 * LEADING + 2.0 * inset;
        self.gap(0.0, height);
        if let Some((background, edge)) = panel {
            self.shade(WIDTH, height, background);
            self.shade(3.0, height, edge);
        }
        lines.iter().zip(0..).for_each(|(line, at)| {
            self.text([LEFT + 1.8 * inset, self.y + inset + style.0 * (1.0 + LEADING * f64::from(at))], line, style)
        });
        self.y += height + 6.0;
    }

    fn row_height(&self, cells: &[(&str, Style, bool)], widths: &[f64], padding: f64) -> f64 {
        let height = |(cell, width): (&(&str, Style, bool), &f64)| {
            self.wrap(cell.0, width - 2.0 * PADDING, cell.1).len() as f64 * cell.1.0 * LEADING
        };
        cells.iter().zip(widths).map(height).fold(0.0, f64::max) + 2.0 * padding
    }

    /// Each cell has its text, its style, and whether it is set to the right.
    fn row(&mut self, cells: &[(&str, Style, bool)], widths: &[f64], padding: f64, background: Option<Colour>) {
        let (height, mut left) = (self.row_height(cells, widths, padding), LEFT);
        self.gap(0.0, height);
        background.into_iter().for_each(|colour| self.shade(WIDTH, height, colour));
        for (&(text, style, to_right), width) in cells.iter().zip(widths) {
            for (line, at) in self.wrap(text, width - 2.0 * PADDING, style).iter().zip(0..) {
                let x = if to_right { left + width - PADDING - self.width(line, style) } else { left + PADDING };
                self.text([x, self.y + padding + style.0 * (1.0 + LEADING * f64::from(at))], line, style);
            }
            left += width;
        }
        self.y += height;
    }

    /// Every column gets room for its longest word, and what is left goes to those that would wrap.
    fn column_widths(&self, table: &Table) -> Vec<f64> {
        let measure = |(at, (heading, is_number)): (usize, &(String, bool))| {
            let (cells, bold) = (table.rows.iter().map(|row| &row[at]), Style(CELL.0, true, BLACK));
            let whole = cells
                .clone()
                .map(|cell| self.width(&cell.text, if cell.alert { bold } else { CELL }))
                .fold(0.0, f64::max);
            let words =
                cells.flat_map(|cell| cell.text.split(' ')).map(|word| self.width(word, CELL)).fold(0.0, f64::max);
            let least = heading
                .split(' ')
                .map(|word| self.width(word, bold))
                .fold(if *is_number || whole < 80.0 { whole } else { words.min(110.0) }, f64::max);
            (least + 2.0 * PADDING, whole.max(least).max(self.width(heading, bold)) + 2.0 * PADDING)
        };
        let sizes: Vec<(f64, f64)> = table.columns.iter().enumerate().map(measure).collect();
        let (least, most) = sizes.iter().fold((0.0, 0.0), |sum, size| (sum.0 + size.0, sum.1 + size.1));
        let wanted = |size: &(f64, f64)| (size.1 - size.0).min(WIDTH / 2.0);
        let share = (WIDTH - least) / sizes.iter().map(wanted).sum::<f64>();
        sizes
            .iter()
            .map(|size| {
                if most <= WIDTH {
                    size.1 * WIDTH / most
                } else if least >= WIDTH {
                    size.0 * WIDTH / least
                } else {
                    size.0 + wanted(size) * share
                }
            })
            .collect()
    }

    fn table(&mut self, table: &Table) {
        let widths = self.column_widths(table);
        let header: Vec<_> = table
            .columns
            .iter()
            .map(|(heading, is_number)| (&heading[..], Style(CELL.0, true, BLACK), *is_number))
            .collect();
        self.gap(0.0, 50.0);
        for (index, row) in table.rows.iter().enumerate() {
            let cells: Vec<_> = row
                .iter()
                .zip(&table.columns)
                .map(|(cell, column)| {
                    (&cell.text[..], if cell.alert { Style(CELL.0, true, RED) } else { CELL }, column.1)
                })
                .collect();
            if self.gap(0.0, self.row_height(&cells, &widths, 1.8)) || index == 0 {
                self.row(&header, &widths, 2.5, Some([238, 242, 246]));
            }
            self.row(&cells, &widths, 1.8, None);
            self.line([LEFT, self.y], [LEFT + WIDTH, self.y], [220, 224, 229], 0.4);
        }
        self.y += 9.0;
    }

    fn scene(&mut self, scene: &Scene, left: f64, scale: f64) {
        let top = self.y;
        let place = |[x, y]: [f64; 2]| [left + x * scale, top + y * scale];
        for shape in &scene.shapes {
            match shape {
                Shape::Path { points, ink, .. } => {
                    let (colour, width, dashes) = ink.style();
                    let dashes = dashes.iter().map(|dash| dash * scale as f32).collect();
                    self.put(Mark::Path {
                        points: points.iter().copied().map(place).collect(),
                        colour,
                        width: width * scale,
                        dashes,
                    });
                }
                Shape::Text { at, text, anchor, bold } => {
                    let (style, [x, y]) = (Style(FONT_SIZE * scale * 1.1, *bold, BLACK), place(*at));
                    let before = match anchor {
                        Anchor::Start => 0.0,
                        Anchor::Middle => 0.5,
                        Anchor::End => 1.0,
                    };
                    self.text([x - before * self.width(text, style), y], text, style);
                }
                Shape::Mark { at: [x, y], crossed: true, .. } => {
                    [3.5, -3.5].into_iter().for_each(|rise| {
                        self.line(
                            place([x - 3.5, y - rise]),
                            place([x + 3.5, y + rise]),
                            Ink::Limit.style().0,
                            2.0 * scale,
                        )
                    });
                }
                Shape::Mark { at: [x, y], .. } => {
                    let around = (0..12).map(|step| (f64::from(step) * std::f64::consts::FRAC_PI_6).sin_cos());
                    self.put(Mark::Path {
                        points: around.map(|(sin, cos)| place([x + 2.7 * cos, y + 2.7 * sin])).collect(),
                        colour: BLACK,
                        width: 0.0,
                        dashes: Vec::new(),
                    });
                }
            }
        }
    }
}
