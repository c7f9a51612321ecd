"""Read a problem set, and draw its numbers from a course's seed."""

import ast
import io
import re
from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from ..cells import run_cell
from ..notebooks import ROOT, read, tags, title
from .numbers import into_check, into_solution, into_text

HOMEWORK = ROOT / "homework"
ROLES = {"seed", "numbers", "exercise", "solution", "check", "hidden", "answer"}
HEADING = re.compile(r"## Problem (\d+) \((.+)\) · (\d+) marks?$", re.M)


@dataclass(frozen=True)
class CheckCell:
    label: str  # the comment on its first line
    name: str  # of the function that it defines
    definition: str  # the cell, less the call that ends it
    functions: list[str]  # of the student's, as @exercise names them


@dataclass
class Problem:
    number: int
    name: str
    marks: int
    cells: list[NotebookNode]  # from its statement on, with the numbers written in
    numbers: dict[str, Any]

    def tagged(self, tag: str) -> list[NotebookNode]:
        return [cell for cell in self.cells if tag in tags(cell)]

    def checks(self, tag: str) -> list[CheckCell]:
        """Its `check` or its `hidden` cells. The hidden ones share its marks."""
        return [_check_cell(cell.source) for cell in self.tagged(tag)]

    @property
    def untagged(self) -> list[NotebookNode]:
        return [cell for cell in self.cells if not tags(cell) & ROLES]

    @property
    def is_coding(self) -> bool:
        """Whether the checker marks it. If not, the teacher does."""
        return bool(self.tagged("hidden"))


@dataclass
class ProblemSet:
    title: str
    opening: list[NotebookNode] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def draw_set(path: Path, seed: int) -> ProblemSet:
    """The set as one course gets it: with no `seed` cell, and no `numbers` cell."""
    notebook = read(path)
    drawn = ProblemSet(title(notebook))
    shared: dict[str, Any] = {"SEED": seed}
    numbers: dict[str, Any] = {}
    cells = drawn.opening
    for cell in notebook.cells:
        is_code = cell.cell_type == "code"
        if "seed" in tags(cell):
            continue
        if "numbers" in tags(cell):
            numbers = _new_names(cell.source, shared)
            continue
        if not is_code and (heading := HEADING.match(cell.source)):
            cells = []
            number, name, marks = heading.groups()
            name = into_text(name, numbers)
            drawn.problems.append(
                Problem(int(number), name, int(marks), cells, numbers)
            )
            numbers = {}
        if drawn.problems:
            _write_in(cell, drawn.problems[-1].numbers)
        elif is_code:
            shared |= _new_names(cell.source, shared)
        cells.append(cell)
    return drawn


def code_of(cells: Iterable[NotebookNode]) -> list[str]:
    return [cell.source for cell in cells if cell.cell_type == "code"]


def _new_names(source: str, given: dict[str, Any]) -> dict[str, Any]:
    names = dict(given)
    with redirect_stdout(io.StringIO()):
        run_cell(source, names)
    return {name: value for name, value in names.items() if name not in given}


def _write_in(cell: NotebookNode, numbers: dict[str, Any]) -> None:
    if cell.cell_type != "code":
        cell.source = into_text(cell.source, numbers)
    elif tags(cell) & {"check", "hidden"}:
        cell.source = into_check(cell.source, numbers)
    elif "solution" in tags(cell):
        cell.source = into_solution(cell.source, numbers)


def _check_cell(source: str) -> CheckCell:
    definition, _, call = source.strip().rpartition("\n")
    defined = [n for n in ast.parse(source).body if isinstance(n, ast.FunctionDef)]
    if not (source.startswith("# ") and defined and call == f"{defined[-1].name}()"):
        raise ValueError(
            "A check's cell must start with a comment that names it, and end by "
            f"calling the check. This one starts: {source[:60]!r}"
        )
    label = source.partition("\n")[0].removeprefix("# ")
    functions = [
        str(argument.value)
        for made in defined[-1].decorator_list
        if isinstance(made, ast.Call) and ast.unparse(made.func).endswith("exercise")
        for argument in made.args
        if isinstance(argument, ast.Constant)
    ]
    return CheckCell(label, defined[-1].name, definition.rstrip(), functions)
