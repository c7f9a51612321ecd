"""A small set whose right answers are plain, and ways to hand it in."""

import csv
import json

from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from scripts.homework.commands import main
from scripts.notebooks import write

SEED = 987654321987654321
CHECK = """\
# {label}
from helpers.checks import exercise


@exercise("{name}")
def {check}(check, {name}):
    check.values({name}, {{x: {factor} * x for x in {inputs}}})


{check}()"""
FACTORS = {"double": 2, "triple": 3, "tenfold": 10}
RIGHT = {name: f"def {name}(x):\n    return {k} * x" for name, k in FACTORS.items()}


def small_cells():
    """Triples of kind, tag and source. Positive and negative x earn half each."""
    cells = [
        ("md", "", "# Homework 7: Multiples"),
        ("code", "seed", "SEED = 1"),
        ("code", "", "import numpy as np"),
    ]
    for number, (name, factor) in enumerate(FACTORS.items(), 1):
        cells += [
            ("md", "", f"## Problem {number} (Times {factor}) · {2 * number} marks"),
            ("code", "exercise", f"def {name}(x):\n    ..."),
            ("code", "solution", RIGHT[name]),
        ]
        for tag, label, check, inputs in [
            ("check", "Check", f"check_{number}", "[1]"),
            ("hidden", "Positive", f"hidden_{number}a", "1 + check.rng.random(3)"),
            ("hidden", "Negative", f"hidden_{number}b", "-1 - check.rng.random(3)"),
        ]:
            source = CHECK.format(
                label=label, name=name, check=check, factor=factor, inputs=inputs
            )
            cells.append(("code", tag, source))
    return cells + [
        ("code", "numbers", "n = int(np.random.default_rng(SEED).integers(10**5))"),
        ("md", "", "## Problem 4 (Essay) · 8 marks\n\nIs {{ n }} a lot?"),
        ("md", "answer", "*Write here.*"),
        ("md", "solution", "**Guide.** That depends."),
    ]


def write_set(folder, cells, name="07-multiples.ipynb"):
    new = {"md": new_markdown_cell, "code": new_code_cell}
    made = [
        new[kind](text, metadata={"tags": tag.split()}) for kind, tag, text in cells
    ]
    folder.mkdir(exist_ok=True)
    write(new_notebook(cells=made), folder / name)
    return folder / name


def set_homework(folder, seed=SEED):
    main(["set", "--chapter=7", f"--seed={seed}", f"--problems={folder}"])
    return folder / "_build/homework/07"


def mark(problems, submissions, *options):
    paths = f"--problems={problems}", f"--submissions={submissions}"
    main(["mark", "--chapter=7", *paths, *options])
    return rows(submissions / "marks.csv")


def rows(sheet):
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def answered(built, answers=RIGHT):
    """The student's notebook as JSON, with code typed over the starters."""
    notebook = json.loads(next(built.glob("student/*.ipynb")).read_bytes())
    for cell in notebook["cells"]:
        for name, code in answers.items():
            if "".join(cell["source"]).startswith(f"def {name}("):
                cell["source"] = code.splitlines(keepends=True)
                break
    return notebook
