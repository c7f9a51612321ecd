import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from scripts.notebooks import ROOT, notebook_paths, write
from scripts.refresh.bibliography import PAGE, gather, page_text, written_two_ways

EFRON = "- Efron, B. (1979). Bootstrap methods: another look. *Annals* 7, 1–26."
BOOK = "- Efron, B. and Tibshirani, R. J. (1993). *An Introduction*. Chapman and Hall."


def chapter(folder, name, *lines):
    cells = [
        "# Title\n\n- A list that is no reference.",
        "## Notes and references\n\nEfron (1979) found it.",
        "\n".join(lines),
        "## Afterword\n\n- Nor is this.",
    ]
    write(new_notebook(cells=list(map(new_markdown_cell, cells))), folder / name)
    return folder / name


def test_page_lists_each_work_once_with_links(tmp_path):
    paths = [
        chapter(tmp_path, "09-boot.ipynb", BOOK, EFRON, EFRON),
        chapter(tmp_path, "a-float.ipynb", EFRON + " "),
    ]
    lines = page_text(gather(paths)).splitlines()
    assert [line for line in lines if line.startswith("- ")] == [
        f"{EFRON} ([Chapter 9](09-boot.ipynb), [Appendix A](a-float.ipynb))",
        f"{BOOK} ([Chapter 9](09-boot.ipynb))",
    ]


def test_order_ignores_case_accents_and_apostrophes(tmp_path):
    lines = [
        "- Härdle, W. (1991). Z.",
        "- Hastings, W. K. (1970). Z.",
        "- Hastings, W. K. (1971). A.",
        "- Hastings, W. K. and Abel, A. (1960). A.",
        "- Law, A. M. (2015). A.",
        "- L'Ecuyer, P. (2007). A.",
        "- von Neumann, J. (1951). A.",
        "- Walker, A. J. (1977). A.",
    ]
    cited = gather([chapter(tmp_path, "01-a.ipynb", *reversed(lines))])
    assert [reference.line for reference in cited] == lines


@pytest.mark.parametrize(
    ("other", "is_same_work"),
    [
        ("- Efron, Bradley (1979). Bootstrap Methods: Another Look. *Annals*.", True),
        ("- Efron, B. (1979a). Bootstrap methods. *Annals* 7.", True),
        ("- Efron, B. (1979). Computers and statistics. *SIAM Review*.", False),
        (EFRON.replace("1979", "1987"), False),
        (EFRON.replace("Efron", "Hall"), False),
    ],
)
def test_one_work_written_two_ways_is_found(tmp_path, other, is_same_work):
    cited = gather([chapter(tmp_path, "01-a.ipynb", EFRON, other)])
    assert bool(written_two_ways(cited)) == is_same_work


def test_malformed_reference_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"(?s)01-a\.ipynb.*Efron 1979, Bootstrap"):
        gather([chapter(tmp_path, "01-a.ipynb", "- Efron 1979, Bootstrap")])


def test_the_books_page_is_current_and_listed():
    fresh = page_text(gather(notebook_paths()))
    assert PAGE.read_text("utf-8") == fresh, "run make refresh"
    assert "- file: book/bibliography\n" in (ROOT / "_toc.yml").read_text("utf-8")


def test_the_book_writes_each_work_one_way():
    assert written_two_ways(gather(notebook_paths())) == []
