"""The release build's reports, opened by other programs: a browser, a PDF reader, schema and calendar parsers."""

import json
import os
import random
import shutil
import subprocess
import tomllib
from pathlib import Path

import icalendar
import jsonschema
import pypdf
import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
LINES = 500


def remlife(*arguments):
    return subprocess.run([ROOT / "target/release/remlife", *arguments], capture_output=True, check=True).stdout


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """An invented fleet of 10,000 locations, of which "Линия 0 / 1" is by far the worst."""
    folder, rng = tmp_path_factory.mktemp("fleet"), random.Random(1)
    rows = ["component,location,date,thickness_mm,nominal_mm,minimum_mm"]
    for line in range(LINES):
        for place in range(1, 21):
            rate = 0.36 if (line, place) == (0, 1) else rng.uniform(0.03, 0.12)
            rows += [
                f"Линия {line},{place},{2008 + age}-05-20,{10 - rate * age + rng.gauss(0, 0.08):.1f},10,5"
                for age in (0, 4, 9, 13)
            ]
    (folder / "fleet.csv").write_text("\n".join(rows), encoding="utf-8")
    remlife("assess", folder / "fleet.csv", "--out", folder / "report")
    return folder / "report"


def test_the_page_sorts_filters_and_opens_details_without_errors_or_network(report):
    assert (report / "report.html").stat().st_size < 15e6
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))
        page, errors, requests = browser.new_page(), [], []
        page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((report / "report.html").as_uri())
        shown = page.locator("#items tbody tr:not([hidden]) a")
        expect(shown.first).to_have_text("Линия 0 / 1")

        page.locator("article circle[data-note*='mm']").first.hover()
        expect(page.locator("#tip")).to_contain_text("mm, 2008-05-20")

        for _ in range(2):
            page.locator("#items th").first.click()
        expect(shown.first).to_have_text(f"Линия {LINES - 1} / 20")
        page.select_option("#filter", "short")
        expect(shown).to_have_text(["Линия 0 / 1"])
        page.select_option("#filter", "all")

        # The least urgent item is in the last pack.
        last = page.locator(f"#items a[href='#item-{20 * LINES - 1}']")
        name = last.text_content()
        page.fill("#search", name)
        last.click()
        detail = page.locator("article").last
        expect(detail.locator("h3")).to_have_text(name)
        expect(detail.locator("h3")).to_be_in_viewport()
        expect(detail).to_contain_text("fleet.csv D")
        assert errors == []
        assert requests == [(report / "report.html").as_uri()]


def test_the_pdf_keeps_cyrillic_and_numbers_its_pages(report):
    pages = pypdf.PdfReader(report / "report.pdf").pages
    assert "Линия 0 / 1" in pages[0].extract_text()
    assert f"Page 2 of {len(pages)}" in pages[1].extract_text()


def test_the_calendar_parses(report):
    events = icalendar.Calendar.from_ical((report / "plan.ics").read_bytes()).walk("VEVENT")
    assert str(events[0]["SUMMARY"]).startswith("Линия 0")
    assert len({event["UID"] for event in events}) == len(events)


@pytest.mark.parametrize("study", sorted((ROOT / "fixtures").glob("*.toml")), ids=lambda path: path.stem)
def test_examples_and_their_results_fit_the_published_schemas(study):
    schemas = {name: json.loads(remlife("schema", name)) for name in ("study", "result")}
    for name, schema in schemas.items():
        assert schema == json.loads((ROOT / f"docs/{name}.schema.json").read_text(encoding="utf-8"))
    written = json.loads(json.dumps(tomllib.loads(study.read_text(encoding="utf-8")), default=str))
    jsonschema.validate(written, schemas["study"])
    jsonschema.validate(json.loads(remlife("assess", study, "--json")), schemas["result"])
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(written | {"horizont": "1 yr"}, schemas["study"])
