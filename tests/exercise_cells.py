"""Work one exercise as a student would: the set-up, the definitions, and no more."""

import ast
import contextlib
import io
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from scripts.cells import run_cell
from scripts.exercises import definitions, exercise_cells, starter_and_check
from scripts.notebooks import notebook_paths, read, tags

ANSWERS = Path(__file__).parent / "answers"


def run(source, names):
    """Run a cell in silence."""
    with contextlib.redirect_stdout(io.StringIO()):
        return run_cell(source, names)


@cache
def needed(path):
    return definitions(read(path))


@dataclass(frozen=True)
class Exercise:
    path: Path
    number: str
    starter: str
    check: str
    solution: str

    @property
    def functions(self):
        return ast.parse(self.starter).body

    @property
    def answers(self):
        """What students might write. A wrong one lists what its verdict `says`."""
        text = (ANSWERS / f"{self.path.stem}.toml").read_text("utf-8")
        return tomllib.loads(text).get(self.number, [])

    def namespace(self):
        names = {"__name__": "__main__"}
        for source in needed(self.path):
            run(source, names)
        return names

    def verdict(self, answer):
        """What the check says of this code, typed over the starter."""
        names = self.namespace()
        run(self.starter, names)
        run(answer, names)
        return run(self.check, names)

    def solution_check(self):
        """A function from a seed to the verdict on the book's solution."""
        names = self.namespace()
        run(self.check, names)
        *setting, call = ast.parse(self.solution).body
        run(ast.unparse(setting), names)
        check, solutions = names[call.value.func.id], call.value.args
        return lambda seed: check(*(names[s.id] for s in solutions), seed=seed)


@cache
def all_exercises():
    found = []
    for path in notebook_paths():
        for number, cells in exercise_cells(read(path)).items():
            if pair := starter_and_check(cells):
                code = [cell for cell in cells if cell.cell_type == "code"]
                solution = next(c.source for c in code if "solution" in tags(c))
                found.append(Exercise(path, number, *pair, solution))
    return found
