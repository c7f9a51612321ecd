"""Write the students' copy of each notebook: python -m scripts.handouts [FOLDER]

With --colab, each copy starts by installing `helpers` from the book's repository.
"""

import argparse
import hashlib
import json
import os
import re
import sys
import tomllib
import zipfile
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..boxes import Box, rewrite_boxes, unlink
from ..notebooks import BUILD, ROOT, notebook_paths, read, tags
from ..repository import Repository, find_repository

_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
RUN_TIME = tuple(re.split(r"[^\w-]", need)[0] for need in _PROJECT["dependencies"])
_LEDGER = ".as-written.json"
_MODULE = r"helpers/.*\.py"
_RETIRED = "The handouts no longer use it."
_README = """\
# Simulation from First Principles: the notebooks

Each notebook is a chapter, with its exercises and their checks but no solutions.
You need Python 3.11 or newer. In this folder:

    pip install -r requirements.txt jupyterlab
    jupyter lab

VS Code and classic Jupyter work too. Keep the `helpers` folder beside the notebooks.
Do not run `pip install helpers`: that is someone else's package.

The text is under CC BY 4.0 (LICENSE-TEXT.md), and the code under the MIT licence.
"""


def plain_box(box: Box) -> str:
    # No block quotes: classic Jupyter reads their ">" as part of a display formula.
    if box.kind == "exercise":
        return f"### {box.title}\n\n{box.body}"
    if box.kind == "nudge":
        return f"<details><summary>{box.title}</summary>\n\n{box.body}\n\n</details>"
    if box.kind == "quick-check":
        return f"**{box.title}**"  # its body is the answer
    return f"***\n\n**{box.title}**\n\n{box.body}\n\n***"


def student_copy(notebook: NotebookNode) -> NotebookNode:
    """Strip a notebook, in place, of its solutions and of all markup but Markdown."""
    notebook.cells = [cell for cell in notebook.cells if "solution" not in tags(cell)]
    count = 0
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = unlink(rewrite_boxes(cell.source, plain_box), "md")
            cell.source = cell.source.replace(" Try before you unfold a solution.", "")
        else:
            cell.execution_count = count = count + 1
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
    return notebook


def colab_copy(notebook: NotebookNode, repository: Repository) -> NotebookNode:
    """The students' copy, with a cell that fetches `helpers`."""
    install = nbformat.v4.new_code_cell(
        "# Run this first: it installs the book's helpers package.\n"
        f"%pip install --quiet git+{repository.url}@{repository.branch}",
        id="install-helpers",
    )
    student_copy(notebook).cells.insert(1, install)
    for cell in notebook.cells:
        if "check" in tags(cell):  # Colab shows a title in place of folded code
            cell.source = "# @title " + cell.source.removeprefix("# ")
    return notebook


def handout_files() -> dict[str, bytes]:
    """Everything that a student needs, by file name, made afresh from the sources."""
    files = {p.name: _encode(student_copy(read(p))) for p in notebook_paths()}
    for path in sorted((ROOT / "helpers").rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            files[path.relative_to(ROOT).as_posix()] = path.read_bytes()
    for name in ("LICENSE", "LICENSE-TEXT.md"):
        files[name] = (ROOT / name).read_bytes()
    # Lower bounds, since pins would have no wheels for the next Python.
    files["requirements.txt"] = "\n".join([*_PROJECT["dependencies"], ""]).encode()
    files["README.md"] = _README.encode()
    return files


def write_zip(target: Path) -> None:
    """Pack fresh handouts: never the folder, which may hold someone's answers."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in handout_files().items():
            archive.writestr(f"simulation-notebooks/{name}", content)


def write_unless_changed(files: dict[str, bytes], folder: Path) -> list[str]:
    """Bring a folder up to date, but for the files that someone changed; list those."""
    ledger = _read_ledger(folder)
    fresh = {name: _digest(content) for name, content in files.items()}
    retired = [name for name in ledger if name not in files and _holds(folder, name)]
    kept = [
        name
        for name in [*files, *retired]
        if (folder / name).exists()
        and _digest((folder / name).read_bytes())
        not in (ledger.get(name), fresh.get(name))
    ]
    spared = set(kept)
    outdated = [n for n in kept if n in fresh and fresh[n] != ledger.get(n)]
    if any(re.fullmatch(_MODULE, name) for name in outdated):
        # An old module may not run among new ones, so the package stays whole.
        spared |= {name for name in [*files, *retired] if name.startswith("helpers/")}
    for name in retired:
        if name not in spared:
            (folder / name).unlink(missing_ok=True)
            del ledger[name]
    for name, content in files.items():
        if name not in spared:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
            ledger[name] = fresh[name]
    (folder / _LEDGER).write_text(json.dumps(ledger, indent=1), "utf-8")
    return kept


def _read_ledger(folder: Path) -> dict[str, str]:
    """The digest of each file as we last wrote it, by name."""
    try:
        ledger = json.loads((folder / _LEDGER).read_text("utf-8"))
    except (FileNotFoundError, ValueError):
        return {}  # with no record, every file that differs counts as someone's work
    return ledger if isinstance(ledger, dict) else {}


def _holds(folder: Path, name: str) -> bool:
    """Is this the plain name of a file inside the folder, reached through no link?"""
    inside, path = folder.resolve(), folder / name
    return (
        os.path.isfile(path)
        and path.resolve().is_relative_to(inside)
        and path.resolve().relative_to(inside).as_posix() == name
    )


def _encode(notebook: NotebookNode) -> bytes:
    return (nbformat.writes(notebook) + "\n").encode()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--colab", action="store_true")
    arguments = parser.parse_args()
    folder = arguments.folder or BUILD / ("colab" if arguments.colab else "handouts")
    if not arguments.colab:
        files = handout_files()
    elif repository := find_repository():
        copies = {p.name: colab_copy(read(p), repository) for p in notebook_paths()}
        files = {name: _encode(notebook) for name, notebook in copies.items()}
    else:
        sys.exit("--colab needs the book's address: set BOOK_REPOSITORY=OWNER/NAME.")
    kept = write_unless_changed(files, folder)
    for name in kept:
        advice = "Move it to get a fresh copy." if name in files else _RETIRED
        print(f"Kept {name}, which someone has changed. {advice}")
    if any(name in files and re.fullmatch(_MODULE, name) for name in kept):
        print("helpers is updated only as a whole, so a changed module holds it back.")
    print(f"The handouts are in {folder}")
