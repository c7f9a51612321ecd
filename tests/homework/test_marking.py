"""`make marks` from end to end, through the zip and Otter."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import psutil
import pytest

from scripts.homework.folders import ZIP, paper_in
from scripts.homework.marking import mark_all
from scripts.notebooks import ROOT

from .small_set import RIGHT, answered, mark, set_homework, small_cells, write_set

HALF_RIGHT = RIGHT | {
    "triple": "def triple(x):\n    return 3 * abs(x)",
    "tenfold": "def tenfold(x):\n    return 10",  # which the public check accepts
}


def test_a_class(problems, built, paper, tmp_path, capsys):
    def text(answers):
        return json.dumps(answered(built, answers))

    def without_code(notebook):
        return notebook.replace("Homework code", "")

    handed_in = {
        "Zoë_12_assignsubmission_file/hw (1).ipynb": text(RIGHT).encode("utf-8-sig"),
        "=half.ipynb": text(HALF_RIGHT).encode("utf-16"),
        "blank.ipynb": without_code(text({})).encode(),
        "last year.ipynb": text(RIGHT).replace(paper.code, "07-00000000").encode(),
        "other.ipynb": b'{"cells": []}',
        "scan.pdf": b"%PDF-1.7",
    }
    clutter = [
        *(".DS_Store", "__MACOSX/._a.ipynb", ".ipynb_checkpoints/a-checkpoint.ipynb"),
        "Zoë_12_assignsubmission_file/helpers/__init__.py",
    ]
    for name, content in (handed_in | dict.fromkeys(clutter, b"")).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)

    rows = mark(problems, tmp_path)
    columns = ["problem 1", "problem 2", "problem 3", "problem 4", "total"]
    assert {name: [row[c] for c in columns] for name, row in rows.items()} == {
        "Zoë_12_assignsubmission_file/hw (1).ipynb": ["2", "4", "6", "to mark", "12"],
        "'=half.ipynb": ["2", "2", "0", "to mark", "4"],
        "blank.ipynb": ["0", "0", "0", "to mark", "0"],
        **dict.fromkeys(["last year.ipynb", "other.ipynb", "scan.pdf"], [""] * 5),
    }
    for name, cause in {
        "'=half.ipynb": r"Problem 2: triple\(-1.*Problem 3: tenfold\(1",
        "blank.ipynb": "not attempted.*no homework code",
        "last year.ipynb": "Not marked.*another seed",
        "other.ipynb": "Not marked.*nor any of its functions",
        "scan.pdf": "Not marked.*not a notebook",
    }.items():
        assert re.search(cause, rows[name]["note"])
    feedback = (tmp_path / rows["'=half.ipynb"]["feedback"]).read_text("utf-8")
    assert "2 out of 4\n  ✓ Positive" in feedback and "✓ The public check" in feedback
    assert "your teacher marks this, out of 8" in feedback and "10 * x" not in feedback
    assert all((tmp_path / name).read_bytes() == handed_in[name] for name in handed_in)
    said = capsys.readouterr()
    assert "Marked 3 of 6" in said.out and "Problem 4 (Essay)" in said.out
    assert "6/6" in said.err


def test_zip_alone_gives_gradescope_its_results(built, tmp_path):
    for name in ("submission", "results"):
        (tmp_path / name).mkdir()
    shutil.unpack_archive(built / ZIP, tmp_path / "source")
    with zipfile.ZipFile(tmp_path / "submission/work.zip", "w") as archive:
        archive.writestr("a.ipynb", json.dumps(answered(built, HALF_RIGHT)))
    # Our own `helpers` is installed here, so mark the zip's copy to tell them apart.
    with (tmp_path / "source/files/helpers/__init__.py").open("a") as module:
        module.write(f"open({str(tmp_path / 'used')!r}, 'w').close()")
    entry = [sys.executable, tmp_path / "source/run_otter.py"]
    subprocess.run(entry, cwd=tmp_path, check=True, capture_output=True)
    public, *tests = json.loads((tmp_path / "results/results.json").read_text())[
        "tests"
    ]
    assert [(t["score"], t["max_score"]) for t in tests] == [(2, 2), (2, 4), (0, 6)]
    assert {test["visibility"] for test in tests} == {"after_published"}
    assert public["status"] == "passed" and "Negative" not in public["output"]
    assert (tmp_path / "used").exists()


def test_plain_otter_run_gives_the_same_marks(built, tmp_path):
    (tmp_path / "a.ipynb").write_text(json.dumps(answered(built, HALF_RIGHT)))
    command = [sys.executable, "-m", "otter", "run", "-a", built / ZIP, "a.ipynb"]
    alone = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run(command, cwd=tmp_path, env=alone, check=True, capture_output=True)
    tests = json.loads((tmp_path / "results.json").read_text())["tests"]
    assert [test["score"] for test in tests[1:]] == [2, 2, 0]


def test_fault_in_otters_tests_is_not_a_zero(built, tmp_path):
    with zipfile.ZipFile(built / ZIP) as whole:
        files = {name: whole.read(name) for name in whole.namelist()}
    files["tests/problem_2.py"] = files["tests/problem_2.py"].replace(b"grading", b"x")
    with zipfile.ZipFile(tmp_path / "broken.zip", "w") as broken:
        for name, content in files.items():
            broken.writestr(name, content)
    solutions = built / "autograder/07-multiples.ipynb"
    (result,) = mark_all(tmp_path / "broken.zip", [solutions], 1)
    assert result.marks == {} and "Otter could not run its tests" in result.note


def test_code_chooses_an_earlier_homework(tmp_path):
    write_set(tmp_path, small_cells())
    earlier = paper_in(set_homework(tmp_path, 1) / ZIP).code
    (tmp_path / "in").mkdir()
    shutil.copy(
        set_homework(tmp_path, 2) / "student/07-multiples.ipynb", tmp_path / "in"
    )
    (row,) = mark(tmp_path, tmp_path / "in", f"--code={earlier}").values()
    assert f"not {earlier}" in row["note"]


@pytest.mark.skipif(os.name == "nt", reason="needs links and signals")
def test_broken_link_and_pipe_get_rows(problems, built, tmp_path):
    (tmp_path / "link.ipynb").symlink_to("gone")
    (tmp_path / "loop").symlink_to(".")
    os.mkfifo(tmp_path / "pipe.ipynb")
    notes = [row["note"] for row in mark(problems, tmp_path).values()]
    assert len(notes) == 3 and all(note.startswith("Not marked") for note in notes)


@pytest.mark.skipif(os.name == "nt", reason="needs links and signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_interruption_loses_nothing_and_leaves_nothing(problems, built, tmp_path, name):
    folder, sign = tmp_path / "in", tmp_path / "running"
    folder.mkdir()
    hangs = f"open({str(sign)!r}, 'w').close()\nwhile True: pass"
    (folder / "a.ipynb").write_text(json.dumps(answered(built, {"double": hangs})))
    (folder / "marks.csv").write_text("mine")
    options = ["--chapter=7", f"--problems={problems}", f"--submissions={folder}"]
    command = [sys.executable, "-m", "scripts.homework", "mark", *options]
    with psutil.Popen(command, cwd=ROOT, stderr=subprocess.PIPE) as run:
        while not sign.exists() and run.poll() is None:
            time.sleep(0.1)
        started = run.children(recursive=True)
        run.send_signal(getattr(signal, name))
        assert b"Interrupted" in run.communicate()[1]
    _, alive = psutil.wait_procs(started, timeout=2)
    assert len(started) == 2 and all(p.status() == psutil.STATUS_ZOMBIE for p in alive)
    assert sorted(path.name for path in folder.iterdir()) == ["a.ipynb", "marks.csv"]
    assert (folder / "marks.csv").read_text() == "mine"


def test_the_manuals_example_is_set_and_marked(tmp_path):
    manual = (ROOT / "docs/homework.md").read_text("utf-8")
    blocks = r"^(?:Untagged|Tagged `(\w+)`).*\n\n```(markdown|python)\n((?s:.*?))\n```"
    kinds = {"markdown": "md", "python": "code"}
    cells = [(kinds[k], tag, text) for tag, k, text in re.findall(blocks, manual, re.M)]
    write_set(tmp_path, cells)
    built, folder = set_homework(tmp_path), tmp_path / "in"
    folder.mkdir()
    shutil.copy(built / "autograder/07-multiples.ipynb", folder / "right.ipynb")
    # A wrong sampler: check_sampler would only return its verdict, and Otter pass it.
    wrong = {"largest": "def largest(size, rng):\n    return rng.random(size)"}
    (folder / "wrong.ipynb").write_text(json.dumps(answered(built, wrong)))
    rows = mark(tmp_path, folder)
    assert [rows[name]["total"] for name in ("right.ipynb", "wrong.ipynb")] == [
        "6",
        "0",
    ]
    feedback = (folder / "feedback/wrong.ipynb.txt").read_text("utf-8")
    assert "That is one uniform" in feedback
