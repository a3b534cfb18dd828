//! From the bytes of a text file to its characters.

use super::File;
use crate::label::Label;
use crate::{Error, Notice};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, IBM866, KOI8_U, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250,
    WINDOWS_1251, WINDOWS_1252, WINDOWS_1254,
};
use std::borrow::Cow;

/// Guesses look at this much of the file.
pub const SAMPLE_BYTES: usize = 1 << 16;
/// The headers are among this many first cells.
const HEADER_CELLS: usize = 200;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub encoding: &'static str,
    pub notice: Option<Notice>,
}

pub fn decode(file: File) -> Result<Decoded, Error> {
    let (encoding, mark) = Encoding::for_bom(file.bytes).unwrap_or_else(|| (guess(file.bytes), 0));
    let bytes = &file.bytes[mark..];
    if encoding == WINDOWS_1252 && is_dos_latin(bytes) {
        return Ok(Decoded { text: dos_latin(bytes).into(), encoding: "CP850", notice: None });
    }
    let (text, is_faulty) = encoding.decode_without_bom_handling(bytes);
    let controls = text.chars().take(4096).filter(|&c| c < '\t').count();
    if controls > 2 || text.starts_with("%PDF") {
        let mend = "give an xlsx, xlsm, xlsb, xls, ods or Parquet file, or delimited text such as CSV";
        return Err(Error::new(file.name, "this is neither a spreadsheet nor text", mend));
    }
    if is_faulty && encoding == UTF_8 {
        return Ok(mend_utf8(file.name, bytes));
    }
    let notice = text.find('\u{fffd}').map(|at| {
        let message = "some letters of this file are damaged, and show as \u{fffd}. Check the names on this line: one \
                       that is damaged in some rows only is read as two places";
        Notice::new("stray-bytes", line_of(file.name, &text[..at]), message)
    });
    Ok(Decoded { text, encoding: encoding.name(), notice })
}

/// The upper half of the code page of DOS in Western Europe, which encoding_rs lacks.
const CP850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
                     └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

fn dos_latin(bytes: &[u8]) -> String {
    let upper: Vec<char> = CP850.chars().collect();
    bytes.iter().map(|&byte| byte.checked_sub(0x80).map_or(char::from(byte), |at| upper[usize::from(at)])).collect()
}

/// DOS has its accented letters where Windows has signs that never stand inside a word.
fn is_dos_latin(bytes: &[u8]) -> bool {
    let inside_words = bytes.windows(3).filter(|three| three[0].is_ascii_alphabetic() && three[2].is_ascii_lowercase());
    let of_dos =
        inside_words.clone().filter(|three| matches!(three[1], 0x81..=0x84 | 0x87..=0x8c | 0xa1..=0xa4)).count();
    of_dos > inside_words.filter(|three| three[1] >= 0xc0).count()
}

fn line_of(file: &str, before: &str) -> String {
    format!("{file} line {}", before.matches('\n').count() + 1)
}

/// UTF-8 with some bytes of a Windows code page in it, as comes of pasting from an older file.
fn mend_utf8<'a>(file: &str, bytes: &[u8]) -> Decoded<'a> {
    let mut text = String::with_capacity(bytes.len());
    let mut first_stray = None;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        if !chunk.invalid().is_empty() {
            first_stray.get_or_insert(text.len());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
    }
    let message = "the file is in UTF-8, but some letters on this line or after it are not. They are read as Western \
                   European ones. Check the names there: one that is spelt in two ways is read as two places";
    let notice = first_stray.map(|at| Notice::new("stray-bytes", line_of(file, &text[..at]), message));
    Decoded { text: text.into(), encoding: UTF_8.name(), notice }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    // In UTF-16, every other byte of Latin or Cyrillic text is under 5.
    let is_high_byte = |parity| {
        let small = sample.iter().skip(parity).step_by(2).filter(|&&byte| byte < 5).count();
        small * 3 > sample.len()
    };
    if is_high_byte(1) {
        return UTF_16LE;
    }
    if is_high_byte(0) {
        return UTF_16BE;
    }
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let known_headers = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling(sample).0;
        let cells = text.split([',', ';', '\t', '|', '\n', '\r']).take(HEADER_CELLS);
        cells.filter(|cell| Label::of(cell).meaning.is_some_and(|meaning| meaning.whole)).count()
    };
    // Of equals, the last wins.
    let likeliest = likeliest(bytes, sample);
    let candidates = [BIG5, GBK, IBM866, KOI8_U, WINDOWS_1252, WINDOWS_1251, likeliest];
    candidates.into_iter().max_by_key(known_headers).unwrap_or(likeliest)
}

/// By the bytes alone, for a file that is not sound UTF-8.
fn likeliest(bytes: &[u8], sample: &[u8]) -> &'static Encoding {
    if has_japanese_dates(sample) {
        return SHIFT_JIS;
    }
    let sound_letters: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().matches(is_beyond_ascii).count()).sum();
    let strays = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    if sound_letters >= strays {
        return UTF_8;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(sample, true);
    let detected = detector.guess(None, false);
    // Cyrillic and East Asian letters come in runs; accented Latin ones stand alone.
    let runs = bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).filter(|run| !run[0].is_ascii()).take(1000);
    let long_runs = runs.clone().filter(|run| run.len() > 2).count();
    let comes_in_runs = long_runs * 3 >= runs.count();
    // The second byte of a Japanese letter may be ASCII, which breaks the runs.
    let is_kana = |letter: char| ('ぁ'..='ヶ').contains(&letter);
    let has_kana = || SHIFT_JIS.decode_without_bom_handling(sample).0.contains(is_kana);
    match detected {
        _ if detected == SHIFT_JIS && has_kana() => detected,
        _ if detected == WINDOWS_1251 => detected,
        _ if comes_in_runs && [GBK, BIG5, SHIFT_JIS, EUC_JP, EUC_KR].contains(&detected) => detected,
        _ if comes_in_runs => WINDOWS_1251,
        _ if [WINDOWS_1250, WINDOWS_1254].contains(&detected) && sound_letters == 0 => detected,
        // Western text makes no sound UTF-8 by chance, so the file is a mixture.
        _ if sound_letters > 0 => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A table with no kana gives the detector little, but the signs for year and month hardly come together by chance.
fn has_japanese_dates(sample: &[u8]) -> bool {
    let text = SHIFT_JIS.decode_without_bom_handling(sample).0;
    text.split('年').skip(1).any(|after| after.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('月'))
}

fn is_beyond_ascii(character: char) -> bool {
    !character.is_ascii()
}
