"""The process that runs a student's code. It logs each step as it ends."""

import ast
import json
import linecache
import os
import pickle
import sys
import time
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest.mock import MagicMock

import psutil

from helpers.checks import Verdict, clock

from ...cells import run_cell
from .paper import Paper, Test
from .steps import Statement
from .watch import KEEPS_TOO_MUCH

_LARGEST_FILE = 100_000_000
_parse = cache(ast.parse)


def judge(paper: Paper, test: Test, student: dict[str, Any]) -> Verdict:
    """Run our own copy of a check, which is given the student's functions alone."""
    names = run_cells(paper.set_up + test.cells)
    check = names[test.name]
    names |= {name: student.get(name) for name in test.functions}
    return check(seed=test.seed)


def run_cells(cells: list[str]) -> dict[str, Any]:
    names: dict[str, Any] = {"__name__": "__main__"}
    for source in cells:
        run_cell(source, names)
    return names


def _run(statement: Statement, names: dict[str, Any]) -> None:
    source, filename = statement.source, f"<cell {statement.cell}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
    node = _parse(source).body[statement.index]
    exec(compile(ast.Module([node], []), filename, "exec"), names)


def main(job: Path, log: Path) -> None:
    paper, steps, limits = pickle.loads(job.read_bytes())
    file = log.open("a", encoding="utf-8")

    def record(passed: bool, text: str) -> None:
        print(json.dumps([passed, text]), file=file, flush=True)

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (_LARGEST_FILE, _LARGEST_FILE))
    # Other work on the machine must not use up a check's time.
    clock.perf_counter = time.process_time
    notebook = ModuleType("__main__")
    names = vars(notebook)
    names |= run_cells(paper.set_up)
    names |= {"get_ipython": MagicMock(), "display": print}
    sys.modules["marker"], sys.modules["__main__"] = sys.modules["__main__"], notebook
    record(True, "")
    os.dup2(sys.stdout.fileno(), sys.stderr.fileno())  # which leads nowhere
    for step in steps:
        try:
            if isinstance(step, Statement):
                _run(step, names)
                passed, text = True, ""
            else:
                os.environ["BOOK_CHECK_SECONDS"] = str(limits.seconds)
                verdict = judge(paper, paper.tests[step], names)
                passed, text = verdict.passed, verdict.message[:2000]
        except BaseException as error:
            passed, text = False, f"{type(error).__name__}: {str(error).strip():.200}"
        # Or the next step, which may be a check, would be stopped in its place.
        if psutil.Process().memory_info().rss > 1e6 * limits.megabytes_kept:
            os._exit(KEEPS_TOO_MUCH)
        record(passed, text)
    time.sleep(60)  # until it is stopped, so that its own children can still be found


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
