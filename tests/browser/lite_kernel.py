"""Run cells in JupyterLite's kernel, in a worker of a blank page."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from jupyter_core.paths import jupyter_path
from nbformat import from_dict

from scripts.browser.pyodide import OFFICIAL, PACKAGES
from scripts.browser.wheels import site_wheels
from tests.browser.conftest import serving

WORKER = Path(__file__).with_name("kernel_worker.js")
KERNEL_WHEELS = ("labextensions", "@jupyterlite/pyodide-kernel-extension/static/pypi")
ASK = """([action, argument]) => new Promise((resolve, reject) => {
  window.worker ??= new Worker("kernel_worker.js", { type: "module" });
  setTimeout(() => reject(new Error("No answer in five minutes.")), 300_000);
  worker.onmessage = ({ data }) =>
    data.error ? reject(data.error) : resolve(data.value);
  worker.postMessage([action, argument]);
})"""
# A real restart would spend most of the tests' time on loading SciPy again.
FORGET = """
import sys
import matplotlib.pyplot as plt
plt.close("all")
plt.rcdefaults()
for name in [name for name in sys.modules if name.split(".")[0] == "helpers"]:
    del sys.modules[name]
get_ipython().reset()
"""


class Kernel:
    def __init__(self, page):
        self.page = page
        self.heap = 0  # in bytes. It never shrinks, so this is also its peak.

    def run(self, source):
        """A cell's outputs, as a notebook stores them. An error goes to stderr."""
        reply = self.page.evaluate(ASK, ["run", source])
        self.heap = reply["heap"]
        outputs = []
        for output in from_dict(reply["outputs"]):
            if outputs and "name" in output and outputs[-1].get("name") == output.name:
                outputs[-1].text += output.text
            else:
                outputs.append(output)
        return outputs

    def forget(self):
        """Forget the last notebook: its names, its style and `helpers`."""
        assert self.run(FORGET) == []


@contextmanager
def started_kernel(page, folder):
    """A kernel in a page that can fetch Pyodide. Its own files go in `folder`."""
    for name, data in site_wheels().items():
        (folder / name).write_bytes(data)
    for place in jupyter_path(*KERNEL_WHEELS):
        for name in ("piplite", "pyodide_kernel"):
            for wheel in Path(place).glob(f"{name}-*.whl"):
                shutil.copy(wheel, folder)
    shutil.copy(WORKER, folder)
    (folder / "index.html").write_text('<!doctype html><link rel="icon" href="data:,">')
    with serving(folder) as address:
        wheels = [address + wheel.name for wheel in folder.glob("*.whl")]
        settings = {
            "official": OFFICIAL,
            "packages": [*PACKAGES, *wheels],
            # A check that is short of time uses fewer draws, and says so.
            "env": {"BOOK_CHECK_SECONDS": "300"},
        }
        page.goto(address)
        page.evaluate(ASK, ["start", settings])
        yield Kernel(page)
