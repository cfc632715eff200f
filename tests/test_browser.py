"""Both reports in Chromium, at desktop and phone width."""

import shutil

import numpy as np
import pandas as pd
import pytest

import rtflow

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("built")]


@pytest.fixture(params=[1280, 375])
def visit(request):
    """Open a page, and check that it fits the window and asks nothing of the network."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    with sync_playwright() as driver:
        page, asked = (
            driver.chromium.launch(executable_path=chromium).new_page(
                viewport={"width": request.param, "height": 800}, offline=True
            ),
            [],
        )
        page.on("request", lambda call: asked.append(call.url.partition(":")[0]))
        page.on("console", lambda message: asked.append(message.text))

        def open_page(path):
            page.goto(path.as_uri())
            page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") <= request.param
            assert set(asked) <= {"file", "data"}
            return page

        yield open_page


def test_the_papers_report(visit, built):
    page = visit(built / "results/simulated/report.html")
    assert "SIMULATED DATA" in page.locator(".banner").inner_text()
    assert page.locator("table").first.locator("tbody tr").count() == 5
    widths = page.evaluate(
        "Promise.all([...document.images].map(image => (image.decode().then(() => image.naturalWidth))))"
    )
    assert len(widths) == len(list(built.glob("results/simulated/*/figures/*.png"))) and min(widths) > 1000


def test_an_analysts_report_with_200_regions(visit, tmp_path, rng):
    names = ["<img src=x onerror=alert(1)>", *(f"Region {number}" for number in range(199))]
    counts = pd.DataFrame(rng.poisson(80, (120, 200)), pd.date_range("2024-01-01", periods=120), np.array(names))
    rtflow.estimate(counts, (4.7, 2.9), model="cori", wide=True).save(tmp_path)
    page = visit(tmp_path / "report.html")
    assert (page.locator("tbody tr").count(), page.locator("svg").count(), page.locator("img").count()) == (200, 400, 0)
    page.get_by_role("link", name="Region 150").click()
    assert page.locator(":target h2").inner_text() == "Region 150"
    assert (tmp_path / "report.html").stat().st_size < 4_000_000
