"""Check one answer, in the browser. Each function takes the worker's job, as JSON."""

import ast
import base64
import io
import json
import linecache
import re
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from cells import run_cell

from helpers.checks import Verdict
from helpers.checks.clock import Clock, TimeUp

MOST_CHARACTERS, MOST_FIGURES = 10_000, 4
# The names that need a package which is not loaded at first.
NEEDS = {
    "plt": ["matplotlib"],
    "plots": ["matplotlib"],
    "replicate": ["joblib", "tqdm"],
}
# A verdict may send the student to a notebook's cells, which are not here to run.
REWORDED = {
    r"Run the cell above, then this one again\.": "Keep the name that the starter has.",
    r"If the chapter defines it, run the first .* spelling\.": "Check the spelling. "
    "Of the chapter's code, you have here only the set-up and the cells that start "
    '"# The exercises use this".',
}

names: dict[str, Any] = {}
figures: list[dict[str, Any]] = []


class Screen(io.StringIO):
    """Keeps the start of what is printed: a loop may print without end."""

    def write(self, text: str) -> int:
        super().write(text[: max(MOST_CHARACTERS - self.tell(), 0)])
        return len(text)

    def text(self) -> str:
        cut = "\n… and more, which is not shown." * (self.tell() >= MOST_CHARACTERS)
        return self.getvalue().rstrip() + cut


def packages(job: str) -> str:
    """What the code imports or refers to, the set-up aside, as a JSON list."""
    cells = json.loads(job)
    found = set()
    for source in [*cells["definitions"], cells["answer"], cells["check"]]:
        try:
            found |= needs(ast.parse(source))
        except (SyntaxError, ValueError):
            continue  # `check` will report it
    return json.dumps(sorted(found - {"helpers"}))


def needs(tree: ast.AST) -> set[str]:
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found.add((node.module or "").split(".")[0])
        for field in ("id", "attr", "name", "module"):
            word = str(getattr(node, field, "")).split(".")[-1]
            found.update(NEEDS.get(word, []))
    return found


def without_drawing(set_up: str) -> str:
    """The set-up, less what would cost the download of Matplotlib."""
    tree = ast.parse(set_up)
    for line in tree.body:
        if isinstance(line, ast.ImportFrom) and line.module == "helpers":
            others = [a for a in line.names if a.name != "plots"]
            line.names = others or [ast.alias("checks")]
    tree.body = [line for line in tree.body if not draws(line)]
    return ast.unparse(tree)


def draws(tree: ast.AST) -> bool:
    return "matplotlib" in needs(tree)


def prepare(job: str) -> None:
    """Make fresh variables, so that no earlier answer can affect this one."""
    global names
    cells, names = json.loads(job), {"__name__": "__main__"}
    if "matplotlib" in json.loads(packages(job)):
        import matplotlib.pyplot as plt

        plt.switch_backend("agg")
        plt.show = keep_figures
    else:
        cells["setUp"] = without_drawing(cells["setUp"])
    with redirect_stdout(io.StringIO()):
        for source in [cells["setUp"], *cells["definitions"]]:
            run_cell(source, names)
    keep_figures()
    figures.clear()


def keep_figures(*_: Any, **__: Any) -> None:
    """Turn the open figures into pictures, and close them."""
    plt = sys.modules.get("matplotlib.pyplot")
    if plt is None:
        return
    try:
        for number in plt.get_fignums()[: MOST_FIGURES - len(figures)]:
            figure, png = plt.figure(number), io.BytesIO()
            figure.savefig(png, format="png", dpi=2 * figure.dpi, facecolor="white")
            labels = [
                (a.get_title(), a.get_ylabel(), a.get_xlabel()) for a in figure.axes
            ]
            words = ["A figure that your code drew", *filter(None, sum(labels, ()))]
            figures.append(
                {
                    "png": base64.b64encode(png.getvalue()).decode(),
                    "width": round(figure.bbox.width),
                    "alt": ". ".join(words),
                }
            )
    finally:
        plt.close("all")


def check(job: str) -> str:
    """Run the answer and then its check. Give the verdict and the output, as JSON."""
    cells, screen = json.loads(job), Screen()
    with redirect_stdout(screen), redirect_stderr(screen):
        try:
            value = Clock().run(run_cell, cells["answer"], names)
            keep_figures()
            if value is not None and not figures:  # plt.hist returns pages of it
                print(repr(value))
            verdict = run_cell(cells["check"], names)
            keep_figures()
        except BaseException as error:
            verdict = Verdict(False, explain(error, cells["answer"]))
    text = repr(verdict)
    for in_a_notebook, here in REWORDED.items():
        text = re.sub(in_a_notebook, here, text)
    judged = {"passed": verdict.passed, "attempted": verdict.attempted, "text": text}
    return json.dumps({"verdict": judged, "printed": screen.text(), "figures": figures})


def explain(error: BaseException, answer: str) -> str:
    """What went wrong outside the check, and on which of the student's lines."""
    lines = [
        number
        for frame, number in traceback.walk_tb(error.__traceback__)
        if "".join(linecache.getlines(frame.f_code.co_filename)) == answer
    ]
    if isinstance(error, SyntaxError) and not lines:
        words = f"Python cannot read your code: {error.msg}."
        lines = [error.lineno or 0]
    elif isinstance(error, TimeUp):
        words = f"Your code was stopped after {Clock().seconds:g} seconds."
    else:
        words = f"Your code raised {type(error).__name__}: {error!s:.300}"
    source = answer.split("\n")
    if lines and 0 < lines[-1] <= len(source):
        words += f"\nLine {lines[-1]}: {source[lines[-1] - 1].strip():.200}"
    return words
