//! The plan as iCalendar (RFC 5545): one all-day event for each campaign.

use crate::format::{count, printable, when};
use remlife_forecast::plan::Plan;

fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace(';', "\\;").replace(',', "\\,")
}

/// A line may have 75 bytes, and goes on after a space.
fn folded(mut line: &str) -> String {
    let mut text = String::new();
    while line.len() > 74 {
        let (part, rest) = line.split_at(line.floor_char_boundary(74));
        (text, line) = (text + part + "\r\n ", rest);
    }
    text + line + "\r\n"
}

/// `None` if the plan has no dates.
pub fn render(plan: &Plan) -> Option<String> {
    let stamp = plan.as_of?.format("%Y%m%dT000000Z");
    let mut lines: Vec<String> =
        ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//remlife//plan//EN"].map(String::from).into();
    for (campaign, date) in
        plan.campaigns.iter().filter_map(|campaign| Some((campaign, campaign.date?.format("%Y%m%d"))))
    {
        let tasks = campaign.tasks.iter().map(|task| {
            escaped(&format!(
                "{} {}, due {} ({})",
                task.work.name(),
                task.name,
                when(task.due, task.due_in_years),
                task.rule
            ))
        });
        let component: String = campaign.component.bytes().map(|byte| format!("{byte:02x}")).collect();
        lines.extend([
            "BEGIN:VEVENT".into(),
            format!("UID:{date}-{}-{component}@remlife", u8::from(campaign.overdue)),
            format!("DTSTAMP:{stamp}"),
            format!("DTSTART;VALUE=DATE:{date}"),
            format!("SUMMARY:{}", escaped(&format!("{}: {}", campaign.component, count(campaign.tasks.len(), "task")))),
            format!("DESCRIPTION:{}", tasks.collect::<Vec<_>>().join("\\n")),
            "END:VEVENT".into(),
        ]);
    }
    Some(lines.iter().map(String::as_str).chain(["END:VCALENDAR"]).map(folded).collect())
}
