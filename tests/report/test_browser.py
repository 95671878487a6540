"""The page in headless Chromium, opened from a file as a user opens it."""

import shutil
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import sync_playwright

from report.page import render
from tests.report.pages import COLOMBIA, MARKUP, plant_markup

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


@pytest.mark.parametrize(("language", "width"), [("en", 1280), ("es", 360)])
def test_every_chart_is_drawn_and_nothing_overflows(warehouse, tmp_path, language, width):
    with opened(render(warehouse, COLOMBIA, language), tmp_path, width) as page:
        charts = page.locator(".chart").all()
        assert len(charts) > 35
        for chart in charts:
            chart.evaluate("element => element.scrollIntoView()")
            chart.locator(".trace path").first.wait_for(state="attached")
        page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("#simulated").bounding_box()["y"] == 0
        charts[0].hover()
        page.locator(".hoverlayer .legend").wait_for()


def test_text_from_a_file_stays_text(warehouse, tmp_path):
    plant_markup(warehouse)
    with opened(render(warehouse, COLOMBIA, "en"), tmp_path) as page:
        assert page.locator(".ytitle").first.text_content() == MARKUP
        assert MARKUP in page.locator(".notice .detail").first.inner_text()
        assert page.locator("main img, svg a, a[href='#planted']").count() == 0
        assert page.evaluate("window.ran") is None


@pytest.mark.parametrize("days", [1, 3])
def test_a_page_left_by_a_stopped_scheduler_says_so(warehouse, tmp_path, days):
    ran = datetime.now(UTC)
    warehouse.execute("UPDATE runs SET as_of = NULL, started_at = ?", [ran.replace(tzinfo=None)])
    html = render(warehouse, COLOMBIA, "en")
    with opened(html, tmp_path, now=ran + timedelta(days=days)) as page:
        assert page.locator("#overdue").is_visible() == (days > 2)
