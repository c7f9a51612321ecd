"""Where readers get Pyodide, which is Python compiled for the browser."""

import hashlib
import json
import os
import re
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

VERSION = "314.0.3"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
ON_SITE = "pyodide/"

LOCK = "pyodide-lock.json"
RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
# Pyodide loads what a cell imports, but cannot see what `helpers` imports in turn.
FOR_HELPERS = ("joblib", "matplotlib", "numpy", "pillow", "scipy", "tqdm")
FOR_JUPYTERLITE = ("ipython", "jedi", "micropip")
PACKAGES = (*FOR_HELPERS, *FOR_JUPYTERLITE, "pandas")


class UnusableCopy(ValueError):
    def __init__(self, folder: Path, fault: str) -> None:
        super().__init__(
            f"Cannot use {folder} as Pyodide: {fault}.\n"
            f"Download pyodide-{VERSION}.tar.bz2 from "
            "https://github.com/pyodide/pyodide/releases, unpack it, and name the "
            f"folder that holds {LOCK}: make book PYODIDE=folder"
        )


def named_copy() -> Path | None:
    """The downloaded copy that a teacher has named, if any."""
    folder = os.environ.get("BOOK_PYODIDE")
    return Path(folder).expanduser().resolve() if folder else None


def address() -> str:
    """The official distribution, or a folder relative to the site's root."""
    return ON_SITE if named_copy() else OFFICIAL


def needed_lock(folder: Path) -> dict[str, Any]:
    """A copy's lock file, cut down to the book's packages and what they depend on."""
    try:
        lock = json.loads((folder / LOCK).read_bytes())
        needed, waiting = {}, list(PACKAGES)
        while waiting:
            name = re.sub(r"[_.]", "-", waiting.pop()).lower()
            if name not in needed:
                needed[name] = lock["packages"][name]
                waiting += needed[name]["depends"]
    except KeyError as error:
        raise UnusableCopy(folder, f"its {LOCK} does not list {error}") from None
    except (ValueError, TypeError):
        raise UnusableCopy(folder, f"its {LOCK} is damaged") from None
    return {**lock, "packages": dict(sorted(needed.items()))}


def check_copy(folder: Path) -> None:
    """Raise UnusableCopy, naming the fault, unless the book can run on this copy."""
    if not folder.is_dir():
        raise UnusableCopy(folder, "there is no such folder")
    _require(folder, [LOCK, "pyodide.mjs"])
    if f'"{VERSION}"'.encode() not in (folder / "pyodide.mjs").read_bytes():
        raise UnusableCopy(folder, f"it is not version {VERSION}")
    packages = needed_lock(folder)["packages"].values()
    hashes = {package["file_name"]: package["sha256"] for package in packages}
    _require(folder, [*RUNTIME, *hashes])
    # The browser makes the same comparison, but only once the class has begun.
    if damaged := [
        name
        for name, expected in hashes.items()
        if hashlib.sha256((folder / name).read_bytes()).hexdigest() != expected
    ]:
        raise UnusableCopy(folder, f"{LOCK} has another hash for {', '.join(damaged)}")


def _require(folder: Path, names: list[str]) -> None:
    if missing := [name for name in names if not (folder / name).is_file()]:
        raise UnusableCopy(folder, f"it lacks {', '.join(missing)}")


def write_copy(site: Path) -> None:
    """Give the site what it needs of the named copy, or else no copy at all."""
    folder, target = named_copy(), (site / ON_SITE).resolve()
    if folder == target:  # `make serve` keeps the copy that the site has
        return
    if folder and folder.is_relative_to(target):
        raise UnusableCopy(folder, f"each build replaces {target}")
    if target.exists():
        shutil.rmtree(target)
    if folder:
        lock = needed_lock(folder)
        target.mkdir(parents=True)
        wheels = [package["file_name"] for package in lock["packages"].values()]
        for name in [*RUNTIME, *wheels]:
            shutil.copyfile(folder / name, target / name)
        (target / LOCK).write_text(json.dumps(lock), encoding="utf-8")


def add_to_site(app: Sphinx) -> None:
    if app.builder.format == "html":
        try:
            if folder := named_copy():
                check_copy(folder)
            write_copy(Path(app.outdir))
        except UnusableCopy as error:
            # Jupyter Book would bury any other exception under a traceback.
            raise SystemExit(str(error)) from None


def setup(app: Sphinx) -> None:
    # Pages hold the address. As a setting, a change to it has them all written again.
    app.add_config_value("pyodide_address", address(), "html")
    app.connect("builder-inited", add_to_site)
