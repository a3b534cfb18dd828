//! What a cell says in words: that the wall is holed, that a row is void, or that it sums up the table.

use crate::cells::Value;
use crate::dates::Written;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::{header_words, words};

/// "HOLE" or "through-wall leak", and not "no leak".
pub fn says_holed(text: &str) -> bool {
    let said = header_words(text);
    // "Through paint" and "through coating" tell how the gauge was used.
    let is_through = |word: &String| word == "through" || word == "thru";
    let through_wall = said.len() == 1 || said.iter().any(|word| word == "wall");
    let names_hole = said.iter().any(|word| VOCABULARY.holed.has(word) && (through_wall || !is_through(word)));
    names_hole && !VOCABULARY.no.any_of(&said)
}

/// Whether a cell withdraws its row: "VOID - wrong CML", "no" under "Valid", "bad" under "Quality", or "yes" under
/// "Deleted".
pub fn says_void(header: &str, text: &str) -> bool {
    let first_clause = text.split(['-', '–', ':', ',', ';', '(', '.']).next().unwrap_or(text);
    let said = words(first_clause);
    let [word] = &said[..] else { return false };
    let asked = words(header);
    VOCABULARY.void.has(word)
        || (VOCABULARY.void.any_of(&asked) && VOCABULARY.yes.has(word))
        || (VOCABULARY.valid.any_of(&asked) && VOCABULARY.no.has(word))
        || (asked.iter().any(|asked| asked == "quality") && word == "bad")
}

/// Whether a cell marks new metal. In a column of events a word is enough; a remark must say it plainly.
pub fn says_replaced(header: &str, text: &str, is_event: bool) -> bool {
    let said = words(text);
    let ticked = VOCABULARY.replaced.any_of(&words(header)) && said.len() == 1 && VOCABULARY.yes.any_of(&said);
    // Among remarks, "new" alone says too little, and a sentence may speak of the future.
    let plainly = is_event || (said.len() <= 2 && !said.iter().any(|word| word == "new" || word.starts_with("нов")));
    ticked || (plainly && VOCABULARY.replaced.any_of(&said) && !VOCABULARY.not_yet.any_of(&said))
}

/// "Renew at 9.5" or "15 % max", and not "min 4.1", which may be a reading.
pub fn says_limit(text: &str) -> bool {
    let said = header_words(text);
    let has = |classes: &[&str]| said.iter().any(|word| classes.iter().any(|class| VOCABULARY.fits(class, word)));
    let is_limit = |words: &[String]| {
        VOCABULARY
            .meaning(words)
            .is_some_and(|own| own.role == Role::Allowance || (own.role == Role::Minimum && own.rank > 0))
    };
    has(&["@allowed", "@limit", "@required"])
        || (text.contains('%') && has(&["@most", "@least"]))
        || VOCABULARY.of_a_limit.any_of(&said)
        || said.windows(2).any(is_limit)
}

/// "Average" or "Minimum reading", where a location's name would stand.
pub fn is_summary(text: &str) -> bool {
    let said = words(text);
    let is_plain = |word: &String| {
        [&VOCABULARY.summary, &VOCABULARY.generic, &VOCABULARY.filler].iter().any(|list| list.has(word))
            || ["mm", "in", "мм", "dev", "value", "col", "column", "row", "sub", "grand", "line", "circuit"]
                .contains(&&word[..])
    };
    // "Course avg" sums up. "Weld min" may be a reading of its own.
    let ends_in_sum = said.len() <= 3
        && said.last().is_some_and(|last| ["avg", "average", "mean", "total", "subtotal"].contains(&&last[..]));
    ends_in_sum || (VOCABULARY.summary.any_of(&said) && said.iter().all(is_plain))
}

/// "Revised T-min" or "Required, with surge", whatever else it says; but no alarm, and nothing that was measured.
pub fn names_minimum(text: &str) -> bool {
    let said = header_words(text);
    let is_explicit = |words: &[String]| {
        VOCABULARY.meaning(words).is_some_and(|own| own.role == Role::Minimum && matches!(own.rank, 1 | 3))
    };
    let is_measured = said.iter().any(|word| VOCABULARY.fits("@measured", word));
    (is_explicit(&said) || said.windows(2).any(is_explicit)) && !is_measured && !VOCABULARY.alarms.any_of(&said)
}

/// "CAL BLOCK" or "Step wedge", where a location's name would stand.
pub fn is_calibration(text: &str) -> bool {
    let said = words(text);
    let is_piece = |word: &String| ["block", "blk", "wedge", "check"].contains(&&word[..]);
    let is_of_gauge = |word: &String| ["cal", "calibration", "test", "step", "ref", "reference"].contains(&&word[..]);
    matches!(&said[..], [first, second, ..] if is_of_gauge(first) && is_piece(second))
}

/// A caption over readings that are taken again, which names no place.
pub fn says_retest(text: &str) -> bool {
    let said = words(text);
    let joined: Vec<String> = said.windows(2).filter(|pair| pair[0] == "re").map(|pair| pair.concat()).collect();
    VOCABULARY.retest.any_of(&said) || VOCABULARY.retest.any_of(&joined)
}

/// The date in "Last reading is from Oct 2022", and not that in "Next inspection 2027".
pub fn date_of_measurement(text: &str) -> Option<Written> {
    let (date, _) = crate::dates::find(text)?;
    let said = words(text);
    let speaks_of_survey =
        said.iter().any(|word| VOCABULARY.fits("@survey", word) || VOCABULARY.fits("@measured", word));
    let is_of_past = !VOCABULARY.other_dates.any_of(&said) && !VOCABULARY.not_yet.any_of(&said);
    (is_of_past && (speaks_of_survey || says_retest(text))).then_some(date)
}

/// A date such as `Proj. 10/2027`, whose numbers were not measured.
pub fn says_foretold(text: &str) -> bool {
    VOCABULARY.foretold.any_of(&words(text))
}

/// A text alone in its row that names the rows under it: not a date, nor a note on a retest.
pub fn names_a_section(value: &Value) -> bool {
    let text = value.text();
    !value.measure.is_quantity() && !crate::dates::has_more_than_year(&text) && !says_retest(&text)
}
