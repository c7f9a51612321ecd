"""Let a reader work a chapter's exercises on its page. The code is in page/."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from sphinx.application import Sphinx

from ..boxes import unlink
from ..exercises import definitions, exercise_cells, starter_and_check
from ..handouts import student_copy
from ..notebooks import notebook_paths, read, title
from . import pyodide, wheels

_HERE = Path(__file__).parent
_ON_SITE = "try"  # a folder of _static


def chapter(path: Path) -> dict[str, Any]:
    """All that the page needs to run a chapter's exercises, and to save them."""
    notebook = read(path)
    set_up, *others = definitions(notebook)
    return {
        "name": path.stem,
        "title": title(notebook),
        "setUp": set_up,
        "definitions": others,
        "exercises": {
            number: _exercise(cells, *pair)
            for number, cells in exercise_cells(notebook).items()
            if (pair := starter_and_check(cells))
        },
    }


def _exercise(cells: list[NotebookNode], starter: str, check: str) -> dict[str, str]:
    statement = student_copy(NotebookNode(cells=cells[:1])).cells[0].source
    return {
        "statement": unlink(statement, "ipynb"),
        "starter": starter,
        "check": check,
        # A saved verdict notes this, to tell whether the exercise has changed since.
        "edition": hashlib.sha256((starter + check).encode()).hexdigest()[:12],
    }


def add_to_page(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    if "tag_exercise" in context.get("body", ""):
        app.add_css_file(f"{_ON_SITE}/exercises.css")
        app.add_js_file(f"{_ON_SITE}/start.js", loading_method="defer")


def add_to_site(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    folder = Path(app.outdir) / "_static" / _ON_SITE
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(
        _HERE / "page", folder, ignore=shutil.ignore_patterns("__pycache__")
    )
    shutil.copy(_HERE.parent / "cells.py", folder)
    # Relative addresses start from the site's root.
    python = {
        "pyodide": pyodide.address(),
        "wheels": {
            "helpers": wheels.ON_SITE + wheels.helpers_wheel()[0],
            "simpy": wheels.ON_SITE + wheels.installed_wheel("simpy")[0],
        },
    }
    for path in notebook_paths():
        content = json.dumps(chapter(path) | python)
        (folder / f"{path.stem}.json").write_text(content, "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", add_to_site)
    app.connect("html-page-context", add_to_page)
