"""marks.csv and the feedback: text stays text, and an edit is never lost."""

import csv
import hashlib
import json
import os
from pathlib import Path

import pytest

from scripts.homework.marking import find_submissions
from scripts.homework.sheet import RECORD, Result, write_results

from .small_set import rows


def result(first=2.0, note=""):
    return Result(
        {"problem_1": first, "problem_2": 4, "problem_3": 6}, note, f"{first}"
    )


def test_names_and_notes_stay_text(paper, tmp_path):
    names = ["=1+1", "+1", "-1", "@SUM(1)", " =1", "a;=1", 'Zoë "Z", 李', "a\r\n=1"]
    write_results(tmp_path, paper, {"a": result(note="\udce9\x1b")})
    for name in names:
        write_results(tmp_path, paper, {"a": result(note=name)})
        text = (tmp_path / "marks.csv").read_bytes().decode()
        assert text.startswith("\ufeff") and text.count("\n") == 2
        for separator in ",;":
            for row in csv.reader(text.splitlines(), delimiter=separator):
                assert not any(cell.strip().startswith(tuple("=+-@")) for cell in row)
    write_results(tmp_path, paper, {"=Zoë, 李.ipynb": result()})
    assert list(rows(tmp_path / "marks.csv")) == ["'=Zoë, 李.ipynb"]


def test_edited_files_are_kept_and_others_replaced(paper, tmp_path):
    write_results(tmp_path, paper, {"a": result(0)})
    assert write_results(tmp_path, paper, {"a": result(1)}) == ["marks.csv"]
    assert rows(tmp_path / "marks.csv")["a"]["total"] == "11"
    edited = ["feedback/a.txt", "marks.csv"]
    for name in edited:
        (tmp_path / name).write_text("mine")
    for first in (0, 2):
        said = write_results(tmp_path, paper, {"a": result(first)})
        assert said == ["marks-2.csv", *edited]
    assert [(tmp_path / name).read_text() for name in edited] == ["mine", "mine"]
    row = rows(tmp_path / "marks-2.csv")["a"]
    assert row["total"] == "12" and (tmp_path / row["feedback"]).read_text() == "a\n2"
    assert find_submissions(tmp_path) == []


def test_sheet_that_is_locked_as_on_windows_is_written_beside(
    paper, tmp_path, monkeypatch
):
    def unless_locked(path, target):
        if target.name == "marks.csv":
            raise PermissionError
        os.replace(path, target)

    write_results(tmp_path, paper, {"a": result(0)})
    monkeypatch.setattr(Path, "replace", unless_locked)
    assert write_results(tmp_path, paper, {"a": result(2)})[0] == "marks-2.csv"
    assert rows(tmp_path / "marks-2.csv")["a"]["total"] == "12"


FILES = {"marks.csv": hashlib.sha256(b"old").hexdigest()}


@pytest.mark.parametrize(
    ("record", "sheet"),
    [
        (json.dumps({"version": 1, "files": FILES}), "marks.csv"),
        (json.dumps({"version": 2, "files": FILES}), "marks-2.csv"),
        ("[]", "marks-2.csv"),
        ("", "marks-2.csv"),
    ],
)
def test_only_a_record_that_we_can_read_allows_replacing(
    paper, tmp_path, record, sheet
):
    (tmp_path / "marks.csv").write_text("old")
    (tmp_path / RECORD).write_text(record)
    assert write_results(tmp_path, paper, {"a": result()})[0] == sheet


def test_feedback_files_never_collide(paper, tmp_path):
    names = ["a/b.ipynb", "a_b.ipynb", "a/b.zip", "é" * 120 + "1", "é" * 120 + "2"]
    write_results(tmp_path, paper, dict.fromkeys(names, result()))
    for name, row in rows(tmp_path / "marks.csv").items():
        assert (tmp_path / row["feedback"]).read_text("utf-8") == f"{name}\n2.0"


def test_interrupted_writing_leaves_the_old_sheet(paper, tmp_path, monkeypatch):
    def half_way(path, content):
        with path.open("wb") as file:
            file.write(content[:5])
        raise KeyboardInterrupt

    write_results(tmp_path, paper, {"a": result()})
    before = (tmp_path / "marks.csv").read_bytes()
    monkeypatch.setattr(Path, "write_bytes", half_way)
    with pytest.raises(KeyboardInterrupt):
        write_results(tmp_path, paper, {})
    assert (tmp_path / "marks.csv").read_bytes() == before
