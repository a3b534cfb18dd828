//! Charts as plain shapes, which the HTML draws as SVG and the PDF as paths.

mod bars;
mod plot;

pub use bars::{shares, timeline};
pub use plot::{Plot, Series};

/// Of chart text, in the units of a scene.
pub const FONT_SIZE: f64 = 11.0;
/// Wide enough for any font that will be used.
const LETTER_WIDTH: f64 = 0.6 * FONT_SIZE;

/// Okabe and Ito's colours, which stay apart for the colour-blind. Each line also has its own dashes, for
/// a grey printer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ink {
    Line(u8),
    Limit,
    Guide,
    Grid,
    Band,
    Solid,
}

impl Ink {
    pub const ALL: [Self; 11] = [
        Self::Line(0),
        Self::Line(1),
        Self::Line(2),
        Self::Line(3),
        Self::Line(4),
        Self::Line(5),
        Self::Limit,
        Self::Guide,
        Self::Grid,
        Self::Band,
        Self::Solid,
    ];

    pub fn line(index: usize) -> Self {
        Self::Line((index % 6) as u8)
    }

    /// Its colour, its width (0 for a fill), and its dashes.
    pub fn style(self) -> ([u8; 3], f64, &'static [f32]) {
        match self {
            Self::Line(0) | Self::Line(6..) => ([0, 114, 178], 1.8, &[]),
            Self::Line(1) => ([200, 130, 0], 1.8, &[7.0, 3.0]),
            Self::Line(2) => ([0, 138, 100], 1.8, &[2.0, 2.5]),
            Self::Line(3) => ([190, 100, 150], 1.8, &[9.0, 3.0, 2.0, 3.0]),
            Self::Line(4) => ([40, 40, 40], 1.8, &[4.0, 4.0]),
            Self::Line(5) => ([86, 160, 220], 1.8, &[13.0, 3.0]),
            Self::Limit => ([190, 60, 0], 1.3, &[]),
            Self::Guide => ([110, 110, 110], 1.0, &[3.0, 3.0]),
            Self::Grid => ([226, 229, 233], 0.7, &[]),
            Self::Band => ([184, 214, 236], 0.0, &[]),
            Self::Solid => ([0, 84, 135], 0.0, &[]),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// y runs downwards.
#[derive(Debug, Clone)]
pub enum Shape {
    /// A name lets a screen show the path's value under the pointer.
    Path {
        points: Vec<[f64; 2]>,
        ink: Ink,
        name: Option<String>,
    },
    Text {
        at: [f64; 2],
        text: String,
        anchor: Anchor,
        bold: bool,
    },
    /// A reading: a dot, or a cross if it was left out.
    Mark {
        at: [f64; 2],
        crossed: bool,
        note: String,
    },
}

#[derive(Debug, Clone)]
pub struct Scene {
    pub title: String,
    pub size: [f64; 2],
    pub shapes: Vec<Shape>,
    /// For each axis: the value at coordinate 0, and its change for each unit.
    pub axes: Option<[f64; 4]>,
}

impl Scene {
    /// Takes the whole width of the page, not half.
    pub fn is_wide(&self) -> bool {
        self.size[0] > 500.0
    }

    fn new(title: &str, size: [f64; 2]) -> Self {
        let mut scene = Self { title: crate::format::printable(title), size, shapes: Vec::new(), axes: None };
        scene.shapes.push(Shape::Text {
            at: [2.0, 12.0],
            text: crate::format::shortened(&scene.title, (size[0] / 7.0) as usize),
            anchor: Anchor::Start,
            bold: true,
        });
        scene
    }

    fn path(&mut self, points: impl Into<Vec<[f64; 2]>>, ink: Ink) {
        self.shapes.push(Shape::Path { points: points.into(), ink, name: None });
    }

    fn rectangle(&mut self, [left, top]: [f64; 2], [right, bottom]: [f64; 2], ink: Ink) {
        self.path([[left, top], [right, top], [right, bottom], [left, bottom]], ink);
    }

    fn text(&mut self, at: [f64; 2], text: &str, anchor: Anchor) {
        self.shapes.push(Shape::Text { at, text: crate::format::printable(text), anchor, bold: false });
    }
}

/// Round values that enclose `low` to `high`, each with its label.
fn ticks(low: f64, high: f64, about: f64) -> Vec<(f64, String)> {
    let (low, high) = if high - low > 1e-6 * high.abs().max(1e-12) {
        (low, high)
    } else {
        (low - 0.05 * low.abs().max(1.0), high + 0.05 * high.abs().max(1.0))
    };
    let rough = (high - low) / about;
    let decade = rough.log10().floor();
    let step = [1.0, 2.0, 5.0].into_iter().find(|step| step * 10f64.powf(decade) >= rough).unwrap_or(10.0)
        * 10f64.powf(decade);
    let decimals = (-(step * 1.001).log10().floor()).clamp(0.0, 12.0) as usize;
    let indices = (low / step + 1e-9).floor() as i64..=(high / step - 1e-9).ceil() as i64;
    indices
        .take(40)
        .map(|index| index as f64 * step)
        .map(|value| (value, if step >= 1e5 { format!("{value:.2e}") } else { format!("{value:.decimals$}") }))
        .collect()
}
