"""The reports in Chromium: at desktop and phone width, by keyboard, in print, and with scripts off."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import rtflow

pytestmark = pytest.mark.slow
HOSTILE = "</script><img src=x onerror=alert(1)>\"'"


@pytest.fixture(params=[1280, 375])
def visit(request):
    """Open a page, and check that it fits the window, has no fault, and asks nothing of the network."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    with sync_playwright() as driver:
        browser, asked = driver.chromium.launch(executable_path=chromium), []

        def open_page(path, scripts=True):
            window = {"width": request.param, "height": 800}
            page = browser.new_page(viewport=window, offline=True, java_script_enabled=scripts)
            page.on("request", lambda call: asked.append(call.url.partition(":")[0]))
            for event in ("console", "pageerror", "dialog"):
                page.on(event, lambda message: asked.append(str(message)))
            page.goto(path.as_uri())
            page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") <= request.param
            return page

        yield open_page
        assert set(asked) <= {"file", "data"}


@pytest.mark.xdist_group("built")
def test_the_papers_report(visit, built):
    page = visit(built / "results/simulated/report.html")
    assert "SIMULATED DATA" in page.locator(".banner").first.inner_text()
    assert page.locator("table").first.locator("tbody tr").count() == 5
    widths = page.evaluate(
        "Promise.all([...document.images].map(image => (image.decode().then(() => image.naturalWidth))))"
    )
    assert len(widths) == len(list(built.glob("results/simulated/*/figures/*.png"))) and min(widths) > 1000


@pytest.fixture(scope="module", params=[1, 53, 3000])
def report(request, tmp_path_factory):
    """The number of regions, and their report. Each region is larger than the one before."""
    size, folder = request.param, tmp_path_factory.mktemp("report")
    names = [*(f"Region {number}" for number in range(size - 1)), HOSTILE]
    dates = pd.date_range("2024-01-01", periods=60 if size > 53 else 200)
    counts = np.random.default_rng(1).poisson(100 * 1e4 ** (np.arange(size) / size), (len(dates), size))
    rtflow.estimate(pd.DataFrame(counts, dates, names), (4.7, 2.9), model="cori", wide=True, horizon=7).save(folder)
    assert (folder / "report.html").stat().st_size < 15_000_000
    return size, folder / "report.html"


@pytest.mark.xdist_group("analyst")
def test_an_analysts_report_by_keyboard(visit, report):
    size, page = report[0], visit(report[1])
    assert page.locator("h1").inner_text().startswith("Daily counts") and not page.locator("img").count()
    if size > 1:
        rows = page.locator(".overview tbody tr:not([hidden])")
        assert rows.count() == page.locator("svg.heat").count() == page.locator("svg.spark").count() == size
        page.locator(".overview button").first.press("Enter")
        assert rows.locator("th").all_text_contents()[1:12] == [f"Region {number}" for number in range(11)]
        page.locator(".overview button").nth(2).press("Enter")
        r = page.evaluate("[...document.querySelector('tbody').rows].map(row => +row.cells[2].dataset.value)")
        assert r == sorted(r, reverse=True)
        page.locator("#search").fill("<IMG")
        assert rows.locator("th").all_text_contents() == [HOSTILE]
        rows.locator("a").first.press("Enter")
        assert page.locator(":target h2").inner_text() == HOSTILE
    plot, readout = page.locator(".plot").first, page.locator("output").first
    plot.press("Home")
    assert re.fullmatch(r"\d+ \w+ 2024 · [\d,]+ reported.*", readout.inner_text())
    plot.press("End")
    assert "forecast" in readout.inner_text()
    plot.hover()
    assert "reported · fit" in readout.inner_text()


@pytest.mark.xdist_group("analyst")
def test_an_analysts_report_without_scripts_and_in_print(visit, report):
    size, page = report[0], visit(report[1], scripts=False)
    assert page.locator("#search").is_hidden() and page.locator(".overview tbody tr").count() == size * (size > 1)
    first = page.locator(".region").first
    first.scroll_into_view_if_needed()
    assert first.locator(".log").first.is_hidden()
    page.locator("#log").press("Space")
    assert first.locator(".log").first.is_visible() and first.locator(".linear").first.is_hidden()
    if size < 3000:
        page.locator("#whole").press("Space")
        assert first.locator(".whole").is_visible() and first.locator(".recent").is_hidden()
    page.emulate_media(media="print")
    assert page.locator(".controls").is_hidden() and page.locator(".region").last.is_visible()
    assert page.evaluate("[...document.querySelectorAll('.scroll')].every(box => box.scrollHeight <= box.clientHeight)")


def test_a_backtests_report(visit, root, tmp_path):
    rtflow.backtest(root / "examples/weekly/admissions.csv", disease="influenza", model="cori").save(tmp_path)
    page = visit(tmp_path / "report.html")
    assert (page.locator(".scores tbody tr").count(), page.locator(".plot").count()) == (4, 8)


def test_a_what_ifs_report(visit, root, tmp_path):
    options = {"disease": "influenza", "policies": {HOSTILE: 0.7}, "stay": (5, 4), "capacity": 900, "days": 40}
    rtflow.what_if(root / "examples/weekly/admissions.csv", **options).save(tmp_path)
    page = visit(tmp_path / "report.html")
    first = page.locator("table").first
    assert first.locator("tbody th").all_text_contents() == ["no change", HOSTILE] and not page.locator("img").count()
    assert "Over 900 beds" in first.inner_text() and "your assumption" in page.locator("p").first.inner_text()
    page.locator(".plot").nth(1).press("End")
    assert HOSTILE in page.locator("output").nth(1).inner_text()


def test_the_reports_of_a_delay_and_of_variants(visit, root, tmp_path):
    rtflow.delay(root / "examples/outbreak/pairs.csv", "infector_onset", "infectee_onset").save(tmp_path / "delay")
    rtflow.variants(root / "examples/outbreak/sequences.csv", variant="lineage").save(tmp_path / "variants")
    assert [visit(tmp_path / name / "report.html").locator(".plot").count() for name in ("delay", "variants")] == [1, 3]
