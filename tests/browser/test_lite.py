"""JupyterLite, as a student meets it."""

import re

import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from scripts.browser import lite, pyodide, wheels
from scripts.notebooks import chapter_paths, notebook_paths, read, write

from .conftest import SITE, serving, visit

CHAPTER = chapter_paths()[0]
SLOW = 300_000  # milliseconds: Python's start, on a busy machine
ANSWER = """def die(size, rng):
    lcg = LCG(rng.integers(2**32))
    return {}"""
# Nothing here names joblib or tqdm, which `replicate` imports for itself.
OTHER_PACKAGES = """import simpy; from helpers import replicate
world = simpy.Environment(); world.timeout(6); world.run()
runs = replicate(lambda rng: 7 + int(rng.random()), 3, rng=1, n_jobs=2)
print("total", int(world.now * sum(runs)))"""


def launch(page):
    """Press the page's launch button, and give the tab that opens."""
    page.get_by_label("Launch interactive content").click()
    with page.context.expect_page() as opened:
        page.locator(".dropdown-launch-buttons").get_by_text("JupyterLite").click()
    opened.value.set_default_timeout(SLOW)
    return opened.value


def wait_for_python(tab):
    expect(tab.locator("#jp-main-statusbar")).to_contain_text("| Idle", timeout=SLOW)


def retype(cell, source):
    cell.locator(".cm-content").click()
    cell.page.keyboard.press("ControlOrMeta+a")
    cell.page.keyboard.insert_text(source)


def run(cell):
    """Run a cell, even a folded one, and give its output area."""
    cell.locator(".jp-InputPrompt:visible").click()
    cell.page.keyboard.press("Control+Enter")
    return cell.locator(".jp-OutputArea")


def test_chapter_opens_from_its_button_and_checks_answers(online_page, site_url):
    online_page.goto(f"{site_url}book/{CHAPTER.stem}.html")
    tab = launch(online_page)
    wait_for_python(tab)
    expect(tab.locator(".myst aside").first).to_contain_text("Definition 1.1")
    expect(tab.locator(".myst .katex").first).to_be_visible()
    assert tab.locator(".jp-mod-dirty").count() == 0  # so reading alone saves no copy

    def cell(words, offset=0):
        position = [words in c.source for c in read(CHAPTER).cells].index(True)
        return tab.locator(".jp-Notebook .jp-Cell").nth(position + offset)

    run(cell("# Set-up"))
    starter, check = cell("def die("), cell("def die(", 1)
    for attempt, words in [
        ("np.floor(6 * lcg.random(size))", "✗ The values are off by one"),
        ("np.floor(6 * lcg.random(size)) + 1", "✓ 100,000 draws fit"),
    ]:
        retype(starter, ANSWER.format(attempt))
        run(starter)
        expect(run(check)).to_contain_text(words, timeout=SLOW)

    retype(starter, "plt.plot([1, 2]); plt.show()")  # the starter has no stored figure
    expect(run(starter).locator("img")).to_be_visible(timeout=SLOW)
    retype(starter, OTHER_PACKAGES)
    expect(run(starter)).to_contain_text("total 126", timeout=SLOW)
    assert "Warning" not in starter.inner_text()
    assert online_page.problems == []


def test_from_disk_the_button_says_to_serve(page):
    visit(page, SITE / "book" / f"{CHAPTER.stem}.html")
    expect(launch(page).locator("main")).to_contain_text("make serve")


def test_every_notebook_has_its_button_and_its_file():
    for path in notebook_paths():
        html = (SITE / "book" / f"{path.stem}.html").read_text("utf-8")
        assert re.findall(r'href="\.\./lite/[^"]*path=([^"]+)"', html) == [path.name]
        assert (SITE / "lite" / "files" / path.name).is_file()


@pytest.fixture
def publish(tmp_path, monkeypatch, pyodide_copy):
    """Makes a site with a teacher's Pyodide, whose one notebook is a single cell."""
    path, site = tmp_path / "page.ipynb", tmp_path / "served" / "book"
    monkeypatch.setenv("BOOK_PYODIDE", str(pyodide_copy))
    monkeypatch.setattr(lite, "notebook_paths", lambda: [path])

    def publish(source):
        write(new_notebook(cells=[new_code_cell(source)]), path)
        pyodide.write_copy(site)
        wheels.write_wheels(site)
        lite.write_lite(site)
        return site

    return publish


def test_teachers_copy_needs_no_network_and_a_new_edition_spares_work(page, publish):
    site = publish("first = 'edition'")
    page.set_default_timeout(SLOW)
    cell = page.locator(".jp-CodeCell:visible")
    listed = page.locator(".jp-DirListing-itemText")
    with serving(site.parent) as origin:
        page.goto(f"{origin}book/{lite.notebook_address('page.ipynb')}")
        wait_for_python(page)
        retype(cell, f"import pandas; from helpers import plots\n{OTHER_PACKAGES}")
        expect(run(cell)).to_contain_text("total 126", timeout=SLOW)
        assert page.problems == []
        page.keyboard.press("ControlOrMeta+s")
        expect(page.locator(".jp-mod-dirty")).to_have_count(0, timeout=SLOW)

        publish("second = 'edition'")
        page.reload()
        expect(cell).to_contain_text("total 126", timeout=SLOW)

        # What the README there says to do.
        page.locator(".jp-mod-current .lm-TabBar-tabCloseIcon").click()
        listed.get_by_text("page.ipynb").click(button="right")
        page.locator(".lm-Menu").get_by_text("Rename").click()
        page.locator(".jp-DirListing-editor").fill("mine.ipynb")
        page.keyboard.press("Enter")
        expect(listed).to_have_count(3, timeout=SLOW)
        for name, words in [("page.ipynb", "second"), ("mine.ipynb", "total 126")]:
            listed.get_by_text(name).dblclick()
            expect(cell).to_contain_text(words, timeout=SLOW)

        site.rename(site.with_name("another-book"))
        page.goto(f"{origin}another-book/lite/index.html")
        expect(listed).to_have_text(["page.ipynb", "README.md"], timeout=SLOW)
