"""Put JupyterLite on the site, with every notebook, and `helpers` ready to import."""

import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import distribution, entry_points, version
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from ..boxes import unlink
from ..notebooks import notebook_paths, read, write
from . import pyodide, wheels

ON_SITE = "lite/"
KERNEL = "@jupyterlite/pyodide-kernel-extension"
# Only these go on the site, whatever else is installed: distribution, extension.
EXTENSIONS = {
    "jupyterlite-pyodide-kernel": KERNEL,
    "jupyterlab-myst": "jupyterlab-myst",
}

_PAGES = Path(__file__).parent / "lite_pages"
_STAMP = "inputs.sha256"
# The kernel's worker is in lite/extensions/KERNEL/static, and fetches from there.
_WORKER_TO_SITE = "../" * 5
# What the kernel writes into a notebook, false version and all. If that changed
# anything, autosave would keep a copy of a chapter that was only read, and the copy
# would hide every later edition.
_KERNEL_METADATA = {
    "kernelspec": {
        "display_name": "Python (Pyodide)",
        "language": "python",
        "name": "python",
    },
    "language_info": {
        "codemirror_mode": {"name": "python", "version": 3},
        "file_extension": ".py",
        "mimetype": "text/x-python",
        "name": "python",
        "nbconvert_exporter": "python",
        "pygments_lexer": "ipython3",
        "version": "3.8",
    },
}


def notebook_address(name: str) -> str:
    """Where a notebook opens, relative to the site's root."""
    return f"{ON_SITE}lab/index.html?path={name}"


def page_settings() -> dict[str, Any]:
    """What JupyterLite reads as it starts. No address depends on where the site is."""
    is_copy = pyodide.named_copy() is not None
    # JupyterLite resolves an address against lite/ only if it begins with "./".
    runtime = ("./../" if is_copy else "") + pyodide.address()
    ours = [_WORKER_TO_SITE + wheels.ON_SITE + name for name in wheels.site_wheels()]
    kernel = {
        "pyodideUrl": f"{runtime}pyodide.mjs",
        "disablePyPIFallback": is_copy,
        # Loaded as the kernel starts, so the lock file need not know of our wheels.
        "loadPyodideOptions": {
            "packages": [*pyodide.FOR_HELPERS, *pyodide.FOR_JUPYTERLITE, *ours]
        },
    }
    return {
        "litePluginSettings": {f"{KERNEL}:kernel": kernel},
        "settingsOverrides": {
            "@jupyterlab/docmanager-extension:plugin": {
                "defaultViewers": {"markdown": "Markdown Preview"}
            }
        },
        "showLoadingIndicator": True,
    }


def fingerprint() -> str:
    """A digest of everything that goes into JupyterLite's folder."""
    versions = [version(name) for name in ("jupyterlite-core", *EXTENSIONS)]
    digest = hashlib.sha256(json.dumps([versions, page_settings()]).encode())
    for path in [Path(__file__), *sorted(_PAGES.iterdir()), *notebook_paths()]:
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def write_lite(site: Path) -> None:
    """Build JupyterLite in the site, unless it is there and up to date."""
    target, inputs = site.resolve() / ON_SITE, fingerprint()
    stamp = target / _STAMP
    if stamp.exists() and stamp.read_text("utf-8") == inputs:
        return
    if target.exists():
        shutil.rmtree(target)
    with tempfile.TemporaryDirectory() as scratch:
        _write_notebooks(Path(scratch, "files"))
        _build(Path(scratch), target)
    _explain_when_opened_from_disk(target)
    stamp.write_text(inputs, encoding="utf-8")  # last, so a broken build is done again


def _write_notebooks(folder: Path) -> None:
    folder.mkdir()
    shutil.copy(_PAGES / "README.md", folder)
    for path in notebook_paths():
        notebook = read(path)
        notebook.metadata.update(_KERNEL_METADATA)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":  # the book's other pages are not here
                cell.source = unlink(cell.source, "md")
        write(notebook, folder / path.name)


def _extension_folder(package: str, extension: str) -> str:
    manifest = f"share/jupyter/labextensions/{extension}/package.json"
    files = distribution(package).files or []
    found = next(file for file in files if file.as_posix().endswith(manifest))
    return str(Path(found.locate()).resolve().parent)


def _build(project: Path, target: Path) -> None:
    addons = entry_points(group="jupyterlite.addon.v0")
    options = {
        "lite_dir": str(project),
        "output_dir": str(target),
        "apps": ["lab"],
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_sys_prefix": True,
        "federated_extensions": [_extension_folder(*e) for e in EXTENSIONS.items()],
        # The kernel's add-ons would fetch Pyodide, or copy it a second time.
        "disable_addons": [
            a.name for a in addons if not a.module.startswith("jupyterlite_core.")
        ],
    }
    for name, content in {
        "jupyter_lite_config.json": {"LiteBuildConfig": options},
        "jupyter-lite.json": {"jupyter-config-data": page_settings()},
    }.items():
        (project / name).write_text(json.dumps(content), encoding="utf-8")
    command = [sys.executable, "-m", "jupyterlite_core", "build"]
    run = subprocess.run(
        command, cwd=project, capture_output=True, text=True, errors="replace"
    )
    if run.returncode:
        raise RuntimeError(f"JupyterLite did not build:\n{run.stdout}{run.stderr}")


def _explain_when_opened_from_disk(target: Path) -> None:
    """Left alone, JupyterLite would show a blank page."""
    shutil.copy(_PAGES / "from-disk.html", target)
    for name, up in (("index.html", ""), ("lab/index.html", "../")):
        leave = f'location.replace("{up}from-disk.html")'
        script = f'<script>if (location.protocol === "file:") {leave}</script>'
        before, after = (target / name).read_text("utf-8").split("<head>")
        (target / name).write_text(f"{before}<head>{script}{after}", encoding="utf-8")


def add_to_site(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        write_lite(Path(app.outdir))


def setup(app: Sphinx) -> None:
    app.connect("build-finished", add_to_site)
