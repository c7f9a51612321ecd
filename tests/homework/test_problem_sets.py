"""Every problem, over many seeds: its solution earns full marks, and slips do not.

HOMEWORK_SEEDS sets how many. Marking through Otter is tested beside this file.
"""

import os
import re
import tomllib
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from scripts.homework.problems import HOMEWORK, code_of, draw_set
from scripts.notebooks import chapter_paths, read, tags

from ..exercise_cells import run

SEEDS = range(int(os.environ.get("HOMEWORK_SEEDS", 8)))
SETS = sorted(HOMEWORK.glob("*.ipynb"))
drawn = cache(draw_set)
each_set = pytest.mark.parametrize("path", SETS, ids=lambda path: path.stem)
each_problem = pytest.mark.parametrize("number", [1, 2, 3])


@pytest.fixture(autouse=True)
def keep_the_style():
    with plt.rc_context():
        yield
    plt.close("all")


def verdicts(path, number, seed, answer, tag="hidden"):
    """What each check says of code that is typed into the student's notebook."""
    homework = drawn(path, seed)
    problem, names = homework.problems[number - 1], {"__name__": "__main__"}
    given = [cell for cell in problem.cells if tags(cell) <= {"exercise"}]
    for source in [*code_of(homework.opening + given), *answer]:
        run(source, names)
    for check in problem.checks(tag):
        run(check.definition, names)
        yield names[check.name](seed=seed + 1000 if tag == "hidden" else None)


def solution(path, number, seed):
    return code_of(drawn(path, seed).problems[number - 1].tagged("solution"))


def answers(path, number, seed):
    """What students might write, each with the numbers typed in for its {names}."""
    file = Path(__file__).parent / "answers" / f"{path.stem}.toml"
    numbers = drawn(path, seed).problems[number - 1].numbers
    for answer in tomllib.loads(file.read_text("utf-8"))[str(number)]:
        code = re.sub(
            r"\{\{ (\w+) \}\}", lambda m: f"({numbers[m[1]]})", answer["code"]
        )
        yield answer | {"code": code}


def test_every_chapter_has_a_set():
    assert [path.name for path in SETS] == [path.name for path in chapter_paths()]


@each_set
def test_set_has_three_coding_problems_a_derivation_and_a_project(path):
    problems = drawn(path, 0).problems
    assert [problem.number for problem in problems] == [1, 2, 3, 4, 5]
    assert [problem.marks for problem in problems] == [10, 10, 10, 10, 20]
    assert [problem.is_coding for problem in problems] == [True] * 3 + [False] * 2
    for problem in problems[:3]:
        assert len(problem.checks("check")) == len(problem.tagged("exercise")) == 1
        assert len(problem.checks("hidden")) == 2
    for problem, kind in zip(problems[3:], ["Derivation", "Project"], strict=True):
        assert problem.name.startswith(kind) and problem.tagged("answer")
        guide = problem.tagged("solution")[0].source
        marks = re.findall(r"^\|.*\| (\d+) \|$", guide, re.M)
        assert sum(map(int, marks)) == problem.marks
    assert not any(cell.get("outputs") for cell in read(path).cells)


@each_set
def test_numbers_follow_the_seed_and_meet_their_conditions(path):
    # A `numbers` cell asserts whatever its problem needs in order to be well posed.
    sets = [draw_set(path, seed) for seed in range(5 * len(SEEDS))]
    for versions in zip(*(s.problems for s in sets), strict=True):
        assert len({problem.cells[0].source for problem in versions}) > len(sets) / 2
    assert draw_set(path, 3).problems[0].cells == sets[3].problems[0].cells


@each_set
def test_set_runs_from_top_to_bottom_as_its_author_sees_it(path):
    names = {"__name__": "__main__"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plt, "show", lambda: plt.close("all"))
        for cell in read(path).cells:
            if cell.cell_type == "code":
                result = run(cell.source, names)
                assert not tags(cell) & {"check", "hidden"} or result.passed, result


@each_problem
@each_set
def test_solution_earns_full_marks(path, number):
    for seed in SEEDS:
        for tag in ("check", "hidden"):
            found = list(
                verdicts(path, number, seed, solution(path, number, seed), tag)
            )
            assert all(found), (seed, found)


@each_problem
@each_set
def test_starter_earns_nothing(path, number):
    assert not any(v.passed or v.attempted for v in verdicts(path, number, 0, []))


@each_problem
@each_set
def test_another_years_solution_does_not_fit(path, number):
    fits = [
        seed
        for seed in SEEDS
        if all(verdicts(path, number, seed, solution(path, number, seed + 1)))
    ]
    # Two seeds may draw nearly the same numbers, but that must be rare.
    assert len(fits) <= max(1, len(SEEDS) // 20), fits


@each_problem
@each_set
def test_slips_lose_marks_and_other_right_answers_do_not(path, number):
    for seed in SEEDS:
        for answer in answers(path, number, seed):
            full = all(verdicts(path, number, seed, [answer["code"]]))
            assert full == ("slip" not in answer), (seed, answer)
    slips = ["slip" in answer for answer in answers(path, number, 0)]
    assert sum(slips) >= 3 and not all(slips)


@each_problem
@each_set
def test_public_check_names_the_cause_of_a_slip(path, number):
    told = [answer for answer in answers(path, number, 0) if "says" in answer]
    assert len(told) >= 2
    for answer in told:
        (verdict,) = verdicts(path, number, 0, [answer["code"]], "check")
        assert not verdict and answer["says"] in verdict.message, (answer, verdict)
