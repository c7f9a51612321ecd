"""Time the marking of classes of these sizes: python -m scripts.bench.marking 30 300"""

import argparse
import os
import shutil
import tempfile
from pathlib import Path
from time import perf_counter

from ..homework.assign import course_files
from ..homework.folders import ZIP, find_set, store
from ..homework.marking import find_submissions, mark_all
from ..homework.problems import HOMEWORK
from ..homework.sheet import write_results


def report(sizes: list[int], jobs: int) -> None:
    path = find_set(HOMEWORK, "02")
    paper, files = course_files(path, "02", 4711)
    print("| Notebooks | Jobs | Seconds | Seconds each | CPU seconds each |")
    print("|--:|--:|--:|--:|--:|")
    for size in sizes:
        with tempfile.TemporaryDirectory() as name:
            built, folder = Path(name, "built"), Path(name, "class")
            store(files, paper.code, built)
            folder.mkdir()
            for student in range(size):
                shutil.copy(
                    built / "autograder" / path.name, folder / f"{student}.ipynb"
                )
            start, cpu = perf_counter(), sum(os.times()[:4])
            paths = find_submissions(folder)
            results = mark_all(built / ZIP, paths, jobs)
            named = {p.name: result for p, result in zip(paths, results, strict=True)}
            write_results(folder, paper, named)
            took, cpu = perf_counter() - start, sum(os.times()[:4]) - cpu
        if wrong := [result for result in results if sum(result.marks.values()) != 30]:
            raise SystemExit(f"{len(wrong)} right answers lost marks: {wrong[0].note}")
        each = f"{took / size:.1f} | {cpu / size:.1f}"
        print(f"| {size} | {jobs} | {took:.0f} | {each} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="+", type=int)
    parser.add_argument("--jobs", type=int, default=2)
    report(**vars(parser.parse_args()))
