"""Exercises on the page, with Python running."""

import re

import pytest
from playwright.sync_api import expect

from scripts.browser.pyodide import OFFICIAL
from scripts.notebooks import notebook_paths

from ..exercise_cells import all_exercises
from .conftest import SITE, open_page, visit
from .exercise_page import CHAPTER, LONG, RIGHT, WRONG, Panel, check_solution
from .test_site import serious_findings


@pytest.fixture(scope="module")
def running(browser, pyodide_copy, site_url):
    with open_page(browser, pyodide_copy) as page:
        page.goto(site_url + CHAPTER)
        yield Panel(page).open()


@pytest.fixture
def panel(running):
    """One exercise of a page that the tests share, since Python is slow to load."""
    running.page.problems.clear()
    yield running
    assert running.page.problems == []


def test_first_visit_and_a_reload(online_page, pyodide_copy, site_url):
    page, fetched = online_page, []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(site_url + CHAPTER)
    panel = Panel(page)
    promised = re.search(r"up to (\d+) MB", panel.root.locator("small").inner_text())
    assert not [url for url in fetched if re.search("codemirror|worker|json", url)]
    assert page.downloads == []

    panel.open()
    panel.root.get_by_role("progressbar").wait_for()
    assert panel.check(RIGHT).startswith("✓ 100,000 draws fit")
    wheels = {name.split("-")[0] for name in page.downloads if name.endswith(".whl")}
    assert wheels == {"numpy", "scipy"}
    size = sum((pyodide_copy / name).stat().st_size for name in page.downloads)
    assert size / 1e6 < int(promised[1]) < size / 1e6 + 1
    assert len(page.downloads) == len(set(page.downloads))

    page.downloads.clear()
    page.reload()
    expect(panel.verdict).to_contain_text("✓ 100,000 draws fit")
    assert panel.code == RIGHT
    expect(page.locator(".try-summary")).to_contain_text("Passed: 1 of")
    expect(page.get_by_role("link", name="2.1, passed")).to_be_visible()
    assert page.downloads == page.problems == []


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (WRONG, "inverts the density"),
        ("def claims(size, rng):\n    return 1 / 0", "ZeroDivisionError.*\n.*Line 2"),
        ("def claims(size, rng):\n    return (", "cannot read your code.*\n.*Line 2"),
        ("x = 1\ny = [][x]", r"IndexError.*\n.*Line 2: y = \[\]\[x\]"),
        ("def claims(size, rng):\n    return nmp.ones(3)", "you have here only"),
        ("raise SystemExit", "SystemExit"),
        ("input()", "Your code raised"),
        ("def f():\n    f()\nf()", "RecursionError"),
        ("import nothing_like_it", "ModuleNotFoundError"),
        ("def claims(size, rng):\n    while True: pass", "stopped after 10 seconds"),
        ("while True:\n    print('again')", "stopped after 10 seconds"),
    ],
)
def test_failing_answer_is_told_why(panel, code, words):
    verdict = panel.check(code)
    assert verdict.startswith("✗") and re.search(words, verdict), verdict
    assert len("".join(panel.printed.all_inner_texts())) < 11_000


def test_earlier_answer_leaves_nothing_behind(panel):
    assert panel.check(RIGHT).startswith("✓")
    assert "not defined yet. Keep the name" in panel.check("# nothing")


def test_what_is_printed_or_raised_stays_text(panel):
    markup = "<img src=x onerror=alert(1)><b>$x$</b>"
    verdict = panel.check(f"print({markup!r})\nraise ValueError({markup!r})")
    assert markup in verdict and panel.printed.inner_text() == markup
    assert panel.root.locator("img:not(.cm-widgetBuffer), b").count() == 0


def test_figure_and_last_value_are_shown(panel):
    drawing = "\nplt.plot([1, 2])\nplt.xlabel('day')\nplt.show()\nplt.hist([1])"
    assert panel.check(RIGHT + drawing).startswith("✓")
    first, _ = panel.root.locator(".try-output img").all()
    assert first.get_attribute("alt").endswith("day")
    assert (
        first.evaluate("image => image.decode().then(() => image.naturalWidth)") > 600
    )
    assert panel.printed.count() == 0
    panel.check("6 * 7")
    assert panel.printed.inner_text() == "42"


def test_other_packages_come_when_they_are_named(panel):
    code = (
        "import simpy\nfrom helpers import replicate\n"
        "print(simpy.Environment().now, len(replicate(lambda rng: 1, 3, rng=1)))"
    )
    panel.check(code)
    assert panel.printed.inner_text().endswith("0 3")


@pytest.mark.parametrize("mode", ["light", "dark"])
def test_panel_is_accessible_on_a_phone(panel, mode):
    page = panel.page
    page.evaluate("mode => document.documentElement.dataset.theme = mode", mode)
    page.set_viewport_size({"width": 375, "height": 700})
    panel.check(f"{WRONG}  # a comment\nprint('{'wide' * 50}', True)")
    assert serious_findings(page, ".try") == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.set_viewport_size({"width": 1280, "height": 720})


@pytest.mark.parametrize("exercise", all_exercises(), ids=lambda e: e.number)
def test_solution_passes_in_the_browser(panel, exercise):
    outcome = check_solution(panel.page, exercise)
    assert outcome["result"]["verdict"]["passed"], outcome


def test_stop_ends_what_the_checker_cannot(panel):
    panel.write("sum(range(10**15))")  # one call, which never comes back to Python
    panel.button("Check").click()
    expect(panel.status).to_have_text("Checking…", timeout=LONG)
    panel.button("Stop").press("Enter")
    expect(panel.status).to_contain_text("Stopped")
    expect(panel.button("Check")).to_be_focused()
    assert panel.check(RIGHT).startswith("✓")


@pytest.mark.parametrize(
    ("file", "fault", "words"),
    [
        ("pyodide-lock.json", None, "the connection failed, for pyodide-lock.json"),
        ("pyodide.asm.wasm", {"status": 404}, "answered 404, for pyodide.asm.wasm"),
        ("scipy-*", {"body": "half a file"}, "the file was damaged, for scipy"),
        ("pyodide.mjs", None, "pyodide.mjs"),
    ],
)
def test_failed_download_is_explained(online_page, site_url, file, fault, words):
    page = online_page
    page.context.route(
        OFFICIAL + file,
        lambda route: route.fulfill(**fault) if fault else route.abort(),
    )
    page.goto(site_url + CHAPTER)
    panel = Panel(page).open()
    panel.write(RIGHT)
    expect(panel.status).to_contain_text("Python could not be loaded", timeout=LONG)
    expect(panel.status).to_contain_text(words)
    expect(panel.status).to_contain_text("press Check to try again")
    if fault and "body" in fault:  # once is enough, since it loads Python
        page.context.unroute(OFFICIAL + file)
        assert panel.check(RIGHT).startswith("✓")


@pytest.mark.parametrize("path", notebook_paths(), ids=lambda path: path.stem)
def test_every_exercise_has_its_button(page, site_url, path):
    page.goto(f"{site_url}book/{path.stem}.html")
    page.locator(".try-summary").wait_for()
    groups = page.locator(".try:has(.try-open)").evaluate_all(
        "all => all.map(group => group.ariaLabel)"
    )
    numbers = [e.number for e in all_exercises() if e.path == path]
    assert groups == [f"Your answer to Exercise {number}" for number in numbers]
    assert page.problems == []


def test_page_from_disk_says_what_to_do(page):
    visit(page, SITE / CHAPTER)
    page.get_by_role("button", name="Try it here").first.click()
    expect(page.locator(".try-status").first).to_contain_text("make serve")
    assert page.problems == []
