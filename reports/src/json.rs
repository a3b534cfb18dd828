//! The result as JSON, streamed: one line for each location and member, made in parallel.

use rayon::prelude::*;
use remlife_forecast::result::Assessment;
use serde::Serialize;
use std::io::{self, Write};

pub fn write(assessment: &Assessment, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let overview = serde_json::to_vec(&assessment.overview)?;
    out.write_all(&overview[..overview.len() - 1])?;
    list("locations", &assessment.locations, 256, out)?;
    list("members", &assessment.members, 8, out)?;
    out.write_all(b"}\n")
}

/// While one batch is written, the next is made.
fn list<T: Serialize + Sync>(
    name: &str,
    items: &[T],
    in_a_task: usize,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let lines = |items: &[T]| {
        let mut text = Vec::with_capacity(1 << 19);
        for item in items {
            text.extend_from_slice(b",\n");
            serde_json::to_writer(&mut text, item)?;
        }
        Ok::<_, io::Error>(text)
    };
    write!(out, ",\n\"{name}\":[")?;
    let (mut ready, mut comma) = (Vec::<Vec<u8>>::new(), 1);
    for batch in items.chunks(16 * in_a_task).chain([&[][..]]) {
        let flush = || ready.iter().try_for_each(|text| out.write_all(&text[std::mem::take(&mut comma)..]));
        let (written, next) =
            rayon::join(flush, || batch.par_chunks(in_a_task).map(lines).collect::<io::Result<Vec<_>>>());
        ready = written.and(next)?;
    }
    out.write_all(b"]")
}
