"""Find a notebook's exercises, and the cells that they need."""

import re

from nbformat import NotebookNode

from .notebooks import tags

_STATEMENT = re.compile(r"^:::\{admonition\} Exercise (\w+\.\d+)", re.M)


def exercise_cells(notebook: NotebookNode) -> dict[str, list[NotebookNode]]:
    """Each exercise's number, with the cells from its statement to the next one."""
    found: dict[str, list[NotebookNode]] = {}
    current: list[NotebookNode] = []
    for cell in notebook.cells:
        if statement := _STATEMENT.search(cell.source):
            current = found[statement[1]] = []
        current.append(cell)
    return found


def starter_and_check(cells: list[NotebookNode]) -> tuple[str, str] | None:
    """The code of both, if the exercise checks itself."""
    starters = [cell.source for cell in cells if "exercise" in tags(cell)]
    checks = [cell.source for cell in cells if "check" in tags(cell)]
    return (starters[0], checks[0]) if starters and checks else None


def definitions(notebook: NotebookNode) -> list[str]:
    """The code that any exercise may need: the set-up, then the tagged cells."""
    set_up, *others = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [set_up.source] + [c.source for c in others if "definitions" in tags(c)]
