"""What the site carries for Python in the browser, and the server that shows it."""

import base64
import csv
import hashlib
import io
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import zipfile
from contextlib import closing
from http.client import HTTPConnection

import pytest
from nbformat.v4 import new_markdown_cell, new_notebook
from packaging.utils import parse_wheel_filename

from scripts.browser import lite, pyodide, wheels
from scripts.notebooks import ROOT, read, write
from scripts.site.serve import make_server, serve


@pytest.fixture(autouse=True)
def no_named_copy(monkeypatch):
    monkeypatch.delenv("BOOK_PYODIDE", raising=False)


@pytest.fixture
def copy(tmp_path):
    """A folder laid out as Pyodide's is, with a word in place of each file."""
    folder = tmp_path / "my downloads" / "pyodide"
    folder.mkdir(parents=True)
    for name in pyodide.RUNTIME:
        (folder / name).write_text(f'version="{pyodide.VERSION}"')
    packages = {}
    for name in (*pyodide.PACKAGES, "prompt-toolkit", "wcwidth", "sympy"):
        (folder / f"{name}.whl").write_text(name)
        digest = hashlib.sha256(name.encode()).hexdigest()
        packages[name] = {"file_name": f"{name}.whl", "sha256": digest, "depends": []}
    packages["ipython"]["depends"] = ["prompt_toolkit"]
    packages["prompt-toolkit"]["depends"] = ["wcwidth"]
    (folder / pyodide.LOCK).write_text(json.dumps({"info": {}, "packages": packages}))
    return folder


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_site_gets_what_it_needs_of_a_copy_and_later_loses_it(
    copy, tmp_path, monkeypatch
):
    site = tmp_path / "site"
    monkeypatch.setenv("BOOK_PYODIDE", str(copy))
    pyodide.write_copy(site)
    assert names_in(copy) - names_in(site / pyodide.address()) == {"sympy.whl"}
    assert "sympy" not in (site / "pyodide" / pyodide.LOCK).read_text()

    monkeypatch.setenv("BOOK_PYODIDE", str(site / "pyodide"))  # as `make serve` does
    pyodide.write_copy(site)
    pyodide.check_copy(site / "pyodide")

    monkeypatch.setenv("BOOK_PYODIDE", "")
    pyodide.write_copy(site)
    assert names_in(site) == set() and pyodide.address() == pyodide.OFFICIAL


def test_download_inside_the_sites_copy_is_not_deleted(copy, tmp_path, monkeypatch):
    inside = shutil.copytree(copy, tmp_path / "site" / "pyodide" / "download")
    monkeypatch.setenv("BOOK_PYODIDE", str(inside))
    with pytest.raises(pyodide.UnusableCopy, match="each build replaces"):
        pyodide.write_copy(tmp_path / "site")
    assert names_in(inside) == names_in(copy)


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("wcwidth.whl", None, "it lacks wcwidth.whl"),
        ("pyodide.asm.wasm", None, "it lacks pyodide.asm.wasm"),
        ("pyodide-lock.json", None, "it lacks pyodide-lock.json"),
        ("pyodide-lock.json", '{"packages": {', "is damaged"),
        ("pyodide-lock.json", '{"packages": {}}', "does not list 'pandas'"),
        ("pyodide.mjs", f'version="{pyodide.VERSION}1"', "it is not version"),
        ("scipy.whl", "sci", "another hash for scipy.whl"),
    ],
)
def test_faulty_copy_is_refused_with_the_cause_and_the_cure(copy, name, content, fault):
    pyodide.check_copy(copy)
    (copy / name).unlink()
    if content:
        (copy / name).write_text(content)
    with pytest.raises(pyodide.UnusableCopy, match=f"(?s){fault}.*Download pyodide-"):
        pyodide.check_copy(copy)


def test_wheels_are_well_formed_and_licensed():
    for name, data in wheels.site_wheels().items():
        project, version, _, _ = parse_wheel_filename(name)
        info = f"{project.replace('-', '_')}-{version}.dist-info"
        wheel = zipfile.ZipFile(io.BytesIO(data))
        assert f"Version: {version}" in wheel.read(f"{info}/METADATA").decode()
        assert any(f.startswith(f"{info}/licenses/LICENSE") for f in wheel.namelist())
        assert not any("__pycache__" in file for file in wheel.namelist())
        record = list(csv.reader(wheel.read(f"{info}/RECORD").decode().splitlines()))
        assert sorted(row[0] for row in record) == sorted(wheel.namelist())
        for file, digest, _ in record[:-1]:
            stated = base64.urlsafe_b64decode(digest.removeprefix("sha256=") + "=")
            assert stated == hashlib.sha256(wheel.read(file)).digest()


