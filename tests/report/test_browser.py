"""The page in headless Chromium, opened from a file as a user opens it."""

import shutil
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import TimeoutError, sync_playwright

from caudal.language import Language
from report.page import render
from tests.report.pages import COLOMBIA, ENSEMBLE, MARKUP, one, plant_markup

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="neither Chromium nor Chrome is installed")


@contextmanager
def opened(html, folder, width=1280, now=None):
    """Fails if the page logs an error or asks for anything but itself."""
    path, faults = folder / "report.html", []
    path.write_text(html, encoding="utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        if now:
            page.clock.set_fixed_time(now)
        page.goto(path.as_uri())
        yield page
        browser.close()
    assert not faults


# Whatever holds more than it shows, or reaches past the screen. Charts clip their own drawing.
CUT_OFF = """
[...document.querySelectorAll('body :not(.chart *, script)')]
  .filter(one => one.clientWidth && (one.scrollWidth > one.clientWidth + 1
    || one.getBoundingClientRect().right > innerWidth + 1))
  .map(one => one.outerHTML.slice(0, 150))
"""


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_first_screen_has_the_prices_and_nothing_is_cut_off(warehouse, tmp_path, language):
    with opened(render(warehouse, COLOMBIA, language), tmp_path) as page:
        assert page.locator("details.model[open]").count() == 0
        page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
        for width, height in ((1280, 720), (390, 660)):
            page.set_viewport_size({"width": width, "height": height})
            for lead, figure in enumerate(page.locator("#days .figure").all()):
                median = one(warehouse, f"SELECT median {ENSEMBLE} AND lead = {lead}")
                assert figure.inner_text() == f"{Language(language).number(median)} COP/kWh"
                box = figure.bounding_box()
                assert box["y"] + box["height"] < height
            assert lead == 1
            with suppress(TimeoutError):  # The charts and tables take a moment to follow.
                page.wait_for_function(f"() => !({CUT_OFF}).length", timeout=30_000)
            assert page.evaluate(CUT_OFF) == []


def test_every_chart_is_drawn(warehouse, tmp_path):
    with opened(render(warehouse, COLOMBIA, "es"), tmp_path, 360) as page:
        page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
        charts = page.locator(".chart").all()
        assert len(charts) > 35
        for chart in charts:
            chart.evaluate("element => element.scrollIntoView()")
            chart.locator(".trace path").first.wait_for(state="attached")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.locator("#simulated").bounding_box()["y"] == 0
        charts[0].hover()
        page.locator(".hoverlayer .legend").wait_for()


def test_text_from_a_file_stays_text(warehouse, tmp_path):
    plant_markup(warehouse)
    with opened(render(warehouse, COLOMBIA, "en"), tmp_path) as page:
        assert page.locator(".ytitle").first.text_content() == MARKUP
        assert MARKUP in page.locator(".notice .detail").first.inner_text()
        assert page.locator(".answers td").all_inner_texts().count(MARKUP) == 1
        assert page.locator("main img, svg a, a[href='#planted']").count() == 0
        assert page.evaluate("window.ran") is None


@pytest.mark.parametrize("days", [1, 3])
def test_a_page_left_by_a_stopped_scheduler_says_so(warehouse, tmp_path, days):
    ran = datetime.now(UTC)
    warehouse.execute("UPDATE runs SET as_of = NULL, started_at = ?", [ran.replace(tzinfo=None)])
    html = render(warehouse, COLOMBIA, "en")
    with opened(html, tmp_path, now=ran + timedelta(days=days)) as page:
        assert page.locator("#overdue").is_visible() == (days > 2)
