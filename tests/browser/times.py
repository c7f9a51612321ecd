"""Time the exercises on the page, on the built site: python -m tests.browser.times"""

import gzip
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import sync_playwright

from ..exercise_cells import all_exercises
from .conftest import SITE, launch, open_page, serving
from .exercise_page import CHAPTER, RIGHT, Panel, check_solution
from .pyodide_copy import assembled


def seconds(work, *arguments):
    start = perf_counter()
    work(*arguments)
    return perf_counter() - start


def use_loopback(route):
    route.fulfill(json=route.fetch().json() | {"pyodide": "../pyodide/"})


def report(page, folder, address):
    page.route("**/try/*.json", use_loopback)
    page.goto(f"{address}site/{CHAPTER}")
    page.evaluate("MathJax.startup.promise")
    panel, urls = Panel(page), []
    page.context.on("request", lambda request: urls.append(request.url))
    steps = {
        "First verdict": lambda: panel.open().check(RIGHT),
        "Second verdict": lambda: panel.check(RIGHT),
        "First figure": lambda: panel.check(f"{RIGHT}\nplt.plot([1, 2])"),
    }
    for name, step in steps.items():
        urls.clear()
        took = seconds(step)
        names = {url.removeprefix(address) for url in urls if url.startswith(address)}
        files = [(folder / name).read_bytes() for name in names]
        plain, packed = (
            sum(len(pack(file)) for file in files) / 1e6
            for pack in (bytes, gzip.compress)
        )
        print(f"{name}: {took:.1f} s, {plain:.1f} MB, {packed:.1f} MB with gzip")
    times = {e.number: seconds(check_solution, page, e) for e in all_exercises()}
    slowest = max(times, key=times.get)
    print(f"Each solution: median {median(times.values()):.2f} s")
    print(f"The slowest, {slowest}: {times[slowest]:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        Path(name, "site").symlink_to(SITE)
        Path(name, "pyodide").symlink_to(assembled())
        with serving(name) as address, open_page(launch(playwright)) as page:
            report(page, Path(name), address)
