"""Run the steps in a worker. If one overruns or kills it, start again without that."""

import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from .paper import FILES, NotMarked, Paper
from .steps import Statement, Step

KEEPS_TOO_MUCH = 86  # the worker's exit status
_TICK = 0.05
_GRACE = 1.5  # a check stops slow code by itself, with a better message than ours
_START_UP = 60  # seconds for the imports
_IN_ALL = 30  # the time for a whole submission, in steps
_PATIENCE = 20  # on the wall clock, for a system that does not say who is asleep
_SURROUNDINGS = {
    "MPLBACKEND": "agg",
    "PYTHONHASHSEED": "0",
    "PYTHONPATH": str(FILES),
    "PIP_NO_INDEX": "1",
    # More threads would use up the processor time sooner.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}


@dataclass(frozen=True)
class Limits:
    seconds: int = 20  # for one statement or one check
    megabytes: int = 2000

    @property
    def megabytes_kept(self) -> int:
        """What may stay in use from one step to the next."""
        return self.megabytes * 3 // 4

    @classmethod
    def from_environment(cls) -> "Limits":
        given = {}
        for name in ("seconds", "megabytes"):
            variable = f"MARKING_{name.upper()}"
            if text := os.environ.get(variable, "").strip():
                if not text.isdecimal() or not int(text):
                    raise ValueError(f"{variable} must be 1 or more, not {text!r}.")
                given[name] = int(text)
        return cls(**given)


@dataclass
class Outcome:
    verdicts: dict[str, tuple[bool, str]] = field(default_factory=dict)
    faults: dict[Statement, str] = field(default_factory=dict)
    seconds: float = 0


class Family:
    """A process, and all that it starts. None of them outlives the `with` block."""

    def __init__(self, command: list[str], folder: Path, more: dict[str, str]) -> None:
        self.errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.head = psutil.Popen(
            command,
            cwd=folder,
            env=os.environ | more,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=self.errors,
            start_new_session=True,
        )
        self.members: set[psutil.Process] = {self.head}

    def __enter__(self) -> "Family":
        return self

    def __exit__(self, *_: object) -> None:
        self.find_members()
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self.head.pid, signal.SIGKILL)
        for member in self.members:
            with suppress(psutil.Error):
                member.kill()
        self.head.wait()
        self.errors.close()

    def find_members(self) -> None:
        with suppress(psutil.Error):
            self.members.update(self.head.children(recursive=True))

    def usage(self) -> tuple[float, float, bool]:
        """Processor seconds, megabytes, and whether all of them are asleep."""
        seconds, megabytes, asleep = 0.0, 0.0, True
        for member in self.members:
            with suppress(psutil.Error), member.oneshot():
                seconds += sum(member.cpu_times()[:2])
                megabytes += member.memory_info().rss / 1e6
                asleep &= member.status() not in ("running", "disk-sleep")
        return seconds, megabytes, asleep

    def last_words(self) -> str:
        size = self.errors.seek(0, os.SEEK_END)
        self.errors.seek(max(size - 2000, 0))
        return self.errors.read().decode(errors="replace").strip().split("\n")[-1]


def run_steps(paper: Paper, steps: list[Step], limits: Limits) -> Outcome:
    outcome = Outcome()
    while any(isinstance(step, str) for step in steps):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            results, cause = _attempt(paper, steps, limits, Path(folder), outcome)
        ended = len(results)
        if cause:
            results.append((False, cause))
        for step, (passed, text) in zip(steps, results, strict=False):
            if isinstance(step, str):
                outcome.verdicts[step] = passed, text
            elif not passed:
                outcome.faults[step] = text
        again = [step for step in steps[:ended] if isinstance(step, Statement)]
        steps = [*again, *steps[ended + 1 :]]
    return outcome


def _attempt(
    paper: Paper, steps: list[Step], limits: Limits, folder: Path, outcome: Outcome
) -> tuple[list[tuple[bool, str]], str]:
    """The results of the steps that ended, and what stopped the next one."""
    job, log, desk = folder / "job", folder / "log", folder / "desk"
    job.write_bytes(pickle.dumps((paper, steps, limits)))
    log.touch()
    desk.mkdir()
    command = [sys.executable, "-m", f"{__package__}.worker", str(job), str(log)]
    allowed = [_START_UP] + [
        limits.seconds * (_GRACE if isinstance(step, str) else 1) for step in steps
    ]
    with Family(command, desk, _SURROUNDINGS) as worker:
        results, cause = _follow(worker, log, allowed, limits, outcome)
        if not results:
            raise NotMarked(
                f"The marker could not start. {cause} {worker.last_words()}"
            )
    return results[1:], cause


def _follow(
    worker: Family, log: Path, allowed: list[float], limits: Limits, outcome: Outcome
) -> tuple[list[tuple[bool, str]], str]:
    """Charge each step for its processor time or its sleep, but not for queueing."""
    step, ticks, before, used = 0, 0, 0.0, 0.0
    while True:
        time.sleep(_TICK)
        if (ticks := ticks + 1) % 10 == 0:
            worker.find_members()
        seconds, megabytes, asleep = worker.usage()
        status = worker.head.poll()
        lines = log.read_bytes().split(b"\n")[:-1]
        spent = max(seconds - before, _TICK if asleep else _TICK / _PATIENCE)
        before, used = seconds, used + spent
        outcome.seconds += spent * bool(lines)
        if len(lines) > step:
            step, used = len(lines), 0
        if outcome.seconds > _IN_ALL * limits.seconds:
            raise NotMarked(f"It ran for over {_IN_ALL * limits.seconds} seconds.")
        if step >= len(allowed):
            cause = ""
        elif status == KEEPS_TOO_MUCH:
            cause = (
                f"The code was dropped for keeping over {limits.megabytes_kept:,} MB."
            )
        elif status is not None:
            cause = f"The code ended or crashed Python (exit status {int(status)})."
        elif megabytes > limits.megabytes:
            cause = f"The code was stopped for using over {limits.megabytes:,} MB."
        elif used > allowed[step]:
            cause = f"The code was stopped after {allowed[step]:g} seconds."
        else:
            continue
        return [tuple(json.loads(line)) for line in lines], cause
