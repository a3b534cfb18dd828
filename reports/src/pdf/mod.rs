//! The report as a PDF: `flow` sets the blocks on pages, and this module draws them.

mod flow;

use crate::document::Block;
use crate::items::worst_first;
use crate::{Error, Report, content};
use flow::{Flow, Mark, PAGE};
use krilla::color::rgb;
use krilla::destination::XyzDestination;
use krilla::geom::{PathBuilder, Point};
use krilla::metadata::Metadata;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineJoin, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, TextDirection};

/// A larger fleet has its worst items detailed, and the rest tabulated.
const DETAILED: usize = 25;
const TABULATED: usize = 10_000;

/// Regular and bold. They cover Latin, Greek and Cyrillic.
fn typefaces() -> [&'static [u8]; 2] {
    [dejavu::sans_condensed::regular(), dejavu::sans_condensed::bold()]
}

/// The first text with a letter that the typefaces lack.
pub(crate) fn first_undrawable<'a>(mut texts: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let face = ttf_parser::Face::parse(typefaces()[0], 0).ok()?;
    texts.find(|text| text.chars().any(|letter| !letter.is_control() && face.glyph_index(letter).is_none()))
}

pub fn render(report: &Report) -> Result<Vec<u8>, Error> {
    let (items, title) = (worst_first(report.assessment), content::title(report));
    let mut blocks = content::opening(report, &items[..]);
    for block in &mut blocks {
        if let Block::Table(table) = block {
            table.rows.truncate(TABULATED);
        }
    }
    blocks.push(Block::Section("Details"));
    if items.len() > DETAILED {
        let listed = items.len().min(TABULATED);
        blocks.push(Block::text(format!(
            "Of {} items, the worst {DETAILED} are detailed here and {listed} are listed above. See report.html and \
             results.xlsx for the rest.",
            items.len()
        )));
    }
    blocks
        .extend(items.iter().take(DETAILED).enumerate().flat_map(|(rank, &item)| content::detail(report, rank, item)));
    blocks.extend(content::closing(report, &items));

    let no_font = || Error::making("PDF")("its font cannot be read");
    let flow = Flow::set(&title, &blocks).ok_or_else(no_font)?;
    let [Some(regular), Some(bold)] = typefaces().map(|bytes| Font::new(bytes.into(), 0)) else {
        return Err(no_font());
    };
    let (mut document, fonts) = (krilla::Document::new(), [regular, bold]);
    for marks in &flow.pages {
        let mut page =
            document.start_page_with(PageSettings::from_wh(PAGE[0] as f32, PAGE[1] as f32).ok_or_else(no_font)?);
        let mut surface = page.surface();
        marks.iter().for_each(|mark| draw(&mut surface, mark, &fonts));
        surface.finish();
        page.finish();
    }
    let mut outline = Outline::new();
    flow.sections.iter().for_each(|&(name, page, y)| {
        outline.push_child(OutlineNode::new(name.into(), XyzDestination::new(page, Point::from_xy(0.0, y as f32))))
    });
    document.set_outline(outline);
    document.set_metadata(Metadata::new().title(title).creator(format!("remlife {}", report.version)));
    document.finish().map_err(Error::making("PDF"))
}

fn draw(surface: &mut Surface, mark: &Mark, fonts: &[Font; 2]) {
    let paint = |[red, green, blue]: [u8; 3]| rgb::Color::new(red, green, blue).into();
    match mark {
        Mark::Text { at, text, size, bold, colour } => {
            surface.set_stroke(None);
            surface.set_fill(Some(Fill { paint: paint(*colour), ..Fill::default() }));
            surface.draw_text(
                Point::from_xy(at[0] as f32, at[1] as f32),
                fonts[usize::from(*bold)].clone(),
                *size as f32,
                text,
                false,
                TextDirection::LeftToRight,
            );
        }
        Mark::Path { points, colour, width, dashes } => {
            let mut builder = PathBuilder::new();
            for (index, &[x, y]) in points.iter().enumerate() {
                if index == 0 { builder.move_to(x as f32, y as f32) } else { builder.line_to(x as f32, y as f32) }
            }
            let dash = (!dashes.is_empty()).then(|| StrokeDash { array: dashes.clone(), offset: 0.0 });
            let stroke = Stroke {
                paint: paint(*colour),
                width: *width as f32,
                dash,
                line_join: LineJoin::Round,
                ..Stroke::default()
            };
            surface.set_stroke((*width > 0.0).then_some(stroke));
            surface.set_fill((*width == 0.0).then(|| Fill { paint: paint(*colour), ..Fill::default() }));
            builder.finish().iter().for_each(|path| surface.draw_path(path));
        }
    }
}
