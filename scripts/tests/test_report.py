"""The report in a real browser."""

import shutil
from xml.etree import ElementTree

from conftest import ROOT
from playwright.sync_api import sync_playwright

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def figures_in(report):
    """The ids of the figures that take room on the page, which must load alone and without an error."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "this test needs Chromium on the PATH"
    problems, requests = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        is_drawn = "f => f.querySelector('svg').getBBox().height > 50 && f.querySelector('svg text')"
        drawn = f"all => all.filter({is_drawn}).map(f => f.id)"
        ids = page.eval_on_selector_all("figure", drawn)
        assert page.locator("b").count() == 0
    assert problems == [] and requests == [report.as_uri()]
    for name in ids:
        ElementTree.parse(report.parent / "figures" / f"{name}.svg")
    return set(ids)


def test_the_papers_report_has_the_papers_figures_for_each_prior(paper):
    names = ["traces", "top", "best", "chain-bests", "truth", "layers", "chains", "precision-recall", "graph"]
    assert figures_in(paper / "report.html") >= {f"cell-{cell}-{name}" for cell in (1, 2, 3) for name in names}
    assert (paper / "report.html").stat().st_size < 5e6


def test_markup_in_names_stays_text(hoppe, tmp_path):
    hoppe("learn", ROOT / "crates/runner/tests/fixtures/awkward/odd-names.csv", "--iterations", "500", "--out", "out")
    assert figures_in(tmp_path / "out/report.html") >= {"cell-1-graph", "cell-1-posterior"}


def test_a_sweep_of_a_thousand_cells_stays_small(hoppe, tmp_path):
    (tmp_path / "sweep.toml").write_text(f"""
        chains = 1
        data = {{ network = "layered-12", rows = [20, 50, 100, 200, 500], replicates = 10 }}
        prior = {{ kind = ["hoppe-beta", "minimal-hoppe-beta"], alpha = {list(range(1, 11))} }}
        sampler = {{ kind = "stochastic-search", iterations = 300 }}
        output.top = 5""")
    hoppe("run", "sweep.toml", "--out", "out")
    assert figures_in(tmp_path / "out/report.html") >= {"sweep-rows", "sweep-alpha"}
    assert (tmp_path / "out/report.html").stat().st_size < 1e6
