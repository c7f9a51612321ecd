"""Take one submission through Otter, in the folders that Gradescope provides."""

import json
import os
import pickle
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from . import report
from .paper import FILES, PAPER, NotMarked, Paper
from .steps import plan
from .submission import Notebook, read_submission
from .watch import Limits, run_steps

REPORT = "report.json"
_VERDICTS = "MARKING_VERDICTS"
# If it can, jsonschema imports this grammar of web addresses, which takes seconds.
_QUICK_START = "import sys; sys.modules.setdefault('rfc3987_syntax', None)"


def verdict_of(key: str, names: dict[str, Any]) -> tuple[bool, str]:
    """What each of Otter's tests asserts: whether a check passed, and its words."""
    paper = Paper.from_json((FILES / PAPER).read_bytes())
    test = paper.tests[key]
    if _VERDICTS in os.environ:
        passed, text = json.loads(Path(os.environ[_VERDICTS]).read_bytes())[key]
    else:  # `otter run` skips our entry, and has run the notebook in this kernel
        from .worker import judge

        verdict = judge(paper, test, names)
        passed, text = verdict.passed, verdict.message
    return passed, f"{test.label}: {text}"


def main(root: Path) -> None:
    """Mark root/submission. Write Otter's results, and our report, in root/results."""
    paper = Paper.from_json((FILES / PAPER).read_bytes())
    try:
        notebook = read_submission(root / "submission", paper.code)
        remarks = _doubts(notebook, paper)
        steps, syntax_errors = plan(notebook.cells, paper)
        outcome = run_steps(paper, steps, Limits.from_environment())
    except NotMarked as cause:
        words = f"Not marked. {cause}"
        # Gradescope insists on a score.
        results: dict[str, Any] = {"score": 0, "output": words}
        summary: dict[str, Any] = {"marks": {}, "note": words, "feedback": words + "\n"}
    else:
        remarks += syntax_errors + [
            f"{at}: {why}" for at, why in outcome.faults.items()
        ]
        results = _run_otter(root, outcome.verdicts)
        results["output"] = "\n".join(report.shortened(remarks, 20))
        marks = {t["name"]: t["score"] for t in results["tests"] if "score" in t}
        summary = {
            "marks": marks,
            "note": report.note(paper, outcome.verdicts, remarks),
            "feedback": report.feedback(paper, outcome.verdicts, remarks, marks),
        }
    (root / "results" / "results.json").write_text(json.dumps(results, indent=1))
    (root / "results" / REPORT).write_text(json.dumps(summary))


def _doubts(notebook: Notebook, paper: Paper) -> list[str]:
    """A notebook that has lost its code is marked if it seems to answer this set."""
    if notebook.codes:
        return []
    names = "|".join(name for q in paper.questions for name in q.arguments)
    if not any(re.search(rf"\bdef ({names})\b", c.source) for c in notebook.cells):
        raise NotMarked("It has neither this homework's code nor any of its functions.")
    return ["It has no homework code, so it may be from another seed."]


def _run_otter(root: Path, verdicts: report.Verdicts) -> dict[str, Any]:
    """Otter runs the tests and scores them. The student's code has already run."""
    exec(_QUICK_START)
    # These take seconds to import, and a file that is refused does not need them.
    import nbformat
    from otter.run.run_autograder import main as run_autograder

    from ...kernels import encrypt_kernels

    encrypt_kernels()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        work = Path(folder)
        shutil.copytree(root / "source", work / "source")
        for name in ("submission", "results"):
            (work / name).mkdir()
        nbformat.write(nbformat.v4.new_notebook(), work / "submission" / "blank.ipynb")
        (work / "verdicts.json").write_text(json.dumps(verdicts))
        os.environ[_VERDICTS] = str(work / "verdicts.json")
        start_up = work / "ipython" / "profile_default" / "startup"
        start_up.mkdir(parents=True)
        (start_up / "quick.py").write_text(_QUICK_START)
        os.environ |= {"IPYTHONDIR": str(work / "ipython"), "PYTHONPATH": str(FILES)}
        run_autograder(folder)
        results = json.loads((work / "results" / "results.json").read_bytes())
        # Otter takes a test that could not run for a wrong answer: a silent zero.
        scores = pickle.loads((work / "results" / "results.pkl").read_bytes())
        cases = [c for file in scores.results.values() for c in file.test_case_results]
        if sorted(c.passed for c in cases) != sorted(p for p, _ in verdicts.values()):
            raise RuntimeError(f"Otter could not run its tests: {str(scores)[-300:]!r}")
        shutil.copy(work / "results" / "results.pkl", root / "results")
    return results
