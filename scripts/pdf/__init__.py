"""Typeset the whole book: python -m scripts.pdf"""

import re
import shutil
import subprocess
import sys

from ..notebooks import BUILD, JUPYTER_BOOK, ROOT

PDF = BUILD / "pdf" / "simulation-from-first-principles.pdf"
LIST = ROOT / ".ci" / "system-packages.txt"


def listed() -> list[str]:
    return re.sub(r"#.*", "", LIST.read_text("utf-8")).split()


def _how_to_install() -> str:
    return (
        "On Debian or Ubuntu, this brings all that the PDF and the tests use:\n"
        f"  sudo apt-get install --no-install-recommends {' '.join(listed())}\n"
        "On macOS install MacTeX, and on Windows the full TeX Live."
    )


def main() -> None:
    if missing := [tool for tool in ("xelatex", "latexmk") if not shutil.which(tool)]:
        tools = " and ".join(missing)
        sys.exit(f"The PDF needs {tools}, not found here.\n{_how_to_install()}")
    options = ["--builder", "latex", "--warningiserror", "--keep-going", "--quiet"]
    if subprocess.run([*JUPYTER_BOOK, "build", str(ROOT), *options]).returncode:
        sys.exit("Sphinx could not write the LaTeX source: see its messages above.")
    folder = BUILD / "latex"
    command = ["latexmk", "-xelatex", "-g", "-halt-on-error", "-interaction=batchmode"]
    # Without -norc, Sphinx's settings would ask for an index program we do not use.
    run = subprocess.run(
        [*command, "-norc", "book.tex"], cwd=folder, capture_output=True
    )
    log = (folder / "book.log").read_text("utf-8", errors="replace")
    if run.returncode:
        errors = "\n".join(re.findall(r"^!.*\n.*\n.*", log, re.M))
        advice = f"Is a package or font missing?\n{_how_to_install()}"
        sys.exit(f"XeLaTeX failed:\n{errors}\n{advice}")
    # TeX drops a character that its font lacks, and carries on.
    if lost := sorted(set(re.findall(r"Missing character: There is no (\S+)", log))):
        sys.exit(
            f"The PDF's fonts lack {' '.join(lost)}. See scripts/site/preamble.tex."
        )
    PDF.parent.mkdir(exist_ok=True)
    shutil.copy(folder / "book.pdf", PDF)
    print(f"The book is in {PDF}")
