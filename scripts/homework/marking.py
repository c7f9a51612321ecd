"""Mark a folder of submissions, each as Gradescope would, with the same zip."""

import json
import os
import shutil
import sys
import tempfile
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from .marker.grading import REPORT
from .marker.paper import NotMarked
from .marker.submission import is_clutter, refuse_if_large
from .marker.watch import Family
from .sheet import Result, is_our_output

_HANDED_OUT = {
    *("helpers", "helpers.zip", "requirements.txt"),
    *("README.md", "LICENSE", "LICENSE-TEXT.md"),
}


def find_submissions(folder: Path) -> list[Path]:
    """Every file that a student may have meant, and whatever could not be searched."""
    found: list[Path] = []
    walk = os.walk(folder, onerror=lambda error: found.append(Path(error.filename)))
    for parent, folders, files in walk:
        # A student may hand back the whole folder that they were given.
        has_notebook = any(name.lower().endswith(".ipynb") for name in files)
        paths = [
            Path(parent, name)
            for name in folders + files
            if not is_clutter(Path(name)) and not (has_notebook and name in _HANDED_OUT)
        ]
        folders[:] = [p.name for p in paths if p.is_dir() and not p.is_symlink()]
        found += [path for path in paths if path.name not in folders]
    return sorted(p for p in found if not is_our_output(p.relative_to(folder)))


def mark_all(archive: Path, paths: list[Path], jobs: int) -> list[Result]:
    marker = _Marker(archive, threading.Event())
    with ThreadPoolExecutor(jobs) as pool:
        try:
            waiting = [pool.submit(marker.mark, path) for path in paths]
            for _ in tqdm(as_completed(waiting), "Marking", len(paths), unit="file"):
                pass
        finally:
            marker.interrupted.set()
            pool.shutdown(cancel_futures=True)
    return [done.result() for done in waiting]


@dataclass(frozen=True)
class _Marker:
    archive: Path
    interrupted: threading.Event

    def mark(self, path: Path) -> Result:
        try:
            if not path.is_file():
                raise NotMarked("It is a link, or a folder that could not be searched.")
            refuse_if_large(path.stat().st_size)
            try:
                return self._run_zip(path)
            except ChildProcessError:  # two kernels may have chosen the same port
                return self._run_zip(path)
        except (NotMarked, OSError) as cause:
            return Result({}, f"Not marked. {cause}", f"Not marked. {cause}\n")

    def _run_zip(self, path: Path) -> Result:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            root = Path(folder)
            for name in ("submission", "results", "scratch"):
                (root / name).mkdir()
            shutil.copyfile(path, root / "submission" / path.name)
            with zipfile.ZipFile(self.archive) as files:
                files.extractall(root / "source")
            settings = {"PYTHONUTF8": "1", "TMPDIR": str(root / "scratch")}
            command = [sys.executable, str(root / "source" / "run_otter.py")]
            with Family(command, root, settings) as run:
                while run.head.poll() is None:
                    if self.interrupted.wait(0.1):
                        raise NotMarked("The marking was interrupted.")
                if not (report := root / "results" / REPORT).exists():
                    cause = run.last_words() or f"exit status {run.head.poll()}"
                    raise ChildProcessError(f"The marker itself failed: {cause}")
            return Result(**json.loads(report.read_bytes()))
