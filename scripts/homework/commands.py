"""Set a chapter's homework, or mark it. docs/homework.md is the manual."""

import argparse
import os
import re
import secrets
import sys
from importlib.util import find_spec
from pathlib import Path

from .folders import ZIP, find_set, homework_folder, paper_in, store
from .marker.watch import Limits
from .marking import find_submissions, mark_all
from .problems import HOMEWORK
from .sheet import write_results

_LONG_SEED = 10**12
_MOST_JOBS = 4  # by default, since each may use its whole limit of memory


def set_homework(problems: Path, chapter: str, seed: int) -> None:
    from .assign import course_files  # Otter is slow to import
    from .faults import FaultySet

    path, folder = find_set(problems, chapter), homework_folder(problems, chapter)
    try:
        paper, files = course_files(path, chapter, seed)
    except FaultySet as fault:
        raise ValueError(f"{path.name} was not set. {fault}") from None
    for line in store(files, paper.code, folder):
        print(line)
    print(f"{paper.title}, with the code {paper.code}")
    print(f"Hand out:       {folder / 'student'}")
    print(f"Solutions:      {folder / 'autograder' / path.name}")
    print(f"For Gradescope: {folder / ZIP}")
    if seed < _LONG_SEED:
        longer = 10**17 + secrets.randbelow(9 * 10**17)
        print(f"A student could find so short a seed by search. Safer: SEED={longer}")


def mark_homework(built: Path, submissions: Path, jobs: int) -> None:
    if not (built / ZIP).exists():
        raise ValueError(
            f"There is no homework in {built}. Run `make homework` first, with the "
            "seed that you handed out."
        )
    if not submissions.is_dir():
        raise ValueError(f"SUBMISSIONS must be a folder, and {submissions} is not one.")
    if not os.access(submissions, os.W_OK):
        raise ValueError(f"marks.csv could not be written in {submissions}.")
    if (submissions / "feedback").is_file():
        raise ValueError(f"Rename {submissions / 'feedback'}: a folder must go there.")
    if not (paths := find_submissions(submissions)):
        raise ValueError(f"There is nothing to mark in {submissions}.")
    Limits.from_environment()  # a bad one should be told once, and at once
    paper = paper_in(built / ZIP)
    results = mark_all(built / ZIP, paths, jobs)
    names = [path.relative_to(submissions).as_posix() for path in paths]
    by_name = dict(zip(names, results, strict=True))
    sheet, *edited = write_results(submissions, paper, by_name)
    for name in edited:
        print(f"Kept {name!r}, which is edited or open. The new one is beside it.")
    marked = sum(bool(result.marks) for result in results)
    print(f"Marked {marked} of {len(results)} files: {submissions / sheet}")
    if marked < len(results):
        print("The others have empty marks, and a note that says why.")
    if left := [question for question in paper.questions if not question.tests]:
        print(f"Left for you, with the guides in {built / 'autograder'}:")
        for question in left:
            print(f"  Problem {question.number} ({question.name}), of {question.marks}")


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m scripts.homework", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    for command, options in {
        "set": ["chapter", "seed", "problems"],
        "mark": ["chapter", "submissions", "problems", "code", "jobs"],
    }.items():
        one = commands.add_parser(command)
        for option in options:
            one.add_argument(f"--{option}", default="")
    try:
        _run(parser.parse_args(words))
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted. Nothing that was there has been lost.")


def _run(given: argparse.Namespace) -> None:
    if not find_spec("otter"):
        raise ValueError('This needs Otter-Grader: pip install ".[homework]"')
    chapter = f"{_whole_number('CHAPTER', given.chapter, '02'):02}"
    problems = Path(given.problems or HOMEWORK).expanduser().absolute()
    if given.command == "set":
        set_homework(problems, chapter, _whole_number("SEED", given.seed, "4711"))
        return
    if not given.submissions:
        raise ValueError("SUBMISSIONS is missing. Name the folder of notebooks.")
    built = homework_folder(problems, chapter)
    if given.code:
        if not re.fullmatch(rf"{chapter}-[0-9a-f]{{8}}", given.code):
            raise ValueError(f"CODE must look like {chapter}-1a2b3c4d.")
        if not (built / ZIP).exists() or paper_in(built / ZIP).code != given.code:
            built = built.with_name(given.code)
    usual = min(os.cpu_count() or 1, _MOST_JOBS)
    if not (jobs := _whole_number("JOBS", given.jobs or str(usual), "2")):
        raise ValueError("JOBS must be 1 or more.")
    mark_homework(built, Path(given.submissions).expanduser(), jobs)


def _whole_number(name: str, text: str, example: str) -> int:
    if not re.fullmatch(r"[0-9]{1,40}", text.strip()):
        fault = f"cannot be {text!r}" if text else "is missing"
        raise ValueError(
            f"{name} {fault}. Give a whole number, as in {name}={example}."
        )
    return int(text)
