"""Turn a drawn set into Otter's master notebook, and into the marker's paper."""

import ast
import hashlib
import json
import sys
from collections.abc import Iterator
from copy import deepcopy
from importlib.metadata import version

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_notebook, new_raw_cell

from ..handouts import RUN_TIME
from ..notebooks import tags
from ..refresh import NOTEBOOK_METADATA
from .faults import is_secret
from .marker.paper import PAPER, Paper, Question, Test
from .marker.steps import needed_arguments
from .problems import Problem, ProblemSet, code_of

_MARKER_NEEDS = ("ipykernel", "ipython", "nbconvert", "psutil")
_PUBLIC_SEED = 1
# A check gives a verdict and raises nothing, so a test that only called it would pass.
_TEST = '''\
""" # BEGIN TEST CONFIG
hidden: {hidden}
points: {points}
""" # END TEST CONFIG
def {key}(env):
    from scripts.homework.marker.grading import verdict_of

    passed, verdict = verdict_of("{key}", env)
    assert passed, verdict
'''


def visible_cells(drawn: ProblemSet) -> list[NotebookNode]:
    cells = drawn.opening + [c for problem in drawn.problems for c in problem.cells]
    return [cell for cell in cells if not is_secret(cell)]


def make_paper(drawn: ProblemSet, chapter: str, seed: int) -> Paper:
    # The code tells a student nothing new, since it digests only what they can see.
    seen = json.dumps([cell.source for cell in visible_cells(drawn)])
    hidden_seed = 2**64 + int(_digest(f"hidden checks {chapter} {seed}")[:16], 16)
    questions = [_question(problem, hidden_seed) for problem in drawn.problems]
    code = f"{chapter}-{_digest(seen)[:8]}"
    return Paper(code, drawn.title, code_of(drawn.opening), questions)


def make_master(drawn: ProblemSet, paper: Paper) -> NotebookNode:
    settings = {
        "init_cell": False,  # students do not install Otter
        "export_cell": False,
        "tests": {"ok_format": False, "files": True},
        "generate": {"show_hidden": True},  # once the marks are published
        "files": ["helpers"],
        "autograder_files": ["scripts", PAPER],
        "requirements": [f"{n}=={version(n)}" for n in (*RUN_TIME, *_MARKER_NEEDS)],
        "python_version": "{}.{}".format(*sys.version_info),
    }
    cells = [new_raw_cell(f"# ASSIGNMENT CONFIG\n{json.dumps(settings)}")]
    cells += deepcopy(drawn.opening)
    for problem, question in zip(drawn.problems, paper.questions, strict=True):
        cells += _question_cells(problem, question)
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    return new_notebook(cells=cells, metadata=from_dict(NOTEBOOK_METADATA))


def _question(problem: Problem, hidden_seed: int) -> Question:
    tests = [
        Test(
            key=f"problem_{problem.number}_{tag}_{index}",
            label=check.label if tag == "hidden" else "The public check (no marks)",
            hidden=tag == "hidden",
            seed=hidden_seed + index if tag == "hidden" else _PUBLIC_SEED,
            functions=check.functions,
            cells=[*code_of(problem.untagged), check.definition],
            name=check.name,
        )
        for tag in ("hidden", "check")
        for index, check in enumerate(problem.checks(tag), 1)
    ]
    starters = {
        node.name: needed_arguments(node)
        for source in code_of(problem.tagged("exercise"))
        for node in ast.parse(source).body
        if isinstance(node, ast.FunctionDef)
    }
    arguments = {name: starters.get(name, 0) for t in tests for name in t.functions}
    return Question(problem.number, problem.name, problem.marks, arguments, tests)


def _question_cells(problem: Problem, question: Question) -> Iterator[NotebookNode]:
    settings = {"name": question.key, "points": question.marks, "check_cell": False}
    yield new_raw_cell(f"# BEGIN QUESTION\n{json.dumps(settings)}")
    for cell in deepcopy(problem.cells):
        if "solution" in tags(cell):
            if cell.cell_type == "code":
                cell.source = (
                    f"# BEGIN SOLUTION NO PROMPT\n{cell.source}\n# END SOLUTION"
                )
            yield from _block("SOLUTION", [cell])
        elif not is_secret(cell):
            yield cell
    # Otter shares a question's points among the tests that name none.
    tests = [
        _TEST.format(key=t.key, hidden=t.hidden, points="null" if t.hidden else 0)
        for t in question.tests
    ]
    yield from _block("TESTS", [new_code_cell(source) for source in tests])
    yield new_raw_cell("# END QUESTION")


def _block(name: str, cells: list[NotebookNode]) -> list[NotebookNode]:
    return [new_raw_cell(f"# BEGIN {name}"), *cells, new_raw_cell(f"# END {name}")]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
