"""What the marker knows of a problem set."""

import json
from dataclasses import dataclass
from pathlib import Path

# The folder that holds `scripts`. In the zip it holds `helpers` and the paper too.
FILES = Path(__file__).resolve().parents[3]
PAPER = "paper.json"


class NotMarked(Exception):
    """Why a submission gets no marks at all, which is not the same as 0."""


@dataclass(frozen=True)
class Test:
    key: str  # its name in Otter's test file
    label: str
    hidden: bool
    seed: int
    functions: list[str]  # of the student's, which it judges
    cells: list[str]  # the problem's given code, and then the check's definition
    name: str  # of the function that the last cell defines


@dataclass(frozen=True)
class Question:
    number: int
    name: str
    marks: int
    arguments: dict[str, int]  # how many each of the student's functions needs
    tests: list[Test]  # none, if the teacher marks it

    @property
    def key(self) -> str:
        return f"problem_{self.number}"


@dataclass(frozen=True)
class Paper:
    code: str  # the chapter, and a digest of what the student sees: 02-1a2b3c4d
    title: str
    set_up: list[str]
    questions: list[Question]

    @property
    def tests(self) -> dict[str, Test]:
        return {t.key: t for question in self.questions for t in question.tests}

    @classmethod
    def from_json(cls, text: bytes) -> "Paper":
        paper = json.loads(text)
        questions = [
            Question(**question | {"tests": [Test(**t) for t in question["tests"]]})
            for question in paper["questions"]
        ]
        return cls(**paper | {"questions": questions})
