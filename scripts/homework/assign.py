"""Run Otter Assign on a set, and make from its output the files that a course needs."""

import io
import json
import re
import tempfile
import zipfile
from dataclasses import asdict
from functools import cache
from pathlib import Path

import nbformat
from nbformat import NotebookNode, from_dict
from otter.assign import main as otter_assign

from ..handouts import handout_files
from ..notebooks import ROOT, read, tags, write
from ..refresh import NOTEBOOK_METADATA, derive_metadata
from .faults import FaultySet, draw_sound_set, is_secret, rehearse
from .folders import ZIP
from .marker.paper import PAPER, Paper
from .master import make_master, make_paper, visible_cells

Files = dict[str, bytes]

_MARKER = ["__init__.py", "cells.py", "kernels.py", "homework/__init__.py"]
# It takes the place of Otter's entry, since Otter reads the file before any plugin.
_ENTRY = b'''\
"""Prepare the submission, and then run Otter on it."""

import sys
from pathlib import Path

source = Path(__file__).resolve().parent
sys.path.insert(0, str(source / "files"))

from scripts.homework.marker.grading import main

main(source.parent)
'''
_HAND_IN = """

**What to hand in:** this notebook, as one `.ipynb` file. First restart the kernel and \
run every cell, in order. Keep the names of the functions. The checks here carry no \
marks: hidden ones, with other inputs, do.

Homework code: `{code}` (leave this line in)."""
_README = """\
# {title}

Work in `{name}`, and hand in that one file.

**On your computer** you need Python 3.11 or newer. Keep the `helpers` folder beside
the notebook. In this folder:

    pip install -r requirements.txt jupyterlab
    jupyter lab

**In the book's JupyterLite,** upload the notebook. Download it to hand it in.

**In Colab,** open the notebook, upload `helpers.zip` in the Files pane, and run
`!unzip -o helpers.zip` in a new cell. Do that again whenever the runtime is new.

Do not run `pip install helpers`: that is someone else's package.
"""


def course_files(path: Path, chapter: str, seed: int) -> tuple[Paper, Files]:
    """The `student` and `autograder` folders for one seed, by file name."""
    drawn = draw_sound_set(path, seed)
    paper = make_paper(drawn, chapter, seed)
    rehearse(drawn, paper)
    drawn.opening[0].source += _HAND_IN.format(code=paper.code)
    student, teacher, archive = _assign(make_master(drawn, paper), paper)
    student.cells = [cell for cell in student.cells if not is_secret(cell)]
    _refuse_changes(student, visible_cells(drawn), seed)
    teacher.cells[0].source += f"\n\n**The solutions and guides, for seed {seed}.**"
    support = _support()
    helpers = {name: support[name] for name in support if name.startswith("helpers/")}
    readme = _README.format(title=paper.title, name=path.name)
    return paper, {
        f"student/{path.name}": _finished(student, paper),
        "student/README.md": readme.encode(),
        "student/helpers.zip": _zipped(helpers),
        **{f"student/{name}": content for name, content in support.items()},
        f"autograder/{path.name}": _finished(teacher, paper),
        ZIP: _zipped(archive | {"run_otter.py": _ENTRY}),
        **{f"autograder/{name}": content for name, content in helpers.items()},
    }


@cache
def _support() -> Files:
    """What the handouts have beside their notebooks."""
    files = handout_files()
    return {n: files[n] for n in files if not n.endswith((".ipynb", "README.md"))}


def _assign(
    master: NotebookNode, paper: Paper
) -> tuple[NotebookNode, NotebookNode, Files]:
    """Otter's student notebook, its solutions and its zip.

    Otter empties the folders that it writes in, so it is given a temporary one.
    """
    code = [ROOT / "scripts" / name for name in _MARKER]
    code += (Path(__file__).parent / "marker").resolve().glob("*.py")
    files = {p.relative_to(ROOT).as_posix(): p.read_bytes() for p in code}
    files |= {PAPER: json.dumps(asdict(paper), indent=1).encode(), **_support()}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        write(master, folder / "set.ipynb")
        out = folder / "out"
        try:
            otter_assign(str(folder / "set.ipynb"), str(out), no_run_tests=True)
        except Exception as error:
            raise FaultySet(f"Otter Assign refused it: {error}") from error
        with zipfile.ZipFile(next(out.glob("autograder/*.zip"))) as archive:
            packed = {name: archive.read(name) for name in archive.namelist()}
        return (
            read(out / "student/set.ipynb"),
            read(out / "autograder/set.ipynb"),
            packed,
        )


def _refuse_changes(
    student: NotebookNode, meant: list[NotebookNode], seed: int
) -> None:
    """Otter obeys comments such as "# IGNORE", which an author may write by chance."""
    got = [cell.source.strip() for cell in student.cells]
    for index, cell in enumerate(meant):
        if got[index : index + 1] != [cell.source.strip()]:
            raise FaultySet(
                f"Otter took a line of the cell {cell.source[:40]!r} for one of its "
                "own marks, such as '# IGNORE' or '# BEGIN …'. Reword it."
            )
        # A short seed may well equal one of the numbers by chance.
        if seed >= 10**6 and re.search(rf"(?<![\d.]){seed}(?!\d)", cell.source):
            raise FaultySet(f"The cell {cell.source[:40]!r} would show the seed.")


def _finished(notebook: NotebookNode, paper: Paper) -> bytes:
    """A notebook with our metadata alone, and nothing that an author's run left."""
    notebook.metadata = from_dict(NOTEBOOK_METADATA | {"Homework code": paper.code})
    for index, cell in enumerate(notebook.cells):
        own = sorted(tag for tag in tags(cell) if not tag.startswith("otter_"))
        cell.metadata = from_dict({"tags": own})
        if "solution" not in own:  # a teacher wants those open
            cell.metadata = derive_metadata(cell)
        cell.id = f"cell-{index}"
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return (nbformat.writes(notebook) + "\n").encode()


def _zipped(files: Files) -> bytes:
    """With no dates, so that the same files always make the same zip."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(files):
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100755 << 16
            archive.writestr(member, files[name], zipfile.ZIP_DEFLATED)
    return packed.getvalue()
