"""Refuse a problem set that would leak an answer, or could not be marked fairly."""

import ast
import io
import re
import traceback
from contextlib import redirect_stdout
from pathlib import Path

from nbformat import NotebookNode, ValidationError

from ..notebooks import read, tags
from .marker.paper import Paper
from .marker.worker import judge, run_cells
from .problems import HEADING, ROLES, Problem, ProblemSet, code_of, draw_set

SECRET = {"seed", "numbers", "solution", "hidden"}
_ONLY_FOR_CODE = ROLES - {"solution", "answer"}
_HARMLESS = {"hide-input", "hide-cell"}


class FaultySet(ValueError):
    """What the author of a set must mend."""


def draw_sound_set(path: Path, seed: int) -> ProblemSet:
    """Draw a set, after making sure of its form."""
    try:
        cells = read(path).cells
    except (AttributeError, ValidationError, ValueError) as error:
        raise FaultySet(f"It cannot be read as a notebook. {error}") from None
    in_a_problem = False
    for number, cell in enumerate(cells, 1):
        in_a_problem |= cell.cell_type != "code" and bool(HEADING.match(cell.source))
        if fault := _fault_in_cell(cell, in_a_problem):
            raise FaultySet(f"Cell {number} ({cell.source[:40]!r}) {fault}")
    if not in_a_problem:
        raise FaultySet("It has no problems: no cell starts '## Problem 1 (…) · …'.")
    try:
        drawn = draw_set(path, seed)
    except Exception as error:
        raise FaultySet(f"With this seed, {_described(error)}") from None
    numbers = [problem.number for problem in drawn.problems]
    if len(set(numbers)) < len(numbers):
        raise FaultySet(f"Two problems have the same number: {numbers}.")
    for problem in drawn.problems:
        if fault := _fault_in_problem(problem):
            raise FaultySet(f"Problem {problem.number} {fault}")
    if not any(problem.is_coding for problem in drawn.problems):
        raise FaultySet("No problem has a `hidden` check, so there is nothing to mark.")
    return drawn


def rehearse(drawn: ProblemSet, paper: Paper) -> None:
    """Make sure that each solution passes its checks, and that no starter does."""
    for problem, question in zip(drawn.problems, paper.questions, strict=True):
        given = [c for c in problem.cells if tags(c) & ROLES <= {"exercise"}]
        start = paper.set_up + code_of(given)
        solved = start + code_of(problem.tagged("solution"))
        for test in question.tests:
            where = f"Problem {problem.number}, check {test.name}"
            try:
                with redirect_stdout(io.StringIO()):
                    blank, right = (
                        judge(paper, test, run_cells(cells))
                        for cells in (start, solved)
                    )
            except Exception as error:
                raise FaultySet(f"{where}: {_described(error)}") from None
            if not right:
                raise FaultySet(f"{where}: the solution fails.\n{right}")
            if blank and test.hidden:
                raise FaultySet(f"{where}: the starter passes. Is it the solution?")


def is_secret(cell: NotebookNode) -> bool:
    return bool(tags(cell) & SECRET)


def _fault_in_cell(cell: NotebookNode, in_a_problem: bool) -> str:
    roles = tags(cell) & ROLES
    if unknown := tags(cell) - ROLES - _HARMLESS:
        known = ", ".join(sorted(ROLES))
        return f"has the tag `{min(unknown)}`, so students would see it. Use: {known}."
    if len(roles) > 1:
        return f"has the tags {' and '.join(sorted(roles))}. Give it one."
    if roles - {"seed", "numbers"} and not in_a_problem:
        return f"is tagged `{min(roles)}`, but comes before the first problem."
    if cell.cell_type != "code":
        headings = re.findall(r"^#+ *Problem \d", cell.source, re.M)
        if headings and (len(headings) > 1 or roles or not HEADING.match(cell.source)):
            return (
                "must be untagged, and start like '## Problem 1 (A name) · 10 marks'."
            )
        if roles & _ONLY_FOR_CODE:
            return f"is tagged `{min(roles)}`, so it must be a code cell."
    elif not roles & {"seed", "numbers"} and re.search(r"\bSEED\b", cell.source):
        return "uses SEED. Tag it `seed` or `numbers`, so that students never see it."
    elif not roles & {"check", "hidden"} and "@exercise" in cell.source:
        return "holds a check. Tag it `check`, or `hidden` to keep it from students."
    return ""


def _fault_in_problem(problem: Problem) -> str:
    for cell in problem.cells:
        marked = re.findall(r"\{\{\s*(\w+)\s*\}\}", cell.source)
        if unfilled := set(marked) & set(problem.numbers):
            return f"must write {{{{ {min(unfilled)} }}}} with spaces, in a text cell."
    if not (problem.is_coding or problem.tagged("exercise") or problem.tagged("check")):
        return ""
    for tag in ("exercise", "solution", "hidden"):
        if not code_of(problem.tagged(tag)):
            return f"is a coding problem, but has no code cell tagged `{tag}`."
    try:
        checks = problem.checks("check") + problem.checks("hidden")
        given = [ast.parse(source) for source in code_of(problem.untagged)]
        for source in code_of(problem.tagged("exercise")):
            ast.parse(source)
    except (SyntaxError, ValueError) as error:
        return f"has a faulty cell. {error}"
    defined = {n.name for t in given for n in t.body if isinstance(n, ast.FunctionDef)}
    for check in checks:
        if not check.functions:
            return f'must make {check.name} with @exercise("the_students_function").'
        if shown := defined & set(check.functions):
            return f"defines {min(shown)} in an untagged cell. Is that the solution?"
    return ""


def _described(error: Exception) -> str:
    """An error, with the line of the set's own code that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame.line for frame in frames if frame.filename.startswith("<cell")]
    what = f"{type(error).__name__}: {error}".removesuffix(": ")
    return f"`{own[-1]}` raised {what}" if own else what
