"""Put a submission's result into words: a note for the teacher, and feedback."""

from textwrap import indent

from .paper import Paper, Question

Verdicts = dict[str, tuple[bool, str]]


def note(paper: Paper, verdicts: Verdicts, remarks: list[str]) -> str:
    """Why each problem lost marks, and the first things that went wrong on the way."""
    causes = []
    for question in paper.questions:
        results = [verdicts[test.key] for test in question.tests if test.hidden]
        if failed := [text for passed, text in results if not passed]:
            first_line = failed[0].partition("\n")[0]
            causes.append(f"Problem {question.number}: {first_line:.200}")
    return " | ".join(causes + shortened(remarks, 3))


def feedback(
    paper: Paper, verdicts: Verdicts, remarks: list[str], marks: dict[str, float]
) -> str:
    parts = [paper.title, *(_problem(q, verdicts, marks) for q in paper.questions)]
    if remarks:
        listed = indent("\n".join(shortened(remarks, 20)), "  ")
        parts.append(f"Noticed as the notebook ran (text cells count too):\n{listed}")
    return "\n\n".join(parts) + "\n"


def shortened(remarks: list[str], most: int) -> list[str]:
    return remarks[:most] + [f"And {len(remarks) - most} more."] * (len(remarks) > most)


def _problem(question: Question, verdicts: Verdicts, marks: dict[str, float]) -> str:
    heading = f"Problem {question.number} ({question.name})"
    if not question.tests:
        return f"{heading}: your teacher marks this, out of {question.marks}."
    lines = [f"{heading}: {marks[question.key]:g} out of {question.marks}"]
    for test in question.tests:
        passed, text = verdicts[test.key]
        lines += [f"  {'✓' if passed else '✗'} {test.label}", indent(text, "    ")]
    return "\n".join(lines)
