"""Find the notebook in what a student handed in, and read its cells."""

import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from .paper import NotMarked

MOST_BYTES = 50_000_000
_CODE = re.compile(r"Homework code\W+(\d+-[0-9a-f]{8})\b")
_CLUTTER = re.compile(
    r"\.ipynb_checkpoints|\.virtual_documents|\.git|\.venv|__MACOSX|__pycache__"
    r"|\.DS_Store|Thumbs\.db|desktop\.ini|(\._|~\$|\.~).*",
    re.S,
)


@dataclass(frozen=True)
class Cell:
    kind: str
    source: str


@dataclass(frozen=True)
class Notebook:
    cells: list[Cell]
    codes: set[str]  # of the sets that it says it came from


def is_clutter(path: PurePath) -> bool:
    """Whether an editor or an operating system made this, and not a student."""
    return any(map(_CLUTTER.fullmatch, path.parts))


def read_submission(folder: Path, code: str) -> Notebook:
    """The one notebook for the set with this code, in the folder or in a zip."""
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not is_clutter(path.relative_to(folder))
    ]
    likely = [path for path in files if path.suffix.lower() == ".ipynb"]
    likely = likely or [path for path in files if path.suffix.lower() == ".zip"]
    if not likely and len(files) != 1:
        raise NotMarked("No notebook was handed in.")
    found, faults = [], []
    for path in likely or files:
        for name, content in _contents(path):
            try:
                found.append((name, _notebook(content, name)))
            except NotMarked as fault:
                faults.append(fault)
    ours = [(name, notebook) for name, notebook in found if code in notebook.codes]
    if not ours and faults:
        raise faults[0]
    if len(found := ours or found) > 1:
        names = ", ".join(name for name, _ in found[:3]) + ", …" * (len(found) > 3)
        raise NotMarked(
            f"It holds {len(found)} notebooks ({names}), and only one can be marked. "
            "If it is a zip of the whole class, unpack it."
        )
    notebook = found[0][1]
    if notebook.codes and not ours:
        other = min(notebook.codes)
        is_this_chapter = other.partition("-")[0] == code.partition("-")[0]
        cause = "seed or edition" if is_this_chapter else "chapter"
        raise NotMarked(f"It is from another {cause}: its code is {other}, not {code}.")
    return notebook


def refuse_if_large(size: int, what: str = "The file is") -> None:
    if size > MOST_BYTES:
        raise NotMarked(
            f"{what} {size / 1e6:,.1f} MB, and the limit is {MOST_BYTES / 1e6:g} MB. "
            "Clear the notebook's outputs."
        )


def _contents(path: Path) -> Iterator[tuple[str, bytes]]:
    """The file, or the notebooks in it. Nothing is unpacked to disk."""
    refuse_if_large(path.stat().st_size)
    content = path.read_bytes()
    if not content.startswith(b"PK"):
        yield path.name, content
        return
    try:
        with zipfile.ZipFile(path) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(".ipynb")
                and not is_clutter(PurePosixPath(member.filename.replace("\\", "/")))
            ]
            if not members:
                raise NotMarked(f"{path.name} holds no notebook (.ipynb).")
            refuse_if_large(sum(m.file_size for m in members), "It unpacks to")
            for member in members:
                with archive.open(member) as file:
                    yield member.filename, file.read(member.file_size)
    except NotMarked:
        raise
    except Exception as error:  # each kind of compression has errors of its own
        raise NotMarked(f"The zip is damaged or locked: {error}") from None


def _notebook(content: bytes, name: str) -> Notebook:
    if not content.strip():
        raise NotMarked(f"{name} is empty.")
    try:
        # Given bytes, json knows a byte-order mark, UTF-16 and UTF-32.
        return _from_json(json.loads(content, strict=False))
    except UnicodeDecodeError:
        cause = "it is not Unicode text. Save it again from Jupyter, or as UTF-8"
    except json.JSONDecodeError as error:
        cause = f"its JSON is damaged or cut short, at line {error.lineno}"
        if not error.doc.lstrip().startswith("{"):
            cause = "it holds something else under that name"
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        cause = "its cells are not as Jupyter's format 4 has them"
    if ".ipynb" not in name.lower():
        raise NotMarked(f"{name} is not a notebook (.ipynb) or a zip of one.")
    raise NotMarked(f"{name} cannot be read as a notebook: {cause}.")


def _from_json(notebook: Any) -> Notebook:
    """Take the cells' text alone, so that no editor's habits matter."""
    cells = [
        Cell(cell["cell_type"], re.sub(r"\r\n?", "\n", "".join(cell["source"] or "")))
        for cell in notebook["cells"]
    ]
    if any(cell.kind not in ("code", "markdown", "raw") for cell in cells):
        raise ValueError("It may be code, which must not be passed over in silence.")
    texts = [cell.source for cell in cells] + [json.dumps(notebook.get("metadata"))]
    return Notebook(cells, {code for text in texts for code in _CODE.findall(text)})
