"""Cut a notebook into statements, and put each problem's checks in their place.

A statement that fails then costs nothing but itself. What comes after the last check,
such as a project, is never run.
"""

import ast
import re
from dataclasses import dataclass

from .paper import NotMarked, Paper, Question
from .submission import Cell

MOST_CHARACTERS = 500_000
_MOST_SYNTAX_ERRORS = 10  # in one cell
_RUNS_ITS_CODE = re.compile(r"^%%(?:time|capture)\b.*|^([ \t]*)%time +", re.M)
_STARTS_A_STATEMENT = re.compile(r"(?!(else|elif|except|finally)\b)[^\s#)\]}]")


@dataclass(frozen=True)
class Statement:
    cell: int  # counted from 1, with text cells
    line: int
    index: int  # among the cell's statements
    source: str  # of the whole cell, as plain Python

    def __str__(self) -> str:
        return f"Cell {self.cell}, line {self.line}"


Step = Statement | str  # or the key of a test


def plan(cells: list[Cell], paper: Paper) -> tuple[list[Step], list[str]]:
    """The steps to run, and the syntax errors that were left out of them."""
    if sum(len(c.source) for c in cells if c.kind == "code") > MOST_CHARACTERS:
        raise NotMarked(f"It has over {MOST_CHARACTERS:,} characters of code.")
    parsed = [_parse(cell.source if cell.kind == "code" else "") for cell in cells]
    bodies = [body for _, body, _ in parsed]
    places = [(_place(q, cells, bodies), q) for q in paper.questions if q.tests]
    public = {test.name for test in paper.tests.values() if not test.hidden}
    steps: list[Step] = []
    faults = []
    last = max((place for place, _ in places), default=-1)
    for at, (source, body, errors) in enumerate(parsed[: last + 1]):
        faults += [f"Cell {at + 1}, {error}" for error in errors]
        steps += [
            Statement(at + 1, node.lineno, index, source)
            for index, node in enumerate(body)
            if not _is_check(node, public)
        ]
        steps += [test.key for place, q in places if place == at for test in q.tests]
    return steps, faults


def needed_arguments(function: ast.FunctionDef) -> int:
    arguments = function.args
    return len(arguments.posonlyargs + arguments.args) - len(arguments.defaults)


def _place(question: Question, cells: list[Cell], bodies: list[list[ast.stmt]]) -> int:
    """The cell after which to judge a problem, before later cells reuse its names.

    Between its last definition and the next heading, that is the last cell that runs
    its check, if any does.
    """
    start = 0
    for name, arguments in question.arguments.items():
        defined = [
            (needed_arguments(node) == arguments, at)
            for at, body in enumerate(bodies)
            for node in body
            if isinstance(node, ast.FunctionDef) and node.name == name
        ]
        start = max(start, max(defined, default=(False, 0))[1])
    public = {test.name for test in question.tests if not test.hidden}
    checked = None
    for at in range(start, len(cells)):
        heading = re.search(r"^#+ Problem (\d{1,9})\b", cells[at].source, re.M)
        if cells[at].kind != "code" and heading and int(heading[1]) > question.number:
            break
        if any(_is_check(node, public) for node in bodies[at]):
            checked = at
    return at if checked is None else checked


def _is_check(node: ast.stmt, names: set[str]) -> bool:
    """Whether it defines or calls the student's copy of a check, which is not run."""
    if isinstance(node, ast.FunctionDef):
        return node.name in names
    return any(isinstance(n, ast.Name) and n.id in names for n in ast.walk(node))


def _parse(source: str) -> tuple[str, list[ast.stmt], list[str]]:
    """A cell as plain Python, its statements, and why any were dropped."""
    errors: list[str] = []
    try:
        return source, ast.parse(source).body, errors
    except (MemoryError, RecursionError, SyntaxError, ValueError):
        lines = _without_magics(source).split("\n")
    while len(errors) < _MOST_SYNTAX_ERRORS:
        try:
            source = "\n".join(lines)
            return source, ast.parse(source).body, errors
        except (MemoryError, RecursionError, SyntaxError, ValueError) as error:
            line = min(getattr(error, "lineno", None) or 1, len(lines))
            text = (
                f"line {line}: {type(error).__name__}: {getattr(error, 'msg', error)}"
            )
            if text in errors:
                break
            errors.append(text)
        starts = [i for i, text in enumerate(lines) if _STARTS_A_STATEMENT.match(text)]
        first = max((i for i in starts if i < line), default=0)
        end = min((i for i in starts if i >= line), default=len(lines))
        lines[first:end] = [""] * (end - first)
    return "", [], errors


def _without_magics(source: str) -> str:
    """Magics and shell lines become calls to get_ipython(), which will do nothing."""
    from IPython.core.inputtransformer2 import TransformerManager  # slow to import

    source = _RUNS_ITS_CODE.sub(r"\1", source)
    blank_lines = "\n" * (len(source) - len(source.lstrip("\n")))  # IPython drops them
    try:
        return blank_lines + TransformerManager().transform_cell(source)
    except (RuntimeError, SyntaxError, ValueError):
        return source
