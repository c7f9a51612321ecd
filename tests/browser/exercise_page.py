"""Work an exercise on its page, as a reader does."""

import ast
import json

from playwright.sync_api import expect

CHAPTER = "book/02-inverse-transform.html"
KEY = "simulation-book:answer:"
RIGHT = "def claims(size, rng):\n    return 2 / np.cbrt(rng.random(size))"
WRONG = "def claims(size, rng):\n    return (24 / rng.random(size)) ** (1 / 4)"
# Python loads slowly on a busy machine. No test depends on how long it takes.
LONG = 300_000


class Panel:
    def __init__(self, page, number="2.1"):
        self.page, self.number = page, number
        self.root = page.locator(f"#try-{number.replace('.', '-')}")
        self.editor = self.root.get_by_role("textbox")
        self.status = self.root.locator(".try-status")
        self.verdict = self.root.locator(".try-verdict")
        self.printed = self.root.locator(".try-output pre")

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def open(self):
        self.button("Try it here").click()
        self.editor.wait_for()
        return self

    def write(self, code):
        self.editor.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(code)

    @property
    def code(self):
        return "\n".join(self.editor.locator(".cm-line").all_text_contents())

    @property
    def stored(self):
        return self.page.evaluate("key => localStorage[key]", KEY + self.number)

    def wait(self):
        expect(self.button("Stop")).to_be_hidden(timeout=LONG)

    def check(self, code):
        self.write(code)
        self.editor.press("Shift+Enter")
        self.wait()
        expect(self.status).to_be_empty()
        return self.verdict.inner_text()


RUN = """async ([name, number, answer]) => {
  const python = await import("../_static/try/python.js");
  const chapter = await (await fetch(`../_static/try/${name}.json`)).json();
  return python.run(chapter, number, answer, () => {});
}"""


def check_solution(page, exercise):
    """Hand the book's solution to the page's worker, whatever its chapter."""
    *solution, call = ast.parse(exercise.solution).body
    names = zip(exercise.functions, call.value.args, strict=True)
    renamed = [f"{function.name} = {ours.id}" for function, ours in names]
    answer = "\n".join([ast.unparse(solution), *renamed])
    return page.evaluate(RUN, [exercise.path.stem, exercise.number, answer])


def download(page):
    with page.expect_download() as coming:
        page.locator(".try-summary").get_by_role("button").click()
    return json.loads(coming.value.path().read_text("utf-8"))


def sources(notebook):
    return [cell["source"] for cell in notebook["cells"]]
