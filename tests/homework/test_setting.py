"""What `make homework` writes, keeps and refuses."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import version

import nbformat
import pytest

from scripts.homework.assign import course_files
from scripts.homework.commands import main
from scripts.homework.faults import FaultySet
from scripts.homework.folders import ZIP, homework_folder, paper_in, store
from scripts.homework.marking import mark_all
from scripts.homework.problems import HOMEWORK, draw_set
from scripts.notebooks import ROOT, tags

from ..test_commands import hazards
from .small_set import RIGHT, SEED, set_homework, small_cells, write_set


@pytest.mark.parametrize("path", sorted(HOMEWORK.glob("*.ipynb")), ids=lambda p: p.stem)
def test_set_leaks_nothing_and_its_solution_earns_full_marks_in_otter(path, tmp_path):
    paper, files = course_files(path, path.name[:2], SEED)
    handed_out = b"".join(files[name] for name in files if name.startswith("student/"))
    for seed in {SEED, *(test.seed for test in paper.tests.values() if test.hidden)}:
        assert str(seed).encode() not in handed_out
    text = files[f"student/{path.name}"].decode()
    assert not re.search(r"SEED|\botter", text)
    student = nbformat.reads(text, as_version=4)
    nbformat.validate(student)
    assert set().union(*map(tags, student.cells)) == {
        *("exercise", "check", "hide-input", "answer")
    }
    seen = "\n".join(cell.source for cell in student.cells)
    for problem in draw_set(path, SEED).problems:
        assert problem.cells[0].source in seen
        assert not any(cell.source in seen for cell in problem.tagged("solution"))
        assert not any(check.name in seen for check in problem.checks("hidden"))

    built = tmp_path / "built"
    store(files, paper.code, built)
    (result,) = mark_all(built / ZIP, [built / "autograder" / path.name], 1)
    assert result.marks == {"problem_1": 10, "problem_2": 10, "problem_3": 10}, result
    assert result.note == "" and "✗" not in result.feedback


def test_students_folder_runs_without_otter_or_the_repository(built):
    program = """
import json, sys
sys.modules["otter"] = sys.modules["scripts"] = None
for cell in json.load(open("07-multiples.ipynb", encoding="utf-8"))["cells"]:
    if cell["cell_type"] == "code":
        exec("".join(cell["source"]))
