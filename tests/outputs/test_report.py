import csv
import os
import shutil

import pandas as pd
import pytest

from fleetsweep.outputs.export import to_csv, to_latex
from fleetsweep.storage.catalogue import FIGURES
from running import run_in_process
from town import write_town

NAMES = [
    '<img src="http://127.0.0.1:9/x" onerror=alert(1)></table>',
    "=SUM(A1)&$x_{$",
    "../../$(touch x)",
    "@{{ 7*7 }}",
]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A grid of one cell, on stations named to cause trouble."""
    folder = tmp_path_factory.mktemp("report")
    study = write_town(folder, NAMES, demand={"note": "<script>alert(2)</script>"}, forecasts=["last_week"])
    run_in_process(study, last="write_report")
    return folder


@pytest.mark.parametrize("width", [1200, 380])
def test_the_report_opens_offline_with_the_answer_and_every_figure(town, width):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        assert not os.environ.get("CI"), "CI must have Chromium"
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    events, address = [], (town / "results/report.html").as_uri()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": width, "height": 800})
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.on("request", lambda request: request.url.startswith(("data:", address)) or events.append(request))
        page.goto(address)
        assert (
            page.inner_text("#answer").split() == (town / "results/answer.txt").read_text().partition("\n\n")[0].split()
        )
        assert page.evaluate("document.querySelector('#answer + figure').id") == "figure-ladder"
        assert "last_week" in page.inner_text("#answer")
        assert all(name in page.inner_text("#data") for name in NAMES)
        loaded = page.evaluate("[...document.images].map(i => i.naturalWidth > 500 && i.closest('figure').id)")
        assert sorted(loaded) == sorted(f"figure-{name}" for name in FIGURES if name != "station_gains")
        assert page.evaluate("document.scripts.length == 0 && document.documentElement.scrollWidth <= innerWidth")
    assert events == []


def test_no_station_becomes_a_formula_or_a_path(town):
    tables = (town / "results/tables").glob("*.csv")
    cells = [cell for path in tables for row in csv.reader(path.read_text().splitlines()) for cell in row]
    assert any("SUM" in cell for cell in cells) and not [cell for cell in cells if cell.startswith(("=", "@", "+"))]
    assert not [path for path in town.rglob("*") if "touch" in path.name or "SUM" in path.name]


def test_exports_keep_text_as_text():
    frame = pd.DataFrame(
        {"name": ["=1;+2", r"[a]_b & 5% \x"], "gain": [-0.001, 2.0], "gain_low": 1.0, "gain_high": 3.0}
    )
    assert to_csv(frame).splitlines()[1] == "'=1;'+2,-0.001,1.0,3.0"
    latex = to_latex("gains", frame, synthetic=True)
    assert r"{[}a{]}\_b \& 5\% \textbackslash{}x & $2.00$ [$1.00$, $3.00$] \\" in latex
    assert "$-0.00$" not in latex and "synthetic" in latex


def test_a_study_that_can_show_nothing_says_so(tmp_path):
    run_in_process(
        write_town(tmp_path, grid={"dynamic_shares": [0], "sigmas": [0]}, study={"hours": 1}), "write_report"
    )
    report = (tmp_path / "results/report.html").read_text()
    assert "This study cannot tell" in report and "no gain to keep" in report and ">nan" not in report
    assert "this study cannot show a gain" in report
