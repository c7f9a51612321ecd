"""Reading what students hand in: the same cells, or a cause."""

import io
import json
import zipfile
from pathlib import Path

import pytest
from nbformat import v4

from scripts.homework.marker import submission
from scripts.homework.marker.paper import NotMarked
from scripts.homework.marker.submission import Cell, read_submission
from scripts.notebooks import write

CODE = "07-0123abcd"
CELLS = [
    Cell(
        "markdown", f"# Homework · 7\n\nHomework code: `{CODE}` (leave this line in)."
    ),
    Cell("code", "def double(θ):\n    return 2 * θ"),
]


def saved(minor=5, metadata=None, source=lambda text: text.splitlines(True), **extra):
    cells = [{"cell_type": c.kind, "source": source(c.source), **extra} for c in CELLS]
    notebook = {"cells": cells, "nbformat": 4, "nbformat_minor": minor}
    return json.dumps(notebook | {"metadata": metadata}, indent=1, ensure_ascii=False)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def read(folder, name, content):
    (folder / name).write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return read_submission(folder, CODE)


COLAB = {"colab": {"provenance": []}, "kernelspec": {"name": "python3"}}
SAME = {
    "Zoë O'Neil (1).ipynb": saved(id="a"),
    "no ids.IPYNB": saved(),
    "colab.ipynb": saved(0, COLAB, id="an id that 4.0 forbids"),
    "lite.ipynb": saved(4, {"kernelspec": {"name": "python"}}, str, trusted=True),
    "vscode.ipynb": saved(2, {"kernelspec": {"name": "conda-env-py"}}, outputs=None),
    "bom.ipynb": saved().encode("utf-8-sig"),
    "utf16.ipynb": saved().encode("utf-16"),
    "utf16be.ipynb": saved().encode("utf-16-be"),
    "crlf.ipynb": saved(source=lambda t: t.replace("\n", "\r\n")).replace("\n", "\r\n"),
    "browser.ipynb.txt": saved(),
    "mac.zip": zipped(
        {
            "work/a.ipynb": saved(),
            "work/.ipynb_checkpoints/a-checkpoint.ipynb": saved(),
            "__MACOSX/work/._a.ipynb": b"\0\5",
            "work/Untitled.ipynb": '{"cells": []}',
            "work/broken.ipynb": "",
        }
    ),
    "climbs.zip": zipped({"../a.ipynb": saved()}),
}
REFUSED = {
    "empty.ipynb": ("", "is empty"),
    "short.ipynb": (saved()[:-30], "cut short, at line"),
    "page.ipynb": ("<!DOCTYPE html>", "something else under that name"),
    "list.ipynb": ("[1]", "format 4"),
    "deep.ipynb": ("[" * 100_000, "format 4"),
    "numbers.ipynb": (saved(source=len), "format 4"),
    "kind.ipynb": (saved().replace('"code"', '"Code"'), "format 4"),
    "ansi.ipynb": (saved().encode("cp1252", "replace"), "not Unicode"),
    "script.py": ("x = 1", "not a notebook"),
    "scan.pdf": (b"%PDF-1.7\n\xe2\xe3", "not a notebook"),
    "essay.docx": (zipped({"word/document.xml": ""}), "holds no notebook"),
    "cut.zip": (zipped({"a.ipynb": saved()})[:-30], "damaged"),
    "class.zip": (zipped({"a.ipynb": saved(), "b.ipynb": saved()}), "2 notebooks"),
    "seed.ipynb": (saved().replace(CODE, "07-ffffffff"), "another seed"),
    "chapter.ipynb": (saved().replace(CODE, "08-0123abcd"), "another chapter"),
}


@pytest.mark.parametrize("name", SAME)
def test_every_way_of_saving_gives_the_same_cells(name, tmp_path):
    notebook = read(tmp_path, name, SAME[name])
    assert notebook.cells == CELLS and notebook.codes == {CODE}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_marked_has_its_cause(name, tmp_path):
    content, cause = REFUSED[name]
    with pytest.raises(NotMarked, match=cause):
        read(tmp_path, name, content)


def test_metadata_alone_can_name_the_set(tmp_path):
    text = saved(metadata={"Homework code": CODE}, source=lambda text: "")
    assert read(tmp_path, "a.ipynb", text).codes == {CODE}


def test_notebook_is_found_among_other_files_as_on_gradescope(tmp_path):
    (tmp_path / "report.pdf").write_bytes(b"%PDF")
    (tmp_path / "helpers.zip").write_bytes(zipped({"helpers/a.py": ""}))
    assert read(tmp_path, "a.ipynb", saved()).cells == CELLS


def test_otters_own_export(tmp_path, monkeypatch):
    import otter

    monkeypatch.chdir(tmp_path)
    cells = [v4.new_markdown_cell(CELLS[0].source), v4.new_code_cell(CELLS[1].source)]
    write(v4.new_notebook(cells=cells), Path("a.ipynb"))
    Path("in").mkdir()
    grader = otter.Notebook("a.ipynb")
    grader.export(export_path="in/a.zip", pdf=False, display_link=False)
    assert read_submission(Path("in"), CODE).cells == CELLS


def test_size_is_limited_before_and_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(submission, "MOST_BYTES", 10_000)
    large = saved() + " " * 10_000
    with pytest.raises(NotMarked, match="It unpacks to"):
        read(tmp_path, "a.zip", zipped({"a.ipynb": large}))
    with pytest.raises(NotMarked, match="The file is"):
        read(tmp_path, "a.ipynb", large)