print(check_1().attempted, check_1(lambda x: 2 * x).passed)
print(sys.modules["helpers"].__file__)
"""
    command = [sys.executable, "-B", "-c", program]
    said = subprocess.check_output(command, cwd=built / "student", encoding="utf-8")
    assert said.startswith("False True") and "student" in said


def test_students_notebook_is_folded_and_carries_its_code_twice(built, paper):
    notebook = nbformat.read(built / "student/07-multiples.ipynb", 4)
    assert paper.code in notebook.cells[0].source
    assert paper.code in notebook.metadata.values()
    for cell in notebook.cells:
        assert ("jupyter" in cell.metadata) == ("check" in tags(cell))
        assert cell.source and "editable" not in cell.metadata
    assert hazards((built / "student/README.md").read_text("utf-8")) == []
    with zipfile.ZipFile(built / "student/helpers.zip") as helpers:
        assert "helpers/data/cats.csv" in helpers.namelist()


def test_zip_has_what_gradescope_needs_and_the_teacher_has_the_guide(built):
    with zipfile.ZipFile(built / ZIP) as archive:
        names = {"setup.sh", "run_autograder", "files/helpers/data/cats.csv"}
        assert names <= set(archive.namelist())
        environment = archive.read("environment.yml").decode()
        assert not any(b"return 10 * x" in archive.read(n) for n in archive.namelist())
    assert "python={}.{}".format(*sys.version_info) in environment
    for name in ("numpy", "scipy", "psutil"):
        assert f"{name}=={version(name)}" in environment
    teacher = (built / "autograder/07-multiples.ipynb").read_text("utf-8")
    assert all(part in teacher for part in ("That depends", "return 10 * x", str(SEED)))


def test_hidden_seeds_follow_the_course(problems, paper):
    other, _ = course_files(problems / "07-multiples.ipynb", "07", 1)
    for key, test in paper.tests.items():
        seeds = {test.seed, other.tests[key].seed}
        assert len(seeds - {1, SEED}) == 2 if test.hidden else seeds == {1}


def test_another_seed_loses_neither_the_earlier_zip_nor_an_edit(tmp_path, capsys):
    write_set(tmp_path, small_cells())
    built = set_homework(tmp_path, 1)
    first, code = (built / ZIP).read_bytes(), paper_in(built / ZIP).code
    (built / "student/README.md").write_text("Due on Friday")
    set_homework(tmp_path, 2)
    assert f"CODE={code}" in capsys.readouterr().out
    assert paper_in(built / ZIP).code != code
    assert (built.with_name(code) / ZIP).read_bytes() == first
    set_homework(tmp_path, 1)
    assert (built / ZIP).read_bytes() == first
    assert (built / "student/README.md").read_text() == "Due on Friday"
    assert re.findall(r"Kept (\S+),", capsys.readouterr().out) == ["student/README.md"]


def test_the_books_own_sets_are_built_in_the_books_folder():
    assert homework_folder(HOMEWORK, "02") == ROOT / "_build/homework/02"


def without(*gone):
    return [cell for cell in small_cells() if cell[1] not in gone]


def with_cell(at, *cell):
    return small_cells()[:at] + [cell] + small_cells()[at:]


def replaced(old, new):
    return [(kind, tag, text.replace(old, new)) for kind, tag, text in small_cells()]


BARE = "# Bare\ndef bare():\n    check_sampler(double, stats.norm())\n\n\nbare()"
FAULTS = {
    "no problems": small_cells()[:3],
    "no code cell tagged `hidden`": without("hidden"),
    "no code cell tagged `solution`": without("solution"),
    "no code cell tagged `exercise`": without("exercise"),
    "nothing to mark": small_cells()[:3] + small_cells()[-4:],
    "hidden_1b: the solution fails": replaced("return 2 * x", "return 2 * abs(x)"),
    "the starter passes": replaced("double(x):\n    ...", "double(x): return x + x"),
    "`assert 1 > 2` raised AssertionError": with_cell(
        3, "code", "numbers", "assert 1 > 2"
    ),
    "raised ZeroDivisionError": replaced("[1]", "[1 / 0]"),
    "m is not defined": replaced("{{ n }}", "{{ m }}"),
    "with spaces": replaced("{{ n }}", "{{n}}"),
    "the tag `Solution`": with_cell(5, "code", "Solution", "x = 1"),
    "Give it one": with_cell(5, "code", "exercise solution", "x = 1"),
    "before the first problem": with_cell(3, "md", "solution", "It is 4."),
    "must be a code cell": with_cell(5, "md", "hidden", "It is 4."),
    "uses SEED": with_cell(3, "code", "", "rng = np.random.default_rng(SEED)"),
    "would show the seed": replaced("n = int(", "n = SEED or int("),
    "holds a check": [(k, t.replace("hidden", ""), s) for k, t, s in small_cells()],
    "in an untagged cell": with_cell(5, "code", "", RIGHT["double"]),
    "must make bare with @exercise": with_cell(7, "code", "hidden", BARE),
    "must start with a comment": replaced("# Positive\n", ""),
    "start like '## Problem 1": replaced("· 4 marks", "- 4 marks"),
    "same number": replaced("Problem 2", "Problem 1"),
    "Otter took a line": with_cell(5, "code", "", "x = 1  # IGNORE"),
}


@pytest.mark.parametrize("words", FAULTS)
def test_faulty_set_is_refused_with_its_cause(words, tmp_path):
    with pytest.raises(FaultySet, match=re.escape(words)):
        course_files(write_set(tmp_path, FAULTS[words]), "07", SEED)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("set --seed=1", "CHAPTER is missing"),
        ("set --chapter=two --seed=1", "CHAPTER cannot be 'two'"),
        ("set --chapter=70 --seed=1", "starts with 70. It has: 07-multiples.ipynb"),
        ("set --chapter=7", "SEED is missing"),
        ("set --chapter=7 --seed=-1", "SEED cannot be '-1'"),
        ("set --chapter=7 --seed=1 --problems=nowhere", "PROBLEMS must be a folder"),
        ("mark --chapter=7", "SUBMISSIONS is missing"),
        ("mark --chapter=7 --submissions=nowhere", "SUBMISSIONS must be a folder"),
        ("mark --chapter=7 --submissions=.", "nothing to mark"),
        ("mark --chapter=8 --submissions=.", "Run `make homework` first"),
        ("mark --chapter=7 --submissions=. --jobs=0", "JOBS must be 1 or more"),
        ("mark --chapter=7 --submissions=. --code=..", "CODE must look like"),
    ],
)
def test_bad_option_is_named(command, words, problems, built, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name, *options = command.split()
    with pytest.raises(SystemExit, match=words):
        main([name, f"--problems={problems}", *options])


def test_damaged_set_is_named(tmp_path):
    (tmp_path / "07.ipynb").write_text("{")
    with pytest.raises(SystemExit, match="07.ipynb was not set. It cannot be read"):
        set_homework(tmp_path)


@pytest.mark.skipif(not shutil.which("make") or os.name == "nt", reason="needs make")
def test_make_passes_its_options_on_as_text(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    python = tmp_path / ".venv/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(
        f"#!{sys.executable}\nimport json, sys\nprint(json.dumps(sys.argv))"
    )
    python.chmod(0o755)
    odd = """-Zoë's "class" $HOME $(shell touch a) `touch b`; #1 \\ 100%"""
    for target, option in ("marks", "SUBMISSIONS"), ("homework", "PROBLEMS"):
        command = ["make", "-s", "-o", ".venv/with-homework", target, f"{option}={odd}"]
        said = json.loads(
            subprocess.check_output([*command, "CHAPTER=2"], cwd=tmp_path)
        )
        assert {f"--{option.lower()}={odd}", "--chapter=2"} <= set(said)
    assert {path.name for path in tmp_path.iterdir()} == {".venv", "Makefile"}
