import re
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from scripts.notebooks import BOOK, chapter_paths, notebook_paths

from .conftest import SITE, raw_markup, visit

SOURCES = [*sorted(BOOK.glob("*.md")), *notebook_paths()]
PAGES = [SITE / "book" / f"{source.stem}.html" for source in SOURCES]
PAGES.append(SITE / "search.html")
CHAPTERS = [SITE / "book" / f"{path.stem}.html" for path in chapter_paths()]

UNFOLD = """() => {
  document.querySelectorAll('.toggle-hidden .toggle-button').forEach(b => b.click());
  document.querySelectorAll('article details').forEach(d => d.open = true);
}"""


def broken_links(page):
    for link in set(
        page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")
    ):
        url = urlparse(link)
        if url.scheme == "file":
            target = Path(url2pathname(url.path))
            anchor = f'id="{unquote(url.fragment)}"'
            if not target.is_file() or (
                url.fragment and anchor not in target.read_text("utf-8")
            ):
                yield link


def serious_findings(page, within=None):
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page, within, options).response
    return [
        (violation["id"], [node["html"][:160] for node in violation["nodes"][:3]])
        for violation in found["violations"]
        if violation["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_page_is_whole_offline_and_fits_a_phone(page, path):
    visit(page, path)
    page.evaluate(UNFOLD)
    assert raw_markup(page, "main") == []
    assert list(broken_links(page)) == []
    assert page.locator(".search-button__button:visible").count() == 1
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("document.getAnimations().length == 0")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.problems == []


@pytest.mark.parametrize("mode", ["light", "dark"])
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_page_is_accessible(page, path, mode):
    page.emulate_media(color_scheme=mode)
    visit(page, path)
    assert page.get_attribute("html", "data-theme") == mode
    page.evaluate(UNFOLD)
    page.wait_for_function("document.getAnimations().length == 0")
    assert serious_findings(page) == []


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_chapter_is_light_and_its_sliders_work(page, path):
    visit(page, path)
    images = re.findall(r'src="\.\./(_images/[^"]+)"', path.read_text("utf-8"))
    assert sum(f.stat().st_size for f in [path, *(SITE / i for i in images)]) < 2e6
    explorers = page.locator(".explorer").all()
    assert explorers
    for explorer in explorers:
        slider, frame = explorer.get_by_role("slider"), explorer.locator("img:visible")
        expect(explorer.locator("small")).to_be_hidden()
        slider.press("Home")
        first = frame.get_attribute("src")
        slider.press("ArrowRight")
        second = frame.get_attribute("src")
        box = slider.bounding_box()
        slider.click(position={"x": box["width"] - 3, "y": box["height"] / 2})
        assert len({first, second, frame.get_attribute("src")}) == 3
        assert explorer.locator("b").inner_text() in frame.get_attribute("alt")


def test_search_finds_box_muller(page):
    visit(page, SITE / "book" / "index.html")
    page.locator(".search-button__button:visible").click()
    page.locator("input[type=search]:visible").fill("Box-Muller")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?*")
    page.locator("#search-results a[href*='04-transformations']").first.click()
    expect(page.locator("article h1")).to_contain_text("Transformations")
    assert page.problems == []


def test_solution_unfolds(page):
    visit(page, CHAPTERS[0])
    words = page.locator(".admonition.solution").first
    code = words.locator(".tag_solution.cell").first
    expect(words.locator("p").last).to_be_hidden()
    expect(code.locator("pre").first).to_be_hidden()
    words.locator(".admonition-title").click()
    expect(words.locator("p").last).to_be_visible()
    expect(code.locator("pre").last).to_contain_text("✓")
    expect(code.locator("pre").last).to_be_visible()
    assert page.locator(".tag_solution.cell:not(.solution *)").count() == 0


def test_hint_and_check_are_folded_and_the_verdict_is_not(page):
    visit(page, CHAPTERS[0])
    hint, check = (
        page.locator(".admonition.nudge").first,
        page.locator(".tag_check").first,
    )
    expect(hint.locator("p").last).to_be_hidden()
    expect(check.locator(".cell_input")).to_be_hidden()
    expect(check.get_by_text("not attempted yet")).to_be_visible()
    hint.locator(".admonition-title").click()
    expect(hint.locator("p").last).to_be_visible()
