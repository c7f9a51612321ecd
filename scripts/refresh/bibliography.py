"""Gather the chapters' references into one page, as part of `make refresh`."""

import re
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..notebooks import BOOK, chapter_label, notebook_paths, read

PAGE = BOOK / "bibliography.md"

_OPENING = """\
<!-- Written by `make refresh`. To change an entry, edit the chapters that cite it. -->

# Bibliography

These are the works that the book cites. Each links to the chapters whose notes say \
what it is good for.
"""
_SECTION = re.compile(r"^## Notes and references$(.*?)(?=^## |\Z)", re.M | re.S)
_ENTRY = re.compile(r"- (?P<authors>.+?) \((?P<year>\d{4})[a-z]?\)\. (?P<rest>\S.*)")
_TITLE_WORDS = 4  # enough to tell two works of one author and year apart


@dataclass(frozen=True, order=True)
class Reference:
    """One line of a chapter's list. References sort by authors, year and title."""

    authors: tuple[str, ...]
    year: int
    title: tuple[str, ...]
    line: str


def _words(text: str) -> tuple[str, ...]:
    """The words of a text, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(c for c in letters if not unicodedata.combining(c))
    return tuple(re.findall(r"\w+", re.sub("['’]", "", plain)))


def references_in(path: Path) -> Iterator[Reference]:
    """The list under a notebook's "Notes and references"."""
    prose = [cell.source for cell in read(path).cells if cell.cell_type == "markdown"]
    section = _SECTION.search("\n\n".join(prose))
    for line in re.findall(r"^- .*\S", section[1] if section else "", re.M):
        entry = _ENTRY.fullmatch(line)
        if not entry:
            raise ValueError(
                f"{path.name}: write this reference as "
                f"'- Surname, A. (1979). Title. Where.'\n{line}"
            )
        authors = tuple(word for word in _words(entry["authors"]) if word != "and")
        title = re.split(r"[.?!:]\*? ", entry["rest"])[0]
        yield Reference(authors, int(entry["year"]), _words(title), line)


def gather(paths: Iterable[Path]) -> dict[Reference, list[Path]]:
    """Each reference once, in order, with the notebooks that cite it."""
    cited = defaultdict(list)
    for path in paths:
        for reference in set(references_in(path)):
            cited[reference].append(path)
    return dict(sorted(cited.items()))


def written_two_ways(references: Iterable[Reference]) -> list[list[str]]:
    """Groups of lines that share a first author, a year and the start of a title."""
    works = defaultdict(list)
    for each in references:
        works[each.authors[:1], each.year, each.title[:_TITLE_WORDS]].append(each.line)
    return [lines for lines in works.values() if len(lines) > 1]


def _link(path: Path) -> str:
    label = chapter_label(path)
    return f"[{'Chapter' if label.isdigit() else 'Appendix'} {label}]({path.name})"


def page_text(cited: dict[Reference, list[Path]]) -> str:
    entries = "".join(
        f"\n{reference.line} ({', '.join(map(_link, paths))})\n"
        for reference, paths in cited.items()
    )
    return _OPENING + entries


def main() -> None:
    try:
        cited = gather(notebook_paths())
    except ValueError as error:
        sys.exit(str(error))
    text = page_text(cited)
    # An untouched page keeps its date, and so the PDF stays current.
    if not PAGE.exists() or PAGE.read_text("utf-8") != text:
        PAGE.write_text(text, "utf-8", newline="\n")
    print(f"{PAGE.name}: {len(cited)} references")
    for lines in written_two_ways(cited):
        print("One work seems to be written in more than one way:", *lines, sep="\n")


if __name__ == "__main__":
    main()
