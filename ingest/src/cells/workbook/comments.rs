//! The comments and text boxes of a sheet of an xlsx or xlsb workbook, which are parts of their own.

use super::field;
use super::package::{Package, attribute, each_event, position};
use super::records::{each_record, wide_text};
use crate::cells::marks::Comment;
use quick_xml::events::Event;
use std::io::{self, BufRead};

/// The records of [MS-XLSB] that give a comment's cell and its text.
const BEGIN_COMMENT: u32 = 635;
const COMMENT_TEXT: u32 = 637;

/// Excel keeps a copy of each threaded comment for its older versions, after a notice that ends in these words.
const END_OF_NOTICE: &str = "linkid=870924";

/// `sheet` is the name of the sheet's part.
pub fn read(package: &Package, sheet: &str) -> io::Result<Vec<Comment>> {
    let file_name = sheet.rsplit('/').next().unwrap_or(sheet);
    let mut comments = Vec::new();
    for (kind, target) in package.pairs(&format!("{file_name}.rels"), "Relationship", ["Type", "Target"])? {
        let found = match kind.rsplit('/').next() {
            Some("comments") if target.ends_with(".bin") => package.part(&target, in_records)?,
            Some("comments" | "drawing") => package.part(&target, in_xml)?,
            _ => None,
        };
        comments.extend(found.into_iter().flatten());
    }
    Ok(comments)
}

/// A comment and a shape both keep their words in elements named `t`.
fn in_xml(source: &mut dyn BufRead) -> io::Result<Vec<Comment>> {
    let mut comments = Vec::new();
    let mut open = Comment::default();
    let mut in_text = false;
    each_event(source, |event| match event {
        Event::Start(tag) => match tag.local_name().as_ref() {
            b"comment" => open.cell = attribute(&tag, "ref").and_then(|address| position(&address)),
            b"p" | b"br" => open.text.push(' '),
            b"t" => in_text = true,
            _ => {}
        },
        Event::Text(text) if in_text => open.text.push_str(&String::from_utf8_lossy(&text)),
        Event::GeneralRef(name) if in_text => open.text.push_str(&crate::cells::markup::entity(&name)),
        Event::End(tag) => match tag.local_name().as_ref() {
            b"t" => in_text = false,
            b"comment" | b"sp" => comments.push(without_notice(std::mem::take(&mut open))),
            _ => {}
        },
        _ => {}
    })?;
    Ok(comments)
}

fn in_records(source: &mut dyn BufRead) -> io::Result<Vec<Comment>> {
    let mut comments = Vec::new();
    let mut cell = None;
    each_record(source, |kind, record| match kind {
        // After the author's number come the first and last row, and the first and last column.
        BEGIN_COMMENT => cell = Some((field(record, 4, 4), field(record, 12, 4))),
        // A byte of flags comes first.
        COMMENT_TEXT => comments.push(without_notice(Comment { cell, text: wide_text(record, 1).0 })),
        _ => {}
    })?;
    Ok(comments)
}

fn without_notice(comment: Comment) -> Comment {
    match comment.text.split_once(END_OF_NOTICE) {
        Some((_, own)) => Comment { text: own.into(), ..comment },
        None => comment,
    }
}
