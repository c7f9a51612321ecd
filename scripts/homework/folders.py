"""Where a set is, where its homework goes, and how an earlier one is kept."""

import re
import zipfile
from pathlib import Path

from ..handouts import write_unless_changed
from ..notebooks import BUILD
from .marker.paper import PAPER, Paper
from .problems import HOMEWORK

ZIP = "autograder/autograder.zip"


def find_set(problems: Path, chapter: str) -> Path:
    """The notebook whose name starts with the chapter's number."""
    if not problems.is_dir():
        raise ValueError(f"PROBLEMS must be a folder, and {problems} is not one.")
    sets = sorted(problems.glob("[0-9]*.ipynb"))
    found = [path for path in sets if re.match(rf"0*{int(chapter)}(?!\d)", path.name)]
    if len(found) != 1:
        names = ", ".join(path.name for path in found or sets) or "none"
        raise ValueError(
            f"{problems} must hold one notebook whose name starts with {chapter}. "
            f"It has: {names}."
        )
    return found[0]


def homework_folder(problems: Path, chapter: str) -> Path:
    """What is built from a private set stays in the private folder."""
    build = BUILD if problems.resolve() == HOMEWORK else problems / "_build"
    return build / "homework" / chapter


def paper_in(archive: Path) -> Paper:
    try:
        with zipfile.ZipFile(archive) as files:
            return Paper.from_json(files.read(f"files/{PAPER}"))
    except (KeyError, zipfile.BadZipFile):
        raise ValueError(
            f"{archive} is damaged. Move it away, and run `make homework` again with "
            "the same seed."
        ) from None


def store(files: dict[str, bytes], code: str, folder: Path) -> list[str]:
    """Write the homework, and say what was kept from being lost.

    One with another code may be in students' hands, so it moves to a folder of that
    name. It moves back if it is set again.
    """
    said = []
    if (folder / ZIP).exists() and (earlier := paper_in(folder / ZIP).code) != code:
        folder.rename(folder.with_name(earlier))
        said.append(
            f"The homework that was here has moved to {folder.with_name(earlier)}. "
            f"To mark it, give `make marks` CODE={earlier}."
        )
    if folder.with_name(code).exists() and not folder.exists():
        folder.with_name(code).rename(folder)
    for name in write_unless_changed(files, folder):
        said.append(
            f"Kept {name}, which someone has changed. Move it for a fresh copy."
        )
    return said
