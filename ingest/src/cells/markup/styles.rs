//! The named styles of a document in markup, and what they say of a cell, a row or a table.

use super::Tag;
use crate::cells::marks::{Style, is_percent_format};
use foldhash::HashMap;

/// What a style, or an element's own attributes, say.
#[derive(Clone, Copy, Default)]
pub struct Look {
    pub style: Style,
    pub hidden: bool,
}

impl Look {
    fn of_css(declarations: &str) -> Self {
        let css: String = declarations.split_whitespace().collect::<String>().to_lowercase();
        let style = Style { percent: false, struck: css.contains("line-through") };
        Self { style, hidden: css.contains("display:none") }
    }

    fn with(self, other: Self) -> Self {
        let percent = self.style.percent || other.style.percent;
        let struck = self.style.struck || other.style.struck;
        Self { style: Style { percent, struck }, hidden: self.hidden || other.hidden }
    }
}

#[derive(Default)]
pub struct Styles {
    by_name: HashMap<String, Look>,
    /// The style whose properties come next.
    open: Option<String>,
    /// The text of an HTML style sheet, while it is read.
    css: Option<String>,
}

impl Styles {
    pub fn open(&mut self, tag: &Tag) {
        if tag.name == "style" {
            self.open = tag.get("id").or(tag.get("name")).map(Into::into);
            self.css = Some(String::new());
        }
        let Some(name) = &self.open else { return };
        let look = self.by_name.entry(name.clone()).or_default();
        match tag.name.as_str() {
            "table-properties" => look.hidden = tag.get("display") == Some("false"),
            "text-properties" => look.style.struck = tag.get("text-line-through-style").is_some_and(|is| is != "none"),
            "font" => look.style.struck = tag.get("strikethrough") == Some("1"),
            "numberformat" => {
                look.style.percent = tag.get("format").is_some_and(|code| code == "Percent" || is_percent_format(code));
            }
            _ => {}
        }
    }

    /// Keeps the text if it is a style sheet's, and says whether it was.
    pub fn write(&mut self, text: &str) -> bool {
        self.css.as_mut().map(|css| css.push_str(text)).is_some()
    }

    pub fn close(&mut self) {
        self.open = None;
        let css = self.css.take().unwrap_or_default();
        for (selectors, declarations) in css.split('}').filter_map(|rule| rule.split_once('{')) {
            for (_, class) in selectors.split(',').filter_map(|selector| selector.rsplit_once('.')) {
                self.by_name.insert(class.trim().into(), Look::of_css(declarations));
            }
        }
    }

    pub fn look_of(&self, tag: &Tag) -> Look {
        let classes = tag.get("class").into_iter().flat_map(str::split_whitespace);
        let names = classes.chain(tag.get("style-name")).chain(tag.get("styleid"));
        let mut own = tag.get("style").map(Look::of_css).unwrap_or_default();
        own.style.struck |= ["s", "strike", "del"].contains(&tag.name.as_str()) && tag.get("c").is_none();
        own.hidden |= tag.get("hidden").is_some_and(|hidden| hidden != "0");
        own.hidden |= tag.get("visibility").is_some_and(|visibility| visibility != "visible");
        names.filter_map(|name| self.by_name.get(name).copied()).fold(own, Look::with)
    }
}
