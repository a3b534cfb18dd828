//! Names in a script that the PDF's typeface lacks.

use remlife_forecast::result::{Assessment, Warning};

/// A warning that names the first such name.
pub fn undrawable_names(assessment: &Assessment) -> Option<Warning> {
    let overview = &assessment.overview;
    let of_report = [&overview.title, &overview.asset, &overview.author].into_iter().flatten().map(String::as_str);
    let of_locations =
        assessment.locations.iter().flat_map(|one| one.component.as_deref().into_iter().chain([&*one.location]));
    let of_members = assessment.members.iter().map(|member| &*member.name);
    let name = first_undrawable(of_report.chain(of_locations).chain(of_members).filter(|name| !name.is_ascii()))?;
    let message = format!(
        "the PDF cannot draw some letters of names such as \"{name}\", and shows boxes in their place. report.html and \
         results.xlsx show them rightly; for a PDF to sign, print report.html from a browser"
    );
    Some(Warning::new("pdf-cannot-draw", "report.pdf", message))
}

#[cfg(feature = "pdf")]
use crate::pdf::first_undrawable;

/// A build without the PDF has no letter to miss.
#[cfg(not(feature = "pdf"))]
fn first_undrawable<'a>(_: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    None
}
