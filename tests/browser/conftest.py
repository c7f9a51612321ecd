"""Browser tests of the built site. `make test-browser` builds it and runs them."""

import os
import shutil
import threading
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from scripts.browser.pyodide import OFFICIAL
from scripts.notebooks import BUILD
from scripts.site.serve import make_server
from tests.browser.pyodide_copy import assembled

SITE = BUILD / "html"
NAMES = ("chromium", "chromium-browser", "google-chrome")
CDN_HEADERS = {
    "Access-Control-Allow-Origin": "*",
    "Cross-Origin-Resource-Policy": "cross-origin",
}
CONTENT_TYPES = {
    ".js": "text/javascript",
    ".json": "application/json",
    ".mjs": "text/javascript",
    ".wasm": "application/wasm",
}


def launch(playwright):
    found = [shutil.which(name) for name in (os.environ.get("CHROMIUM", ""), *NAMES)]
    if not any(found):
        pytest.exit("Put Chromium on the PATH, or set CHROMIUM to its location.", 1)
    return playwright.chromium.launch(executable_path=next(filter(None, found)))


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def pyodide_copy():
    """The folder whose files stand in for Pyodide's official distribution."""
    return assembled()


@contextmanager
def serving(folder):
    """Serve a folder on a free port of loopback, and give its address."""
    with make_server(folder, 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}/"
        finally:
            server.shutdown()


@pytest.fixture(scope="session")
def site_url():
    """The built site's address. It ends in a folder and "/", as on GitHub Pages."""
    with serving(SITE.parent) as address:
        yield f"{address}{SITE.name}/"


@contextmanager
def open_page(browser, pyodide_copy=None):
    """A page that can reach only the disk and loopback, and notes what goes wrong.

    Given `pyodide_copy`, the page and its workers seem to reach the official Pyodide
    too, and `page.downloads` lists the files that they took from it.
    """
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    page = context.new_page()
    page.set_default_timeout(60_000)
    expect.set_options(timeout=60_000)
    page.problems, page.downloads = [], []
    files = pyodide_copy.iterdir() if pyodide_copy else []
    official = {OFFICIAL + file.name: file for file in files}

    def answer_or_refuse(route):
        if file := official.get(route.request.url):
            page.downloads.append(file.name)
            kind = CONTENT_TYPES.get(file.suffix, "application/octet-stream")
            route.fulfill(path=file, content_type=kind, headers=CDN_HEADERS)
        else:
            page.problems.append(f"outside request: {route.request.url}")
            route.abort()

    def is_outside(url):
        return not url.startswith(("file:", "data:", "blob:", "http://127.0.0.1:"))

    context.route(is_outside, answer_or_refuse)
    page.on("pageerror", lambda error: page.problems.append(f"error: {error}"))
    page.on("console", lambda m: m.type == "error" and page.problems.append(m.text))
    page.on("requestfailed", lambda r: page.problems.append(f"failed: {r.url}"))
    try:
        yield page
    finally:
        context.close()


@pytest.fixture
def page(browser):
    """A page for which every outside request is a problem, even one for Pyodide."""
    with open_page(browser) as page:
        yield page


@pytest.fixture
def online_page(browser, pyodide_copy):
    """A page that can fetch Pyodide, and nothing else, from outside."""
    with open_page(browser, pyodide_copy) as page:
        yield page


def visit(page, path):
    """Open a page from disk, and wait for its math."""
    page.goto(path.as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.fonts.ready")


FIND_RAW_MARKUP = r"""element => {
  const copy = element.cloneNode(true);
  const errors = [...copy.querySelectorAll('mjx-merror, [mathcolor=red]')];
  copy.querySelectorAll('pre, code, .sig, script, style, mjx-container')
    .forEach(node => node.remove());
  const raw = /.{0,30}(\$|\\[a-zA-Z(\[]|:::|\{[a-z:-]{3,}\}|\*\*|``|\]\().{0,30}/g;
  return [...errors.map(e => e.textContent), ...copy.textContent.match(raw) ?? []];
}"""


def raw_markup(page, selector):
    """Any TeX or MyST left showing in the text, code aside."""
    return page.eval_on_selector(selector, FIND_RAW_MARKUP)
