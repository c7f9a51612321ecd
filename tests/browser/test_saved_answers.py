"""The editor and the saved answers. Python is out of reach: they must not need it."""

import json

import nbformat
import pytest
from playwright.sync_api import expect

from ..exercise_cells import run
from .exercise_page import CHAPTER, KEY, RIGHT, WRONG, Panel, download, sources

# Version 1 of the stored form, which every later edition must open.
VERSION_1 = {
    "version": 1,
    "code": RIGHT,
    "starter": "def claims(n, rng):\n    ...",
    "verdict": {
        "passed": True,
        "attempted": True,
        "text": "✓ It was right.",
        "code": RIGHT,
        "edition": "000000000000",
    },
    "others": ["# from another tab"],
}


@pytest.fixture
def chapter(page, site_url):
    """A function that opens the chapter, given what the browser has stored."""

    def visit(stored=None):
        page.goto(site_url + "_static/book.css")
        for number, record in (stored or {}).items():
            text = record if isinstance(record, str) else json.dumps(record)
            page.evaluate("([k, v]) => localStorage[k] = v", [KEY + number, text])
        page.goto(site_url + CHAPTER)
        return Panel(page)

    return visit


def test_editor_works_by_keyboard(page, chapter):
    panel = chapter()
    panel.button("Try it here").press("Enter")
    expect(panel.editor).to_be_focused()
    assert panel.code.startswith("def claims(size, rng):")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("def f():\nreturn 1 / 2", delay=20)
    assert panel.code == "def f():\n    return 1 / 2"
    assert panel.editor.locator(".tok-keyword").all_inner_texts() == ["def", "return"]
    page.keyboard.press("Tab")
    assert panel.code == "def f():\n        return 1 / 2"
    page.keyboard.press("Escape")
    page.keyboard.press("Tab")
    expect(panel.button("Check")).to_be_focused()


def test_answer_from_an_earlier_edition_opens_whole(page, chapter):
    panel = chapter({"2.1": VERSION_1, "2.99": VERSION_1 | {"code": "# withdrawn"}})
    expect(panel.verdict).to_have_text("✓ It was right.")
    assert panel.code == RIGHT
    for words in ("has changed since", "a new starter", "# from another tab"):
        expect(panel.root).to_contain_text(words)
    assert {RIGHT, "# from another tab", "# withdrawn"} <= set(sources(download(page)))
    assert json.loads(panel.stored) == VERSION_1


def test_answer_from_a_later_edition_is_not_overwritten(chapter):
    later = {"version": 2, "code": WRONG}
    panel = chapter({"2.1": later})
    panel.write(RIGHT)
    expect(panel.root.get_by_role("alert")).to_contain_text("A newer edition")
    assert json.loads(panel.stored) == later


@pytest.mark.parametrize("damaged", ['{"version": 1, "code": "def cla', "null", "[]"])
def test_damaged_record_is_kept(chapter, damaged):
    panel = chapter({"2.1": damaged})
    panel.write(RIGHT)
    assert json.loads(panel.stored)["others"] == [damaged]


def test_reset_touches_one_answer_and_can_be_undone(page, chapter):
    panel = chapter({"2.1": VERSION_1, "2.13": VERSION_1})
    panel.button("Reset").click()
    assert "# your code" in panel.code
    expect(panel.verdict).to_be_hidden()
    expect(page.locator(".try-summary")).to_contain_text("Passed: 1 of")
    panel.button("Undo reset").click()
    assert panel.code == RIGHT and json.loads(panel.stored) == VERSION_1


def test_second_tab_follows_the_first(page, chapter):
    first, tab = chapter().open(), page.context.new_page()
    tab.goto(page.url)
    other = Panel(tab, "2.13").open()
    first.write(RIGHT)
    other.write("# scoops")
    expect(Panel(tab).editor).to_contain_text("np.cbrt")
    first.button("Reset").click()
    expect(Panel(tab).editor).to_contain_text("# your code")
    Panel(tab).write(WRONG)
    expect(first.editor).to_contain_text("24 /")
    expect(first.button("Undo reset")).to_be_hidden()
    assert {WRONG, "# scoops"} <= set(sources(download(page)))
    assert json.loads(first.stored)["others"] == []


def test_change_that_a_tab_never_heard_of_is_kept(page, chapter):
    panel = chapter().open()
    # A tab is told nothing of its own writes, just as a frozen one misses another's.
    page.evaluate(
        "([k, v]) => localStorage[k] = v", [KEY + "2.1", json.dumps(VERSION_1)]
    )
    panel.write(WRONG)
    record = json.loads(panel.stored)
    assert record["code"] == WRONG and RIGHT in record["others"]


FILL = """for (let size = 2 ** 22, n = 0; size >= 1; n++) {
  try { localStorage[n] = "x".repeat(size) } catch { size /= 2 }
}"""
BLOCK = """Object.defineProperty(window, "localStorage", {
  get() { throw new DOMException("Access is denied", "SecurityError") }
})"""


@pytest.mark.parametrize("fault", ["full", "blocked"])
def test_answer_that_cannot_be_saved_can_be_downloaded(page, chapter, fault):
    if fault == "blocked":
        page.add_init_script(BLOCK)
    panel = chapter().open()
    if fault == "full":
        page.evaluate(FILL)
    panel.write(RIGHT)
    expect(panel.root.get_by_role("alert")).to_contain_text(f"storage is {fault}")
    assert RIGHT in sources(download(page))


def test_downloaded_notebook_runs(page, chapter):
    chapter().open().write(RIGHT)
    notebook, names = nbformat.from_dict(download(page)), {}
    nbformat.validate(notebook)
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    results = [run(source, names) for source in code[:4]]
    assert code[2] == RIGHT and results[3].passed
    assert not any(":::" in source for source in sources(notebook))