def test_helpers_wheel_is_whole_and_is_renamed_by_any_change(tmp_path):
    junk = shutil.ignore_patterns("__pycache__", ".*")
    package = shutil.copytree(ROOT / "helpers", tmp_path / "helpers", ignore=junk)
    for file in ("pyproject.toml", "LICENSE"):
        shutil.copy(ROOT / file, tmp_path)
    name, data = wheels.helpers_wheel()
    packed = zipfile.ZipFile(io.BytesIO(data)).namelist()
    assert {tmp_path / file for file in packed if ".dist-info" not in file} == {
        path for path in package.rglob("*") if path.is_file()
    }
    (package / "data" / ".DS_Store").touch()
    (package / "roots.py").touch()
    assert wheels.helpers_wheel(tmp_path) == (name, data)
    (package / "data" / "coal.csv").write_text("year\n")
    assert wheels.helpers_wheel(tmp_path)[0] != name


def test_earlier_editions_wheel_leaves_the_site(tmp_path):
    (tmp_path / "wheels").mkdir()
    (tmp_path / "wheels" / "earlier.whl").touch()
    wheels.write_wheels(tmp_path)
    assert names_in(tmp_path / "wheels") == set(wheels.site_wheels())


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """The only notebook that JupyterLite is given."""
    path = tmp_path / "page.ipynb"
    write(new_notebook(cells=[new_markdown_cell("[Front](index.md)")]), path)
    monkeypatch.setattr(lite, "notebook_paths", lambda: [path])
    return path


def test_lite_holds_only_what_it_needs_and_is_built_once(
    notebook, tmp_path, monkeypatch
):
    scratch, folder = tmp_path / "scratch", tmp_path / "my site" / "lite"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    lite.write_lite(folder.parent)
    assert names_in(scratch) == set()
    assert names_in(folder / "files") == {"README.md", "page.ipynb"}
    assert read(folder / "files" / "page.ipynb").cells[0].source == "Front"
    assert names_in(folder / "extensions") == {"@jupyterlite", "jupyterlab-myst"}
    assert names_in(folder).isdisjoint({"consoles", "edit", "notebooks", "repl"})
    private = [str(path).encode() for path in (tmp_path, ROOT, sys.prefix)]
    for file in filter(lambda path: path.is_file(), folder.rglob("*")):
        assert file.suffix != ".map"
        if file.suffix in (".json", ".html", ".ipynb"):
            assert not any(path in file.read_bytes() for path in private), file

    (folder / "untouched").touch()
    lite.write_lite(folder.parent)
    assert (folder / "untouched").exists()


def test_lite_is_out_of_date_when_an_input_changes(notebook, copy, monkeypatch):
    seen = [lite.fingerprint()]
    write(new_notebook(), notebook)
    seen.append(lite.fingerprint())
    monkeypatch.setenv("BOOK_PYODIDE", str(copy))
    seen.append(lite.fingerprint())
    monkeypatch.setattr(wheels, "helpers_wheel", lambda: ("newer.whl", b""))
    seen.append(lite.fingerprint())
    assert len(set(seen)) == 4


@pytest.fixture
def server(tmp_path):
    (tmp_path / "index.html").touch()
    with make_server(tmp_path, 0) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def fetch(port, path):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", path)
        with connection.getresponse() as response:
            return response


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("a.js", "text/javascript"),
        ("a.mjs", "text/javascript"),
        ("a.wasm", "application/wasm"),
        ("a.whl", "application/zip"),
    ],
)
def test_server_is_local_and_quiet_and_ignores_the_systems_types(
    server, tmp_path, monkeypatch, capsys, name, kind
):
    for guess in ("guess_type", "guess_file_type"):
        wrong = lambda *_, **__: ("text/plain", None)  # noqa: E731
        monkeypatch.setattr(f"mimetypes.{guess}", wrong, raising=False)
    (tmp_path / name).touch()
    headers = fetch(server.server_port, f"/{name}").headers
    assert (headers["Content-Type"], headers["Cache-Control"]) == (kind, "no-cache")
    assert server.server_address[0] == "127.0.0.1"
    assert capsys.readouterr() == ("", "")


def test_serve_says_why_it_cannot(server, tmp_path):
    with pytest.raises(SystemExit, match="is taken.*make serve PORT="):
        serve(tmp_path, server.server_port)
    with pytest.raises(SystemExit, match="Cannot serve on port 70000"):
        serve(tmp_path, 70_000)
    with pytest.raises(SystemExit, match="no site.*make book"):
        serve(tmp_path / "nothing", 0)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT")
def test_serve_prints_its_address_and_ends_cleanly(tmp_path):
    (tmp_path / "index.html").touch()
    program = (
        "import pathlib, signal, sys; from scripts.site.serve import serve\n"
        # A background job inherits a deaf ear to Ctrl-C.
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "serve(pathlib.Path(sys.argv[1]), 0)"
    )
    command = [sys.executable, "-c", program, tmp_path]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=ROOT, **pipes) as process:
        try:
            port = process.stdout.readline().split("127.0.0.1:")[1].split("/")[0]
            assert fetch(int(port), "/").status == 200
        finally:
            process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == ("", "")
    assert process.returncode == 0
