"""Re-run notebooks and store their outputs: python -m scripts.refresh [NOTEBOOK ...]

A file is rewritten only if something in it changed, timings aside.
"""

import sys
from copy import deepcopy
from pathlib import Path
from time import perf_counter

from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode, from_dict

from ..kernels import prepare_kernels
from ..notebooks import alt_text, notebook_paths, read, tags, write

NOTEBOOK_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {
        "file_extension": ".py",
        "name": "python",
        "pygments_lexer": "ipython3",
    },
}


def derive_metadata(cell: NotebookNode) -> NotebookNode:
    """A cell's whole metadata, from its tags and alt text.

    The site, JupyterLab and nbval each want their own marks. Authors set one tag.
    """
    marks = tags(cell)
    mystnb: dict[str, object] = {}
    jupyter = {}
    if alt_text(cell):
        mystnb["image"] = {"alt": alt_text(cell)}
    if marks & {"explorer", "timing"}:
        marks.add("nbval-ignore-output")
    if "check" in marks:
        marks.add("hide-input")
    if cell.cell_type == "code" and "solution" in marks:
        marks.add("hide-cell")
        jupyter = {"source_hidden": True, "outputs_hidden": True}
        name = cell.source.partition("\n")[0].removeprefix("# ")
        mystnb["code_prompt_show"] = mystnb["code_prompt_hide"] = f"{name}: the code"
    elif "hide-input" in marks:
        jupyter = {"source_hidden": True}
        what = "check" if "check" in marks else "code"
        mystnb["code_prompt_show"] = f"Show the {what}"
        mystnb["code_prompt_hide"] = f"Hide the {what}"
    metadata = {
        "cellView": "form" if "check" in marks else "",  # how Colab folds a cell
        "jupyter": jupyter,
        "mystnb": mystnb,
        "tags": sorted(marks),
    }
    return from_dict({key: value for key, value in metadata.items() if value})


def execute(notebook: NotebookNode, folder: Path) -> None:
    """Run a notebook from top to bottom in a fresh kernel, in place."""
    prepare_kernels()
    NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=600,
        record_timing=False,
        coalesce_streams=True,  # or where a line of print is split would vary by run
        resources={"metadata": {"path": str(folder)}},
    ).execute()


def refresh(path: Path) -> bool:
    """Store fresh outputs in a notebook, and say whether the file changed."""
    stored = read(path)
    fresh = deepcopy(stored)
    execute(fresh, path.parent)
    fresh.metadata = from_dict(NOTEBOOK_METADATA)
    for cell in fresh.cells:
        cell.metadata = derive_metadata(cell)
    if _without_timings(fresh) == _without_timings(stored):
        return False
    write(fresh, path)
    return True


def _without_timings(notebook: NotebookNode) -> NotebookNode:
    notebook = deepcopy(notebook)
    for cell in notebook.cells:
        if "timing" in tags(cell):
            cell.outputs = [output.output_type for output in cell.outputs]
    return notebook


def main(names: list[str]) -> None:
    paths = [Path(name) for name in names] or notebook_paths()
    if missing := [str(path) for path in paths if not path.is_file()]:
        sys.exit(f"No such notebook: {', '.join(missing)}")
    for path in paths:
        start = perf_counter()
        try:
            outcome = "rewritten" if refresh(path) else "unchanged"
        except CellExecutionError as error:
            sys.exit(f"{path.name} raised an error, and was left as it was.\n{error}")
        print(f"{path.name}: {outcome} ({perf_counter() - start:.0f} s)")
