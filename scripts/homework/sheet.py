"""Write marks.csv and the feedback, beside any copy that the teacher has edited."""

import csv
import hashlib
import io
import itertools
import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath

from .marker.paper import Paper

RECORD = ".marks-as-written.json"
_UNFINISHED = ".marks-unfinished"
_OURS = re.compile(r"\.marks-.*|marks(-\d+)?\.(csv|xlsx|ods)|feedback/.*\.txt", re.S)
_LONGEST_NAME = 200  # in bytes, with room to spare for an ending


@dataclass(frozen=True)
class Result:
    marks: dict[str, float]  # by question, and empty if it was not marked
    note: str
    feedback: str


def is_our_output(name: PurePath) -> bool:
    return bool(_OURS.fullmatch(name.as_posix()))


def write_results(folder: Path, paper: Paper, results: dict[str, Result]) -> list[str]:
    """Write the sheet and feedback. Give the sheet's name, then any edited files."""
    writer = _Writer(folder)
    coding = [question for question in paper.questions if question.tests]
    numbers = ", ".join(str(question.number) for question in coding)
    out_of = f"{sum(question.marks for question in coding)} (problems {numbers})"
    problems = [f"problem {question.number}" for question in paper.questions]
    rows: list[list[str | float]] = [
        ["file", *problems, "total", "out of", "note", "feedback"]
    ]
    try:
        for name, result in results.items():
            marks: list[str | float] = [""] * (len(problems) + 2)
            if result.marks:
                marks = [result.marks.get(q.key, "to mark") for q in paper.questions]
                marks += [sum(result.marks.values()), out_of]
            text = _printable(f"{name}\n{result.feedback}").encode("utf-8")
            feedback = writer.write(_feedback_name(name), text)
            rows.append([name, *marks, result.note, feedback])
        return [writer.write(PurePosixPath("marks.csv"), _csv(rows)), *writer.edited]
    finally:
        writer.save_record()


def _feedback_name(name: str) -> PurePosixPath:
    path = PurePosixPath("feedback", name)
    short = os.fsencode(path.name)[:_LONGEST_NAME].decode(errors="ignore")
    return path.with_name(f"{short}.txt")


def _csv(rows: list[list[str | float]]) -> bytes:
    """Excel needs the byte-order mark to read accents."""
    sheet = io.StringIO()
    csv.writer(sheet).writerows([_cell(value) for value in row] for row in rows)
    return sheet.getvalue().encode("utf-8-sig")


def _cell(value: str | float) -> str:
    """An apostrophe stops a formula, even where a semicolon separates the cells."""
    if not isinstance(value, str):
        return f"{round(value, 2):g}"
    text = _printable(value).replace("\n", " ")
    return re.sub(r"""(^|;)(?=[\s"]*[=+@-])""", r"\1'", text)


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


class _Writer:
    """Replaces only the files that are still as it wrote them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.edited: list[str] = []
        self.written: set[str] = set()
        self.digests: dict[str, str] = {}
        try:
            record = json.loads((folder / RECORD).read_bytes())
            if record["version"] == 1:
                self.digests = dict(record["files"])
        except (FileNotFoundError, LookupError, TypeError, ValueError):
            pass  # with no record, every file that differs counts as edited

    def write(self, wanted: PurePosixPath, content: bytes) -> str:
        """Write under this name or the first free one like it, and say which."""
        for count in itertools.count(1):
            name = str(wanted.with_stem(wanted.stem + f"-{count}" * (count > 1)))
            path = self.folder / name
            if name in self.written:
                continue
            if not os.path.lexists(path):
                self._replace(path, content)
                break
            # Windows refuses while the file is open in Excel, perhaps with edits.
            with suppress(PermissionError):
                now = _digest(path.read_bytes()) if path.is_file() else ""
                if now in (self.digests.get(name), _digest(content)):
                    self._replace(path, content)
                    break
            self.edited.append(name)
        self.written.add(name)
        self.digests[name] = _digest(content)
        return name

    def save_record(self) -> None:
        record = {"version": 1, "files": self.digests}
        self._replace(self.folder / RECORD, json.dumps(record, indent=1).encode())

    def _replace(self, path: Path, content: bytes) -> None:
        """In one step, so that Ctrl-C or a full disk leaves the old file whole."""
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = self.folder / _UNFINISHED
        unfinished.unlink(missing_ok=True)
        unfinished.write_bytes(content)
        unfinished.replace(path)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
