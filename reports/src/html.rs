//! The report as one HTML file that needs no network.
//!
//! The worst items' details are on the page. The others are packed, and a script unpacks one when its
//! link is followed, which keeps a large fleet small and quick to open.

use crate::chart::{Anchor, Ink, Scene, Shape};
use crate::document::Block;
use crate::items::{Item, worst_first};
use crate::{Error, Report, content};
use askama::Template;
use base64::Engine;
use rayon::prelude::*;
use std::io::Write;

const ON_THE_PAGE: usize = 60;
const IN_A_PACK: usize = 100;
/// Of packed details, in bytes. Items past it keep their row in the list.
const PACKED_BUDGET: usize = 11_500_000;
/// Coordinates are written as whole numbers of this many to a scene's unit.
const FINENESS: f64 = 2.0;

#[derive(Template)]
#[template(path = "page.html")]
struct Page<'a> {
    title: String,
    inks: String,
    opening: Blocks<'a>,
    details: Vec<String>,
    packs: Vec<String>,
    on_the_page: usize,
    in_a_pack: usize,
    detailed: usize,
    items: usize,
    closing: Blocks<'a>,
}

#[derive(Template)]
#[template(path = "blocks.html", whitespace = "suppress")]
struct Blocks<'a> {
    blocks: &'a [Block],
}

impl Blocks<'_> {
    fn x(&self, at: &[f64; 2]) -> i64 {
        (at[0] * FINENESS).round() as i64
    }

    fn y(&self, at: &[f64; 2]) -> i64 {
        (at[1] * FINENESS).round() as i64
    }

    fn path(&self, points: &[[f64; 2]]) -> String {
        format!(
            "M{}",
            points.iter().map(|point| format!("{} {}", self.x(point), self.y(point))).collect::<Vec<_>>().join(" ")
        )
    }

    fn class(&self, ink: &Ink) -> usize {
        Ink::ALL.iter().position(|known| known == ink).unwrap_or(0)
    }

    fn axes(&self, scene: &Scene) -> String {
        scene
            .axes
            .map(|[x, per_x, y, per_y]| format!("{x:.4e} {:.4e} {y:.4e} {:.4e}", per_x / FINENESS, per_y / FINENESS))
            .unwrap_or_default()
    }

    fn text_class(&self, anchor: &Anchor, bold: &bool) -> &'static str {
        if *bold { "b" } else { ["s", "m", "e"][*anchor as usize] }
    }
}

fn ink_styles() -> String {
    let style = |(index, ink): (usize, &Ink)| {
        let ([red, green, blue], width, dashes) = ink.style();
        let dashes: Vec<String> = dashes.iter().map(|dash| (f64::from(*dash) * FINENESS).to_string()).collect();
        match width > 0.0 {
            true => format!(
                ".k{index}{{fill:none;stroke:rgb({red},{green},{blue});stroke-width:{};stroke-dasharray:{} 0 0}}",
                width * FINENESS,
                dashes.join(" ")
            ),
            false => format!(".k{index}{{fill:rgb({red},{green},{blue})}}"),
        }
    };
    Ink::ALL.iter().enumerate().map(style).collect::<String>()
        + &format!("svg{{font-size:{}px}}", crate::chart::FONT_SIZE * FINENESS)
}

fn detail(report: &Report, rank: usize, item: Item) -> Result<String, Error> {
    Blocks { blocks: &content::detail(report, rank, item) }.render().map_err(Error::making("HTML report"))
}

/// Details apart by form feeds, compressed, as text.
fn pack(report: &Report, first: usize, items: &[Item]) -> Result<String, Error> {
    let details: Vec<String> =
        items.iter().zip(first..).map(|(&item, rank)| detail(report, rank, item)).collect::<Result<_, _>>()?;
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    let packed = packer.write_all(details.join("\u{c}").as_bytes()).and_then(|()| packer.finish());
    Ok(base64::engine::general_purpose::STANDARD.encode(packed.map_err(Error::making("HTML report"))?))
}

pub fn render(report: &Report) -> Result<String, Error> {
    let items = worst_first(report.assessment);
    let (shown, rest) = items.split_at(items.len().min(ON_THE_PAGE));
    let (mut packs, mut size) = (Vec::new(), 0);
    for batch in rest.chunks(4 * IN_A_PACK) {
        let first = shown.len() + packs.len() * IN_A_PACK;
        let packed: Vec<String> = batch
            .par_chunks(IN_A_PACK)
            .enumerate()
            .map(|(at, items)| pack(report, first + at * IN_A_PACK, items))
            .collect::<Result<_, _>>()?;
        size += packed.iter().map(String::len).sum::<usize>();
        if size > PACKED_BUDGET {
            break;
        }
        packs.extend(packed);
    }
    let page = Page {
        title: content::title(report),
        inks: ink_styles(),
        opening: Blocks { blocks: &content::opening(report, &items) },
        details: shown.iter().enumerate().map(|(rank, &item)| detail(report, rank, item)).collect::<Result<_, _>>()?,
        on_the_page: shown.len(),
        in_a_pack: IN_A_PACK,
        detailed: (shown.len() + packs.len() * IN_A_PACK).min(items.len()),
        items: items.len(),
        packs,
        closing: Blocks { blocks: &content::closing(report, &items) },
    };
    page.render().map_err(Error::making("HTML report"))
}
