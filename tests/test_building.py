"""Refreshing, the execution cache and the launch buttons, on a one-page book."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from scripts import pdf
from scripts.notebooks import JUPYTER_BOOK, ROOT, printed, read, write
from scripts.pdf.system_packages import files_read, listed, unprovided
from scripts.refresh import refresh
from scripts.repository import find_repository

ASSERT_ENCRYPTED = "assert get_ipython().kernel.parent.curve_secretkey"


@pytest.fixture(autouse=True)
def no_address(monkeypatch):
    for name in ("BOOK_REPOSITORY", "BOOK_BRANCH", "GITHUB_REPOSITORY"):
        monkeypatch.delenv(name, raising=False)


def save(path, *cells):
    write(new_notebook(cells=[new_markdown_cell("# A page"), *cells]), path)


def test_second_refresh_changes_nothing_even_with_a_timing(tmp_path):
    path = tmp_path / "page.ipynb"
    clock = new_code_cell(
        "import time; time.perf_counter()", metadata={"tags": ["timing"]}
    )
    save(path, new_code_cell("print(6 * 7)"), clock)
    assert refresh(path) and printed(read(path).cells[1]) == "42\n"
    before = path.read_bytes()
    assert not refresh(path) and path.read_bytes() == before


def test_refresh_leaves_a_failing_notebook_alone(tmp_path):
    path = tmp_path / "page.ipynb"
    save(path, new_code_cell("1 / 0"))
    before = path.read_bytes()
    with pytest.raises(Exception, match="ZeroDivisionError"):
        refresh(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "command", [["scripts.refresh"], ["pytest", "--nbval", "--nbval-current-env"]]
)
def test_kernels_are_encrypted(tmp_path, command):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    save(tmp_path / "page.ipynb", new_code_cell(ASSERT_ENCRYPTED))
    command = [sys.executable, "-m", *command, "page.ipynb"]
    subprocess.run(command, cwd=tmp_path, check=True)


def test_site_follows_helpers_tags_and_the_address(tmp_path, monkeypatch):
    for name in ("scripts", "helpers", "book/_static", "book/_templates"):
        shutil.copytree(ROOT / name, tmp_path / name)
    settings = ("_config.yml", "pyproject.toml", "requirements.txt")
    for name in (*settings, "LICENSE", "LICENSE-TEXT.md"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    path, word = tmp_path / "book" / "page.ipynb", tmp_path / "helpers" / "word.txt"
    word.write_text("apple")
    show = new_code_cell("print(open('../helpers/word.txt').read())")
    save(path, show, new_code_cell(ASSERT_ENCRYPTED))
    refresh(path)

    def build():
        command = [*JUPYTER_BOOK, "build", ".", "-W", "-q"]
        subprocess.run(command, cwd=tmp_path, check=True)
        return (tmp_path / "_build/html/book/page.html").read_text("utf-8")

    page = build()
    assert "apple" in page and "mybinder" not in page and "github.com" not in page
    assert page.count("lite/lab/index.html?path=page.ipynb") == 1

    word.write_text("quince")
    monkeypatch.setenv("BOOK_REPOSITORY", "owner/book")
    page = build()
    assert "quince" in page
    assert page.count("dropdown-launch-buttons") == page.count("?path=page.ipynb") == 1
    assert re.findall(r'href="(https://(?:mybinder|colab)[^"]+)"', page) == [
        "https://mybinder.org/v2/gh/owner/book/main?urlpath=lab/tree/book/page.ipynb",
        "https://colab.research.google.com/github/owner/book/blob/colab/page.ipynb",
    ]

    notebook = read(path)
    notebook.cells[1].metadata.tags = ["first"]
    write(notebook, path)
    assert "tag_first" in build()


@pytest.mark.parametrize(
    ("remote", "name"),
    [
        ("git@github.com:owner/my.book.git", "owner/my.book"),
        ("https://user:secret@github.com/owner/book", "owner/book"),
        ("https://example.org/github.com/owner/book", None),
        ("owner/book", None),
    ],
)
@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_address_comes_from_a_github_remote_only(tmp_path, remote, name):
    shutil.copy(ROOT / "_config.yml", tmp_path)
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    subprocess.run(["git", "remote", "add", "origin", remote], cwd=tmp_path, check=True)
    assert getattr(find_repository(tmp_path), "name", None) == name


def test_bad_address_is_refused(monkeypatch):
    monkeypatch.setenv("BOOK_REPOSITORY", "my book")
    with pytest.raises(ValueError, match="OWNER/NAME"):
        find_repository()


def test_pdf_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(
        SystemExit, match=r"(?s)needs xelatex and latexmk.*apt-get"
    ) as stop:
        pdf.main()
    assert " ".join(listed()) in str(stop.value) and "fonts-texgyre" in listed()


def test_ci_and_the_workflow_install_from_the_list_alone():
    for name in (".ci/run", ".github/workflows/publish.yml"):
        text = (ROOT / name).read_text("utf-8")
        assert "apt-get" not in text
        assert text.index(".ci/install-system-packages") < text.index("make site")


@pytest.mark.skipif(not shutil.which("dpkg-query"), reason="not Debian or Ubuntu")
def test_file_from_an_unlisted_package_is_noticed(tmp_path):
    packaged, font = Path("/usr/share/dpkg/cputable"), tmp_path.resolve() / "own.otf"
    record = f"INPUT {packaged}\nINPUT book.tex\nINPUT /etc/texmf/web2c/texmf.cnf\n"
    (tmp_path / "book.fls").write_text(record)
    (tmp_path / "book.xdv").write_bytes(b"\xfc\0\0A" + bytes(font) + b"\0")
    files = files_read(tmp_path)
    assert unprovided(files, {"bash"}) == {"dpkg": packaged, "no package": font}
    assert unprovided(files, {"dpkg"}) == {"no package": font}
