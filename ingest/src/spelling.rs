//! What is left of a name when its spelling is set aside, and the order of names.

use crate::vocabulary::VOCABULARY;
use crate::words::{is_ideograph, is_invisible, unaccented};
use std::cmp::Ordering;

/// What is left of a name when spelling is set aside: `CML 7`, `cml-07` and `7` give the same.
pub fn key(name: &str, is_location: bool) -> String {
    let lower = name.trim().to_lowercase();
    let lower =
        lower.strip_suffix(".0").filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(&lower);
    let characters: Vec<char> = lower.chars().filter(|&c| !is_invisible(c)).map(unaccented).collect();
    let is_gap = |c: char| c.is_whitespace() || "-_#№–—‑".contains(c);
    let kind = |c: &char| (c.is_alphabetic(), c.is_ascii_digit(), is_gap(*c));
    let runs: Vec<String> = characters.chunk_by(|a, b| kind(a) == kind(b)).map(String::from_iter).collect();
    let mut parts: Vec<String> = Vec::new();
    for (at, run) in runs.iter().enumerate() {
        let after_point = at > 0 && [".", ","].contains(&&runs[at - 1][..]);
        let after_word = at > 0 && runs[at - 1].starts_with(char::is_alphabetic);
        // A name that is joined from several columns has a sign after its stroke, as `96 / -1.5`.
        let starts_part = run == " -" && at > 0 && runs[at - 1] == "/";
        let is_sign = starts_part || (run == "-" && (at == 0 || at + 1 == runs.len()));
        if run.starts_with(|c: char| c.is_ascii_digit())
            && !(after_point && at > 1 && !runs[at - 2].starts_with(char::is_alphabetic))
        {
            parts.push(Some(run.trim_start_matches('0')).filter(|digits| !digits.is_empty()).unwrap_or("0").into());
        } else if is_sign || !(run.starts_with(is_gap) || (run == "." && after_word)) {
            parts.push(run.replace(',', "."));
        }
    }
    let prefixes = parts.iter().take_while(|part| is_location && VOCABULARY.location_prefixes.has(part)).count();
    let kept = if prefixes < parts.len() { &parts[prefixes..] } else { &parts[..] };
    // Cyrillic letters that look like Latin ones are typed for each other.
    let latin =
        |c: char| "авекмнорстх".chars().zip("abekmhopctx".chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    let joined = kept.join(" ");
    if joined.is_ascii() { joined } else { joined.chars().map(latin).collect() }
}

/// Whether the key of a name holds that of a kind of part, as "east head" holds "heads". A number names no kind.
pub fn is_of_kind(name: &str, kind: &str) -> bool {
    let singular = |word: &str| word.strip_suffix('s').filter(|stem| stem.len() > 2).unwrap_or(word).to_string();
    let own: Vec<String> = name.split(' ').map(singular).collect();
    let wanted: Vec<String> = kind.split(' ').map(singular).collect();
    // Two ideographs say as much as a word of three letters.
    let is_telling = |word: &String| word.chars().count() > 2 || word.chars().filter(|&c| is_ideograph(c)).count() > 1;
    wanted.iter().any(is_telling) && own.windows(wanted.len()).any(|run| run == wanted)
}

/// Orders names as people do, with 2 before 10.
pub fn natural(a: &str, b: &str) -> Ordering {
    fn runs(text: &str) -> impl Iterator<Item = (usize, &[u8])> {
        let mut decimals = false;
        text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(move |run| {
            let length = if run[0].is_ascii_digit() && !decimals { run.len() } else { usize::MAX };
            decimals = run == b".";
            (length, run)
        })
    }
    runs(a).cmp(runs(b))
}

#[cfg(test)]
mod tests {
    use super::key;

    #[test]
    fn spellings_merge_and_different_places_do_not() {
        for same in ["CML 7", "cml-07", "TML#7", "No. 7", "7.0", "Точка 7"] {
            assert_eq!(key(same, true), "7", "{same}");
        }
        assert_eq!(key("Р-101", false), key("p 101", false));
        for (a, b) in [
            ("1-1", "11"),
            ("1.1", "1.10"),
            ("1.01", "1.1"),
            ("-1", "1"),
            ("9 / -1", "9 / 1"),
            ("7A", "7"),
            ("A+", "A-"),
        ] {
            assert_ne!(key(a, true), key(b, true), "{a} and {b}");
        }
    }
}
