import base64
import re
import shutil

import pytest
from stored_studies import AWKWARD_NAMES, NONE, descents, store

from angeltruss.cli.main import main

QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET_BROWSER)


@pytest.fixture(scope="module", params=[2, 30])
def report(request, tmp_path_factory):
    names = AWKWARD_NAMES + [f"ga swap=0.{a} population={b}" for a in "12345" for b in "12345"]
    variants = {name: descents(99 + place) for place, name in enumerate(names[: request.param])}
    folder = tmp_path_factory.mktemp("report")
    study = store(folder, {AWKWARD_NAMES[0]: variants}, name=AWKWARD_NAMES[0])
    return study.write_report(tmp_path_factory.mktemp("alone") / "report.html")


@pytest.mark.parametrize("width", [1280, 360])
def test_the_report_loads_with_no_error_and_no_request(browser, report, width):
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(report.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")

    assert not errors
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    drawn = page.evaluate("[...document.images].map(image => image.naturalWidth > 0)")
    assert len(drawn) >= 5
    assert all(drawn)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("h2").first.inner_text() == "Verdict"
    assert page.locator("h1").inner_text() == AWKWARD_NAMES[0]
    assert set(AWKWARD_NAMES[:2]) <= set(page.locator("td").all_inner_texts())
    assert page.locator("b, script").count() == 0


@pytest.mark.filterwarnings("default::angeltruss.ProblemWarning")
def test_an_unfinished_study_is_reported_on_with_its_figures_as_files(tmp_path, capsys):
    variants = {"ga a=1": descents(100), "ga a=2": [NONE]}
    store(tmp_path / "study", {"../roof": variants, "tower": {}}, budgets=[None])
    assert main(["report", str(tmp_path / "study"), "--figures", str(tmp_path / "figures")]) == 0
    printed, file = capsys.readouterr(), tmp_path / "study" / "report.html"
    assert printed.out == f"{file}\n"
    assert "29 of 40 planned runs are missing" in printed.err
    page = file.read_text(encoding="utf-8")
    assert page.index("29 of 40 planned runs") < page.index("<table") < page.index("study.toml")
    saved = list((tmp_path / "figures").iterdir())
    assert len(saved) == page.count("<img") == 7
    assert all(figure.read_bytes().startswith(b"%PDF") for figure in saved)


@pytest.mark.filterwarnings("error")
def test_letters_that_the_font_lacks_reach_the_browser(tmp_path):
    page = store(tmp_path, {"屋根": {"ga": [NONE]}}).write_report().read_text(encoding="utf-8")
    pictures = re.findall(r'base64,([^"]+)', page)
    assert pictures
    assert all("屋根" in base64.b64decode(picture).decode() for picture in pictures)


def test_a_study_with_no_finished_run_is_reported_on(tmp_path):
    file = store(tmp_path, {"roof": {"ga": []}}, seeds=2).write_report()
    assert "2 of 2 planned runs are missing" in file.read_text(encoding="utf-8")


@pytest.mark.parametrize("place", ["manifest.json", "runs/a.html", ".", "study.toml/a.html"])
def test_a_report_never_damages_the_study(tmp_path, capsys, place):
    store(tmp_path, {"roof": {"ga": [100]}})
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert main(["report", str(tmp_path), "--out", str(tmp_path / place)]) == 2
    assert str(tmp_path / place) in capsys.readouterr().err
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


@pytest.mark.parametrize("name", ["mine.toml", "index.html", "figures/landscape-roof.pdf"])
def test_a_file_of_another_kind_is_kept_and_nothing_is_written(tmp_path, capsys, name):
    study, mine = store(tmp_path / "study", {"roof": {"ga": [NONE]}}), tmp_path / name
    (tmp_path / "figures").mkdir()
    mine.write_text("<!DOCTYPE html><title>mine</title>")
    before = set(tmp_path.rglob("*"))
    flags = ["--figures", str(mine.parent)] if "/" in name else ["--out", str(mine)]
    assert main(["report", str(study.path), *flags]) == 2
    assert f"{mine}: this file is not an earlier" in capsys.readouterr().err
    assert mine.read_text() == "<!DOCTYPE html><title>mine</title>"
    assert set(tmp_path.rglob("*")) == before


def test_an_earlier_report_and_its_figures_are_replaced(tmp_path):
    for name in ("first", "second"):
        study = store(tmp_path / name, {"roof": {"ga": [NONE]}}, name=name)
        file = study.write_report(tmp_path / "page.htm", figures=tmp_path / "figures")
        assert f"<h1>{name}</h1>" in file.read_text(encoding="utf-8")


def test_the_contents_name_each_budget_once_and_lead_to_their_sections(tmp_path):
    runs = {"roof": {"ga": [NONE]}, "dome": {"ga": [NONE]}}
    page = store(tmp_path, runs, budgets=[100, 2000]).write_report().read_text(encoding="utf-8")
    contents = page[page.index("<nav") : page.index("</nav>")]
    assert re.findall("<dt>(.*)</dt>", contents) == [
        "Study",
        "Budget 100",
        "Budget 2,000",
        "Designs",
    ]
    links = re.findall(r'href="#(section-\d+)">(.*?)<', contents)
    assert [label for _, label in links] == ["Overall", "roof", "dome"] * 2 + ["roof", "dome"]
    for anchor, label in links:
        assert re.search(f'id="{anchor}">.*?<h2>(.*?),', page, re.DOTALL)[1] == label


def test_the_report_against_a_control_has_its_signs_and_the_designs_as_text(tmp_path):
    control, rival = AWKWARD_NAMES[:2]
    store(tmp_path, {"roof": {rival: [*range(110, 116)], control: [*range(100, 106)]}})
    assert main(["report", str(tmp_path), "--against", control]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    footers = re.findall("<tfoot>(.*?)</tfoot>", page, re.DOTALL)
    signs, designs = (re.findall(">([^<>]*)</td>", footer) for footer in footers)
    assert signs == ["+/=/−", "", "1/0/0"]
    assert designs[:3] == ["best (lb)", "110.0000", "100.0000"]
