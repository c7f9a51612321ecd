"""Wheels of what Pyodide lacks. They are written here, so a build needs no network."""

import base64
import hashlib
import io
import shutil
import tomllib
import zipfile
from importlib.metadata import distribution
from pathlib import Path

from sphinx.application import Sphinx

from ..notebooks import ROOT

ON_SITE = "wheels/"
# Chapter 14 uses SimPy, and JupyterLite's kernel uses comm.
REPACKED = ("comm", "simpy")

_WHEEL = b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_ADDED_BY_PIP = {"INSTALLER", "RECORD", "REQUESTED", "direct_url.json"}


def helpers_wheel(root: Path = ROOT) -> tuple[str, bytes]:
    """A file name and its bytes. The name changes whenever the bytes do."""
    settings = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))
    name, version = settings["project"]["name"], settings["project"]["version"]
    patterns = ["**/*.py", *settings["tool"]["setuptools"]["package-data"]["helpers"]]
    files = {
        path.relative_to(root).as_posix(): path.read_bytes()
        for pattern in patterns
        for path in (root / "helpers").glob(pattern)
        if not any(part.startswith(".") for part in path.relative_to(root).parts)
    }
    licence = (root / "LICENSE").read_bytes()
    # With a digest in its address, no cache can serve an earlier edition's wheel.
    digest = hashlib.sha256(_record(files).encode() + licence).digest()
    version += f".{int.from_bytes(digest[:6])}"
    stem = f"{name.replace('-', '_')}-{version}"
    metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
    files[f"{stem}.dist-info/METADATA"] = metadata.encode()
    files[f"{stem}.dist-info/WHEEL"] = _WHEEL
    files[f"{stem}.dist-info/licenses/LICENSE"] = licence
    return _pack(stem, files)


def installed_wheel(name: str) -> tuple[str, bytes]:
    """The wheel of an installed pure-Python package, licence and all."""
    package = distribution(name)
    files = {
        path.as_posix(): path.read_binary()
        for path in package.files or []
        if path.suffix != ".pyc" and path.name not in _ADDED_BY_PIP
    }
    return _pack(f"{name}-{package.version}", files)


def site_wheels() -> dict[str, bytes]:
    return dict([helpers_wheel(), *map(installed_wheel, REPACKED)])


def _record(files: dict[str, bytes]) -> str:
    lines = []
    for name, data in sorted(files.items()):
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode()
        lines.append(f"{name},sha256={digest.rstrip('=')},{len(data)}\n")
    return "".join(lines)


def _pack(stem: str, files: dict[str, bytes]) -> tuple[str, bytes]:
    record = f"{stem}.dist-info/RECORD"
    files = {**files, record: f"{_record(files)}{record},,\n".encode()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as wheel:
        for name, data in sorted(files.items()):
            entry = zipfile.ZipInfo(name)  # dated 1980, whenever it is built
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return f"{stem}-py3-none-any.whl", buffer.getvalue()


def write_wheels(site: Path) -> None:
    folder = site / ON_SITE
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir(parents=True)
    for name, data in site_wheels().items():
        (folder / name).write_bytes(data)


def add_to_site(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        write_wheels(Path(app.outdir))


def setup(app: Sphinx) -> None:
    # Pages hold the name. As a setting, a change to it has them all written again.
    app.add_config_value("helpers_wheel", helpers_wheel()[0], "html")
    app.connect("build-finished", add_to_site)
