"""Check that the listed packages are enough for the PDF: after `make pdf`, run
python -m scripts.pdf.system_packages

A build proves little on a machine that has more than the list. So we ask which package
owns each file that TeX read, and whether the list would bring it to an empty machine.
"""

import re
import subprocess
import sys
from pathlib import Path

from ..notebooks import BUILD, ROOT
from . import LIST, listed

# Ours, and what TeX generates as it is installed.
_NEVER_PACKAGED = (ROOT, Path("/etc/texmf"), Path("/var/lib/texmf"))


def brought_by(packages: list[str]) -> set[str]:
    """All that apt would install for these packages on an empty machine."""
    empty = ["-o", "Dir::State::status=/dev/null", "-o", "Dir::Cache::pkgcache="]
    install = ["install", "--simulate", "--no-install-recommends", *packages]
    plan = subprocess.check_output(["apt-get", *empty, *install], text=True)
    return set(re.findall(r"^Inst (\S+)", plan, re.M))


def files_read(folder: Path) -> set[Path]:
    """The system's files that went into book.tex's last run."""
    names = re.findall(r"^INPUT (/.+)", (folder / "book.fls").read_text("utf-8"), re.M)
    # That record leaves out OpenType fonts, but XeTeX's output names them.
    output = (folder / "book.xdv").read_text("latin-1")
    names += re.findall(r"/[\w ./+-]+\.(?:otf|ttf|ttc)", output, re.ASCII)
    paths = {Path(name).resolve() for name in names}
    return {
        path for path in paths if not any(map(path.is_relative_to, _NEVER_PACKAGED))
    }


def unprovided(files: set[Path], packages: set[str]) -> dict[str, Path]:
    """The owner of each file that none of the packages holds, with one such file."""
    search = ["dpkg-query", "--search", *map(str, files)]
    answer = subprocess.run(search, capture_output=True, text=True).stdout
    owners = {Path(p): names for names, p in re.findall(r"(.+): (/.+)", answer)}
    missing = {}
    for file in sorted(files):
        names = owners.get(file, "no package")
        if packages.isdisjoint(name.partition(":")[0] for name in names.split(", ")):
            missing[names] = file
    return missing


def main() -> None:
    if not (BUILD / "latex" / "book.xdv").exists():
        sys.exit("There is no PDF build to check. Run make pdf first.")
    files = files_read(BUILD / "latex")
    if missing := unprovided(files, brought_by(listed())):
        lines = [f"  {file}, from {owner}" for owner, file in missing.items()]
        sys.exit("\n".join([f"The PDF read files that {LIST.name} lacks:", *lines]))
    print(f"{LIST.name} provides all {len(files)} system files that TeX read.")


if __name__ == "__main__":
    main()
